// Wavefronts: spherical from an antenna, astigmatic after an edge.

import host::physics::Front;
import package::common::math::vector::{reject, sideways};

fn front_emitted(direction: vec3f) -> Front {
    let u = sideways(direction);
    return Front(u, 0.0, cross(direction, u), 0.0);
}

fn front_advanced(front: Front, distance: f32) -> Front {
    return Front(front.u, front.radius_u + distance, front.v, front.radius_v + distance);
}

fn front_reflected(front: Front, normal: vec3f) -> Front {
    return Front(reflect(front.u, normal), front.radius_u, reflect(front.v, normal), front.radius_v);
}

fn front_edge_shares(front: Front, edge: vec3f) -> vec2f {
    let across = vec2f(dot(edge, front.u), dot(edge, front.v));
    let squares = across * across + 1e-12;
    return squares / (squares.x + squares.y);
}

// The front that leaves an edge: one caustic is the edge, the other lies ρ_e behind it,
// and farther by the length that the wave has run over a body.
fn front_diffracted(front: Front, edge: vec3f, leaving: vec3f, run_length: f32) -> Front {
    let shares = front_edge_shares(front, edge);
    let u = normalize(reject(edge, leaving));
    let radius_u = run_length + 1.0 / (shares.x / front.radius_u + shares.y / front.radius_v);
    return Front(u, radius_u, cross(leaving, u), 0.0);
}

// How far back a point source gives this edge the same distance parameter L as the front does.
fn front_source_distance(front: Front, edge: vec3f, onward: f32) -> f32 {
    let radii = vec2f(front.radius_u, front.radius_v);
    let weights = front_edge_shares(front, edge).yx / (radii + onward);
    return dot(weights, radii) / (weights.x + weights.y);
}

// The direction of the ray that runs `offset` beside the central one.
fn front_ray_at(front: Front, central: vec3f, offset: vec3f) -> vec3f {
    return normalize(central + dot(offset, front.u) / front.radius_u * front.u
        + dot(offset, front.v) / front.radius_v * front.v);
}

// The direction at the antenna of a ray that, after only mirrors, runs along `ray`.
fn front_unfolded(front: Front, central: vec3f, launch: vec3f, ray: vec3f) -> vec3f {
    let first = front_emitted(launch);
    return dot(ray, front.u) * first.u + dot(ray, front.v) * first.v + dot(ray, central) * launch;
}
