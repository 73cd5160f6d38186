//! What a whole path, known from end to end, does to a wave.
//!
//! Its field is that of free space over its length, times each surface's coefficients, times D / √L for each
//! edge. L is how far the path may stray across that edge, as a variance, while the edges that matter more hold it
//! in place. Whatever their order, the product of the L is the spreading of the geometrical theory. With this
//! order, an edge that is about to clear the path leaves the others as they will be without it, so the sum of
//! all paths is continuous there.

use std::f32::consts::PI;

use glam::{Vec2, Vec3};
use smallvec::SmallVec;

use super::Media;
use super::diffraction::{Wave, diffract_one};
use super::near::{Passing, belongs, rims};
use super::passage::Passage;
use super::vertex::{ANGLE_ROUNDING, Vertex, passage_at};
use crate::geometry::Geometry;
use crate::geometry::ray::{Ray, slack};
use crate::geometry::records::{REFLECTED, TRANSMITTED};
use crate::geometry::wedge::flush;
use crate::math::complex::Complex;
use crate::math::vector::{reflect, sideways};
use crate::physics::beam::{Bend, Place, refitted};
use crate::physics::field::Field;
use crate::physics::knife::{shadow, with_ends};

/// A ray that an edge cuts off so near the path that angles cannot tell on which side of it that lies.
pub(crate) struct Boundary {
    /// The edge's vertex.
    pub vertex: usize,
    /// The facet that the ray is mirrored in, or None if it goes straight on.
    pub mirror: Option<u32>,
}

pub(crate) struct Route<'a> {
    media: Media<'a>,
    geometry: &'a Geometry,
    vertices: &'a [Vertex],
    /// For each vertex, two axes across the leg that arrives. They would be the same all along a straight path.
    frames: SmallVec<[[Vec3; 2]; 8]>,
    crossings: SmallVec<[Crossing; 4]>,
}

/// An edge of the path, as the others see it.
struct Crossing {
    vertex: usize,
    passage: Passage,
    /// Its normal points to the side that is lit.
    place: Place,
    /// What its wave is multiplied by for its ends, and what is added to that of the field which goes straight on.
    ends: Complex,
    straight: Complex,
    variance: f32,
}

impl<'a> Route<'a> {
    /// None if the wave cannot take it. `exists` says whether a boundary's ray is there.
    pub fn new(
        (media, geometry): (Media<'a>, &'a Geometry),
        vertices: &'a [Vertex],
        mut exists: impl FnMut(&Boundary) -> bool,
    ) -> Option<Self> {
        let frames = frames(&media, geometry, vertices);
        let mut route = Self { media, geometry, vertices, frames, crossings: SmallVec::new() };
        for (index, vertex) in vertices.iter().enumerate().filter(|(_, vertex)| vertex.is_edge()) {
            let mut passage = passage_at(&media, vertices, index)?;
            settle_boundaries(&media, (index, vertex), &mut passage, &mut exists);
            // A body's equivalent edge is taken to stand half way over it.
            let half = 0.5 * vertex.point.distance(vertex.exit);
            let open = gaps(&passage)[0].1 * media.wedges[vertex.item()].direction.cross(vertex.arriving);
            let place = Place {
                behind: vertices[..index].iter().map(Vertex::span).sum::<f32>() + vertex.length + half,
                ahead: vertices[index + 1..].iter().map(Vertex::span).sum::<f32>() + half,
                normal: Vec2::from(route.frames[index].map(|axis| axis.dot(open))).normalize_or(Vec2::X),
            };
            let (ends, straight) = (Complex::ONE, Complex::ZERO);
            route.crossings.push(Crossing { vertex: index, passage, place, ends, straight, variance: 0.0 });
        }
        for (edge, [across, along]) in variances(&route.crossings).into_iter().enumerate() {
            route.crossings[edge].variance = across;
            route.crossings[edge].ends = route.ends(&route.crossings[edge], along);
            route.crossings[edge].straight = route.taken_into_beam(&route.crossings[edge]);
        }
        Some(route)
    }

