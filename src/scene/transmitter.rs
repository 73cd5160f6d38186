//! A transmitter and its antenna.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use anyhow::ensure;
use glam::{DMat3, DVec2, DVec3, Vec3};

use super::limits::{self, argument};
use crate::Result;
use crate::math::complex::Complex;
use crate::model::MeasuredPattern;

/// 44 dBm in watts, which is Sionna's default.
const DEFAULT_POWER: f64 = 25.118_864_315_095_8;

/// One of a scene's transmitters. Its setters can be chained, and change nothing if they fail.
#[derive(Clone, Debug, PartialEq)]
pub struct Transmitter {
    /// See `label`.
    pub(crate) name: Option<String>,
    pub(crate) position: DVec3,
    /// The antenna's axes as columns. The first is the boresight.
    pub(crate) frame: DMat3,
    /// In watts, over all of an array's elements.
    pub(crate) power: f64,
    pub(crate) polarization: Polarization,
    pub(crate) antenna: Antenna,
    pub(crate) array: Option<Array>,
    /// Whether it is meant to be inside a building.
    pub(crate) indoor: bool,
    /// In m/s.
    pub(crate) velocity: DVec3,
}

impl Transmitter {
    /// In metres.
    pub fn position(&self) -> [f64; 3] {
        self.position.to_array()
    }

    /// In watts.
    pub fn power(&self) -> f64 {
        self.power
    }

    /// Moves it, and keeps its direction.
    pub fn set_position(&mut self, position: [f64; 3]) -> Result<&mut Self> {
        self.position = argument("position", limits::point(position))?;
        Ok(self)
    }

    /// Turns its boresight, which starts along x, to a point.
    pub fn look_at(&mut self, target: [f64; 3]) -> Result<&mut Self> {
        let boresight = limits::point(target).and_then(|target| limits::aim(self.position, target));
        self.frame = frame(argument("target", boresight)?);
        Ok(self)
    }

    /// In watts, over all of an array's elements. It starts at 44 dBm.
    pub fn set_power(&mut self, power: f64) -> Result<&mut Self> {
        self.power = argument("power", limits::watts(power))?;
        Ok(self)
    }

    /// It starts vertical.
    pub fn set_polarization(&mut self, polarization: Polarization) -> Result<&mut Self> {
        self.polarization = polarization.checked()?;
        Ok(self)
    }

    /// It starts isotropic.
    pub fn set_antenna(&mut self, antenna: Antenna) -> Result<&mut Self> {
        self.antenna = antenna.checked()?;
        Ok(self)
    }

    /// With `None`, as it starts, it has one element.
    pub fn set_array(&mut self, array: Option<Array>) -> &mut Self {
        self.array = array;
        self
    }

    /// In m/s. It gives paths their Doppler shifts, and moves nothing.
    pub fn set_velocity(&mut self, velocity: [f64; 3]) -> Result<&mut Self> {
        self.velocity = argument("velocity", limits::velocity(velocity))?;
        Ok(self)
    }

    /// Says that it is meant to be inside a building, so that this draws no warning.
    pub fn set_indoor(&mut self, indoor: bool) -> &mut Self {
        self.indoor = indoor;
        self
    }

    /// Vertically polarised, with the world's axes.
    pub(crate) fn isotropic(position: DVec3) -> Self {
        Self {
            name: None,
            position,
            frame: DMat3::IDENTITY,
            power: DEFAULT_POWER,
            polarization: Polarization::Vertical,
            antenna: Antenna::Isotropic,
            array: None,
            indoor: false,
            velocity: DVec3::ZERO,
        }
    }

    pub(crate) fn elements(&self) -> usize {
        self.array.as_ref().map_or(1, |array| array.weights.len())
    }

