//! Reading the result.

use eframe::egui::PointerButton::{Primary, Secondary};
use eframe::egui::vec2;
use glam::DVec3;

use super::*;
use crate::viewer::quantity::Quantity;

#[test]
fn the_pointer_the_colours_and_the_profile_tell_the_cells_values() {
    let folder = Folder::new();
    let mut window = folder.window();
    let gains = window.finish();
    let decibels = |point| 10.0 * gains[cell(point)].log10();
    window.fill("Colour bottom", "-120");
    window.fill("Colour top", "-40");
    let share = f64::from(decibels(LIT) + 120.0) / 80.0;
    let expected = colorous::VIRIDIS.eval_continuous((255.0 * share).round() / 255.0).as_array();

    for view in ["3D", "From above"] {
        window.click(view);
        for button in [Primary, Secondary] {
            let (lens, middle) = (window.lens(), window.lens().rect.center());
            window.drag(button, middle, middle + vec2(30.0, 12.0));
            assert_ne!(window.lens(), lens);
        }
        window.hover(window.pixel_of(LIT));
        assert!(window.shows(&format!("{:.1} dB\nx -30.0", decibels(LIT))), "{view}");
        assert_eq!(window.colour_at(window.pixel_of(LIT)), expected, "{view}");
    }

    window.click("Profile");
    window.drag(Primary, window.pixel_of([-30.0, 14.0, 1.5]), window.pixel_of([30.0, 14.0, 1.5]));
    let levels: Vec<_> = window.scene().profile().unwrap()[0]
        .iter()
        .map(|point| point.1.unwrap_or(f32::NEG_INFINITY))
        .collect();
    let row: Vec<_> = (0..16).map(|step| decibels([4.0 * f64::from(step) - 30.0, 14.0, 1.5])).collect();
    assert_eq!(levels, row);
    assert!(window.shows("Path gain from A to B"));
}

/// Checks that the texture holds what the host works out from the same film.
#[track_caller]
pub fn assert_resolved_on_the_gpu(window: &mut Window) {
    window.finish();
    let frame = window.scene().frame.as_ref().unwrap();
    assert!(frame.resolved);
    let drawn: Vec<[f32; 4]> = bytemuck::pod_collect_to_vec(&window.download(&frame.textures[0]));
    let read = &frame.reading.fields[0].texels;
    let signed = !frame.layout.is_radio();
    let peak = read.iter().map(|texel| texel[0].abs()).fold(0.0, f32::max);
    assert!(peak > 0.0 && drawn.len() == read.len());
    for (drawn, read) in drawn.as_flattened().iter().zip(read.as_flattened()) {
        // Colours and Stokes parameters are differences, whose rounding goes with their terms.
        let tolerance = 1e-4 * if signed { peak } else { *read };
        assert!((drawn - read).abs() <= tolerance, "{:?}: {drawn} for {read}", frame.selection);
    }
}

#[test]
fn the_gpu_resolves_its_own_film_and_agrees_with_the_cpu() {
    let folder = Folder::new();
    let two = SCENE.replace("[sensor]", "[[transmitter]]\nposition = [25, 5, 8]\npower = '3W'\n[sensor]");
    let two = two.replace("200000", "90000\nestimator = 'sampling'");
    let mut window = Window::open(folder.write("two.toml", &two), Overrides::default(), Backend::Gpu);
    for quantity in [Quantity::Server, Quantity::Sinr, Quantity::Strength, Quantity::Gain] {
        window.choose("Show", quantity.title());
        assert_resolved_on_the_gpu(&mut window);
    }
    window.choose("From", "Transmitter 1");
    window.fill("x", "-15");
    assert_resolved_on_the_gpu(&mut window);
    assert!(window.shows("gpu ("));
    let cpu = offline(&folder.write("moved.toml", &two.replace("-20", "-15")), &Overrides::default());
    for point in [LIT, SHADOWED] {
        let ratio = window.values(0)[cell(point)] / cpu.values()[cell(point)];
        assert!((ratio - 1.0).abs() < 0.05, "{ratio}");
    }
    window.choose("Show", "SINR");
    assert_resolved_on_the_gpu(&mut window);
}

