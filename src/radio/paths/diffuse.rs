//! Diffuse scattering, which has no sequence of planes and edges: its points are sampled.
//!
//! Random walks from each end of a link stop at every rough surface, and each such point is joined to the other
//! end: straight, by one of that end's sequences of mirrors, and by the edges of one of the link's paths. A walk
//! seldom lands near the other end, where the power is concentrated, so the two ends' samples are weighted by
//! their densities (Veach and Guibas's balance heuristic).

use std::f32::consts::FRAC_1_PI;

use glam::{DVec3, UVec4, Vec2, Vec3};
use rustc_hash::FxHashMap;

use super::evaluate::{Candidate, evaluate, route};
use super::exact::course;
use super::finish::{Finished, aperture};
use super::kernels::{Kernels, evaluate_all};
use super::link::Link;
use super::ports::{Ports, power};
use super::records::TRANSMITTING;
use super::sequence::{Sequence, Step, key, reversed};
use super::walk::aim;
use super::world::{End, World};
use crate::Result;
use crate::geometry::ray::Ray;
use crate::geometry::records::{EMITTED, Segment};
use crate::math::NONE;
use crate::math::complex::Complex;
use crate::math::quasirandom::point;
use crate::math::random::{hash, uniform, unit};
use crate::math::vector::reflect;
use crate::physics::diffuse::lambertian;
use crate::radio::field::vertex::Vertex;
use crate::scene::Radio;

/// The walks from each antenna: as many as all links together can afford, within these limits.
const WALKS_IN_ALL: usize = 1 << 20;
const FEWEST_WALKS: usize = 128;
const MOST_WALKS: usize = 1 << 15;

/// Where a walk has met a rough surface.
struct Scatterer {
    /// The point before it on the walk, if that is not the antenna; and the path between the two, as the wave runs.
    parent: Option<usize>,
    piece: Vec<Vertex>,
    /// Just off the surface, on the side of `normal`.
    point: Vec3,
    normal: Vec3,
    triangle: u32,
    /// The solid angle at the antenna that it stands for.
    weight: f32,
    /// Walks for each square metre, at the walk's first such point.
    density: f32,
}

/// All that one antenna's walks have met.
pub(super) struct Scatterers {
    side: u32,
    points: Vec<Scatterer>,
    /// The sequences of mirrors that they began with.
    mirrors: Choice,
    /// Walks for each steradian.
    density: f32,
}

/// Sequences from an antenna on, and the sums of their weights so far.
#[derive(Default)]
struct Choice(Vec<(Sequence, f32)>);

impl Choice {
    fn new(weighted: impl Iterator<Item = (Sequence, f32)>) -> Self {
        let mut merged = FxHashMap::default();
        weighted.for_each(|(steps, weight)| merged.entry(key(&steps)).or_insert((steps, 0.0)).1 += weight);
        let mut sum = 0.0;
        let running = |(steps, weight): (Sequence, f32)| {
            sum += weight.sqrt();
            (steps, sum)
        };
        Self(merged.into_values().map(running).collect())
    }

    /// Also gives its chance.
    fn draw(&self, random: f32) -> Option<(&Sequence, f32)> {
        let total = self.0.last()?.1;
        let place = self.0.partition_point(|(_, sum)| *sum <= random * total);
        let (steps, sum) = self.0.get(place)?;
        Some((steps, (sum - place.checked_sub(1).map_or(0.0, |before| self.0[before].1)) / total))
    }
}

impl Scatterers {
    /// Those from each of the world's antennas.
    pub fn walks(world: &World) -> usize {
        (WALKS_IN_ALL / (world.ends[0].len() * world.ends[1].len())).clamp(FEWEST_WALKS, MOST_WALKS)
    }

    /// None if no surface scatters.
    pub fn new(world: &World, side: u32, end: &End, count: usize) -> Option<Self> {
        world.is_rough().then_some(())?;
        let density = count as f32 / aim(&world.setup, end.position, Vec2::ZERO).2;
        let (mut all, mut mirrors) =
            (Self { side, points: Vec::new(), mirrors: Choice::default(), density }, Vec::new());
        (0..count as u32).for_each(|index| all.walk(world, end, index, count, &mut mirrors));
        all.mirrors = Choice::new(mirrors.into_iter());
        Some(all)
    }

