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
/// The phase is taken to be linear along a step of the integral. It may stray from that by this many radians.
const STEP_SAG: f32 = 0.02;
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
    /// None if the dome is not near the line, if its crest is hidden, or if it is a cylinder, whose seams are edges.
    pub fn new(
        media: &Media,
        dome: &Dome,
        [from, to]: [Vec3; 2],
        is_seen: impl Fn(Vec3) -> bool,
    ) -> Option<Self> {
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

        // Each with its ends' offsets, its direction and width as the wave sees them, and the way out of the dome.
        let strokes = seams.iter().filter_map(|seam| {
            let offsets = seam.ends.map(|end| place(end).0);
            let (along, width) = (offsets[1] - offsets[0]).normalize_and_length();
            let outward = direction.cross(along);
            (width > 0.0).then(|| {
                (
                    seam,
                    offsets,
                    along,
                    width,
                    outward * outward.dot(seam.normals[0] + seam.normals[1]).signum(),
                )
            })
        });
        // The turns from the source and to the target, and what is left of the wave by way of this place.
        let turning = |(offset, ranges): (Vec3, Vec2), outward: Vec3| {
            let turns = (offset.dot(outward) / ranges).map(f32::atan);
            let whole = (offset.length() / ranges).map(f32::atan).element_sum();
            let fade = (1.0 - ramp(-turns.element_sum(), MIRRORED_TURNS[0], MIRRORED_TURNS[1]))
                * (1.0 - ramp(whole, HIDDEN_TURNS[0], HIDDEN_TURNS[1]));
            (fade > 0.0 && ranges.min_element() > 0.0).then_some((turns, fade))
        };
        let nearest = strokes.clone().map(|(seam, offsets, along, width, outward)| {
            (seam.ends[0].lerp(seam.ends[1], (-offsets[0].dot(along) / width).clamp(0.0, 1.0)), outward)
        });
        let mut nearest = Vec::from_iter(nearest.map(|(point, outward)| {
            let (offset, ranges) = place(point);
            (offset.length() * ranges.recip().element_sum(), point, outward)
        }));
        nearest.sort_by(|a, b| a.0.total_cmp(&b.0));
        let crest = nearest.into_iter().find_map(|(_, point, outward)| {
            let steepest = turning(place(point), outward)?.0.max_element().max(0.0);
            Some(point + (radius * (steepest.cos().recip() - 1.0) + 0.05 * dome.radius) * outward)
        });
        let crest = crest.filter(|&crest| is_seen(crest))?;

        let (k, material) = (media.carrier.wavenumber, &media.materials[dome.material as usize]);
        let phase = |(offset, ranges): (Vec3, Vec2)| {
            let square = offset.length_squared();
            k * square * ((ranges * ranges + square).map(f32::sqrt) + ranges).recip().element_sum()
        };
        let mut matrices = [Mat3::ZERO; 2];
        for (seam, _, along, width, outward) in strokes {
            let curvature = k * place(seam.ends[0].midpoint(seam.ends[1])).1.abs().recip().element_sum();
            let steps = (1.0 + width * (curvature / (8.0 * STEP_SAG)).sqrt()).min(MOST_STEPS).floor();
            let mut sum = Factor { soft: Complex::ZERO, hard: Complex::ZERO };
            for step in 0..steps as u32 {
                let [first, middle, last] = [0.0, 0.5, 1.0]
                    .map(|part| place(seam.ends[0].lerp(seam.ends[1], (step as f32 + part) / steps)));
                let Some((turns, fade)) = turning(middle, outward) else { continue };
                let angle = first.0.cross(last.0).length().atan2(first.0.dot(last.0));
                let angle = Complex::real(angle.copysign(turns.element_sum()));
                let (round, size) =
                    (rounding(material, k * radius, turns), width / steps * middle.1.recip().element_sum());
                let half = (0.5 * (phase(last) - phase(first)).abs()).max(1e-3);
                let wave = fade / TAU * half.sin() / half * Complex::delay(phase(middle));
                sum = Factor {
                    soft: sum.soft + wave * (angle + size * round.soft),
                    hard: sum.hard + wave * (angle + size * round.hard),
                };
            }
            for (axis, factor) in [(along, sum.soft), (outward, sum.hard)] {
                let projection = Mat3::from_cols(axis.x * axis, axis.y * axis, axis.z * axis);
                matrices = [matrices[0] + factor.re * projection, matrices[1] + factor.im * projection];
            }
        }
        Some(Self { matrices, crest })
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
        // Where a cylinder's line through a point is met.
        let met = |point: Vec3| {
            let [a, b] = ends
                .map(|end| Vec2::new((end - point).dot(dome.axis), (end - point).cross(dome.axis).length()));
            point + (a.x * b.y + b.x * a.y) / (a.y + b.y).max(1e-20) * dome.axis
        };
        let bisector = |point: Vec3| ends.map(|end| (end - point).normalize()).into_iter().sum::<Vec3>();
        // The bisector changes little over a small dome, so the middle's tells which few panels may be the best.
        let (middle, length) = bisector(met(dome.center)).normalize_and_length();
        let change: f32 = ends
            .iter()
            .map(|end| 4.0 * dome.reach / (length * (end.distance(dome.center) - dome.reach).max(0.0)))
            .sum();
        let nearest = dome.panels.iter().map(|panel| panel.normal.dot(middle)).fold(-1.0, f32::max);
        let least = 1.0 - 0.5 * ((2.0 - 2.0 * nearest).max(0.0).sqrt() + change).min(3.0).powi(2);
        let askew = |panel: &Panel| panel.normal.distance(bisector(met(panel.center)).normalize_or_zero());
        let near = dome.panels.iter().filter(|panel| panel.normal.dot(middle) >= least.min(nearest));
        let (askew, panel) = near.map(|panel| (askew(panel), panel)).min_by(|a, b| a.0.total_cmp(&b.0))?;
        let through = met(panel.center);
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
