// The field of a region by the uniform theory of diffraction.

import host::light::{EVEN, MIRRORED, Region};
import host::math::{NONE, PI, TAU};
import host::physics::{FINISH_DIFFUSE, FINISH_POLARISER};
import host::tables::{finishes, wedges};
import package::common::gpu::queue::slot;
import package::common::math::complex::{Complex, ONE, conjugate, delay, mul, signed_sine};
import package::common::math::elementary::{from_angle, heading};
import package::common::math::sampling::{Reservoir, cauchy, offer};
import package::common::math::vector::{frame, squared, unit_or};
import package::common::physics::fresnel::reflections;
import package::common::physics::utd::boundary_term;
import package::light::diffraction::aperture::{
    NearField, openness, region_curvature, region_size, straight_share, suited, taper,
};
import package::light::diffraction::fraunhofer::measure;
import package::light::diffraction::window::{Place, leg_margin, window_point};
import package::light::state::{edge_at, linked, note_at, slots};
import package::light::surface::index_of;

// Its `length` is 0 for a piece of a beam's rim.
struct Blade {
    start: vec3f,
    direction: vec3f,
    length: f32,
    chance: f32,
    tangents: mat2x3f,
    finish: u32,
    mirrored: f32,
}

struct Meeting {
    point: vec3f,
    arriving: vec3f,
    forward: vec3f,
    aside: vec3f,
    cos: f32,
    sin: f32,
    open: vec2f,
}

// Its `distance` is 0 if there is no such ray.
struct Keller {
    at: Meeting,
    share: f32,
    leaving: vec3f,
    distance: f32,
    angle: f32,
}

fn lifted(region: Region, point: vec2f, lift: f32) -> vec3f {
    return vec3f(region.radius * (1.0 + lift / region.source) * (point - region.passage), lift);
}

fn projected(region: Region, point: vec3f) -> vec2f {
    return region.passage + point.xy / (region.radius * (1.0 + point.z / region.source));
}

fn reach_of(region: Region, point: vec3f) -> vec3f {
    return vec3f(0.0, 0.0, 1.0) + point / region.source;
}

// The same angle from the rear face on. Beyond `at.open.y` it lies within the wedge.
fn opened(at: Meeting, angle: f32) -> f32 {
    return angle - TAU * floor((angle - at.open.x) / TAU);
}

fn blade_at(region: Region, index: u32) -> Blade {
    let edge = edge_at(index);
    let note = note_at(index);
    if note.z < 0.0 {
        return Blade();
    }
    let wedge = wedges(u32(note.z));
    let axes = frame(region.direction);
    let start = lifted(region, edge.xy, note.x - region.far);
    let whole = lifted(region, edge.zw, note.y - region.far) - start;
    let size = length(whole);
    let tangents = mat2x3f(wedge.tangents[0].xyz * axes, wedge.tangents[1].xyz * axes);
    let lit = select(wedge.materials.y, wedge.materials.x, tangents[0].z <= tangents[1].z);
    let mirrored = select(MIRRORED, 0.0, finishes(lit).kind == FINISH_DIFFUSE);
    return Blade(start, whole / size, size, measure(edge).z / (region.perimeter * size), tangents, lit, mirrored);
}

fn meeting(region: Region, blade: Blade, share: f32) -> Meeting {
    let point = blade.start + share * blade.length * blade.direction;
    let arriving = normalize(reach_of(region, point));
    let normal = cross(arriving, blade.direction);
    let aside = unit_or(normal, vec3f(1.0, 0.0, 0.0));
    let ahead = cross(blade.direction, aside);
    let parts = mat2x2f(ahead * blade.tangents, abs(aside * blade.tangents));
    let angles = vec2f(heading(vec2f(parts[0].x, parts[1].x)), heading(vec2f(parts[0].y, parts[1].y)));
    let open = vec2f(-min(angles.x, angles.y), TAU - max(angles.x, angles.y));
    return Meeting(point, arriving, ahead, aside, dot(arriving, blade.direction), max(length(normal), 1e-6), open);
}

// Puts the exit of a track's region `share` of the way along, and returns where in the world a ray can start.
fn leave_blade(track: u32, blade: Blade, share: f32) -> vec3f {
    let leg = slots[slot].path.tracks[0].leg;
    let region = &slots[slot].path.tracks[track].region;
    let point = blade.start + share * blade.length * blade.direction;
    region.exit = projected(*region, point);
    region.lift = point.z;
    let clear = point - leg_margin(leg, *region) * region.radius * unit_or(blade.tangents[0] + blade.tangents[1], vec3f());
    return window_point() + frame(leg.direction) * clear;
}

