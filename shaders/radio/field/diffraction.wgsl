// The field that a wedge with lossy faces diffracts.

import host::geometry::Wedge;
import host::kernel::TRANSMISSION;
import host::math::{NONE, PI, TAU};
import host::physics::Field;
import host::physics::SKIMMING;
import host::radio::FAR_EDGE_PHASE;
import host::tables::wedges;
import package::common::geometry::wedge::{of_side, wedge_is_sheet, wedge_nearest, wedge_normal, wedge_section};
import package::common::math::complex::{ONE, delay, mul};
import package::common::math::elementary::{from_angle, sine};
import package::common::physics::body::{Factor, electrical_width, factor_on, factor_times, flat_top, near_ends};
import package::common::physics::field::{field_along, field_compose};
import package::common::physics::slab::material_response;
import package::common::physics::utd::boundary_term;
import package::radio::field::passage::Passage;
import package::radio::field::surface::{material_transmit, materials};
import solver::wavenumber;

// One face of the wedge that a passage sees.
struct WedgeFace {
    // Its wedge times 2, plus its side.
    code: u32,
    reflects: f32,
    elevation: f32,
}

// A face, the one behind its far edge, and the share of the wave that sees that one in its place.
struct FacePair {
    own: WedgeFace,
    other: WedgeFace,
    share: Factor,
    has_other: bool,
}

fn face_material(code: u32) -> u32 {
    return of_side(wedges(code / 2u).materials, code % 2u);
}

// `elevations` are the source's and the target's above the face.
fn face_pair(passage: Passage, face: u32, elevations: vec2f, rounded: bool) -> FacePair {
    let code = of_side(passage.faces, face);
    let wedge = wedges(code / 2u);
    let side = code % 2u;
    let hidden = max(elevations.x, elevations.y) - PI;
    // On a round body the faces are those of physical optics: lit, in sight, and no wider than drawn.
    let reflects = f32(!rounded | ((hidden < 0.0) & (passage.dark_side != face)));
    let own = WedgeFace(code, reflects, min(elevations.x, elevations.y));
    let link = of_side(wedge.partners, side);
    if rounded | (link == NONE) | (hidden <= -1e-3) {
        return FacePair(own, own, Factor(), false);
    }

    let partner = wedges(link / 2u);
    let near = wedge_nearest(wedge, passage.exit);
    let sin_beta = length(wedge_section(wedge, passage.arriving));
    let width = distance(wedge_nearest(partner, near), near);
    let transverse = wavenumber() * sin_beta;
    // The way by the far edge to whichever of the two is above the face is longer by `excess`.
    let apart = sin_beta * select(passage.onward, passage.back, elevations.x < elevations.y);
    let half_rise = sine(0.5 * own.elevation);
    let sag = 4.0 * apart * width * half_rise * half_rise;
    let direct = sqrt((apart - width) * (apart - width) + sag);
    let phase = transverse * select(direct + width - apart, sag / max(direct + apart - width, 1e-20), apart > width);
    let fade = 1.0 / (1.0 + phase * phase / (FAR_EDGE_PHASE * FAR_EDGE_PHASE));
    if fade < 0.1 {
        return FacePair(own, own, Factor(), false);
    }

    let shortening = max(direct / (direct + width), 0.1);
    let plain = transverse * width * shortening;
    let root = sqrt(2.0 * electrical_width(plain));
    let a = root * sine(0.5 * max(hidden, 0.0));
    let b = sqrt(phase * electrical_width(plain) / plain);
    var top = flat_top(a, b);
    let other = sin_beta * select(passage.back, passage.onward, elevations.x < elevations.y);
    top.soft *= near_ends(transverse, other, width, direct, shortening, hidden);
    let turn = (fade - 0.1) / 0.9 * delay(phase);
    top = factor_on(top, materials[of_side(wedge.materials, side)], SKIMMING / max(root, 1.0), 2.0 * (a + b) / SKIMMING);
    let share = factor_times(top, Factor(turn, turn));
    let elevation = own.elevation + partner.angle - PI;
    return FacePair(own, WedgeFace(link ^ 1u, 1.0, elevation), share, true);
}

fn pair_face(pair: FacePair, replaced: bool) -> WedgeFace {
    if replaced {
        return pair.other;
    }
    return pair.own;
}

fn pair_weight(pair: FacePair, replaced: bool) -> Factor {
    return Factor(select(ONE - pair.share.soft, pair.share.soft, replaced), select(ONE - pair.share.hard, pair.share.hard, replaced));
}

