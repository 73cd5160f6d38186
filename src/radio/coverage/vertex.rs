//! What `propagate` does where a segment ends: it scatters the field, and sets up the vertex's region.

use glam::{Vec2, Vec3};

use super::records::{
    OWN_DIFFRACTED, OWN_REFLECTED, OWN_TRANSMITTED, Region, Route, Scan, Stage, TASK_LEAVE, Walk,
};
use super::region::footprint;
use super::stages::propagate::{NOWHERE, begin, faces_ahead};
use super::{Context, Slot};
use crate::geometry::ray::height;
use crate::geometry::records::{DIFFRACTED, EMITTED, REFLECTED, Segment, TRANSMITTED};
use crate::geometry::wedge::flush;
use crate::math::NONE;
use crate::math::complex::Complex;
use crate::physics::field::Field;
use crate::radio::field::diffraction::Wave;
use crate::radio::field::passage::passage;

/// The waves that walks bring to their own edges, which are diffracted together.
pub(crate) struct Turns {
    pub waves: Vec<Wave>,
    pub turns: Vec<Turn>,
}

impl Turns {
    pub fn with_capacity(count: usize) -> Self {
        Self { waves: Vec::with_capacity(count), turns: Vec::with_capacity(count) }
    }
}

/// What a walk does with its diffracted field.
pub(crate) struct Turn {
    pub slot: usize,
    /// The passage's direction as it leaves, and the path's.
    leaving: [Vec3; 2],
    /// The factors for the beam that goes on, and for the path's own term of the region.
    spread: f32,
    factor: Complex,
}

impl Turn {
    pub fn complete(&self, walk: &mut Walk, field: &Field) {
        walk.scattered = field.turned(self.leaving[0], self.leaving[1]).scaled(Complex::real(self.spread));
        walk.region.add(&field.scaled(self.factor));
    }
}

/// At an edge, it adds to `turns` for the slot at `place`.
pub(crate) fn arrive(context: &Context, slot: &mut Slot, turns: &mut Turns, place: usize) -> Option<Stage> {
    let index = slot.walk.beam.segment;
    if index == slot.path.depth {
        return Some(Stage::Deposit);
    }
    slot.walk.task = TASK_LEAVE;
    let (segment, next) = (slot.walked(index), slot.walked(index + 1));
    if next.kind() == DIFFRACTED {
        return arrive_at_edge(context, slot, [&segment, &next], turns, place);
    }

    let walk = &mut slot.walk;
    walk.remaining = (walk.remaining - segment.length).max(next.length);
    walk.scattered = scatter(context, &walk.beam.field, &next, segment.direction);
    walk.as_ray |= u32::from(next.kind() == EMITTED);
    if walk.as_ray == 1 {
        return None;
    }

    let (pivot, onward) = (segment.at(segment.length), walk.remaining);
    let back = walk.beam.front.radius_u.max(walk.beam.front.radius_v) + segment.length;
    let route = Route { pivot, back, incoming: segment.direction, onward, outgoing: next.direction, _pad: 0 };
    let cone = slot.last_cone(context);
    let radius = slot.walk.region_radius(context.params, &cone, &route);

    // The two walls of a corner or a door are one obstacle, whose region is at the first of them.
    let inside = |within: &Segment, out: &Segment| {
        [within, out].iter().all(|s| s.kind() == TRANSMITTED) && within.length < 2.0 * radius
    };
    if inside(&segment, &next) {
        return None;
    }
    let surface = |vertex: &Segment| context.world.planes[vertex.item()].surface;
    let (mut planes, mut own_field, mut last) = ([surface(&next), NOWHERE], slot.walk.scattered, index + 1);
    let out = slot.after(last);
    if inside(&next, &out) {
        (planes[1], own_field, last) =
            (surface(&out), scatter(context, &own_field, &out, next.direction), last + 1);
    }

    // The surface's rim, wherever the cone covers its plane.
    let sine = planes[0].truncate().dot(segment.direction).abs();
    let near = (segment.length - radius / (sine + cone.slope)).max(0.0);
    let beyond = (radius / (sine - cone.slope).max(1e-3)).min(slot.walked(last).length + radius);
    let far = segment.length + beyond + if last > index + 1 { next.length } else { 0.0 };
    slot.walk.region = Region { open: 0, ..Region::opened(&own_field, &route, Vec2::new(near, far)) };
    let own = if next.kind() == REFLECTED { OWN_REFLECTED } else { OWN_TRANSMITTED };
    let scan = Scan { cone, route, planes, near, far, own, own_edge: NONE, ..Default::default() };
    begin(context, slot, scan, last)
}

