//! Joins nearby vertices, and drops the triangles that add no surface.

use std::hash::BuildHasher;

use glam::DVec3;
use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::geometry::normal_and_height;
use crate::model::Triangle;

/// A grid cell's side, in weld distances. A search then reads two cells on average, and a cell
/// holds only a few dozen vertices of even the finest surface.
const CELL: f64 = 8.0;

/// A height below this share of the coordinates is f64 rounding: a few units in the last place.
const ZERO_HEIGHT: f64 = 4.0 * f64::EPSILON;

/// Points whose vertices are remembered. Triangles that share a corner tend to be close in a file.
const RECENT: usize = 1 << 12;

pub(super) struct Mesh {
    pub vertices: Vec<DVec3>,
    pub triangles: Vec<Triangle>,
    /// Each triangle's corners, as indices into `vertices`.
    pub indices: Vec<[u32; 3]>,
}

impl Mesh {
    /// Frees the rest.
    pub fn into_triangles(self) -> Vec<Triangle> {
        self.triangles
    }
}

/// Slivers stay, however thin: without them rays would leak through the surface.
pub(super) fn weld(soup: &[Triangle], distance: f64) -> Mesh {
    let solid: Vec<_> = soup.par_iter().filter(|triangle| has_area(triangle.corners)).collect();
    let (vertices, indices) = number_corners(solid.iter().copied(), distance);
    let corners = |[a, b, c]: [u32; 3]| [vertices[a as usize], vertices[b as usize], vertices[c as usize]];

    // Of the triangles that have the same three vertices, the first stays.
    let unwound = |(face, &welded): (usize, &[u32; 3])| {
        let mut sorted = welded;
        sorted.sort_unstable();
        has_area(corners(welded)).then_some((sorted, face as u32))
    };
    let mut faces: Vec<_> = indices.par_iter().enumerate().filter_map(unwound).collect();
    faces.par_sort_unstable();
    faces.dedup_by_key(|face| face.0);
    let mut kept: Vec<_> = faces.into_iter().map(|face| face.1 as usize).collect();
    kept.par_sort_unstable();
    let welded =
        |&face: &usize| (Triangle { corners: corners(indices[face]), ..*solid[face] }, indices[face]);
    let (triangles, indices) = kept.par_iter().map(welded).unzip();
    Mesh { vertices, triangles, indices }
}

/// The distinct points, and each triangle's corners among them.
pub(super) fn number_corners<'a>(
    triangles: impl ExactSizeIterator<Item = &'a Triangle>,
    distance: f64,
) -> (Vec<DVec3>, Vec<[u32; 3]>) {
    let mut grid = Grid {
        distance,
        vertices: Vec::new(),
        newest: FxHashMap::with_capacity_and_hasher(triangles.len() / 2, FxBuildHasher),
        older: Vec::new(),
        recent: vec![(DVec3::NAN, 0); RECENT],
    };
    let indices = triangles.map(|triangle| triangle.corners.map(|corner| grid.vertex_for(corner))).collect();
    (grid.vertices, indices)
}

fn has_area(corners: [DVec3; 3]) -> bool {
    let [a, b, c] = corners;
    normal_and_height(corners).1 > ZERO_HEIGHT * a.abs().max(b.abs()).max(c.abs()).max_element()
}

struct Grid {
    distance: f64,
    vertices: Vec<DVec3>,
    /// The head of each cell's linked list of vertices, by the cell's hash. Two cells may share one.
    newest: FxHashMap<u64, u32>,
    /// Each vertex's successor in that list.
    older: Vec<Option<u32>>,
    /// By their hashes.
    recent: Vec<(DVec3, u32)>,
}

impl Grid {
    fn vertex_for(&mut self, point: DVec3) -> u32 {
        let place = FxBuildHasher.hash_one(bytemuck::cast::<_, [u64; 3]>(point)) as usize % RECENT;
        if self.recent[place].0 != point {
            self.recent[place] = (point, self.search(point));
        }
        self.recent[place].1
    }

    /// A point moves only onto a vertex within reach, so a row of close points cannot collapse
    /// into one. It takes the oldest, not the nearest, so that equal points always agree.
    fn search(&mut self, point: DVec3) -> u32 {
        let low = self.cell(point - self.distance);
        let high = self.cell(point + self.distance);
        let mut oldest = None::<u32>;
        for x in low[0]..=high[0] {
            for y in low[1]..=high[1] {
                for z in low[2]..=high[2] {
                    let head = self.newest.get(&FxBuildHasher.hash_one([x, y, z])).copied();
                    oldest = std::iter::successors(head, |&vertex| self.older[vertex as usize])
                        .filter(|&vertex| self.vertices[vertex as usize].distance(point) <= self.distance)
                        .chain(oldest)
                        .min();
                }
            }
        }
        oldest.unwrap_or_else(|| {
            let vertex = self.vertices.len() as u32;
            let cell = self.cell(point);
            self.vertices.push(point);
            self.older.push(self.newest.insert(FxBuildHasher.hash_one(cell), vertex));
            vertex
        })
    }

    /// Rounding to nearest puts the popular coordinate zero in the middle of a cell.
    fn cell(&self, point: DVec3) -> [i64; 3] {
        (point / (CELL * self.distance) + 0.5 * point.signum()).as_i64vec3().to_array()
    }
}
