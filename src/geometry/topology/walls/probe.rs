//! Finds the triangles that a line crosses, and those that lie near another, in f64.

use glam::DVec3;

use super::super::geometry::{Line, normal_and_height};
use super::super::search::Index;
use super::span;

pub(crate) struct Probe {
    pub corners: Vec<[DVec3; 3]>,
    index: Index,
}

impl Probe {
    pub fn new(corners: Vec<[DVec3; 3]>) -> Self {
        Self { index: Index::new(corners.len(), |item| corners[item]), corners }
    }

    /// How far from `from` the line to `to` meets each triangle that it crosses, nearest first.
    pub fn crossings(&self, from: DVec3, to: DVec3) -> Vec<(f64, usize)> {
        let (line, mut found) = (Line::new(from, to), Vec::new());
        self.index.near(&line, [false; 2], 0.0, |item| {
            let corners = self.corners[item as usize];
            let [a, b, c] = corners.map(|corner| corner - from);
            let turns =
                [(a, b), (b, c), (c, a)].map(|(start, end)| line.direction.dot(start.cross(end - start)));
            let distance = span(corners).dot(a) / span(corners).dot(line.direction);
            if (turns.iter().all(|&turn| turn >= 0.0) || turns.iter().all(|&turn| turn <= 0.0))
                && (0.0..=line.length).contains(&distance)
            {
                found.push((distance, item as usize));
            }
        });
        found.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        found
    }

    /// Visits every triangle within `reach` of this one along its normal, and some others.
    pub(super) fn facing(&self, corners: [DVec3; 3], reach: f64, visit: impl FnMut(u32)) {
        let ([a, b, c], (normal, height)) = (corners, normal_and_height(corners));
        let sides = [(a, b), (b, c), (c, a)].map(|(from, to)| Line::new(from, to));
        let longest = sides.into_iter().max_by(|a, b| a.length.total_cmp(&b.length)).expect("it has sides");
        // The prism is searched along whichever way it is longer.
        if longest.length > reach {
            self.index.near(&longest, [false; 2], height + reach, visit);
        } else {
            let middle = longest.start.midpoint(longest.end);
            let axis = Line::new(middle - reach * normal, middle + reach * normal);
            self.index.near(&axis, [false; 2], longest.length, visit);
        }
    }
}
