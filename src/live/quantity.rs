//! What can be shown of a result, worked out on the host or as a recipe for the GPU.

use glam::Vec4;

use super::light;
use crate::gpu::{Combine, Recipe};
use crate::io::output::map::ColourScale;
use crate::{Measurement, Scene};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Quantity {
    #[default]
    Gain,
    Strength,
    Sinr,
    Server,
    Noise,
    Colour,
    /// Stokes I at a camera, at a plane, and at either on a logarithmic scale.
    Luminance,
    Irradiance,
    Level,
    Q,
    U,
    V,
    Polarization,
}

/// How values become colours. `shaders/viewer/view.wgsl` knows them by number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scale {
    Decibels,
    Linear,
    Signed,
    /// Whole numbers from 1.
    Category,
    /// Linear sRGB.
    Colour,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Selection {
    pub quantity: Quantity,
    /// The transmitter, or none for the strongest in each cell.
    pub layer: Option<usize>,
    pub floor: usize,
}

/// A linear value for each cell, row after row. Only a colour uses more than the first channel.
pub(crate) struct Field {
    pub resolution: [u32; 2],
    pub texels: Vec<[f32; 4]>,
}

impl Quantity {
    fn facts(self) -> (&'static str, &'static str, Scale) {
        match self {
            Self::Gain => ("Path gain", "dB", Scale::Decibels),
            Self::Strength => ("Received strength", "dBm", Scale::Decibels),
            Self::Sinr => ("SINR", "dB", Scale::Decibels),
            Self::Server => ("Best server", "", Scale::Category),
            Self::Noise => ("Standard error", "dB", Scale::Decibels),
            Self::Colour => ("Colour", "", Scale::Colour),
            Self::Luminance => ("Luminance (Stokes I)", "", Scale::Linear),
            Self::Irradiance => ("Irradiance (Stokes I)", "W/m²", Scale::Linear),
            Self::Level => ("Stokes I in dB", "dB", Scale::Decibels),
            Self::Q => ("Stokes Q", "", Scale::Signed),
            Self::U => ("Stokes U", "", Scale::Signed),
            Self::V => ("Stokes V", "", Scale::Signed),
            Self::Polarization => ("Degree of polarisation", "", Scale::Linear),
        }
    }

    pub fn title(self) -> &'static str {
        self.facts().0
    }

    pub fn unit(self) -> &'static str {
        self.facts().1
    }

    pub fn scale(self) -> Scale {
        self.facts().2
    }

    /// The range of a quantity that has one by nature.
    pub fn bounds(self) -> Option<[f32; 2]> {
        match self {
            // A cell that one path alone has reached has an error of 100%.
            Self::Noise => Some([0.0, 3.0]),
            Self::Polarization => Some([0.0, 1.0]),
            _ => None,
        }
    }

    /// Whether wave less ray means anything.
    pub fn can_differ(self) -> bool {
        !matches!(self, Self::Server | Self::Noise)
    }

    /// Whether the sensor must measure polarisation.
    pub fn needs_stokes(self) -> bool {
        matches!(self, Self::Q | Self::U | Self::V | Self::Polarization)
    }

    /// Whether each transmitter has its own.
    pub fn has_layers(self) -> bool {
        matches!(self, Self::Gain | Self::Strength | Self::Sinr | Self::Noise)
    }
}

impl Selection {
    pub(super) fn field(self, measurement: &Measurement) -> Field {
        let scene = &measurement.scene;
        if let Some(optics) = scene.optics() {
            return light::field(self.quantity, measurement, optics);
        }
        let texel = |cell| {
            let (reception, at) = (measurement.reception(cell), |layer| measurement.index(layer, cell));
            let Some(layer) = self.layer.or(reception.best) else { return [0.0; 4] };
            let (gain, strength) = (measurement.values[at(layer)], measurement.strength(layer, cell));
            let value = match (self.quantity, self.layer) {
                (Quantity::Gain, None) => (0..scene.transmitters().len())
                    .map(|layer| measurement.values[at(layer)])
                    .fold(0.0, f32::max),
                (Quantity::Strength, _) => (1e3 * strength) as f32,
                (Quantity::Sinr, _) => reception.sinr(layer, strength) as f32,
                (Quantity::Server, _) => layer as f32 + 1.0,
                (Quantity::Noise, _) if gain > 0.0 => 1.0 + measurement.noise[at(layer)],
                _ => gain,
            };
            [value, 0.0, 0.0, 0.0]
        };
        let cells = scene.cells() / scene.floors();
        Field {
            resolution: scene.sensor.resolution,
            texels: (self.floor * cells..).take(cells).map(texel).collect(),
        }
    }

    /// None for what only the host works out.
    pub(super) fn recipe(self, scene: &Scene, samples: u64) -> Option<Recipe> {
        if let Some(optics) = scene.optics() {
            return Some(light::recipe(self.quantity, scene, optics, samples));
        }
        let combine = match self.quantity {
            Quantity::Gain | Quantity::Strength => Combine::Best,
            Quantity::Sinr => Combine::Sinr,
            Quantity::Server => Combine::Server,
            _ => return None,
        };
        let weight = |power: f64| if self.quantity == Quantity::Gain { 1.0 } else { (1e3 * power) as f32 };
        Some(Recipe {
            first: crate::film::records::CENSUS_CELLS + (self.floor * scene.cells() / scene.floors()) as u32,
            layer_stride: scene.cells() as u32,
            channels: 1,
            combine,
            server: self.layer,
            noise: (1e3 * scene.as_radio()?.noise_power) as f32,
            scale: Measurement::scale(scene, samples),
            weights: scene
                .transmitters()
                .iter()
                .map(|transmitter| Vec4::splat(weight(transmitter.power)))
                .collect(),
        })
    }
}

/// The range that an exported map would have.
pub(crate) fn decibel_range(field: &Field) -> [f32; 2] {
    let scale = ColourScale::fit(&Vec::from_iter(field.texels.iter().map(|texel| texel[0])));
    [scale.low_db as f32, scale.high_db as f32]
}
