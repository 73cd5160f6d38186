//! glTF's options against the formulas of its specification, and the warnings about what is left out.

use std::f64::consts::{FRAC_1_SQRT_2, PI};

use serde_json::{Value, json};
use wavecone::{Backend, Integrator, Overrides};

use super::{BACKENDS, assert_near, layer, mean, run};
use crate::support::Folder;

/// A white, matte square from −1 to 1 that faces +z, and fills the view of a camera 1 away. The sun makes it 1.
///
/// Its buffer also holds a morph target that moves it by 1 along x, and the weights and joints of a skin.
fn square() -> Value {
    let accessor = |offset: u32, kind| json!({"bufferView": 0, "byteOffset": offset, "componentType": 5126, "count": 4, "type": kind});
    let mut accessors = [(0, "VEC3"), (48, "VEC2"), (80, "VEC3"), (128, "VEC4"), (192, "VEC4")]
        .map(|own| accessor(own.0, own.1));
    accessors[4]["componentType"] = json!(5121);
    json!({
        "asset": {"version": "2.0"},
        "extensions": {"KHR_lights_punctual": {"lights": [{"type": "directional", "intensity": PI}]}},
        "nodes": [
            {"mesh": 0},
            {"camera": 0, "translation": [0, 0, 1]},
            {"translation": [0, 0, 1], "extensions": {"KHR_lights_punctual": {"light": 0}}},
        ],
        "cameras": [{"type": "perspective", "perspective": {"yfov": PI / 2.0, "aspectRatio": 1, "znear": 0.1}}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0, "TEXCOORD_0": 1}, "mode": 6, "material": 0}]}],
        "materials": [{"pbrMetallicRoughness": {"metallicFactor": 0}, "extensions": {"KHR_materials_ior": {"ior": 1}}}],
        "textures": [{"source": 0, "sampler": 0}, {"source": 1, "sampler": 0}],
        "samplers": [{"magFilter": 9728}],
        "images": [{"uri": "halves.png"}, {"uri": "normals.png"}],
        "accessors": accessors,
        "bufferViews": [{"buffer": 0, "byteLength": 208}],
        "buffers": [{"byteLength": 208, "uri": "square.bin"}],
    })
}

fn furnished(model: &Value) -> Folder {
    let folder = Folder::new();
    let corners: [f32; 20] =
        [-1., -1., 0., 1., -1., 0., 1., 1., 0., -1., 1., 0., 0., 1., 1., 1., 1., 0., 0., 0.];
    let numbers = [&corners[..], &[1., 0., 0.].repeat(4), &[1., 0., 0., 0.].repeat(4), &[0.; 4]].concat();
    folder.write("square.bin", bytemuck::cast_slice::<_, u8>(&numbers));
    // The normal on the left leans by acos 0.6.
    for (name, texels) in
        [("halves.png", [[0; 3], [255; 3]]), ("normals.png", [[25, 128, 204], [128, 128, 255]])]
    {
        image::RgbImage::from_fn(2, 1, |x, _| image::Rgb(texels[x as usize]))
            .save(folder.path(name))
            .unwrap();
    }
    folder.write("a.gltf", model.to_string());
    folder
}

/// The green of each pixel.
fn picture(model: &Value, side: u32, integrator: Integrator, backend: Backend) -> Vec<f64> {
    let mut overrides = Overrides::default();
    (overrides.resolution, overrides.samples, overrides.integrator) =
        (Some([side; 2]), Some(1 << 16), Some(integrator));
    layer(&run(furnished(model).path("a.gltf"), &overrides, backend), 1)
}

#[track_caller]
fn assert_columns(model: &Value, expected: [f64; 4], backend: Backend) {
    let values = picture(model, 4, Integrator::Camera, backend);
    for (column, expected) in expected.into_iter().enumerate() {
        assert_near(
            mean(&Vec::from_iter(values.iter().copied().skip(column).step_by(4))),
            expected,
            0.015,
            (column, backend),
        );
    }
}

#[test]
fn each_texture_has_its_own_filter_and_transform() {
    let mut model = square();
    model["materials"][0]["pbrMetallicRoughness"]["baseColorTexture"] = json!({"index": 0});
    assert_columns(&model, [0.0, 0.0, 1.0, 1.0], Backend::Cpu);
    let moved = json!({"KHR_texture_transform": {"offset": [0.25, 0]}});
    model["materials"][0]["normalTexture"] = json!({"index": 1, "extensions": moved});
    for backend in BACKENDS {
        assert_columns(&model, [0.0, 0.0, 1.0, 0.6], backend);
    }
    model["materials"][0]["normalTexture"]["scale"] = json!(0.75);
    assert_columns(&model, [0.0, 0.0, 1.0, FRAC_1_SQRT_2], Backend::Cpu);

    // Texels are blended once they are linear.
    model["materials"][0]["normalTexture"] = Value::Null;
    model["samplers"][0] = json!({});
    assert_columns(&model, [0.25, 0.25, 0.75, 0.75], Backend::Cpu);
}

