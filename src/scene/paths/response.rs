//! The baseband channel of every pair of ports, over delay or frequency and over time.

use std::f64::consts::PI;
use std::ops::RangeInclusive;

use anyhow::anyhow;
use rayon::prelude::*;

use super::{Paths, turned};
use crate::math::complex::Complex;
use crate::scene::limits::{self, argument};
use crate::{Error, Result};

/// How a [`Response`] is sampled. The default is Sionna RT's.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ResponseOptions {
    /// Over these, each path turns at its Doppler shift. At first 1.
    pub time_steps: usize,
    /// Time steps per second. With `None` it is the bandwidth for taps, and otherwise 1.
    pub sampling_frequency: Option<f64>,
    /// Whether delays, and their phases, count from each link's first path. At first they do.
    pub normalize_delays: bool,
    /// Whether each link's frequency response has a mean power of 1, and its taps a mean energy of 1.
    /// At first they do not. The impulse response is never scaled.
    pub normalize: bool,
}

impl Default for ResponseOptions {
    fn default() -> Self {
        Self { time_steps: 1, sampling_frequency: None, normalize_delays: true, normalize: false }
    }
}

/// An array of complex numbers, with its last index running fastest.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Response {
    /// The four of [`Paths::shape`], and two that depend on the kind of response.
    pub shape: [usize; 6],
    /// Real and imaginary.
    pub values: Vec<[f32; 2]>,
}

/// A path, for the function that spreads it over a response's last two axes.
struct Tap<'a> {
    /// In its link.
    index: usize,
    delay: f64,
    /// The phase of its delay and its Doppler shift, at each time step.
    phases: &'a [Complex],
}

impl Paths {
    /// The impulse response `a` exp(−j2πfτ) exp(j2π `doppler` t) and its delays in seconds.
    ///
    /// The response's last axes are path and time step. The delays are by receiver, transmitter and
    /// path. A link with fewer paths than the most is filled with gains of 0 and delays of −1.
    pub fn cir(&self, options: &ResponseOptions) -> Result<(Response, Vec<f64>)> {
        let most = self.links.iter().map(|link| link.rows.len()).max().unwrap_or(0);
        let response = self.respond(options, 1.0, [most, options.time_steps], None, |tap, share| {
            share.extend(tap.phases);
            tap.index * options.time_steps
        })?;
        let [receivers, _, transmitters, _] = self.shape();
        let mut delays = Vec::with_capacity(self.links.len() * most);
        for link in (0..self.links.len()).map(|at| at % transmitters * receivers + at / transmitters) {
            let (rows, start) = (self.rows_of(link), self.start_of(link, options));
            delays.extend((0..most).map(|index| rows.get(index).map_or(-1.0, |row| row.delay - start)));
        }
        Ok((response, delays))
    }

    /// The frequency response at these offsets from the carrier, in hertz. Its last axes are time step
    /// and frequency.
    pub fn cfr(&self, frequencies: &[f64], options: &ResponseOptions) -> Result<Response> {
        if let Some(index) = frequencies.iter().position(|frequency| !frequency.is_finite()) {
            return argument(&format!("frequencies[{index}]"), Err(anyhow!("must be finite")));
        }
        let energy = options.normalize.then_some(frequencies.len() as f64);
        self.respond(options, 1.0, [options.time_steps, frequencies.len()], energy, |tap, share| {
            tap.spread(frequencies.iter().map(|frequency| turned(-frequency * tap.delay)), share)
        })
    }

    /// The impulse response through a sinc filter of `bandwidth` hertz, at these multiples of
    /// 1 / `bandwidth`. Its last axes are time step and lag.
    pub fn taps(
        &self,
        bandwidth: f64,
        lags: RangeInclusive<i32>,
        options: &ResponseOptions,
    ) -> Result<Response> {
        argument("bandwidth", limits::within(bandwidth, 1.0..=1e13, " Hz"))?;
        if lags.is_empty() {
            return argument("lags", Err(anyhow!("must not be empty, but it is {lags:?}")));
        }
        let last = [options.time_steps, lags.start().abs_diff(*lags.end()) as usize + 1];
        self.respond(options, bandwidth, last, options.normalize.then_some(1.0), |tap, share| {
            let filter = lags.clone().map(|lag| sinc(f64::from(lag) - bandwidth * tap.delay));
            tap.spread(filter.map(|weight| Complex::real(weight as f32)), share)
        })
    }

