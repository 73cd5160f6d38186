//! The uniform theory of diffraction (Kouyoumjian and Pathak, 1974), with lossy faces.

use std::f32::consts::{FRAC_1_SQRT_2, FRAC_PI_2, PI, TAU};

use glam::{Vec2, Vec2Swizzles, Vec3, Vec4};

use super::body::{Factor, Passage, electrical_width, flat_top, near_ends};
use super::complex::{delay, mul};
use super::math::{both, from_angle, nearest, sines};
use crate::cpu::Context;
use crate::layout::{Field, NONE, Wedge};

/// In radians of phase. A face's far edge fades out beyond this, where it only adds fine ripples.
const FAR_EDGE_PHASE: f32 = 12.0;

/// F(x²) / (x exp(jπ/4)) for the transition function F, which is √π erfcx(z) at z = x exp(jπ/4).
/// These are its real and imaginary parts, for four values at once.
///
/// A rational least-squares fit that is exact at both ends, and within 2e-5 between them.
#[inline]
pub(crate) fn transitions(x: Vec4) -> [Vec4; 2] {
    // The fit is within rounding of 1 / z long before this, and its powers would overflow.
    let near = x.min(Vec4::splat(1e4));
    // With t = x / √2, the powers of z are t (1 + j), 2 t² j, 2 t³ (j − 1) and −4 t⁴.
    let t = near * FRAC_1_SQRT_2;
    let square = 2.0 * t * t;
    let quartic = |[a, b, c, d, e]: [f32; 5]| {
        [a + t * (b - d * square) - e * square * square, t * (b + d * square) + c * square]
    };
    let [re, im] = quartic([1.772_453_9, 1.936_441_7, 0.950_671_8, 0.207_963_68, 0.0]);
    let [below_re, below_im] = quartic([1.0, 2.220_769_6, 2.043_344, 0.950_547_7, 0.207_963_68]);
    let scale = 1e4 / x.max(Vec4::splat(1e4)) / (below_re * below_re + below_im * below_im);
    [scale * (re * below_re + im * below_im), scale * (im * below_re - re * below_im)]
}

/// cot(angle / 2n) F(kL a) / (√(2kL) exp(jπ/4)) for four angles, and `root` = √(2kL).
///
/// The factors are regrouped so that each stays finite on the boundary, where its angle is 0.
fn boundary_terms(angles: Vec4, n: Vec4, root: f32) -> [Vec2; 4] {
    let period = TAU * n;
    let half = 0.5 * (angles - period * nearest(angles / period));
    let size = half.abs().max(Vec4::splat(1e-9));
    let (sine, divided) = (sines(size.min(PI - size)), size / n);
    let factor = sines(FRAC_PI_2 - divided) * sine / sines(divided);
    let factor = Vec4::select(half.cmplt(Vec4::ZERO), -factor, factor);
    let [re, im] = transitions(root * sine);
    let (re, im) = (factor * re, factor * im);
    [Vec2::new(re.x, im.x), Vec2::new(re.y, im.y), Vec2::new(re.z, im.z), Vec2::new(re.w, im.w)]
}

/// The same for one angle.
pub(crate) fn boundary_term(angle: f32, n: f32, root: f32) -> Vec2 {
    boundary_terms(Vec4::splat(angle), Vec4::splat(n), root)[0]
}

/// One face of the wedge that a passage sees.
#[derive(Clone, Copy)]
struct Face {
    material: u32,
    normal: Vec3,
    /// Whether its reflection term counts, as 1 or 0.
    reflects: f32,
    /// The lesser of the source's and the target's elevations above it.
    elevation: f32,
}

