//! Cones and rays in random triangle soups.

use std::collections::BTreeSet;

use glam::{DVec3, Vec2, Vec3, Vec4};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::scene_of;
use crate::geometry::packet::first_hits;
use crate::geometry::ray::Ray;
use crate::geometry::records::{Cone, Face, Segment};
use crate::geometry::stream::{RayQuery, trace_stream};
use crate::geometry::sweep::sweep;
use crate::geometry::traversal::{Frustum, Traversal};
use crate::math::NONE;
use crate::physics::front::Front;
use crate::radio::coverage::envelope::fit;
use crate::radio::world::World;
use crate::scene::Material;

fn point(reach: f32) -> impl Strategy<Value = Vec3> {
    [-reach..reach, -reach..reach, -reach..reach].prop_map(Vec3::from)
}

fn direction() -> impl Strategy<Value = Vec3> {
    prop_oneof![5 => point(1.0).prop_map(|v| v.normalize_or(Vec3::X)), 1 => Just(Vec3::Y), 1 => Just(Vec3::NEG_Z)]
}

/// Triangles from far smaller than a cone to far larger.
fn soup() -> impl Strategy<Value = Vec<[DVec3; 3]>> {
    let triangle = (point(10.0), [point(1.0), point(1.0), point(1.0)], -1.0..1.5f32).prop_map(
        |(center, corners, size)| corners.map(|corner| (center + 10f32.powf(size) * corner).as_dvec3()),
    );
    prop::collection::vec(triangle, 0..120)
}

/// An elliptical cone, and the depths between which it is cut.
fn frustum() -> impl Strategy<Value = (Cone, f32, f32)> {
    let shape = (0.01..3.0f32, 0.0..0.6f32, 1.0..6.0f32, 0.0..3.2f32);
    let depths = (0.0..12.0f32, prop_oneof![4 => 0.0..15.0f32, 1 => Just(0.0)]);
    (point(8.0), direction(), shape, depths).prop_map(
        |(origin, direction, (radius, slope, stretch, twist), (near, depth))| {
            let (plain, turn) = (Front::emitted(direction), glam::Quat::from_axis_angle(direction, twist));
            let front = Front { u: turn * plain.u, v: turn * plain.v, ..plain };
            let segment = Segment { origin, direction, ..Default::default() };
            (Cone::around(&segment, &front, Vec4::new(radius, slope, 1.0, stretch)), near, near + depth)
        },
    )
}

/// How far outside the frustum a point is, or a negative number inside. It is a convex function.
fn outside(cone: &Cone, near: f32, far: f32, point: DVec3) -> f64 {
    let offset = point - cone.origin.as_dvec3();
    let [x, y, z] = [cone.x_axis, cone.y_axis, cone.direction].map(|axis| offset.dot(axis.as_dvec3()));
    let beside = x.hypot(y) - f64::from(cone.radius) - f64::from(cone.slope) * z;
    beside.max(f64::from(near) - z).max(z - f64::from(far))
}

/// The least value of a convex function on [0, 1], by ternary search.
fn least(function: impl Fn(f64) -> f64) -> f64 {
    let (mut low, mut high) = (0.0, 1.0);
    for _ in 0..40 {
        let (a, b) = ((2.0 * low + high) / 3.0, (low + 2.0 * high) / 3.0);
        if function(a) < function(b) { high = b } else { low = a }
    }
    function(low)
}

fn clearance(cone: &Cone, near: f32, far: f32, face: &Face) -> f64 {
    let [a, b, c] = [face.a, face.b, face.c].map(|corner| corner.as_dvec3());
    least(|s| least(|t| outside(cone, near, far, a.lerp(b.lerp(c, t), s))))
}

