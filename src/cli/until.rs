//! `--until`: ends a run when nearly all of its map has settled.

use wavecone::{Measurement, Quantity};

/// The share of the reached cells that must be good enough.
const MOST: f64 = 0.95;
/// A map that no path has reached after so many samples is taken to be dark.
const DARK_SAMPLES: u64 = 4_000_000;

/// The standard error that a cell may have.
#[derive(Clone, Copy, Debug)]
pub struct Until {
    decibels: f32,
}

impl Until {
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        match text.trim().to_ascii_lowercase().strip_suffix("db").map(|number| number.trim().parse()) {
            Some(Ok(decibels @ 0.001..3.0)) => Ok(Self { decibels }),
            _ => Err("expected an error from 0.001 dB to under 3 dB, with its unit, such as 1dB"),
        }
    }

    /// The share of the reached cells that are that good. None if there are none.
    fn share(self, measurement: &Measurement) -> Option<f64> {
        let (most, noise) = (10_f32.powf(0.1 * self.decibels) - 1.0, measurement.map(Quantity::Noise));
        let reached = noise.iter().zip(measurement.values()).filter(|(_, gain)| **gain > 0.0);
        let (good, all) = reached
            .fold((0_u64, 0_u64), |(good, all), (error, _)| (good + u64::from(*error <= most), all + 1));
        (all > 0).then(|| good as f64 / all as f64)
    }

    pub fn is_met(self, measurement: &Measurement) -> bool {
        self.share(measurement).map_or(measurement.samples() >= DARK_SAMPLES, |share| share >= MOST)
    }

    pub fn report(self, measurement: &Measurement) -> String {
        let percent = (1000.0 * self.share(measurement).unwrap_or(0.0)).floor() / 10.0;
        format!("{percent}% of the reached cells are within {} dB", self.decibels)
    }
}

#[test]
fn the_error_needs_its_unit_and_a_size_that_noise_can_tell() {
    assert_eq!(["1dB", " 0.5 db "].map(|text| Until::parse(text).unwrap().decibels), [1.0, 0.5]);
    for bad in ["", "1", "dB", "0dB", "-1dB", "3dB", "nandB", "1dBm"] {
        assert!(Until::parse(bad).is_err(), "{bad}");
    }
}
