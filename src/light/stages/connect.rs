//! Finds the next connection that carries light from the lamp's latest vertex, to the camera or to one of its vertices.

use crate::light::Context;
use crate::light::records::*;
use crate::light::surface::is_unseen;
use crate::physics::bsdf::FROM_LAMP;

pub(crate) fn run(context: &Context, path: &mut Path, vertices: &[Vertex]) -> Stage {
    let setup = context.setup;
    while let Some(partner) = path.next_partner(setup, vertices) {
        let Some((receiver, pixel)) = path.receiver(setup, partner, path.vertex.position) else { continue };
        if partner.is_none()
            && is_unseen(path.vertex.bsdf.flags, path.vertex.bsdf.plane, receiver.wave.direction)
        {
            continue;
        }
        let sender = path.vertex.end(setup, -receiver.wave.direction, path.wavelengths, FROM_LAMP);
        let target = if partner.is_some() { receiver.position } else { setup.position };
        let mut divisor = path.vertex.position.distance_squared(target).max(1e-24);
        if setup.integrator == INTEGRATOR_BIDIRECTIONAL {
            divisor += receiver.density * sender.others + sender.density * receiver.others;
        }
        if sender.density <= 0.0
            || !path.link.join(setup, &sender.wave, sender.position, &receiver, 1.0 / divisor)
        {
            continue;
        }
        (path.link.pixel, path.link.resume) = (pixel, Stage::Connect as u32);
        if partner.is_some() {
            path.lay(Leg { origin: sender.position, ..Leg::scattered(setup) });
        } else {
            // The camera's own subpath counts what it sees through a narrow opening, so look for one as it does.
            path.lay(Leg { origin: receiver.position, ..Leg::pupil(setup) });
            path.tracks[1].leg.direction *= -1.0;
        }
        return Stage::Shadow;
    }
    Stage::Scatter
}
