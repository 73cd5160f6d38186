//! Which estimator serves a radio scene, and what of the ground that leaves out.

use std::f64::consts::PI;

use glam::DVec3;

use super::map::SAMPLES_PER_CORE_SECOND;
use crate::geometry::land::Tract;
use crate::geometry::topology::Topology;
use crate::radio::paths::Terrain;
use crate::scene::ground::Ground;
use crate::scene::{Material, Radio};
use crate::{Estimator, Mode, Scene};

/// Paths need at least one point in each cell, which takes about this many samples with its share of the learning.
const SAMPLES_PER_CELL: f64 = 6.0;
const SAMPLES_OVER_TERRAIN: f64 = 200.0;
/// A time limit is reckoned on this many cores, so that the choice is the same on every machine.
const CORES: f64 = 2.0;
/// They serve a map of up to this many cells whatever its samples, and over terrain, where plain sampling is wrong,
/// one of this many, or any among so few other facets.
const FEW_CELLS: usize = 256;
const CELLS_OVER_TERRAIN: usize = 16_384;
const BARE_FACETS: usize = 16;
/// Or one whose cells times the cube of its facets are no more than this.
const MOST_WORK: f64 = 1_048_576.0;

/// In units of (λ R² / π)^⅓ (ITU-R P.526): the range from which level ground is bent, and at which that is worth 1 dB.
const BENT_RANGE: f64 = 0.15;
const NOTABLE_RANGE: f64 = 0.25;
/// In metres, for a scene that gives none: four thirds of the Earth's.
const USUAL_RADIUS: f64 = 8.5e6;

/// Settles the scene's estimator. Returns the terrain if that is one of paths and there is any.
pub(super) fn choose(scene: &mut Scene, topology: &Topology, warnings: &mut Vec<String>) -> Option<Terrain> {
    let radio = scene.as_radio()?;
    let antennas = Vec::from_iter(radio.transmitters.iter().map(|transmitter| transmitter.position));
    let (tract, is_wave) = (Tract::of(topology, &antennas), scene.settings.mode != Mode::Ray);
    let reach = Reach::of(scene, radio, topology, &tract);
    let is_bent = radio.earth_radius.is_some() && reach.range > BENT_RANGE;
    let has_terrain = is_wave && (tract.is_rolling || is_bent);
    let by_paths = match scene.settings.estimator {
        Estimator::Auto => {
            !radio.receivers().is_empty()
                || (is_wave && affords_paths(scene, radio, topology, has_terrain.then_some(&tract)))
        }
        estimator => estimator == Estimator::Paths,
    };

    let mut warn = |text: &str| warnings.push(format!("{}: {text}", scene.name));
    let cure = match is_wave {
        true => "`Settings::estimator` set to paths does, though it takes longer",
        false => "wave mode does, with `Settings::estimator` set to paths",
    };
    if reach.range > NOTABLE_RANGE && radio.earth_radius.is_none() {
        warn(
            "the ground is taken to be flat, but at these ranges the Earth's curvature is worth over 1 dB; set `earth_radius = \"8500km\"` in a scene file, unless the model is already curved",
        );
    } else if reach.range > NOTABLE_RANGE && !(by_paths && is_wave) {
        warn(&format!(
            "this run does not bend the ground by `earth_radius`, which is worth over 1 dB; {cure}"
        ));
    }
    if !by_paths && is_wave && tract.is_rolling {
        warn(&format!(
            "plain sampling does not follow waves over terrain, and may be wrong by tens of dB; {cure}"
        ));
    } else if !by_paths && is_wave && reach.passes_breakpoint {
        warn(&format!(
            "far cells are too strong, since plain sampling does not let the ground's reflection cancel the direct wave; {cure}"
        ));
    }
    let is_rough = |&face: &usize| {
        radio.materials.get(topology.faces[face].triangle.material as usize).is_some_and(is_rough)
    };
    if by_paths && has_terrain && tract.faces().iter().any(is_rough) {
        warn("terrain mirrors and diffracts waves, but does not scatter them, though its material is rough");
    }
    if by_paths && radio.receivers().is_empty() && scene.settings.max_depth > 2 && is_roofed(radio, topology)
    {
        warn(
            "a transmitter is under a roof, and a room echoes by more paths than a map finds, so cells may be some dB too dark; `Settings::estimator` set to sampling counts them all",
        );
    }
    let curvature = radio.earth_radius.map_or(0.0, f64::recip);
    scene.settings.estimator = if by_paths { Estimator::Paths } else { Estimator::Sampling };
    (by_paths && has_terrain).then_some(Terrain { tract, curvature })
}

