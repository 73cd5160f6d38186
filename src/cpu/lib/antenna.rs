//! An antenna's gain and polarisation.

use std::f32::consts::{FRAC_PI_2, PI};

use glam::{Vec2, Vec3};

use super::front::sideways;
use crate::layout::{Antenna, Field, GOAL_EDGE};

/// The greatest angle between a central ray and an edge that it feeds. See `feed`.
pub(crate) const CORE_ANGLE: f32 = 0.2;

impl Antenna {
    fn to_local(self, direction: Vec3) -> Vec3 {
        Vec3::new(direction.dot(self.forward), direction.dot(self.left), direction.dot(self.up))
    }

    pub fn to_world(self, local: Vec3) -> Vec3 {
        local.x * self.forward + local.y * self.left + local.z * self.up
    }

    pub fn gain_towards(&self, direction: Vec3) -> f32 {
        let local = self.to_local(direction);
        let lit = (self.half_azimuth >= PI || local.y.atan2(local.x).abs() <= self.half_azimuth)
            && (self.half_elevation >= FRAC_PI_2 || local.z.abs() <= self.half_elevation.sin());
        if lit { self.gain } else { 0.0 }
    }

    /// The unit field sent along `direction`.
    pub fn field(&self, direction: Vec3) -> Field {
        let local = self.to_local(direction);
        let azimuthal = sideways(local);
        let axis = if self.horizontal == 1 { azimuthal } else { azimuthal.cross(local) };
        Field::new(self.to_world(axis), Vec3::ZERO)
    }

    /// Half the range of azimuth, and of the sine of elevation, that paths start in.
    ///
    /// Rays just outside a sector still feed the edges just inside it.
    pub fn launch_range(&self, goal: u32) -> Vec2 {
        let margin = if goal == GOAL_EDGE { CORE_ANGLE } else { 0.0 };
        let elevation = (self.half_elevation + margin).min(FRAC_PI_2);
        let azimuth = (self.half_azimuth + margin / elevation.cos().max(0.01)).min(PI);
        Vec2::new(azimuth, if elevation >= FRAC_PI_2 { 1.0 } else { elevation.sin() })
    }
}
