//! Chooses a file inside the window, which works the same on every desktop and with none.

use std::path::{Path, PathBuf};

use eframe::egui::{self, Key, Ui};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Purpose {
    Open,
    Save,
    Export,
}

impl Purpose {
    /// The title, the button, and the extensions to list.
    fn words(self) -> (&'static str, &'static str, &'static [&'static str]) {
        match self {
            Self::Open => (
                "Open a scene or a model",
                "Open",
                &["toml", "xml", "gltf", "glb", "ply", "obj", "osm", "pbf", "geojson", "tif", "tiff", "hgt"],
            ),
            Self::Save => ("Save the scene", "Save", &["toml"]),
            Self::Export => {
                ("Export the result", "Export", &["png", "npy", "exr", "csv", "tif", "kmz", "json", "film"])
            }
        }
    }
}

pub(super) enum Choice {
    Pending,
    Cancelled,
    Chosen(PathBuf),
}

pub(super) struct Browser {
    pub purpose: Purpose,
    folder: PathBuf,
    /// Whether each is a file, so that folders sort first, and its name.
    entries: Result<Vec<(bool, String)>, String>,
    name: String,
    fault: Option<String>,
    fresh: bool,
}

impl Browser {
    /// Starts in the folder of `near`.
    pub fn new(purpose: Purpose, near: &Path, name: String) -> Self {
        let mut browser =
            Self { purpose, folder: PathBuf::new(), entries: Ok(Vec::new()), name, fault: None, fresh: true };
        let folder = near.parent().filter(|folder| folder.is_dir());
        browser.enter(folder.unwrap_or(Path::new(".")));
        browser
    }

    fn enter(&mut self, folder: &Path) {
        self.folder = folder.canonicalize().unwrap_or_else(|_| folder.to_owned());
        let listed = |entry: std::fs::DirEntry| {
            let (path, name) = (entry.path(), entry.file_name().into_string().ok()?);
            let is_file = !path.is_dir();
            (!name.starts_with('.') && (!is_file || self.accepts(&path))).then_some((is_file, name))
        };
        let entries = std::fs::read_dir(&self.folder).map(|entries| {
            let mut entries: Vec<_> = entries.flatten().filter_map(listed).collect();
            entries.sort_by_cached_key(|(is_file, name)| (*is_file, name.to_lowercase()));
            entries
        });
        self.entries = entries.map_err(|error| format!("Cannot list this folder: {error}"));
    }

    fn accepts(&self, path: &Path) -> bool {
        let extension = path.extension().unwrap_or_default();
        self.purpose.words().2.iter().any(|known| extension.eq_ignore_ascii_case(known))
    }

    pub fn show(&mut self, ui: &mut Ui) -> Choice {
        let (title, verb, extensions) = self.purpose.words();
        ui.set_width(520.0);
        ui.heading(title);
        ui.horizontal(|ui| {
            let parent = self.folder.parent().map(Path::to_owned);
            if ui.add_enabled(parent.is_some(), egui::Button::new("Up")).clicked() {
                self.enter(&parent.unwrap_or_default());
            }
            ui.add(egui::Label::new(self.folder.display().to_string()).truncate());
        });
        let mut confirmed = egui::Frame::canvas(ui.style()).show(ui, |ui| self.listing(ui)).inner;
        ui.horizontal(|ui| {
            let label = ui.label("Name or path");
            let mut edit = egui::TextEdit::singleline(&mut self.name).desired_width(f32::INFINITY).show(ui);
            let field = edit.response.response.clone().labelled_by(label.id);
            if std::mem::take(&mut self.fresh) {
                field.request_focus();
                let ends = [0, self.name.chars().count()].map(egui::text::CCursor::new);
                edit.state.cursor.set_char_range(Some(egui::text::CCursorRange::two(ends[0], ends[1])));
                edit.state.store(ui.ctx(), field.id);
            }
            confirmed |= field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        });
        let kinds = format!(".{}", extensions.join(", ."));
        match &self.fault {
            Some(fault) => ui.colored_label(ui.visuals().error_fg_color, fault),
            None => ui.weak(&kinds),
        };
        let buttons = ui.horizontal(|ui| (ui.button(verb).clicked(), ui.button("Cancel").clicked()));
        match buttons.inner {
            (_, true) => Choice::Cancelled,
            (clicked, _) if clicked || confirmed => self.confirm(&kinds),
            _ => Choice::Pending,
        }
    }

    /// Returns whether a file was double-clicked.
    fn listing(&mut self, ui: &mut Ui) -> bool {
        const HEIGHT: f32 = 280.0;
        ui.set_min_size(egui::vec2(ui.available_width(), HEIGHT));
        let entries = match &self.entries {
            Ok(entries) => entries,
            Err(fault) => {
                ui.colored_label(ui.visuals().error_fg_color, fault);
                return false;
            }
        };
        let mut clicked = None;
        let area = egui::ScrollArea::vertical().id_salt(&self.folder).max_height(HEIGHT).auto_shrink(false);
        area.show_rows(ui, ui.spacing().interact_size.y, entries.len(), |ui, rows| {
            ui.with_layout(egui::Layout::top_down_justified(egui::Align::Min), |ui| {
                for (is_file, name) in &entries[rows] {
                    let label = if *is_file { name.clone() } else { format!("{name}/") };
                    let row = ui.selectable_label(*name == self.name, label);
                    // The second click of a pair may land in the folder that the first one opened.
                    if row.clicked() && (!row.double_clicked() || *name == self.name) {
                        clicked = Some((*is_file, name.clone(), row.double_clicked()));
                    }
                }
            })
        });
        match clicked {
            Some((true, name, twice)) => {
                self.name = name;
                return twice;
            }
            Some((false, name, _)) => self.enter(&self.folder.join(name)),
            None => {}
        }
        false
    }

    fn confirm(&mut self, kinds: &str) -> Choice {
        let name = self.name.trim();
        let mut path = match name.strip_prefix("~/").zip(std::env::home_dir()) {
            Some((rest, home)) => home.join(rest),
            None => self.folder.join(name),
        };
        (self.fresh, self.fault) = (true, None);
        if path.is_dir() {
            self.enter(&path);
            self.name.clear();
            return Choice::Pending;
        }
        if self.purpose != Purpose::Open && path.extension().is_none() {
            path.set_extension(self.purpose.words().2[0]);
        }
        self.fault = Some(if !self.accepts(&path) {
            format!("The name must end in {kinds}")
        } else if self.purpose == Purpose::Open && !path.exists() {
            format!("{} does not exist", path.display())
        } else {
            return Choice::Chosen(path);
        });
        Choice::Pending
    }
}
