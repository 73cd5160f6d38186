use glam::dvec3;
use serde_json::{Value, json};

use super::*;
use crate::io::testing::{Folder, area, assert_fails, glb, sample, square_buffer, surfaces, text_variants};

/// A unit square in the xz plane, with the material `itu_wood`.
fn square() -> Value {
    serde_json::from_slice(&sample("square.gltf")).unwrap()
}

fn read(document: &Value) -> Result<Mesh> {
    parse(document.to_string().as_bytes(), Path::new(""))
}

#[test]
fn embedded_external_and_binary_buffers_agree() {
    let expected = read(&square()).unwrap();
    assert_eq!(area(&expected), 1.0);
    assert_eq!(surfaces(&expected), [Surface::named("itu_wood")]);
    assert_eq!(parse(&glb(), Path::new("")).unwrap().faces, expected.faces);

    let folder = Folder::new();
    folder.write("my é.bin", square_buffer());
    let mut document = square();
    document["buffers"][0]["uri"] = json!("my%20%C3%A9.bin");
    for bytes in text_variants(&format!("{document:#}")) {
        assert_eq!(parse(&bytes, folder.path()).unwrap().faces, expected.faces);
    }
}

#[test]
fn nested_and_mirrored_instances_keep_f64_and_winding() {
    let mut document = square();
    document["nodes"] = json!([
        {"translation": [5334000.123, 0, 0], "children": [1, 2]},
        {"mesh": 0, "rotation": [0, 0, 1, 0]},
        {"mesh": 0, "matrix": [-2,0,0,0, 0,1,0,0, 0,0,1,0, 0,7,0,1]},
    ]);
    let mesh = read(&document).unwrap();
    let at = |x: f64, y, z| dvec3(5334000.123 + x, y, z);
    assert_eq!(mesh.faces[0].corners, [at(0.0, 0.0, 0.0), at(-1.0, 0.0, 0.0), at(0.0, 0.0, 1.0)]);
    assert_eq!(mesh.faces[2].corners, [at(0.0, 7.0, 0.0), at(0.0, 7.0, 1.0), at(-2.0, 7.0, 0.0)]);
}

#[test]
fn strips_and_fans_become_triangles() {
    let [a, b, c, d] = [DVec3::ZERO, DVec3::X, DVec3::Z, DVec3::X + DVec3::Z];
    for (mode, expected) in [(5, [[a, b, c], [b, d, c]]), (6, [[b, c, a], [c, d, a]])] {
        let mut document = square();
        document["meshes"][0]["primitives"][0] = json!({"attributes": {"POSITION": 0}, "mode": mode});
        let mesh = read(&document).unwrap();
        assert_eq!(mesh.faces.iter().map(|face| face.corners).collect::<Vec<_>>(), expected);
        assert_eq!(surfaces(&mesh), [Surface::default()]);
    }
}

#[test]
fn sparse_values_replace_dense_ones() {
    let mut document = square();
    document["accessors"][0]["sparse"] = json!({
        "count": 1,
        "indices": {"bufferView": 1, "componentType": 5123},
        "values": {"bufferView": 0, "byteOffset": 36},
    });
    assert_eq!(read(&document).unwrap().faces[0].corners[0], dvec3(1.0, 0.0, 1.0));
}

#[test]
fn gpu_instances_are_expanded_and_bounded() {
    let mut document = square();
    document["nodes"][0]["extensions"] =
        json!({"EXT_mesh_gpu_instancing": {"attributes": {"TRANSLATION": 2}}});
    let offsets = document["accessors"][0].clone();
    document["accessors"].as_array_mut().unwrap().push(offsets);
    let mesh = read(&document).unwrap();
    assert_eq!((mesh.faces.len(), mesh.faces[6].corners[0]), (8, dvec3(1.0, 0.0, 1.0)));
    document["accessors"][2] = json!({"componentType": 5126, "type": "VEC3", "count": 1u64 << 40});
    assert_fails(read(&document), "more than the limit of 20000000 triangles");
}

#[test]
fn faults_name_their_place() {
    for (pointer, value, message) in [
        (
            "/extensionsRequired",
            json!(["KHR_materials_unlit", "KHR_draco_mesh_compression"]),
            "requires KHR_draco_mesh_compression, which",
        ),
        ("/asset/version", json!("1.0"), "glTF 1.0 is not supported"),
        ("/nodes/0", json!({"children": [0]}), "node 0 has two parents"),
        ("/nodes/0/mesh", json!(3), "mesh 3 does not exist"),
        ("/meshes/0/primitives/0/attributes/POSITION", json!(7), "accessor 7 does not exist"),
        ("/meshes/0/primitives/0/material", json!(7), "primitives[0].material` names something that"),
        ("/meshes/0/primitives/0/mode", json!(7), "primitives[0].mode` has a value that glTF does not"),
        ("/accessors/0/count", json!(0), "vertex 0 does not exist"),
        ("/accessors/0/count", json!(3), "mesh 0, primitive 0: vertex 3 does not exist"),
        ("/accessors/0/count", json!(900), "accessor 0: it claims 900 values"),
        ("/bufferViews/1/byteLength", json!(900), "runs past the end of its buffer"),
        ("/buffers/0/byteLength", json!(900), "buffer 0: it claims 900 bytes, but holds 60"),
        ("/buffers/0/uri", json!("absent.bin"), "absent.bin: no such file"),
        ("/buffers/0/uri", json!("https://example.invalid/a.bin"), "is not fetched"),
    ] {
        let mut document = square();
        *document.pointer_mut(pointer).unwrap() = value;
        assert_fails(read(&document), message);
    }
}

#[test]
fn a_cut_or_nan_in_a_glb_is_refused() {
    let mut bytes = glb();
    assert_fails(parse(&bytes[..bytes.len() - 1], Path::new("")), "is it cut short?");
    let start = bytes.len() - square_buffer().len();
    bytes[start..start + 4].copy_from_slice(&f32::NAN.to_le_bytes());
    assert_fails(parse(&bytes, Path::new("")), "vertex 0: the position (NaN, 0.0, 0.0) is not finite");
}

#[test]
fn exporters_habits_are_accepted() {
    let mut document = square();
    document["scenes"] = json!([{"nodes": [0]}, {"name": "empty"}]);
    document["meshes"][0]["primitives"][0]["attributes"]["_BATCHID"] = json!(1);
    document["accessors"][0].as_object_mut().unwrap().remove("min");
    document["bufferViews"][1]["byteStride"] = json!(0);
    document["nodes"][0]["extras"] = json!(["anything", 1]);
    document["meshes"][0]["extras"] = json!({"targetNames": []});
    document["animations"] = json!([{"channels": [{"sampler": 0, "target": {"path": "pointer"}}]}]);
    assert_eq!(read(&document).unwrap().faces, read(&square()).unwrap().faces);
}
