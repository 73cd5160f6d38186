//! glTF's metallic-roughness materials and their textures.

use std::collections::HashMap;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use glam::{Affine2, Vec2, Vec3, Vec4};
use gltf::image::Source;
use gltf::material::AlphaMode;
use gltf::texture::{MagFilter, WrappingMode};
use serde::Deserialize;
use serde_json::Value;

use super::accessor::Data;
use super::{buffers, source};
use crate::io::files;
use crate::model::optics::{Colour, Emitter, Material, Model, Spectrum, Texture};
use crate::model::texels::{WRAP_CLAMP, WRAP_MIRROR, WRAP_REPEAT};
use crate::physics::bsdf::{ALPHA, BACK_UNSEEN, FINISH_PLASTIC, GLOWS_BEHIND, THIN};

/// Where the JSON of a material has its textures. The normals come first, since they turn with their coordinates.
const TEXTURES: [&str; 4] = [
    "/normalTexture",
    "/pbrMetallicRoughness/baseColorTexture",
    "/pbrMetallicRoughness/metallicRoughnessTexture",
    "/emissiveTexture",
];

/// Which of a mesh's texture coordinates a material reads, and how it moves them.
#[derive(Clone, Copy, Default)]
pub(super) struct Mapping {
    pub set: u32,
    pub transform: Affine2,
    pub has_normals: bool,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct TextureTransform {
    offset: [f32; 2],
    rotation: f32,
    scale: Option<[f32; 2]>,
    tex_coord: Option<u32>,
}

impl Mapping {
    fn of(info: &Value) -> Result<Self> {
        let moved = info.pointer("/extensions/KHR_texture_transform").map(TextureTransform::deserialize);
        let moved = moved.transpose().context("KHR_texture_transform")?.unwrap_or_default();
        let scale = moved.scale.map_or(Vec2::ONE, Vec2::from);
        let transform = Affine2::from_scale_angle_translation(scale, -moved.rotation, moved.offset.into());
        ensure!(transform.is_finite(), "KHR_texture_transform is out of range");
        let set = moved.tex_coord.unwrap_or(info["texCoord"].as_u64().unwrap_or(0) as u32);
        Ok(Self { set, transform, has_normals: false })
    }

    /// The one for a material's triangles. Each of its textures gets what more it needs.
    fn shared(json: &Value, material: &mut Material, model: &mut Model) -> Result<Self> {
        let mut shared = None;
        let has_normals = material.normal_texture.is_some();
        let glow = material.emitter.as_mut().and_then(|emitter| emitter.colour.texture.as_mut());
        let Material { normal_texture, colour, roughness_texture, .. } = material;
        let textures = [normal_texture.as_mut(), colour.texture.as_mut(), roughness_texture.as_mut(), glow];
        for (texture, place) in textures.into_iter().zip(TEXTURES) {
            let Some((texture, info)) = texture.zip(json.pointer(place)) else { continue };
            let own = Self::of(info)?;
            let transform =
                if own.transform.inverse().is_finite() { own.transform } else { Affine2::IDENTITY };
            let shared = *shared.get_or_insert(Self { transform, has_normals, ..own });
            if own.transform != shared.transform {
                texture.transform = own.transform * shared.transform.inverse();
            }
            if own.set != shared.set {
                model.warn("a material's textures must share one `texCoord`, so all take the first".into());
            }
        }
        Ok(shared.unwrap_or_default())
    }
}

pub(super) struct Palette<'a> {
    data: &'a Data<'a>,
    folder: &'a Path,
    file: &'a str,
    /// By their index, and whether they hold colour.
    images: HashMap<(usize, bool), Texture>,
}

impl<'a> Palette<'a> {
    pub fn new(data: &'a Data<'a>, folder: &'a Path, file: &'a str) -> Self {
        Self { data, folder, file, images: HashMap::new() }
    }

    /// Adds the file's materials to the model, and then one for primitives with none.
    pub fn read_all(&mut self, json: &source::Source, model: &mut Model) -> Result<Vec<Mapping>> {
        let mut mappings = Vec::new();
        for (index, (source, json)) in self.data.document.materials().zip(&json.materials).enumerate() {
            let place = || format!("material {index}");
            let mut material = self.material(&source).with_context(place)?;
            mappings.push(Mapping::shared(json, &mut material, model).with_context(place)?);
            for what in left_out(&source, &material) {
                model.warn(format!("{what} is not supported"));
            }
            model.materials.push(material);
        }
        // The format's own default is a rough metal, but files with no material are not meant to be one.
        model.materials.push(Material::diffuse(0.6));
        mappings.push(Mapping::default());
        Ok(mappings)
    }

    fn texture(&mut self, texture: Option<gltf::Texture>, is_colour: bool) -> Result<Option<Texture>> {
        let Some(texture) = texture else { return Ok(None) };
        let image = texture
            .source()
            .with_context(|| format!("texture {} has no PNG or JPEG image", texture.index()))?;
        let key = (image.index(), is_colour);
        if !self.images.contains_key(&key) {
            let decoded = match image.source() {
                Source::Uri { uri, .. } => buffers::fetch(uri, self.folder, files::MAX_MODEL_BYTES)
                    .context("a texture is missing")
                    .and_then(|bytes| {
                        Texture::decode(&bytes, is_colour).with_context(|| format!("{uri:.60}"))
                    }),
                Source::View { view, .. } => {
                    let bytes = self.data.buffers[view.buffer().index()].get(view.offset()..);
                    let bytes = bytes
                        .and_then(|bytes| bytes.get(..view.length()))
                        .context("it lies outside its buffer");
                    bytes.and_then(|bytes| Texture::decode(bytes, is_colour))
                }
            };
            self.images.insert(key, decoded.with_context(|| format!("image {}", image.index()))?);
        }
        let wrap = [texture.sampler().wrap_s(), texture.sampler().wrap_t()].map(|mode| match mode {
            WrappingMode::Repeat => WRAP_REPEAT,
            WrappingMode::ClampToEdge => WRAP_CLAMP,
            WrappingMode::MirroredRepeat => WRAP_MIRROR,
        });
        // Only a texel larger than a pixel shows its filter.
        let nearest = texture.sampler().mag_filter() == Some(MagFilter::Nearest);
        Ok(Some(Texture { wrap, nearest, ..self.images[&key].clone() }))
    }

