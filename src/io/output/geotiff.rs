//! GeoTIFF: a band of decibels for each layer, with the scene's coordinate system.

use std::io::{Seek, Write};

use anyhow::{Context, Result};
use flate2::Compression;
use flate2::write::ZlibEncoder;
use glam::DVec2;
use quick_xml::escape::escape;
use tiff::encoder::TiffEncoder;
use tiff::tags::Tag;

use crate::io::geo::keys;
use crate::model::earth::System;
use crate::{Measurement, Quantity};

const NO_DATA: f32 = -9999.0;

/// Strips of about this many values let a reader fetch part of a band.
const STRIP: usize = 1 << 16;

pub(super) fn write(
    measurement: &Measurement,
    quantity: Quantity,
    file: &mut (impl Write + Seek),
) -> Result<()> {
    let scene = &*measurement.scene;
    let place = scene.place().context("the scene has no coordinate system")?;
    let [columns, rows] = scene.sensor.resolution;
    let values = bands(measurement, quantity);
    let count = values.len() / scene.sensor.cells();
    let mut encoder = TiffEncoder::new(file)?;
    let mut image = encoder.image_directory()?;

    let (strip_rows, mut offsets, mut lengths) = (STRIP.div_ceil(columns as usize), Vec::new(), Vec::new());
    for band in values.chunks(scene.sensor.cells()) {
        // A picture's rows run from the top.
        for strip in Vec::from_iter(band.rchunks(columns as usize)).chunks(strip_rows) {
            let mut packed = ZlibEncoder::new(Vec::new(), Compression::fast());
            packed.write_all(bytemuck::cast_slice(&strip.concat()))?;
            let packed = packed.finish()?;
            offsets.push(u32::try_from(image.write_data(&packed[..])?)?);
            lengths.push(packed.len() as u32);
        }
    }
    let count = u16::try_from(count).context("a GeoTIFF holds at most 65,535 bands")?;
    let each = |value: u16| vec![value; count.into()];
    image.write_tag(Tag::ImageWidth, columns)?;
    image.write_tag(Tag::ImageLength, rows)?;
    image.write_tag(Tag::SamplesPerPixel, count)?;
    image.write_tag(Tag::BitsPerSample, &each(32)[..])?;
    image.write_tag(Tag::SampleFormat, &each(tiff::tags::SampleFormat::IEEEFP.to_u16())[..])?;
    if count > 1 {
        image.write_tag(Tag::ExtraSamples, &each(0)[1..])?;
    }
    image.write_tag(Tag::PhotometricInterpretation, tiff::tags::PhotometricInterpretation::BlackIsZero)?;
    let layout = if count > 1 {
        tiff::tags::PlanarConfiguration::Planar
    } else {
        tiff::tags::PlanarConfiguration::Chunky
    };
    image.write_tag(Tag::PlanarConfiguration, layout)?;
    image.write_tag(Tag::Compression, tiff::tags::CompressionMethod::Deflate)?;
    image.write_tag(Tag::RowsPerStrip, strip_rows as u32)?;
    image.write_tag(Tag::StripOffsets, &offsets[..])?;
    image.write_tag(Tag::StripByteCounts, &lengths[..])?;

    let sensor = scene.sensor;
    let corner = (sensor.at(DVec2::Y).truncate() + place.origin) / place.unit();
    let across = sensor.right.truncate() * sensor.size[0] / f64::from(columns) / place.unit();
    let down = -sensor.up.truncate() * sensor.size[1] / f64::from(rows) / place.unit();
    if across.x > 0.0 && across.y == 0.0 && down.y < 0.0 {
        image.write_tag(Tag::ModelPixelScaleTag, &[across.x, -down.y, 0.0][..])?;
        image.write_tag(Tag::ModelTiepointTag, &[0.0, 0.0, 0.0, corner.x, corner.y, 0.0][..])?;
    } else {
        let matrix = [
            [across.x, down.x, 0.0, corner.x],
            [across.y, down.y, 0.0, corner.y],
            [0.0; 4],
            [0.0, 0.0, 0.0, 1.0],
        ];
        image.write_tag(Tag::ModelTransformationTag, matrix.as_flattened())?;
    }
    image.write_tag(Tag::GeoKeyDirectoryTag, directory(place.crs.system).as_flattened())?;
    if let System::Local(origin) = place.crs.system {
        image.write_tag(Tag::GeoDoubleParamsTag, &[origin.longitude, origin.latitude, 0.0, 0.0, 1.0][..])?;
    }
    image.write_tag(keys::GDAL_METADATA, metadata(measurement, quantity).as_str())?;
    image.write_tag(Tag::GdalNodata, NO_DATA.to_string().as_str())?;
    Ok(image.finish()?)
}

