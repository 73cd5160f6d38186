// Waves that run over a thick or round body: along its faces, from edge to edge.

import host::geometry::Wedge;
import host::math::{NONE, PI, TAU};
import host::physics::SKIMMING;
import host::radio::{GREATEST_CREEP, GREATEST_TURN, MOST_FACES};
import host::tables::wedges;
import package::common::geometry::wedge::{
    Incidence, core_radius, flush, of_side, wedge_azimuth, wedge_filling, wedge_holds, wedge_incidence, wedge_nearest,
    wedge_normal, wedge_section, wedge_tangent,
};
import package::common::gpu::budget::{afresh, steps};
import package::common::math::complex::ONE;
import package::common::math::elementary::{heading, sine};
import package::common::math::vector::{largest, perp_dot, squared};
import package::common::physics::body::{
    Factor, creeping, electrical_width, factor_on, factor_times, flat_top, near_ends,
};
import package::radio::field::surface::materials;
import solver::wavenumber;

struct Passage {
    exists: bool,
    arriving: vec3f,
    leaving: vec3f,
    incidence: Incidence,
    azimuth: f32,
    angle: f32,
    dark_side: u32,
    faces: vec2u,
    last: u32,
    exit: vec3f,
    crossed: u32,
    length: f32,
    extra: f32,
    back: f32,
    onward: f32,
    factor: Factor,
}

fn passage_spreading(passage: Passage) -> f32 {
    return inverseSqrt(passage.back * passage.onward * (passage.back + passage.onward));
}

// The side that a source at `to_source` does not light, or `NONE`.
fn wedge_dark_side(wedge: Wedge, to_source: vec3f, tolerance: f32) -> u32 {
    let first = dot(to_source, wedge_normal(wedge, 0u));
    let second = dot(to_source, wedge_normal(wedge, 1u));
    return select(u32(second < first), NONE, min(first, second) >= tolerance);
}

// The azimuths at which rays may leave: the open space, and more where they can run on.
fn wedge_fan_range(wedge: Wedge, incidence: f32, dark_side: u32) -> vec2f {
    let turn = PI + min(GREATEST_TURN, GREATEST_CREEP / max(wedge.fock, 1e-6));
    let wider = vec2f(min(max(incidence - turn, wedge.angle - TAU), 0.0), max(min(incidence + turn, TAU), wedge.angle));
    return select(vec2f(0.0, wedge.angle), wider, (vec2u(dark_side) == vec2u(0u, 1u)) & (wedge.partners != vec2u(NONE)));
}

// The way from a source to a target, both given from `point` on the edge.
fn passage_over(edge: u32, point: vec3f, to_source: vec3f, to_target: vec3f, central: vec3f) -> Passage {
    var passage = endless_passage(edge, point, to_source, to_target, central);
    let own = wedges(afresh(edge));
    let share = wedge_filling(own, dot(point - own.anchor, own.direction), radiating_reach(own, passage));
    passage.factor = Factor(share * passage.factor.soft, share * passage.factor.hard);
    passage.exists &= share > 0.0;
    return passage;
}

// The same for an edge that goes on for ever.
fn endless_passage(edge: u32, point: vec3f, to_source: vec3f, to_target: vec3f, central: vec3f) -> Passage {
    let wedge = wedges(edge);
    let tolerance = flush(point);
    let incidence = wedge_incidence(wedge, to_source, central, tolerance);
    let back = length(to_source);
    let onward = max(length(to_target), 1e-12);
    let azimuth = wedge_azimuth(wedge, to_target);
    let dark_side = wedge_dark_side(wedge, to_source, tolerance);
    let lit = incidence.azimuth <= wedge.angle;
    let hidden = azimuth > wedge.angle;
    let plain = Passage(
        lit & !hidden, -to_source / back, to_target / onward, incidence, azimuth, wedge.angle, dark_side,
        2u * edge + vec2u(0u, 1u), edge, point, 0u, 0.0, 0.0, back, onward, Factor(ONE, ONE),
    );
    let creeps = (wedge.fock > 0.0) & (abs(azimuth - incidence.azimuth) > PI);
    var passage = plain;
    if lit & (dark_side != NONE) & (hidden | creeps) {
        passage = run_over(edge, plain);
    }
    return passage;
}

// How far along the edge, to each side of the Keller point, the wave comes from.
fn radiating_reach(wedge: Wedge, passage: Passage) -> f32 {
    let distance = passage.back * passage.onward / (passage.back + passage.onward);
    let sum = passage.azimuth + passage.incidence.azimuth;
    let angles = vec3f(abs(passage.azimuth - passage.incidence.azimuth), sum, 2.0 * passage.angle - sum);
    let off_boundary = -largest(-abs(angles - PI));
    let sin_beta = max(length(wedge_section(wedge, passage.arriving)), 1e-3);
    return core_radius(distance) * min(off_boundary * sqrt(wavenumber() * distance / PI), 1.0 / sin_beta);
}

fn angle_between(a: vec2f, b: vec2f) -> f32 {
    return heading(vec2f(dot(a, b), perp_dot(a, b)));
}

