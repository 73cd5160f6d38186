//! Edges that end, and surfaces that curve.

use glam::dvec3;

use super::*;

/// ∫ exp(−jπ t² / 2) dt from `from` to `to`, over its value between the infinities.
fn fresnel(from: f64, to: f64) -> DVec2 {
    let step = (to - from) / 2000.0;
    let term =
        |at: u32| DVec2::from_angle(0.25 * PI - 0.5 * PI * (from + (f64::from(at) + 0.5) * step).powi(2));
    (0..2000).map(term).sum::<DVec2>() * step / 2f64.sqrt()
}

/// Through a square whose middle is `offset` from the ray, over free space. Its sides seem `sides` long.
fn square(frequency: f64, [back, onward]: [f64; 2], sides: DVec2, offset: DVec2) -> f64 {
    let scale = (2.0 * frequency / LIGHT_SPEED * (1.0 / back + 1.0 / onward)).sqrt();
    let (low, high) = (scale * (offset - 0.5 * sides), scale * (offset + 0.5 * sides));
    fresnel(low.x, high.x).length_squared() * fresnel(low.y, high.y).length_squared()
}

#[test]
fn a_small_window_passes_what_kirchhoffs_integral_gives() {
    for (frequency, side, back, onward) in
        [(3.5e9, 0.5, 100.0, 30.0), (0.9e9, 1.0, 100.0, 20.0), (28e9, 0.2, 60.0, 30.0)]
    {
        // The second is in the geometric shadow of two of its sides.
        let places = [dvec3(onward, 0.0, 0.0), dvec3(onward, 1.2 * side, 0.9 * side)];
        let (mut scene, half) = (link(frequency, -back * DVec3::X, &places), 0.5 * side);
        for turn in 0..4 {
            let [u, v] = [turn, turn + 1].map(|turn| DVec2::from_angle(0.5 * PI * f64::from(turn)).round());
            let [u, v] = [u, v].map(|axis| dvec3(0.0, axis.x, axis.y));
            add_sheet(
                &mut scene,
                &format!("{turn}"),
                [half * (u - v), (400.0 - half) * u, (400.0 + half) * v],
                "black",
            );
        }
        // The integral knows no wave that meets two of the sides.
        set(&mut scene, |settings| settings.max_depth = 1);
        for backend in BACKENDS {
            for (gain, place) in
                point_gains(solve(&scene, backend).paths().unwrap(), 2).into_iter().zip(places)
            {
                let offset = DVec2::new(place.y, place.z) * back / (back + onward);
                let exact = ray(frequency, back + onward).length_squared()
                    * square(frequency, [back, onward], DVec2::splat(side), offset);
                assert!(
                    decibels(gain / exact).abs() < 0.5,
                    "{frequency} {place} {backend:?}: {} dB",
                    decibels(gain / exact)
                );
            }
        }
    }
}

#[test]
fn a_small_plate_mirrors_what_physical_optics_gives() {
    let (source, place) = (dvec3(-50.0, -10.0, 0.0), dvec3(-40.0, 8.0, 0.0));
    for side in [0.2, 0.5, 1.0, 2.0] {
        let mut scene = link(3.5e9, source, &[place]);
        add_sheet(
            &mut scene,
            "plate",
            [dvec3(0.0, -0.5, -0.5) * side, side * DVec3::Y, side * DVec3::Z],
            "pec",
        );
        let (legs, sides) =
            ([source.length(), place.length()], side * DVec2::new(-source.normalize().x, 1.0));
        let exact = ray(3.5e9, legs[0] + legs[1]).length_squared() * square(3.5e9, legs, sides, DVec2::ZERO);
        for backend in BACKENDS {
            let error = decibels(echo(&solve(&scene, backend), 3.5e9) / exact);
            assert!(error.abs() < 0.5, "{side} m, {backend:?}: {error} dB");
        }
    }
}

/// The power of the sum of all paths but the first.
fn echo(result: &Measurement, frequency: f64) -> f64 {
    let phasor = |path: wavecone::RadioPath| {
        DVec2::from(path.a()[0].map(f64::from))
            .rotate(DVec2::from_angle(-2.0 * PI * (frequency * path.tau()).fract()))
    };
    result.paths().unwrap().iter().skip(1).map(phasor).sum::<DVec2>().length_squared()
}

#[test]
fn a_faceted_post_is_a_convex_mirror() {
    let (source, place) = (dvec3(-5.0, 0.0, 0.0), dvec3(-2.0, 3.0, 0.0));
    for (frequency, radius, faces) in
        [(28e9, 0.25, 128), (60e9, 0.25, 1028), (3.5e9, 0.25, 1028), (3.5e9, 1.0, 64)]
    {
        let round = |turns: f64| radius * DVec2::from_angle(2.0 * PI * turns).extend(0.0);
        let corners = (0..2 * faces)
            .map(|at| round(f64::from(at / 2) / f64::from(faces)).with_z([-5.0, 5.0][at as usize % 2]));
        let triangles = (0..2 * faces).map(|at| [at, at + 1, at + 2].map(|corner| corner % (2 * faces)));
        let mut scene = link(frequency, source, &[place]);
        scene
            .add_object(
                "post",
                &Vec::from_iter(corners.map(<[f64; 3]>::from)),
                &Vec::from_iter(triangles),
                "pec",
            )
            .unwrap();

        let length = |point: &DVec3| point.distance(source) + point.distance(place);
        let points = (0..100_000).map(|at| round(f64::from(at) / 1e5));
        let point = points.min_by(|a, b| length(a).total_cmp(&length(b))).unwrap();
        let (back, onward) = (point.distance(source), point.distance(place));
        let cosine = (source - point).dot(point) / (back * radius);
        let divergence = 1.0 / (1.0 + 2.0 * back * onward / ((back + onward) * radius * cosine));
        let exact = ray(frequency, back + onward).length_squared() * divergence;
        for backend in BACKENDS {
            let error = decibels(echo(&solve(&scene, backend), frequency) / exact);
            assert!(error.abs() < 0.7, "{frequency} Hz, {faces} faces, {backend:?}: {error} dB");
        }
    }
}
