// Collects the next batch of edges in a scan's cone, nearest first.
//
// A crowded cone takes as many batches as it needs, so no edge is left out.

import host::coverage::{BATCH, Member};
import host::geometry::Wedge;
import host::kernel::{GROUP_SIZE, STAGE_CONE, STAGE_INTERFERE, STAGE_PROPAGATE};
import host::math::NONE;
import host::tables::wedges;
import package::common::geometry::cone::{cone_depth, cone_meets_line};
import package::common::geometry::traversal::{
    CANDIDATE_STEPS, traversal_new, traversal_next, traversal_pause, traversal_unfinished,
};
import package::common::geometry::wedge::flush;
import package::common::gpu::budget::{afresh, budget, steps};
import package::common::math::vector::squared;
import package::radio::coverage::region::{filter_width, nearby, walk_scan};
import package::radio::coverage::route::route_detour;
import package::radio::coverage::state::{finish_path, here, here_afresh, slots, take_path};
import package::radio::coverage::term::{edge_way, way_passage};

fn precedes(a: Member, b: Member) -> bool {
    return (a.depth < b.depth) | ((a.depth == b.depth) & (a.edge < b.edge));
}

// Edges that may be members, and then `NONE`.
struct Shortlist {
    first: vec3u,
    second: vec3u,
}

fn run() -> u32 {
    let walk = &slots[here()].walk;
    filter_width = (*walk).filter_width;
    var count = select((*walk).batch.count, 0u, slots[here()].path.node == 0u);
    var unfinished = true;
    // Nine candidates in ten fail tests that cost little. The rest are dealt with apart, all lanes at once.
    while unfinished & (steps < budget) {
        var list = shortlist(count);
        unfinished = slots[here()].path.node != 0u;
        for (; list.first.x != NONE; list = Shortlist(vec3u(list.first.yz, list.second.x), vec3u(list.second.yz, NONE))) {
            count = admit(list.first.x, count);
        }
    }
    (*walk).batch.count = count;
    (*walk).batch.next = 0u;
    if unfinished {
        return STAGE_CONE;
    }
    return select(STAGE_INTERFERE, STAGE_PROPAGATE, (count == 0u) & ((*walk).region.open == 0u));
}

// Goes on with the traversal until it has a few edges.
fn shortlist(count: u32) -> Shortlist {
    let walk = &slots[here()].walk;
    let scan = walk_scan();
    let tolerance = flush(scan.route.pivot);
    var traversal = traversal_new(scan.cone, true);
    traversal.limit = scan.limit;
    var list = Shortlist(vec3u(NONE), vec3u(NONE));
    loop {
        // Every batch searches the whole scan: a Keller point past an edge's end may lie at any depth.
        let edge = traversal_next(&traversal, scan.near - tolerance, scan.far + tolerance);
        if edge == NONE {
            break;
        }
        let way = edge_way(scan, wedges(edge), (*walk).beam.front);
        let detour = route_detour(way.route, way.offset);
        let depth = cone_depth(scan.cone, detour.point);
        // Read only now, since two more registers would be too many.
        let found = &slots[here_afresh()].walk.batch;
        let near = max(scan.near, (*found).last.depth) - tolerance;
        let far = select(scan.far, (*found).members[BATCH - 1u].depth, count == BATCH) + tolerance;
        if (edge != scan.own_edge) & way.exists & nearby(way.route, detour) & (depth >= near) & (depth <= far) {
            list = Shortlist(vec3u(edge, list.first.xy), vec3u(list.first.z, list.second.xy));
        }
        // The other half of the list has room for the candidates that are already found.
        if list.first.z != NONE {
            traversal_pause(&traversal);
        }
    }
    traversal_unfinished(traversal);
    return list;
}

// Puts the edge in its place in the batch, if it has one. Returns the batch's new size.
fn admit(edge: u32, count: u32) -> u32 {
    if !in_reach(wedges(edge)) {
        return count;
    }
    steps++;
    let batch = &slots[here()].walk.batch;
    let scan = walk_scan();
    let way = edge_way(scan, wedges(afresh(edge)), slots[here()].walk.beam.front);
    let member = Member(cone_depth(scan.cone, way.route.pivot + way.offset), edge);
    steps += CANDIDATE_STEPS;
    if !((member.depth >= scan.near) & (member.depth < scan.far) & precedes((*batch).last, member)) || !way_passage(way, edge).exists {
        return count;
    }
    var place = count;
    for (; place > 0u; place--) {
        let other = (*batch).members[place - 1u];
        if !precedes(member, other) {
            break;
        }
        if place < BATCH {
            (*batch).members[place] = other;
        }
        steps++;
    }
    if place < BATCH {
        (*batch).members[place] = member;
    }
    return min(count + 1u, BATCH);
}

// Whether the edge itself, and not just its line, enters the scan's cone.
fn in_reach(wedge: Wedge) -> bool {
    let scan = walk_scan();
    let tolerance = flush(scan.route.pivot);
    let widest = max(scan.limit.x, scan.limit.y - scan.limit.z * scan.near);
    let across = cross(scan.cone.direction, wedge.direction);
    let apart = dot(wedge.anchor - scan.cone.origin, across);
    return (apart * apart <= widest * widest * squared(across))
        & cone_meets_line(scan.cone, wedge.anchor, wedge.direction, wedge.span, scan.near - tolerance, scan.far + tolerance);
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if take_path(id.x) {
        finish_path(run());
    }
}
