//! A scene of light to flat buffers, in f32 round the middle of its geometry.

mod aim;
mod corner;
mod gaps;
mod lamps;
mod packing;

use std::ops::Deref;
use std::sync::Once;

use glam::{DVec2, DVec3, UVec2, UVec4, Vec4};

use super::bench::Bench;
use super::records::*;
use super::tables::Tables;
use crate::film::records::{CENSUS_CELLS, FAULT_CROWDED};
use crate::geometry::{Geometry, topology};
use crate::math::NONE;
use crate::math::random::hash;
use crate::model::Triangle;
use crate::model::optics::Material;
use crate::physics::bsdf::{BACK_UNSEEN, FRONT_UNSEEN};
use crate::scene::{Diffraction, Integrator, Mode, Optics, Scene};
use packing::Packer;

/// In radii of the geometry.
const FAR_CAMERA: f64 = 64.0;

/// All that the light stages read of a scene.
pub(crate) struct World {
    pub geometry: Geometry,
    /// One for each of the geometry's faces.
    pub shading: Vec<Shading>,
    pub finishes: Vec<Finish>,
    pub lamps: Vec<Lamp>,
    pub tables: Tables,
    pub bench: Bench,
    /// For the first analyser, with no samples in it yet.
    pub setup: Setup,
    /// 1, or 4 for Stokes output: I, I + Q, I + U and I + V. None of these can be negative.
    pub analysers: u32,
    warned: Once,
}

impl Deref for World {
    type Target = Geometry;

    fn deref(&self) -> &Geometry {
        &self.geometry
    }
}

fn build(scene: &Scene, optics: &Optics) -> World {
    let has_area = |(triangle, _): &(&Triangle, _)| {
        let [a, b, c] = triangle.corners;
        (b - a).cross(c - a).length() > 1e-12 * (b - a).length_squared().max((c - a).length_squared())
    };
    let kept: Vec<_> = scene.triangles.iter().zip(optics.shading.iter()).filter(has_area).collect();
    let corners = || kept.iter().flat_map(|(triangle, _)| triangle.corners);
    let origin = corners().reduce(DVec3::min).zip(corners().reduce(DVec3::max));
    let origin = origin
        .map_or(optics.camera.map_or(scene.sensor.center, |camera| camera.position), |(low, high)| {
            low.midpoint(high)
        });

    let mut radius = corners().map(|corner| corner.distance(origin)).fold(1e-6, f64::max);
    if optics.camera.is_none() {
        radius =
            radius.max(scene.sensor.center.distance(origin) + 0.5 * DVec2::from(scene.sensor.size).length());
    }
    radius *= 1.001;

    let mut packer = Packer::new();
    let mut shading: Vec<_> =
        kept.iter().map(|&(triangle, corners)| packing::shading(triangle, corners, origin)).collect();
    let mut setup = setup(scene, optics, origin, radius);
    let finish = |material: &Material| {
        let (finish, is_hidden) =
            (packer.finish(material, origin), setup.hides_lamps == 1 && material.emitter.is_some());
        Finish { flags: finish.flags | if is_hidden { FRONT_UNSEEN | BACK_UNSEEN } else { 0 }, ..finish }
    };
    let finishes = optics.materials.iter().map(finish).collect();
    let triangles: Vec<_> = kept.iter().map(|(triangle, _)| **triangle).collect();
    let mut lamps = lamps::build(optics, &triangles, &mut shading, origin, &mut packer, &mut setup);

    setup.utd = u32::from(optics.diffraction == Some(Diffraction::Utd));
    let mut edges = Vec::new();
    if scene.settings.mode == Mode::Wave {
        // But for UTD all surfaces stop light alike, so pieces of one edge may join whatever they are made of.
        let plain = |triangle: &Triangle| Triangle { material: setup.utd * triangle.material, ..*triangle };
        edges = topology::analyse(&Vec::from_iter(triangles.iter().map(plain)), scene.wavelength()).edges;
    }

    let faces = triangles.into_iter().map(|triangle| topology::Face { triangle, facet: NONE }).collect();
    let analysers = if optics.stokes { 4 } else { 1 };
    let geometry = Geometry::new(
        topology::Topology { faces, edges, creases: Vec::new(), walls: Default::default() },
        origin,
    );
    set_diffraction(&mut setup, &geometry, &lamps, scene.wavelength() as f32);
    for lamp in lamps.iter_mut().filter(|lamp| lamp.kind == LAMP_BEAM) {
        aim::at_openings(lamp, &geometry, setup.radius, &mut packer);
    }
    let mut tables = packer.tables;
    let bench = Bench::new((scene, optics, origin), &mut lamps, &mut tables, &mut setup);
    World { geometry, shading, finishes, lamps, tables, bench, setup, analysers, warned: Once::new() }
}

