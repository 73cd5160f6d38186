//! A wave over a profile of ground, by the parabolic equation.
//!
//! The field is kept on a column that stands on the ground, and is marched by Fourier steps along each straight
//! piece of that. Where the slope changes the column is tilted (Beilis and Tappert, 1979). An image under the ground
//! gives its impedance. The column spans only the Fresnel zones round the taut string between the two ends, and only
//! the angles that the string makes with the ground, so some hundred samples serve.

use std::cell::RefCell;
use std::f64::consts::{FRAC_PI_4, PI, TAU};
use std::sync::Arc;

use glam::DVec2;
use num_complex::{Complex32, Complex64};
use rustfft::{Fft, FftPlanner};

use super::profile::{Post, simplified, taut_string};
use crate::math::NONE;
use crate::math::complex::Complex;

/// The sine of the grazing angle at which a ground's reflection stands for its impedance.
pub(crate) const GRAZING: f32 = 0.1;

/// In Fresnel radii: how far the column reaches under the string and over it, and the layer that absorbs above that.
const DEPTH: f64 = 3.0;
const HEADROOM: f64 = 2.5;
const ABSORBER: f64 = 3.0;
/// In that layer's thickness: how far the steepest wave rises in a step, and the depths over which the image fades.
/// What is deeper cannot reach the ground in a step, and would come round the period to the column's top.
const STEP_RISE: f64 = 0.3;
const IMAGE_DEPTHS: [f64; 2] = [0.5, 1.4];
/// Ground that falls away from the string more steeply is taken to fall so, and to reflect nothing.
const STEEPEST: f64 = 0.5;
/// Angles are kept up to this many times the string's with the ground, plus a margin for diffraction.
const ANGLE_FACTOR: f64 = 1.2;
const MARGIN_FRESNEL_ANGLES: f64 = 4.0;
const LEAST_MARGIN: f64 = 0.04;
/// Samples are this many times as close as those angles need. Steeper waves fade out.
const OVERSAMPLING: f64 = 1.5;
/// Above this, a column has fewer angles than it should. Only millimetre waves over mountains come to it.
const MOST_SAMPLES: usize = 1 << 16;
/// An end that is farther from the ground than this many times the ground's length is brought that near.
const FARTHEST_END: f64 = 10.0;

/// A straight piece of ground.
struct Piece {
    length: f64,
    slope: f64,
    /// `NONE` if it reflects nothing.
    material: u32,
}

/// All that two polarisations share.
pub(crate) struct March {
    wavenumber: f64,
    pieces: Vec<Piece>,
    /// Of the two ends, over the ground.
    heights: [f64; 2],
    /// By which the string is longer than the line, at small angles.
    excess: f64,
    spacing: f64,
    longest_step: f64,
    /// What a step leaves at each height, at each depth of the image, and of each frequency.
    absorber: Vec<f32>,
    image: Vec<f32>,
    band: Vec<f32>,
    transforms: [Arc<dyn Fft<f32>>; 2],
}

/// Falls smoothly from 1 at 0 to 0 at 1.
fn fade(share: f64) -> f32 {
    let t = share.clamp(0.0, 1.0);
    (1.0 - t * t * t * (10.0 + t * (6.0 * t - 15.0))) as f32
}

fn single(number: Complex64) -> Complex32 {
    Complex32::new(number.re as f32, number.im as f32)
}

/// The posts, with a far end brought near.
fn shortened(posts: &[Post]) -> Vec<Post> {
    let mut ground = posts.iter().filter(|post| post.height.is_finite()).map(|post| post.distance);
    let (length, first) = (posts[posts.len() - 1].distance, ground.next().unwrap_or(0.0));
    let last = ground.next_back().unwrap_or(length);
    let (start, end) = (first - FARTHEST_END * (length - first), last + FARTHEST_END * last);
    let within = posts.iter().filter(|post| (start..=end).contains(&post.distance));
    let bare = |distance| Post { distance, height: f64::NEG_INFINITY, material: NONE };
    let all = (start > 0.0).then(|| bare(start)).into_iter().chain(within.copied());
    let all = all.chain((end < length).then(|| bare(end)));
    all.map(|post| Post { distance: post.distance - start.max(0.0), ..post }).collect()
}

