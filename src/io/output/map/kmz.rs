//! KMZ: the picture of a map laid over the Earth, with its colour bar and its transmitters.

use std::io::{Cursor, Write};

use anyhow::{Context, Result};
use glam::{DVec2, DVec3, IVec2};
use image::{DynamicImage, ImageFormat, RgbaImage};
use rawzip::ZipArchiveWriter;
use rayon::prelude::*;

use super::canvas::{Canvas, Rect};
use super::layout::{plot_size, project};
use super::shading::{self, Shading};
use super::{captions, panels};
use crate::model::earth::{LatLon, Place};
use crate::model::land::Area;
use crate::scene::Sensor;
use crate::{Measurement, Quantity};

/// Of 255, so that the ground shows through.
const OPACITY: u8 = 190;

const OUTSIDE: &str = "the result lies outside its coordinate system";

pub(in crate::io::output) fn write(
    measurement: &Measurement,
    quantity: Quantity,
    file: &mut impl Write,
) -> Result<()> {
    let scene = &*measurement.scene;
    let (place, shading) =
        (scene.place().context("the scene has no coordinate system")?, Shading::new(measurement, quantity));
    let mark = |name: &str, point: DVec3, inside: &str| {
        let LatLon { latitude, longitude } = place.unproject(point.truncate()).context(OUTSIDE)?;
        anyhow::Ok(format!(
            "<Placemark><name>{}</name>{inside}<Point><coordinates>{longitude:.8},{latitude:.8}</coordinates></Point></Placemark>\n",
            text(name)
        ))
    };
    let mut files = vec![("legend.png".to_owned(), png(legend(&shading))?)];
    let mut body = String::new();
    if scene.listed_receivers().is_empty() {
        for (panel, (view, words)) in panels::views(scene).into_iter().enumerate() {
            let (picture, Area { low, high }) = overlay(&shading, panel, &view, place).context(OUTSIDE)?;
            let name = format!("map{panel}.png");
            body += &format!(
                "<GroundOverlay><name>{}</name><visibility>{}</visibility><Icon><href>{name}</href></Icon><LatLonBox>\
                 <north>{:.8}</north><south>{:.8}</south><east>{:.8}</east><west>{:.8}</west></LatLonBox></GroundOverlay>\n",
                text(&(shading.title.to_owned() + &words)),
                u8::from(panel == 0),
                high.y,
                low.y,
                high.x,
                low.x
            );
            files.push((name, png(picture.into())?));
        }
    } else {
        let dot = RgbaImage::from_fn(32, 32, |x, y| {
            [
                255,
                255,
                255,
                if DVec2::new(x.into(), y.into()).distance(DVec2::splat(15.5)) < 15.0 { 255 } else { 0 },
            ]
            .into()
        });
        files.push(("dot.png".into(), png(dot.into())?));
        for (receiver, value) in scene.listed_receivers().iter().zip(shading::cells(measurement, quantity).0)
        {
            let [red, green, blue] = shading.colour(value);
            let level = match quantity {
                _ if value <= 0.0 => "not reached".to_owned(),
                Quantity::BestServer => value.to_string(),
                _ => format!("{:.2}", 10.0 * value.log10()),
            };
            let inside = format!(
                "<description>{}: {level}</description><Style><IconStyle><color>ff{blue:02x}{green:02x}{red:02x}</color>\
                 <scale>0.5</scale><Icon><href>dot.png</href></Icon></IconStyle><LabelStyle><scale>0</scale></LabelStyle></Style>",
                shading.title
            );
            body += &mark(&receiver.name, receiver.position, &inside)?;
        }
    }
    for (index, transmitter) in scene.transmitters().iter().enumerate() {
        body += &mark(
            &transmitter.label(index),
            transmitter.position,
            &format!("<description>Transmitter {}</description>", index + 1),
        )?;
    }
    let document = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<kml xmlns=\"http://www.opengis.net/kml/2.2\"><Document>\n\
         <name>{}</name><description>{}</description>\n{body}\
         <ScreenOverlay><name>Legend</name><Icon><href>legend.png</href></Icon>\
         <overlayXY x=\"0\" y=\"0.5\" xunits=\"fraction\" yunits=\"fraction\"/>\
         <screenXY x=\"0.01\" y=\"0.5\" xunits=\"fraction\" yunits=\"fraction\"/></ScreenOverlay>\n</Document></kml>\n",
        text(&scene.name),
        captions::subtitle(measurement)
    );
    let mut zip = ZipArchiveWriter::new(file);
    for (name, bytes) in [("doc.kml".to_owned(), document.into_bytes())].into_iter().chain(files) {
        let (mut entry, checksum) =
            zip.new_file(name.as_str()).compression_method(rawzip::CompressionMethod::DEFLATE).start()?;
        let mut data =
            checksum.wrap(flate2::write::DeflateEncoder::new(&mut entry, flate2::Compression::fast()));
        data.write_all(&bytes)?;
        let (packer, descriptor) = data.finish()?;
        packer.finish()?;
        entry.finish(descriptor)?;
    }
    zip.finish()?;
    Ok(())
}

