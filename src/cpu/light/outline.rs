//! Turns a region's edges into the outline of what is open, and decides how to sample it.

use std::f32::consts::{PI, TAU};

use glam::{UVec2, Vec2, Vec4, Vec4Swizzles};

use super::Context;
use super::lib::fraunhofer::measure;
use super::lib::sampling::frame;
use super::lib::window::join;
use crate::cpu::lib::ray::Ray;
use crate::film::Film;
use crate::layout::light::*;
use crate::layout::{FAULT_CROWDED, NONE};

/// The chords that stand for the whole rim of a narrow beam.
const RIM_CHORDS: f32 = 32.0;

/// Edge terms that the rejection sampler may evaluate for one direction.
const TRIAL_BUDGET: u32 = 512;

/// A point outside every window.
const OUTSIDE: Vec2 = Vec2::new(1.7, 0.9137);

pub(super) fn run(context: &Context, path: &mut Path, edges: &mut [Vec4], film: &Film) -> Stage {
    // Edges of one flat facet cannot hide each other.
    if path.region.facets == UVec2::splat(NONE) {
        path.region.first = path.region.count;
        for index in 0..path.region.first {
            add_visible(context, path, edges, edges[index as usize]);
        }
    }
    let region = &mut path.region;
    if region.tapered == 0 && (region.first + 1..=EDGE_LIMIT).contains(&region.count) {
        add_rim(region, edges);
    }
    if region.count > EDGE_LIMIT {
        film.raise(FAULT_CROWDED);
        return Stage::Seek;
    }
    if region.count == region.first || !plan(context, path, edges) {
        return Stage::Seek;
    }
    (path.partner, path.detour) = (0, 1);
    if path.side == FROM_LAMP { Stage::Connect } else { Stage::Diffract }
}

/// A count beyond the limit tells that the list has overflowed.
fn add(region: &mut Region, edges: &mut [Vec4], start: Vec2, end: Vec2) {
    if region.count < EDGE_LIMIT {
        edges[region.count as usize] = join(start, end);
    }
    region.count += 1;
}

/// Cuts an edge wherever another crosses it, and keeps the pieces that a ray can pass beside.
fn add_visible(context: &Context, path: &mut Path, edges: &mut [Vec4], edge: Vec4) {
    let (leg, region) = (&path.leg, &mut path.region);
    let ((direction, length), margin) = (measure(edge), leg.margin(context.setup, region));
    let (mut start, mut run) = (0.0, 0.0);
    while start < length {
        let mut end = length;
        for other in &edges[..region.first as usize] {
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
            add(region, edges, edge.xy() + run * direction, edge.xy() + stop * direction);
        }
        if hidden {
            run = end;
        }
        start = end;
    }
}

/// Twice the area that an outline encloses: negative for an obstacle.
fn shoelace(region: &Region, edges: &[Vec4]) -> f32 {
    region
        .outline(edges)
        .iter()
        .map(|edge| (edge.xy() - region.passage).perp_dot(edge.zw() - edge.xy()))
        .sum()
}

/// Closes the outline along the open parts of a narrow beam's own rim, which diffracts as an edge does.
fn add_rim(region: &mut Region, edges: &mut [Vec4]) {
    let on_rim = |point: Vec2| point.length_squared() > 0.9999;
    let (first, count) = (region.first as usize, region.count as usize);
    if region.clipped == 0 && shoelace(region, edges) < 0.0 {
        add_arc(region, edges, Vec2::X, TAU);
    }
    for index in first..count {
        let from = edges[index].zw();
        if on_rim(from) {
            let starts = edges[first..count].iter().map(|edge| edge.xy()).filter(|&start| on_rim(start));
            let sweep = starts
                .map(|start| from.perp_dot(start).atan2(from.dot(start)).rem_euclid(TAU))
                .fold(TAU, f32::min);
            add_arc(region, edges, from, sweep);
        }
    }
    region.clipped = 0;
}

/// The chords touch the circle from outside, so that they hold every ray of the beam.
fn add_arc(region: &mut Region, edges: &mut [Vec4], from: Vec2, sweep: f32) {
    let steps = (sweep * RIM_CHORDS / TAU).ceil().max(1.0);
    let mut last = from;
    for step in 0..=steps as u32 {
        let turn = (step as f32 + 0.5).min(steps);
        let reach = if turn < steps { 1.0 / (0.5 * sweep / steps).cos() } else { 1.0 };
        let next = reach * from.rotate(Vec2::from_angle(sweep * turn / steps));
        add(region, edges, last, next);
        last = next;
    }
}

