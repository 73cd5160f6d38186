//! Rays that run side by side, searched for together. Each gets the very hit that it would alone.

use fearless_simd::{Level, dispatch, f32x8, prelude::*, u32x8};
use glam::{Vec3, Vec4};

use super::lanes::{Lanes, descend, load};
use super::ray::{Hit, LEAST_STEEPNESS, ROUNDING, Ray};
use crate::layout::{NONE, Planes, Segment};
use crate::world::World;

const GROUPS: usize = 2;

/// How far a packet's directions may differ, and its origins as a share of the scene. Beyond that,
/// the triangles that any of its rays may meet outnumber those that each would.
const SPREAD: f32 = 0.04;
const SCATTER: f32 = 0.004;

/// Testing this many triangles costs more than a ray's own search.
const TRIANGLES_PER_RAY: usize = 12;

/// Each segment's first hit within `limit`, which is the scene's diameter.
pub(crate) fn first_hits(world: &World, mut segments: &[Segment], limit: f32, hits: &mut Vec<Hit>) {
    while let Some(first) = segments.first() {
        let beside = |other: &&Segment| {
            (other.direction - first.direction).length_squared() < SPREAD * SPREAD
                && (other.origin - first.origin).length_squared() < (SCATTER * limit).powi(2)
                && (other.direction * first.direction).cmpgt(Vec3::ZERO).all()
        };
        let count = 1 + segments[1..].iter().take(8 * GROUPS - 1).take_while(beside).count();
        let packet;
        (packet, segments) = segments.split_at(count);
        if count == 1 || !dispatch!(Level::new(), simd => search(simd, world, packet, limit, hits)) {
            hits.extend(packet.iter().map(|ray| Ray::new(ray.origin, ray.direction).first_hit(world, limit)));
        }
    }
}

/// Eight rays, and the best that each has met.
#[derive(Clone, Copy)]
struct Group<S: Simd> {
    origin: Lanes<S>,
    direction: Lanes<S>,
    slack: f32x8<S>,
    distance: f32x8<S>,
    triangle: u32x8<S>,
}

#[inline(always)]
fn slack<S: Simd>([x, y, z]: &Lanes<S>) -> f32x8<S> {
    x.abs().max(y.abs()).max(z.abs()) * ROUNDING
}

/// Rounded as `Vec3::dot` is.
#[inline(always)]
fn along<S: Simd>(plane: Vec4, [x, y, z]: &Lanes<S>) -> f32x8<S> {
    *x * plane.x + *y * plane.y + *z * plane.z
}

impl<S: Simd> Group<S> {
    /// Lanes past the last segment repeat it.
    #[inline(always)]
    fn new(simd: S, segments: &[Segment], start: usize, limit: f32) -> Self {
        let (mut origin, mut direction) = ([[0.0; 8]; 3], [[0.0; 8]; 3]);
        for lane in 0..8 {
            let segment = &segments[(start + lane).min(segments.len() - 1)];
            for axis in 0..3 {
                (origin[axis][lane], direction[axis][lane]) = (segment.origin[axis], segment.direction[axis]);
            }
        }
        let (origin, direction) = (load(simd, &origin), load(simd, &direction));
        let (distance, triangle) = (f32x8::splat(simd, limit), u32x8::splat(simd, NONE));
        Self { origin, direction, slack: slack(&origin), distance, triangle }
    }

    /// `Ray::meets`, step for step.
    #[inline(always)]
    fn improve(&mut self, simd: S, planes: &Planes, triangle: u32) {
        let above = along(planes.surface, &self.origin) + planes.surface.w;
        let slope = along(planes.surface, &self.direction);
        let touching = above.abs().simd_le(self.slack);
        let distance = touching.select(f32x8::splat(simd, 0.0), -above / slope);
        let steepness = touching.select(f32x8::splat(simd, 1.0), slope.abs().max(LEAST_STEEPNESS));
        let mut point = self.origin;
        for (coordinate, step) in point.iter_mut().zip(self.direction) {
            *coordinate += distance * step;
        }
        let margin = -((self.slack + slack(&point)) / steepness);
        let tied = distance.simd_eq(self.distance) & self.triangle.simd_gt(triangle);
        let mut better = distance.simd_ge(0.0) & (distance.simd_lt(self.distance) | tied);
        for side in planes.sides {
            better &= (along(side, &point) + side.w).simd_ge(margin);
        }
        self.distance = better.select(distance, self.distance);
        self.triangle = better.select(u32x8::splat(simd, triangle), self.triangle);
    }
}

/// False if it gives up, among triangles that are small beside the packet.
#[inline(always)]
fn search<S: Simd>(simd: S, world: &World, segments: &[Segment], limit: f32, hits: &mut Vec<Hit>) -> bool {
    let mut patience = TRIANGLES_PER_RAY * segments.len();
    let mut groups = [Group::new(simd, segments, 0, limit), Group::new(simd, segments, 8, limit)];
    // On each axis, the rays that are first to enter a box and last to leave it bound the others.
    let sign = segments[0].direction.signum();
    let [mut ahead, mut behind, mut fast, mut slow] = [Vec3::ZERO; 4];
    for axis in 0..3 {
        let [a, b] = [groups[0].origin[axis] * sign[axis], groups[1].origin[axis] * sign[axis]];
        (ahead[axis], behind[axis]) = (a.max(b).reduce_max(), a.min(b).reduce_min());
        let [a, b] = [groups[0].direction[axis].abs(), groups[1].direction[axis].abs()];
        (fast[axis], slow[axis]) = (a.max(b).reduce_max(), a.min(b).reduce_min());
    }
    let [fast, slow] = [fast, slow].map(|speed| speed.max(Vec3::splat(1e-20)).recip());
    descend(
        &world.triangle_tree,
        limit,
        #[inline(always)]
        |node, limit| {
            let (center, half) = (load(simd, &node.center), load(simd, &node.half));
            let (mut near, mut far) = (f32x8::splat(simd, 0.0), f32x8::splat(simd, limit));
            for axis in 0..3 {
                near = near.max((center[axis].mul_sub(sign[axis], ahead[axis]) - half[axis]) * fast[axis]);
                far = far.min((center[axis].mul_sub(sign[axis], behind[axis]) + half[axis]) * slow[axis]);
            }
            (near.simd_le(far * 1.000_002).to_bitmask() as u32, near.to_array())
        },
        #[inline(always)]
        |triangle, _| {
            for group in &mut groups {
                group.improve(simd, &world.planes[triangle as usize], triangle);
            }
            patience -= 1;
            (patience > 0).then_some(groups[0].distance.max(groups[1].distance).reduce_max())
        },
    );
    if patience == 0 {
        return false;
    }
    hits.extend((0..segments.len()).map(|index| {
        let group = &groups[index / 8];
        Hit { distance: group.distance[index % 8], triangle: group.triangle[index % 8] }
    }));
    true
}
