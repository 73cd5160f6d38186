//! The window's state, and one frame of it.

use std::sync::mpsc::TryRecvError;

use eframe::egui::{self, Ui};
use eframe::egui_wgpu::RenderState;

use super::controls::{self, Look};
use super::document::Document;
use super::files::{Files, Target};
use super::gpu::Gpu;
use super::pointer::Drag;
use super::renderer::Renderer;
use super::viewport::Viewport;
use super::worker::link::Ask;
use super::worker::{Draft, Frame, Loaded, Report, Request, Showing, Worker};
use super::{Launch, link, profile};

pub(super) struct App {
    pub worker: Worker,
    pub files: Files,
    pub renderer: Renderer,
    pub open: Option<Open>,
    /// Why the file that was asked for is not the one on show.
    pub fault: Option<String>,
    /// The last thing that was done, for the status bar.
    pub note: String,
    title: String,
    /// The link that the worker was last told of, and how many it has been.
    asked: (Option<Ask>, u32),
}

/// The scene on show.
pub(super) struct Open {
    pub document: Document,
    /// The last state of the document that loaded.
    pub loaded: Loaded,
    pub frame: Option<Frame>,
    pub look: Look,
    pub viewport: Viewport,
    /// Why the picture does not follow the document.
    pub fault: Option<String>,
    /// What the worker has been told.
    sent: (String, Option<Showing>),
}

impl Open {
    /// Saving may rewrite paths, which is no reason to trace the same scene again.
    pub fn accept_saved_text(&mut self) {
        self.sent.0 = self.document.text().to_owned();
    }
}

impl App {
    pub fn new(context: &egui::Context, state: RenderState, gpu: Gpu, launch: Launch) -> Self {
        context.set_theme(egui::Theme::Dark);
        context.global_style_mut(|style| {
            style.spacing.item_spacing.y = 5.0;
            style.visuals.widgets.noninteractive.fg_stroke.color = egui::Color32::from_gray(190);
            style.visuals.widgets.inactive.fg_stroke.color = egui::Color32::from_gray(215);
            style.interaction.selectable_labels = false;
        });
        let mut app = Self {
            worker: Worker::start(context.clone(), gpu, launch.backend),
            files: Files::new(context.clone()),
            renderer: Renderer::new(state),
            open: None,
            fault: None,
            note: String::new(),
            title: String::new(),
            asked: (None, 0),
        };
        app.begin_opening(Target { path: launch.scene, overrides: launch.overrides });
        app
    }

    pub fn show(&mut self, ui: &mut Ui) {
        let context = ui.ctx().clone();
        self.receive();
        self.follow_files(&context);
        egui::Panel::top("menu").show(ui, |ui| controls::menu(ui, self));
        egui::Panel::bottom("status").show(ui, |ui| controls::status(ui, self));
        // An edit made now would be lost when the other scene arrives.
        let editable = !self.files.is_opening();
        if let Some(open) = &mut self.open {
            egui::Panel::left("controls").default_size(300.0).size_range(280.0..=480.0).show(ui, |ui| {
                ui.add_enabled_ui(editable, |ui| {
                    egui::ScrollArea::vertical().show(ui, |ui| controls::side(ui, open))
                });
            });
            let viewport = &mut open.viewport;
            viewport.plots = viewport.line.is_some() && (viewport.plots || viewport.drag.is_none());
            if viewport.plots {
                let panel =
                    egui::Panel::bottom("profile").resizable(true).default_size(210.0).min_size(120.0);
                panel.show(ui, |ui| profile::show(ui, open));
            }
            if open.viewport.link.is_some() {
                let panel = egui::Panel::bottom("link").resizable(true).default_size(240.0).min_size(150.0);
                panel.show(ui, |ui| link::show(ui, open));
            }
        }
        egui::CentralPanel::no_frame().show(ui, |ui| {
            let area = ui.max_rect();
            match &mut self.open {
                Some(open) => drop(ui.add_enabled_ui(editable, |ui| open.view(ui, &mut self.renderer))),
                None => {
                    let words = "Open a scene from the File menu, or drop one here.";
                    let words = if editable { words } else { "Loading…" };
                    ui.centered_and_justified(|ui| ui.label(words));
                }
            }
            controls::faults(ui, area, self);
        });
        self.show_dialog(&context);
        self.tell_worker(&context);
        self.entitle(&context);
    }

