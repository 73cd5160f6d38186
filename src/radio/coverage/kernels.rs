//! The kernels of a map, from `shaders/radio/coverage/`.

#[cfg(test)]
mod tests;

use glam::Vec4;

use super::records::{Path, Stage, Walk};
use super::stages::{interact, propagate, sample_edge, trace};
use super::{bounce, fan, guide, records, region, work};
use crate::gpu::shader::{GEOMETRY, Reader, Shader, snake_case};
use crate::gpu::{Buffers, Device, Kernel};
use crate::math::twins::Twins;
use crate::radio::records::{SENSOR_PLANE, SensorNode};
use crate::radio::world::World;
use crate::{Result, film, geometry, math, physics, radio};

records! {
    /// A path's place in the pool.
    struct Slot {
        path: Path,
        walk: Walk,
    }
}

const TWINS: Twins = Twins {
    name: "coverage",
    constants: &[
        bounce::CONSTANTS,
        fan::CONSTANTS,
        guide::lookup::CONSTANTS,
        interact::CONSTANTS,
        propagate::CONSTANTS,
        records::CONSTANTS,
        region::CONSTANTS,
        sample_edge::CONSTANTS,
        trace::CONSTANTS,
        work::CONSTANTS,
    ],
    records: &[records::RECORDS, RECORDS],
};

pub(super) const SENSOR_TREE: Reader = Reader::of::<SensorNode>(31, "sensor_tree");
pub(super) const AIMS: Reader = Reader::of::<Vec4>(33, "aims");

/// What a run's kernels know as constants, so that they hold no code for what it does not do.
/// A driver that runs on the CPU pays for both sides of every branch.
#[derive(Clone, Copy)]
struct Variant {
    /// Whether anything diffracts.
    waves: bool,
    /// Whether the sensor is one plane.
    plane: bool,
    /// Whether every antenna is one element with an even pattern.
    even: bool,
    /// Whether the sensor has an antenna. Its deposits then need a kernel of their own.
    receives: bool,
    /// Whether waves pass through walls.
    transmission: bool,
    /// Whether any material has layers, or is a side of a solid wall.
    compound: bool,
    /// See `Limits::holds_state`.
    holds_state: bool,
}

/// The kernels that this world needs, in the order of their dispatches.
pub(super) fn kernels(device: &Device, buffers: &Buffers, world: &World) -> Result<Vec<Kernel>> {
    let layers = &world.layers;
    let variant = Variant {
        waves: layers[0].diffraction == 1,
        plane: layers[0].sensor.kind == SENSOR_PLANE,
        even: layers.iter().all(|layer| layer.antenna.is_even()),
        receives: world.reception.is_some(),
        transmission: layers[0].transmission == 1,
        compound: world.materials.iter().any(|material| material.compound != 0),
        holds_state: buffers.holds_state(),
    };
    let is_needed = |stage: &Stage| {
        variant.waves || matches!(stage, Stage::Source | Stage::Trace | Stage::Deposit | Stage::Interact)
    };
    let kernel = |stage| {
        if stage == Stage::Source && !variant.waves && !variant.receives && buffers.film_parts() == 1 {
            return Kernel::new(device, buffers, "rays", &variant.rays(), 1);
        }
        let parts = if stage == Stage::Deposit { buffers.film_parts() } else { 1 };
        Kernel::new(device, buffers, &snake_case(stage), &variant.stage(stage), parts)
    };
    Stage::ALL.into_iter().filter(is_needed).map(kernel).collect()
}

impl Variant {
    fn stage(self, stage: Stage) -> Shader {
        use Stage::{Cone, Faces, Interact, Interfere, Propagate};
        let gains_by_a_copy = matches!(stage, Propagate | Cone | Interfere | Faces | Interact);
        (self.shader(&format!("stages::{}", snake_case(stage)), stage))
            .feature("HOLDS_STATE", self.holds_state && gains_by_a_copy)
            .feature("HOLDS_SEGMENT", false)
    }

    /// The kernel that takes the source's place in ray mode.
    fn rays(self) -> Shader {
        self.shader("rays", Stage::Source).feature("HOLDS_STATE", true).feature("HOLDS_SEGMENT", true)
    }

    fn shader(self, root: &str, stage: Stage) -> Shader {
        let receives = self.receives && stage == Stage::Deposit;
        Shader::new(format!("package::radio::coverage::{root}"))
            .stage(stage, &Stage::ALL)
            .solver("package::radio::coverage::solver")
            .twins(&[&math::TWINS, &physics::TWINS, &geometry::TWINS, &film::TWINS, &radio::TWINS, &TWINS])
            .tables(&GEOMETRY)
            .tables(&[SENSOR_TREE, AIMS])
            .feature("RECEIVES", receives)
            .store_changes::<Slot>("package::radio::coverage::state::stored_slots")
            .flag("WAVES", self.waves)
            .flag("ONE_PLANE", self.plane)
            .flag("EVEN_ANTENNA", self.even && !receives)
            .flag("TRANSMISSION", self.transmission)
            .flag("COMPOUND_MATERIALS", self.compound)
    }
}