// D E, in √m: the diffracted field without its spreading and phase.
fn diffract(field: Field, passage: Passage) -> Field {
    let edge = wedges(of_side(passage.faces, u32(passage.dark_side == 0u)) / 2u);
    let rounded = max(wedges(passage.faces.x / 2u).fock, wedges(passage.faces.y / 2u).fock) > 0.0;
    let azimuths = vec2f(passage.incidence.azimuth, passage.azimuth);
    let first = face_pair(passage, 0u, azimuths, rounded);
    let second = face_pair(passage, 1u, passage.angle - azimuths, rounded);

    // Each subset of the faces that have another behind them, from all down to none.
    let replaceable = u32(first.has_other) + 2u * u32(second.has_other);
    var sum = Factor();
    var choice = replaceable;
    loop {
        let replaced = (vec2u(choice) & vec2u(1u, 2u)) != vec2u();
        let weight = factor_times(passage.factor, factor_times(pair_weight(first, replaced.x), pair_weight(second, replaced.y)));
        let term = wedge_field(field, edge, passage, pair_face(first, replaced.x), pair_face(second, replaced.y), weight, rounded);
        sum = Factor(sum.soft + term.soft, sum.hard + term.hard);
        if choice == 0u {
            break;
        }
        choice = (choice - 1u) & replaceable;
    }
    let hard_out = normalize(cross(edge.direction, passage.leaving));
    return field_compose(cross(passage.leaving, hard_out), sum.soft, hard_out, sum.hard);
}

// What a wedge's faces transmit, in the order in which the ray meets them.
fn transmitted(field: Field, edge: Wedge, passage: Passage, first: WedgeFace, second: WedgeFace) -> Field {
    var through = field;
    for (var wall = 0u; wall < select(2u, 1u, wedge_is_sheet(edge)); wall++) {
        let is_second = (wall == 1u) != (passage.dark_side == 0u);
        let code = select(first.code, second.code, is_second);
        through = material_transmit(face_material(code), through, wedge_normal(wedges(code / 2u), code % 2u), passage.arriving);
    }
    return through;
}

// The soft and the hard part of the field of a wedge with these faces, times `weight`.
fn wedge_field(field: Field, edge: Wedge, passage: Passage, first: WedgeFace, second: WedgeFace, weight: Factor, rounded: bool) -> Factor {
    let hard_in = normalize(cross(edge.direction, passage.arriving));
    let soft_in = cross(passage.arriving, hard_in);
    var through = Field();
    if TRANSMISSION && !rounded {
        through = transmitted(field, edge, passage, first, second);
    }
    let soft = field_along(field, soft_in);
    let hard = field_along(field, hard_in);
    let stopped = Factor(soft - field_along(through, soft_in), hard - field_along(through, hard_in));
    let cos_beta = dot(edge.direction, passage.arriving);
    let sin_beta = dot(edge.direction, soft_in);

    // Faces that would meet beyond a sheet's angle make a sheet between them.
    let difference = passage.azimuth - passage.incidence.azimuth;
    var elevations = vec2f(first.elevation, second.elevation);
    elevations *= min((TAU - abs(difference)) / max(elevations.x + elevations.y, 1e-9), 1.0);
    let n = (abs(difference) + elevations.x + elevations.y) / PI;
    let sum = abs(difference) + 2.0 * elevations.x;
    let distance = passage.back * passage.onward / (passage.back + passage.onward);
    let root = sqrt(2.0 * wavenumber() * distance) * sin_beta;

    // Of a round body's edges, only the one on its outline casts the shadow, as a knife edge does.
    let shadow_n = select(n, 2.0, rounded);
    let casts = f32(!rounded | (passage.dark_side != NONE)) * n / shadow_n;
    let shadow = casts * (boundary_term(PI + difference, shadow_n, root) + boundary_term(PI - difference, shadow_n, root));
    let shadowed = factor_times(Factor(shadow, shadow), stopped);

    // A ray that skims a face which hides the other one is reflected at its own, smaller angle.
    let skimmed = select(vec2f(0.5 * PI), min(elevations, vec2f(0.5 * PI)), elevations + abs(difference) > vec2f(PI));
    let deflected = abs(from_angle(0.5 * abs(difference)).x);
    let grazing = min(deflected, sine(min(skimmed.x, skimmed.y)));
    // The TE axis of that reflection, in (soft, hard) coordinates.
    let tilt = vec2f(sin(0.5 * difference), cos_beta * deflected);
    let te = normalize(select(tilt, vec2f(1.0, 0.0), dot(tilt, tilt) < 1e-30));
    let first_factors = material_response(materials[face_material(first.code)], sin_beta * grazing).reflection;
    let second_factors = material_response(materials[face_material(second.code)], sin_beta * grazing).reflection;
    let first_term = first.reflects * boundary_term(PI - sum, n, root);
    let second_term = second.reflects * boundary_term(PI + sum, n, root);
    let te_out = mul(mul(first_term, first_factors.te) + mul(second_term, second_factors.te), te.x * soft + te.y * hard);
    let tm_out = mul(mul(first_term, first_factors.tm) + mul(second_term, second_factors.tm), te.y * soft - te.x * hard);

    let soft_sum = shadowed.soft + te.x * te_out - te.y * tm_out;
    let hard_sum = shadowed.hard - te.y * te_out - te.x * tm_out;
    let scale = -sqrt(distance / PI) / (2.0 * n) * select(1.0, 0.5, passage.incidence.grazing);
    return Factor(scale * mul(weight.soft, soft_sum), scale * mul(weight.hard, hard_sum));
}
