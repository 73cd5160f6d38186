//! Rays whose sums are known.

use glam::dvec3;
use wavecone::{Interaction, Polarization, RadioMaterial};

use super::*;

#[test]
fn free_space_is_right_from_a_metre_to_a_satellites_distance() {
    let places = [1.0, 300.0, 5e3, 6e5, 3.6e7].map(|distance| distance * dvec3(0.6, 0.0, 0.8));
    for backend in BACKENDS {
        let result = solve(&link(12e9, DVec3::ZERO, &places), backend);
        let paths = result.paths().unwrap();
        assert_eq!(paths.iter().len(), places.len());
        for ((path, place), &mean) in paths.iter().zip(places).zip(result.values()) {
            let exact = ray(12e9, place.length()).length();
            assert!(
                (f64::from(path.a()[0][0]) / exact - 1.0).abs() < 1e-5
                    && path.a()[1][0].abs() < 1e-5 * exact as f32
            );
            assert!((path.tau() * LIGHT_SPEED - place.length()).abs() < 1e-7);
            assert!((f64::from(mean) / (exact * exact) - 1.0).abs() < 1e-5, "{place}");
            assert!(
                (path.departure()[0] - 0.8f64.acos()).abs() < 1e-6
                    && (path.arrival()[1].abs() - PI).abs() < 1e-6
            );
        }
    }
}

/// Fresnel's coefficient for a horizontal field over a half space.
fn half_space(permittivity: DVec2, sine: f64) -> DVec2 {
    let square = permittivity - (1.0 - sine * sine) * DVec2::X;
    let root = square.length().sqrt() * DVec2::from_angle(0.5 * square.to_angle());
    let (above, below) = (sine * DVec2::X - root, sine * DVec2::X + root);
    above.rotate(below * DVec2::new(1.0, -1.0)) / below.length_squared()
}

#[test]
fn two_rays_keep_their_pattern_at_28_ghz_and_from_a_satellite() {
    let mast = (dvec3(0.0, 0.0, 25.0), dvec3(1000.0, 3.0, 1.0));
    let satellite = (dvec3(-2e7, 1e7, 2.5e7), dvec3(40.0, 3.0, 1.0));
    for (source, foot) in [mast, satellite] {
        let places = Vec::from_iter((0..60).map(|step| foot + 0.011 * f64::from(step) * DVec3::Z));
        let mut scene = link(28e9, source, &places);
        scene.transmitter_mut("tx").unwrap().set_polarization(Polarization::Horizontal).unwrap();
        scene
            .define_material("soil", RadioMaterial::new(5.0, 0.6).unwrap().with_thickness(5.0).unwrap())
            .unwrap();
        add_ground(&mut scene, 1500.0, "soil");
        rays_only(&mut scene);
        let permittivity = DVec2::new(5.0, -0.6 / (2.0 * PI * 28e9 * 8.854_187_812_8e-12));
        for backend in BACKENDS {
            let found = point_gains(solve(&scene, backend).paths().unwrap(), places.len());
            for (place, gain) in places.iter().zip(found) {
                let [direct, bounced] = [*place, place.with_z(-place.z)].map(|end| source.distance(end));
                let reflected =
                    half_space(permittivity, (source.z + place.z) / bounced).rotate(ray(28e9, bounced));
                let (exact, free) = ((ray(28e9, direct) + reflected).length(), ray(28e9, direct).length());
                assert!(
                    (gain.sqrt() - exact).abs() < 1e-3 * free,
                    "{backend:?} at {place}: {} for {exact}",
                    gain.sqrt()
                );
            }
        }
    }
}

#[test]
fn a_room_has_every_image_once_even_where_paths_meet_its_corners() {
    // On the diagonal, images of two walls lie exactly behind their corner.
    let (size, source, place) = (dvec3(8.0, 8.0, 4.0), dvec3(2.0, 2.0, 2.0), dvec3(5.0, 5.0, 2.0));
    let mut scene = link(3e9, source, &[place]);
    for axis in 0..3 {
        let [normal, u, v] = [0, 1, 2].map(|turn| DVec3::AXES[(axis + turn) % 3] * size);
        for side in [0.0, 1.0] {
            add_sheet(&mut scene, &format!("wall {axis} {side}"), [side * normal, u, v], "pec");
        }
    }
    set(&mut scene, |settings| settings.max_depth = 4);
    let image = |order: i32, axis: usize| match order % 2 {
        0 => f64::from(order) * size[axis] + source[axis],
        _ => f64::from(order + 1) * size[axis] - source[axis],
    };
    let orders = (0..9 * 9 * 9).map(|index| [index % 9 - 4, index / 9 % 9 - 4, index / 81 - 4]);
    let orders = orders.filter(|order: &[i32; 3]| order.iter().map(|part| part.abs()).sum::<i32>() <= 4);
    let mut exact =
        Vec::from_iter(orders.map(|[x, y, z]| dvec3(image(x, 0), image(y, 1), image(z, 2)).distance(place)));
    exact.sort_by(f64::total_cmp);
    for backend in BACKENDS {
        let result = solve(&scene, backend);
        let lengths = Vec::from_iter(result.paths().unwrap().iter().map(|path| path.tau() * LIGHT_SPEED));
        assert_eq!(lengths.len(), exact.len(), "{backend:?}");
        assert!(lengths.iter().zip(&exact).all(|(found, exact)| (found - exact).abs() < 1e-9));
    }
}

