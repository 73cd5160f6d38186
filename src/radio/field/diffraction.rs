//! The field that leaves a passage: which wedges the wave sees there, and the sum of their fields.

use std::f32::consts::PI;

use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec2Swizzles};
use smallvec::SmallVec;

use super::Media;
use super::passage::Passage;
use crate::geometry::records::Wedge;
use crate::math::NONE;
use crate::math::complex::Complex;
use crate::math::elementary::{both, from_angle};
use crate::math::lockstep::{self, Rows};
use crate::physics::body::{Factor, SKIMMING, electrical_width, flat_top, near_ends};
use crate::physics::field::Field;
use crate::physics::utd::{Aspect, Face, wedge_field};

constants! {
    /// In radians of phase. A face's far edge fades out beyond this, where it only adds fine ripples.
    FAR_EDGE_PHASE: f32 = 12.0;
}

type Aspects = SmallVec<[Aspect; 4]>;

/// A field, and the passage that it arrives on.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Wave {
    pub field: Field,
    pub passage: Passage,
}

/// D E for each wave, in √m: the diffracted field without its spreading and phase.
pub(crate) fn diffract(media: &Media, waves: &[Wave]) -> Vec<Field> {
    let (mut aspects, mut fields) =
        (Aspects::with_capacity(2 * waves.len()), vec![Field::default(); waves.len()]);
    let (carrier, mut owners) = (media.carrier, Vec::with_capacity(aspects.capacity()));
    for (index, wave) in (0..).zip(waves) {
        add_aspects(media, &wave.passage, &mut aspects);
        owners.resize(aspects.len(), index);
    }
    lockstep::each(
        Rows::at(waves, &owners),
        Rows::all(&aspects),
        #[inline(always)]
        move |wave, aspect| {
            (wedge_field(&carrier, &wave.field, &wave.passage.turn(), &aspect.plain()), !aspect.is_compound())
        },
        |place, term| {
            let sum = &mut fields[owners[place] as usize];
            *sum = sum.plus(&term);
        },
    );
    for (aspect, &owner) in aspects.iter().zip(&owners).filter(|(aspect, _)| aspect.is_compound()) {
        let (wave, sum) = (&waves[owner as usize], &mut fields[owner as usize]);
        *sum = sum.plus(&wedge_field(&carrier, &wave.field, &wave.passage.turn(), aspect));
    }
    fields
}

/// The same for one wave, which would leave most lanes idle.
pub(crate) fn diffract_one(media: &Media, wave: &Wave) -> Field {
    let mut aspects = Aspects::new();
    add_aspects(media, &wave.passage, &mut aspects);
    let term = |aspect| wedge_field(&media.carrier, &wave.field, &wave.passage.turn(), aspect);
    aspects.iter().map(term).fold(Field::default(), |sum, term| sum.plus(&term))
}

/// Where a face of finite width hides the source or the target, the wave is partly that of the
/// wedge without that face. This is the double diffraction of `flat_top` on its lit side, and makes
/// the field continuous where the target sinks below the face and the wave starts to run along it.
fn add_aspects(media: &Media, passage: &Passage, aspects: &mut Aspects) {
    let ends =
        both(|face| (&media.wedges[passage.faces[face] as usize / 2], passage.faces[face] as usize % 2));
    let edge = ends[usize::from(passage.dark_side == 0)].0;
    let (from, to) = (passage.incidence.azimuth, passage.azimuth);
    let elevations = [Vec2::new(from, to), passage.angle - Vec2::new(from, to)];
    let round = ends.iter().any(|(wedge, _)| wedge.fock > 0.0);
    let faces = both(|face| {
        let (wedge, side) = ends[face];
        // On a round body the faces are those of physical optics: lit, in sight, and no wider than drawn.
        let reflects = !round || (elevations[face].max_element() < PI && passage.dark_side != face as u32);
        Face {
            material: media.materials[wedge.materials[side] as usize],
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
            && let Some((share, other)) = behind(media, passage, ends[face], elevations[face], faces[face])
        {
            let rest = Factor { soft: Complex::ONE - share.soft, hard: Complex::ONE - share.hard };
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
    media: &Media,
    passage: &Passage,
    (wedge, side): (&Wedge, usize),
    elevations: Vec2,
    face: Face,
) -> Option<(Factor, Face)> {
    let hidden = elevations.max_element() - PI;
    let (partner, far_side) =
        (&media.wedges[wedge.partners[side] as usize / 2], 1 - wedge.partners[side] as usize % 2);
    let near = wedge.nearest(passage.exit);
    let sin_beta = wedge.section(passage.arriving).length();
    let (width, wavenumber) = (partner.nearest(near).distance(near), media.carrier.wavenumber * sin_beta);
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
    let (a, b) =
        (root * from_angle(0.5 * hidden.max(0.0)).y, (phase * electrical_width(plain) / plain).sqrt());
    let mut top = flat_top(a, b);
    top.soft = near_ends(wavenumber, [other, width, direct], shortening, hidden) * top.soft;
    let turn = (fade - 0.1) / 0.9 * Complex::delay(phase);
    let share = top
        .on(&face.material, SKIMMING / root.max(1.0), 2.0 * (a + b) / SKIMMING)
        .times(Factor { soft: turn, hard: turn });
    let (normal, elevation) = (partner.normal(far_side), face.elevation + partner.angle - PI);
    let material = media.materials[partner.materials[far_side] as usize];
    Some((share, Face { material, normal, elevation, ..face }))
}
