//! Models as people export them give the map of a clean one, or a message that names the cause.

use std::fmt::Write;

use crate::support::Folder;

type Quad = [[f64; 3]; 4];

/// The walls, roof and floor of a house, from `x[0]` to `x[1]`.
fn house(x: [f64; 2]) -> Vec<Quad> {
    let plan = [[x[0], -6.0], [x[1], -6.0], [x[1], 6.0], [x[0], 6.0]];
    let at = |corner: usize, z| [plan[corner % 4][0], plan[corner % 4][1], z];
    let walls = (0..4).map(|i| [at(i, 0.0), at(i + 1, 0.0), at(i + 1, 8.0), at(i, 8.0)]);
    walls.chain([[0, 1, 2, 3].map(|i| at(i, 8.0)), [3, 2, 1, 0].map(|i| at(i, 0.0))]).collect()
}

fn obj(quads: &[Quad], place: impl Fn([f64; 3]) -> [f64; 3]) -> String {
    let mut text = String::new();
    for quad in quads {
        for [x, y, z] in quad.map(&place) {
            writeln!(text, "v {x} {y} {z}").unwrap();
        }
        text += "f -4 -3 -2 -1\n";
    }
    text
}

/// Path gain in dB round the house, which is metal so that only diffraction lights its shadow.
fn map(model: &str, keys: &str, [x, y]: [f64; 2]) -> Vec<f32> {
    let folder = Folder::new();
    folder.write("house.obj", model);
    let scene = format!(
        "frequency = '1GHz'\n[[geometry]]\nfile = 'house.obj'\nmaterial = 'pec'\n{keys}\n\
         [[transmitter]]\nposition = [{}, {}, 5]\n[sensor]\ncenter = [{}, {y}, 1.5]\n\
         right = [1, 0, 0]\nup = [0, 1, 0]\nsize = [30, 40]\nresolution = [3, 4]\n",
        x - 25.0,
        y + 2.0,
        x + 25.0
    );
    folder.write("scene.toml", scene);
    let gains = folder.render("scene.toml", "--backend cpu --samples 300k").values;
    gains.iter().map(|gain| 10.0 * gain.log10()).collect()
}

#[test]
fn untidy_meshes_give_the_map_of_a_clean_one() {
    let clean = house([-5.0, 5.0]);
    let mut mixed = clean.clone();
    mixed.iter_mut().step_by(2).for_each(|quad| quad.reverse());
    let repeated = [clean.clone(), mixed.clone(), vec![[[0.0, 0.0, 9.0]; 4]]].concat();
    let terrace = [house([-5.0, 1.0]), house([1.0, 5.0])].concat();
    let t_junctions = [&clean[..4], &[clean[5], terrace[4], terrace[10]]].concat();
    let diagonal = [[-5.0, -6.0, 0.0], [5.0, 6.0, 0.0], [5.0, 6.0, 8.0], [-5.0, -6.0, 8.0]];
    let non_manifold = [&clean[..], &[diagonal]].concat();

    let here = |quads: &[Quad]| map(&obj(quads, |point| point), "", [0.0; 2]);
    let utm = [691_000.125, 5_334_000.375];
    let far = obj(&clean, |[x, y, z]| [x + utm[0], y + utm[1], z]);
    let turned = obj(&clean, |[x, y, z]| [x, z, -y].map(|metres| 1000.0 * metres));
    let expected = here(&clean);
    for (name, gains) in [
        ("mixed winding", here(&mixed)),
        ("repeated and empty faces", here(&repeated)),
        ("a shared wall", here(&terrace)),
        ("T-junctions", here(&t_junctions)),
        ("a non-manifold edge", here(&non_manifold)),
        ("UTM", map(&far, "", utm)),
        ("y up in millimetres", map(&turned, "up = 'y'\nscale = '1mm'", [0.0; 2])),
    ] {
        let agrees = gains.iter().zip(&expected).all(|(gain, expected)| (gain - expected).abs() < 0.5);
        assert!(agrees, "{name}: {gains:?} against {expected:?}");
    }
}