    /// The phase of each element against the array's centre, for a far point along `direction`.
    pub(crate) fn element_phases(&self, direction: Vec3) -> impl Iterator<Item = Complex> {
        let (rows, columns, spacing) = self
            .array
            .as_ref()
            .map_or((1, 1, DVec2::ZERO), |array| (array.rows, array.columns, array.spacing));
        let local = self.frame.transpose() * direction.as_dvec3();
        let phase = |index: u32, count: u32, step: f64| {
            Complex::turned(((f64::from(index) - f64::from(count - 1) / 2.0) * step).fract() as f32)
        };
        (0..columns).flat_map(move |column| {
            let across = phase(column, columns, spacing.x * local.y);
            (0..rows).map(move |row| across * phase(row, rows, -spacing.y * local.z))
        })
    }

    /// The weighted sum of those phases.
    pub(crate) fn array_factor(&self, direction: Vec3) -> Complex {
        let Some(array) = &self.array else { return Complex::ONE };
        let terms = self.element_phases(direction).zip(&array.weights);
        terms.fold(Complex::ZERO, |sum, (phase, weight)| {
            sum + phase * Complex::new(weight.x as f32, weight.y as f32)
        })
    }

    /// Its name, or else `tx1` for the one at `index` 0.
    pub(crate) fn label(&self, index: usize) -> String {
        self.name.clone().unwrap_or_else(|| format!("tx{}", index + 1))
    }
}

/// The world's axes, turned about z and then tilted so that x lies along the unit `boresight`.
pub(crate) fn frame(boresight: DVec3) -> DMat3 {
    // Straight up or down there is no azimuth, so the frame only tilts.
    let left = DVec3::Z.cross(boresight);
    let left = if left.length() > 1e-12 { left.normalize() } else { DVec3::Y };
    DMat3::from_cols(boresight, left, boresight.cross(left))
}

/// The direction of the field that an antenna sends.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Polarization {
    /// E along θ̂ of the antenna's frame.
    Vertical,
    /// E along φ̂.
    Horizontal,
    /// Turned from θ̂ towards φ̂ by this angle in radians: model 2 of 3GPP TR 38.901.
    Slant(f64),
    /// As the IEEE has it: E turns clockwise, seen from the antenna.
    RightCircular,
    /// E turns the other way.
    LeftCircular,
}

impl Polarization {
    pub(crate) fn checked(self) -> Result<Self> {
        if let Polarization::Slant(angle) = self {
            argument("polarization", limits::signed_angle(angle, PI))?;
        }
        Ok(self)
    }

    /// The unit field's complex components along θ̂ and φ̂, for time going as exp(+jωt).
    pub(crate) fn jones(self) -> [DVec2; 2] {
        let half = 0.5_f64.sqrt();
        match self {
            Self::Vertical => [DVec2::X, DVec2::ZERO],
            Self::Horizontal => [DVec2::ZERO, DVec2::X],
            Self::Slant(angle) => [angle.cos() * DVec2::X, angle.sin() * DVec2::X],
            Self::RightCircular => [half * DVec2::X, -half * DVec2::Y],
            Self::LeftCircular => [half * DVec2::X, half * DVec2::Y],
        }
    }
}

/// The pattern of one element.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Antenna {
    /// The same gain in all directions.
    Isotropic,
    /// Uniform gain inside these full widths, in (0, 2π] and (0, π], and none outside.
    Sector {
        /// In radians.
        azimuth_width: f64,
        /// In radians.
        elevation_width: f64,
    },
    /// Along the antenna's z axis.
    ShortDipole,
    /// Along the antenna's z axis.
    HalfWaveDipole,
    /// The element of 3GPP TR 38.901, Table 7.3-1.
    Tr38901,
    /// From [`Antenna::read`].
    Measured(MeasuredPattern),
}

impl Antenna {
    /// Those that a name describes in full.
    pub(crate) const NAMED: [(&str, Self); 4] = [
        ("isotropic", Self::Isotropic),
        ("short_dipole", Self::ShortDipole),
        ("half_wave_dipole", Self::HalfWaveDipole),
        ("tr38901", Self::Tr38901),
    ];

    pub(crate) fn checked(mut self) -> Result<Self> {
        if let Antenna::Sector { azimuth_width, elevation_width } = &mut self {
            *azimuth_width = argument("azimuth_width", limits::width(*azimuth_width, TAU))?;
            *elevation_width = argument("elevation_width", limits::width(*elevation_width, PI))?;
        }
        Ok(self)
    }
}

