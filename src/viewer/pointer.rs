//! What the pointer does in the picture.

use eframe::egui::{CursorIcon, PointerButton, Pos2, Response, Ui, Vec2};
use glam::{DQuat, DVec3};

use super::app::Open;
use super::layout::Pose;
use super::lens::{self, Lens, RADIANS_PER_POINT};
use super::link::Link;
use super::stage::Spot;
use super::viewport::Tool;
use super::worker::Request;

/// How near a source's mark, in points, the pointer takes hold of it.
const GRIP: f32 = 13.0;
const ZOOM_PER_POINT: f64 = 0.0017;

/// A new transmitter stands this far above the roof that was clicked, in metres.
const MAST: f64 = 3.0;

/// A receiver stands this far above a ground or roof that the map does not cover.
const HANDSET: f64 = 1.5;
/// In metres: the height of a new transmitter on the open ground of a real place.
const TOWER: f64 = 30.0;

#[derive(Clone, Copy, Debug)]
pub(super) enum Drag {
    /// The selected source, and its mark's offset from the pointer.
    Source(Vec2),
    Line(DVec3),
    Orbit,
    Pan,
}

impl Open {
    pub fn source_count(&self) -> usize {
        self.document.count(self.loaded.layout.source_list())
    }

    /// The transmitters that come from a list of sites. They follow the others, and only their file can change them.
    pub fn site_count(&self) -> usize {
        let listed = self.document.get(&["sites"]).map(|_| self.loaded.layout.sources.len());
        listed.unwrap_or(0).saturating_sub(self.source_count())
    }

    /// Where the document puts a source, if it says so in metres. The picture follows a moment later.
    pub fn source_position(&self, index: usize) -> Option<DVec3> {
        let layout = &self.loaded.layout;
        let written = self.document.point(&[layout.source_list(), &index.to_string(), "position"]);
        written.or(layout.sources.get(index).copied().filter(|_| layout.is_radio()))
    }

    /// Moves a source without turning it. One that stands on the ground keeps its height, unless that is what changes.
    pub fn move_source(&mut self, index: usize, to: DVec3) {
        let Some(from) =
            self.source_position(index).filter(|&from| from != to && index < self.source_count())
        else {
            return;
        };
        let (list, index) = (self.loaded.layout.source_list(), index.to_string());
        let (position, height) = ([list, &index, "position"], [list, &index, "height"]);
        let text = self.document.string(&position).map(str::to_owned);
        let own = text
            .as_ref()
            .map(|text| text.split([',', ';']).nth(2).map_or(String::new(), |own| format!(",{own}")));
        match own.zip(self.loaded.layout.degrees(to)).filter(|_| to.z == from.z) {
            Some((own, degrees)) => self.document.set(&position, degrees + &own),
            None if to.z == from.z && self.document.get(&height).is_some() => {
                self.document.set(&position, super::document::list([to.x, to.y]));
            }
            None => {
                self.document.remove(&height);
                self.document.set_point(&position, to);
            }
        }
        if let Some(target) = self.document.point(&[list, &index, "look_at"]) {
            // The rounding only removes what the subtraction leaves in the last digits.
            let step = 1e-12 * (target.length() + to.length());
            self.document.set_point(&[list, &index, "look_at"], lens::round(target + to - from, step));
        }
    }

    /// A radio scene keeps its last transmitter.
    pub fn can_remove_source(&self) -> bool {
        self.loaded.layout.is_radio() && self.source_count() > 1
    }

    pub fn remove_source(&mut self, index: usize) {
        if self.can_remove_source() {
            self.document.remove(&[self.loaded.layout.source_list(), &index.to_string()]);
            self.viewport.selected = index.min(self.source_count() - 1);
        }
    }

    fn source_near(&self, lens: &Lens, pixel: Pos2) -> Option<(usize, Pos2)> {
        let mark = |index| Some((index, lens.project(self.source_position(index)?)?));
        let marks = (0..self.source_count()).filter_map(mark).filter(|(_, mark)| mark.distance(pixel) < GRIP);
        marks
            .min_by(|a, b| a.1.distance(pixel).total_cmp(&b.1.distance(pixel)))
            .filter(|_| !self.shows_image())
    }

