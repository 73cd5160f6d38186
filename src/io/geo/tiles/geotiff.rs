//! A GeoTIFF of heights: one band of any type of number, in strips or tiles.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use glam::{DAffine2, DVec2, UVec2};
use tiff::TiffError;
use tiff::decoder::DecodingResult;
use tiff::tags::Tag;

use super::Tile;
use crate::io::geo::keys;
use crate::model::earth::{Crs, System};

type Decoder = tiff::decoder::Decoder<BufReader<File>>;

fn decoder(path: &Path) -> Result<Decoder> {
    Decoder::new(BufReader::new(File::open(path)?)).context("not a TIFF file that can be read")
}

/// The value of a key that holds a code.
fn key(decoder: &mut Decoder, id: u16) -> Option<u16> {
    let directory = decoder.get_tag_u16_vec(Tag::GeoKeyDirectoryTag).ok()?;
    let entry = directory.as_chunks::<4>().0.iter().skip(1).find(|entry| entry[0] == id && entry[1] == 0)?;
    Some(entry[3])
}

pub(super) fn open(path: &Path) -> Result<Tile> {
    let mut decoder = decoder(path)?;
    let size = UVec2::from(decoder.dimensions()?);
    ensure!(size.min_element() > 0, "it has no pixels");
    let bands = decoder.find_tag_unsigned::<u16>(Tag::SamplesPerPixel)?.unwrap_or(1);
    ensure!(bands == 1, "it has {bands} bands, and terrain has one, of heights; is it a picture?");

    let [matrix, scale, tie] = [Tag::ModelTransformationTag, Tag::ModelPixelScaleTag, Tag::ModelTiepointTag]
        .map(|tag| decoder.get_tag_f64_vec(tag).unwrap_or_default());
    let corners = match (&matrix[..], &scale[..], &tie[..]) {
        (&[a, b, _, x, c, d, _, y, ..], ..) => DAffine2::from_cols_array(&[a, c, b, d, x, y]),
        (_, &[across, down, ..], &[column, row, _, x, y, _]) => {
            DAffine2::from_cols_array(&[across, 0.0, 0.0, -down, x - column * across, y + row * down])
        }
        _ => bail!("it is a plain TIFF, which does not say where it lies; terrain must be a GeoTIFF"),
    };
    let to_post = if key(&mut decoder, keys::RASTER_TYPE) == Some(keys::PIXEL_IS_POINT) { 0.0 } else { 0.5 };
    let is_projected = key(&mut decoder, keys::MODEL_TYPE) == Some(keys::PROJECTED);
    let geographic = key(&mut decoder, keys::GEOGRAPHIC_SYSTEM).filter(|_| !is_projected);
    let code =
        key(&mut decoder, keys::PROJECTED_SYSTEM).or(geographic).filter(|&code| code != keys::USER_DEFINED);
    const REMEDY: &str = "reproject it, as `gdalwarp -t_srs EPSG:4326` does";
    let code = code.with_context(|| {
        format!("its coordinate system is unknown, since it gives no EPSG code; {REMEDY}")
    })?;
    let crs = Crs::new(System::Epsg(code)).map_err(|fault| anyhow!("{fault}; {REMEDY}"))?;
    Ok(Tile {
        path: path.to_owned(),
        crs,
        grid: corners * DAffine2::from_translation(DVec2::splat(to_post)),
        size,
    })
}

/// What a stored value is multiplied by, and what is then added, to give metres.
fn scaling(decoder: &mut Decoder) -> [f32; 2] {
    let text = decoder.get_tag_ascii_string(keys::GDAL_METADATA).unwrap_or_default();
    let document = roxmltree::Document::parse(&text).ok();
    let item =
        |role| document.as_ref()?.descendants().find(|node| node.attribute("role") == Some(role))?.text();
    let in_feet = matches!(key(decoder, keys::VERTICAL_UNITS), Some(9002 | 9003))
        || item("unittype").is_some_and(|unit| ["ft", "foot", "feet"].iter().any(|word| unit.contains(word)));
    [("scale", 1.0), ("offset", 0.0)].map(|(role, usual)| {
        item(role).and_then(|text| text.trim().parse().ok()).unwrap_or(usual)
            * if in_feet { 0.3048 } else { 1.0 }
    })
}

pub(super) fn read(tile: &Tile, first: UVec2, size: UVec2) -> Result<Vec<f32>> {
    let mut decoder = decoder(&tile.path)?;
    let void =
        decoder.get_tag_ascii_string(Tag::GdalNodata).ok().and_then(|text| text.trim().parse::<f32>().ok());
    let [scale, offset] = scaling(&mut decoder);
    let chunk = UVec2::from(decoder.chunk_dimensions()).max(UVec2::ONE);
    let lengths = decoder
        .get_tag_u64_vec(Tag::TileByteCounts)
        .or_else(|_| decoder.get_tag_u64_vec(Tag::StripByteCounts));
    let lengths = lengths.unwrap_or_default();
    let mut heights = vec![f32::NAN; size.element_product() as usize];
    let (low, high) = (first / chunk, (first + size - 1) / chunk);
    for at in (low.y..=high.y).flat_map(|y| (low.x..=high.x).map(move |x| UVec2::new(x, y))) {
        let index = u64::from(at.y) * u64::from(tile.size.x.div_ceil(chunk.x)) + u64::from(at.x);
        // A sparse file leaves out the blocks that are all void.
        if *lengths.get(index as usize).context("it has fewer blocks than its size needs")? == 0 {
            continue;
        }
        let values = decoder.read_chunk(index as u32).map_err(|fault| match fault {
            TiffError::UnsupportedError(cause) => {
                anyhow!("{cause}; rewrite it, as `gdal_translate -co COMPRESS=DEFLATE` does")
            }
            fault => anyhow!("block {index} of its heights cannot be read: {fault}"),
        })?;
        let (values, start) = (floats(values), at * chunk);
        let width = chunk.x.min(tile.size.x - start.x) as usize;
        let (from, to) = (start.max(first), start.saturating_add(chunk).min(first + size));
        for post in (from.y..to.y).flat_map(|y| (from.x..to.x).map(move |x| UVec2::new(x, y))) {
            let (source, target) = (post - start, post - first);
            let value = values.get(source.y as usize * width + source.x as usize);
            let value = *value.with_context(|| format!("block {index} of its heights is too short"))?;
            if Some(value) != void {
                heights[(target.y * size.x + target.x) as usize] = value * scale + offset;
            }
        }
    }
    Ok(heights)
}

fn floats(values: DecodingResult) -> Vec<f32> {
    macro_rules! cast {
        ($($kind:ident),*) => {
            match values {
                DecodingResult::F32(values) => values,
                DecodingResult::F16(values) => values.into_iter().map(f32::from).collect(),
                $(DecodingResult::$kind(values) => values.into_iter().map(|value| value as f32).collect(),)*
            }
        };
    }
    cast!(U8, U16, U32, U64, I8, I16, I32, I64, F64)
}
