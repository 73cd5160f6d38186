//! Results to files.

pub(crate) mod drawing;
#[cfg(test)]
mod fixtures;
mod geotiff;
pub(crate) mod map;
mod npy;
mod npz;
mod openexr;
pub(crate) mod picture;
mod statistics;
mod table;

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use anyhow::Context;

use crate::io::{Destination, cannot_write};
use crate::{Error, Estimator, Measurement, Mode, Quantity, Result, Scene};

/// A file to write a result to.
///
/// Making one checks the path and changes nothing there, so do it before a long simulation.
#[derive(Clone, Debug)]
pub struct Output {
    /// The path as the user gave it, for messages.
    name: PathBuf,
    destination: Destination,
    format: Format,
    quantity: Quantity,
}

#[derive(Clone, Copy, Debug)]
enum Format {
    Npy,
    Exr,
    Png,
    Csv,
    Statistics,
    Paths,
    LinkPicture,
    GeoTiff,
    Kmz,
    ErrorPicture,
    ErrorTable,
}

impl Output {
    /// The map: linear data in a `.npy` or `.exr` file, or an annotated picture in a `.png` file.
    /// A `.csv` file holds every [`Quantity`]. A scene with a coordinate system can also be written
    /// in decibels to a GeoTIFF, `.tif`, or as a picture on the Earth to a `.kmz` file.
    pub fn image(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let format = match extension(path).as_str() {
            "npy" => Ok(Format::Npy),
            "exr" => Ok(Format::Exr),
            "png" => Ok(Format::Png),
            "csv" => Ok(Format::Csv),
            "tif" | "tiff" => Ok(Format::GeoTiff),
            "kmz" => Ok(Format::Kmz),
            _ => Err(
                "unknown output format; the name must end in .png, .npy, .exr or .csv, or for a GIS in .tif or .kmz",
            ),
        };
        Self::new(path, format)
    }

    /// Like [`Output::image`], for any quantity.
    pub fn map(path: impl AsRef<Path>, quantity: Quantity) -> Result<Self> {
        Ok(Self { quantity, ..Self::image(path)? })
    }

    /// The run's statistics, in a `.json` file.
    pub fn statistics(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let format = match extension(path).as_str() {
            "json" => Ok(Format::Statistics),
            _ => Err("statistics are JSON; the name must end in .json"),
        };
        Self::new(path, format)
    }

    /// Every path to the listed receivers in a `.npz` file, or a `.png` picture of one link's paths
    /// and power-delay profile.
    pub fn paths(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let format = match extension(path).as_str() {
            "npz" => Ok(Format::Paths),
            "png" => Ok(Format::LinkPicture),
            _ => Err("unknown format for paths; the name must end in .npz or .png"),
        };
        Self::new(path, format)
    }

    /// How the result differs from the scene's drive test: a `.png` picture, or a `.csv` row for each reading.
    pub fn errors(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let format = match extension(path).as_str() {
            "png" => Ok(Format::ErrorPicture),
            "csv" => Ok(Format::ErrorTable),
            _ => Err("unknown format for errors; the name must end in .png or .csv"),
        };
        Self::new(path, format)
    }

    fn new(path: &Path, format: std::result::Result<Format, &str>) -> Result<Self> {
        // The place comes first, since "it is a folder" helps more than "it has no extension".
        let destination =
            Destination::check(path).map_err(|cause| Error::input(cannot_write(path, cause)))?;
        let format = format.map_err(|cause| Error::input(cannot_write(path, cause)))?;
        Ok(Self { name: path.to_owned(), destination, format, quantity: Quantity::PathGain })
    }

    /// The file's absolute path with links resolved, which is the same however it was spelt.
    pub fn path(&self) -> &Path {
        self.destination.path()
    }

    /// Fails if the scene's result cannot be written this way, so that no time is spent tracing it.
    pub fn check(&self, scene: &Scene) -> Result<()> {
        if scene.optics().is_some()
            && (self.quantity != Quantity::PathGain || matches!(self.format, Format::Csv))
        {
            return Err(Error::input(cannot_write(
                &self.name,
                "tables and planning maps are for radio, not light",
            )));
        }
        match self.lack_of_paths(scene).or(self.lack_of_place(scene).map(String::from)) {
            Some(cause) => Err(Error::input(cannot_write(&self.name, cause))),
            None => Ok(()),
        }
    }

