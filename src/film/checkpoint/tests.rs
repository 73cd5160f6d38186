use std::time::Duration;

use super::*;
use crate::io::testing::assert_fails;
use crate::{Backend, Estimator, Overrides, Simulation};

fn simulation(backend: Backend) -> Simulation {
    let overrides = Overrides {
        samples: Some(9000),
        resolution: Some([6, 5]),
        estimator: Some(Estimator::Sampling),
        ..Overrides::default()
    };
    Simulation::new(Scene::load("city", &overrides).unwrap(), backend).unwrap()
}

/// The file of a run that stopped after its first batch.
fn begun(backend: Backend) -> Vec<u8> {
    let mut simulation = simulation(backend);
    assert!(simulation.step(Duration::ZERO).unwrap().fraction < 1.0);
    v1::encode(&simulation.checkpoint().unwrap()).unwrap()
}

#[test]
fn resuming_on_either_back_end_gives_the_unbroken_result() {
    for backend in [Backend::Cpu, Backend::Gpu] {
        let mut resumed = simulation(backend);
        resumed.resume(v1::decode(&begun(backend)).unwrap()).unwrap();
        let [resumed, whole] = [resumed, simulation(backend)].map(|run| run.run(|_| {}).unwrap());
        assert!(whole.values().iter().any(|&value| value > 0.0));
        assert_eq!(resumed.values(), whole.values(), "{backend:?}");
        assert_eq!(resumed.statistics.segments, whole.statistics.segments, "{backend:?}");
    }
}

#[test]
fn every_cut_and_every_changed_byte_is_refused() {
    let bytes = begun(Backend::Cpu);
    // A prime stride keeps this quick, and both ends are covered in full.
    for at in (0..bytes.len()).filter(|&at| at < 32 || at + 32 > bytes.len() || at % 101 == 0) {
        let mut changed = bytes.clone();
        changed[at] ^= 4;
        assert!(v1::decode(&changed).is_err() && v1::decode(&bytes[..at]).is_err(), "{at}");
    }
    let mut newer = bytes;
    newer[8] = 2;
    assert_fails(v1::decode(&newer).map(drop), "the file is of format 2");
}
