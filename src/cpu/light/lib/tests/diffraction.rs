use std::f32::consts::{PI, TAU};

use glam::{DVec2, UVec4, Vec2, Vec4, Vec4Swizzles};

use super::{LIMIT, misfit};
use crate::cpu::lib::random::{hash, unit};
use crate::cpu::light::lib::fraunhofer::measure;
use crate::cpu::light::lib::tables::Tables;
use crate::cpu::light::lib::window::{draw_passage, join};
use crate::layout::light::{Leg, Region};
use crate::world::World;
use crate::{Overrides, Scene};

/// The edges of anticlockwise holes, and their region.
fn opening(holes: &[Vec<Vec2>]) -> (Vec<Vec4>, Region) {
    let sides = |hole: &Vec<Vec2>| {
        Vec::from_iter(hole.iter().zip(hole.iter().cycle().skip(1)).map(|(&a, &b)| join(a, b)))
    };
    let edges: Vec<_> = holes.iter().flat_map(sides).collect();
    let area = edges.iter().map(|edge| 0.5 * edge.xy().perp_dot(edge.zw())).sum();
    let perimeter = edges.iter().map(|&edge| measure(edge).1).sum();
    let (count, anchor) = (edges.len() as u32, Vec2::new(9.0, 7.1));
    (
        edges,
        Region {
            area,
            power: area,
            perimeter,
            lobe: 0.5 * perimeter / area,
            count,
            anchor,
            ..Default::default()
        },
    )
}

fn rectangle(low: Vec2, high: Vec2) -> Vec<Vec2> {
    vec![low, Vec2::new(high.x, low.y), high, Vec2::new(low.x, high.y)]
}

fn openings() -> [(Vec<Vec4>, Region); 3] {
    let star =
        (0..10).map(|corner| [0.5, 0.2][corner % 2] * Vec2::from_angle(0.3 + TAU * corner as f32 / 10.0));
    let slit = |x: f32| rectangle(Vec2::new(x, -0.3), Vec2::new(x + 0.15, 0.3));
    [
        opening(&[star.collect()]),
        opening(&[slit(-0.3), slit(0.1)]),
        opening(&[vec![Vec2::ZERO, Vec2::X, Vec2::new(0.2, 0.6)]]),
    ]
}

fn tables() -> Tables {
    World::new(&Scene::load("cornell", &Overrides::default()).unwrap()).light.unwrap().tables
}

/// Tests wave vectors within twelve lobe widths.
fn misfit_of_turns(region: &Region, draw: impl Fn(UVec4) -> Vec2, density: impl Fn(Vec2) -> f32) -> f64 {
    let side = 24.0 * region.lobe;
    let to_square = |bits| {
        Some(draw(bits) / side + 0.5).filter(|point| point.min_element() >= 0.0 && point.max_element() < 1.0)
    };
    misfit(to_square, |point| side * side * density((point - 0.5) * side))
}

#[test]
fn the_rejection_sampler_draws_with_its_density_however_many_trials_it_has() {
    for (edges, region) in openings() {
        for trials in [0, 6, 400] {
            let region = Region { trials, ..region };
            let misfit = misfit_of_turns(
                &region,
                |seed| region.draw_far_field(&edges, seed),
                |q| region.far_density(&edges, q),
            );
            assert!(misfit < LIMIT, "{} edges, {trials} trials: {misfit}", edges.len());
        }
    }
}

#[test]
fn the_envelope_lies_above_the_far_field() {
    for (edges, region) in openings() {
        for index in 0..100_000 {
            let random = unit(hash(UVec4::new(index, 0, 0, 0)));
            let q = region.lobe * 10f32.powf(4.0 * random.x - 1.5) * Vec2::from_angle(TAU * random.y);
            let field = region.far_field(&edges, q);
            let central = if q.length() < region.lobe { region.area / (4.0 * PI * PI) } else { 0.0 };
            assert!(field.density <= 1.001 * (region.envelope().x * field.lobes + central), "{q}");
        }
    }
}

#[test]
fn rays_from_the_edges_land_with_the_density_that_the_near_field_reports() {
    let (tables, curvature) = (tables(), 20.0);
    for (edges, region) in openings() {
        let land = |bits| {
            let (edge, point) = region.draw_edge(&edges, unit(bits).z);
            2.0 * curvature * point + region.draw_lobe(edge, unit(bits).xy())
        };
        let density = |q| {
            region.near_field(&tables, &edges, Vec2::ZERO, q, curvature).turned
                / (region.power * 4.0 * curvature * curvature)
        };
        let misfit = misfit_of_turns(&region, land, density);
        assert!(misfit < LIMIT, "{} edges: {misfit}", edges.len());
    }
}

#[test]
fn a_ray_passes_its_window_by_the_square_of_the_taper() {
    let window = Region { tapered: 1, ..Default::default() };
    let draw = |bits| Some(0.5 + 0.5 * draw_passage(&Leg::default(), unit(bits).xy()));
    assert!(misfit(draw, |point| window.taper(2.0 * point - 1.0).powi(2) * 4.0 / PI) < LIMIT);
}

#[test]
fn the_near_field_of_a_rectangle_is_the_product_of_two_fresnel_integrals() {
    let (low, high, tables) = (Vec2::new(-0.3, -0.5), Vec2::new(0.4, 0.2), tables());
    let (edges, region) = opening(&[rectangle(low, high)]);
    for curvature in [0.05_f32, 2.0, 40.0, 900.0] {
        let along = |low: f32, high: f32, at: f32| {
            let term = |step| {
                DVec2::from_angle(
                    f64::from(curvature)
                        * (f64::from(low - at) + f64::from(high - low) * (f64::from(step) + 0.5) / 2e4)
                            .powi(2),
                )
            };
            ((0..20_000).map(term).sum::<DVec2>() * f64::from(high - low) / 2e4).length_squared() as f32
                * curvature
                / PI
        };
        let peak = (along(low.x, high.x, 0.05) * along(low.y, high.y, -0.15)).sqrt();
        for point in [
            Vec2::ZERO,
            Vec2::new(0.4, 0.0),
            Vec2::new(0.41, 0.19),
            Vec2::new(-0.9, 0.1),
            Vec2::new(2.0, -3.0),
        ] {
            let expected = (along(low.x, high.x, point.x) * along(low.y, high.y, point.y)).sqrt();
            let field = region.near_field(&tables, &edges, point, Vec2::ZERO, curvature).intensity.sqrt();
            assert!(
                (field - expected).abs() < 2e-4 + 2e-3 * peak,
                "{curvature} at {point}: {field} {expected}"
            );
        }
    }
}

#[test]
fn a_gap_in_an_outline_lets_no_light_into_the_shadow() {
    let (edges, region) = opening(&[rectangle(Vec2::splat(-0.3), Vec2::splat(0.3))]);
    // The line from the anchor enters by the right side, and leaves where the left one is missing.
    let field = Region { count: 3, ..region }.near_field(&tables(), &edges, -region.anchor, Vec2::ZERO, 40.0);
    assert!(field.straight == 0.0 && field.intensity < 0.01, "{}", field.intensity);
}
