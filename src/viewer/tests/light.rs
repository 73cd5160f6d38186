//! Scenes of light.

use eframe::egui::{Key, PointerButton::Primary, vec2};

use super::looking::assert_resolved_on_the_gpu;
use super::*;
use crate::Output;
use crate::viewer::quantity::Quantity;

/// A red ball on a floor that reflects the sky near Brewster's angle.
const BALL: &str = r#"
[[geometry]]
shape = "sphere"
radius = 1
sides = 8
position = [0, 0, 1]
material = { type = "diffuse", color = [0.8, 0.1, 0.1] }

[[geometry]]
shape = "rectangle"
size = [20, 20]
material = { type = "plastic", color = 0.02, roughness = 0.05 }

[[light]]
type = "environment"
radiance = 1

[sensor]
type = "camera"
position = [0, -6, 4.5]
look_at = [0, 0, 1]
resolution = [16, 12]

[render]
spp = 32
mode = "ray"
max_depth = 2
"#;

#[test]
fn the_camera_moves_and_the_picture_is_the_one_that_is_exported_and_saved() {
    let folder = Folder::new();
    let path = folder.write("ball.toml", BALL);
    let mut window = Window::open(&path, Overrides::default(), Backend::Cpu);
    let before = window.finish();
    let middle = window.lens().rect.center();
    window.drag(Primary, middle, middle + vec2(100.0, 0.0));
    let position = window.scene().pose().unwrap().position;
    let expected = glam::DVec3::new(-6.0 * 0.6f64.sin(), -6.0 * 0.6f64.cos(), 4.5);
    assert!(position.distance(expected) < 1e-3, "{position}");
    assert_ne!(window.finish(), before);

    window.fill("Exposure", "1");
    window.finish();
    window.export(&folder.path("window.png"));
    window.shortcut(Key::S);
    assert!(folder.read("ball.toml").contains("exposure = 2.0"));
    Output::image(folder.path("offline.png")).unwrap().write(&offline(&path, &Overrides::default())).unwrap();
    let [ours, theirs] =
        ["window.png", "offline.png"].map(|name| image::open(folder.path(name)).unwrap().into_rgb8());
    assert!(ours == theirs);
    for [column, row] in [[8, 5], [1, 10], [14, 1]] {
        let place = glam::DVec2::new((f64::from(column) + 0.5) / 16.0, 1.0 - (f64::from(row) + 0.5) / 12.0);
        let drawn = window.colour_at(window.pixel_of(window.scene().loaded.layout.plane.at(place).into()));
        let written = theirs.get_pixel(column, row).0;
        assert!(
            (0..3).all(|channel| drawn[channel].abs_diff(written[channel]) <= 1),
            "{drawn:?} {written:?}"
        );
    }
}

#[test]
fn stokes_views_are_resolved_on_the_gpu_and_a_reflection_is_polarised() {
    let folder = Folder::new();
    let mut window = Window::open(folder.write("ball.toml", BALL), Overrides::default(), Backend::Gpu);
    assert_resolved_on_the_gpu(&mut window);
    for quantity in [Quantity::Q, Quantity::Luminance, Quantity::Colour, Quantity::Polarization] {
        window.choose("Show", quantity.title());
        assert_resolved_on_the_gpu(&mut window);
        assert_eq!(window.scene().frame.as_ref().unwrap().selection.quantity, quantity);
    }
    let degrees = window.values(0);
    let row = |row: usize| &degrees[16 * row..][..16];
    assert!(row(5)[..3].iter().sum::<f32>() > 3.0 * 0.5, "the floor: {:?}", row(5));
    assert!(row(6)[8] < 0.2, "the ball: {:?}", row(6));
}

#[test]
fn a_laser_behind_a_slit_shows_fringes_and_a_beam_that_turns_at_its_jaws() {
    const SLIT: &str = r#"
        [[geometry]]
        shape = "rectangle"
        size = ["4mm", "4mm"]
        holes = [[["-0.05mm", "-1mm"], ["0.05mm", "-1mm"], ["0.05mm", "1mm"], ["-0.05mm", "1mm"]]]
        material = { type = "diffuse", color = 0 }
        [[light]]
        type = "collimated"
        position = [0, 0, "5mm"]
        look_at = [0, 0, 0]
        radius = "0.3mm"
        wavelength = "500nm"
        irradiance = 1
        [sensor]
        center = [0, 0, -1]
        right = [1, 0, 0]
        up = [0, 1, 0]
        size = ["20.5mm", "10mm"]
        resolution = [41, 1]
        [render]
        samples = 100000
    "#;
    let folder = Folder::new();
    let mut window = Window::open(folder.write("slit.toml", SLIT), Overrides::default(), Backend::Cpu);
    window.finish();
    window.click("Profile");
    window.drag(Primary, window.pixel_of([0.0, 0.0, -1.0]), window.pixel_of([0.01, 0.0, -1.0]));
    let levels: Vec<_> = window.scene().profile().unwrap()[0].iter().map(|point| point.1.unwrap()).collect();
    // The first dark fringe is λ z / w = 5 mm out, and the next bright one 7.15 mm.
    assert!(levels[10] < 0.01 * levels[0] && levels[14] > 0.03 * levels[0], "{levels:?}");

    window.click("Beam");
    let aside = window.pixel_of([0.003, 0.0, -1.0]);
    window.drag(Primary, aside, aside);
    window.wait_for("the beam", |app| app.open.as_ref().unwrap().viewport.beam.is_some());
    let beam = window.scene().viewport.beam.as_ref().unwrap();
    let is_jaw = |edge: &[[f64; 3]; 2]| edge.iter().all(|[x, ..]| (x.abs() - 5e-5).abs() < 1e-6);
    assert!(beam.edges.iter().any(is_jaw) && !beam.cones.is_empty() && !beam.regions.is_empty(), "{beam:?}");
    assert!(beam.segments[0][1][2].abs() < 1e-4 && beam.segments[1][1][0].abs() > 1e-4, "{beam:?}");
}
