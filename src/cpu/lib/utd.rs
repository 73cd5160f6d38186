//! The uniform theory of diffraction (Kouyoumjian and Pathak, 1974), with lossy faces.

use std::f32::consts::{FRAC_1_SQRT_2, PI, TAU};

use glam::{Vec2, Vec3};

use super::complex::{div, mul};
use super::wedge::Incidence;
use crate::layout::{Field, Material, Wedge};

/// F(x²) / (x exp(jπ/4)) for the transition function F, which is √π erfcx(z) at z = x exp(jπ/4).
///
/// A rational least-squares fit that is exact at both ends, and within 2e-5 between them.
pub(crate) fn transition(x: f32) -> Vec2 {
    let z = Vec2::splat(x * FRAC_1_SQRT_2);
    if x > 100.0 {
        return div(Vec2::X, z);
    }
    let horner = |terms: &[f32]| terms.iter().fold(Vec2::ZERO, |sum, &term| mul(sum, z) + term * Vec2::X);
    div(
        horner(&[0.207_963_68, 0.950_671_8, 1.936_441_7, 1.772_453_9]),
        horner(&[0.207_963_68, 0.950_547_7, 2.043_344, 2.220_769_6, 1.0]),
    )
}

/// cot(angle / 2n) F(kL a) / (√(2kL) exp(jπ/4)), for `root` = √(2kL).
///
/// The factors are regrouped so that each stays finite on the boundary, where `angle` is 0.
fn boundary_term(angle: f32, n: f32, root: f32) -> Vec2 {
    let period = TAU * n;
    let half = 0.5 * (angle - period * (angle / period + 0.5).floor());
    // A GPU's sine has a fixed absolute error, which a small angle cannot bear.
    let sine = |x: f32| if x < 0.25 { x * (1.0 - x * x / 6.0 * (1.0 - x * x / 20.0)) } else { x.sin() };
    let size = half.abs().max(1e-9);
    let sign = if half < 0.0 { -1.0 } else { 1.0 };
    sign * (size / n).cos() * sine(size) / sine(size / n) * transition(root * sine(size))
}

/// |D|² sin²β of a conducting wedge, averaged over polarisations. It guides sampling.
pub(crate) fn mean_power(wedge: &Wedge, incidence: f32, azimuth: f32, root: f32, wavenumber: f32) -> f32 {
    let n = wedge.angle / PI;
    let pair = |angle: f32| {
        (boundary_term(PI + angle, n, root) + boundary_term(PI - angle, n, root)).length_squared()
    };
    (pair(azimuth - incidence) + pair(azimuth + incidence)) * root * root / (8.0 * PI * wavenumber * n * n)
}

/// A ray's passage over an edge.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Passage {
    pub arriving: Vec3,
    pub leaving: Vec3,
    pub incidence: Incidence,
    /// φ
    pub azimuth: f32,
    /// s s′ / (s + s′), which is L / sin²β.
    pub distance: f32,
}

/// D E, in √m: the diffracted field without its spreading and phase.
///
/// Each face's reflection term carries that face's whole reflection matrix, for a ray that the
/// face would deflect by φ − φ′. That is exact on the reflection boundary at any β, reciprocal,
/// zero for a flat wedge, and the conductor's D when the faces conduct.
pub(crate) fn diffract(
    field: &Field,
    wedge: &Wedge,
    materials: &[Material],
    wavenumber: f32,
    passage: &Passage,
) -> Field {
    let axes = |direction: Vec3| {
        let hard = wedge.direction.cross(direction).normalize();
        (direction.cross(hard), hard)
    };
    let ((soft_in, hard_in), (soft_out, hard_out)) = (axes(passage.arriving), axes(passage.leaving));
    let (soft, hard) = (field.along(soft_in), field.along(hard_in));
    let (cos_beta, sin_beta) = (wedge.direction.dot(passage.arriving), wedge.direction.dot(soft_in));

    let n = wedge.angle / PI;
    let root = (2.0 * wavenumber * passage.distance).sqrt() * sin_beta;
    let (difference, sum) =
        (passage.azimuth - passage.incidence.azimuth, passage.azimuth + passage.incidence.azimuth);
    let shadow = boundary_term(PI + difference, n, root) + boundary_term(PI - difference, n, root);
    let (mut soft_sum, mut hard_sum) = (mul(shadow, soft), mul(shadow, hard));

    // The TE axis of that reflection, in (soft, hard) coordinates.
    let grazing = (0.5 * difference).cos().abs();
    let te = Vec2::new((0.5 * difference).sin(), cos_beta * grazing).normalize_or(Vec2::X);
    let (te_in, tm_in) = (te.x * soft + te.y * hard, te.y * soft - te.x * hard);
    for (side, angle) in [PI - sum, PI + sum].into_iter().enumerate() {
        let factors = materials[wedge.materials[side] as usize].response(sin_beta * grazing).reflection;
        let term = boundary_term(angle, n, root);
        let (te_out, tm_out) = (mul(term, mul(factors.te, te_in)), mul(term, mul(factors.tm, tm_in)));
        soft_sum += te.x * te_out - te.y * tm_out;
        hard_sum -= te.y * te_out + te.x * tm_out;
    }
    // −exp(−jπ/4) / (2n √(2πk) sin β), times what `boundary_term` leaves out.
    let scale =
        -(passage.distance / PI).sqrt() / (2.0 * n) * if passage.incidence.grazing { 0.5 } else { 1.0 };
    Field::compose(soft_out, scale * soft_sum, hard_out, scale * hard_sum)
}
