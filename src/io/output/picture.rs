//! A result of light as a picture, for people.

use std::io::{Seek, Write};

use anyhow::Result;
use glam::Vec3;
use image::{ImageFormat, Rgb, RgbImage};

use crate::Measurement;
use crate::scene::Optics;

/// The luminance of linear sRGB.
pub(crate) const LUMINANCE: Vec3 = Vec3::new(0.2126, 0.7152, 0.0722);

/// A plane's cells are enlarged until its picture is at least this wide or high.
const SMALLEST_SIDE: usize = 384;

pub(super) fn write(
    measurement: &Measurement,
    optics: &Optics,
    file: &mut (impl Write + Seek),
) -> Result<()> {
    let [_, rows, columns] = measurement.shape();
    let pixels = tone_map(measurement, optics);
    let zoom = if optics.camera.is_some() { 1 } else { SMALLEST_SIDE.div_ceil(rows.max(columns)) };
    // Pictures start at the top, the sensor's rows at the bottom.
    let pixel = |x: u32, y: u32| Rgb(pixels[(rows - 1 - y as usize / zoom) * columns + x as usize / zoom]);
    Ok(RgbImage::from_fn((columns * zoom) as u32, (rows * zoom) as u32, pixel)
        .write_to(file, ImageFormat::Png)?)
}

/// The sRGB bytes of Stokes I, in the order of the result's cells.
pub(crate) fn tone_map(measurement: &Measurement, optics: &Optics) -> Vec<[u8; 3]> {
    let ([_, rows, columns], values) = (measurement.shape(), measurement.values());
    let channel = |channel: usize, pixel: usize| values[channel % optics.channels() * rows * columns + pixel];
    let colours: Vec<_> =
        (0..rows * columns).map(|pixel| Vec3::from([0, 1, 2].map(|part| channel(part, pixel)))).collect();
    let exposure = optics
        .exposure
        .map_or_else(|| automatic_exposure(&colours, optics.camera.is_some()), |exposure| exposure as f32);
    colours.iter().map(|&colour| display(exposure * colour)).collect()
}

/// Puts the lit pixels' median a little below middle grey, unless that would burn out many of the brightest.
pub(crate) fn automatic_exposure(colours: &[Vec3], of_camera: bool) -> f32 {
    let mut levels: Vec<_> =
        colours.iter().map(|colour| colour.dot(LUMINANCE)).filter(|&level| level > 0.0).collect();
    levels.sort_unstable_by(f32::total_cmp);
    let level = |share: f32| levels.get((share * levels.len() as f32) as usize).copied().unwrap_or(1.0);
    let bright = if of_camera { 0.95 } else { 0.995 };
    (0.2 / level(0.5)).min(1.5 / level(bright))
}

fn display(colour: Vec3) -> [u8; 3] {
    // A spectral colour lies outside sRGB. It moves towards the grey of its own luminance until it is inside.
    let (grey, least) = (colour.dot(LUMINANCE).max(0.0), colour.min_element());
    let inside = if least < 0.0 { Vec3::splat(grey).lerp(colour, grey / (grey - least)) } else { colour };
    // Highlights keep their hue as they near white, and then pale.
    let peak = inside.max_element().max(1e-12);
    let shown = peak / (1.0 + peak * peak).sqrt();
    let paled = (inside / peak).lerp(Vec3::ONE, 1.0 - 1.0 / (1.0 + 0.03 * (peak - shown)));
    let encode = |linear: f32| {
        if linear <= 0.003_130_8 { 12.92 * linear } else { 1.055 * linear.powf(1.0 / 2.4) - 0.055 }
    };
    (shown * paled).to_array().map(|linear| (255.0 * encode(linear)).round() as u8)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dim_colours_are_plain_srgb_and_bright_or_pure_ones_stay_in_range() {
        assert_eq!(display(Vec3::ZERO), [0; 3]);
        assert_eq!(display(Vec3::new(0.0513, 0.0144, 0.0)), [64, 32, 0]);
        assert_eq!(display(Vec3::new(1e9, 0.0, 0.0)), [255; 3]);
        let [red, green, blue] = display(Vec3::new(-0.3, 0.6, -0.05));
        assert!(red < 5 && green > blue + 50, "{red} {green} {blue}");
    }
}
