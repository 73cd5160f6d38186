//! A scene that is built or edited in memory is the same as one from a file.

use std::f64::consts::FRAC_PI_4;

use wavecone::{
    Antenna, Array, Backend, Diffraction, Integrator, Mode, Overrides, Polarization, Quantity, RadioMaterial,
    Result, Scene, Simulation,
};

use crate::support::Folder;

const QUAD: [[u32; 3]; 2] = [[0, 1, 2], [0, 2, 3]];
const WALL: [[f64; 3]; 4] = [[0.0, -5.0, 0.0], [0.0, 5.0, 0.0], [0.0, 5.0, 8.0], [0.0, -5.0, 8.0]];
const GROUND: [[f64; 3]; 4] =
    [[-30.0, -20.0, 0.0], [30.0, -20.0, 0.0], [30.0, 20.0, 0.0], [-30.0, 20.0, 0.0]];
const PANEL: &str =
    "GAIN 8 dBi\nHORIZONTAL 4\n0 0\n90 10\n180 25\n270 10\nVERTICAL 4\n0 0\n90 15\n180 25\n270 15\n";

const YARD: &str = "
geometry = [{ file = 'wall.obj' }, { file = 'ground.obj', material = 'wet_ground' }]
transmitter = [{ position = [-10, 1, 5] }]
frequency = '2GHz'
";
const PLANE: &str =
    "center = [0, 0, 1.5], right = [1, 0, 0], up = [0, 1, 0], size = [40, 30], resolution = [8, 6]";

fn folder() -> Folder {
    let folder = Folder::new();
    for (name, corners, shift) in [("wall", WALL, 0.0), ("moved", WALL, 35.0), ("ground", GROUND, 0.0)] {
        let vertices = corners.map(|[x, y, z]| format!("v {} {y} {z}\n", x + shift)).concat();
        folder.write(&format!("{name}.obj"), vertices + "usemtl mat-itu_brick\nf 1 2 3\nf 1 3 4\n");
    }
    folder.write("panel.msi", PANEL);
    folder.write("points.csv", "name,x,y,z\n1,-6,0,2\ngate,4,7,2\n");
    folder
}

fn load(text: &str) -> Scene {
    let folder = folder();
    folder.write("scene.toml", text);
    Scene::load(folder.path("scene.toml"), &Overrides::default()).unwrap()
}

fn yard(sensor: &str) -> Scene {
    load(&format!("{YARD}sensor = {{ {sensor} }}"))
}

fn set_plane(scene: &mut Scene) -> Result<()> {
    scene.set_plane([0.0, 0.0, 1.5], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [40.0, 30.0], [8, 6])
}

fn simulation(scene: &Scene, backend: Backend) -> Simulation {
    let (mut scene, mut settings) = (scene.clone(), scene.settings());
    (settings.samples, settings.time_limit) = (1000, None);
    scene.set_settings(settings).unwrap();
    Simulation::new(scene, backend).unwrap()
}

/// The two give the same bytes, and one resumes the other, which compares all that they hold.
#[track_caller]
fn assert_same_on(backend: Backend, edited: &Scene, loaded: &Scene) {
    let mut first = simulation(edited, backend);
    while first.step(std::time::Duration::from_secs(1)).unwrap().fraction < 1.0 {}
    simulation(loaded, Backend::Cpu).resume(first.checkpoint().unwrap()).unwrap();
    let (found, expected) = (first.measurement().unwrap(), simulation(loaded, backend).run(drop).unwrap());
    assert!(expected.values().iter().any(|&value| value > 0.0));
    assert!(found.shape() == expected.shape() && found.values() == expected.values());
    assert!(found.map(Quantity::Sinr) == expected.map(Quantity::Sinr));
}

#[track_caller]
fn assert_same(edited: &Scene, loaded: &Scene) {
    assert_same_on(Backend::Cpu, edited, loaded);
}

