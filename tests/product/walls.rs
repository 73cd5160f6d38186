//! Solid walls, layers, doors, opaque ground and the default depth, in both estimators and on both back ends.

use std::f64::consts::{PI, TAU};
use std::fmt::Write;

use glam::{DMat2, DVec2};
use wavecone::{Backend, Estimator, Mode, Overrides, RadioMaterial, Scene, Simulation};

use crate::support::Folder;

const WAVELENGTH: f64 = 299_792_458.0 / 3.5e9;

/// Relative permittivity and S/m at 3.5 GHz, from ITU-R P.2040.
const CONCRETE: [f64; 2] = [5.24, 0.123_087];
const GLASS: [f64; 2] = [6.31, 0.019_276];
const AIR: [f64; 2] = [1.0, 0.0];

/// An OBJ file's text for a box across the x axis, or for a sheet if it has no depth.
fn block(material: &str, [near, far]: [f64; 2], half: f64) -> String {
    let mut text = format!("usemtl {material}\n");
    for corner in 0..8 {
        let [x, y, z] = [[near, far][corner & 1], [-half, half][corner >> 1 & 1], [-half, half][corner >> 2]];
        writeln!(text, "v {x} {y} {z}").unwrap();
    }
    let faces = [[0, 2, 6, 4], [1, 3, 7, 5], [0, 1, 5, 4], [2, 3, 7, 6], [0, 1, 3, 2], [4, 5, 7, 6]];
    for [a, b, c, d] in
        faces.map(|face| face.map(|corner| corner - 8)).into_iter().take(if far > near { 6 } else { 1 })
    {
        writeln!(text, "f {a} {b} {c} {d}").unwrap();
    }
    text
}

/// A transmitter at x = −5. `rest` follows the geometry's `file`.
fn scene(model: &str, rest: &str, receivers: &[[f64; 3]]) -> Scene {
    let folder = Folder::new();
    folder.write("model.obj", model);
    let text = format!(
        "frequency = '3.5GHz'\ntransmitter = [{{ position = [-5, 0, 0] }}]\n[[geometry]]\nfile = 'model.obj'\n{rest}
        [sensor]\ncenter = [5, 0, 0]\nright = [0, 1, 0]\nup = [0, 0, 1]\nsize = [6, 1]\nresolution = [12, 1]"
    );
    let mut overrides = Overrides::default();
    overrides.samples = Some(100_000);
    let mut scene = Scene::from_text(&text, folder.path("scene.toml"), &overrides).unwrap();
    if !receivers.is_empty() {
        scene.set_receivers(receivers, 0.7).unwrap();
    }
    scene
}

fn start(scene: &Scene, (estimator, mode, backend): (Estimator, Mode, Backend)) -> Simulation {
    let (mut scene, mut settings) = (scene.clone(), scene.settings());
    (settings.estimator, settings.mode) = (estimator, mode);
    // A sphere catches one sample in 800, and a thick wall lets few of those through.
    if estimator == Estimator::Sampling && !scene.receivers().is_empty() {
        settings.samples = 1_000_000;
    }
    scene.set_settings(settings).unwrap();
    Simulation::new(scene, backend).unwrap()
}

const BY_PATHS: (Estimator, Mode, Backend) = (Estimator::Paths, Mode::Ray, Backend::Cpu);

/// In dB.
fn gains(scene: &Scene, way: (Estimator, Mode, Backend)) -> Vec<f64> {
    let measurement = start(scene, way).run(|_| {}).unwrap();
    measurement.values().iter().map(|&gain| 10.0 * f64::from(gain).log10()).collect()
}

#[track_caller]
fn assert_gains(scene: &Scene, modes: &[Mode], expected: &[f64]) {
    for (estimator, tolerance) in [(Estimator::Paths, 0.05), (Estimator::Sampling, 0.5)] {
        for way in
            modes.iter().flat_map(|&mode| [Backend::Cpu, Backend::Gpu].map(|own| (estimator, mode, own)))
        {
            let found = gains(scene, way);
            let is_near = |(a, b): (&f64, &f64)| a == b || (a - b).abs() < tolerance;
            assert!(found.iter().zip(expected).all(is_near), "{way:?}: {found:?}, not {expected:?}");
        }
    }
}

