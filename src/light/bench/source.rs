//! Lights that are coherent enough for the bench: their first wavefront, and their line's shape.

use std::f64::consts::{LN_2, PI, SQRT_2};

use errorfunctions::RealErrorFunctions;
use glam::{DMat2, DVec2, DVec3};

use super::paraxial::{Axis, Front};
use crate::model::optics::{Light, LightKind};
use crate::physics::spectrum::{SHORTEST_NM, SPECTRUM_SIZE, STEP_NM};

/// The widest half angle of a cone that is treated as one beam.
pub(super) const WIDEST: f64 = 0.25;

/// No real beam has a rim as sharp as a knife's. This is the RMS width of its fall, over the radius.
const SOFTNESS: f64 = 0.003;

/// The parts of equal power into which a line with a width is cut.
const SLICES: usize = 256;

/// A spot's first wavefront lies this far from it, in metres.
const STANDOFF: f64 = 1e-7;

/// A narrow spectrum.
pub(super) struct Line {
    pub nm: f64,
    /// The light's strength.
    pub total: f64,
    /// Where its slices meet, as the wave number's excess over that at `nm`, relative to that.
    pub bounds: Vec<f64>,
}

impl Line {
    /// None for a broad spectrum.
    pub fn of(light: &Light) -> Option<Self> {
        let Some(line) = light.emitter.line else {
            return light.emitter.is_narrow().then(|| Self::of_table(light));
        };
        // The shortest decimal is the number that was written, which f32 has rounded.
        let (nm, total) = (line.to_string().parse().ok()?, light.emitter.colour.rgb.x.into());
        let Some(width) = light.linewidth else { return Some(Self { nm, total, bounds: vec![0.0; 2] }) };
        let deviation = width / nm / (8.0 * LN_2).sqrt();
        let steps = (-2000..=2000).map(|step| f64::from(step) / 500.0);
        Some(Self {
            nm,
            total,
            bounds: slices(steps.map(|x| (x * deviation, (-0.5 * x * x).exp())).collect()),
        })
    }

    fn of_table(light: &Light) -> Self {
        const STEP: f64 = 0.05;
        let spectrum = light.emitter.colour.mean();
        let steps = (0..=(f64::from((SPECTRUM_SIZE - 1) * STEP_NM) / STEP) as u32).rev();
        let levels = Vec::from_iter(
            steps.map(|step| f64::from(SHORTEST_NM) + STEP * f64::from(step)).map(|nm| (nm, spectrum.at(nm))),
        );
        let sum = levels.iter().map(|level| level.1).sum::<f64>();
        let nm = levels.iter().map(|(nm, level)| nm * level).sum::<f64>() / sum;
        let excesses = levels.into_iter().map(|(own, level)| (nm / own - 1.0, level));
        Self { nm, total: spectrum.total(), bounds: slices(excesses.collect()) }
    }

    /// The half width that holds most of it, relative to the wavelength.
    pub fn width(&self) -> f64 {
        self.bounds[self.bounds.len() * 7 / 8].abs()
    }
}

