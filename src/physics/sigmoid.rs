//! The smooth spectra of Jakob and Hanika, "A Low-Dimensional Function Space for Efficient Spectral Upsampling" (2019).

use std::sync::LazyLock;

use glam::{DMat3, DVec3};

use super::spectrum::{SHORTEST_NM, SPECTRUM_SIZE, STEP_NM, Spectrum, XYZ_TO_SRGB};

/// The colour is approached from grey in this many stages, each with a few of Newton's steps.
const STAGES: i32 = 10;
const STEPS: usize = 4;

/// At each step of a spectrum, the powers of its place from −1 to 1, and what it adds to a colour under D65.
static BANDS: LazyLock<Vec<[DVec3; 2]>> = LazyLock::new(|| {
    let [x, y, z] = Spectrum::observer().map(|response| response.times(&Spectrum::white()).0);
    let colour = |index: usize| XYZ_TO_SRGB * DVec3::new(x[index].into(), y[index].into(), z[index].into());
    let white: DVec3 = (0..x.len()).map(colour).sum();
    let band = |index| [powers(f64::from(SHORTEST_NM + STEP_NM * index)), colour(index as usize) / white];
    (0..SPECTRUM_SIZE).map(band).collect()
});

fn powers(nm: f64) -> DVec3 {
    let place = (nm - 595.0) / 235.0;
    DVec3::new(1.0, place, place * place)
}

/// Its value and its slope.
fn sigmoid(x: f64) -> (f64, f64) {
    let inverse = (1.0 + x * x).sqrt().recip();
    (0.5 + 0.5 * x * inverse, 0.5 * inverse.powi(3))
}

/// The sigmoid of a parabola that, as a reflectance, has this colour. None if there is none.
pub(crate) fn reflectance_of(rgb: DVec3) -> Option<Spectrum> {
    let (mut parabola, mut miss) = (DVec3::ZERO, DVec3::ZERO);
    for stage in 1..=STAGES {
        // The edge of the gamut lies at infinity, so the stages shrink, and stop just short of it.
        let target = rgb.lerp(DVec3::splat(0.5), 0.5_f64.powi(stage));
        for _ in 0..STEPS {
            let mut jacobian = DMat3::ZERO;
            miss = -target;
            for &[powers, colour] in BANDS.iter() {
                let (value, slope) = sigmoid(parabola.dot(powers));
                miss += value * colour;
                jacobian += DMat3::from_cols(powers.x * colour, powers.y * colour, powers.z * colour) * slope;
            }
            let step = jacobian.inverse() * miss;
            parabola -= step * ((1.0 + parabola.length()) / step.length()).min(1.0);
        }
    }
    (miss.length() < 1e-3 && parabola.is_finite())
        .then(|| Spectrum::from_fn(|nm| sigmoid(parabola.dot(powers(nm))).0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_colour_is_met() {
        let levels = [0.0, 0.02, 0.3, 0.8, 1.0];
        for index in 0..125 {
            let rgb = DVec3::from([1, 5, 25].map(|step| levels[index / step % 5]));
            let light = reflectance_of(rgb).unwrap_or_else(|| panic!("{rgb}")).times(&Spectrum::white());
            let seen = XYZ_TO_SRGB * DVec3::from(Spectrum::observer().map(|part| light.times(&part).total()));
            assert!(seen.abs_diff_eq(rgb, 2e-3), "{rgb}: {seen}");
        }
    }
}
