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
use super::passage::{Passage, passage};
use crate::geometry::Geometry;
use crate::geometry::records::{DIFFRACTED, REFLECTED, TRANSMITTED};
use crate::geometry::wedge::flush;
use crate::math::complex::Complex;
use crate::math::vector::reflect;
use crate::physics::field::Field;

constants! {
    /// Rounding leaves an azimuth uncertain by less than this, in radians.
    ANGLE_ROUNDING: f32 = 4e-6;
}

records! {
    /// Where a straight leg of a path ends. The last vertex is the antenna's, and its kind is `EMITTED`.
    struct Vertex {
        point: Vec3,
        /// The triangle or edge, times 4, plus what the wave does there (`REFLECTED`, ...).
        start: u32,
        /// The leg's direction and length. They are finer than the difference of two points.
        /// A wall does not end a leg: it has its leg's direction, and no length.
        arriving: Vec3,
        length: f32,
        /// Where the next leg starts, and on which edge: elsewhere only if the wave runs over a body.
        exit: Vec3,
        last: u32,
    }
}

impl Vertex {
    pub fn kind(&self) -> u32 {
        self.start & 3
    }

    pub fn item(&self) -> usize {
        (self.start >> 2) as usize
    }

    pub fn is_edge(&self) -> bool {
        self.kind() == DIFFRACTED
    }
}

/// A ray that an edge cuts off, near enough the path that the edge's wave makes up for it.
pub(crate) struct Boundary {
    /// The edge's vertex.
    pub vertex: usize,
    /// The facet that the ray is mirrored in, or None if it goes straight on.
    pub mirror: Option<u32>,
    /// How much longer the path is than that ray, in wavelengths.
    pub excess: f32,
    /// Whether the angles say that the ray exists, and whether shadow rays may say otherwise.
    pub is_lit: bool,
    pub is_doubtful: bool,
}

/// The way over the edge at `vertices[index]`, if the wave can take it.
pub(crate) fn passage_at(media: &Media, vertices: &[Vertex], index: usize) -> Option<Passage> {
    let (vertex, next) = (&vertices[index], &vertices[index + 1]);
    let before = vertices[..index].iter().rposition(Vertex::is_edge);
    let after = index + 1 + vertices[index + 1..].iter().take_while(|next| !next.is_edge()).count();
    let length = |legs: &[Vertex]| legs.iter().map(|leg| leg.length).sum::<f32>();
    let back = length(&vertices[before.map_or(0, |before| before + 1)..=index]);
    let onward = length(&vertices[index + 1..=after.min(vertices.len() - 1)]);
    let (to_source, mut to_target) = (-back * vertex.arriving, onward * next.arriving);

    let (wedge, last) = (&media.wedges[vertex.item()], &media.wedges[vertex.last as usize]);
    let tolerance = flush(media.carrier.wavelength, vertex.point);
    // A wave that runs along a face to another edge does so on the open side, and on side 0 of a sheet.
    let leaves_along = (0..2).find(|&side| next.is_edge() && last.skims(side, to_target, tolerance));
    if let Some(side) = leaves_along {
        let normal = last.normal(side);
        to_target += (ANGLE_ROUNDING * onward - to_target.dot(normal)) * normal;
    }
    let previous = index.checked_sub(1).map(|index| &vertices[index]).filter(|previous| previous.is_edge());
    let previous = previous.map(|previous| &media.wedges[previous.last as usize]);
    let central = previous.map_or(to_source, |previous| previous.normal(0));
    let mut passage = passage(
        media,
        vertex.item() as u32,
        vertex.point,
        to_source,
        vertex.exit - vertex.point + to_target,
        central,
    )?;

    // Along a sheet run two waves of opposite signs, one on each side. They add if both edges are in its
    // plane and face the same way as it does, and otherwise cancel.
    if let Some(previous) = previous {
        let left_along = previous.is_sheet() && previous.skims(0, -to_source, tolerance);
        let arrives_along = wedge.is_sheet() && wedge.skims(0, to_source, tolerance);
        if left_along != arrives_along {
            return None;
        }
        passage.incidence.share *= if arrives_along { 2.0 } else { 1.0 };
    }
    Some(passage)
}

/// An edge of the path, as the others see it.
struct Crossing {
    vertex: usize,
    passage: Passage,
    /// From the path's start and to its end, and the direction across the edge, both with the path drawn straight.
    behind: f32,
    ahead: f32,
    across: Vec2,
}

/// The field that arrives for the one that is sent, times the path's length, and without that length's phase.
/// Also how much longer than its legs and chords the path is, for the bodies that it runs round.
///
/// `exists` is shown each nearby boundary, and says whether its ray is there.
pub(crate) fn transfer(
    (media, geometry): (&Media, &Geometry),
    mut field: Field,
    vertices: &[Vertex],
    mut exists: impl FnMut(&Boundary) -> bool,
) -> Option<(Field, f32)> {
    let mut crossings = crossings(media, geometry, vertices)?;
    let variances = variances(&crossings);
    let (mut edges, mut beyond_chords) = (crossings.iter_mut().zip(variances), 0.0);
    for (vertex, next) in vertices.iter().zip(&vertices[1..]) {
        let surface = || {
            let material = &media.materials[geometry.face_materials[vertex.item()] as usize];
            (material, geometry.planes[vertex.item()].surface.truncate())
        };
        field = match vertex.kind() {
            REFLECTED => surface().0.reflect(&field, surface().1, vertex.arriving),
            TRANSMITTED => surface().0.transmit(&field, surface().1, vertex.arriving),
            _ => {
                let (Crossing { vertex: index, passage, .. }, variance) = edges.next()?;
                settle_boundaries(media, (*index, vertex), passage, &mut exists);
                beyond_chords += (passage.length - vertex.point.distance(vertex.exit)).max(0.0);
                let scale = variance * (1.0 / passage.back + 1.0 / passage.onward);
                let passage =
                    Passage { back: scale * passage.back, onward: scale * passage.onward, ..*passage };
                let diffracted = diffract_one(media, &Wave { field, passage });
                diffracted
                    .turned(passage.leaving, next.arriving)
                    .scaled(Complex::real(variance.sqrt().recip()))
            }
        };
    }
    Some((field, beyond_chords))
}

