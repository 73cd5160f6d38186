//! Makes room in the default depth for the walls between rooms, and warns where a given one has none.

use glam::DVec3;
use rayon::prelude::*;

use super::materials;
use crate::geometry::topology::Topology;
use crate::geometry::topology::walls::Probe;
use crate::physics::slab::Material;
use crate::scene::{Scene, Settings};

/// The most straight lines that are tried, from transmitters to cells.
const LINES: usize = 4096;

/// In metres. A line that goes farther from its first wall runs through a town, where the way over the roofs is
/// the stronger, and a greater depth would cost much and add little.
const LARGEST_BUILDING: f64 = 100.0;

/// In metres. A wider sensor is that of a town too.
const WIDEST_INTERIOR: f64 = 200.0;

/// The share of a map's lines that may have more walls than are allowed for.
const NEGLECTED: f64 = 0.05;

/// The share of power that walls must leave for a line to count at all, and for it to be strong.
const FAINT: f32 = 1e-15;
const STRONG: f32 = 1e-5;

/// Each path in flight keeps a record for every level.
const MOST_WALLS: u32 = 58;

/// The faces that a straight line crosses, and the share of power that they leave.
#[derive(Clone, Copy)]
struct Sight {
    walls: u32,
    power: f32,
}

/// Sets the depth of a scene that gives none. Otherwise, returns what there is to warn of.
pub(crate) fn fit(scene: &mut Scene, topology: &Topology) -> Option<String> {
    let (usual, given) = (Settings::default().max_depth, scene.settings.max_depth);
    let (is_free, is_map) =
        (given == usual && !scene.settings.depth_is_fixed, scene.listed_receivers().is_empty());
    let is_town = scene.sensor.size.iter().any(|&size| size > WIDEST_INTERIOR);
    if !scene.settings.transmission || given == 0 || (is_free && is_map && is_town) {
        return None;
    }
    let sights = sights(scene, topology)?;
    // Every listed receiver matters, but the far corners of a map must not slow all of it.
    let neglected = (NEGLECTED * sights.len() as f64) as usize;
    let spared = if is_map { neglected } else { 0 };
    if is_free {
        let count =
            |sight: &Sight| if is_town && sight.power <= STRONG { 0 } else { sight.walls.min(MOST_WALLS) };
        let mut counts = Vec::from_iter(sights.iter().map(count));
        counts.sort_unstable_by(|a, b| b.cmp(a));
        // Behind walls a wave arrives by as many turns, up to the usual number.
        let with_turns = counts[neglected] + counts[neglected].min(usual);
        scene.settings.max_depth = usual.max(with_turns).max(counts[spared] + 2);
    }
    let depth = scene.settings.max_depth;
    let cut_off = Vec::from_iter(sights.iter().filter(|sight| sight.walls > depth && sight.power > STRONG));
    let most = cut_off.iter().map(|sight| sight.walls).max().filter(|_| cut_off.len() > spared)?;
    Some(format!(
        "{}: a depth of {depth} cuts off a strong path through up to {most} faces of walls, for {:.0}% of the \
         sensor; raise `Settings::max_depth`, or give none",
        scene.name,
        (100.0 * cut_off.len() as f64 / sights.len() as f64).max(1.0)
    ))
}

/// None if the scene has no walls.
fn sights(scene: &Scene, topology: &Topology) -> Option<Vec<Sight>> {
    let materials = materials::table(scene.as_radio()?, &topology.walls);
    materials.iter().any(|material| material.response(1.0).transmission.power() > FAINT).then_some(())?;
    let probe = Probe::new(topology.faces.iter().map(|face| face.triangle.corners).collect());
    let (cells, all) = (scene.cells(), scene.cells() * scene.transmitters().len());
    let line = |index: usize| {
        // Steps of the golden ratio fall into no pattern with a map's rows.
        let spread = (index as f64 * 0.5 * (5_f64.sqrt() - 1.0)).fract() * all as f64;
        let place = if all <= LINES { index } else { spread as usize };
        let ends = [scene.transmitters()[place / cells].position, scene.cell_center(place % cells)];
        sight(&probe, ends, |face| &materials[topology.faces[face].triangle.material as usize])
    };
    Some((0..all.min(LINES)).into_par_iter().map(line).collect())
}

/// One that does not count has no walls.
fn sight<'a>(probe: &Probe, [from, to]: [DVec3; 2], material: impl Fn(usize) -> &'a Material) -> Sight {
    let (clear, (direction, length)) = (Sight { walls: 0, power: 1.0 }, (to - from).normalize_and_length());
    let mut crossings = if length > 0.0 { probe.crossings(from, to) } else { Vec::new() };
    // A line through an edge meets the triangles on both its sides.
    crossings.dedup_by(|a, b| a.0 - b.0 < 1e-6);
    let passed = |&(_, face): &(f64, usize)| {
        let [a, b, c] = probe.corners[face];
        material(face).response((b - a).cross(c - a).normalize().dot(direction) as f32).transmission.power()
    };
    let power = crossings.iter().map(passed).product();
    let counts = power > FAINT && crossings.first().is_some_and(|first| length - first.0 <= LARGEST_BUILDING);
    if counts { Sight { walls: crossings.len() as u32, power } } else { clear }
}