// A direction on the Keller cone, or zero if it runs into the wedge.
fn draw_keller(region: Region, blade: Blade, share: f32, lobe: f32, random: vec2f) -> vec3f {
    let at = meeting(region, blade, share);
    let middle = select(0.0, 2.0 * (at.open.y - PI), random.y < EVEN + blade.mirrored);
    let width = select(0.5 * lobe / at.sin, 1.0, random.y < EVEN);
    let angle = opened(at, middle + 2.0 * atan(width * cauchy(random.x)));
    let turn = vec2f(from_angle(angle).x, signed_sine(angle));
    return select(vec3f(), at.cos * blade.direction + at.sin * (turn.x * at.forward + turn.y * at.aside), angle <= at.open.y);
}

fn wrapped_cauchy(angle: f32, width: f32) -> f32 {
    let half = vec2f(width * delay(0.5 * angle).x, signed_sine(0.5 * angle));
    return width / dot(half, half);
}

fn keller(region: Region, blade: Blade, aim: vec3f) -> Keller {
    if blade.length == 0.0 {
        return Keller();
    }
    let offset = aim - blade.start;
    let reach = reach_of(region, blade.start);
    let from_source = normalize(reach);
    let apart = length(cross(offset, blade.direction)) / max(length(cross(from_source, blade.direction)), 1e-6);
    let along = dot(offset, blade.direction) - apart * dot(from_source, blade.direction);
    let share = along / (blade.length * (1.0 + apart / (length(reach) * region.source)));
    if !(share >= 0.0 && share < 1.0) {
        return Keller();
    }
    let at = meeting(region, blade, share);
    let leaving = unit_or(aim - at.point, vec3f());
    let angle = opened(at, heading(vec2f(dot(leaving, at.forward), dot(leaving, at.aside))));
    return Keller(at, share, leaving, select(0.0, distance(aim, at.point), angle <= at.open.y), angle);
}

// Of the rays that leave the region turned, the share that crosses each square metre there.
fn keller_landing(region: Region, blade: Blade, ray: Keller, lobe: f32) -> f32 {
    let width = 0.5 * lobe / ray.at.sin;
    let mirrored = blade.mirrored * wrapped_cauchy(ray.angle - 2.0 * (ray.at.open.y - PI), width);
    let density = (EVEN + mirrored + (1.0 - EVEN - blade.mirrored) * wrapped_cauchy(ray.angle, width)) / TAU;
    let from_source = region.source * length(reach_of(region, ray.at.point));
    return blade.chance * density / (ray.distance * ray.at.sin * ray.at.sin * (1.0 + ray.distance / from_source));
}

// A face's reflection of the soft and the hard wave.
fn face_reflection(number: u32, cosine: f32) -> mat2x2f {
    let own = finishes(number);
    if own.kind == FINISH_DIFFUSE || own.kind >= FINISH_POLARISER {
        return mat2x2f();
    }
    let share = min(dot(own.colour.rgb, vec3f(1.0)) / 3.0, 0.999999);
    var index = Complex(1.0, -2.0 * sqrt(share / (1.0 - share)));
    if own.eta != NONE && own.metallic <= 0.5 {
        index = Complex(index_of(own.eta, 1.0).x, -index_of(own.kappa, 0.0).x);
    }
    return reflections(index, cosine);
}

// D for the soft and the hard wave, times the ray's spreading.
fn coefficients(region: Region, blade: Blade, ray: Keller, wavenumber: f32) -> mat2x2f {
    let n = (ray.at.open.y - ray.at.open.x) / PI;
    let spreading = 1.0 / (1.0 + ray.distance / region.source);
    let root = sqrt(2.0 * wavenumber * ray.distance * spreading) * ray.at.sin;
    let lit = root * min(ray.at.open.y - PI, 0.5 * PI);
    let mirror = ray.angle - 2.0 * (ray.at.open.y - PI);
    let shadow = boundary_term(ray.angle, n, root) + boundary_term(TAU - ray.angle, n, root);
    let mirrored = lit * lit / (1.0 + lit * lit) * boundary_term(mirror, n, root) + boundary_term(TAU - mirror, n, root);
    let factors = face_reflection(blade.finish, ray.at.sin * max(abs(signed_sine(0.5 * ray.angle)), 1e-2));
    return -spreading / (2.0 * n * sqrt(PI)) * mat2x2f(shadow + mul(factors[0], mirrored), shadow + mul(factors[1], mirrored));
}

