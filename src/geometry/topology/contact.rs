//! The half-planes that a triangle adds round a line that it touches.

use glam::DVec3;

use super::geometry::{Line, Span, normal_and_height};
use super::tolerance::{FLAT, MAX_SLOPE, Tolerance};
use super::wedge::HalfPlane;
use crate::model::Triangle;

#[derive(Clone, Copy)]
pub(super) struct Contact {
    pub span: Span,
    pub plane: HalfPlane,
}

/// Adds the contacts of one triangle, which touches `line` where it comes within `touch`.
///
/// A triangle counts on each side of the line on which it is present at the distance `touch`.
/// That one rule closes narrower cracks, overlooks narrower overhangs, and does not care how the
/// surface close to the line is cut into triangles.
pub(super) fn add_contacts(
    line: &Line,
    touch: f64,
    (face, triangle): (u32, &Triangle),
    tolerance: Tolerance,
    contacts: &mut Vec<Contact>,
) {
    let corners = triangle.corners;
    let [a, b, c] = corners;
    let area = (b - a).cross(c - a);
    // Most triangles are too steep or too far to one side, which shows with no root or division.
    let (scale, at_start, at_end) = (area.length_squared(), area.dot(line.start - a), area.dot(line.end - a));
    let aside =
        (at_start * at_end > 0.0) & (at_start.abs().min(at_end.abs()).powi(2) > 2.0 * touch * touch * scale);
    if aside | (area.dot(line.direction).powi(2) > MAX_SLOPE * MAX_SLOPE * scale) {
        return;
    }
    let normal = area.normalize();
    let slope = normal.dot(line.direction);
    let above = normal.dot(line.start - corners[0]);
    let near_plane = Span::whole(line).clip(touch - above, -slope).clip(touch + above, slope);
    if near_plane.is_empty() {
        return;
    }
    // Points into the triangle from any side that is wound the way the line runs.
    let across = normal.cross(line.direction).normalize();
    let mut add = |span: Span, tangent: DVec3| {
        let slack = tolerance.slack(normal_and_height(corners).1);
        let plane = HalfPlane { tangent, face, material: triangle.material, slack };
        contacts.push(Contact { span, plane });
    };
    let sides = [[a, b, c], [b, c, a], [c, a, b]];

    // A side on the line counts right up to its tips, where the triangle is narrower than `touch`.
    let mut on_side = false;
    for [a, b, apex] in sides {
        if let Some(span) = line.shared_with(a, b, touch) {
            on_side = true;
            let inward = across * (b - a).dot(line.direction).signum();
            if (apex - line.start).dot(inward) > touch {
                add(span, inward);
            }
        }
    }

    // A line that merely crosses the plane stays near it for a moment too.
    if slope.abs() > FLAT && slope.abs() * line.length > 2.0 * touch {
        return;
    }
    let inside = |shift: DVec3| {
        sides.iter().fold(near_plane, |span, &[a, b, _]| {
            let inward = normal.cross(b - a);
            span.clip(inward.dot(line.start - a + shift), inward.dot(line.direction))
        })
    };
    // Everything that meets at a vertex is close together there, which is no sign of a crack.
    if corners.contains(&line.start) || corners.contains(&line.end) {
        let span = inside(DVec3::ZERO);
        if span.to - span.from <= touch {
            return;
        }
        if !on_side {
            add(span, across);
            add(span, -across);
            return;
        }
    }
    for tangent in [across, -across] {
        let span = inside(touch * tangent);
        if !span.is_empty() {
            add(span, tangent);
        }
    }
}
