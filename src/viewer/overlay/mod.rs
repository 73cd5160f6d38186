//! What is drawn over the picture: sources, the profile's line, the reading and the keys.

mod beam;
mod legend;
mod link;

use eframe::egui::{self, Align2, Color32, FontId, Painter, Pos2, Rect, Stroke, Ui, vec2};
use glam::DVec3;

use super::app::Open;
use super::lens::{self, Lens, Ray};
use super::stage::Spot;
use super::viewport::Tool;

const INK: Color32 = Color32::from_gray(235);
const PLATE: Color32 = Color32::from_rgba_premultiplied(14, 15, 18, 215);
const SOURCE: Color32 = Color32::from_rgb(235, 55, 45);
const SELECTED: Color32 = Color32::from_rgb(255, 215, 60);
/// From the picture's rim to the keys, in points.
const MARGIN: f32 = 14.0;

const RECEIVER_RADIUS: f32 = 6.0;

fn font() -> FontId {
    FontId::proportional(13.0)
}

/// A unit that suits a length, and the metres in it.
pub(super) fn length_unit(metres: f64) -> (f64, &'static str) {
    [(1.0, "m"), (1e-3, "mm")].into_iter().find(|unit| metres >= unit.0).unwrap_or((1e-6, "µm"))
}

/// Text on a dark plate, which reads on any map.
fn caption(painter: &Painter, anchor: Pos2, align: Align2, text: &str) -> Rect {
    let galley = painter.layout_no_wrap(text.to_owned(), font(), INK);
    let plate = align.anchor_size(anchor, galley.size() + vec2(12.0, 6.0));
    painter.rect_filled(plate, 4.0, PLATE);
    painter.galley(plate.min + vec2(6.0, 3.0), galley, INK);
    plate
}

/// A line with a dark rim, which shows on any map.
fn line(painter: &Painter, lens: &Lens, ends: [DVec3; 2], width: f32, colour: Color32) {
    if let Some(ends) = lens.project_line(ends) {
        painter.line_segment(ends, Stroke::new(width + 1.5, Color32::from_black_alpha(150)));
        painter.line_segment(ends, Stroke::new(width, colour));
    }
}

