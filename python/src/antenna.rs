//! A pattern, a polarisation and an array, which Python sets together.

use std::path::PathBuf;

use pyo3::prelude::*;
use wavecone::{Array, Error, Polarization, Result};

use crate::call;
use crate::values::{array, choose};

#[pyclass(frozen, module = "wavecone._native")]
pub struct Antenna {
    pub pattern: wavecone::Antenna,
    /// None for both V and H.
    pub polarization: Option<Polarization>,
    pub array: Option<Array>,
}

#[derive(FromPyObject)]
enum Pattern {
    Named(String),
    Sector((f64, f64)),
    File(PathBuf),
}

#[derive(FromPyObject)]
enum Field {
    Named(String),
    Slant(f64),
}

#[pymethods]
impl Antenna {
    #[new]
    fn new(
        py: Python,
        pattern: Pattern,
        polarization: Field,
        shape: (u32, u32),
        spacing: [f64; 2],
        steer: Option<(f64, f64)>,
        weights: Option<&[u8]>,
    ) -> PyResult<Self> {
        call::brief(py, || {
            let mut grid = Array::new(shape.0, shape.1, spacing)?;
            if let Some((azimuth, elevation)) = steer {
                let steered = grid.with_steering(azimuth, elevation);
                grid = steered.map_err(|error| Error::input(format!("`steer`: {error}")))?;
            }
            if let Some(weights) = weights {
                grid = grid.with_weights(&array(weights))?;
            }
            let array = (shape != (1, 1) || weights.is_some()).then_some(grid);
            Ok(Self { pattern: pattern.read()?, polarization: polarization.read()?, array })
        })
    }
}

impl Pattern {
    fn read(self) -> Result<wavecone::Antenna> {
        use wavecone::Antenna::{HalfWaveDipole, Isotropic, Sector, ShortDipole, Tr38901};
        let names = [
            ("isotropic", Isotropic),
            ("short_dipole", ShortDipole),
            ("half_wave_dipole", HalfWaveDipole),
            ("tr38901", Tr38901),
            // Sionna RT's names for the first three.
            ("iso", Isotropic),
            ("dipole", ShortDipole),
            ("hw_dipole", HalfWaveDipole),
        ];
        match self {
            Self::Named(word) => choose("pattern", &word, &names),
            Self::Sector((azimuth_width, elevation_width)) => Ok(Sector { azimuth_width, elevation_width }),
            Self::File(path) => wavecone::Antenna::read(path),
        }
    }
}

impl Field {
    fn read(self) -> Result<Option<Polarization>> {
        let names = [
            ("V", Some(Polarization::Vertical)),
            ("H", Some(Polarization::Horizontal)),
            ("VH", None),
            ("RHCP", Some(Polarization::RightCircular)),
            ("LHCP", Some(Polarization::LeftCircular)),
        ];
        match self {
            Self::Named(word) => choose("polarization", &word, &names),
            Self::Slant(angle) => Ok(Some(Polarization::Slant(angle))),
        }
    }
}
