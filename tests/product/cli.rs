//! The command line: what it writes, what it says and how it exits.

use crate::support::{Array, Folder, Run};

const SCENE: &str = r#"
frequency = "3.5GHz"

[[geometry]]
file = "wall.ply"
material = "concrete"

[[transmitter]]
position = [-10.0, 0.0, 5.0]

[sensor]
type = "plane"
center = [0.0, 0.0, 1.5]
right = [1.0, 0.0, 0.0]
up = [0.0, 1.0, 0.0]
size = [40.0, 30.0]
resolution = [8, 6]

[render]
samples = 2000
mode = "wave"
"#;

const WALL: &str = "ply
format ascii 1.0
element vertex 4
property float x
property float y
property float z
element face 2
property list uchar int vertex_indices
end_header
0 -5 0
0 5 0
0 5 8
0 -5 8
3 0 1 2
3 0 2 3
";

fn folder_with(scene: &str, wall: &str) -> Folder {
    let folder = Folder::new();
    folder.write("scene.toml", scene);
    folder.write("wall.ply", wall);
    folder
}

/// Asserts exit status 2 before any tracing, one message with all of `words`, and no new file.
#[track_caller]
fn assert_refused(folder: &Folder, line: &str, words: &[&str]) {
    let before = folder.names();
    let run = folder.run(line);
    assert_eq!(run.status, Some(2), "{line}: {run:?}");
    assert!(run.stderr.starts_with("error: "), "{line}: {run:?}");
    let messages = run.stderr.lines().filter(|text| text.starts_with("error: "));
    assert_eq!(messages.count(), 1, "{line}: {run:?}");
    for word in words {
        assert!(run.stderr.contains(word), "{line}: no `{word}` in {run:?}");
    }
    assert_eq!(run.stdout, "");
    assert_eq!(folder.names(), before, "{line}");
}

#[track_caller]
fn assert_scene_refused(scene: &str, wall: &str, words: &[&str]) {
    let line = "scene.toml --offline -o map.npy -o map.png --stats run.json";
    assert_refused(&folder_with(scene, wall), line, words);
}

#[test]
fn a_missing_mesh_is_refused() {
    assert_scene_refused(&SCENE.replace("wall.ply", "gone.ply"), WALL, &["gone.ply"]);
}

#[test]
fn an_unknown_key_is_refused() {
    assert_scene_refused(&SCENE.replace("samples", "smaples"), WALL, &["scene.toml", "smaples"]);
}

#[test]
fn an_unknown_material_is_refused() {
    assert_scene_refused(&SCENE.replace("concrete", "cheese"), WALL, &["scene.toml", "cheese"]);
}

#[test]
fn a_wrong_unit_is_refused() {
    assert_scene_refused(&SCENE.replace("3.5GHz", "3.5km"), WALL, &["scene.toml", "km"]);
}

#[test]
fn a_nan_vertex_is_refused() {
    assert_scene_refused(SCENE, &WALL.replace("0 5 8", "0 nan 8"), &["wall.ply", "vertex"]);
}

#[test]
fn truncated_files_are_refused() {
    assert_scene_refused(SCENE, &WALL[..WALL.len() - 12], &["wall.ply"]);
    assert_scene_refused(&SCENE[..SCENE.find("30.0]").unwrap()], WALL, &["scene.toml"]);
}

#[test]
fn a_missing_scene_is_refused_and_an_old_output_kept() {
    let folder = Folder::new();
    folder.write("map.npy", "old");
    assert_refused(&folder, "gone.toml --offline -o map.npy", &["gone.toml"]);
    assert_eq!(folder.read("map.npy"), b"old");
}

