//! What the user says of a link, and what is written of its paths.

use std::f64::consts::{FRAC_PI_2, PI};

use wavecone::{Antenna, Array, Backend, Output, Overrides, Polarization, Result, Scene, Simulation};

use crate::support::Folder;

const LIGHT_SPEED: f64 = 299_792_458.0;
const WAVELENGTH: f64 = LIGHT_SPEED / 3e9;

/// A receiver 40 m from a transmitter, both 15 m over a metal ground that rises at 2 m/s.
const SCENE: &str = "frequency = '3GHz'
[[geometry]]\nfile = 'ground.obj'\nmaterial = 'pec'\nvelocity = [0, 0, 2]
[[transmitter]]\nposition = [0, 0, 15]\nvelocity = [10, 0, 0]\narray = { columns = 3 }
[receiver]\narray = { rows = 2 }\nlook_at = [0, 0, 15]
[sensor]\ntype = 'points'\nfile = 'list.csv'
[render]\nmode = 'ray'\nmax_depth = 2\n";

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("ground.obj", "v -99 -99 0\nv 99 -99 0\nv 99 98 0\nv -99 98 0\nf 1 2 3 4\n");
    folder.write("list.csv", "name,x,y,z,velocity_x\ncar,40,0,15,-5\n");
    folder.write("scene.toml", SCENE);
    folder
}

/// The header and the data of one array.
fn array(archive: &[u8], name: &str) -> (String, Vec<u8>) {
    let archive = rawzip::ZipArchive::from_slice(archive).unwrap();
    let mut entries = archive.entries().map(|entry| entry.unwrap());
    let entry =
        entries.find(|entry| entry.file_path().as_ref() == format!("{name}.npy").as_bytes()).expect(name);
    let (entry, mut bytes) = (archive.get_entry(entry.wayfinder()).unwrap(), Vec::new());
    std::io::copy(&mut entry.verifying_reader(entry.data()), &mut bytes).unwrap();
    let (header, data) = bytes[10..].split_at(u16::from_le_bytes([bytes[8], bytes[9]]).into());
    (String::from_utf8_lossy(header).into(), data.into())
}

#[test]
fn a_file_of_paths_holds_both_rays_over_a_ground() {
    let folder = folder();
    folder.run("scene.toml --offline --backend cpu --paths paths.npz").succeeded();
    let archive = folder.read("paths.npz");
    let read = |name: &str, kind: &str, shape: &str| {
        let (header, data) = array(&archive, name);
        assert!(header.contains(&format!("'{kind}', 'fortran_order': False, 'shape': {shape}")), "{header}");
        match kind {
            "<f8" => Vec::from_iter(data.as_chunks().0.iter().copied().map(f64::from_le_bytes)),
            "<f4" | "<c8" => {
                Vec::from_iter(data.as_chunks().0.iter().map(|&word| f32::from_le_bytes(word).into()))
            }
            _ => Vec::from_iter(data.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word).into())),
        }
    };
    let down = FRAC_PI_2 + 0.6_f64.asin();
    for (name, kind, shape, expected) in [
        ("transmitter", "<i4", "(2,)", vec![0.0, 0.0]),
        ("receiver", "<i4", "(2,)", vec![0.0, 0.0]),
        ("tau", "<f8", "(2,)", vec![40.0 / LIGHT_SPEED, 50.0 / LIGHT_SPEED]),
        ("theta_t", "<f4", "(2,)", vec![FRAC_PI_2, down]),
        ("theta_r", "<f4", "(2,)", vec![FRAC_PI_2, down]),
        ("phi_t", "<f4", "(2,)", vec![0.0, 0.0]),
        ("phi_r", "<f4", "(2,)", vec![PI, PI]),
        ("doppler", "<f4", "(2,)", vec![15.0 / WAVELENGTH, (0.8 * 15.0 + 2.0 * 0.6 * 2.0) / WAVELENGTH]),
        ("interactions", "<u4", "(2, 2)", vec![0.0, 0.0, 1.0, 0.0]),
        ("vertices", "<f8", "(2, 2, 3)", [[0.0; 3], [0.0; 3], [20.0, 0.0, 0.0], [0.0; 3]].concat()),
    ] {
        let (found, scale) = (read(name, kind, shape), if name == "tau" { 1e-15 } else { 1e-3 });
        // An azimuth of π may come out as −π.
        let is_right = |(found, expected): (&f64, &f64)| {
            (if name == "phi_r" { found.abs() } else { *found } - expected).abs() < scale
        };
        assert!(
            found.len() == expected.len() && found.iter().zip(&expected).all(is_right),
            "{name}: {found:?}"
        );
    }
    let a = read("a", "<c8", "(2, 4, 3)");
    for (index, &[re, im]) in a.as_chunks().0.iter().enumerate() {
        // The echo comes from below, so it reaches the upper element later.
        let (distance, phase) =
            if index < 12 { (40.0, 0.0) } else { (50.0, [-0.3, 0.3][index / 3 % 2] * PI) };
        let size = if index % 12 < 6 { 1.0 } else { 0.0 };
        let found = [re, im].map(|part| part * 4.0 * PI * distance / WAVELENGTH);
        assert!(
            (found[0] - size * phase.cos()).hypot(found[1] - size * phase.sin()) < 1e-3,
            "{index}: {found:?}"
        );
    }
}

