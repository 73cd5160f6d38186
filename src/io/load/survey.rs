//! From the sensor that a scene file and the overrides ask for to the scene's request.

use anyhow::{Context, Result, ensure};

use crate::io::receivers::ReceiverList;
use crate::io::scene_file::{Request, SceneFile};
use crate::model::Triangle;
use crate::scene::survey::{self, DEFAULT_RADIUS, Plan};
use crate::scene::{Overrides, limits};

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
        survey::check_level(file.sensor)?;
        file.request = Some(Request::Terrain { height });
    }
    let has_cells = !matches!(file.request, Some(Request::Points { .. }));
    ensure!(has_cells || overrides.resolution.is_none(), "a list of receivers has no resolution");
    Ok(())
}

/// Reads a list of receivers, and stands those that have a `height` on the ground.
pub(super) fn read(
    request: Request,
    plan: &Plan,
    triangles: &[Triangle],
    warnings: &mut Vec<String>,
) -> Result<survey::Request> {
    let (path, radius) = match request {
        Request::Floors(rises) => return Ok(survey::Request::Floors(rises)),
        Request::Terrain { height } => return Ok(survey::Request::Terrain { height }),
        Request::Points { file, radius } => (file, radius),
    };
    let ReceiverList { mut receivers, lines, above_ground, unread } = ReceiverList::read(&path)?;
    if !unread.is_empty() {
        warnings.push(format!(
            "{}: nothing is read from `{}`; a receiver's direction goes in `look_at_x`, `look_at_y` and \
             `look_at_z`, and its velocity in `velocity_x`, `velocity_y` and `velocity_z`",
            path.display(),
            unread.join("`, `")
        ));
    }
    if above_ground {
        let places = Vec::from_iter(receivers.iter().map(|receiver| receiver.position.truncate()));
        for ((receiver, ground), line) in
            receivers.iter_mut().zip(plan.ground(triangles).heights(&places)).zip(&lines)
        {
            receiver.position.z += ground.with_context(|| {
                format!(
                    "{}:{line}: there is no ground here to measure a height from; give `z` instead",
                    path.display()
                )
            })?;
        }
    }
    for (receiver, line) in receivers.iter().zip(lines) {
        let is_aimed = receiver.look_at.is_none_or(|target| limits::aim(receiver.position, target).is_ok());
        ensure!(is_aimed, "{}:{line}: `look_at` must differ from the receiver's position", path.display());
    }
    Ok(survey::Request::Points { receivers, radius })
}