#[test]
fn bad_outputs_are_refused_before_the_scene_is_read() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("maps.png")).unwrap();
    let cases = [
        ("-o map.jpg", ["map.jpg", ".png, .npy, .exr or .csv"]),
        ("-o nowhere/map.npy", ["nowhere/map.npy", "does not exist"]),
        ("-o maps.png", ["maps.png", "folder"]),
        ("-o new.png/", ["new.png", "folder"]),
        ("-o maps.png/../good.npy", ["good.npy", "twice"]),
        ("--stats nowhere/run.json", ["nowhere/run.json", "does not exist"]),
        ("--stats run.txt", ["run.txt", ".json"]),
        // Not even root can create a file there.
        #[cfg(target_os = "linux")]
        ("-o /proc/x.npy", ["/proc/x.npy", "cannot write"]),
    ];
    for (flags, words) in cases {
        assert_refused(&folder, &format!("gone.toml --offline -o good.npy {flags}"), &words);
    }
}

#[test]
fn bad_flag_values_are_refused() {
    let folder = folder_with(SCENE, WALL);
    let cases = [
        ("--tx 1,2", "three coordinates"),
        ("--frequency 3.5km", "--frequency"),
        ("--samples 0", "at least 1"),
        ("--samples -5", "at least 1"),
        ("--time-limit soon", "--time-limit"),
        ("--resolution 0x5", "--resolution"),
        ("--backend cuda", "cuda"),
        ("--material cheese", "cheese"),
        ("--beam-size nan", "beam"),
        ("--max-depth 100000", "depth"),
    ];
    for (flags, word) in cases {
        assert_refused(&folder, &format!("scene.toml --offline -o map.npy {flags}"), &[word]);
    }
}

#[test]
#[cfg(all(target_os = "linux", feature = "viewer"))]
fn with_no_display_the_viewer_says_so_and_names_offline() {
    let folder = Folder::new();
    let mut command = folder.command();
    let run = crate::support::Run::of(
        command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY").env_remove("WAYLAND_SOCKET"),
    );
    assert_eq!(run.status, Some(1));
    assert!(run.stderr.contains("no display") && run.stderr.contains("--offline"), "{}", run.stderr);
}

#[test]
fn a_run_needs_offline_and_an_output() {
    let folder = Folder::new();
    assert_refused(&folder, "-o map.png", &["viewer", "--offline -o FILE"]);
    assert_refused(&folder, "--offline", &["-o FILE"]);
}

#[test]
fn every_output_is_written() {
    let folder = folder_with(SCENE, WALL);
    folder.write("map.npy", "old");
    let line = "scene.toml --offline --backend cpu -o map.npy -o map.exr -o map.png --stats s.json";
    let run = folder.run(line).succeeded();
    assert_eq!(run.stdout, "");
    assert!(run.stderr.starts_with("back end: cpu"), "{run:?}");
    assert!(run.stderr.ends_with("wrote map.npy, map.exr, map.png, s.json\n"), "{run:?}");
    let names = ["map.exr", "map.npy", "map.png", "s.json", "scene.toml", "wall.ply"];
    assert_eq!(Vec::from_iter(folder.names()), names);

    let map = Array::read(folder.path("map.npy"));
    assert_eq!(map.shape, [1, 6, 8]);
    assert!(map.values.iter().any(|&gain| gain > 0.0));
    let exr = exr::prelude::read_first_flat_layer_from_file(folder.path("map.exr")).unwrap();
    let from_top: Vec<_> = exr.layer_data.channel_data.list[0].sample_data.values_as_f32().collect();
    assert!(from_top.chunks(8).rev().eq(map.values.chunks(8)));
    assert!(image::open(folder.path("map.png")).unwrap().width() > 1000);
}

#[test]
fn statistics_describe_the_run() {
    let folder = folder_with(SCENE, WALL);
    folder
        .run("scene.toml --offline --backend cpu --samples 100k --estimator sampling --stats run.json")
        .succeeded();
    let stats = folder.json("run.json");
    assert_eq!(stats["version"], env!("CARGO_PKG_VERSION"));
    assert_eq!(stats["mode"], "wave");
    assert_eq!(stats["seed"], 0);
    assert_eq!(stats["triangles"], 2);
    assert_eq!(stats["backend"], "cpu");
    assert_ne!(stats["device"].as_str().unwrap(), "");
    assert_eq!(stats["samples"], 100_000);
    for key in ["trace_seconds", "samples_per_millisecond", "segments", "edges"] {
        assert!(stats[key].as_f64().unwrap() > 0.0, "{key} in {stats}");
    }
    for key in ["cone_area_m2", "triangles_per_cone"] {
        assert!(stats[key]["mean"].as_f64().unwrap() > 0.0, "{key} in {stats}");
        assert!(stats[key]["standard_deviation"].is_f64(), "{key} in {stats}");
    }
}

