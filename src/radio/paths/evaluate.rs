//! Whether a sequence has a path between two points, and which walls that crosses.

use glam::Vec3;

use super::sequence::{Sequence, Step, spliced};
use super::solve::solve;
use super::world::World;
use crate::geometry::ray::{Ray, height, slack};
use crate::geometry::records::{DIFFRACTED, REFLECTED, TRANSMITTED};
use crate::math::NONE;
use crate::physics::slab::MATERIAL_SLAB;
use crate::radio::field::passage::run_is_free;
use crate::radio::field::route::{Boundary, Route};
use crate::radio::field::vertex::{Vertex, passage_at};

/// A sequence to try.
#[derive(Clone)]
pub(crate) struct Candidate {
    pub ends: [Vec3; 2],
    pub steps: Sequence,
}

/// The path's vertices, if it exists and has no more than the greatest depth.
pub(super) fn evaluate(
    world: &World,
    candidate: &Candidate,
    solved: &mut Vec<Vertex>,
) -> Option<Vec<Vertex>> {
    let mut steps = candidate.steps.clone();
    let walls = (world.setup.max_depth as usize).checked_sub(steps.len())?;
    // A wrong guess of where a wave leaves a body is mended once.
    for _ in 0..2 {
        if !solve(world, candidate.ends, &steps, solved) {
            return None;
        }
        if !mend_runs(world, solved, &mut steps)? {
            return (land_on_mirrors(world, solved) && runs_are_free(world, solved)).then(|| {
                cross_walls(world, candidate.ends[0], solved, walls * world.setup.transmission as usize)
            })?;
        }
    }
    None
}

/// Sets the edge by which the wave leaves each of its edges, and tells whether any has changed.
fn mend_runs(world: &World, vertices: &[Vertex], steps: &mut [Step]) -> Option<bool> {
    let (media, mut changed) = (world.media(), false);
    for (index, step) in steps.iter_mut().enumerate().filter(|(_, step)| !step.is_mirror()) {
        let last = passage_at(&media, vertices, index)?.last;
        changed |= std::mem::replace(&mut step.last, last) != last;
    }
    Some(changed)
}

/// Finds the triangle of its facet that each reflection lies on, and moves the point onto that.
fn land_on_mirrors(world: &World, vertices: &mut [Vertex]) -> bool {
    for vertex in vertices.iter_mut().filter(|vertex| vertex.kind() == REFLECTED) {
        let mirror = &world.mirrors[vertex.item()];
        let inward = mirror.plane.truncate() * mirror.plane.truncate().dot(vertex.arriving).signum();
        let gap = 2.0 * mirror.thickness + 4.0 * slack(vertex.point) + 1e-6;
        // The point has the rounding of the path's ends, which may be far coarser than its own.
        let origin =
            vertex.point - height(mirror.plane, vertex.point) * mirror.plane.truncate() - gap * inward;
        let hit = Ray::new(origin, inward).first_hit(&world.geometry, 2.0 * gap);
        if hit.triangle == NONE || world.geometry.faces[hit.triangle as usize].facet as usize != vertex.item()
        {
            return false;
        }
        let point = origin + hit.distance * inward;
        *vertex = Vertex { point, exit: point, start: 4 * hit.triangle + REFLECTED, ..*vertex };
    }
    true
}

fn runs_are_free(world: &World, vertices: &[Vertex]) -> bool {
    let mut runs = vertices
        .iter()
        .enumerate()
        .filter(|(_, vertex)| vertex.is_edge() && vertex.last as usize != vertex.item());
    runs.all(|(index, vertex)| {
        let [entry, exit] = clear_points(world, vertex);
        passage_at(&world.media(), vertices, index)
            .is_some_and(|passage| run_is_free(&world.geometry, entry, exit, &passage))
    })
}