    fn walk(
        &mut self,
        world: &World,
        end: &End,
        index: u32,
        count: usize,
        mirrors: &mut Vec<(Sequence, f32)>,
    ) {
        let scramble = hash(end.scramble);
        let bits = point(index, scramble);
        let (mut direction, mut origin, solid_angle) =
            aim(&world.setup, end.position, Vec2::new(uniform(bits.x), uniform(bits.y)));
        let (mut weight, mut strength, mut parent, mut steps) =
            (solid_angle / count as f32, 1.0, None::<usize>, Sequence::new());
        for depth in 0..world.setup.max_depth {
            let hit = Ray::new(origin, direction).first_hit(&world.geometry, world.setup.reach);
            if hit.triangle == NONE || hit.distance == 0.0 {
                return;
            }
            let (triangle, leg) =
                (hit.triangle as usize, Segment { origin, length: hit.distance, direction, start: 0 });
            let (material, normal) =
                (world.material_of(triangle), world.geometry.planes[triangle].surface.truncate());
            let response = material.response(-normal.dot(direction));
            let normal = -normal * normal.dot(direction).signum();
            let before = leg.at(leg.last_free_depth(leg.length, normal));
            let here = (material.scattering * response.reflection.power() > 0.0)
                .then(|| self.add(world, end, (parent, &steps), (before, normal, hit.triangle), weight));

            // Each way on is drawn by its amplitude.
            let reflected = response.reflection.power();
            let ways = Vec3::new(
                reflected,
                reflected * material.scattering,
                response.transmission.power() * world.setup.transmission as f32,
            );
            let chances = ways.map(f32::sqrt) / ways.map(f32::sqrt).element_sum();
            let bits = hash(UVec4::new(index, depth, scramble.z, scramble.w));
            let way = usize::from(uniform(bits.z) >= chances.x)
                + usize::from(uniform(bits.z) >= chances.x + chances.y);
            (weight, strength) = (weight / chances[way], strength * ways[way] / chances[way]);
            match (way, here.flatten()) {
                _ if !weight.is_finite() => return,
                (0, _) => {
                    (origin, direction) = (before, reflect(direction, normal));
                    steps.push(Step::mirror(world.geometry.faces[triangle].facet));
                    mirrors.extend(parent.is_none().then(|| (steps.clone(), strength)));
                }
                (1, None) => return,
                (1, here) => {
                    (origin, direction, parent, steps) =
                        (before, lambertian(bits, normal), here, Sequence::new())
                }
                _ => origin = leg.at(leg.length) - leg.clearance(leg.length) * normal,
            }
        }
    }

    /// Returns its place, unless rounding has lost the way to it.
    fn add(
        &mut self,
        world: &World,
        end: &End,
        (parent, steps): (Option<usize>, &Sequence),
        (point, normal, triangle): (Vec3, Vec3, u32),
        weight: f32,
    ) -> Option<usize> {
        let start = parent.map_or(end.position, |parent| self.points[parent].point);
        let piece = evaluate(world, &towards(self.side, [start, point], steps), &mut Vec::new())?;
        let density = match parent {
            Some(parent) => self.points[parent].density,
            None => self.density * projection(self.side, &piece, normal),
        };
        self.points.push(Scatterer { parent, piece, point, normal, triangle, weight, density });
        Some(self.points.len() - 1)
    }
}

/// The candidate for steps that lead away from an antenna on this side.
fn towards(side: u32, [near, far]: [Vec3; 2], steps: &[Step]) -> Candidate {
    match side {
        TRANSMITTING => Candidate { ends: [near, far], steps: steps.into() },
        _ => Candidate { ends: [far, near], steps: reversed(steps).collect() },
    }
}

/// cos θ / d², where a piece from an antenna on this side meets a surface.
fn projection(side: u32, piece: &[Vertex], normal: Vec3) -> f32 {
    let outward = if side == TRANSMITTING { -piece[piece.len() - 1].arriving } else { piece[0].arriving };
    outward.dot(normal).max(0.0) / piece.iter().map(|vertex| vertex.length).sum::<f32>().powi(2)
}