    fn material(&mut self, source: &gltf::Material) -> Result<Material> {
        let pbr = source.pbr_metallic_roughness();
        let unit = |value: f32| value.clamp(0.0, 1.0);
        let base = Vec4::from(pbr.base_color_factor()).map(unit);
        let texture = self.texture(pbr.base_color_texture().map(|info| info.texture()), true)?;
        let mut material = Material::new(FINISH_PLASTIC, Colour { texture, ..base.truncate().into() });
        material.name = source.name().unwrap_or_default().to_owned();
        (material.roughness, material.metallic) =
            (unit(pbr.roughness_factor()).powi(2), unit(pbr.metallic_factor()));
        material.roughness_texture =
            self.texture(pbr.metallic_roughness_texture().map(|info| info.texture()), false)?;
        material.normal_texture = self.texture(source.normal_texture().map(|info| info.texture()), false)?;
        if let Some(scale) = source.normal_texture().map(|info| info.scale()).filter(|&scale| scale != 1.0) {
            material.normal_texture = material.normal_texture.map(|normals| {
                let scaled = |index| (2.0 * normals.texel(index) - 1.0) * Vec3::new(scale, scale, 1.0);
                normals.repainted(|index| 0.5 + 0.5 * scaled(index).normalize_or(Vec3::Z))
            });
        }
        (material.opacity, material.cutoff) = match source.alpha_mode() {
            AlphaMode::Opaque => (1.0, 0.0),
            AlphaMode::Mask => (base.w, source.alpha_cutoff().unwrap_or(0.5).max(f32::MIN_POSITIVE)),
            AlphaMode::Blend => (base.w, 0.0),
        };
        if source.alpha_mode() != AlphaMode::Opaque {
            material.flags |= ALPHA;
        }

        let number = |extension: &str, key: &str| source.extension_value(extension)?.get(key)?.as_f64();
        // An index of 0 stands for an infinite one.
        let index = source
            .ior()
            .map_or(1.5, |index| if index == 0.0 { 100.0 } else { f64::from(index).clamp(1.0, 100.0) });
        material.eta =
            Some(match number("KHR_materials_dispersion", "dispersion").filter(|&amount| amount > 0.0) {
                Some(amount) => Spectrum::dispersive(index, (20.0 / amount).max(5.0)),
                None => Spectrum::constant(index),
            });
        material.transmission = source.transmission().map_or(0.0, |part| unit(part.transmission_factor()));
        if source.volume().is_none_or(|volume| volume.thickness_factor() <= 0.0) {
            material.flags |= THIN;
        }
        if !source.double_sided() && (material.flags & THIN != 0 || material.transmission == 0.0) {
            material.flags |= BACK_UNSEEN;
        }
        let film = |key, usual: f64| number("KHR_materials_iridescence", key).unwrap_or(usual) as f32;
        if film("iridescenceFactor", 0.0) >= 0.5 {
            material.film = Vec2::new(
                film("iridescenceIor", 1.3).clamp(1.0, 10.0),
                film("iridescenceThicknessMaximum", 400.0).clamp(0.0, 1e7),
            );
        }

        let glow = Vec3::from(source.emissive_factor()) * source.emissive_strength().unwrap_or(1.0);
        ensure!(glow.min_element() >= 0.0 && glow.max_element() <= 1e12, "its emission is out of range");
        let glow = glow
            * if material.cutoff > 0.0 { f32::from(base.w >= material.cutoff) } else { material.opacity };
        if glow != Vec3::ZERO {
            material.flags |= if source.double_sided() { GLOWS_BEHIND } else { 0 };
            let texture = self.texture(source.emissive_texture().map(|info| info.texture()), true)?;
            let name = format!("material {} of {}", source.index().unwrap_or_default(), self.file);
            material.emitter = Some(Emitter {
                name,
                colour: Colour { texture, ..Colour::from(glow).glowing() },
                line: None,
            });
        }
        Ok(material)
    }
}

/// The values of a material that are read, but cannot be rendered.
fn left_out(source: &gltf::Material, material: &Material) -> impl Iterator<Item = &'static str> {
    let absorbs = |part: gltf::material::Volume| {
        part.attenuation_distance().is_finite() && part.attenuation_color() != [1.0; 3]
    };
    let film = source
        .extension_value("KHR_materials_iridescence")
        .and_then(|part| part["iridescenceFactor"].as_f64());
    let is_cut_out =
        material.flags & ALPHA != 0 && material.colour.texture.as_ref().is_some_and(|own| !own.is_opaque());
    let faults = [
        (source.volume().is_some_and(absorbs), "attenuation in a volume"),
        (film.is_some_and(|share| share > 0.0 && share < 1.0), "an `iridescenceFactor` between 0 and 1"),
        (is_cut_out && material.emitter.is_some(), "a texture of alpha on emission"),
    ];
    faults.into_iter().filter(|fault| fault.0).map(|fault| fault.1)
}
