//! One floor of a result, with a value for each cell, ready to be coloured.

use glam::Vec3;

use crate::io::output::map::{ColourScale, server_colour};
use crate::io::output::picture::{LUMINANCE, automatic_exposure};
use crate::{Error, Measurement, Quantity, Result, Scene};

/// What a [`Picture`] shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Subject {
    /// Radio. 10 log₁₀ of a value is the level that people read: strength is in milliwatts, and noise is
    /// one plus the relative error. A server is a number from 1. An unreached cell is 0.
    Map {
        /// What is shown.
        quantity: Quantity,
        /// An index, or none for the strongest in each cell.
        transmitter: Option<usize>,
        /// An index, which is 0 unless the sensor has floors.
        floor: usize,
    },
    /// Light, in linear sRGB and then luminance.
    Colour,
    /// Stokes I: the luminance of colours, or the irradiance of one wavelength.
    I,
    /// Stokes Q. This and those below need a sensor that measures polarisation.
    Q,
    /// Stokes U.
    U,
    /// Stokes V.
    V,
    /// The degree of polarisation, from 0 to 1.
    Polarization,
}

impl Subject {
    /// Which of the Stokes parameters, from I, it shows.
    pub(super) fn parameter(self) -> usize {
        [Self::Q, Self::U, Self::V].iter().position(|&own| own == self).map_or(0, |index| index + 1)
    }

    /// Fails unless the scene's result has it.
    pub(super) fn check(self, scene: &Scene) -> Result<()> {
        let (floors, transmitters) = (scene.floors(), scene.transmitters().len());
        let cause = match (self, scene.optics()) {
            (Self::Map { .. }, Some(_)) => "a map is of radio, and this is a scene of light".into(),
            (Self::Map { floor, .. }, None) if floor >= floors => {
                format!("there is no floor with index {floor}; the sensor has {floors}")
            }
            (Self::Map { transmitter: Some(index), .. }, None) if index >= transmitters => {
                format!("there is no transmitter with index {index}; the scene has {transmitters}")
            }
            (Self::Map { .. }, None) | (Self::Colour | Self::I, Some(_)) => return Ok(()),
            (_, None) => format!("{self:?} is a picture of light, and this is a scene of radio"),
            (_, Some(optics)) if optics.stokes => return Ok(()),
            (_, Some(_)) => format!("a picture of {self:?} needs `stokes = true` in the sensor"),
        };
        Err(Error::input(format!("{}: {cause}", scene.name)))
    }
}

/// A [`Subject`]'s linear value for each cell.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Picture {
    /// Columns and rows.
    pub resolution: [u32; 2],
    /// Row after row, from the lowest. Only a colour uses more than the first channel.
    pub texels: Vec<[f32; 4]>,
    of_camera: bool,
}

impl Picture {
    /// The levels in dB between which a `.png` map of it would spread its colours.
    pub fn decibel_range(&self) -> [f32; 2] {
        let scale = ColourScale::fit(&Vec::from_iter(self.texels.iter().map(|texel| texel[0])));
        [scale.low_db as f32, scale.high_db as f32]
    }

    /// What a `.png` picture of these colours would multiply them by, if the scene did not say.
    pub fn exposure(&self) -> f32 {
        let colours = Vec::from_iter(self.texels.iter().map(|texel| Vec3::from_slice(texel)));
        automatic_exposure(&colours, self.of_camera)
    }

    /// The sRGB colour of the transmitter with this index, in a `.png` map of the best server.
    pub fn server_colour(transmitter: usize) -> [u8; 3] {
        server_colour(transmitter)
    }
}

impl Measurement {
    /// One thing to look at. [`map`](Self::map) and [`values`](Self::values) hold all the data.
    pub fn picture(&self, subject: Subject) -> Result<Picture> {
        let scene = &self.scene;
        subject.check(scene)?;
        let (cells, optics) = (scene.sensor.cells(), scene.optics());
        let texels = match subject {
            Subject::Map { quantity, transmitter, floor } => (floor * cells..(floor + 1) * cells)
                .map(|cell| [self.map_value(quantity, transmitter, cell), 0.0, 0.0, 0.0])
                .collect(),
            _ => {
                let channels = optics.map_or(1, |optics| optics.channels());
                (0..cells).map(|cell| self.light_texel(subject, channels, cell)).collect()
            }
        };
        let of_camera = optics.is_some_and(|optics| optics.camera.is_some());
        Ok(Picture { resolution: scene.sensor.resolution, texels, of_camera })
    }

    fn map_value(&self, quantity: Quantity, transmitter: Option<usize>, cell: usize) -> f32 {
        let (reception, at) = (self.reception(cell), |layer| self.index(layer, cell));
        let Some(layer) = transmitter.or(reception.best) else { return 0.0 };
        let (gain, strength) = (self.values[at(layer)], self.strength(layer, cell));
        match quantity {
            Quantity::PathGain if transmitter.is_none() => {
                (0..self.scene.transmitters().len()).map(|layer| self.values[at(layer)]).fold(0.0, f32::max)
            }
            Quantity::PathGain => gain,
            Quantity::Strength => (1e3 * strength) as f32,
            Quantity::Sinr => reception.sinr(layer, strength) as f32,
            Quantity::BestServer => layer as f32 + 1.0,
            Quantity::Noise if gain > 0.0 => 1.0 + self.noise[at(layer)],
            Quantity::Noise => 0.0,
        }
    }

    fn light_texel(&self, subject: Subject, channels: usize, cell: usize) -> [f32; 4] {
        let colour = |parameter: usize| {
            let layers = [0, 1, 2].map(|channel| parameter * channels + channel % channels);
            Vec3::from(layers.map(|layer| self.values[self.index(layer, cell)]))
        };
        let level = |parameter| colour(parameter).dot(LUMINANCE);
        let value = match subject {
            Subject::Colour => return colour(0).extend(level(0)).to_array(),
            Subject::Polarization if level(0) <= 0.0 => 0.0,
            Subject::Polarization => (Vec3::from([1, 2, 3].map(level)) / level(0)).length().min(1.0),
            _ => level(subject.parameter()),
        };
        [value, 0.0, 0.0, 0.0]
    }
}
