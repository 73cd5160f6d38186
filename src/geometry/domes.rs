//! Convex surfaces of many facets: domes, which curve both ways, and finely faceted cylinders.
//!
//! Both mirror as the smooth surface does. No wave runs over a dome's seams one by one, so those are no edges.

use std::f64::consts::PI;

use glam::{DMat3, DVec3, Vec3};
use rustc_hash::FxHashMap;

use super::topology::{Edge, Topology};

/// In radians. Facets that meet at a sharper edge are not one surface.
const GENTLE: f64 = 0.55;
const FEWEST_FACETS: usize = 32;
/// The normals of a cylinder or a cone lie in a plane. A dome's have at least this variance across any.
const LEAST_VARIANCE: f64 = 1e-3;

/// Up to this k d τ, for faces of width d that turn by τ, a cylinder's facets stray by under half a radian of phase.
const FINE: f64 = 2.0;
/// The cosine between seams that are parallel.
const PARALLEL: f64 = 0.9999;

pub(crate) struct Dome {
    /// A cylinder's, or else zero.
    pub axis: Vec3,
    pub center: Vec3,
    /// Of a sphere round it.
    pub reach: f32,
    /// Of a sphere or a cylinder that curves as it does, on the whole.
    pub radius: f32,
    pub material: u32,
    pub panels: Vec<Panel>,
    pub seams: Vec<Seam>,
}

/// One of its facets.
#[derive(Clone, Copy, Default)]
pub(crate) struct Panel {
    pub facet: u32,
    pub center: Vec3,
    pub normal: Vec3,
    pub area: f32,
}

pub(crate) struct Seam {
    pub ends: [Vec3; 2],
    /// Those of the panels on either side.
    pub normals: [Vec3; 2],
}

/// The two sides', into open space.
fn normals(edge: &Edge) -> [DVec3; 2] {
    let direction = (edge.end - edge.start).normalize();
    [direction.cross(edge.sides[0].tangent), edge.sides[1].tangent.cross(direction)]
}

fn is_gentle(edge: &Edge) -> bool {
    edge.exterior_angle < PI + GENTLE
}

fn root(parents: &mut [u32], mut facet: u32) -> u32 {
    while parents[facet as usize] != facet {
        parents[facet as usize] = parents[parents[facet as usize] as usize];
        facet = parents[facet as usize];
    }
    facet
}

/// Takes the seams of those that are no cylinders out of the topology. Their faces stay.
pub(crate) fn take(topology: &mut Topology, origin: DVec3, wavelength: f64) -> Vec<Dome> {
    let seams = || topology.edges.iter().chain(&topology.creases).filter(|edge| is_gentle(edge));
    let facets = seams()
        .flat_map(|edge| edge.sides.map(|side| side.facet as usize + 1))
        .fold(topology.facets(), usize::max);
    let mut parents = Vec::from_iter(0..facets as u32);
    for edge in seams() {
        let [first, second] = edge.sides.map(|side| root(&mut parents, side.facet));
        parents[first as usize] = second;
    }
    let mut surfaces = FxHashMap::<u32, Vec<&Edge>>::default();
    seams().for_each(|edge| surfaces.entry(root(&mut parents, edge.sides[0].facet)).or_default().push(edge));
    surfaces.retain(|_, seams| seams.len() >= FEWEST_FACETS);

    let mut areas = vec![(0.0, DVec3::ZERO); if surfaces.is_empty() { 0 } else { facets }];
    for face in topology.faces.iter().filter(|_| !surfaces.is_empty()) {
        let [a, b, c] = face.triangle.corners.map(|corner| corner - origin);
        let (sum, area) = (&mut areas[face.facet as usize], 0.5 * (b - a).cross(c - a).length());
        *sum = (sum.0 + area, sum.1 + area * (a + b + c) / 3.0);
    }
    let dome =
        |(&root, seams): (&u32, &Vec<&Edge>)| Some((root, Dome::new(seams, &areas, origin, wavelength)?));
    let mut domes = Vec::from_iter(surfaces.iter().filter_map(dome));
    domes.sort_unstable_by_key(|dome| dome.0);
    for edges in [&mut topology.edges, &mut topology.creases] {
        let mut is_domed = |facet| {
            domes
                .binary_search_by_key(&root(&mut parents, facet), |dome| dome.0)
                .is_ok_and(|place| domes[place].1.axis == Vec3::ZERO)
        };
        edges.retain(|edge| !(is_gentle(edge) && is_domed(edge.sides[0].facet)));
    }
    domes.into_iter().map(|dome| dome.1).collect()
}

