//! Envelopes on grids, and Fresnel's integral over one as a sum of Gaussian beamlets.

use std::f64::consts::TAU;

use glam::{DVec2, USizeVec2, Vec2, Vec4, Vec4Swizzles};
use num_complex::{Complex32, Complex64};
use rayon::prelude::*;

use super::paraxial::Window;
use crate::light::stages::superpose::cubic_weights;

/// A beamlet's RMS width, in steps. Wider ones blur more, and narrower ones leave ripples between them.
const BEAMLET: f64 = 0.8;

/// The filter that undoes the blur reaches so many steps to each side.
const SHARPENING: usize = 4;

/// Lines that go through a kernel together, two to a vector.
const STRIP: usize = 8;

/// Even steps along one axis.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scale {
    pub first: f64,
    pub step: f64,
    pub count: usize,
}

impl Scale {
    /// The middles of so many cells.
    pub fn cells(low: f64, high: f64, count: usize) -> Self {
        let step = (high - low) / count as f64;
        Self { first: low + 0.5 * step, step, count }
    }

    /// So many steps from `low` to `high`, and those beyond that interpolation needs.
    pub fn covering(low: f64, high: f64, steps: usize) -> Self {
        let step = (high - low) / steps as f64;
        Self { first: low - 2.0 * step, step, count: steps + 5 }
    }

    pub fn at(&self, index: usize) -> f64 {
        self.first + self.step * index as f64
    }
}

pub(super) struct Grid<T = Complex32> {
    pub scales: [Scale; 2],
    /// Row by row.
    pub values: Vec<T>,
}

impl<T: Copy + Default + Send> Grid<T> {
    pub fn sampled(window: &Window, steps: usize, value: impl Fn(DVec2) -> T + Sync) -> Self {
        let scales = [0, 1].map(|axis| Scale::covering(window.low[axis], window.high[axis], steps));
        let at = |index: usize| {
            value(DVec2::new(scales[0].at(index % scales[0].count), scales[1].at(index / scales[0].count)))
        };
        Self { scales, values: (0..scales[0].count * scales[1].count).into_par_iter().map(at).collect() }
    }

    /// Where it can be interpolated.
    pub fn window(&self) -> Window {
        let [x, y] = self.scales;
        Window { low: DVec2::new(x.at(1), y.at(1)), high: DVec2::new(x.at(x.count - 2), y.at(y.count - 2)) }
    }

    /// The sixteen values round a place and their weights, or none.
    pub fn around(&self, place: DVec2, mut add: impl FnMut(T, f32, f32)) {
        let [x, y] = self.scales;
        let index = (place - DVec2::new(x.first, y.first)) / DVec2::new(x.step, y.step) - 1.0;
        if !(index.min_element() >= 0.0
            && index.cmplt(USizeVec2::new(x.count - 3, y.count - 3).as_dvec2()).all())
        {
            return;
        }
        let first = index.as_usizevec2();
        let Vec2 { x: along, y: up } = (index - first.as_dvec2()).as_vec2();
        let (columns, rows) = (cubic_weights(along).to_array(), cubic_weights(up).to_array());
        for (row, weight) in rows.into_iter().enumerate() {
            let values = &self.values[(first.y + row) * x.count + first.x..][..4];
            values.iter().zip(columns).for_each(|(&value, own)| add(value, own, weight));
        }
    }
}

impl Grid {
    /// The greatest power outside a window, over the greatest of all.
    pub fn peak_beyond(&self, window: &Window) -> f32 {
        let ([x, y], mut peaks) = (self.scales, [f32::MIN_POSITIVE, 0.0]);
        for (index, value) in self.values.iter().enumerate() {
            let place = DVec2::new(x.at(index % x.count), y.at(index / x.count));
            let peak = &mut peaks[usize::from(place.clamp(window.low, window.high) != place)];
            *peak = peak.max(value.norm_sqr());
        }
        peaks[1] / peaks[0].max(peaks[1])
    }

    pub fn at(&self, place: DVec2) -> Complex32 {
        let mut sum = Complex32::ZERO;
        self.around(place, |value, column, row| sum += value * (column * row));
        sum
    }
}

impl Grid<f32> {
    pub fn at(&self, place: DVec2) -> f32 {
        let mut sum = 0.0;
        self.around(place, |value, column, row| sum += value * (column * row));
        sum
    }
}

/// Takes the means of U over cells to √(j/λ) exp(−jk g ν²/2) ∫ U(x) exp(−jk (m x²/2 − x ν)) dx, along one axis.
pub(super) struct Kernel {
    to: Scale,
    from: Scale,
    /// For each ν, the first cell that counts, and the weights from there on.
    rows: Vec<(usize, Vec<Complex32>)>,
}