#[test]
fn a_spot_fades_as_the_square_of_a_ramp_in_the_cosine() {
    let mut model = square();
    model["extensions"]["KHR_lights_punctual"]["lights"][0] =
        json!({"type": "spot", "intensity": PI, "spot": {}});
    let exact = |index: usize| {
        let point = |step: usize| {
            let [x, y] = [8 * (index % 8) + step % 8, 8 * (index / 8) + step / 8]
                .map(|own| (own as f64 + 0.5) / 32.0 - 1.0);
            let cosine = (1.0 + x * x + y * y).sqrt().recip();
            ((cosine - FRAC_1_SQRT_2) / (1.0 - FRAC_1_SQRT_2)).max(0.0).powi(2) * cosine.powi(3)
        };
        mean(&Vec::from_iter((0..64).map(point)))
    };
    for backend in BACKENDS {
        let values = picture(&model, 8, Integrator::Camera, backend);
        let worst = (0..64).map(|index| (values[index] - exact(index)).abs()).fold(0.0, f64::max);
        assert_near(worst, 0.0, 0.01, backend);
    }
}

/// With an index of 1 a pane reflects nothing, and passes GGX's lobe D G / 4 cos θ round the sun behind it.
#[test]
fn a_rough_pane_is_frosted() {
    let mut model = square();
    model["nodes"][2]["rotation"] = json!([0, 1, 0, 0]);
    model["cameras"][0]["perspective"]["yfov"] = json!(0.01);
    model["materials"][0]["pbrMetallicRoughness"]["roughnessFactor"] = json!(0.8);
    model["materials"][0]["extensions"]["KHR_materials_transmission"] = json!({"transmissionFactor": 1});
    for backend in BACKENDS {
        assert_near(
            picture(&model, 1, Integrator::Camera, backend)[0],
            0.25 / 0.8_f64.powi(4),
            0.005,
            backend,
        );
    }
}

#[test]
fn a_mesh_takes_its_pose() {
    let mut morphed = square();
    morphed["meshes"][0]["primitives"][0]["targets"] = json!([{"POSITION": 2}]);
    morphed["meshes"][0]["weights"] = json!([0.5]);
    assert_columns(&morphed, [0.0, 1.0, 1.0, 1.0], Backend::Cpu);
    morphed["nodes"][0]["weights"] = json!([-1]);
    assert_columns(&morphed, [1.0, 1.0, 0.0, 0.0], Backend::Cpu);

    // The joint moves a skinned mesh, and its own node does not.
    let mut skinned = square();
    skinned["meshes"][0]["primitives"][0]["attributes"] =
        json!({"POSITION": 0, "WEIGHTS_0": 3, "JOINTS_0": 4});
    skinned["skins"] = json!([{"joints": [3]}]);
    skinned["nodes"][0] = json!({"mesh": 0, "skin": 0, "translation": [9, 0, 0]});
    skinned["nodes"].as_array_mut().unwrap().push(json!({"translation": [-0.5, 0, 0]}));
    assert_columns(&skinned, [1.0, 1.0, 1.0, 0.0], Backend::Cpu);
}

#[test]
fn only_a_double_sided_surface_is_seen_and_glows_from_behind() {
    let mut model = square();
    model["nodes"][0]["rotation"] = json!([0, 1, 0, 0]);
    model["materials"][0]["emissiveFactor"] = json!([0.5, 0.5, 0.5]);
    for (backend, integrator) in
        [(Backend::Cpu, Integrator::Camera), (Backend::Gpu, Integrator::Bidirectional)]
    {
        for (double_sided, expected) in [(false, 0.0), (true, 1.5)] {
            model["materials"][0]["doubleSided"] = json!(double_sided);
            assert_near(picture(&model, 1, integrator, backend)[0], expected, 0.01, (double_sided, backend));
        }
    }
}

#[test]
fn all_that_is_not_read_is_named() {
    let messages = |model| {
        furnished(model)
            .run("a.gltf --offline --backend cpu --samples 1 --resolution 1 -o a.npy")
            .succeeded()
            .stderr
    };
    let plain = square();
    assert!(!messages(&plain).contains("not supported"));
    let mut model = square();
    model["animations"] = json!([{"channels": [], "samplers": []}]);
    model["cameras"][0]["perspective"]["zfar"] = json!(0.5);
    model["extensions"]["KHR_lights_punctual"]["lights"][0] = json!({"type": "point", "range": 2});
    model["meshes"][0]["primitives"][0]["attributes"]["TANGENT"] = json!(3);
    model["materials"][0] = json!({
        "normalTexture": {"index": 1, "extensions": {"KHR_texture_transform": {"rotation": 1}}},
        "pbrMetallicRoughness": {"baseColorTexture": {"index": 0, "texCoord": 1}},
        "extensions": {
            "KHR_materials_clearcoat": {},
            "KHR_materials_iridescence": {"iridescenceFactor": 0.4, "iridescenceThicknessTexture": {"index": 0}},
            "KHR_materials_transmission": {"transmissionTexture": {"index": 0}},
            "KHR_materials_volume": {"attenuationDistance": 1, "attenuationColor": [1, 0, 0]},
        },
    });
    let text = messages(&model);
    let keys = [
        "zfar",
        "range",
        "texCoord",
        "iridescenceFactor",
        "iridescenceThicknessTexture",
        "transmissionTexture",
    ];
    for name in keys.into_iter().chain(["animation", "tangents", "KHR_materials_clearcoat", "attenuation"]) {
        assert!(text.contains(name), "{name}: {text}");
    }
}
