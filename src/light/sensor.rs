//! The camera and the plane.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3, Vec4};

use super::records::{Path, Setup};
use super::sampling::{STREAM_BLUR, draw};
use crate::math::NONE;
use crate::physics::stokes::Wave;

impl Setup {
    pub fn forward(&self) -> Vec3 {
        self.up.cross(self.right)
    }

    /// The pixel at a point of the plane or of the picture, measured from its centre, or `NONE`.
    pub fn pixel_at(&self, offset: Vec3) -> u32 {
        let place = 0.5 + 0.5 * Vec2::new(offset.dot(self.right), offset.dot(self.up)) / self.half_size;
        if !(place.min_element() >= 0.0 && place.max_element() < 1.0) {
            return NONE;
        }
        let column = ((place.x * self.columns as f32) as u32).min(self.columns - 1);
        ((place.y * self.rows as f32) as u32).min(self.rows - 1) * self.columns + column
    }

    /// A point of the picture, shifted at random by the pixels' filter. The border is a mirror, so the shift is as
    /// likely as its reverse, and serves rays both from the camera and to it.
    #[inline]
    pub fn blurred(&self, path: &Path, place: Vec2) -> Vec2 {
        if self.blur == 0.0 {
            return place;
        }
        let random = draw(self, path, STREAM_BLUR);
        let shift =
            self.blur * (-2.0 * (1.0 - random.x).ln()).max(0.0).sqrt() * Vec2::from_angle(TAU * random.y);
        let cycle = (0.25 * ((place + shift) / self.half_size + 1.0)).fract_gl();
        self.half_size * (1.0 - (4.0 * cycle - 2.0).abs())
    }

    /// The importance that leaves the sensor in `direction`. Running backwards changes the sign of U.
    pub fn importance(&self, direction: Vec3) -> Wave {
        Wave::new(Vec4::ONE, self.analyser * Vec4::new(1.0, 1.0, -1.0, 1.0), direction, self.right)
    }

    /// Per steradian, of a direction drawn evenly over the whole picture.
    pub fn camera_density(&self, direction: Vec3) -> f32 {
        1.0 / (4.0 * self.half_size.x * self.half_size.y * direction.dot(self.forward()).powi(3))
    }

    /// How far a ray goes to the sensor's plane, within its cells or not. Negative if it never gets there.
    pub fn plane_depth(&self, origin: Vec3, direction: Vec3) -> f32 {
        let slope = self.forward().dot(direction);
        if self.camera == 1 || slope == 0.0 {
            -1.0
        } else {
            self.forward().dot(self.position - origin) / slope
        }
    }

    /// The same where it crosses the cells.
    pub fn crossing(&self, origin: Vec3, direction: Vec3) -> f32 {
        let distance = self.plane_depth(origin, direction);
        if self.pixel_at(origin + distance * direction - self.position) == NONE { -1.0 } else { distance }
    }
}
