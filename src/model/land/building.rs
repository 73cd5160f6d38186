//! From a footprint, heights and a roof's shape to walls and a roof.
//!
//! A ridged roof is the lowest of a few planes, which are fitted to the rectangle round the
//! footprint. So it covers any footprint, courtyards and all.

use glam::{DVec2, DVec3};

use super::outline::{self, clip, fan, sides, signed_area};
use super::{Area, Building, Height, RoofShape};
use crate::model::mesh::{Face, Mesh};

/// The tangent of 30°, for a roof whose height is not given.
const PITCH: f64 = 0.577;

/// In metres: the most that such a roof rises.
const USUAL_RISE: f64 = 5.0;

/// In metres: the least that eaves stand over the highest ground, and the depth of a roof with no walls.
const HEADROOM: f64 = 2.0;
const SLAB: f64 = 0.3;

/// In m². Smaller pieces are left over from rounding.
const SLIVER: f64 = 1e-6;

/// A roof's slopes from ridge to eaves. Each is its height at the ridge and its fall to the eaves,
/// as shares of the rise.
const STRAIGHT: &[[f64; 2]] = &[[1.0, 1.0]];
const BROKEN: &[[f64; 2]] = &[[1.0, 0.5], [1.75, 1.75]];
const ARCHED: &[[f64; 2]] = &[[1.0, 0.268], [1.366, 1.0], [3.732, 3.732]];

/// Rings up a pointed roof: the share of the footprint's size, and of the rise.
const POINTED: &[[f64; 2]] = &[[1.0, 0.0], [0.0, 1.0]];
const DOMED: &[[f64; 2]] = &[[1.0, 0.0], [0.866, 0.5], [0.5, 0.866], [0.0, 1.0]];

/// Where a building stands in the scene.
pub(crate) struct Footing<'a> {
    pub rings: &'a [Vec<DVec2>],
    /// The z from which its heights count.
    pub base: f64,
    /// The z of the highest ground round it, and of the foot of its walls.
    pub highest: f64,
    pub foot: f64,
    /// Where its roof slopes down to, if the map says.
    pub downhill: Option<DVec2>,
}

/// A share of the rise, which is linear in the offset from the middle of the roof.
type Plane = (f64, DVec2);

/// The rectangle round a footprint.
struct Frame {
    middle: DVec2,
    ridge: DVec2,
    /// Half its length along the ridge, and half its width.
    half: DVec2,
}

impl Frame {
    fn along(ring: &[DVec2], ridge: DVec2) -> Self {
        let turned = ring.iter().map(|&point| ridge.with_y(-ridge.y).rotate(point - ring[0]));
        let area = Area::EMPTY.with(turned);
        Self { middle: ring[0] + ridge.rotate(area.at(DVec2::splat(0.5))), ridge, half: area.size() / 2.0 }
    }

    fn of(ring: &[DVec2], downhill: Option<DVec2>, is_across: bool) -> Self {
        if let Some(downhill) = downhill {
            return Self::along(ring, -downhill.perp());
        }
        let longest = sides(ring).map(|[a, b]| b - a).max_by(|a, b| a.length().total_cmp(&b.length()));
        let frame = Self::along(ring, longest.unwrap_or_default().normalize_or(DVec2::X));
        if (frame.half.x < frame.half.y) == is_across { frame } else { Self::along(ring, frame.ridge.perp()) }
    }

    fn planes(&self, shape: RoofShape) -> Vec<Plane> {
        let (along, across) = (self.ridge / self.half.y, self.ridge.perp() / self.half.y);
        let (flanks, ends): (_, &[_]) = match shape {
            RoofShape::Flat | RoofShape::Pyramidal | RoofShape::Dome => return vec![(0.0, DVec2::ZERO)],
            RoofShape::Skillion => return vec![(0.5, -0.5 * across)],
            RoofShape::Gabled => (STRAIGHT, &[]),
            RoofShape::HalfHipped => (STRAIGHT, &[[1.5, 1.0]]),
            RoofShape::Hipped => (STRAIGHT, STRAIGHT),
            RoofShape::Gambrel => (BROKEN, &[]),
            RoofShape::Mansard => (BROKEN, BROKEN),
            RoofShape::Round => (ARCHED, &[]),
        };
        let overhang = self.half.x / self.half.y - 1.0;
        let flanks = flanks.iter().map(|&[top, fall]| (top, fall * across));
        let ends = ends.iter().map(|&[top, fall]| (top + fall * overhang, fall * along));
        flanks.chain(ends).flat_map(|(top, slope)| [(top, slope), (top, -slope)]).collect()
    }
}