/// Finds which light can diffract, and makes the room that a sample needs for it.
fn set_diffraction(setup: &mut Setup, world: &Geometry, lamps: &[Lamp], wavelength: f32) {
    // An opening any wider spreads light by under half a pixel, or does not fit in a window.
    let gap = match setup.camera {
        1 => setup.widest_window().min(2.0 * wavelength / setup.footprint),
        _ => 0.5 * setup.widest_window(),
    };
    if let Some([low, high]) = gaps::bounds(world, gap) {
        (setup.gap, setup.gap_low, setup.gap_high) = (gap, low, high);
    }
    let is_coherent = |lamp: &Lamp| lamp.coherent_from() < 2.0 * setup.radius + lamp.position.length();
    setup.small_lamps = u32::from(!world.wedges.is_empty() && lamps.iter().any(is_coherent));
    setup.diffraction = setup.small_lamps | u32::from(setup.gap > 0.0);
    // A subpath and its link each have a region, with its visible pieces and a rim.
    setup.room = setup.diffraction * (6 * world.wedges.len() as u64 + 128).min(EDGE_LIMIT.into()) as u32;
    let keeps = match setup.integrator {
        INTEGRATOR_CAMERA => setup.small_lamps == 1,
        INTEGRATOR_LIGHT => setup.camera == 1 && setup.gap > 0.0,
        _ => true,
    };
    setup.vertices = if keeps { setup.max_depth } else { 0 };
}

fn setup(scene: &Scene, optics: &Optics, origin: DVec3, radius: f64) -> Setup {
    let (settings, sensor) = (&scene.settings, &scene.sensor);
    let [columns, rows] = sensor.resolution;
    let (position, right, up, half_size, footprint) = match optics.camera {
        None => (sensor.center, sensor.right, sensor.up, 0.5 * DVec2::from(sensor.size), 0.0),
        Some(camera) => {
            let pixel = 2.0 * (0.5 * camera.field_of_view).tan() / f64::from(columns);
            let half_size = 0.5 * pixel * UVec2::from(sensor.resolution).as_dvec2();
            (camera.position, camera.forward.cross(camera.up), camera.up, half_size, pixel)
        }
    };
    // From far away f32 could not aim at a triangle, so rays start just short of the geometry.
    let (forward, from_origin) = (up.cross(right), position - origin);
    let near = optics.camera.map_or(0.0, |camera| {
        let is_far = from_origin.length() > FAR_CAMERA * radius;
        camera.near.unwrap_or(0.0).max(if is_far { -from_origin.dot(forward) - 2.0 * radius } else { 0.0 })
    });
    Setup {
        position: from_origin.as_vec3(),
        front: (from_origin + near * forward).as_vec3(),
        near: near as f32,
        blur: (optics.camera.and_then(|camera| camera.blur).unwrap_or(0.0) * footprint) as f32,
        hides_lamps: optics.camera.is_some_and(|camera| camera.hides_lights).into(),
        columns,
        right: right.as_vec3(),
        rows,
        up: up.as_vec3(),
        camera: optics.camera.is_some().into(),
        scramble: hash(UVec4::new(settings.seed as u32, (settings.seed >> 32) as u32, 0, 0)),
        half_size: half_size.as_vec2(),
        // No four of these primes divide a count of pixels below 2²⁴.
        stride: [157, 163, 167, 173]
            .into_iter()
            .find(|prime| !(columns * rows).is_multiple_of(*prime))
            .unwrap_or(1),
        channels: optics.channels() as u32,
        integrator: match optics.integrator {
            Integrator::Camera => INTEGRATOR_CAMERA,
            Integrator::Light => INTEGRATOR_LIGHT,
            Integrator::Bidirectional => INTEGRATOR_BIDIRECTIONAL,
        },
        max_depth: settings.max_depth,
        radius: radius as f32,
        window: (settings.beam_size * scene.wavelength().sqrt()) as f32,
        footprint: footprint as f32,
        ..Default::default()
    }
}

impl Setup {
    /// The settings for a batch of one analyser's samples, from `first` on.
    pub fn batch(&self, analyser: usize, first: u64) -> Self {
        let pixels = u64::from(self.columns * self.rows);
        Self {
            analyser: Vec4::X.max(Vec4::AXES[analyser]),
            first_sample: UVec2::new(first as u32, (first >> 32) as u32),
            first_pass: (first / pixels) as u32,
            first_pixel: (first % pixels) as u32,
            first_cell: CENSUS_CELLS + analyser as u32 * self.layer_cells(),
            ..*self
        }
    }

    fn layer_cells(&self) -> u32 {
        self.columns * self.rows * self.channels
    }
}

impl World {
    pub fn new(scene: &Scene, optics: &Optics) -> Self {
        build(scene, optics)
    }

    /// The film's length.
    pub fn cells(&self) -> usize {
        (CENSUS_CELLS + self.analysers * self.setup.layer_cells()) as usize
    }

    /// The size, near `size`, at which a batch from the sample `next` ends a pass over a camera's pixels
    /// or the bench's strata, so that all have as many samples. A short batch is lengthened only if it is the `last`.
    pub fn whole_passes(&self, next: u64, size: u64, last: bool) -> u64 {
        let pixels = if self.setup.camera == 1 {
            u64::from(self.setup.columns * self.setup.rows)
        } else {
            self.setup.strata.max(1).into()
        };
        match ((next + size) / pixels * pixels).saturating_sub(next) {
            0 if last && next > pixels => pixels - next % pixels,
            0 => size,
            whole => whole,
        }
    }

    /// Says so, once, if `faults` tells that a region was too crowded, and returns the other faults.
    pub fn excuse(&self, faults: u32) -> u32 {
        if faults & FAULT_CROWDED != 0 {
            self.warned.call_once(|| {
                log::warn!(
                    "some beams met more than {} pieces of edge at once, and went on as rays; \
                     a smaller `Settings::beam_size` takes in fewer",
                    self.setup.room
                );
            });
        }
        faults & !FAULT_CROWDED
    }
}
