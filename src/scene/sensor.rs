//! Where a scene's cells are.

use std::f64::consts::PI;

use glam::{DVec2, DVec3, UVec2};

use super::Scene;

/// A rectangle of cells. `right` and `up` are unit vectors at right angles.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Sensor {
    pub center: DVec3,
    pub right: DVec3,
    pub up: DVec3,
    /// Along `right` and `up`, in metres.
    pub size: [f64; 2],
    /// Columns and rows.
    pub resolution: [u32; 2],
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Receiver {
    /// The file's, or else its number from 1.
    pub name: String,
    pub position: DVec3,
    /// These two replace those of `Receiving`.
    pub look_at: Option<DVec3>,
    pub velocity: Option<DVec3>,
}

impl Receiver {
    pub fn new(name: String, position: DVec3) -> Self {
        Self { name, position, look_at: None, velocity: None }
    }
}

/// A sensor that is more than the one rectangle of `Scene::sensor`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Survey {
    /// The rectangle, moved by each of these distances along its normal.
    Floors(Vec<f64>),
    /// The rectangle is level, along x and y and at the mean height, and this is draped over it.
    Terrain(Terrain),
    /// Spheres of at most this radius. The rectangle bounds them, and has a column for each.
    Points { receivers: Vec<Receiver>, radius: f64 },
}

/// A surface at one height above the ground, as a grid of patches of two triangles each.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Terrain {
    pub above_ground: f64,
    /// Along x and y.
    pub patches: [u32; 2],
    /// The z of the patches' corners, row by row.
    pub heights: Vec<f64>,
}

impl Terrain {
    fn height(&self, corner: UVec2) -> f64 {
        self.heights[(corner.y * (self.patches[0] + 1) + corner.x) as usize]
    }

    /// The lower two from the left, then the upper two.
    pub fn corners(&self, sensor: &Sensor, patch: u32) -> [DVec3; 4] {
        let first = UVec2::new(patch % self.patches[0], patch / self.patches[0]);
        [first, first + UVec2::X, first + UVec2::Y, first + 1].map(|corner| {
            sensor.at(corner.as_dvec2() / UVec2::from(self.patches).as_dvec2()).with_z(self.height(corner))
        })
    }

    /// The surface's z over or under `point`. It is level beyond the map.
    pub fn height_at(&self, sensor: &Sensor, point: DVec3) -> f64 {
        let patches = UVec2::from(self.patches);
        let shares = (point - sensor.center).truncate() / DVec2::from(sensor.size) + 0.5;
        let place = shares.clamp(DVec2::ZERO, DVec2::ONE) * patches.as_dvec2();
        let first = place.as_uvec2().min(patches - 1);
        let within = place - first.as_dvec2();
        let side = if within.x >= within.y { UVec2::X } else { UVec2::Y };
        let [a, b, c] = [first, first + side, first + 1].map(|corner| self.height(corner));
        a + within.max_element() * (b - a) + within.min_element() * (c - b)
    }
}

impl Sensor {
    /// A camera's, of which only the resolution counts.
    pub fn of_camera(resolution: [u32; 2]) -> Self {
        Self {
            center: DVec3::ZERO,
            right: DVec3::X,
            up: DVec3::Y,
            size: resolution.map(f64::from),
            resolution,
        }
    }

    /// The point at these shares of the way along `right` and `up`.
    pub fn at(&self, shares: DVec2) -> DVec3 {
        let offset = (shares - 0.5) * DVec2::from(self.size);
        self.center + offset.x * self.right + offset.y * self.up
    }

    pub fn cells(&self) -> usize {
        self.resolution[0] as usize * self.resolution[1] as usize
    }

    pub fn corners(&self) -> [DVec3; 4] {
        [DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y].map(|shares| self.at(shares))
    }

    /// Moved along its normal.
    pub fn moved(&self, distance: f64) -> Self {
        Self { center: self.center + distance * self.right.cross(self.up), ..*self }
    }

    /// Level, along x and y, and `margin` larger all round than `points` need.
    pub fn around(points: impl Iterator<Item = DVec3> + Clone, margin: f64, resolution: [u32; 2]) -> Self {
        let (low, high) =
            (points.clone().fold(DVec3::INFINITY, DVec3::min), points.fold(DVec3::NEG_INFINITY, DVec3::max));
        let size = ((high - low).truncate() + 2.0 * margin).to_array();
        Self { center: low.midpoint(high), right: DVec3::X, up: DVec3::Y, size, resolution }
    }
}

impl Scene {
    pub(crate) fn floors(&self) -> usize {
        if let Some(Survey::Floors(rises)) = self.survey() { rises.len() } else { 1 }
    }

    /// How many each transmitter has. They are counted by floor, then row, then column.
    pub(crate) fn cells(&self) -> usize {
        self.floors() * self.sensor.cells()
    }

    /// In m². A receiver's is the cross-section of a sphere of the full radius.
    pub(crate) fn cell_area(&self) -> f64 {
        let ([width, height], [columns, rows]) = (self.sensor.size, self.sensor.resolution);
        match self.survey() {
            Some(Survey::Points { radius, .. }) => PI * radius * radius,
            _ => width * height / (f64::from(columns) * f64::from(rows)),
        }
    }

    pub(crate) fn cell_center(&self, cell: usize) -> DVec3 {
        let [columns, rows] = self.sensor.resolution.map(|count| count as usize);
        let place = DVec2::new((cell % columns) as f64, (cell / columns % rows) as f64);
        let shares = (place + 0.5) / DVec2::new(columns as f64, rows as f64);
        let point = self.sensor.at(shares);
        match self.survey() {
            None => point,
            Some(Survey::Floors(rises)) => self.sensor.moved(rises[cell / (columns * rows)]).at(shares),
            Some(Survey::Terrain(terrain)) => point.with_z(terrain.height_at(&self.sensor, point)),
            Some(Survey::Points { receivers, .. }) => receivers[cell].position,
        }
    }
}
