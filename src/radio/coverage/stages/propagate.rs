//! Carries the beam along a path that has reached the sensor, and sets up each scan for regions.
//!
//! D and ρ depend on how far the wave goes on, so they wait until now. A region then stays open
//! past mirrors and other regions, as far as the sensor or the next edge that the path takes.

use glam::{Vec3, Vec4};

use crate::geometry::ray::plane_through;
use crate::geometry::records::{Cone, DIFFRACTED, REFLECTED, Segment};
use crate::geometry::wedge::core_radius;
use crate::math::NONE;
use crate::math::elementary::both;
use crate::physics::front::Front;
use crate::radio::coverage::envelope::{fit, narrowest};
use crate::radio::coverage::records::{
    Beam, FIRST_STRIDE, Member, OWN_PASSING, Route, Scan, Stage, TASK_ARRIVE, TASK_DEPART, TASK_LAUNCH,
    TASK_NARROW, TASK_WIDE,
};
use crate::radio::coverage::region::relevance;
use crate::radio::coverage::vertex::{Turns, arrive};
use crate::radio::coverage::{Context, Slot};
use crate::radio::field::diffraction::diffract;

constants! {
    /// The statistics measure one path in this many: counting a region's triangles takes time.
    CENSUS_STRIDE = 256;

    /// The cone still widens beyond a vertex, so its scan reaches this much farther to the side.
    LIMIT_MARGIN: f32 = 1.25;

    /// A plane that holds no point.
    NOWHERE: Vec4 = Vec4::new(0.0, 0.0, 0.0, 1e30);
}

pub(crate) fn run(context: &Context, slots: &mut [&mut Slot]) {
    let mut turns = Turns::with_capacity(slots.len());
    for (index, slot) in slots.iter_mut().enumerate() {
        slot.stage = advance(context, slot, &mut turns, index);
    }
    let mut unfinished = false;
    for (turn, field) in turns.turns.iter().zip(diffract(&context.media(), &turns.waves)) {
        turn.complete(&mut slots[turn.slot].walk, &field);
        unfinished |= slots[turn.slot].stage == Stage::Propagate;
    }
    if unfinished {
        let waiting = slots.iter_mut().filter(|slot| slot.stage == Stage::Propagate);
        run(context, &mut Vec::from_iter(waiting.map(|slot| &mut **slot)));
    }
}

/// Goes on until the walk needs another stage, or the field that leaves an edge.
fn advance(context: &Context, slot: &mut Slot, turns: &mut Turns, index: usize) -> Stage {
    loop {
        let next = match slot.walk.task {
            TASK_LAUNCH => launch(context, slot),
            TASK_DEPART => depart(context, slot),
            TASK_NARROW | TASK_WIDE => pass(context, slot),
            TASK_ARRIVE => arrive(context, slot, turns, index),
            _ => leave(context, slot),
        };
        if let Some(stage) = next {
            return stage;
        }
    }
}

impl Slot {
    /// A segment as the walk sees it: the last one ends at the sensor.
    pub(crate) fn walked(&self, index: u32) -> Segment {
        let segment = self.segments[index as usize];
        if index == self.path.depth { Segment { length: self.path.crossing, ..segment } } else { segment }
    }

    /// The segment after `index`. The sensor, like the antenna, is a point with no surface.
    pub(crate) fn after(&self, index: u32) -> Segment {
        if index < self.path.depth { self.segments[index as usize + 1] } else { Segment::default() }
    }

    /// Starts the leg that runs from segment `first` to the next edge or the sensor.
    pub(crate) fn start_leg(&mut self, context: &Context, first: u32) {
        let (mut last, mut length) = (first, self.walked(first).length);
        while self.after(last).leaves_surface() {
            last += 1;
            length += self.walked(last).length;
        }
        (self.walk.remaining, self.walk.leg_depth) = (length, self.path.depth.min(last + 1));
        let core = 2.0 * core_radius(context.params.wavelength, length);
        self.walk.filter_width =
            if last == self.path.depth { context.params.sensor.filter_width } else { core };
    }

    /// The cone at the end of the current segment.
    pub(crate) fn last_cone(&self, context: &Context) -> Cone {
        let envelope =
            if self.walk.beam.stride > 0.0 { narrowest(context.params) } else { self.walk.beam.envelope };
        Cone::around(&self.walked(self.walk.beam.segment), &self.walk.beam.front, envelope)
    }
}

/// The plane that bounds a segment at `point`, where `vertex` starts, with `inward` on its front.
fn gate(context: &Context, vertex: &Segment, point: Vec3, inward: Vec3) -> Vec4 {
    if !vertex.leaves_surface() {
        return plane_through(point, inward);
    }
    let plane = context.world.planes[vertex.item()].surface;
    plane * plane.truncate().dot(inward).signum()
}

/// The planes of the wedge's faces, if the segment `index` ends on an edge.
pub(crate) fn faces_ahead(context: &Context, slot: &Slot, index: u32) -> [Vec4; 2] {
    let next = slot.after(index);
    if next.kind() != DIFFRACTED {
        return [NOWHERE; 2];
    }
    let wedge = &context.world.wedges[next.item()];
    both(|side| plane_through(wedge.anchor, wedge.normal(side)))
}