fn found(mut traversal: Traversal, near: f32, far: f32, test: impl Fn(usize) -> bool) -> Vec<usize> {
    std::iter::from_fn(|| traversal.next(near, far))
        .map(|item| item as usize)
        .filter(|&item| test(item))
        .collect()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 150, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn traversal_finds_what_brute_force_finds(soup in soup(), frusta in prop::collection::vec(frustum(), 20)) {
        let world = World::new(&scene_of(soup, Material::Conductor));
        let swept = [&world.triangle_tree, &world.edge_tree].map(|tree| {
            let mut probes = Vec::from_iter(frusta.iter().map(|(cone, near, far)| Frustum::new(cone, *near, *far)));
            let mut items = vec![Vec::new(); probes.len()];
            sweep(tree, &world.planes, &mut probes, |_, pairs| {
                (0..pairs.items.len()).map(|place| pairs.get(place)).for_each(|(probe, item)| items[probe].push(item));
            });
            items.iter_mut().for_each(|items| items.sort_unstable());
            items
        });
        for (place, (cone, near, far)) in frusta.into_iter().enumerate() {
            let triangle = |index: usize| cone.meets(&world.faces[index], &world.planes[index], near, far);
            let edge = |index: usize| {
                let wedge = &world.wedges[index];
                cone.chord(wedge.anchor, wedge.direction, wedge.span, near, far).is_some()
            };
            let mut triangles = found(Traversal::new(&world.triangle_tree, &cone), near, far, triangle);
            triangles.sort_unstable();
            prop_assert!(swept[0][place].iter().filter(|&&index| triangle(index)).eq(&triangles));
            prop_assert_eq!(triangles, Vec::from_iter((0..world.faces.len()).filter(|&index| triangle(index))));
            // Edges are stored in the tree's order, which both back ends must visit them in.
            let edges = found(Traversal::new(&world.edge_tree, &cone), near, far, edge);
            prop_assert!(swept[1][place].iter().filter(|&&index| edge(index)).eq(&edges));
            prop_assert_eq!(edges, Vec::from_iter((0..world.wedges.len()).filter(|&index| edge(index))));
        }
    }

    #[test]
    fn cone_tests_are_exact(soup in soup(), (cone, near, far) in frustum()) {
        const ROUNDING: f64 = 1e-3;
        let world = World::new(&scene_of(soup, Material::Conductor));
        // A frustum of no depth has no inside, so it is judged by slightly deeper one's.
        let pad = if near == far { 0.01 } else { 0.0 };
        for (face, planes) in world.faces.iter().zip(&world.planes) {
            let cuts = (near == far).then(|| cone.cuts(face, near));
            for meets in cuts.into_iter().chain([cone.meets(face, planes, near, far)]) {
                if meets {
                    prop_assert!(clearance(&cone, near, far, face) < ROUNDING);
                } else if pad == 0.0 {
                    prop_assert!(clearance(&cone, near, far, face) > -ROUNDING);
                } else {
                    let slim = Cone { radius: cone.radius - pad, ..cone };
                    prop_assert!(clearance(&slim, near, far, face) > 1e-6);
                }
            }
        }
        for wedge in &world.wedges {
            let at = |along: f32| outside(&cone, near, far, wedge.at(along).as_dvec3());
            match cone.chord(wedge.anchor, wedge.direction, wedge.span, near, far) {
                None => prop_assert!(least(|t| at(wedge.span.x + t as f32 * (wedge.span.y - wedge.span.x))) > -ROUNDING),
                Some(chord) => for (end, limit) in [(chord.x, wedge.span.x), (chord.y, wedge.span.y)] {
                    // Each end is on the frustum's surface, or inside it and the edge's own.
                    prop_assert!(at(end).abs() < ROUNDING || (at(end) < 0.0 && (end - limit).abs() < 1e-4));
                },
            }
        }
    }

    #[test]
    fn rays_hit_what_brute_force_hits(soup in soup(), rays in prop::collection::vec((point(12.0), direction(), 1.0..40.0f32), 40)) {
        let world = World::new(&scene_of(soup, Material::Conductor));
        let mut queries = Vec::from_iter(rays.iter().map(|&(origin, direction, limit)| RayQuery::new(origin, direction, limit)));
        trace_stream(&world, &mut queries);
        for ((origin, direction, limit), query) in rays.into_iter().zip(queries) {
            let ray = Ray::new(origin, direction);
            let hits = (0..).zip(&world.planes).filter_map(|(index, planes)| Some((ray.meets(planes, limit)?.to_bits(), index)));
            let first = BTreeSet::from_iter(hits).first().map_or(NONE, |hit| hit.1);
            prop_assert_eq!(ray.first_hit(&world, limit).triangle, first);
            prop_assert_eq!(query.hit(), ray.first_hit(&world, limit));
            prop_assert_eq!(ray.blocked(&world, limit), first != NONE);
        }
    }

    #[test]
    fn rays_in_a_packet_hit_what_they_do_alone(
        soup in soup(),
        (origin, direction) in (point(8.0), direction()),
        offsets in prop::collection::vec((point(0.1), point(0.015)), 1..60),
    ) {
        let world = World::new(&scene_of(soup, Material::Conductor));
        let beside = |&(shift, turn): &(Vec3, Vec3)| {
            Segment { origin: origin + shift, direction: (direction + turn).normalize(), ..Default::default() }
        };
        let segments = Vec::from_iter(offsets.iter().map(beside));
        let hits = first_hits(&world, &segments, 100.0);
        let alone = segments.iter().map(|ray| Ray::new(ray.origin, ray.direction).first_hit(&world, 100.0));
        prop_assert_eq!(hits, Vec::from_iter(alone));
    }

    #[test]
    fn a_fitted_envelope_holds_its_region_and_keeps_the_solid_angle(a in 0.0..50.0f32, b in 0.0..50.0f32) {
        let params = World::new(&scene_of([], Material::Conductor)).layers[0];
        let [major, slope, stretch_u, stretch_v] = fit(&params, Vec2::new(a, b)).to_array();
        let (semi_axes, slopes) = (major / Vec2::new(stretch_u, stretch_v), slope / Vec2::new(stretch_u, stretch_v));
        prop_assert!(semi_axes.cmpge(0.9999 * Vec2::new(a, b)).all());
        prop_assert!((slopes.x * slopes.y / params.beam_slope.powi(2) - 1.0).abs() < 1e-4);
        prop_assert!((semi_axes * slopes).min_element() * params.wavenumber > 4.499);
    }
}