/// D E, in √m: the diffracted field without its spreading and phase.
///
/// Where a face of finite width hides the source or the target, the wave is partly that of the
/// wedge without that face. This is the double diffraction of `flat_top` on its lit side, and makes
/// the field continuous where the target sinks below the face and the wave starts to run along it.
pub(crate) fn diffract(context: &Context, field: &Field, passage: &Passage) -> Field {
    let wedges = &context.world.wedges;
    let ends = both(|face| (&wedges[passage.faces[face] as usize / 2], passage.faces[face] as usize % 2));
    let edge = ends[usize::from(passage.dark_side == 0)].0;
    let (from, to) = (passage.incidence.azimuth, passage.azimuth);
    let elevations = [Vec2::new(from, to), passage.angle - Vec2::new(from, to)];
    let round = ends.iter().any(|(wedge, _)| wedge.fock > 0.0);
    let faces = both(|face| {
        let (wedge, side) = ends[face];
        // On a round body the faces are those of physical optics: lit, in sight, and no wider than drawn.
        let reflects = !round || (elevations[face].max_element() < PI && passage.dark_side != face as u32);
        let (normal, elevation) = (wedge.normal(side), elevations[face].min_element());
        Face { material: wedge.materials[side], normal, reflects: f32::from(reflects), elevation }
    });

    let mut sum = Field::default();
    let mut beyond = [None; 2];
    for (face, (wedge, side)) in ends.into_iter().enumerate() {
        if !round && wedge.partners[side] != NONE && elevations[face].max_element() - PI > -1e-3 {
            beyond[face] = behind(context, passage, ends[face], elevations[face], faces[face]);
        }
    }
    if let [None, None] = beyond {
        return wedge_field(context, field, edge, passage, faces, passage.factor, round);
    }
    for choice in 0..4 {
        let (mut weight, mut chosen, mut exists) = (passage.factor, faces, true);
        for face in 0..2 {
            match (beyond[face], choice >> face & 1 == 1) {
                (Some((share, other)), true) => (weight, chosen[face]) = (weight.times(share), other),
                (Some((share, _)), false) => {
                    weight = weight.times(Factor { soft: Vec2::X - share.soft, hard: Vec2::X - share.hard })
                }
                (None, replaced) => exists &= !replaced,
            }
        }
        if exists {
            let term = wedge_field(context, field, edge, passage, chosen, weight, round);
            sum = Field::new(sum.re + term.re, sum.im + term.im);
        }
    }
    sum
}

/// The face behind this one's far edge, and the share of the wave that sees it in this one's place.
fn behind(
    context: &Context,
    passage: &Passage,
    (wedge, side): (&Wedge, usize),
    elevations: Vec2,
    face: Face,
) -> Option<(Factor, Face)> {
    let hidden = elevations.max_element() - PI;
    let (partner, far_side) =
        (&context.world.wedges[wedge.partners[side] as usize / 2], 1 - wedge.partners[side] as usize % 2);
    let near = wedge.nearest(passage.exit);
    let sin_beta = wedge.section(passage.arriving).length();
    let (width, wavenumber) = (partner.nearest(near).distance(near), context.params.wavenumber * sin_beta);
    // The way by the far edge to whichever of the two is above the face is longer by `excess`.
    let distances = sin_beta * Vec2::new(passage.back, passage.onward);
    let [apart, other] = if elevations.x < elevations.y { distances } else { distances.yx() }.to_array();
    let sag = 4.0 * apart * width * from_angle(0.5 * face.elevation).y.powi(2);
    let direct = ((apart - width).powi(2) + sag).sqrt();
    let excess = if apart > width { sag / (direct + apart - width) } else { direct + width - apart };
    let phase = wavenumber * excess;
    let fade = 1.0 / (1.0 + (phase / FAR_EDGE_PHASE).powi(2));
    if fade < 0.1 {
        return None;
    }

    let shortening = (direct / (direct + width)).max(0.1);
    let plain = wavenumber * width * shortening;
    let root = (2.0 * electrical_width(plain)).sqrt();
    let mut top = flat_top(
        root * from_angle(0.5 * hidden.max(0.0)).y,
        (phase * electrical_width(plain) / plain).sqrt(),
    );
    top.soft *= near_ends(wavenumber, [other, width, direct], shortening, hidden);
    let turn = (fade - 0.1) / 0.9 * delay(phase);
    let share = top
        .on(&context.world.materials[face.material as usize], 1.5 / root.max(1.0))
        .times(Factor { soft: turn, hard: turn });
    let (normal, elevation) = (partner.normal(far_side), face.elevation + partner.angle - PI);
    Some((share, Face { material: partner.materials[far_side], normal, elevation, ..face }))
}