    pub fn steer(&mut self, ui: &Ui, response: &Response, lens: &mut Lens) {
        let tool = self.viewport.tool;
        let moves_camera = tool == Tool::Camera && self.shows_image();
        if let Some(pixel) = response.hover_pos() {
            if self.source_near(lens, pixel).is_some() {
                ui.set_cursor_icon(CursorIcon::Grab);
            } else if matches!(tool, Tool::Add | Tool::Profile | Tool::Beam | Tool::Link) {
                ui.set_cursor_icon(CursorIcon::Crosshair);
            }
            let (scroll, pinch) = ui.input(|input| (input.smooth_scroll_delta.y, input.zoom_delta()));
            let factor = f64::from(pinch) * (ZOOM_PER_POINT * f64::from(scroll)).exp();
            if factor != 1.0 && moves_camera {
                self.move_camera(|pose| pose.position = pose.target + (pose.position - pose.target) / factor);
            } else if factor != 1.0 {
                let spot = self.spot(lens, pixel).filter(|_| lens.is_perspective());
                lens.zoom(factor, spot.map_or(lens.beside_target(pixel), |spot| spot.point));
            }
        }
        let (start, pixel, shift) = ui.input(|input| {
            (input.pointer.press_origin(), input.pointer.interact_pos(), input.modifiers.shift)
        });
        let Some(pixel) = pixel else { return };
        let mut delta = response.drag_delta();
        if response.drag_started() {
            let (start, primary) = (start.unwrap_or(pixel), response.dragged_by(PointerButton::Primary));
            self.viewport.drag =
                Some(if primary && !shift { self.take_hold(lens, start) } else { Drag::Pan });
            delta = pixel - start;
        }
        match self.viewport.drag.filter(|_| delta != Vec2::ZERO) {
            Some(Drag::Source(offset)) => self.drag_source(lens, pixel + offset),
            Some(Drag::Line(start)) => {
                let end = self.on_plane(lens, pixel).filter(|&end| end != start);
                self.viewport.line = end.map(|end| [start, end]).or(self.viewport.line);
            }
            Some(Drag::Orbit) if moves_camera => self.move_camera(|pose| orbit(pose, delta)),
            Some(Drag::Pan) if moves_camera => {
                let plane = self.loaded.layout.plane;
                let shift = lens.beside_target(pixel - delta) - lens.beside_target(pixel);
                let depth =
                    self.loaded.layout.camera.map_or(1.0, |pose| pose.position.distance(plane.center));
                self.move_camera(|pose| {
                    let shift = shift * pose.position.distance(pose.target) / depth;
                    (pose.position, pose.target) = (pose.position + shift, pose.target + shift);
                });
            }
            Some(Drag::Orbit) if lens.is_perspective() => lens.orbit(delta),
            Some(Drag::Orbit | Drag::Pan) => lens.pan(delta),
            None => {}
        }
        if !response.dragged() {
            self.viewport.drag = None;
        }
        if response.clicked() {
            self.click(lens, pixel);
        }
    }

    fn take_hold(&mut self, lens: &Lens, pixel: Pos2) -> Drag {
        if self.viewport.tool == Tool::Profile {
            return self.on_plane(lens, pixel).map_or(Drag::Orbit, Drag::Line);
        }
        let Some((index, mark)) = self.source_near(lens, pixel) else { return Drag::Orbit };
        self.viewport.selected = index;
        Drag::Source(mark - pixel)
    }

    /// The sheet's point under a pixel, seen through any building, and kept within its rim.
    fn on_plane(&self, lens: &Lens, pixel: Pos2) -> Option<DVec3> {
        let (plane, ray) = (&self.loaded.layout.plane, lens.ray(pixel));
        let point = match self.spot(lens, pixel) {
            Some(spot) if spot.on_sheet => spot.point,
            _ => ray.at(ray
                .distance_to(plane.center, plane.normal())
                .filter(|&depth| depth > 0.0 || !lens.is_perspective())?),
        };
        Some(plane.at(plane.place(point).clamp(glam::DVec2::ZERO, glam::DVec2::ONE)))
    }

    /// In 3D a source keeps its height. In the flat view it keeps its distance from the sheet.
    fn drag_source(&mut self, lens: &Lens, pixel: Pos2) {
        let Some(from) = self.source_position(self.viewport.selected) else { return };
        let (ray, normal) = (lens.ray(pixel), if lens.is_perspective() { DVec3::Z } else { lens.forward() });
        if let Some(depth) =
            ray.distance_to(from, normal).filter(|&depth| depth > 0.0 || !lens.is_perspective())
        {
            let kept = normal.abs().cmpgt(DVec3::splat(0.999_999));
            self.move_source(self.viewport.selected, DVec3::select(kept, from, lens.tidy(ray.at(depth))));
        }
    }

