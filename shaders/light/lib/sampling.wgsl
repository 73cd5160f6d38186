// Random numbers, and the shapes that they are warped to.

const STREAM_SENSOR = 0u;
const STREAM_LAMP = 1u;
const STREAM_EMISSION = 2u;
const STREAM_FINISH = 3u;
const STREAM_SCATTER = 4u;
const STREAM_SEARCH = 8u;

const LATTICE = vec4u(1u, 364981u, 245389u, 97823u);

// A shifted lattice over a pixel's samples, in an order of the stream's own. For subpaths from lamps
// it is also one over each pass, or over a plane's samples.
fn draw(stream: u32) -> vec4f {
    let path = &slots[slot].path;
    let key = select(vec2u(path.turn, select(0u, path.pixel, path.side == FROM_CAMERA)), path.key, setup.camera == 0u);
    let bits = hash(vec4u(key.y, path.side, path.depth, stream) ^ setup.scramble);
    let place = setup.camera * path.side * shuffled(path.rank, (bits.w * (bits.z | 1u)) ^ bits.y);
    return unit(LATTICE * shuffled(key.x, (bits.x * (bits.y | 1u)) ^ bits.z) + LATTICE.yzwx * place + bits);
}

fn shuffled(index: u32, seed: u32) -> u32 {
    var place = reverseBits(index) + seed;
    place ^= place * 0x6c50b47cu;
    place ^= place * 0xb82f1e52u;
    place ^= place * 0xc7afe638u;
    return place ^ (place * 0x8d22f6e6u);
}

fn search_stream(purpose: u32) -> u32 {
    return STREAM_SEARCH + 4u * slots[slot].path.searches + purpose;
}

fn frame(normal: vec3f) -> mat3x3f {
    let side = signum(normal.z);
    let a = -1.0 / (side + normal.z);
    let b = normal.x * normal.y * a;
    return mat3x3f(
        vec3f(1.0 + side * normal.x * normal.x * a, side * b, -side * normal.x),
        vec3f(b, side + normal.y * normal.y * a, -normal.y),
        normal,
    );
}

fn draw_disc(random: vec2f) -> vec2f {
    return sqrt(random.x) * from_angle(TAU * random.y);
}

fn draw_cosine(random: vec2f) -> vec3f {
    return vec3f(draw_disc(random), sqrt(1.0 - random.x));
}

fn draw_cone(cap: f32, random: vec2f) -> vec3f {
    let drop = cap * random.x;
    return vec3f(sqrt(drop * (2.0 - drop)) * from_angle(TAU * random.y), 1.0 - drop);
}

fn cauchy(random: f32) -> f32 {
    return -cos(PI * random) / max(sine(PI * min(random, 1.0 - random)), 1e-7);
}

fn cauchy_density(value: f32, width: f32) -> f32 {
    return width / (PI * (width * width + value * value));
}

// Draws one of a series of items by its weight, in one pass and with one random number.
struct Reservoir {
    random: f32,
    total: f32,
}

// Whether the item replaces the one chosen so far.
fn offer(choice: ptr<function, Reservoir>, weight: f32) -> bool {
    choice.total += weight;
    let chance = weight / max(choice.total, 1e-37);
    let taken = choice.random < chance;
    choice.random = min(select((choice.random - chance) / (1.0 - chance), choice.random / chance, taken), 0.999999);
    return taken;
}

fn mean(value: vec4f) -> f32 {
    return dot(value, vec4f(0.25));
}

fn brightest(value: vec4f) -> f32 {
    return max(largest(value.xyz), value.w);
}

fn unit_or(vector: vec3f, otherwise: vec3f) -> vec3f {
    let size = squared(vector);
    return select(otherwise, vector / sqrt(max(size, 1e-36)), size > 1e-36);
}

fn perp(vector: vec2f) -> vec2f {
    return vec2f(-vector.y, vector.x);
}
