//! Opening, reloading, saving and closing, none of which loses edits or a file without asking.

use std::path::{Path, PathBuf};

use eframe::egui::{self, Ui, ViewportCommand};

use super::app::App;
use super::browser::{Browser, Choice, Purpose};
use super::watcher::Watcher;
use super::worker::Request;
use crate::Overrides;

#[derive(Clone, Default)]
pub(super) struct Target {
    pub path: PathBuf,
    pub overrides: Overrides,
}

/// What would drop the open scene's edits.
#[derive(Clone)]
pub(super) enum Leaving {
    Open(Box<Target>),
    Quit,
}

enum Dialog {
    Browse(Browser),
    Unsaved,
    ChangedOnDisk,
    Replace(Purpose, PathBuf),
}

pub(super) struct Files {
    watcher: Watcher,
    /// The scenes that the worker is loading, oldest first.
    opening: Vec<Target>,
    /// Where the open scene came from.
    shown: Option<Target>,
    /// A scene that did not load, to be tried again when it is mended.
    broken: Option<Target>,
    dialog: Option<Dialog>,
    /// What to do once the edits are saved or given up.
    leaving: Option<Leaving>,
    may_close: bool,
}

impl Files {
    pub fn new(context: egui::Context) -> Self {
        let watcher = Watcher::start(context);
        Self {
            watcher,
            opening: Vec::new(),
            shown: None,
            broken: None,
            dialog: None,
            leaving: None,
            may_close: false,
        }
    }

    pub fn is_opening(&self) -> bool {
        !self.opening.is_empty()
    }

    pub fn abandon_opening(&mut self) {
        self.opening.clear();
    }

    pub fn is_asking(&self) -> bool {
        self.dialog.is_some()
    }
}

impl App {
    fn is_edited(&self) -> bool {
        self.open.as_ref().is_some_and(|open| open.document.is_edited())
    }

    pub fn begin_opening(&mut self, target: Target) {
        self.worker
            .send(Request::Open { path: target.path.clone(), overrides: target.overrides.clone().into() });
        self.note = format!("Loading {}…", target.path.display());
        self.files.opening.push(target);
    }

    pub fn finish_opening(&mut self, loaded: bool) {
        let target = Some(self.files.opening.remove(0));
        if loaded {
            (self.files.shown, self.files.broken) = (target, None);
        } else {
            self.files.broken = target;
        }
        self.note.clear();
        self.watch();
    }

    fn watch(&self) {
        let scenes = self.files.shown.iter().chain(&self.files.broken).map(|target| target.path.clone());
        self.files.watcher.watch(scenes.chain(self.open.iter().flat_map(|open| open.document.files())));
    }

    pub fn open_path(&mut self, context: &egui::Context, path: PathBuf) {
        self.leave(context, Leaving::Open(Box::new(Target { path, ..Target::default() })));
    }

    pub fn reload(&mut self, context: &egui::Context) {
        if let Some(target) = self.files.broken.clone().or(self.files.shown.clone()) {
            self.leave(context, Leaving::Open(Box::new(target)));
        }
    }

    /// Stops waiting for a broken file to be mended.
    pub fn dismiss_fault(&mut self) {
        (self.fault, self.files.broken) = (None, None);
    }

    pub fn leave(&mut self, context: &egui::Context, leaving: Leaving) {
        self.files.leaving = Some(leaving);
        if self.is_edited() { self.files.dialog = Some(Dialog::Unsaved) } else { self.go_on(context) }
    }

    fn go_on(&mut self, context: &egui::Context) {
        match self.files.leaving.take() {
            Some(Leaving::Open(target)) => self.begin_opening(*target),
            Some(Leaving::Quit) => {
                self.files.may_close = true;
                context.send_viewport_cmd(ViewportCommand::Close);
            }
            None => {}
        }
    }

    pub fn guard_closing(&mut self, context: &egui::Context) {
        if context.input(|input| input.viewport().close_requested())
            && !self.files.may_close
            && self.is_edited()
        {
            context.send_viewport_cmd(ViewportCommand::CancelClose);
            context.send_viewport_cmd(ViewportCommand::Minimized(false));
            self.leave(context, Leaving::Quit);
        }
    }

