//! Finds the next connection that carries light: from a lamp to the camera's latest vertex, or from
//! the lamp's latest vertex or region to the camera and to each of its vertices.

use glam::{Vec3, Vec3Swizzles, Vec4};

use super::Context;
use super::lib::sampling::{STREAM_LAMP, draw, frame, search_stream};
use super::lib::stokes::Mueller;
use super::lib::surface::leave;
use crate::layout::NONE;
use crate::layout::light::*;

pub(super) fn run(context: &Context, path: &mut Path, vertices: &[Vertex], edges: &[Vec4]) -> Stage {
    if path.side == FROM_CAMERA {
        return to_lamp(context, path);
    }
    let setup = context.setup;
    while setup.camera == 1 && path.partner <= path.kept {
        let partner = path.partner.checked_sub(1).map(|index| &vertices[index as usize]);
        path.partner += 1;
        if partner.is_some_and(|vertex| path.depth + vertex.depth + 2 > setup.max_depth) {
            break;
        }
        if path.detour == 0 {
            if from_vertex(setup, path, partner) {
                return Stage::Shadow;
            }
        } else if partner.is_none_or(|vertex| needs_detour(setup, vertex))
            && from_region(setup, path, partner, edges)
        {
            return Stage::Interfere;
        }
    }
    if path.detour == 1 { Stage::Diffract } else { Stage::Scatter }
}

/// Whether diffracted light can reach the camera by way of this vertex in no other way.
fn needs_detour(setup: &Setup, vertex: &Vertex) -> bool {
    setup.integrator == INTEGRATOR_CAMERA || (vertex.mirrored == 1 && vertex.depth > 0)
}

/// Sets the link up, and tells whether it carries any light.
fn link(
    path: &mut Path,
    light: &Wave,
    importance: &Wave,
    share: f32,
    [origin, end]: [Vec3; 2],
    pixel: u32,
) -> bool {
    let length = origin.distance(end);
    path.link = Link {
        value: share * light.measured(importance),
        end,
        length,
        direction: (end - origin) / length,
        pixel,
        single: light.single | importance.single,
        resume: if path.side == FROM_CAMERA { Stage::Scatter } else { Stage::Connect } as u32,
        ..Default::default()
    };
    length > 0.0 && path.link.value.max_element() > 0.0
}

/// Next-event estimation.
fn to_lamp(context: &Context, path: &mut Path) -> Stage {
    let (setup, vertex) = (context.setup, &path.vertex);
    let random = draw(setup, path, STREAM_LAMP);
    let lamp = Lamp::choose(context, random.w);
    let ray = lamp.illuminate(context, path, vertex.position, random.truncate());
    let towards = -ray.wave.direction;
    if ray.wave.stokes[0] == Vec4::ZERO {
        return Stage::Scatter;
    }
    let response = vertex.bsdf.evaluate(-vertex.wave.direction, towards, path.wavelengths, FROM_CAMERA);
    if response.density <= 0.0 {
        return Stage::Scatter;
    }
    let density =
        ray.densities.x * if lamp.is_parallel() { 1.0 } else { ray.length * ray.length / ray.cosine };
    let mut others = if lamp.is_visible() { response.density / density } else { 0.0 };
    if setup.integrator == INTEGRATOR_BIDIRECTIONAL {
        let emitted = ray.densities.y * vertex.bsdf.plane.dot(towards).abs() / (density * ray.cosine);
        others += emitted * (vertex.mis.x + vertex.mis.y * response.reverse);
    }
    let end = leave(setup, vertex.position, vertex.bsdf.plane, towards);
    let importance = vertex.wave.scattered(&response);
    if !link(path, &ray.wave, &importance, 1.0 / (1.0 + others), [ray.origin, end], path.pixel) {
        return Stage::Scatter;
    }
    path.leg = Leg { direction: path.link.direction, end: path.link.length, ..lamp.leg(setup, &ray) };
    path.region.open = 0;
    Stage::Shadow
}