    fn click(&mut self, lens: &Lens, pixel: Pos2) {
        if let Some((index, _)) = self.source_near(lens, pixel) {
            self.viewport.selected = index;
            return;
        }
        let Some(spot) = self.spot(lens, pixel) else { return };
        match self.viewport.tool {
            Tool::Add => self.add_transmitter(lens, spot.point),
            Tool::Link => self.viewport.link = Some(Link::at(self.receiver_place(lens, pixel, spot))),
            Tool::Beam => {
                self.viewport.launches += 1;
                let (source, attempt) = (self.viewport.selected, self.viewport.launches);
                self.viewport.launch = Some(Request::Launch { source, target: spot.point, attempt });
            }
            _ => {}
        }
    }

    /// A listed receiver, the map's own point, or else a place clear of the surface that was clicked.
    fn receiver_place(&self, lens: &Lens, pixel: Pos2, spot: Spot) -> DVec3 {
        let apart = |point| lens.project(point).map_or(f32::INFINITY, |mark| mark.distance(pixel));
        let listed =
            self.loaded.layout.receivers().into_iter().flatten().filter(|&point| apart(point) < GRIP);
        if let Some(point) = listed.min_by(|&a, &b| apart(a).total_cmp(&apart(b))) {
            return point;
        }
        if spot.on_sheet || !lens.is_perspective() {
            return spot.point;
        }
        let backed = spot.point - 2.0 * lens.metres_per_point() * lens.forward().with_z(0.0);
        backed + HANDSET * DVec3::Z
    }

    /// It is as high as the selected one, unless that would put it inside a building.
    fn add_transmitter(&mut self, lens: &Lens, place: DVec3) {
        let Some(model) = self.source_position(self.viewport.selected) else { return };
        let (stage, ceiling) = (&self.loaded.stage, self.viewport.ceiling());
        // A click on a wall means the open side of it.
        let place = lens.tidy(place - 2.0 * lens.metres_per_point() * lens.forward().with_z(0.0));
        let down = lens::Ray { origin: place.with_z(stage.bounds[1].z + MAST), direction: DVec3::NEG_Z };
        let height = match stage.model_at(down, ceiling) {
            Some(roof) if roof.z >= model.z - 0.1 && !self.viewport.cut.0 => (roof.z + MAST).round(),
            _ => model.z,
        };
        let list = self.loaded.layout.source_list();
        self.viewport.selected = self.source_count();
        let index = self.document.append(list);
        match self
            .loaded
            .layout
            .degrees(place)
            .filter(|_| self.loaded.layout.is_draped() && height == model.z)
        {
            // On a hill or in a valley, another's z would mean nothing.
            Some(degrees) => self.document.set(&[list, &index, "position"], format!("{degrees},{TOWER}")),
            None => self.document.set_point(&[list, &index, "position"], place.with_z(height)),
        }
        self.viewport.tool = Tool::Move;
    }

    /// The camera as the document has it.
    pub fn pose(&self) -> Option<Pose> {
        let pose = self.loaded.layout.camera?;
        let [position, target] = ["position", "look_at"].map(|key| self.document.point(&["sensor", key]));
        Some(Pose {
            position: position.unwrap_or(pose.position),
            target: target.unwrap_or(pose.target),
            ..pose
        })
    }

    pub fn move_camera(&mut self, change: impl FnOnce(&mut Pose)) {
        let Some(mut pose) = self.pose() else { return };
        change(&mut pose);
        super::opening::spell_out_sensor(&mut self.document, &self.loaded.layout);
        let step = 1e-5 * pose.position.distance(pose.target);
        self.document.set_point(&["sensor", "position"], lens::round(pose.position, step));
        self.document.set_point(&["sensor", "look_at"], lens::round(pose.target, step));
    }
}

/// Turns the camera round its target, but never over the top, where its image would flip.
fn orbit(pose: &mut Pose, drag: Vec2) {
    const LEAST_ANGLE: f64 = 0.02;
    let (offset, up) = (pose.position - pose.target, pose.up.normalize());
    let from_top = offset.angle_between(up);
    let wanted = from_top - RADIANS_PER_POINT * f64::from(drag.y);
    let tilt = wanted.clamp(LEAST_ANGLE, std::f64::consts::PI - LEAST_ANGLE) - from_top;
    let turn = DQuat::from_axis_angle(up, -RADIANS_PER_POINT * f64::from(drag.x));
    pose.position = pose.target + turn * DQuat::from_axis_angle(up.cross(offset).normalize(), tilt) * offset;
}
