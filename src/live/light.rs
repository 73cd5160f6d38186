//! What can be shown of a result of light.

use glam::{DVec3, Vec3, Vec4};

use super::{Field, Quantity};
use crate::gpu::{Combine, Recipe};
pub(crate) use crate::io::output::picture::LUMINANCE;
use crate::physics::spectrum::XYZ_TO_SRGB;
use crate::scene::Optics;
use crate::{Measurement, Scene};

/// The standard deviation of a normal distribution over its median absolute deviation.
const SIGMA_PER_MEDIAN: f64 = 1.4826;

/// The first is the usual one.
pub(super) fn quantities(optics: &Optics) -> Vec<Quantity> {
    let mut all = match (optics.camera, optics.monochrome) {
        (Some(_), _) => vec![Quantity::Colour, Quantity::Luminance, Quantity::Level],
        (None, false) => vec![Quantity::Colour, Quantity::Irradiance, Quantity::Level],
        (None, true) => vec![Quantity::Irradiance, Quantity::Level],
    };
    all.extend([Quantity::Q, Quantity::U, Quantity::V, Quantity::Polarization]);
    all
}

/// Which of the Stokes parameters, from I, a quantity shows.
fn parameter(quantity: Quantity) -> usize {
    [Quantity::Q, Quantity::U, Quantity::V]
        .iter()
        .position(|&own| own == quantity)
        .map_or(0, |index| index + 1)
}

pub(super) fn field(quantity: Quantity, measurement: &Measurement, optics: &Optics) -> Field {
    let (pixels, channels) = (measurement.scene.cells(), optics.channels());
    let texel = |pixel| {
        let colour = |parameter: usize| {
            let layers = [0, 1, 2].map(|channel| parameter * channels + channel % channels);
            Vec3::from(layers.map(|layer| measurement.values[layer * pixels + pixel]))
        };
        let level = |parameter| colour(parameter).dot(LUMINANCE);
        let value = match quantity {
            Quantity::Colour => return colour(0).extend(0.0).to_array(),
            Quantity::Polarization if level(0) <= 0.0 => 0.0,
            Quantity::Polarization => (Vec3::from([1, 2, 3].map(level)) / level(0)).length().min(1.0),
            _ => level(parameter(quantity)),
        };
        [value, 0.0, 0.0, 0.0]
    };
    let (resolution, texels) = (measurement.scene.sensor.resolution, (0..pixels).map(texel).collect());
    Field { resolution, texels }
}

/// The film holds XYZ, or one channel. Its first analyser gives I, and each other one I plus Q, U or V.
pub(super) fn recipe(quantity: Quantity, scene: &Scene, optics: &Optics, samples: u64) -> Recipe {
    let channels = optics.channels();
    let weight = |layer: usize| {
        let colour = if channels == 1 { DVec3::ONE } else { XYZ_TO_SRGB.col(layer % channels) }.as_vec3();
        let stokes = match layer / channels {
            0 => Vec4::new(1.0, -1.0, -1.0, -1.0),
            analyser => Vec4::AXES[analyser],
        };
        match quantity {
            Quantity::Colour => stokes.x * colour.extend(0.0),
            Quantity::Polarization => colour.dot(LUMINANCE) * stokes,
            _ => colour.dot(LUMINANCE) * stokes[parameter(quantity)] * Vec4::X,
        }
    };
    Recipe {
        first: crate::film::records::CENSUS_CELLS,
        layer_stride: (scene.cells() * channels) as u32,
        channels: channels as u32,
        combine: if quantity == Quantity::Polarization { Combine::Ratio } else { Combine::Sum },
        server: None,
        noise: 0.0,
        scale: crate::film::light_scale(optics, &scene.sensor, samples),
        weights: (0..optics.layers()).map(weight).collect(),
    }
}

impl Field {
    /// What an exported picture's colours would be multiplied by, if the scene did not say.
    pub fn exposure(&self, layout: &super::Layout) -> f32 {
        let colours = Vec::from_iter(self.texels.iter().map(|texel| Vec3::from_slice(texel)));
        layout
            .scene
            .optics()
            .map_or(1.0, |optics| crate::io::output::picture::automatic_exposure(&colours, optics))
    }
}

/// Estimates noise from how much the picture changes as its samples double.
#[derive(Default)]
pub(super) struct Settling {
    /// An earlier picture's samples and luminance.
    earlier: Option<(u64, Vec<f32>)>,
    /// The relative error of a typical pixel, times the root of the samples.
    constant: Option<f64>,
}

impl Settling {
    pub fn noise(&mut self, measurement: &Measurement, optics: &Optics) -> Option<f64> {
        let samples = measurement.samples();
        if self.earlier.as_ref().is_none_or(|(before, _)| samples >= 2 * before) {
            let levels = Vec::from_iter(
                field(Quantity::Level, measurement, optics).texels.iter().map(|texel| texel[0]),
            );
            if let Some((before, old)) = &self.earlier {
                let lit = levels.iter().zip(old).filter(|(now, _)| **now > 0.0);
                let change = super::status::median(lit.map(|(now, old)| (1.0 - old / now).abs()).collect());
                // The change from m to n samples has (n − m) / m times the variance of the result at n.
                let factor = (samples as f64 * *before as f64 / (samples - before).max(1) as f64).sqrt();
                self.constant = change.map(|change| SIGMA_PER_MEDIAN * f64::from(change) * factor);
            }
            self.earlier = Some((samples, levels));
        }
        self.constant.map(|constant| constant / (samples as f64).sqrt())
    }
}
