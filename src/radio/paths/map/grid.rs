//! The tiles of a map, and the points in it.

use glam::{DVec2, DVec3, UVec2, UVec4, Vec3};
use smallvec::SmallVec;

use crate::geometry::ray::Ray;
use crate::geometry::records::Segment;
use crate::math::random::{GOLDEN, unit};
use crate::radio::paths::world::World;
use crate::scene::{Scene, Survey};

/// Steps of Roberts's sequence, which fills a square evenly: the plastic number's inverse and its square.
pub(super) const STEPS: DVec2 = DVec2::new(0.754_877_666_246_692_7, 0.569_840_290_998_053_2);
/// A cell's 4 by 4 parts, as row times 4 plus column, along Hilbert's curve.
const PARTS: [u8; 16] = [0, 1, 5, 4, 8, 12, 13, 9, 10, 14, 15, 11, 7, 6, 2, 3];

/// A map, and what stands round it.
#[derive(Clone, Copy)]
pub(crate) struct Site<'a> {
    pub scene: &'a Scene,
    pub world: &'a World,
}

/// A point of a map.
pub(crate) struct Spot {
    pub cell: usize,
    /// The share of the cell that it stands for.
    pub weight: f32,
    /// Points with the same `lots` take turns at the weak paths, in the order of their `turn`.
    pub turn: u32,
    lots: UVec4,
    pub(super) position: DVec3,
    /// Of the rectangle round it over which paths are averaged.
    pub(super) sides: [DVec3; 2],
    pub(super) tile: usize,
    pub(super) is_roofed: bool,
}

impl Spot {
    /// Whether it draws the thing of this number, which has this chance.
    #[inline]
    pub(super) fn draws(&self, number: u32, chance: f32) -> bool {
        let bits = (number ^ self.lots.z).wrapping_mul(GOLDEN);
        let bits = (bits ^ bits >> 15 ^ self.lots.w).wrapping_mul(0x85eb_ca6b);
        let bits = (bits ^ bits >> 13).wrapping_mul(0xc2b2_ae35).wrapping_add(self.turn.wrapping_mul(GOLDEN));
        f64::from(bits) + 0.5 < 4_294_967_296.0 * f64::from(chance)
    }
}

/// Tiles are nearly square, and have nothing to do with cells.
#[derive(Clone, Copy)]
pub(crate) struct Grid {
    /// On each floor.
    counts: UVec2,
    floors: usize,
}

impl Grid {
    /// With about so many tiles.
    pub fn new(scene: &Scene, tiles: usize) -> Self {
        let (size, floors) = (DVec2::from(scene.sensor.size), scene.floors());
        let each = (tiles as f64 / floors as f64).max(1.0);
        let side = (size.element_product() / each).sqrt().max(size.max_element() / each);
        Self { counts: (size / side).round().as_uvec2().max(UVec2::ONE), floors }
    }

    pub fn tiles(&self) -> usize {
        self.counts.element_product() as usize * self.floors
    }

    fn place(&self, tile: usize) -> (usize, UVec2) {
        let each = self.counts.element_product() as usize;
        let within = (tile % each) as u32;
        (tile / each, UVec2::new(within % self.counts.x, within / self.counts.x))
    }

    fn tile(&self, floor: usize, place: UVec2) -> usize {
        (floor * self.counts.y as usize + place.y as usize) * self.counts.x as usize + place.x as usize
    }

    /// The one at these shares of a floor.
    pub(super) fn tile_at(&self, floor: usize, shares: DVec2) -> usize {
        self.tile(floor, (shares * self.counts.as_dvec2()).as_uvec2().min(self.counts - 1))
    }

    /// The up to eight round it, on its own floor.
    pub(super) fn neighbours(&self, tile: usize) -> impl Iterator<Item = usize> {
        let (floor, place) = self.place(tile);
        let steps = [(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, -1), (1, -1), (-1, 1)];
        let places = steps.into_iter().map(move |step| place.wrapping_add_signed(step.into()));
        places.filter(|place| place.cmplt(self.counts).all()).map(move |place| self.tile(floor, place))
    }

    pub fn centres(&self, scene: &Scene) -> Vec<DVec3> {
        let centre = |(floor, place): (usize, UVec2)| {
            point(scene, floor, (place.as_dvec2() + 0.5) / self.counts.as_dvec2())
        };
        (0..self.tiles()).map(|tile| centre(self.place(tile))).collect()
    }

    /// The point at these shares of a tile.
    pub(super) fn in_tile(&self, site: Site, tile: usize, within: DVec2) -> DVec3 {
        let (floor, place) = self.place(tile);
        site.at(floor, (place.as_dvec2() + within) / self.counts.as_dvec2())
    }

