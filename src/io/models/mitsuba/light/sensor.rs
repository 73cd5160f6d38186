//! Mitsuba's sensors, with their films and samplers.

use anyhow::Result;
use glam::{DVec2, DVec3};

use super::library::Library;
use super::plugin::Plugin;
use crate::model::optics::{Camera, Model};

const RESOLUTION: [u32; 2] = [768, 576];

/// The standard deviation of the default filter, in pixels.
const GAUSSIAN: f64 = 0.5;

/// Mitsuba's scalar variants read a filter from a table of this many steps, each with the value at its inner end.
const FILTER_STEPS: u32 = 31;

/// The variance of a pixel's box.
const BOX: f64 = 1.0 / 12.0;

/// Gives the model, which has all its shapes, this camera.
pub(super) fn add<'a>(plugin: &'a Plugin, library: &Library<'a>, model: &mut Model) -> Result<()> {
    match plugin.kind.as_str() {
        "perspective" => {}
        "thinlens" => plugin.warn("the thinlens sensor is rendered as a pinhole"),
        _ => return Err(plugin.unknown("perspective, thinlens")),
    }
    // Nothing moves, and a pinhole has no focus.
    plugin.ignore(&["shutter_open", "shutter_close", "focus_distance"]);
    plugin.assume(&[("principal_point_offset_x", "0"), ("principal_point_offset_y", "0")]);
    let (resolution, blur) = match library.part(plugin, "film")? {
        Some(own) => film(own, library)?,
        None => (RESOLUTION, blur(None)?),
    };
    if let Some(sampler) = library.part(plugin, "sampler")? {
        sampler.ignore(&["seed", "jitter", "strength"]);
        model.samples_per_pixel = Some(sampler.number("sample_count", 4.0, [1.0, 1e12])? as u64);
    }

    if plugin.to_world().matrix3.determinant() < 0.0 {
        plugin.warn("the sensor's transform mirrors the picture, which is not supported");
    }
    if plugin.is_stretched() {
        plugin.warn("an uneven scale of the sensor is not supported, and is left out");
    }
    let camera = Camera::new(DVec3::ZERO, DVec3::Z, DVec3::Y, field_of_view(plugin, resolution)?);
    let camera = camera.map(|camera| Camera { blur, ..camera });
    model.camera = Model { camera, ..Model::default() }.transformed(&plugin.to_world())?.camera;
    model.resolution = Some(resolution);
    let depth = |name, usual| plugin.number(name, usual, [0.0, f64::MAX]);
    if model.clip([depth("near_clip", 0.01)?, depth("far_clip", 1e4)?]) {
        plugin.warn("`far_clip` is not supported, so what lies beyond it is shown too");
    }
    Ok(())
}

/// Its resolution and `Camera::blur`.
fn film<'a>(film: &'a Plugin, library: &Library<'a>) -> Result<([u32; 2], Option<f64>)> {
    if film.kind != "hdrfilm" {
        film.warn(format!("the film plugin `{}` is not supported, so linear sRGB is rendered", film.kind));
    }
    let count = |name, usual: u32| film.number(name, usual.into(), [1.0, 16384.0]).map(|count| count as u32);
    let [columns, rows] = [count("width", RESOLUTION[0])?, count("height", RESOLUTION[1])?];
    film.ignore(&["component_format", "file_format", "banner", "sample_border", "compensate"]);
    film.assume(&[("pixel_format", "rgb"), ("crop_offset_x", "0"), ("crop_offset_y", "0")]);
    film.assume(&[("crop_width", &columns.to_string()), ("crop_height", &rows.to_string())]);
    Ok(([columns, rows], blur(library.part(film, "rfilter")?)?))
}

/// What gives a pixel the variance of the filter.
fn blur(filter: Option<&Plugin>) -> Result<Option<f64>> {
    let gaussian = |deviation: f64| widened(4.0 * deviation, |place| (-8.0 * place * place).exp());
    let Some(filter) = filter else { return Ok(gaussian(GAUSSIAN)) };
    let blur = match filter.kind.as_str() {
        "box" => return Ok(None),
        "gaussian" => gaussian(filter.number("stddev", GAUSSIAN, [0.0, 1e3])?),
        "tent" => widened(filter.number("radius", 1.0, [0.0, 1e3])?, |place| 1.0 - place),
        _ => None,
    };
    if blur.is_none() {
        filter.warn(format!("this `{}` filter is not supported, so each pixel is a box", filter.kind));
    }
    Ok(blur)
}

/// The deviation that a box lacks of a filter with this profile from 0 to 1, if it is the wider.
fn widened(radius: f64, profile: fn(f64) -> f64) -> Option<f64> {
    let moment = |power: i32| {
        let step = |index| [index, index + 1].map(|end| f64::from(end) / f64::from(FILTER_STEPS));
        (0..FILTER_STEPS)
            .map(step)
            .map(|[from, to]| profile(from) * (to.powi(power) - from.powi(power)))
            .sum::<f64>()
            / f64::from(power)
    };
    let variance = radius * radius * moment(3) / moment(1);
    (variance > BOX).then(|| (variance - BOX).sqrt())
}

/// Across the width.
fn field_of_view(plugin: &Plugin, resolution: [u32; 2]) -> Result<f64> {
    let size = DVec2::from(resolution.map(f64::from));
    let spans = [
        ("x", size.x),
        ("y", size.y),
        ("diagonal", size.length()),
        ("smaller", size.min_element()),
        ("larger", size.max_element()),
    ];
    let span = plugin.choice("fov_axis", &spans)?;
    let (slope, span) = match plugin.get("fov") {
        Some(_) => ((0.5 * plugin.number("fov", 0.0, [1e-3, 179.0])?.to_radians()).tan(), span),
        None => {
            let length = plugin.text("focal_length").unwrap_or("50").trim_end_matches("mm").parse().ok();
            let length = length.filter(|length: &f64| (1.0..1e5).contains(length));
            let length = length.ok_or_else(|| plugin.error("`focal_length` must be such as 50mm"))?;
            // Of 35 mm film.
            (18f64.hypot(12.0) / length, size.length())
        }
    };
    Ok(2.0 * (slope * size.x / span).atan())
}
