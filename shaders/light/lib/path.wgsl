// The state of one sample. src/layout/light/path.rs describes the fields.

struct Wave {
    stokes: array<vec4f, 4>,
    direction: vec3f,
    single: u32,
    axis: vec3f,
}

struct Bsdf {
    colour: vec4f,
    eta: vec4f,
    kappa: vec4f,
    shape: vec4f,
    normal: vec3f,
    kind: u32,
    tangent: vec3f,
    flags: u32,
    plane: vec3f,
    roughness: f32,
    film: vec2f,
}

struct Vertex {
    wave: Wave,
    bsdf: Bsdf,
    position: vec3f,
    depth: u32,
    mis: vec2f,
    mirrored: u32,
}

struct Link {
    value: vec4f,
    end: vec3f,
    length: f32,
    direction: vec3f,
    pixel: u32,
    single: u32,
    resume: u32,
}

struct Leg {
    origin: vec3f,
    diffracts: u32,
    direction: vec3f,
    source: f32,
    offset: vec3f,
    beam: f32,
    start: f32,
    end: f32,
    size: f32,
    searches: u32,
    passage: vec2f,
    sensed: u32,
    nearest: f32,
}

struct Region {
    passage: vec2f,
    anchor: vec2f,
    exit: vec2f,
    turn: vec2f,
    probe_exit: vec2f,
    probe_turn: vec2f,
    facets: vec2u,
    probe_distance: f32,
    anchor_open: f32,
    near: f32,
    far: f32,
    radius: f32,
    source: f32,
    travelled: f32,
    area: f32,
    power: f32,
    perimeter: f32,
    lobe: f32,
    far_lobe: f32,
    extent: f32,
    straight: f32,
    trials: u32,
    first: u32,
    count: u32,
    cursor: u32,
    clipped: u32,
    tapered: u32,
    open: u32,
    task: u32,
}

struct Path {
    wave: Wave,
    vertex: Vertex,
    link: Link,
    leg: Leg,
    wavelengths: vec4f,
    shares: vec4f,
    lines: vec4f,
    primaries: array<vec4f, 3>,
    gathered: vec4f,
    origin: vec3f,
    depth: u32,
    region: Region,
    key: vec2u,
    mis: vec2f,
    pixel: u32,
    turn: u32,
    side: u32,
    mirrored: u32,
    hit: u32,
    distance: f32,
    node: u32,
    kept: u32,
    partner: u32,
    detour: u32,
    index: f32,
    parallel: u32,
}

struct Slot {
    path: Path,
}

@group(0) @binding(8) var<storage, read_write> slots: array<Slot>;
@group(0) @binding(45) var<storage, read_write> vertices: array<Vertex>;
@group(0) @binding(46) var<storage, read_write> outlines: array<vec4f>;

fn edge_at(index: u32) -> vec4f {
    return outlines[slot * EDGE_LIMIT + index];
}

// A count beyond the limit tells that the list has overflowed.
fn add_edge(edge: vec4f) {
    let count = slots[slot].path.region.count;
    if count < EDGE_LIMIT {
        outlines[slot * EDGE_LIMIT + count] = edge;
    }
    slots[slot].path.region.count = count + 1u;
}

fn take_sample(invocation: u32) -> bool {
    setup = setups[opaque(0u)];
    return take(invocation);
}

// The entry point of each kernel that has only a `run`.
@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if take_sample(id.x) {
        finish(run());
    }
}
