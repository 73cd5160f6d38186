//! Finds the edges that cut a beam, and the portions into which they cut it.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use glam::{DVec2, DVec3};

use super::beam::{Beam, Portion};
use super::paraxial::Window;
use super::parts::Surface;
use super::screen::{Band, Side};
use super::source::Source;

/// A piece of a surface's outline within a beam's envelope, in the beam's own coordinates.
pub(super) struct Piece {
    pub surface: usize,
    pub ends: [DVec3; 2],
}

impl Piece {
    pub fn depth(&self) -> f64 {
        self.ends[0].z.min(self.ends[1].z)
    }

    /// Its point nearest the axis.
    pub fn nearest(&self) -> DVec3 {
        let [a, b] = self.ends;
        let along = (b - a).truncate();
        a.lerp(b, (-a.truncate().dot(along) / along.length_squared().max(1e-300)).clamp(0.0, 1.0))
    }

    /// How much of the beam's diffraction it may cause, against other pieces.
    pub fn weight(&self, beam: &Beam) -> f64 {
        let (point, [a, b]) = (self.nearest(), self.ends);
        let core = beam.core(point.z);
        let length = ((b - a).truncate() / core).length().clamp(1e-9, 2.0);
        length / (0.1 + (point.truncate() / core).length_squared()).powi(2)
    }
}

/// Looks along a beam for what lies on all of `sides`.
pub(super) struct Sight<'a> {
    pub beam: &'a Beam,
    pub source: &'a Source,
    pub sides: &'a [Side],
}

impl Sight<'_> {
    fn envelope(&self, depths: [f64; 2]) -> Window {
        let [first, second] = depths.map(|depth| self.beam.envelope(self.source, depth));
        first.with(&second)
    }

    pub fn may_see(&self, surface: &Surface) -> bool {
        let (center, radius) = (self.beam.axis.local(surface.center), surface.radius);
        let bounds = Window::holding([center.truncate()]).grown(DVec2::splat(radius));
        self.sides.iter().all(|side| side.height(surface.center) >= -radius)
            && !self.envelope([center.z - radius, center.z + radius]).within(&bounds).is_empty()
    }

    pub fn piece(&self, surface: usize, mut ends: [DVec3; 2]) -> Option<Piece> {
        for side in self.sides {
            ends = part(ends, ends.map(|end| side.height(end)))?;
        }
        ends = ends.map(|end| self.beam.axis.local(end));
        // Each cut narrows the depths, and so the envelope over them.
        for _ in 0..4 {
            let window = self.envelope(ends.map(|end| end.z));
            for axis in 0..2 {
                ends = part(ends, ends.map(|end| end[axis] - window.low[axis]))?;
                ends = part(ends, ends.map(|end| window.high[axis] - end[axis]))?;
            }
        }
        // Every source is round, and does not reach its window's corners.
        let half = 0.5 * self.envelope(ends.map(|end| end.z)).size();
        let scaled = Piece { surface, ends: ends.map(|end| end / half.extend(1.0)) };
        let is_beside = self.beam.station.is_whole() && scaled.nearest().truncate().length() > 1.0;
        (!is_beside).then_some(Piece { surface, ends })
    }

    /// Those of its outline, and of its silhouette.
    pub fn pieces(&self, index: usize, surface: &Surface) -> Vec<Piece> {
        let direction = self.beam.axis.direction;
        let counts = |[a, b]: [DVec3; 2]| (a.dot(direction) > 0.0) != (b.dot(direction) > 0.0);
        let edges = surface.edges.iter().filter(|edge| edge.between.is_none_or(counts));
        edges.filter_map(|edge| self.piece(index, edge.ends)).collect()
    }

    /// Those along which it crosses a plane.
    pub fn sections(&self, index: usize, surface: &Surface, plane: &Side) -> Vec<Piece> {
        let section = |corners: [DVec3; 3]| {
            let sides = [0, 1, 2]
                .map(|side| [corners[side], corners[(side + 1) % 3]])
                .map(|ends| (ends, ends.map(|end| plane.height(end))));
            let crossed = sides.into_iter().filter(|(_, [a, b])| (*a > 0.0) != (*b > 0.0));
            let mut points = crossed.map(|([from, to], [a, b])| from.lerp(to, a / (a - b)));
            self.piece(index, [points.next()?, points.next()?])
        };
        surface.facets.iter().filter_map(|facet| section(facet.corners)).collect()
    }
}

/// The window, at a depth, in which a beam is about to be seen.
pub(super) struct View {
    pub depth: f64,
    pub window: Window,
}

