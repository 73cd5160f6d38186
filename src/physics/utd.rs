//! The uniform theory of diffraction (Kouyoumjian and Pathak, 1974), with lossy faces.

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3};

use super::Carrier;
use super::body::Factor;
use super::field::Field;
use super::slab::{Factors, Material};
use crate::math::NONE;
use crate::math::complex::Complex;
use crate::math::elementary::{from_angle, nearest, sine};
use crate::math::special::transition;

/// A ray's way over an edge.
pub(crate) struct Turn {
    pub arriving: Vec3,
    pub leaving: Vec3,
    /// φ′ and φ, from face 0.
    pub from: f32,
    pub to: f32,
    /// s′ and s: from the source to the edge, and from there to the target.
    pub back: f32,
    pub onward: f32,
    /// How much of the field is incident, and not a face's reflection.
    pub share: f32,
    /// The face that the source does not light, or `NONE`.
    pub dark_side: u32,
}

/// cot(angle / 2n) F(kL a) / (√(2kL) exp(jπ/4)), for `root` = √(2kL).
///
/// The factors are regrouped so that each stays finite on the boundary, where its angle is 0.
#[inline(always)]
pub(crate) fn boundary_term(angle: f32, n: f32, root: f32) -> Complex {
    let period = TAU * n;
    let half = 0.5 * (angle - period * nearest(angle / period));
    let size = half.abs().max(1e-9);
    let (rise, divided) = (sine(size.min(PI - size)), size / n);
    let factor = sine(FRAC_PI_2 - divided) * rise / sine(divided);
    transition(root * rise).scaled(if half < 0.0 { -factor } else { factor })
}

/// One face of the wedge that a wave sees.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Face {
    pub material: Material,
    pub normal: Vec3,
    /// Whether its reflection term counts, as 1 or 0.
    pub reflects: f32,
    /// The lesser of the source's and the target's elevations above it.
    pub elevation: f32,
}

/// A wedge that a wave meets, and the share of the wave that sees it so.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Aspect {
    pub faces: [Face; 2],
    pub weight: Factor,
    pub edge: Vec3,
    /// As 1 or 0: whether the faces are one sheet, and whether they stand for a curve.
    pub sheet: u32,
    pub round: u32,
    pub _pad: u32,
}

impl Aspect {
    /// See `Material::plain`.
    #[inline(always)]
    pub fn plain(&self) -> Self {
        let [first, second] = self.faces;
        let faces = [
            Face { material: first.material.plain(), ..first },
            Face { material: second.material.plain(), ..second },
        ];
        Self { faces, ..*self }
    }

    #[inline(always)]
    pub fn is_compound(&self) -> bool {
        self.faces[0].material.compound | self.faces[1].material.compound != 0
    }
}

/// The field of a wedge with the aspect's faces, times its weight.
///
/// Each face's reflection term carries that face's whole reflection matrix, for a ray that the
/// face would deflect by φ − φ′. That is exact on the reflection boundary at any β, reciprocal,
/// zero for a flat wedge, and the conductor's D when the faces conduct. The shadow terms carry
/// what the faces do not transmit.
#[inline(always)]
pub(crate) fn wedge_field(carrier: &Carrier, field: &Field, turn: &Turn, aspect: &Aspect) -> Field {
    let (Aspect { faces, weight, edge, .. }, round) = (*aspect, aspect.round == 1);
    let (hard_in, hard_out) = (edge.cross(turn.arriving).normalize(), edge.cross(turn.leaving).normalize());
    let (soft_in, soft_out) = (turn.arriving.cross(hard_in), turn.leaving.cross(hard_out));
    let (soft, hard) = (field.along(soft_in), field.along(hard_in));
    let (cos_beta, sin_beta) = (edge.dot(turn.arriving), edge.dot(soft_in));

    // Faces that would meet beyond a sheet's angle make a sheet between them.
    let difference = turn.to - turn.from;
    let elevations = Vec2::new(faces[0].elevation, faces[1].elevation);
    let elevations = elevations * ((TAU - difference.abs()) / elevations.element_sum().max(1e-9)).min(1.0);
    let (n, sum) =
        ((difference.abs() + elevations.element_sum()) / PI, difference.abs() + 2.0 * elevations.x);
    let distance = turn.back * turn.onward / (turn.back + turn.onward);
    let root = (2.0 * carrier.wavenumber * distance).sqrt() * sin_beta;

    // Of a round body's edges, only the one on its outline casts the shadow, as a knife edge does.
    let shadow_n = if round { 2.0 } else { n };
    let casts = f32::from(!round || turn.dark_side != NONE) * n / shadow_n;
    let shadow = casts
        * (boundary_term(PI + difference, shadow_n, root) + boundary_term(PI - difference, shadow_n, root));
    let mut through = Field::default();
    if carrier.transmission && !round {
        let (lit, dark) = if turn.dark_side == 0 { (faces[1], faces[0]) } else { (faces[0], faces[1]) };
        through = lit.material.transmit(field, lit.normal, turn.arriving);
        if aspect.sheet == 0 {
            through = dark.material.transmit(&through, dark.normal, turn.arriving);
        }
    }
    let (mut soft_sum, mut hard_sum) =
        (shadow * (soft - through.along(soft_in)), shadow * (hard - through.along(hard_in)));

    let half = from_angle(0.5 * difference);
    let deflected = half.x.abs();
    let grazing = deflected.min(skimmed(elevations.x, difference)).min(skimmed(elevations.y, difference));
    // The TE axis of that reflection, in (soft, hard) coordinates.
    let te = Vec2::new(half.y, cos_beta * deflected).normalize_or(Vec2::X);
    let (te_in, tm_in) = (te.x * soft + te.y * hard, te.y * soft - te.x * hard);
    let first = faces[0].reflected(sin_beta * grazing, boundary_term(PI - sum, n, root));
    let second = faces[1].reflected(sin_beta * grazing, boundary_term(PI + sum, n, root));
    let (te_out, tm_out) = ((first.te + second.te) * te_in, (first.tm + second.tm) * tm_in);
    soft_sum += te.x * te_out - te.y * tm_out;
    hard_sum -= te.y * te_out + te.x * tm_out;
    // −exp(−jπ/4) / (2n √(2πk) sin β), times what `boundary_term` leaves out.
    let scale = -(distance / PI).sqrt() / (2.0 * n) * turn.share;
    Field::compose(soft_out, scale * (weight.soft * soft_sum), hard_out, scale * (weight.hard * hard_sum))
}

/// A ray that skims a face which hides the other one is reflected at its own, smaller angle.
#[inline(always)]
fn skimmed(elevation: f32, difference: f32) -> f32 {
    if elevation + difference.abs() > PI { sine(elevation.min(FRAC_PI_2)) } else { 1.0 }
}

impl Face {
    /// Its reflection at this cosine from the normal, times its term of D.
    #[inline(always)]
    fn reflected(&self, cosine: f32, term: Complex) -> Factors {
        let Factors { te, tm } = self.material.response(cosine).reflection;
        Factors { te: self.reflects * term * te, tm: self.reflects * term * tm }
    }
}

/// Keller's |D|² for a conductor's stronger polarisation, at right angles to the edge. It has no bound on a boundary.
pub(crate) fn rough_power(wavenumber: f32, angle: f32, from: f32, to: f32) -> f32 {
    let inverse = PI / angle;
    let half_turn = from_angle(PI * inverse);
    let term = |sum: f32| 1.0 / (half_turn.x - from_angle(sum * inverse).x).abs().max(1e-6);
    (half_turn.y * inverse * (term(to - from) + term(to + from))).powi(2) / (TAU * wavenumber)
}