    fn receive(&mut self) {
        loop {
            match (self.worker.report(), &mut self.open) {
                (Err(TryRecvError::Empty), _) => return,
                (Err(TryRecvError::Disconnected), _) => {
                    self.files.abandon_opening();
                    let words =
                        "Tracing has crashed. The scene can still be saved; please report this with it.";
                    return self.fault = Some(words.into());
                }
                (Ok(Report::Opened(Ok((document, loaded)))), _) => self.adopt(*document, loaded),
                (Ok(Report::Opened(Err(error))), _) => {
                    self.fault = Some(error.to_string());
                    self.finish_opening(false);
                }
                (Ok(Report::Exported(Ok(path))), _) => self.note = format!("Exported {}", path.display()),
                (Ok(Report::Exported(Err(error)) | Report::Beam(Err(error))), _) => {
                    self.fault = Some(error.to_string());
                }
                (Ok(_), None) => {}
                (Ok(Report::Edited(Ok(loaded))), Some(open)) => {
                    if loaded.layout.floor != open.loaded.layout.floor {
                        open.viewport.cut = Viewport::new(&loaded).cut;
                    }
                    open.viewport.forget_paths();
                    (open.loaded, open.fault) = (loaded, None);
                }
                (Ok(Report::Edited(Err(error)) | Report::Stopped(error)), Some(open)) => {
                    open.fault = Some(error.to_string());
                }
                (Ok(Report::Frame(frame)), Some(open)) => open.frame = Some(frame),
                (Ok(Report::Beam(Ok(beam))), Some(open)) => open.viewport.beam = Some(beam),
                (Ok(Report::Link(ask, found)), Some(open)) => {
                    if let Some(link) = open.viewport.link.as_mut().filter(|link| link.asked == Some(ask)) {
                        link.found = Some(found.map_err(|error| error.to_string()));
                    }
                }
            }
        }
    }

    fn adopt(&mut self, document: Document, loaded: Loaded) {
        let again = |old: &Open| {
            old.document.origin() == document.origin() && old.loaded.layout.is_same_kind(&loaded.layout)
        };
        let (look, mut viewport, frame) = match self.open.take().filter(again) {
            Some(old) => (old.look, old.viewport, old.frame),
            None => (Look::default(), Viewport::new(&loaded), None),
        };
        viewport.forget_paths();
        let sent = (document.text().to_owned(), None);
        self.open = Some(Open { document, loaded, frame, look, viewport, fault: None, sent });
        (self.fault, self.note) = (None, String::new());
        self.finish_opening(true);
    }

    /// Has the worker read the scene's models again, keeping the edits.
    pub fn reread(&mut self) {
        if let Some(open) = &self.open {
            self.worker.send(Request::Forget);
            self.worker.send(Request::Edit(Draft::of(&open.document)));
        }
    }

    fn tell_worker(&mut self, context: &egui::Context) {
        let Some(open) = self.open.as_mut().filter(|_| !self.files.is_opening()) else { return };
        if !context.input(|input| input.pointer.any_down() || input.is_scrolling()) {
            open.document.settle();
        }
        if open.sent.0 != open.document.text() {
            open.sent.0 = open.document.text().to_owned();
            self.worker.send(Request::Edit(Draft::of(&open.document)));
            self.note.clear();
            open.viewport.beam = None;
        }
        if open.sent.1.replace(open.look.showing) != Some(open.look.showing) {
            self.worker.send(Request::Show(open.look.showing));
        }
        if let Some(request) = open.viewport.launch.take() {
            self.worker.send(request);
        }
        // A search waits until a transmitter's drag is over.
        let (source, (told, count)) = (open.viewport.selected, &mut self.asked);
        let is_dragged = matches!(open.viewport.drag, Some(Drag::Source(_)));
        let link = open.viewport.link.as_mut().filter(|_| !is_dragged);
        let ask = link.and_then(|link| {
            if link.asked.is_none_or(|ask| ask.source != source || Some(ask) != *told) {
                *count += 1;
                (link.asked, link.found) =
                    (Some(Ask { number: *count, source, receiver: link.receiver }), None);
            }
            link.asked
        });
        if std::mem::replace(told, ask) != ask {
            self.worker.send(Request::Link(ask));
        }
    }

    fn entitle(&mut self, context: &egui::Context) {
        let title = self.open.as_ref().map_or("wavecone".into(), |open| {
            let mark = if open.document.is_edited() { "*" } else { "" };
            format!("{}{mark} - wavecone", open.document.origin().file_name().unwrap_or_default().display())
        });
        if title != self.title {
            context.send_viewport_cmd(egui::ViewportCommand::Title(title.clone()));
            self.title = title;
        }
    }
}