impl View {
    /// The depth at which to cut a beam by pieces that lie at many, as those of Lloyd's mirror do; and the error in
    /// its amplitude that is left. A piece cut at another's depth has fringes of the wrong width. None if all
    /// depths are much alike.
    pub fn best_depth(&self, beam: &Beam, pieces: &[&Piece], wavelength: f64) -> Option<(f64, f64)> {
        // Lengths across the beam are in its own width, so that its rays keep their places.
        let (last, width) = (beam.core(self.depth), |depth: f64| beam.core(depth).max_element());
        let zone = |depth: f64| {
            (0.5 * wavelength * (self.depth - depth).max(wavelength) / (width(depth) * last.max_element()))
                .sqrt()
        };
        let (low, high) = (self.window.low / last, self.window.high / last);
        let measure = |piece: &&Piece| {
            let middle = low.midpoint(high);
            let ends = piece.ends.map(|end| (end.truncate() / beam.core(end.z) - middle).extend(end.z));
            let point = Piece { ends, ..**piece }.nearest();
            let gap = (point.truncate().abs() - 0.5 * (high - low)).max(DVec2::ZERO).length();
            let length =
                (ends[1] - ends[0]).truncate().length() / (zone(point.z) + point.truncate().length());
            (point.z, gap, length.min(1.0))
        };
        let edges = Vec::from_iter(pieces.iter().map(measure));
        let [near, far] =
            edges.iter().fold([f64::MAX, f64::MIN], |[a, b], edge| [a.min(edge.0), b.max(edge.0)]);
        if (zone(near) / zone(far)).ln().abs() < 0.2 {
            return None;
        }
        let error = |depth: f64| {
            let own = |&(own, gap, length): &(f64, f64, f64)| {
                let [right, taken] = [own, depth].map(|depth| gap / zone(depth));
                // A knife edge's wave has the size 0.225 / ν and the phase πν² / 2.
                let mismatch = (zone(own) / zone(depth)).ln().abs() * (0.5 + PI * right * taken);
                length * mismatch.min(1.0) * (0.225 / (right + 0.9) + 0.225 / (taken + 0.9))
            };
            edges.iter().map(own).map(|error| error * error).sum::<f64>().sqrt()
        };
        let depths = (0..=16).map(|step| near + (far - near) * f64::from(step) / 16.0);
        depths.map(|depth| (depth, error(depth))).min_by(|a, b| a.1.total_cmp(&b.1))
    }
}

/// The part of a segment on which a height is not negative.
fn part([from, to]: [DVec3; 2], [a, b]: [f64; 2]) -> Option<[DVec3; 2]> {
    let crossing = from.lerp(to, a / (a - b));
    (a >= 0.0 || b >= 0.0)
        .then_some([if a >= 0.0 { from } else { crossing }, if b >= 0.0 { to } else { crossing }])
}

/// Sums over the spans that meet one surface. The beam is taken to fall off as a slit's pattern does.
struct Sums {
    facet: (f64, usize),
    window: Window,
    /// The beam's level at its brightest point.
    peak: f64,
    area: f64,
    power: f64,
    moment: DVec2,
    /// The weight of the borders that chords along each axis end at.
    borders: DVec2,
    /// The weight of this band's spans, and of the last band's.
    rows: [f64; 2],
}

/// For each surface that the bands meet, or none: a facet that is met, and the portion. `tails` is the
/// beam's width by diffraction over its `core`.
pub(super) fn portions(bands: &[Band], core: DVec2, tails: DVec2) -> Vec<(Option<(usize, usize)>, Portion)> {
    let mut all = BTreeMap::<Option<usize>, Sums>::new();
    let level = |x: f64| 1.0 / (1.0 + x * x);
    let bound = |x: f64, tail: f64| (2.0 - 2.0 * x * x).exp().max(tail * level(x)).min(1.0);
    for band in bands {
        let [low, high] = [-0.5, 0.5].map(|side| band.middle + side * band.height);
        let height = core.y * ((high / core.y).atan() - (low / core.y).atan());
        for span in &band.spans {
            let sums = all.entry(span.surface()).or_insert(Sums {
                facet: (0.0, 0),
                window: Window::EMPTY,
                peak: 0.0,
                area: 0.0,
                power: 0.0,
                moment: DVec2::ZERO,
                borders: DVec2::ZERO,
                rows: [0.0; 2],
            });
            let (from, to) = (span.from / core.x, span.to / core.x);
            let width = core.x * (to.atan() - from.atan());
            if let Some((_, facet)) = span.meets.filter(|_| width * height >= sums.facet.0) {
                sums.facet = (width * height, facet);
            }
            sums.window = sums
                .window
                .with(&Window { low: DVec2::new(span.from, low), high: DVec2::new(span.to, high) });
            let row = bound(0.0_f64.clamp(low, high) / core.y, tails.y);
            sums.peak = sums.peak.max(row * bound(0.0_f64.clamp(from, to), tails.x));
            sums.area += (span.to - span.from) * band.height;
            sums.power += width * height;
            sums.moment += height
                * DVec2::new(0.5 * core.x * core.x * (level(from) / level(to)).ln(), width * band.middle);
            sums.borders.x += height * (level(from) + level(to));
            sums.rows[0] += width * height / band.height;
        }
        for sums in all.values_mut() {
            sums.borders.y += (sums.rows[0] - sums.rows[1]).abs();
            sums.rows = [0.0, sums.rows[0]];
        }
    }
    let (whole, tallest) =
        (PI * PI * core.x * core.y, bands.iter().map(|band| band.height).fold(0.0, f64::max));
    let portion = |(surface, sums): (Option<usize>, Sums)| {
        let portion = Portion {
            center: sums.moment / sums.power,
            // A slanting border reaches a little beyond the middle of its band.
            window: sums.window.grown(DVec2::new(0.02 * sums.window.size().x, 1e-3 * tallest)),
            chords: 2.0 * sums.power / (sums.borders + DVec2::new(0.0, sums.rows[1])),
            share: (2.0 * sums.power / whole).min(1.0),
            brightness: (2.0 * sums.power / sums.area.min(whole)).min(sums.peak),
        };
        (surface.map(|surface| (surface, sums.facet.1)), portion)
    };
    all.into_iter().filter(|(_, sums)| sums.power > 0.0).map(portion).collect()
}
