//! Finds the next connection for light that a lamp's region turns, to the camera or to one of its vertices.

use glam::{Vec2, Vec3, Vec3Swizzles, Vec4, Vec4Swizzles};

use crate::light::Context;
use crate::light::diffraction::fraunhofer::ratios;
use crate::light::diffraction::wedge::draw_keller_point;
use crate::light::records::*;
use crate::light::sampling::{draw, search_stream};
use crate::math::vector::frame;

pub(crate) fn run(context: &Context, path: &mut Path, vertices: &[Vertex], edges: &[Vec4]) -> Stage {
    let setup = context.setup;
    while let Some(partner) = path.next_partner(setup, vertices) {
        if is_needed(setup, path, partner) && from_region(context, path, partner, edges) {
            return Stage::Shadow;
        }
    }
    Stage::Diffract
}

/// Whether no other strategy counts the turned light that the partner receives.
fn is_needed(setup: &Setup, path: &Path, partner: Option<&Vertex>) -> bool {
    let Track { leg, region } = &path.tracks[0];
    let Some(vertex) = partner else {
        // The camera finds the lamps that it can strike or connect to, behind an opening that it resolves.
        let distance = setup.position.distance(leg.origin + region.far * leg.direction);
        return !(region.is_resolved(setup, distance) && (path.depth == 0 || leg.size > 0.0));
    };
    setup.integrator == INTEGRATOR_CAMERA || (vertex.mirrored == 1 && vertex.depth + region.aimed > 0)
}

/// The link is a turned ray that happens to land on the partner, and carries the density of doing so.
fn from_region(context: &Context, path: &mut Path, partner: Option<&Vertex>, edges: &[Vec4]) -> bool {
    let (setup, Track { leg, region }) = (context.setup, &path.tracks[0]);
    let (mut origin, axes) = (leg.origin + region.far * leg.direction, frame(leg.direction));
    let target = axes.transpose() * (partner.map_or(setup.position, |vertex| vertex.position) - origin);
    if region.method != METHOD_UTD && target.z <= 0.0 {
        return false;
    }
    let (distance, size) = (target.length(), region.size(path.wavelengths.x / region.index));
    let turn = size * target.xy() / distance;
    let mut region = Region { open: 1, turned: 1, straight: 0.0, exit: region.passage, turn, ..*region };
    // From a density of wave vectors to one by area at the target.
    let mut density = Vec4::splat(size * size * target.z / distance.powi(3));
    if region.method == METHOD_FRAUNHOFER {
        density *= region.pattern(edges, turn, ratios(path.wavelengths, path.wave.single)).density;
        region.open = 0;
    } else if region.method != METHOD_FAR {
        let (random, margin) = (draw(setup, path, search_stream(path, 3)).xy(), leg.margin(setup, &region));
        if region.method == METHOD_UTD {
            let lobe = region.lobe / size;
            let Some((blade, share, total)) =
                draw_keller_point(context, &region, edges, target, lobe, random.x)
            else {
                return false;
            };
            origin += axes * blade.leave(&mut region, share, margin);
            region.way = (target - region.exit_point()).normalize_or(Vec3::Z);
            density = Vec4::splat(total);
        } else {
            let curvature = region.curvature(distance / region.index, path.wavelengths.x);
            let point: Vec2 = region.passage + turn / (2.0 * curvature);
            let (edge, share, total) = region.draw_exit_to(edges, point, curvature, random);
            origin = leg.leave_edge(setup, &mut region, edge, share).0;
            region.turn = 2.0 * curvature * (point - region.exit);
            density *= total;
        }
    }
    let Some((receiver, pixel)) = path.receiver(setup, partner, origin) else { return false };
    let light = path.wave.bent(-receiver.wave.direction).scaled(density);
    if !path.link.join(setup, &light, origin, &receiver, 1.0) {
        return false;
    }
    (path.link.pixel, path.link.resume) = (pixel, Stage::Detour as u32);
    path.lay(Leg { origin, ..Leg::turned(&region) });
    if region.method == METHOD_EDGES {
        // The field must be evaluated at the very point for which the exit was drawn.
        region.travelled = (distance - path.link.length) / region.index;
    }
    path.tracks[1].region = region;
    true
}
