//! Many unrelated rays, searched for together. Each gets the very hit that it would alone.

use bytemuck::{Pod, Zeroable};
use fearless_simd::prelude::*;
use glam::Vec3;

use super::Geometry;
use super::lanes::{Floats, Line, Mask, load};
use super::ray::{Hit, Ray};
use super::sweep::{Probe, sweep};
use super::tree::{Tree, WideNode};
use crate::math::NONE;
use crate::math::lockstep::{self, Rows};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Reach {
    ray: Ray,
    limit: f32,
}

/// A ray, and the best that it has met.
pub(crate) struct RayQuery {
    reach: Reach,
    line: Line,
    triangle: u32,
}

impl RayQuery {
    #[inline(always)]
    pub fn new(origin: Vec3, direction: Vec3, limit: f32) -> Self {
        let reach = Reach { ray: Ray::new(origin, direction), limit };
        Self { reach, line: Line::new(origin, direction), triangle: NONE }
    }

    pub fn between(from: Vec3, to: Vec3) -> Self {
        let gap = from.distance(to).max(1e-20);
        Self::new(from, (to - from) / gap, gap)
    }

    pub fn hit(&self) -> Hit {
        Hit { distance: self.reach.limit, triangle: self.triangle }
    }

    pub fn is_free(&self) -> bool {
        self.triangle == NONE
    }
}

impl Probe for RayQuery {
    #[inline(always)]
    fn overlaps<S: Simd>(&self, simd: S, _: &Tree, node: &WideNode) -> Mask<S> {
        let (near, far) = (Floats::splat(simd, 0.0), Floats::splat(simd, self.reach.limit));
        self.line.enters(&load(simd, &node.center), &load(simd, &node.half), near, far).0
    }
}

/// Finds each query's first hit.
pub(crate) fn trace_stream(geometry: &Geometry, queries: &mut [RayQuery]) {
    let reaches = Vec::from_iter(queries.iter().map(|query| query.reach));
    sweep(&geometry.triangle_tree, &geometry.planes, queries, |queries, pairs| {
        lockstep::each(
            Rows::at(&reaches, pairs.probes),
            Rows::at(&geometry.planes, pairs.items),
            #[inline(always)]
            |reach, planes| reach.ray.test(planes, reach.limit),
            |place, distance| {
                let (query, triangle) = (&mut queries[pairs.probes[place] as usize], pairs.items[place]);
                // The order of distances that are not negative is that of their bits.
                let key = |distance: f32, triangle: u32| {
                    u64::from(distance.abs().to_bits()) << 32 | u64::from(triangle)
                };
                let best = key(distance, triangle).min(key(query.reach.limit, query.triangle));
                (query.reach.limit, query.triangle) = (f32::from_bits((best >> 32) as u32), best as u32);
            },
        );
    });
}
