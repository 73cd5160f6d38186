//! The kernels of light, from `shaders/light/`.

#[cfg(test)]
mod tests;

use super::diffraction::{fraunhofer, plan, wedge, window};
use super::records::{self, Finish, INTEGRATOR_CAMERA, Lamp, Patch, Route, Setup, Shading, Stage};
use super::stages::{outline, scatter};
use super::{lamp, sampling, surface, work};
use crate::gpu::shader::{GEOMETRY, Reader, Shader, snake_case};
use crate::gpu::{Buffers, Device, Kernel};
use crate::math::twins::Twins;
use crate::{Result, film, geometry, math, model, physics};

const TWINS: Twins = Twins {
    name: "light",
    constants: &[
        fraunhofer::CONSTANTS,
        lamp::CONSTANTS,
        outline::CONSTANTS,
        plan::CONSTANTS,
        records::CONSTANTS,
        sampling::CONSTANTS,
        scatter::CONSTANTS,
        surface::CONSTANTS,
        wedge::CONSTANTS,
        window::CONSTANTS,
        work::CONSTANTS,
    ],
    records: records::ALL,
};

pub(super) const SHADING: Reader = Reader::of::<Shading>(41, "shading");
pub(super) const FINISHES: Reader = Reader::of::<Finish>(42, "finishes");
pub(super) const LAMPS: Reader = Reader::of::<Lamp>(43, "lamps");
pub(super) const TABLES: Reader = Reader::of::<u32>(44, "tables");
pub(super) const PATCHES: Reader = Reader::of::<Patch>(47, "patches");
pub(super) const ROUTES: Reader = Reader::of::<Route>(48, "routes");

/// The kernels that the scene needs, in the order of their dispatches.
pub(super) fn kernels(device: &Device, buffers: &Buffers, setup: &Setup) -> Result<Vec<Kernel>> {
    let is_needed = |stage: &Stage| match stage {
        Stage::Source => true,
        Stage::Superpose => setup.patches > 0,
        _ if setup.patches > 0 && setup.traces_too == 0 => false,
        Stage::Seek | Stage::Gather | Stage::Outline | Stage::Census | Stage::Diffract | Stage::Interfere => {
            setup.diffraction == 1
        }
        Stage::Detour => setup.small_lamps & setup.camera == 1,
        Stage::Illuminate => setup.camera == 1,
        Stage::Connect => setup.camera == 1 && setup.integrator != INTEGRATOR_CAMERA,
        _ => true,
    };
    let kernel = |stage: Stage| {
        let parts = if matches!(stage, Stage::Deposit | Stage::Superpose) { buffers.film_parts() } else { 1 };
        Kernel::new(device, buffers, &name(stage), &shader(stage), parts)
    };
    Stage::ALL.into_iter().filter(is_needed).map(kernel).collect()
}

fn name(stage: Stage) -> String {
    format!("light {}", snake_case(stage))
}

fn shader(stage: Stage) -> Shader {
    Shader::new(format!("package::light::stages::{}", snake_case(stage)))
        .stage(stage, &Stage::ALL)
        .solver("package::light::solver")
        .twins(&[&math::TWINS, &physics::TWINS, &model::TWINS, &geometry::TWINS, &film::TWINS, &TWINS])
        .tables(&GEOMETRY)
        .tables(&[SHADING, FINISHES, LAMPS, TABLES, PATCHES, ROUTES])
}
