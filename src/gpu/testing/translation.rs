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

    let text = hlsl_of(&module, &info);
    assert_eq!(lane_stores(&text), [""; 0], "FXC would refuse {name}; use `with_lane`");
}

fn hlsl_of(module: &Module, info: &ModuleInfo) -> String {
    let mut text = String::new();
    let reflection =
        hlsl::Writer::new(&mut text, &Default::default(), &Default::default()).write(module, info, None);
    assert!(reflection.unwrap().entry_point_names.iter().all(Result::is_ok) && text.contains("numthreads"));
    text
}

/// The lines of HLSL that store through an index known only at run time, in anything but an array.
fn lane_stores(hlsl: &str) -> Vec<&str> {
    let is_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    let declared = hlsl.lines().filter_map(|line| {
        let (kind, rest) = line.trim().trim_start_matches("static ").split_once(' ')?;
        let name = rest.split_once('[')?.0;
        (kind != "return" && kind.chars().chain(name.chars()).all(is_word)).then_some(name)
    });
    let arrays: Vec<_> = declared.collect();
    let is_refused = |line: &&str| {
        let place = line.split_once(" = ").map_or("", |(place, _)| place);
        place.match_indices('[').any(|(at, _)| {
            let name = place[..at].rsplit(|letter| !is_word(letter)).next().unwrap_or_default();
            !place[at + 1..].starts_with(|letter: char| letter.is_ascii_digit()) && !arrays.contains(&name)
        })
    };
    hlsl.lines().filter(is_refused).collect()
}

#[test]
fn only_a_store_to_a_lane_chosen_at_run_time_is_refused() {
    let cases = [
        ("s.v[i] = 1.0", 1),
        ("s.v[i] += 1.0", 1),
        ("s.a[0][i] = 1.0", 1),
        ("s.a[i].x = s.v[i]", 0),
        ("s.v[2] = 1.0", 0),
    ];
    for (store, refused) in cases {
        let (module, info) = validated(&format!(
            "struct S {{ v: vec4f, a: array<vec4f, 2> }}
            @compute @workgroup_size(1) fn main(@builtin(local_invocation_index) i: u32) {{ var s: S; {store}; }}"
        ));
        assert_eq!(lane_stores(&hlsl_of(&module, &info)).len(), refused, "{store}");
    }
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
