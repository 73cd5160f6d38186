//! Stepping, previewing, cancelling and drawing a run through the library.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use wavecone::{
    Appearance, Backend, Checkpoint, CheckpointFile, Measurement, Mode, Overrides, Quantity, Scene,
    Simulation, Solver, Subject, editor,
};

use crate::support::Folder;

const BACKENDS: [Backend; 2] = [Backend::Cpu, Backend::Gpu];
const STEP: Duration = Duration::from_millis(1);
const SAMPLES: u64 = 20_000;

/// A metal wall along x = 0, 10 m high, with a transmitter on each side and a map of two floors.
const WALL: &str = "v 0 -30 0\nv 0 30 0\nv 0 30 10\nv 0 -30 10\nusemtl metal\nf 1 2 3 4\n";
const SCENE: &str = r#"frequency = "1GHz"
geometry = [{ file = "wall.obj" }]
transmitter = [{ position = [-20, 0, 6], power = "1W" }, { position = [25, 5, 8], power = "2W" }]
[sensor]
center = [0, 0, 1.5]
right = [1, 0, 0]
up = [0, 1, 0]
size = [80, 64]
resolution = [10, 8]
floors = [0, 3]
[render]
estimator = "sampling"
samples = 20000
max_depth = 2
"#;

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("wall.obj", WALL);
    folder
}

fn wall() -> Scene {
    Scene::from_text(SCENE, folder().path("wall.toml"), &Overrides::default()).unwrap()
}

fn finish(simulation: Simulation) -> Measurement {
    simulation.run(|_| {}).unwrap()
}

fn saved(simulation: &Simulation) -> Checkpoint {
    let folder = Folder::new();
    CheckpointFile::new(folder.path("run.film")).unwrap().write(&simulation.checkpoint().unwrap()).unwrap();
    Checkpoint::read(folder.path("run.film")).unwrap()
}

fn map(quantity: Quantity, transmitter: Option<usize>, floor: usize) -> Subject {
    Subject::Map { quantity, transmitter, floor }
}

#[test]
fn a_cancelled_run_goes_on_or_resumes_to_the_result_of_an_unbroken_one() {
    for backend in BACKENDS {
        let mut solver = Solver::new(backend);
        let whole = finish(solver.start(wall()).unwrap());
        let (mut simulation, cancel) = (solver.start(wall()).unwrap(), AtomicBool::new(true));
        assert_eq!(simulation.step_unless(STEP, &cancel).unwrap().samples, 0);
        assert!(simulation.measurement().unwrap().values().iter().all(|&gain| gain == 0.0));
        let empty = saved(&simulation);

        let traced = simulation.step(STEP).unwrap().samples;
        assert_eq!(simulation.step_unless(STEP, &cancel).unwrap().samples, traced);
        assert!(0 < traced && traced < SAMPLES);
        for checkpoint in [empty, saved(&simulation)] {
            assert!(!checkpoint.is_finished());
            let mut resumed = solver.start(wall()).unwrap();
            resumed.resume(checkpoint).unwrap();
            assert_eq!(finish(resumed).values(), whole.values(), "{backend:?}");
        }
        assert_eq!(finish(simulation).values(), whole.values(), "{backend:?}");
    }
}

#[test]
fn another_thread_cancels_the_learning_of_the_guide() {
    // Their guides take over a minute on two cores, so the flag is raised long before they are learnt.
    let mut overrides = Overrides::default();
    overrides.transmitters = (0..32).map(|index| [f64::from(index), -33.0, 90.0]).collect();
    (overrides.samples, overrides.resolution) = (Some(1 << 40), Some([128, 128]));
    let mut simulation = Simulation::new(Scene::load("city", &overrides).unwrap(), Backend::Cpu).unwrap();
    let cancel = AtomicBool::new(false);
    let progress = std::thread::scope(|scope| {
        let tracing = scope.spawn(|| simulation.step_unless(STEP, &cancel).unwrap());
        std::thread::sleep(Duration::from_millis(50));
        cancel.store(true, Relaxed);
        tracing.join().unwrap()
    });
    assert_eq!((progress.samples, progress.fraction), (0, 0.0));
    assert_eq!(simulation.measurement().unwrap().trace_seconds(), 0.0);
}

