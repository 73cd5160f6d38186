// What stays fixed while light is traced. src/layout/light/scene.rs describes the fields.

struct Paint {
    rgb: vec3f,
    spectrum: u32,
    texture: u32,
}

struct Shading {
    normals: array<vec4f, 3>,
    plane: vec3f,
    offset: f32,
    uvs: array<vec2f, 3>,
    finish: u32,
    lamp: u32,
    area: f32,
}

struct Finish {
    colour: Paint,
    axis: vec3f,
    kind: u32,
    shape: vec4f,
    film: vec2f,
    eta: u32,
    kappa: u32,
    roughness: f32,
    metallic: f32,
    transmission: f32,
    opacity: f32,
    cutoff: f32,
    roughness_texture: u32,
    normal_texture: u32,
    flags: u32,
}

struct Lamp {
    emission: Paint,
    position: vec3f,
    kind: u32,
    direction: vec3f,
    chance: f32,
    axis: vec3f,
    polarised: f32,
    cap: f32,
    inner: f32,
    outer: f32,
    radius: f32,
    line: f32,
    area: f32,
    table: u32,
    count: u32,
    direct_chance: f32,
}

struct Setup {
    position: vec3f,
    columns: u32,
    right: vec3f,
    rows: u32,
    up: vec3f,
    camera: u32,
    gap_low: vec3f,
    gap: f32,
    gap_high: vec3f,
    room: u32,
    analyser: vec4f,
    scramble: vec4u,
    half_size: vec2f,
    first_sample: vec2u,
    first_pass: u32,
    first_pixel: u32,
    stride: u32,
    first_cell: u32,
    channels: u32,
    integrator: u32,
    max_depth: u32,
    diffraction: u32,
    band_table: u32,
    bands: u32,
    lamp_table: u32,
    lamps: u32,
    distant: u32,
    vertices: u32,
    radius: f32,
    window: f32,
    footprint: f32,
    small_lamps: u32,
    utd: u32,
}

var<private> setup: Setup;

// Only the first is filled. The second keeps a compiler from knowing which is read: see `opaque`.
@group(0) @binding(40) var<uniform> setups: array<Setup, 2>;
@group(0) @binding(41) var<storage> shading: array<Shading>;
@group(0) @binding(42) var<storage> finishes: array<Finish>;
@group(0) @binding(43) var<storage> lamps: array<Lamp>;
@group(0) @binding(44) var<storage> tables: array<u32>;