/// The field of a wedge with these faces, times `weight`.
///
/// Each face's reflection term carries that face's whole reflection matrix, for a ray that the
/// face would deflect by φ − φ′. That is exact on the reflection boundary at any β, reciprocal,
/// zero for a flat wedge, and the conductor's D when the faces conduct. The shadow terms carry
/// what the faces do not transmit.
fn wedge_field(
    context: &Context,
    field: &Field,
    edge: &Wedge,
    passage: &Passage,
    faces: [Face; 2],
    weight: Factor,
    round: bool,
) -> Field {
    let materials = both(|face| &context.world.materials[faces[face].material as usize]);
    let axes = |direction: Vec3| {
        let hard = edge.direction.cross(direction).normalize();
        (direction.cross(hard), hard)
    };
    let ((soft_in, hard_in), (soft_out, hard_out)) = (axes(passage.arriving), axes(passage.leaving));
    let (soft, hard) = (field.along(soft_in), field.along(hard_in));
    let (cos_beta, sin_beta) = (edge.direction.dot(passage.arriving), edge.direction.dot(soft_in));

    // Faces that would meet beyond a sheet's angle make a sheet between them.
    let difference = passage.azimuth - passage.incidence.azimuth;
    let elevations = Vec2::new(faces[0].elevation, faces[1].elevation);
    let elevations = elevations * ((TAU - difference.abs()) / elevations.element_sum().max(1e-9)).min(1.0);
    let (n, sum) =
        ((difference.abs() + elevations.element_sum()) / PI, difference.abs() + 2.0 * elevations.x);
    let distance = passage.back * passage.onward / (passage.back + passage.onward);
    let root = (2.0 * context.params.wavenumber * distance).sqrt() * sin_beta;

    // Of a round body's edges, only the one on its outline casts the shadow, as a knife edge does.
    let shadow_n = if round { 2.0 } else { n };
    let casts = f32::from(!round || passage.dark_side != NONE) * n / shadow_n;
    let angles = PI + Vec4::new(difference, -difference, -sum, sum);
    let terms = boundary_terms(angles, Vec4::new(shadow_n, shadow_n, n, n), root);
    let shadow = casts * (terms[0] + terms[1]);
    let mut through = Field::default();
    if context.params.transmission == 1 && !round {
        let first = usize::from(passage.dark_side == 0);
        through = materials[first].transmit(field, faces[first].normal, passage.arriving);
        if !edge.is_sheet() {
            through = materials[1 - first].transmit(&through, faces[1 - first].normal, passage.arriving);
        }
    }
    let (mut soft_sum, mut hard_sum) =
        (mul(shadow, soft - through.along(soft_in)), mul(shadow, hard - through.along(hard_in)));

    // A ray that skims a face which hides the other one is reflected at its own, smaller angle.
    let skimmed = |elevation: f32| {
        if elevation + difference.abs() > PI { from_angle(elevation.min(0.5 * PI)).y } else { 1.0 }
    };
    let half_turn = from_angle(0.5 * difference);
    let deflected = half_turn.x.abs();
    let grazing = deflected.min(skimmed(elevations.x)).min(skimmed(elevations.y));
    // The TE axis of that reflection, in (soft, hard) coordinates.
    let te = Vec2::new(half_turn.y, cos_beta * deflected).normalize_or(Vec2::X);
    let (te_in, tm_in) = (te.x * soft + te.y * hard, te.y * soft - te.x * hard);
    let mut factors = materials[0].response(sin_beta * grazing).reflection;
    for face in 0..2 {
        if faces[face].material != faces[0].material {
            factors = materials[face].response(sin_beta * grazing).reflection;
        }
        let term = faces[face].reflects * terms[2 + face];
        let (te_out, tm_out) = (mul(term, mul(factors.te, te_in)), mul(term, mul(factors.tm, tm_in)));
        soft_sum += te.x * te_out - te.y * tm_out;
        hard_sum -= te.y * te_out + te.x * tm_out;
    }
    // −exp(−jπ/4) / (2n √(2πk) sin β), times what `boundary_terms` leaves out.
    let scale = -(distance / PI).sqrt() / (2.0 * n) * if passage.incidence.grazing { 0.5 } else { 1.0 };
    Field::compose(soft_out, scale * mul(weight.soft, soft_sum), hard_out, scale * mul(weight.hard, hard_sum))
}
