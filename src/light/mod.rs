//! Light: pictures, and irradiance on a plane.
//!
//! A sample is a subpath from the camera and then one from a lamp, with the same wavelengths:
//!
//! 1. `source` draws the wavelengths and the camera's ray. Later, `emit` starts the lamp's subpath.
//! 2. `trace` follows a segment's central ray to the next surface.
//! 3. `seek` looks for a silhouette edge in the beam. `gather` and `outline` find the opening there,
//!    `census` counts it, `detour` connects through it, `diffract` turns the ray, and `interfere`
//!    weights it by the opening's field.
//! 4. `arrive` makes the vertex. `illuminate` connects a camera's vertex to a lamp, and `connect` a
//!    lamp's to the camera's subpath. `shadow` tests the connection, and `deposit` adds it to the film.
//! 5. `scatter` draws the next direction, and goes back to `trace`.
//!
//! `superpose` adds up the coherent light that the `bench` has worked out. On a plane it comes first. For a camera
//! it takes over from `emit`, and starts the subpath at a card that the light falls on.

pub(crate) mod bench;
pub(crate) mod diffraction;
pub(crate) mod flow;
mod kernels;
pub(crate) mod lamp;
pub(crate) mod link;
pub(crate) mod order;
pub(crate) mod record;
pub(crate) mod records;
pub(crate) mod sampling;
pub(crate) mod sensor;
pub(crate) mod stages;
pub(crate) mod surface;
pub(crate) mod tables;
#[cfg(test)]
pub(crate) mod tests;
mod work;
pub(crate) mod world;

use glam::Vec4;
use rayon::prelude::*;

use self::records::{Path, Setup, Stage, Vertex};
use self::stages::{
    arrive, census, connect, deposit, detour, diffract, emit, gather, illuminate, interfere, outline,
    scatter, seek, shadow, source, superpose, trace,
};
use self::world::World;
use crate::film::Film;

/// Samples that a thread takes at a time.
const CHUNK: u32 = 512;

/// What every stage reads.
pub(crate) struct Context<'a> {
    pub world: &'a World,
    pub setup: &'a Setup,
}

/// The state of one sample.
#[derive(Clone)]
struct Slot {
    path: Path,
    vertices: Vec<Vertex>,
    /// The two ends of each of the regions' edges, with the open side on the left; then the notes on them.
    edges: Vec<Vec4>,
}

impl Slot {
    fn new(setup: &Setup) -> Self {
        Self {
            path: Path::default(),
            vertices: vec![Vertex::default(); setup.vertices as usize],
            edges: vec![Vec4::ZERO; setup.edge_list() as usize],
        }
    }

    fn step(&mut self, stage: Stage, context: &Context, number: u32, film: &Film) -> Stage {
        let path = &mut self.path;
        match stage {
            Stage::Source => source::run(context, path, number),
            Stage::Emit => emit::run(context, path),
            Stage::Trace => trace::run(context, path),
            Stage::Seek => seek::run(context, path),
            Stage::Gather => gather::run(context, path, &mut self.edges, film),
            Stage::Outline => outline::run(context, path, &mut self.edges, film),
            Stage::Census => census::run(context, path, film),
            Stage::Detour => detour::run(context, path, &self.vertices, &self.edges),
            Stage::Diffract => diffract::run(context, path, &self.edges),
            Stage::Arrive => arrive::run(context, path, &mut self.vertices),
            Stage::Interfere => interfere::run(context, path, &self.edges),
            Stage::Illuminate => illuminate::run(context, path, &self.edges),
            Stage::Connect => connect::run(context, path, &self.vertices),
            Stage::Shadow => shadow::run(context, path),
            Stage::Deposit => deposit::run(context, path, film),
            Stage::Superpose => superpose::run(context, path, film),
            Stage::Scatter => scatter::run(context, path),
        }
    }
}

/// Adds `count` samples to the film, and returns the number of segments traced.
pub(crate) fn trace_batch(context: &Context, count: u32, film: &Film) -> u64 {
    let order = order::Order::new(context.setup, count);
    let chunk = |slot: &mut Slot, index: u32| {
        let mut segments = 0;
        for number in (index * CHUNK..(index + 1) * CHUNK).filter_map(|step| order.sample(step)) {
            let mut stage = Stage::Source;
            loop {
                stage = slot.step(stage, context, number, film);
                segments += u64::from(stage == Stage::Trace);
                if stage == Stage::Source {
                    break;
                }
            }
        }
        segments
    };
    (0..order.steps.div_ceil(CHUNK)).into_par_iter().map_init(|| Slot::new(context.setup), chunk).sum()
}
