//! Models for light, its outputs, and what is said of bad input.

use std::f64::consts::PI;

use base64::Engine;
use serde_json::{Value, json};

use super::{assert_near, layer, mean};
use crate::support::{Array, Folder};

/// Red and green over blue and white.
fn write_texture(folder: &Folder, name: &str) {
    let colours = [[255, 0, 0], [0, 255, 0], [0, 0, 255], [255, 255, 255]];
    image::RgbImage::from_fn(64, 64, |x, y| image::Rgb(colours[(x / 32 + y / 32 * 2) as usize]))
        .save(folder.path(name))
        .unwrap();
}

/// The picture is that texture, upright, at this level.
#[track_caller]
fn assert_shows_texture(image: &Array, level: f64, tolerance: f64) {
    for (channel, lit) in
        [[0.0, 1.0, 1.0, 0.0], [0.0, 1.0, 0.0, 1.0], [1.0, 1.0, 0.0, 0.0]].iter().enumerate()
    {
        for (value, lit) in layer(image, channel).iter().zip(lit) {
            assert_near(value / level, *lit, tolerance, channel);
        }
    }
}

/// A square that faces +z, which fills the view of its camera and is lit from straight ahead.
fn gltf() -> Value {
    let numbers: [f32; 20] =
        [-1., -1., 0., 1., -1., 0., 1., 1., 0., -1., 1., 0., 0., 1., 1., 1., 1., 0., 0., 0.];
    let bytes = base64::engine::general_purpose::STANDARD.encode(bytemuck::cast_slice(&numbers));
    json!({
        "asset": {"version": "2.0"},
        "extensionsUsed": ["KHR_lights_punctual", "KHR_materials_ior", "KHR_materials_sheen"],
        "extensions": {"KHR_lights_punctual": {"lights": [{"type": "directional", "intensity": PI}]}},
        "nodes": [{"mesh": 0}, {"camera": 0, "translation": [0, 0, 1], "extensions": {"KHR_lights_punctual": {"light": 0}}}],
        "cameras": [{"type": "perspective", "perspective": {"yfov": PI / 2.0, "aspectRatio": 1, "znear": 0.1}}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0, "TEXCOORD_0": 1}, "mode": 6, "material": 0}]}],
        "materials": [{
            "pbrMetallicRoughness": {"baseColorTexture": {"index": 0}, "metallicFactor": 0},
            "extensions": {"KHR_materials_ior": {"ior": 1}},
        }],
        "textures": [{"source": 0, "sampler": 0}],
        "samplers": [{"wrapS": 33071, "wrapT": 33648}],
        "images": [{"uri": "quarters.jpg"}],
        "accessors": [
            {"bufferView": 0, "componentType": 5126, "count": 4, "type": "VEC3", "min": [-1, -1, 0], "max": [1, 1, 0]},
            {"bufferView": 0, "byteOffset": 48, "componentType": 5126, "count": 4, "type": "VEC2"},
        ],
        "bufferViews": [{"buffer": 0, "byteLength": 80}],
        "buffers": [{"byteLength": 80, "uri": format!("data:application/octet-stream;base64,{bytes}")}],
    })
}

const MITSUBA: &str = r#"<scene version="3.0.0">
    <default name="side" value="2"/>
    <sensor type="perspective">
        <float name="fov" value="90"/>
        <transform name="to_world"><lookat origin="0 0 1" target="0 0 0" up="0 1 0"/></transform>
        <film type="hdrfilm"><integer name="width" value="$side"/><integer name="height" value="$side"/><rfilter type="box"/></film>
        <sampler type="independent"><integer name="sample_count" value="4096"/></sampler>
    </sensor>
    <bsdf type="twosided" id="paper"><bsdf type="diffuse">
        <texture type="bitmap" name="reflectance"><string name="filename" value="quarters.png"/></texture>
    </bsdf></bsdf>
    <shape type="obj"><string name="filename" value="square.obj"/><ref id="paper"/><float name="sheen" value="1"/></shape>
    <emitter type="constant"><rgb name="radiance" value="2"/></emitter>
</scene>"#;

fn furnished() -> Folder {
    let folder = Folder::new();
    write_texture(&folder, "quarters.png");
    write_texture(&folder, "quarters.jpg");
    folder.write(
        "square.obj",
        "v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nf 1/1 2/2 3/3 4/4\n",
    );
    let properties: String =
        ["x", "y", "z", "s", "t"].map(|name| format!("property float {name}\n")).concat();
    let header = format!(
        "ply\nformat ascii 1.0\nelement vertex 4\n{properties}element face 1\nproperty list uchar int vertex_indices\nend_header\n"
    );
    folder.write("square.ply", header + "-1 -1 0 0 1\n1 -1 0 1 1\n1 1 0 1 0\n-1 1 0 0 0\n4 0 1 2 3\n");
    folder.write("a.gltf", gltf().to_string());
    folder.write("a.xml", MITSUBA);
    folder.write("b.xml", MITSUBA.replace("obj", "ply"));
    folder
}

