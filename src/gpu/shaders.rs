//! Puts each kernel's source together.

use std::fmt::Write;

use super::records::QUEUES;
use crate::radio::coverage::records::Stage;
use crate::radio::records::{Params, SENSOR_PLANE};

/// The constants that every kernel may use.
pub(super) fn constants<'a>() -> impl Iterator<Item = &'a (&'static str, u32)> {
    use crate::{film, geometry, math, physics, radio};
    [
        math::CONSTANTS,
        physics::antenna::CONSTANTS,
        physics::bsdf::CONSTANTS,
        physics::slab::CONSTANTS,
        physics::spectrum::CONSTANTS,
        crate::model::texels::CONSTANTS,
        geometry::records::CONSTANTS,
        film::records::CONSTANTS,
        radio::records::CONSTANTS,
        radio::coverage::records::CONSTANTS,
        radio::coverage::guide::lookup::CONSTANTS,
    ]
    .into_iter()
    .flatten()
}

/// Invocations in a workgroup.
pub(super) const GROUP_SIZE: u32 = 64;

macro_rules! sources {
    ($($name:literal),*) => { concat!($(include_str!(concat!("../../shaders/", $name, ".wgsl"))),*) };
}
pub(super) use sources;

/// WGSL has no imports, so each kernel gets all of the library. What it does not call is dropped.
const LIBRARY: &str = sources!(
    "lib/scene",
    "lib/path",
    "lib/queue",
    "lib/guide",
    "lib/antenna",
    "lib/body",
    "lib/bounce",
    "lib/complex",
    "lib/diffuse",
    "lib/envelope",
    "lib/fan",
    "lib/front",
    "lib/math",
    "lib/random",
    "lib/ray",
    "lib/region",
    "lib/route",
    "lib/sensor",
    "lib/sequence",
    "lib/surface",
    "lib/term",
    "lib/utd",
    "lib/wedge"
);

/// What a run's kernels know as constants, so that they hold no code for what it does not do.
/// A driver that runs on the CPU pays for both sides of every branch.
#[derive(Clone, Copy)]
pub(crate) struct Variant {
    /// Whether anything diffracts.
    pub waves: bool,
    /// Whether the sensor is one plane.
    pub plane: bool,
    /// Whether every antenna is one element with an even pattern.
    pub even: bool,
    /// Whether waves pass through walls.
    pub transmission: bool,
    /// See `Limits::holds_state`.
    pub holds_state: bool,
}

impl Variant {
    /// The one that has all the code.
    #[cfg(test)]
    pub const GENERAL: Self =
        Self { waves: true, plane: false, even: false, transmission: true, holds_state: false };

    pub fn of(layers: &[Params], holds_state: bool) -> Self {
        Self {
            waves: layers[0].diffraction == 1,
            plane: layers[0].sensor.kind == SENSOR_PLANE,
            even: layers.iter().all(|layer| layer.antenna.is_even()),
            transmission: layers[0].transmission == 1,
            holds_state,
        }
    }
}

pub(super) fn name(stage: Stage) -> String {
    match stage {
        Stage::SampleEdge => "sample_edge".to_owned(),
        _ => format!("{stage:?}").to_lowercase(),
    }
}

/// The kernel of a stage, with its entry point `main`. Its other one, `schedule`, sizes the dispatch.
pub(super) fn source(stage: Stage, variant: Variant) -> String {
    let text = with_library(code(stage), stage, variant);
    match changes(stage).filter(|_| variant.holds_state) {
        None => text,
        Some(parts) => {
            let stores: String =
                parts.split(' ').map(|part| format!("slots[slot].{part} = own_slot.{part};\n")).collect();
            let main =
                format!("own_slot = slots[slot];\nlet next_stage = run();\n{stores}finish(next_stage);");
            let text = text.replace("slots[slot]", "own_slot").replace("slots[afresh(slot)]", "own_slot");
            text.replace("finish(run());", &main) + "var<private> own_slot: Slot;\n"
        }
    }
}

/// The parts of its slot that a stage may change, if it reads the slot often enough to gain by a copy.
fn changes(stage: Stage) -> Option<&'static str> {
    match stage {
        Stage::Propagate => Some(
            "walk.beam walk.scattered walk.census walk.launch walk.task walk.remaining walk.leg_depth walk.resume \
             walk.regions walk.measured walk.filter_width walk.as_ray walk.run_length walk.scan walk.region walk.batch.last",
        ),
        Stage::Cone => Some("walk.batch path.node"),
        Stage::Interfere => Some("walk.region walk.batch.next walk.batch.last walk.beam.coherence"),
        Stage::Faces => Some(
            "walk.region.open walk.region.triangles walk.region.sum walk.region.power walk.census walk.regions walk.beam.coherence path.node",
        ),
        Stage::Interact => Some("path"),
        Stage::Source | Stage::Trace | Stage::SampleEdge | Stage::Ballistic | Stage::Deposit => None,
    }
}

/// The kernel that takes the source's place in ray mode. `shaders/rays.wgsl` explains it.
pub(super) fn rays(variant: Variant) -> String {
    let inline = |stage| {
        let code = code(stage).split("@compute").next().unwrap_or_default();
        (code.replace("fn run(", &format!("fn run_{}(", name(stage))))
            .replace("slots[slot]", "own_slot")
            .replace("segments[place_of(", "own_segment[only_place(")
    };
    let stages = [Stage::Source, Stage::Trace, Stage::Deposit, Stage::Interact].map(inline).concat();
    with_library(&(stages + sources!("rays")), Stage::Source, variant)
}

fn code(stage: Stage) -> &'static str {
    match stage {
        Stage::Source => sources!("source"),
        Stage::Trace => sources!("trace"),
        Stage::SampleEdge => sources!("sample_edge"),
        Stage::Propagate => sources!("propagate", "lib/vertex"),
        Stage::Ballistic => sources!("ballistic"),
        Stage::Cone => sources!("cone"),
        Stage::Interfere => sources!("interfere"),
        Stage::Faces => sources!("faces"),
        Stage::Deposit => sources!("deposit"),
        Stage::Interact => sources!("interact"),
    }
}

fn with_library(kernel: &str, stage: Stage, variant: Variant) -> String {
    let Variant { waves, plane, even, transmission, .. } = variant;
    let own = [("GROUP_SIZE", GROUP_SIZE), ("STAGES", QUEUES as u32), ("THIS_STAGE", stage as u32)];
    let named = constants().chain(&own).map(|&(name, value)| (name.to_owned(), value));
    let stages = Stage::ALL.map(|stage| (format!("STAGE_{}", name(stage).to_uppercase()), stage as u32));
    let mut text = format!(
        "{kernel}\n{LIBRARY}\nconst WAVES = {waves};\nconst ONE_PLANE = {plane};\n\
        const EVEN_ANTENNA = {even};\nconst TRANSMISSION = {transmission};\n"
    );
    for (name, value) in named.chain(stages) {
        writeln!(text, "const {name} = {value}u;").expect("a string takes any text");
    }
    text
}
