//! The result along a drawn line.

use eframe::egui::{self, Color32, Ui};
use egui_plot::{Legend, Line, Plot};
use glam::{DVec2, DVec3};

use super::app::Open;
use super::overlay::length_unit;

/// Twice a cell, so that no cell on the line is missed.
const POINTS_PER_CELL: f64 = 2.0;

const ALONE: Color32 = Color32::from_rgb(255, 200, 80);
/// The two ends of the difference's colour bar.
const WAVE_AND_RAY: [(&str, Color32); 2] =
    [("wave", Color32::from_rgb(240, 120, 95)), ("ray", Color32::from_rgb(100, 170, 230))];

/// Shares of the way along the line, and the level at each if it has one.
type Curve = Vec<(f64, Option<f32>)>;

impl Open {
    /// A curve for each field.
    pub fn profile(&self) -> Option<Vec<Curve>> {
        let (frame, grading) = self.result()?;
        let [start, end] = self.viewport.line?.map(|end| self.loaded.layout.plane.place(end));
        let cells = ((end - start) * DVec2::from(frame.layout.resolution.map(f64::from))).length();
        let count = (POINTS_PER_CELL * cells).ceil().max(1.0) as u32;
        let mut points: Vec<_> = (0..=count)
            .map(|index| f64::from(index) / f64::from(count))
            .map(|share| (share, frame.layout.cell(start.lerp(end, share))))
            .collect();
        points.dedup_by_key(|point| point.1);
        let curve = |field| points.iter().map(|&(share, cell)| (share, grading.level(field, cell))).collect();
        Some(frame.reading.fields.iter().map(curve).collect())
    }

    /// The line's length, and its unit.
    fn profile_length(&self, [start, end]: [DVec3; 2]) -> (f64, &'static str) {
        let layout = &self.loaded.layout;
        if layout.camera.is_some() {
            return (start.distance(end) * f64::from(layout.resolution[0]) / layout.plane.size.x, "pixels");
        }
        let (metres, unit) = length_unit(start.distance(end));
        (start.distance(end) / metres, unit)
    }
}

pub(super) fn show(ui: &mut Ui, open: &mut Open) {
    let (Some(ends), Some(curves), Some((frame, _))) = (open.viewport.line, open.profile(), open.result())
    else {
        return ui.take_available_space();
    };
    let (quantity, (length, unit)) = (frame.selection.quantity, open.profile_length(ends));
    let header = ui.horizontal(|ui| {
        ui.strong(format!("{} from A to B", quantity.title()));
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
            ui.button("Close profile").clicked()
        })
    });
    let mut plot =
        Plot::new("profile").x_axis_label(format!("distance, {unit}")).y_axis_label(quantity.unit());
    if curves.len() > 1 {
        plot = plot.legend(Legend::default());
    }
    let plot = plot.include_x(0.0).include_x(length).allow_drag(false).allow_zoom(false).allow_scroll(false);
    let pointer = plot.allow_boxed_zoom(false).y_axis_min_width(36.0).show(ui, |plot| {
        for (curve, pair) in curves.iter().zip(WAVE_AND_RAY) {
            let (name, colour) = if curves.len() > 1 { pair } else { (quantity.title(), ALONE) };
            // Unreached cells leave a gap.
            for piece in curve.split(|point| point.1.is_none()).filter(|piece| !piece.is_empty()) {
                let point = |&(share, level): &(f64, Option<f32>)| Some([share * length, level?.into()]);
                plot.line(Line::new(name, piece.iter().filter_map(point).collect::<Vec<_>>()).color(colour));
            }
        }
        plot.pointer_coordinate().filter(|_| plot.response().hovered())
    });
    open.viewport.marked = pointer.inner.map(|at| ends[0].lerp(ends[1], (at.x / length).clamp(0.0, 1.0)));
    if header.inner.inner {
        open.viewport.line = None;
    }
}
