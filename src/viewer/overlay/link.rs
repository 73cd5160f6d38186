//! A placed receiver, and its strongest paths.

use eframe::egui::{Align2, Color32, FontId, Painter, Stroke};

use super::{INK, SELECTED, line};
use crate::viewer::lens::Lens;
use crate::viewer::link::Link;
use crate::viewer::worker::link::Route;

/// More paths, or ones weaker than this below the strongest, would hide the scene.
const MOST_DRAWN: usize = 40;
const RANGE_DB: f64 = 30.0;

pub(super) fn draw(painter: &Painter, lens: &Lens, link: &Link) {
    let routes = link.found().map_or(&[][..], |found| &found.routes);
    let trace = |route: &Route, width, colour| {
        route.points.windows(2).for_each(|leg| line(painter, lens, [leg[0], leg[1]], width, colour))
    };
    for route in routes.iter().take(MOST_DRAWN).rev() {
        let strength = 1.0 - (routes[0].decibels - route.decibels) / RANGE_DB;
        if strength >= 0.0 {
            trace(route, 0.6 + 2.4 * strength as f32, route.kind.colour());
        }
    }
    if let Some(route) = link.marked.and_then(|index| routes.get(index)) {
        trace(route, 4.0, SELECTED);
    }
    if let Some(mark) = lens.project(link.receiver) {
        painter.circle(mark, 8.5, Color32::from_gray(20), Stroke::new(2.0, INK));
        painter.text(mark, Align2::CENTER_CENTER, "R", FontId::proportional(11.0), Color32::WHITE);
    }
}
