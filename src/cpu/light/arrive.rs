//! Ends a segment: counts what the camera sees there, and makes the vertex.

use glam::Vec4;

use super::Context;
use super::lib::lamp::Emission;
use super::lib::sampling::{STREAM_FINISH, draw};
use super::lib::surface::{Point, bsdf_at};
use crate::layout::NONE;
use crate::layout::light::*;

pub(super) fn run(context: &Context, path: &mut Path, vertices: &mut [Vertex]) -> Stage {
    let (setup, light, direction) = (context.setup, context.light, path.wave.direction);
    if path.hit == NONE {
        if path.side == FROM_CAMERA {
            for lamp in &light.lamps[..setup.distant as usize] {
                see(setup, path, &lamp.beyond(context, path, direction));
            }
        }
        return path.retire(setup);
    }
    let point = Point::near(context, path.hit, path.origin + path.distance * direction);
    if path.parallel == 0 {
        path.mis.x *= path.distance * path.distance;
    }
    path.mis /= point.plane.dot(direction).abs().max(1e-6);
    path.parallel = 0;
    let lamp = light.shading[path.hit as usize].lamp;
    if path.side == FROM_CAMERA && lamp != NONE {
        see(setup, path, &light.lamps[lamp as usize].surface(context, path, &point, -direction));
    }
    if path.depth >= setup.max_depth {
        return path.retire(setup);
    }

    let bsdf = bsdf_at(context, path, &point, draw(setup, path, STREAM_FINISH));
    if bsdf.kind == FINISH_DIFFUSE && bsdf.colour == Vec4::ZERO {
        return path.retire(setup);
    }
    path.vertex = Vertex {
        wave: path.wave,
        bsdf,
        position: point.position,
        depth: path.depth,
        mis: path.mis,
        mirrored: path.mirrored,
        _pad: 0,
    };
    (path.partner, path.detour) = (0, 0);
    if !bsdf.connects() {
        return Stage::Scatter;
    }
    if path.side == FROM_LAMP {
        if setup.integrator == INTEGRATOR_CAMERA {
            return Stage::Scatter;
        }
        return if path.region.open == 1 { path.weigh(WEIGH_VERTEX, path.distance) } else { Stage::Connect };
    }
    if setup.integrator == INTEGRATOR_LIGHT {
        return Stage::Scatter;
    }
    if setup.vertices > 0 {
        vertices[path.kept as usize] = path.vertex;
        path.kept += 1;
    }
    Stage::Connect
}

/// Counts light that the camera's subpath has run into.
fn see(setup: &Setup, path: &mut Path, emission: &Emission) {
    let mut others = 0.0;
    if path.mirrored == 0 {
        let from_lamps = if setup.integrator == INTEGRATOR_BIDIRECTIONAL {
            emission.densities.y * path.mis.y
        } else {
            0.0
        };
        others = emission.densities.x * path.mis.x + from_lamps;
    }
    path.gathered += emission.wave.measured(&path.wave) / (1.0 + others);
}
