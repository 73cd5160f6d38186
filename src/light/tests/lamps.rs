use std::f32::consts::PI;

use glam::{UVec4, Vec2, Vec3, Vec4, Vec4Swizzles};

use super::{LIMIT, misfit, misfit_of_directions};
use crate::io::testing::Folder;
use crate::light::Context;
use crate::light::records::*;
use crate::light::sampling::{STREAM_SCATTER, draw};
use crate::light::world::World;
use crate::math::random::unit;
use crate::physics::spectrum::{SHORTEST_NM, STEP_NM};
use crate::{Overrides, Scene};

/// Runs `test` on the scene's only lamp.
fn with_lamp(keys: &str, test: impl Fn(&Context, &Lamp, &Path)) {
    let folder = Folder::new();
    let sky = image::RgbImage::from_fn(32, 16, |x, y| image::Rgb([(x * 8) as u8, (y * y) as u8, 40]));
    sky.save(folder.path().join("sky.png")).unwrap();
    let text = format!("[[geometry]]\nshape = 'box'\nsize = [1, 1, 1]\n[[light]]\n{keys}");
    let scene = Scene::load(folder.write("a.toml", text), &Overrides::default()).unwrap();
    let world = World::new(&scene, scene.optics().unwrap());
    let path = Path { wavelengths: Vec4::splat(550.0), primaries: [Vec4::ONE; 3], ..Default::default() };
    test(&Context { world: &world, setup: &world.setup }, &world.lamps[0], &path);
}

#[test]
fn environments_draw_with_their_own_density() {
    for keys in ["", "file = 'sky.png'"] {
        with_lamp(&format!("type = 'environment'\nradiance = 1\n{keys}"), |context, lamp, path| {
            let draw =
                |random: Vec4| Some(-lamp.illuminate(context, path, Vec3::ZERO, random.xyz()).wave.direction);
            let misfit =
                misfit_of_directions(draw, |towards| lamp.beyond(context, path, towards).densities.x);
            assert!(misfit < LIMIT, "{keys}: {misfit}");
        });
    }
}

#[test]
fn lamps_emit_with_the_densities_that_they_report() {
    let aimed = "position = [0, 0, 0]\nlook_at = [0, 0, 1]";
    let cone = |way: Vec3| f32::from(way.z > 0.5_f32.sqrt());
    // The keys, the area that rays start from, and the shape of their density.
    let cases: [(_, f32, &dyn Fn(Vec3) -> f32); 4] = [
        ("type = 'point'\nintensity = 1\nposition = [0, 0, 0]".to_owned(), 1.0, &|_| 1.0),
        (format!("type = 'spot'\nintensity = 1\nspread = '90deg'\n{aimed}"), 1.0, &cone),
        (
            format!("type = 'collimated'\nirradiance = 1\nradius = 2\nspread = '90deg'\n{aimed}"),
            4.0 * PI,
            &cone,
        ),
        (format!("type = 'area'\nradiance = 1\nsize = [2, 3]\n{aimed}"), 6.0, &|way| way.z.max(0.0)),
    ];
    for (keys, area, shape) in cases {
        with_lamp(&keys, |context, lamp, path| {
            let emit = |random: Vec4| lamp.emit(context, path, random.zwx(), random.xy());
            let one = emit(Vec4::splat(0.3));
            let scale = area * one.densities.y / shape(one.wave.direction);
            let misfit =
                misfit_of_directions(|random| Some(emit(random).wave.direction), |way| scale * shape(way));
            assert!(misfit < LIMIT, "{keys}: {misfit}");
        });
    }
}