    /// What the scene lacks that an output about a real place needs.
    fn lack_of_place(&self, scene: &Scene) -> Option<&'static str> {
        let radio = scene.as_radio();
        let is_list = radio.is_some_and(|radio| !radio.plan.receivers().is_empty())
            || !scene.listed_receivers().is_empty();
        let plane = radio.and_then(|radio| radio.plan.plane).unwrap_or(scene.sensor);
        match self.format {
            Format::ErrorPicture | Format::ErrorTable
                if radio.is_none_or(|radio| radio.geography.readings.is_empty()) =>
            {
                Some("errors are those of a drive test; give one with `Overrides::drive_test`")
            }
            Format::GeoTiff | Format::Kmz if radio.is_none() => {
                Some("maps for a GIS are for radio, not light")
            }
            Format::GeoTiff | Format::Kmz if scene.place().is_none() => Some(
                "the scene has no coordinate system; say where it lies with `Overrides::origin` or `Overrides::crs`",
            ),
            Format::GeoTiff if is_list => {
                Some("a GeoTIFF holds a map; write listed receivers to a .kmz or .csv file")
            }
            Format::GeoTiff | Format::Kmz if !is_list && plane.right.cross(plane.up).z.abs() < 1.0 - 1e-9 => {
                Some("a map for a GIS must be level, and the scene's sensor is not")
            }
            _ => None,
        }
    }

    /// Why the scene will not have the paths that this output needs, if it needs any.
    fn lack_of_paths(&self, scene: &Scene) -> Option<String> {
        if !matches!(self.format, Format::Paths | Format::LinkPicture) {
            return None;
        }
        let Some(radio) = scene.as_radio() else { return Some("paths are for radio, not light".into()) };
        let (transmitters, receivers) = (radio.transmitters.len(), radio.plan.receivers().len());
        if scene.settings.estimator == Estimator::Sampling {
            Some("plain sampling keeps no paths; set `Settings::estimator` to paths".into())
        } else if receivers == 0 {
            Some("paths end at listed receivers, and the scene has a map; list some with `Overrides::receivers`".into())
        } else if matches!(self.format, Format::LinkPicture) && transmitters * receivers > 1 {
            Some(format!(
                "a picture shows one link, but the scene has {transmitters} x {receivers} transmitters and \
                 receivers; keep one of each, or write a .npz file"
            ))
        } else {
            None
        }
    }

    /// Writes the file. One that is already there is replaced only when the new one is complete.
    pub fn write(&self, measurement: &Measurement) -> Result<()> {
        let paths = || measurement.paths().context("the result has no paths; a checkpoint keeps none");
        self.check(&measurement.scene)?;
        self.destination
            .replace(|file| match self.format {
                Format::Npy => npy::write(&self.layers(measurement), file),
                Format::Exr => openexr::write(&self.layers(measurement), file),
                Format::Png if let Some(optics) = measurement.scene.optics() => {
                    picture::write(measurement, optics, file)
                }
                Format::Png => map::write(measurement, self.quantity, file),
                Format::Csv => table::write(measurement, file),
                Format::GeoTiff => geotiff::write(measurement, self.quantity, file),
                Format::Kmz => map::kmz::write(measurement, self.quantity, file),
                Format::ErrorPicture => map::write_errors(measurement, file),
                Format::ErrorTable => table::write_errors(measurement, file),
                Format::Statistics => statistics::write(measurement, file),
                Format::Paths => npz::write(paths()?, file),
                Format::LinkPicture => map::link::write(measurement, paths()?, file),
            })
            .map_err(|cause| Error::failure(cannot_write(&self.name, cause)))
    }

    /// Writes a `.png` picture of how far the best path gain of `first` is above that of `second`.
    pub fn write_difference(&self, first: &Measurement, second: &Measurement) -> Result<()> {
        let refuse = |cause| Err(Error::input(cannot_write(&self.name, cause)));
        if !matches!(self.format, Format::Png) {
            return refuse("a difference is a picture; the name must end in .png");
        }
        if first.scene.optics().is_some() || second.scene.optics().is_some() {
            return refuse("a difference is of two radio maps");
        }
        if (first.scene.sensor, first.scene.survey()) != (second.scene.sensor, second.scene.survey()) {
            return refuse("the two results have different sensors");
        }
        let written = self.destination.replace(|file| map::write_difference(first, second, file));
        written.map_err(|cause| Error::failure(cannot_write(&self.name, cause)))
    }

    /// The measurement with this output's quantity in place of path gain.
    fn layers<'a>(&self, measurement: &'a Measurement) -> Cow<'a, Measurement> {
        match self.quantity {
            Quantity::PathGain => Cow::Borrowed(measurement),
            quantity => Cow::Owned(Measurement { values: measurement.map(quantity), ..measurement.clone() }),
        }
    }
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

fn mode_name(mode: Mode) -> &'static str {
    match mode {
        Mode::Wave => "wave",
        Mode::Ray => "ray",
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_extension_chooses_the_format_in_any_case() {
        let folder = tempfile::tempdir().unwrap();
        let scene = fixtures::scene([3, 2], 1);
        let measurement = fixtures::measurement(&scene, |_, _, _| 1e-9);
        let magic: [(_, &[u8]); 3] = [("a.NPY", b"\x93NUMPY"), ("a.exr", b"v/1\x01"), ("a.Png", b"\x89PNG")];
        for (name, start) in magic {
            let path = folder.path().join(name);
            Output::image(&path).unwrap().write(&measurement).unwrap();
            assert!(std::fs::read(path).unwrap().starts_with(start), "{name}");
        }
    }

    #[test]
    fn a_bad_path_is_an_input_error_but_a_late_failure_is_not() {
        let folder = tempfile::tempdir().unwrap();
        assert!(Output::image(folder.path().join("a.json")).unwrap_err().is_input());
        assert!(Output::statistics(folder.path().join("a.npy")).unwrap_err().is_input());

        let output = Output::image(folder.path().join("late.npy")).unwrap();
        folder.close().unwrap();
        let scene = fixtures::scene([1, 1], 1);
        let error = output.write(&fixtures::measurement(&scene, |_, _, _| 0.0)).unwrap_err();
        assert!(!error.is_input());
        assert!(error.to_string().contains("late.npy"), "{error}");
    }
}
