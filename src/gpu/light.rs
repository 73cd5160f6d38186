//! The light stages on the wavefront loop: their kernels, and the buffers that only they bind.

use std::collections::{BTreeSet, HashMap};
use std::fmt::Write;

use super::Device;
use super::buffers::Buffers;
use super::kernel::Kernel;
use super::records::QUEUES;
use super::shaders::{GROUP_SIZE, sources};
use crate::Result;
use crate::light::records::{self, Setup, Stage};

const LIBRARY: &str = sources!(
    "light/lib/scene",
    "light/lib/path",
    "light/lib/aperture",
    "light/lib/bsdf",
    "light/lib/flow",
    "light/lib/fraunhofer",
    "light/lib/fresnel",
    "light/lib/lamp",
    "light/lib/link",
    "light/lib/microfacet",
    "light/lib/plan",
    "light/lib/sampling",
    "light/lib/sensor",
    "light/lib/stationary",
    "light/lib/stokes",
    "light/lib/surface",
    "light/lib/tables",
    "light/lib/wedge",
    "light/lib/window"
);

/// What light shares with radio. Where both declare a name, such as `Path`, light's is used.
const SHARED: &str = sources!(
    "lib/scene",
    "lib/path",
    "lib/queue",
    "lib/complex",
    "lib/envelope",
    "lib/math",
    "lib/random",
    "lib/ray",
    "deposit"
);

/// The kernels that the scene needs, in the order of their dispatches.
pub(crate) fn kernels(device: &Device, buffers: &Buffers, setup: &Setup) -> Result<Vec<Kernel>> {
    let is_needed = |stage: &Stage| match stage {
        Stage::Seek | Stage::Gather | Stage::Outline | Stage::Census | Stage::Diffract | Stage::Interfere => {
            setup.diffraction == 1
        }
        Stage::Detour => setup.small_lamps & setup.camera == 1,
        Stage::Illuminate => setup.camera == 1,
        Stage::Connect => setup.camera == 1 && setup.integrator != records::INTEGRATOR_CAMERA,
        _ => true,
    };
    let kernel = |stage: Stage| {
        let parts = if stage == Stage::Deposit { buffers.film_parts() } else { 1 };
        Kernel::from_source(device, buffers, &format!("light {stage:?}"), source(stage), parts)
    };
    Stage::ALL.into_iter().filter(is_needed).map(kernel).collect()
}

pub(super) fn source(stage: Stage) -> String {
    link(&declarations(stage), &["main", "schedule"])
}

/// All that the stage's kernel may refer to, the most specific first.
fn declarations(stage: Stage) -> String {
    let kernel = match stage {
        Stage::Source => sources!("light/source"),
        Stage::Trace => sources!("light/trace"),
        Stage::Seek => sources!("light/seek"),
        Stage::Gather => sources!("light/gather"),
        Stage::Outline => sources!("light/outline"),
        Stage::Census => sources!("light/census"),
        Stage::Detour => sources!("light/detour"),
        Stage::Illuminate => sources!("light/illuminate"),
        Stage::Diffract => sources!("light/diffract"),
        Stage::Arrive => sources!("light/arrive"),
        Stage::Interfere => sources!("light/interfere"),
        Stage::Connect => sources!("light/connect"),
        Stage::Shadow => sources!("light/shadow"),
        Stage::Deposit => sources!("light/deposit"),
        Stage::Scatter => sources!("light/scatter"),
        Stage::Emit => sources!("light/emit"),
    };
    // The rest of radio's UTD would claim names that light uses for other things.
    let coefficient = link(sources!("lib/utd"), &["boundary_term"]);
    let mut text = format!("{kernel}{LIBRARY}{SHARED}{coefficient}");
    let own = [("GROUP_SIZE", GROUP_SIZE), ("STAGES", QUEUES as u32), ("THIS_STAGE", stage as u32)];
    let named = records::CONSTANTS
        .iter()
        .chain(super::shaders::constants())
        .chain(&own)
        .map(|&(name, value)| (name.to_owned(), value));
    let stages = Stage::ALL.map(|stage| (format!("STAGE_{stage:?}").to_uppercase(), stage as u32));
    for (name, value) in named.chain(stages) {
        writeln!(text, "const {name} = {value}u;").expect("a string takes any text");
    }
    text
}

/// The words of WGSL that can name a declaration: all but those after a dot.
fn names(code: &str) -> impl Iterator<Item = &str> {
    let words = code.split(|letter: char| !letter.is_alphanumeric() && !"_.".contains(letter));
    words.filter_map(|word| word.split('.').next())
}

/// Keeps the declarations that `roots` need, and of two with one name the first. WGSL has no imports.
fn link(text: &str, roots: &[&str]) -> String {
    let (mut declared, mut code) = (HashMap::new(), String::new());
    for line in text.lines().filter_map(|line| line.split("//").next()) {
        code.extend([line, "\n"]);
        // A declaration ends on a line that is not indented.
        if !line.starts_with(' ') && line.ends_with([';', '}']) {
            let qualifiers =
                ["fn", "struct", "const", "alias", "var", "private", "uniform", "storage", "read_write", ""];
            let name = names(&code)
                .skip_while(|word| !qualifiers[..5].contains(word))
                .find(|word| !qualifiers.contains(word));
            declared.entry(name.unwrap_or_default().to_owned()).or_insert(code.clone());
            code.clear();
        }
    }
    let (mut needed, mut pending) = (BTreeSet::new(), roots.to_vec());
    while let Some(name) = pending.pop() {
        if let Some(code) = declared.get(name)
            && needed.insert(name)
        {
            pending.extend(names(code));
        }
    }
    needed.iter().filter_map(|&name| declared.get(name)).map(String::as_str).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gpu::tests::translation::{assert_layouts, assert_portable, validated};

    #[test]
    fn every_kernel_validates_and_translates() {
        for stage in Stage::ALL {
            assert_portable(&format!("{stage:?}"), &source(stage));
        }
    }

    #[test]
    fn records_have_the_shaders_layout() {
        let physics = [crate::physics::bsdf::records(), crate::physics::stokes::records()];
        let records: Vec<_> = physics.into_iter().flatten().chain(records::records()).collect();
        let names: Vec<_> = records.iter().map(|record| record.name).collect();
        assert_layouts(&validated(&link(&declarations(Stage::Source), &names)).0, &records);
    }
}
