//! Starts the subpath from a lamp.

use glam::{Vec2, Vec4, Vec4Swizzles};

use crate::light::Context;
use crate::light::lamp::INFINITE;
use crate::light::records::*;
use crate::light::sampling::{STREAM_EMISSION, STREAM_LAMP, draw};
use crate::physics::bsdf::FROM_LAMP;

pub(crate) fn run(context: &Context, path: &mut Path) -> Stage {
    let setup = context.setup;
    (path.side, path.depth) = (FROM_LAMP, 0);
    let (place, aim) = (draw(setup, path, STREAM_LAMP), draw(setup, path, STREAM_EMISSION));
    let lamp = Lamp::choose(context, FROM_LAMP, place.x);
    if setup.camera == 1 && setup.patches > 0 && lamp.is_benched() {
        return Stage::Superpose;
    }
    let ray = lamp.emit(context, path, place.yzw(), aim.xy());
    let leg = lamp.leg(setup, &ray);
    path.tracks[0].leg = leg;
    // The camera's integrator follows a lamp's light only to find what diffracts it.
    if ray.wave.stokes[0] == Vec4::ZERO
        || (setup.integrator == INTEGRATOR_CAMERA && leg.coherence == INFINITE)
    {
        return path.retire(setup);
    }
    (path.origin, path.parallel) = (ray.origin, lamp.is_parallel().into());
    path.benched = u32::from(lamp.bench.xyz().dot(ray.wave.direction) > lamp.bench.w);
    let struck = if lamp.is_visible() { ray.cosine } else { 0.0 };
    path.begin(ray.wave, Vec2::new(ray.densities.x, struck) / ray.densities.y)
}
