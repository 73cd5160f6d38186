//! Patterns, arrays and polarisation.

use std::f64::consts::{FRAC_PI_2, TAU};

use glam::{DVec2, dvec3};

use super::*;

/// Tilted, so that no symmetry hides a wrong sign, and wide, so that it sees behind the antenna.
fn slope() -> Plane {
    Plane { center: dvec3(1.0, 0.5, -3.0), right: dvec3(0.8, 0.0, 0.6), up: DVec3::Y, size: 16.0, cells: 8 }
}

fn from_decibels(decibels: f64) -> f64 {
    10_f64.powf(decibels / 10.0)
}

fn tr38901(direction: DVec3) -> f64 {
    let loss = |angle: f64| (12.0 * (angle.to_degrees() / 65.0).powi(2)).min(30.0);
    from_decibels(8.0 - (loss(direction.z.asin()) + loss(direction.y.atan2(direction.x))).min(30.0))
}

/// Elements by their place in wavelengths and their weight.
fn array_gain(elements: &[(DVec3, DVec2)], direction: DVec3) -> f64 {
    let terms =
        elements.iter().map(|(place, weight)| weight.rotate(DVec2::from_angle(TAU * place.dot(direction))));
    terms.sum::<DVec2>().length_squared()
        / elements.iter().map(|element| element.1.length_squared()).sum::<f64>()
}

/// A loss in dB whose peak is 30° to the right and 10° down, and which the two cuts describe in full.
fn panel_loss(clockwise: f64, down: f64) -> f64 {
    9.0 * (1.0 - (clockwise - 30.0).to_radians().cos()) * down.to_radians().cos()
        + 6.0 * (1.0 - (down - 10.0).to_radians().cos())
}

fn panel_file() -> String {
    let horizontal = (0..360).map(|angle| format!("{angle} {:.3}\n", panel_loss(angle.into(), 0.0)));
    let vertical = (0..360).map(|angle| {
        let (clockwise, down) = if (90..270).contains(&angle) { (210, 180 - angle) } else { (30, angle) };
        format!("{angle} {:.3}\n", panel_loss(clockwise.into(), down.into()))
    });
    let [horizontal, vertical] = [String::from_iter(horizontal), String::from_iter(vertical)];
    format!("NAME test\nGAIN 10 dBd\nHORIZONTAL 360\n{horizontal}VERTICAL 360\n{vertical}")
}

#[test]
fn cuts_that_disagree_behind_keep_the_horizontal_one_and_the_nadir() {
    let across = |angle: f64| (12.0 * (angle / 65.0).powi(2)).min(35.0);
    for tilt in [0.0_f64, 10.0] {
        let cut = |loss: &dyn Fn(f64) -> f64| {
            String::from_iter((-180..180).map(|angle| format!("{angle} {:.3}\n", loss(angle.into()))))
        };
        let down = |angle: f64| (12.0 * ((angle - tilt) / 10.0).powi(2)).min(29.0);
        let folder = Folder::new();
        folder.write("a.msi", format!("GAIN 15 dBi\nHORIZONTAL\n{}VERTICAL\n{}", cut(&across), cut(&down)));
        let (mut list, mut expected) = (String::new(), Vec::new());
        for angle in [0.0, 30.0, 60.0, 90.0, 135.0, 180.0] {
            for (down, loss) in [(tilt, across(angle)), (89.9, 29.0)] {
                let level = DVec2::from_angle(-f64::to_radians(angle)) * down.to_radians().cos();
                let point = 100.0 * level.extend(-down.to_radians().sin());
                list += &format!("{:.6},{:.6},{:.6}\n", point.x, point.y, point.z);
                expected.push(from_decibels(15.0 - loss) * friis(100.0));
            }
        }
        folder.write("list.csv", list);
        let scene = "[[transmitter]]\nposition = [0, 0, 0]\nantenna.file = 'a.msi'\n\
            [sensor]\ntype = 'points'\nfile = 'list.csv'";
        for backend in BACKENDS {
            assert_within(
                0.1,
                &render(&folder, scene, backend, "--estimator paths").values,
                &expected,
                backend,
            );
        }
    }
}

/// θ̂ of the world's frame.
fn vertical(direction: DVec3) -> DVec3 {
    DVec3::NEG_Z.reject_from(direction).normalize()
}