/// The string's height at each post.
fn string_heights(posts: &[Post]) -> Vec<f64> {
    let mut points = Vec::from_iter(posts.iter().map(Post::point));
    (points[0].y, points[posts.len() - 1].y) = (0.0, 0.0);
    let mut heights = vec![0.0];
    for two in taut_string(&points).windows(2) {
        let (from, way): (DVec2, _) = (points[two[0]], points[two[1]] - points[two[0]]);
        heights.extend(
            points[two[0] + 1..=two[1]].iter().map(|point| from.y + way.y * (point.x - from.x) / way.x),
        );
    }
    heights
}

impl March {
    /// Both ends must be over the ground.
    pub fn new(posts: &[Post], wavelength: f64) -> Self {
        let mut posts = shortened(posts);
        let (string, last) = (string_heights(&posts), posts.len() - 1);
        let radius = 0.5 * (wavelength * posts[last].distance).sqrt();
        let highest =
            [posts[0], posts[last]].map(|end| -end.height).into_iter().filter(|height| height.is_finite());
        let depth = highest.fold(DEPTH * radius, f64::max).min(3.0 * DEPTH * radius);

        let mut gaps =
            Vec::from_iter(posts.iter().zip(&string).map(|(post, top)| (top - post.height).min(depth)));
        for (from, to) in (0..last).map(|at| (at, at + 1)).chain((0..last).rev().map(|at| (at + 1, at))) {
            gaps[to] =
                gaps[to].min(gaps[from] + STEEPEST * (posts[to].distance - posts[from].distance).abs());
        }
        for ((post, top), gap) in posts.iter_mut().zip(&string).zip(&gaps) {
            let is_raised = top - gap > post.height + wavelength;
            (post.height, post.material) = (top - gap, if is_raised { NONE } else { post.material });
        }

        let rise = |at: usize| (string[at + 1] - string[at]) / (posts[at + 1].distance - posts[at].distance);
        let (mut pieces, mut steepest) = (Vec::new(), 0.0f64);
        for two in simplified(&posts, wavelength).windows(2) {
            let way = posts[two[1]].point() - posts[two[0]].point();
            let slope = way.y / way.x;
            steepest = steepest.max((rise(two[0]) - slope).abs()).max((rise(two[1] - 1) - slope).abs());
            pieces.push(Piece { length: way.x, slope, material: posts[two[0].midpoint(two[1])].material });
        }
        let angle = ANGLE_FACTOR * steepest + (MARGIN_FRESNEL_ANGLES * wavelength / radius).max(LEAST_MARGIN);
        let clear = gaps.iter().copied().fold(0.0, f64::max) + HEADROOM * radius;
        let top = clear + ABSORBER * radius;
        let least = ((2.0 * OVERSAMPLING * angle * top / wavelength) as usize).clamp(32, MOST_SAMPLES);
        let count = Some(least.next_power_of_two() / 4 * 3).filter(|&count| count >= least);
        let count = count.unwrap_or(least.next_power_of_two());
        let spacing = top / count as f64;

        thread_local!(static PLANNER: RefCell<FftPlanner<f32>> = RefCell::new(FftPlanner::new()));
        let [near, far] = IMAGE_DEPTHS;
        let frequency = |at: usize| at.min(2 * count - at) as f64 / count as f64;
        Self {
            wavenumber: TAU / wavelength,
            pieces,
            heights: [gaps[0], gaps[last]],
            excess: (0..last).map(|at| 0.5 * rise(at) * (string[at + 1] - string[at])).sum(),
            spacing,
            longest_step: STEP_RISE * ABSORBER * radius / angle,
            absorber: (0..count)
                .map(|at| fade(((at as f64 + 0.5) * spacing - clear) / (top - clear)))
                .collect(),
            image: (0..count)
                .map(|at| fade((at as f64 * spacing / (ABSORBER * radius) - near) / (far - near)))
                .collect(),
            band: (0..2 * count)
                .map(|at| {
                    fade((OVERSAMPLING * frequency(at) - 1.0) / (OVERSAMPLING - 1.0)) / (2 * count) as f32
                })
                .collect(),
            transforms: PLANNER.with_borrow_mut(|planner| {
                [planner.plan_fft_forward(2 * count), planner.plan_fft_inverse(2 * count)]
            }),
        }
    }

