//! Materials, spectra and textures to records and tables.

use std::collections::HashMap;

use glam::{DVec3, Vec3, Vec4};

use super::corner;
use crate::light::records::*;
use crate::light::surface::SMOOTH;
use crate::light::tables::Tables;
use crate::math::NONE;
use crate::model::optics::{Colour, Material, Spectrum, Texture};
use crate::model::texels::TEXTURE_HEADER;
use crate::model::{Triangle, optics};
use crate::physics::bsdf::{CIRCULAR, DISPERSIVE, FINISH_PLASTIC, ROUGH_COAT, THIN};
use crate::physics::coat::rough_coat;
use crate::physics::interface::reflectance;

pub(super) struct Packer {
    pub tables: Tables,
    /// Where each spectrum and each texture already lies.
    spectra: HashMap<Vec<u32>, u32>,
    textures: HashMap<(u64, [u32; TEXTURE_HEADER as usize]), u32>,
    coats: HashMap<[u32; 3], Vec4>,
}

impl Packer {
    pub fn new() -> Self {
        let mut packer = Self {
            tables: Tables::default(),
            spectra: HashMap::new(),
            textures: HashMap::new(),
            coats: HashMap::new(),
        };
        for spectrum in Spectrum::observer().iter().chain(&Spectrum::primaries()) {
            packer.numbers(spectrum.0.iter().copied());
        }
        packer.numbers(corner::TABLE.iter().copied());
        packer
    }

    pub fn words(&mut self, words: impl IntoIterator<Item = u32>) -> u32 {
        let first = self.tables.words.len() as u32;
        self.tables.words.extend(words);
        first
    }

    pub fn numbers(&mut self, numbers: impl IntoIterator<Item = f32>) -> u32 {
        self.words(numbers.into_iter().map(f32::to_bits))
    }

    /// A distribution in proportion to `weights`, or an even one if they are all 0.
    pub fn distribution(&mut self, weights: &[f64]) -> u32 {
        self.tables.distribution(weights)
    }

    /// The distribution over `rows` rows of twice as many cells, and then that within each row.
    pub fn grid(&mut self, weights: &[f64], rows: u32) -> u32 {
        let rows = weights.chunks(2 * rows as usize);
        let table = self.distribution(&Vec::from_iter(rows.clone().map(|row| row.iter().sum())));
        for row in rows {
            self.distribution(row);
        }
        table
    }

    fn spectrum(&mut self, spectrum: Option<&Spectrum>) -> u32 {
        let Some(spectrum) = spectrum else { return NONE };
        let bits: Vec<_> = spectrum.0.iter().map(|value| value.to_bits()).collect();
        let table = self.spectra.get(&bits).copied().unwrap_or_else(|| self.words(bits.iter().copied()));
        self.spectra.insert(bits, table);
        table
    }

    fn texture(&mut self, texture: Option<&Texture>) -> u32 {
        let Some(texture) = texture else { return NONE };
        let Texture { size: [width, height], format, wrap: [along_u, along_v], nearest, .. } = *texture;
        let [a, b, c, d, e, f] = texture.transform.to_cols_array().map(f32::to_bits);
        let header = [width, height, format, along_u, along_v, nearest.into(), a, b, c, d, e, f];
        let known = self.textures.get(&(texture.digest, header)).copied();
        let table = known.unwrap_or_else(|| self.words(header.iter().chain(texture.words.iter()).copied()));
        self.textures.insert((texture.digest, header), table);
        table
    }

    pub fn paint(&mut self, colour: &Colour) -> Paint {
        let colour = colour.linear();
        let (spectrum, texture) =
            (self.spectrum(colour.spectrum.as_ref()), self.texture(colour.texture.as_ref()));
        Paint { rgb: colour.rgb, spectrum, texture, ..Default::default() }
    }

    pub fn finish(&mut self, material: &Material, origin: DVec3) -> Finish {
        let (mut eta, mut shape, mut flags) = (material.eta.clone(), material.shape, material.flags);
        if material.kind == FINISH_PLASTIC {
            let index = eta.as_ref().map_or(1.5, |eta| eta.at(550.0));
            // Even steps in cos² θ weight the directions as diffuse light does.
            let smooth = |step| reflectance(index as f32, ((step as f32 + 0.5) / 256.0).sqrt());
            shape = if flags & ROUGH_COAT != 0 && material.roughness >= SMOOTH {
                let key = [(index as f32).to_bits(), material.roughness.to_bits(), flags];
                *self.coats.entry(key).or_insert_with(|| rough_coat(index as f32, material.roughness, flags))
            } else {
                Vec4::X * (0..256).map(smooth).sum::<f32>() / 256.0
            };
            if material.transmission == 0.0 {
                eta = Some(Spectrum::constant(index));
            }
        }
        if flags & THIN == 0 && eta.as_ref().is_some_and(|eta| !eta.is_constant()) {
            flags |= DISPERSIVE;
        }
        Finish {
            colour: self.paint(&material.colour),
            axis: (material.axis - if flags & CIRCULAR != 0 { origin } else { DVec3::ZERO }).as_vec3(),
            kind: material.kind,
            shape,
            film: material.film,
            eta: self.spectrum(eta.as_ref()),
            kappa: self.spectrum(material.kappa.as_ref()),
            roughness: material.roughness,
            metallic: material.metallic,
            transmission: material.transmission,
            opacity: material.opacity,
            cutoff: material.cutoff,
            roughness_texture: self.texture(material.roughness_texture.as_ref()),
            normal_texture: self.texture(material.normal_texture.as_ref()),
            flags,
        }
    }
}

pub(super) fn shading(triangle: &Triangle, corners: &optics::Shading, origin: DVec3) -> Shading {
    let [a, b, c] = triangle.corners;
    let (plane, twice) = (b - a).cross(c - a).normalize_and_length();
    Shading {
        normals: corners.normals.map(|normal: Vec3| normal.extend(0.0)),
        plane: plane.as_vec3(),
        offset: plane.dot(origin - a) as f32,
        uvs: corners.uvs,
        finish: triangle.material,
        lamp: NONE,
        area: 0.5 * twice as f32,
        ..Default::default()
    }
}