    /// How much longer than its legs and chords the path is, for the bodies that it runs round.
    pub fn beyond_chords(&self) -> f32 {
        let chord = |vertex: &Vertex| vertex.point.distance(vertex.exit);
        self.crossings
            .iter()
            .map(|edge| (edge.passage.length - chord(&self.vertices[edge.vertex])).max(0.0))
            .sum()
    }

    /// The field that arrives for the one that is sent, times the path's length, and without that length's phase.
    pub fn carry(&self, mut field: Field) -> Field {
        let mut crossings = self.crossings.iter();
        for (vertex, next) in self.vertices.iter().zip(&self.vertices[1..]) {
            let surface = || {
                let material = &self.media.materials[self.geometry.face_materials[vertex.item()] as usize];
                (material, self.geometry.planes[vertex.item()].surface.truncate())
            };
            field = match vertex.kind() {
                REFLECTED => surface().0.reflect(&field, surface().1, vertex.arriving),
                TRANSMITTED => surface().0.transmit(&field, surface().1, vertex.arriving),
                _ => {
                    let Some(Crossing { passage, variance, ends, straight, .. }) = crossings.next() else {
                        break;
                    };
                    let scale = variance * (1.0 / passage.back + 1.0 / passage.onward);
                    let passage =
                        Passage { back: scale * passage.back, onward: scale * passage.onward, ..*passage };
                    let diffracted = diffract_one(&self.media, &Wave { field, passage });
                    let own = diffracted
                        .turned(passage.leaving, next.arriving)
                        .scaled(variance.sqrt().recip() * *ends);
                    own.plus(&field.turned(vertex.arriving, next.arriving).scaled(*straight))
                }
            };
        }
        field
    }

    /// What that is multiplied by for the edges that the path from `start` passes, and for those of its own that
    /// stand in one another's transition zones. A path that `is_deepest` could turn at no more edges, and passes none.
    pub fn beam(&self, start: Vec3, is_deepest: bool) -> Complex {
        if self.media.wedges.is_empty() {
            return Complex::ONE;
        }
        let rims = if is_deepest {
            SmallVec::new()
        } else {
            rims((&self.media, self.geometry), start, self.vertices, &self.frames)
        };
        if rims.is_empty() && self.crossings.len() < 2 {
            return Complex::ONE;
        }
        let bend = |crossing: &Crossing| {
            let gap = gaps(&crossing.passage)[0].0;
            let normal = crossing.place.normal * if gap > 0.0 { -1.0 } else { 1.0 };
            Bend { place: Place { normal, ..crossing.place }, angle: self.turn(crossing, gap) }
        };
        refitted(
            self.media.carrier.wavenumber,
            &SmallVec::<[Bend; 4]>::from_iter(self.crossings.iter().map(bend)),
            &rims,
        )
    }

    /// Twice the sine of half the angle from the ray that is `gap` away round the edge.
    fn turn(&self, crossing: &Crossing, gap: f32) -> f32 {
        2.0 * (0.5 * gap.abs().min(PI)).sin() * self.sin_beta(crossing)
    }

    fn sin_beta(&self, &Crossing { vertex, .. }: &Crossing) -> f32 {
        let wedge = &self.media.wedges[self.vertices[vertex].item()];
        let [arriving, leaving] =
            [vertex, vertex + 1].map(|leg| wedge.section(self.vertices[leg].arriving).length());
        (arriving * leaving).sqrt().max(1e-3)
    }

    /// That turn, as `knife` measures distances.
    fn depth(&self, crossing: &Crossing, gap: f32) -> f32 {
        self.turn(crossing, gap) * (0.5 * self.media.carrier.wavenumber * crossing.variance).sqrt()
    }