    /// The field over that of free space, with the phase of the way along the string.
    ///
    /// `reflection` gives a material's coefficient at `GRAZING`.
    pub fn field(&self, reflection: impl Fn(u32) -> Complex) -> Complex {
        let (count, k) = (self.absorber.len(), self.wavenumber);
        let image =
            |piece: &Piece| (piece.material != NONE).then(|| self.image_pole(reflection(piece.material)));
        let scratch = self.transforms.iter().map(|transform| transform.get_inplace_scratch_len()).max();
        let mut scratch = vec![Complex32::ZERO; scratch.unwrap_or(0)];
        let mut column = self.antenna(self.heights[0], image(&self.pieces[0]), &mut scratch);
        let (mut slope, mut phase, mut advance) = (0.0, k * self.excess, Vec::new());
        for piece in &self.pieces {
            let (pole, steps) = (image(piece), (piece.length / self.longest_step).ceil().max(1.0));
            self.tilt(&mut column[..count], piece.slope - slope);
            self.fill_advance(piece.length / steps, &mut advance);
            for _ in 0..steps as usize {
                let (above, below) = column.split_at_mut(count);
                above.iter_mut().zip(&self.absorber).for_each(|(field, kept)| *field *= kept);
                mirror(pole, above.iter().copied(), below.iter_mut().rev());
                below.iter_mut().rev().zip(&self.image).for_each(|(field, kept)| *field *= kept);
                self.transforms[0].process_with_scratch(&mut column, &mut scratch);
                column.iter_mut().zip(&advance).for_each(|(wave, advance)| *wave *= advance);
                self.transforms[1].process_with_scratch(&mut column, &mut scratch);
            }
            (slope, phase) = (piece.slope, phase - 0.5 * k * piece.slope * piece.slope * piece.length);
        }
        self.tilt(&mut column[..count], -slope);
        let heard = self.antenna(self.heights[1], self.pieces.last().and_then(image), &mut scratch);
        let sum: Complex32 = column[..count].iter().zip(heard).map(|(field, weight)| field * weight).sum();
        let length: f64 = self.pieces.iter().map(|piece| piece.length).sum();
        let field =
            sum * single(Complex64::from_polar((TAU / k * length).sqrt() / self.spacing, phase - FRAC_PI_4));
        Complex::new(field.re, field.im)
    }

    /// The weights that give the field at a height from the column's samples. By reciprocity they are a source too.
    fn antenna(&self, height: f64, pole: Option<Complex32>, scratch: &mut [Complex32]) -> Vec<Complex32> {
        let count = self.absorber.len();
        let turn = -PI * (height / self.spacing - 0.5) / count as f64;
        let wave = |at: usize| {
            let frequency = if at < count { at as f64 } else { at as f64 - 2.0 * count as f64 };
            self.band[at] * single(Complex64::cis(turn * frequency))
        };
        let mut weights = Vec::from_iter((0..2 * count).map(wave));
        self.transforms[1].process_with_scratch(&mut weights, scratch);
        let (above, below) = weights.split_at_mut(count);
        let mut folded = vec![Complex32::ZERO; count];
        mirror(
            pole,
            below.iter().zip(self.absorber.iter().rev()).map(|(weight, kept)| weight * kept),
            folded.iter_mut().rev(),
        );
        above.iter_mut().zip(folded).for_each(|(weight, image)| *weight += image);
        weights
    }

