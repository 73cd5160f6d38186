//! Tiles of heights. A tile is opened by its header, and later only the part that a scene needs is read.

mod geotiff;
mod hgt;
pub(in crate::io) mod terrain;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use glam::{DAffine2, DVec2, UVec2};

use super::Format;
use crate::model::earth::{Crs, LatLon};
use crate::model::land::Area;

/// Of one tile, in one scene: 600 MB.
const MAX_POSTS: u64 = 150_000_000;

/// In metres. Anything else marks a void, whether or not the file says so.
const HEIGHTS: std::ops::RangeInclusive<f32> = -500.0..=9000.0;

pub(in crate::io) struct Tile {
    pub path: PathBuf,
    pub crs: Crs,
    /// From a post's column and row to its place.
    grid: DAffine2,
    /// Columns and rows.
    size: UVec2,
}

/// The heights in a rectangle of a tile's posts.
pub(in crate::io) struct Window<'a> {
    tile: &'a Tile,
    first: UVec2,
    size: UVec2,
    /// Row by row. NaN is a void.
    heights: Vec<f32>,
}

/// For messages about all of them.
pub(in crate::io) fn name(tiles: &[Tile]) -> String {
    let first = tiles.first().map(|tile| tile.path.display().to_string()).unwrap_or_default();
    if tiles.len() > 1 { first + " and the other tiles" } else { first }
}

impl Tile {
    pub fn open(path: &Path) -> Result<Self> {
        let name = || path.display().to_string();
        ensure!(
            path.is_file(),
            "{}: {}",
            name(),
            if path.exists() { "not a regular file" } else { "no such file" }
        );
        let tile = if Format::of(path) == Some(Format::Hgt) { hgt::open(path) } else { geotiff::open(path) };
        let tile = tile.with_context(name)?;
        ensure!(
            tile.grid.inverse().is_finite() && tile.rim().count() == 9 && tile.spacing() > 0.0,
            "{}: its corners do not lie in its coordinate system, {}",
            name(),
            tile.crs.system
        );
        Ok(tile)
    }

    fn at(&self, post: DVec2) -> Option<LatLon> {
        let point = self.grid.transform_point2(post);
        self.crs.unproject(if self.crs.is_in_degrees() {
            point.with_y(point.y.clamp(-90.0, 90.0))
        } else {
            point
        })
    }

    /// Its corners, the middles of its sides and its centre, row by row.
    pub fn rim(&self) -> impl Iterator<Item = LatLon> {
        (0..9).filter_map(|index| {
            self.at(UVec2::new(index % 3, index / 3).as_dvec2() / 2.0 * (self.size - 1).as_dvec2())
        })
    }

    pub fn middle(&self) -> LatLon {
        self.rim().nth(4).expect("a tile that has opened has a centre")
    }

    /// Between neighbouring posts, in metres.
    pub fn spacing(&self) -> f64 {
        let middle = self.size.as_dvec2() / 2.0;
        let step = |along| Some(self.at(middle)?.distance(self.at(middle + along)?));
        step(DVec2::X).zip(step(DVec2::Y)).map_or(0.0, |(across, down)| across.max(down))
    }

    /// A point's column and row, which may be outside the tile.
    pub fn post(&self, point: LatLon) -> Option<DVec2> {
        let mut own = self.crs.project(point)?;
        if self.crs.is_in_degrees() {
            let middle = self.grid.transform_point2(self.size.as_dvec2() / 2.0).x;
            own.x -= 360.0 * ((own.x - middle) / 360.0).round();
        }
        Some(self.grid.inverse().transform_point2(own))
    }

    /// Each post stands for half a step round it.
    fn extent(&self) -> Area {
        Area { low: DVec2::ZERO, high: (self.size - 1).as_dvec2() }.grown(0.5 + 1e-6)
    }

    pub fn covers(&self, point: LatLon) -> bool {
        self.post(point).is_some_and(|post| self.extent().holds(post))
    }

    /// Reads the posts among and beside `posts`. None if there are none.
    pub fn window(&self, posts: impl IntoIterator<Item = DVec2>) -> Result<Option<Window<'_>>> {
        let wanted = Area::EMPTY.with(posts).grown(2.0).within(self.extent());
        if !wanted.low.cmple(wanted.high).all() {
            return Ok(None);
        }
        let first = wanted.low.as_uvec2().min(self.size - 1);
        let size = wanted.high.ceil().as_uvec2().min(self.size - 1) - first + 1;
        let name = self.path.display();
        ensure!(
            size.as_u64vec2().element_product() <= MAX_POSTS,
            "{name}: the scene covers {} x {} of its heights, and the limit is {MAX_POSTS}; resample it, as `gdalwarp -tr` does",
            size.x,
            size.y
        );
        let read = if Format::of(&self.path) == Some(Format::Hgt) { hgt::read } else { geotiff::read };
        let mut heights = read(self, first, size).with_context(|| name.to_string())?;
        heights.iter_mut().filter(|height| !HEIGHTS.contains(height)).for_each(|height| *height = f32::NAN);
        Ok(Some(Window { tile: self, first, size, heights }))
    }
}

impl Window<'_> {
    /// Bilinear. None outside the tile, and NaN beside a void.
    pub fn height(&self, post: DVec2) -> Option<f32> {
        let post = self.tile.extent().holds(post).then_some(post)?;
        let post = (post - self.first.as_dvec2()).clamp(DVec2::ZERO, (self.size - 1).as_dvec2());
        let (low, high, share) = (post.floor().as_uvec2(), post.ceil().as_uvec2(), post.fract().as_vec2());
        let row = |y: u32| {
            let [left, right] = [low.x, high.x].map(|x| self.heights[(y * self.size.x + x) as usize]);
            left + share.x * (right - left)
        };
        Some(row(low.y) + share.y * (row(high.y) - row(low.y)))
    }
}