    /// `spread` is the variance of the path's offset along the edge, as seen along the path.
    fn ends(&self, crossing: &Crossing, spread: f32) -> Complex {
        let (vertex, next) = (&self.vertices[crossing.vertex], &self.vertices[crossing.vertex + 1]);
        let direction = self.media.wedges[vertex.item()].direction;
        // From the path to the nearest free end each way. A wave that runs over a body needs both its edges.
        let mut ends = [f32::NEG_INFINITY, f32::INFINITY];
        for (edge, point) in [(vertex.item(), vertex.point), (vertex.last as usize, vertex.exit)] {
            let wedge = &self.media.wedges[edge];
            let (along, sense) =
                ((point - wedge.anchor).dot(wedge.direction), wedge.direction.dot(direction).signum());
            for end in (0..2).filter(|&end| wedge.free_ends[end] > 0.0) {
                match (sense * (wedge.span[end] - along), (end == 0) == (sense > 0.0)) {
                    (offset, true) => ends[0] = ends[0].max(offset),
                    (offset, false) => ends[1] = ends[1].min(offset),
                }
            }
        }
        let variance = spread / self.sin_beta(crossing).powi(2);
        let is_at_corner = ends.iter().any(|end| end.abs() <= 4.0 * slack(vertex.point) + 1e-6);
        let past_keller =
            f32::from(is_at_corner) * (vertex.arriving - next.arriving).dot(direction) * variance;
        let scale = (0.5 * self.media.carrier.wavenumber / variance).sqrt();
        let across = self.depth(crossing, nearest_gap(&crossing.passage));
        with_ends(across, ends.map(|end| (end + past_keller) * scale), past_keller * scale)
    }

    /// On the lit side an edge's wave is a knife edge's, negated. This gives back the share that a beam has.
    fn taken_into_beam(&self, crossing: &Crossing) -> Complex {
        let Crossing { vertex: index, passage, place, .. } = crossing;
        let (vertex, (gap, sense)) = (&self.vertices[*index], gaps(passage)[0]);
        let wedge = &self.media.wedges[vertex.item()];
        let is_bend = |other: &&Vertex| other.kind() != TRANSMITTED;
        let mut neighbours =
            [self.vertices[..*index].iter().rfind(is_bend), self.vertices[index + 1..].iter().find(is_bend)]
                .into_iter()
                .flatten();
        if gap <= 0.0
            || passage.crossed > 0
            || neighbours.any(|other| belongs(&self.media, self.geometry, (wedge, vertex.point), other))
        {
            return Complex::ZERO;
        }
        let (turn, forward) =
            (self.turn(crossing, gap), passage.back * passage.arriving + passage.onward * passage.leaving);
        let passing = Passing {
            along: (vertex.point - wedge.anchor).dot(wedge.direction),
            open: sense * wedge.direction.cross(forward).normalize_or_zero(),
            sin_beta: self.sin_beta(crossing),
            ends: [-passage.back * passage.arriving, passage.onward * passage.leaving],
            turn,
            excess: 0.5 * turn * turn
                / ((1.0 / passage.back + 1.0 / passage.onward) * self.media.carrier.wavelength),
            spread: place.covariance(place) as f32,
        };
        let share = passing.share(&self.media.carrier, wedge);
        // No beam passes where something stands beside the edge, as the other jaw of a slit may.
        let (clearance, tolerance) = (
            turn / (1.0 / passage.back + 1.0 / passage.onward),
            flush(self.media.carrier.wavelength, vertex.point),
        );
        let (beside, reach) = (
            vertex.point + (clearance + tolerance) * passing.open,
            (2.0 * clearance + tolerance) * forward.normalize(),
        );
        if share == 0.0 || !Ray::joins(self.geometry, beside - reach, beside + reach) {
            return Complex::ZERO;
        }
        share * shadow(self.depth(crossing, gap))
    }
}

fn frames(media: &Media, geometry: &Geometry, vertices: &[Vertex]) -> SmallVec<[[Vec3; 2]; 8]> {
    let first = sideways(vertices[0].arriving);
    let mut frames = SmallVec::<[[Vec3; 2]; 8]>::from_elem([first, vertices[0].arriving.cross(first)], 1);
    for (vertex, next) in vertices.iter().zip(&vertices[1..]) {
        let frame = frames[frames.len() - 1];
        frames.push(match vertex.kind() {
            TRANSMITTED => frame,
            REFLECTED => frame.map(|axis| reflect(axis, geometry.planes[vertex.item()].surface.truncate())),
            _ => {
                let [before, after] = [vertex.arriving, next.arriving].map(|leg| {
                    let across = media.wedges[vertex.item()].direction.cross(leg).normalize_or_zero();
                    [across, leg.cross(across)]
                });
                frame.map(|axis| axis.dot(before[0]) * after[0] + axis.dot(before[1]) * after[1])
            }
        });
    }
    frames
}