/// From levels at even steps.
fn slices(levels: Vec<(f64, f64)>) -> Vec<f64> {
    let (total, mut sum, mut bounds) = (levels.iter().map(|level| level.1).sum::<f64>(), 0.0, Vec::new());
    for pair in levels.windows(2).filter(|pair| pair[0].1 + pair[1].1 > 0.0) {
        let share = pair[0].1.midpoint(pair[1].1) / total * SLICES as f64;
        while bounds.len() as f64 <= sum + share && bounds.len() < SLICES {
            bounds.push(pair[0].0 + (pair[1].0 - pair[0].0) * (bounds.len() as f64 - sum) / share);
        }
        sum += share;
    }
    // The outermost slices would otherwise spread their power evenly over the far tails.
    bounds[0] = bounds[0].max(3.0 * bounds[1] - 2.0 * bounds[2]);
    bounds.push(3.0 * bounds[bounds.len() - 1] - 2.0 * bounds[bounds.len() - 2]);
    bounds
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Profile {
    Even,
    Gaussian,
    /// It fades out between two half angles round `aim`.
    Spot {
        aim: DVec3,
        inner: f64,
        outer: f64,
    },
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Source {
    pub front: Front,
    pub profile: Profile,
    /// Of the rim, or a Gaussian's waist.
    pub radius: f64,
    /// Half the angle over which an extended source spreads its plane waves.
    pub tilt: f64,
    /// The half angle of the cone that is taken, where that is only a part of the light.
    pub part: Option<f64>,
    /// In metres.
    pub wavelength: f64,
}

impl Source {
    /// None for a light that is no beam. Of a wide spot it is the `cone` with that axis and half angle.
    pub fn of(light: &Light, cone: Option<(DVec3, f64)>, nm: f64) -> Option<Self> {
        let (mut direction, mut part) = (light.direction, None);
        let (profile, radius, tilt) = match light.kind {
            LightKind::Collimated { radius, spread } if spread <= 0.1 => {
                (Profile::Even, radius, 0.5 * spread)
            }
            LightKind::Gaussian { waist } => (Profile::Gaussian, waist, 0.0),
            LightKind::Spot { inner, outer } => {
                if outer > WIDEST {
                    (direction, part) = cone.map(|(axis, angle)| (axis, Some(angle)))?;
                }
                (
                    Profile::Spot { aim: light.direction, inner, outer },
                    STANDOFF * part.unwrap_or(outer).tan(),
                    0.0,
                )
            }
            _ => return None,
        };
        // Grids are smallest where they lie along the openings, which mostly follow the scene's axes.
        let first = DVec3::AXES[direction.abs().min_position()].reject_from_normalized(direction).normalize();
        let axis =
            Axis { origin: light.position, direction, frame: [first, direction.cross(first)], index: 1.0 };
        let front = match profile {
            Profile::Spot { .. } => Front {
                axis: Axis { origin: axis.at(STANDOFF), ..axis },
                curvature: DMat2::IDENTITY / STANDOFF,
            },
            _ => Front { axis, curvature: DMat2::ZERO },
        };
        Some(Self { front, profile, radius, tilt, part, wavelength: 1e-9 * nm })
    }

    /// The radius beyond which it is dark.
    pub fn reach(&self) -> f64 {
        self.radius * if let Profile::Gaussian = self.profile { 3.0 } else { 1.03 }
    }

    /// The half angle by which it diffracts, and that beyond which it sends nothing worth following.
    pub fn angles(&self) -> [f64; 2] {
        let spread = self.wavelength / (PI * self.radius);
        match self.profile {
            Profile::Even => [spread, 125.0 * spread],
            Profile::Gaussian => [spread, 3.0 * spread],
            Profile::Spot { .. } => [0.0; 2],
        }
    }

    /// The root of the power through a unit of its plane, for unit strength and a grid of this `step`.
    pub fn amplitude(&self, place: DVec2, step: f64) -> f64 {
        let blur = (SOFTNESS * self.radius).max(0.45 * step);
        let rim = 0.5 * RealErrorFunctions::erfc((place.length() - self.radius) / (SQRT_2 * blur));
        match self.profile {
            Profile::Even => rim,
            Profile::Gaussian => (-place.length_squared() / self.radius.powi(2)).exp(),
            Profile::Spot { aim, inner, outer } => {
                let ray = self.front.ray(place).1;
                let angle = ray.cross(aim).length().atan2(ray.dot(aim));
                let is_full = angle <= inner || (inner == outer && self.part.is_none());
                let share =
                    if is_full { 1.0 } else { ((outer - angle) / (outer - inner).max(1e-12)).max(0.0) };
                rim * (share * ray.dot(self.front.axis.direction).powi(3)).sqrt() / STANDOFF
            }
        }
    }
}
