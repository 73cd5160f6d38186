//! Catches placements that would give an empty or a misleading map with no word of why.

use std::cell::LazyCell;
use std::f32::consts::PI;

use glam::{DVec3, Vec2, Vec3};

use crate::geometry::Geometry;
use crate::geometry::ray::Ray;
use crate::radio::world::sensor::receiver_radii;
use crate::scene::{Antenna, Survey, Transmitter};
use crate::{Error, Result, Scene};

/// Directions in which a transmitter looks for the sky. They find a door 2 m² in size from 20 m.
const SKY_RAYS: u32 = 2048;

/// How far a pattern's own frequency may be from the carrier: a wide band's ends differ by this ratio.
const PATTERN_BAND: f64 = 1.6;

/// A receiver that must shrink to this share of its radius gets a hundredth of the paths.
const CRAMPED: f64 = 0.1;

/// Returns warnings about what is doubtful, and refuses what cannot work.
pub(crate) fn check(scene: &Scene, geometry: &Geometry, origin: DVec3) -> Result<Vec<String>> {
    let mut warnings = Vec::new();
    let Some(radio) = scene.as_radio() else {
        return Ok(warnings);
    };
    let ground = LazyCell::new(|| radio.ground(&scene.triangles));
    for (number, transmitter) in (1..).zip(scene.transmitters()) {
        let position = (transmitter.position - origin).as_vec3();
        let label = transmitter.name.as_ref().map_or(number.to_string(), |name| format!("`{name}`"));
        let name = format!("{}: transmitter {label} at {}", scene.name, transmitter.position);
        if Ray::new(position, Vec3::Z).blocked(geometry, 0.0) {
            return Err(Error::input(format!(
                "{name} lies in a surface; move it to the side that it should light"
            )));
        }
        let sensor = &scene.sensor;
        let rise = sensor.right.cross(sensor.up).dot(transmitter.position - sensor.center);
        if planes(scene).iter().any(|plane| (rise - plane).abs() < 0.1 * scene.wavelength()) {
            warnings.push(format!(
                "{name} lies in the sensor's plane, which its direct rays never cross; move one of the two"
            ));
        }
        if !transmitter.indoor && Ray::new(position, Vec3::Z).blocked(geometry, f32::MAX) {
            // From under a sheet of terrain, the sky shows beyond its rim.
            let surface = ground.heights(&[transmitter.position.truncate()])[0];
            let surface = surface.filter(|&z| z > transmitter.position.z);
            if surface.is_some() || !sees_sky(geometry, position) {
                let level = surface.map_or(String::new(), |z| format!(", which is at z = {z:.1} there"));
                warnings.push(format!(
                    "{name} is inside a closed building or under the ground{level}; if that is meant, give it \
                     `indoor = true` in a scene file"
                ));
            }
        }
        if let Some(doubt) = wrong_band(transmitter, radio.frequency) {
            warnings.push(format!("{name} {doubt}"));
        }
    }
    warnings.extend(scene.foliage_doubt());
    if let Some(doubt) = misplaced_map(scene) {
        warnings.push(format!("{}: the map lies outside the scene: {doubt}", scene.name));
    }
    if let Some(doubt) = cramped_receivers(scene, geometry, origin) {
        warnings.push(format!("{}: {doubt}", scene.name));
    }
    Ok(warnings)
}

/// The sensor's flat parts, by their distances along its normal.
fn planes(scene: &Scene) -> &[f64] {
    match scene.survey() {
        None => &[0.0],
        Some(Survey::Floors(rises)) => rises,
        Some(_) => &[],
    }
}

fn cramped_receivers(scene: &Scene, geometry: &Geometry, origin: DVec3) -> Option<String> {
    let Some(Survey::Points { receivers, radius }) = scene.survey() else { return None };
    let radii = receiver_radii(scene, origin, geometry);
    let mut cramped = receivers.iter().zip(radii).filter(|(_, own)| f64::from(*own) < CRAMPED * radius);
    let (first, _) = cramped.next()?;
    let effect = match scene.solves_links() {
        true => "their means keep much of the fading, and one in a wall may be taken for either side",
        false => "few paths or none will reach them",
    };
    Some(format!(
        "{} of the receivers, first `{}` at {}, lie on or very near a surface or a transmitter, so {effect}",
        1 + cramped.count(),
        first.name,
        first.position
    ))
}

/// Only upward rays count, since many models' buildings have no floor.
fn sees_sky(geometry: &Geometry, position: Vec3) -> bool {
    (0..SKY_RAYS).any(|index| {
        // A spiral with turns of the golden angle covers the half sphere evenly.
        let rise = 1.0 - (index as f32 + 0.5) / SKY_RAYS as f32;
        let level = Vec2::from_angle(index as f32 * PI * (3.0 - 5_f32.sqrt())) * (1.0 - rise * rise).sqrt();
        !Ray::new(position, level.extend(rise)).blocked(geometry, f32::MAX)
    })
}

fn wrong_band(transmitter: &Transmitter, carrier: f64) -> Option<String> {
    let Antenna::Measured(pattern) = &transmitter.antenna else { return None };
    let measured =
        pattern.frequency.filter(|&hertz| hertz.max(carrier) > PATTERN_BAND * hertz.min(carrier))?;
    Some(format!(
        "sends at {} MHz, but {} was measured at {} MHz",
        carrier / 1e6,
        pattern.name,
        measured / 1e6
    ))
}

fn misplaced_map(scene: &Scene) -> Option<String> {
    let (low, high) = bounds(scene.triangles.iter().flat_map(|triangle| triangle.corners))?;
    let highest = planes(scene).iter().copied().reduce(f64::max).unwrap_or(0.0);
    let (map_low, map_high) = bounds(scene.sensor.moved(highest).corners().into_iter())?;
    let (extent, gap) = (high - low, (low - map_high).max(map_low - high));
    // A map beside or under a lone wall or screen is usual, so a model must have some ground.
    let has_ground = extent.x.min(extent.y) > 0.01 * extent.max_element();
    let beside = gap.x.max(gap.y) >= 0.0 && map_low.z == map_high.z && !planes(scene).is_empty();
    let under =
        map_high.z < low.z && scene.transmitters().iter().all(|transmitter| transmitter.position.z > low.z);
    let is_outside = gap.max_element() > extent.length() || (has_ground && (beside || under));
    is_outside
        .then(|| format!("it spans {map_low:.1} to {map_high:.1}, and the geometry {low:.1} to {high:.1}"))
}

fn bounds(points: impl Iterator<Item = DVec3>) -> Option<(DVec3, DVec3)> {
    points.map(|point| (point, point)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}
