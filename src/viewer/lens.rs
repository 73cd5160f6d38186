//! Where the scene is seen from, and how points and pixels map to each other.

use std::f64::consts::FRAC_PI_2;

use eframe::egui::{Pos2, Rect, Vec2, vec2};
use glam::{DMat4, DVec2, DVec3, DVec4, Mat4};

use super::layout::Plane;

/// The tangent of half the vertical field of view, which is about 40°.
const ORBIT_TANGENT: f64 = 0.36;
pub(super) const RADIANS_PER_POINT: f64 = 0.006;
/// The near plane, over the distance to the target. Depth is reversed, so it can be this close.
const NEAR: f64 = 1e-3;
/// How far zooming may go either way, as a factor on the view of the whole scene.
const ZOOM_LIMIT: f64 = 1e4;

#[derive(Clone, Copy, Debug)]
pub(super) struct Ray {
    pub origin: DVec3,
    pub direction: DVec3,
}

impl Ray {
    pub fn at(&self, distance: f64) -> DVec3 {
        self.origin + distance * self.direction
    }

    /// The distance to a plane, which is negative if that lies behind.
    pub fn distance_to(&self, point: DVec3, normal: DVec3) -> Option<f64> {
        Some(normal.dot(point - self.origin) / normal.dot(self.direction)).filter(|depth| depth.is_finite())
    }
}

/// A view of the scene in a rectangle of the window.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Lens {
    pub rect: Rect,
    target: DVec3,
    right: DVec3,
    up: DVec3,
    /// Half the view's height at the target, in metres.
    reach: f64,
    /// The same when the whole scene is in view.
    whole: f64,
    /// The plane that it faces, or none for a view in perspective.
    faced: Option<Plane>,
}

impl Lens {
    /// Looks down at a ball, from the south-west.
    pub fn orbiting(rect: Rect, target: DVec3, radius: f64) -> Self {
        let reach = 0.95 * radius / f64::from(rect.aspect_ratio().min(1.3));
        let mut lens = Self { rect, target, right: DVec3::X, up: DVec3::Z, reach, whole: reach, faced: None };
        lens.aim(-0.45, 0.9);
        lens
    }

    /// Faces a plane, with all of it in view.
    pub fn facing(rect: Rect, plane: &Plane) -> Self {
        let reach = 0.52 * plane.size.y.max(plane.size.x / f64::from(rect.aspect_ratio()));
        let Plane { center: target, right, up, .. } = *plane;
        Self { rect, target, right, up, reach, whole: reach, faced: Some(*plane) }
    }

    /// Keeps the same part of a faced plane in view after that has moved.
    pub fn follow(&mut self, plane: &Plane) {
        let Some(old) = self.faced.filter(|old| old != plane) else { return };
        let scale = plane.size.y / old.size.y;
        (self.target, self.right, self.up) = (plane.at(old.place(self.target)), plane.right, plane.up);
        (self.reach, self.whole, self.faced) = (scale * self.reach, scale * self.whole, Some(*plane));
    }

    fn aim(&mut self, turn: f64, tilt: f64) {
        self.right = DVec2::from_angle(turn).extend(0.0);
        self.up = tilt.cos() * DVec3::Z + tilt.sin() * DVec3::Z.cross(self.right);
    }

    pub fn is_perspective(&self) -> bool {
        self.faced.is_none()
    }

    pub fn forward(&self) -> DVec3 {
        self.up.cross(self.right)
    }

    fn distance(&self) -> f64 {
        self.reach / ORBIT_TANGENT
    }

    /// The length that one point of the window covers at the target.
    pub fn metres_per_point(&self) -> f64 {
        2.0 * self.reach / f64::from(self.rect.height())
    }

    fn offset(&self, shift: Vec2) -> DVec3 {
        self.metres_per_point() * (f64::from(shift.x) * self.right - f64::from(shift.y) * self.up)
    }

    pub fn orbit(&mut self, drag: Vec2) {
        let turn = self.right.truncate().to_angle() - RADIANS_PER_POINT * f64::from(drag.x);
        let tilt = (-self.forward().z).atan2(self.up.z) + RADIANS_PER_POINT * f64::from(drag.y);
        self.aim(turn, tilt.clamp(-FRAC_PI_2, FRAC_PI_2));
    }

    pub fn pan(&mut self, drag: Vec2) {
        self.target -= self.offset(drag);
    }

