//! The stored parts of a radio scene.

use serde::{Deserialize, Serialize};

use super::frozen::{Stores, choice, record};
use crate::{model, scene};

choice!(Material = scene::Material {
    Conductor,
    Black,
    Slab { permittivity: f64, conductivity: f64, thickness: f64, scattering: Scattering },
});
record!(Scattering = model::Scattering { coefficient: f64, xpd: f64 });
choice!(Build = scene::radio::Build { Sheet, Implied, Ground, Layers(layers: Vec<Layer>) });
record!(Layer = scene::radio::Layer { permittivity: f64, conductivity: f64, thickness: f64 });
record!(Air = scene::Air { temperature: f64, pressure: f64, humidity: f64, rain: f64 });

record!(Transmitter = scene::Transmitter {
    name: Option<String>,
    position: [f64; 3],
    frame: [f64; 9],
    power: f64,
    polarization: Polarization,
    antenna: Antenna,
    array: Option<Array>,
    indoor: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    velocity: Option<[f64; 3]>,
});
choice!(Polarization = scene::Polarization { Vertical, Horizontal, Slant(angle: f64), RightCircular, LeftCircular });
choice!(Antenna = scene::Antenna {
    Isotropic,
    Sector { azimuth_width: f64, elevation_width: f64 },
    ShortDipole,
    HalfWaveDipole,
    Tr38901,
    Measured(pattern: MeasuredPattern),
});
record!(Array = scene::Array { rows: u32, columns: u32, spacing: [f64; 2], weights: Vec<[f64; 2]> });
record!(MeasuredPattern = model::MeasuredPattern {
    name: String,
    gain: f64,
    frequency: Option<f64>,
    horizontal: Cut,
    vertical: Cut,
});

#[derive(Serialize, Deserialize)]
struct Cut(Vec<(f64, f64)>);

impl Stores<model::Cut> for Cut {
    fn freeze(model::Cut(points): &model::Cut) -> Self {
        Self(points.clone())
    }

    fn thaw(self) -> model::Cut {
        model::Cut(self.0)
    }
}

choice!(Survey = scene::Survey {
    Floors(rises: Vec<f64>),
    Terrain(terrain: Terrain),
    Points { receivers: Vec<Receiver>, radius: f64 },
});
record!(Terrain = scene::Terrain { above_ground: f64, patches: [u32; 2], heights: Vec<f64> });
record!(Receiver = scene::Receiver {
    name: String,
    position: [f64; 3],
    #[serde(default, skip_serializing_if = "Option::is_none")]
    look_at: Option<[f64; 3]>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    velocity: Option<[f64; 3]>,
});
record!(Receiving = scene::Receiving {
    antenna: Antenna,
    polarization: Option<Polarization>,
    array: Option<Array>,
    look_at: Option<[f64; 3]>,
    velocity: Option<[f64; 3]>,
});
