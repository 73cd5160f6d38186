//! How the run is going, and what has gone wrong.

use eframe::egui::{self, Color32, Rect, Ui, vec2};

use super::{grid, short};
use crate::viewer::app::{App, Open};
use crate::viewer::keys::respell;

pub(in crate::viewer) fn status(ui: &mut Ui, app: &mut App) {
    ui.add_space(3.0);
    ui.horizontal(|ui| {
        if let Some(open) = &mut app.open {
            progress(ui, open);
        }
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
            ui.add(egui::Label::new(&app.note).truncate());
        });
    });
}

fn progress(ui: &mut Ui, open: &mut Open) {
    let (paused, fraction) =
        (&mut open.look.showing.paused, open.frame.as_ref().map_or(0.0, |frame| frame.fraction));
    let title = match (fraction >= 1.0, *paused) {
        (_, true) => "Resume",
        (true, _) => "Finished",
        _ => "Pause",
    };
    let button = egui::Button::new(title).min_size(vec2(70.0, 0.0));
    *paused ^= ui.add_enabled(*paused || fraction < 1.0, button).clicked();
    ui.add(egui::ProgressBar::new(fraction as f32).desired_width(205.0).desired_height(8.0));
    let Some(frame) = &open.frame else { return };
    let status = &frame.reading.status;
    let figures = [
        Some(format!("{} samples", short(frame.samples as f64))),
        Some(format!("{} per second", short(status.rate.round()))),
        status.noise.as_ref().map(|noise| format!("noise {noise}")),
        Some(status.backend.clone()),
    ];
    for figure in figures.into_iter().flatten() {
        ui.separator();
        ui.label(figure);
    }
}

pub(super) fn statistics(ui: &mut Ui, open: &mut Open) {
    let Some(frame) = &open.frame else { return };
    grid(ui, "statistics", |ui| {
        for (name, value) in &frame.reading.status.figures {
            ui.label(*name);
            ui.label(value);
            ui.end_row();
        }
    });
}

pub(super) fn warnings(ui: &mut Ui, open: &mut Open) {
    for warning in &open.loaded.layout.warnings {
        ui.colored_label(ui.visuals().warn_fg_color, respell(warning));
    }
}

/// Shows errors over the top of the picture.
pub(in crate::viewer) fn faults(ui: &mut Ui, area: Rect, app: &mut App) {
    let edit = app.open.as_ref().and_then(|open| open.fault.clone());
    let Some(fault) = app.fault.clone().or(edit) else { return };
    let window = egui::Area::new(egui::Id::unique("fault")).fixed_pos(area.min + vec2(14.0, 14.0));
    let frame = egui::Frame::popup(ui.style()).fill(Color32::from_rgb(92, 22, 22)).inner_margin(10);
    window.order(egui::Order::Middle).show(ui.ctx(), |ui| {
        frame.show(ui, |ui| {
            ui.set_width((area.width() - 50.0).max(100.0));
            egui::ScrollArea::vertical().max_height(area.height() / 2.0).show(ui, |ui| {
                ui.colored_label(Color32::WHITE, respell(&fault));
            });
            ui.horizontal(|ui| {
                if app.fault.is_some() {
                    if ui.button("Dismiss").clicked() {
                        app.dismiss_fault();
                    }
                } else if let Some(open) = &mut app.open {
                    if open.document.can_undo() && ui.button("Undo the edit").clicked() {
                        open.document.undo();
                    }
                    ui.label("The picture is of the last scene that worked.");
                }
            });
        });
    });
}
