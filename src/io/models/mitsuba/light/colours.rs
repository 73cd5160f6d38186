//! Mitsuba's spectra and textures, as its spectral variants have them.

use anyhow::{Context, Result};
use glam::{Affine2, DVec3, Vec3, Vec3Swizzles};

use super::library::Library;
use super::plugin::Plugin;
use crate::io::Source;
use crate::model::optics::{Colour, Spectrum, Texture};
use crate::model::texels::{WRAP_CLAMP, WRAP_MIRROR, WRAP_REPEAT};
use crate::physics::spectrum::XYZ_TO_SRGB;

pub(super) const STRENGTH: [f64; 2] = [0.0, 1e12];

/// How deep textures may refer to each other.
const MAX_NESTING: usize = 4;

/// A number that may vary over a surface.
pub(super) enum Level {
    Even(f32),
    /// The luminance of each texel.
    Varying(Texture),
}

pub(super) fn luminance(rgb: Vec3) -> f32 {
    rgb.dot(Vec3::new(0.212_671, 0.715_16, 0.072_169))
}

/// The integral of the CIE's ȳ, by which Mitsuba divides.
fn sight() -> f64 {
    Spectrum::constant(1.0).luminance()
}

impl<'a> Library<'a> {
    /// A property that is a reflectance.
    pub fn colour(&self, parent: &'a Plugin, name: &str, usual: f32) -> Result<Colour> {
        parent.get(name).map_or(Ok(Colour::grey(usual)), |plugin| self.paint(self.follow(plugin)?, 0))
    }

    /// An emitter's spectrum, in the units that give Mitsuba's pixel values. Only a plain colour is one of D65.
    pub fn radiance(&self, parent: &'a Plugin, name: &str) -> Result<Colour> {
        let Some(plugin) = parent.get(name) else { return Ok(Colour::grey(1.0).glowing()) };
        let plugin = self.follow(plugin)?;
        let colour = self.paint(plugin, 0)?;
        let is_plain_d65 = plugin.kind == "d65" && colour.spectrum == Some(Spectrum::white().scaled(sight()));
        if ["rgb", "float"].contains(&plugin.tag.as_str()) || plugin.kind == "rgb" || is_plain_d65 {
            return Ok(colour.glowing());
        }
        // Any other colour is lifted as a reflectance is.
        let colour = if colour.sigmoid { colour.linear().into_owned() } else { colour };
        let spectrum = colour.spectrum.unwrap_or_else(|| Spectrum::constant(1.0));
        Ok(Colour { spectrum: Some(spectrum.scaled(1.0 / sight())), ..colour })
    }

    /// A property that is a number within the bounds, or a texture of them.
    pub fn level(&self, parent: &'a Plugin, name: &str, usual: f64, bounds: [f64; 2]) -> Result<Level> {
        if parent.get(name).is_none_or(|plugin| plugin.tag == "float" || plugin.tag == "integer") {
            return Ok(Level::Even(parent.number(name, usual, bounds)? as f32));
        }
        let colour = self.colour(parent, name, 0.0)?;
        if let Some(texture) = colour.texture {
            // As a number, Mitsuba's checkerboard has its colours the other way round.
            let is_checkered = self.follow(parent.required(name)?)?.kind == "checkerboard";
            return Ok(Level::Varying(if is_checkered { texture.mirrored() } else { texture }));
        }
        let mut level = colour.rgb.x;
        if colour.rgb != Vec3::splat(level) || colour.spectrum.is_some() {
            let spectrum = colour.mean();
            level = (spectrum.total() / Spectrum::constant(1.0).total()) as f32;
            if colour.spectrum.is_none() {
                parent.warn(format!("`{name}` cannot have a colour, so the mean of its spectrum is taken"));
            }
        }
        Ok(Level::Even(level.clamp(bounds[0] as f32, bounds[1] as f32)))
    }

    /// The same where it cannot vary.
    pub fn even(&self, parent: &'a Plugin, name: &str, usual: f64, bounds: [f64; 2]) -> Result<f32> {
        Ok(match self.level(parent, name, usual, bounds)? {
            Level::Even(level) => level,
            Level::Varying(texture) => {
                parent.warn(format!("a texture of `{name}` is not supported, so its mean is taken"));
                luminance(texture.mean()).clamp(bounds[0] as f32, bounds[1] as f32)
            }
        })
    }

