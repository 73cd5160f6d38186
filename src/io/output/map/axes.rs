//! Axes, with ticks at round values.

use glam::{DVec3, IVec2};

use super::canvas::{Align, Canvas, INK, MEDIUM, Rect, SMALL, text_width};
use crate::scene::Sensor;

pub(super) const TICK_LENGTH: i32 = 7;
const LEAST_TICK_SPACING: i32 = 56;
/// The least clear space between two labels of the bottom axis.
const LABEL_GAP: i32 = 20;

pub(crate) struct Tick {
    pub value: f64,
    pub label: String,
}

pub(super) struct Axes {
    bottom: Axis,
    left: Axis,
}

struct Axis {
    title: String,
    /// The values at the low and the high end of the sensor's vector. They may descend.
    ends: [f64; 2],
    ticks: Vec<Tick>,
}

impl Axes {
    pub fn new(sensor: &Sensor, plot_size: IVec2) -> Self {
        let bottom = Axis::new(sensor.center, sensor.right, sensor.size[0], "right");
        Self::ticked(bottom, Axis::new(sensor.center, sensor.up, sensor.size[1], "up"), plot_size)
    }

    /// The bottom axis and the left one, each as its title and the values at its ends.
    pub fn of_graph(axes: [(&str, [f64; 2]); 2], plot_size: IVec2) -> Self {
        let [bottom, left] = axes.map(|(title, ends)| Axis { title: title.into(), ends, ticks: Vec::new() });
        Self::ticked(bottom, left, plot_size)
    }

    fn ticked(mut bottom: Axis, mut left: Axis, plot_size: IVec2) -> Self {
        // A step is at most 2.5 times the least, so a fifth of a short axis still gives two ticks.
        let spacing = (plot_size / 5).min(IVec2::splat(LEAST_TICK_SPACING));
        left.ticks = left.ticks_at(plot_size.y, spacing.y);
        // The labels' width is known only once there are some.
        bottom.ticks = bottom.ticks_at(plot_size.x, spacing.x);
        let roomy = bottom.ticks_at(plot_size.x, spacing.x.max(bottom.labels_width() + LABEL_GAP));
        if roomy.is_empty() {
            bottom.ticks.truncate(1);
        } else {
            bottom.ticks = roomy;
        }
        Self { bottom, left }
    }

    pub fn left_labels_width(&self) -> i32 {
        self.left.labels_width()
    }

    pub fn draw(&self, canvas: &mut Canvas, plot: Rect) {
        canvas.frame(plot);
        let (left, bottom) = (plot.corner.x - 1, plot.end().y);
        for tick in &self.bottom.ticks {
            let x = left + self.bottom.offset(tick, plot.size.x);
            canvas.fill(Rect::new(x, bottom, 1, TICK_LENGTH), INK);
            canvas.text(&tick.label, IVec2::new(x, bottom + 20), Align::Centre, SMALL, INK);
        }
        let anchor = IVec2::new(plot.centre().x, bottom + 48);
        canvas.text(&self.bottom.title, anchor, Align::Centre, MEDIUM, INK);

        let labels_end = left - TICK_LENGTH - 4;
        for tick in &self.left.ticks {
            let y = bottom - self.left.offset(tick, plot.size.y);
            canvas.fill(Rect::new(left + 1 - TICK_LENGTH, y, TICK_LENGTH, 1), INK);
            canvas.text(&tick.label, IVec2::new(labels_end, y), Align::Right, SMALL, INK);
        }
        let anchor = IVec2::new(labels_end - self.left_labels_width() - 24, plot.centre().y);
        canvas.text(&self.left.title, anchor, Align::Upwards, MEDIUM, INK);
    }
}