/// A grid of like elements in the plane across the boresight.
#[derive(Clone, Debug, PartialEq)]
pub struct Array {
    pub(crate) rows: u32,
    pub(crate) columns: u32,
    /// Between columns and between rows, in wavelengths.
    pub(crate) spacing: DVec2,
    /// Complex, with squares that sum to 1. In Sionna's order: down each column, from −y to +y.
    pub(crate) weights: Vec<DVec2>,
}

impl Array {
    /// Elements in phase. `spacing` is between columns and between rows, in wavelengths.
    pub fn new(rows: u32, columns: u32, spacing: [f64; 2]) -> Result<Self> {
        argument("rows x columns", limits::elements(rows.into(), columns.into()))?;
        for wavelengths in spacing {
            argument("spacing", limits::spacing(wavelengths))?;
        }
        Ok(Self::steered(rows, columns, spacing.into(), DVec3::X))
    }

    /// With equal weights that turn the beam from the boresight by these angles, in radians.
    pub fn with_steering(self, azimuth: f64, elevation: f64) -> Result<Self> {
        let azimuth = argument("azimuth", limits::signed_angle(azimuth, FRAC_PI_2))?;
        let elevation = argument("elevation", limits::signed_angle(elevation, FRAC_PI_2))?;
        Ok(Self::steered(self.rows, self.columns, self.spacing, towards(azimuth, elevation)))
    }

    /// With a real and an imaginary part for each element, down each column in turn. They are scaled
    /// to keep the power.
    pub fn with_weights(self, weights: &[[f64; 2]]) -> Result<Self> {
        let weights = Vec::from_iter(weights.iter().copied().map(DVec2::from));
        Ok(Self { weights: argument("weights", normalised(&weights, self.weights.len()))?, ..self })
    }

    /// Equal weights that add in phase along `direction`, a unit vector in the antenna's frame.
    pub(crate) fn steered(rows: u32, columns: u32, spacing: DVec2, direction: DVec3) -> Self {
        let weight = |index: u32| {
            let place = spacing * DVec2::new(f64::from(index / rows), -f64::from(index % rows));
            DVec2::from_angle(-TAU * place.dot(DVec2::new(direction.y, direction.z)))
                / f64::from(rows * columns).sqrt()
        };
        Self { rows, columns, spacing, weights: (0..rows * columns).map(weight).collect() }
    }
}

/// The unit vector at these angles from the boresight.
pub(crate) fn towards(azimuth: f64, elevation: f64) -> DVec3 {
    (DVec2::from_angle(azimuth) * elevation.cos()).extend(elevation.sin())
}

/// With squares that sum to 1. The error follows the name of the setting.
pub(crate) fn normalised(weights: &[DVec2], elements: usize) -> anyhow::Result<Vec<DVec2>> {
    ensure!(weights.len() == elements, "has {} values, but the array has {elements} elements", weights.len());
    ensure!(weights.iter().all(|weight| weight.is_finite()), "must be finite");
    // Scaling first keeps the squares from overflowing or vanishing.
    let largest = weights.iter().map(|weight| weight.abs().max_element()).fold(0.0, f64::max);
    ensure!(largest > 0.0, "must not all be zero");
    let norm = weights.iter().map(|weight| (weight / largest).length_squared()).sum::<f64>().sqrt();
    Ok(weights.iter().map(|weight| weight / largest / norm).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_frame_turns_about_z_and_then_tilts() {
        for (azimuth, elevation) in [(0.0, 0.0), (2.0, -0.4), (PI, 1.0), (0.0, PI / 2.0), (0.0, -PI / 2.0)] {
            let expected = DMat3::from_rotation_z(azimuth) * DMat3::from_rotation_y(-elevation);
            assert!(frame(expected.x_axis).abs_diff_eq(expected, 1e-12), "{azimuth} {elevation}");
        }
        assert_eq!(frame(DVec3::NEG_Z), DMat3::from_cols(DVec3::NEG_Z, DVec3::Y, DVec3::X));
    }
}
