//! Tabulates the wave from the end of an edge, for `aperture::corner`.

use std::f64::consts::FRAC_PI_4;
use std::sync::LazyLock;

use glam::DVec2;

use crate::light::records::CORNER_SIZE;

/// With r² = d² + t², an entry is r (1 + r) (1 + t) ∫ exp(−j (s² − t²)) / (d² + s²) ds from t to infinity.
/// That is smooth and bounded in u = r / (1 + r), along a row, and v = t / (1 + t) / u, from row to row.
pub(super) static TABLE: LazyLock<Vec<f32>> = LazyLock::new(|| {
    let place = |step: u32| f64::from(step) / f64::from(CORNER_SIZE - 1);
    let entry = |index: u32| {
        let u = place(index % CORNER_SIZE).clamp(1e-5, 1.0 - 1e-5);
        let [r, t] = [u, u * place(index / CORNER_SIZE)].map(|share| share / (1.0 - share));
        (r * (1.0 + r) * (1.0 + t) * integral(r, t)).as_vec2().to_array()
    };
    (0..CORNER_SIZE * CORNER_SIZE).flat_map(entry).collect()
});

/// Along s = t + x exp(−jπ/4) the integrand decays instead of oscillating. Even steps in log x then
/// converge geometrically, whatever the scales of r and t.
fn integral(r: f64, t: f64) -> DVec2 {
    const STEP: f64 = 0.25;
    let (slant, first) = (DVec2::from_angle(-FRAC_PI_4), 1e-6 * r.min(1.0 / (1.0 + t)));
    let steps = (0..).map(|step| first * (STEP * f64::from(step)).exp()).take_while(|&x| x < 5.0);
    let term = |x: f64| {
        let gain = 2.0 * t * x * slant - DVec2::new(0.0, x * x);
        let below = DVec2::new(r * r + gain.x, -gain.y);
        DVec2::from_angle(-gain.x).rotate(below).rotate(slant)
            * (gain.y.exp() * x * STEP / below.length_squared())
    };
    steps.map(term).sum()
}
