//! What a dome does to the wave between two points.
//!
//! Near the line between them, it is Kirchhoff's integral round the dome's outline, with Fock's correction for a
//! curved edge at each point of that. At wider angles it is a convex mirror.

use std::f32::consts::TAU;

use glam::{FloatExt, Mat3, Vec2, Vec3};

use super::Media;
use crate::geometry::domes::{Dome, Panel, Seam};
use crate::math::complex::Complex;
use crate::physics::body::{Factor, rounding};
use crate::physics::field::Field;
use crate::physics::knife::{ramp, with_ends};

/// In radians: the turns over which the mirror takes over from the outline, and those over which a creeping wave ends.
const MIRRORED_TURNS: [f32; 2] = [0.35, 0.55];
const HIDDEN_TURNS: [f32; 2] = [0.8, 1.2];
/// The phase may change by this many radians along one step of the integral.
const STEP_PHASE: f32 = 0.4;
const MOST_STEPS: f32 = 4096.0;
/// Panels whose normals are within this sine of the outline's tell how it curves along the wave.
const BAND: f32 = 0.3;

/// The waves from a dome's outline, over that of free space.
pub(crate) struct Outline {
    /// The real and the imaginary part of what the field is multiplied by.
    matrices: [Mat3; 2],
    /// Where they are strongest, lifted clear of the dome.
    pub crest: Vec3,
}

impl Outline {
    /// None if the dome is not near the line, or is a cylinder, whose seams are edges.
    pub fn new(media: &Media, dome: &Dome, [from, to]: [Vec3; 2]) -> Option<Self> {
        let (direction, near) =
            ((to - from).normalize(), if from.length() < to.length() { from } else { to });
        let place = |point: Vec3| {
            let ranges = Vec2::new((point - from).dot(direction), (to - point).dot(direction));
            ((point - near).reject_from_normalized(direction), ranges)
        };
        let (offset, ranges) = place(dome.center);
        let turn = (offset.length() - dome.reach) * (ranges + dome.reach).recip().element_sum();
        (dome.axis == Vec3::ZERO && ranges.min_element() > 0.0 && turn < 2.0 * MIRRORED_TURNS[1])
            .then_some(())?;
        let is_outline =
            |seam: &&Seam| (seam.normals[0].dot(direction) > 0.0) != (seam.normals[1].dot(direction) > 0.0);
        let seams = Vec::from_iter(dome.seams.iter().filter(is_outline));
        let length: f32 =
            seams.iter().map(|seam| (seam.ends[1] - seam.ends[0]).cross(direction).length()).sum();
        let weight = |panel: &Panel| panel.area * (1.0 - panel.normal.dot(direction).abs() / BAND).max(0.0);
        let radius = (dome.panels.iter().map(weight).sum::<f32>() / (BAND * length))
            .clamp(0.1 * dome.radius, 10.0 * dome.radius);

        let (k, material) = (media.carrier.wavenumber, &media.materials[dome.material as usize]);
        let (mut matrices, mut crest) = ([Mat3::ZERO; 2], None::<(f32, Vec3)>);
        let phase = |(offset, ranges): (Vec3, Vec2)| {
            let square = offset.length_squared();
            k * square * ((ranges * ranges + square).map(f32::sqrt) + ranges).recip().element_sum()
        };
        for seam in seams {
            let ends = seam.ends.map(place);
            let (along, width) = (ends[1].0 - ends[0].0).normalize_and_length();
            let outward = direction.cross(along)
                * direction.cross(along).dot(seam.normals[0] + seam.normals[1]).signum();
            let steps = (2.0 + (phase(ends[1]) - phase(ends[0])).abs() / STEP_PHASE).min(MOST_STEPS).floor();
            let mut sum = Factor { soft: Complex::ZERO, hard: Complex::ZERO };
            for step in 0..steps as u32 {
                let [first, middle, last] =
                    [0.0, 0.5, 1.0].map(|part| seam.ends[0].lerp(seam.ends[1], (step as f32 + part) / steps));
                let (offset, ranges) = place(middle);
                let turns = (offset.dot(outward) / ranges).map(f32::atan);
                let (turn, whole) =
                    (turns.element_sum(), (offset.length() / ranges).map(f32::atan).element_sum());
                let fade = (1.0 - ramp(-turn, MIRRORED_TURNS[0], MIRRORED_TURNS[1]))
                    * (1.0 - ramp(whole, HIDDEN_TURNS[0], HIDDEN_TURNS[1]));
                if fade == 0.0 || width == 0.0 || ranges.min_element() <= 0.0 {
                    continue;
                }
                let [before, after] = [first, last].map(|point| place(point).0);
                let angle =
                    Complex::real(before.cross(after).length().atan2(before.dot(after)).copysign(turn));
                let (round, size) =
                    (rounding(material, k * radius, turns), width / steps * ranges.recip().element_sum());
                let wave = fade / TAU * Complex::delay(phase((offset, ranges)));
                sum = Factor {
                    soft: sum.soft + wave * (angle + size * round.soft),
                    hard: sum.hard + wave * (angle + size * round.hard),
                };
                let lift = radius * (turns.max_element().max(0.0).cos().recip() - 1.0) + 0.05 * dome.radius;
                if crest.is_none_or(|(least, _)| whole < least) {
                    crest = Some((whole, middle + lift * outward));
                }
            }
            for (axis, factor) in [(along, sum.soft), (outward, sum.hard)].into_iter().filter(|_| width > 0.0)
            {
                let projection = Mat3::from_cols(axis.x * axis, axis.y * axis, axis.z * axis);
                matrices = [matrices[0] + factor.re * projection, matrices[1] + factor.im * projection];
            }
        }
        Some(Self { matrices, crest: crest?.1 })
    }