impl Kernel {
    pub fn new(from: Scale, to: Scale, [m, g]: [f64; 2], wavelength: f64) -> Self {
        let (k, width, taps) = (TAU / wavelength, BEAMLET * from.step, sharpening());
        let curvature = Complex64::new(m, -1.0 / (k * width * width));
        let (scale, spreading) = (curvature.sqrt().inv() / (BEAMLET * TAU.sqrt()), curvature.inv());
        // A beamlet sends under 1e-4 of its amplitude beyond this angle.
        let steepest = 0.9 * wavelength / from.step;
        let row = |index: usize| {
            let nu = to.at(index);
            let [a, b] = [-steepest, steepest].map(|angle| ((nu + angle) / m - from.first) / from.step);
            let [first, end] =
                [a.min(b) - 1.0, a.max(b) + 2.0].map(|end| end.clamp(0.0, from.count as f64) as usize);
            let [first, end] = [first.saturating_sub(SHARPENING), (end + SHARPENING).min(from.count)];
            let beamlet = |cell: usize| {
                let x = from.at(cell) - SHARPENING as f64 * from.step;
                let path = x * (m * x - 2.0 * nu) + g * nu * nu - (m * x - nu).powi(2) * spreading;
                scale * (Complex64::new(0.0, -0.5 * k) * path).exp()
            };
            let beamlets = Vec::from_iter((first..end + 2 * SHARPENING).map(beamlet));
            let sharp = |near: &[Complex64]| {
                near.iter().zip(&taps).map(|(beamlet, tap)| beamlet * tap).sum::<Complex64>()
            };
            // Numbers near f32's least are slow.
            let single = |weight: Complex64| {
                if weight.l1_norm() < 1e-9 * scale.l1_norm() {
                    Complex32::ZERO
                } else {
                    Complex32::new(weight.re as f32, weight.im as f32)
                }
            };
            (first, beamlets.windows(taps.len()).map(sharp).map(single).collect())
        };
        Self { to, from, rows: (0..to.count).into_par_iter().map(row).collect() }
    }

    /// Takes so many lines through it, each of which `fill` writes over zeros. The results lie line by line.
    fn apply(&self, lines: usize, fill: impl Fn(usize, &mut [Complex32]) + Sync) -> Vec<Complex32> {
        let mut results = vec![Complex32::ZERO; lines * self.to.count];
        results.par_chunks_mut(STRIP * self.to.count).enumerate().for_each(|(strip, results)| {
            let (mut cells, mut line) =
                (vec![[Vec4::ZERO; STRIP / 2]; self.from.count], vec![Complex32::ZERO; self.from.count]);
            for lane in 0..results.len() / self.to.count {
                line.fill(Complex32::ZERO);
                fill(strip * STRIP + lane, &mut line);
                for (cell, value) in cells.iter_mut().zip(&line).filter(|(_, value)| value.l1_norm() > 1e-20)
                {
                    (cell[lane / 2][lane % 2 * 2], cell[lane / 2][lane % 2 * 2 + 1]) = (value.re, value.im);
                }
            }
            if cells.iter().flatten().all(|pair| *pair == Vec4::ZERO) {
                return;
            }
            for (index, (first, weights)) in self.rows.iter().enumerate() {
                let sums = product(&cells[*first..], weights);
                for (lane, line) in results.chunks_mut(self.to.count).enumerate() {
                    line[index] =
                        Complex32::new(sums[lane / 2][lane % 2 * 2], sums[lane / 2][lane % 2 * 2 + 1]);
                }
            }
        });
        results
    }
}

fn product(cells: &[[Vec4; STRIP / 2]], weights: &[Complex32]) -> [Vec4; STRIP / 2] {
    let (mut real, mut imaginary) = ([Vec4::ZERO; STRIP / 2], [Vec4::ZERO; STRIP / 2]);
    for (&[a, b, c, d], weight) in cells.iter().zip(weights) {
        let (re, im) = (Vec4::splat(weight.re), Vec4::splat(weight.im));
        real = [real[0] + re * a, real[1] + re * b, real[2] + re * c, real[3] + re * d];
        imaginary =
            [imaginary[0] + im * a, imaginary[1] + im * b, imaginary[2] + im * c, imaginary[3] + im * d];
    }
    std::array::from_fn(|pair| real[pair] + imaginary[pair].yxwz() * Vec4::new(-1.0, 1.0, -1.0, 1.0))
}

/// Through a kernel for each axis. `fill` writes a row of cells over zeros.
pub(super) fn propagate([x, y]: &[Kernel; 2], fill: impl Fn(usize, &mut [Complex32]) + Sync) -> Grid {
    let rows = x.apply(y.from.count, fill);
    let columns = y.apply(x.to.count, |column, line| {
        line.iter_mut()
            .zip(rows[column..].iter().step_by(x.to.count))
            .for_each(|(cell, value)| *cell = *value);
    });
    let values = (0..columns.len())
        .map(|index| columns[index % x.to.count * y.to.count + index / x.to.count])
        .collect();
    Grid { scales: [x.to, y.to], values }
}

/// The filter that undoes the blur of a beamlet and of a cell's mean, as a series in δ = sin²(πf).
fn sharpening() -> Vec<f64> {
    // The blur's logarithm is −a (πf)² − (πf)⁴ / 180.
    let a = 2.0 * BEAMLET * BEAMLET + 1.0 / 6.0;
    let logarithm = [0.0, a, a / 3.0 + 1.0 / 180.0, 8.0 * a / 45.0, 4.0 * a / 35.0];
    let mut series = vec![1.0];
    for order in 1..=SHARPENING {
        let terms = (1..=order).map(|power| power as f64 * logarithm[power] * series[order - power]);
        series.push(terms.sum::<f64>() / order as f64);
    }
    let step = |taps: Vec<f64>, coefficient: f64| {
        let padded = [&[0.0; 2][..], &taps, &[0.0; 2]].concat();
        let mut taps =
            Vec::from_iter(padded.windows(3).map(|near| 0.5 * near[1] - 0.25 * (near[0] + near[2])));
        let middle = taps.len() / 2;
        taps[middle] += coefficient;
        taps
    };
    series[..SHARPENING].iter().rev().copied().fold(vec![series[SHARPENING]], step)
}
