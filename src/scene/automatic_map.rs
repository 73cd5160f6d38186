//! The map of a scene that gives none: level, at a handset's height, over the whole model.

use anyhow::{Result, ensure};
use glam::{DVec2, DVec3};

use super::survey::HANDSET_HEIGHT;
use super::{Sensor, limits};
use crate::model::Triangle;

/// Along the longer side.
const CELLS: f64 = 500.0;

/// Floors within this many metres of each other, such as a road and its kerb, are one level.
const LEVEL_DEPTH: f64 = 0.25;

/// Floors slope by less than 25 degrees, of which this is the cosine.
const FLOOR_COSINE: f64 = 0.906;

pub(crate) fn over(triangles: &[Triangle], warnings: &mut Vec<String>) -> Result<Sensor> {
    let corners = || triangles.iter().flat_map(|triangle| triangle.corners);
    let low = corners().fold(DVec3::INFINITY, DVec3::min);
    let extent = corners().fold(DVec3::NEG_INFINITY, DVec3::max) - low;
    ensure!(!triangles.is_empty(), "the model has no triangles, so the scene needs a [sensor]");
    ensure!(
        extent.x.max(extent.y) / CELLS >= limits::MIN_LENGTH,
        "the model covers no ground, so the scene needs a [sensor]"
    );
    warnings.extend(doubt(extent));
    let center = (low + extent / 2.0).with_z(ground(triangles, warnings).unwrap_or(low.z) + HANDSET_HEIGHT);
    Ok(covering(center, extent.truncate()))
}

/// Square cells over at least `size`.
pub(crate) fn covering(center: DVec3, size: DVec2) -> Sensor {
    let cell = size.max_element() / CELLS;
    // The margin keeps rounding from adding a cell.
    let counts = size.to_array().map(|side| (side / cell - 1e-6).ceil().max(1.0));
    Sensor {
        center,
        right: DVec3::X,
        up: DVec3::Y,
        size: counts.map(|count| count * cell),
        resolution: counts.map(|count| count as u32),
    }
}

/// Why a model of this size is probably not in metres with z up.
fn doubt(extent: DVec3) -> Option<String> {
    let remedy = if extent.z > 2.0 * extent.y && extent.x > 2.0 * extent.y {
        "if its y axis is up, set `up = \"y\"`"
    } else if extent.z > 2000.0 || extent.max_element() < 1.0 {
        "if it is not in metres, set `scale`"
    } else {
        return None;
    };
    Some(doubt_message(extent, remedy))
}

pub(crate) fn doubt_message(DVec3 { x, y, z }: DVec3, remedy: &str) -> String {
    format!("the model is {x:.1} x {y:.1} m and {z:.1} m tall; {remedy} in a scene file's [[geometry]]")
}

/// How area is spread over height.
struct Profile {
    heights: Vec<f64>,
    /// The area before each of `heights`, and then the total.
    sums: Vec<f64>,
}

impl Profile {
    fn new(mut patches: Vec<(f64, f64)>) -> Self {
        patches.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut sums = vec![0.0];
        for (index, (_, area)) in patches.iter().enumerate() {
            sums.push(sums[index] + area);
        }
        Self { heights: patches.iter().map(|patch| patch.0).collect(), sums }
    }

    fn area_below(&self, height: f64) -> f64 {
        self.sums[self.heights.partition_point(|&other| other < height)]
    }

    fn total(&self) -> f64 {
        self.sums[self.heights.len()]
    }

    fn level_area(&self, bottom: f64) -> f64 {
        self.area_below(bottom + LEVEL_DEPTH) - self.area_below(bottom)
    }

    /// The height with this much area below it.
    fn height_at(&self, area: f64) -> Option<f64> {
        self.heights.get(self.sums[1..].partition_point(|&sum| sum < area)).copied()
    }

    fn level_median(&self, bottom: f64) -> Option<f64> {
        self.height_at(self.area_below(bottom) + self.level_area(bottom) / 2.0)
    }
}

