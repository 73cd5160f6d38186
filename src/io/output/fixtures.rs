//! Made-up results for the tests of the writers.

use glam::DVec3;

use crate::model::Triangle;
use crate::scene::{Kind, Material, Radio, Sensor, Settings, Statistics, Transmitter};
use crate::{Measurement, Scene};

/// An empty scene with a level map of 1 m cells round the origin, and transmitters above its centre.
pub(super) fn scene(resolution: [u32; 2], transmitters: usize) -> Scene {
    let transmitter = Transmitter::isotropic(DVec3::new(0.0, 0.0, 10.0));
    Scene {
        name: "fixture".to_owned(),
        triangles: Vec::new(),
        sensor: Sensor {
            center: DVec3::ZERO,
            right: DVec3::X,
            up: DVec3::Y,
            size: resolution.map(f64::from),
            resolution,
        },
        settings: Settings::default(),
        kind: Kind::Radio(Radio {
            frequency: 3.5e9,
            materials: vec![Material::Conductor],
            transmitters: vec![transmitter; transmitters],
            noise_power: 1e-12,
            air: None,
            earth_radius: None,
            survey: None,
            geography: Default::default(),
            receiving: Default::default(),
            velocities: Vec::new(),
            builds: Vec::new(),
            makeup: Default::default(),
            plan: Default::default(),
        }),
    }
}

/// An upright wall between two points of the plan, from z = -1 to z = 3.
pub(super) fn wall(from: [f64; 2], to: [f64; 2]) -> [Triangle; 2] {
    let [a, b, c, d] =
        [(from, -1.0), (to, -1.0), (to, 3.0), (from, 3.0)].map(|([x, y], z)| DVec3::new(x, y, z));
    [[a, b, c], [a, c, d]].map(|corners| Triangle { corners, material: 0 })
}

/// A result whose cells hold `gain(layer, row, column)`.
pub(super) fn measurement(scene: &Scene, gain: impl Fn(usize, usize, usize) -> f32) -> Measurement {
    let [columns, rows] = scene.sensor.resolution.map(|cells| cells as usize);
    let values: Vec<f32> = (0..scene.transmitters().len() * rows * columns)
        .map(|i| gain(i / (rows * columns), i / columns % rows, i % columns))
        .collect();
    let statistics = Statistics { samples: 4_000_000, ..Statistics::default() };
    Measurement {
        scene: scene.clone().into(),
        noise: vec![0.0; values.len()],
        values,
        statistics,
        paths: None,
    }
}
