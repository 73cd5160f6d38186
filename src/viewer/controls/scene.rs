//! Controls that edit the scene, each of which restarts tracing.

use eframe::egui::{self, Ui};
use glam::DVec3;

use super::{choice, field, grid, row, short, significant};
use crate::viewer::app::Open;
use crate::{Settings, editor};

/// The most that a TOML integer holds, rounded down.
const MOST_SAMPLES: f64 = 1e18;

/// A drag across this many points moves a thing across the whole scene.
const DRAG_ACROSS: f64 = 1500.0;

fn speed(open: &Open) -> f64 {
    let [low, high] = open.loaded.stage.bounds;
    low.distance(high).min(open.loaded.layout.plane.size.length() * 10.0) / DRAG_ACROSS
}

/// Returns whether it was changed.
fn point(ui: &mut Ui, names: [&str; 3], point: &mut DVec3, speed: f64) -> bool {
    let mut changed = false;
    for (axis, name) in names.into_iter().enumerate() {
        changed |= row(ui, name, field(&mut point[axis], -1e12..=1e12, speed).suffix(" m"));
    }
    changed
}

pub(super) fn transmitters(ui: &mut Ui, open: &mut Open) {
    let (layout, count) = (open.loaded.layout.clone(), open.source_count());
    let index = open.viewport.selected.min(count.saturating_sub(1));
    open.viewport.selected = index;
    grid(ui, "transmitters", |ui| {
        let mut gigahertz = open.document.number(&["frequency"], "GHz").unwrap_or(layout.frequency() / 1e9);
        let pace = gigahertz / 200.0;
        if row(ui, "Frequency", field(&mut gigahertz, 1e-4..=1e6, pace).suffix(" GHz")) {
            open.document.set(&["frequency"], format!("{gigahertz}GHz"));
        }
        if count == 0 {
            return;
        }
        let title = |index: usize| format!("Transmitter {} of {count}", index + 1);
        if let Some(chosen) =
            choice(ui, "Selected", &title(index), (0..count).map(|index| (index, title(index))))
        {
            open.viewport.selected = chosen;
        }
        if let Some(mut position) = open.source_position(index)
            && point(ui, ["x", "y", "Height, z"], &mut position, speed(open))
        {
            open.move_source(index, position);
        }
        if let Some(degrees) = open.source_position(index).and_then(|position| layout.degrees(position)) {
            ui.label("Place");
            ui.small(degrees);
            ui.end_row();
        }
        let key = ["transmitter", &index.to_string(), "power"];
        let mut power = open.document.number(&key, "dBm").unwrap_or(layout.power_dbm(index));
        if row(ui, "Power", field(&mut power, -100.0..=120.0, 0.1).suffix(" dBm")) {
            open.document.set(&key, format!("{power}dBm"));
        }
        ui.label("");
        if ui.add_enabled(open.can_remove_source(), egui::Button::new("Remove transmitter")).clicked() {
            open.remove_source(index);
        }
        ui.end_row();
    });
}

pub(super) fn materials(ui: &mut Ui, open: &mut Open) {
    const OWN: &str = "as in the model";
    let (layout, document) = (&open.loaded.layout, &mut open.document);
    let models = document.count("geometry");
    let mut offer = |ui: &mut Ui, name: &str, key: &[&str]| {
        // A table defines a material by its constants, which only the file can edit.
        let current = document.get(key).map_or(OWN, |item| item.as_str().unwrap_or("custom")).to_owned();
        let names = std::iter::once(OWN).chain(editor::builtin_materials());
        match choice(ui, name, &current, names.map(|name| (name, name.to_owned()))) {
            Some(OWN) => document.remove(key),
            Some(name) => document.set(key, name),
            None => {}
        }
        document.get(key).is_some()
    };
    grid(ui, "materials", |ui| {
        let mut overridden = 0;
        for index in 0..models {
            let name = if models == 1 { "Whole model".into() } else { format!("Model {}", index + 1) };
            overridden += usize::from(offer(ui, &name, &["geometry", &index.to_string(), "material"]));
        }
        if models == 0 || overridden < models {
            for name in &layout.materials {
                offer(ui, name, &["materials", name]);
            }
        }
    });
}

pub(super) fn camera(ui: &mut Ui, open: &mut Open) {
    let (Some(mut pose), speed) = (open.pose(), speed(open)) else { return };
    grid(ui, "camera", |ui| {
        if point(ui, ["Position x", "Position y", "Position z"], &mut pose.position, speed)
            | point(ui, ["Target x", "Target y", "Target z"], &mut pose.target, speed)
        {
            open.move_camera(|old| *old = pose);
        }
        let key = ["sensor", "field_of_view"];
        let mut degrees = open.document.number(&key, "deg").unwrap_or(pose.field_of_view.to_degrees());
        if row(ui, "Field of view", field(&mut degrees, 0.01..=175.0, 0.2).suffix("°")) {
            crate::viewer::opening::spell_out_sensor(&mut open.document, &open.loaded.layout);
            open.document.set(&key, format!("{degrees}deg"));
        }
    });
}

pub(super) fn tracing(ui: &mut Ui, open: &mut Open) {
    let (layout, document) = (&open.loaded.layout, &mut open.document);
    grid(ui, "tracing", |ui| {
        let pixels = layout.resolution.map(f64::from).into_iter().product();
        let ([key, other], name, parts) = match layout.camera {
            Some(_) => (["spp", "samples"], "Samples per pixel", pixels),
            None => (["samples", "spp"], "Samples", 1.0),
        };
        let mut samples = document.number(&["render", key], "").unwrap_or(layout.samples() as f64 / parts);
        let pace = samples.min(1e12) / 100.0;
        let control = field(&mut samples, 1.0..=MOST_SAMPLES, pace).custom_parser(parse_count);
        let words =
            |count: f64, _| if count * parts > MOST_SAMPLES { "no limit".into() } else { short(count) };
        if row(ui, name, control.custom_formatter(words)) {
            document.remove(&["render", other]);
            document.set(&["render", key], significant(samples) as i64);
        }
        let mut depth = document.number(&["render", "max_depth"], "").unwrap_or(layout.max_depth().into());
        if row(ui, "Max depth", field(&mut depth, 0.0..=Settings::MAX_DEPTH.into(), 0.05).max_decimals(0)) {
            document.set(&["render", "max_depth"], depth.round() as i64);
        }
        if layout.is_radio() {
            let key = ["render", "transmission"];
            let mut passes = document.get(&key).and_then(|item| item.as_bool()).unwrap_or(true);
            if row(ui, "Through walls", egui::Checkbox::without_text(&mut passes)) {
                document.set(&key, passes);
            }
        }
    });
}

/// Reads what `short` writes, and plain numbers.
fn parse_count(text: &str) -> Option<f64> {
    let text = text.replace([' ', '_', ','], "").to_uppercase();
    let scaled = |(prefix, size): (char, f64)| Some(text.strip_suffix(prefix)?.parse::<f64>().ok()? * size);
    [('K', 1e3), ('M', 1e6), ('G', 1e9), ('T', 1e12)].into_iter().find_map(scaled).or(text.parse().ok())
}
