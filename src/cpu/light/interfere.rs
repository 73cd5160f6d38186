//! Weights light by the field of its open region, now that the distance is known.

use glam::{Vec2, Vec4};

use super::Context;
use super::lib::stokes::collapse;
use crate::layout::light::*;

pub(super) fn run(context: &Context, path: &mut Path, edges: &[Vec4]) -> Stage {
    let region = &path.region;
    let curvature = region.curvature(region.probe_distance, path.wavelengths.x);
    let field =
        region.near_field(&context.light.tables, edges, region.probe_exit, region.probe_turn, curvature);
    let weight = field.intensity
        * if region.task == WEIGH_DETOUR {
            1.0 - field.share
        } else if region.turn == Vec2::ZERO {
            field.share / (region.straight * field.straight).max(1e-30)
        } else {
            (1.0 - field.share) / ((1.0 - region.straight) * field.turned).max(1e-30)
        };
    if region.task == WEIGH_VERTEX {
        path.vertex.wave = path.vertex.wave.collapsed().scaled(Vec4::splat(weight));
    } else if region.task == WEIGH_LEG && path.side == FROM_LAMP {
        path.wave = path.wave.collapsed().scaled(Vec4::splat(weight));
    } else {
        path.link.value *= weight * collapse(path.link.single);
        path.link.single = 1;
    }
    match region.task {
        WEIGH_LEG => Stage::Gather,
        WEIGH_LINK => path.accept(),
        WEIGH_VERTEX => Stage::Connect,
        _ => Stage::Shadow,
    }
}