fn is_rough(material: &Material) -> bool {
    matches!(material, Material::Slab { scattering, .. } if scattering.coefficient > 0.0)
}

/// Whether a transmitter has something over it. A room may echo by more paths than a map's points can find.
fn is_roofed(radio: &Radio, topology: &Topology) -> bool {
    let places = Vec::from_iter(radio.transmitters.iter().map(|transmitter| transmitter.position.truncate()));
    let tops = Ground::of_terrain(topology.faces.iter().map(|face| face.triangle.corners)).heights(&places);
    tops.into_iter()
        .zip(&radio.transmitters)
        .any(|(top, transmitter)| top.is_some_and(|z| z > transmitter.position.z))
}

fn affords_paths(scene: &Scene, radio: &Radio, topology: &Topology, terrain: Option<&Tract>) -> bool {
    let (cells, facets) = (
        scene.cells() * radio.transmitters.len(),
        topology.facets() - terrain.map_or(0, |tract| tract.facets),
    );
    let (settings, is_rough) = (&scene.settings, radio.materials.iter().any(is_rough));
    let timed =
        settings.time_limit.map_or(f64::MAX, |limit| limit.as_secs_f64() * CORES * SAMPLES_PER_CORE_SECOND);
    let each = (settings.samples as f64 / scene.cells() as f64).min(timed / cells as f64);
    match terrain {
        Some(_) => cells <= CELLS_OVER_TERRAIN || facets <= BARE_FACETS || each >= SAMPLES_OVER_TERRAIN,
        None => {
            (cells <= FEW_CELLS
                || cells as f64 * (facets as f64).powi(3) <= MOST_WORK
                || each >= SAMPLES_PER_CELL)
                && settings.max_depth > 0
                && !is_rough
                && !is_roofed(radio, topology)
        }
    }
}

/// How far waves run low over the ground.
#[derive(Default)]
struct Reach {
    /// In the units of `BENT_RANGE`.
    range: f64,
    /// Whether the ground's reflection comes within a sixth of a wavelength of the direct wave, and so weakens it.
    passes_breakpoint: bool,
}

impl Reach {
    fn of(scene: &Scene, radio: &Radio, topology: &Topology, tract: &Tract) -> Self {
        let mut places = Vec::from_iter(radio.receivers().iter().map(|receiver| receiver.position));
        if places.is_empty() {
            let [columns, cells] = [scene.sensor.resolution[0] as usize, scene.sensor.cells()];
            places.extend(
                [0, columns - 1, cells - columns, cells - 1, cells / 2].map(|cell| scene.cell_center(cell)),
            );
        }
        let senders = radio.transmitters.iter().map(|transmitter| transmitter.position);
        let points = Vec::from_iter(senders.chain(places));
        let ground =
            Ground::of_terrain(tract.faces().iter().map(|&face| topology.faces[face].triangle.corners));
        let floors = ground.heights(&Vec::from_iter(points.iter().map(|point| point.truncate())));
        let raised = Vec::from_iter(
            points.iter().zip(floors).map(|(&point, floor)| (point, floor.map(|z| point.z - z))),
        );
        let (senders, places) = raised.split_at(radio.transmitters.len());

        let (wavelength, radius) = (radio.wavelength(), radio.earth_radius.unwrap_or(USUAL_RADIUS));
        let mut reach = Self::default();
        let mut note = |(from, first): (DVec3, Option<f64>), (to, second): (DVec3, f64)| {
            let (range, first) = ((to - from).truncate().length(), first.unwrap_or(from.z - to.z + second));
            // A way that is steep next to the Earth's bend is not changed by that.
            if first + second < 20.0 * range * range / radius && range < 0.1 * radius {
                reach.range = reach.range.max(range / (wavelength * radius * radius / PI).cbrt());
            }
            reach.passes_breakpoint |= first.min(second) > 0.0 && 12.0 * first * second < wavelength * range;
        };
        for (to, height) in places.iter().filter_map(|&(to, height)| Some((to, height?))) {
            senders.iter().for_each(|&sender| note(sender, (to, height)));
        }
        reach
    }
}
