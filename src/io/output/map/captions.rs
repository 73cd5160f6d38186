//! The title, the transmitters' markers and the legend.

use glam::{DVec2, IVec2};

use super::canvas::{Align, Canvas, Colour, INK, LARGE, MEDIUM, PAPER, Rect, SMALL, text_width};
use super::colours::UNREACHED;
use super::layout::{Layout, MARGIN, project};
use crate::io::output::mode_name;
use crate::model::earth::System;
use crate::{Measurement, Scene};

/// Red is nowhere on the colour scale.
pub(super) const MARKER: Colour = [214, 40, 40];
const MARKER_RADIUS: f64 = 10.0;
pub(super) const FAINT_INK: Colour = [84, 84, 92];

pub(super) fn draw_title(canvas: &mut Canvas, name: &str, subtitle: &str, layout: &Layout) {
    let name = shorten(name, layout.size.x - layout.text_left - MARGIN);
    canvas.text(&name, IVec2::new(layout.text_left, 34), Align::Left, LARGE, INK);
    let anchor = IVec2::new(layout.text_left, 67);
    canvas.text(subtitle, anchor, Align::Left, MEDIUM, FAINT_INK);
}

/// Names two results by the first thing that tells them apart.
pub(super) fn comparison(first: &Measurement, second: &Measurement) -> String {
    let labels = |scene: &Scene| {
        [format!("{} mode", mode_name(scene.settings.mode)), carrier(scene), scene.name.clone()]
    };
    let pair = labels(&first.scene).into_iter().zip(labels(&second.scene)).find(|(a, b)| a != b);
    let (red, blue) = pair.unwrap_or(("the first".into(), "the second".into()));
    format!("red: {red} is stronger  ·  blue: {blue} is stronger")
}

pub(super) fn errors(measurement: &Measurement) -> String {
    let figures = measurement.comparisons().into_iter().next().filter(|all| all.count > 0);
    let figures = figures.map(|all| {
        format!("bias {:+.1} dB  ·  spread {:.1} dB  ·  ", all.bias, all.spread).replace('-', "−")
    });
    format!("{}red: predicted above measured", figures.unwrap_or_default())
}

pub(super) fn carrier(scene: &Scene) -> String {
    let units = [" Hz", " kHz", " MHz", " GHz", " THz"];
    scene.as_radio().map(|radio| scaled(radio.frequency, units)).unwrap_or_default()
}

pub(super) fn subtitle(measurement: &Measurement) -> String {
    let scene = &*measurement.scene;
    let frequency = carrier(scene);
    let mode = mode_name(scene.settings.mode);
    // A timed run ends at any count, and three digits of it say enough.
    let step = 10u64.pow(measurement.samples().max(1).ilog10().saturating_sub(2));
    let samples =
        scaled((measurement.samples() / step * step) as f64, ["", " thousand", " million", " billion"]);
    let noun = if measurement.samples() == 1 { "sample" } else { "samples" };
    let each = if scene.transmitters().len() > 1 { " per transmitter" } else { "" };
    let grid = scene
        .place()
        .filter(|place| place.origin == DVec2::ZERO && matches!(place.crs.system, System::Epsg(_)));
    let grid = grid.map(|place| format!("  ·  {}", place.crs.system)).unwrap_or_default();
    format!("{frequency}  ·  {mode} mode  ·  {samples} {noun}{each}{grid}")
}

/// `value` to three decimals at most, in the largest of `units` that fits. Each is 1000 of the last.
fn scaled<const N: usize>(value: f64, units: [&str; N]) -> String {
    let power = (1..N).take_while(|&power| value >= 1e3_f64.powi(power as i32)).count();
    let digits = format!("{:.3}", value / 1e3_f64.powi(power as i32));
    format!("{}{}", digits.trim_end_matches('0').trim_end_matches('.'), units[power])
}

