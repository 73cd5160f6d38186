// What the sensor's antenna takes of a wave that crosses it.

import host::coverage::Path;
import host::physics::Field;
import host::radio::SENSOR_POINTS;
import host::tables::aims;
import package::common::geometry::segment::segment_at;
import package::common::gpu::queue::{batch, opaque};
import package::common::math::vector::{sideways, squared};
import package::common::physics::field::{field_along, field_power};
import package::radio::antenna::{antenna_field, antenna_gain_towards};
import package::radio::coverage::state::{segment_place, segments};
import package::radio::params::{batches, params};
import package::radio::receiver::receivers;

// The power that it takes from `field` at the path's crossing, on the scale of an isotropic antenna's.
fn received_power(path: Path, field: Field) -> f32 {
    let segment = segments[segment_place(path.depth)];
    let aim = aims(select(0u, path.cell - batches[batch].sensor.first_cell, params.sensor.kind == SENSOR_POINTS));
    let offset = aim.xyz - aim.w * segment_at(segment, path.crossing);
    let forward = normalize(select(vec3f(1.0, 0.0, 0.0), offset, squared(offset) > 0.0));
    let left = sideways(forward);
    let frame = mat3x3f(forward, left, cross(forward, left));
    let back = -segment.direction * frame;
    // By reciprocity, the field is projected on the one that the antenna would send back.
    let sent = antenna_field(back);
    let real = field_along(field, frame * sent.re);
    let imaginary = field_along(field, frame * sent.im);
    let matched = vec2f(real.x - imaginary.y, real.y + imaginary.x);
    return antenna_gain_towards(back) * select(dot(matched, matched), field_power(field), receivers[opaque(0u)].dual == 1u);
}
