//! Mitsuba's BSDFs, spectra and textures.

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::PathBuf;

use anyhow::{Context, Result};
use glam::{DAffine3, DVec2, Vec3};

use super::plugin::Plugin;
use crate::io::Source;
use crate::model::optics::{Colour, Material, Spectrum, Texture};
use crate::model::texels::{WRAP_CLAMP, WRAP_MIRROR, WRAP_REPEAT};
use crate::physics::bsdf::{
    BECKMANN, FINISH_CONDUCTOR, FINISH_DIELECTRIC, FINISH_DIFFUSE, FINISH_PLASTIC, FINISH_POLARISER,
    FINISH_RETARDER, ONE_SIDED, THIN,
};

const BSDFS: &str = "diffuse, conductor, roughconductor, dielectric, roughdielectric, thindielectric, plastic, \
    roughplastic, principled, twosided, mask, normalmap, bumpmap, null, polarizer, retarder";

const METALS: [(&str, &str); 6] = [
    ("Ag", "silver"),
    ("Al", "aluminium"),
    ("Au", "gold"),
    ("Cr", "chromium"),
    ("Cu", "copper"),
    ("Ni_palik", "nickel"),
];

/// The indices that Mitsuba's documentation gives these names.
const MEDIA: [(&str, f64); 16] = [
    ("vacuum", 1.0),
    ("air", 1.000_277),
    ("water", 1.333),
    ("water ice", 1.31),
    ("acetone", 1.36),
    ("ethanol", 1.361),
    ("glycerol", 1.4729),
    ("fused quartz", 1.458),
    ("pyrex", 1.47),
    ("acrylic glass", 1.49),
    ("polypropylene", 1.49),
    ("bk7", 1.5046),
    ("sodium chloride", 1.544),
    ("amber", 1.55),
    ("pet", 1.575),
    ("diamond", 2.419),
];

const UNIT: [f64; 2] = [0.0, 1.0];
pub(super) const STRENGTH: [f64; 2] = [0.0, 1e12];

/// All that has an id, and the pictures read so far.
#[derive(Default)]
pub(super) struct Library<'a> {
    pub named: HashMap<&'a str, &'a Plugin>,
    pictures: RefCell<HashMap<(PathBuf, bool), Texture>>,
}