// Draws the edge that a turned ray to `aim` has left.
fn draw_keller_point(region: Region, aim: vec3f, lobe: f32, random: f32) -> Place {
    var choice = Reservoir(random, 0.0);
    var place: Place;
    for (var index = region.first; index < region.count; index++) {
        let blade = blade_at(region, index);
        let ray = keller(region, blade, aim);
        if ray.distance > 0.0 && offer(&choice, keller_landing(region, blade, ray, lobe)) {
            place = Place(index, ray.share, 0.0);
        }
    }
    return Place(place.index, place.share, choice.total);
}

// The Jones matrix of a wave that takes the field along `before` to that along `after`. Each of its two
// columns is a row, with the complex factors of Ex and of Ey.
fn jones_term(factor: Complex, before: vec2f, after: vec2f) -> mat2x4f {
    return mat2x4f(after.x * factor.xyxy * before.xxyy, after.y * factor.xyxy * before.xxyy);
}

fn coherency(a: vec4f, b: vec4f, stokes: vec4f) -> Complex {
    return 0.5 * (mul((stokes.x + stokes.y) * a.xy + mul(a.zw, stokes.zw), conjugate(b.xy))
        + mul((stokes.x - stokes.y) * a.zw + mul(a.xy, conjugate(stokes.zw)), conjugate(b.zw)));
}

// The field where the ray lands that left the region's exit along `way`.
fn region_wedge_field(region: Region) -> NearField {
    let exit = lifted(region, region.exit, region.lift);
    let size = region_size(region, slots[slot].path.wavelengths.x / region.index);
    let apart = region.index * max(region.distance, 1e-3 * region.radius);
    let wavenumber = size / region.radius;
    let aim = exit + apart * region.way;
    let reach = reach_of(region, exit);
    let axes = frame(region.direction);
    let turned = frame(normalize(axes * region.way));
    let onward = mat2x3f(turned[0] * axes, turned[1] * axes);
    let ideal = suited(region, sqrt(region_curvature(region, region.distance)));

    var sum = mat2x4f();
    var densities = vec2f();
    for (var index = region.first; index < region.count; index++) {
        let blade = blade_at(region, index);
        let ray = keller(region, blade, aim);
        if ray.distance > 0.0 {
            densities += vec2f(keller_landing(region, blade, ray, region.lobe / size), keller_landing(region, blade, ray, ideal.x / size));
            let offset = ray.at.point - exit;
            let excess = dot(offset, offset - 2.0 * apart * region.way) / (ray.distance + apart)
                + dot(offset, offset / region.source + 2.0 * reach) / (length(reach_of(region, ray.at.point)) + length(reach));
            let phase = taper(region, projected(region, ray.at.point)) * delay(wavenumber * excess);
            let aside = cross(ray.leaving, blade.direction) / ray.at.sin;
            let soft = mat2x2f(cross(ray.at.arriving, ray.at.aside).xy, cross(ray.leaving, aside) * onward);
            let hard = mat2x2f(ray.at.aside.xy, aside * onward);
            let factors = coefficients(region, blade, ray, wavenumber);
            sum += jones_term(mul(factors[0], phase), soft[0], soft[1]) + jones_term(mul(factors[1], phase), hard[0], hard[1]);
        }
    }
    var passing = 0.0;
    let point = projected(region, aim);
    if aim.z > 0.0 && dot(point, point) < 1.1 {
        let ahead = apart / region.source;
        let whole = length(normalize(reach) + ahead * region.way);
        passing = taper(region, point) * saturate(openness(region, point)) / whole;
        let phase = passing * delay(-wavenumber * apart * squared(region.way - normalize(reach)) / (whole + ahead + 1.0));
        sum += jones_term(phase, ONE, vec3f(1.0, 0.0, 0.0) * onward) + jones_term(phase, ONE.yx, vec3f(0.0, 1.0, 0.0) * onward);
    }
    let state = slots[slot].path.tracks[linked].region.state;
    let powers = vec2f(coherency(sum[0], sum[0], state).x, coherency(sum[1], sum[1], state).x);
    let stokes = vec4f(powers.x + powers.y, powers.x - powers.y, vec2f(2.0, -2.0) * coherency(sum[0], sum[1], state));
    densities *= region.power * region.radius * region.radius;
    let share = straight_share(ideal.y, passing * passing, densities.y);
    let leaving = select(vec4f(1.0, 0.0, 0.0, 0.0), stokes / stokes.x, stokes.x > 1e-30);
    return NearField(max(stokes.x, 0.0), passing * passing, densities.x, share, leaving);
}