#[test]
fn walls_are_crossed_in_order_and_count_towards_the_depth() {
    let mut scene = link(1e9, DVec3::ZERO, &[dvec3(10.0, 0.0, 0.0)]);
    // A wall of half a wavelength lets all through, and turns the wave by the half turn less the air's quarter.
    let window = RadioMaterial::new(4.0, 0.0).unwrap().with_thickness(LIGHT_SPEED / 4e9).unwrap();
    scene.define_material("window", window).unwrap();
    for x in [7.0, 2.0, 4.0] {
        add_sheet(
            &mut scene,
            &format!("{x}"),
            [dvec3(x, -9.0, -9.0), 20.0 * DVec3::Y, 20.0 * DVec3::Z],
            "window",
        );
    }
    rays_only(&mut scene);
    for backend in BACKENDS {
        set(&mut scene, |settings| settings.max_depth = 3);
        let result = solve(&scene, backend);
        let path = result.paths().unwrap().iter().next().unwrap();
        let walls = Vec::from_iter(path.vertices().map(|(kind, point)| (kind, point[0].round())));
        assert_eq!(walls, [2.0, 4.0, 7.0].map(|x| (Interaction::Transmission, x)));
        let gain = DVec2::from(path.a()[0].map(f64::from)) / ray(1e9, 10.0).length();
        assert!(gain.distance(DVec2::Y) < 1e-3, "{gain}");

        set(&mut scene, |settings| settings.max_depth = 2);
        let mut simulation = Simulation::new(scene.clone(), backend).unwrap();
        while simulation.step(std::time::Duration::from_secs(1)).unwrap().fraction < 1.0 {}
        assert_eq!(simulation.measurement().unwrap().values(), [0.0]);
        assert!(
            simulation.warnings().iter().any(|text| text.contains("no path") && text.contains("max_depth"))
        );
    }
}

#[test]
fn doppler_is_the_rate_at_which_a_path_shortens() {
    let (source, place) = (dvec3(-10.0, 0.0, 6.0), dvec3(14.0, 5.0, 2.0));
    let speeds = [dvec3(3.0, -1.0, 0.5), dvec3(-8.0, 2.0, 0.0), dvec3(1.0, 4.0, -2.0)];
    let at = |time: f64| {
        let mut scene = link(3e9, source + time * speeds[0], &[place + time * speeds[1]]);
        add_sheet(
            &mut scene,
            "plate",
            [dvec3(-6.0, 9.0, -3.0) + time * speeds[2], 15.0 * DVec3::X, 11.0 * DVec3::Z],
            "pec",
        );
        scene.transmitter_mut("tx").unwrap().set_velocity(speeds[0].into()).unwrap();
        scene.set_receivers_velocity(speeds[1].into()).unwrap();
        scene.set_object_velocity("plate", speeds[2].into()).unwrap();
        set(&mut scene, |settings| settings.max_depth = 1);
        scene
    };
    for backend in BACKENDS {
        let [now, later] = [0.0, 1e-4].map(|time| solve(&at(time), backend));
        let pairs = Vec::from_iter(now.paths().unwrap().iter().zip(later.paths().unwrap().iter()));
        assert!(pairs.len() >= 4, "the direct ray, the mirror's, and some edges'");
        for (now, later) in pairs {
            let exact = 3e9 * (now.tau() - later.tau()) / 1e-4;
            assert!((now.doppler() - exact).abs() < 0.05, "{} Hz for {exact}", now.doppler());
        }
    }
}

#[test]
fn a_rough_floor_scatters_by_lamberts_law() {
    const STEPS: u32 = 800;
    // Each antenna in turn is near the floor, where the other's walks seldom land.
    for (source, place) in
        [(dvec3(-4.0, 0.0, 9.0), dvec3(7.0, 2.0, 0.4)), (dvec3(-4.0, 0.0, 0.4), dvec3(7.0, 2.0, 9.0))]
    {
        let mut scene = link(3e9, source, &[place]);
        scene
            .define_material(
                "rough",
                RadioMaterial::builtin("metal").unwrap().with_scattering(0.6, 0.2).unwrap(),
            )
            .unwrap();
        add_ground(&mut scene, 20.0, "rough");
        rays_only(&mut scene);
        let step = 40.0 / f64::from(STEPS);
        let patch = |index: u32| {
            let [x, y] = [index % STEPS, index / STEPS].map(|place| (f64::from(place) + 0.5) * step - 20.0);
            let [lit, seen] = [source, place].map(|end| end.distance(dvec3(x, y, 0.0)));
            ray(3e9, lit).length_squared() * source.z / lit * step * step * place.z / (PI * seen.powi(3))
        };
        let exact = 0.36 * (0..STEPS * STEPS).map(patch).sum::<f64>();
        for backend in BACKENDS {
            let result = solve(&scene, backend);
            let scattered = result
                .paths()
                .unwrap()
                .iter()
                .filter(|path| path.vertices().any(|(kind, _)| kind == Interaction::Scattering));
            let error = decibels(scattered.map(|path| path.path_gain()).sum::<f64>() / exact);
            assert!(error.abs() < 0.05, "{backend:?}: {error} dB");
        }
    }
}
