//! The panels round the picture.

mod display;
mod menu;
mod scene;
mod status;

use std::ops::RangeInclusive;

use eframe::egui::{self, DragValue, Ui};

use super::app::Open;
pub(super) use display::Look;
pub(super) use menu::menu;
pub(super) use status::{faults, status};

pub(super) fn side(ui: &mut Ui, open: &mut Open) {
    ui.add_space(4.0);
    let layout = open.loaded.layout.clone();
    let mut section = |title: &str, unfolded, contents: fn(&mut Ui, &mut Open)| {
        let header = egui::CollapsingHeader::new(egui::RichText::new(title).strong()).default_open(unfolded);
        header.show(ui, |ui| contents(ui, open));
        ui.add_space(4.0);
    };
    section("Display", true, display::show);
    if layout.is_radio() {
        section("Transmitters", true, scene::transmitters);
        section("Materials", false, scene::materials);
    } else if layout.camera.is_some() {
        section("Camera", true, scene::camera);
    }
    section("Tracing", true, scene::tracing);
    section("Statistics", true, status::statistics);
    if !layout.warnings.is_empty() {
        section("Warnings", true, status::warnings);
    }
}

/// Rows of a name and its control.
fn grid(ui: &mut Ui, name: &str, rows: impl FnOnce(&mut Ui)) {
    egui::Grid::new(name).num_columns(2).min_col_width(88.0).show(ui, rows);
}

/// A value to drag or type. One outside `range` is left alone until the user changes it.
fn field(value: &mut f64, range: RangeInclusive<f64>, speed: f64) -> DragValue<'_> {
    let field = DragValue::new(value).range(range).speed(speed);
    field.clamp_existing_to_range(false).update_while_editing(false)
}

/// A row of a grid. Returns whether its control was changed.
fn row(ui: &mut Ui, name: &str, control: impl egui::Widget) -> bool {
    let label = ui.label(name);
    let changed = ui.add(control).labelled_by(label.id).changed();
    ui.end_row();
    changed
}

/// A row that offers a list of choices. Returns the one that was clicked.
fn choice<T>(
    ui: &mut Ui,
    name: &str,
    current: &str,
    choices: impl IntoIterator<Item = (T, String)>,
) -> Option<T> {
    let label = ui.add(egui::Label::new(name).truncate());
    let list =
        egui::ComboBox::from_id_salt(label.id).selected_text(current).width(150.0).height(420.0).truncate();
    let chosen = list.show_ui(ui, |ui| {
        let offer = |(value, title): (T, String)| {
            ui.selectable_label(title == current, title).clicked().then_some(value)
        };
        choices.into_iter().filter_map(offer).fold(None, |_, value| Some(value))
    });
    chosen.response.labelled_by(label.id);
    ui.end_row();
    chosen.inner.flatten()
}

/// A large number in three digits, such as `4.25 M`.
fn short(number: f64) -> String {
    let prefixes = [(1e12, " T"), (1e9, " G"), (1e6, " M"), (1e3, " k")];
    match prefixes.into_iter().find(|prefix| number >= 0.9995 * prefix.0) {
        Some((size, prefix)) => format!("{}{prefix}", significant(number / size)),
        None => significant(number).to_string(),
    }
}

fn significant(number: f64) -> f64 {
    format!("{number:.2e}").parse().unwrap_or(number)
}