    /// r of the filter (r − z⁻¹) / (1 − r z⁻¹), which reflects each angle as a ground of constant impedance does.
    fn image_pole(&self, reflection: Complex) -> Complex32 {
        let reflection = Complex32::new(reflection.re, reflection.im);
        let across =
            Complex32::I * (0.5 * self.wavenumber * self.spacing) as f32 * GRAZING * (1.0 - reflection);
        let pole = (1.0 + reflection - across) / (1.0 + reflection + across);
        // Outside the unit circle the image holds a surface wave, which grows with depth.
        pole * ((1.0 + 2.0 / self.absorber.len() as f32) / pole.norm()).min(1.0)
    }

    fn tilt(&self, column: &mut [Complex32], slope: f64) {
        let half = Complex64::cis(0.5 * self.wavenumber * slope * self.spacing);
        let (mut turn, step) = (half, half * half);
        for field in column {
            *field *= single(turn);
            turn *= step;
        }
    }

    /// exp(j p² `length` / 2k) for each frequency p, within the band.
    fn fill_advance(&self, length: f64, advance: &mut Vec<Complex32>) {
        let count = self.absorber.len();
        let first =
            Complex64::cis((PI / (count as f64 * self.spacing)).powi(2) * length / (2.0 * self.wavenumber));
        let (mut turn, mut step, growth) = (Complex64::ONE, first, first * first);
        advance.resize(2 * count, Complex32::ZERO);
        for at in 0..count {
            advance[at] = self.band[at] * single(turn);
            advance[(2 * count - at) % (2 * count)] = advance[at];
            (turn, step) = (turn * step, step * growth);
        }
    }
}

/// With no pole there is no image.
fn mirror<'a>(
    pole: Option<Complex32>,
    fields: impl Iterator<Item = Complex32>,
    images: impl Iterator<Item = &'a mut Complex32>,
) {
    let Some(pole) = pole else { return images.for_each(|image| *image = Complex32::ZERO) };
    let (mut field_before, mut image_before) = (Complex32::ZERO, Complex32::ZERO);
    for (field, image) in fields.zip(images) {
        *image = pole * (field + image_before) - field_before;
        (field_before, image_before) = (field, *image);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn posts(length: f64, height: impl Fn(f64) -> f64) -> Vec<Post> {
        let post = |distance| Post { distance, height: height(distance), material: 0 };
        (0..=400).map(|at| post(f64::from(at) / 400.0 * length)).collect()
    }

    #[test]
    fn a_plane_of_any_impedance_gives_two_rays() {
        let mirrored = |impedance: f32, sine: f32| (sine - impedance) / (sine + impedance);
        for (wavelength, length) in [(0.33, 200.0), (0.33, 3000.0), (2.0, 900.0), (0.01, 20_000.0)] {
            let march = March::new(&posts(length, |x| -10.0 + 8.5 * x / length), wavelength);
            for impedance in [0.0, 0.25, 3.7, 1e9] {
                let image = Complex::turned((-30.0 / (length * wavelength)) as f32);
                let exact = Complex::ONE + mirrored(impedance, 11.5 / length as f32) * image;
                let field = march.field(|_| Complex::real(mirrored(impedance, GRAZING)));
                let error = ((field - exact).power() / exact.power().min(1.0)).sqrt();
                assert!(error < 0.08, "{wavelength} m, {length} m, {impedance}: {field:?} for {exact:?}");
            }
        }
    }

    /// To first order, an impedance Δ lowers the ground, which adds exp(θ / Δ) for a turn θ round it.
    #[test]
    fn real_ground_is_all_but_soft_deep_behind_a_hill() {
        for length in [3600.0, 3900.0, 4200.0, 4500.0] {
            let hill = |x: f64| 120.0 * (-((x - 3000.0) / 700.0).powi(2)).exp();
            let march =
                March::new(&posts(length, |x| hill(x) - 30.0 + (28.0 - hill(length)) * x / length), 0.33);
            let [soft, real] =
                [-1.0, -0.43].map(|reflection| march.field(|_| Complex::real(reflection)).power());
            assert!(soft < 1e-5 && (1.0..8.0).contains(&(real / soft)), "{length} m: {real} and {soft}");
        }
    }
}
