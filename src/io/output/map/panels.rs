//! The flat pictures that show a sensor: a plane, each floor, terrain from above, or receivers.

use std::borrow::Cow;

use glam::{DVec2, IVec2};

use super::canvas::{Rect, pixels};
use super::cells;
use super::layout::{plot_size, project};
use crate::Scene;
use crate::scene::{Kind, Sensor, Survey};

/// A receiver's, in pixels.
const DISC_RADIUS: i32 = 8;

/// The share of their extent that is shown round receivers and transmitters.
const MARGIN: f64 = 0.08;

/// The rectangle that each panel shows, and words that tell it from the others.
pub(crate) fn views(scene: &Scene) -> Vec<(Sensor, String)> {
    let sensor = scene.sensor;
    match scene.survey() {
        None => vec![(sensor, String::new())],
        Some(Survey::Floors(rises)) => rises
            .iter()
            .enumerate()
            .map(|(floor, rise)| (sensor.moved(*rise), format!(", floor {floor} ({rise:+} m)")))
            .collect(),
        Some(Survey::Terrain(terrain)) => {
            vec![(sensor, format!(", {} m above the ground", terrain.above_ground))]
        }
        Some(Survey::Points { radius, .. }) => {
            let points = || {
                sensor
                    .corners()
                    .into_iter()
                    .chain(scene.transmitters().iter().map(|transmitter| transmitter.position))
            };
            let extent = DVec2::from(Sensor::around(points(), *radius, [1, 1]).size).max_element();
            let view = Sensor::around(points(), MARGIN * extent, [1, 1]);
            vec![(Sensor { center: view.center.with_z(sensor.center.z), ..view }, String::new())]
        }
    }
}

/// The scene with `view` as its one plane. Terrain is pressed flat, so that the plane cuts the
/// buildings where the map does.
pub(crate) fn flattened(scene: &Scene, view: Sensor) -> Cow<'_, Scene> {
    let Some(survey) = scene.survey() else { return Cow::Borrowed(scene) };
    let mut flat = Scene { sensor: view, ..scene.clone() };
    if let Kind::Radio(radio) = &mut flat.kind {
        radio.survey = None;
    }
    if let Survey::Terrain(terrain) = survey {
        for corner in flat.triangles.iter_mut().flat_map(|triangle| &mut triangle.corners) {
            corner.z += view.center.z - terrain.height_at(&view, *corner);
        }
    }
    Cow::Owned(flat)
}

/// From a value for each cell to one for each pixel of each panel in turn. NaN is no cell at all.
pub(super) fn spread(scene: &Scene, values: &[f32], averaged: bool) -> Vec<f32> {
    let view = views(scene)[0].0;
    let size = plot_size(&view);
    let Some(Survey::Points { receivers, .. }) = scene.survey() else {
        let [columns, rows] = view.resolution.map(|count| count as usize);
        return values
            .chunks(columns * rows)
            .flat_map(|floor| cells::resample(floor, [columns, rows], size, averaged))
            .collect();
    };
    let mut plot = vec![f32::NAN; size.element_product() as usize];
    for (receiver, &value) in receivers.iter().zip(values) {
        let centre = project(&view, Rect { corner: IVec2::ZERO, size }, receiver.position).as_ivec2();
        for pixel in pixels((centre - DISC_RADIUS).max(IVec2::ZERO), (centre + DISC_RADIUS + 1).min(size)) {
            if pixel.distance_squared(centre) <= DISC_RADIUS * (DISC_RADIUS + 1) {
                plot[(pixel.y * size.x + pixel.x) as usize] = value;
            }
        }
    }
    plot
}
