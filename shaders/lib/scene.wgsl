// What stays fixed while a batch is traced. src/layout/scene.rs describes the fields.

struct Node {
    center: vec3f,
    skip: u32,
    half: vec3f,
    item: u32,
}

struct Planes {
    surface: vec4f,
    sides: array<vec4f, 3>,
}

struct Face {
    a: vec3f,
    material: u32,
    b: vec3f,
    facet: u32,
    c: vec3f,
}

struct Wedge {
    anchor: vec3f,
    angle: f32,
    direction: vec3f,
    fock: f32,
    tangents: array<vec4f, 2>,
    span: vec2f,
    materials: vec2u,
    facets: vec2u,
    partners: vec2u,
    free_ends: vec2f,
}

struct Material {
    permittivity: vec2f,
    phase_depth: f32,
    kind: u32,
    scattering: f32,
    @size(12) crossing: f32,
}

struct Antenna {
    position: vec3f,
    gain: f32,
    forward: vec3f,
    half_azimuth: f32,
    left: vec3f,
    half_elevation: f32,
    up: vec3f,
    pattern: u32,
    jones: vec4f,
    phase_steps: vec2f,
    rows: u32,
    columns: u32,
    cut_bearing: f32,
    cuts: array<vec4f, CUT_SAMPLES / 2u>,
    weights: array<vec4f, ELEMENT_LIMIT / 2u>,
}

struct Sensor {
    center: vec3f,
    columns: u32,
    right: vec3f,
    rows: u32,
    up: vec3f,
    first_cell: u32,
    half_size: vec2f,
    filter_width: f32,
    groups: u32,
    group_stride: u32,
    kind: u32,
    patches: vec2u,
    floors: u32,
    bulge: f32,
}

struct SensorNode {
    center: vec3f,
    skip: u32,
    half: vec3f,
    item: u32,
    shape: vec4f,
}

struct Params {
    antenna: Antenna,
    sensor: Sensor,
    scramble: vec4u,
    first_sample: vec2u,
    sample_count: u32,
    guide: u32,
    wavelength: f32,
    wavenumber: f32,
    beam_radius: f32,
    beam_slope: f32,
    diameter: f32,
    max_depth: u32,
    diffraction: u32,
    transmission: u32,
    entry_count: u32,
    tile_count: u32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<uniform> materials: array<Material, MATERIAL_LIMIT>;
@group(0) @binding(2) var<storage> triangle_tree: array<Node>;
@group(0) @binding(3) var<storage> planes: array<Planes>;
@group(0) @binding(4) var<storage> faces: array<Face>;
@group(0) @binding(5) var<storage> edge_tree: array<Node>;
@group(0) @binding(6) var<storage> wedges: array<Wedge>;
@group(0) @binding(7) var<storage> guide: array<f32>;
@group(0) @binding(31) var<storage> sensor_tree: array<SensorNode>;