#[test]
fn a_table_and_a_picture_give_the_links_figures() {
    let folder = folder();
    folder.write(
        "plain.toml",
        SCENE.replace("array = { columns = 3 }", "").replace("array = { rows = 2 }", ""),
    );
    folder.run("plain.toml --offline --backend cpu -o link.csv --paths link.png").succeeded();
    let table = String::from_utf8(folder.read("link.csv")).unwrap();
    let (header, row) = table.trim_end().split_once('\n').unwrap();
    assert!(header.ends_with(",best_server,point_gain_db,paths,delay_spread_ns,k_factor_db,line_of_sight"));
    let found = Vec::from_iter(row.split(',').skip(10).map(|field| field.parse::<f64>().unwrap()));
    let [near, far] = [40.0, 50.0].map(|distance| WAVELENGTH / (4.0 * PI * distance));
    let (total, cross) = (near * near + far * far, 2.0 * near * far * (20.0 * PI / WAVELENGTH).cos());
    let spread = 1e10 / LIGHT_SPEED * near * far / total;
    let expected = [10.0 * (total + cross).log10(), 2.0, spread, 20.0 * 1.25_f64.log10(), 1.0];
    assert!((0..5).all(|index| (found[index] - expected[index]).abs() < 0.011), "{found:?} {expected:?}");

    // The echo's blue is on the plan and in the profile.
    let picture = image::load_from_memory(&folder.read("link.png")).unwrap().into_rgb8();
    let blue = Vec::from_iter(
        picture.enumerate_pixels().filter(|pixel| pixel.2.0 == [0, 114, 178]).map(|pixel| pixel.1),
    );
    assert!(blue.iter().any(|&y| y < 800) && blue.iter().any(|&y| y > 930));

    folder
        .run("plain.toml --offline --backend cpu -o link.csv --estimator sampling --samples 1k")
        .succeeded();
    assert!(
        String::from_utf8(folder.read("link.csv")).unwrap().lines().next().unwrap().ends_with("best_server")
    );
}