    fn paint(&self, plugin: &'a Plugin, depth: usize) -> Result<Colour> {
        if depth > MAX_NESTING {
            return Err(plugin.error(format!("textures nest more than {MAX_NESTING} deep")));
        }
        let inner = |child: &'a Plugin| self.paint(self.follow(child)?, depth + 1);
        let textured = |texture: Texture| {
            let to_uv = plugin.get("to_uv").map(|own| own.transform).unwrap_or_default();
            let [u, v, shift] = [to_uv.x_axis, to_uv.y_axis, to_uv.w_axis].map(|axis| axis.xy().as_vec2());
            let transform = Affine2::from_cols(u, v, shift);
            if !transform.is_finite() {
                return Err(plugin.error("`to_uv` is out of range"));
            }
            Ok(Colour { texture: Some(Texture { transform, ..texture }), ..Colour::grey(1.0) })
        };
        match (plugin.tag.as_str(), plugin.kind.as_str()) {
            ("rgb" | "float" | "integer", _) => rgb(plugin),
            (_, "rgb" | "srgb") => {
                plugin.ignore(&["unbounded"]);
                rgb(plugin.get("color").map_or_else(|| plugin.required("value"), Ok)?)
            }
            (_, "d65") => {
                let is_tint =
                    |own: &&Plugin| ["rgb", "texture", "spectrum", "ref"].contains(&own.tag.as_str());
                let tint = plugin.children.iter().find(is_tint).map_or(Ok(Colour::grey(1.0)), inner)?;
                let daylight = Spectrum::white().scaled(sight());
                let spectrum = Some(tint.spectrum.map_or(daylight.clone(), |own| own.times(&daylight)));
                Ok(Colour { rgb: tint.rgb * plugin.number("scale", 1.0, STRENGTH)? as f32, spectrum, ..tint })
            }
            (_, "bitmap") => {
                plugin.ignore(&["accel", "format"]);
                let wraps = [("repeat", WRAP_REPEAT), ("mirror", WRAP_MIRROR), ("clamp", WRAP_CLAMP)];
                textured(Texture {
                    wrap: [plugin.choice("wrap_mode", &wraps)?; 2],
                    nearest: plugin.choice("filter_type", &[("bilinear", false), ("nearest", true)])?,
                    ..self.picture(plugin, !plugin.flag("raw")?)?
                })
            }
            (_, "checkerboard") => {
                let square = |name, usual| {
                    let colour = plugin.get(name).map_or(Ok(Colour::grey(usual)), inner)?;
                    if colour.texture.is_some() {
                        plugin.warn("a texture within a checkerboard is not supported, so its mean is taken");
                    }
                    anyhow::Ok(as_rgb(&colour).to_array())
                };
                let (even, odd) = (square("color0", 0.4)?, square("color1", 0.2)?);
                textured(Texture {
                    nearest: true,
                    ..Texture::from_floats([2; 2], [even, odd, odd, even].concat())?
                })
            }
            _ => Ok(spectrum(plugin)?.into()),
        }
    }
}

fn rgb(plugin: &Plugin) -> Result<Colour> {
    let rgb = plugin.triple()?.as_vec3();
    if rgb.min_element() >= 0.0 && rgb.max_element() <= 1e12 {
        Ok(Colour { sigmoid: rgb != Vec3::splat(rgb.x), ..rgb.into() })
    } else {
        Err(plugin.error("a colour is negative or too large"))
    }
}

/// How a reflectance looks in daylight.
fn as_rgb(colour: &Colour) -> Vec3 {
    if colour.spectrum.is_none() && colour.texture.is_none() {
        return colour.rgb;
    }
    let light = colour.mean().times(&Spectrum::white());
    (XYZ_TO_SRGB * DVec3::from(Spectrum::observer().map(|response| light.times(&response).total()))).as_vec3()
}

fn spectrum(plugin: &Plugin) -> Result<Spectrum> {
    let list = |name| plugin.numbers_in(&plugin.required(name)?.value);
    let numbers = match plugin.kind.as_str() {
        "uniform" => {
            // Its range only steers sampling.
            plugin.ignore(&["wavelength_min", "wavelength_max"]);
            return Ok(Spectrum::constant(plugin.number("value", 1.0, STRENGTH)?));
        }
        "blackbody" => {
            return within_range(
                plugin,
                Spectrum::blackbody(plugin.number("temperature", 5000.0, [100.0, 1e6])?),
            );
        }
        "irregular" => {
            let (wavelengths, values) = (list("wavelengths")?, list("values")?);
            if wavelengths.len() != values.len() {
                return Err(plugin.error("`wavelengths` and `values` differ in length"));
            }
            wavelengths.into_iter().zip(values).flat_map(<[f64; 2]>::from).collect()
        }
        "regular" => {
            let (values, first) = (list("values")?, plugin.number("wavelength_min", 360.0, STRENGTH)?);
            let step =
                (plugin.number("wavelength_max", 830.0, STRENGTH)? - first) / (values.len() as f64 - 1.0);
            (0..).zip(values).flat_map(|(index, value)| [first + step * f64::from(index), value]).collect()
        }
        "" if plugin.tag == "spectrum" => match &plugin.file {
            None => plugin.numbers_in(&plugin.value)?,
            Some(path) => {
                let text = Source::read(path).with_context(|| plugin.place.to_string())?.text;
                plugin.numbers_in(
                    &Vec::from_iter(text.lines().filter(|line| !line.starts_with('#'))).join(" "),
                )?
            }
        },
        _ => {
            return Err(
                plugin.unknown("bitmap, checkerboard, uniform, regular, irregular, blackbody, d65, rgb")
            );
        }
    };
    let in_range = numbers.iter().all(|number| (STRENGTH[0]..=STRENGTH[1]).contains(number));
    match numbers.as_chunks() {
        ([], &[level]) if in_range => Ok(Spectrum::constant(level)),
        (points @ [_, _, ..], []) if in_range && points.is_sorted_by(|a, b| a[0] < b[0]) => {
            Ok(Spectrum::tabulated(points, false))
        }
        _ => Err(plugin.error(
            "a spectrum is one number, or pairs of a rising wavelength and a value; none may be negative",
        )),
    }
}

/// The spectrum, but 0 outside the plugin's range.
fn within_range(plugin: &Plugin, spectrum: Spectrum) -> Result<Spectrum> {
    let first = plugin.number("wavelength_min", 0.0, STRENGTH)?;
    let last = plugin.number("wavelength_max", STRENGTH[1], [first, STRENGTH[1]])?;
    let is_whole = first <= 360.0 && last >= 830.0;
    Ok(if is_whole {
        spectrum
    } else {
        spectrum.times(&Spectrum::tabulated(&[[first, 1.0], [last, 1.0]], false))
    })
}