#[test]
fn a_map_listens_with_the_receivers_antenna() {
    let pair = [(0.25 * DVec3::Z, DVec2::X), (-0.25 * DVec3::Z, DVec2::Y)];
    // A receiver that looks at the transmitter has the same θ̂, so a slant of 60° takes a quarter.
    let cases: [(_, _, &dyn Fn(DVec3) -> f64); 6] = [
        ("V", "antenna = { pattern = 'tr38901' }", &|ray| tr38901(-ray)),
        ("V", "array = { rows = 2, weights = [1, [0, 1]] }", &|ray| array_gain(&pair, -ray)),
        ("V", "polarization = 'V'\nantenna = { pattern = 'short_dipole' }", &|ray| {
            1.5 * vertical(ray).z.powi(2)
        }),
        ("V", "polarization = '60deg'\nantenna = { pattern = 'tr38901' }\nlook_at = [0, 0, 0]", &|_| {
            from_decibels(8.0) / 4.0
        }),
        ("RHCP", "polarization = 'RHCP'", &|_| 1.0),
        ("RHCP", "polarization = 'H'", &|_| 0.5),
    ];
    let (folder, plane) = (Folder::new(), Plane { cells: 2, ..slope() });
    // An edge far away, too small to matter, makes the run trace waves.
    folder.write("speck.obj", quads(&[floor(0.2, 900.0)]));
    for (index, (sent, receiver, gain)) in cases.into_iter().enumerate() {
        let scene = format!(
            "[[geometry]]\nfile = 'speck.obj'\nmaterial = 'pec'\n[[transmitter]]\nposition = [0, 0, 0]\n\
             polarization = '{sent}'\n[receiver]\n{receiver}\n{}",
            plane.toml()
        );
        let expected = plane.means(|point| friis(point.length()) * gain(point.normalize()));
        for backend in BACKENDS {
            let mode = if index == 3 { "wave" } else { "ray" };
            let map = render(&folder, &scene, backend, &format!("--samples 100k --mode {mode}"));
            assert_within(0.2, &map.values, &expected, &format!("{receiver} on the {backend}"));
        }
    }
}

#[test]
fn sampled_receivers_each_have_their_own_direction() {
    let folder = Folder::new();
    folder.write("list.csv", "x,y,z,look_at_x,look_at_y,look_at_z\n9,0,0,0,0,0\n0,9,0,0,20,0\n-9,0,0,,,\n");
    let scene = "[[transmitter]]\nposition = [0, 0, 0]\n[receiver]\nantenna = { pattern = 'tr38901' }\n\
        look_at = [0, 9, 0]\n[sensor]\ntype = 'points'\nfile = 'list.csv'\n";
    let expected = [DVec3::X, DVec3::NEG_X, dvec3(1.0, -1.0, 0.0)].map(|back| friis(9.0) * tr38901(back));
    for backend in BACKENDS {
        let found = render(&folder, scene, backend, "--samples 300k --estimator sampling");
        assert_within(0.3, &found.values, &expected, backend);
    }
}

#[test]
fn every_pattern_and_array_gives_its_gain_in_free_space() {
    let steer = (DVec2::from_angle(30_f64.to_radians()) * 20_f64.to_radians().cos())
        .extend(-20_f64.to_radians().sin());
    let steered = Vec::from_iter((0..12).map(|index| {
        let place = dvec3(0.0, 0.5 * f64::from(index % 4), 0.7 * f64::from(index / 4));
        (place, DVec2::from_angle(-TAU * place.dot(steer)))
    }));
    let precoded = [
        (dvec3(0.0, -0.25, 0.25), DVec2::new(2.0, 0.0)),
        (dvec3(0.0, -0.25, -0.25), DVec2::new(0.0, 1.0)),
        (dvec3(0.0, 0.25, 0.25), DVec2::new(-1.0, 0.5)),
        (dvec3(0.0, 0.25, -0.25), DVec2::new(0.3, 0.0)),
    ];
    let cases: [(&str, &dyn Fn(DVec3) -> f64); 8] = [
        ("polarization = 'RHCP'", &|_| 1.0),
        ("antenna.pattern = 'short_dipole'", &|to| 1.5 * (1.0 - to.z * to.z)),
        ("antenna.pattern = 'half_wave_dipole'", &|to| {
            1.641 * (FRAC_PI_2 * to.z).cos().powi(2) / (1.0 - to.z * to.z)
        }),
        ("antenna.pattern = 'tr38901'", &tr38901),
        ("antenna.pattern = 'tr38901'\nlook_at = [0, 1, 0]", &|to| tr38901(dvec3(to.y, -to.x, to.z))),
        ("antenna.file = 'panel.msi'", &|to| {
            from_decibels(12.15 - panel_loss(-to.y.atan2(to.x).to_degrees(), -to.z.asin().to_degrees()))
        }),
        (
            "antenna.pattern = 'tr38901'\narray = { rows = 3, columns = 4, vertical_spacing = 0.7, \
             steer = { azimuth = '30deg', elevation = '-20deg' } }",
            &|to| tr38901(to) * array_gain(&steered, to),
        ),
        ("array = { rows = 2, columns = 2, weights = [2, [0, 1], [-1, 0.5], 0.3] }", &|to| {
            array_gain(&precoded, to)
        }),
    ];
    let folder = Folder::new();
    folder.write("panel.msi", panel_file());
    let transmitters = cases.map(|(keys, _)| format!("[[transmitter]]\nposition = [0, 0, 0]\n{keys}\n"));
    let runs = BACKENDS.map(|backend| (backend, "--samples 800k"));
    for (backend, flags) in runs.into_iter().chain([("cpu", "--samples 3M --estimator paths")]) {
        let map = render(&folder, &(transmitters.concat() + &slope().toml()), backend, flags);
        for (layer, (keys, gain)) in map.values.chunks(64).zip(cases) {
            let expected = slope().means(|point| gain(point.normalize()) * friis(point.length()));
            assert_within(0.3, layer, &expected, &format!("{backend}: {keys}"));
        }
    }
}

