//! What a picture shows of each quantity, and in which colours.

use glam::IVec2;

use super::axes::{TICK_LENGTH, round_ticks};
use super::canvas::{Align, Canvas, Colour, INK, PAPER, Rect, SMALL};
use super::cells;
use super::colours::{self, ColourScale, UNREACHED};
use super::outlines::OUTLINE;
use super::panels::spread;
use crate::{Measurement, Quantity};

/// A cell that one path alone has reached has an error of 100%, which is 3 dB.
const NOISE_SCALE: ColourScale = ColourScale { low_db: 0.0, high_db: 3.0 };

const DIFFERENCE_SCALE: ColourScale = ColourScale { low_db: -20.0, high_db: 20.0 };

const LEAST_NUMBER_SPACING: f64 = 24.0;

pub(super) struct Shading {
    /// A value for each pixel of each panel, from its top left.
    pixels: Vec<f32>,
    key: Key,
    pub title: &'static str,
}

enum Key {
    Decibels(ColourScale),
    Difference,
    /// This many transmitters.
    Servers(usize),
}

/// The value of each cell, and what they are called.
pub(super) fn cells(measurement: &Measurement, quantity: Quantity) -> (Vec<f32>, &'static str) {
    let transmitters = measurement.scene.transmitters().len();
    let served = |value: &dyn Fn(usize, usize) -> f64| -> Vec<f32> {
        let cell = |cell| measurement.reception(cell).best.map_or(0.0, |best| value(best, cell) as f32);
        (0..measurement.cells()).map(cell).collect()
    };
    match quantity {
        Quantity::PathGain => (
            cells::best_gain(measurement),
            if transmitters == 1 { "Path gain (dB)" } else { "Best path gain (dB)" },
        ),
        Quantity::Strength => {
            (served(&|best, cell| 1e3 * measurement.strength(best, cell)), "Received strength (dBm)")
        }
        Quantity::Sinr => (
            served(&|best, cell| measurement.reception(cell).sinr(best, measurement.strength(best, cell))),
            "SINR (dB)",
        ),
        Quantity::Noise => (
            served(&|best, cell| 1.0 + f64::from(measurement.noise[measurement.index(best, cell)])),
            "Standard error (dB)",
        ),
        Quantity::BestServer => (measurement.map(quantity), "Best server"),
    }
}

impl Shading {
    pub fn new(measurement: &Measurement, quantity: Quantity) -> Self {
        let (cells, title) = cells(measurement, quantity);
        let averaged = !matches!(quantity, Quantity::Noise | Quantity::BestServer);
        let pixels = spread(&measurement.scene, &cells, averaged);
        let key = match quantity {
            Quantity::BestServer => Key::Servers(measurement.scene.transmitters().len()),
            Quantity::Noise => Key::Decibels(NOISE_SCALE),
            _ => Key::Decibels(ColourScale::fit(&pixels)),
        };
        Self { pixels, key, title }
    }

    pub fn difference(first: &Measurement, second: &Measurement) -> Self {
        let [first, second] = [first, second]
            .map(|measurement| spread(&measurement.scene, &cells::best_gain(measurement), true));
        let ratio = |(a, b): (f32, f32)| if a + b > 0.0 { (a / b).max(f32::MIN_POSITIVE) } else { a };
        Self {
            pixels: first.into_iter().zip(second).map(ratio).collect(),
            key: Key::Difference,
            title: "Difference (dB)",
        }
    }

    /// At each receiver, the error of its strongest reading, less that transmitter's bias.
    pub fn errors(measurement: &Measurement) -> Self {
        let (mut trials, mut cells) = (measurement.trials(), vec![f32::NAN; measurement.cells()]);
        trials.sort_by(|a, b| a.measured.total_cmp(&b.measured));
        for trial in trials {
            let ratio = |residual: f64| 10_f32.powf(0.1 * residual.clamp(-100.0, 100.0) as f32);
            cells[trial.receiver] = trial.prediction.map_or(0.0, |own| ratio(own.residual));
        }
        Self {
            pixels: spread(&measurement.scene, &cells, false),
            key: Key::Difference,
            title: "Error less the bias (dB)",
        }
    }

    /// The colour in which walls stand out.
    pub fn outline(&self) -> Colour {
        if matches!(self.key, Key::Difference) || self.pixels[0].is_nan() { INK } else { OUTLINE }
    }

    /// `size` is that of a panel.
    pub fn value(&self, size: IVec2, panel: usize, pixel: IVec2) -> f32 {
        self.pixels[panel * size.element_product() as usize + (pixel.y * size.x + pixel.x) as usize]
    }

    pub fn colour(&self, value: f32) -> Colour {
        match self.key {
            _ if value.is_nan() => PAPER,
            Key::Decibels(scale) => scale.colour(value, colours::rising),
            Key::Difference => DIFFERENCE_SCALE.colour(value, colours::diverging),
            Key::Servers(_) => (value as usize).checked_sub(1).map_or(UNREACHED, server_colour),
        }
    }

    pub fn paint(&self, canvas: &mut Canvas, plot: Rect, panel: usize) {
        canvas.paint(plot, |pixel| self.colour(self.value(plot.size, panel, pixel)));
    }

    pub fn draw_bar(&self, canvas: &mut Canvas, bar: Rect) {
        match self.key {
            Key::Decibels(scale) => scale.draw_bar(canvas, bar, colours::rising),
            Key::Difference => DIFFERENCE_SCALE.draw_bar(canvas, bar, colours::diverging),
            Key::Servers(count) => draw_servers(canvas, bar, count),
        }
        colours::draw_bar_title(canvas, bar, self.title);
    }
}

/// Hues a golden angle apart, so that transmitters with near numbers never look alike.
pub(crate) fn server_colour(index: usize) -> Colour {
    let hue = colorous::SINEBOW.eval_continuous((0.58 + 0.381_966 * index as f64).fract());
    // Muted, so that walls and markers stand out.
    hue.as_array().map(|channel| (50.0 + 0.62 * f64::from(channel)) as u8)
}

fn draw_servers(canvas: &mut Canvas, bar: Rect, count: usize) {
    let band = f64::from(bar.size.y) / count as f64;
    canvas.paint(bar, |pixel| server_colour(((f64::from(bar.size.y - pixel.y) - 0.5) / band) as usize));
    canvas.frame(bar);
    for tick in round_ticks(1.0, count as f64, (LEAST_NUMBER_SPACING / band).max(1.0)) {
        let anchor =
            IVec2::new(bar.end().x + TICK_LENGTH + 4, bar.end().y - ((tick.value - 0.5) * band) as i32);
        canvas.text(&tick.label, anchor, Align::Left, SMALL, INK);
    }
}
