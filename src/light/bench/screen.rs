//! Surfaces as a wavefront sees them, and which of them each part of it meets first.

use glam::{DVec2, DVec3};
use smallvec::SmallVec;

use super::coating::Role;
use super::paraxial::{Front, Window, eigenvalues};
use super::parts::{Surface, TOUCH};

/// Edges make a ring round a point if they lie within the first angle of circles round it, over the second.
const TANGENT: f64 = 0.1;
const RING: f64 = 2.0;

pub(super) type Corners = SmallVec<[DVec3; 4]>;

/// The points on the side of a plane that its normal points to.
#[derive(Clone, Copy, Debug)]
pub(super) struct Side {
    pub point: DVec3,
    pub normal: DVec3,
}

impl Side {
    pub fn height(&self, point: DVec3) -> f64 {
        self.normal.dot(point - self.point)
    }

    /// The same, with its plane moved along its normal.
    pub fn raised(&self, by: f64) -> Self {
        Self { point: self.point + by * self.normal, ..*self }
    }

    /// Of a convex polygon.
    pub fn part_of(&self, corners: &[DVec3]) -> Corners {
        let mut kept = Corners::new();
        for (index, &from) in corners.iter().enumerate() {
            let to = corners[(index + 1) % corners.len()];
            let (a, b) = (self.height(from), self.height(to));
            kept.extend((a >= 0.0).then_some(from));
            kept.extend(((a >= 0.0) != (b >= 0.0)).then(|| from.lerp(to, a / (a - b))));
        }
        kept
    }
}

/// A facet's shadow on the front's plane.
struct Shadow {
    corners: Corners,
    /// Of the facet itself.
    plane: Side,
    surface: usize,
    facet: usize,
    is_clear: bool,
}

#[derive(Default)]
pub(super) struct Screen {
    shadows: Vec<Shadow>,
    /// The pieces of edge that lie in the bright part of the beam.
    outline: Vec<[DVec3; 2]>,
}

/// A stretch of a row, and the surface and facet that it meets.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub from: f64,
    pub to: f64,
    pub meets: Option<(usize, usize)>,
}

impl Span {
    pub fn surface(&self) -> Option<usize> {
        self.meets.map(|(surface, _)| surface)
    }
}

/// A band of a window in which no outline has a corner, so that its middle gives exact areas.
pub(super) struct Band {
    pub row: usize,
    pub middle: f64,
    pub height: f64,
    pub spans: Vec<Span>,
}

impl Screen {
    /// Of the parts of the `chosen` surfaces that lie on all the `sides`, near `window`.
    pub fn new(
        surfaces: &[Surface],
        chosen: &[usize],
        sides: &[Side],
        front: &Front,
        window: &Window,
    ) -> Self {
        let axis = &front.axis;
        // The front's rays cross at a focus, so what lies beyond one casts no shadow.
        let foci = eigenvalues(front.curvature).into_iter().filter(|curvature| curvature.abs() > 1e-9);
        let foci = foci.map(|curvature| Side {
            point: axis.at(-0.9999 / curvature),
            normal: axis.direction * curvature.signum(),
        });
        let sides = Vec::from_iter(foci.chain(sides.iter().copied()));
        // A grid may be turned against the window.
        let near = window.grown(DVec2::splat(window.size().length()));
        let borders = [(near.low, 1.0), (near.high, -1.0)].map(|(corner, sign)| {
            axis.frame.map(|along| Side { point: axis.origin + axis.spanned(corner), normal: sign * along })
        });
        let mut shadows = Vec::new();
        for &surface in chosen {
            for (index, facet) in surfaces[surface].facets.iter().enumerate() {
                let part =
                    sides.iter().fold(Corners::from_slice(&facet.corners), |part, side| side.part_of(&part));
                let cast = part
                    .iter()
                    .filter_map(|&corner| Some(axis.origin + axis.spanned(front.foot(corner)?.place)));
                let corners =
                    borders.iter().flatten().fold(cast.collect(), |part: Corners, side| side.part_of(&part));
                let (plane, is_clear) = (
                    Side { point: facet.corners[0], normal: facet.normal },
                    surfaces[surface].role == Role::Optic,
                );
                shadows.extend((corners.len() > 2).then_some(Shadow {
                    corners,
                    plane,
                    surface,
                    facet: index,
                    is_clear,
                }));
            }
        }
        Self { shadows, outline: Vec::new() }
    }

    pub fn outlined(self, outline: Vec<[DVec3; 2]>) -> Self {
        Self { outline, ..self }
    }

    pub fn is_empty(&self) -> bool {
        self.shadows.is_empty()
    }

