//! Slabs, wedges and bodies.

use std::f64::consts::{FRAC_PI_4, FRAC_PI_6, PI};

use glam::{DVec2, DVec3, Vec2, Vec3};

use super::scene_of;
use crate::math::complex::Complex;
use crate::math::special::transition;
use crate::math::vector::reflect;
use crate::physics::body::{creeping, flat_top};
use crate::physics::field::Field;
use crate::physics::slab;
use crate::physics::slab::MATERIAL_SLAB;
use crate::radio::coverage::Context;
use crate::radio::coverage::fan::Fan;
use crate::radio::coverage::guide::lookup::{ENTRY_BOUNDS, FAN_SLICES};
use crate::radio::field::diffraction::{Wave, diffract};
use crate::radio::field::passage::passage;
use crate::radio::world::World;
use crate::scene::Material;

fn slab(permittivity: f64, conductivity: f64) -> Material {
    Material::Slab { permittivity, conductivity, thickness: 0.1, scattering: Default::default() }
}

/// From 0 to `end`, by the midpoint rule.
fn integral(end: f64, function: impl Fn(f64) -> DVec2) -> DVec2 {
    const STEPS: u32 = 20_000;
    let step = end / f64::from(STEPS);
    step * (0..STEPS).map(|index| function((f64::from(index) + 0.5) * step)).sum::<DVec2>()
}

/// √π erfcx(x exp(jπ/4)) = 2 ∫ exp(−t² − 2 z t) dt.
fn exact_transition(x: f64) -> DVec2 {
    let rate = 2f64.sqrt() * x;
    2.0 * integral(7f64.min(30.0 / rate), |t| (-t * t - rate * t).exp() * DVec2::from_angle(-rate * t))
}

fn assert_near(found: Complex, exact: DVec2, share: f64) {
    assert!(
        Vec2::new(found.re, found.im).as_dvec2().distance(exact) <= share * exact.length(),
        "{found:?} is not {exact}"
    );
}

#[test]
fn the_transition_function_matches_its_integral() {
    for x in [0.0, 1e-3, 0.1, 0.4, 0.9, 1.7, 3.0, 8.0, 40.0, 99.0, 101.0, 1e4] {
        assert_near(transition(x), exact_transition(x.into()), 1e-4);
    }
}

#[test]
fn a_flat_top_matches_its_formula_and_its_limits() {
    for (a, b) in [(0.3, 0.0), (0.5, 0.5001), (2.0, 0.7), (4.0, 4.001), (9.0, 5.0), (30.0, 12.0)] {
        let (at_a, at_b) = (exact_transition(a) / PI.sqrt(), exact_transition(b) / PI.sqrt());
        let factor = flat_top(a as f32, b as f32);
        assert_near(factor.soft, (a * at_a - b * at_b) / (a - b), 0.02);
        assert_near(factor.hard, (a * at_b - b * at_a) / (a - b), 0.02);
    }
    assert_near(flat_top(0.0, 0.0).soft, DVec2::X, 0.01);
    assert_near(flat_top(7.0, 0.0).hard, DVec2::X, 0.001);
}

#[test]
fn creeping_matches_the_mode_series() {
    // Zeros of Ai with Ai′ there, and of Ai′ with Ai there (Abramowitz and Stegun, table 10.13).
    let soft =
        [(2.33811, 0.70121), (4.08795, 0.80311), (5.52056, 0.86520), (6.78671, 0.91085), (7.94413, 0.94734)];
    let hard =
        [(1.01879, 0.53566), (3.24820, 0.41902), (4.82010, 0.38041), (6.16331, 0.35791), (7.37218, 0.34230)];
    for xi in [0.8, 1.2, 2.0, 4.0, 9.0] {
        let z = xi * DVec2::from_angle(FRAC_PI_6);
        let wave = |zero: f64| z.rotate((-zero * z.x).exp() * DVec2::from_angle(-zero * z.y));
        let factor = creeping(xi as f32);
        assert_near(factor.soft, soft.iter().map(|&(zero, slope)| wave(zero) / (slope * slope)).sum(), 0.05);
        assert_near(
            factor.hard,
            hard.iter().map(|&(zero, value)| wave(zero) / (zero * value * value)).sum(),
            0.05,
        );
    }
}

#[test]
fn slabs_obey_closed_forms() {
    let slab = |real: f32, loss: f32, phase_depth: f32| slab::Material {
        permittivity: Complex::new(real, -loss),
        phase_depth,
        kind: MATERIAL_SLAB,
        ..Default::default()
    };
    for cosine in [1.0, 0.7, 0.2, 0.01] {
        let clear = slab(6.3, 0.0, 7.3).response(cosine);
        assert!((clear.reflection.power() + clear.transmission.power() - 1.0).abs() < 1e-4);
        let air = slab(1.0, 0.0, 7.3).response(cosine);
        assert!(air.reflection.power() < 1e-8);
        assert_near(air.transmission.te, DVec2::X, 1e-4);
    }
    // Brewster's angle, a half-wave window, and a wall too thick for its back to matter.
    assert!(slab(4.0, 0.0, 7.3).response(0.2f32.sqrt()).reflection.tm.power() < 1e-10);
    assert!(slab(4.0, 0.0, PI as f32 / 2.0).response(1.0).reflection.power() < 1e-10);
    assert_near(slab(4.0, 1e-3, 1e5).response(1.0).reflection.te, DVec2::new(-1.0 / 3.0, 0.0), 1e-3);
}

/// A right-angled wedge along z at the origin, whose faces run along −x and −y.
fn corner(material: Material) -> (World, u32) {
    let face = |out: DVec3| [300.0 * DVec3::Z, -300.0 * DVec3::Z, 300.0 * out];
    let mut scene = scene_of([face(DVec3::NEG_X), face(DVec3::NEG_Y)], material);
    scene.settings.transmission = false;
    let world = World::new(&scene);
    let edge = world.wedges.iter().position(|wedge| !wedge.is_sheet()).unwrap();
    (world, edge as u32)
}