fn free_space(length: f64) -> f64 {
    20.0 * (WAVELENGTH / (4.0 * PI * length)).log10()
}

/// A complex number, as the matrix that multiplies like it.
fn complex(re: f64, im: f64) -> DMat2 {
    DMat2::from_cols(DVec2::new(re, im), DVec2::new(-im, re))
}

/// |R|² and |T|² in dB for a TE wave, by the layers' characteristic matrices (Abelès).
fn wall(layers: &[([f64; 2], f64)], cosine: f64) -> [f64; 2] {
    let outside = complex(cosine, 0.0);
    let (mut e, mut h) = (DMat2::IDENTITY, outside);
    for &([permittivity, conductivity], depth) in layers.iter().rev() {
        let square =
            DVec2::new(permittivity - 1.0 + cosine * cosine, -conductivity / (TAU * 3.5e9 * 8.854_187_8e-12));
        let root = square.length().sqrt() * DVec2::from_angle(0.5 * square.to_angle());
        let phase = TAU * depth / WAVELENGTH * root;
        let cos = complex(phase.x.cos() * phase.y.cosh(), -phase.x.sin() * phase.y.sinh());
        let j_sin = complex(-phase.x.cos() * phase.y.sinh(), phase.x.sin() * phase.y.cosh());
        let admittance = complex(root.x, root.y);
        (e, h) = (cos * e + j_sin * admittance.inverse() * h, j_sin * admittance * e + cos * h);
    }
    let incident = (outside * e + h).determinant();
    [(outside * e - h).determinant(), 4.0 * cosine * cosine].map(|power| 10.0 * (power / incident).log10())
}

/// Straight behind the wall, and obliquely.
const BEHIND: [[f64; 3]; 2] = [[5.0, 0.0, 0.0], [3.0, 6.0, 0.0]];

fn through(layers: &[([f64; 2], f64)]) -> [f64; 2] {
    [1.0, 0.8].map(|cosine| free_space(10.0) + wall(layers, cosine)[1])
}

/// In dB: the one path that is mirrored at x = 0 between the transmitter and (−5, 7.5, 0), over free space's.
fn mirrored(scene: &Scene, backend: Backend) -> f64 {
    let mut scene = scene.clone();
    scene.set_receivers(&[[-5.0, 7.5, 0.0]], 0.7).unwrap();
    let measurement = start(&scene, (Estimator::Paths, Mode::Ray, backend)).run(|_| {}).unwrap();
    let channel = measurement.paths().unwrap().channel(0, 0).unwrap();
    let paths = Vec::from_iter(channel.paths());
    assert_eq!(paths.len(), 2);
    10.0 * paths[1].path_gain().log10() - free_space(12.5)
}

#[track_caller]
fn assert_mirrors(scene: &Scene, layers: &[([f64; 2], f64)]) {
    for backend in [Backend::Cpu, Backend::Gpu] {
        let (found, expected) = (mirrored(scene, backend), wall(layers, 0.8)[0]);
        assert!((found - expected).abs() < 0.05, "{backend:?}: {found}, not {expected}");
    }
}

#[test]
fn a_solid_wall_is_one_slab_of_its_depth() {
    for (name, material, depth, modes) in [
        ("concrete", CONCRETE, 0.1, &[Mode::Ray, Mode::Wave][..]),
        ("concrete", CONCRETE, 0.4, &[Mode::Ray]),
        ("glass", GLASS, 0.03, &[Mode::Ray]),
    ] {
        let scene = scene(&block(name, [0.0, depth], 200.0), "", &BEHIND);
        assert_gains(&scene, modes, &through(&[(material, depth)]));
        assert_mirrors(&scene, &[(material, depth)]);
    }
}