    /// A cell's spots for one or two turns from an even one, with sides that are `size` of the cell's.
    ///
    /// The part of a cell that is under a roof is far darker than the rest, and its share is cheap to measure. So
    /// each part has its own spot in each turn.
    pub fn add_spots(
        &self,
        site: Site,
        (cell, lots): (usize, UVec4),
        turns: std::ops::Range<u32>,
        size: f64,
        spots: &mut Vec<Spot>,
    ) {
        let (resolution, draws) = (UVec2::from(site.scene.sensor.resolution), unit(lots).as_dvec4());
        let [columns, rows] = resolution.to_array().map(|count| count as usize);
        let (floor, corner) =
            (cell / (columns * rows), DVec2::new((cell % columns) as f64, (cell / columns % rows) as f64));
        let shift = (DVec2::new(draws.x, draws.y) + f64::from(turns.start / 2) * STEPS).fract();
        let mut parts = [(); 2].map(|()| SmallVec::<[DVec2; 16]>::new());
        for part in PARTS {
            let within = 0.25 * (DVec2::new((part % 4).into(), (part / 4).into()) + shift);
            let shares = (corner + within) / resolution.as_dvec2();
            parts[usize::from(site.is_roofed((site.at(floor, shares) - site.world.origin).as_vec3()))]
                .push(shares);
        }
        for (members, is_roofed) in parts.iter().zip([false, true]).filter(|(members, _)| !members.is_empty())
        {
            for turn in turns.clone() {
                let lot = u64::from(lots.z.wrapping_add(turn.reverse_bits()));
                let shares = members[((lot * members.len() as u64) >> 32) as usize];
                let (position, step) = (site.at(floor, shares), 0.01 * size / resolution.as_dvec2());
                let sides = DVec2::AXES.map(|axis| 100.0 * (site.at(floor, shares + step * axis) - position));
                let (tile, weight) = (self.tile_at(floor, shares), members.len() as f32 / PARTS.len() as f32);
                spots.push(Spot { cell, weight, turn, lots, position, sides, tile, is_roofed });
            }
        }
    }
}

/// The point at these shares of the whole map, on one of its floors.
fn point(scene: &Scene, floor: usize, shares: DVec2) -> DVec3 {
    let point = scene.sensor.at(shares);
    match scene.survey() {
        Some(Survey::Floors(rises)) => scene.sensor.moved(rises[floor]).at(shares),
        Some(Survey::Terrain(terrain)) => point.with_z(terrain.height_at(&scene.sensor, point)),
        _ => point,
    }
}

impl Site<'_> {
    /// The same, but over the land itself, which the sensor's patches only roughly follow.
    pub(super) fn at(&self, floor: usize, shares: DVec2) -> DVec3 {
        match (point(self.scene, floor, shares), self.scene.survey()) {
            (point, Some(Survey::Terrain(terrain))) => {
                self.world.land_under(point).map_or(point, |z| point.with_z(z + terrain.above_ground))
            }
            (point, _) => point,
        }
    }

    pub(super) fn is_roofed(&self, position: Vec3) -> bool {
        Ray::new(position, Vec3::Z).blocked(&self.world.geometry, f32::MAX)
    }
}

/// About where a leg crosses the map: at which depth, on which floor, and at which shares of that.
pub(super) fn crossings(
    Site { scene, world }: Site,
    leg: &Segment,
) -> impl Iterator<Item = (f32, usize, DVec2)> {
    let (sensor, origin, direction) =
        (&scene.sensor, world.origin + leg.origin.as_dvec3(), leg.direction.as_dvec3());
    let (normal, length) = (sensor.right.cross(sensor.up), f64::from(leg.length));
    let shares = move |depth: f64| {
        let offset = origin + depth * direction - sensor.center;
        DVec2::new(offset.dot(sensor.right), offset.dot(sensor.up)) / DVec2::from(sensor.size) + 0.5
    };
    (0..scene.floors()).filter_map(move |floor| {
        let height =
            |depth: f64| (origin + depth * direction - point(scene, floor, shares(depth))).dot(normal);
        let [mut near, mut far] = [0.0, length].map(|depth| (depth, height(depth)));
        (near.1 * far.1 < 0.0).then_some(())?;
        let mut depth = 0.0;
        // By false position, which takes one step on a plane.
        for _ in 0..4 {
            depth = (near.0 * far.1 - far.0 * near.1) / (far.1 - near.1);
            match height(depth) {
                between if between.abs() < 1e-3 => break,
                between if between * near.1 > 0.0 => near = (depth, between),
                between => far = (depth, between),
            }
        }
        let shares = shares(depth);
        (shares.min_element() >= 0.0 && shares.max_element() < 1.0).then_some((depth as f32, floor, shares))
    })
}