#[test]
fn a_preview_has_the_mean_of_the_run_and_leaves_no_trace_in_it() {
    let total = |result: &Measurement| result.values().iter().sum::<f32>();
    for backend in BACKENDS {
        let mut solver = Solver::new(backend);
        let whole = finish(solver.start(wall()).unwrap());
        let mut simulation = solver.start(wall()).unwrap();
        while simulation.preview(STEP).unwrap().samples < SAMPLES {}
        let progress = simulation.preview(STEP).unwrap();
        assert_eq!((progress.samples, progress.fraction, progress.is_preview), (SAMPLES, 0.0, true));
        assert!(simulation.step_unless(STEP, &AtomicBool::new(true)).unwrap().is_preview);
        let ratio = total(&simulation.measurement().unwrap()) / total(&whole);
        assert!((ratio - 1.0).abs() < 0.05, "{backend:?}: {ratio}");
        let checkpoint = saved(&simulation).measurement();
        assert_eq!((checkpoint.samples(), total(&checkpoint)), (0, 0.0));

        assert!(!simulation.step(STEP).unwrap().is_preview);
        assert!(!simulation.preview(STEP).unwrap().is_preview);
        let result = finish(simulation);
        assert_eq!(result.values(), whole.values(), "{backend:?}");
        assert_eq!(result.statistics().segments, whole.statistics().segments, "{backend:?}");
    }
}

#[test]
fn a_solver_gives_what_a_fresh_start_does_after_each_kind_of_edit() {
    let edits: [fn(&mut Scene); 6] = [
        |_| {},
        |scene| _ = scene.transmitter_mut("tx1").unwrap().set_position([-9.0, 4.0, 7.0]).unwrap(),
        |scene| scene.set_frequency(2.4e9).unwrap(),
        |scene| scene.move_object("wall", [3.0, 0.0, 0.0]).unwrap(),
        |scene| scene.set_resolution([5, 4]).unwrap(),
        |scene| {
            let mut settings = scene.settings();
            settings.mode = Mode::Ray;
            scene.set_settings(settings).unwrap();
        },
    ];
    let (mut solver, mut scene, mut last) = (Solver::new(Backend::Cpu), wall(), Vec::new());
    for edit in edits {
        edit(&mut scene);
        let again = finish(solver.start(scene.clone()).unwrap());
        let fresh = finish(Simulation::new(scene.clone(), Backend::Cpu).unwrap());
        assert_eq!((again.values(), again.statistics().edges), (fresh.values(), fresh.statistics().edges));
        assert_ne!(std::mem::replace(&mut last, fresh.values().to_vec()), last);
    }
}

#[test]
fn warnings_can_be_read() {
    let mut scene = wall();
    scene.transmitter_mut("tx2").unwrap().set_position([25.0, 5.0, 1.5]).unwrap();
    let simulation = Solver::new(Backend::Cpu).start(scene).unwrap();
    assert!(matches!(simulation.warnings(), [only] if only.contains("lies in the sensor's plane")));
}

#[test]
fn a_picture_is_one_floor_of_the_maps_and_names_what_is_missing() {
    let result = finish(Simulation::new(wall(), Backend::Cpu).unwrap());
    let first =
        |subject| Vec::from_iter(result.picture(subject).unwrap().texels.iter().map(|texel| texel[0]));
    let gains = Vec::from_iter(result.values().chunks(80));
    assert_eq!(first(map(Quantity::PathGain, Some(1), 0)), gains[2]);
    let strongest = Vec::from_iter(gains[1].iter().zip(gains[3]).map(|(one, other)| one.max(*other)));
    assert_eq!(first(map(Quantity::PathGain, None, 1)), strongest);
    assert_eq!(first(map(Quantity::BestServer, None, 1)), result.map(Quantity::BestServer)[80..]);
    let milliwatts = first(map(Quantity::Strength, Some(1), 0));
    assert!((milliwatts[47] / gains[2][47] - 2000.0).abs() < 0.01);

    for (subject, cause) in [
        (map(Quantity::Sinr, Some(2), 0), "no transmitter with index 2"),
        (map(Quantity::Sinr, None, 2), "no floor with index 2"),
        (Subject::Colour, "scene of radio"),
    ] {
        let error = result.picture(subject).unwrap_err();
        assert!(error.is_input() && error.to_string().contains(cause), "{error}");
    }
    assert!(result.clone().set_exposure(Some(1.0)).unwrap_err().is_input());
}

