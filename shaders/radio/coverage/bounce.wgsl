// What `interact` does at a surface: it mirrors, scatters, transmits or absorbs the path.

import host::coverage::{Path, ROULETTE_POWER};
import host::geometry::{EMITTED, REFLECTED, Segment, TRANSMITTED};
import host::kernel::TRANSMISSION;
import host::math::NONE;
import host::physics::Field;
import package::common::geometry::ray::{segment_clearance, segment_last_free_depth};
import package::common::geometry::segment::segment_at;
import package::common::math::elementary::signum;
import package::common::math::vector::largest;
import package::common::physics::diffuse::{diffuse_field, lambertian};
import package::common::physics::field::field_power;
import package::common::physics::slab::{factors_apply, factors_power, material_response};
import package::radio::coverage::random::draw;
import package::radio::field::surface::materials;
import package::radio::params::params;

struct Bounce {
    next: Segment,
    field: Field,
    throughput: f32,
    // Of the choices that were made.
    chance: f32,
    survives: bool,
}

// `segment` ends on the surface, and `chances` are from `prospects`.
fn bounce(path: Path, segment: Segment, normal: vec3f, chances: vec3f) -> Bounce {
    let draws = draw(path, 1u);
    let arriving = segment.direction;
    let slope = dot(normal, arriving);
    let material = materials[path.material];
    let response = material_response(material, -slope);
    let reflected = factors_power(response.reflection) * (1.0 + material.scattering);
    let transmitted = factors_power(response.transmission) * f32(TRANSMISSION);

    // By amplitude, not power: the weaker way may be the only one into a room.
    let reflecting = select(1.0, sqrt(reflected) / (sqrt(reflected) + sqrt(transmitted)), transmitted > 0.0);
    let reflects = draws.y < reflecting;
    var chance = select(1.0 - reflecting, reflecting, reflects);
    let beyond = segment_at(segment, segment.length) + segment_clearance(segment, segment.length) * signum(slope) * normal;
    var next = Segment(beyond, 0.0, arriving, 4u * path.hit + TRANSMITTED);
    var factors = response.transmission;
    if reflects {
        let origin = segment_at(segment, segment_last_free_depth(segment, segment.length, normal));
        next = Segment(origin, 0.0, normalize(reflect(arriving, normal)), 4u * path.hit + REFLECTED);
        factors = response.reflection;
    }
    var field = factors_apply(factors, path.field, normal, arriving, next.direction);
    if reflects {
        // The mirror and the scattered part are chosen by their amplitudes too.
        let amplitude = sqrt(material.scattering);
        let scatters = draws.w * (1.0 + amplitude) < amplitude;
        chance *= select(1.0, amplitude, scatters) / (1.0 + amplitude);
        if scatters {
            next = Segment(next.origin, 0.0, lambertian(draw(path, NONE).xy, -signum(slope) * normal), 4u * path.hit + EMITTED);
            field = diffuse_field(material, path.field, field, arriving, next.direction);
        }
    }

    let throughput = path.throughput * select(transmitted, reflected, reflects);
    let lasting = clamp(throughput / ROULETTE_POWER, 0.25, 1.0);
    let power = field_power(field) / chance;
    let facing = max(abs(dot(cross(params.sensor.right, params.sensor.up), next.direction)), 1e-6);
    let survival = lasting * min(largest(chances * vec3f(power / facing, power, 1.0)), 1.0);
    let survives = (reflected + transmitted >= 1e-30) & (draws.z < survival);
    return Bounce(next, field, throughput / lasting, chance * survival, survives);
}
