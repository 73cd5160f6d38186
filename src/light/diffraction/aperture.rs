//! The Fresnel field behind an outline, as the wave that passes plus a boundary wave from each edge:
//!
//! U(P) = w(P) V(P) − Σ w / 2π ∫ exp(−j σ² |y − P|²) dφ
//!
//! P is where the line from the source to the lit point meets the window, V is 1 if it is open there,
//! y runs along an edge, φ is its angle about P, and σ² = k R² / 2z for the reduced distance z.

use std::f32::consts::{PI, TAU};

use glam::{Vec2, Vec4, Vec4Swizzles};

use super::fraunhofer::{lobe_length, measure};
use crate::light::records::{CORNER_SIZE, METHOD_EDGES, METHOD_UTD, Region, TABLE_CORNER};
use crate::light::tables::Tables;
use crate::math::complex::Complex;
use crate::math::sampling::{Reservoir, cauchy_density};

/// The field at one point.
pub(crate) struct NearField {
    /// |U|².
    pub intensity: f32,
    /// How densely rays land there if they go straight, and if they are turned, relative to those
    /// of an unobstructed wave.
    pub straight: f32,
    pub turned: f32,
    /// The share of the intensity that straight rays stand for. It depends on the point alone, and not
    /// on the distance that any one ray expected, so the two shares add up to 1.
    pub share: f32,
    /// For UTD, the `Link::state` of the light there.
    pub state: Vec4,
}

/// `NearField::share`, from the chance of going straight and the two densities that suit the point.
pub(crate) fn straight_share(chance: f32, straight: f32, turned: f32) -> f32 {
    chance * straight / (chance * straight + (1.0 - chance) * turned).max(1e-30)
}

/// How the rays from one edge's lobe land at a point, which is `height` above the edge. The edge begins
/// `start` beyond it. Returns their density, and the width of the stretch that they come from.
fn landing(lobe: f32, curvature: f32, height: f32, start: f32, length: f32) -> (f32, f32) {
    let across = 2.0 * curvature * height;
    let width = lobe_length(lobe, length, across) / (2.0 * curvature);
    (cauchy_density(across, lobe) * (width * length).atan2(width * width + start * (start + length)), width)
}

/// The change in openness from `from` to `to` that an edge makes, given their heights over it.
fn crossing(edge: Vec4, from: Vec2, to: Vec2, heights: Vec2) -> f32 {
    let left = |end: Vec2| (to - from).perp_dot(end - from) > 0.0;
    if left(edge.xy()) == left(edge.zw()) {
        0.0
    } else {
        f32::from(heights.y >= 0.0) - f32::from(heights.x >= 0.0)
    }
}

fn heights(edge: Vec4, direction: Vec2, from: Vec2, to: Vec2) -> Vec2 {
    Vec2::new(direction.perp_dot(from - edge.xy()), direction.perp_dot(to - edge.xy()))
}

/// ∫ exp(−j (s² − t²)) d / (d² + s²) ds from t ≥ 0 to infinity: the wave from the end of an edge.
pub(crate) fn corner(tables: &Tables, d: f32, t: f32) -> Complex {
    let r = (d * d + t * t).sqrt().max(1e-12);
    let last = (CORNER_SIZE - 1) as f32;
    let place =
        (last * Vec2::new(r / (1.0 + r), t * (1.0 + r) / (r * (1.0 + t)))).min(Vec2::splat(last - 1e-3));
    let (first, share) = (TABLE_CORNER + 2 * (place.y as u32 * CORNER_SIZE + place.x as u32), place.fract());
    let entry = |word| Vec2::new(tables.number(word), tables.number(word + 1));
    let row = |word| entry(word).lerp(entry(word + 2), share.x);
    let value = row(first).lerp(row(first + 2 * CORNER_SIZE), share.y);
    d / (r * (1.0 + r) * (1.0 + t)) * Complex::new(value.x, value.y)
}

impl Region {
    /// The window's amplitude.
    pub fn taper(&self, point: Vec2) -> f32 {
        if self.tapered == 1 { 3f32.sqrt() * (1.0 - point.length_squared()).max(0.0) } else { 1.0 }
    }

    /// 1 at an open point and 0 at a covered one, if the outline is sound.
    pub fn openness(&self, edges: &[Vec4], point: Vec2) -> f32 {
        let change = |&edge: &Vec4| {
            crossing(edge, self.anchor, point, heights(edge, measure(edge).0, self.anchor, point))
        };
        self.anchor_open + self.outline(edges).iter().map(change).sum::<f32>()
    }

    /// The wave vector for each unit of direction cosine, at a wavelength in nm.
    pub fn size(&self, wavelength: f32) -> f32 {
        TAU * 1e9 / wavelength * self.radius
    }