    /// What a link's delays count from.
    fn start_of(&self, link: usize, options: &ResponseOptions) -> f64 {
        self.rows_of(link).first().filter(|_| options.normalize_delays).map_or(0.0, |row| row.delay)
    }

    /// `spread` lists what a path of unit gain adds to the `last` two axes, and returns where that starts.
    /// `energy` is what each link is scaled to, for one pair of ports and one time step.
    fn respond(
        &self,
        options: &ResponseOptions,
        usual_rate: f64,
        last: [usize; 2],
        energy: Option<f64>,
        spread: impl Fn(Tap, &mut Vec<Complex>) -> usize + Sync,
    ) -> Result<Response> {
        let rate = options.sampling_frequency.unwrap_or(usual_rate);
        argument("sampling_frequency", limits::within(rate, 1e-6..=1e13, " Hz"))?;
        argument("time_steps", limits::samples(options.time_steps as u64))?;
        let [receivers, heard, transmitters, sent] = self.shape();
        let shape = [receivers, heard, transmitters, sent, last[0], last[1]];
        let mut values = zeros(shape)?;
        if values.is_empty() {
            return Ok(Response { shape, values });
        }
        let (block, carrier) = (last[0] * last[1], self.radio().frequency);
        values.par_chunks_mut(heard * transmitters * sent * block).enumerate().for_each(
            |(receiver, values)| {
                let values: &mut [Complex] = bytemuck::cast_slice_mut(values);
                let (mut matrix, mut phases, mut share) = (Vec::new(), Vec::new(), Vec::new());
                for transmitter in 0..transmitters {
                    let (link, ends) = (transmitter * receivers + receiver, self.ends(transmitter, receiver));
                    let lines = values.chunks_mut(sent * block).skip(transmitter).step_by(transmitters);
                    let mut pairs = Vec::from_iter(lines.flat_map(|line| line.chunks_mut(block)));
                    for (index, row) in self.rows_of(link).iter().enumerate() {
                        let delay = row.delay - self.start_of(link, options);
                        let phase =
                            |step| turned(f64::from(row.doppler) * step as f64 / rate - carrier * delay);
                        phases.clear();
                        phases.extend((0..options.time_steps).map(phase));
                        share.clear();
                        let first = spread(Tap { index, delay, phases: &phases }, &mut share);
                        ends.ports(row, sent, &mut matrix);
                        for (pair, &gain) in pairs.iter_mut().zip(&matrix) {
                            pair[first..].iter_mut().zip(&share).for_each(|(sum, &part)| *sum += gain * part);
                        }
                    }
                    if let Some(energy) = energy {
                        let ports = heard * self.radio().transmitters[transmitter].elements();
                        scale_to(&mut pairs, energy * (ports * options.time_steps) as f64);
                    }
                }
            },
        );
        Ok(Response { shape, values })
    }
}

impl Tap<'_> {
    /// Lists `filter` at each time step.
    fn spread(&self, filter: impl Iterator<Item = Complex>, share: &mut Vec<Complex>) -> usize {
        let filter = Vec::from_iter(filter);
        share.extend(self.phases.iter().flat_map(|&phase| filter.iter().map(move |&weight| phase * weight)));
        0
    }
}

fn zeros(shape: [usize; 6]) -> Result<Vec<[f32; 2]>> {
    let mut values = Vec::new();
    let count = shape.iter().try_fold(1_usize, |count, &side| count.checked_mul(side));
    let Some(count) = count.filter(|&count| values.try_reserve_exact(count).is_ok()) else {
        let advice = "ask for fewer receivers, time steps, frequencies or lags";
        return Err(Error::input(format!("a response of shape {shape:?} does not fit in memory; {advice}")));
    };
    values.resize(count, [0.0; 2]);
    Ok(values)
}

/// A link without power stays so.
fn scale_to(pairs: &mut [&mut [Complex]], energy: f64) {
    let parts = pairs.iter().flat_map(|pair| bytemuck::cast_slice::<_, f32>(pair));
    let present: f64 = parts.map(|&part| f64::from(part).powi(2)).sum();
    if present > 0.0 {
        let factor = (energy / present).sqrt();
        let parts = pairs.iter_mut().flat_map(|pair| bytemuck::cast_slice_mut::<_, f32>(pair));
        parts.for_each(|part| *part = (f64::from(*part) * factor) as f32);
    }
}

fn sinc(x: f64) -> f64 {
    if x == 0.0 { 1.0 } else { (PI * x).sin() / (PI * x) }
}