#[test]
fn a_solid_wall_reflects_once_in_a_map() {
    let map = |far: f64, rest: &str, backend| {
        let mut scene = scene(&block("glass", [0.0, far], 200.0), rest, &[]);
        scene.set_plane([-8.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0], [60.0, 20.0], [12, 1]).unwrap();
        gains(&scene, (Estimator::Sampling, Mode::Ray, backend))
    };
    for backend in [Backend::Cpu, Backend::Gpu] {
        let (solid, sheet) = (map(0.026, "", backend), map(0.0, "thickness = 0.026", backend));
        assert!(solid.iter().zip(&sheet).all(|(a, b)| (a - b).abs() < 0.25), "{solid:?}, not {sheet:?}");
    }
}

#[test]
fn a_given_thickness_and_a_mitsuba_file_make_each_face_a_slab() {
    let twice = free_space(10.0) + 2.0 * wall(&[(CONCRETE, 0.1)], 1.0)[1];
    let given = scene(
        &block("concrete", [0.0, 0.4], 200.0),
        "thickness = 0.1\n[render]\nmax_depth = 2",
        &BEHIND[..1],
    );
    assert!((gains(&given, BY_PATHS)[0] - twice).abs() < 0.05);

    let folder = Folder::new();
    folder.write("model.obj", block("concrete", [0.0, 0.4], 200.0));
    folder.write("rx.csv", "x,y,z\n5,0,0\n");
    let shape =
        "<shape type='obj'><string name='filename' value='model.obj'/><ref id='mat-itu_concrete'/></shape>";
    folder.write(
        "model.xml",
        format!("<scene version='2.1.0'><bsdf type='diffuse' id='mat-itu_concrete'/>{shape}</scene>"),
    );
    let flags = "--tx -5,0,0 --receivers rx.csv --mode ray --max-depth 2 --backend cpu";
    assert!((10.0 * f64::from(folder.render("model.xml", flags).values[0]).log10() - twice).abs() < 0.05);
}

#[test]
fn a_wall_has_layers_as_a_material_or_as_solids() {
    let layers = [(GLASS, 0.02), (CONCRETE, 0.05)];
    let solids =
        scene(&(block("glass", [0.0, 0.02], 200.0) + &block("concrete", [0.02, 0.07], 200.0)), "", &BEHIND);
    assert_gains(&solids, &[Mode::Ray], &through(&layers));
    assert_mirrors(&solids, &layers);

    // The sheet's front is towards +x, away from the transmitter.
    let sheet = block("wall", [0.0, 0.0], 200.0);
    let text = "[materials.wall]\nlayers = [{ base = 'concrete', thickness = '5cm' }, { base = 'glass', thickness = '2cm' }]";
    let mut listed = scene(&sheet, text, &BEHIND);
    assert_gains(&listed, &[Mode::Wave], &through(&layers));
    assert_mirrors(&listed, &layers);

    let slab = |name, depth| RadioMaterial::builtin(name).unwrap().with_thickness(depth).unwrap();
    let mut glazing =
        [0, 1, 0, 1, 0].map(|is_gap| [slab("glass", 0.004), slab("vacuum", 0.016)][is_gap].clone());
    listed.define_material("wall", RadioMaterial::layered(&glazing).unwrap()).unwrap();
    let layers = [0, 1, 0, 1, 0].map(|is_gap| [(GLASS, 0.004), (AIR, 0.016)][is_gap]);
    assert_gains(&listed, &[Mode::Ray], &through(&layers));
    assert_mirrors(&listed, &layers);
    glazing[0] = slab("glass", 0.006);
    assert!(RadioMaterial::layered(&glazing).unwrap_err().to_string().contains("the same from both sides"));
}

#[test]
fn faulty_layers_are_refused() {
    for (keys, fault) in [
        ("layers = []", "must be from 1 to 4"),
        ("layers = [{ base = 'glass' }]", "each need a thickness"),
        ("layers = [{ base = 'pec', thickness = 1 }]", "must be real materials"),
        ("layers = [{ base = 'glass', thickness = 1, scattering = 1 }]", "unknown key `scattering`"),
        ("layers = [{ base = 'glass', thickness = 1 }], thickness = 2", "cannot be set beside `layers`"),
    ] {
        let text = format!("materials.wall = {{ {keys} }}");
        let error = Scene::from_text(&text, "scene.toml", &Overrides::default()).unwrap_err().to_string();
        assert!(error.contains("scene.toml:1:") && error.contains(fault), "{error}");
    }
}