#[test]
fn a_scene_built_in_memory_has_the_paths_of_its_file() -> Result<()> {
    let folder = folder();
    let keys = "[receiver]\nantenna = { pattern = 'tr38901' }\npolarization = 'RHCP'\nvelocity = [0, 3, 1]";
    folder.write("scene.toml", SCENE.replace("[receiver]", keys));
    folder.write("list.csv", "x,y,z,velocity_x,look_at_x,look_at_y,look_at_z\n40,0,15,-5,0,9,0\n9,9,2\n");
    let loaded = Scene::load(folder.path("scene.toml"), &Overrides::default())?;

    let mut scene = Scene::radio("built", 3e9)?;
    let corners = [[-99.0, -99.0, 0.0], [99.0, -99.0, 0.0], [99.0, 98.0, 0.0], [-99.0, 98.0, 0.0]];
    scene.add_object("ground", &corners, &[[0, 1, 2], [0, 2, 3]], "pec")?;
    scene.set_object_velocity("ground", [0.0, 0.0, 2.0])?;
    let transmitter = scene.add_transmitter("tx1", [0.0, 0.0, 15.0])?;
    transmitter.set_velocity([10.0, 0.0, 0.0])?.set_array(Some(Array::new(1, 3, [0.5; 2])?));
    scene.set_receivers(&[[40.0, 0.0, 15.0], [9.0, 9.0, 2.0]], 1.0)?;
    scene.set_receivers_antenna(Antenna::Tr38901)?;
    scene.set_receivers_polarization(Some(Polarization::RightCircular))?;
    scene.set_receivers_array(Some(Array::new(2, 1, [0.5; 2])?))?;
    scene.set_receivers_velocity([0.0, 3.0, 1.0])?;
    scene.aim_receivers(Some([0.0, 0.0, 15.0]))?;
    scene.aim_receiver("1", [0.0, 9.0, 0.0])?;
    scene.set_receiver_velocity("1", [-5.0, 0.0, 0.0])?;
    scene.set_settings(loaded.settings())?;
    assert!(scene.aim_receiver("2", [9.0, 9.0, 2.0]).is_err() && scene.aim_receiver("3", [0.0; 3]).is_err());
    assert!(scene.set_receivers_velocity([f64::NAN; 3]).is_err());

    for (scene, name) in [(loaded, "loaded.npz"), (scene, "built.npz")] {
        let measurement = Simulation::new(scene, Backend::Cpu)?.run(|_| {})?;
        assert_eq!(
            measurement.paths().map(|paths| (paths.shape(), paths.iter().len())),
            Some(([2, 2, 1, 3], 4))
        );
        Output::paths(folder.path(name))?.write(&measurement)?;
    }
    assert_eq!(folder.read("loaded.npz"), folder.read("built.npz"));
    Ok(())
}

#[test]
fn paths_that_cannot_be_had_are_refused_before_any_tracing() {
    let folder = folder();
    folder.write("two.csv", "x,y,z\n1,2,3\n4,5,6\n");
    folder.write("aimed.csv", "x,y,z,look_at_x,look_at_y,look_at_z\n1,2,3,0,0,0\n4,5,6,4,5,6\n");
    folder.write("blind.toml", SCENE.replace("look_at = [0, 0, 15]", "look_at = [40, 0, 15]"));
    folder.write("fast.toml", SCENE.replace("[0, 0, 2]", "[0, 0, 2e9]"));
    let before = folder.names();
    for (line, words) in [
        ("city --offline --paths p.npz", "the scene has a map; list some with --receivers"),
        ("star --offline --paths p.npz", "paths are for radio, not light"),
        ("scene.toml --offline --paths p.npz --estimator sampling", "plain sampling keeps no paths"),
        ("scene.toml --offline --paths p.npy", "must end in .npz or .png"),
        ("scene.toml --paths p.npz", "outputs are written only with `--offline"),
        ("scene.toml --offline --paths p.png --receivers two.csv", "a picture shows one link"),
        ("scene.toml --offline --paths p.npz --max-paths 0", "must be from 1"),
        ("scene.toml --offline --paths p.npz --receivers aimed.csv", "aimed.csv:3: `look_at` must differ"),
        ("blind.toml --offline --paths p.npz", "the receiver `car` stands at its `look_at`"),
        ("fast.toml --offline --paths p.npz", "fast.toml:5:12: `velocity` must be finite and at most"),
        ("merge a.film --paths p.npz", "a .film file keeps no paths"),
    ] {
        let run = folder.run(line);
        assert!(run.status == Some(2) && run.stderr.contains(words), "{line}: {run:?}");
    }
    assert_eq!(folder.names(), before);
}

#[test]
fn a_film_resumes_only_with_the_same_antennas_and_motion() {
    let folder = folder();
    let flags = "--offline --backend cpu --estimator sampling --samples 100 -o run.film --resume";
    folder.run(&format!("scene.toml {flags}")).succeeded();
    folder.run("merge run.film -o again.film").succeeded();
    assert_eq!(folder.read("run.film"), folder.read("again.film"));
    for (old, new, field) in [
        ("rows = 2", "rows = 3", "receiver.array"),
        ("[receiver]", "[receiver]\npolarization = 'V'", "receiver.polarization"),
        ("[0, 0, 2]", "[0, 0, 0]", "velocities"),
        ("[10, 0, 0]", "[9, 0, 0]", "transmitters"),
    ] {
        folder.write("other.toml", SCENE.replace(old, new));
        let run = folder.run(&format!("other.toml {flags}"));
        assert!(run.status == Some(2) && run.stderr.contains(&format!("differ in {field}")), "{run:?}");
    }
    folder.run(&format!("scene.toml {flags}")).succeeded();
}
