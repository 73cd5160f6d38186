//! The edges that a path passes within its first Fresnel zone or so.
//!
//! Each has a wave of its own, and n in a row would have 2ⁿ, which nearly cancel. So a share of each one's knife-edge
//! wave is taken into the beam of the path that passes it, and out of the path that turns at it.

use glam::{Vec2, Vec3, Vec4};
use smallvec::SmallVec;

use super::Media;
use super::vertex::Vertex;
use crate::geometry::Geometry;
use crate::geometry::ray::{Ray, height};
use crate::geometry::records::{Cone, REFLECTED, Segment, TRANSMITTED, Wedge};
use crate::geometry::traversal::Traversal;
use crate::geometry::wedge::flush;
use crate::physics::Carrier;
use crate::physics::beam::{Place, Rim};
use crate::physics::front::Front;
use crate::physics::knife::ramp;

/// An edge fades out of a beam between these clearances, in the knife edge's parameter.
const CLEARANCES: [f32; 2] = [0.7, 1.6];
/// In wavelengths: how much longer the way by an edge is when it has faded.
pub(crate) const FADED_EXCESS: f32 = 0.25 * CLEARANCES[1] * CLEARANCES[1];
/// It also fades between these turns, in radians, where angles are no longer small.
const TURNS: [f32; 2] = [0.15, 0.3];
/// The beam takes it for a half plane. So it fades in with its length to either side, and with the depth of its
/// faces, as `knife` measures distances.
const LENGTHS: [f32; 2] = [0.5, 1.5];
const DEPTHS: [f32; 2] = [0.1, 0.4];
/// In radians. Over this, one end of a flat roof takes the other's place on the outline.
const LEVEL: f32 = 0.01;

/// How a path passes an edge.
pub(super) struct Passing {
    /// The place on the edge, and the direction from there to the path.
    pub along: f32,
    pub open: Vec3,
    pub sin_beta: f32,
    /// From there to where the path is held before and after.
    pub ends: [Vec3; 2],
    /// Of the way by the edge: its turn, and by how many wavelengths it is longer.
    pub turn: f32,
    pub excess: f32,
    /// The variance of the path's offset there, in free space.
    pub spread: f32,
}

impl Passing {
    /// Of the edge's knife-edge wave, that in the beam.
    pub fn share(&self, carrier: &Carrier, wedge: &Wedge) -> f32 {
        let scale = (0.5 * carrier.wavenumber / self.spread).sqrt();
        let inside = Vec2::new(self.along - wedge.span.x, wedge.span.y - self.along);
        let length = Vec2::select(wedge.free_ends.cmpgt(Vec2::ZERO), inside, Vec2::INFINITY).min_element();
        let falls = Vec2::from([0, 1].map(|side| -self.open.dot(wedge.tangent(side))));
        let depth = (falls * Vec2::new(wedge.tangents[0].w, wedge.tangents[1].w)).max_element();
        let within = |value: f32, [from, to]: [f32; 2]| ramp(value, from, to);
        // A face that hides an end, or has it in its plane, leaves the edge no wave of its own.
        let tolerance = flush(carrier.wavelength, wedge.at(self.along));
        let is_lit = self.ends.iter().all(|&end| wedge.incidence(end, end, tolerance).share == 1.0);
        f32::from(wedge.fock == 0.0 && is_lit)
            * (1.0 - within(2.0 * self.excess.sqrt(), CLEARANCES))
            * (1.0 - within(self.turn / self.sin_beta, TURNS))
            * within(length * self.sin_beta * scale, LENGTHS)
            * within(depth * scale, DEPTHS)
            * ramp(falls.min_element(), -0.5 * LEVEL, 0.5 * LEVEL)
    }
}

/// Whether two edges bound one face.
pub(super) fn adjoin(first: &Wedge, second: &Wedge) -> bool {
    first.facets.to_array().iter().any(|facet| second.facets.to_array().contains(facet))
}

/// Whether an edge is part of what the path does at a vertex next to it, and so no obstacle.
pub(super) fn belongs(
    media: &Media,
    geometry: &Geometry,
    (wedge, point): (&Wedge, Vec3),
    vertex: &Vertex,
) -> bool {
    match vertex.kind() {
        REFLECTED => {
            height(geometry.planes[vertex.item()].surface, point).abs()
                <= flush(media.carrier.wavelength, point)
        }
        _ => {
            vertex.is_edge()
                && [vertex.item(), vertex.last as usize].iter().any(|&own| adjoin(&media.wedges[own], wedge))
        }
    }
}

/// A straight piece of a path, from `start` to its vertex.
pub(crate) struct Piece<'a> {
    pub start: Vec3,
    pub vertex: &'a Vertex,
    /// How far the path goes on at either end, to where it is held in place.
    pub rest: [f32; 2],
}