/// Starts a scan that runs from the current segment's origin to the end of segment `last`.
pub(crate) fn begin(context: &Context, slot: &mut Slot, scan: Scan, last: u32) -> Option<Stage> {
    let (first, end) = (slot.walked(slot.walk.beam.segment), slot.walked(last));
    let entry = gate(context, &first, first.origin, first.direction);
    let exit = gate(context, &slot.after(last), end.at(end.length), -end.direction);
    let (walk, route) = (&slot.walk, &scan.route);
    let limit = if scan.own == OWN_PASSING {
        // The Fresnel zone is widest half way from the farther caustic to the target.
        let behind = walk.beam.front.radius_u.max(walk.beam.front.radius_v);
        let widest = (0.5 * (route.onward - behind)).max(0.0).min(scan.far);
        let [level, fringes] =
            relevance(context.params, walk.filter_width, behind + widest, route.onward - widest).to_array();
        Vec3::new(level, fringes * route.onward, fringes)
    } else {
        let beside = route.pivot.distance(first.at(first.length));
        (walk.region_radius(context.params, &scan.cone, route) * LIMIT_MARGIN + beside) * Vec3::X
    };
    slot.walk.scan = Scan { entry, exit, limit, near: scan.near.max(0.0), ..scan };
    slot.walk.batch.last = Member { depth: -1.0, edge: 0 };
    slot.terms.clear();
    Some(Stage::Cone)
}

fn launch(context: &Context, slot: &mut Slot) -> Option<Stage> {
    let (walk, direction) = (&mut slot.walk, slot.segments[0].direction);
    (walk.launch, walk.region.open, walk.census, walk.regions) = (direction, 0, Vec4::ZERO, 0);
    walk.as_ray = 0;
    walk.measured = slot.path.key.x.is_multiple_of(CENSUS_STRIDE).into();
    if let Some(fork) = slot.forks[..slot.path.diffractions as usize].iter().rfind(|fork| fork.known == 1) {
        (walk.beam, walk.task) = (fork.beam, TASK_ARRIVE);
        return None;
    }
    walk.beam = Beam {
        field: context.params.antenna.field(direction),
        front: Front::emitted(direction),
        envelope: narrowest(context.params),
        coherence: 1.0,
        ..Default::default()
    };
    walk.task = TASK_DEPART;
    slot.start_leg(context, 0);
    None
}

fn depart(context: &Context, slot: &mut Slot) -> Option<Stage> {
    let walk = &mut slot.walk;
    // An edge that the path passes takes power only if the depth limit lets it send that power on.
    if walk.as_ray == 1 || walk.leg_depth == context.params.max_depth {
        walk.task = TASK_ARRIVE;
        return None;
    }
    walk.resume = 0.0;
    if walk.beam.stride == 0.0 {
        walk.task = TASK_WIDE;
        return None;
    }
    walk.beam.stride = FIRST_STRIDE as f32 * context.params.wavelength;
    walk.task = TASK_NARROW;
    Some(Stage::Ballistic)
}

/// Scans the segment for edges that the path passes: its ballistic part, and then the rest.
fn pass(context: &Context, slot: &mut Slot) -> Option<Stage> {
    let (segment, planes) =
        (slot.walked(slot.walk.beam.segment), faces_ahead(context, slot, slot.walk.beam.segment));
    let walk = &mut slot.walk;
    let (envelope, near, far) = match walk.task {
        TASK_NARROW => (narrowest(context.params), 0.0, walk.resume),
        _ => (walk.beam.envelope, walk.resume, segment.length),
    };
    walk.task = if far < segment.length { TASK_WIDE } else { TASK_ARRIVE };
    let (pivot, direction) = (segment.origin, segment.direction);
    let route = Route {
        pivot,
        incoming: direction,
        outgoing: direction,
        onward: walk.remaining,
        ..Default::default()
    };
    let cone = Cone::around(&segment, &walk.beam.front, envelope);
    // A slanting surface at the segment's end leaves room for edges beside and beyond the hit.
    let far = if far < segment.length { far } else { walk.remaining.min(far + 2.0 * cone.radius_at(far)) };
    let scan =
        Scan { cone, route, planes, near, far, own: OWN_PASSING, own_edge: NONE, ..Default::default() };
    begin(context, slot, scan, slot.walk.beam.segment)
}

fn leave(context: &Context, slot: &mut Slot) -> Option<Stage> {
    let (segment, next) = (slot.walked(slot.walk.beam.segment), slot.after(slot.walk.beam.segment));
    let walk = &mut slot.walk;
    walk.beam.field = walk.scattered;
    walk.beam.front = walk.beam.front.advanced(segment.length);
    match next.kind() {
        REFLECTED => {
            walk.beam.front = walk.beam.front.reflected(context.world.planes[next.item()].surface.truncate())
        }
        DIFFRACTED => {
            walk.beam.front = walk.beam.front.diffracted(
                context.world.wedges[next.item()].direction,
                next.direction,
                walk.run_length,
            );
            walk.beam.envelope = fit(context.params, walk.region.extent);
            walk.beam.stride = FIRST_STRIDE as f32 * context.params.wavelength;
            walk.beam.diffractions += 1;
        }
        _ => {}
    }
    walk.beam.segment += 1;
    walk.task = TASK_DEPART;
    None
}
