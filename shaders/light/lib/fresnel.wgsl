// Reflection and transmission at an interface, bare or under a thin film.

// A complex number in each lane: the real parts, then the imaginary ones.
alias Lanes = mat2x4f;

struct Interface {
    reflected: Mueller,
    transmitted: Mueller,
}

fn lanes_real(real: vec4f) -> Lanes {
    return Lanes(real, vec4f());
}

fn lanes_power(z: Lanes) -> vec4f {
    return z[0] * z[0] + z[1] * z[1];
}

fn lanes_mul(a: Lanes, b: Lanes) -> Lanes {
    return Lanes(a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]);
}

fn lanes_div(a: Lanes, b: Lanes) -> Lanes {
    let top = lanes_mul(a, Lanes(b[0], -b[1]));
    let bottom = max(lanes_power(b), vec4f(1e-30));
    return Lanes(top[0] / bottom, top[1] / bottom);
}

fn lanes_root(z: Lanes) -> Lanes {
    let large = sqrt(0.5 * (sqrt(lanes_power(z)) + abs(z[0])));
    let small = 0.5 * abs(z[1]) / max(large, vec4f(1e-18));
    return Lanes(select(small, large, z[0] >= vec4f()), select(large, small, z[0] >= vec4f()));
}

// A medium's admittances to s and p waves.
fn admittances(index: Lanes, cosine: f32) -> array<Lanes, 2> {
    let square = lanes_mul(index, index);
    let normal = lanes_root(square - lanes_real(vec4f(1.0)) + lanes_real(vec4f(cosine * cosine)));
    return array(normal, lanes_div(normal, square));
}

fn boundary(before: Lanes, after: Lanes) -> Lanes {
    return lanes_div(before - after, before + after);
}

// Airy's sum: the amplitudes that a film reflects and passes.
fn airy(outer: Lanes, layer: Lanes, inner: Lanes, trip: Lanes) -> array<Lanes, 2> {
    let one = lanes_real(vec4f(1.0));
    let top = boundary(outer, layer);
    let bottom = boundary(layer, inner);
    let echoes = one + lanes_mul(lanes_mul(top, bottom), trip);
    return array(lanes_div(top + lanes_mul(bottom, trip), echoes), lanes_div(lanes_mul(one + top, one + bottom), echoes));
}

fn jones(powers: mat2x4f, s: Lanes, p: Lanes) -> Mueller {
    let mixed = lanes_mul(s, Lanes(p[0], -p[1]));
    let size = sqrt(powers[0] * powers[1] / max(lanes_power(mixed), vec4f(1e-30)));
    return Mueller(0.5 * (powers[0] + powers[1]), 0.5 * (powers[0] - powers[1]), size * mixed[0], size * mixed[1], vec4f());
}

fn fresnel(bsdf: Bsdf, signed_cosine: f32) -> Interface {
    let inside = signed_cosine < 0.0 && refracts(bsdf);
    let here = select(vec4f(1.0), bsdf.eta, inside);
    let cosine = clamp(abs(signed_cosine), 1e-6, 1.0);
    let outer = lanes_real(vec4f(cosine));
    let inner = admittances(Lanes(select(bsdf.eta, vec4f(1.0), inside) / here, bsdf.kappa), cosine);

    // For the s and p waves: the reflected amplitude, then the passed one.
    var s = array(boundary(outer, inner[0]), lanes_real(vec4f(1.0)));
    var p = array(boundary(outer, inner[1]), lanes_real(vec4f(1.0)));
    s[1] += s[0];
    p[1] += p[0];
    if bsdf.film.y > 0.0 {
        let layer = admittances(lanes_real(bsdf.film.x / here), cosine);
        let depth = 2.0 * bsdf.film.y * here / slots[slot].path.wavelengths;
        let fade = exp(-TAU * depth * layer[0][1]);
        let turns = depth * layer[0][0];
        let phase = TAU * (turns - round(turns));
        let trip = Lanes(fade * cos(phase), fade * sin(phase));
        s = airy(outer, layer[0], inner[0], trip);
        p = airy(outer, layer[1], inner[1], trip);
    }
    var powers = mat2x4f(min(lanes_power(s[0]), vec4f(1.0)), min(lanes_power(p[0]), vec4f(1.0)));
    if bsdf.kind == FINISH_DIELECTRIC && (bsdf.flags & THIN) != 0u {
        powers = mat2x4f(2.0 * powers[0] / (1.0 + powers[0]), 2.0 * powers[1] / (1.0 + powers[1]));
    }
    return Interface(jones(powers, s[0], p[0]), jones(mat2x4f(1.0 - powers[0], 1.0 - powers[1]), s[1], p[1]));
}

fn reflectances(index: f32, cosine: f32) -> vec2f {
    let normal = sqrt(max(index * index - 1.0 + cosine * cosine, 1e-12));
    let outer = vec2f(cosine, index * index * cosine);
    let amplitudes = (outer - normal) / (outer + normal);
    return amplitudes * amplitudes;
}

fn reflectance(index: f32, cosine: f32) -> f32 {
    return dot(reflectances(index, cosine), vec2f(0.5));
}
