//! The search's two jobs, as the GPU's wavefront loop sees them. Their kernels are in `shaders/radio/paths/`.

use std::ops::Range;

use super::records::{
    self, BATCH, Batch, KNOTS, LAUNCHES, NOTES, REPORT, REQUESTS, Request, SEQUENCES, SETUP, SLOTS, Sighted,
    Slot, Stage, VERTICES, Wall,
};
use crate::geometry::records::Node;
use crate::gpu::shader::{GEOMETRY, Reader, Shader, snake_case};
use crate::gpu::{Bindings, Buffers, Device, Kernel, SOURCE, TRACE, Work};
use crate::math::twins::Twins;
use crate::radio::field::vertex::{self, Vertex};
use crate::radio::paths::records::{Knot, Launch, Mirror, Setup};
use crate::radio::paths::sequence::{self, Step};
use crate::radio::paths::{self, World, solve, walk};
use crate::radio::records::{MATERIAL_LIMIT, MATERIALS};
use crate::{Result, film, geometry, math, physics, radio};

const _: () = assert!(Stage::Source as usize == SOURCE && Stage::Trace as usize == TRACE);

/// The most samples in a batch, and the most places that its walks' steps or its candidates' may take.
pub(super) const MOST_SAMPLES: usize = 1 << 14;
pub(super) const WALK_PLACES: usize = 1 << 19;
pub(super) const CANDIDATE_PLACES: usize = 1 << 17;

const TWINS: Twins = Twins {
    name: "paths",
    constants: &[
        paths::records::CONSTANTS,
        records::CONSTANTS,
        solve::CONSTANTS,
        vertex::CONSTANTS,
        walk::CONSTANTS,
    ],
    records: &[paths::records::RECORDS, records::RECORDS, sequence::RECORDS, vertex::RECORDS],
};

const MIRRORS: Reader = Reader::of::<Mirror>(27, "mirrors");
const ANTENNA_TREES: Reader = Reader::of::<Node>(28, "antenna_trees");

/// Its layers are `WALKING` and `EVALUATING`.
pub(super) struct Jobs<'a> {
    pub world: &'a World,
    /// For a batch's notes.
    pub room: usize,
}

impl Work for Jobs<'_> {
    fn bind(&self, bindings: &mut Bindings) -> Result<()> {
        let world = self.world;
        bindings.per_batch(BATCH, size_of::<Batch>());
        bindings.uniform::<Setup>(SETUP, "setup", &[world.setup], 1);
        bindings.uniform(MATERIALS, "materials", &world.materials, MATERIAL_LIMIT as usize);
        bindings.geometry(&world.geometry)?;
        bindings.table(MIRRORS, "facets", &world.mirrors)?;
        let trees = world.end_trees.each_ref().map(|tree| &tree[..]).concat();
        bindings.table(ANTENNA_TREES, "boxes round antennas", &trees)?;
        bindings.per_path(SLOTS, "paths", size_of::<Slot>());
        let lists = [
            (LAUNCHES, "walks", MOST_SAMPLES * size_of::<Launch>()),
            (REQUESTS, "candidates", MOST_SAMPLES * size_of::<Request>()),
            (SEQUENCES, "steps", WALK_PLACES.max(CANDIDATE_PLACES) * size_of::<Step>()),
            (VERTICES, "vertices", CANDIDATE_PLACES * size_of::<Vertex>()),
            (KNOTS, "knots", 2 * CANDIDATE_PLACES * size_of::<Knot>()),
            (REPORT, "outcomes", (1 + MOST_SAMPLES) * size_of::<[u32; 2]>()),
            (NOTES, "sightings of one walk", self.room * size_of::<Sighted>().max(size_of::<Wall>())),
        ];
        lists
            .into_iter()
            .try_for_each(|(binding, label, bytes)| bindings.storage(binding, label, bytes as u64))
    }

    fn kernels(&self, device: &Device, buffers: &Buffers) -> Result<Vec<Kernel>> {
        let is_needed = |stage: &Stage| {
            self.world.setup.diffraction == 1 || !matches!(stage, Stage::Edges | Stage::Turn | Stage::Mend)
        };
        let kernel = |stage| Kernel::new(device, buffers, &snake_case(stage), &shader(stage), 1);
        Stage::ALL.into_iter().filter(is_needed).map(kernel).collect()
    }

    fn batch(&self, layer: usize, _: Range<u64>) -> Vec<u8> {
        bytemuck::bytes_of(&Batch { task: layer as u32, room: self.room as u32, _pad: [0; 2] }).to_vec()
    }
}

pub(super) fn shader(stage: Stage) -> Shader {
    Shader::new(format!("package::radio::paths::stages::{}", snake_case(stage)))
        .stage(stage, &Stage::ALL)
        .solver("package::radio::paths::solver")
        .twins(&[&math::TWINS, &physics::TWINS, &geometry::TWINS, &film::TWINS, &radio::TWINS, &TWINS])
        .tables(&GEOMETRY)
        .tables(&[MIRRORS, ANTENNA_TREES])
        .flag("COMPOUND_MATERIALS", true)
}
