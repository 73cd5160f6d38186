//! Waves that run over a thick or round body: along its faces, from edge to edge.
//!
//! Such a wave is one term, with the coefficient of the single wedge that the first and last faces
//! would make, times a factor C for what lies between. C is 1 for a body of no thickness.

use std::f32::consts::PI;

use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3};

use super::Media;
use crate::geometry::Geometry;
use crate::geometry::ray::Ray;
use crate::geometry::records::Wedge;
use crate::geometry::wedge::{Incidence, core_radius, flush};
use crate::math::NONE;
use crate::math::elementary::heading;
use crate::physics::Carrier;
use crate::physics::body::{Factor, SKIMMING, creeping, electrical_width, flat_top, near_ends};
use crate::physics::utd::Turn;

constants! {
    /// In radians. A wave that has turned farther round a body is some 60 dB down.
    GREATEST_TURN: f32 = 2.3;

    /// The same limit on a round body, in Fock's ξ: the stronger polarisation is 55 dB down.
    GREATEST_CREEP: f32 = 12.0;

    /// A run ends after this many faces, which bounds a kernel's loop.
    MOST_FACES = 2048;
}

/// A ray's way over an edge, and over any edges behind it that hide the target.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Passage {
    pub arriving: Vec3,
    pub leaving: Vec3,
    pub incidence: Incidence,
    /// φ and nπ of the equivalent wedge. The faces are the first edge's lit one and the last's far one.
    pub azimuth: f32,
    pub angle: f32,
    /// The side of the first edge that the source does not light, or `NONE`.
    pub dark_side: u32,
    /// The edges at which the wave arrives and leaves, times 2, plus a side: those of the
    /// equivalent wedge's two faces.
    pub faces: [u32; 2],
    /// The last edge, where the wave leaves it, and how many faces it has crossed.
    pub last: u32,
    pub exit: Vec3,
    pub crossed: u32,
    /// The length along those faces, and how much longer the way is than over the first edge alone.
    pub length: f32,
    pub extra: f32,
    /// From the source to the equivalent edge, and from there to the target.
    pub back: f32,
    pub onward: f32,
    pub factor: Factor,
    /// 1 while the way is not yet known, because the wave runs on from its first edge.
    pub runs: u32,
}

impl Passage {
    pub fn at(self, edge: u32) -> Self {
        Self { faces: [2 * edge, 2 * edge + 1], last: edge, ..self }
    }

    /// The whole way, for what `first_turn` gave.
    pub fn completed(self, media: &Media) -> Option<Self> {
        if self.runs == 0 {
            return Some(self);
        }
        let wedge = &media.wedges[self.last as usize];
        let passage = run(media, wedge, self)?;
        let share = passage.share(&media.carrier, wedge, self.exit);
        (share > 0.0).then_some(Self { factor: passage.factor.scaled(share), ..passage })
    }

    /// How much of the wave the edge sends from about `point`.
    #[inline(always)]
    fn share(&self, carrier: &Carrier, wedge: &Wedge, point: Vec3) -> f32 {
        wedge.filling((point - wedge.anchor).dot(wedge.direction), radiating_reach(carrier, wedge, self))
    }

    /// The way over the equivalent edge.
    #[inline(always)]
    pub fn turn(&self) -> Turn {
        let Self { arriving, leaving, incidence, azimuth, back, onward, dark_side, .. } = *self;
        Turn {
            arriving,
            leaving,
            from: incidence.azimuth,
            to: azimuth,
            back,
            onward,
            share: incidence.share,
            dark_side,
        }
    }

    /// That of a spherical wave over the equivalent edge, for unit strength at unit distance.
    pub fn spreading(&self) -> f32 {
        1.0 / (self.back * self.onward * (self.back + self.onward)).sqrt()
    }
}

impl Wedge {
    /// The side that a source at `to_source` does not light, if there is one.
    #[inline(always)]
    pub fn dark_side(&self, to_source: Vec3, tolerance: f32) -> u32 {
        let [first, second] = [to_source.dot(self.normal(0)), to_source.dot(self.normal(1))];
        if first.min(second) >= tolerance { NONE } else { u32::from(second < first) }
    }

    /// The azimuths at which rays may leave: the open space, and more where they can run on.
    #[inline(always)]
    pub fn fan_range(&self, incidence: f32, dark_side: u32) -> Vec2 {
        let turn = PI + GREATEST_TURN.min(GREATEST_CREEP / self.fock.max(1e-6));
        match dark_side {
            0 if self.partners.x != NONE => {
                Vec2::new((incidence - turn).max(self.angle - 2.0 * PI).min(0.0), self.angle)
            }
            1 if self.partners.y != NONE => Vec2::new(0.0, (incidence + turn).min(2.0 * PI).max(self.angle)),
            _ => Vec2::new(0.0, self.angle),
        }
    }
}

