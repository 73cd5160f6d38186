//! glTF's metallic-roughness materials and their textures.

use std::collections::HashMap;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use glam::{Affine2, Vec2, Vec3, Vec4};
use gltf::image::Source;
use gltf::material::AlphaMode;
use gltf::texture::{Info, WrappingMode};

use super::accessor::Data;
use super::buffers;
use crate::io::files;
use crate::model::optics::{Colour, Emitter, Material, Model, Spectrum, Texture};
use crate::model::texels::{WRAP_CLAMP, WRAP_MIRROR, WRAP_REPEAT};
use crate::physics::bsdf::{ALPHA, FINISH_PLASTIC, THIN};

/// Which of a mesh's texture coordinates a material reads, and how it moves them.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Mapping {
    pub set: u32,
    pub transform: Affine2,
}

impl Mapping {
    fn of(info: &Info) -> Self {
        let Some(moved) = info.texture_transform() else {
            return Self { set: info.tex_coord(), ..Self::default() };
        };
        Self {
            set: moved.tex_coord().unwrap_or(info.tex_coord()),
            transform: Affine2::from_scale_angle_translation(
                moved.scale().into(),
                -moved.rotation(),
                moved.offset().into(),
            ),
        }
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
    pub fn read_all(&mut self, model: &mut Model) -> Result<Vec<Mapping>> {
        let mut mappings = Vec::new();
        for (index, source) in self.data.document.materials().enumerate() {
            let material = self.material(&source).with_context(|| format!("material {index}"))?;
            model.materials.push(material);
            let pbr = source.pbr_metallic_roughness();
            let infos =
                [pbr.base_color_texture(), pbr.metallic_roughness_texture(), source.emissive_texture()];
            let used: Vec<_> = infos.iter().flatten().map(Mapping::of).collect();
            let of_normals = source
                .normal_texture()
                .map(|normals| Mapping { set: normals.tex_coord(), ..Mapping::default() });
            mappings.push(used.first().copied().or(of_normals).unwrap_or_default());
            let left_out = [
                (used.iter().any(|mapping| *mapping != used[0]), "separate coordinates for each texture are"),
                (
                    source.transmission().is_some_and(|part| part.transmission_texture().is_some()),
                    "textures of transmission are",
                ),
                (
                    source.volume().is_some_and(|part| part.attenuation_distance().is_finite()),
                    "attenuation in a volume is",
                ),
            ];
            for (_, what) in left_out.iter().filter(|entry| entry.0) {
                model.warn(format!("{what} not supported"));
            }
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
        Ok(Some(Texture { wrap, ..self.images[&key].clone() }))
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
        (material.opacity, material.cutoff) = match source.alpha_mode() {
            AlphaMode::Opaque => (1.0, 0.0),
            AlphaMode::Mask => (base.w, source.alpha_cutoff().unwrap_or(0.5).max(f32::MIN_POSITIVE)),
            AlphaMode::Blend => (base.w, 0.0),
        };
        if source.alpha_mode() != AlphaMode::Opaque {
            material.flags |= ALPHA;
        }

        let number = |extension: &str, key: &str| source.extension_value(extension)?.get(key)?.as_f64();
        let index = source.ior().map_or(1.5, |index| f64::from(index).clamp(1.0, 100.0));
        material.eta =
            Some(match number("KHR_materials_dispersion", "dispersion").filter(|&amount| amount > 0.0) {
                Some(amount) => Spectrum::dispersive(index, (20.0 / amount).max(5.0)),
                None => Spectrum::constant(index),
            });
        material.transmission = source.transmission().map_or(0.0, |part| unit(part.transmission_factor()));
        if source.volume().is_none_or(|volume| volume.thickness_factor() <= 0.0) {
            material.flags |= THIN;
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
        if glow != Vec3::ZERO {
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