#[test]
fn models_bring_their_cameras_lights_and_textures() {
    let folder = furnished();
    for backend in ["cpu", "gpu"] {
        assert_shows_texture(
            &folder.render("a.gltf", &format!("--backend {backend} --resolution 2 --spp 4096")),
            1.0,
            0.04,
        );
        for scene in ["a.xml", "b.xml"] {
            assert_shows_texture(&folder.render(scene, &format!("--backend {backend}")), 2.0, 0.04);
        }
    }
    for (scene, left_out) in [
        ("a.gltf", "KHR_materials_sheen is not supported"),
        ("a.xml", "a.xml:12:84: `sheen` in `obj` is not supported"),
    ] {
        let run = folder.run(&format!("{scene} --offline --samples 1 --resolution 2 -o a.png")).succeeded();
        assert!(run.stderr.contains(left_out), "{}", run.stderr);
    }
}

#[test]
fn a_model_with_no_camera_or_light_is_framed_and_lit() {
    let (folder, mut model) = (furnished(), gltf());
    model["nodes"] = json!([{"mesh": 0}]);
    folder.write("bare.gltf", model.to_string());
    folder.run("bare.gltf --offline --resolution 32x24 -o a.png -o a.exr --stats a.json").succeeded();
    let picture = image::open(folder.path("a.png")).unwrap().into_rgb8();
    assert_eq!(
        (picture.dimensions(), folder.json("a.json")["samples"].as_u64()),
        ((32, 24), Some(64 * 32 * 24))
    );
    // The red quarter is at the top left.
    let [red, green, _] = picture.get_pixel(13, 8).0;
    assert!(red > 100 && red / 2 > green, "{red} {green}");
    assert!(folder.read("a.exr").windows(2).any(|name| name == b"R\0"));
}

#[test]
fn shards_of_a_picture_merge_to_the_whole() {
    let (folder, flags) = (furnished(), "--backend cpu --spp 64");
    for part in [1, 2] {
        folder.run(&format!("a.xml --offline {flags} --shard {part}/2 -o {part}.film")).succeeded();
    }
    folder.run("merge 1.film 2.film -o merged.npy").succeeded();
    let whole = folder.render("a.xml", flags);
    assert!(mean(&layer(&whole, 0)) > 0.5);
    assert_eq!(Array::read(folder.path("merged.npy")).values, whole.values);
}

#[test]
fn bad_input_is_named() {
    let folder = furnished();
    let light = "[[light]]\ntype = 'point'\nposition = [0, 0, 2]\nintensity = 1\n";
    let toml = |material: &str, more: &str| {
        format!("[[geometry]]\nshape = 'box'\nsize = [1, 1, 1]\nmaterial = {material}\n{light}{more}")
    };
    let plane = "[sensor]\ncenter = [0, 0, 1]\nright = [1, 0, 0]\nup = [0, 1, 0]\nsize = [1, 1]\nresolution = [1, 1]\n";
    let crossing = "[[geometry]]\nshape = 'rectangle'\nsize = [1, 1]\nholes = [[[0, 0], [2, 0], [0, 0.2]]]\n";
    for (name, text, flags, message) in [
        (
            "x.toml",
            toml("{ type = 'diffuse', texture = 'wood.png' }", ""),
            "",
            "a texture is missing: wood.png: no such file",
        ),
        (
            "x.toml",
            toml("{ type = 'diffuse', texture = 'square.obj' }", ""),
            "",
            "square.obj: it is not a PNG",
        ),
        (
            "x.toml",
            toml("'goold'", ""),
            "",
            "x.toml:4:12: `material` names no material of light: `goold`; did you mean `gold`?",
        ),
        (
            "x.toml",
            toml("'gold'", "wavelength = '1064nm'"),
            "",
            "the point light at x.toml:5:1 shines at 1064 nm, which a colour sensor cannot see",
        ),
        (
            "x.toml",
            toml("'gold'", "color = [['900nm', 1], ['950nm', 1]]"),
            "",
            "x.toml:5:1 has no power from 360 to 750 nm",
        ),
        ("x.toml", toml("'gold'", "wavelength = 532"), "", "write the unit"),
        ("x.toml", toml("'gold'", crossing), "", "`holes` must lie inside the rectangle"),
        ("x.toml", toml("'gold'", plane), "--integrator camera", "a plane is traced from the lights"),
        ("x.toml", toml("'gold'", ""), "--tx 1,2,3", "--tx is for radio"),
        ("x.toml", toml("'gold'", ""), "--sinr s.png", "s.png: tables and planning maps are for radio"),
        ("x.xml", MITSUBA.replace("quarters", "wood"), "", "wood.png: no such file"),
        (
            "x.xml",
            MITSUBA.replace("\"diffuse", "\"hair"),
            "",
            "x.xml:9:38: the bsdf plugin `hair` is not supported",
        ),
        ("x.xml", MITSUBA.replace("constant", "sunsky"), "", "the emitter plugin `sunsky` is not supported"),
        (
            "x.gltf",
            gltf().to_string().replace("quarters", "wood"),
            "",
            "image 0: a texture is missing: wood.jpg: no such file",
        ),
    ] {
        folder.write(name, text);
        let run = folder.run(&format!("{name} --offline --samples 1 -o a.npy {flags}"));
        assert!(run.status == Some(2) && run.stderr.contains(message), "{message}: {}", run.stderr);
    }
    folder.write("x.toml", toml("'gold'", &format!("wavelength = '1064nm'\n{light}")));
    assert!(folder.run("x.toml --offline --samples 1 -o a.npy").succeeded().stderr.contains("cannot see"));
}