impl Dome {
    /// `areas` has each facet's area and its moment. None if the surface is neither kind.
    fn new(edges: &[&Edge], areas: &[(f64, DVec3)], origin: DVec3, wavelength: f64) -> Option<Self> {
        let mut outward = FxHashMap::default();
        for (side, normal) in edges.iter().flat_map(|edge| edge.sides.into_iter().zip(normals(edge))) {
            (outward.entry(side.facet).or_insert(normal).dot(normal) > 0.0).then_some(())?;
        }
        let count = outward.len() as f64;
        let mean = outward.values().sum::<DVec3>() / count;
        let outer = |offset: DVec3| DMat3::from_cols(offset.x * offset, offset.y * offset, offset.z * offset);
        let spread = outward.values().map(|normal| outer(normal - mean)).sum::<DMat3>() / count;
        // The least of three eigenvalues is about their product over the sum of their products in pairs.
        let [x, y, z] = [spread.x_axis, spread.y_axis, spread.z_axis];
        let pairs = y.cross(z).x + z.cross(x).y + x.cross(y).z;
        let direction = |edge: &Edge| (edge.end - edge.start).normalize();
        let is_cylinder = edges.iter().all(|edge| direction(edge).dot(direction(edges[0])).abs() > PARALLEL);
        let area: f64 = outward.keys().map(|&facet| areas[facet as usize].0).sum();
        let length: f64 = edges.iter().map(|edge| edge.start.distance(edge.end)).sum();
        // The seams' lengths times their turns add up to the sum of the two curvatures, over the area.
        let bending: f64 =
            edges.iter().map(|edge| edge.start.distance(edge.end) * (edge.exterior_angle - PI)).sum();
        let is_smooth = match is_cylinder {
            true => 2.0 * PI / wavelength * area * bending < FINE * length * length,
            false => spread.determinant() > LEAST_VARIANCE * pairs.max(1e-6),
        };
        (outward.len() >= FEWEST_FACETS && is_smooth).then_some(())?;

        let panel = |(&facet, normal): (&u32, &DVec3)| {
            let (area, moment) = areas[facet as usize];
            (area > 0.0).then(|| Panel {
                facet,
                center: (moment / area).as_vec3(),
                normal: normal.as_vec3(),
                area: area as f32,
            })
        };
        let mut panels = Vec::from_iter(outward.iter().filter_map(panel));
        panels.sort_unstable_by_key(|panel| panel.facet);
        let seam = |edge: &&Edge| Seam {
            ends: [edge.start, edge.end].map(|end| (end - origin).as_vec3()),
            normals: normals(edge).map(|normal| normal.as_vec3()),
        };
        let seams = Vec::from_iter(edges.iter().map(seam));
        let center = panels.iter().map(|panel| panel.center).sum::<Vec3>() / panels.len() as f32;
        Some(Self {
            axis: f32::from(is_cylinder) * direction(edges[0]).as_vec3(),
            center,
            reach: seams
                .iter()
                .flat_map(|seam| seam.ends)
                .map(|end| end.distance(center))
                .fold(0.0, f32::max),
            radius: (if is_cylinder { 1.0 } else { 2.0 } * area / bending) as f32,
            material: edges[0].sides[0].material,
            panels,
            seams,
        })
    }

    pub fn has(&self, facet: u32) -> bool {
        self.panels.binary_search_by_key(&facet, |panel| panel.facet).is_ok()
    }
}
