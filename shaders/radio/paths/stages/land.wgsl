// Finds the triangle of its facet that each reflection lies on, and moves the point onto that.

import host::geometry::REFLECTED;
import host::kernel::{GROUP_SIZE, STAGE_CROSS, STAGE_LAND, STAGE_SOURCE};
import host::math::NONE;
import host::tables::{faces, mirrors};
import package::common::geometry::ray::{height, slack};
import package::common::geometry::segment::segment_at;
import package::common::gpu::queue::{finish, slot, take};
import package::common::math::elementary::signum;
import package::radio::paths::state::{ask_first_hit, slots, vertices};
import package::radio::paths::vertex::{kind_at, vertex_item};

fn run() -> u32 {
    let trial = &slots[slot].trial;
    let first = (*trial).request.first;
    let last = first + (*trial).request.count;
    var place = first + (*trial).index;
    if (*trial).has_asked == 1u {
        let leg = slots[slot].leg;
        if leg.start == NONE || faces(leg.start).facet != vertex_item(vertices[place]) {
            return STAGE_SOURCE;
        }
        vertices[place].point = segment_at(leg, leg.length);
        vertices[place].exit = segment_at(leg, leg.length);
        vertices[place].start = 4u * leg.start + REFLECTED;
        place++;
    }
    while (place < last) & (kind_at(place) != REFLECTED) {
        place++;
    }
    (*trial).index = select(0u, place - first, place < last);
    (*trial).has_asked = u32(place < last);
    if place == last {
        return STAGE_CROSS;
    }
    let vertex = vertices[place];
    let mirror = mirrors(vertex_item(vertex));
    let inward = mirror.plane.xyz * signum(dot(mirror.plane.xyz, vertex.arriving));
    let gap = 2.0 * mirror.thickness + 4.0 * slack(vertex.point) + 1e-6;
    let point = vertex.point - height(mirror.plane, vertex.point) * mirror.plane.xyz;
    return ask_first_hit(point - gap * inward, inward, 2.0 * gap, STAGE_LAND);
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if take(id.x) {
        finish(run());
    }
}
