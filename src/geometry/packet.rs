//! Rays that run side by side, searched for together. Each gets the very hit that it would alone.

use fearless_simd::{Level, dispatch, prelude::*};
use glam::{Vec3, Vec4};

use super::Geometry;
use super::lanes::{Floats, Indices, Lanes, descend, load};
use super::ray::{Hit, LEAST_STEEPNESS, ROUNDING};
use super::records::{Planes, Segment};
use super::stream::{RayQuery, trace_stream};
use super::tree::WIDTH;
use crate::math::NONE;

const GROUPS: usize = 2;

/// How far a packet's directions may differ, and its origins as a share of the scene. Beyond that,
/// the triangles that any of its rays may meet outnumber those that each would.
const SPREAD: f32 = 0.04;
const SCATTER: f32 = 0.004;

/// Testing this many triangles costs more than a ray's own search.
const TRIANGLES_PER_RAY: usize = 12;

/// Fewer rays than this are sooner found in a stream.
const LEAST_RAYS: usize = 4;

/// Each segment's first hit within `limit`, which is the scene's diameter.
pub(crate) fn first_hits(geometry: &Geometry, segments: &[Segment], limit: f32) -> Vec<Hit> {
    let mut hits = vec![Hit { distance: limit, triangle: NONE }; segments.len()];
    let (mut places, mut queries) = (Vec::with_capacity(hits.len()), Vec::with_capacity(hits.len()));
    let mut start = 0;
    while let Some(first) = segments.get(start) {
        let beside = |other: &&Segment| {
            (other.direction - first.direction).length_squared() < SPREAD * SPREAD
                && (other.origin - first.origin).length_squared() < (SCATTER * limit).powi(2)
                && (other.direction * first.direction).cmpgt(Vec3::ZERO).all()
        };
        let end =
            start + 1 + segments[start + 1..].iter().take(WIDTH * GROUPS - 1).take_while(beside).count();
        let (packet, hits) = (&segments[start..end], &mut hits[start..end]);
        if packet.len() < LEAST_RAYS
            || !dispatch!(Level::new(), simd => search(simd, geometry, packet, limit, hits))
        {
            places.extend(start..end);
            queries.extend(packet.iter().map(|ray| RayQuery::new(ray.origin, ray.direction, limit)));
        }
        start = end;
    }
    trace_stream(geometry, &mut queries);
    places.into_iter().zip(queries).for_each(|(place, query)| hits[place] = query.hit());
    hits
}

/// A ray in each lane, and the best that each has met.
#[derive(Clone, Copy)]
struct Group<S: Simd> {
    origin: Lanes<S>,
    direction: Lanes<S>,
    slack: Floats<S>,
    distance: Floats<S>,
    triangle: Indices<S>,
}

#[inline(always)]
fn slack<S: Simd>([x, y, z]: &Lanes<S>) -> Floats<S> {
    x.abs().max(y.abs()).max(z.abs()) * ROUNDING
}

/// Rounded as `Vec3::dot` is.
#[inline(always)]
fn along<S: Simd>(plane: Vec4, [x, y, z]: &Lanes<S>) -> Floats<S> {
    *x * plane.x + *y * plane.y + *z * plane.z
}

impl<S: Simd> Group<S> {
    /// Lanes past the last segment repeat it.
    #[inline(always)]
    fn new(simd: S, segments: &[Segment], start: usize, limit: f32) -> Self {
        let (mut origin, mut direction) = ([[0.0; WIDTH]; 3], [[0.0; WIDTH]; 3]);
        for lane in 0..WIDTH {
            let segment = &segments[(start + lane).min(segments.len() - 1)];
            for axis in 0..3 {
                (origin[axis][lane], direction[axis][lane]) = (segment.origin[axis], segment.direction[axis]);
            }
        }
        let (origin, direction) = (load(simd, &origin), load(simd, &direction));
        let (distance, triangle) = (Floats::splat(simd, limit), Indices::splat(simd, NONE));
        Self { origin, direction, slack: slack(&origin), distance, triangle }
    }

    /// `Ray::meets`, step for step.
    #[inline(always)]
    fn improve(&mut self, simd: S, planes: &Planes, triangle: u32) {
        let above = along(planes.surface, &self.origin) + planes.surface.w;
        let slope = along(planes.surface, &self.direction);
        let touching = above.abs().simd_le(self.slack);
        let distance = touching.select(Floats::splat(simd, 0.0), -above / slope);
        let steepness = touching.select(Floats::splat(simd, 1.0), slope.abs().max(LEAST_STEEPNESS));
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
        self.triangle = better.select(Indices::splat(simd, triangle), self.triangle);
    }
}

/// False if it gives up, among triangles that are small beside the packet.
#[inline(always)]
fn search<S: Simd>(simd: S, geometry: &Geometry, segments: &[Segment], limit: f32, hits: &mut [Hit]) -> bool {
    let mut patience = TRIANGLES_PER_RAY * segments.len();
    let mut groups = [Group::new(simd, segments, 0, limit), Group::new(simd, segments, WIDTH, limit)];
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
        &geometry.triangle_tree,
        limit,
        #[inline(always)]
        |node, limit| {
            let (center, half) = (load(simd, &node.center), load(simd, &node.half));
            let (mut near, mut far) = (Floats::splat(simd, 0.0), Floats::splat(simd, limit));
            for axis in 0..3 {
                near = near.max((center[axis].mul_sub(sign[axis], ahead[axis]) - half[axis]) * fast[axis]);
                far = far.min((center[axis].mul_sub(sign[axis], behind[axis]) + half[axis]) * slow[axis]);
            }
            (near.simd_le(far * 1.000_002).to_bitmask() as u32, near.to_array())
        },
        #[inline(always)]
        |triangle, _| {
            for group in &mut groups {
                group.improve(simd, &geometry.planes[triangle as usize], triangle);
            }
            patience -= 1;
            (patience > 0).then_some(groups[0].distance.max(groups[1].distance).reduce_max())
        },
    );
    if patience == 0 {
        return false;
    }
    for (index, hit) in hits.iter_mut().enumerate() {
        let group = &groups[index / WIDTH];
        *hit = Hit { distance: group.distance[index % WIDTH], triangle: group.triangle[index % WIDTH] };
    }
    true
}
