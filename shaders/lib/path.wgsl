// The state of a path in flight. src/layout/path.rs describes the fields.

struct Segment {
    origin: vec3f,
    length: f32,
    direction: vec3f,
    start: u32,
}

struct Front {
    u: vec3f,
    radius_u: f32,
    v: vec3f,
    radius_v: f32,
}

struct EdgeSample {
    edge: u32,
    depth: f32,
    along: f32,
    density: f32,
    gain: f32,
    tried: u32,
    demand: f32,
    draw: f32,
    rays: u32,
    sent: u32,
    seeking: f32,
}

struct Path {
    front: Front,
    field: Field,
    key: vec2u,
    edge_sample: EdgeSample,
    depth: u32,
    diffractions: u32,
    hit: u32,
    reach: f32,
    weight: f32,
    gain: f32,
    throughput: f32,
    fan_draw: f32,
    crossing: f32,
    cell: u32,
    boost: f32,
    branches: u32,
    node: u32,
    group: u32,
    facing: f32,
    guide_entry: u32,
    fan_place: f32,
    material: u32,
}

struct Fork {
    path: Path,
    beam: Beam,
    known: u32,
}

struct Field {
    re: vec3f,
    im: vec3f,
}

struct Cone {
    origin: vec3f,
    radius: f32,
    direction: vec3f,
    slope: f32,
    x_axis: vec3f,
    y_axis: vec3f,
}

struct Route {
    pivot: vec3f,
    back: f32,
    incoming: vec3f,
    onward: f32,
    outgoing: vec3f,
}

struct Scan {
    cone: Cone,
    route: Route,
    entry: vec4f,
    exit: vec4f,
    planes: array<vec4f, 2>,
    near: f32,
    far: f32,
    own: u32,
    own_edge: u32,
    limit: vec3f,
}

struct Region {
    sum: Field,
    route: Route,
    facets: vec4u,
    power: f32,
    near: f32,
    far: f32,
    open: u32,
    extent: vec2f,
    facet_count: u32,
    triangles: u32,
}

struct Member {
    depth: f32,
    edge: u32,
}

struct Batch {
    members: array<Member, BATCH>,
    last: Member,
    count: u32,
    next: u32,
}

struct Beam {
    field: Field,
    front: Front,
    envelope: vec4f,
    segment: u32,
    diffractions: u32,
    coherence: f32,
    stride: f32,
}

struct Walk {
    beam: Beam,
    scattered: Field,
    census: vec4f,
    launch: vec3f,
    task: u32,
    remaining: f32,
    leg_depth: u32,
    resume: f32,
    regions: u32,
    measured: u32,
    filter_width: f32,
    as_ray: u32,
    run_length: f32,
    scan: Scan,
    region: Region,
    batch: Batch,
}

struct Slot {
    path: Path,
    walk: Walk,
}

@group(0) @binding(8) var<storage, read_write> slots: array<Slot>;
@group(0) @binding(9) var<storage, read_write> segments: array<Segment>;
@group(0) @binding(30) var<storage, read_write> forks: array<Fork>;

// The slot that this invocation works on.
var<private> slot: u32;

// The stage that follows a segment's tracing, and its deposit if it has one.
fn after_trace(path: Path) -> u32 {
    return select(after_edge_sample(path), STAGE_SAMPLE_EDGE, path.edge_sample.seeking > 0.0);
}

fn after_edge_sample(path: Path) -> u32 {
    return select(STAGE_INTERACT, STAGE_SOURCE, (path.hit == NONE) & (path.edge_sample.rays == 0u) & (path.diffractions == 0u));
}

// Where this path's segment `index`, or its fork `index`, is kept.
fn place_of(index: u32) -> u32 {
    return slot * (params.max_depth + 1u) + index;
}

// A segment as the walk sees it: the last one ends at the sensor.
fn walked(index: u32) -> Segment {
    var segment = segments[place_of(index)];
    segment.length = select(segment.length, slots[slot].path.crossing, index == slots[slot].path.depth);
    return segment;
}

fn segment_kind(segment: Segment) -> u32 {
    return segment.start & 3u;
}

fn segment_item(segment: Segment) -> u32 {
    return segment.start >> 2u;
}

fn leaves_surface(segment: Segment) -> bool {
    return segment_kind(segment) == REFLECTED || segment_kind(segment) == TRANSMITTED;
}

fn segment_at(segment: Segment, depth: f32) -> vec3f {
    return segment.origin + depth * segment.direction;
}
