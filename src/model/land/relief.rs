//! From a grid of heights to triangles, which are small only where the ground is uneven.
//!
//! Right triangles are halved along their longest sides. Each post holds the error of leaving it out,
//! or that of any post that depends on it, so neighbours split together and leave no cracks.

use glam::{DVec3, IVec2};

use super::Area;

/// Heights at the corners of a square grid of cells, row by row from the area's low corner.
pub(crate) struct Relief {
    pub area: Area,
    /// Along each side: a power of two.
    pub cells: i32,
    /// In metres. NaN is a void.
    pub heights: Vec<f32>,
}

impl Relief {
    fn index(&self, post: IVec2) -> usize {
        (post.y * (self.cells + 1) + post.x) as usize
    }

    /// Fills each void from the nearest heights along its row and column. False if there are none at all.
    pub fn fill_voids(&mut self) -> bool {
        let side = self.cells as usize + 1;
        // The second pass reaches the posts whose row and column were both empty.
        for _ in 0..2 {
            if !self.heights.iter().any(|height| height.is_nan()) {
                break;
            }
            let mut sums = vec![[0.0_f32; 2]; self.heights.len()];
            for (line, way) in (0..4).flat_map(|way| (0..side).map(move |line| (line, way))) {
                let mut last = None;
                for step in 0..side {
                    let along = if way % 2 == 0 { step } else { side - 1 - step };
                    let index = if way < 2 { line * side + along } else { along * side + line };
                    match (self.heights[index], last) {
                        (height, _) if !height.is_nan() => last = Some((step, height)),
                        (_, Some((at, height))) => {
                            let weight = 1.0 / (step - at) as f32;
                            sums[index] = [sums[index][0] + weight * height, sums[index][1] + weight];
                        }
                        _ => {}
                    }
                }
            }
            let voids = self.heights.iter_mut().zip(sums).filter(|(height, _)| height.is_nan());
            voids.for_each(|(height, [sum, weight])| *height = sum / weight);
        }
        !self.heights[0].is_nan()
    }

    fn errors(&self) -> Vec<f32> {
        let mut errors = vec![0.0_f32; self.heights.len()];
        let inside = |post: &IVec2| post.min_element() >= 0 && post.max_element() <= self.cells;
        let mut settle = |post: IVec2, arm: IVec2, children: &[IVec2]| {
            let [here, a, b] = [post, post - arm, post + arm].map(|post| self.heights[self.index(post)]);
            let children = children.iter().flat_map(|&step| [post + step, post - step]).filter(inside);
            errors[self.index(post)] =
                children.map(|child| errors[self.index(child)]).fold((here - a.midpoint(b)).abs(), f32::max);
        };
        for half in (0..self.cells.ilog2()).map(|level| 1 << level) {
            let count = self.cells / half;
            let posts = || (0..=count).flat_map(|y| (0..=count).map(move |x| IVec2::new(x, y)));
            let centres = [IVec2::splat(half / 2), IVec2::new(half / 2, -half / 2)];
            for post in posts().filter(|post| post.element_sum() % 2 == 1) {
                settle(post * half, post % 2 * half, &centres);
            }
            for post in posts().filter(|post| post % 2 == IVec2::ONE) {
                let arm = IVec2::new(half, if (post / 2).element_sum() % 2 == 0 { half } else { -half });
                settle(post * half, arm, &[IVec2::X * half, IVec2::Y * half]);
            }
        }
        errors
    }

    /// Anticlockwise triangles, and the error in metres that they allow: `tolerance`, unless that would
    /// take more than `most`.
    pub fn triangles(&self, tolerance: f32, most: usize) -> (Vec<[DVec3; 3]>, f32) {
        let errors = self.errors();
        let mut large = Vec::from_iter(errors.iter().copied().filter(|&error| error > tolerance));
        // Each post adds two triangles.
        let posts = most / 2 - 1;
        let tolerance = if large.len() > posts {
            *large.select_nth_unstable_by(posts, |a, b| b.total_cmp(a)).1
        } else {
            tolerance
        };
        let corner = |post: IVec2| {
            self.area
                .at(post.as_dvec2() / f64::from(self.cells))
                .extend(self.heights[self.index(post)].into())
        };
        let [a, b, c, d] = [IVec2::ZERO, IVec2::X, IVec2::ONE, IVec2::Y].map(|post| post * self.cells);
        let (mut waiting, mut triangles) = (vec![[c, a, b], [a, c, d]], Vec::new());
        while let Some([a, b, apex]) = waiting.pop() {
            let middle = (a + b) / 2;
            if (a + b) % 2 == IVec2::ZERO && errors[self.index(middle)] > tolerance {
                waiting.extend([[apex, a, middle], [b, apex, middle]]);
            } else {
                triangles.push([a, b, apex].map(corner));
            }
        }
        (triangles, tolerance)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use glam::DVec2;

    use super::*;
    use crate::model::land::outline::sides;

    fn relief(height: impl Fn(f32, f32) -> f32) -> Relief {
        let heights = (0..65 * 65).map(|index| height((index % 65) as f32, (index / 65) as f32)).collect();
        Relief { area: Area { low: DVec2::ZERO, high: DVec2::splat(64.0) }, cells: 64, heights }
    }

    #[test]
    fn a_void_in_a_slope_is_filled_level_with_it() {
        let is_void = |x: f32, y: f32| (10.0..30.0).contains(&x) && (20.0..25.0).contains(&y);
        let mut slope = relief(|x, y| if is_void(x, y) { f32::NAN } else { x + 2.0 * y });
        assert!(slope.fill_voids());
        assert_eq!(slope.triangles(0.01, 1000).0.len(), 2);
        assert!(!relief(|_, _| f32::NAN).fill_voids());
    }

    #[test]
    fn hills_keep_to_the_budget_with_no_cracks() {
        let hills = |x: f32, y: f32| 20.0 * (0.2 * x).sin() * (0.001 * y * y).cos();
        for most in [100, 1000, 100_000] {
            let (triangles, error) = relief(hills).triangles(0.25, most);
            assert!(triangles.len() <= most && (error == 0.25) == (most == 100_000));
            let flat = triangles.iter().map(|corners| corners.map(|corner| corner.truncate().as_ivec2()));
            let all = HashSet::<_>::from_iter(flat.flat_map(|corners| Vec::from_iter(sides(&corners))));
            let on_rim = |a: IVec2, b: IVec2| (a.cmpeq(b) & (a % 64).cmpeq(IVec2::ZERO)).any();
            assert!(all.iter().all(|&[a, b]| all.contains(&[b, a]) || on_rim(a, b)));
            for centre in triangles.iter().map(|[a, b, c]| ((a + b + c) / 3.0).as_vec3()) {
                assert!((centre.z - hills(centre.x, centre.y)).abs() <= 2.0 * error);
            }
        }
    }
}
