//! Reads a film of light. After the census come the analysers, each with all its pixels' channels.

use glam::DVec3;

use super::Film;
use super::records::CENSUS_CELLS;
use crate::physics::spectrum::XYZ_TO_SRGB;
use crate::scene::{Optics, Sensor};

/// From the sum of a cell over `samples` samples to its value.
pub(crate) fn light_scale(optics: &Optics, sensor: &Sensor, samples: u64) -> f64 {
    // A camera's samples are spread over all its pixels. A plane's cell holds power, and shows irradiance.
    let area = if optics.camera.is_some() { 1.0 } else { sensor.size[0] * sensor.size[1] };
    f64::from(sensor.resolution[0] * sensor.resolution[1]) / (area * samples.max(1) as f64)
}

impl Film {
    /// The result, by layer, row and column.
    pub fn develop_light(&self, optics: &Optics, sensor: &Sensor, samples: u64) -> Vec<f32> {
        let (pixels, channels) = ((sensor.resolution[0] * sensor.resolution[1]) as usize, optics.channels());
        let scale = light_scale(optics, sensor, samples);
        let sums = |analyser: usize, pixel: usize| {
            let first = CENSUS_CELLS as usize + (analyser * pixels + pixel) * channels;
            match channels {
                1 => DVec3::splat(self.sum(first)),
                _ => XYZ_TO_SRGB * DVec3::from([0, 1, 2].map(|channel| self.sum(first + channel))),
            }
        };
        let mut values = vec![0.0; optics.layers() * pixels];
        for analyser in 0..optics.layers() / channels {
            for pixel in 0..pixels {
                let value = sums(analyser, pixel) - if analyser > 0 { sums(0, pixel) } else { DVec3::ZERO };
                for channel in 0..channels {
                    values[(analyser * channels + channel) * pixels + pixel] =
                        (scale * value[channel]) as f32;
                }
            }
        }
        values
    }
}
