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
    state: vec4f,
    response: vec4f,
    end: vec3f,
    length: f32,
    direction: vec3f,
    pixel: u32,
    single: u32,
    resume: u32,
}

struct Leg {
    origin: vec3f,
    kind: u32,
    direction: vec3f,
    source: f32,
    offset: vec3f,
    beam: f32,
    start: f32,
    end: f32,
    size: f32,
    coherence: f32,
    passage: vec2f,
    sensed: u32,
    nearest: f32,
}

struct Region {
    state: vec4f,
    direction: vec3f,
    index: f32,
    way: vec3f,
    lift: f32,
    passage: vec2f,
    anchor: vec2f,
    exit: vec2f,
    turn: vec2f,
    facets: vec2u,
    distance: f32,
    anchor_open: f32,
    near: f32,
    far: f32,
    radius: f32,
    source: f32,
    travelled: f32,
    area: f32,
    power: f32,
    perimeter: f32,
    enclosure: f32,
    lobe: f32,
    far_lobe: f32,
    extent: f32,
    straight: f32,
    trials: u32,
    base: u32,
    first: u32,
    count: u32,
    cursor: u32,
    clipped: u32,
    tapered: u32,
    method: u32,
    owner: u32,
    task: u32,
    aimed: u32,
    open: u32,
    turned: u32,
    settled: u32,
}

struct Track {
    leg: Leg,
    region: Region,
}

struct Path {
    wave: Wave,
    held: Wave,
    vertex: Vertex,
    link: Link,
    tracks: array<Track, 2>,
    wavelengths: vec4f,
    shares: vec4f,
    lines: vec4f,
    primaries: array<vec4f, 3>,
    strength: vec4f,
    gathered: vec4f,
    origin: vec3f,
    depth: u32,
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
    linked: u32,
    searches: u32,
    gain: f32,
    since_turn: f32,
    lensed: u32,
    aimed: u32,
    rank: u32,
}

struct Slot {
    path: Path,
}

@group(0) @binding(8) var<storage, read_write> slots: array<Slot>;
@group(0) @binding(45) var<storage, read_write> vertices: array<Vertex>;
@group(0) @binding(46) var<storage, read_write> outlines: array<vec4f>;

// The track in use.
var<private> linked: u32;

fn edge_place(index: u32) -> u32 {
    return slot * setup.room * (1u + setup.utd) + index;
}

fn edge_at(index: u32) -> vec4f {
    return outlines[edge_place(index)];
}

fn note_at(index: u32) -> vec3f {
    return outlines[edge_place(setup.utd * setup.room + index)].xyz;
}

// A count beyond the room tells that the list has overflowed.
fn add_edge(ends: vec4f, note: vec3f) {
    let count = slots[slot].path.tracks[linked].region.count;
    if count < setup.room {
        outlines[edge_place(count)] = ends;
        if setup.utd == 1u {
            outlines[edge_place(setup.room + count)] = vec4f(note, 0.0);
        }
    }
    slots[slot].path.tracks[linked].region.count = count + 1u;
}

fn take_sample(invocation: u32) -> bool {
    setup = setups[opaque(0u)];
    let taken = take(invocation);
    linked = slots[slot].path.linked;
    return taken;
}

// The entry point of each kernel that has only a `run`.
@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if take_sample(id.x) {
        finish(run());
    }
}