#[test]
fn flags_override_the_file() {
    let folder = folder_with(SCENE, WALL);
    let flags = "--tx -33,11,32 --tx 4,-2,9 --frequency 28GHz --resolution 5x3 --mode ray \
        --samples 1.5k --seed 9 --stats run.json";
    assert_eq!(folder.render("scene.toml", flags).shape, [2, 3, 5]);
    let stats = folder.json("run.json");
    assert_eq!(stats["frequency_hz"], 28e9);
    assert_eq!(stats["mode"], "ray");
    assert_eq!(stats["seed"], 9);
    assert_eq!(stats["samples"], 1500);
}

#[test]
fn the_default_scene_is_the_city_and_quiet_says_nothing() {
    let folder = Folder::new();
    let run = folder.run("--offline --quiet --samples 1k --stats run.json").succeeded();
    assert_eq!(run.stderr, "");
    assert_eq!(folder.json("run.json")["scene"], "city");
}

#[test]
fn completions_know_the_flags_and_commands() {
    for shell in ["bash", "zsh", "fish"] {
        let script = Folder::new().run(&format!("completions {shell}")).succeeded().stdout;
        assert!(script.contains("time-limit") && script.contains("partial"), "{shell}");
    }
}

#[test]
fn check_compares_the_adapter_with_the_cpu_and_times_every_kernel() {
    let report = Folder::new().run("check").succeeded().stdout;
    assert_eq!(report.matches(" mode: ok; ").count(), 4, "{report}");
    for kernel in ["trace", "cone", "interfere", "light connect", "light diffract"] {
        // In ray mode, one kernel may do all of another's work.
        let mut rows = report.lines().filter_map(|line| line.trim_start().strip_prefix(kernel));
        let ran = |row: &str| row.split_whitespace().take(2).all(|word| word.parse::<f64>().unwrap() > 0.0);
        assert!(rows.any(ran), "{kernel} has no visits or no time: {report}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn check_fails_with_no_adapter() {
    let folder = Folder::new();
    let run = Run::of(folder.command().arg("check").env("VK_ICD_FILENAMES", folder.path("none.json")));
    assert!(run.status == Some(1) && run.stderr.contains("no GPU adapter was found"), "{run:?}");
}

#[test]
fn errors_and_warnings_say_which_flag_to_use() {
    let folder = Folder::new();
    folder.write("plain.obj", "v 0 0 0\nv 9 0 0\nv 0 9 0\nf 1 2 3\n");
    folder.write("odd.obj", "v 0 0 0\nv 9 0 0\nv 0 9 0\nusemtl cheese\nf 1 2 3\n");
    folder.write("empty.toml", "");
    for (line, advice) in [
        ("plain.obj", "place one with --tx X,Y,Z"),
        (
            "plain.obj --tx 1,1,5",
            "warning: surfaces with no material are taken to be concrete; choose another with --material,",
        ),
        ("odd.obj --tx 1,1,5", "Give all geometry one with --material,"),
        ("empty.toml", "or use --frequency"),
        ("city --integrator light", "--spp and --integrator are for scenes of light"),
        (
            "city --diffraction utd --mode ray",
            "--diffraction has no effect in ray mode, where nothing diffracts; use --mode wave",
        ),
        ("star --above-ground 2", "--above-ground is for radio"),
    ] {
        let run = folder.run(&format!("{line} --offline --backend cpu --samples 10 --resolution 4 -o a.npy"));
        assert!(run.stderr.contains(advice), "{run:?}");
    }
    folder.run("city --offline --backend cpu --samples 10 --resolution 4 --shard 1/2 -o a.film").succeeded();
    assert!(folder.run("merge a.film -o a.npy").stderr.contains("merge the rest with --partial"));
}
