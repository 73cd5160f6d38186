//! Colours, spectra and textures.

use anyhow::{Result, anyhow};
use glam::Vec3;

use super::within;
use crate::io::scene_file::value::{Table, Value};
use crate::model::optics::{Colour, Emitter, Spectrum, Texture};
use crate::scene::units::Dimension;

/// The keys that give a light its spectrum.
pub(super) const SPECTRUM_KEYS: [&str; 3] = ["wavelength", "temperature", "color"];

/// Leaves room in f32 for the densities that a strength is divided by.
const STRONGEST: f64 = 1e12;

/// In nm.
pub(super) fn wavelength(value: Value) -> Result<f64> {
    let nm = 1e9 * value.quantity(Dimension::Length)?;
    if (10.0..=1e6).contains(&nm) {
        return Ok(nm);
    }
    Err(value.error(format!(
        "must be from 10nm to 1mm, but it is {:?} m; write the unit, as in \"532nm\"",
        1e-9 * nm
    )))
}

/// A list of [wavelength, value] pairs, if that is what the value is.
fn pairs(value: Value, least: f64, most: f64) -> Result<Option<Vec<[f64; 2]>>> {
    let Some(items) = value.items().filter(|items| items.first().is_some_and(|item| item.items().is_some()))
    else {
        return Ok(None);
    };
    let pair = |item: &Value| match item.items().as_deref() {
        Some(&[nm, level]) => Ok([wavelength(nm)?, within(level, least, most)?]),
        _ => Err(item.error("must hold pairs such as [\"450nm\", 0.2]")),
    };
    let points = items.iter().map(pair).collect::<Result<Vec<_>>>()?;
    if points.len() < 2 || !points.is_sorted_by(|a, b| a[0] < b[0]) {
        return Err(value.error("needs two wavelengths or more, in rising order"));
    }
    Ok(Some(points))
}

/// A number or a table, of an optical constant.
pub(super) fn spectrum(value: Value, least: f64, most: f64) -> Result<Spectrum> {
    match pairs(value, least, most)? {
        Some(points) => Ok(Spectrum::tabulated(&points, true)),
        None => within(value, least, most).map(Spectrum::constant),
    }
}

/// A grey, a linear sRGB triple or a table. Only a reflectance's table holds on beyond its ends.
pub(super) fn colour(value: Value, is_light: bool) -> Result<Colour> {
    let most = if is_light { STRONGEST } else { 1.0 };
    if let Some(points) = pairs(value, 0.0, most)? {
        return Ok(Spectrum::tabulated(&points, !is_light).into());
    }
    let part = |value| within(value, 0.0, most).map(|part| part as f32);
    Ok(if value.items().is_some() {
        Vec3::from_array(value.array(part)?).into()
    } else {
        Colour::grey(part(value)?)
    })
}

pub(super) fn texture(table: Table, key: &str, is_colour: bool) -> Result<Option<Texture>> {
    table.optional(key, |value| {
        Texture::read(&value.path()?, is_colour)
            .map_err(|error| error.context(table.source.place(value.offset())))
    })
}

/// A light's spectrum, scaled so that its total is the value of the key `strength`.
pub(super) fn emitter(table: Table, kind: &str, strength: &str, usual: Spectrum) -> Result<Emitter> {
    let name = format!("the {kind} light at {}", table.source.place(table.offset));
    let total = within(table.required(strength)?, 0.0, STRONGEST)?;
    let given: Vec<_> = SPECTRUM_KEYS.iter().filter_map(|key| table.get(key)).collect();
    let colour = match given[..] {
        [] => usual.into(),
        [value] if value.key == "wavelength" => {
            return Ok(Emitter {
                name,
                colour: Colour::grey(total as f32),
                line: Some(wavelength(value)? as f32),
            });
        }
        [value] if value.key == "temperature" => Spectrum::blackbody(within(value, 500.0, 1e6)?).into(),
        [value] => match colour(value, true)? {
            table if table.spectrum.is_some() => table,
            rgb => rgb.glowing(),
        },
        [first, second, ..] => {
            return Err(anyhow!(second.error(format!("cannot be given with `{}`", first.key))));
        }
    };
    // A spectrum with no visible power stays as it is, to be reported with the other unseen lights.
    let power = Some(colour.mean().total()).filter(|&power| power > 0.0).unwrap_or(1.0);
    let spectrum = colour.spectrum.as_ref().map(|spectrum| spectrum.scaled(1.0 / power));
    Ok(Emitter { name, colour: Colour { spectrum, ..Colour::from(colour.rgb * total as f32) }, line: None })
}
