//! Picture files as textures.

use std::io::Cursor;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use exr::prelude::{ReadChannels, ReadLayers, ReadSpecificChannel};
use image::DynamicImage;

use super::files;
use crate::model::optics::Texture;
use crate::model::texels::{TEXELS_LINEAR, TEXELS_SRGB};

/// 16384 x 8192.
const MAX_TEXELS: usize = 1 << 27;

impl Texture {
    pub fn read(path: &Path, is_colour: bool) -> Result<Self> {
        let bytes = files::read(path, files::MAX_MODEL_BYTES).context("a texture is missing")?;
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
        let reader = exr::prelude::read().no_deep_data().largest_resolution_level();
        let has =
            |name: &str| headers.iter().flat_map(|header| &header.channels.list).any(|own| own.name == *name);
        if has("Y") && !has("R") && !has("X") {
            let reader = reader.specific_channels().required("Y").collect_pixels(
                |size, _| (size.width(), vec![[0.0; 3]; size.area()]),
                |(width, texels), place, (grey,): (f32,)| texels[place.y() * *width + place.x()] = [grey; 3],
            );
            let layer =
                reader.first_valid_layer().all_attributes().from_buffered(Cursor::new(bytes))?.layer_data;
            let size = [layer.size.width() as u32, layer.size.height() as u32];
            return Self::from_floats(size, layer.channel_data.pixels.1.into_flattened());
        }
        let reader = reader.rgba_channels(
            |size, _| (size.width(), vec![[0.0; 3]; size.area()]),
            |(width, texels), place, (r, g, b, _): (f32, f32, f32, f32)| {
                texels[place.y() * *width + place.x()] = [r, g, b]
            },
        );
        let layer = reader.first_valid_layer().all_attributes().from_buffered(Cursor::new(bytes))?.layer_data;
        let size = [layer.size.width() as u32, layer.size.height() as u32];
        Self::from_floats(size, layer.channel_data.pixels.1.into_flattened())
    }
}