/// As a table or a picture gives them.
fn bands(measurement: &Measurement, quantity: Quantity) -> Vec<f32> {
    let level = |(index, value): (usize, f32)| match quantity {
        Quantity::Noise if measurement.values[index] > 0.0 => 10.0 * (1.0 + value).log10(),
        _ if value <= 0.0 || quantity == Quantity::Noise => NO_DATA,
        Quantity::BestServer => value,
        Quantity::Strength => 10.0 * value.log10() + 30.0,
        _ => 10.0 * value.log10(),
    };
    measurement.map(quantity).into_iter().enumerate().map(level).collect()
}

/// Each key is its number, the tag that holds its value or else 0, a count, and the value or its place.
fn directory(system: System) -> Vec<[u16; 4]> {
    let own = match system {
        System::Epsg(code) => vec![(keys::PROJECTED_SYSTEM, code)],
        System::Local(_) => vec![
            (keys::GEOGRAPHIC_SYSTEM, 4326),
            (keys::PROJECTED_SYSTEM, keys::USER_DEFINED),
            (keys::PROJECTION, keys::USER_DEFINED),
            (keys::METHOD, keys::TRANSVERSE_MERCATOR),
            (keys::LINEAR_UNITS, keys::METRE),
        ],
    };
    let codes = [(keys::MODEL_TYPE, keys::PROJECTED), (keys::RASTER_TYPE, keys::PIXEL_IS_AREA)];
    let mut all = Vec::from_iter(codes.iter().chain(&own).map(|&(key, value)| [key, 0, 1, value]));
    if let System::Local(_) = system {
        all.extend(
            (0..).zip(keys::PARAMETERS).map(|(index, key)| [key, Tag::GeoDoubleParamsTag.to_u16(), 1, index]),
        );
    }
    all.insert(0, [1, 1, 0, all.len() as u16]);
    all
}

/// The name and the unit of each band, as GDAL reads them.
fn metadata(measurement: &Measurement, quantity: Quantity) -> String {
    let scene = &*measurement.scene;
    let (layers, unit) = match quantity {
        Quantity::BestServer => (vec!["best server".into()], ""),
        Quantity::Strength => (scene.transmitter_names(), "dBm"),
        _ => (scene.transmitter_names(), "dB"),
    };
    let floors = scene.floors();
    let bands = layers.iter().flat_map(|name| {
        (0..floors).map(move |floor| if floors > 1 { format!("{name}, floor {floor}") } else { name.clone() })
    });
    let item = |(band, name): (usize, String)| {
        // GDAL unescapes twice, and the tag holds only ASCII.
        let name = escape(name)
            .chars()
            .map(|c| if c.is_ascii() { c.into() } else { format!("&#{};", u32::from(c)) })
            .collect::<String>();
        format!(
            "<Item name=\"DESCRIPTION\" sample=\"{band}\" role=\"description\">{}</Item>\
             <Item name=\"UNITTYPE\" sample=\"{band}\" role=\"unittype\">{unit}</Item>",
            escape(name)
        )
    };
    format!("<GDALMetadata>{}</GDALMetadata>", String::from_iter(bands.enumerate().map(item)))
}
