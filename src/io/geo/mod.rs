//! Geographic files: maps of buildings and woods, and tiles of terrain.

mod geojson;
pub(super) mod keys;
mod osm;
mod tags;
#[cfg(test)]
mod tests;
pub(super) mod tiles;

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use glam::DVec2;

use super::files;
use crate::model::earth::LatLon;
use crate::model::land::{Features, outline};
use tags::{Kind, Tags};

/// The extensions of `Format`, for messages.
pub(super) const EXTENSIONS: &str = ".osm, .osm.pbf, .geojson, .tif or .hgt";

/// In metres, along either side. A flat map of more is too far from the round Earth.
pub(super) const MAX_SPAN: f64 = 200e3;

const MAX_XML_BYTES: u64 = 1 << 30;
/// For `.osm.pbf` and GeoJSON, which are many times larger in memory.
const MAX_DENSE_BYTES: u64 = 256 << 20;

/// Ear clipping takes quadratic time at worst.
const MAX_CORNERS: usize = 50_000;

/// Faulty features that get a warning of their own.
const NAMED_FAULTS: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Format {
    Osm,
    Pbf,
    GeoJson,
    GeoTiff,
    Hgt,
}

impl Format {
    pub fn of(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "osm" => Some(Self::Osm),
            "pbf" => Some(Self::Pbf),
            "geojson" | "json" => Some(Self::GeoJson),
            "tif" | "tiff" => Some(Self::GeoTiff),
            "hgt" => Some(Self::Hgt),
            _ => None,
        }
    }

    pub fn is_terrain(self) -> bool {
        matches!(self, Self::GeoTiff | Self::Hgt)
    }
}

/// Reads a map. Errors and warnings name the file.
pub(super) fn read(path: &Path) -> Result<Features> {
    let format = Format::of(path);
    let limit = if format == Some(Format::Osm) { MAX_XML_BYTES } else { MAX_DENSE_BYTES };
    let bytes = files::read(path, limit)?;
    let mut features = parse(&bytes, format).with_context(|| path.display().to_string())?;
    for warning in &mut features.warnings {
        *warning = format!("{}: {warning}", path.display());
    }
    Ok(features)
}

fn parse(bytes: &[u8], format: Option<Format>) -> Result<Features> {
    ensure!(!bytes.is_empty(), "the file is empty");
    let mut gatherer = Gatherer::default();
    match format {
        Some(Format::Osm) => osm::read_xml(&super::text::decode(bytes), &mut gatherer),
        Some(Format::Pbf) => osm::read_pbf(bytes, &mut gatherer),
        _ => geojson::read(&super::text::decode(bytes), &mut gatherer),
    }?;
    gatherer.finish()
}

/// A ring as its file gives it, which should end where it starts.
type Ring = Vec<LatLon>;

/// The shape of one feature.
enum Shape {
    /// A point or a line.
    Trunks(Ring),
    /// Each has its outer ring first.
    Polygons(Vec<Vec<Ring>>),
}

/// Makes features of what any format holds, and passes over those that are faulty.
#[derive(Default)]
struct Gatherer {
    features: Features,
    boxes: usize,
    faults: usize,
    doubts: tags::Doubts,
    /// A warning about it.
    datum: Option<String>,
}

impl Gatherer {
    fn set_bounds(&mut self, [south, west, north, east]: [f64; 4]) -> Result<()> {
        let corner = |latitude, longitude| LatLon::new(latitude, longitude).context("its bounds are wrong");
        let corners =
            [corner(south, west)?, corner(south, east)?, corner(north, east)?, corner(north, west)?];
        let width =
            (east - west).rem_euclid(360.0 + 1e-9) / 360.0 * 40e6 * south.midpoint(north).to_radians().cos();
        let span = width.max(corners[0].distance(corners[3]));
        ensure!(
            span <= MAX_SPAN,
            "the extract is {:.0} km across, and the limit is {} km; cut a smaller one, as `osmium extract` does",
            span / 1e3,
            MAX_SPAN / 1e3
        );
        // Of several boxes, none bounds the file.
        self.boxes += 1;
        self.features.bounds = (self.boxes == 1 && south < north && west != east).then_some(corners);
        Ok(())
    }

    /// `place` names the feature in its file.
    fn add(&mut self, kind: Kind, tags: &Tags, shape: Result<Shape>, place: &dyn Fn() -> String) {
        let added = shape.and_then(|shape| match (kind, shape) {
            (Kind::Trees, Shape::Trunks(trunks)) => {
                self.features.plants.push(tags.plants(kind, vec![trunks], &mut self.doubts, place));
                Ok(())
            }
            (Kind::Trees, _) | (_, Shape::Trunks(_)) => Ok(()),
            (_, Shape::Polygons(polygons)) => {
                for rings in polygons.into_iter().map(checked).collect::<Result<Vec<_>>>()? {
                    match kind {
                        Kind::Wood => {
                            self.features.plants.push(tags.plants(kind, rings, &mut self.doubts, place))
                        }
                        _ => self.features.buildings.push(tags.building(rings, &mut self.doubts, place)),
                    }
                }
                Ok(())
            }
        });
        if let Err(fault) = added {
            self.faults += 1;
            if self.faults <= NAMED_FAULTS {
                self.features.warnings.push(format!("{} is left out: {fault:#}", place()));
            }
        }
    }

    fn finish(mut self) -> Result<Features> {
        let features = &mut self.features;
        if features.buildings.is_empty() && features.plants.is_empty() {
            if let Some(fault) = features.warnings.first() {
                bail!("no building or wood can be used; {fault}");
            }
            ensure!(features.bounds.is_some(), "the file has no buildings or woods");
            features.warnings.push("the file has no buildings or woods".into());
        }
        if self.faults > NAMED_FAULTS {
            features
                .warnings
                .push(format!("{} more faulty features are left out", self.faults - NAMED_FAULTS));
        }
        features.warnings.extend(self.doubts.into_warnings().chain(self.datum));
        Ok(self.features)
    }
}

/// Degrees from `origin`, in which a polygon is as sound as it is on the ground.
fn flat(ring: &[LatLon], origin: LatLon) -> Vec<DVec2> {
    let east = |point: &LatLon| (point.longitude - origin.longitude + 540.0) % 360.0 - 180.0;
    ring.iter().map(|point| 1e5 * DVec2::new(east(point), point.latitude - origin.latitude)).collect()
}

/// The rings without their repeated points, if they bound an area.
fn checked(mut rings: Vec<Ring>) -> Result<Vec<Ring>> {
    ensure!(
        rings.iter().map(Vec::len).sum::<usize>() <= MAX_CORNERS,
        "it has more than the limit of {MAX_CORNERS} corners"
    );
    ensure!(rings.first().is_some_and(|ring| !ring.is_empty()), "it has no outline");
    for ring in &mut rings {
        if let (Some(first), Some(last)) = (ring.first(), ring.last()) {
            ensure!(first == last, "its ring is not closed: it starts at {first} and ends at {last}");
        }
        ring.dedup();
        ring.pop();
        ensure!(ring.len() >= 3, "a ring of it has fewer than three corners");
    }
    let origin = rings[0][0];
    ensure!(
        outline::triangles(&Vec::from_iter(rings.iter().map(|ring| flat(ring, origin)))).is_some(),
        "its ring from {origin} crosses itself or another, or has no area"
    );
    Ok(rings)
}
