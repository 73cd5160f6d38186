//! A receiver that the user has placed, and its power-delay profile.

use eframe::egui::{self, Color32, Ui};
use egui_plot::{Legend, Plot, Points};
use glam::DVec3;

use super::app::Open;
use super::keys::respell;
use super::worker::link::{Ask, Found, Kind, RANGE_DB};

/// In the order of `Kind`.
const KINDS: [(Kind, &str, Color32); 5] = [
    (Kind::Direct, "direct", Color32::WHITE),
    (Kind::Reflected, "reflected", Color32::from_rgb(110, 200, 255)),
    (Kind::Transmitted, "through a wall", Color32::from_rgb(255, 110, 110)),
    (Kind::Diffracted, "diffracted", Color32::from_rgb(255, 165, 50)),
    (Kind::Scattered, "scattered", Color32::from_rgb(255, 130, 235)),
];

/// How near a path's mark, in points, the pointer picks it.
const GRIP: f32 = 12.0;

impl Kind {
    pub(super) fn colour(self) -> Color32 {
        KINDS[self as usize].2
    }
}

pub(super) struct Link {
    pub receiver: DVec3,
    /// What the worker was last asked. None once the scene has changed.
    pub asked: Option<Ask>,
    pub found: Option<Result<Found, String>>,
    /// The path that the pointer is on in the plot.
    pub marked: Option<usize>,
}

impl Link {
    pub fn at(receiver: DVec3) -> Self {
        Self { receiver, asked: None, found: None, marked: None }
    }

    pub fn found(&self) -> Option<&Found> {
        self.found.as_ref()?.as_ref().ok()
    }
}

pub(super) fn show(ui: &mut Ui, open: &mut Open) {
    let Some(link) = &mut open.viewport.link else { return };
    let header = ui.horizontal(|ui| {
        let DVec3 { x, y, z } = link.receiver;
        ui.strong(format!("Paths from transmitter {} to {x:.1}, {y:.1}, {z:.1}", open.viewport.selected + 1));
        if link.found.as_ref().is_none_or(|found| found.as_ref().is_ok_and(|found| !found.is_final)) {
            ui.weak("searching…");
        }
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
            ui.button("Close paths").clicked()
        })
    });
    match &link.found {
        Some(Ok(found)) => link.marked = plot(ui, found),
        Some(Err(fault)) => drop(ui.colored_label(ui.visuals().error_fg_color, respell(fault))),
        None => {}
    }
    ui.take_available_space();
    if header.inner.inner {
        open.viewport.link = None;
    }
}

/// Returns the path under the pointer.
fn plot(ui: &mut Ui, Found { routes, summary, warnings, .. }: &Found) -> Option<usize> {
    ui.label(summary);
    for warning in warnings {
        let text = egui::RichText::new(respell(warning)).color(ui.visuals().warn_fg_color);
        ui.add(egui::Label::new(text).truncate());
    }
    let (strongest, plot) = (routes.first()?, Plot::new("delays").legend(Legend::default()));
    let floor = strongest.decibels - RANGE_DB;
    let plot = plot.x_axis_label("delay, ns").y_axis_label("path gain, dB").y_axis_min_width(36.0);
    let plot =
        plot.include_y(floor).include_x(strongest.nanoseconds - 1.0).include_x(strongest.nanoseconds + 1.0);
    let plot = plot.allow_drag(false).allow_zoom(false).allow_scroll(false).allow_boxed_zoom(false);
    let shown = plot.show(ui, |plot| {
        for (kind, name, colour) in KINDS.into_iter().rev() {
            let own = routes.iter().filter(|route| route.kind == kind);
            let tips = Vec::from_iter(own.map(|route| [route.nanoseconds, route.decibels]));
            if !tips.is_empty() {
                plot.points(Points::new(name, tips).color(colour).radius(2.5).stems(floor as f32));
            }
        }
    });
    let pointer = shown.response.hover_pos()?;
    let marks = routes
        .iter()
        .map(|route| shown.transform.position_from_point(&[route.nanoseconds, route.decibels].into()));
    let near = marks.map(|mark| mark.distance(pointer)).enumerate().filter(|&(_, distance)| distance < GRIP);
    near.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(index, _)| index)
}
