// Finds the guide's entries for an edge and for a cell.

import host::coverage::{
    BOUNCES_PER_SEEK, BOUNCES_PER_WALK, ENTRY_LEAST_SEEKING, ENTRY_SEEKING, ENTRY_SIZE, ENTRY_TAG, GUIDE, GUIDE_EDGES,
    GUIDE_TILE_SIDE, LEAST_BOUNCING, Path,
};
import host::math::NONE;
import host::radio::{SENSOR_PLANE, SENSOR_TERRAIN};
import package::common::gpu::queue::batch;
import package::radio::coverage::sensor::cell_at;
import package::radio::params::{batches, params};

@group(0) @binding(GUIDE) var<storage> guide: array<f32>;

fn entry_at(index: u32) -> u32 {
    return batches[batch].guide + GUIDE_EDGES + index * ENTRY_SIZE;
}

fn launch_entry() -> u32 {
    return entry_at(params.entry_count + 1u);
}

fn edge_entry(edge: u32) -> u32 {
    let own = entry_at(edge % params.entry_count);
    let known = guide[own + ENTRY_TAG] == f32(edge / params.entry_count + 1u);
    return select(entry_at(params.entry_count), own, known);
}

// The chances that a diffracted path deserves to go on from a surface at `point`. The first is for
// unit field that crosses the map squarely beside there, the second for unit field that may light
// an edge, and the third is the least.
fn prospects(path: Path, point: vec3f) -> vec3f {
    let cell = cell_at(point, 0u);
    let mapped = (params.sensor.kind == SENSOR_PLANE) | (params.sensor.kind == SENSOR_TERRAIN);
    if !((path.diffractions > 0u) & (path.guide_entry != NONE) & mapped & (cell != NONE)) {
        return vec3f(0.0, 0.0, 1.0);
    }
    let seeking = select(0.0, guide[path.guide_entry + ENTRY_SEEKING], path.depth + 1u < params.max_depth);
    let worths = vec2f(BOUNCES_PER_WALK * cell_worth(cell), BOUNCES_PER_SEEK * seeking) * (path.weight * path.gain);
    return vec3f(min(worths, vec2f(1e30)), max(BOUNCES_PER_SEEK * guide[path.guide_entry + ENTRY_LEAST_SEEKING], LEAST_BOUNCING));
}

// The walks that unit power is worth in a cell of the film.
fn cell_worth(cell: u32) -> f32 {
    let side = u32(guide[batches[batch].guide + GUIDE_TILE_SIDE]);
    let columns = params.sensor.columns;
    let index = cell - batches[batch].sensor.first_cell;
    let tile = index / columns / side * ((columns + side - 1u) / side) + index % columns / side;
    return guide[entry_at(params.entry_count + 2u) + tile];
}
