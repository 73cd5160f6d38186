// Sets the edge by which the wave leaves each of a path's edges, and has its runs over bodies tested.

import host::geometry::DIFFRACTED;
import host::kernel::{GROUP_SIZE, STAGE_LAND, STAGE_MEND, STAGE_SOLVE, STAGE_SOURCE};
import host::paths::Sightline;
import package::common::gpu::budget::{afresh, budget, steps};
import package::common::gpu::queue::{finish, slot, take};
import package::radio::field::passage::run_apex;
import package::radio::paths::state::{ask_shadows, sequences, slots, vertices};
import package::radio::paths::vertex::{edge_clear_point, kind_at, passage_at};

fn run() -> u32 {
    let trial = &slots[slot].trial;
    let first = (*trial).request.first;
    let last = first + (*trial).request.count;
    // A run that is blocked counts only if no later edge sends the path back to be solved again.
    (*trial).is_barred |= (*trial).has_asked & slots[slot].is_blocked;
    (*trial).has_asked = 0u;
    for (var place = first + (*trial).index; place < last; place++) {
        if kind_at(place) != DIFFRACTED {
            continue;
        }
        if steps >= budget {
            (*trial).index = place - first;
            return STAGE_MEND;
        }
        let passage = passage_at(first, place, last);
        if !passage.exists {
            return STAGE_SOURCE;
        }
        (*trial).has_changed |= u32(sequences[place].last != passage.last);
        sequences[place].last = passage.last;
        if (((*trial).has_changed | (*trial).is_barred) == 0u) & (passage.last != sequences[place].first) {
            let vertex = vertices[afresh(place)];
            let entry = edge_clear_point(vertex, false);
            let exit = edge_clear_point(vertex, true);
            let apex = run_apex(entry, exit, passage);
            slots[slot].sightlines[0] = Sightline(entry, apex);
            slots[slot].sightlines[1] = Sightline(exit, apex);
            (*trial).index = place + 1u - first;
            (*trial).has_asked = 1u;
            return ask_shadows(2u, STAGE_MEND);
        }
    }
    (*trial).index = 0u;
    if (*trial).has_changed == 0u {
        return select(STAGE_SOURCE, STAGE_LAND, (*trial).is_barred == 0u);
    }
    // A wrong guess of where a wave leaves a body is mended once.
    (*trial).has_changed = 0u;
    (*trial).is_barred = 0u;
    (*trial).mendings++;
    return select(STAGE_SOURCE, STAGE_SOLVE, (*trial).mendings == 1u);
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if take(id.x) {
        finish(run());
    }
}
