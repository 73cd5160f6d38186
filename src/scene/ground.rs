//! The height of the ground, in a model that does not say which of its faces are ground.
//!
//! Faces that are not walls join into sheets. The largest sheet is ground, and so is any that comes
//! down to the lowest surface somewhere, as a hill does and a roof does not. The highest ground
//! wins, which passes over foundations and the underside of a solid terrain.

use std::collections::HashMap;

use glam::{DVec2, DVec3, UVec2};

/// A face whose normal has a smaller z is a wall: it is steeper than 84 degrees.
const WALL_COSINE: f64 = 0.1;

/// In metres: more than a kerb or a road that floats over its terrain, and less than any roof.
const TOUCHING: f64 = 1.0;

/// As a share of a triangle, how far outside it a point still counts, so that seams have no gaps.
const SEAM: f64 = 1e-9;

pub(crate) struct Ground(Vec<[DVec3; 3]>);

impl Ground {
    /// All of a model that holds nothing but ground.
    pub fn of_terrain(triangles: impl Iterator<Item = [DVec3; 3]>) -> Self {
        Self(triangles.filter(|&corners| normal(corners).z != 0.0).collect())
    }

    pub fn of_scene(triangles: impl Iterator<Item = [DVec3; 3]>) -> Self {
        let triangles = Vec::from_iter(triangles);
        Self(ground_sheets(&triangles).into_iter().map(|(place, _)| triangles[place]).collect())
    }

    /// The ground's z at each point that has some.
    pub fn heights(&self, points: &[DVec2]) -> Vec<Option<f64>> {
        let mut heights = vec![None; points.len()];
        self.over(points, |index, z| {
            heights[index] = Some(heights[index].map_or(z, |other: f64| other.max(z)))
        });
        heights
    }

    /// Calls `found` with a point's index and the z of each triangle over or under it.
    fn over(&self, points: &[DVec2], mut found: impl FnMut(usize, f64)) {
        // The points are sorted into buckets, so that a triangle meets only those near it.
        let low = points.iter().fold(DVec2::INFINITY, |low, &point| low.min(point));
        let high = points.iter().fold(DVec2::NEG_INFINITY, |high, &point| high.max(point));
        let side = points.len().isqrt().max(1) as u32;
        let scale = f64::from(side) / (high - low).max(DVec2::splat(1e-9));
        let bucket = |point: DVec2| ((point - low) * scale).as_uvec2().min(UVec2::splat(side - 1));
        let key = |bucket: UVec2| bucket.y * side + bucket.x;
        let mut sorted =
            Vec::from_iter(points.iter().enumerate().map(|(index, &point)| (key(bucket(point)), index)));
        sorted.sort_unstable();

        for &[a, b, c] in &self.0 {
            let (u, v) = ((b - a).truncate(), (c - a).truncate());
            let margin = SEAM * (u.abs() + v.abs());
            let (first, last) =
                (bucket(a.min(b).min(c).truncate() - margin), bucket(a.max(b).max(c).truncate() + margin));
            for row in first.y..=last.y {
                let start = sorted.partition_point(|entry| entry.0 < key(first.with_y(row)));
                for &(_, index) in sorted[start..].iter().take_while(|entry| entry.0 <= key(last.with_y(row)))
                {
                    let offset = points[index] - a.truncate();
                    let shares = DVec2::new(offset.perp_dot(v), u.perp_dot(offset)) / u.perp_dot(v);
                    if shares.min_element() >= -SEAM && shares.element_sum() <= 1.0 + SEAM {
                        found(index, a.z + shares.x * (b.z - a.z) + shares.y * (c.z - a.z));
                    }
                }
            }
        }
    }
}

