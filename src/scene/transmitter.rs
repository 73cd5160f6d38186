//! A transmitter and its antenna.

use std::f64::consts::TAU;

use glam::{DMat3, DVec2, DVec3};

use crate::model::MeasuredPattern;

/// 44 dBm in watts, which is Sionna's default.
const DEFAULT_POWER: f64 = 25.118_864_315_095_8;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Transmitter {
    /// See `label`.
    pub name: Option<String>,
    pub position: DVec3,
    /// The antenna's axes as columns. The first is the boresight.
    pub frame: DMat3,
    /// In watts, over all of an array's elements.
    pub power: f64,
    pub polarization: Polarization,
    pub antenna: Antenna,
    pub array: Option<Array>,
    /// Whether it is meant to be inside a building.
    pub indoor: bool,
}

impl Transmitter {
    /// Vertically polarised, with the world's axes.
    pub fn isotropic(position: DVec3) -> Self {
        Self {
            name: None,
            position,
            frame: DMat3::IDENTITY,
            power: DEFAULT_POWER,
            polarization: Polarization::Vertical,
            antenna: Antenna::Isotropic,
            array: None,
            indoor: false,
        }
    }

    /// Its name, or else `tx1` for the one at `index` 0.
    pub fn label(&self, index: usize) -> String {
        self.name.clone().unwrap_or_else(|| format!("tx{}", index + 1))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Polarization {
    /// E along θ̂ of the antenna's frame.
    Vertical,
    /// E along φ̂.
    Horizontal,
    /// Turned from θ̂ towards φ̂ by this angle: model 2 of 3GPP TR 38.901.
    Slant(f64),
    /// As the IEEE has it: E turns clockwise, seen from the antenna.
    RightCircular,
    LeftCircular,
}

impl Polarization {
    /// The unit field's complex components along θ̂ and φ̂, for time going as exp(+jωt).
    pub fn jones(self) -> [DVec2; 2] {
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
pub(crate) enum Antenna {
    Isotropic,
    /// Uniform gain inside these full widths, in (0, 2π] and (0, π], and none outside.
    Sector {
        azimuth_width: f64,
        elevation_width: f64,
    },
    /// Both dipoles lie along the frame's z axis.
    ShortDipole,
    HalfWaveDipole,
    /// The element of 3GPP TR 38.901, Table 7.3-1.
    Tr38901,
    Measured(MeasuredPattern),
}

/// A grid of like elements in the plane across the boresight.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Array {
    pub rows: u32,
    pub columns: u32,
    /// Between columns and between rows, in wavelengths.
    pub spacing: DVec2,
    /// Complex, with squares that sum to 1. In Sionna's order: down each column, from −y to +y.
    pub weights: Vec<DVec2>,
}

impl Array {
    /// Equal weights that add in phase along `direction`, a unit vector in the antenna's frame.
    pub fn steered(rows: u32, columns: u32, spacing: DVec2, direction: DVec3) -> Self {
        let weight = |index: u32| {
            let place = spacing * DVec2::new(f64::from(index / rows), -f64::from(index % rows));
            DVec2::from_angle(-TAU * place.dot(DVec2::new(direction.y, direction.z)))
                / f64::from(rows * columns).sqrt()
        };
        Self { rows, columns, spacing, weights: (0..rows * columns).map(weight).collect() }
    }
}
