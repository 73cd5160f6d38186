// Draws the azimuth at which a ray leaves an edge, on its Keller cone.

import host::coverage::{ENTRY_BOUNDS, FAN_SLICES, GUIDED_SHARE, LOBE_SHARE};
import host::geometry::Wedge;
import host::math::{NONE, PI, TAU};
import package::radio::coverage::guide::guide;

struct Leaving {
    azimuth: f32,
    place: f32,
    density: f32,
}

fn wedge_fan_domain(wedge: Wedge) -> vec2f {
    let runs = vec2f(min(wedge.angle - TAU, 0.0), max(wedge.angle, TAU));
    return select(runs, vec2f(0.0, wedge.angle), wedge.partners == vec2u(NONE));
}

// `incidence` is φ′, and `width` the lobes' half width.
fn fan_sample(wedge: Wedge, guide_entry: u32, incidence: f32, width: f32, drawn: f32) -> Leaving {
    let bounds = guide_entry + ENTRY_BOUNDS;
    let domain = wedge_fan_domain(wedge);
    let extent = domain.y - domain.x;
    let boundaries = vec2f(abs(PI - incidence), wedge.angle - abs(PI - wedge.angle + incidence));
    let guided = drawn < GUIDED_SHARE;
    let scaled = select((drawn - GUIDED_SHARE) / LOBE_SHARE, drawn / GUIDED_SHARE * f32(FAN_SLICES), guided);
    var slice = min(u32(scaled), FAN_SLICES - 1u);
    var place = 0.0;
    if !guided {
        let centred = 2.0 * (scaled - step(1.0, scaled)) - 1.0;
        let boundary = select(boundaries.x, boundaries.y, scaled >= 1.0);
        place = (boundary + width * centred / max(1.0 - abs(centred), 1e-9) - domain.x) / extent;
        slice = 0u;
        for (var stride = 1u << firstLeadingBit(FAN_SLICES); stride > 0u; stride /= 2u) {
            let later = min(slice + stride, FAN_SLICES - 1u);
            slice = select(slice, later, guide[bounds + later] <= place);
        }
    }
    let start = guide[bounds + slice];
    let span = guide[bounds + slice + 1u] - start;
    place = select(place, start + (scaled - f32(slice)) * span, guided);
    let azimuth = domain.x + place * extent;
    let off = abs(azimuth - boundaries) + width;
    let lobes = 0.5 * width / (off * off);
    let density = LOBE_SHARE * (lobes.x + lobes.y) + GUIDED_SHARE / (f32(FAN_SLICES) * extent * max(span, 1e-12));
    return Leaving(azimuth, place, density);
}