    /// The angle from its outermost ring of edges to a point of `wanted`, where the ray from a place x goes to
    /// `m` x. A ring's waves all arrive in step, however far out it lies, as a disc's do at Arago's spot.
    pub fn ring(&self, front: &Front, m: DVec2, wanted: &Window) -> f64 {
        let image =
            |ends: &[DVec3; 2]| Some([m * front.foot(ends[0])?.place, m * front.foot(ends[1])?.place]);
        let pieces = Vec::from_iter(self.outline.iter().filter_map(image));
        let sum: DVec3 = pieces.iter().map(|&[a, b]| a.distance(b) * a.midpoint(b).extend(1.0)).sum();
        let center = (sum.truncate() / sum.z).max(wanted.low).min(wanted.high);
        // A long piece is only tangent over a part of it.
        let tangent = |&[a, b]: &[DVec2; 2]| {
            let (middle, along) = (a.midpoint(b) - center, b - a);
            (middle.normalize().dot(along.normalize()).abs() < TANGENT)
                .then(|| (middle.length(), (along.length() / middle.length()).min(2.0 * TANGENT)))
        };
        let mut arcs = Vec::from_iter(pieces.iter().filter_map(tangent));
        arcs.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut turn = 0.0;
        let closes = |arc: &&(f64, f64)| {
            turn += arc.1;
            turn > RING
        };
        arcs.iter().find(closes).map_or(0.0, |arc| arc.0)
    }

    /// The bands of a window with so many even rows, from the lowest.
    pub fn scan(&self, front: &Front, window: &Window, rows: usize) -> Vec<Band> {
        let outline = |index: usize| {
            let shadow = &self.shadows[index];
            let corners = &shadow.corners;
            let points = SmallVec::<[DVec2; 4]>::from_iter(
                corners.iter().filter_map(|&corner| Some(front.foot(corner)?.place)),
            );
            let bounds = Window::holding(points.iter().copied());
            (!bounds.within(window).is_empty()).then_some((shadow, points, bounds))
        };
        let mut outlines = Vec::from_iter((0..self.shadows.len()).filter_map(outline));
        outlines.sort_by(|a, b| a.2.low.y.total_cmp(&b.2.low.y));
        let (size, step) = (window.size(), window.size().y / rows as f64);
        let corners = outlines.iter().flat_map(|outline| &outline.1).map(|point| point.y);
        let mut levels = Vec::from_iter(corners.filter(|y| (window.low.y..window.high.y).contains(y)));
        levels.extend((0..=rows).map(|row| window.low.y + row as f64 * step));
        levels.sort_by(f64::total_cmp);
        levels.dedup_by(|a, b| *a - *b < 1e-9 * size.y);

        let (mut waiting, mut active) = (outlines.iter().peekable(), Vec::new());
        let band = |pair: &[f64]| {
            let middle = pair[0].midpoint(pair[1]);
            active.extend(std::iter::from_fn(|| waiting.next_if(|outline| outline.2.low.y < middle)));
            active.retain(|outline| outline.2.high.y > middle);
            let chords = active.iter().map(|(shadow, points, _)| (*shadow, chord(points, middle)));
            let row = (((middle - window.low.y) / step) as usize).min(rows - 1);
            Band {
                row,
                middle,
                height: pair[1] - pair[0],
                spans: nearest(chords.collect(), front, window, middle),
            }
        };
        levels.windows(2).map(band).collect()
    }
}

fn chord(points: &[DVec2], y: f64) -> [f64; 2] {
    let sides = (0..points.len()).map(|index| (points[index], points[(index + 1) % points.len()]));
    let crossings = sides
        .filter(|(a, b)| (a.y < y) != (b.y < y))
        .map(|(a, b)| a.x + (b.x - a.x) * (y - a.y) / (b.y - a.y));
    crossings.fold([f64::MAX, f64::MIN], |[low, high], x| [low.min(x), high.max(x)])
}

/// Splits the row at `y` by the shadow that comes first.
fn nearest(mut chords: Vec<(&Shadow, [f64; 2])>, front: &Front, window: &Window, y: f64) -> Vec<Span> {
    chords.sort_by(|a, b| a.1[0].total_cmp(&b.1[0]));
    let ends = chords.iter().flat_map(|chord| chord.1).filter(|x| (window.low.x..window.high.x).contains(x));
    let mut ends = Vec::from_iter(ends.chain([window.low.x, window.high.x]));
    ends.sort_by(f64::total_cmp);
    // Rounding leaves slivers between facets.
    ends.dedup_by(|a, b| *a - *b < 1e-8 * window.size().x);

    let (mut waiting, mut active) = (chords.iter().peekable(), Vec::<&(&Shadow, [f64; 2])>::new());
    let mut spans = Vec::<Span>::new();
    for pair in ends.windows(2) {
        let middle = pair[0].midpoint(pair[1]);
        active.extend(std::iter::from_fn(|| waiting.next_if(|chord| chord.1[0] < middle)));
        active.retain(|chord| chord.1[1] > middle);
        // Of two that touch, such as a mask and its glass, the opaque one is first.
        let depth = |shadow: &Shadow| {
            let (origin, direction) = front.ray(DVec2::new(middle, y));
            TOUCH * f64::from(shadow.is_clear)
                - shadow.plane.height(origin) / shadow.plane.normal.dot(direction)
        };
        let first = active.iter().map(|chord| chord.0).min_by(|a, b| depth(a).total_cmp(&depth(b)));
        let span =
            Span { from: pair[0], to: pair[1], meets: first.map(|shadow| (shadow.surface, shadow.facet)) };
        match spans.last_mut() {
            Some(last) if last.surface() == span.surface() => last.to = span.to,
            _ => spans.push(span),
        }
    }
    spans
}