impl<'a> Library<'a> {
    /// What a `<ref>` refers to, or else the plugin itself.
    pub fn follow(&self, plugin: &'a Plugin) -> Result<&'a Plugin> {
        if plugin.mark().tag != "ref" {
            return Ok(plugin);
        }
        let id = plugin.id.as_deref().unwrap_or_default();
        self.named
            .get(id)
            .map(|target| target.mark())
            .ok_or_else(|| plugin.error(format!("nothing has the id `{id}`")))
    }

    /// The children with this tag, and those that refer to one.
    pub fn parts(&self, parent: &'a Plugin, tag: &str) -> Result<Vec<&'a Plugin>> {
        let is_one = |child: &&Plugin| match self.named.get(child.id.as_deref().unwrap_or_default()) {
            Some(target) if child.tag == "ref" => target.tag == tag,
            _ => child.tag == tag || child.tag == "ref",
        };
        parent.children.iter().filter(is_one).map(|child| self.follow(child)).collect()
    }

    pub fn picture(&self, plugin: &Plugin, is_colour: bool) -> Result<Texture> {
        let key = (plugin.filename()?, is_colour && !plugin.flag("raw"));
        let known = self.pictures.borrow().get(&key).cloned();
        let picture = known
            .map_or_else(|| Texture::read(&key.0, key.1), Ok)
            .with_context(|| plugin.place.to_string())?;
        self.pictures.borrow_mut().insert(key, picture.clone());
        let wrap = match plugin.text("wrap_mode") {
            Some("clamp") => WRAP_CLAMP,
            Some("mirror") => WRAP_MIRROR,
            _ => WRAP_REPEAT,
        };
        Ok(Texture { wrap: [wrap; 2], ..picture })
    }

    /// A reflectance, or with `is_light` a spectral radiance in the units that give Mitsuba's pixel values.
    pub fn colour(&self, parent: &'a Plugin, name: &str, usual: f32, is_light: bool) -> Result<Colour> {
        let lit = |colour: Colour| if is_light { colour.glowing() } else { colour };
        let Some(plugin) = parent.get(name) else { return Ok(lit(Colour::grey(usual))) };
        let plugin = self.follow(plugin)?;
        let rgb = |plugin: &Plugin| {
            let rgb = plugin.triple()?.as_vec3();
            if rgb.min_element() >= 0.0 && rgb.max_element() <= 1e12 {
                Ok(rgb)
            } else {
                Err(plugin.error("a colour is negative or too large"))
            }
        };
        let spectrum = match (plugin.tag.as_str(), plugin.kind.as_str()) {
            ("rgb" | "float", _) => return Ok(lit(rgb(plugin)?.into())),
            (_, "rgb" | "srgb") => {
                return Ok(lit(
                    rgb(plugin.get("color").map_or_else(|| plugin.required("value"), Ok)?)?.into()
                ));
            }
            (_, "d65") => return Ok(Colour::grey(plugin.number("scale", 1.0, STRENGTH)? as f32).glowing()),
            (_, "bitmap") => {
                return Ok(lit(Colour { texture: Some(self.picture(plugin, true)?), ..Colour::grey(1.0) }));
            }
            (_, "checkerboard") => {
                let [even, odd] = [("color0", 0.4), ("color1", 0.2)]
                    .map(|(name, usual)| plugin.get(name).map_or(Ok(Vec3::splat(usual)), rgb));
                let colours = [even?, odd?];
                let texels = (0..128 * 128)
                    .flat_map(|index| colours[(index / 64 + index / (128 * 64)) % 2].to_array());
                return Ok(lit(Colour {
                    texture: Some(Texture::from_floats([128; 2], texels.collect())?),
                    ..Colour::grey(1.0)
                }));
            }
            _ => spectrum(plugin)?,
        };
        // Mitsuba divides by the integral of the CIE's ȳ.
        Ok(if is_light { spectrum.scaled(1.0 / Spectrum::constant(1.0).luminance()) } else { spectrum }
            .into())
    }

    /// The transform of texture coordinates that the first texture in a BSDF asks for.
    pub fn to_uv(&self, bsdf: &'a Plugin, depth: usize) -> Option<DAffine3> {
        let within = |child: &'a Plugin| {
            let target =
                self.named.get(child.id.as_deref().unwrap_or_default()).filter(|_| child.tag == "ref");
            self.to_uv(target.map_or(child, |target| target), depth + 1)
        };
        let own = bsdf.get("to_uv").map(|child| child.transform);
        own.or_else(|| bsdf.children.iter().filter(|_| depth < 4).find_map(within))
    }

    pub fn material(&self, bsdf: &'a Plugin, depth: usize) -> Result<Material> {
        let inner = || match self.parts(bsdf, "bsdf")?[..] {
            [only] if depth < 16 => self.material(only, depth + 1),
            _ => Err(bsdf.error(format!("`{}` needs exactly one other bsdf", bsdf.kind))),
        };
        let tinted = |kind, name, usual| {
            Ok::<_, anyhow::Error>(Material::new(kind, self.colour(bsdf, name, usual, false)?))
        };
        let mut material = match bsdf.kind.as_str() {
            "twosided" => return inner().map(|inner| Material { flags: inner.flags & !ONE_SIDED, ..inner }),
            "bumpmap" => return inner(),
            "mask" => return Ok(Material { opacity: bsdf.number("opacity", 0.5, UNIT)? as f32, ..inner()? }),
            "normalmap" => {
                let normal_texture = Some(self.picture(self.follow(bsdf.required("normalmap")?)?, false)?);
                return Ok(Material { normal_texture, ..inner()? });
            }
            "null" => return Ok(Material { opacity: 0.0, ..Material::diffuse(0.0) }),
            "polarizer" | "retarder" => {
                let mut filter = tinted(
                    if bsdf.kind == "retarder" { FINISH_RETARDER } else { FINISH_POLARISER },
                    "transmittance",
                    1.0,
                )?;
                let angle = |name, usual| bsdf.number(name, usual, [-720.0, 720.0]).map(f64::to_radians);
                (filter.axis, filter.shape.x) =
                    (DVec2::from_angle(angle("theta", 0.0)?).extend(0.0), angle("delta", 90.0)? as f32);
                return Ok(filter);
            }
            "diffuse" => tinted(FINISH_DIFFUSE, "reflectance", 0.5)?,
            "conductor" | "roughconductor" => {
                self.conductor(bsdf, tinted(FINISH_CONDUCTOR, "specular_reflectance", 1.0)?)?
            }
            "plastic" | "roughplastic" => Material {
                eta: Some(index(bsdf, 1.49)?),
                ..tinted(FINISH_PLASTIC, "diffuse_reflectance", 0.5)?
            },
            "dielectric" | "roughdielectric" | "thindielectric" => {
                let flags = if bsdf.kind == "thindielectric" { THIN } else { 0 };
                Material {
                    eta: Some(index(bsdf, 1.5046)?),
                    flags,
                    ..tinted(FINISH_DIELECTRIC, "specular_transmittance", 1.0)?
                }
            }
            "principled" => {
                let share = |name, usual| bsdf.number(name, usual, UNIT).map(|share| share as f32);
                let amplitude = (0.08 * f64::from(share("specular", 0.5)?)).sqrt();
                let eta = Some(Spectrum::constant(bsdf.number(
                    "eta",
                    (1.0 + amplitude) / (1.0 - amplitude),
                    [1.0, 100.0],
                )?));
                let (roughness, metallic, transmission) =
                    (share("roughness", 0.5)?.powi(2), share("metallic", 0.0)?, share("spec_trans", 0.0)?);
                Material {
                    eta,
                    roughness,
                    metallic,
                    transmission,
                    ..tinted(FINISH_PLASTIC, "base_color", 0.5)?
                }
            }
            _ => return Err(bsdf.unknown(BSDFS)),
        };
        if bsdf.kind.starts_with("rough") {
            let alpha = bsdf.number("alpha", 0.1, [0.0, 10.0])?;
            material.roughness = alpha as f32;
            material.flags |= if bsdf.text("distribution") == Some("ggx") { 0 } else { BECKMANN };
            bsdf.ignore(&["sample_visible"]);
        }
        if material.kind != FINISH_DIELECTRIC && material.transmission == 0.0 {
            material.flags |= ONE_SIDED;
        }
        Ok(Material { name: bsdf.id.clone().unwrap_or_default(), ..material })
    }

    fn conductor(&self, bsdf: &'a Plugin, mut material: Material) -> Result<Material> {
        if bsdf.get("eta").or(bsdf.get("k")).is_some() {
            let constant = |name, usual| self.colour(bsdf, name, usual, false).map(|colour| colour.mean());
            let eta = constant("eta", 0.0)?;
            (material.eta, material.kappa) =
                (Some(Spectrum::from_fn(|nm| eta.at(nm).max(1e-3))), Some(constant("k", 1.0)?));
        } else if let Some(name) = bsdf.text("material").filter(|&name| name != "none") {
            let metal =
                METALS.iter().find(|metal| metal.0 == name).and_then(|metal| Spectrum::metal(metal.1));
            let names = METALS.map(|metal| metal.0).join(", ");
            let [eta, kappa] = metal.ok_or_else(|| {
                bsdf.error(format!(
                    "the metal `{name}` is not built in; give its `eta` and `k`, or use {names}"
                ))
            })?;
            (material.eta, material.kappa) = (Some(eta), Some(kappa));
        }
        Ok(material)
    }
}

/// The inner index over the outer.
fn index(bsdf: &Plugin, usual: f64) -> Result<Spectrum> {
    let side = |name, usual| match MEDIA.iter().find(|medium| bsdf.text(name) == Some(medium.0)) {
        Some(medium) => Ok(medium.1),
        None => bsdf.number(name, usual, [0.01, 100.0]),
    };
    Ok(Spectrum::constant(side("int_ior", usual)? / side("ext_ior", MEDIA[1].1)?))
}

fn spectrum(plugin: &Plugin) -> Result<Spectrum> {
    let list = |name| plugin.numbers_in(&plugin.required(name)?.value);
    let numbers = match plugin.kind.as_str() {
        "uniform" => return plugin.number("value", 1.0, STRENGTH).map(Spectrum::constant),
        "blackbody" => return plugin.number("temperature", 5000.0, [100.0, 1e6]).map(Spectrum::blackbody),
        "irregular" => {
            list("wavelengths")?.into_iter().zip(list("values")?).flat_map(<[f64; 2]>::from).collect()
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
