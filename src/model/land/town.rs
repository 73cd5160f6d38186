//! How a map's buildings stand on the ground, and which outlines give way to their parts.

use glam::DVec2;

use super::outline::{self, encloses};
use super::{Area, Building, Footing};

/// An outline whose parts cover this share of it is only a label for them.
const REPLACED: f64 = 0.5;

/// In metres: how far walls reach into uneven ground, for the hollows between their corners.
const FOUNDATION: f64 = 2.0;

/// A building in the scene's coordinates.
pub(crate) struct Lot<'a> {
    pub building: &'a Building,
    pub rings: Vec<Vec<DVec2>>,
    /// The z of the lowest and the highest ground at its corners.
    pub ground: [f64; 2],
    pub downhill: Option<DVec2>,
}

/// For each lot, or None if its parts replace it. The parts of one building share their base.
pub(crate) fn footings<'a>(lots: &'a [Lot], is_flat: bool) -> Vec<Option<Footing<'a>>> {
    let footing = |lot: &'a Lot| {
        let [base, highest] = lot.ground;
        let foot = if is_flat { base } else { base - FOUNDATION };
        Some(Footing { rings: &lot.rings, base, highest, foot, downhill: lot.downhill })
    };
    let mut footings = Vec::from_iter(lots.iter().map(footing));
    let inside = |lot: &Lot| {
        let [a, b, c] = *outline::triangles(&lot.rings)?
            .iter()
            .max_by(|a, b| outline::signed_area(*a).total_cmp(&outline::signed_area(*b)))?;
        Some((a + b + c) / 3.0)
    };
    let parts = lots.iter().enumerate().filter(|(_, lot)| lot.building.is_part);
    let mut parts = Vec::from_iter(parts.filter_map(|(index, lot)| Some((inside(lot)?, index))));
    parts.sort_by(|a, b| a.0.x.total_cmp(&b.0.x));
    for (index, whole) in lots.iter().enumerate().filter(|(_, lot)| !lot.building.is_part) {
        let area = Area::EMPTY.with(whole.rings[0].iter().copied());
        let beside = parts[parts.partition_point(|part| part.0.x < area.low.x)..]
            .iter()
            .take_while(|part| part.0.x <= area.high.x);
        let is_within =
            |point| area.holds(point) && whole.rings.iter().filter(|ring| encloses(ring, point)).count() == 1;
        let mut covered = 0.0;
        for &(_, part) in beside.filter(|part| is_within(part.0)) {
            covered += outline::area(&lots[part].rings);
            footings[part].iter_mut().for_each(|footing| footing.base = whole.ground[0]);
        }
        if covered >= REPLACED * outline::area(&whole.rings) {
            footings[index] = None;
        }
    }
    footings
}
