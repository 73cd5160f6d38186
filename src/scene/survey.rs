//! Fits floors, a map over terrain or a list of receivers to the scene's geometry.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use glam::{DVec2, DVec3, UVec2};

use super::file::SceneFile;
use super::ground::Ground;
use super::sensor::{Survey, Terrain};
use super::{Overrides, Sensor, Triangle, automatic_map, limits};
use crate::import::{Mesh, ReceiverList};

/// A receiver's radius in metres: some wavelengths across, and clear of the ground from a handset.
pub(super) const DEFAULT_RADIUS: f64 = 1.0;

/// Patches along the longer side of a map over terrain: one for each cell, within this range.
const PATCHES: [u32; 2] = [512, 1024];

/// What the scene file asks for beyond a plain plane.
pub(super) enum Request {
    Floors(Vec<f64>),
    Terrain { height: f64 },
    Points { file: PathBuf, radius: f64 },
}

/// Writes the overrides that concern the sensor into `file`.
pub(super) fn apply(overrides: &Overrides, file: &mut SceneFile) -> Result<()> {
    if let Some(path) = &overrides.receivers {
        ensure!(
            overrides.above_ground.is_none(),
            "receivers have heights of their own; use a `height` column"
        );
        let radius =
            if let Some(Request::Points { radius, .. }) = file.request { radius } else { DEFAULT_RADIUS };
        file.request = Some(Request::Points { file: path.clone(), radius });
    }
    if let Some(height) = overrides.above_ground {
        let height = limits::above_ground(height)
            .map_err(|fault| anyhow::anyhow!("the height above the ground {fault}"))?;
        let is_upright = file.sensor.is_none_or(|sensor| sensor.right == DVec3::X && sensor.up == DVec3::Y);
        ensure!(is_upright, "a map above the ground must lie along x and y, and the scene's sensor does not");
        file.request = Some(Request::Terrain { height });
    }
    let has_cells = !matches!(file.request, Some(Request::Points { .. }));
    ensure!(has_cells || overrides.resolution.is_none(), "a list of receivers has no resolution");
    Ok(())
}

/// What fitting a sensor reads.
pub(super) struct Site<'a> {
    pub triangles: &'a [Triangle],
    /// The sensor's own `ground`.
    pub ground: Option<Mesh>,
    pub warnings: &'a mut Vec<String>,
}

impl Site<'_> {
    pub fn fit(
        &mut self,
        given: Option<Sensor>,
        request: Option<Request>,
        resolution: Option<[u32; 2]>,
    ) -> Result<(Sensor, Option<Survey>)> {
        if let Some(Request::Points { file, radius }) = request {
            return self.points(&file, radius);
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

    fn ground(&self) -> Ground {
        match &self.ground {
            Some(mesh) => Ground::of_terrain(mesh.faces.iter().map(|face| face.corners)),
            None => Ground::of_scene(self.triangles.iter().map(|triangle| triangle.corners)),
        }
    }

    fn points(&self, path: &Path, radius: f64) -> Result<(Sensor, Option<Survey>)> {
        let ReceiverList { mut receivers, lines, above_ground } = ReceiverList::read(path)?;
        if above_ground {
            let places = Vec::from_iter(receivers.iter().map(|receiver| receiver.position.truncate()));
            for ((receiver, ground), line) in
                receivers.iter_mut().zip(self.ground().heights(&places)).zip(lines)
            {
                receiver.position.z += ground.with_context(|| {
                    format!(
                        "{}:{line}: there is no ground here to measure a height from; give `z` instead",
                        path.display()
                    )
                })?;
            }
        }
        let positions = receivers.iter().map(|receiver| receiver.position);
        Ok((
            Sensor::around(positions, radius, [receivers.len() as u32, 1]),
            Some(Survey::Points { receivers, radius }),
        ))
    }

    fn drape(&mut self, sensor: &mut Sensor, above_ground: f64) -> Result<Terrain> {
        let size = DVec2::from(sensor.size);
        let longer = sensor.resolution[0].max(sensor.resolution[1]).clamp(PATCHES[0], PATCHES[1]);
        let patches = (size / size.max_element() * f64::from(longer)).round().as_uvec2().max(UVec2::ONE);
        let corners = (0..=patches.y).flat_map(|y| (0..=patches.x).map(move |x| UVec2::new(x, y)));
        let places = Vec::from_iter(
            corners.map(|corner| sensor.at(corner.as_dvec2() / patches.as_dvec2()).truncate()),
        );
        let found = self.ground().heights(&places);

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