    /// Acts on files that were dropped on the window or have changed on disk.
    pub fn follow_files(&mut self, context: &egui::Context) {
        let dropped =
            context.input(|input| input.raw.dropped_files.first().map(|file| file.path().to_owned()));
        if let Some(path) = dropped {
            self.open_path(context, path);
        }
        // Changes wait in the watcher until they can be acted on.
        if self.files.is_asking() || self.files.is_opening() {
            return;
        }
        let changes = self.files.watcher.changes();
        let changed =
            |target: &Option<Target>| target.clone().filter(|target| changes.contains(&target.path));
        let document = self.open.as_ref().map(|open| &open.document);
        if let Some(target) = changed(&self.files.broken) {
            self.leave(context, Leaving::Open(Box::new(target)));
        } else if let Some(target) = changed(&self.files.shown)
            && document.is_some_and(|document| document.differs_on_disk())
        {
            self.leave(context, Leaving::Open(Box::new(target)));
            if self.files.is_asking() {
                self.files.dialog = Some(Dialog::ChangedOnDisk);
            }
        } else if !changes.is_empty()
            && document.is_some_and(|document| document.files().iter().any(|file| changes.contains(file)))
        {
            self.reread();
        }
    }

    pub fn browse(&mut self, purpose: Purpose) {
        let origin = self.open.as_ref().map_or(Path::new(""), |open| open.document.origin());
        let stem = origin.file_stem().unwrap_or_default().display();
        let name = match purpose {
            Purpose::Open => String::new(),
            Purpose::Save => format!("{stem}.toml"),
            Purpose::Export => format!("{stem}.png"),
        };
        self.files.dialog = Some(Dialog::Browse(Browser::new(purpose, origin, name)));
    }

    pub fn save(&mut self, context: &egui::Context) {
        let Some(document) = self.open.as_ref().map(|open| &open.document) else { return };
        let path = document.origin().to_owned();
        if !document.is_file() {
            self.browse(Purpose::Save);
        } else if document.differs_on_disk() {
            self.files.dialog = Some(Dialog::Replace(Purpose::Save, path));
        } else {
            self.write(context, Purpose::Save, path);
        }
    }

    fn write(&mut self, context: &egui::Context, purpose: Purpose, path: PathBuf) {
        if purpose == Purpose::Export {
            return self.worker.send(Request::Export(path));
        }
        let Some(open) = &mut self.open else { return };
        if let Err(error) = open.document.save(&path) {
            (self.fault, self.files.leaving) = (Some(error.to_string()), None);
            return;
        }
        open.accept_saved_text();
        self.note = format!("Saved {}", path.display());
        // The flags are now part of the file.
        self.files.shown = Some(Target { path, ..Target::default() });
        self.dismiss_fault();
        self.watch();
        self.go_on(context);
    }

    pub fn show_dialog(&mut self, context: &egui::Context) {
        let Some(mut dialog) = self.files.dialog.take() else { return };
        let name = self.files.shown.as_ref().and_then(|shown| shown.path.file_name()).unwrap_or_default();
        let name = name.display().to_string();
        let (mut choice, mut answer) = (Choice::Pending, None);
        let frame = egui::Frame::popup(&context.global_style()).inner_margin(14);
        let modal =
            egui::Modal::new(egui::Id::unique("dialog")).frame(frame).show(context, |ui| match &mut dialog {
                Dialog::Browse(browser) => choice = browser.show(ui),
                Dialog::Unsaved => {
                    answer =
                        ask(ui, &format!("{name} has unsaved edits."), &["Save", "Discard edits", "Cancel"]);
                }
                Dialog::ChangedOnDisk => {
                    let question = format!("{name} has changed on disk, and has unsaved edits here.");
                    answer = ask(ui, &question, &["Reload and discard edits", "Keep my edits"]);
                }
                Dialog::Replace(_, path) => {
                    let question = format!("{} holds something else. Replace it?", path.display());
                    answer = ask(ui, &question, &["Replace", "Cancel"]);
                }
            });
        match (dialog, choice, answer) {
            (Dialog::Browse(browser), Choice::Chosen(path), _) => match browser.purpose {
                Purpose::Open => self.open_path(context, path),
                purpose if path.exists() => self.files.dialog = Some(Dialog::Replace(purpose, path)),
                purpose => self.write(context, purpose, path),
            },
            (Dialog::Unsaved, _, Some(0)) => self.save(context),
            (Dialog::Unsaved, _, Some(1)) | (Dialog::ChangedOnDisk, _, Some(0)) => self.go_on(context),
            (Dialog::Replace(purpose, path), _, Some(0)) => self.write(context, purpose, path),
            (dialog, Choice::Pending, None) if !modal.should_close() => self.files.dialog = Some(dialog),
            _ => self.files.leaving = None,
        }
    }
}

/// The index of the answer that was clicked.
fn ask(ui: &mut Ui, question: &str, answers: &[&str]) -> Option<usize> {
    ui.set_max_width(420.0);
    ui.label(question);
    ui.add_space(8.0);
    let clicks =
        ui.horizontal(|ui| answers.iter().map(|answer| ui.button(*answer).clicked()).collect::<Vec<_>>());
    clicks.inner.iter().position(|&clicked| clicked)
}