#[test]
fn a_built_scene_is_the_loaded_one_on_both_back_ends() -> Result<()> {
    let mut scene = Scene::radio("yard", 3e9)?;
    let plaster = RadioMaterial::new(4.0, 0.02)?.with_thickness(0.2)?.with_scattering(0.3, 0.1)?;
    scene.define_material("plaster", plaster)?;
    scene.add_object("wall", &WALL, &QUAD, "plaster")?;
    scene.add_object("ground", &GROUND, &QUAD, "wet_ground")?;
    scene
        .add_transmitter("mast", [-10.0, 1.0, 5.0])?
        .look_at([0.0, 0.0, 3.0])?
        .set_power(2.0)?
        .set_polarization(Polarization::Slant(0.5))?
        .set_antenna(Antenna::Sector { azimuth_width: 2.0, elevation_width: 1.0 })?
        .set_array(Some(Array::new(2, 3, [0.5, 0.7])?.with_steering(0.2, -0.1)?));
    scene
        .add_transmitter("tx2", [8.0, 4.0, 6.0])?
        .set_antenna(Antenna::read(folder().path("panel.msi"))?)?
        .set_array(Some(Array::new(1, 2, [0.5; 2])?.with_weights(&[[1.0, 0.0], [0.0, 2.0]])?))
        .set_indoor(true);
    set_plane(&mut scene)?;
    scene.set_noise_power(1.380_649e-23 * 293.0 * 2e7)?;
    let mut settings = scene.settings();
    (settings.seed, settings.max_depth, settings.transmission, settings.beam_size) = (5, 3, false, 8.0);
    settings.depth_is_fixed = true;
    scene.set_settings(settings)?;

    let loaded = load(&format!(
        "frequency = '3GHz'
        materials.plaster = {{ permittivity = 4, conductivity = 0.02, thickness = 0.2, scattering = 0.3, xpd = 0.1 }}
        geometry = [{{ file = 'wall.obj', material = 'plaster' }}, {{ file = 'ground.obj', material = 'wet_ground' }}]
        sensor = {{ {PLANE} }}
        receiver.bandwidth = 2e7
        render = {{ seed = 5, max_depth = 3, transmission = false, beam_size = 8 }}
        [[transmitter]]
        name = 'mast'
        position = [-10, 1, 5]
        look_at = [0, 0, 3]
        power = '2W'
        polarization = 0.5
        antenna = {{ pattern = 'sector', azimuth_width = 2, elevation_width = 1 }}
        array = {{ rows = 2, columns = 3, vertical_spacing = 0.7, steer = {{ azimuth = 0.2, elevation = -0.1 }} }}
        [[transmitter]]
        position = [8, 4, 6]
        antenna.file = 'panel.msi'
        array = {{ columns = 2, weights = [1, [0, 2]] }}
        indoor = true"
    ));
    assert_eq!(scene.settings(), loaded.settings());
    for backend in [Backend::Cpu, Backend::Gpu] {
        assert_same_on(backend, &scene, &loaded);
    }
    Ok(())
}

#[test]
fn materials_follow_the_frequency_and_their_names() -> Result<()> {
    let text = format!("{YARD}sensor = {{ {PLANE} }}\nmaterials.brick = 'wood'\n");
    let mut scene = load(&text);
    assert_eq!(scene.material_names(), ["mat-itu_brick", "wet_ground"]);
    scene.set_frequency(9e9)?;
    assert_eq!(scene.frequency(), Some(9e9));
    let text = text.replace("2GHz", "9GHz");
    assert_same(&scene, &load(&text));

    scene.define_material("wood", RadioMaterial::builtin("glass")?.with_thickness(0.01)?)?;
    scene.define_material("wet_ground", RadioMaterial::builtin("pec")?)?;
    let text =
        text + "materials.wood = { base = 'glass', thickness = 0.01 }\nmaterials.wet_ground.base = 'pec'";
    assert_same(&scene, &load(&text));

    scene.set_object_material("wall", "marble")?;
    assert_same(&scene, &load(&text.replace("'wall.obj'", "'wall.obj', material = 'marble'")));
    Ok(())
}

#[test]
fn an_automatic_map_follows_the_objects() -> Result<()> {
    let coarse = |mut scene: Scene| scene.set_resolution([8, 6]).map(|()| scene);
    let mut scene = coarse(load(&YARD.replace("[{ file = 'wall", "[{ file = 'wall.obj' }, { file = 'wall")))?;
    assert_eq!(scene.object_names(), ["wall", "wall-2", "ground"]);
    scene.set_object_material("wall", "glass")?;
    scene.remove_object("wall")?;
    scene.move_object("wall-2", [35.0, 0.0, 0.0])?;

    let mut overrides = Overrides::default();
    overrides.resolution = Some([8, 6]);
    let loaded = Scene::from_text(&YARD.replace("wall", "moved"), folder().path("none.toml"), &overrides)?;
    assert_same(&scene, &loaded);
    Ok(())
}

