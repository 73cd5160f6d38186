//! Follows one beam through the stages, and notes what they do, to be drawn.

use glam::{DVec3, Vec3};

use super::records::{OWN_PASSING, Stage};
use super::{Context, Slot};
use crate::film::Film;
use crate::geometry::beam::{Beam, Frustum};
use crate::geometry::records::{DIFFRACTED, REFLECTED, Segment, TRANSMITTED};
use crate::physics::front::Front;

/// Samples that are tried in one direction, in search of a path that diffracts and arrives.
const TRIES: u32 = 200;

struct Recorder<'a> {
    context: &'a Context<'a>,
    /// Where the world's origin is in the scene.
    origin: DVec3,
    /// Stages that deposit are never run, so it stays empty.
    film: Film,
}

/// A path from the antenna at `position`. Where chance allows, it is a short one that diffracts and arrives.
pub(crate) fn beam(context: &Context, position: DVec3, direction: Vec3, attempt: u32) -> Beam {
    let origin = position - context.params.antenna.position.as_dvec3();
    let recorder = Recorder { context, origin, film: Film::new(0) };
    let mut best = (None, Beam::default());
    for number in (0..TRIES).map(|index| attempt.wrapping_mul(TRIES).wrapping_add(index)) {
        let mut slot = Slot::new(context.params);
        slot.step(Stage::Source, context, number, &recorder.film);
        (slot.segments[0].direction, slot.path.front) = (direction, Front::emitted(direction));
        slot.path.field = context.params.antenna.field(direction);
        // Roulette would judge the path by the direction that the source drew.
        (slot.path.weight, slot.path.gain) = (1.0, 1.0);
        let mut stage = Stage::Trace;
        while stage != Stage::Source {
            let traced = stage == Stage::Trace;
            stage = slot.step(stage, context, number, &recorder.film);
            let arrives = matches!(stage, Stage::Propagate | Stage::Deposit);
            let rank = Some((arrives, slot.path.diffractions > 0, std::cmp::Reverse(slot.path.depth)));
            if traced
                && rank > best.0
                && let Some(beam) = recorder.describe(slot.clone(), arrives)
            {
                best = (rank, beam);
            }
            if arrives {
                stage = slot.path.after_trace();
            }
        }
    }
    best.1
}

impl Recorder<'_> {
    fn line(&self, ends: [Vec3; 2]) -> [[f64; 3]; 2] {
        ends.map(|end| (self.origin + end.as_dvec3()).into())
    }

    fn add_edge(&self, beam: &mut Beam, edge: usize) {
        let wedge = &self.context.world.wedges[edge];
        let ends = self.line(wedge.span.to_array().map(|along| wedge.at(along)));
        if !beam.edges.contains(&ends) {
            beam.edges.push(ends);
        }
    }

    /// None if the walk finds that the path carries nothing.
    fn describe(&self, mut slot: Slot, arrives: bool) -> Option<Beam> {
        let mut beam = Beam::default();
        let segment = |index| if arrives { slot.walked(index) } else { slot.segments[index as usize] };
        let segments: Vec<Segment> = (0..=slot.path.depth).map(segment).collect();
        let mut steps = Vec::new();
        for segment in &segments {
            beam.segments.push(self.line([segment.origin, segment.at(segment.length)]));
            steps.push(match segment.kind() {
                DIFFRACTED => "diffracted",
                REFLECTED => "reflected",
                TRANSMITTED => "transmitted",
                _ if steps.is_empty() => "Sent",
                _ => "scattered",
            });
            if segment.kind() == DIFFRACTED {
                self.add_edge(&mut beam, segment.item());
            }
        }
        let end = if arrives { "reaches the map" } else { "misses the map, so no cone is traced" };
        beam.story = format!("{}, and {end}.", steps.join(", "));
        if arrives && self.context.params.diffraction == 1 {
            // Else the walk would start from the last edge that an earlier one reached.
            slot.forks.iter_mut().for_each(|fork| fork.known = 0);
            return self.walk(&mut slot, &mut beam).then_some(beam);
        }
        Some(beam)
    }

    /// Returns whether it gets as far as its deposit.
    fn walk(&self, slot: &mut Slot, beam: &mut Beam) -> bool {
        let (mut stage, mut ballistic) = (Stage::Propagate, false);
        while matches!(
            stage,
            Stage::Propagate | Stage::Ballistic | Stage::Cone | Stage::Interfere | Stage::Faces
        ) {
            let before = stage;
            stage = slot.step(stage, self.context, 0, &self.film);
            // A measured walk takes each region to `Faces` before closing it.
            slot.walk.measured = 1;
            let (walk, scan) = (&slot.walk, &slot.walk.scan);
            match (before, stage) {
                (Stage::Ballistic, _) => ballistic = true,
                (Stage::Propagate, Stage::Cone) if scan.own == OWN_PASSING => {
                    let (start, direction) = (scan.cone.origin, scan.cone.direction);
                    let own =
                        (0..=slot.path.depth).map(|index| slot.walked(index)).find(|own| own.origin == start);
                    let far = own.map_or(scan.far, |own| own.length.min(scan.far));
                    beam.cones.push(Frustum::new(self.origin, &scan.cone, [scan.near, far]));
                    if std::mem::take(&mut ballistic) {
                        beam.ballistic.push(self.line([start, start + far * direction]));
                    }
                }
                (Stage::Cone, _) => {
                    let members = &walk.batch.members[..walk.batch.count as usize];
                    members.iter().for_each(|member| self.add_edge(beam, member.edge as usize));
                }
                (_, Stage::Faces) => beam.regions.push(Frustum::new(
                    self.origin,
                    &scan.cone,
                    [walk.region.near, walk.region.far],
                )),
                _ => {}
            }
        }
        stage == Stage::Deposit
    }
}
