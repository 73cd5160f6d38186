// Measures a region's outline, and decides whether and how it diffracts.

import host::light::{
    ENCLOSED, FRAUNHOFER_EXTENT, INFINITE, INTEGRATOR_BIDIRECTIONAL, LEG_PUPIL, METHOD_EDGES, METHOD_FAR,
    METHOD_FRAUNHOFER, METHOD_UTD, MOSTLY_STRAIGHT, OUTSIDE, OWNER_BOTH, OWNER_CAMERA, OWNER_LAMP, Region, STOPPED_DOWN,
    TRIAL_BUDGET, UTD_EXTENT,
};
import host::math::{NONE, PI};
import host::physics::{FINISH_PLASTIC, FROM_CAMERA};
import host::tables::{finishes, shading};
import package::common::gpu::queue::slot;
import package::common::math::elementary::heading;
import package::common::math::vector::perp_dot;
import package::light::diffraction::aperture::{is_far, openness, region_curvature, region_size, suited, taper};
import package::light::diffraction::fraunhofer::{far_envelope, measure};
import package::light::sensor::plane_depth;
import package::light::setup::setup;
import package::light::state::{edge_at, linked, slots};

fn is_resolved(region: Region, depth: f32) -> bool {
    return region.enclosure > ENCLOSED && 2.0 * region.area * region.radius > region.perimeter * setup.footprint * depth;
}

fn shoelace(region: Region) -> f32 {
    var sum = 0.0;
    for (var index = region.first; index < region.count; index++) {
        let edge = edge_at(index);
        sum += perp_dot(edge.xy - region.passage, edge.zw - edge.xy);
    }
    return sum;
}

// The mean of w² out to a point of an edge.
fn mean_taper(edge: vec4f, share: f32) -> f32 {
    let point = mix(edge.xy, edge.zw, share);
    let r2 = dot(point, point);
    return 3.0 - 3.0 * r2 + r2 * r2;
}

// Finds the open area, its power and its far lobe. Returns false if the outline is unsound.
fn survey() -> bool {
    let own = &slots[slot].path.tracks[linked].region;
    var region = *own;
    var net = vec2f();
    var low = vec2f(1.0);
    var high = vec2f(-1.0);
    var angle = 0.0;
    var area = 0.0;
    var power = 0.0;
    var perimeter = 0.0;
    for (var index = region.first; index < region.count; index++) {
        let edge = edge_at(index);
        perimeter += measure(edge).z;
        net += edge.zw - edge.xy;
        low = min(low, min(edge.xy, edge.zw));
        high = max(high, max(edge.xy, edge.zw));
        let twice = perp_dot(edge.xy, edge.zw - edge.xy);
        angle += heading(vec2f(dot(edge.xy, edge.zw), twice));
        area += 0.5 * twice;
        power += twice * (5.0 * (mean_taper(edge, 0.11270167) + mean_taper(edge, 0.88729835)) + 8.0 * mean_taper(edge, 0.5)) / 36.0;
    }
    let closed = region.clipped == 0u && length(net) < 1e-3 * perimeter;
    region.anchor = region.passage;
    region.anchor_open = 1.0;
    var rim = PI * openness(region, vec2f()) - 0.5 * angle;
    if closed {
        area = 0.5 * shoelace(region);
        region.anchor = OUTSIDE;
        region.anchor_open = f32(area < 0.0);
        rim = PI * region.anchor_open;
    }
    let hole = closed && rim == 0.0;
    let middle = taper(region, 0.5 * (low + high));
    own.anchor = region.anchor;
    own.anchor_open = region.anchor_open;
    own.perimeter = perimeter;
    own.extent = select(1e9, distance(low, high), hole);
    own.area = area + rim;
    own.power = select(power + rim, own.area * middle * middle, region.tapered == 0u || own.extent < 0.05);
    let narrowest = select(max(min(own.area, PI - own.area), 1e-9), own.area, hole);
    own.far_lobe = min((perimeter - length(net)) / (2.0 * narrowest), 0.25 * region_size(region, slots[slot].path.wavelengths.x));
    let sound = select(rim >= -0.01 && rim < PI + 0.01, hole, region.tapered == 0u);
    return sound && min(own.area, own.power) > 0.0 && openness(region, region.passage) == 1.0;
}

fn trials_allowed(region: Region) -> u32 {
    let trials = TRIAL_BUDGET / (region.count - region.first) / 4u * 4u;
    return select(0u, trials, 2.0 * f32(trials) >= dot(far_envelope(region), vec2f(1.0)));
}

// How far the light is likely to go beyond the end of its leg.
fn beyond_leg() -> f32 {
    let path = &slots[slot].path;
    if linked == 1u || path.tracks[0].leg.sensed == 1u {
        return 0.0;
    }
    if path.hit == NONE {
        return select(setup.radius, INFINITE, path.side == FROM_CAMERA);
    }
    let own = finishes(shading(path.hit).finish);
    return select(setup.radius, 0.0, own.kind <= FINISH_PLASTIC || own.roughness > 0.0);
}

// Returns false if the outline is unsound, or if no one could see what it does to the light.
fn plan() -> bool {
    if !survey() {
        return false;
    }
    let leg = slots[slot].path.tracks[linked].leg;
    let region = &slots[slot].path.tracks[linked].region;
    if leg.kind == LEG_PUPIL {
        region.method = METHOD_FRAUNHOFER;
        region.owner = OWNER_CAMERA;
        region.lobe = region.far_lobe;
        region.trials = trials_allowed(*region);
        return region.area < STOPPED_DOWN;
    }

    // To the leg's end, and to where the light is likely to land.
    let beyond = beyond_leg();
    var depths = leg.end - region.far + vec2f(0.0, beyond);
    let to_plane = plane_depth(leg.origin, leg.direction) - region.far;
    depths = select(depths, min(depths, vec2f(to_plane)), to_plane > 0.0);
    let scales = sqrt(vec2f(region_curvature(*region, depths.x), region_curvature(*region, depths.y)));
    let ideal = suited(*region, scales.y);
    region.lobe = ideal.x;
    region.straight = ideal.y;
    let spread = ideal.x / region_size(*region, slots[slot].path.wavelengths.x);
    let pixel = setup.footprint * distance(setup.position, leg.origin + leg.end * leg.direction);
    let is_coherent = region.near >= leg.coherence;
    let visible = 16.0 * spread * region.source >= leg.size && (beyond > 0.0 || 4.0 * spread * depths.y >= pixel);
    if !((is_coherent && visible) || (region.enclosure > ENCLOSED && ideal.y < MOSTLY_STRAIGHT)) {
        return false;
    }
    region.owner = select(OWNER_BOTH, OWNER_LAMP, is_coherent);
    region.trials = select(0u, trials_allowed(*region), is_far(*region, scales.y));
    let near_method = select(METHOD_EDGES, METHOD_UTD, setup.utd == 1u && scales.y * region.extent > UTD_EXTENT);
    let fresnel_method = select(near_method, METHOD_FAR, region.trials > 0u);
    region.method = select(fresnel_method, METHOD_FRAUNHOFER, scales.x * region.extent < FRAUNHOFER_EXTENT);
    region.straight = suited(*region, scales.y).y;
    let wide = region.method == METHOD_FRAUNHOFER && spread * depths.x > 4.0 * pixel;
    region.aimed = u32(wide && is_coherent && setup.integrator == INTEGRATOR_BIDIRECTIONAL);
    return true;
}