#[test]
fn wrong_axes_or_units_warn_until_the_scene_states_them() {
    let folder = Folder::new();
    let street = house([-20.0, 20.0]);
    let warnings = |model: &str, keys: &str| {
        folder.write("a.obj", model);
        let scene = format!(
            "frequency = '1GHz'\n[[geometry]]\nfile = 'a.obj'\nmaterial = 'pec'\n{keys}\n[[transmitter]]\n\
             position = [0, 0, 30]\n[sensor]\ncenter = [0, 0, 1.5]\nright = [1, 0, 0]\nup = [0, 1, 0]\n\
             size = [50, 50]\nresolution = [2, 2]\n"
        );
        folder.write("a.toml", scene);
        folder.run("a.toml --offline --backend cpu --mode ray --samples 9 -o a.npy").succeeded().stderr
    };
    let turned = obj(&street, |[x, y, z]| [x, z, -3.0 * y]);
    let large = obj(&street, |point| point.map(|metres| 1000.0 * metres));
    assert!(warnings(&turned, "").contains("set `up = \"y\"`"));
    assert!(warnings(&large, "").contains("set `scale`"));
    for (model, keys) in [(turned, "up = 'z'"), (large, "scale = 1"), (obj(&street, |point| point), "")] {
        assert!(!warnings(&model, keys).contains("[[geometry]]"), "{keys}");
    }
}

fn binary_ply(faces: u64, rest: &[u8]) -> Vec<u8> {
    let header = format!(
        "ply\nformat binary_little_endian 1.0\nelement vertex 3\nproperty float x\nproperty float y\n\
         property float z\nelement face {faces}\nproperty list uchar uchar vertex_indices\nend_header\n"
    );
    [header.as_bytes(), rest].concat()
}

#[test]
fn map_coordinates_in_f32_warn_of_their_rounding() {
    let folder = Folder::new();
    let corners = [691e3_f32, 5334e3, 0.0, 691.1e3, 5334e3, 0.0, 691e3, 5334.1e3, 0.0];
    let body = [corners.map(f32::to_le_bytes).as_flattened(), &[3, 0, 1, 2]].concat();
    folder.write("a.ply", binary_ply(1, &body));
    let run = folder.run("a.ply --offline --backend cpu --tx 691010,5334010,9 --samples 9 -o a.npy");
    assert!(run.succeeded().stderr.contains("rounded to steps of 0.5"));
}

#[test]
fn large_files_are_refused_by_their_headers() {
    let json = include_str!("../data/square.gltf").replace("\"count\": 6", "\"count\": 90000000");
    let words = [2, 1 << 30, json.len() as u32].map(u32::to_le_bytes);
    let glb = [b"glTF", words.as_flattened(), b"JSON", json.as_bytes()].concat();
    let folder = Folder::new();
    for (name, start, message) in [
        ("a.ply", binary_ply(30_000_000, &[]), "limit of 20000000 triangles"),
        ("a.ply", binary_ply(2_000_000_000, &[]), "the header claims 2000000000 `face` elements"),
        ("a.glb", glb, "limit of 20000000 triangles"),
        ("a.glb", b"version https://git-lfs.github.com/spec/v1\n".into(), "git lfs pull"),
    ] {
        // A sparse file, which takes no room on the disk.
        folder.write(name, start);
        std::fs::File::options().write(true).open(folder.path(name)).unwrap().set_len(1 << 30).unwrap();
        let run = folder.run(&format!("{name} --offline --tx 0,0,9 -o a.npy"));
        assert!(run.status == Some(2) && run.stderr.contains(message), "{run:?}");
    }
}

#[test]
fn a_light_beyond_the_limit_of_coordinates_is_refused() {
    let folder = Folder::new();
    folder.write("a.gltf", include_str!("../data/rich.gltf").replace("[0, 2, 0]", "[0, 1e308, 0]"));
    let run = folder.run("a.gltf --offline --backend cpu --samples 16 -o a.npy");
    assert!(run.status == Some(2) && run.stderr.contains("m of the origin"), "{run:?}");
}