#[test]
fn a_beam_aimed_at_an_edge_diffracts_there() {
    let folder = Folder::new();
    let mut window = folder.window();
    window.finish();
    window.click("Beam");
    let rim = window.pixel_of([0.0, 4.0, 9.8]);
    window.drag(Primary, rim, rim);
    window.wait_for("the beam", |app| app.open.as_ref().unwrap().viewport.beam.is_some());
    let beam = window.scene().viewport.beam.as_ref().unwrap();
    let [start, end] = beam.segments[0].map(DVec3::from);
    assert!(start.distance([-20.0, 0.0, 6.0].into()) < 1e-3 && end.distance([0.0, 4.0, 10.0].into()) < 1.0);
    let is_rim =
        |edge: &[[f64; 3]; 2]| edge.iter().all(|[x, _, z]| x.abs() < 1e-3 && (z - 10.0).abs() < 1e-3);
    assert!(beam.edges.iter().any(is_rim), "{beam:?}");
    assert!(beam.segments.len() > 1 && !beam.ballistic.is_empty() && !beam.regions.is_empty(), "{beam:?}");

    // The source's cone starts 10 wavelengths wide, and widens.
    let [one, other] = [0.0, std::f64::consts::PI].map(|angle| beam.cones[0].side(angle).map(DVec3::from));
    let widths = [0, 1].map(|end| one[end].distance(other[end]));
    assert!((widths[0] / 2.0 - 2.998).abs() < 0.01 && widths[1] > widths[0], "{widths:?}");
}

#[test]
fn a_click_places_a_receiver_whose_paths_follow_the_scene() {
    let folder = Folder::new();
    let mut window = Window::open(folder.path("wall.toml"), few_samples(), Backend::Cpu);
    window.finish();
    window.click("Paths");
    let routes = |window: &mut Window| {
        window.finish();
        window.wait_for("the paths", |app| {
            let link = app.open.as_ref().unwrap().viewport.link.as_ref().unwrap();
            link.found.as_ref().is_some_and(|found| found.as_ref().unwrap().is_final)
        });
        window.scene().viewport.link.as_ref().unwrap().found().unwrap().routes.clone()
    };
    let pixel = window.pixel_of(LIT);
    window.drag(Primary, pixel, pixel);
    let direct = &routes(&mut window)[0];
    let distance = DVec3::from(LIT).distance([-20.0, 0.0, 6.0].into());
    assert!(direct.points.len() == 2 && direct.points[1].distance(LIT.into()) < 0.01, "{direct:?}");
    assert!((direct.nanoseconds * 0.299_792_458 - distance).abs() < 0.01, "{direct:?}");
    assert!(window.shows("ns, K ") && window.shows("in sight"));

    // Behind the wall, the strongest path goes over its top.
    window.fill("x", "20");
    let over = &routes(&mut window)[0];
    assert!(over.points[0].x == 20.0 && (over.points[1].z - 10.0).abs() < 0.01, "{over:?}");
    assert!(window.shows("out of sight"));
    window.click("Close paths");
    assert!(window.scene().viewport.link.is_none() && !window.shows("out of sight"));
}

#[test]
fn floors_terrain_and_receivers_show_their_own_cells() {
    let folder = Folder::new();
    let plane = "center = [0, 0, 1.5]\nright = [1, 0, 0]\nup = [0, 1, 0]\n";
    let floors = format!("{plane}floors = [0, 3]\n");
    let mut window = Window::open(
        folder.write("floors.toml", &format!("{}estimator = 'sampling'", SCENE.replace(plane, &floors))),
        few_samples(),
        Backend::Gpu,
    );
    window.choose("On", "Floor 1");
    window.wait_for("the floor", |app| app.open.as_ref().unwrap().loaded.layout.floor == 1);
    assert_resolved_on_the_gpu(&mut window);
    let upper = offline(&folder.path("floors.toml"), &few_samples()).values()[320 + cell(LIT)];
    assert!((window.values(0)[cell(LIT)] / upper - 1.0).abs() < 0.05);
    window.hover(window.pixel_of([-30.0, 14.0, 4.5]));
    assert!(window.shows("y 14.0   z 4.5"));

    let receivers = Some(folder.write("points.csv", "x,y,z\n30,-20,2\n-30,14,2\n"));
    for (flags, index) in [
        (with(Overrides::default(), |flags| flags.above_ground = Some(2.0)), cell(LIT)),
        (with(Overrides::default(), |flags| flags.receivers = receivers), 1),
    ] {
        let gain = offline(&folder.path("wall.toml"), &flags).values()[index];
        let mut window = Window::open(folder.path("wall.toml"), flags, Backend::Cpu);
        window.finish();
        window.hover(window.pixel_of([-30.0, 14.0, 2.0]));
        assert!(window.shows(&format!("{:.1} dB\nx -30.0", 10.0 * gain.log10())));
    }
}