/// The field that leaves the surface at which `vertex` starts.
fn scatter(context: &Context, field: &Field, vertex: &Segment, arriving: Vec3) -> Field {
    let normal = context.world.planes[vertex.item()].surface.truncate();
    let material = &context.world.materials[context.world.face_materials[vertex.item()] as usize];
    match vertex.kind() {
        REFLECTED => material.reflect(field, normal, arriving),
        TRANSMITTED => material.transmit(field, normal, arriving),
        _ => material.scatter(field, &material.reflect(field, normal, arriving), arriving, vertex.direction),
    }
}

fn arrive_at_edge(
    context: &Context,
    slot: &mut Slot,
    [segment, next]: [&Segment; 2],
    turns: &mut Turns,
    place: usize,
) -> Option<Stage> {
    let (params, index) = (context.params, slot.walk.beam.segment);
    let wedge = &context.world.wedges[next.item()];
    slot.start_leg(context, index + 1);
    let (cone, ahead) = (slot.last_cone(context), faces_ahead(context, slot, index + 1));
    let (onward, walk) = (slot.walk.remaining, &mut slot.walk);
    let fork = &mut slot.forks[walk.beam.diffractions as usize];
    (fork.beam, fork.known) = (walk.beam, 1);

    let pivot = wedge.at(wedge.approach(segment.origin, segment.direction).y);
    let front = walk.beam.front.advanced(segment.length);
    let arriving = front.ray_at(segment.direction, pivot - segment.at(segment.length));
    let back = front.source_distance(wedge.direction, onward);
    // The ray starts a little off this edge, or at another one if the wave has run over a body.
    let (tolerance, to_target) =
        (flush(params.wavelength, pivot), next.origin - pivot + onward * next.direction);
    let Some(passage) =
        passage(&context.media(), next.item() as u32, pivot, -back * arriving, to_target, segment.direction)
    else {
        return Some(slot.path.after_trace());
    };
    walk.run_length = passage.length;

    let route = Route {
        pivot,
        back,
        incoming: arriving,
        onward: to_target.length(),
        outgoing: to_target.normalize(),
        _pad: 0,
    };
    turns.waves.push(Wave { field: walk.beam.field.turned(segment.direction, arriving), passage });
    turns.turns.push(Turn {
        slot: place,
        leaving: [passage.leaving, next.direction],
        spread: (back * onward / (passage.back * passage.onward)).sqrt(),
        factor: (back + route.onward)
            * passage.spreading()
            * Complex::delay(params.wavenumber * passage.extra),
    });
    let radius = walk.region_radius(context.params, &cone, &route);
    let reach = footprint(&cone, radius, wedge).max(Vec2::splat(radius));
    let (near, far) = ((segment.length - reach.x).max(0.0), segment.length + reach.y);
    walk.region = Region::opened(&Field::default(), &route, Vec2::new(near, far));
    if let Some(chord) = cone.chord(wedge.anchor, wedge.direction, wedge.span, near, far) {
        let ends = chord - (pivot - wedge.anchor).dot(wedge.direction);
        walk.region.extent.x = ends.abs().max_element() * wedge.section(arriving).length();
    }
    // Along a face to its far edge, the other terms of this region are that edge's own.
    if ahead.iter().any(|&plane| height(plane, pivot).abs() < tolerance) {
        walk.region.open = 0;
        return Some(Stage::Propagate);
    }
    let (planes, own_edge) = ([NOWHERE; 2], next.item() as u32);
    let scan = Scan { cone, route, planes, near, far, own: OWN_DIFFRACTED, own_edge, ..Default::default() };
    let stage = begin(context, slot, scan, index + 1);
    slot.walk.name_facets(params, wedge, pivot);
    stage
}
