//! A result's arrays.

use std::path::PathBuf;

use pyo3::prelude::*;
use wavecone::{Error, Output, Paths, Quantity, RadioPath, ResponseOptions, Result};

use crate::call;
use crate::messages::{exception, renamed};
use crate::values::{Buffer, buffer, choose};

const QUANTITIES: [(&str, Quantity); 5] = [
    ("path_gain", Quantity::PathGain),
    ("rss", Quantity::Strength),
    ("sinr", Quantity::Sinr),
    ("best_server", Quantity::BestServer),
    ("noise", Quantity::Noise),
];

#[pyclass(frozen, module = "wavecone._native")]
pub struct Measurement(pub wavecone::Measurement);

/// The sampling frequency, the time steps, and whether delays and power are normalised.
type Options = (Option<f64>, usize, bool, bool);

fn options(given: Options) -> ResponseOptions {
    let mut own = ResponseOptions::default();
    (own.sampling_frequency, own.time_steps, own.normalize_delays, own.normalize) = given;
    own
}

/// Its values and its shape.
type Response<'py> = (Buffer<'py>, [usize; 6]);

fn response(py: Python<'_>, response: wavecone::Response) -> PyResult<Response<'_>> {
    Ok((buffer(py, &response.values)?, response.shape))
}

impl Measurement {
    fn of_paths<T: Send>(&self, py: Python, work: impl FnOnce(&Paths) -> Result<T> + Send) -> PyResult<T> {
        let work = || work(self.0.paths().ok_or_else(|| Error::input("the result has no paths"))?);
        call::long(py, || work().map_err(renamed("time_steps", "num_time_steps")))
    }
}

#[pymethods]
impl Measurement {
    /// For `pickle`.
    #[new]
    fn from_bytes(py: Python, bytes: &[u8]) -> PyResult<Self> {
        call::long(py, || wavecone::Measurement::from_bytes(bytes).map(Self))
    }

    fn __getnewargs__(&self, py: Python) -> PyResult<(Vec<u8>,)> {
        call::long(py, || Ok((self.0.to_bytes(),)))
    }

    fn shape(&self) -> [usize; 3] {
        self.0.shape()
    }

    /// The samples, the seconds and the back end.
    fn statistics(&self) -> (u64, f64, &'static str) {
        (self.0.samples(), self.0.trace_seconds(), self.0.statistics().backend)
    }

    fn map<'py>(&self, py: Python<'py>, quantity: &str) -> PyResult<Buffer<'py>> {
        let quantity = choose("quantity", quantity, &QUANTITIES).map_err(exception)?;
        buffer(py, &call::long(py, || Ok(self.0.map(quantity)))?)
    }

    fn cell_centers<'py>(&self, py: Python<'py>) -> PyResult<Buffer<'py>> {
        buffer(py, &call::long(py, || Ok(self.0.cell_centers()))?)
    }

    fn write(&self, py: Python, path: PathBuf, quantity: &str, exposure: Option<f64>) -> PyResult<()> {
        call::long(py, || {
            let output = Output::map(path, choose("quantity", quantity, &QUANTITIES)?)?;
            if exposure.is_none() {
                return output.write(&self.0);
            }
            let mut exposed = self.0.clone();
            exposed.set_exposure(exposure)?;
            output.write(&exposed)
        })
    }

    fn write_paths(&self, py: Python, path: PathBuf) -> PyResult<()> {
        call::long(py, || Output::paths(path)?.write(&self.0))
    }

    /// The numbers of receivers, their ports, transmitters and their ports, and the number of paths.
    fn links(&self, py: Python) -> PyResult<([usize; 4], usize)> {
        self.of_paths(py, |paths| Ok((paths.shape(), paths.iter().len())))
    }

    /// For each path: its transmitter, receiver, delay, four angles, Doppler shift and own path gain.
    fn path_table<'py>(&self, py: Python<'py>) -> PyResult<Buffer<'py>> {
        let row = |path: RadioPath| {
            let ([theta_t, phi_t], [theta_r, phi_r]) = (path.departure(), path.arrival());
            let (from, to) = (path.transmitter() as f64, path.receiver() as f64);
            [from, to, path.tau(), theta_t, phi_t, theta_r, phi_r, path.doppler(), path.path_gain()]
        };
        buffer(py, &self.of_paths(py, |paths| Ok(Vec::from_iter(paths.iter().map(row))))?)
    }

    fn path_coefficients<'py>(&self, py: Python<'py>) -> PyResult<Buffer<'py>> {
        let gains = self.of_paths(py, |paths| {
            let ([_, heard, _, sent], count, mut gains) = (paths.shape(), paths.iter().len(), Vec::new());
            gains.try_reserve_exact(count.saturating_mul(heard * sent)).map_err(|_| {
                Error::failure(format!("`a`, of shape ({count}, {heard}, {sent}), does not fit in memory"))
            })?;
            gains.extend(paths.iter().flat_map(|path| path.a()));
            Ok(gains)
        })?;
        buffer(py, &gains)
    }

    /// For each vertex: its path, its place in that, its interaction, x, y and z.
    fn vertex_table<'py>(&self, py: Python<'py>) -> PyResult<Buffer<'py>> {
        let rows = self.of_paths(py, |paths| {
            let mut rows = Vec::new();
            for (index, path) in paths.iter().enumerate() {
                rows.extend(path.vertices().enumerate().map(|(depth, (interaction, [x, y, z]))| {
                    [index as f64, depth as f64, f64::from(interaction as u32), x, y, z]
                }));
            }
            Ok(rows)
        })?;
        buffer(py, &rows)
    }

    /// For each transmitter and receiver: the point gain, delay spread, K-factor and line of sight.
    fn link_table<'py>(&self, py: Python<'py>) -> PyResult<Buffer<'py>> {
        let rows = self.of_paths(py, |paths| {
            let [receivers, _, transmitters, _] = paths.shape();
            let row = |link: usize| {
                let channel = paths.channel(link / receivers, link % receivers)?;
                let [spread, k_factor] =
                    [channel.delay_spread(), channel.k_factor()].map(|value| value.unwrap_or(f64::NAN));
                Ok([channel.point_gain(), spread, k_factor, f64::from(channel.line_of_sight())])
            };
            (0..transmitters * receivers).map(row).collect::<Result<Vec<_>>>()
        })?;
        buffer(py, &rows)
    }

    fn cir<'py>(&self, py: Python<'py>, given: Options) -> PyResult<(Response<'py>, Buffer<'py>)> {
        let (gains, delays) = self.of_paths(py, |paths| paths.cir(&options(given)))?;
        Ok((response(py, gains)?, buffer(py, &delays)?))
    }

    fn cfr<'py>(&self, py: Python<'py>, frequencies: Vec<f64>, given: Options) -> PyResult<Response<'py>> {
        response(py, self.of_paths(py, |paths| paths.cfr(&frequencies, &options(given)))?)
    }

    fn taps<'py>(
        &self,
        py: Python<'py>,
        bandwidth: f64,
        lags: (i32, i32),
        given: Options,
    ) -> PyResult<Response<'py>> {
        response(py, self.of_paths(py, |paths| paths.taps(bandwidth, lags.0..=lags.1, &options(given)))?)
    }
}
