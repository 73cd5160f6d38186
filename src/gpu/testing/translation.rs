//! What naga makes of the kernels. None of this needs an adapter.

use naga::back::{hlsl, msl, spv};
use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};
use naga::{AddressSpace, Module, TypeInner};

use crate::gpu::shader::Shader;
use crate::math::twins::Shape;

/// Parses a kernel, and validates it with no optional capability.
pub(in crate::gpu) fn validated(source: &str) -> (Module, ModuleInfo) {
    let module =
        naga::front::wgsl::parse_str(source).unwrap_or_else(|e| panic!("{}", e.emit_to_string(source)));
    let info = Validator::new(ValidationFlags::all(), Capabilities::empty())
        .validate(&module)
        .unwrap_or_else(|e| panic!("{}", e.emit_to_string(source)));
    (module, info)
}

/// The kernel fits the default limits, lays its records out as Rust does, and becomes SPIR-V, MSL and HLSL.
pub(crate) fn assert_portable(name: &str, shader: &Shader, in_textures: bool) {
    let (module, info) = validated(&source(shader, in_textures));
    assert_layouts(shader, &module);
    for index in 0..module.entry_points.len() {
        let bound = module.global_variables.iter().filter(|&(handle, global)| {
            matches!(global.space, AddressSpace::Storage { .. })
                && !info.get_entry_point(index)[handle].is_empty()
        });
        let limit = wgpu::Limits::default().max_storage_buffers_per_shader_stage;
        assert!(bound.count() <= limit as usize, "{name} binds too many buffers");
    }

    let words = spv::write_vec(&module, &info, &Default::default(), None).unwrap();
    assert_eq!(words[0], 0x0723_0203, "{name}: SPIR-V's magic number");

    let options = msl::Options { lang_version: (2, 0), ..Default::default() };
    let (text, translation) = msl::write_string(&module, &info, &options, &Default::default()).unwrap();
    assert!(
        text.contains("kernel void") && translation.entry_point_names.iter().all(Result::is_ok),
        "{name}"
    );

    let mut text = String::new();
    let reflection =
        hlsl::Writer::new(&mut text, &Default::default(), &Default::default()).write(&module, &info, None);
    assert!(
        reflection.unwrap().entry_point_names.iter().all(Result::is_ok) && text.contains("numthreads"),
        "{name}"
    );
}

/// Each record that the shader uses has the same fields, offsets and size there.
fn assert_layouts(shader: &Shader, module: &Module) {
    let mut compared = 0;
    for (host, kind) in shader.records() {
        let Shape::Record(name, ours) = kind.shape else { continue };
        // `Control` holds atomics, and so is written by hand.
        let names = [format!("host_{host}__{name}"), format!("common_gpu_queue__{name}")];
        let twin =
            module.types.iter().find(|(_, kind)| kind.name.as_ref().is_some_and(|own| names.contains(own)));
        if let Some(TypeInner::Struct { members, span }) = twin.map(|(_, kind)| &kind.inner) {
            let theirs: Vec<_> = members.iter().map(|m| (m.name.as_deref().unwrap(), m.offset)).collect();
            let ours: Vec<_> = ours.iter().filter(|m| !m.is_padding()).map(|m| (m.name, m.offset)).collect();
            assert_eq!((ours, kind.size), (theirs, *span), "{name}");
            compared += 1;
        }
    }
    assert!(compared > 0);
}

/// The kernel's WGSL, with its tables in buffers or else in sampled textures.
pub(crate) fn source(shader: &Shader, in_textures: bool) -> String {
    shader.link(&if in_textures { shader.textures(false) } else { Default::default() }).unwrap()
}
