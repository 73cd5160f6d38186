//! Follows light from a lamp through the stages, and notes what they do, to be drawn.

use glam::{DVec3, Vec2, Vec3};

use super::records::{Setup, Stage, Track};
use super::{Context, Slot};
use crate::film::Film;
use crate::geometry::beam::{Beam, Frustum};
use crate::geometry::traversal::Traversal;
use crate::math::NONE;

/// A lamp cannot be aimed, so this many of its paths are tried.
const TRIES: u32 = 20_000;

/// The path with a corner nearest `target`, of those that diffract if any do.
///
/// `origin` is where the world's origin lies in the scene.
pub(crate) fn beam(context: &Context, origin: DVec3, target: DVec3, attempt: u32) -> Beam {
    // A laser's path is drawn from the lamp, as a ray.
    let context = &Context { setup: &Setup { patches: 0, ..*context.setup }, ..*context };
    let film = Film::new(context.world.cells());
    let mut slot = Slot::new(context.setup);
    let first = attempt % (1 << 16) * TRIES;
    let beams = (first..first + TRIES).map(|number| follow(context, &mut slot, number, &film, origin));
    let rank = |beam: &Beam| {
        let miss =
            beam.segments.iter().map(|[_, end]| target.distance((*end).into())).fold(f64::INFINITY, f64::min);
        (beam.ballistic.is_empty(), miss.to_bits())
    };
    let mut beam = beams.min_by_key(rank).unwrap_or_default();
    beam.story = match (beam.segments.len(), beam.ballistic.len()) {
        (0, _) => "No light leaves the lamps.".into(),
        (_, 0) => "The nearest path from a lamp. None diffracts.".into(),
        _ => "The nearest path from a lamp that diffracts.".into(),
    };
    beam
}

fn follow(context: &Context, slot: &mut Slot, number: u32, film: &Film, origin: DVec3) -> Beam {
    let (setup, world) = (context.setup, context.world);
    let (mut beam, place) = (Beam::default(), |point: Vec3| (origin + point.as_dvec3()).to_array());
    slot.step(Stage::Source, context, number, film);
    let mut stage = Stage::Emit;
    while stage != Stage::Source {
        let (ran, before, searches) = (stage, slot.path.tracks[0].leg, slot.path.searches);
        let linked = slot.path.linked == 1;
        stage = slot.step(stage, context, number, film);
        let (path, Track { leg, region }) = (&slot.path, &slot.path.tracks[0]);
        let ahead = |distance: f32| [path.origin, path.origin + distance * path.wave.direction].map(place);
        match (ran, stage) {
            _ if linked => {}
            (Stage::Trace, _) => {
                beam.segments.push(ahead(if path.hit == NONE { setup.radius } else { path.distance }))
            }
            (Stage::Seek, _) if path.searches > searches => {
                let (passage, far) = if leg.start > before.start {
                    (leg.passage, leg.start)
                } else {
                    (Vec2::ZERO, before.end)
                };
                let far = far.min(path.distance);
                beam.cones.push(Frustum::new(origin, &before.cone(setup, passage, far), [before.start, far]));
            }
            (Stage::Gather, Stage::Outline) => {
                let (cone, near) = (leg.cone(setup, leg.passage, leg.start), region.near);
                beam.regions.push(Frustum::new(origin, &cone, [near, leg.start]));
                let (mut traversal, range) =
                    (Traversal::new(&world.edge_tree, &cone), Vec2::new(2.0 * near - leg.start, leg.start));
                while let Some(edge) = traversal.next(range.x, range.y) {
                    let wedge = &world.wedges[edge as usize];
                    if leg.silhouette(setup, wedge, leg.passage, range, near).is_some() {
                        beam.edges.push(wedge.span.to_array().map(|along| place(wedge.at(along))));
                    }
                }
            }
            (Stage::Diffract, Stage::Trace) => {
                beam.segments.last_mut().into_iter().for_each(|[_, end]| *end = place(path.origin));
                beam.ballistic.push(ahead(leg.start));
            }
            _ => {}
        }
    }
    beam
}
