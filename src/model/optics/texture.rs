//! Pictures on surfaces and in the sky.

use std::sync::Arc;

use anyhow::{Result, ensure};
use glam::Vec3;
use xxhash_rust::xxh3::xxh3_64;

use crate::model::texels::{TEXELS_FLOAT, TEXELS_SRGB, WRAP_REPEAT, decode_srgb};

#[derive(Clone)]
pub(crate) struct Texture {
    /// Columns and rows. Row 0 is the picture's top, where v is 0.
    pub size: [u32; 2],
    /// A `TEXELS_` constant.
    pub format: u32,
    /// `WRAP_` constants, along u and v.
    pub wrap: [u32; 2],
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
        Self { size, format, wrap: [WRAP_REPEAT; 2], digest: xxh3_64(bytemuck::cast_slice(&words)), words }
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
        let count = self.size[0] as usize * self.size[1] as usize;
        ((0..count).map(|index| self.texel(index).as_dvec3()).sum::<glam::DVec3>() / count as f64).as_vec3()
    }
}
