//! What naga makes of the kernels. None of this needs an adapter.

use naga::back::{hlsl, msl, spv};
use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};
use naga::{AddressSpace, Module, TypeInner};

use crate::gpu::shaders;
use crate::gpu::texels::{self, Textures};
use crate::math::twins::Record;
use crate::radio::coverage::records::Stage;

/// Parses a kernel, and validates it with no optional capability.
pub(in crate::gpu) fn validated(source: &str) -> (Module, ModuleInfo) {
    let module =
        naga::front::wgsl::parse_str(source).unwrap_or_else(|e| panic!("{}", e.emit_to_string(source)));
    let info = Validator::new(ValidationFlags::all(), Capabilities::empty())
        .validate(&module)
        .unwrap_or_else(|e| panic!("{}", e.emit_to_string(source)));
    (module, info)
}

/// The kernel fits the default limits, and becomes SPIR-V, MSL and HLSL.
pub(in crate::gpu) fn assert_portable(name: &str, source: &str) {
    let (module, info) = validated(source);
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

/// Each record has a struct in the module with the same fields, offsets and size.
pub(in crate::gpu) fn assert_layouts(module: &Module, records: &[Record]) {
    for record in records {
        let twin = module.types.iter().find(|(_, kind)| kind.name.as_deref() == Some(record.name));
        let Some(TypeInner::Struct { members, span }) = twin.map(|(_, kind)| &kind.inner) else {
            panic!("the shaders have no struct {}", record.name);
        };
        let theirs: Vec<_> =
            members.iter().map(|m| (m.name.as_deref().unwrap(), m.offset as usize)).collect();
        let ours: Vec<_> = record.fields.iter().copied().filter(|(name, _)| !name.starts_with('_')).collect();
        assert_eq!((ours, record.size), (theirs, *span as usize), "{}", record.name);
    }
}

/// The kernel of ray mode, which always reads the scene from textures.
pub(super) fn rays() -> String {
    let source = shaders::rays(shaders::Variant { waves: false, ..shaders::Variant::GENERAL });
    texels::rewrite(
        &source,
        &validated(&source).0,
        &Textures { bindings: vec![2, 3, 4, 5, 6, 31], storage: false },
    )
}

#[test]
fn every_kernel_validates_and_translates() {
    for stage in Stage::ALL {
        assert_portable(&shaders::name(stage), &shaders::source(stage, shaders::Variant::GENERAL));
    }
    assert_portable("rays", &rays());
}

#[test]
fn records_have_the_shaders_layout() {
    use crate::{geometry, gpu, physics, radio};
    let physics =
        [physics::antenna::records, physics::field::records, physics::front::records, physics::slab::records];
    let others = [
        geometry::records::records,
        gpu::records::records,
        radio::records::records,
        radio::coverage::records::records,
    ];
    let records: Vec<_> = physics.into_iter().chain(others).flat_map(|records| records()).collect();
    assert_layouts(&validated(&shaders::source(Stage::Deposit, shaders::Variant::GENERAL)).0, &records);
}
