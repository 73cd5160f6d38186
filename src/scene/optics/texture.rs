//! Pictures on surfaces and in the sky.

use std::io::Cursor;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use exr::prelude::{ReadChannels, ReadLayers};
use glam::Vec3;
use image::DynamicImage;
use xxhash_rust::xxh3::xxh3_64;

use crate::import;
use crate::model::texels::{TEXELS_FLOAT, TEXELS_LINEAR, TEXELS_SRGB, WRAP_REPEAT, decode_srgb};

/// 16384 x 8192.
const MAX_TEXELS: usize = 1 << 27;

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
    fn new(size: [u32; 2], format: u32, words: Arc<[u32]>) -> Self {
        Self { size, format, wrap: [WRAP_REPEAT; 2], digest: xxh3_64(bytemuck::cast_slice(&words)), words }
    }

    pub fn read(path: &Path, is_colour: bool) -> Result<Self> {
        let bytes = import::light::read_bytes(path).context("a texture is missing")?;
        Self::decode(&bytes, is_colour).with_context(|| format!("the texture {}", path.display()))
    }

    /// Reads PNG, JPEG, Radiance or OpenEXR. Bytes that hold colour are sRGB; all else is linear.
    pub fn decode(bytes: &[u8], is_colour: bool) -> Result<Self> {
        const FORMATS: &str = "it is not a PNG, JPEG, HDR or EXR picture that can be read";
        if bytes.starts_with(b"v/1\x01") {
            return Self::decode_exr(bytes).context(FORMATS);
        }
        let reader = image::ImageReader::new(Cursor::new(bytes)).with_guessed_format()?;
        let (columns, rows) = reader.into_dimensions().context(FORMATS)?;
        ensure!(
            u64::from(columns) * u64::from(rows) <= MAX_TEXELS as u64,
            "it is {columns} x {rows}, more than the limit of {MAX_TEXELS} texels"
        );
        let picture = image::load_from_memory(bytes).context(FORMATS)?;
        let size = [picture.width(), picture.height()];
        if let DynamicImage::ImageRgb32F(floats) = picture {
            return Self::from_floats(size, floats.into_raw());
        }
        ensure!(size[0] > 0 && size[1] > 0, "it is empty");
        let words = picture.into_rgba8().pixels().map(|texel| u32::from_le_bytes(texel.0)).collect();
        Ok(Self::new(size, if is_colour { TEXELS_SRGB } else { TEXELS_LINEAR }, words))
    }

    fn decode_exr(bytes: &[u8]) -> Result<Self> {
        let headers = exr::meta::MetaData::read_from_buffered(Cursor::new(bytes), false)?.headers;
        ensure!(
            headers.iter().all(|header| header.layer_size.area() <= MAX_TEXELS),
            "it has too many texels"
        );
        let reader = exr::prelude::read().no_deep_data().largest_resolution_level().rgba_channels(
            |size, _| (size.width(), vec![[0.0; 3]; size.area()]),
            |(width, texels), place, (r, g, b, _): (f32, f32, f32, f32)| {
                texels[place.y() * *width + place.x()] = [r, g, b]
            },
        );
        let layer = reader.first_valid_layer().all_attributes().from_buffered(Cursor::new(bytes))?.layer_data;
        let size = [layer.size.width() as u32, layer.size.height() as u32];
        Self::from_floats(size, layer.channel_data.pixels.1.into_flattened())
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