// Draws a taut string from the source round the body, in the plane across the first edge.
fn run_over(edge: u32, plain: Passage) -> Passage {
    var first = wedges(edge);
    let point = plain.exit;
    let forward = plain.dark_side == 1u;
    let sense = select(-1.0, 1.0, forward);
    let across = wedge_section(first, plain.arriving);
    let sin_beta = length(across);
    let goal = wedge_section(first, plain.leaving) * plain.onward;

    var result = plain;
    var side = plain.dark_side;
    var place = vec2f();
    var course = across / sin_beta;
    var turned = 0.0;
    var moment = 0.0;
    var along = 0.0;
    var xi = 0.0;
    var fock = 0.0;
    var corner = -1.0;
    var steepening = 1.0;
    var rise: f32;
    loop {
        steps++;
        let wedge = wedges(result.last);
        let reached = select(place, wedge_section(first, wedge_nearest(wedge, point) - point), result.crossed > 0u);
        along += distance(reached, place);
        place = reached;
        let face = normalize(wedge_section(first, wedge_tangent(wedge, side).xyz));
        let ahead = goal - place;
        let onward = max(length(ahead), 1e-12);
        rise = -sense * angle_between(face, ahead);
        let next = select(ahead / onward, face, rise < 0.0);
        let bend = max(sense * angle_between(course, next), 0.0);
        if wedge.fock > 0.0 {
            fock = wedge.fock * pow(sin_beta, 1.0 / 3.0);
            xi += fock * bend;
        } else {
            if corner >= 0.0 {
                // Seen from the equivalent edge, a near source or target shortens the face.
                let width = along - corner;
                let share = bend / max(turned + bend, 1e-9);
                let behind = plain.back * sin_beta + corner;
                let shortened = width * behind / (behind + width * share) * onward / (onward + width * (1.0 - share));
                let root = sqrt(2.0 * electrical_width(wavenumber() * sin_beta * shortened));
                let a = root * sine(0.5 * turned);
                let b = root * sine(0.5 * bend);
                var top = flat_top(a, b);
                let shortening = shortened / max(width, 1e-12);
                top.soft *= steepening * near_ends(wavenumber() * sin_beta, behind, width, onward, shortening, turned + bend);
                let material = of_side(wedge.materials, 1u - side);
                result.factor = factor_times(result.factor, factor_on(top, materials[material], SKIMMING / max(root, 1.0), 2.0 * (a + b) / SKIMMING));
                steepening = 1.0 + (2.0 * (a + b) - b) * b / (2.0 + b * b);
            }
            corner = along;
        }
        turned += bend;
        moment += bend * along;
        course = next;
        let partner = of_side(wedge.partners, side);
        let spent = (turned > GREATEST_TURN) | (xi > GREATEST_CREEP) | (result.crossed == MOST_FACES);
        if (rise >= 0.0) | (partner == NONE) | spent {
            break;
        }
        result.last = partner / 2u;
        result.crossed++;
        side = 1u - partner % 2u;
    }

    first = wedges(afresh(edge));
    let wedge = wedges(afresh(result.last));
    let cos_beta = dot(plain.arriving, first.direction);
    result.exit = wedge_nearest(wedge, point + along * cos_beta / sin_beta * first.direction);
    let margin = core_radius(plain.back) / sin_beta;
    result.exists = (rise >= 0.0)
        & ((result.crossed == 0u) | wedge_holds(wedge, dot(result.exit - wedge.anchor, wedge.direction), margin));
    if xi > 0.0 {
        result.factor = factor_times(result.factor, factor_on(creeping(xi), materials[of_side(wedge.materials, side)], 1.0 / fock, 0.0));
    }
    let remaining = distance(goal, place);
    let apex = moment / max(turned, 1e-9);
    let grazing = select(first.angle - plain.incidence.azimuth, plain.incidence.azimuth, forward);
    result.angle = grazing + PI + turned + rise;
    result.incidence.azimuth = select(result.angle - grazing, grazing, forward);
    result.azimuth = select(rise, result.angle - rise, forward);
    result.faces = select(plain.faces, vec2u(2u * result.last + side), vec2(!forward, forward));
    result.leaving = cos_beta * first.direction
        + sin_beta * (course.x * first.tangents[0].xyz + course.y * wedge_normal(first, 0u));
    result.length = along / sin_beta;
    // |t − p| − |t|, in a form that does not cancel.
    result.extra = (along + dot(place, place - 2.0 * goal) / (remaining + length(goal))) * sin_beta;
    result.back = plain.back + apex / sin_beta;
    result.onward = (along - apex + remaining) / sin_beta;
    return result;
}

// The point over the body that both ends of a run must see, if nothing stands on it.
fn run_apex(entry: vec3f, exit: vec3f, passage: Passage) -> vec3f {
    let across = cross(passage.arriving, passage.leaving);
    let ahead = dot(cross(exit - entry, passage.leaving), across) / max(squared(across), 1e-12);
    return entry + select(0.5 * (exit - entry), max(ahead, 0.0) * passage.arriving, passage.crossed > 1u);
}