    /// σ² at a distance behind the window, for a wavelength in nm.
    pub fn curvature(&self, distance: f32, wavelength: f32) -> f32 {
        0.5 * self.size(wavelength)
            * self.radius
            * (1.0 / distance.max(1e-3 * self.radius) + 1.0 / self.source)
    }

    /// Whether the outline is that of openings so small that the light is in their far field.
    pub fn is_far(&self, scale: f32) -> bool {
        scale * self.extent < 1.5
    }

    /// The lobes' width and the chance of going straight that suit light which lands where σ is `scale`.
    pub fn suited(&self, scale: f32) -> Vec2 {
        let lobe = self.far_lobe.max(1.2 * scale);
        // UTD is chosen for the wide angles, which get few rays by their power.
        let most = if self.method == METHOD_UTD { 0.5 } else { 0.95 };
        Vec2::new(lobe, (1.0 - 2.0 * self.perimeter / (PI * lobe * self.area)).clamp(0.02, most))
    }

    /// Draws where a turned ray that lands at `point` has left: an edge, and a share of the way along it.
    /// Also returns the density of landing there, by wave vector.
    pub fn draw_exit_to(
        &self,
        edges: &[Vec4],
        point: Vec2,
        curvature: f32,
        random: Vec2,
    ) -> (Vec4, f32, f32) {
        let place = |edge: Vec4| {
            let ((direction, length), offset) = (measure(edge), edge.xy() - point);
            let start = offset.dot(direction);
            (landing(self.lobe, curvature, offset.perp_dot(direction), start, length), start, length)
        };
        let (mut choice, mut chosen) = (Reservoir::new(random.x), edges[self.first as usize]);
        for &edge in self.outline(edges) {
            if choice.offer(place(edge).0.0) {
                chosen = edge;
            }
        }
        let ((_, width), start, length) = place(chosen);
        let [low, high] = [start, start + length].map(|end| (end / width).atan());
        let share = ((width * (low + (high - low) * random.y).tan() - start) / length).clamp(0.0, 1.0);
        (chosen, share, choice.total / (2.0 * curvature * PI * self.perimeter))
    }

    /// The field where the ray lands that left from `exit`, turned by `turn`.
    pub fn near_field(&self, tables: &Tables, edges: &[Vec4], curvature: f32) -> NearField {
        let (exit, turn) = (self.exit, self.turn);
        let (scale, shift) = (curvature.sqrt(), turn / (2.0 * curvature));
        let point = exit + shift;
        // Phases are taken against that from `exit`, in a form that does not cancel.
        let phase = |at: Vec2| Complex::delay((at - exit).dot(curvature * (at - exit) - turn));
        let (mut field, mut open, mut lobes) = (Complex::ZERO, self.anchor_open, Vec2::ZERO);
        let ideal = self.suited(scale);
        let is_shared = !self.is_far(scale) && point.length_squared() < 1.1;
        for &edge in self.outline(edges) {
            let (direction, length) = measure(edge);
            let heights = heights(edge, direction, self.anchor, point);
            open += crossing(edge, self.anchor, point, heights);
            let start = (edge.xy() - point).dot(direction);
            let (end, d) = (start + length, scale * heights.y);
            let nearest = edge.xy() + (-start).clamp(0.0, length) * direction;
            let from_end = |t: f32, at| {
                (corner(tables, d, scale * t.abs()) * phase(at)).scaled(if t < 0.0 { -1.0 } else { 1.0 })
            };
            let mut wave = from_end(start, edge.xy()) - from_end(end, edge.zw());
            if start < 0.0 && end >= 0.0 {
                // Right on the edge, the limit is that from the open side.
                let d = if d.abs() < 1e-9 { if d < 0.0 { -1e-9 } else { 1e-9 } } else { d };
                wave += 2.0 * (corner(tables, d, 0.0) * phase(nearest));
            }
            field -= self.taper(nearest) / TAU * wave;

            let density = |lobe| landing(lobe, curvature, heights.y, start, length).0;
            lobes.x += if self.method == METHOD_EDGES && self.turned == 1 { density(self.lobe) } else { 0.0 };
            lobes.y += if is_shared { density(ideal.x) } else { 0.0 };
        }
        // Rounding leaves gaps between edges, through which a point far outside the window can seem open.
        let passing =
            if point.length_squared() < 1.1 { self.taper(point) * open.clamp(0.0, 1.0) } else { 0.0 };
        if passing > 0.0 {
            field += passing * phase(point);
        }
        lobes *= self.power * 2.0 * curvature / (PI * self.perimeter);
        NearField {
            intensity: field.power(),
            straight: passing * passing,
            turned: lobes.x,
            share: if is_shared { straight_share(ideal.y, passing * passing, lobes.y) } else { 0.0 },
            state: Vec4::X,
        }
    }
}