/// A name as XML, without the characters that XML cannot hold.
fn text(name: &str) -> String {
    quick_xml::escape::escape(
        name.replace(|c: char| c.is_control() || ['\u{fffe}', '\u{ffff}'].contains(&c), " "),
    )
    .into_owned()
}

fn png(image: DynamicImage) -> Result<Vec<u8>> {
    let mut bytes = Cursor::new(Vec::new());
    image.write_to(&mut bytes, ImageFormat::Png)?;
    Ok(bytes.into_inner())
}

fn legend(shading: &Shading) -> DynamicImage {
    let mut canvas = Canvas::new(IVec2::new(136, 340));
    shading.draw_bar(&mut canvas, Rect::new(16, 20, 24, 300));
    canvas.into_image().into()
}

/// A panel, resampled to run along the meridians, and its extent in degrees east and north.
fn overlay(shading: &Shading, panel: usize, view: &Sensor, place: &Place) -> Option<(RgbaImage, Area)> {
    let middle = place.unproject(view.center.truncate())?.longitude;
    let rim = (0..9).map(|index| {
        let point = place.unproject(view.at(IVec2::new(index % 3, index / 3).as_dvec2() / 2.0).truncate())?;
        // Across the date line, one side goes past 180°.
        Some(DVec2::new(middle + (point.longitude - middle + 540.0) % 360.0 - 180.0, point.latitude))
    });
    let area = Area::EMPTY.with(rim.collect::<Option<Vec<_>>>()?);
    let plot = Rect { corner: IVec2::ZERO, size: plot_size(view) };
    let shape = area.size() * DVec2::new(area.low.y.midpoint(area.high.y).to_radians().cos(), 1.0);
    let size = (shape / shape.max_element() * 1.25 * f64::from(plot.size.max_element()))
        .ceil()
        .as_uvec2()
        .max(glam::UVec2::splat(120));
    let texel = |index: u32| {
        let shares = DVec2::new(f64::from(index % size.x) + 0.5, f64::from(size.y - index / size.x) - 0.5)
            / size.as_dvec2();
        let [longitude, latitude] = area.at(shares).to_array();
        let point = place.project(LatLon { latitude, longitude })?;
        let pixel = project(view, plot, point.extend(view.center.z)).floor().as_ivec2();
        let is_inside = pixel.cmpge(IVec2::ZERO).all() && pixel.cmplt(plot.size).all();
        let value = is_inside.then(|| shading.value(plot.size, panel, pixel)).filter(|&value| value > 0.0)?;
        let [red, green, blue] = shading.colour(value);
        Some([red, green, blue, OPACITY])
    };
    let texels =
        (0..size.element_product()).into_par_iter().flat_map_iter(|index| texel(index).unwrap_or_default());
    Some((RgbaImage::from_raw(size.x, size.y, texels.collect())?, area))
}
