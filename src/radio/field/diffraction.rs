//! The uniform theory of diffraction (Kouyoumjian and Pathak, 1974), with lossy faces.

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec2Swizzles, Vec3};

use super::passage::Passage;
use crate::geometry::records::Wedge;
use crate::math::NONE;
use crate::math::complex::{delay, mul};
use crate::math::elementary::{both, from_angle, sine};
use crate::math::lockstep::{self, Rows};
use crate::physics::body::{Factor, electrical_width, flat_top, near_ends};
use crate::physics::field::Field;
use crate::physics::slab::{Factors, Material};
use crate::physics::utd::boundary_term;
use crate::radio::coverage::Context;
use crate::radio::records::Params;

/// In radians of phase. A face's far edge fades out beyond this, where it only adds fine ripples.
const FAR_EDGE_PHASE: f32 = 12.0;

/// One face of the wedge that a passage sees.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Face {
    material: Material,
    normal: Vec3,
    /// Whether its reflection term counts, as 1 or 0.
    reflects: f32,
    /// The lesser of the source's and the target's elevations above it.
    elevation: f32,
}

/// A wedge that a wave meets, and the share of the wave that sees it so.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Aspect {
    faces: [Face; 2],
    weight: Factor,
    edge: Vec3,
    /// As 1 or 0: whether the faces are one sheet, and whether they stand for a curve.
    sheet: u32,
    round: u32,
    _pad: u32,
}

/// A field, and the passage that it arrives on.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Wave {
    pub field: Field,
    pub passage: Passage,
}

/// D E for each wave, in √m: the diffracted field without its spreading and phase.
pub(crate) fn diffract(context: &Context, waves: &[Wave]) -> Vec<Field> {
    let (mut aspects, mut fields) =
        (Vec::with_capacity(2 * waves.len()), vec![Field::default(); waves.len()]);
    let (params, mut owners) = (context.params, Vec::with_capacity(aspects.capacity()));
    for (index, wave) in (0..).zip(waves) {
        add_aspects(context, &wave.passage, &mut aspects);
        owners.resize(aspects.len(), index);
    }
    lockstep::each(
        Rows::at(waves, &owners),
        Rows::all(&aspects),
        #[inline(always)]
        move |wave, aspect| (wedge_field(params, wave, aspect), true),
        |place, term| {
            let sum = &mut fields[owners[place] as usize];
            *sum = Field::new(sum.re + term.re, sum.im + term.im);
        },
    );
    fields
}

/// Where a face of finite width hides the source or the target, the wave is partly that of the
/// wedge without that face. This is the double diffraction of `flat_top` on its lit side, and makes
/// the field continuous where the target sinks below the face and the wave starts to run along it.
fn add_aspects(context: &Context, passage: &Passage, aspects: &mut Vec<Aspect>) {
    let world = context.world;
    let ends =
        both(|face| (&world.wedges[passage.faces[face] as usize / 2], passage.faces[face] as usize % 2));
    let edge = ends[usize::from(passage.dark_side == 0)].0;
    let (from, to) = (passage.incidence.azimuth, passage.azimuth);
    let elevations = [Vec2::new(from, to), passage.angle - Vec2::new(from, to)];
    let round = ends.iter().any(|(wedge, _)| wedge.fock > 0.0);
    let faces = both(|face| {
        let (wedge, side) = ends[face];
        // On a round body the faces are those of physical optics: lit, in sight, and no wider than drawn.
        let reflects = !round || (elevations[face].max_element() < PI && passage.dark_side != face as u32);
        Face {
            material: world.materials[wedge.materials[side] as usize],
            normal: wedge.normal(side),
            reflects: f32::from(reflects),
            elevation: elevations[face].min_element(),
        }
    });
    let (first, sheet) = (aspects.len(), edge.is_sheet().into());
    aspects.push(Aspect {
        faces,
        weight: passage.factor,
        edge: edge.direction,
        sheet,
        round: round.into(),
        _pad: 0,
    });
    for (face, (wedge, side)) in ends.into_iter().enumerate() {
        let hides = !round && wedge.partners[side] != NONE && elevations[face].max_element() - PI > -1e-3;
        if hides
            && let Some((share, other)) = behind(context, passage, ends[face], elevations[face], faces[face])
        {
            let rest = Factor { soft: Vec2::X - share.soft, hard: Vec2::X - share.hard };
            for place in first..aspects.len() {
                let mut replaced = aspects[place];
                aspects[place].weight = replaced.weight.times(rest);
                (replaced.weight, replaced.faces[face]) = (replaced.weight.times(share), other);
                aspects.push(replaced);
            }
        }
    }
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
    let share = top.on(&face.material, 1.5 / root.max(1.0)).times(Factor { soft: turn, hard: turn });
    let (normal, elevation) = (partner.normal(far_side), face.elevation + partner.angle - PI);
    let material = context.world.materials[partner.materials[far_side] as usize];
    Some((share, Face { material, normal, elevation, ..face }))
}

