// Adds a batch of edges to their regions.
//
// The nearest edge that is in sight opens a region, δ = 2a deep. Fields add within a region, and
// the ρ of one region after another multiply.

import host::coverage::{BATCH, OWN_DIFFRACTED, OWN_PASSING, Scan};
import host::geometry::Wedge;
import host::kernel::{GROUP_SIZE, STAGE_CONE, STAGE_FACES, STAGE_INTERFERE, STAGE_PROPAGATE};
import host::tables::wedges;
import package::common::geometry::cone::cone_depth;
import package::common::geometry::wedge::wedge_lifted;
import package::common::gpu::budget::{afresh, budget, steps};
import package::common::math::vector::reject;
import package::common::physics::field::{field_power, field_scaled};
import package::radio::coverage::region::{
    close_region, filter_width, footprint, incident, name_facets, region_add, region_new, region_radius, taper,
    unblocked, walk_scan,
};
import package::radio::coverage::route::{route_detour, route_factor};
import package::radio::coverage::state::{finish_path, here, slots, take_path};
import package::radio::coverage::term::{EdgeTerm, edge_way, way_passage};
import package::radio::field::diffraction::diffract;
import package::radio::field::passage::passage_spreading;

// What an edge's term costs, in steps of a traversal.
const TERM_STEPS = 40u;

fn run() -> u32 {
    let walk = &slots[here()].walk;
    filter_width = (*walk).filter_width;
    let count = (*walk).batch.count;
    var next = (*walk).batch.next;
    var stage = select(STAGE_PROPAGATE, STAGE_CONE, count == BATCH);
    for (; next < count; next++) {
        let member = (*walk).batch.members[next];
        if steps >= budget {
            stage = STAGE_INTERFERE;
            break;
        }
        if (*walk).region.open == 1u && member.depth >= (*walk).region.far && !try_close() {
            stage = STAGE_FACES;
            break;
        }
        (*walk).batch.last = member;
        add_edge(member.edge);
    }
    if stage == STAGE_PROPAGATE && (*walk).region.open == 1u && !try_close() {
        stage = STAGE_FACES;
    }
    (*walk).batch.next = next;
    return stage;
}

// `diffract` needs most of the registers, so it comes when all else is done.
fn add_edge(edge: u32) {
    let walk = &slots[here()].walk;
    steps += TERM_STEPS;
    let way = edge_way(walk_scan(), wedges(edge), (*walk).beam.front);
    let passage = way_passage(way, edge);
    var detour = route_detour(way.route, way.offset);
    detour.excess += passage.extra;
    detour.leaving = passage.leaving;
    let entry = wedge_lifted(wedges(afresh(edge)), detour.point);
    let exit = wedge_lifted(wedges(passage.last), passage.exit);
    if !passage.exists || !unblocked(walk_scan(), way.route, entry, exit, detour) {
        return;
    }
    let scan = walk_scan();
    let term = EdgeTerm(way.route, detour, cone_depth(scan.cone, detour.point));
    let factor = route_factor(way.route, detour, taper(scan, term) * passage_spreading(passage));
    let arriving = incident(scan.cone.direction, detour);
    if field_power(arriving) == 0.0 {
        return;
    }
    if (*walk).region.open == 0u {
        open(scan, wedges(afresh(edge)), term);
    }
    if scan.own == OWN_DIFFRACTED {
        // The ellipse through the corners of a box holds all of it.
        let u = normalize(reject(wedges(scan.own_edge).direction, way.route.outgoing));
        let offset = detour.point - way.route.pivot;
        let across = vec2f(dot(offset, u), dot(offset, cross(way.route.outgoing, u)));
        (*walk).region.extent = max((*walk).region.extent, sqrt(2.0) * abs(across));
    }
    region_add(diffract(field_scaled(arriving, factor), passage));
    steps++;
    name_facets(edge, detour.point);
}

fn open(scan: Scan, wedge: Wedge, term: EdgeTerm) {
    let walk = &slots[here()].walk;
    if scan.own == OWN_PASSING {
        let radius = region_radius(scan.cone, term.route);
        let reach = footprint(scan.cone, radius, wedge);
        let depths = vec2f(max(term.depth - reach.x, 0.0), term.depth + max(reach.y, 2.0 * radius));
        (*walk).region = region_new((*walk).beam.field, term.route, depths, 1u);
    } else {
        (*walk).region.route = term.route;
        (*walk).region.open = 1u;
    }
}

// Closes the region, unless `faces` has more to add to it.
fn try_close() -> bool {
    let walk = &slots[here()].walk;
    let complete = ((*walk).scan.own == OWN_PASSING) & ((*walk).region.facet_count == 0u) & ((*walk).measured == 0u);
    if complete {
        close_region();
    }
    return complete;
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if take_path(id.x) {
        finish_path(run());
    }
}
