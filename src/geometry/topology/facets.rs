//! Groups adjoining coplanar faces into facets.

use std::cmp::Reverse;

use glam::DVec3;
use rayon::prelude::*;

use super::geometry::{Bounds, normal_and_height};
use super::tolerance::{CREASE, FLAT, Tolerance};
use crate::model::Triangle;

pub(super) struct Facets {
    /// Facets are numbered from zero, in the order of their first faces.
    pub of_face: Vec<u32>,
    bounds: Vec<Bounds>,
    /// Whether even the facet's widest face is thinner than the weld distance.
    needles: Vec<bool>,
}

impl Facets {
    /// Each facet spreads over `joins` from its widest face. Every face is compared with that
    /// seed, not with its neighbour, so a gently curved surface cannot chain into one facet.
    pub fn grow(triangles: &[Triangle], joins: Vec<[u32; 2]>, tolerance: Tolerance) -> Self {
        let neighbours = Neighbours::new(triangles.len(), joins);
        let planes: Vec<_> =
            (triangles.par_iter()).map(|triangle| normal_and_height(triangle.corners)).collect();
        // Positive numbers sort as their bits do.
        let mut widest_first: Vec<_> =
            planes.iter().map(|plane| Reverse(plane.1.to_bits())).zip(0u32..).collect();
        widest_first.par_sort_unstable();

        let mut seed_of = vec![None; triangles.len()];
        let mut pending = Vec::new();
        for (_, seed) in widest_first {
            if seed_of[seed as usize].is_some() {
                continue;
            }
            let origin = triangles[seed as usize].corners[0];
            let (normal, height) = planes[seed as usize];
            // The seed's plane is itself uncertain, the more so the further it is extended.
            let tilt = (tolerance.weld / height).min(FLAT);
            let fits = |face: usize, from: usize| {
                let (own_normal, own_height) = planes[face];
                let parallel = normal.cross(own_normal).length() <= FLAT + tolerance.slack(own_height);
                // One face of a gentle curve must not be shared between two facets.
                let same_face = parallel && planes[from].0.cross(own_normal).length() <= 0.5 * CREASE;
                let near_plane = triangles[face].corners.iter().all(|&corner| {
                    let offset = corner - origin;
                    normal.dot(offset).abs() <= tolerance.weld + tilt * offset.length()
                });
                // A needle's normal is noise, so its corners alone decide.
                same_face || (near_plane && (parallel || own_height <= tolerance.weld))
            };
            pending.push((seed, seed));
            while let Some((face, from)) = pending.pop() {
                if seed_of[face as usize].is_none() && (face == seed || fits(face as usize, from as usize)) {
                    seed_of[face as usize] = Some(seed);
                    pending.extend(neighbours.of(face).iter().map(|&next| (next, face)));
                }
            }
        }

        let mut number_of_seed = vec![None; triangles.len()];
        let mut bounds = Vec::new();
        let mut needles = Vec::new();
        let of_face = (seed_of.into_iter().flatten().zip(triangles))
            .map(|(seed, triangle)| {
                let facet = *number_of_seed[seed as usize].get_or_insert_with(|| {
                    bounds.push(Bounds::EMPTY);
                    needles.push(planes[seed as usize].1 <= tolerance.weld);
                    bounds.len() as u32 - 1
                });
                let bounds = &mut bounds[facet as usize];
                *bounds = triangle.corners.into_iter().fold(*bounds, Bounds::with);
                facet
            })
            .collect();
        Self { of_face, bounds, needles }
    }

    /// Whether `face` is a needle that belongs to no wider surface.
    pub fn is_stray(&self, face: u32) -> bool {
        self.needles[self.of_face[face as usize] as usize]
    }

    /// An upper bound on how far the facet of `face` reaches from `point` along `direction`.
    pub fn reach(&self, face: u32, point: DVec3, direction: DVec3) -> f64 {
        let Bounds { min, max } = self.bounds[self.of_face[face as usize] as usize];
        ((min - point) * direction).max((max - point) * direction).element_sum()
    }
}

/// The faces joined to each face, stored end to end.
struct Neighbours {
    starts: Vec<usize>,
    faces: Vec<u32>,
}

impl Neighbours {
    fn new(count: usize, joins: Vec<[u32; 2]>) -> Self {
        // First the end of each face's list, which filling it from the back turns into the start.
        let mut starts = vec![0; count + 1];
        for &face in joins.as_flattened() {
            starts[face as usize] += 1;
        }
        for face in 0..count {
            starts[face + 1] += starts[face];
        }
        let mut faces = vec![0; starts[count]];
        for [from, to] in joins.into_iter().flat_map(|[a, b]| [[a, b], [b, a]]) {
            starts[from as usize] -= 1;
            faces[starts[from as usize]] = to;
        }
        Self { starts, faces }
    }

    fn of(&self, face: u32) -> &[u32] {
        &self.faces[self.starts[face as usize]..self.starts[face as usize + 1]]
    }
}
