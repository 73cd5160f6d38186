//! Links edges that face each other across a flat face, so that a wave can run over both.

use std::f32::consts::PI;

use rayon::prelude::*;

use super::records::Wedge;
use crate::math::NONE;

/// The cosine of the greatest angle between two edges that count as parallel: about 5°.
const PARALLEL: f32 = 0.996;

/// A facet with more edges than this is a floor plan, not the top of a wall; its edges stay single.
const MOST_SIDES: usize = 256;

/// An edge that turns by more than this, in radians, is a corner however short its faces are.
const ROUND_TURN: f32 = 0.9;

/// Up to this τ √(k d / 2), for a turn τ after a face of width d, a polygon and the curve through
/// its corners shed waves at the same rate to within 2 dB a corner.
const ROUND_LIMIT: f32 = 2.5;

/// Sets each wedge's `partners` and `fock`.
pub(crate) fn link(wedges: &mut [Wedge], wavenumber: f32) {
    // Each side's facet, and its wedge times 2 plus which side it is.
    let mut sides = Vec::with_capacity(2 * wedges.len());
    for (index, wedge) in (0..).zip(wedges.iter_mut()) {
        wedge.partners = glam::UVec2::splat(NONE);
        // The two faces of a sheet are one, and its rims are linked by rays alone.
        if !wedge.is_sheet() {
            sides.extend([(wedge.facets.x, 2 * index), (wedge.facets.y, 2 * index + 1)]);
        }
    }
    sides.par_sort_unstable();
    let partner = |facet: &[(u32, u32)], own: u32| {
        let candidates = facet.iter().filter_map(|&(_, other)| Some((facing(wedges, own, other)?, other)));
        candidates.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, best)| (own, best))
    };
    let links: Vec<_> = (sides.par_chunk_by(|a, b| a.0 == b.0).filter(|facet| facet.len() <= MOST_SIDES))
        .flat_map_iter(|facet| facet.iter().filter_map(move |&(_, own)| partner(facet, own)))
        .collect();
    for (own, best) in links {
        wedges[own as usize / 2].partners[own as usize % 2] = best;
    }

    for index in 0..wedges.len() {
        let wedge = wedges[index];
        let turn = wedge.angle - PI;
        let gentle = |&side: &usize| {
            wedge.partners[side] != NONE && wedges[wedge.partners[side] as usize / 2].angle - PI < ROUND_TURN
        };
        let middle = wedge.at(0.5 * wedge.span.element_sum());
        let widths = (0..2)
            .filter(gentle)
            .map(|side| wedges[wedge.partners[side] as usize / 2].nearest(middle).distance(middle));
        if let Some(width) = widths.reduce(f32::min)
            && turn < ROUND_TURN
            && turn * (0.5 * wavenumber * width).sqrt() < ROUND_LIMIT
        {
            wedges[index].fock = (0.5 * wavenumber * width / turn).cbrt();
        }
    }
}

/// If the second side bounds the first one's face from the far end: how poorly, for comparing.
fn facing(wedges: &[Wedge], own: u32, other: u32) -> Option<f32> {
    let (wedge, side) = (&wedges[own as usize / 2], own as usize % 2);
    let (partner, far_side) = (&wedges[other as usize / 2], other as usize % 2);
    if wedge.direction.dot(partner.direction).abs() < PARALLEL
        || wedge.tangent(side).dot(partner.tangent(far_side)) > 0.0
        || wedge.normal(side).dot(partner.normal(far_side)) < 0.0
    {
        return None;
    }
    let [a, b] = partner.span.to_array().map(|end| (partner.at(end) - wedge.anchor).dot(wedge.direction));
    let (from, to) = (a.min(b).max(wedge.span.x), a.max(b).min(wedge.span.y));
    let point = wedge.at(0.5 * (from + to));
    let width = (partner.nearest(point) - point).dot(wedge.tangent(side));
    (to > from && width > 0.0).then(|| width / (to - from).powi(2))
}
