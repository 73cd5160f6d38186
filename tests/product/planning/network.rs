//! Power, SINR, the noise estimate, materials and warnings.

use glam::dvec3;

use super::*;

#[test]
fn strength_sinr_and_best_server_follow_from_power_and_receiver_noise() {
    let (folder, plane) = (Folder::new(), Plane::level(0.0, 40.0, 4));
    let scene = format!(
        "[receiver]\nbandwidth = '100MHz'\ntemperature = 290\nnoise_figure = '10dB'\n\
         [[transmitter]]\nname = '=west'\nposition = [-10, 0, 10]\npower = '-10dBm'\n\
         [[transmitter]]\nposition = [10, 0, 10]\npower = '0.05mW'\n{}",
        plane.toml()
    );
    let [west, east] = [(-10.0, 1e-4), (10.0, 5e-5)]
        .map(|(x, watts)| plane.means(|point| watts * friis(point.distance(dvec3(x, 0.0, 10.0)))));
    let noise = 1.380649e-23 * 290.0 * 1e8 * 10.0;
    let sinr =
        |own: &[f64], other: &[f64]| Vec::from_iter((0..16).map(|cell| own[cell] / (other[cell] + noise)));
    let best = Vec::from_iter((0..16).map(|cell| if west[cell] > east[cell] { 1.0 } else { 2.0 }));
    for backend in BACKENDS {
        let flags = "--samples 3M --rss rss.npy --sinr sinr.npy --best-server best.npy -o all.csv \
            --rss rss.png --sinr sinr.png --best-server best.png --noise noise.png";
        render(&folder, &scene, backend, flags);
        let read = |name| Array::read(folder.path(name));
        assert_within(0.1, &read("rss.npy").values, &[&west[..], &east].concat(), backend);
        assert_within(
            0.1,
            &read("sinr.npy").values,
            &[sinr(&west, &east), sinr(&east, &west)].concat(),
            backend,
        );
        assert_eq!((read("best.npy").shape, &read("best.npy").values), ([1, 4, 4], &best));

        let table = String::from_utf8(folder.read("all.csv")).unwrap();
        let row: Vec<_> = table.lines().nth(4).unwrap().split(',').collect();
        assert_eq!((&row[..6], row[10]), (&["0", "1", "-5", "-15", "0", "tx2"][..], "'=west"));
        assert!((row[7].parse::<f64>().unwrap() - 10.0 * (1e3 * east[1]).log10()).abs() < 0.1, "{row:?}");
    }
}

/// The estimate is held against the real spread between seeds, over a whole map.
#[test]
fn the_noise_estimate_matches_the_real_error() {
    let folder = Folder::new();
    let wall = [[8.0, -9.0, 0.0], [8.0, 9.0, 0.0], [8.0, 9.0, 12.0], [8.0, -9.0, 12.0]];
    folder.write("yard.obj", quads(&[floor(30.0, 0.0), wall]));
    let plane = Plane::level(1.5, 40.0, 32).toml();
    let scene = format!("[[geometry]]\nfile = 'yard.obj'\n[[transmitter]]\nposition = [0, 0, 10]\n{plane}");
    const SEEDS: f32 = 6.0;
    for (backend, flags) in [("cpu", "--max-depth 0"), ("cpu", "--mode wave"), ("gpu", "--mode ray")] {
        let runs = Vec::from_iter((0..SEEDS as u32).map(|seed| {
            let map = render(
                &folder,
                &scene,
                backend,
                &format!("{flags} --samples 100k --seed {seed} --noise n.npy"),
            );
            (map.values, Array::read(folder.path("n.npy")).values)
        }));
        let (mut real, mut estimated) = (0.0, 0.0);
        for cell in 0..32 * 32 {
            let mean = runs.iter().map(|run| run.0[cell]).sum::<f32>() / SEEDS;
            for (gains, noise) in runs.iter().filter(|_| mean > 0.0) {
                real += ((gains[cell] - mean) / mean).powi(2) / (SEEDS - 1.0);
                estimated += (gains[cell] * noise[cell] / mean).powi(2) / SEEDS;
            }
        }
        let ratio = (estimated / real).sqrt();
        assert!((0.8..1.25).contains(&ratio), "{backend} {flags}: the estimate is {ratio} of the real error");
    }
}