#[test]
fn a_beam_needs_no_step_and_refuses_what_is_not_there() {
    let simulation = Simulation::new(wall(), Backend::Cpu).unwrap();
    let beam = simulation.beam(0, [0.0, 4.0, 9.8], 0).unwrap();
    assert!(beam.segments[0][0].iter().zip([-20.0, 0.0, 6.0]).all(|(own, given)| (own - given).abs() < 1e-3));
    assert!(beam.edges.iter().any(|edge| edge.iter().all(|[_, _, z]| (z - 10.0).abs() < 1e-3)), "{beam:?}");
    assert!(simulation.beam(2, [0.0; 3], 0).unwrap_err().is_input());
    assert!(simulation.beam(0, [f64::NAN; 3], 0).unwrap_err().is_input());
}

#[test]
fn a_scene_is_drawn_as_its_edits_leave_it() {
    let mut scene = wall();
    assert_eq!(scene.source_positions(), [[-20.0, 0.0, 6.0], [25.0, 5.0, 8.0]]);
    scene.move_object("wall", [3.0, 0.0, 0.0]).unwrap();
    scene.set_object_material("wall", "pec").unwrap();
    scene.set_floors(&[0.0, 2.0, 20.0]).unwrap();
    assert_eq!(scene.triangles().len(), 2);
    assert!(scene.triangles().all(|(corners, looks)| corners[0][0] == 3.0 && looks == Appearance::Conductor));
    let sensor = scene.sensor().unwrap();
    assert_eq!(Vec::from_iter(sensor.planes.iter().map(|plane| plane.center[2])), [1.5, 3.5, 21.5]);
    let lines = scene.outlines(1).unwrap();
    assert!(
        lines.len() == 2 && lines.as_flattened().iter().all(|&[x, _, z]| x == 3.0 && (z - 3.5).abs() < 1e-9)
    );
    assert!(scene.outlines(2).unwrap().is_empty() && scene.outlines(3).unwrap_err().is_input());

    let sensor = Scene::load("cornell", &Overrides::default()).unwrap().sensor().unwrap();
    assert!(sensor.camera.is_some() && sensor.colour && sensor.planes.is_empty());
}

#[test]
fn a_loader_reads_a_model_once() {
    let (folder, mut loader, none) = (folder(), editor::Loader::default(), Overrides::default());
    let path = folder.path("wall.toml");
    editor::write(&path, SCENE).unwrap();
    let text = editor::read(&path, &none).unwrap();
    loader.load(&text, &path, &none).unwrap();
    std::fs::remove_file(editor::locate(&path, "WALL.obj")).unwrap();
    let (scene, _) = loader.load(&text.replace("1GHz", "2GHz"), &path, &none).unwrap();
    assert_eq!((scene.frequency(), scene.triangles().len()), (Some(2e9), 2));
    assert!(editor::Loader::default().load(&text, &path, &none).unwrap_err().is_input());
}

#[cfg(feature = "wgpu30")]
#[test]
fn a_shared_device_draws_only_a_whole_film_of_its_own() {
    use wavecone::wgpu30::Gpu;
    use wgpu::TextureFormat::{Rgba8Unorm, Rgba32Float};

    let instance = wgpu::Instance::new(Gpu::instance_descriptor());
    let adapter = pollster::block_on(instance.request_adapter(&Default::default()))
        .expect("no GPU adapter; install mesa-vulkan-drivers");
    let (device, queue) =
        pollster::block_on(adapter.request_device(&Gpu::device_descriptor(&adapter))).unwrap();
    let gpu = Gpu::new(&adapter, &device, &queue);
    let draw = |simulation: &Simulation, width, format| {
        let texture = device.create_texture(&wgpu::TextureDescriptor {
            label: None,
            size: wgpu::Extent3d { width, height: 8, depth_or_array_layers: 1 },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage: wgpu::TextureUsages::STORAGE_BINDING,
            view_formats: &[],
        });
        gpu.draw(simulation, map(Quantity::PathGain, None, 0), &texture)
    };
    let mut solver = gpu.solver(Backend::Gpu);
    let mut own = solver.start(wall()).unwrap();
    own.step(STEP).unwrap();
    assert!(draw(&own, 10, Rgba32Float).unwrap() && !draw(&own, 9, Rgba32Float).unwrap());
    assert!(draw(&own, 10, Rgba8Unorm).unwrap_err().is_input());
    let mut resumed = solver.start(wall()).unwrap();
    resumed.resume(own.checkpoint().unwrap()).unwrap();
    for other in BACKENDS.map(|backend| Simulation::new(wall(), backend).unwrap()).iter().chain([&resumed]) {
        assert!(!draw(other, 10, Rgba32Float).unwrap());
    }
}