    pub fn apply(&self, field: &Field) -> Field {
        let [re, im] = self.matrices;
        Field::new(re * field.re - im * field.im, re * field.im + im * field.re)
    }
}

/// The share of a reflection that is a smooth mirror's, between these directions.
pub(crate) fn mirrored_share(arriving: Vec3, leaving: Vec3) -> f32 {
    ramp(arriving.dot(leaving).clamp(-1.0, 1.0).acos(), MIRRORED_TURNS[0], MIRRORED_TURNS[1])
}

/// Where a dome mirrors the one point to the other.
pub(crate) struct Glint<'a> {
    pub panel: &'a Panel,
    pub point: Vec3,
    /// What its curvature and a cylinder's ends leave of a plane's reflection.
    pub factor: Complex,
}

impl<'a> Glint<'a> {
    pub fn new(media: &Media, dome: &'a Dome, ends: [Vec3; 2]) -> Option<Self> {
        // How far along a cylinder a panel's line is met.
        let along = |panel: &Panel| {
            let [a, b] = ends.map(|end| {
                Vec2::new((end - panel.center).dot(dome.axis), (end - panel.center).cross(dome.axis).length())
            });
            (a.x * b.y + b.x * a.y) / (a.y + b.y).max(1e-20)
        };
        let askew = |panel: &Panel| {
            let [out, on] = ends.map(|end| (end - panel.center - along(panel) * dome.axis).normalize());
            panel.normal.distance((out + on).normalize_or_zero())
        };
        let (askew, panel) =
            dome.panels.iter().map(|panel| (askew(panel), panel)).min_by(|a, b| a.0.total_cmp(&b.0))?;
        let through = panel.center + along(panel) * dome.axis;
        let [(out, back), (on, onward)] = ends.map(|end| (end - through).normalize_and_length());
        let (reduced, cosine) = (back * onward / (back + onward), 0.5 * (out + on).length());
        let focus = 2.0 * reduced / dome.radius;
        let (width, point, factor) = if dome.axis == Vec3::ZERO {
            (
                panel.area.sqrt(),
                through,
                Complex::real(((1.0 + focus / cosine) * (1.0 + focus * cosine)).sqrt().recip()),
            )
        } else {
            let places =
                dome.seams.iter().flat_map(|seam| seam.ends).map(|end| (end - through).dot(dome.axis));
            let [low, high] =
                places.fold([f32::MAX, f32::MIN], |[low, high], place| [low.min(place), high.max(place)]);
            let sin_beta = out.cross(dome.axis).length();
            let scale = sin_beta * (0.5 * media.carrier.wavenumber / reduced).sqrt();
            let inside = 0f32.clamp(low.lerp(high, 0.01), high.lerp(low, 0.01));
            let spread = (1.0 + focus * sin_beta * sin_beta / cosine).sqrt().recip();
            (
                panel.area / (high - low),
                through + inside * dome.axis,
                spread * with_ends(1e3, [low * scale, high * scale], 0.0),
            )
        };
        // Where even the best is turned away by more than its own size, the point is off the rim.
        let is_on =
            askew < 2.0 * width / dome.radius && out.dot(panel.normal).min(on.dot(panel.normal)) > 0.0;
        let factor = mirrored_share(-out, on) * factor;
        (is_on && factor != Complex::ZERO).then_some(Self { panel, point, factor })
    }
}