#[test]
fn transmitters_move_and_keep_their_names() -> Result<()> {
    let mut scene = yard(PLANE);
    scene.add_transmitter("tx2", [9.0, 9.0, 9.0])?;
    scene.remove_transmitter("tx1")?;
    scene.transmitter_mut("tx2")?.set_position([5.0, 2.0, 4.0])?.set_power(3.0)?;
    assert_eq!(scene.transmitter_names(), ["tx2"]);
    assert_eq!(
        (scene.transmitter("tx2")?.position(), scene.transmitter("tx2")?.power()),
        ([5.0, 2.0, 4.0], 3.0)
    );
    let text = YARD.replace("[-10, 1, 5]", "[5, 2, 4], name = 'tx2', power = '3W'");
    assert_same(&scene, &load(&format!("{text}sensor = {{ {PLANE} }}")));
    Ok(())
}

#[test]
fn every_sensor_can_replace_every_other() -> Result<()> {
    let mut scene = yard(PLANE);
    scene.set_floors(&[0.0, 3.0])?;
    assert_same(&scene, &yard(&format!("{PLANE}, floors = [0, 3]")));
    scene.set_above_ground(2.0)?;
    let terrain = yard("type = 'terrain', height = 2, center = [0, 0], size = [40, 30], resolution = [8, 6]");
    assert_same(&scene, &terrain);

    scene.set_receivers(&[[0.0, 9.0, 9.0], [1.0, 2.0, 3.0]], 1.5)?;
    scene.add_receiver("gate", [4.0, 7.0, 2.0])?;
    scene.remove_receiver("2")?;
    scene.move_receiver("1", [-6.0, 0.0, 2.0])?;
    let listed = yard("type = 'points', file = 'points.csv', radius = 1.5");
    assert_eq!(scene.receivers(), listed.receivers());
    assert_same(&scene, &listed);

    for (name, _) in scene.receivers() {
        scene.remove_receiver(&name)?;
    }
    assert_same(&scene, &terrain);

    scene.set_floors(&[0.0, 3.0])?;
    scene.add_receiver("gate", [4.0, 7.0, 2.0])?;
    scene.clear_receivers();
    assert_same(&scene, &yard(&format!("{PLANE}, floors = [0, 3]")));
    let centers = simulation(&scene, Backend::Cpu).measurement()?.cell_centers();
    assert_eq!((centers.len(), centers[0], centers[95][2]), (96, [-17.5, -12.5, 1.5], 4.5));
    Ok(())
}

#[test]
fn a_model_loads_without_a_transmitter_and_runs_with_one() -> Result<()> {
    let (folder, mut overrides) = (folder(), Overrides::default());
    (overrides.frequency, overrides.resolution) = (Some(2e9), Some([8, 6]));
    let mut scene = Scene::load_incomplete(folder.path("ground.obj"), &overrides)?;
    assert!(Simulation::new(scene.clone(), Backend::Cpu).is_err_and(|error| error.is_input()));
    scene.add_transmitter("tx1", [1.0, 2.0, 9.0])?;
    overrides.transmitters = vec![[1.0, 2.0, 9.0]];
    assert_same(&scene, &Scene::load(folder.path("ground.obj"), &overrides)?);
    Ok(())
}

#[test]
fn a_scene_of_light_takes_a_camera_a_plane_and_settings() -> Result<()> {
    let light = |rest: &str| {
        let text = "geometry = [{ shape = 'box', size = [1, 1, 1] }]\nlight = [{ type = 'point', position = [1, -2, 3], intensity = 9 }]";
        Scene::from_text(&format!("{text}\n{rest}"), "box", &Overrides::default())
    };
    let mut scene = light("")?;
    assert!(scene.is_light() && scene.frequency().is_none());
    scene.set_camera([0.0, -4.0, 2.0], [0.0; 3], [0.0, 0.0, 1.0], FRAC_PI_4)?;
    scene.set_resolution([5, 4])?;
    scene.set_integrator(Integrator::Bidirectional)?;
    scene.set_diffraction(Diffraction::Utd)?;
    let loaded = light(
        "sensor = { type = 'camera', position = [0, -4, 2], look_at = [0, 0, 0], field_of_view = '45deg', resolution = [5, 4] }
        render = { integrator = 'bidirectional', diffraction = 'utd' }",
    )?;
    assert_same(&scene, &loaded);
    assert!(set_plane(&mut scene).is_err());
    assert!(scene.set_frequency(1e9).unwrap_err().to_string().contains("is for radio"));

    let mut scene = light(&format!("sensor = {{ {} }}", PLANE.replace("40", "1")))?;
    set_plane(&mut scene)?;
    let mut settings = scene.settings();
    settings.mode = Mode::Ray;
    scene.set_settings(settings)?;
    assert_same(&scene, &light(&format!("sensor = {{ {PLANE} }}\nrender.mode = 'ray'"))?);
    assert!(scene.set_integrator(Integrator::Camera).is_err());
    Ok(())
}