#[test]
fn a_models_names_map_onto_custom_materials() {
    let (folder, plane) = (Folder::new(), Plane::level(-10.0, 0.5, 1));
    folder.write("pane.obj", format!("usemtl Pane.001\n{}", quads(&[floor(50.0, 0.0)])));
    // Head on, a quarter-wave slab with n = 3 passes (2n / (1 + n²))², and a half-wave one passes all.
    for (wavelengths, passed) in [(0.25, 0.36), (0.5, 1.0)] {
        let scene = format!(
            "[[geometry]]\nfile = 'pane.obj'\n[materials]\npane = 'ceramic'\n\
             ceramic = {{ permittivity = 9, thickness = {} }}\n\
             [[transmitter]]\nposition = [0, 0, 10]\nlook_at = [0, 0, 0]\n\
             antenna = {{ pattern = 'sector', azimuth_width = 0.1, elevation_width = 0.1 }}\n{}",
            wavelengths * WAVELENGTH / 3.0,
            plane.toml()
        );
        for backend in BACKENDS {
            let map = render(&folder, &scene, backend, "--mode ray --samples 50k");
            assert_within(0.1, &map.values, &[400.0 * PI * passed * friis(20.0)], backend);
        }
    }
    for (line, message) in [
        ("a = { conductivity = 1 }", "a needs `permittivity`"),
        ("a = { permittivity = 0.5 }", "scene.toml:3:22: `permittivity` must be from 1 to"),
        ("a = { base = 'wood', conductivity = 1 }", "cannot be set beside `base`"),
        ("a = 'ceramik'\nceramic.permittivity = 9", "did you mean `ceramic`?"),
    ] {
        let error = refusal(&folder, &format!("[materials]\n{line}"));
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn a_transmitter_in_a_closed_building_and_a_map_outside_the_scene_get_warnings() {
    let folder = Folder::new();
    let roof = floor(5.0, 8.0);
    let walls = [0, 1, 2, 3].map(|side| {
        let ([ax, ay, _], [bx, by, _]) = (roof[side], roof[(side + 1) % 4]);
        [[ax, ay, 0.0], [bx, by, 0.0], [bx, by, 8.0], [ax, ay, 8.0]]
    });
    folder.write("house.obj", quads(&[floor(30.0, 0.0), roof]) + &quads(&walls));
    folder.write("court.obj", quads(&[floor(30.0, 0.0)]) + &quads(&walls));
    let (closed, outside) = ("inside a closed building", "the map lies outside the scene");
    for (model, keys, center, expected) in [
        ("house", "position = [0, 0, 3]", dvec3(0.0, 0.0, 1.5), vec![closed]),
        ("house", "position = [0, 0, 3]\nindoor = true", dvec3(0.0, 0.0, 1.5), vec![]),
        ("court", "position = [0, 0, 3]", dvec3(0.0, 0.0, 1.5), vec![]),
        ("house", "position = [6, 0, 3]", dvec3(35.0, 0.0, 20.0), vec![]),
        ("house", "position = [6, 0, 3]", dvec3(45.0, 0.0, 1.5), vec![outside]),
        ("house", "position = [6, 0, 3]", dvec3(0.0, 0.0, -1.5), vec![outside]),
    ] {
        let plane = Plane { center, ..Plane::level(0.0, 20.0, 2) }.toml();
        let geometry = format!("[[geometry]]\nfile = '{model}.obj'\nmaterial = 'brick'");
        folder.write("scene.toml", format!("{HEADER}{geometry}\n[[transmitter]]\n{keys}\n{plane}"));
        let run =
            folder.run("scene.toml --offline --backend cpu --mode ray --samples 1 -q -o a.npy").succeeded();
        assert_eq!(run.stderr.lines().count(), expected.len(), "{keys}: {}", run.stderr);
        assert!(expected.iter().all(|warning| run.stderr.contains(warning)), "{}", run.stderr);
    }
}