/// The camera's side of a connection.
struct Receiver {
    importance: Wave,
    /// Where the shadow ray ends.
    end: Vec3,
    /// `NONE` if it receives nothing.
    pixel: u32,
    /// Per steradian, of drawing the connection's direction from this side.
    density: f32,
    /// The strategies that take more vertices from the lamp, for each unit of their density per steradian.
    others: f32,
}

/// What a vertex, or else the camera itself, makes of light from `origin`.
fn receive(setup: &Setup, path: &Path, partner: Option<&Vertex>, origin: Vec3) -> Receiver {
    let Some(vertex) = partner else {
        let towards = (origin - setup.position).normalize_or_zero();
        let (ahead, density) = (towards.dot(setup.forward()), setup.camera_density(towards));
        let pixel = if ahead > 0.0 { setup.pixel_at(towards / ahead) } else { NONE };
        let importance = setup.importance(towards).scaled(Vec4::splat(density));
        return Receiver { importance, end: setup.position, pixel, density, others: 0.0 };
    };
    let towards = (origin - vertex.position).normalize_or_zero();
    let response = vertex.bsdf.evaluate(-vertex.wave.direction, towards, path.wavelengths, FROM_CAMERA);
    Receiver {
        importance: vertex.wave.scattered(&response),
        end: leave(setup, vertex.position, vertex.bsdf.plane, towards),
        pixel: if response.density > 0.0 { path.pixel } else { NONE },
        density: response.density,
        others: vertex.bsdf.plane.dot(towards).abs() * (vertex.mis.x + vertex.mis.y * response.reverse),
    }
}

fn from_vertex(setup: &Setup, path: &mut Path, partner: Option<&Vertex>) -> bool {
    let vertex = &path.vertex;
    let receiver = receive(setup, path, partner, vertex.position);
    if receiver.pixel == NONE {
        return false;
    }
    let (towards, squared) =
        (-receiver.importance.direction, vertex.position.distance_squared(receiver.end).max(1e-24));
    let response = vertex.bsdf.evaluate(-vertex.wave.direction, towards, path.wavelengths, FROM_LAMP);
    if response.density <= 0.0 {
        return false;
    }
    let mut others = 0.0;
    if setup.integrator == INTEGRATOR_BIDIRECTIONAL {
        let from_camera =
            vertex.bsdf.plane.dot(towards).abs() * (vertex.mis.x + vertex.mis.y * response.reverse);
        others = receiver.density * from_camera + response.density * receiver.others;
    }
    let origin = leave(setup, vertex.position, vertex.bsdf.plane, towards);
    let light = vertex.wave.scattered(&response);
    link(path, &light, &receiver.importance, 1.0 / (squared + others), [origin, receiver.end], receiver.pixel)
}

/// A connection for light that the region turns. `interfere` supplies its strength.
fn from_region(setup: &Setup, path: &mut Path, partner: Option<&Vertex>, edges: &[Vec4]) -> bool {
    let exit = path.leg.draw_exit(setup, &path.region, edges, draw(setup, path, search_stream(path, 3)).x);
    let (origin, tilt) = path.leg.ray_through(&path.region, exit.start);
    let receiver = receive(setup, path, partner, origin);
    let towards = -receiver.importance.direction;
    let local = frame(path.leg.direction).transpose() * towards;
    if receiver.pixel == NONE || local.z <= 0.0 {
        return false;
    }
    let (region, distance) = (&mut path.region, origin.distance(receiver.end));
    let size = region.size(path.wavelengths.x / path.index);
    (region.probe_exit, region.probe_turn) = (exit.point, size * (local.xy() - tilt));
    (region.probe_distance, region.task) = (distance / path.index, WEIGH_DETOUR);
    let spread = size / (2.0 * region.curvature(region.probe_distance, path.wavelengths.x));
    let share = local.z * (spread / distance).powi(2) / region.power;
    let light = path.wave.through(&Mueller::neutral(Vec4::ONE), path.wave.axis, towards);
    link(path, &light, &receiver.importance, share, [origin, receiver.end], receiver.pixel)
}
