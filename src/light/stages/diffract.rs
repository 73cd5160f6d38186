//! Sends light on from a region: straight, or turned by its edges. But for Fraunhofer's field, its weight
//! follows once it has landed.

use glam::{UVec4, Vec2, Vec3, Vec4, Vec4Swizzles};

use crate::light::Context;
use crate::light::diffraction::fraunhofer::ratios;
use crate::light::diffraction::wedge::Blade;
use crate::light::records::*;
use crate::light::sampling::{draw, search_stream};
use crate::math::random::hash;
use crate::math::vector::{frame, mean};

pub(crate) fn run(context: &Context, path: &mut Path, edges: &[Vec4]) -> Stage {
    let setup = context.setup;
    let random = draw(setup, path, search_stream(path, 1));
    let method = path.track().region.method;
    if path.linked == 1 {
        // A link is a straight ray, so it counts the light that goes straight, of which a far field has none.
        if method == METHOD_FRAUNHOFER {
            return path.resume();
        }
        path.tracks[1].region.straight = 1.0;
        return pass(&mut path.tracks[1].region);
    }
    path.detour = 0;
    if method != METHOD_FRAUNHOFER && random.w < path.tracks[0].region.straight {
        return pass(&mut path.tracks[0].region);
    }

    let stream = search_stream(path, 2) | path.side << 31;
    let seed = hash(UVec4::new(path.key.x, path.key.y, path.depth, stream) ^ setup.scramble);
    let ratios = ratios(path.wavelengths, path.wave.single);
    let Track { leg, region } = &path.tracks[0];
    let mut region = Region { open: 1, turned: 1, exit: region.passage, ..*region };
    let (mut origin, mut tilt) = leg.ray_through(&region, region.passage);
    let size = region.size(path.wavelengths.x / region.index);
    let mut density = 0.0;
    if method == METHOD_UTD {
        let (index, share) = region.draw_edge(edges, random.z);
        let Some(blade) = Blade::new(context, &region, edges, index) else { return path.retire(setup) };
        let lobe = region.lobe / size;
        let Some(way) = blade.draw(&region, share, lobe, random.xy()) else { return path.retire(setup) };
        region.way = way;
        origin +=
            frame(leg.direction) * blade.leave(&mut region, share, leg.margin(setup, &path.tracks[0].region));
    } else {
        if method == METHOD_EDGES {
            let (index, share) = region.draw_edge(edges, random.z);
            region.turn = region.draw_lobe(edges[index], random.xy());
            (origin, tilt) = leg.leave_edge(setup, &mut region, edges[index], share);
        } else {
            region.turn = region.draw_far_field(edges, seed);
        }
        if method == METHOD_FRAUNHOFER {
            // Any lane may have drawn the direction, so all of them go on.
            region.turn /= ratios[(4.0 * random.w) as usize];
            let pattern = region.pattern(edges, region.turn, ratios);
            density = mean(pattern.drawn);
            path.wave = path.wave.scaled(pattern.density / density.max(1e-30));
            region.open = 0;
        }
        let aside = tilt + region.turn / size;
        if aside.length_squared() >= 1.0 {
            return path.retire(setup);
        }
        region.way = aside.extend((1.0 - aside.length_squared()).sqrt());
    }

    let resolved = path.depth > 0 || region.is_resolved(setup, setup.near + region.far);
    path.mis = match region.owner {
        // No connection can draw a turn, but the other subpath may.
        OWNER_BOTH => Vec2::new(0.0, path.mis.y),
        OWNER_CAMERA if resolved => Vec2::new(1.0 / (density * size * size * region.way.z).max(1e-20), 0.0),
        _ => Vec2::ZERO,
    };
    if path.since_turn >= 0.0 {
        path.since_turn += region.far;
    } else if region.owner != OWNER_CAMERA || !resolved {
        path.since_turn = 0.0;
    }
    path.lensed |= u32::from(region.owner == OWNER_CAMERA);
    path.wave = path.wave.bent((frame(leg.direction) * region.way).normalize());
    path.tracks[0] = Track { leg: Leg::turned(&region), region };
    (path.origin, path.parallel, path.aimed) = (origin, 0, region.aimed);
    path.depth += 1;
    Stage::Trace
}

fn pass(region: &mut Region) -> Stage {
    (region.open, region.exit, region.way) = (1, region.passage, Vec3::Z);
    region.travelled = -region.far / region.index;
    Stage::Seek
}
