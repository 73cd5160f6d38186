//! What a map says stands on the land, and the meshes that are made from it.

mod building;
pub(crate) mod outline;
mod plants;
pub(crate) mod relief;
mod town;

use glam::DVec2;

use super::earth::LatLon;
pub(crate) use building::Footing;
pub(crate) use plants::Stand;
pub(crate) use town::{Lot, footings};

/// The contents of one map file.
#[derive(Clone, Debug, Default)]
pub(crate) struct Features {
    pub buildings: Vec<Building>,
    pub plants: Vec<Plants>,
    /// The corners of the area that the file says it covers.
    pub bounds: Option<[LatLon; 4]>,
    pub warnings: Vec<String>,
}

impl Features {
    pub fn points(&self) -> impl Iterator<Item = LatLon> {
        let rings = self.buildings.iter().map(|building| &building.rings);
        rings.chain(self.plants.iter().map(|plants| &plants.rings)).flatten().flatten().copied()
    }
}

/// Its heights are in metres above the lowest ground round it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Building {
    /// The outline and then the courtyards. None repeats its first point.
    pub rings: Vec<Vec<LatLon>>,
    /// Whether it is one part of a building, which may have an outline of its own.
    pub is_part: bool,
    /// To the top of the roof.
    pub height: Height,
    pub min_height: f64,
    /// Whether it is a roof with no walls.
    pub is_open: bool,
    pub roof: Roof,
    /// Names of built-in materials, for the walls and the roof.
    pub materials: [&'static str; 2],
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Height {
    Given(f64),
    /// To the eaves, from a count of storeys.
    Storeys(f64),
    /// What is usual for its kind.
    Assumed(f64),
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Roof {
    pub shape: RoofShape,
    pub height: Option<f64>,
    /// Where it slopes down to, in radians clockwise from true north.
    pub direction: Option<f64>,
    /// Whether the ridge runs along the shorter side.
    pub is_across: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum RoofShape {
    #[default]
    Flat,
    Skillion,
    Gabled,
    HalfHipped,
    Hipped,
    Gambrel,
    Mansard,
    Round,
    Pyramidal,
    Dome,
}

/// A wood, a row of trees or a tree.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Plants {
    /// A wood's outline and clearings, or else one list of trunks.
    pub rings: Vec<Vec<LatLon>>,
    /// In metres.
    pub height: f64,
    /// The width of the crowns, in metres. A wood has none.
    pub crown: Option<f64>,
}

/// A rectangle along x and y. It starts empty.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Area {
    pub low: DVec2,
    pub high: DVec2,
}

impl Area {
    pub const EMPTY: Self = Self { low: DVec2::INFINITY, high: DVec2::NEG_INFINITY };

    pub fn with(self, points: impl IntoIterator<Item = DVec2>) -> Self {
        points
            .into_iter()
            .fold(self, |area, point| Self { low: area.low.min(point), high: area.high.max(point) })
    }

    pub fn grown(self, margin: f64) -> Self {
        Self { low: self.low - margin, high: self.high + margin }
    }

    /// Grown to whole multiples of `step`.
    pub fn snapped(self, step: f64) -> Self {
        Self { low: (self.low / step).floor() * step, high: (self.high / step).ceil() * step }
    }

    pub fn within(self, other: Self) -> Self {
        Self { low: self.low.max(other.low), high: self.high.min(other.high) }
    }

    pub fn size(self) -> DVec2 {
        self.high - self.low
    }

    pub fn holds(self, point: DVec2) -> bool {
        point.cmpge(self.low).all() && point.cmple(self.high).all()
    }

    /// The point at these shares of the way along x and y.
    pub fn at(self, shares: DVec2) -> DVec2 {
        self.low + shares * self.size()
    }

    /// Anticlockwise.
    pub fn corners(self) -> [DVec2; 4] {
        [self.low, self.low.with_x(self.high.x), self.high, self.low.with_y(self.high.y)]
    }
}
