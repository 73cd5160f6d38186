// What the three kinds of connection share. A `partner` of 0 is the camera, and any other one of its vertices.

import host::light::{Lamp, Leg, Vertex};
import host::math::NONE;
import host::physics::{FROM_CAMERA, Wave};
import package::common::gpu::queue::{opaque, slot};
import package::common::math::vector::{brightest, unit_or};
import package::common::physics::bsdf::{Response, bsdf_evaluate, wave_scattered};
import package::common::physics::stokes::{wave_measured, wave_response, wave_scaled, wave_state};
import package::light::lamp::{Emission, is_parallel};
import package::light::sensor::{blurred, camera_density, forward, pixel_at, sensor_importance};
import package::light::setup::setup;
import package::light::state::{slots, vertices};
import package::light::surface::leave;

// One end of a connection.
struct End {
    wave: Wave,
    // Where the shadow ray starts or ends.
    position: vec3f,
    // Per steradian, of drawing the connection's direction from this end. 0 if no light passes.
    density: f32,
    // The strategies that take more vertices from the other end, for each unit of their density.
    others: f32,
}

// The next three read a vertex in parts, each when it is needed, since all of one would fill the registers.
fn latest_end(direction: vec3f) -> End {
    let own = &slots[slot].path.vertex;
    let response = bsdf_evaluate(own.bsdf, -own.wave.direction, direction, slots[slot].path.side);
    return end_of(*own, response, direction);
}

fn kept_end(partner: u32, origin: vec3f) -> End {
    let own = &vertices[slot * setup.vertices + partner - 1u];
    let direction = unit_or(origin - own.position, vec3f());
    let response = bsdf_evaluate(own.bsdf, -own.wave.direction, direction, FROM_CAMERA);
    return end_of(*own, response, direction);
}

fn end_of(own: Vertex, response: Response, direction: vec3f) -> End {
    let others = abs(dot(own.bsdf.plane, direction)) * (own.mis.x + own.mis.y * response.reverse);
    return End(wave_scattered(own.wave, response), leave(own.position, own.bsdf.plane, direction), response.density, others);
}

// The wave that waits in memory while a BSDF is evaluated. A compiler must not see that it could keep it in registers.
fn held_wave() -> Wave {
    return slots[opaque(slot)].path.held;
}

fn density_of(lamp: Lamp, ray: Emission) -> f32 {
    return ray.densities.x * select(ray.length * ray.length / ray.cosine, 1.0, is_parallel(lamp));
}

// The next that the lamp's subpath can connect to, or `NONE`.
fn next_partner() -> u32 {
    let path = &slots[slot].path;
    let partner = path.partner;
    if partner > path.kept {
        return NONE;
    }
    path.partner++;
    if partner > 0u && path.depth + vertices[slot * setup.vertices + partner - 1u].depth + 2u > setup.max_depth {
        return NONE;
    }
    return partner;
}

// What the partner makes of light from `origin`. Sets the link's pixel.
fn receiver_of(partner: u32, origin: vec3f) -> End {
    let path = &slots[slot].path;
    if partner > 0u {
        path.link.pixel = path.pixel;
        return kept_end(partner, origin);
    }
    let direction = unit_or(origin - setup.position, vec3f());
    let offset = origin - setup.front;
    let depth = dot(offset, forward());
    let aside = (offset - depth * forward()) / max(setup.near + depth, 1e-30);
    let place = blurred(vec2f(dot(aside, setup.right), dot(aside, setup.up)));
    path.link.pixel = select(NONE, pixel_at(place.x * setup.right + place.y * setup.up), depth > 0.0 && pixel_at(aside) != NONE);
    let density = select(camera_density(direction), 0.0, path.link.pixel == NONE);
    return End(wave_scaled(sensor_importance(direction), vec4f(density)), setup.front + setup.near * aside, density, 0.0);
}

// Aims the link's track, which has no open region yet, along the link.
fn lay(leg: Leg) {
    let path = &slots[slot].path;
    path.tracks[1].leg = leg;
    path.tracks[1].leg.direction = path.link.direction;
    path.tracks[1].leg.end = path.link.length;
    path.tracks[1].region.open = 0u;
}

// Sets all of the link but its pixel, and tells whether it carries any light.
fn join(light: Wave, origin: vec3f, receiver: End, share: f32, resume_at: u32) -> bool {
    let link = &slots[slot].path.link;
    measure_link(light, receiver.wave, share);
    link.end = receiver.position;
    link.length = distance(origin, receiver.position);
    link.direction = (receiver.position - origin) / link.length;
    link.resume = resume_at;
    return receiver.density > 0.0 && link.length > 0.0 && brightest(link.value) > 0.0;
}

fn measure_link(light: Wave, importance: Wave, share: f32) {
    let link = &slots[slot].path.link;
    link.value = share * wave_measured(light, importance);
    link.single = light.single | importance.single;
    if setup.utd == 1u {
        link.state = wave_state(light);
        link.response = share * wave_response(light, importance);
    }
}