#[test]
fn a_bad_edit_names_its_argument_and_changes_nothing() {
    const NAN: [f64; 3] = [0.0, f64::NAN, 0.0];
    const X: [f64; 3] = [1.0, 0.0, 0.0];
    type Edit = fn(&mut Scene) -> Result<()>;
    let edits: [(Edit, &str); 27] = [
        (|s| s.set_frequency(3.5), "`frequency` must be from 100 kHz"),
        (|s| s.set_noise_power(f64::NAN), "`power` must be from"),
        (|s| s.add_object("wall", &WALL, &QUAD, "pec"), "`name` is `wall`, but the scene already has"),
        (|s| s.add_object(" ", &WALL, &QUAD, "pec"), "`name` must be one line"),
        (|s| s.add_object("a", &[X, NAN], &QUAD, "pec"), "`vertices[1]` must be finite"),
        (|s| s.add_object("a", &WALL[..3], &QUAD, "pec"), "`faces[1]` has the index 3, but there are 3"),
        (|s| s.add_object("a", &WALL, &[], "pec"), "`faces` must hold from 1"),
        (|s| s.add_object("a", &WALL, &QUAD, "wod"), "`material` names the unknown material `wod`; did you"),
        (|s| s.move_object("ground", [1e12, 0.0, 0.0]), "`offset` moves it too far"),
        (|s| s.remove_object("wal"), "no such object; did you mean `wall`?"),
        (|_| RadioMaterial::new(0.5, 0.0).map(drop), "`permittivity` must be from 1"),
        (|_| RadioMaterial::builtin("pec")?.with_scattering(0.5, 0.0).map(drop), "`scattering` needs a real"),
        (|s| s.add_transmitter("tx1", X).map(drop), "already has such a transmitter"),
        (|s| s.add_transmitter("a", NAN).map(drop), "`position` must be finite"),
        (|s| s.transmitter_mut("tx1")?.set_power(0.0).map(drop), "`power` must be from"),
        (|s| s.transmitter_mut("tx1")?.look_at([-10.0, 1.0, 5.0]).map(drop), "`target` must differ"),
        (
            |s| s.transmitter_mut("tx1")?.set_polarization(Polarization::Slant(45.0)).map(drop),
            "`polarization`",
        ),
        (|_| Array::new(0, 2, [0.5; 2]).map(drop), "`rows x columns` must have from 1"),
        (
            |_| Array::new(1, 1, [0.5; 2])?.with_weights(&[[f64::NAN, 1.0]]).map(drop),
            "`weights` must be finite",
        ),
        (|s| s.set_plane(X, X, X, [1.0; 2], [1; 2]), "`up` must be at right angles"),
        (|s| s.set_resolution([0, 1]), "`resolution` must give"),
        (|s| s.set_floors(&[f64::NAN]), "`distances` must be finite"),
        (|s| s.set_above_ground(-1.0), "`height` must be from"),
        (|s| s.set_receivers(&[X, NAN], 1.0), "`positions[1]` must be finite"),
        (|s| s.move_receiver("a", X), "no such receiver"),
        (|s| s.set_integrator(Integrator::Light), "is for scenes of light"),
        (
            |s| {
                let mut settings = s.settings();
                (settings.seed, settings.samples) = (1, 0);
                s.set_settings(settings)
            },
            "`samples` must be at least 1",
        ),
    ];
    let mut scene = yard(PLANE);
    for (edit, message) in edits {
        let error = edit(&mut scene).unwrap_err();
        assert!(error.is_input() && error.to_string().contains(message), "{error}\nexpected: {message}");
    }
    assert_same(&scene, &yard(PLANE));
}

#[test]
fn a_run_says_what_an_unfinished_scene_lacks() -> Result<()> {
    let lack = |scene: &Scene| Simulation::new(scene.clone(), Backend::Cpu).err().unwrap().to_string();
    let mut scene = Scene::radio("void", 1e9)?;
    assert!(lack(&scene).starts_with("void: the scene has no transmitter"));
    for number in 0..5 {
        scene.add_transmitter(&number.to_string(), [0.0, 0.0, 9.0])?;
    }
    assert!(lack(&scene).contains("needs a plane or receivers"));
    set_plane(&mut scene)?;
    scene.set_resolution([4096; 2])?;
    assert!(lack(&scene).contains("5 maps of 4096 x 4096 exceed"));
    Ok(())
}
