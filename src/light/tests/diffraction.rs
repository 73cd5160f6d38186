use std::f32::consts::{PI, TAU};

use glam::{DVec2, UVec4, Vec2, Vec3, Vec4, Vec4Swizzles};

use super::{LIMIT, misfit};
use crate::light::diffraction::fraunhofer::{lobe_length, measure};
use crate::light::diffraction::wedge::Blade;
use crate::light::diffraction::window::{draw_passage, join};
use crate::light::records::{Leg, Region};
use crate::light::tables::Tables;
use crate::light::world::World;
use crate::math::random::{hash, unit};
use crate::math::sampling::cauchy_density;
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
    let scene = Scene::load("cornell", &Overrides::default()).unwrap();
    World::new(&scene, scene.optics().unwrap()).tables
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
        for trials in [0, 8, 400] {
            let region = Region { trials, ..region };
            let misfit = misfit_of_turns(
                &region,
                |seed| region.draw_far_field(&edges, seed),
                |q| region.pattern(&edges, q, Vec4::ONE).drawn.x,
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
            let field = region.far_field(&edges, [q.x, q.y].map(Vec4::splat));
            let central = if q.length() < region.lobe { region.area / (4.0 * PI * PI) } else { 0.0 };
            assert!(field.density.x <= 1.001 * (region.envelope().x * field.lobes.x + central), "{q}");
        }
    }
}

#[test]
fn rays_from_the_edges_land_with_the_density_that_the_near_field_reports() {
    let (tables, curvature) = (tables(), 20.0);
    for (edges, region) in openings() {
        let land = |bits| {
            let (index, share) = region.draw_edge(&edges, unit(bits).z);
            let edge = edges[index];
            2.0 * curvature * edge.xy().lerp(edge.zw(), share) + region.draw_lobe(edge, unit(bits).xy())
        };
        let density = |turn| {
            Region { turn, turned: 1, ..region }.near_field(&tables, &edges, curvature).turned
                / (region.power * 4.0 * curvature * curvature)
        };
        let misfit = misfit_of_turns(&region, land, density);
        assert!(misfit < LIMIT, "{} edges: {misfit}", edges.len());
    }
}

/// The joint density of an exit and a turn is the edge's chance times its lobe.
#[test]
fn the_exit_for_a_given_landing_point_is_drawn_as_rays_that_land_there_have_it() {
    let (point, curvature) = (Vec2::new(0.15, 0.1), 8.0);
    for (edges, region) in openings() {
        let lengths: Vec<_> = edges.iter().map(|&edge| measure(edge).1).collect();
        let draw = |bits| {
            let (edge, share, _) = region.draw_exit_to(&edges, point, curvature, unit(bits).xy());
            let index = edges.iter().position(|&other| other == edge).unwrap();
            Some(Vec2::new(share, (index as f32 + unit(bits).z) / 16.0))
        };
        let total = region.draw_exit_to(&edges, point, curvature, Vec2::ZERO).2;
        let density = |place: Vec2| {
            let index = (16.0 * place.y) as usize;
            let Some(&edge) = edges.get(index) else { return 0.0 };
            let (direction, q) =
                (measure(edge).0, 2.0 * curvature * (point - edge.xy().lerp(edge.zw(), place.x)));
            let width = lobe_length(region.lobe, lengths[index], direction.perp_dot(q));
            let lobe =
                cauchy_density(direction.perp_dot(q), region.lobe) * cauchy_density(direction.dot(q), width);
            16.0 * lengths[index] / region.perimeter * lobe / total
        };
        let misfit = misfit(draw, density);
        assert!(misfit < LIMIT, "{} edges: {misfit}", edges.len());
    }
}

/// A wedge of 60° that is oblique to a point source, and the plane z = 2 behind it.
#[test]
fn rays_on_the_keller_cone_land_with_the_density_that_utd_reports() {
    let region = Region { radius: 1.0, source: 5.0, ..Default::default() };
    let direction = Vec3::new(0.0, -0.8, 0.6);
    let tangents = [-0.5, 0.5].map(|angle| glam::Quat::from_axis_angle(direction, angle) * Vec3::NEG_X);
    let blade =
        Blade { start: -direction, direction, length: 2.0, chance: 0.5, tangents, finish: 0, mirrored: 0.3 };
    let draw = |bits| {
        let (random, side) = (unit(bits), 6.0);
        let (way, start) =
            (blade.draw(&region, random.z, 0.2, random.xy())?, (2.0 * random.z - 1.0) * direction);
        let point = (start + way * (2.0 - start.z) / way.z).truncate() / side + 0.5;
        (way.z > 0.0 && point.min_element() >= 0.0 && point.max_element() < 1.0).then_some(point)
    };
    let density = |point: Vec2| {
        let ray = blade.keller(&region, (6.0 * (point - 0.5)).extend(2.0));
        ray.map_or(0.0, |ray| 36.0 * ray.leaving.z * blade.landing(&region, &ray, 0.2))
    };
    let misfit = misfit(draw, density);
    assert!(misfit < LIMIT, "{misfit}");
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
            let field =
                Region { exit: point, ..region }.near_field(&tables, &edges, curvature).intensity.sqrt();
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
    let field = Region { count: 3, exit: -region.anchor, ..region }.near_field(&tables(), &edges, 40.0);
    assert!(field.straight == 0.0 && field.intensity < 0.01, "{}", field.intensity);
}
