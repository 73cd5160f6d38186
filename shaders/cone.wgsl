// Collects the next batch of edges in a scan's cone, nearest first.
//
// A crowded cone takes as many batches as it needs, so no edge is left out.

fn precedes(a: Member, b: Member) -> bool {
    return (a.depth < b.depth) | ((a.depth == b.depth) & (a.edge < b.edge));
}

fn run() -> u32 {
    let batch = &slots[slot].walk.batch;
    load_scan();
    let front = slots[slot].walk.beam.front;
    let last = (*batch).last;
    let tolerance = flush(scan.route.pivot);
    var traversal = traversal_new(scan.cone, true);
    traversal.limit = scan.limit;
    var count = select((*batch).count, 0u, traversal.index == 0u);

    // The margins keep an edge at the very depth where a batch ends from rounding its way out.
    let near = max(scan.near, last.depth) - tolerance;
    let widest = max(scan.limit.x, scan.limit.y - scan.limit.z * (near + tolerance));
    loop {
        let far = select(scan.far, (*batch).members[BATCH - 1u].depth, count == BATCH) + tolerance;
        let edge = traversal_next(&traversal, near, far);
        if edge == NONE {
            break;
        }
        let wedge = wedges[edge];
        let across = cross(scan.cone.direction, wedge.direction);
        let apart = dot(wedge.anchor - scan.cone.origin, across);
        if edge == scan.own_edge || apart * apart > widest * widest * squared(across)
            || !cone_meets_line(scan.cone, wedge.anchor, wedge.direction, wedge.span, near, far) {
            continue;
        }
        let term = edge_term(edge, front);
        let member = Member(term.depth, edge);
        if term.passage.exists & (term.depth >= scan.near) & (term.depth < scan.far) & precedes(last, member) {
            var place = count;
            while place > 0u && precedes(member, (*batch).members[place - 1u]) {
                if place < BATCH {
                    (*batch).members[place] = (*batch).members[place - 1u];
                }
                place--;
                steps++;
            }
            if place < BATCH {
                (*batch).members[place] = member;
            }
            count = min(count + 1u, BATCH);
        }
    }
    (*batch).count = count;
    (*batch).next = 0u;
    if traversal_unfinished(traversal) {
        return STAGE_CONE;
    }
    return select(STAGE_INTERFERE, STAGE_CARRY, count == 0u && region.open == 0u);
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if take(id.x) {
        finish(run());
    }
}