impl Piece<'_> {
    /// The edges by which the way is longer by under `excess` metres. Each comes with its nearest place, and the
    /// piece's nearest point with the distances from that to its two ends.
    pub fn edges_near(&self, geometry: &Geometry, excess: f32) -> Vec<(u32, f32, Vec3, [f32; 2])> {
        let Self { start, vertex, mut rest } = *self;
        let mut leg = Segment { origin: start, length: vertex.length, direction: vertex.arriving, start: 0 };
        // Rounding is least from the end that is nearer the origin.
        let backwards = vertex.point.abs().max_element() < start.abs().max_element();
        if backwards {
            (leg.origin, leg.direction, rest) = (vertex.point, -leg.direction, [rest[1], rest[0]]);
        }
        let radius = |depth: f32| {
            let (behind, ahead) = (rest[0] + depth, rest[1] + leg.length - depth);
            (2.0 * excess * (behind * ahead / (behind + ahead)).max(0.0)).sqrt()
        };
        let bounds = &geometry.edge_tree[0];
        let length = leg.length.min(leg.origin.distance(bounds.center) + bounds.half.length());
        let widest = radius((0.5 * (rest[1] + leg.length - rest[0])).clamp(0.0, length));
        let cone = Cone::around(&leg, &Front::emitted(leg.direction), Vec4::new(widest, 0.0, 1.0, 1.0));
        let mut traversal = Traversal::new(&geometry.edge_tree, &cone);
        let near = |edge: u32| {
            let wedge = &geometry.wedges[edge as usize];
            let along = wedge.approach(leg.origin, leg.direction).y.clamp(wedge.span.x, wedge.span.y);
            let depth = cone.depth(wedge.at(along)).clamp(0.0, leg.length);
            let parts = if backwards { [leg.length - depth, depth] } else { [depth, leg.length - depth] };
            (wedge.at(along).distance(leg.at(depth)) <= radius(depth)).then_some((
                edge,
                along,
                leg.at(depth),
                parts,
            ))
        };
        std::iter::from_fn(|| traversal.next(-widest, length + widest)).filter_map(near).collect()
    }
}

/// The rims of the path from `start`, whose legs have these `frames`.
pub(super) fn rims(
    (media, geometry): (&Media, &Geometry),
    mut start: Vec3,
    vertices: &[Vertex],
    frames: &[[Vec3; 2]],
) -> SmallVec<[Rim; 4]> {
    let (wavelength, mut previous) = (media.carrier.wavelength, None::<&Vertex>);
    let (mut rims, mut edges) = (SmallVec::<[Rim; 4]>::new(), SmallVec::<[(&Wedge, Vec3, usize); 4]>::new());
    for (index, vertex) in vertices.iter().enumerate().filter(|(_, vertex)| vertex.kind() != TRANSMITTED) {
        let (before, after) = (&vertices[..index], &vertices[index + 1..]);
        let held = [
            before.iter().rev().take_while(|other| !other.is_edge()).map(|other| other.length).sum(),
            vertices[index..].windows(2).take_while(|two| !two[0].is_edge()).map(|two| two[1].length).sum(),
        ];
        let whole: [f32; 2] = [
            before.iter().map(Vertex::span).sum(),
            vertex.point.distance(vertex.exit) + after.iter().map(Vertex::span).sum::<f32>(),
        ];
        let piece = Piece { start, vertex, rest: held };
        for (edge, along, nearest, parts) in piece.edges_near(geometry, FADED_EXCESS * wavelength) {
            let wedge = &media.wedges[edge as usize];
            let (point, (across, sin_beta)) =
                (wedge.at(along), wedge.direction.cross(vertex.arriving).normalize_and_length());
            let is_own = |vertex: &Vertex| belongs(media, geometry, (wedge, point), vertex);
            let mut walls = before.iter().rev().take_while(|wall| wall.kind() == TRANSMITTED);
            if walls.any(|wall| wedge.facets.to_array().contains(&geometry.faces[wall.item()].facet))
                || parts.contains(&0.0)
                || wedge.span.to_array().contains(&along)
                || is_own(vertex)
                || previous.is_some_and(is_own)
            {
                continue;
            }
            // Shadow rays start a little way off an edge, so a path that they have let pass may cut it by that much.
            let offset = across.dot(nearest - point);
            let is_flush = offset.abs() < flush(wavelength, point);
            let side =
                if is_flush { -across.dot(wedge.tangent(0) + wedge.tangent(1)) } else { offset }.signum();
            let (behind, ahead) = (whole[0] + parts[0], whole[1] + parts[1]);
            let turn = offset.abs() * (1.0 / (held[0] + parts[0]) + 1.0 / (held[1] + parts[1]));
            let (open, excess) = (side * across, 0.5 * turn * offset.abs() / wavelength);
            let passing = Passing {
                along,
                open,
                sin_beta,
                ends: [-held[0] - parts[0], held[1] + parts[1]]
                    .map(|way| nearest - point + way * vertex.arriving),
                turn,
                excess,
                spread: behind * ahead / (behind + ahead),
            };
            let share = passing.share(&media.carrier, wedge);
            if share > 0.0 && (is_flush || Ray::joins(geometry, wedge.lifted(wavelength, point), nearest)) {
                let is_abreast = |&(rim, &(other, at, leg)): &(&Rim, &(&Wedge, Vec3, usize))| {
                    let apart = (rim.place.behind - behind).abs();
                    leg == index && (adjoin(wedge, other) || apart <= 0.9 * at.distance(point))
                };
                let rank = rims.iter().zip(&edges).find(is_abreast).map_or(rims.len(), |(rim, _)| rim.rank);
                let normal = Vec2::from(frames[index].map(|axis| axis.dot(open)));
                rims.push(Rim {
                    place: Place { behind, ahead, normal },
                    clearance: side * offset,
                    share,
                    rank,
                });
                edges.push((wedge, point, index));
            }
        }
        (start, previous) = (vertex.exit, Some(vertex));
    }
    rims
}
