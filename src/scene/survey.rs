//! Fits floors, a map over terrain or a list of receivers to the scene's geometry.

use std::sync::Arc;

use anyhow::{Result, bail, ensure};
use glam::{DVec2, DVec3, UVec2};

use super::ground::Ground;
use super::{Receiver, Sensor, Survey, Terrain, automatic_map};
use crate::model::{Mesh, Triangle};

/// A receiver's radius in metres: some wavelengths across, and clear of the ground from a handset.
pub(crate) const DEFAULT_RADIUS: f64 = 1.0;

/// Above the ground, in metres.
pub(crate) const HANDSET_HEIGHT: f64 = 1.5;

/// Patches along the longer side of a map over terrain: one for each cell, within this range.
const PATCHES: [u32; 2] = [512, 1024];

/// What is asked for beyond a plain plane.
#[derive(Clone, Debug)]
pub(crate) enum Request {
    Floors(Vec<f64>),
    Terrain { height: f64 },
    Points { receivers: Vec<Receiver>, radius: f64 },
}

/// The sensor as it was asked for.
#[derive(Clone, Debug, Default)]
pub(crate) struct Plan {
    /// With none, the map covers the geometry.
    pub plane: Option<Sensor>,
    pub request: Option<Request>,
    /// The floors or the map over the ground that receivers have taken the place of.
    pub displaced: Option<Request>,
    /// Replaces the plane's.
    pub resolution: Option<[u32; 2]>,
    /// What heights are measured from, in place of the scene's geometry.
    pub ground: Option<Arc<Mesh>>,
    /// Whether the scene's sensor and survey are those of this plan and the present triangles.
    pub is_fitted: bool,
}

impl Plan {
    pub fn fit(
        &mut self,
        triangles: &[Triangle],
        warnings: &mut Vec<String>,
    ) -> Result<(Sensor, Option<Survey>)> {
        let mut site = Site { triangles, ground: self.ground.as_deref(), warnings };
        let fitted = site.fit(self.plane, self.request.clone(), self.resolution)?;
        self.is_fitted = true;
        Ok(fitted)
    }

    pub fn ground(&self, triangles: &[Triangle]) -> Ground {
        ground(self.ground.as_deref(), triangles)
    }
}

/// Fails unless a map over `plane` can follow the ground.
pub(crate) fn check_level(plane: Option<Sensor>) -> Result<()> {
    let is_level = plane.is_none_or(|sensor| sensor.right == DVec3::X && sensor.up == DVec3::Y);
    ensure!(is_level, "a map above the ground must lie along x and y, and the scene's sensor does not");
    Ok(())
}

fn ground(own: Option<&Mesh>, triangles: &[Triangle]) -> Ground {
    match own {
        Some(mesh) => Ground::of_terrain(mesh.faces.iter().map(|face| face.corners)),
        None => Ground::of_scene(triangles.iter().map(|triangle| triangle.corners)),
    }
}

/// What fitting a sensor reads.
struct Site<'a> {
    triangles: &'a [Triangle],
    ground: Option<&'a Mesh>,
    warnings: &'a mut Vec<String>,
}

impl Site<'_> {
    fn fit(
        &mut self,
        given: Option<Sensor>,
        request: Option<Request>,
        resolution: Option<[u32; 2]>,
    ) -> Result<(Sensor, Option<Survey>)> {
        if let Some(Request::Points { receivers, radius }) = request {
            let positions = receivers.iter().map(|receiver| receiver.position);
            let sensor = Sensor::around(positions, radius, [receivers.len() as u32, 1]);
            return Ok((sensor, Some(Survey::Points { receivers, radius })));
        }
        let mut sensor = match (given, &request) {
            (Some(sensor), _) => sensor,
            (None, None) => automatic_map::over(self.triangles, self.warnings)?,
            // Its doubts are about a level ground, which this map does not need.
            (None, _) => automatic_map::over(self.triangles, &mut Vec::new())?,
        };
        sensor.resolution = resolution.unwrap_or(sensor.resolution);
        let survey = match request {
            Some(Request::Floors(rises)) => Some(Survey::Floors(rises)),
            Some(Request::Terrain { height }) => Some(Survey::Terrain(self.drape(&mut sensor, height)?)),
            _ => None,
        };
        Ok((sensor, survey))
    }

    fn drape(&mut self, sensor: &mut Sensor, above_ground: f64) -> Result<Terrain> {
        let size = DVec2::from(sensor.size);
        let longer = sensor.resolution[0].max(sensor.resolution[1]).clamp(PATCHES[0], PATCHES[1]);
        let patches = (size / size.max_element() * f64::from(longer)).round().as_uvec2().max(UVec2::ONE);
        let corners = (0..=patches.y).flat_map(|y| (0..=patches.x).map(move |x| UVec2::new(x, y)));
        let places = Vec::from_iter(
            corners.map(|corner| sensor.at(corner.as_dvec2() / patches.as_dvec2()).truncate()),
        );
        let found = ground(self.ground, self.triangles).heights(&places);

        let rows = Vec::from_iter(found.chunks(patches.x as usize + 1).map(|row| fill_gaps(row.to_vec())));
        let Some(rows) = fill_gaps(rows) else {
            bail!("the map lies outside the scene: there is no ground under it to measure a height from");
        };
        let missing = found.iter().filter(|height| height.is_none()).count() as f64 / found.len() as f64;
        // An automatic map overhangs its model by part of a cell.
        if missing > 0.02 {
            let percent = 100.0 * missing;
            self.warnings.push(format!(
                "{percent:.0}% of the map has no ground under it, and keeps the height beside it"
            ));
        }
        let heights = Vec::from_iter(rows.concat().into_iter().map(|z| z + above_ground));
        sensor.center.z = heights.iter().sum::<f64>() / heights.len() as f64;
        Ok(Terrain { above_ground, patches: patches.to_array(), heights })
    }
}

/// Gives each gap the nearest value that there is. None if there is none.
fn fill_gaps<T: Clone>(values: Vec<Option<T>>) -> Option<Vec<T>> {
    let known = Vec::from_iter((0..values.len()).filter(|&index| values[index].is_some()));
    let nearest = |index: usize| {
        let after = known.partition_point(|&other| other < index);
        let beside = known[after.saturating_sub(1)..known.len().min(after + 1)].iter();
        values[*beside.min_by_key(|other| other.abs_diff(index))?].clone()
    };
    (0..values.len()).map(nearest).collect()
}
