//! From woods and trees to the prisms that their foliage fills.

use glam::{DVec2, DVec3};

use super::outline::{self, clip, fan, signed_area};
use super::{Area, Plants};

/// A crown takes this share of its tree's height.
const CROWN_SHARE: f64 = 2.0 / 3.0;

/// In metres: how far a wood reaches under its corners, for the hollows between them.
const HOLLOW: f64 = 10.0;

/// An upright prism of foliage.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Stand {
    /// Anticlockwise from above.
    pub top: [DVec3; 3],
    /// How far down it reaches, in metres.
    pub depth: f64,
}

impl Plants {
    /// Its stands within `area`, on ground at z = 0. `rings` are its own, in the scene. A wood is cut
    /// into squares of `step`, so that it can follow the ground.
    pub fn stands(&self, rings: &[Vec<DVec2>], area: Area, step: f64) -> Vec<Stand> {
        let (pieces, depth) = match self.crown {
            None => (
                Vec::from_iter(outline::triangles(rings).into_iter().flatten().map(Vec::from)),
                self.height + HOLLOW,
            ),
            Some(width) => (crowns(&rings[0], width), CROWN_SHARE * self.height),
        };
        let strips = |axis: usize| {
            move |piece: Vec<DVec2>| {
                let Area { low, high } = Area::EMPTY.with(piece.iter().copied()).within(area);
                let count = if low[axis] < high[axis] {
                    ((high[axis] - low[axis]) / step).ceil() as usize
                } else {
                    0
                };
                (0..count).map(move |index| {
                    let start = low[axis] + index as f64 * step;
                    let end = high[axis].min(start + step);
                    clip(&clip(&piece, |point| point[axis] - start), |point| end - point[axis])
                })
            }
        };
        let cells = pieces.into_iter().flat_map(strips(0)).flat_map(strips(1));
        let triangles =
            cells.flat_map(|cell| Vec::from_iter(fan(&cell))).filter(|corners| signed_area(corners) > 1e-4);
        triangles
            .map(|corners| Stand { top: corners.map(|corner| corner.extend(self.height)), depth })
            .collect()
    }
}

/// Anticlockwise: a square as large as each round crown, or a strip along each part of a row.
fn crowns(trunks: &[DVec2], width: f64) -> Vec<Vec<DVec2>> {
    let rectangle = |from: DVec2, to: DVec2, half: f64| {
        let along = half * (to - from).normalize_or(DVec2::X);
        vec![
            from - along - along.perp(),
            to + along - along.perp(),
            to + along + along.perp(),
            from - along + along.perp(),
        ]
    };
    match trunks {
        &[only] => vec![rectangle(only, only, width * std::f64::consts::PI.sqrt() / 4.0)],
        row => row.windows(2).map(|pair| rectangle(pair[0], pair[1], width / 2.0)).collect(),
    }
}

#[cfg(test)]
mod tests {
    use glam::dvec2;

    use super::*;

    #[test]
    fn stands_cover_the_plants_within_the_area() {
        let area = Area { low: DVec2::splat(-50.0), high: DVec2::splat(150.0) };
        let covered = |crown, ring: &[DVec2]| {
            let stands =
                Plants { rings: Vec::new(), height: 9.0, crown }.stands(&[ring.to_vec()], area, 30.0);
            stands.iter().map(|stand| signed_area(&stand.top.map(DVec3::truncate))).sum::<f64>()
        };
        let wood = [dvec2(0.0, 0.0), dvec2(0.0, 100.0), dvec2(200.0, 100.0), dvec2(200.0, 0.0)];
        assert!((covered(None, &wood) - 15_000.0).abs() < 1e-3);
        assert!((covered(Some(4.0), &wood[..2]) - 416.0).abs() < 1e-3);
        assert!((covered(Some(4.0), &wood[..1]) - 4.0 * std::f64::consts::PI).abs() < 1e-3);
    }
}