/// The place of each triangle that is ground, and a number for its sheet.
pub(crate) fn ground_sheets(triangles: &[[DVec3; 3]]) -> Vec<(usize, usize)> {
    let is_level = |&(_, corners): &(usize, [DVec3; 3])| {
        normal(corners).z.abs() > WALL_COSINE * normal(corners).length()
    };
    let (places, level): (Vec<_>, _) = triangles.iter().copied().enumerate().filter(is_level).unzip();
    let all = Ground(level);
    let sheets = sheets(&all.0);

    let mut lowest = vec![f64::INFINITY; 3 * all.0.len()];
    let corners = all.0.as_flattened();
    all.over(&Vec::from_iter(corners.iter().map(|corner| corner.truncate())), |index, z| {
        lowest[index] = lowest[index].min(z)
    });
    let (mut is_ground, mut areas) = (vec![false; sheets.len()], vec![0.0; sheets.len()]);
    for (index, corner) in corners.iter().enumerate() {
        is_ground[sheets[index / 3]] |= corner.z - lowest[index] < TOUCHING;
    }
    sheets.iter().zip(&all.0).for_each(|(&sheet, &corners)| areas[sheet] += normal(corners).length());
    // A flat roof is as large as its building's floor, and must not win by rounding.
    let largest = |ground: bool| {
        let sheets = (0..areas.len()).filter(|&sheet| is_ground[sheet] == ground);
        sheets.map(|sheet| (areas[sheet], sheet)).fold((0.0, 0), |a, b| if b.0 > a.0 { b } else { a })
    };
    let (raised, low) = (largest(false), largest(true));
    if raised.0 > low.0 * (1.0 + 1e-6) {
        is_ground[raised.1] = true;
    }
    places.into_iter().zip(sheets).filter(|&(_, sheet)| is_ground[sheet]).collect()
}

/// As long as twice the area.
fn normal([a, b, c]: [DVec3; 3]) -> DVec3 {
    (b - a).cross(c - a)
}

/// For each triangle, one that stands for all that it is joined to by shared corners.
fn sheets(triangles: &[[DVec3; 3]]) -> Vec<usize> {
    fn root(parents: &mut [usize], mut index: usize) -> usize {
        while parents[index] != index {
            parents[index] = parents[parents[index]];
            index = parents[index];
        }
        index
    }
    let (mut parents, mut owners) = (Vec::from_iter(0..triangles.len()), HashMap::new());
    for (index, corner) in triangles.as_flattened().iter().enumerate() {
        let owner = *owners.entry((*corner + 0.0).to_array().map(f64::to_bits)).or_insert(index / 3);
        let (own, other) = (root(&mut parents, index / 3), root(&mut parents, owner));
        parents[own] = other;
    }
    (0..triangles.len()).map(|index| root(&mut parents, index)).collect()
}

#[cfg(test)]
mod tests {
    use glam::{dvec2, dvec3};

    use super::*;

    /// A square at `z` whose middle is raised by `rise`.
    fn tent(x: f64, half: f64, z: f64, rise: f64) -> [[DVec3; 3]; 4] {
        let rim =
            [(-half, -half), (half, -half), (half, half), (-half, half)].map(|(u, v)| dvec3(x + u, v, z));
        [0, 1, 2, 3].map(|side| [rim[side], rim[(side + 1) % 4], dvec3(x, 0.0, z + rise)])
    }

    fn heights<const N: usize>(sheets: &[[[DVec3; 3]; 4]], along: [f64; N]) -> Vec<Option<f64>> {
        Ground::of_scene(sheets.as_flattened().iter().copied()).heights(&along.map(|x| dvec2(x, 0.0)))
    }

    #[test]
    fn hills_are_ground_and_roofs_and_foundations_are_not() {
        let (plain, hill) = (tent(0.0, 100.0, 5.0, 0.0), tent(50.0, 20.0, 5.0, 30.0));
        let (roof, foundation) = (tent(-50.0, 8.0, 12.0, 3.0), tent(-50.0, 8.0, -4.0, 0.0));
        let found = heights(&[roof, foundation, hill, plain], [-50.0, 0.0, 50.0, 60.0, 100.0, 101.0]);
        assert_eq!(found, [Some(5.0), Some(5.0), Some(35.0), Some(20.0), Some(5.0), None]);
    }

    #[test]
    fn a_solid_terrain_gives_its_top_and_a_lone_building_its_floor() {
        let base = tent(0.0, 100.0, 0.0, 0.0);
        assert_eq!(heights(&[base, tent(0.0, 100.0, 20.0, 10.0)], [0.0]), [Some(30.0)]);
        assert_eq!(heights(&[base, tent(0.0, 100.0, 20.0, 0.0)], [0.0]), [Some(0.0)]);
        assert_eq!(heights(&[], [0.0]), [None]);
    }
}