/// The way from a source to a target, both given from `point` on the edge, if there is one.
pub(crate) fn passage(
    media: &Media,
    edge: u32,
    point: Vec3,
    to_source: Vec3,
    to_target: Vec3,
    central: Vec3,
) -> Option<Passage> {
    let wedge = &media.wedges[edge as usize];
    let (passage, exists) = first_turn(&media.carrier, wedge, point, to_source, to_target, central);
    exists.then(|| passage.at(edge).completed(media))?
}

/// The same for an edge that goes on for ever, to which a caller adds the waves of its ends.
pub(crate) fn endless_passage(
    media: &Media,
    edge: u32,
    point: Vec3,
    to_source: Vec3,
    to_target: Vec3,
    central: Vec3,
) -> Option<Passage> {
    let wedge = Wedge { span: Vec2::new(-1e12, 1e12), ..media.wedges[edge as usize] };
    let (passage, exists) = first_turn(&media.carrier, &wedge, point, to_source, to_target, central);
    let passage = exists.then(|| passage.at(edge))?;
    if passage.runs == 0 { Some(passage) } else { run(media, &wedge, passage) }
}

/// As much of `passage` as the first edge alone decides, but for that edge's index; and whether there may be one.
#[inline(always)]
pub(crate) fn first_turn(
    carrier: &Carrier,
    wedge: &Wedge,
    point: Vec3,
    to_source: Vec3,
    to_target: Vec3,
    central: Vec3,
) -> (Passage, bool) {
    let tolerance = flush(carrier.wavelength, point);
    let incidence = wedge.incidence(to_source, central, tolerance);
    let (back, onward) = (to_source.length(), to_target.length().max(1e-12));
    let plain = Passage {
        arriving: -to_source / back,
        leaving: to_target / onward,
        incidence,
        azimuth: wedge.azimuth(to_target),
        angle: wedge.angle,
        dark_side: wedge.dark_side(to_source, tolerance),
        faces: [0; 2],
        last: 0,
        exit: point,
        crossed: 0,
        length: 0.0,
        extra: 0.0,
        back,
        onward,
        factor: Factor::ONE,
        runs: 0,
    };
    let hidden = plain.azimuth > wedge.angle;
    let creeps = (wedge.fock > 0.0) & ((plain.azimuth - incidence.azimuth).abs() > PI);
    let runs = (plain.dark_side != NONE) & (creeps | hidden & wedge.has_partner(plain.dark_side as usize));
    let share = plain.share(carrier, wedge, point);
    let factor = Factor::ONE.scaled(if runs { 1.0 } else { share });
    (
        Passage { runs: runs.into(), factor, ..plain },
        (incidence.share > 0.0) & (runs | !hidden & (share > 0.0)),
    )
}

/// How far along the edge, to each side of the Keller point, the wave comes from.
///
/// So it fades as that point passes an end. Near a boundary the reach shrinks to nothing: there the
/// wave must make up in full for a ray that the edge cuts off, and not at all for one that it misses.
#[inline(always)]
fn radiating_reach(carrier: &Carrier, wedge: &Wedge, passage: &Passage) -> f32 {
    let distance = passage.back * passage.onward / (passage.back + passage.onward);
    let (from, to) = (passage.incidence.azimuth, passage.azimuth);
    let off_boundary =
        (Vec3::new((to - from).abs(), to + from, 2.0 * passage.angle - to - from) - PI).abs().min_element();
    let sin_beta = wedge.section(passage.arriving).length().max(1e-3);
    core_radius(carrier.wavelength, distance)
        * (off_boundary * (carrier.wavenumber * distance / PI).sqrt()).min(1.0 / sin_beta)
}

fn angle_between(a: Vec2, b: Vec2) -> f32 {
    heading(Vec2::new(a.dot(b), a.perp_dot(b)))
}

