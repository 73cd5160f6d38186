//! The buildings' outlines: the lines where the sensor's plane cuts the scene's triangles.

use glam::{DVec2, DVec3, IVec2};

use super::canvas::{Canvas, Colour, Rect, pixels};
use super::layout::project;
use crate::Scene;
use crate::scene::Sensor;

pub(super) const OUTLINE: Colour = [255, 255, 255];
/// Solid lines would drown the data in a dense city.
const OPACITY: f64 = 0.65;
/// The distance from a line, in pixels, at which it has faded out.
const REACH: f64 = 1.05;

/// Draws the outlines, and tells whether any lies in the plot.
pub(super) fn draw(canvas: &mut Canvas, scene: &Scene, plot: Rect, colour: Colour) -> bool {
    // Lines are merged before blending, so that duplicates and joints are no brighter.
    let mut cover = vec![0.0; plot.size.element_product() as usize];
    let lines = scene
        .triangles
        .iter()
        .filter_map(|triangle| cut(&scene.sensor, triangle.corners))
        .map(|ends| ends.map(|end| project(&scene.sensor, plot, end)))
        .filter_map(|ends| clip(ends, plot.size.as_dvec2()));
    for line in lines {
        stroke(&mut cover, plot.size, line);
    }
    for (pixel, covered) in pixels(plot.corner, plot.end()).zip(&cover) {
        canvas.blend(pixel, colour, covered * OPACITY);
    }
    cover.iter().any(|&covered| covered > 0.0)
}

/// The line that a triangle shares with the sensor's plane. One that lies in the plane has none.
pub(crate) fn cut(sensor: &Sensor, corners: [DVec3; 3]) -> Option<[DVec3; 2]> {
    let normal = sensor.right.cross(sensor.up);
    let heights = corners.map(|corner| (corner - sensor.center).dot(normal));
    let mut points = [(0, 1), (1, 2), (2, 0)].into_iter().filter_map(|(i, j)| {
        if heights[i] == 0.0 {
            return Some(corners[i]);
        }
        let crosses = heights[i] * heights[j] < 0.0;
        crosses.then(|| corners[i].lerp(corners[j], heights[i] / (heights[i] - heights[j])))
    });
    let ends = [points.next()?, points.next()?];
    points.next().is_none().then_some(ends)
}

/// The part of a line between the origin and `size` (Liang and Barsky's method).
pub(super) fn clip([start, end]: [DVec2; 2], size: DVec2) -> Option<[DVec2; 2]> {
    let span = end - start;
    let (mut enter, mut leave) = (0.0_f64, 1.0_f64);
    for axis in 0..2 {
        if span[axis] != 0.0 {
            let [a, b] = [0.0, size[axis]].map(|side| (side - start[axis]) / span[axis]);
            enter = enter.max(a.min(b));
            leave = leave.min(a.max(b));
        } else if !(0.0..=size[axis]).contains(&start[axis]) {
            return None;
        }
    }
    // The clamp undoes the rounding of ends that began very far away.
    (enter <= leave).then(|| [enter, leave].map(|t| (start + t * span).max(DVec2::ZERO).min(size)))
}

fn stroke(cover: &mut [f64], size: IVec2, [start, end]: [DVec2; 2]) {
    let span = end - start;
    let steps = span.abs().max_element().ceil().max(1.0);
    for step in 0..=steps as i32 {
        let near = (start + span * f64::from(step) / steps).as_ivec2();
        for pixel in pixels((near - 1).max(IVec2::ZERO), (near + 2).min(size)) {
            let offset = pixel.as_dvec2() + 0.5 - start;
            let along = offset.dot(span) / span.length_squared().max(f64::MIN_POSITIVE);
            let distance = offset.distance(span * along.clamp(0.0, 1.0));
            let covered = &mut cover[(pixel.y * size.x + pixel.x) as usize];
            *covered = covered.max((REACH - distance).min(1.0));
        }
    }
}

#[cfg(test)]
mod tests {
    use glam::{dvec2, dvec3};

    use super::*;
    use crate::io::output::fixtures;

    #[test]
    fn a_cut_needs_a_crossing_or_an_edge_in_the_plane() {
        let sensor = fixtures::scene([1, 1], 1).sensor;
        let cut_at =
            |[a, b, c]: [f64; 3]| cut(&sensor, [dvec3(0.0, 0.0, a), dvec3(4.0, 0.0, b), dvec3(0.0, 4.0, c)]);
        assert_eq!(cut_at([-1.0, 1.0, 3.0]), Some([2.0 * DVec3::X, DVec3::Y]));
        assert_eq!(cut_at([0.0, 0.0, -1.0]), Some([DVec3::ZERO, 4.0 * DVec3::X]));
        assert_eq!(cut_at([0.0, 1.0, 1.0]), None);
        assert_eq!(cut_at([0.0, 0.0, 0.0]), None);
        assert_eq!(cut_at([1.0, 2.0, 3.0]), None);
    }

    #[test]
    fn lines_are_clipped_to_the_plot() {
        let size = dvec2(8.0, 8.0);
        let across = clip([dvec2(-4.0, 0.0), dvec2(12.0, 8.0)], size);
        assert_eq!(across, Some([dvec2(0.0, 2.0), dvec2(8.0, 6.0)]));
        assert_eq!(clip([dvec2(9.0, 0.0), dvec2(9.0, 8.0)], size), None);
        assert_eq!(clip([dvec2(-3.0, 1.0), dvec2(1.0, -3.0)], size), None);
    }
}