impl Axis {
    /// A world coordinate if `direction` follows one, else the distance from the sensor's centre.
    fn new(centre: DVec3, direction: DVec3, length: f64, name: &str) -> Self {
        let nearest = direction.abs().max_position();
        let (name, middle, span) = if direction[nearest].abs() > 1.0 - 1e-12 {
            let span = length.copysign(direction[nearest]);
            (["x", "y", "z"][nearest], centre[nearest], span)
        } else {
            (&*format!("{name} from centre"), 0.0, length)
        };
        let ends = [middle - span / 2.0, middle + span / 2.0];
        Self { title: format!("{name} (m)"), ends, ticks: Vec::new() }
    }

    fn ticks_at(&self, pixels: i32, least_spacing: i32) -> Vec<Tick> {
        let [a, b] = self.ends;
        let least_step = (b - a).abs() * f64::from(least_spacing) / f64::from(pixels);
        round_ticks(a.min(b), a.max(b), least_step)
    }

    fn labels_width(&self) -> i32 {
        self.ticks.iter().map(|tick| text_width(&tick.label, SMALL)).max().unwrap_or(0)
    }

    /// Pixels from the frame's line at the low end, such that the high end meets the other line.
    fn offset(&self, tick: &Tick, pixels: i32) -> i32 {
        let [start, end] = self.ends;
        ((tick.value - start) / (end - start) * f64::from(pixels + 1)).round() as i32
    }
}

/// The multiples, from `low` to `high`, of the first of 1, 2, 5, 10, … that reaches `least_step`.
pub(super) fn round_ticks(low: f64, high: f64, least_step: f64) -> Vec<Tick> {
    // Keeps a tick that rounding has put just outside.
    const SLACK: f64 = 1e-6;
    if !least_step.is_normal() {
        return Vec::new();
    }
    let decade = 10_f64.powf(least_step.log10().floor());
    let factor = [1.0, 2.0, 5.0].into_iter().find(|factor| factor * decade >= least_step);
    let step = factor.unwrap_or(10.0) * decade;
    let decimals = (-step.log10() - SLACK).ceil().max(0.0) as usize;
    let multiples = (low / step - SLACK).ceil() as i64..=(high / step + SLACK).floor() as i64;
    multiples
        .map(|multiple| multiple as f64 * step)
        .map(|value| Tick { value, label: format!("{value:.decimals$}").replace('-', "−") })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(ticks: &[Tick]) -> Vec<&str> {
        ticks.iter().map(|tick| tick.label.as_str()).collect()
    }

    #[test]
    fn ticks_are_round_and_have_just_enough_digits() {
        assert_eq!(labels(&round_ticks(-130.0, 110.0, 60.0)), ["−100", "0", "100"]);
        assert_eq!(labels(&round_ticks(-0.1, 0.1, 0.07)), ["−0.1", "0.0", "0.1"]);
        assert_eq!(labels(&round_ticks(5_334_000.3, 5_334_001.2, 0.3)), ["5334000.5", "5334001.0"]);
    }

    #[test]
    fn only_an_aligned_axis_shows_world_coordinates() {
        let centre = DVec3::new(691_000.0, 5_334_000.0, 520.0);
        let south = Axis::new(centre, DVec3::NEG_Y, 100.0, "right");
        assert_eq!((&*south.title, south.ends), ("y (m)", [5_334_050.0, 5_333_950.0]));
        let turned = Axis::new(centre, DVec3::new(0.6, 0.8, 0.0), 100.0, "right");
        assert_eq!((&*turned.title, turned.ends), ("right from centre (m)", [-50.0, 50.0]));
    }

    #[test]
    fn a_short_axis_keeps_its_ticks() {
        let mut sensor = crate::io::output::fixtures::scene([1, 1], 1).sensor;
        sensor.center.x = 691_002.5;
        sensor.size = [3.0, 1.3];
        let axes = Axes::new(&sensor, IVec2::splat(120));
        assert_eq!(labels(&axes.left.ticks), ["−0.5", "0.0", "0.5"]);
        assert!(!axes.bottom.ticks.is_empty());
    }
}
