//! Turns a region's edges into the outline of what is open.

use std::f32::consts::TAU;

use glam::{UVec2, Vec2, Vec3, Vec4, Vec4Swizzles};

use crate::film::Film;
use crate::film::records::FAULT_CROWDED;
use crate::geometry::ray::Ray;
use crate::light::Context;
use crate::light::diffraction::fraunhofer::measure;
use crate::light::diffraction::plan::plan;
use crate::light::diffraction::window::join;
use crate::light::records::*;
use crate::math::NONE;
use crate::math::vector::frame;

constants! {
    /// The chords that stand for the whole rim of a narrow beam.
    RIM_CHORDS: f32 = 32.0;
}

pub(crate) fn run(context: &Context, path: &mut Path, edges: &mut [Vec4], film: &Film) -> Stage {
    let setup = context.setup;
    let Track { leg, region } = path.track_mut();
    // Edges of one flat facet cannot hide each other.
    if region.facets == UVec2::splat(NONE) {
        region.first = region.count;
        for index in region.base..region.first {
            add_visible(context, leg, region, edges, index);
        }
    }
    if region.tapered == 0 && (region.first + 1..=setup.room).contains(&region.count) {
        add_rim(setup, region, edges);
    }
    if region.count > setup.room {
        film.raise(FAULT_CROWDED);
        return Stage::Seek;
    }
    if region.count == region.first || !plan(context, path, edges) {
        return Stage::Seek;
    }
    if path.is_measured() { Stage::Census } else { path.enter_region(setup) }
}

/// Cuts an edge wherever another crosses it, and keeps the pieces that a ray can pass beside.
fn add_visible(context: &Context, leg: &Leg, region: &mut Region, edges: &mut [Vec4], index: u32) {
    let (setup, edge) = (context.setup, edges[index as usize]);
    let ((direction, length), margin) = (measure(edge), leg.margin(setup, region));
    let note = if setup.utd == 1 { edges[(setup.room + index) as usize] } else { Vec4::ZERO };
    let (mut start, mut run) = (0.0, 0.0);
    while start < length {
        let mut end = length;
        for other in &edges[region.base as usize..region.first as usize] {
            let heights = Vec2::new(
                direction.perp_dot(other.xy() - edge.xy()),
                direction.perp_dot(other.zw() - edge.xy()),
            ) - margin;
            if heights.x * heights.y < 0.0 {
                let cut = (other.xy().lerp(other.zw(), heights.x / (heights.x - heights.y)) - edge.xy())
                    .dot(direction);
                if cut > start + 4.0 * margin && cut < length - 4.0 * margin {
                    end = end.min(cut);
                }
            }
        }
        let beside = edge.xy() + 0.5 * (start + end) * direction + margin * direction.perp();
        let (point, tilt) = leg.ray_through(region, beside);
        let (along, pad) = (frame(leg.direction) * tilt.extend(1.0), margin * region.radius);
        let depth = region.far - region.near + 2.0 * pad;
        let hidden =
            Ray::new(point + pad * along, -along.normalize()).blocked(context.world, depth * along.length());
        let stop = if hidden { start } else { end };
        if stop > run && (hidden || end == length) {
            let depths = note.x + (note.y - note.x) * Vec2::new(run, stop) / length;
            let ends = join(edge.xy() + run * direction, edge.xy() + stop * direction);
            region.add(setup, edges, ends, depths.extend(note.z));
        }
        if hidden {
            run = end;
        }
        start = end;
    }
}

/// Closes the outline along the open parts of a narrow beam's own rim, which diffracts as an edge does.
fn add_rim(setup: &Setup, region: &mut Region, edges: &mut [Vec4]) {
    let on_rim = |point: Vec2| point.length_squared() > 0.9999;
    let (first, count) = (region.first as usize, region.count as usize);
    if region.clipped == 0 && region.shoelace(edges) < 0.0 {
        add_arc(setup, region, edges, Vec2::X, TAU);
    }
    for index in first..count {
        let from = edges[index].zw();
        if on_rim(from) {
            let starts = edges[first..count].iter().map(|edge| edge.xy()).filter(|&start| on_rim(start));
            let sweep = starts
                .map(|start| from.perp_dot(start).atan2(from.dot(start)).rem_euclid(TAU))
                .fold(TAU, f32::min);
            add_arc(setup, region, edges, from, sweep);
        }
    }
    region.clipped = 0;
}

/// The chords touch the circle from outside, so that they hold every ray of the beam.
fn add_arc(setup: &Setup, region: &mut Region, edges: &mut [Vec4], from: Vec2, sweep: f32) {
    let steps = (sweep * RIM_CHORDS / TAU).ceil().max(1.0);
    let mut last = from;
    for step in 0..=steps as u32 {
        let turn = (step as f32 + 0.5).min(steps);
        let reach = if turn < steps { 1.0 / (0.5 * sweep / steps).cos() } else { 1.0 };
        let next = reach * from.rotate(Vec2::from_angle(sweep * turn / steps));
        region.add(setup, edges, join(last, next), Vec3::NEG_ONE);
        last = next;
    }
}
