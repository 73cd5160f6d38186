//! From a result's values to numbers and colours for people. `view.wgsl` does the same per pixel.

use eframe::egui::Color32;

use super::quantity::{Quantity, Scale};
use crate::Picture;

pub(super) const PALETTE_SIZE: usize = 256;

/// Shadows differ by far more, but a wider range would wash out all else.
const DIFFERENCE_DB: f32 = 20.0;

/// The share of cells within a linear scale. The brightest few would leave all others dark.
const PERCENTILE: f64 = 0.995;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Grading {
    pub scale: Scale,
    /// Whether it shows wave against ray.
    pub compares: bool,
    pub range: [f32; 2],
    /// What a colour is multiplied by.
    pub gain: f32,
}

impl Grading {
    pub const BLANK: Self = Self { scale: Scale::Decibels, compares: false, range: [0.0, 1.0], gain: 1.0 };

    /// One that suits a field, or the difference of two.
    pub fn fit(quantity: Quantity, fields: &[Picture]) -> Self {
        let mut grading = Self { scale: quantity.scale(), compares: fields.len() > 1, ..Self::BLANK };
        let cells = 0..fields[0].texels.len();
        let peak = || {
            let sizes = cells.clone().filter_map(|cell| grading.value(fields, cell)).map(f32::abs);
            let mut sizes: Vec<_> = sizes.filter(|size| size.is_normal()).collect();
            let rank = (PERCENTILE * sizes.len() as f64) as usize;
            if sizes.is_empty() { 1.0 } else { *sizes.select_nth_unstable_by(rank, f32::total_cmp).1 }
        };
        grading.range = match (grading.scale, grading.compares) {
            (Scale::Decibels, true) => [-DIFFERENCE_DB, DIFFERENCE_DB],
            (Scale::Decibels, false) => quantity.bounds().unwrap_or_else(|| fields[0].decibel_range()),
            (Scale::Signed, _) | (_, true) => [-1.0, 1.0].map(|sign| sign * round_up(peak())),
            _ => quantity.bounds().unwrap_or_else(|| [0.0, round_up(peak())]),
        };
        if grading.scale == Scale::Colour {
            grading.gain = fields[0].exposure();
        }
        grading
    }

    /// One field's cell in the unit that people read. An unreached cell has no level in dB.
    pub fn level(&self, field: &Picture, cell: usize) -> Option<f32> {
        let [first, _, _, luminance] = field.texels[cell];
        match self.scale {
            Scale::Decibels => (first > 0.0).then(|| 10.0 * first.log10()),
            Scale::Category => (first > 0.0).then_some(first),
            Scale::Colour => Some(luminance),
            Scale::Linear | Scale::Signed => Some(first),
        }
    }

    /// What the colour of a cell stands for.
    pub fn value(&self, fields: &[Picture], cell: usize) -> Option<f32> {
        let other = fields.get(1).map_or(Some(0.0), |field| self.level(field, cell));
        Some(self.level(&fields[0], cell)? - other?)
    }

    /// None if the cell was not reached.
    pub fn swatch(&self, fields: &[Picture], cell: usize) -> Option<usize> {
        let [low, high] = self.range;
        let share = match (self.value(fields, cell), self.scale) {
            (Some(number), Scale::Category) => return Some((number as usize - 1) % PALETTE_SIZE),
            (Some(value), _) => (value - low) / (high - low),
            // Of two that are compared, the one that arrives wins.
            (None, _) => 1.0 - fields.iter().position(|field| self.level(field, cell).is_some())? as f32,
        };
        Some((share.clamp(0.0, 1.0) * (PALETTE_SIZE - 1) as f32).round() as usize)
    }

    /// The unit of `value`.
    pub fn unit(&self, quantity: Quantity) -> &'static str {
        if self.compares && self.scale == Scale::Decibels { "dB" } else { quantity.unit() }
    }

    pub fn words(&self, value: f32, unit: &str) -> String {
        let number = match self.scale {
            Scale::Decibels => format!("{value:.1}"),
            Scale::Category => format!("{value:.0}"),
            _ if value == 0.0 || (0.01..1e4).contains(&value.abs()) => format!("{value:.3}"),
            _ => format!("{value:.2e}"),
        };
        format!("{number} {unit}").trim_end().to_owned()
    }

    /// Whether colours stand for numbers, which a bar can explain.
    pub fn has_bar(&self) -> bool {
        self.compares || !matches!(self.scale, Scale::Colour | Scale::Category)
    }

    pub fn palette(&self) -> [Color32; PALETTE_SIZE] {
        std::array::from_fn(|index| {
            let share = index as f64 / (PALETTE_SIZE - 1) as f64;
            let [red, green, blue] = match self.scale {
                Scale::Category => Picture::server_colour(index),
                // As in the paper: red where waves bring more, blue where rays do.
                _ if self.compares || self.scale == Scale::Signed => {
                    colorous::RED_BLUE.eval_continuous(1.0 - share).as_array()
                }
                _ => colorous::VIRIDIS.eval_continuous(share).as_array(),
            };
            Color32::from_rgb(red, green, blue)
        })
    }
}

/// To a round number, so that the scale stays put while the noise settles.
fn round_up(value: f32) -> f32 {
    let decade = 10f32.powf(value.log10().floor());
    [1.0, 1.5, 2.0, 3.0, 5.0, 7.0].into_iter().find(|step| step * decade >= value).unwrap_or(10.0) * decade
}
