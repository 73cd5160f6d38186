//! The stored scene, which has one shape for radio and for light.

use std::time::Duration;

use super::frozen::{Stores, choice, record};
use super::light::Optics;
use super::radio::{Material, Survey, Transmitter};
use crate::scene as live;

record!(Scene = live::Scene {
    name: String,
    frequency: f64,
    triangles: Vec<Triangle>,
    materials: Vec<Material>,
    transmitters: Vec<Transmitter>,
    noise_power: f64,
    sensor: Sensor,
    survey: Option<Survey>,
    settings: Settings,
    optics: Option<Optics>,
});

record!(Triangle = crate::model::Triangle { corners: [[f64; 3]; 3], material: u32 });
record!(
    Sensor = live::Sensor {
        center: [f64; 3],
        right: [f64; 3],
        up: [f64; 3],
        size: [f64; 2],
        resolution: [u32; 2]
    }
);
record!(Settings = live::Settings {
    mode: Mode,
    samples: u64,
    time_limit: Option<Duration>,
    seed: u64,
    max_depth: u32,
    transmission: bool,
    beam_size: f64,
});
choice!(Mode = live::Mode { Wave, Ray });