/// D E for a ray from `source` over the origin, to a target at this bearing and distance from the edge.
fn scatter(
    (world, edge): &(World, u32),
    field: Vec3,
    source: Vec3,
    bearing: f32,
    apart: f32,
) -> (Field, Vec3) {
    let target = apart * Vec2::from_angle(bearing).extend(-source.z / source.truncate().length());
    let context = Context { world, params: &world.layers[0], guide: &[] };
    let passage = passage(&context.media(), *edge, Vec3::ZERO, source, target, -source.normalize()).unwrap();
    (diffract(&context.media(), &[Wave { field: Field::new(field, Vec3::ZERO), passage }])[0], target)
}

fn gap(a: &Field, b: &Field) -> f32 {
    Field::new(a.re - b.re, a.im - b.im).power().sqrt()
}

const SOURCE: Vec3 = Vec3::new(-20.0, 7.0, -11.0);

#[test]
fn far_from_its_boundaries_a_conducting_wedge_has_kellers_coefficient() {
    let (wedge, source) = (corner(Material::Conductor), Vec3::new(-2000.0, 700.0, 0.0));
    let k = f64::from(wedge.0.layers[0].wavenumber);
    let (n, from) = (1.5, 0.35f64.atan());
    for to in [1.0, 2.0, 3.1, 4.3] {
        let term =
            |angle: f64| (PI / n).sin() / n / (2.0 * PI * k).sqrt() / ((PI / n).cos() - (angle / n).cos());
        let keller = (term(to - from) - term(to + from)) * DVec2::from_angle(-FRAC_PI_4);
        assert_near(
            scatter(&wedge, Vec3::Z, source, (PI - to) as f32, 3000.0).0.along(Vec3::Z),
            keller,
            2e-3,
        );
    }
}

#[test]
fn a_lossy_wedge_becomes_the_conductor() {
    let (metal, conductor) = (corner(slab(1.0, 1e7)), corner(Material::Conductor));
    for field in <[Vec3; 2]>::from(SOURCE.normalize().any_orthonormal_pair()) {
        for bearing in [-1.3, -0.6, 0.1, 0.9, 2.5] {
            let [found, exact] =
                [&metal, &conductor].map(|wedge| scatter(wedge, field, SOURCE, bearing, 15.0).0);
            assert!(gap(&found, &exact) < 0.01 * exact.power().sqrt(), "at {bearing}");
        }
    }
}

#[test]
fn a_lossy_wedge_jumps_by_just_what_the_ray_at_each_boundary_brings() {
    let (wedge, arriving) = (corner(slab(5.24, 0.123)), -SOURCE.normalize());
    for field in <[Vec3; 2]>::from(arriving.any_orthonormal_pair()) {
        let incident = Field::new(field, Vec3::ZERO);
        let reflected = wedge.0.materials[0].reflect(&incident, Vec3::Y, arriving);
        for (ray, brings) in [(arriving, incident), (reflect(arriving, Vec3::Y), reflected)] {
            let bearing = ray.y.atan2(ray.x);
            let [(dark, target), (lit, _)] =
                [-1e-5, 1e-5].map(|step| scatter(&wedge, field, SOURCE, bearing + step, 15.0));
            let scale = (1.0 / SOURCE.length() + 1.0 / target.length()).sqrt();
            let jump = Field::new(dark.re - lit.re, dark.im - lit.im).scaled(Complex::real(scale));
            assert!(gap(&jump, &brings) < 2e-3, "{jump:?} is not {brings:?}");
        }
    }
}

#[test]
fn a_lossy_wedge_is_reciprocal() {
    let (wedge, sent) = (corner(slab(5.24, 0.123)), SOURCE.normalize().any_orthonormal_vector());
    for bearing in [-1.3, -0.6, 0.1, 0.9, 2.5] {
        let (forward, target) = scatter(&wedge, sent, SOURCE, bearing, 15.0);
        let heard = target.normalize().any_orthonormal_vector();
        let (backward, _) =
            scatter(&wedge, heard, target, SOURCE.y.atan2(SOURCE.x), SOURCE.truncate().length());
        let swapped = backward.along(sent);
        assert_near(forward.along(heard), DVec2::new(swapped.re.into(), swapped.im.into()), 1e-3);
    }
}

#[test]
fn a_fan_is_drawn_with_the_density_that_it_states() {
    let (world, edge) = corner(Material::Conductor);
    let wedge = &world.wedges[edge as usize];
    // Slices that differ ten thousand times in width.
    let bounds = (0..=FAN_SLICES).map(|slice| (slice as f32 / FAN_SLICES as f32).powi(4));
    let guide_entry: Vec<f32> = std::iter::repeat_n(0.0, ENTRY_BOUNDS as usize).chain(bounds).collect();
    let (fan, domain) = (Fan::new(wedge, &guide_entry, 3.9, 0.02), wedge.fan_domain());
    // The mean of f / density is f's integral only if the density is right wherever f is not zero.
    for (from, to) in [(domain.x, 0.3), (0.7, 0.8), (1.0, 2.5), (2.5, domain.y)] {
        let draws = (0..800_000).map(|index| fan.sample((index as f32 + 0.5) / 8e5));
        let width: f64 = draws
            .filter(|leaving| (from..to).contains(&leaving.azimuth))
            .map(|leaving| 1.0 / f64::from(leaving.density))
            .sum();
        assert!((width / 8e5 / f64::from(to - from) - 1.0).abs() < 2e-3, "from {from} to {to}");
    }
}
