// Random numbers that depend on the sample's index alone, so any order gives the same paths.

fn stir(input: vec4u) -> vec4u {
    var v = input;
    v.x += v.y * v.w;
    v.y += v.z * v.x;
    v.z += v.x * v.y;
    v.w += v.y * v.z;
    return v;
}

// The pcg4d hash of Jarzynski and Olano, "Hash Functions for GPU Rendering" (2020).
fn hash(input: vec4u) -> vec4u {
    let v = stir(input * 1664525u + 1013904223u);
    return stir(v ^ (v >> vec4u(16u)));
}

fn unit(bits: vec4u) -> vec4f {
    return vec4f(bits >> vec4u(8u)) / 16777216.0;
}
