// Where a ray crosses the sensor.

import host::coverage::Path;
import host::geometry::{Node, Segment};
import host::kernel::ONE_PLANE;
import host::math::NONE;
import host::radio::{SENSOR_FLOORS, SENSOR_TERRAIN, SensorNode};
import host::tables::{planes, sensor_tree};
import package::common::geometry::ray::{Hit, ray_enters, ray_new, slack};
import package::common::geometry::segment::segment_at;
import package::common::gpu::budget::steps;
import package::common::gpu::queue::batch;
import package::common::math::random::hash;
import package::common::math::vector::squared;
import package::radio::params::{batches, params};

// With a depth of 0, there is none.
struct Crossing {
    depth: f32,
    cell: u32,
    facing: f32,
}

fn sensor_crossing(path: Path, segment: Segment, hit: Hit) -> Crossing {
    let kind = params.sensor.kind;
    let ray = ray_new(segment.origin, segment.direction);
    var chosen = Crossing();
    var count = 0.0;
    var lowest = 0xffffffffu;
    if ONE_PLANE {
        return on_floor(segment, hit, 0u, 0.0);
    }
    // One flat loop, which visits a patch of terrain once for each of its halves.
    var half = 0u;
    for (var index = 0u; index < sensor_tree(0u).skip;) {
        let mark = sensor_tree(index);
        let enters = ray_enters(ray, Node(mark.center, mark.skip, mark.half, mark.item), 0.0, 0.0, hit.distance);
        if enters & (mark.item != NONE) {
            var crossing: Crossing;
            var part = mark.item;
            if kind == SENSOR_FLOORS {
                crossing = on_floor(segment, hit, mark.item, mark.shape.x);
            } else if kind == SENSOR_TERRAIN {
                crossing = on_terrain(segment, hit, mark, half);
                part = 2u * part + half;
                half ^= 1u;
            } else {
                crossing = on_receiver(segment, hit, mark);
            }
            let lot = hash(vec4u(path.key.yx, path.depth, part)).x;
            count += f32(crossing.depth > 0.0);
            if (crossing.depth > 0.0) & (lot <= lowest) {
                chosen = crossing;
                lowest = lot;
            }
        }
        index = select(mark.skip, index + 1u - half, enters);
        steps++;
    }
    chosen.facing /= max(count, 1.0);
    return chosen;
}

// The film's cell at `point` on a floor, or `NONE` off the map.
fn cell_at(point: vec3f, floor_index: u32) -> u32 {
    let sensor = params.sensor;
    let offset = point - sensor.center;
    let place = 0.5 + 0.5 * vec2f(dot(offset, sensor.right), dot(offset, sensor.up)) / sensor.half_size;
    let counts = vec2u(sensor.columns, sensor.rows);
    let cell = min(vec2u(saturate(place) * vec2f(counts)), counts - 1u);
    let inside = all((place >= vec2f(0.0)) & (place < vec2f(1.0)));
    return select(NONE, batches[batch].sensor.first_cell + (floor_index * sensor.rows + cell.y) * sensor.columns + cell.x, inside);
}

// The crossing at `depth` on a floor, if that is on the map.
fn crossing_at(segment: Segment, depth: f32, floor_index: u32, slope: f32) -> Crossing {
    let cell = cell_at(segment_at(segment, depth), floor_index);
    if (depth <= 0.0) | (cell == NONE) {
        return Crossing();
    }
    return Crossing(depth, cell, abs(slope));
}

fn on_floor(segment: Segment, hit: Hit, floor_index: u32, rise: f32) -> Crossing {
    let normal = cross(params.sensor.right, params.sensor.up);
    let slope = dot(normal, segment.direction);
    if abs(slope) < 1e-20 {
        return Crossing();
    }
    let depth = (dot(normal, params.sensor.center - segment.origin) + rise) / slope;
    // A sensor that lies on a surface counts what arrives there, whichever way rounding falls.
    let lies_on_hit = hit.triangle != NONE
        && abs((depth - hit.distance) * slope) < slack(segment.origin) + slack(segment_at(segment, hit.distance))
        && abs(dot(planes(hit.triangle).surface.xyz, normal)) > 0.9999;
    return crossing_at(segment, select(0.0, depth, (depth < hit.distance) | lies_on_hit), floor_index, slope);
}

fn on_terrain(segment: Segment, hit: Hit, mark: SensorNode, half: u32) -> Crossing {
    let sensor = params.sensor;
    let size = 2.0 * sensor.half_size / vec2f(sensor.patches);
    let corner = vec2f(vec2u(mark.item % sensor.patches.x, mark.item / sensor.patches.x));
    let start = ((segment.origin - sensor.center).xy + sensor.half_size) / size - corner;
    let stride = segment.direction.xy / size;
    let gradient = select(mark.shape.wz - mark.shape.zx, mark.shape.yw - mark.shape.xy, half == 0u);
    let slope = segment.direction.z - dot(gradient, stride);
    if abs(slope) < 1e-20 {
        return Crossing();
    }
    let depth = (mark.shape.x + dot(gradient, start) - segment.origin.z) / slope;
    let place = start + depth * stride;
    let inside = all(place >= vec2f(0.0)) & all(place < vec2f(1.0)) & ((place.x >= place.y) == (half == 0u));
    return crossing_at(segment, select(0.0, depth, inside & (depth < hit.distance)), 0u, slope);
}

fn on_receiver(segment: Segment, hit: Hit, mark: SensorNode) -> Crossing {
    let offset = mark.shape.xyz - segment.origin;
    let depth = dot(offset, segment.direction);
    let inside = squared(offset - depth * segment.direction) < mark.shape.w * mark.shape.w;
    let share = 2.0 * mark.shape.w / params.sensor.filter_width;
    return Crossing(select(0.0, depth, inside & (depth < hit.distance)), batches[batch].sensor.first_cell + mark.item, share * share);
}
