//! Changing the scene.

use eframe::egui::{Key, PointerButton::Primary};
use glam::DVec3;

use super::*;

#[test]
fn dragging_a_transmitter_moves_the_shadow_and_undo_brings_it_back() {
    let folder = Folder::new();
    let mut window = folder.window();
    let before = window.finish();
    assert_eq!(before, folder.variant("", ""));

    for view in ["3D", "From above"] {
        window.click(view);
        window.drag(Primary, window.pixel_of([-20.0, 0.0, 6.0]), window.pixel_of([25.0, 10.0, 6.0]));
        let moved = window.scene().source_position(0).unwrap();
        assert!(moved.distance(DVec3::new(25.0, 10.0, 6.0)) < 0.2 && moved.z == 6.0, "{moved}");
        let after = window.finish();
        assert!(after[cell(SHADOWED)] > 100.0 * before[cell(SHADOWED)]);
        assert_eq!(after, folder.variant("[-20, 0, 6]", &moved.to_string()));

        window.shortcut(Key::Z);
        assert_eq!(window.finish(), before);
        assert!(!window.scene().document.is_edited());
    }
}

#[test]
fn height_frequency_power_and_materials_reach_the_result() {
    let folder = Folder::new();
    let mut window = folder.window();
    window.fill("Height, z", "14.5");
    assert_eq!(window.finish(), folder.variant("0, 6]", "0, 14.5]"));
    window.shortcut(Key::Z);

    window.fill("Frequency", "2.4");
    assert_eq!(window.finish(), folder.variant("1GHz", "2.4GHz"));
    window.shortcut(Key::Z);

    window.click("Materials");
    window.choose("metal", "glass");
    let gain = window.finish();
    assert_eq!(gain, folder.variant("[render]", "[materials]\nmetal = 'glass'\n[render]"));

    window.fill("Power", "20");
    window.choose("Show", "Received strength");
    let milliwatts = window.finish();
    assert!((milliwatts[cell(LIT)] / gain[cell(LIT)] - 100.0).abs() < 1e-3);
}

#[test]
fn transmitters_are_added_and_removed_but_the_last_one_stays() {
    let folder = Folder::new();
    let mut window = folder.window();
    window.click("From above");
    window.click("Add transmitter");
    let place = window.pixel_of([30.0, -10.0, 1.5]);
    window.drag(Primary, place, place);
    let added = window.scene().source_position(1).unwrap();
    assert!(added.distance(DVec3::new(30.0, -10.0, 6.0)) < 0.2, "{added}");
    window.choose("Show", "Best server");
    let servers = window.finish();
    assert_eq!([servers[cell(LIT)], servers[cell(SHADOWED)]], [1.0, 2.0]);

    window.choose("Show", "Path gain");
    window.choose("Selected", "Transmitter 1 of 2");
    window.click("Remove transmitter");
    window.harness.key_press(Key::Delete);
    assert_eq!(window.finish(), folder.variant("[-20, 0, 6]", &added.to_string()));
}

#[test]
fn an_impossible_edit_is_explained_and_the_picture_stays() {
    let folder = Folder::new();
    let mut window = folder.window();
    let before = window.finish();
    window.fill("x", "0");
    window.wait_for("the error", |app| app.open.as_ref().unwrap().fault.is_some());
    assert!(window.shows("lies in a surface"));
    assert_eq!(window.values(0), before);
    window.click("Undo the edit");
    window.wait_for("the error to go", |app| app.open.as_ref().unwrap().fault.is_none());
    assert_eq!(window.finish(), before);
}

#[test]
fn wave_ray_and_their_difference() {
    let folder = Folder::new();
    let mut window = folder.window();
    window.click("From above");
    let wave = window.finish();
    window.click("Ray");
    let ray = window.finish();
    assert_eq!(ray, folder.variant("[render]", "[render]\nmode = 'ray'"));
    assert!(ray[cell(SHADOWED)] < 1e-3 * wave[cell(SHADOWED)]);

    window.click("Difference");
    assert_eq!([window.finish(), window.values(1)], [wave.clone(), ray]);
    let [red, _, blue] = window.colour_at(window.pixel_of(SHADOWED));
    assert!(red > 2 * blue, "only waves reach the shadow, so it is red");
    let pale = window.colour_at(window.pixel_of(LIT));
    assert!(pale.iter().all(|&channel| channel > 200), "{pale:?}");

    window.export(&folder.path("difference.png"));
    let picture = image::open(folder.path("difference.png")).unwrap().into_rgb8();
    assert!(picture.pixels().filter(|pixel| pixel[0] / 2 > pixel[2].max(pixel[1])).count() > 10_000);

    window.click("Wave");
    assert_eq!(window.finish(), wave);
}

#[test]
fn a_paused_run_rests_and_goes_on_when_resumed() {
    let folder = Folder::new();
    let endless = with(Overrides::default(), |flags| flags.samples = Some(1 << 50));
    let mut window = Window::open(folder.path("wall.toml"), endless, Backend::Cpu);
    let samples =
        |app: &crate::viewer::app::App| app.open.as_ref()?.frame.as_ref().map(|frame| frame.samples);
    window.wait_for("a partial map", |app| samples(app).is_some());
    window.click("Pause");
    // Requests are answered in order, so the pause has taken hold once an export is done.
    let mut traced = |name: &str| {
        window.export(&folder.path(name));
        serde_json::from_str::<serde_json::Value>(&folder.read(name)).unwrap()["samples"].as_u64().unwrap()
    };
    let paused = traced("first.json");
    assert_eq!(traced("second.json"), paused);
    assert_eq!(samples(window.app()), Some(paused));
    window.harness.run_steps(10);
    assert!(!window.harness.ctx.has_requested_repaint(), "{:?}", window.harness.ctx.repaint_causes());

    window.click("Resume");
    window.wait_for("more samples", |app| samples(app) > Some(paused));
}

#[test]
fn a_mast_on_a_real_place_keeps_its_height_above_the_ground() {
    let folder = Folder::new();
    let data = |name: &str| Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/places").join(name);
    let flags = with(few_samples(), |flags| {
        (flags.terrain, flags.resolution) = (vec![data("degrees.tif")], Some([20, 20]))
    });
    let mut window = Window::open(data("town.osm"), flags, Backend::Cpu);
    window.finish();
    let from = window.scene().source_position(0).unwrap();
    assert!(from.distance(DVec3::new(334_900.0, 6_252_300.0, 330.0)) < 0.2, "{from}");

    window.click("From above");
    window.drag(Primary, window.pixel_of(from.into()), window.pixel_of((from + 80.0 * DVec3::X).into()));
    let seen = window.finish();
    let moved = window.scene().source_position(0).unwrap() - from;
    assert!(moved.distance(DVec3::new(80.0, 0.0, 4.0)) < 1.0, "{moved}");
    let text =
        window.scene().document.text().replace("\"town.osm\"", &format!("'{}'", data("town.osm").display()));
    assert!(text.contains("E,30\""), "{text}");
    assert_eq!(seen, offline(&folder.write("town.toml", &text), &Overrides::default()).values());
}
