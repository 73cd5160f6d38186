//! The colour bar, and the ruler of the flat view.

use eframe::egui::{Align2, Mesh, Painter, Rect, Stroke, pos2, vec2};

use super::{INK, MARGIN, PLATE, caption, font, length_unit};
use crate::live::{Quantity, ticks};
use crate::viewer::grading::{Grading, PALETTE_SIZE};
use crate::viewer::lens::Lens;

const BAR: eframe::egui::Vec2 = vec2(280.0, 12.0);
const LEAST_TICK_SPACING: f32 = 38.0;
const LONGEST_RULER: f64 = 160.0;

pub(super) fn colour_bar(painter: &Painter, view: Rect, quantity: Quantity, grading: Grading) {
    if !grading.has_bar() {
        return;
    }
    let plate =
        Align2::RIGHT_TOP.anchor_size(view.right_top() + vec2(-MARGIN, MARGIN), BAR + vec2(44.0, 50.0));
    let bar = Rect::from_center_size(plate.center(), BAR);
    painter.rect_filled(plate, 4.0, PLATE);

    // Very large and small values share a power of ten, which keeps the labels short.
    let [low, high] = grading.range.map(f64::from);
    let power = low.abs().max(high.abs()).log10().floor() as i32;
    let power = if (-1..4).contains(&power) { 0 } else { power };
    let factor = if power == 0 { String::new() } else { format!("1e{power} ") };
    let [low, high] = [low, high].map(|end| end / 10f64.powi(power));
    let name = if grading.compares { "Wave minus ray" } else { quantity.title() };
    let title = format!("{name}, {factor}{}", grading.unit(quantity));
    painter.text(
        bar.center_top() - vec2(0.0, 5.0),
        Align2::CENTER_BOTTOM,
        title.trim_end_matches([',', ' ']),
        font(),
        INK,
    );

    let mut mesh = Mesh::default();
    for (index, colour) in grading.palette().into_iter().enumerate() {
        let [left, right] =
            [index, index + 1].map(|edge| bar.left() + BAR.x * edge as f32 / PALETTE_SIZE as f32);
        mesh.add_colored_rect(Rect::from_x_y_ranges(left..=right, bar.y_range()), colour);
    }
    painter.add(mesh);
    for (value, label) in ticks(low, high, (high - low) * f64::from(LEAST_TICK_SPACING / BAR.x)) {
        let x = bar.left() + BAR.x * ((value - low) / (high - low)) as f32;
        painter.vline(x, bar.bottom()..=bar.bottom() + 4.0, Stroke::new(1.0, INK));
        painter.text(pos2(x, bar.bottom() + 5.0), Align2::CENTER_TOP, label, font(), INK);
    }
}

pub(super) fn ruler(painter: &Painter, lens: &Lens) {
    let most = LONGEST_RULER * lens.metres_per_point();
    let decade = 10f64.powf(most.log10().floor());
    let length = decade * [5.0, 2.0].into_iter().find(|step| step * decade <= most).unwrap_or(1.0);
    let (metres, unit) = length_unit(length * 1.001);
    let right = lens.rect.right_bottom() - vec2(MARGIN, MARGIN);
    let left = right - vec2((length / lens.metres_per_point()) as f32, 0.0);
    painter.line_segment([left, right], Stroke::new(6.0, PLATE));
    painter.line_segment([left, right], Stroke::new(3.0, INK));
    caption(
        painter,
        right - vec2(0.0, 6.0),
        Align2::RIGHT_BOTTOM,
        &format!("{} {unit}", (length / metres) as f32),
    );
}