impl Building {
    /// The heights of the eaves and of the top.
    fn levels(&self, half_width: f64) -> [f64; 2] {
        let usual = match self.roof.shape {
            RoofShape::Flat => 0.0,
            RoofShape::Dome => half_width,
            _ => (PITCH * half_width).min(USUAL_RISE),
        };
        let given = self.roof.height.filter(|_| self.roof.shape != RoofShape::Flat);
        match self.height {
            Height::Storeys(eaves) if self.roof.shape == RoofShape::Flat => {
                [eaves + self.roof.height.unwrap_or(0.0); 2]
            }
            Height::Storeys(eaves) => [eaves, eaves + given.unwrap_or(usual)],
            Height::Given(top) | Height::Assumed(top) => {
                // A height that is only assumed gives way to a floor that is known.
                let top = if top > self.min_height { top } else { top + self.min_height };
                let room = top - self.min_height;
                [top - given.map_or(usual.min(room / 2.0), |rise| rise.min(room)), top]
            }
        }
    }

    /// Adds its faces, which look outwards. `surfaces` are those of the walls and the roof.
    pub fn build(&self, footing: &Footing, [wall, roof]: [u32; 2], mesh: &mut Mesh) {
        let mut rings = footing.rings.to_vec();
        for (index, ring) in rings.iter_mut().enumerate() {
            if (signed_area(ring) < 0.0) == (index == 0) {
                ring.reverse();
            }
        }
        let Some(plan) = outline::triangles(&rings) else { return };
        let frame = Frame::of(&rings[0], footing.downhill, self.roof.is_across);
        let [eaves, top] = self.levels(frame.half.y);
        let rise = top - eaves;
        let eaves = (footing.base + eaves).max(footing.highest + eaves.min(HEADROOM));
        let is_raised = self.is_open || self.min_height > 0.0;
        let bottom = match (self.is_open, is_raised) {
            (true, _) => eaves - SLAB,
            (_, true) => (footing.base + self.min_height).min(eaves),
            _ => footing.foot,
        };
        let mut add = |corners: &[DVec3], surface| {
            let has_area = |&[a, b, c]: &[DVec3; 3]| (b - a).cross(c - a).length() > 2.0 * SLIVER;
            mesh.faces.extend(fan(corners).filter(has_area).map(|corners| Face { corners, surface }));
        };

        let planes = frame.planes(self.roof.shape);
        let share = |(top, slope): Plane, point: DVec2| top + slope.dot(point - frame.middle);
        let on_roof = |point: DVec2| {
            let lowest = planes.iter().map(|&plane| share(plane, point)).fold(f64::INFINITY, f64::min);
            point.extend(eaves + rise * lowest.max(0.0))
        };
        let under = |ring: &[DVec2], own: Plane| {
            let others = planes.iter().filter(|&&other| other != own);
            others.fold(ring.to_vec(), |ring, &other| {
                clip(&ring, |point| share(other, point) - share(own, point))
            })
        };
        for [a, b] in rings.iter().flat_map(|ring| sides(ring)) {
            let mut tops = Vec::from_iter(planes.iter().flat_map(|&plane| under(&[a, b], plane)));
            tops.sort_by(|p, q| p.distance(b).total_cmp(&q.distance(b)));
            tops.dedup_by(|p, q| p.distance(*q) < 1e-6);
            let feet = [a.extend(bottom), b.extend(bottom)];
            add(&Vec::from_iter(feet.into_iter().chain(tops.into_iter().map(on_roof))), wall);
        }
        if is_raised {
            plan.iter().for_each(|&[a, b, c]| add(&[a, c, b].map(|point| point.extend(bottom)), wall));
        }
        let tiers = match self.roof.shape {
            RoofShape::Pyramidal if rings.len() == 1 => POINTED,
            RoofShape::Dome if rings.len() == 1 => DOMED,
            _ => {
                for (triangle, &plane) in
                    plan.iter().flat_map(|own| planes.iter().map(move |plane| (own, plane)))
                {
                    add(&Vec::from_iter(under(triangle, plane).into_iter().map(on_roof)), roof);
                }
                return;
            }
        };
        let weighted =
            plan.iter().map(|&[a, b, c]| signed_area(&[a, b, c]) * ((a + b + c) / 3.0 - frame.middle));
        let centre = frame.middle + weighted.sum::<DVec2>() / outline::area(&rings);
        let at = |point: DVec2, [size, up]: [f64; 2]| centre.lerp(point, size).extend(eaves + rise * up);
        for [a, b] in sides(&rings[0]) {
            for pair in tiers.windows(2) {
                add(&[at(a, pair[0]), at(b, pair[0]), at(b, pair[1]), at(a, pair[1])], roof);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::land::Roof;

    /// The volume above z = 0, and the sum of the faces' vector areas, of a building 10 m high with a roof of 4 m.
    fn measure(shape: RoofShape, rings: &[&[[f64; 2]]]) -> (f64, DVec3) {
        let place = |&point: &[f64; 2]| DVec2::from_angle(0.7).rotate(point.into()) + 4e6;
        let rings = Vec::from_iter(rings.iter().map(|ring| Vec::from_iter(ring.iter().map(place))));
        let building = Building {
            rings: Vec::new(),
            is_part: false,
            height: Height::Given(10.0),
            min_height: 0.0,
            is_open: false,
            roof: Roof { shape, height: Some(4.0), ..Roof::default() },
            materials: ["brick"; 2],
        };
        let mut mesh = Mesh::default();
        building.build(
            &Footing { rings: &rings, base: 0.0, highest: 0.0, foot: 0.0, downhill: None },
            [0, 1],
            &mut mesh,
        );
        mesh.faces.iter().fold((0.0, DVec3::ZERO), |(volume, sum), &Face { corners: [a, b, c], .. }| {
            let area = (b - a).cross(c - a) / 2.0;
            (volume + area.z * (a.z + b.z + c.z) / 3.0, sum + area)
        })
    }

    const BLOCK: &[[f64; 2]] = &[[0.0, 0.0], [0.0, 10.0], [20.0, 10.0], [20.0, 0.0]];

    #[test]
    fn roofs_hold_their_volumes_and_close_their_walls() {
        for (shape, roof) in [
            (RoofShape::Flat, 800.0),
            (RoofShape::Skillion, 400.0),
            (RoofShape::Gabled, 400.0),
            (RoofShape::Hipped, 200.0 + 400.0 / 3.0),
            (RoofShape::HalfHipped, 400.0 - 25.0 / 3.0),
            (RoofShape::Gambrel, 800.0 * 0.65),
            (RoofShape::Round, 800.0 * 0.75),
            (RoofShape::Pyramidal, 800.0 / 3.0),
        ] {
            let (volume, sum) = measure(shape, &[BLOCK]);
            assert!((volume - 1200.0 - roof).abs() < 0.05, "{shape:?}: {volume}");
            assert!(sum.distance(200.0 * DVec3::Z) < 1e-4, "{shape:?}: {sum}");
        }
    }

    #[test]
    fn a_courtyard_is_open_under_any_roof() {
        let yard: &[_] = &[[5.0, 3.0], [15.0, 3.0], [15.0, 7.0], [5.0, 7.0]];
        assert!((measure(RoofShape::Flat, &[BLOCK, yard]).0 - 1600.0).abs() < 1e-4);
        for shape in [RoofShape::Gabled, RoofShape::Mansard, RoofShape::Dome] {
            assert!(measure(shape, &[BLOCK, yard]).1.distance(160.0 * DVec3::Z) < 1e-4, "{shape:?}");
        }
    }
}
