//! The picture in the middle of the window.

use eframe::egui::{self, Color32, Pos2, Rect, Sense, Ui, pos2};
use glam::DVec3;

use super::app::Open;
use super::grading::Grading;
use super::lens::Lens;
use super::link::Link;
use super::pointer::Drag;
use super::renderer::{Picture, Renderer};
use super::stage::Spot;
use super::worker::{Frame, Loaded, Request};
use crate::Beam;

/// What a click or a drag with the first button does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Tool {
    /// Moves a source, or else the view.
    Move,
    Add,
    /// Moves the scene's own camera.
    Camera,
    Profile,
    Beam,
    /// Places a receiver, to show its paths.
    Link,
}

pub(super) struct Viewport {
    pub tool: Tool,
    /// Whether the sheet is seen face on, without the model.
    pub flat: bool,
    /// The 3D view and the flat one, each made when first needed.
    pub lenses: [Option<Lens>; 2],
    /// Whether the model is cut away, and above which height.
    pub cut: (bool, f64),
    /// The source that is edited and that launches beams.
    pub selected: usize,
    pub drag: Option<Drag>,
    /// The ends of the profile.
    pub line: Option<[DVec3; 2]>,
    /// Whether the profile has its panel, which waits for the first drag to end.
    pub plots: bool,
    /// The point of the profile that the pointer is on in the plot.
    pub marked: Option<DVec3>,
    pub beam: Option<Beam>,
    pub launch: Option<Request>,
    pub launches: u32,
    pub link: Option<Link>,
}

impl Viewport {
    pub fn new(loaded: &Loaded) -> Self {
        let Loaded { layout, stage } = loaded;
        // The result is what people came for, so a roof over it or over its source comes off.
        let indoors = layout.sources.iter().filter_map(|source| stage.opening_over(*source));
        let indoors = indoors.reduce(f64::max).map(|height| match stage.opening_over(layout.plane.center) {
            Some(over_sheet) if layout.camera.is_none() && layout.is_level() => over_sheet,
            _ => height,
        });
        Self {
            tool: if layout.camera.is_some() { Tool::Camera } else { Tool::Move },
            flat: !layout.is_radio() || !layout.is_level(),
            lenses: [None; 2],
            cut: (indoors.is_some(), indoors.unwrap_or(stage.bounds[0].midpoint(stage.bounds[1]).z)),
            selected: 0,
            drag: None,
            line: None,
            plots: false,
            marked: None,
            beam: None,
            launch: None,
            launches: 0,
            link: None,
        }
    }

    /// The scene has changed, so a placed receiver must ask for them again.
    pub fn forget_paths(&mut self) {
        self.link = self.link.take().map(|link| Link::at(link.receiver));
    }

    pub fn ceiling(&self) -> f64 {
        if self.cut.0 { self.cut.1 } else { f64::INFINITY }
    }
}

impl Open {
    /// Whether the view is the camera's image, in which places in the scene have no meaning.
    pub fn shows_image(&self) -> bool {
        self.viewport.flat && self.loaded.layout.camera.is_some()
    }

    /// The result, with its colours as the user has set them.
    pub fn result(&self) -> Option<(&Frame, Grading)> {
        let frame = self.frame.as_ref()?;
        let grading = self.look.adjust(frame);
        let gain = self.document.number(&["sensor", "exposure"], "").map_or(grading.gain, |gain| gain as f32);
        Some((frame, Grading { gain, ..grading }))
    }

    pub fn lens(&self, rect: Rect) -> Lens {
        let Loaded { layout, stage } = &self.loaded;
        let (plane, [low, high]) = (&layout.plane, stage.bounds);
        let mut lens = self.viewport.lenses[usize::from(self.viewport.flat)].unwrap_or_else(|| {
            if self.viewport.flat {
                return Lens::facing(rect, plane);
            }
            // A map is the subject, however much ground lies round it. Else the whole set-up is.
            if layout.is_radio() && layout.is_level() {
                return Lens::orbiting(rect, plane.center, plane.size.length() / 2.0);
            }
            let points = layout.sources.iter().copied().chain([plane.center]);
            let [low, high] = points.fold([low, high], |[low, high], at| [low.min(at), high.max(at)]);
            Lens::orbiting(rect, low.midpoint(high), 0.72 * low.distance(high))
        });
        lens.rect = rect;
        // The image's sheet travels with the camera, and the view with it.
        lens.follow(plane);
        lens
    }

    /// What lies under a pixel.
    pub fn spot(&self, lens: &Lens, pixel: Pos2) -> Option<Spot> {
        if lens.is_perspective() {
            return self.loaded.stage.spot(lens.ray(pixel), self.viewport.ceiling());
        }
        let beside = lens.beside_target(pixel);
        let point = self.loaded.stage.onto_sheet(&self.loaded.layout.plane, beside);
        Some(Spot { point: point.unwrap_or(beside), on_sheet: point.is_some() })
    }

    pub fn view(&mut self, ui: &mut Ui, renderer: &mut Renderer) {
        let (_, rect) = ui.allocate_space(ui.available_size());
        let response = ui.interact(rect, egui::Id::unique("view"), Sense::click_and_drag());
        response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Image, true, "Scene view"));
        if rect.size().min_elem() < 1.0 {
            return;
        }
        let before = self.lens(rect);
        let mut lens = before;
        self.steer(ui, &response, &mut lens);
        // Until the user moves it, the view keeps fitting the window.
        if lens != before {
            self.viewport.lenses[usize::from(self.viewport.flat)] = Some(lens);
        }
        let texture = renderer.draw(&Picture {
            stage: &self.loaded.stage,
            plane: &self.loaded.layout.plane,
            lens: &lens,
            ceiling: self.viewport.ceiling(),
            result: self.result(),
            size: [rect.width(), rect.height()].map(|side| (side * ui.pixels_per_point()).round() as u32),
        });
        let painter = ui.painter_at(rect);
        painter.image(texture, rect, Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0)), Color32::WHITE);
        self.annotate(ui, &painter, &lens, response.hover_pos());
    }
}
