//! Draws the azimuth at which a ray leaves an edge, on its Keller cone.

use std::f32::consts::{PI, TAU};

use glam::Vec2;

use super::guide::lookup::{ENTRY_BOUNDS, FAN_SLICES};
use crate::geometry::records::Wedge;
use crate::math::NONE;

constants! {
    /// The share of each boundary's lobe. Maps are read in dB, so most go to weak directions.
    LOBE_SHARE: f32 = 0.04;
    GUIDED_SHARE: f32 = 1.0 - 2.0 * LOBE_SHARE;
}

/// A mixture: a lobe on each face's shadow or reflection boundary, where |D|² peaks, and the
/// guide's slices of all the azimuths, which are equally likely.
pub(crate) struct Fan<'a> {
    bounds: &'a [f32],
    domain: Vec2,
    boundaries: [f32; 2],
    width: f32,
}

pub(crate) struct Leaving {
    /// It may lie outside the wedge's range, and then sends no ray.
    pub azimuth: f32,
    /// The same, from 0 to 1 over the domain.
    pub place: f32,
    pub density: f32,
}

impl Wedge {
    /// The azimuths that hold `fan_range` for any source.
    pub fn fan_domain(&self) -> Vec2 {
        let first = if self.partners.x == NONE { 0.0 } else { (self.angle - TAU).min(0.0) };
        Vec2::new(first, if self.partners.y == NONE { self.angle } else { self.angle.max(TAU) })
    }
}

impl<'a> Fan<'a> {
    /// `incidence` is φ′, and `width` the lobes' half width.
    pub fn new(wedge: &Wedge, guide_entry: &'a [f32], incidence: f32, width: f32) -> Self {
        Self {
            bounds: &guide_entry[ENTRY_BOUNDS as usize..][..=FAN_SLICES as usize],
            domain: wedge.fan_domain(),
            boundaries: [(PI - incidence).abs(), wedge.angle - (PI - wedge.angle + incidence).abs()],
            width,
        }
    }

    pub fn sample(&self, draw: f32) -> Leaving {
        let (bounds, extent) = (self.bounds, self.domain.y - self.domain.x);
        let (place, slice) = if draw < GUIDED_SHARE {
            let scaled = draw / GUIDED_SHARE * FAN_SLICES as f32;
            let slice = (scaled as u32).min(FAN_SLICES - 1) as usize;
            (bounds[slice] + (scaled - slice as f32) * (bounds[slice + 1] - bounds[slice]), slice)
        } else {
            let scaled = (draw - GUIDED_SHARE) / LOBE_SHARE;
            let lobe = usize::from(scaled >= 1.0);
            let centred = 2.0 * (scaled - lobe as f32) - 1.0;
            let azimuth = self.boundaries[lobe] + self.width * centred / (1.0 - centred.abs()).max(1e-9);
            let place = (azimuth - self.domain.x) / extent;
            (place, bounds[1..FAN_SLICES as usize].partition_point(|&bound| bound <= place))
        };
        let azimuth = self.domain.x + place * extent;
        let lobe = |boundary: f32| 0.5 * self.width / ((azimuth - boundary).abs() + self.width).powi(2);
        let span = FAN_SLICES as f32 * extent * (bounds[slice + 1] - bounds[slice]).max(1e-12);
        let density =
            LOBE_SHARE * (lobe(self.boundaries[0]) + lobe(self.boundaries[1])) + GUIDED_SHARE / span;
        Leaving { azimuth, place, density }
    }
}
