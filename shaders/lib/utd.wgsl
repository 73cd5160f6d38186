// The uniform theory of diffraction (Kouyoumjian and Pathak, 1974), with lossy faces.
// src/cpu/lib/utd.rs explains the terms.

struct Passage {
    arriving: vec3f,
    leaving: vec3f,
    incidence: Incidence,
    azimuth: f32,
    distance: f32,
}

// F(x²) / (x exp(jπ/4)) for the transition function F.
fn transition(x: f32) -> vec2f {
    let z = vec2f(x * 0.70710678);
    if x > 100.0 {
        return div(ONE, z);
    }
    let cubic = mul(mul(0.20796368 * z + 0.9506718 * ONE, z) + 1.9364417 * ONE, z) + 1.7724539 * ONE;
    let quartic = mul(mul(mul(0.20796368 * z + 0.9505477 * ONE, z) + 2.043344 * ONE, z) + 2.2207696 * ONE, z) + ONE;
    return div(cubic, quartic);
}

// cot(angle / 2n) F(kL a) / (√(2kL) exp(jπ/4)), for `root` = √(2kL).
fn boundary_term(angle: f32, n: f32, root: f32) -> vec2f {
    let period = TAU * n;
    let half = 0.5 * (angle - period * floor(angle / period + 0.5));
    let size = max(abs(half), 1e-9);
    return signum(half) * cos(size / n) * sine(size) / sine(size / n) * transition(root * sine(size));
}

// |D|² sin²β of a conducting wedge, averaged over polarisations. It guides sampling.
fn mean_power(wedge: Wedge, incidence: f32, azimuth: f32, root: f32) -> f32 {
    let n = wedge.angle / PI;
    let shadow = boundary_term(PI + azimuth - incidence, n, root) + boundary_term(PI - azimuth + incidence, n, root);
    let mirror = boundary_term(PI + azimuth + incidence, n, root) + boundary_term(PI - azimuth - incidence, n, root);
    return (dot(shadow, shadow) + dot(mirror, mirror)) * root * root / (8.0 * PI * params.wavenumber * n * n);
}

// D E, in √m: the diffracted field without its spreading and phase.
fn diffract(field: Field, wedge: Wedge, passage: Passage) -> Field {
    let hard_in = normalize(cross(wedge.direction, passage.arriving));
    let soft_in = cross(passage.arriving, hard_in);
    let hard_out = normalize(cross(wedge.direction, passage.leaving));
    let soft = field_along(field, soft_in);
    let hard = field_along(field, hard_in);
    let cos_beta = dot(wedge.direction, passage.arriving);
    let sin_beta = dot(wedge.direction, soft_in);

    let n = wedge.angle / PI;
    let root = sqrt(2.0 * params.wavenumber * passage.distance) * sin_beta;
    let difference = passage.azimuth - passage.incidence.azimuth;
    let sum = passage.azimuth + passage.incidence.azimuth;
    let shadow = boundary_term(PI + difference, n, root) + boundary_term(PI - difference, n, root);

    // The TE axis of a reflection that deflects by φ − φ′, in (soft, hard) coordinates.
    let grazing = abs(cos(0.5 * difference));
    let tilt = vec2f(sin(0.5 * difference), cos_beta * grazing);
    let te = normalize(select(tilt, ONE, dot(tilt, tilt) < 1e-30));
    let first = material_response(materials[wedge.materials.x], sin_beta * grazing).reflection;
    let second = material_response(materials[wedge.materials.y], sin_beta * grazing).reflection;
    let first_term = boundary_term(PI - sum, n, root);
    let second_term = boundary_term(PI + sum, n, root);
    let te_out = mul(mul(first_term, first.te) + mul(second_term, second.te), te.x * soft + te.y * hard);
    let tm_out = mul(mul(first_term, first.tm) + mul(second_term, second.tm), te.y * soft - te.x * hard);

    let soft_sum = mul(shadow, soft) + te.x * te_out - te.y * tm_out;
    let hard_sum = mul(shadow, hard) - te.y * te_out - te.x * tm_out;
    let scale = -sqrt(passage.distance / PI) / (2.0 * n) * select(1.0, 0.5, passage.incidence.grazing);
    return field_compose(cross(passage.leaving, hard_out), scale * soft_sum, hard_out, scale * hard_sum);
}
