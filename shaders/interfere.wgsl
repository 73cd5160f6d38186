// Adds a batch of edges to their regions.
//
// The nearest edge that is in sight opens a region, δ = 2a deep. Fields add within a region, and
// the ρ of one region after another multiply.

fn run() -> u32 {
    let walk = &slots[slot].walk;
    load_scan();
    let count = (*walk).batch.count;
    var next = (*walk).batch.next;
    var stage = select(STAGE_CARRY, STAGE_CONE, count == BATCH);
    for (; next < count; next++) {
        let member = (*walk).batch.members[next];
        if steps >= STEP_BUDGET {
            stage = STAGE_INTERFERE;
            break;
        }
        if region.open == 1u && member.depth >= region.far && !try_close() {
            stage = STAGE_FACES;
            break;
        }
        (*walk).batch.last = member;
        add_edge(member.edge);
    }
    if stage == STAGE_CARRY && region.open == 1u && !try_close() {
        stage = STAGE_FACES;
    }
    (*walk).batch.next = next;
    (*walk).region = region;
    return stage;
}

fn add_edge(edge: u32) {
    let wedge = wedges[edge];
    let term = edge_term(edge, slots[slot].walk.beam.front);
    let arriving = incident(term.detour);
    let entry = wedge_lifted(wedge, term.detour.point);
    let exit = wedge_lifted(wedges[term.passage.last], term.passage.exit);
    if !term.passage.exists || field_power(arriving) == 0.0 || !unblocked(term.route, entry, exit, term.detour) {
        return;
    }
    if region.open == 0u {
        open(wedge, term);
    }
    let factor = route_factor(term.route, term.detour, taper(term) * passage_spreading(term.passage));
    region_add(field_scaled(diffract(arriving, term.passage), factor));
    name_facets(wedge, term.detour.point);
    if scan.own == OWN_DIFFRACTED {
        // The ellipse through the corners of a box holds all of it.
        let u = normalize(reject(wedges[scan.own_edge].direction, term.route.outgoing));
        let offset = term.detour.point - term.route.pivot;
        let across = vec2f(dot(offset, u), dot(offset, cross(term.route.outgoing, u)));
        region.extent = max(region.extent, sqrt(2.0) * abs(across));
    }
}

fn open(wedge: Wedge, term: EdgeTerm) {
    if scan.own == OWN_PASSING {
        let radius = region_radius(scan.cone, term.route);
        let reach = footprint(scan.cone, radius, wedge);
        let depth = max(reach.y, 2.0 * radius);
        open_region(slots[slot].walk.beam.field, term.route, vec2f(max(term.depth - reach.x, 0.0), term.depth + depth));
    } else {
        region.route = term.route;
        region.open = 1u;
    }
}

// Closes the region, unless `faces` has more to add to it.
fn try_close() -> bool {
    let complete = scan.own == OWN_PASSING && region.facet_count == 0u && slots[slot].walk.measured == 0u;
    if complete {
        close_region();
    }
    return complete;
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if take(id.x) {
        finish(run());
    }
}
