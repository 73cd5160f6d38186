//! Pictures on surfaces and in the sky.

use std::sync::Arc;

use anyhow::{Result, ensure};
use glam::{Affine2, Vec3};
use xxhash_rust::xxh3::xxh3_64;

use crate::model::texels::{TEXELS_FLOAT, TEXELS_LINEAR, TEXELS_SRGB, WRAP_REPEAT, decode_srgb};

#[derive(Clone)]
pub(crate) struct Texture {
    /// Columns and rows. Row 0 is the picture's top, where v is 0.
    pub size: [u32; 2],
    /// A `TEXELS_` constant.
    pub format: u32,
    /// `WRAP_` constants, along u and v.
    pub wrap: [u32; 2],
    /// Whether the nearest texel is taken, not a blend of four.
    pub nearest: bool,
    /// From a triangle's coordinates to the picture's.
    pub transform: Affine2,
    /// A word of four bytes for each texel, or three floats.
    pub words: Arc<[u32]>,
    /// A hash of the words, which stands for them in a checkpoint.
    pub digest: u64,
}

impl std::fmt::Debug for Texture {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Texture{:?}", self.size)
    }
}

impl Texture {
    pub fn new(size: [u32; 2], format: u32, words: Arc<[u32]>) -> Self {
        let (digest, transform) = (xxh3_64(bytemuck::cast_slice(&words)), Affine2::IDENTITY);
        Self { size, format, wrap: [WRAP_REPEAT; 2], nearest: false, transform, digest, words }
    }

    /// One that lies on a surface as this does, and has the texels, from 0 to 1, that `value` gives for each index.
    pub fn repainted(&self, value: impl Fn(usize) -> Vec3) -> Self {
        let texels = (0..self.count()).map(|index| value(index).clamp(Vec3::ZERO, Vec3::ONE));
        let (format, words) = if self.format == TEXELS_FLOAT {
            (TEXELS_FLOAT, texels.flat_map(|texel| texel.to_array().map(f32::to_bits)).collect())
        } else {
            let bytes = |texel: Vec3| (255.0 * texel.extend(1.0)).round().as_u8vec4().to_array();
            (TEXELS_LINEAR, texels.map(bytes).map(u32::from_le_bytes).collect())
        };
        let Self { wrap, nearest, transform, .. } = *self;
        Self { wrap, nearest, transform, ..Self::new(self.size, format, words) }
    }

    /// Whether each texel covers the same part of a surface as that of `other`.
    pub fn lies_as(&self, other: &Self) -> bool {
        (self.size, self.wrap, self.nearest, self.transform)
            == (other.size, other.wrap, other.nearest, other.transform)
    }

    /// The same with its columns in the opposite order.
    pub fn mirrored(&self) -> Self {
        let each = self.words.len() / self.count();
        let rows = self.words.chunks(each * self.size[0] as usize);
        let words = rows.flat_map(|row| row.chunks(each).rev().flatten().copied()).collect();
        let Self { words, digest, .. } = Self::new(self.size, self.format, words);
        Self { words, digest, ..*self }
    }

    pub fn is_opaque(&self) -> bool {
        self.format == TEXELS_FLOAT || self.words.iter().all(|word| word.to_le_bytes()[3] == u8::MAX)
    }

    fn count(&self) -> usize {
        self.size[0] as usize * self.size[1] as usize
    }

    pub fn from_floats(size: [u32; 2], values: Vec<f32>) -> Result<Self> {
        ensure!(!values.is_empty(), "it is empty");
        ensure!(values.iter().all(|value| value.is_finite()), "a texel is not a finite number");
        // Resampling leaves small negative values in many environment maps.
        let words = values.into_iter().map(|value| value.max(0.0).to_bits()).collect();
        Ok(Self::new(size, TEXELS_FLOAT, words))
    }

    /// The linear colour of a texel, counted along the rows.
    pub fn texel(&self, index: usize) -> Vec3 {
        if self.format == TEXELS_FLOAT {
            return Vec3::from_array([0, 1, 2].map(|part| f32::from_bits(self.words[3 * index + part])));
        }
        let [r, g, b, _] = self.words[index].to_le_bytes().map(|byte| f32::from(byte) / 255.0);
        if self.format == TEXELS_SRGB { Vec3::new(r, g, b).map(decode_srgb) } else { Vec3::new(r, g, b) }
    }

    pub fn mean(&self) -> Vec3 {
        let count = self.count();
        ((0..count).map(|index| self.texel(index).as_dvec3()).sum::<glam::DVec3>() / count as f64).as_vec3()
    }
}
