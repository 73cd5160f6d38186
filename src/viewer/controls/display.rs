//! What is shown of the result, and in which colours. None of it restarts tracing.

use eframe::egui::Ui;

use super::{choice, field, grid, row};
use crate::viewer::app::Open;
use crate::viewer::grading::Grading;
use crate::viewer::quantity::{Quantity, Scale, Selection};
use crate::viewer::worker::{Frame, Showing};

#[derive(Default)]
pub(in crate::viewer) struct Look {
    pub showing: Showing,
    /// A colour range that the user has set, and for which quantity and comparison.
    ranges: Vec<(Subject, [f32; 2])>,
}

type Subject = (Quantity, bool);

fn subject(frame: &Frame) -> Subject {
    (frame.selection.quantity, frame.reading.grading.compares)
}

impl Look {
    fn range(&self, frame: &Frame) -> Option<[f32; 2]> {
        self.ranges.iter().find(|(own, _)| *own == subject(frame)).map(|(_, range)| *range)
    }

    pub fn adjust(&self, frame: &Frame) -> Grading {
        let fitted = frame.reading.grading;
        let range = self.range(frame).unwrap_or(fitted.range);
        Grading { range, ..fitted }
    }
}

pub(super) fn show(ui: &mut Ui, open: &mut Open) {
    let layout = open.loaded.layout.clone();
    grid(ui, "display", |ui| {
        let selection = layout.nearest(open.look.showing.selection);
        let quantities =
            layout.quantities().into_iter().map(|quantity| (quantity, quantity.title().to_owned()));
        if let Some(quantity) = choice(ui, "Show", selection.quantity.title(), quantities) {
            open.look.showing.selection = Selection { quantity, ..selection };
            open.look.showing.difference &= quantity.can_differ();
            if quantity.needs_stokes() && !layout.measures_stokes() {
                open.document.set(&["sensor", "stokes"], true);
            }
        }
        if layout.is_radio() && layout.sources.len() > 1 && selection.quantity.has_layers() {
            let title = |layer: Option<usize>| {
                layer.map_or("Strongest".into(), |layer| format!("Transmitter {}", layer + 1))
            };
            let layers = std::iter::once(None).chain((0..layout.sources.len()).map(Some));
            if let Some(layer) =
                choice(ui, "From", &title(selection.layer), layers.map(|layer| (layer, title(layer))))
            {
                open.look.showing.selection = Selection { layer, ..selection };
            }
        }
        let title = |floor: usize| format!("Floor {floor}");
        if layout.floors() > 1
            && let Some(floor) = choice(
                ui,
                "On",
                &title(layout.floor),
                (0..layout.floors()).map(|floor| (floor, title(floor))),
            )
        {
            open.look.showing.selection.floor = floor;
        }
        if let Some(frame) = &open.frame {
            colours(ui, &mut open.look, frame);
        }
        exposure(ui, open);
        if !open.viewport.flat {
            let [low, high] = open.loaded.stage.bounds.map(|corner| corner.z);
            let (cuts, height) = &mut open.viewport.cut;
            let check = ui
                .checkbox(cuts, "Cut above")
                .on_hover_text("Hides roofs, to look inside. Tracing still sees them.");
            let control = field(height, low..=high, (high - low) / 300.0)
                .max_decimals(crate::viewer::lens::decimals((high - low) / 300.0))
                .suffix(" m");
            *cuts |= ui.add(control).labelled_by(check.id).changed();
            ui.end_row();
        }
    });
}

/// It is part of the scene, so that exported and offline pictures look the same.
fn exposure(ui: &mut Ui, open: &mut Open) {
    const KEY: [&str; 2] = ["sensor", "exposure"];
    let shown = open.result().map(|(_, grading)| grading);
    let Some(grading) = shown.filter(|grading| grading.scale == Scale::Colour && !grading.compares) else {
        return;
    };
    let (mut stops, mut automatic) = (f64::from(grading.gain).log2(), open.document.get(&KEY).is_none());
    let changed = row(ui, "Exposure", field(&mut stops, -90.0..=90.0, 0.02).fixed_decimals(1).suffix(" EV"));
    ui.label("");
    if ui.checkbox(&mut automatic, "Automatic").changed() || changed {
        if changed || !automatic {
            open.document.set(&KEY, super::significant(stops.exp2()));
        } else {
            open.document.remove(&KEY);
        }
    }
    ui.end_row();
}

fn colours(ui: &mut Ui, look: &mut Look, frame: &Frame) {
    let grading = look.adjust(frame);
    if !grading.has_bar() {
        return;
    }
    let [mut low, mut high] = grading.range.map(f64::from);
    let (speed, least_span) = ((high - low) / 200.0, (high - low) / 1000.0);
    let unit = grading.unit(frame.selection.quantity);
    let end = |value, range| {
        field(value, range, speed).custom_formatter(|value, _| grading.words(value as f32, ""))
    };
    let largest = f64::from(f32::MAX) / 4.0;
    let (lows, highs) = (-largest..=high - least_span, low + least_span..=largest);
    let changed = row(ui, "Colour top", end(&mut high, highs).suffix(format!(" {unit}")))
        | row(ui, "Colour bottom", end(&mut low, lows).suffix(format!(" {unit}")));
    let mut automatic = look.range(frame).is_none();
    ui.label("");
    if ui.checkbox(&mut automatic, "Fit to the result").changed() || changed {
        look.ranges.retain(|(own, _)| *own != subject(frame));
        let range = [low, high].map(|end| end as f32);
        if changed || !automatic {
            look.ranges.push((subject(frame), if range[0] < range[1] { range } else { grading.range }));
        }
    }
    ui.end_row();
}