impl Open {
    pub fn annotate(&self, ui: &mut Ui, painter: &Painter, lens: &Lens, pointer: Option<Pos2>) {
        if !self.shows_image() {
            if let Some(beam) = &self.viewport.beam {
                beam::draw(painter, lens, beam);
            }
            self.draw_receivers(painter, lens);
            if let Some(link) = &self.viewport.link {
                link::draw(painter, lens, link);
            }
            self.draw_camera(painter, lens);
            (0..self.source_count() + self.site_count())
                .for_each(|index| self.draw_source(painter, lens, index));
            if !lens.is_perspective() {
                legend::ruler(painter, lens);
            }
        }
        if self.shows_image() || self.loaded.layout.camera.is_none() {
            self.draw_profile(painter, lens);
        }
        if let Some((frame, grading)) = self.result() {
            legend::colour_bar(painter, lens.rect, frame.selection.quantity, grading);
        }
        let corner = lens.rect.left_bottom() + vec2(MARGIN, -MARGIN);
        caption(painter, corner, Align2::LEFT_BOTTOM, self.hint());
        let reading =
            pointer.filter(|_| self.viewport.drag.is_none()).and_then(|pixel| self.reading(lens, pixel));
        if let Some((pixel, reading)) = pointer.zip(reading) {
            let flipped = pixel.x > lens.rect.right() - 260.0;
            let (align, side) = if flipped { (Align2::RIGHT_TOP, -1.0) } else { (Align2::LEFT_TOP, 1.0) };
            let plate = caption(painter, pixel + vec2(side * 14.0, 16.0), align, &reading);
            let label = ui.interact(plate, ui.scope_id().with("reading"), egui::Sense::empty());
            label.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Label, true, &reading));
        }
    }

    fn hint(&self) -> &'static str {
        match self.viewport.tool {
            Tool::Add => "Click where the transmitter should stand",
            Tool::Link => "Click where the receiver should stand",
            Tool::Profile => "Drag a line across the result",
            Tool::Beam if !self.loaded.layout.is_radio() => {
                "Click where light lands; click again for another path"
            }
            Tool::Beam => "Click where the selected source should aim; click again for another path",
            Tool::Camera if self.shows_image() => {
                "Drag to orbit the camera, right-drag to slide it, scroll to go closer"
            }
            _ if self.shows_image() => "Drag to pan the image, scroll to zoom",
            _ if self.viewport.flat => "Drag a red mark to move it. Drag to pan, scroll to zoom",
            _ => "Drag a red mark to move it. Drag to orbit, right-drag to pan, scroll to zoom",
        }
    }

    /// The value and the position under a pixel.
    fn reading(&self, lens: &Lens, pixel: Pos2) -> Option<String> {
        let layout = &self.loaded.layout;
        let receivers = self.frame.iter().filter_map(|frame| frame.layout.receivers()).flatten();
        let is_under =
            |point| lens.project(point).is_some_and(|mark| mark.distance(pixel) <= RECEIVER_RADIUS);
        let receiver = receivers.enumerate().filter(|&(_, point)| is_under(point)).last();
        let spot =
            receiver.map(|(_, point)| Spot { point, on_sheet: true }).or_else(|| self.spot(lens, pixel))?;
        let (place, digits) = (layout.plane.place(spot.point), lens::decimals(lens.metres_per_point()));
        let DVec3 { x, y, z } = spot.point;
        let mut position =
            format!("x {x:.digits$}   y {y:.digits$}   z {z:.digits$} m", digits = digits.max(1));
        position.extend(layout.degrees(spot.point).map(|degrees| format!("\n{degrees}")));
        let Some((frame, grading)) = self.result().filter(|_| spot.on_sheet) else {
            return Some(position).filter(|_| !self.shows_image());
        };
        let (cell, [columns, rows]) = (
            receiver.map_or(frame.layout.cell(place), |(cell, _)| cell),
            frame.layout.resolution.map(|side| side as usize),
        );
        if layout.camera.is_some() {
            position = format!("column {}, row {}", cell % columns, rows - 1 - cell / columns);
        }
        let (fields, quantity) = (&frame.reading.fields, frame.selection.quantity);
        let words =
            |level: Option<f32>, unit| level.map_or("not reached".into(), |level| grading.words(level, unit));
        let levels: Vec<_> =
            fields.iter().map(|field| words(grading.level(field, cell), quantity.unit())).collect();
        let value = match (&levels[..], grading.value(fields, cell)) {
            ([wave, ray], None) if wave == ray => wave.clone(),
            ([wave, ray], None) => format!("wave {wave}, ray {ray}"),
            ([wave, ray], value) => {
                format!("{}   (wave {wave}, ray {ray})", words(value, grading.unit(quantity)))
            }
            _ => levels.concat(),
        };
        Some(format!("{value}\n{position}"))
    }

    fn draw_source(&self, painter: &Painter, lens: &Lens, index: usize) {
        let Some(position) = self.source_position(index) else { return };
        let Some(mark) = lens.project(position) else { return };
        // A mast shows where it stands, and how high.
        let down = Ray { origin: position, direction: DVec3::NEG_Z };
        if let Some(foot) =
            self.loaded.stage.model_at(down, self.viewport.ceiling()).filter(|_| lens.is_perspective())
        {
            line(painter, lens, [foot, position], 1.5, INK);
        }
        let target = self.document.point(&[self.loaded.layout.source_list(), &index.to_string(), "look_at"]);
        if let Some(boresight) = target.and_then(|target| (target - position).try_normalize()) {
            line(
                painter,
                lens,
                [position, position + 40.0 * lens.metres_per_point() * boresight],
                2.0,
                SOURCE,
            );
        }
        let rim = if index == self.viewport.selected { SELECTED } else { INK };
        painter.circle_filled(mark, 11.5, Color32::from_black_alpha(150));
        painter.circle(mark, 8.5, SOURCE, Stroke::new(2.0, rim));
        painter.text(mark, Align2::CENTER_CENTER, index + 1, FontId::proportional(11.0), Color32::WHITE);
    }

    fn draw_receivers(&self, painter: &Painter, lens: &Lens) {
        let Some((frame, grading)) = self.result() else { return };
        let Some(receivers) = frame.layout.receivers() else { return };
        let palette = grading.palette();
        for (cell, position) in receivers.enumerate() {
            if let Some(pixel) = lens.project(position).filter(|&pixel| lens.rect.contains(pixel)) {
                let colour = grading
                    .swatch(&frame.reading.fields, cell)
                    .map_or(Color32::DARK_GRAY, |index| palette[index]);
                painter.circle(pixel, RECEIVER_RADIUS, colour, Stroke::new(1.0, Color32::BLACK));
            }
        }
    }

    fn draw_camera(&self, painter: &Painter, lens: &Lens) {
        let layout = &self.loaded.layout;
        let Some(pose) = layout.camera else { return };
        for corner in layout.plane.corners() {
            line(painter, lens, [pose.position, corner], 1.0, INK);
        }
    }

    fn draw_profile(&self, painter: &Painter, lens: &Lens) {
        const PIECES: u32 = 32;
        let Some([start, end]) = self.viewport.line else { return };
        let draped = |point| self.loaded.stage.onto_sheet(&self.loaded.layout.plane, point).unwrap_or(point);
        let along = |piece: u32| draped(start.lerp(end, f64::from(piece) / f64::from(PIECES)));
        (0..PIECES)
            .for_each(|piece| line(painter, lens, [along(piece), along(piece + 1)], 2.0, Color32::WHITE));
        for (name, point) in [("A", start), ("B", end)] {
            if let Some(pixel) = lens.project(draped(point)) {
                caption(painter, pixel, Align2::CENTER_CENTER, name);
            }
        }
        if let Some(pixel) = self.viewport.marked.and_then(|point| lens.project(draped(point))) {
            painter.circle(pixel, 5.0, SELECTED, Stroke::new(1.5, Color32::BLACK));
        }
    }
}