/// Draws a taut string from the source round the body, in the plane across the first edge.
fn run(media: &Media, first: &Wedge, plain: Passage) -> Option<Passage> {
    let (point, dark) = (plain.exit, plain.dark_side as usize);
    let sense = if dark == 1 { 1.0 } else { -1.0 };
    let across = first.section(plain.arriving);
    let sin_beta = across.length();
    let (wavenumber, source_apart) = (media.carrier.wavenumber * sin_beta, plain.back * sin_beta);
    let target = first.section(plain.leaving) * plain.onward;

    let (mut edge, mut side, mut place, mut heading) = (plain.last, dark, Vec2::ZERO, across / sin_beta);
    let (mut turned, mut moment, mut length, mut crossed) = (0.0, 0.0, 0.0, 0);
    let (mut factor, mut xi, mut fock) = (Factor::ONE, 0.0, 0.0f32);
    // Where the last sharp edge was, and how much more than a line source's field it sends a soft wave.
    let (mut corner, mut steepening) = (-1.0, 1.0);
    let rise = loop {
        let wedge = &media.wedges[edge as usize];
        let (face, ahead) = (first.section(wedge.tangent(side)).normalize(), target - place);
        let rise = -sense * angle_between(face, ahead);
        let next = if rise < 0.0 { face } else { ahead.normalize_or(face) };
        let bend = (sense * angle_between(heading, next)).max(0.0);
        let material = &media.materials[wedge.materials[1 - side] as usize];
        if wedge.fock > 0.0 {
            fock = wedge.fock * sin_beta.cbrt();
            xi += fock * bend;
        } else {
            if corner >= 0.0 {
                // Seen from the equivalent edge, a near source or target shortens the face.
                let (width, share) = (length - corner, bend / (turned + bend).max(1e-9));
                let (behind, onward) = (source_apart + corner, ahead.length());
                let shortened =
                    width * behind / (behind + width * share) * onward / (onward + width * (1.0 - share));
                let root = (2.0 * electrical_width(wavenumber * shortened)).sqrt();
                let (a, b) = (root * (0.5 * turned).sin(), root * (0.5 * bend).sin());
                let mut top = flat_top(a, b);
                let ends = steepening
                    * near_ends(
                        wavenumber,
                        [behind, width, onward],
                        shortened / width.max(1e-12),
                        turned + bend,
                    );
                top.soft = ends * top.soft;
                factor = factor.times(top.on(material, SKIMMING / root.max(1.0), 2.0 * (a + b) / SKIMMING));
                steepening = 1.0 + (2.0 * (a + b) - b) * b / (2.0 + b * b);
            }
            corner = length;
        }
        (turned, moment, heading) = (turned + bend, moment + bend * length, next);
        if rise >= 0.0 {
            break rise;
        }
        let partner = wedge.partners[side];
        if partner == NONE || turned > GREATEST_TURN || xi > GREATEST_CREEP || crossed == MOST_FACES {
            return None;
        }
        (edge, side, crossed) = (partner / 2, 1 - partner as usize % 2, crossed + 1);
        let reached = first.section(media.wedges[edge as usize].nearest(point) - point);
        (length, place) = (length + reached.distance(place), reached);
    };

    let last = &media.wedges[edge as usize];
    let cos_beta = plain.arriving.dot(first.direction);
    let exit = last.nearest(point + length * cos_beta / sin_beta * first.direction);
    if crossed > 0
        && !last.holds(
            (exit - last.anchor).dot(last.direction),
            core_radius(media.carrier.wavelength, plain.back) / sin_beta,
        )
    {
        return None;
    }
    if xi > 0.0 {
        factor =
            factor.times(creeping(xi).on(&media.materials[last.materials[side] as usize], 1.0 / fock, 0.0));
    }
    // |t − p| − |t|, in a form that does not cancel.
    let remaining = (target - place).length();
    let extra = length + place.dot(place - 2.0 * target) / (remaining + target.length());
    let apex = moment / turned.max(1e-9);
    let grazing = if dark == 1 { plain.incidence.azimuth } else { first.angle - plain.incidence.azimuth };
    let angle = grazing + PI + turned + rise;
    let mut faces = plain.faces;
    faces[dark] = 2 * edge + side as u32;
    Some(Passage {
        leaving: cos_beta * first.direction
            + sin_beta * (heading.x * first.tangent(0) + heading.y * first.normal(0)),
        incidence: Incidence {
            azimuth: if dark == 1 { grazing } else { angle - grazing },
            ..plain.incidence
        },
        azimuth: if dark == 1 { angle - rise } else { rise },
        angle,
        faces,
        last: edge,
        exit,
        crossed,
        length: length / sin_beta,
        extra: extra * sin_beta,
        back: plain.back + apex / sin_beta,
        onward: (length - apex + remaining) / sin_beta,
        factor,
        ..plain
    })
}

/// Whether nothing stands on the body between the two ends of a run.
///
/// Over several faces, the way by the point where the arriving and leaving rays meet clears them all.
pub(crate) fn run_is_free(geometry: &Geometry, entry: Vec3, exit: Vec3, passage: &Passage) -> bool {
    let across = passage.arriving.cross(passage.leaving);
    let ahead = (exit - entry).cross(passage.leaving).dot(across) / across.length_squared().max(1e-12);
    let apex =
        entry + if passage.crossed > 1 { ahead.max(0.0) * passage.arriving } else { 0.5 * (exit - entry) };
    [entry, exit].into_iter().all(|end| Ray::joins(geometry, end, apex))
}