/// Measures the outline. Returns false if it is unsound, or if no one could see what it does to the light.
fn plan(context: &Context, path: &mut Path, edges: &[Vec4]) -> bool {
    let (setup, leg, region) = (context.setup, &path.leg, &mut path.region);
    let (mut net, mut low, mut high) = (Vec2::ZERO, Vec2::ONE, Vec2::NEG_ONE);
    // Sums over the triangles between the window's centre and each edge.
    let (mut angle, mut area, mut power) = (0.0, 0.0, 0.0);
    for &edge in region.outline(edges) {
        let (start, end) = (edge.xy(), edge.zw());
        region.perimeter += measure(edge).1;
        net += end - start;
        (low, high) = (low.min(start).min(end), high.max(start).max(end));
        let twice = start.perp_dot(end - start);
        angle += twice.atan2(start.dot(end));
        area += 0.5 * twice;
        // The mean of w² out to r, which three Gauss points integrate exactly along the edge.
        let within = |share: f32| {
            let r2 = start.lerp(end, share).length_squared();
            3.0 - 3.0 * r2 + r2 * r2
        };
        power += twice * (5.0 * (within(0.112_701_67) + within(0.887_298_35)) + 8.0 * within(0.5)) / 36.0;
    }
    let closed = region.clipped == 0 && net.length() < 1e-3 * region.perimeter;
    (region.anchor, region.anchor_open) = (region.passage, 1.0);
    // What the open parts of the window's rim add to both sums.
    let mut rim = PI * region.openness(edges, Vec2::ZERO) - 0.5 * angle;
    if closed {
        area = 0.5 * shoelace(region, edges);
        (region.anchor, region.anchor_open) = (OUTSIDE, f32::from(area < 0.0));
        rim = PI * region.anchor_open;
    }
    let extent = high.distance(low);
    let hole = closed && rim == 0.0;
    region.area = area + rim;
    region.power = if region.tapered == 0 || (hole && extent < 0.05) {
        region.area * region.taper(0.5 * (low + high)).powi(2)
    } else {
        power + rim
    };
    let sound = if region.tapered == 0 { hole } else { (-0.01..PI + 0.01).contains(&rim) };
    if !sound || region.area.min(region.power) <= 0.0 || region.openness(edges, region.passage) != 1.0 {
        return false;
    }

    // Past a mirror or glass, the light may go on as far as the scene does.
    let (shading, finishes) = (&context.light.shading, &context.light.finishes);
    let lands = path.side == FROM_CAMERA
        || leg.sensed == 1
        || (path.hit != NONE && finishes[shading[path.hit as usize].finish as usize].kind <= FINISH_PLASTIC);
    let mut distance = leg.end - region.far + if lands { 0.0 } else { setup.radius };
    let to_plane = setup.plane_depth(leg.origin, leg.direction) - region.far;
    if to_plane > 0.0 {
        distance = distance.min(to_plane);
    }
    let (size, scale) =
        (region.size(path.wavelengths.x), region.curvature(distance, path.wavelengths.x).sqrt());
    // Edges that face each other across a gap or an obstacle spread light by its width.
    let narrowest = if hole { region.area } else { region.area.min(PI - region.area).max(1e-9) };
    region.far_lobe = ((region.perimeter - net.length()) / (2.0 * narrowest)).min(0.25 * size);
    region.extent = if hole { extent } else { 1e9 };
    (region.lobe, region.straight) = region.suited(scale).into();
    let spread = region.lobe / size;
    // A wide source washes the pattern out, and a pixel cannot show one that is much finer than itself.
    let pixel = setup.footprint * setup.position.distance(leg.origin + leg.end * leg.direction);
    if 16.0 * spread * region.source < leg.size || (lands && 4.0 * spread * distance < pixel) {
        return false;
    }
    let trials = TRIAL_BUDGET / (region.count - region.first);
    if region.is_far(scale) && 2.0 * trials as f32 >= region.envelope().element_sum() {
        region.trials = trials;
    }
    true
}
