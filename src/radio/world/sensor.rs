//! The sensor as the kernels read it.

use glam::{DVec2, DVec3, UVec2, Vec3, Vec4};
use rayon::prelude::*;

use crate::geometry::Geometry;
use crate::geometry::bvh;
use crate::geometry::ray::{encloses, height};
use crate::geometry::records::{Face, Node, Planes};
use crate::math::NONE;
use crate::radio::records;
use crate::radio::records::{SENSOR_FLOORS, SENSOR_PLANE, SENSOR_POINTS, SENSOR_TERRAIN, SensorNode};
use crate::scene::{Scene, Survey};

/// A receiver's radius is at most this share of its distance from a transmitter. The mean over it
/// is then within 0.07 dB of the value at its centre.
const SHARE_OF_RANGE: f64 = 0.25;

/// Keeps a sphere off the surface nearest to it, from which rays start a little way out.
const SHARE_OF_CLEARANCE: f32 = 0.98;

/// Receivers in a row of the sensor.
pub(super) const FOLD: u32 = 48;

/// All but its place in the film.
pub(super) fn record(scene: &Scene, origin: DVec3) -> records::Sensor {
    let (sensor, [columns, rows]) = (&scene.sensor, scene.sensor.resolution);
    let plane = records::Sensor {
        center: (sensor.center - origin).as_vec3(),
        columns,
        right: sensor.right.as_vec3(),
        rows,
        up: sensor.up.as_vec3(),
        half_size: (DVec2::from(sensor.size) / 2.0).as_vec2(),
        filter_width: (sensor.size[0] / f64::from(columns)).min(sensor.size[1] / f64::from(rows)) as f32,
        kind: SENSOR_PLANE,
        floors: scene.floors() as u32,
        ..Default::default()
    };
    let bulge = |rises: &mut dyn Iterator<Item = f64>| rises.map(f64::abs).fold(0.0, f64::max) as f32;
    match scene.survey() {
        None => plane,
        Some(Survey::Floors(rises)) => {
            records::Sensor { kind: SENSOR_FLOORS, bulge: bulge(&mut rises.iter().copied()), ..plane }
        }
        Some(Survey::Terrain(terrain)) => records::Sensor {
            kind: SENSOR_TERRAIN,
            bulge: bulge(&mut terrain.heights.iter().map(|z| z - sensor.center.z)),
            patches: UVec2::from(terrain.patches),
            ..plane
        },
        // The list is folded into rows, so that the guide's square tiles can cover it.
        Some(Survey::Points { receivers, radius }) => records::Sensor {
            bulge: bulge(&mut receivers.iter().map(|receiver| receiver.position.z - sensor.center.z))
                + *radius as f32,
            kind: SENSOR_POINTS,
            columns: FOLD,
            rows: columns.div_ceil(FOLD),
            filter_width: 2.0 * *radius as f32,
            ..plane
        },
    }
}

/// The scene's triangles, for receivers to keep clear of.
pub(super) struct Obstacles<'a> {
    pub tree: &'a [Node],
    pub planes: &'a [Planes],
    pub faces: &'a [Face],
}

/// The tree of floors, patches or receivers. A plain plane has none.
pub(super) fn sensor_tree(scene: &Scene, origin: DVec3, obstacles: &Obstacles) -> Vec<SensorNode> {
    let (sensor, local) = (&scene.sensor, |point: DVec3| (point - origin).as_vec3());
    match scene.survey() {
        None => Vec::new(),
        Some(Survey::Floors(rises)) => {
            tree(rises.iter().map(|&rise| (sensor.moved(rise).corners().map(local), rise as f32 * Vec4::X)))
        }
        Some(Survey::Terrain(terrain)) => tree((0..terrain.patches[0] * terrain.patches[1]).map(|patch| {
            let corners = terrain.corners(sensor, patch).map(local);
            (corners, Vec4::from(corners.map(|corner| corner.z)))
        })),
        Some(Survey::Points { receivers, radius }) => tree(receivers.iter().map(|receiver| {
            let (center, radius) =
                (local(receiver.position), obstacles.radius(scene, origin, receiver.position, *radius));
            ([center - radius, center + radius], center.extend(radius))
        })),
    }
}

/// Each item is the points that its box must hold, and its shape.
fn tree<const N: usize>(items: impl Iterator<Item = ([Vec3; N], Vec4)>) -> Vec<SensorNode> {
    let (points, shapes): (Vec<_>, Vec<_>) = items.unzip();
    let mark = |Node { center, skip, half, item }| SensorNode {
        center,
        skip,
        half,
        item,
        shape: shapes.get(item as usize).copied().unwrap_or_default(),
    };
    bvh::build(points.into_par_iter()).into_iter().map(mark).collect()
}

/// The radius over which each listed receiver averages.
pub(crate) fn receiver_radii(scene: &Scene, origin: DVec3, geometry: &Geometry) -> Vec<f32> {
    let Some(Survey::Points { receivers, radius }) = scene.survey() else { return Vec::new() };
    let obstacles =
        Obstacles { tree: &geometry.triangle_tree, planes: &geometry.planes, faces: &geometry.faces };
    receivers.par_iter().map(|receiver| obstacles.radius(scene, origin, receiver.position, *radius)).collect()
}

impl Obstacles<'_> {
    /// Up to `most`: a receiver's sphere keeps clear of surfaces and transmitters.
    fn radius(&self, scene: &Scene, origin: DVec3, position: DVec3, most: f64) -> f32 {
        let ranges = scene.transmitters().iter().map(|transmitter| transmitter.position.distance(position));
        let limit = ranges.fold(most, |limit, range| limit.min(SHARE_OF_RANGE * range)) as f32;
        limit.min(
            SHARE_OF_CLEARANCE * self.clearance((position - origin).as_vec3(), limit / SHARE_OF_CLEARANCE),
        )
    }

    /// The distance to the nearest triangle, up to `limit`.
    fn clearance(&self, point: Vec3, mut limit: f32) -> f32 {
        let mut index = 0;
        while let Some(node) = self.tree.get(index) {
            let near = ((point - node.center).abs() - node.half).max(Vec3::ZERO).length() < limit;
            index = if near { index + 1 } else { node.skip as usize };
            if near && node.item != NONE {
                limit = limit.min(self.distance(point, node.item as usize));
            }
        }
        limit
    }

    fn distance(&self, point: Vec3, triangle: usize) -> f32 {
        let (planes, Face { a, b, c, .. }) = (&self.planes[triangle], self.faces[triangle]);
        if encloses(planes, point, 0.0) {
            return height(planes.surface, point).abs();
        }
        let to_side = |(from, to): (Vec3, Vec3)| {
            let share = (point - from).dot(to - from) / from.distance_squared(to).max(f32::MIN_POSITIVE);
            point.distance(from.lerp(to, share.clamp(0.0, 1.0)))
        };
        [(a, b), (b, c), (c, a)].map(to_side).into_iter().fold(f32::INFINITY, f32::min)
    }
}