/// Where the shadow rays before and after a vertex end: clear of its own triangles.
fn clear_points(world: &World, vertex: &Vertex) -> [Vec3; 2] {
    match vertex.kind() {
        REFLECTED => {
            let normal = world.geometry.planes[vertex.item()].surface.truncate();
            [vertex.point - (4.0 * slack(vertex.point) + 1e-6).copysign(normal.dot(vertex.arriving)) * normal;
                2]
        }
        DIFFRACTED => [(vertex.item(), vertex.point), (vertex.last as usize, vertex.exit)]
            .map(|(edge, point)| world.geometry.wedges[edge].cleared(world.setup.wavelength, point)),
        _ => [vertex.point; 2],
    }
}

/// The vertices with up to `walls` more, where the legs cross walls. None if that does not get them through.
fn cross_walls(world: &World, from: Vec3, solved: &[Vertex], mut walls: usize) -> Option<Vec<Vertex>> {
    // A ray is finest where it starts, so that is at the end which is nearer the origin.
    let oriented = |start: Vec3, end: Vec3| match end.abs().max_element() < start.abs().max_element() {
        true => (end, start, true),
        false => (start, end, false),
    };
    if walls == 0 {
        // A sequence that has a path nearby is most often blocked near the receiver.
        let is_blocked = |leg: usize| {
            let start = leg.checked_sub(1).map_or(from, |before| clear_points(world, &solved[before])[1]);
            let (origin, goal, _) = oriented(start, clear_points(world, &solved[leg])[0]);
            let (direction, length) = (goal - origin).normalize_and_length();
            Ray::new(origin, direction).blocked(&world.geometry, length)
        };
        return (!(0..solved.len()).rev().any(is_blocked)).then(|| solved.to_vec());
    }
    let (mut vertices, mut start) = (Vec::new(), from);
    for vertex in solved {
        let ([end, next], first) = (clear_points(world, vertex), vertices.len());
        let (mut origin, goal, backwards) = oriented(start, end);
        loop {
            let (direction, length) = (goal - origin).normalize_and_length();
            let ray = Ray::new(origin, direction);
            if walls == 0 {
                (!ray.blocked(&world.geometry, length)).then_some(())?;
                break;
            }
            let hit = ray.first_hit(&world.geometry, length);
            if hit.triangle == NONE {
                break;
            }
            (world.material_of(hit.triangle as usize).kind == MATERIAL_SLAB).then_some(())?;
            let (point, normal) = (
                origin + hit.distance * direction,
                world.geometry.planes[hit.triangle as usize].surface.truncate(),
            );
            vertices.push(Vertex {
                point,
                exit: point,
                start: 4 * hit.triangle + TRANSMITTED,
                length: 0.0,
                ..*vertex
            });
            origin = point + (4.0 * (slack(origin) + slack(point))).copysign(normal.dot(direction)) * normal;
            walls -= 1;
        }
        if backwards {
            vertices[first..].reverse();
        }
        vertices.push(*vertex);
        start = next;
    }
    Some(vertices)
}

/// The sequence of a path that has been evaluated.
pub(super) fn sequence_of(world: &World, vertices: &[Vertex]) -> Sequence {
    let step = |vertex: &Vertex| match vertex.kind() {
        REFLECTED => Some(Step::mirror(world.geometry.faces[vertex.item()].facet)),
        DIFFRACTED => Some(Step { first: vertex.item() as u32, last: vertex.last }),
        _ => None,
    };
    vertices.iter().filter_map(step).collect()
}

pub(super) fn walls(vertices: &[Vertex]) -> usize {
    vertices.iter().filter(|vertex| vertex.kind() == TRANSMITTED).count()
}

/// What a path between these ends does to a wave.
pub(super) fn route<'a>(world: &'a World, ends: [Vec3; 2], vertices: &'a [Vertex]) -> Option<Route<'a>> {
    let exists = |&Boundary { vertex, mirror }: &Boundary| {
        let step = vertex - walls(&vertices[..vertex]);
        let steps = spliced(&sequence_of(world, vertices), step..step + 1, mirror.map(Step::mirror));
        // In the shadow the same sequence may have a path too, but through the edge's walls.
        evaluate(world, &Candidate { ends, steps }, &mut Vec::new())
            .is_some_and(|ray| walls(&ray) <= walls(vertices))
    };
    Route::new((world.media(), &world.geometry), vertices, exists)
}
