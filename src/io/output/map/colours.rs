//! Gain to colour, and the colour bar that explains it.

use glam::IVec2;

use super::axes::{TICK_LENGTH, round_ticks};
use super::canvas::{Align, Canvas, Colour, INK, MEDIUM, Rect, SMALL};

/// Dark, so that gaps among weak cells do not glitter, and grey, which the scale never is.
pub(super) const UNREACHED: Colour = [58, 58, 58];

/// The shares of reached pixels below the scale's ends. Weak cells are many and noisy, while the
/// strongest are few and of interest, so less is cut off at the top.
const PERCENTILES: [f64; 2] = [0.02, 0.999];
const ROUNDING_DB: f64 = 10.0;
const LEAST_TICK_SPACING: f64 = 44.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ColourScale {
    pub low_db: f64,
    pub high_db: f64,
}

impl ColourScale {
    /// A range, in whole tens of dB, that holds nearly all of the reached `gains`.
    pub fn fit(gains: &[f32]) -> Self {
        let mut reached: Vec<f32> =
            gains.iter().copied().filter(|gain| gain.is_finite() && *gain > 0.0).collect();
        if reached.is_empty() {
            // Nothing is coloured, so any range that is usual for radio will do.
            return Self { low_db: -150.0, high_db: -50.0 };
        }
        let [low, high] = PERCENTILES.map(|share| {
            let rank = (share * (reached.len() - 1) as f64).round() as usize;
            let gain = *reached.select_nth_unstable_by(rank, f32::total_cmp).1;
            // To a thousandth, so that the nearest f32 to a round level counts as that level.
            (decibels(gain) * 1e3).round() / 1e3 / ROUNDING_DB
        });
        let (low, high) = (low.floor(), high.ceil());
        let widen = if low == high { 1.0 } else { 0.0 };
        Self { low_db: (low - widen) * ROUNDING_DB, high_db: (high + widen) * ROUNDING_DB }
    }

    pub fn colour(self, gain: f32, gradient: fn(f64) -> Colour) -> Colour {
        if gain > 0.0 { gradient(self.share(decibels(gain))) } else { UNREACHED }
    }

    pub(super) fn draw_bar(self, canvas: &mut Canvas, bar: Rect, gradient: fn(f64) -> Colour) {
        let height = f64::from(bar.size.y);
        canvas.paint(bar, |pixel| gradient(1.0 - (f64::from(pixel.y) + 0.5) / height));
        canvas.frame(bar);
        let least_step = (self.high_db - self.low_db) * LEAST_TICK_SPACING / height;
        for tick in round_ticks(self.low_db, self.high_db, least_step) {
            let y = bar.end().y - (self.share(tick.value) * (height + 1.0)).round() as i32;
            canvas.fill(Rect::new(bar.end().x, y, TICK_LENGTH, 1), INK);
            let anchor = IVec2::new(bar.end().x + TICK_LENGTH + 4, y);
            canvas.text(&tick.label, anchor, Align::Left, SMALL, INK);
        }
    }

    fn share(self, db: f64) -> f64 {
        ((db - self.low_db) / (self.high_db - self.low_db)).clamp(0.0, 1.0)
    }
}

pub(super) fn draw_bar_title(canvas: &mut Canvas, bar: Rect, title: &str) {
    canvas.text(title, IVec2::new(bar.end().x + 72, bar.centre().y), Align::Upwards, MEDIUM, INK);
}

fn decibels(gain: f32) -> f64 {
    10.0 * f64::from(gain).log10()
}

/// Blue through white to red.
pub(super) fn diverging(share: f64) -> Colour {
    colorous::RED_BLUE.eval_continuous(1.0 - share).as_array()
}

pub(super) fn rising(share: f64) -> Colour {
    colorous::VIRIDIS.eval_continuous(share).as_array()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn range(gains: &[f32]) -> [f64; 2] {
        let scale = ColourScale::fit(gains);
        [scale.low_db, scale.high_db]
    }

    #[test]
    fn outliers_and_unreached_cells_do_not_stretch_the_range() {
        let mut gains = [2e-12, 5e-7, 0.0].repeat(2000);
        gains.extend([1e-30, 1.0, f32::INFINITY, f32::NAN]);
        assert_eq!(range(&gains), [-120.0, -60.0]);
    }

    #[test]
    fn flat_and_empty_maps_still_get_a_range() {
        assert_eq!(range(&[3e-9; 4]), [-90.0, -80.0]);
        assert_eq!(range(&[1e-9; 4]), [-100.0, -80.0]);
        assert_eq!(range(&[0.0; 4]), [-150.0, -50.0]);
    }
}
