// One straight piece of a path.

import host::geometry::{REFLECTED, Segment, TRANSMITTED};

fn segment_kind(segment: Segment) -> u32 {
    return segment.start & 3u;
}

fn segment_item(segment: Segment) -> u32 {
    return segment.start >> 2u;
}

fn leaves_surface(segment: Segment) -> bool {
    return segment_kind(segment) == REFLECTED || segment_kind(segment) == TRANSMITTED;
}

fn segment_at(segment: Segment, depth: f32) -> vec3f {
    return segment.origin + depth * segment.direction;
}