/// Each edge's L, and the same along it once all edges hold the path. The edge that is nearest a boundary comes
/// last, and has what all others leave of its variance in free space.
fn variances(crossings: &[Crossing]) -> SmallVec<[[f32; 2]; 4]> {
    let across = crossings.iter().map(|crossing| crossing.place);
    let along = across.clone().map(|place| Place { normal: place.normal.perp(), ..place });
    let places = SmallVec::<[Place; 8]>::from_iter(across.chain(along));
    let (count, size) = (crossings.len(), places.len());
    let mut matrix: SmallVec<[f64; 36]> =
        places.iter().flat_map(|first| places.iter().map(|other| first.covariance(other))).collect();
    let mut variances = SmallVec::<[[f32; 2]; 4]>::from_elem([0.0; 2], count);
    for _ in 0..count {
        let depth = |&edge: &usize| {
            matrix[edge * (size + 1)] * f64::from(nearest_gap(&crossings[edge].passage)).powi(2)
        };
        let left = (0..count).filter(|&edge| variances[edge][0] == 0.0);
        let Some(edge) = left.max_by(|a, b| depth(a).total_cmp(&depth(b))) else { break };
        let own = matrix[edge * (size + 1)].max(1e-9);
        variances[edge][0] = own as f32;
        let row = SmallVec::<[f64; 8]>::from_slice(&matrix[edge * size..][..size]);
        for (line, first) in matrix.chunks_mut(size).zip(&row) {
            line.iter_mut().zip(&row).for_each(|(entry, second)| *entry -= first * second / own);
        }
    }
    (0..count).for_each(|edge| variances[edge][1] = matrix[(count + edge) * (size + 1)].max(1e-9) as f32);
    variances
}

/// The angles from the shadow boundary and from the two faces' reflection boundaries, positive where
/// their rays exist; and how each changes with φ.
fn gaps(passage: &Passage) -> [(f32, f32); 3] {
    let (from, to) = (passage.incidence.azimuth, passage.azimuth);
    [
        (PI - (to - from).abs(), -(to - from).signum()),
        (PI - to - from, -1.0),
        (PI + to + from - 2.0 * passage.angle, 1.0),
    ]
}

fn nearest_gap(passage: &Passage) -> f32 {
    gaps(passage).into_iter().map(|(gap, _)| gap.abs()).fold(PI, f32::min)
}

/// D jumps at a boundary by just the ray that ends there. So where the two might disagree on which side of it
/// the path lies, the ray decides. Beyond an edge's end no ray ends.
fn settle_boundaries(
    media: &Media,
    (index, vertex): (usize, &Vertex),
    passage: &mut Passage,
    exists: &mut impl FnMut(&Boundary) -> bool,
) {
    let wedge = &media.wedges[vertex.item()];
    let along = (vertex.point - wedge.anchor).dot(wedge.direction);
    if passage.crossed > 0
        || wedge.fock > 0.0
        || (wedge.span - along).abs().min_element() <= 4.0 * slack(vertex.point) + 1e-6
    {
        return;
    }
    let curvature = 1.0 / passage.back + 1.0 / passage.onward;
    let doubt = flush(media.carrier.wavelength, vertex.point) * curvature
        / wedge.section(vertex.arriving).length()
        + ANGLE_ROUNDING;
    for ((gap, slope), mirror) in
        gaps(passage).into_iter().zip([None, Some(wedge.facets.x), Some(wedge.facets.y)])
    {
        if gap.abs() < doubt {
            let side = if exists(&Boundary { vertex: index, mirror }) { 1.0 } else { -1.0 };
            passage.azimuth += slope * (side * gap.abs().max(ANGLE_ROUNDING) - gap);
        }
    }
}
