//! Opening, reloading, saving and exporting.

use std::time::Duration;

use eframe::egui::Key;

use super::*;
use crate::{Mode, Output};

fn name(app: &crate::viewer::app::App) -> String {
    app.open.as_ref().map_or(String::new(), |open| open.document.origin().display().to_string())
}

#[test]
fn scenes_open_from_the_dialog_from_a_drop_and_from_the_menu() {
    let folder = Folder::new();
    let mut window = Window::open("city", few_samples(), Backend::Cpu);
    assert_eq!(window.finish(), offline("city".as_ref(), &few_samples()).values());

    window.file("Open", &folder.path("wall.toml"));
    window.wait_for("the file", |app| name(app).ends_with("wall.toml"));
    assert_eq!(window.finish(), folder.variant("", ""));

    // A bare model gets a transmitter, clear of the wall under it.
    window.drop_file(&folder.path("wall.obj"));
    window.wait_for("the model", |app| name(app).ends_with("wall.obj"));
    assert_eq!(window.scene().source_position(0).unwrap().to_array(), [0.0, 0.0, 18.0]);
    window.fill("Samples", "20k");
    let placed = with(Overrides::default(), |flags| {
        (flags.transmitters, flags.samples) = (vec![[0.0, 0.0, 18.0]], Some(20_000))
    });
    assert_eq!(window.finish(), offline(&folder.path("wall.obj"), &placed).values());

    window.click("Scenes");
    window.click("city");
    window.click("Discard edits");
    window.wait_for("the city", |app| name(app) == "city");
}

#[test]
fn a_scene_saved_elsewhere_gives_the_same_result_offline_and_keeps_its_comments() {
    let (folder, elsewhere) = (Folder::new(), tempfile::tempdir().unwrap());
    let mut window = folder.window();
    window.fill("Frequency", "0.9");
    window.fill("y", "-7.25");
    window.click("Ray");
    let shown = window.finish();
    let copy = elsewhere.path().join("copy.toml");
    window.file("Save scene as", &copy);
    assert_eq!(offline(&copy, &Overrides::default()).values(), shown);
    let text = std::fs::read_to_string(&copy).unwrap();
    assert!(text.starts_with("# A wall.\nfrequency = \"0.9GHz\"  # the carrier\n"), "{text}");
    assert_eq!(folder.read("wall.toml"), SCENE);

    window.click("Wave");
    let shown = window.finish();
    window.shortcut(Key::S);
    assert_eq!(offline(&copy, &Overrides::default()).values(), shown);
    assert!(window.closes());
}

#[test]
fn built_in_scenes_and_every_flag_are_saved() {
    let folder = Folder::new();
    let mut flags = Overrides::default();
    flags.frequency = Some(1.234_567_891e9);
    flags.transmitters = vec![[-20.0, 3.0, 7.0], [20.0, 1.0, 30.0]];
    flags.power = Some(2.0);
    flags.material = Some("brick".into());
    flags.resolution = Some([9, 7]);
    flags.mode = Some(Mode::Ray);
    flags.samples = Some(5000);
    flags.time_limit = Some(Duration::from_secs(1000));
    flags.seed = Some(1 << 62);
    flags.max_depth = Some(3);
    flags.transmission = Some(false);
    flags.beam_size = Some(12.0);
    let mut scenes = vec![(folder.path("wall.obj"), flags.clone()), ("city".into(), flags)];
    let receivers = Some(folder.write("points.csv", "x,y,z\n5,5,1.5\n"));
    scenes.push((folder.path("wall.toml"), with(few_samples(), |flags| flags.receivers = receivers)));
    scenes.push((folder.path("wall.toml"), with(few_samples(), |flags| flags.above_ground = Some(2.0))));
    scenes.extend(crate::editor::builtin_scenes().into_iter().map(|name| (name.into(), few_samples())));
    for (number, (scene, flags)) in scenes.into_iter().enumerate() {
        let (mut window, path) =
            (Window::open(&scene, flags.clone(), Backend::Cpu), folder.path(&format!("{number}.toml")));
        window.file("Save scene as", &path);
        let [saved, given] = [(&path, &Overrides::default()), (&scene, &flags)].map(|(path, flags)| {
            let scene = Scene::load(path, flags).unwrap();
            let power =
                scene.transmitter_names().first().map(|name| scene.transmitter(name).unwrap().power());
            (scene.settings(), power, offline(path, flags).values().to_vec())
        });
        assert!(saved == given, "{}", std::fs::read_to_string(path).unwrap());
    }
}

#[test]
fn exports_are_the_bytes_that_the_command_line_writes() {
    let folder = Folder::new();
    let mut window = folder.window();
    window.finish();
    let measurement = offline(&folder.path("wall.toml"), &Overrides::default());
    for extension in ["npy", "exr", "csv"] {
        let [ours, theirs] = ["window", "offline"].map(|stem| folder.path(&format!("{stem}.{extension}")));
        window.export(&ours);
        Output::image(&theirs).unwrap().write(&measurement).unwrap();
        assert!(std::fs::read(ours).unwrap() == std::fs::read(theirs).unwrap(), "{extension}");
    }
    window.export(&folder.path("map.png"));
    assert!(image::open(folder.path("map.png")).unwrap().width() > 500);

    let precious = folder.write("precious.npy", "old");
    window.file("Export result", &precious);
    window.click("Cancel");
    window.file("Export result", &folder.path("missing/map.npy"));
    window.wait_for("the error", |app| app.fault.is_some());
    assert!(window.shows("does not exist"));
    assert_eq!(folder.read("precious.npy"), "old");
}

#[test]
fn changed_files_are_reloaded_and_a_broken_one_leaves_the_last_good_scene() {
    let folder = Folder::new();
    let mut window = folder.window();
    let before = window.finish();
    folder.write("wall.toml", &SCENE.replace("max_depth", "max_dept"));
    window.wait_for("the error", |app| app.fault.is_some());
    assert!(window.shows("wall.toml:19:1") && window.shows("max_depth"), "{:?}", window.app().fault);
    assert_eq!(window.finish(), before);

    folder.write("wall.toml", &SCENE.replace("1GHz", "2GHz"));
    window.wait_for("the mended file", |app| app.fault.is_none());
    assert_eq!(window.finish(), folder.variant("1GHz", "2GHz"));

    let stage = window.scene().loaded.stage.clone();
    folder.write("wall.obj", &WALL.replace(" 10\n", " 4\n"));
    window.wait_for("the new model", |app| app.open.as_ref().unwrap().loaded.stage.bounds != stage.bounds);
    assert_eq!(window.finish(), folder.variant("1GHz", "2GHz"));
}

#[test]
fn edits_are_never_lost_without_asking() {
    let folder = Folder::new();
    let mut window = folder.window();
    window.fill("Frequency", "3");
    let edited = window.scene().document.text().to_owned();

    assert!(!window.closes() && window.shows("unsaved edits"));
    window.click("Cancel");
    window.drop_file(&folder.path("wall.obj"));
    window.click("Cancel");
    let theirs = SCENE.replace("1GHz", "5GHz");
    folder.write("wall.toml", &theirs);
    window.wait_for("the question", |app| app.files.is_asking());
    window.click("Keep my edits");
    assert_eq!(window.scene().document.text(), edited);

    // Nor is the other program's version.
    window.drop_file(&folder.path("wall.obj"));
    window.click("Save");
    assert_eq!(folder.read("wall.toml"), theirs);
    window.click("Replace");
    assert_eq!(folder.read("wall.toml"), edited);
    window.wait_for("the dropped model", |app| name(app).ends_with("wall.obj"));
}
