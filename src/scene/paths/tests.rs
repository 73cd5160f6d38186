//! What is read from paths that are written down by hand.

use std::f64::consts::{FRAC_PI_2, PI};

use super::*;
use crate::scene::Array;

const CARRIER: f64 = 1e9;

/// Two transmitters and two receivers. The second transmitter has two paths to the first receiver,
/// with gains of 2 and j for V, half a period and 100 ns apart. No other link has any.
fn paths(change: impl FnOnce(&mut Scene) -> Result<()>) -> Paths {
    let mut scene = Scene::radio("test", CARRIER).unwrap();
    for name in ["a", "b"] {
        scene.add_transmitter(name, [0.0; 3]).unwrap();
    }
    scene.set_receivers(&[[300.0, 0.0, 0.0], [0.0, 9.0, 0.0]], 1.0).unwrap();
    change(&mut scene).unwrap();
    scene.prepare().unwrap();
    let direct = Row {
        transmitter: 1,
        gains: [Complex::real(2.0), Complex::ZERO],
        delay: 1000.25e-9,
        departure: Vec3::X,
        arrival: Vec3::NEG_X,
        ..Row::default()
    };
    let echo = Row {
        gains: [Complex::new(0.0, 1.0), Complex::real(0.5)],
        delay: 1100.75e-9,
        departure: Vec3::new(0.75_f32.sqrt(), 0.5, 0.0),
        arrival: Vec3::Z,
        doppler: 25.0,
        vertices: 0..1,
        ..direct.clone()
    };
    Paths {
        scene: scene.into(),
        origin: DVec3::new(5e6, 0.0, 0.0),
        rows: vec![direct, echo],
        vertices: vec![Vertex { position: Vec3::splat(0.125), interaction: Vertex::DIFFRACTION }],
        links: [0..0, 0..0, 0..2, 2..2].map(|rows| Link { rows, radius: 100.0, error: 0.0 }).into(),
    }
}

#[track_caller]
fn assert_close(found: &[[f32; 2]], expected: &[[f32; 2]]) {
    let is_close =
        found.as_flattened().iter().zip(expected.as_flattened()).all(|(a, b)| (a - b).abs() < 1e-4);
    assert!(is_close && found.len() == expected.len(), "{found:?} is not {expected:?}");
}

#[test]
fn a_link_has_its_figures() {
    let paths = paths(|_| Ok(()));
    let (channel, empty) = (paths.channel(1, 0).unwrap(), paths.channel(0, 1).unwrap());
    assert!((channel.point_gain() - 5.25).abs() < 1e-5 && (paths.local_mean(2) - 5.25).abs() < 1e-5);
    assert!((channel.k_factor().unwrap() - 4.0 / 1.25).abs() < 1e-5 && channel.line_of_sight());
    assert!((channel.delay_spread().unwrap() / (100.5e-9 * 5_f64.sqrt() / 5.25) - 1.0).abs() < 1e-5);
    let echo = channel.paths().last().unwrap();
    assert_eq!(Vec::from_iter(echo.vertices()), [(Interaction::Diffraction, [5_000_000.125, 0.125, 0.125])]);
    assert!((echo.departure()[1] - PI / 6.0).abs() < 1e-6);
    assert_eq!([echo.departure()[0], echo.arrival()[0]], [FRAC_PI_2, 0.0]);
    assert_eq!((empty.point_gain(), empty.k_factor(), empty.delay_spread()), (0.0, None, None));
    assert!(!empty.line_of_sight() && paths.channel(2, 0).is_err() && paths.channel(0, 2).is_err());
}

#[test]
fn scattered_paths_add_as_powers_in_any_ball() {
    let mut paths = paths(|_| Ok(()));
    (paths.rows[1].gains, paths.links[2].radius) = ([Complex::ONE, Complex::ZERO], 0.0);
    assert!((paths.local_mean(2) - 1.0).abs() < 1e-5);
    paths.vertices[0].interaction = Vertex::SCATTERING;
    assert!((paths.local_mean(2) - 5.0).abs() < 1e-5);
}

