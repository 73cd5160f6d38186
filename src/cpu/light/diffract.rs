//! Sends light on from a region: straight, or turned by its edges. Its weight follows once it has landed.

use glam::{UVec4, Vec2, Vec4, Vec4Swizzles};

use super::Context;
use super::lib::sampling::{draw, frame, search_stream};
use super::lib::stokes::Mueller;
use crate::cpu::lib::random::hash;
use crate::layout::light::*;

pub(super) fn run(context: &Context, path: &mut Path, edges: &[Vec4]) -> Stage {
    let setup = context.setup;
    let random = draw(setup, path, search_stream(path, 1));
    let seed = hash(UVec4::new(path.key.x, path.key.y, path.depth, search_stream(path, 2)) ^ setup.scramble);
    let (leg, region) = (&mut path.leg, &mut path.region);
    (region.open, region.exit, region.turn) = (1, region.passage, Vec2::ZERO);
    region.travelled = -region.far / path.index;
    if path.side == FROM_CAMERA {
        // A link is a straight ray, which light from the lamp would have been with this chance.
        path.link.value *= region.straight;
        return Stage::Seek;
    }
    if random.w < region.straight {
        return Stage::Seek;
    }

    let exit = leg.draw_exit(setup, region, edges, random.z);
    region.exit = exit.point;
    region.turn = if region.trials > 0 {
        region.draw_far_field(edges, seed)
    } else {
        region.draw_lobe(exit.edge, random.xy())
    };
    region.travelled = 0.0;
    let (origin, tilt) = leg.ray_through(region, exit.start);
    let aside = tilt + region.turn / region.size(path.wavelengths.x / path.index);
    if aside.length_squared() >= 1.0 {
        return path.retire(setup);
    }
    let direction = (frame(leg.direction) * aside.extend((1.0 - aside.length_squared()).sqrt())).normalize();
    path.wave = path.wave.through(&Mueller::neutral(Vec4::ONE), path.wave.axis, direction).collapsed();
    // The ballistic run takes the ray clear of the edges that it has just left.
    *leg = Leg { diffracts: 1, start: 2.0 * region.radius, searches: leg.searches, ..Default::default() };
    // No subpath from the camera can draw this turn.
    (path.origin, path.mis, path.parallel) = (origin, Vec2::ZERO, 0);
    path.depth += 1;
    Stage::Trace
}