/// One link's two ends.
pub(super) struct Scattering<'a> {
    pub world: &'a World,
    pub radio: &'a Radio,
    pub ports: &'a Ports<'a>,
    pub ends: [&'a End; 2],
    pub scatterers: [&'a Scatterers; 2],
}

impl Scattering<'_> {
    /// Up to `most` paths that carry the power of all the samples, and that power's standard error.
    pub fn paths(&self, kernels: &dyn Kernels, link: &Link, most: usize) -> Result<(Vec<Finished>, f32)> {
        let (mut samples, mut candidates) = (Vec::new(), Vec::new());
        for (own, other) in [(0, 1), (1, 0)] {
            let (far, edges) = (self.scatterers[other], edge_ways(link, other as u32));
            for (place, scatterer) in self.scatterers[own].points.iter().enumerate() {
                let random = unit(hash(self.ends[own].scramble ^ UVec4::splat(place as u32)));
                for (steps, chance) in
                    [Some((&Sequence::new(), 1.0)), far.mirrors.draw(random.x), edges.draw(random.y)]
                        .into_iter()
                        .flatten()
                {
                    samples.push((own, place, chance));
                    candidates.push(towards(far.side, [self.ends[other].position, scatterer.point], steps));
                }
            }
        }
        let path = |place: usize, joining: Vec<Vertex>| self.path(samples[place], joining);
        let paths: Vec<_> = evaluate_all((self.world, kernels), &candidates, path)?
            .into_iter()
            .map(|(_, path)| path)
            .collect();
        let error = paths.iter().map(|path| f64::from(power(path.gains)).powi(2)).sum::<f64>().sqrt();
        Ok((thinned(paths, most), error as f32))
    }

    fn path(&self, (own, place, chance): (usize, usize, f32), joining: Vec<Vertex>) -> Option<Finished> {
        let (near, far, world) = (self.scatterers[own], self.scatterers[1 - own], self.world);
        let (scatterer, projection) =
            (&near.points[place], projection(far.side, &joining, near.points[place].normal));
        // No walk takes an edge, so the far end cannot have sampled a path that is joined over one.
        let rival = if joining.iter().any(Vertex::is_edge) { 0.0 } else { far.density * projection };
        let share = scatterer.weight / chance * FRAC_1_PI * projection * scatterer.density
            / (scatterer.density + rival);

        // From the far end to the near one, and then in the wave's order.
        let mut points =
            Vec::from_iter(std::iter::successors(Some(scatterer), |point| Some(&near.points[point.parent?])));
        let mut pieces =
            Vec::from_iter([&joining].into_iter().chain(points.iter().map(|point| &point.piece)));
        if near.side == TRANSMITTING {
            points.reverse();
            pieces.reverse();
        }
        let departure = pieces[0][0].arriving;
        let (mut field, mut start, mut length, mut vertices) =
            (self.ports.send(departure), self.ends[0].exact, 0.0, Vec::<Vertex>::new());
        for (index, piece) in pieces.iter().enumerate() {
            if let Some(vertex) = vertices.last_mut() {
                let triangle = points[index - 1].triangle;
                let normal = world.geometry.planes[triangle as usize].surface.truncate();
                let material = world.material_of(triangle as usize);
                field = material.scatter(
                    &field,
                    &material.reflect(&field, normal, vertex.arriving),
                    vertex.arriving,
                    piece[0].arriving,
                );
                vertex.start = 4 * triangle + EMITTED;
            }
            let end: DVec3 = points.get(index).map_or(self.ends[1].exact, |point| point.point.as_dvec3());
            field = route(world, [start, end].map(|end| end.as_vec3()), piece)?.carry(field);
            length += course(world, [start, end], piece).length;
            vertices.extend(piece.iter());
            start = end;
        }
        // A rough surface's phase is its own, and random.
        let phase =
            Complex::turned(uniform(hash(UVec4::new(place as u32, own as u32, vertices.len() as u32, 0)).x));
        let arriving = vertices.last()?.arriving;
        let gains = self
            .ports
            .receive(&field, arriving)
            .map(|gain| aperture(self.radio) as f32 * share.sqrt() * (phase * gain));
        (vertices.len() <= world.setup.max_depth as usize + 1
            && power(gains) > 0.0
            && power(gains).is_finite())
        .then_some(Finished { gains, length, departure, vertices, arriving, contacts: Default::default() })
    }
}

/// The link's paths from the antenna on this side as far as their last edges.
fn edge_ways(link: &Link, side: u32) -> Choice {
    Choice::new(link.found.iter().filter_map(|path| {
        let mut steps =
            if side == TRANSMITTING { path.steps.clone() } else { reversed(&path.steps).collect() };
        steps.truncate(steps.iter().rposition(|step| !step.is_mirror())? + 1);
        Some((steps, path.power))
    }))
}

/// Draws up to `most` paths by their power, and gives each that of the others which it stands for.
fn thinned(paths: Vec<Finished>, most: usize) -> Vec<Finished> {
    if paths.len() <= most {
        return paths;
    }
    let portion = paths.iter().map(|path| f64::from(power(path.gains))).sum::<f64>() / most as f64;
    let mut passed = 0.5;
    let draw = |mut path: Finished| {
        let (before, own) = (f64::floor(passed), f64::from(power(path.gains)) / portion);
        passed += own;
        path.gains = path.gains.map(|gain| ((passed.floor() - before) / own).sqrt() as f32 * gain);
        (passed.floor() > before).then_some(path)
    };
    paths.into_iter().filter_map(draw).collect()
}