#[test]
fn ports_go_down_each_column_with_v_before_h_and_have_no_weights() {
    let paths = paths(|scene| {
        scene.transmitter_mut("a")?.set_array(Some(Array::new(3, 1, [0.5; 2])?));
        scene
            .transmitter_mut("b")?
            .set_array(Some(Array::new(1, 2, [1.0; 2])?.with_steering(PI / 6.0, 0.0)?));
        scene.set_receivers_array(Some(Array::new(2, 1, [0.5; 2])?))
    });
    assert_eq!(paths.shape(), [2, 4, 2, 3]);
    // The columns are a quarter turn behind and ahead. The upper row is a quarter turn ahead.
    let echo = paths.iter().last().unwrap();
    let lines =
        [[0.0, 1.0], [0.0, -1.0], [0.5, 0.0], [-0.5, 0.0]].map(|[re, im]| [[re, im], [-re, -im], [0.0; 2]]);
    assert_close(&echo.a(), lines.as_flattened());
    // The beam is steered at the echo, but the receiver's rows cancel straight up.
    assert!(paths.iter().all(|path| path.path_gain() < 1e-9));
    let sender = &paths.radio().transmitters[1];
    assert!((sender.array_factor(paths.rows[1].departure).power() - 2.0).abs() < 1e-5);
}

#[test]
fn the_impulse_response_is_padded_and_turns_with_delay_and_doppler() {
    let paths = paths(|_| Ok(()));
    let mut options =
        ResponseOptions { time_steps: 2, sampling_frequency: Some(100.0), ..Default::default() };
    let (response, delays) = paths.cir(&options).unwrap();
    assert_eq!(response.shape, [2, 2, 2, 1, 2, 2]);
    assert_close(&response.values[4..8], &[[2.0, 0.0], [2.0, 0.0], [0.0, -1.0], [1.0, 0.0]]);
    assert_close(&response.values[12..16], &[[0.0; 2], [0.0; 2], [-0.5, 0.0], [0.0, -0.5]]);
    assert_eq!(response.values.iter().filter(|value| **value != [0.0; 2]).count(), 6);
    assert_eq!(delays, [-1.0, -1.0, 0.0, 1100.75e-9 - 1000.25e-9, -1.0, -1.0, -1.0, -1.0]);
    options.normalize_delays = false;
    let (response, delays) = paths.cir(&options).unwrap();
    assert_close(&response.values[4..5], &[[0.0, -2.0]]);
    assert_eq!(delays[2], 1000.25e-9);
}

#[test]
fn frequency_response_and_taps_follow_from_it() {
    let paths = paths(|scene| scene.set_receivers_polarization(Some(crate::Polarization::Vertical)));
    let (mut options, apart) = (ResponseOptions::default(), 100.5e-9);
    let frequencies = [0.0, 0.25 / apart];
    let response = paths.cfr(&frequencies, &options).unwrap();
    assert_eq!(response.shape, [2, 1, 2, 1, 1, 2]);
    assert_close(&response.values[2..4], &[[2.0, -1.0], [1.0, 0.0]]);
    let taps = paths.taps(2.0 / apart, -1..=2, &options).unwrap();
    assert_close(&taps.values[4..8], &[[0.0; 2], [2.0, 0.0], [0.0; 2], [0.0, -1.0]]);

    options.normalize = true;
    let energy =
        |response: Response| response.values.as_flattened().iter().map(|part| part * part).sum::<f32>();
    assert!((energy(paths.cfr(&frequencies, &options).unwrap()) - 2.0).abs() < 1e-5);
    assert!((energy(paths.taps(3e7, -4..=9, &options).unwrap()) - 1.0).abs() < 1e-5);
}

#[test]
fn wrong_requests_are_refused() {
    let (paths, usual) = (paths(|_| Ok(())), ResponseOptions::default());
    let steps = |time_steps| ResponseOptions { time_steps, ..usual.clone() };
    for (error, words) in [
        (paths.cfr(&[0.0, f64::NAN], &usual).err(), "`frequencies[1]` must be finite"),
        (paths.cfr(&[0.0], &steps(0)).err(), "`time_steps` must be at least 1"),
        (paths.cfr(&[0.0], &steps(usize::MAX / 9)).err(), "does not fit in memory"),
        (paths.taps(0.0, 0..=1, &usual).err(), "`bandwidth` must be from"),
        (paths.taps(1e6, std::ops::RangeInclusive::new(1, 0), &usual).err(), "`lags` must not be empty"),
    ] {
        assert!(error.as_ref().is_some_and(|error| error.to_string().contains(words)), "{error:?}");
    }
}