fn crossings(media: &Media, geometry: &Geometry, vertices: &[Vertex]) -> Option<SmallVec<[Crossing; 4]>> {
    let mut crossings = SmallVec::<[Crossing; 4]>::new();
    // The last edge's axis across it, carried along the path.
    let (mut axis, mut across) = (None::<Vec3>, Vec2::X);
    let span = |vertex: &Vertex| vertex.length + vertex.point.distance(vertex.exit);
    for (index, vertex) in vertices.iter().enumerate() {
        if vertex.kind() == REFLECTED {
            axis = axis.map(|axis| reflect(axis, geometry.planes[vertex.item()].surface.truncate()));
        }
        if !vertex.is_edge() {
            continue;
        }
        let (passage, edge) = (passage_at(media, vertices, index)?, media.wedges[vertex.item()].direction);
        let own = edge.cross(vertex.arriving).normalize_or_zero();
        if let Some(axis) = axis {
            across = across.rotate(Vec2::new(axis.dot(own), axis.cross(own).dot(vertex.arriving)));
        }
        axis = Some(edge.cross(vertices[index + 1].arriving).normalize_or_zero());
        // A body's equivalent edge is taken to stand half way over it.
        let half = 0.5 * vertex.point.distance(vertex.exit);
        let behind = vertices[..index].iter().map(span).sum::<f32>() + vertex.length + half;
        let ahead = vertices[index + 1..].iter().map(span).sum::<f32>() + half;
        crossings.push(Crossing { vertex: index, passage, behind, ahead, across });
    }
    Some(crossings)
}

/// Each edge's L. In free space the offsets at xᵢ ≤ xⱼ along a length X have the covariance
/// xᵢ (X − xⱼ) / X · nᵢ·nⱼ. The edge that is nearest a boundary comes last, and has what all others leave of it.
fn variances(crossings: &[Crossing]) -> SmallVec<[f32; 4]> {
    let count = crossings.len();
    let covariance = |place: usize| {
        let (i, j) = (place / count, place % count);
        let (first, second) = (&crossings[i.min(j)], &crossings[i.max(j)]);
        f64::from(first.behind) * f64::from(second.ahead) / (f64::from(first.behind) + f64::from(first.ahead))
            * f64::from(first.across.dot(second.across))
    };
    let mut matrix: SmallVec<[f64; 16]> = (0..count * count).map(covariance).collect();
    let gaps: SmallVec<[f32; 4]> = crossings.iter().map(|crossing| nearest_gap(&crossing.passage)).collect();
    let mut variances = SmallVec::from_elem(0.0, count);
    for _ in 0..count {
        let depth = |&edge: &usize| matrix[edge * (count + 1)] * f64::from(gaps[edge]).powi(2);
        let left = (0..count).filter(|&edge| variances[edge] == 0.0);
        let Some(edge) = left.max_by(|a, b| depth(a).total_cmp(&depth(b))) else { break };
        let own = matrix[edge * (count + 1)].max(1e-9);
        variances[edge] = own as f32;
        let row = SmallVec::<[f64; 4]>::from_slice(&matrix[edge * count..][..count]);
        for (place, entry) in matrix.iter_mut().enumerate() {
            *entry -= row[place / count] * row[place % count] / own;
        }
    }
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
/// the path lies, the ray decides.
fn settle_boundaries(
    media: &Media,
    (index, vertex): (usize, &Vertex),
    passage: &mut Passage,
    exists: &mut impl FnMut(&Boundary) -> bool,
) {
    let (wedge, wavelength) = (&media.wedges[vertex.item()], media.carrier.wavelength);
    if passage.crossed > 0 || wedge.fock > 0.0 {
        return;
    }
    let (curvature, sin_beta) =
        (1.0 / passage.back + 1.0 / passage.onward, wedge.section(vertex.arriving).length());
    let doubt = flush(wavelength, vertex.point) * curvature / sin_beta + ANGLE_ROUNDING;
    for ((gap, slope), mirror) in
        gaps(passage).into_iter().zip([None, Some(wedge.facets.x), Some(wedge.facets.y)])
    {
        let excess = 0.5 * (gap * sin_beta).powi(2) / (curvature * wavelength);
        let boundary =
            Boundary { vertex: index, mirror, excess, is_lit: gap > 0.0, is_doubtful: gap.abs() < doubt };
        if excess < 1.0 || boundary.is_doubtful {
            let side = if exists(&boundary) { 1.0 } else { -1.0 };
            if boundary.is_doubtful {
                passage.azimuth += slope * (side * gap.abs().max(ANGLE_ROUNDING) - gap);
            }
        }
    }
}
