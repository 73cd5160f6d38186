// Notes the other side's antennas that are in a leg's cone.

import host::kernel::{GROUP_SIZE, STAGE_ADVANCE, STAGE_ANTENNAS};
import host::math::NONE;
import host::paths::{SIGHTED_ANTENNA, TRANSMITTING};
import host::tables::antenna_trees;
import package::common::geometry::cone::{cone_contains, cone_depth, cone_radius};
import package::common::geometry::traversal::{traversal_overlaps, traversal_within};
import package::common::gpu::budget::{budget, steps};
import package::common::gpu::queue::{finish, slot, take};
import package::radio::paths::state::{setup, slots};
import package::radio::paths::walk::{after_antennas, arrival, launches, leg_cone, note, strength_at};

fn run() -> u32 {
    let reach = slots[slot].leg.length;
    if reach == 0.0 {
        return STAGE_ADVANCE;
    }
    let launch = launches[slots[slot].number];
    let state = slots[slot].walk.state;
    let slope = select(launch.edge_spread, launch.spread, state.turn.x == 0.0);
    let cone = leg_cone(state, slope * state.since_edge, slope);
    let far = reach + cone_radius(cone, reach);
    // The receivers' tree follows the transmitters', and its links count from its own root.
    let root = select(0u, antenna_trees(0u).skip, launch.side == TRANSMITTING);
    var traversal = traversal_within(cone, false, slots[slot].node, antenna_trees(root).skip);
    while (traversal.index < traversal.end) & (steps < budget) {
        let node = antenna_trees(root + traversal.index);
        let overlaps = traversal_overlaps(traversal, node, -cone.radius, far);
        traversal.index = select(node.skip, traversal.index + 1u, overlaps);
        steps++;
        let depth = cone_depth(cone, node.center);
        if overlaps & (node.item != NONE) & cone_contains(cone, node.center) & (depth >= -cone.radius) & (depth <= far) {
            let strength = strength_at(state, max(depth, setup.wavelength));
            note(vec3f(), node.item | SIGHTED_ANTENNA, strength, arrival(state, node.center).w, 0.0);
        }
    }
    let unfinished = traversal.index < traversal.end;
    slots[slot].node = select(0u, traversal.index, unfinished);
    return select(after_antennas(slots[slot].walk.depth), STAGE_ANTENNAS, unfinished);
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if take(id.x) {
        finish(run());
    }
}