    /// Magnifies by `factor`, with `anchor` staying where it is in the window.
    pub fn zoom(&mut self, factor: f64, anchor: DVec3) {
        let reach = (self.reach / factor).clamp(self.whole / ZOOM_LIMIT, self.whole * ZOOM_LIMIT);
        self.target = anchor + (self.target - anchor) * reach / self.reach;
        self.reach = reach;
    }

    /// The point under `pixel` that is as far away as the target.
    pub fn beside_target(&self, pixel: Pos2) -> DVec3 {
        self.target + self.offset(pixel - self.rect.center())
    }

    pub fn ray(&self, pixel: Pos2) -> Ray {
        let through = self.beside_target(pixel);
        if !self.is_perspective() {
            return Ray { origin: through, direction: self.forward() };
        }
        let origin = self.target - self.distance() * self.forward();
        Ray { origin, direction: (through - origin).normalize() }
    }

    /// How many times farther than the target a point looks.
    fn shrink(&self, point: DVec3) -> f64 {
        if self.is_perspective() {
            1.0 + self.forward().dot(point - self.target) / self.distance()
        } else {
            1.0
        }
    }

    /// Where a point shows, unless it is behind the eye.
    pub fn project(&self, point: DVec3) -> Option<Pos2> {
        let (offset, shrink) = (point - self.target, self.shrink(point));
        let [x, y] = [self.right, -self.up].map(|axis| axis.dot(offset) / (shrink * self.metres_per_point()));
        (shrink >= NEAR).then(|| self.rect.center() + vec2(x as f32, y as f32))
    }

    /// The part of a line that is in front of the eye.
    pub fn project_line(&self, [a, b]: [DVec3; 2]) -> Option<[Pos2; 2]> {
        let clipped = |end: DVec3, other: DVec3| {
            let (here, there) = (self.shrink(end), self.shrink(other));
            let share = if here < NEAR && there > here { (2.0 * NEAR - here) / (there - here) } else { 0.0 };
            self.project(end.lerp(other, share.min(1.0)))
        };
        Some([clipped(a, b)?, clipped(b, a)?])
    }

    /// From positions relative to `origin` to clip space, with depth falling from 1 at the eye.
    pub fn matrix(&self, origin: DVec3) -> Mat4 {
        let row = |axis: DVec3| axis.extend(axis.dot(origin - self.target));
        let x = row(self.right) / (self.reach * f64::from(self.rect.aspect_ratio()));
        let y = row(self.up) / self.reach;
        let (z, w) = if self.is_perspective() {
            (NEAR * DVec4::W, row(self.forward()) / self.distance() + DVec4::W)
        } else {
            (0.5 * DVec4::W, DVec4::W)
        };
        DMat4::from_cols(x, y, z, w).transpose().as_mat4()
    }

    /// Rounds a point that came from the pointer to as many digits as a pixel can tell apart.
    pub fn tidy(&self, point: DVec3) -> DVec3 {
        round(point, self.metres_per_point())
    }
}

/// Rounds to the power of ten at or below `step`.
pub(super) fn round(point: DVec3, step: f64) -> DVec3 {
    let scale = 10f64.powi(decimals(step) as i32);
    (point * scale).round() / scale + 0.0
}

/// The decimal places that show a difference of `step`.
pub(super) fn decimals(step: f64) -> usize {
    (-step.log10().floor()).clamp(0.0, 12.0) as usize
}

#[cfg(test)]
mod tests {
    use eframe::egui::pos2;

    use super::*;

    #[test]
    fn rays_pixels_and_the_matrix_agree_far_from_the_origin() {
        let rect = Rect::from_min_size(pos2(200.0, 30.0), vec2(800.0, 500.0));
        let center = DVec3::new(691_000.0, 5_334_000.0, 520.0);
        let size = DVec2::new(400.0, 300.0);
        let plane = Plane { center, right: DVec3::Y, up: DVec3::Z, size };
        let mut orbiting = Lens::orbiting(rect, center, 300.0);
        orbiting.orbit(vec2(70.0, -20.0));
        for mut lens in [orbiting, Lens::facing(rect, &plane)] {
            let pixel = pos2(310.0, 410.0);
            let point = lens.ray(pixel).at(90.0);
            lens.zoom(1.7, point);
            assert!(lens.project(point).unwrap().distance(pixel) < 1e-3);

            let clip = lens.matrix(center).project_point3((point - center).as_vec3());
            let drawn = rect.center() + 0.5 * rect.size() * vec2(clip.x, -clip.y);
            assert!(drawn.distance(pixel) < 0.05 && (0.0..1.0).contains(&clip.z), "{drawn} {clip}");
        }
    }
}
