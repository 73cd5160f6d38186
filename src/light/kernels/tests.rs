//! The kernels against naga, and each against its CPU twin.

use super::{name, shader};
use crate::gpu::testing::translation::assert_portable;
use crate::light::records::Stage;

#[test]
fn every_kernel_validates_and_translates() {
    for stage in Stage::ALL {
        for in_textures in [false, true] {
            assert_portable(&name(stage), &shader(stage), in_textures);
        }
    }
}

#[cfg(target_os = "linux")]
#[test]
fn light_kernels_fit_their_registers() {
    use Stage::{Census, Gather, Outline, Seek, Shadow, Trace};

    use crate::gpu::testing::{registers, translation::source};
    let walks = |stage| matches!(stage, Trace | Shadow | Seek | Gather | Outline | Census);
    let kernels = Stage::ALL.map(|stage| (name(stage), walks(stage), source(&shader(stage), false)));
    registers::assert_fit("light_kernels_fit_their_registers", kernels.into_iter());
}
