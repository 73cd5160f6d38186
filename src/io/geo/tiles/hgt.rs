//! SRTM's `.hgt`: a square degree of big-endian 16-bit heights from the north, placed by its name.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use glam::{DAffine2, DVec2, UVec2};

use super::Tile;
use crate::io::files;
use crate::model::earth::{Crs, System};

/// A third of an arc second.
const MAX_SIDE: u64 = 10_801;

/// The south-west corner's longitude and latitude.
fn corner(name: &[u8]) -> Option<DVec2> {
    let angle = |text: &[u8], letters: &[u8; 2]| {
        let sign = [1.0, -1.0][letters.iter().position(|letter| letter.eq_ignore_ascii_case(&text[0]))?];
        Some(sign * f64::from(str::from_utf8(&text[1..]).ok()?.parse::<u8>().ok()?))
    };
    let corner = name
        .windows(7)
        .find_map(|text| Some(DVec2::new(angle(&text[3..], b"EW")?, angle(&text[..3], b"NS")?)))?;
    ((-180.0..180.0).contains(&corner.x) && (-90.0..90.0).contains(&corner.y)).then_some(corner)
}

pub(super) fn open(path: &Path) -> Result<Tile> {
    let corner = corner(path.file_name().unwrap_or_default().as_encoded_bytes())
        .context("only its name says where a .hgt tile lies, so that must be like N36W079.hgt")?;
    let bytes = path.metadata()?.len();
    let side = (bytes / 2).isqrt();
    ensure!(
        side >= 2 && 2 * side * side == bytes,
        "its {bytes} bytes are not a square of 16-bit heights; is it cut short, or still zipped?"
    );
    ensure!(side <= MAX_SIDE, "it has {side} heights along a side, and the limit is {MAX_SIDE}");
    let step = DVec2::new(1.0, -1.0) / (side - 1) as f64;
    let grid = DAffine2::from_scale_angle_translation(step, 0.0, corner + DVec2::Y);
    Ok(Tile { path: path.to_owned(), crs: Crs::new(System::DEGREES)?, grid, size: UVec2::splat(side as u32) })
}

pub(super) fn read(tile: &Tile, first: UVec2, size: UVec2) -> Result<Vec<f32>> {
    let bytes = files::read(&tile.path, 2 * MAX_SIDE * MAX_SIDE)?;
    let posts = bytes.as_chunks().0;
    ensure!(posts.len() == tile.size.element_product() as usize, "the file changed while it was read");
    let rows = posts.chunks(tile.size.x as usize).skip(first.y as usize).take(size.y as usize);
    let posts = rows.flat_map(|row| &row[first.x as usize..][..size.x as usize]);
    Ok(posts.map(|&bytes| i16::from_be_bytes(bytes).into()).collect())
}
