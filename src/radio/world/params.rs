//! The settings, antenna and sensor of each transmitter's layer.

use std::f64::consts::TAU;
use std::ops::Range;

use glam::{DVec2, DVec3, UVec2, UVec4};

use super::sensor::FOLD;
use crate::film::records::CENSUS_CELLS;
use crate::geometry::records::Node;
use crate::math::random::hash;
use crate::radio::records;
use crate::radio::records::Params;
use crate::scene::{Mode, Scene, Transmitter};

/// a₀ k tan α of the narrowest physical beam: σ_x σ_k = ½, with the envelope at 3σ on both.
const BEAM_PRODUCT: f64 = 4.5;

/// The most entries for edges, and tiles, in a transmitter's guide. Many transmitters share fewer.
const MOST_ENTRIES: u32 = 1 << 16;
const ENTRIES_IN_ALL: u32 = 1 << 18;

pub(super) fn layers(
    scene: &Scene,
    origin: DVec3,
    bounds: &Node,
    sensor_tree: &[records::SensorNode],
    edges: usize,
) -> Vec<Params> {
    let (settings, sensor) = (&scene.settings, &scene.sensor);
    let wavelength = scene.wavelength();
    let half_size = DVec2::from(sensor.size) / 2.0;
    let radius = (scene.transmitters().iter())
        .map(|transmitter| transmitter.position.distance(origin))
        .fold(sensor.center.distance(origin) + half_size.length(), f64::max)
        .max(sensor_tree.first().map_or(0.0, |root| root.center.length() + root.half.length()).into())
        .max((bounds.center.length() + bounds.half.length()).into());
    let cells = (scene.transmitters().len() * scene.cells()) as u32;
    let entries = (ENTRIES_IN_ALL / scene.transmitters().len() as u32).min(MOST_ENTRIES);
    let (seed, atmospheres) = (words(settings.seed), scene.atmospheres(origin));

    let layer = |(index, transmitter): (u32, &Transmitter)| Params {
        antenna: super::antenna::record(transmitter, origin),
        sensor: records::Sensor {
            first_cell: CENSUS_CELLS + index * scene.cells() as u32,
            groups: crate::film::noise::groups(cells as usize),
            group_stride: cells,
            ..super::sensor::record(scene, origin)
        },
        air: atmospheres[index as usize],
        scramble: hash(UVec4::new(seed.x, seed.y, index, 0)),
        first_sample: UVec2::ZERO,
        sample_count: 0,
        guide: 0,
        wavelength: wavelength as f32,
        wavenumber: (TAU / wavelength) as f32,
        beam_radius: (settings.beam_size * wavelength) as f32,
        beam_slope: (BEAM_PRODUCT / (TAU * settings.beam_size)) as f32,
        diameter: 2.0 * radius as f32,
        max_depth: settings.max_depth,
        diffraction: (settings.mode == Mode::Wave && edges > 0 && settings.max_depth > 0).into(),
        transmission: settings.transmission.into(),
        entry_count: (edges as u32).clamp(1, entries),
        tile_count: (8 * entries).min(MOST_ENTRIES).min(scene.cells().next_multiple_of(FOLD as usize) as u32),
        _pad: [0; 2],
    };
    let mut layers: Vec<_> = (0..).zip(scene.transmitters()).map(layer).collect();
    for index in 1..layers.len() {
        layers[index].guide = layers[index - 1].guide_end();
    }
    layers
}

fn words(value: u64) -> UVec2 {
    UVec2::new(value as u32, (value >> 32) as u32)
}

impl Params {
    /// This layer with the given sample indices, of which there must be fewer than 2³².
    pub fn batch(&self, samples: Range<u64>) -> Self {
        let sample_count = (samples.end - samples.start) as u32;
        Self { first_sample: words(samples.start), sample_count, ..*self }
    }
}
