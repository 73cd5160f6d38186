//! Ends a segment: counts what the camera sees there, and makes the vertex.

use glam::Vec4;

use crate::light::Context;
use crate::light::lamp::Emission;
use crate::light::records::*;
use crate::light::surface::{Point, bsdf_at, is_unseen, leave};
use crate::math::NONE;
use crate::physics::bsdf::FINISH_DIFFUSE;
use crate::physics::bsdf::{FROM_CAMERA, FROM_LAMP};

pub(crate) fn run(context: &Context, path: &mut Path, vertices: &mut [Vertex]) -> Stage {
    let (setup, light, direction) = (context.setup, context.world, path.wave.direction);
    // The subpath's own wave stays unweighted, as a specular bounce leaves its region open.
    path.vertex.wave = path.wave;
    if path.tracks[0].region.open == 1 {
        path.vertex.wave = path.wave.collapsed().scaled(Vec4::splat(path.gain));
    }
    let is_first = path.side == FROM_CAMERA && path.depth == 0;

    if path.hit == NONE {
        if path.side == FROM_CAMERA && !(is_first && setup.hides_lamps == 1) {
            for lamp in &light.lamps[..setup.distant as usize] {
                see(setup, path, lamp, &lamp.beyond(context, path, direction));
            }
        }
        return path.retire(setup);
    }
    let point = Point::near(context, path.hit, path.origin + path.distance * direction);
    let Shading { lamp, finish, .. } = light.shading[path.hit as usize];
    if is_first && is_unseen(light.finishes[finish as usize].flags, point.plane, direction) {
        // No link to the camera gets past the surface, so only this subpath finds what lies behind it.
        (path.origin, path.mis.x) = (leave(setup, point.position, point.plane, direction), 0.0);
        return Stage::Trace;
    }
    if path.parallel == 0 {
        let distance =
            path.distance + if is_first { setup.near / direction.dot(setup.forward()) } else { 0.0 };
        path.mis.x *= distance * distance;
    }
    path.mis /= point.plane.dot(direction).abs().max(1e-6);
    path.parallel = 0;
    if path.side == FROM_CAMERA && lamp != NONE {
        let lamp = &light.lamps[lamp as usize];
        see(setup, path, lamp, &lamp.surface(context, path, &point, -direction));
    }
    if path.depth >= setup.max_depth {
        return path.retire(setup);
    }

    path.vertex.bsdf = bsdf_at(context, path, &point);
    let vertex = &mut path.vertex;
    if vertex.bsdf.kind == FINISH_DIFFUSE && vertex.bsdf.colour == Vec4::ZERO {
        return path.retire(setup);
    }
    if path.side == FROM_CAMERA && path.lensed & path.mirrored == 1 {
        // Only lamps connect to an opening before the camera, and no vertex does.
        path.mis.x = 0.0;
    }
    (vertex.position, vertex.depth, vertex.mis, vertex.mirrored) =
        (point.position, path.depth, path.mis, path.mirrored);
    if !vertex.bsdf.connects() {
        return Stage::Scatter;
    }
    if path.side == FROM_LAMP {
        // After an aimed turn the camera has had this light, by a detour.
        path.partner = path.aimed;
        let connects = setup.camera == 1 && setup.integrator != INTEGRATOR_CAMERA;
        return if connects { Stage::Connect } else { Stage::Scatter };
    }
    // Behind an opening that turns the camera's ray, a vertex stands in for the camera.
    if setup.integrator == INTEGRATOR_LIGHT && path.lensed == 0 {
        return Stage::Scatter;
    }
    if setup.vertices > 0 {
        vertices[path.kept as usize] = *vertex;
        path.kept += 1;
    }
    Stage::Illuminate
}

/// Counts light that the camera's subpath has run into.
fn see(setup: &Setup, path: &mut Path, lamp: &Lamp, emission: &Emission) {
    // Turns that a lamp is coherent for are drawn from its side.
    if path.since_turn >= 0.0 && path.since_turn + path.distance >= lamp.coherent_from() {
        return;
    }
    let mut others = 0.0;
    if path.mirrored == 0 || path.lensed == 1 {
        let from_lamps = if setup.integrator == INTEGRATOR_BIDIRECTIONAL {
            emission.densities.y * path.mis.y
        } else {
            0.0
        };
        others = emission.densities.x * path.mis.x + from_lamps;
    }
    path.gathered += emission.wave.measured(&path.vertex.wave) / (1.0 + others);
}