/// The field of a wedge with the aspect's faces, times its weight.
///
/// Each face's reflection term carries that face's whole reflection matrix, for a ray that the
/// face would deflect by φ − φ′. That is exact on the reflection boundary at any β, reciprocal,
/// zero for a flat wedge, and the conductor's D when the faces conduct. The shadow terms carry
/// what the faces do not transmit.
#[inline(always)]
fn wedge_field(params: &Params, Wave { field, passage }: &Wave, aspect: &Aspect) -> Field {
    let (Aspect { faces, weight, edge, .. }, round) = (*aspect, aspect.round == 1);
    let (hard_in, hard_out) =
        (edge.cross(passage.arriving).normalize(), edge.cross(passage.leaving).normalize());
    let (soft_in, soft_out) = (passage.arriving.cross(hard_in), passage.leaving.cross(hard_out));
    let (soft, hard) = (field.along(soft_in), field.along(hard_in));
    let (cos_beta, sin_beta) = (edge.dot(passage.arriving), edge.dot(soft_in));

    // Faces that would meet beyond a sheet's angle make a sheet between them.
    let difference = passage.azimuth - passage.incidence.azimuth;
    let elevations = Vec2::new(faces[0].elevation, faces[1].elevation);
    let elevations = elevations * ((TAU - difference.abs()) / elevations.element_sum().max(1e-9)).min(1.0);
    let (n, sum) =
        ((difference.abs() + elevations.element_sum()) / PI, difference.abs() + 2.0 * elevations.x);
    let distance = passage.back * passage.onward / (passage.back + passage.onward);
    let root = (2.0 * params.wavenumber * distance).sqrt() * sin_beta;

    // Of a round body's edges, only the one on its outline casts the shadow, as a knife edge does.
    let shadow_n = if round { 2.0 } else { n };
    let casts = f32::from(!round || passage.dark_side != NONE) * n / shadow_n;
    let shadow = casts
        * (boundary_term(PI + difference, shadow_n, root) + boundary_term(PI - difference, shadow_n, root));
    let mut through = Field::default();
    if params.transmission == 1 && !round {
        let (lit, dark) = if passage.dark_side == 0 { (faces[1], faces[0]) } else { (faces[0], faces[1]) };
        through = lit.material.transmit(field, lit.normal, passage.arriving);
        if aspect.sheet == 0 {
            through = dark.material.transmit(&through, dark.normal, passage.arriving);
        }
    }
    let (mut soft_sum, mut hard_sum) =
        (mul(shadow, soft - through.along(soft_in)), mul(shadow, hard - through.along(hard_in)));

    let half_turn = from_angle(0.5 * difference);
    let deflected = half_turn.x.abs();
    let grazing = deflected.min(skimmed(elevations.x, difference)).min(skimmed(elevations.y, difference));
    // The TE axis of that reflection, in (soft, hard) coordinates.
    let te = Vec2::new(half_turn.y, cos_beta * deflected).normalize_or(Vec2::X);
    let (te_in, tm_in) = (te.x * soft + te.y * hard, te.y * soft - te.x * hard);
    let first = faces[0].reflected(sin_beta * grazing, boundary_term(PI - sum, n, root));
    let second = faces[1].reflected(sin_beta * grazing, boundary_term(PI + sum, n, root));
    let (te_out, tm_out) = (mul(first.te + second.te, te_in), mul(first.tm + second.tm, tm_in));
    soft_sum += te.x * te_out - te.y * tm_out;
    hard_sum -= te.y * te_out + te.x * tm_out;
    // −exp(−jπ/4) / (2n √(2πk) sin β), times what `boundary_term` leaves out.
    let scale = -(distance / PI).sqrt() / (2.0 * n) * passage.incidence.share;
    Field::compose(soft_out, scale * mul(weight.soft, soft_sum), hard_out, scale * mul(weight.hard, hard_sum))
}

/// A ray that skims a face which hides the other one is reflected at its own, smaller angle.
#[inline(always)]
fn skimmed(elevation: f32, difference: f32) -> f32 {
    if elevation + difference.abs() > PI { sine(elevation.min(FRAC_PI_2)) } else { 1.0 }
}

impl Face {
    /// Its reflection at this cosine from the normal, times its term of D.
    #[inline(always)]
    fn reflected(&self, cosine: f32, term: Vec2) -> Factors {
        let Factors { te, tm } = self.material.response(cosine).reflection;
        Factors { te: mul(self.reflects * term, te), tm: mul(self.reflects * term, tm) }
    }
}