/// At Brewster's angle a dielectric reflects none of the field that lies in the plane of incidence.
#[test]
fn polarisation_sets_what_a_dielectric_ground_reflects() {
    let folder = Folder::new();
    folder.write("ground.obj", quads(&[floor(100.0, 0.0)]));
    // Thick and a little lossy, so that nothing comes back from its far side.
    let mut scene = "[[geometry]]\nfile = 'ground.obj'\n\
        material = { permittivity = 4, conductivity = '1mS/m', thickness = '1km' }\n"
        .to_owned();
    let shares = [("V", 0.0), ("H", 1.0), ("30deg", 0.25), ("-45deg", 0.5), ("RHCP", 0.5), ("LHCP", 0.5)];
    for (name, _) in shares {
        scene += &format!(
            "[[transmitter]]\nposition = [0, 0, 5]\nlook_at = [10, 0, 5]\npolarization = '{name}'\n\
             antenna = {{ pattern = 'sector', azimuth_width = 0.2, elevation_width = 1.2 }}\n"
        );
    }
    let plane = Plane { center: dvec3(20.0, 0.0, 5.0), right: DVec3::Y, up: DVec3::Z, size: 2.0, cells: 1 };
    let gain = 4.0 * PI / (0.2 * 2.0 * 0.6_f64.sin());
    // There tan θ = 2, and the other polarisation's coefficient is (1 − 4) / (1 + 4).
    let expected = shares.map(|(_, share)| gain * (friis(20.0) + share * 0.36 * friis(500_f64.sqrt())));
    for backend in BACKENDS {
        let map = render(&folder, &(scene.clone() + &plane.toml()), backend, "--mode ray --samples 1M");
        assert_within(0.05, &map.values, &expected, backend);
    }
}

/// An edge is lit by the gain towards it, so the shadow behind it follows the pattern there.
#[test]
fn an_array_lights_an_edge_by_its_gain_towards_that_edge() {
    let folder = Folder::new();
    let screen = [[30.0, -200.0, -200.0], [30.0, 200.0, -200.0], [30.0, 200.0, 0.0], [30.0, -200.0, 0.0]];
    folder.write("screen.obj", quads(&[screen]));
    let plane =
        Plane { center: dvec3(60.0, 0.0, -10.0), right: DVec3::Y, up: DVec3::Z, size: 10.0, cells: 1 };
    let scene = format!(
        "[[geometry]]\nfile = 'screen.obj'\nmaterial = 'pec'\n[[transmitter]]\nposition = [0, 0, 0]\n\
         [[transmitter]]\nposition = [0, 0, 0]\narray.rows = 8\n{}",
        plane.toml()
    );
    for backend in BACKENDS {
        let map = render(&folder, &scene, backend, "--max-depth 1 --samples 1M");
        assert_within(0.5, &map.values[1..], &[8.0 * f64::from(map.values[0])], backend);
    }
}

#[test]
fn faults_in_an_antenna_name_their_place() {
    let folder = Folder::new();
    folder.write("bad.msi", panel_file().replace("\n7 ", "\n7 x"));
    for (keys, message) in [
        ("antenna.file = 'bad.msi'", "bad.msi:11: expected an angle and a loss"),
        ("antenna.file = 'absent.msi'", "absent.msi: no such file"),
        ("array = { rows = 33, columns = 32 }", "scene.toml:4:9: `array` must have from 1 to 1024 elements"),
        ("array = { rows = 2, weights = [1] }", "has 1 values, but the array has 2 elements"),
        ("array = { rows = 2, weights = [0, 0] }", "must not all be zero"),
        ("array = { weights = [1], steer = {} }", "keep one of them"),
        ("array.steer.azimuth = 30", "a bare number is in radians"),
        ("polarization = 45", "a bare number is in radians"),
        ("power = -10", "write the unit, as in 44dBm"),
        ("name = 'tx2'\n[[transmitter]]\nposition = [1, 0, 0]", "is named `tx2`, and so is number 1"),
    ] {
        let error =
            refusal(&folder, &format!("[[transmitter]]\nposition = [0, 0, 0]\n{keys}\n{}", slope().toml()));
        assert!(error.contains(message), "{error}");
    }
}
