//! Next-event estimation: connects a lamp to the camera's latest vertex, or to the opening that it looks through.

use glam::{Vec3, Vec3Swizzles, Vec4};

use crate::light::Context;
use crate::light::diffraction::fraunhofer::ratios;
use crate::light::link::End;
use crate::light::records::*;
use crate::light::sampling::{STREAM_LAMP, draw, search_stream};
use crate::math::vector::{frame, mean};
use crate::physics::bsdf::FROM_CAMERA;

pub(crate) fn run(context: &Context, path: &mut Path, edges: &[Vec4]) -> Stage {
    let (setup, at_opening, Track { leg, region }) = (context.setup, path.detour == 1, &path.tracks[0]);
    let (position, stream, next) = if at_opening {
        (leg.origin + region.far * leg.direction, search_stream(path, 3), Stage::Diffract)
    } else {
        (path.vertex.position, STREAM_LAMP, Stage::Scatter)
    };
    let random = draw(setup, path, stream);
    let lamp = Lamp::choose(context, FROM_CAMERA, random.w);
    let ray = lamp.illuminate(context, path, position, random.truncate());
    // Rays stand in for the bench's light where no subpath from a card can be joined to the camera.
    let is_hidden = at_opening || (path.mirrored == 1 && path.depth + path.lensed > 0);
    if ray.wave.stokes[0] == Vec4::ZERO || (lamp.is_benched() && !is_hidden) {
        return next;
    }
    let receiver = if at_opening {
        opening_end(path, edges, position, -ray.wave.direction)
    } else {
        path.vertex.end(setup, -ray.wave.direction, path.wavelengths, FROM_CAMERA)
    };
    let (density, mut others) = (lamp.density_of(&ray), 0.0);
    if lamp.is_visible() && (at_opening || setup.integrator != INTEGRATOR_LIGHT) {
        others = receiver.density / density;
    }
    if setup.integrator == INTEGRATOR_BIDIRECTIONAL {
        others += ray.densities.y / (density * ray.cosine) * receiver.others;
    }
    if receiver.density <= 0.0
        || !path.link.join(setup, &ray.wave, ray.origin, &receiver, 1.0 / (1.0 + others))
    {
        return next;
    }
    (path.link.pixel, path.link.resume) = (path.pixel, next as u32);
    if setup.diffraction == 1 {
        path.lay(lamp.leg(setup, &ray));
    }
    if at_opening {
        // The search stops short of the opening, which has diffracted the light already.
        path.tracks[1].leg.end -= path.tracks[0].leg.start - path.tracks[0].region.near;
    }
    Stage::Shadow
}

/// The opening's far field serves as its BSDF.
fn opening_end(path: &Path, edges: &[Vec4], position: Vec3, direction: Vec3) -> End {
    let region = &path.tracks[0].region;
    let (way, size) =
        (frame(region.direction).transpose() * direction, region.size(path.wavelengths.x / region.index));
    let pattern = region.pattern(edges, size * way.xy(), ratios(path.wavelengths, path.wave.single));
    let jacobian = size * size * way.z;
    let wave = path.wave.bent(direction).scaled(jacobian * pattern.density);
    End { wave, position, density: jacobian * mean(pattern.drawn), others: 0.0 }
}
