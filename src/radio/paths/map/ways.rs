//! How a transmitter's waves come to each edge, and which edges bound each facet.

use std::sync::OnceLock;

use glam::Vec3;

use crate::geometry::ray::Ray;
use crate::geometry::wedge::flush;
use crate::math::complex::Complex;
use crate::math::vector::sideways;
use crate::physics::field::Field;
use crate::radio::field::vertex::Vertex;
use crate::radio::paths::domes::is_in_sight;
use crate::radio::paths::evaluate::{Candidate, evaluate, route, sequence_of};
use crate::radio::paths::hull::over_the_top;
use crate::radio::paths::sequence::{Sequence, key};
use crate::radio::paths::sightings::{Illumination, Illuminations};
use crate::radio::paths::world::World;

/// The way over the top is drawn to a point for each so many metres of an edge, and to up to so many.
const STRETCH: f32 = 5.0;
const MOST_POINTS: usize = 4;

/// The edges round each facet.
pub(crate) struct Outlines {
    starts: Vec<u32>,
    edges: Vec<u32>,
}

impl Outlines {
    pub fn new(world: &World) -> Self {
        let sides = (0..)
            .zip(&world.geometry.wedges)
            .flat_map(|(edge, wedge)| wedge.facets.to_array().map(|facet| (facet, edge)));
        let mut pairs = Vec::from_iter(sides);
        pairs.sort_unstable();
        pairs.dedup();
        let start = |facet: u32| pairs.partition_point(|pair| pair.0 < facet) as u32;
        let starts = (0..=world.mirrors.len() as u32).map(start).collect();
        Self { starts, edges: pairs.into_iter().map(|(_, edge)| edge).collect() }
    }

    pub(super) fn of(&self, facet: u32) -> &[u32] {
        &self.edges[self.starts[facet as usize] as usize..self.starts[facet as usize + 1] as usize]
    }
}

#[derive(Default)]
pub(super) struct Ways {
    /// Whether the transmitter has something over it.
    pub is_roofed: bool,
    /// The domes that it sees.
    pub domes: Vec<u32>,
    /// What walks have found, and the ways of paths that have mattered.
    pub walked: Illuminations,
    /// By edge, once it has been asked for: the straight way, or those over the top. They bring most of the power.
    over_the_top: Vec<OnceLock<Box<[Illumination]>>>,
}

impl Ways {
    pub fn new(world: &World, from: Vec3, is_roofed: bool) -> Self {
        let domes = (0..)
            .zip(&world.domes)
            .filter(|(_, dome)| is_in_sight(world, dome, from))
            .map(|(place, _)| place)
            .collect();
        let over_the_top = world.geometry.wedges.iter().map(|_| OnceLock::new()).collect();
        Self { is_roofed, domes, walked: Illuminations::default(), over_the_top }
    }

    pub fn forget(self) -> Self {
        Self { is_roofed: self.is_roofed, ..Self::default() }
    }

    /// From the transmitter at `from`. Some may come twice.
    pub fn to(&self, world: &World, from: Vec3, edge: u32) -> impl Iterator<Item = &Illumination> {
        let drawn =
            self.over_the_top.get(edge as usize).map(|ways| ways.get_or_init(|| draw(world, from, edge)));
        drawn.into_iter().flatten().chain(self.walked.edges.get(&edge).into_iter().flatten())
    }
}

fn draw(world: &World, from: Vec3, edge: u32) -> Box<[Illumination]> {
    let wedge = &world.geometry.wedges[edge as usize];
    let length = wedge.span.y - wedge.span.x;
    let (count, mut ways) =
        (((length / STRETCH).ceil() as usize).clamp(1, MOST_POINTS), Vec::<Illumination>::new());
    for index in 0..count {
        let point = wedge.at(wedge.span.x + length * (index as f32 + 0.5) / count as f32);
        let clear = wedge.cleared(world.setup.wavelength, point);
        let is_seen = Ray::joins(&world.geometry, clear, from);
        let steps = if is_seen { Sequence::new() } else { over_the_top(world, [from, clear]) };
        if ways.iter().all(|way| way.key != key(&steps)) {
            ways.extend(way(world, from, steps, (edge, point)));
        }
    }
    ways.into()
}

/// By these steps to a point of an edge, if they have a path that lights it.
pub(super) fn way(
    world: &World,
    from: Vec3,
    steps: Sequence,
    (edge, point): (u32, Vec3),
) -> Option<Illumination> {
    let (wedge, wavelength) = (&world.geometry.wedges[edge as usize], world.setup.wavelength);
    let point = wedge.cleared(wavelength, point);
    let vertices = evaluate(world, &Candidate { ends: [from, point], steps }, &mut Vec::new())?;
    let (leaving, last) = (vertices[0].arriving, vertices[vertices.len() - 1]);
    (wedge.incidence(-last.length * last.arriving, last.arriving, flush(wavelength, point)).share > 0.0)
        .then_some(())?;
    let (level, half) = (sideways(leaving), Complex::real(0.5f32.sqrt()));
    let sent = Field::compose(level, half, leaving.cross(level), half);
    let strength = Some(route(world, [from, point], &vertices)?.carry(sent).power())
        .filter(|power| power.is_finite())?;
    let whole: f32 = vertices.iter().map(Vertex::span).sum();
    let (steps, source) = (sequence_of(world, &vertices), point - whole * last.arriving);
    Some(Illumination::new(
        wedge,
        steps,
        source,
        [strength, strength / (whole * whole)],
        vertices.len() as u32 - 1,
    ))
}