#[test]
fn rays_start_evenly_over_an_area_and_over_a_beam() {
    let aimed = "position = [0, 0, 0]\nlook_at = [0, 0, 1]";
    let disc = |point: Vec2| f32::from(point.distance(Vec2::splat(0.5)) < 0.5) * 4.0 / PI;
    let cases: [(_, &dyn Fn(Vec2) -> f32); 2] = [
        ("type = 'area'\nradiance = 1\nsize = [1, 1]", &|_| 1.0),
        ("type = 'collimated'\nirradiance = 1\nradius = 0.5", &disc),
    ];
    for (keys, density) in cases {
        with_lamp(&format!("{keys}\n{aimed}"), |context, lamp, path| {
            let draw = |bits| {
                Some(lamp.emit(context, path, unit(bits).xyz(), Vec2::splat(0.5)).origin.truncate() + 0.5)
            };
            assert!(misfit(draw, density) < LIMIT, "{keys}");
        });
    }
}

#[test]
fn wavelengths_come_with_the_density_that_their_shares_undo() {
    with_lamp("type = 'point'\nintensity = 1\nposition = [0, 0, 2]\ntemperature = 3000", |context, _, _| {
        let (mut number, mut path) = (0, Path::default());
        let draw = |bits| {
            crate::light::stages::source::run(context, &mut path, number);
            number += 1;
            let lane = (number % 4) as usize;
            let start =
                SHORTEST_NM as f32 + 2.0 * ((path.wavelengths[lane] - SHORTEST_NM as f32) / 2.0).floor();
            let chance =
                context.world.tables.chance(context.setup.band_table, (start as u32 - SHORTEST_NM) / STEP_NM);
            assert!((path.shares[lane] * chance - 0.5).abs() < 1e-3 || path.wavelengths[lane] == start);
            // 384 nm make a whole number of bands in each cell.
            Some(Vec2::new((path.wavelengths[lane] - 360.0) / 384.0, unit(bits).x))
                .filter(|point| point.x < 1.0)
        };
        let density = |point: Vec2| {
            192.0 * context.world.tables.chance(context.setup.band_table, (192.0 * point.x) as u32)
        };
        assert!(misfit(draw, density) < LIMIT);
    });
}

#[test]
fn a_beam_is_aimed_at_a_hole_and_its_weights_make_it_even_again() {
    let keys = "type = 'collimated'\nirradiance = 1\nradius = 0.01\nposition = [3, 0, 0]\nlook_at = [3, 0, 1]\n\
        [[geometry]]\nshape = 'rectangle'\nsize = [1, 1]\nposition = [3, 0, 1]\nholes = [[[0, 0], [0.006, 0], [0, 0.006]]]";
    with_lamp(keys, |context, lamp, path| {
        let emit = |place: Vec2| lamp.emit(context, path, place.extend(0.0), Vec2::ZERO);
        let even = Lamp { table: crate::math::NONE, ..*lamp }.emit(context, path, Vec3::ZERO, Vec2::ZERO);
        // A ray kept with the chance of its weight, over 6, lands evenly on the disc.
        let draw = |bits| {
            let (ray, kept) = (emit(unit(bits).xy()), 6.0 * unit(bits).z * even.wave.stokes[0].x);
            (kept < ray.wave.stokes[0].x).then(|| 50.0 * (ray.origin - lamp.position).truncate() + 0.5)
        };
        let disc = |point: Vec2| f32::from(point.distance(Vec2::splat(0.5)) < 0.5) * 4.0 / (6.0 * PI);
        assert!(emit(Vec2::splat(0.5)).wave.stokes[0].x < 0.2 * even.wave.stokes[0].x);
        assert!(misfit(draw, disc) < LIMIT);
    });
}

#[test]
fn the_numbers_of_two_depths_are_independent() {
    let (setup, mut index) = (Setup { scramble: UVec4::splat(7), camera: 1, ..Default::default() }, 0);
    let pair = |_| {
        index += 1;
        let at = |depth| {
            draw(
                &setup,
                &Path { pixel: index / 64, turn: index % 64, depth, ..Default::default() },
                STREAM_SCATTER,
            )
        };
        Some(Vec2::new(at(0).x, at(1).x))
    };
    assert!(misfit(pair, |_| 1.0) < LIMIT);
}