#[test]
fn edges_of_a_layered_sheet_are_those_of_the_same_slab() {
    let halves = "material = { layers = [{ base = 'glass', thickness = 0.01 }, { base = 'glass', thickness = 0.02 }] }";
    let [layered, plain] =
        [halves, "thickness = 0.03"].map(|rest| scene(&block("glass", [0.0, 0.0], 0.8), rest, &[]));
    let expected = gains(&plain, (Estimator::Sampling, Mode::Wave, Backend::Cpu));
    for backend in [Backend::Cpu, Backend::Gpu] {
        let found = gains(&layered, (Estimator::Sampling, Mode::Wave, backend));
        assert!(found.iter().zip(&expected).all(|(a, b)| (a - b).abs() < 0.3), "{found:?}, not {expected:?}");
    }
}

#[test]
fn a_door_in_a_walls_plane_counts_in_either_order() {
    let concrete = through(&[(CONCRETE, 0.1)]);
    for (far, door, behind) in [
        (0.0, "pec", f64::NEG_INFINITY),
        (0.1, "pec", f64::NEG_INFINITY),
        (0.0, "glass", through(&[(GLASS, 0.1)])[0]),
    ] {
        let [wall, door] = [block("concrete", [0.0, far], 200.0), block(door, [0.0, 0.0], 2.0)];
        for model in [wall.clone() + &door, door + &wall] {
            assert_gains(&scene(&model, "", &BEHIND), &[Mode::Ray], &[behind, concrete[1]]);
        }
    }
}

#[test]
fn ground_is_opaque_and_mirrors_as_a_half_space_unless_it_has_a_thickness() {
    let (model, ground) = (block("very_dry_ground", [0.0, 0.0], 200.0), [3.0, 0.00015 * 3.5_f64.powf(2.52)]);
    let opaque = scene(&model, "", &BEHIND);
    assert_gains(&opaque, &[Mode::Ray], &[f64::NEG_INFINITY; 2]);
    assert_mirrors(&opaque, &[(ground, 100.0)]);
    assert_gains(&scene(&model, "thickness = 0.1", &BEHIND), &[Mode::Ray], &through(&[(ground, 0.1)]));
}

#[test]
fn the_default_depth_reaches_the_eighth_room_and_a_given_one_warns() {
    let model: String = (0..8)
        .map(|wall| block("plasterboard", [0.0, 0.03].map(|x| x + 3.0 * f64::from(wall)), 200.0))
        .collect();
    let rooms = [[10.5, 0.0, 0.0], [22.5, 0.0, 0.0]];
    let [usual, deep, given] =
        ["", "[render]\nmax_depth = 40", "[render]\nmax_depth = 6"].map(|rest| scene(&model, rest, &rooms));
    for estimator in [Estimator::Paths, Estimator::Sampling] {
        let expected = gains(&deep, (estimator, Mode::Ray, Backend::Cpu));
        for backend in [Backend::Cpu, Backend::Gpu] {
            let found = gains(&usual, (estimator, Mode::Ray, backend));
            assert!(
                found.iter().zip(&expected).all(|(a, b)| (a - b).abs() < 1.0),
                "{found:?}, not {expected:?}"
            );
        }
        let warns = |scene| {
            let simulation = start(scene, (estimator, Mode::Ray, Backend::Cpu));
            simulation
                .warnings()
                .iter()
                .any(|text| text.contains("cuts off a strong path through up to 16 faces"))
        };
        assert!(warns(&given) && !warns(&usual));
        assert_eq!(gains(&given, (estimator, Mode::Ray, Backend::Cpu)), [f64::NEG_INFINITY; 2]);
    }
}

#[test]
fn a_town_keeps_the_usual_depth() {
    let simulation =
        Simulation::new(Scene::load("city", &Overrides::default()).unwrap(), Backend::Cpu).unwrap();
    assert_eq!(simulation.scene().settings().max_depth, 6);
}
