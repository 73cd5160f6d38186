//! Mitsuba's BSDFs.

use std::f32::consts::FRAC_PI_2;

use anyhow::Result;
use glam::{DVec2, Vec3};

use super::colours::{Level, luminance};
use super::library::Library;
use super::plugin::Plugin;
use crate::model::optics::{Colour, Material, Spectrum};
use crate::physics::bsdf::{
    BECKMANN, BUMPY, FINISH_CONDUCTOR, FINISH_DIELECTRIC, FINISH_DIFFUSE, FINISH_PLASTIC, FINISH_POLARISER,
    FINISH_RETARDER, MASKED, ONE_SIDED, PRINCIPLED, ROUGH_COAT, SATURATES, THIN,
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
const MEDIA: [(&str, f64); 23] = [
    ("vacuum", 1.0),
    ("air", 1.000_277),
    ("helium", 1.000_036),
    ("hydrogen", 1.000_132),
    ("carbon dioxide", 1.000_45),
    ("carbon tetrachloride", 1.461),
    ("benzene", 1.501),
    ("silicone oil", 1.520_45),
    ("bromine", 1.661),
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
const ALPHAS: [f64; 2] = [0.0, 10.0];

/// How deep BSDFs may hold each other.
const MAX_NESTING: usize = 16;

/// What each channel of a roughness texture scales.
#[derive(Clone, Copy)]
enum Channel {
    Opacity,
    RootOfRoughness,
    Metallic,
}

impl<'a> Library<'a> {
    pub fn material(&self, bsdf: &'a Plugin) -> Result<Material> {
        let Some(id) = bsdf.id.as_deref() else { return self.layered(bsdf, 0) };
        let known = self.materials.borrow().get(id).cloned();
        let material = known.map_or_else(|| self.layered(bsdf, 0), Ok)?;
        self.materials.borrow_mut().insert(id, material.clone());
        Ok(material)
    }

    /// Any BSDF, and first those that change another.
    fn layered(&self, bsdf: &'a Plugin, depth: usize) -> Result<Material> {
        let inner = || match self.part(bsdf, "bsdf")? {
            Some(front) if depth < MAX_NESTING => self.layered(front, depth + 1),
            _ => Err(bsdf.error(format!("`{}` needs exactly one other bsdf", bsdf.kind))),
        };
        match bsdf.kind.as_str() {
            "twosided" => inner().map(|inner| Material { flags: inner.flags & !ONE_SIDED, ..inner }),
            "bumpmap" => {
                bsdf.warn("the bumps of `bumpmap` are not supported, and are left out");
                bsdf.children.iter().filter(|own| own.tag != "bsdf").for_each(|own| own.ignore_all());
                inner()
            }
            "mask" => {
                let (mut material, level) = (inner()?, self.level(bsdf, "opacity", 0.5, UNIT)?);
                material.opacity *= vary(bsdf, &mut material, Channel::Opacity, level, |share| share);
                Ok(material)
            }
            "normalmap" => {
                bsdf.assume(&[("flip_invalid_normals", "true"), ("use_shadowing_function", "true")]);
                let normals = self.colour(bsdf, &bsdf.required("normalmap")?.name, 0.0)?.texture;
                let normals = normals.ok_or_else(|| bsdf.error("`normalmap` must be a texture"))?;
                let inner = inner()?;
                if inner.normal_texture.is_some() {
                    bsdf.warn("a `normalmap` within another is not supported, and is left out");
                }
                Ok(Material { normal_texture: Some(normals), flags: inner.flags | BUMPY, ..inner })
            }
            "null" => Ok(Material { opacity: 0.0, ..Material::diffuse(0.0) }),
            "polarizer" | "retarder" => self.filter(bsdf),
            _ => self.surface(bsdf),
        }
    }

    fn filter(&self, bsdf: &'a Plugin) -> Result<Material> {
        let angle = |name, usual| {
            self.even(bsdf, name, usual, [-720.0, 720.0]).map(|own| f64::from(own).to_radians())
        };
        let mut filter = Material::new(FINISH_POLARISER, self.colour(bsdf, "transmittance", 1.0)?);
        (filter.axis, filter.shape.x) = (DVec2::from_angle(angle("theta", 0.0)?).extend(0.0), FRAC_PI_2);
        if bsdf.kind == "retarder" {
            (filter.kind, filter.shape.x) = (FINISH_RETARDER, angle("delta", 90.0)? as f32);
        } else if !bsdf.choice("polarizing", &[("true", true), ("false", false)])? {
            (filter.kind, filter.shape.x, filter.colour.rgb) =
                (FINISH_RETARDER, 0.0, 0.5 * filter.colour.rgb);
        }
        Ok(filter)
    }

    fn surface(&self, bsdf: &'a Plugin) -> Result<Material> {
        let tinted = |kind, name, usual| anyhow::Ok(Material::new(kind, self.colour(bsdf, name, usual)?));
        bsdf.assume(&[("specular_reflectance", "1")]);
        let mut material = match bsdf.kind.as_str() {
            "diffuse" => tinted(FINISH_DIFFUSE, "reflectance", 0.5)?,
            "conductor" | "roughconductor" => {
                self.conductor(bsdf, tinted(FINISH_CONDUCTOR, "specular_reflectance", 1.0)?)?
            }
            "plastic" | "roughplastic" => Material {
                eta: Some(index(bsdf, 1.49)?),
                flags: if bsdf.kind == "plastic" { 0 } else { ROUGH_COAT }
                    | if bsdf.flag("nonlinear")? { SATURATES } else { 0 },
                ..tinted(FINISH_PLASTIC, "diffuse_reflectance", 0.5)?
            },
            "dielectric" | "roughdielectric" | "thindielectric" => Material {
                eta: Some(index(bsdf, 1.5046)?),
                flags: if bsdf.kind == "thindielectric" { THIN } else { 0 },
                ..tinted(FINISH_DIELECTRIC, "specular_transmittance", 1.0)?
            },
            "principled" => self.principled(bsdf, tinted(FINISH_PLASTIC, "base_color", 0.5)?)?,
            _ => return Err(bsdf.unknown(BSDFS)),
        };
        if bsdf.kind.starts_with("rough") {
            self.roughen(bsdf, &mut material)?;
        }
        if material.kind != FINISH_DIELECTRIC {
            material.flags |= ONE_SIDED;
        }
        Ok(Material { name: bsdf.id.clone().unwrap_or_default(), ..material })
    }

    fn roughen(&self, bsdf: &'a Plugin, material: &mut Material) -> Result<()> {
        bsdf.ignore(&["sample_visible"]);
        material.flags |= bsdf.choice("distribution", &[("beckmann", BECKMANN), ("ggx", 0)])?;
        if bsdf.get("alpha_u").is_none() {
            material.roughness = match self.level(bsdf, "alpha", 0.1, ALPHAS)? {
                Level::Even(alpha) => alpha,
                varying => vary(bsdf, material, Channel::RootOfRoughness, varying, f32::sqrt).powi(2),
            };
            return Ok(());
        }
        let (u, v) = (self.even(bsdf, "alpha_u", 0.1, ALPHAS)?, self.even(bsdf, "alpha_v", 0.1, ALPHAS)?);
        if u != v {
            bsdf.warn(
                "`alpha_u` and `alpha_v` differ, which is not supported, so their geometric mean is taken",
            );
        }
        material.roughness = (u * v).sqrt();
        Ok(())
    }

    fn principled(&self, bsdf: &'a Plugin, mut material: Material) -> Result<Material> {
        bsdf.assume(&["anisotropic", "spec_tint", "sheen", "flatness", "clearcoat"].map(|name| (name, "0")));
        // The first two count only with lobes that are warned of.
        bsdf.ignore(&["sheen_tint", "clearcoat_gloss", "clearcoat_sampling_rate"]);
        bsdf.ignore(&["main_specular_sampling_rate", "diffuse_reflectance_sampling_rate"]);
        let amplitude = (0.08 * f64::from(self.even(bsdf, "specular", 0.5, UNIT)?)).sqrt();
        let eta = bsdf.number("eta", (1.0 + amplitude) / (1.0 - amplitude), [0.01, 100.0])?;
        let (roughness, metallic) =
            (self.level(bsdf, "roughness", 0.5, UNIT)?, self.level(bsdf, "metallic", 0.0, UNIT)?);
        material.roughness =
            vary(bsdf, &mut material, Channel::RootOfRoughness, roughness, |root| root).powi(2);
        material.metallic = vary(bsdf, &mut material, Channel::Metallic, metallic, |share| share);
        material.transmission = self.even(bsdf, "spec_trans", 0.0, UNIT)?;
        Ok(Material { eta: Some(Spectrum::constant(eta)), flags: PRINCIPLED, ..material })
    }

    fn conductor(&self, bsdf: &'a Plugin, mut material: Material) -> Result<Material> {
        if let Some(name) = bsdf.text("material").filter(|&name| name != "none") {
            let metal =
                METALS.iter().find(|metal| metal.0 == name).and_then(|metal| Spectrum::metal(metal.1));
            let names = METALS.map(|metal| metal.0).join(", ");
            let [eta, kappa] = metal.ok_or_else(|| {
                bsdf.error(format!(
                    "the metal `{name}` is not built in; give its `eta` and `k`, or use {names}"
                ))
            })?;
            if name == "Cr" {
                bsdf.warn("`Cr` is from other measurements than Mitsuba's, and is about 10% darker");
            }
            (material.eta, material.kappa) = (Some(eta), Some(kappa));
        } else if bsdf.get("eta").or(bsdf.get("k")).is_some() {
            let constant = |name, usual| {
                let colour = self.colour(bsdf, name, usual)?;
                if colour.texture.is_some() {
                    bsdf.warn(format!("a texture of `{name}` is not supported, so its mean is taken"));
                }
                if colour.spectrum.is_none()
                    && colour.rgb.max_element() > 1.0
                    && bsdf.get(name).is_some_and(|own| own.tag == "rgb")
                {
                    bsdf.warn("an index in `rgb` is read as by Mitsuba's RGB variants; its spectral ones clip it at 1");
                }
                anyhow::Ok(Colour { sigmoid: false, ..colour }.mean())
            };
            let eta = constant("eta", 0.0)?;
            (material.eta, material.kappa) =
                (Some(Spectrum::from_fn(|nm| eta.at(nm).max(1e-3))), Some(constant("k", 1.0)?));
        } else if bsdf.get("specular_reflectance").is_some() {
            // A perfect mirror, so that its tint is the same at all angles.
            (material.eta, material.kappa) = (Some(Spectrum::constant(1.0)), Some(Spectrum::constant(2e3)));
        }
        Ok(material)
    }
}

/// Puts `map` of a level that varies into a channel of the material's texture. Returns what multiplies that channel.
fn vary(bsdf: &Plugin, material: &mut Material, channel: Channel, level: Level, map: fn(f32) -> f32) -> f32 {
    let texture = match level {
        Level::Even(level) => return map(level),
        Level::Varying(texture) => texture,
    };
    let others = material.roughness_texture.as_ref();
    if others.is_some_and(|others| !others.lies_as(&texture)) {
        bsdf.warn(
            "textures of roughness, metal and opacity must have one size and mapping, so one's mean is taken",
        );
        return map(luminance(texture.mean()).min(1.0));
    }
    let texel = |index| {
        let mut texel = others.map_or(Vec3::ONE, |others| others.texel(index));
        texel[channel as usize] *= map(luminance(texture.texel(index)));
        texel
    };
    material.roughness_texture = Some(texture.repainted(texel));
    if let Channel::Opacity = channel {
        material.flags |= MASKED;
    }
    1.0
}

/// The inner index over the outer.
fn index(bsdf: &Plugin, usual: f64) -> Result<Spectrum> {
    let side = |name, usual| match bsdf.get(name) {
        Some(own) if own.tag == "string" && own.value.parse::<f64>().is_err() => bsdf.choice(name, &MEDIA),
        _ => bsdf.number(name, usual, [0.01, 100.0]),
    };
    Ok(Spectrum::constant(side("int_ior", usual)? / side("ext_ior", MEDIA[1].1)?))
}
