//! A link's waves by way of domes. They have no sequence: each dome has one wave round it, and one from it.

use std::f32::consts::TAU;

use glam::Vec3;

use super::finish::{Finished, waves};
use super::ports::Ports;
use super::world::{End, World};
use crate::geometry::domes::Dome;
use crate::geometry::ray::{Ray, height};
use crate::geometry::records::{DIFFRACTED, EMITTED, REFLECTED};
use crate::math::NONE;
use crate::math::complex::Complex;
use crate::math::vector::sideways;
use crate::physics::field::Field;
use crate::radio::field::dome::{Glint, Outline, mirrored_share};
use crate::radio::field::terrain::Contact;
use crate::radio::field::vertex::Vertex;
use crate::scene::Radio;

fn vertex(from: Vec3, point: Vec3, start: u32) -> Vertex {
    let (arriving, length) = (point - from).normalize_and_length();
    Vertex { point, start, arriving, length, exit: point, last: 0 }
}

/// Adds them to a link's paths. A wave round a dome is part of the direct path, if there is one.
pub(super) fn add_domes(
    (world, radio): (&World, &Radio),
    ports: &Ports,
    ends: &[End; 2],
    domes: &[Dome],
    paths: &mut Vec<Finished>,
) {
    let places = ends.map(|end| end.position);
    let is_seen = |point: Vec3| places.iter().all(|&end| Ray::joins(&world.geometry, point, end));
    for dome in domes.iter().filter(|_| world.setup.max_depth > 0) {
        if let Some((vertices, factor)) = mirrored(world, dome, places, is_seen) {
            let weaken = |field: &Field| field.scaled(factor);
            paths.extend(waves((world, radio), ports, ends, &vertices, &weaken).into_iter().flatten());
        }
        let Some(outline) = Outline::new(&world.media(), dome, places, is_seen) else { continue };
        let straight = [vertex(places[0], places[1], EMITTED)];
        for mut wave in
            waves((world, radio), ports, ends, &straight, &|field| outline.apply(field)).into_iter().flatten()
        {
            match paths.iter_mut().find(|path| path.vertices.len() == 1 && path.length == wave.length) {
                Some(direct) => direct.gains = [0, 1].map(|port| direct.gains[port] + wave.gains[port]),
                None => {
                    wave.contacts.push(Contact { before: 0, point: outline.crest, kind: DIFFRACTED });
                    paths.push(wave);
                }
            }
        }
    }
}

/// Whether a point sees the top of a dome, or either side, or the part that faces it.
pub(super) fn is_in_sight(world: &World, dome: &Dome, point: Vec3) -> bool {
    let side = sideways((dome.center - point).normalize_or(Vec3::X));
    [Vec3::Z, Vec3::ZERO, side, -side].into_iter().any(|way| {
        let (direction, distance) = (dome.center + 0.9 * dome.reach * way - point).normalize_and_length();
        !Ray::new(point, direction).blocked(&world.geometry, (distance - dome.reach).max(0.0))
    })
}

/// About the most that its waves can bring, over the power of free space at a metre.
pub(super) fn rough_power(world: &World, dome: &Dome, ends: [Vec3; 2]) -> f32 {
    let [(out, back), (on, onward)] = ends.map(|end| (end - dome.center).normalize_and_length());
    let reduced = back * onward / (back + onward);
    let turn = ((out + on).length() - dome.reach / reduced).max(1e-6);
    let mirrored = (0.5 * dome.radius / reduced).powi(if dome.axis == Vec3::ZERO { 2 } else { 1 });
    (0.25 * mirrored + (TAU * world.setup.wavenumber * reduced * turn * turn).recip()).min(1.0)
        / (back + onward).powi(2)
}

/// The share of a path's wave that is its own, and not one of those.
pub(super) fn own_share(world: &World, vertices: &[Vertex]) -> f32 {
    let dome = |vertex: &Vertex| {
        let facets = match vertex.kind() {
            REFLECTED => [world.geometry.faces[vertex.item()].facet; 2],
            DIFFRACTED => world.geometry.wedges[vertex.item()].facets.to_array(),
            _ => return None,
        };
        let [first, second] = facets.map(|facet| world.domes_by_facet.get(facet as usize));
        world.domes.get(*first.filter(|_| first == second)? as usize)
    };
    // A dome's facets are too small to be mirrors. A cylinder's add up to its reflection, with their edges.
    if vertices.iter().filter_map(dome).any(|dome| dome.axis == Vec3::ZERO) {
        return 0.0;
    }
    let [vertex, end] = vertices else { return 1.0 };
    let is_mirrored = || {
        !vertex.is_edge()
            || (end.arriving - vertex.arriving).dot(world.geometry.wedges[vertex.item()].normal(0)) > 0.0
    };
    if dome(vertex).is_some() && is_mirrored() {
        1.0 - mirrored_share(vertex.arriving, end.arriving)
    } else {
        1.0
    }
}

/// The vertices of its reflection, and what its curvature leaves of that.
fn mirrored(
    world: &World,
    dome: &Dome,
    [from, to]: [Vec3; 2],
    is_seen: impl Fn(Vec3) -> bool,
) -> Option<([Vertex; 2], Complex)> {
    let Glint { panel, point, factor } = Glint::new(&world.media(), dome, [from, to])?;
    let above = point + 0.02 * dome.radius * panel.normal;
    let triangle = Ray::new(above, -panel.normal).first_hit(&world.geometry, dome.radius).triangle;
    (triangle != NONE && dome.has(world.geometry.faces[triangle as usize].facet) && is_seen(above))
        .then_some(())?;
    let plane = world.geometry.planes[triangle as usize].surface;
    let [(first, before), (second, after)] =
        [from, to].map(|end| (end - height(plane, end) * plane.truncate(), height(plane, end)));
    let point = (after * first + before * second) / (before + after);
    Some(([vertex(from, point, 4 * triangle + REFLECTED), vertex(point, to, EMITTED)], factor))
}