/// Drops the start of a title that is too wide, since the end of a path says most.
pub(super) fn shorten(name: &str, width: i32) -> String {
    let tails = name.char_indices().map(|(start, _)| format!("…{}", &name[start..]));
    let mut candidates = std::iter::once(name.to_owned()).chain(tails);
    candidates.find(|text| text_width(text, LARGE) <= width).unwrap_or_default()
}

pub(super) fn draw_transmitters(canvas: &mut Canvas, scene: &Scene, plot: Rect) {
    for (index, (centre, on_map)) in markers(scene, plot).enumerate() {
        draw_marker(canvas, centre, on_map, &(index + 1).to_string());
    }
}

/// Each transmitter's nearest point of the plot, and whether it really lies there.
fn markers(scene: &Scene, plot: Rect) -> impl Iterator<Item = (IVec2, bool)> {
    scene.transmitters().iter().map(move |transmitter| {
        let pixel = project(&scene.sensor, plot, transmitter.position).round();
        let nearest = pixel.max(DVec2::ZERO).min(plot.size.as_dvec2());
        (plot.corner + nearest.as_ivec2(), nearest == pixel)
    })
}

fn draw_marker(canvas: &mut Canvas, centre: IVec2, on_map: bool, number: &str) {
    let (inside, ink) = if on_map { (MARKER, PAPER) } else { (PAPER, MARKER) };
    let radius = MARKER_RADIUS.max(f64::from(text_width(number, SMALL)) / 2.0 + 3.0);
    canvas.disc(centre.as_dvec2(), radius + 1.5, ink);
    canvas.disc(centre.as_dvec2(), radius, inside);
    canvas.text(number, centre, Align::Centre, SMALL, ink);
}

pub(super) fn draw_legend(canvas: &mut Canvas, scene: &Scene, layout: &Layout, outline: Option<Colour>) {
    let mut x = layout.text_left;
    // Writes an entry's text, and returns the place of its symbol.
    let mut entry = |canvas: &mut Canvas, text: &str| {
        let symbol = Rect::new(x, layout.legend_y - 8, 22, 16);
        let anchor = IVec2::new(symbol.end().x + 8, layout.legend_y);
        canvas.text(text, anchor, Align::Left, SMALL, FAINT_INK);
        x = anchor.x + text_width(text, SMALL) + 28;
        symbol
    };
    for (kind, text) in [(true, "transmitter"), (false, "transmitter off the map")] {
        if markers(scene, layout.plot).any(|(_, on_map)| on_map == kind) {
            let symbol = entry(canvas, text);
            draw_marker(canvas, symbol.centre(), kind, "");
        }
    }
    if let Some(outline) = outline {
        let symbol = entry(canvas, "walls");
        canvas.fill(symbol, colorous::VIRIDIS.eval_continuous(0.4).as_array());
        canvas.fill(Rect::new(symbol.corner.x + 3, layout.legend_y - 1, 16, 2), outline);
    }
    let symbol = entry(canvas, "not reached");
    canvas.fill(symbol, UNREACHED);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::io::output::fixtures;

    #[test]
    fn the_subtitle_gives_frequency_mode_and_samples() {
        let mut scene = fixtures::scene([1, 1], 2);
        scene.radio_mut().frequency = 900e6;
        let mut measurement = fixtures::measurement(&scene, |_, _, _| 0.0);
        measurement.statistics.samples = 2_500_000;
        let expected = "900 MHz  ·  wave mode  ·  2.5 million samples per transmitter";
        assert_eq!(subtitle(&measurement), expected);
    }

    #[test]
    fn a_long_name_keeps_its_end() {
        assert_eq!(shorten("city", 300), "city");
        let short = shorten(&format!("{}münchen.xml", "städte/".repeat(20)), 300);
        assert!(short.starts_with('…') && short.ends_with("/münchen.xml"), "{short}");
        assert!(text_width(&short, LARGE) <= 300);
    }
}