/// The lowest level with at least half the area of the largest, so that neither a pit nor a
/// roof is taken for the ground. None if no triangle has any area.
fn ground(triangles: &[Triangle], warnings: &mut Vec<String>) -> Option<f64> {
    let (mut floors, mut walls) = (Vec::new(), Vec::new());
    for &Triangle { corners: [a, b, c], .. } in triangles {
        let normal = (b - a).cross(c - a);
        let area = normal.length() / 2.0;
        if normal.z.abs() > FLOOR_COSINE * normal.length() {
            floors.push((a.z + (b.z - a.z + (c.z - a.z)) / 3.0, area));
        } else if area > 0.0 {
            walls.push((a.z.min(b.z).min(c.z), area));
        }
    }
    let (floors, walls) = (Profile::new(floors), Profile::new(walls));
    let bottoms = || floors.heights.iter().copied();
    let largest = bottoms().map(|bottom| floors.level_area(bottom)).fold(0.0, f64::max);
    let is_large = |bottom: f64| largest > 0.0 && floors.level_area(bottom) >= largest / 2.0;
    // In a model with no ground, nearly all walls start below the lowest level, and they are
    // more than a stray piece beside its area.
    let is_roof = |bottom: f64| {
        let below = walls.area_below(bottom - HANDSET_HEIGHT);
        below > 0.75 * walls.total() && below > 0.05 * floors.level_area(bottom)
    };

    // Modellers put the ground at zero, which tells it from a basement of the same size.
    let zero = -LEVEL_DEPTH / 2.0;
    let bottom = if is_large(zero) {
        Some(zero)
    } else {
        let lowest = bottoms().find(|&bottom| is_large(bottom));
        lowest.filter(|&bottom| !is_roof(bottom))
    };
    let height = match bottom {
        Some(bottom) => floors.level_median(bottom),
        // The tenth percentile passes over a few deep foundations.
        None => walls.height_at(0.1 * walls.total()),
    }?;
    if bottom.is_none() || largest < 0.2 * floors.total() {
        warnings.push(format!(
            "the model has no clear level ground, so the map is at z = {:.2} m; a [sensor] in a scene file can place it elsewhere",
            height + HANDSET_HEIGHT
        ));
    }
    Some(height)
}

#[cfg(test)]
mod tests {
    use glam::dvec3;

    use super::*;

    fn quad(origin: DVec3, u: DVec3, v: DVec3) -> Vec<Triangle> {
        let halves = [[origin, origin + u, origin + u + v], [origin, origin + u + v, origin + v]];
        halves.map(|corners| Triangle { corners, material: 0 }).into()
    }

    fn floor(side: f64, z: f64) -> Vec<Triangle> {
        quad(DVec3::Z * z, DVec3::X * side, DVec3::Y * side)
    }

    fn wall(bottom: f64, top: f64) -> Vec<Triangle> {
        quad(DVec3::Z * bottom, DVec3::X * 20.0, DVec3::Z * (top - bottom))
    }

    #[test]
    fn square_cells_cover_the_footprint() {
        let triangles = quad(dvec3(10.0, 20.0, 3.0), DVec3::X * 301.0, DVec3::Y * 1000.0);
        let sensor = over(&triangles, &mut Vec::new()).unwrap();
        assert_eq!(sensor.center, dvec3(160.5, 520.0, 4.5));
        assert_eq!((sensor.size, sensor.resolution), ([302.0, 1000.0], [151, 500]));
    }

    #[test]
    fn the_ground_is_not_a_pit_a_basement_or_a_roof() {
        for (parts, expected, warns) in [
            (
                vec![floor(100.0, 520.0), floor(30.0, 512.0), wall(400.0, 401.0), floor(110.0, 540.0)],
                520.0,
                false,
            ),
            (vec![floor(20.0, -3.0), floor(20.0, 0.0), floor(20.0, 3.0), wall(-3.0, 3.0)], 0.0, false),
            (vec![floor(100.0, 50.0), wall(49.0, 70.0), floor(20.0, 70.0)], 50.0, false),
            (vec![floor(20.0, 30.0), wall(10.0, 30.0)], 10.0, true),
            (vec![wall(2.0, 5.0)], 2.0, true),
        ] {
            let mut warnings = Vec::new();
            assert_eq!(ground(&parts.concat(), &mut warnings), Some(expected));
            assert_eq!(!warnings.is_empty(), warns, "{expected}");
        }
    }

    #[test]
    fn odd_sizes_suggest_a_setting() {
        assert!(doubt(dvec3(400.0, 30.0, 300.0)).unwrap().contains("up = \"y\""));
        assert!(doubt(dvec3(2e4, 1e4, 3e3)).unwrap().contains("`scale`"));
        assert_eq!(doubt(dvec3(400.0, 300.0, 30.0)), None);
    }
}
