//! The colour bar, and the ruler of the flat view.

use eframe::egui::{Align2, Mesh, Painter, Rect, Stroke, pos2, vec2};

use super::{INK, MARGIN, PLATE, caption, font, length_unit};
use crate::viewer::grading::{Grading, PALETTE_SIZE};
use crate::viewer::lens::Lens;
use crate::viewer::quantity::Quantity;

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
    for value in ticks(low, high) {
        let label = (value as f32).to_string().replace('-', "−");
        let x = bar.left() + BAR.x * ((value - low) / (high - low)) as f32;
        painter.vline(x, bar.bottom()..=bar.bottom() + 4.0, Stroke::new(1.0, INK));
        painter.text(pos2(x, bar.bottom() + 5.0), Align2::CENTER_TOP, label, font(), INK);
    }
}

/// To 1, 2 or 5 times a power of ten.
fn round_down(most: f64) -> f64 {
    let decade = 10f64.powf(most.log10().floor());
    decade * [5.0, 2.0].into_iter().find(|step| step * decade <= most).unwrap_or(1.0)
}

/// The round values on a bar from `low` to `high`.
fn ticks(low: f64, high: f64) -> impl Iterator<Item = f64> {
    // Keeps a tick at an end that is round in f32 only.
    const SLACK: f64 = 1e-5;
    let per_unit = round_down(f64::from(BAR.x / LEAST_TICK_SPACING) / (high - low));
    let [first, last] = [(low * per_unit - SLACK).ceil(), (high * per_unit + SLACK).floor()];
    let counts = per_unit.is_normal().then_some(first as i64..=last as i64);
    counts.into_iter().flatten().map(move |count| count as f64 / per_unit)
}

pub(super) fn ruler(painter: &Painter, lens: &Lens) {
    let length = round_down(LONGEST_RULER * lens.metres_per_point());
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

#[test]
fn ticks_are_round_and_leave_room_for_their_labels() {
    assert_eq!(Vec::from_iter(ticks(-130.0, -40.0)), [-120.0, -100.0, -80.0, -60.0, -40.0]);
    assert_eq!(Vec::from_iter(ticks(0.0, 0.7_f32.into()).map(|tick| tick as f32)).last(), Some(&0.7));
    assert_eq!(ticks(1.0, 1.0).count(), 0);
}
