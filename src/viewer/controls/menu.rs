//! The bar at the top: menus, the mode, the view and the tools.

use eframe::egui::{self, Button, Key, KeyboardShortcut, Modifiers, Ui};

use crate::editor;
use crate::viewer::app::{App, Open};
use crate::viewer::browser::Purpose;
use crate::viewer::files::Leaving;
use crate::viewer::viewport::Tool;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Command {
    Open,
    Reload,
    Save,
    SaveAs,
    Export,
    Quit,
    Undo,
    Redo,
}

const FILE: [Command; 6] =
    [Command::Open, Command::Reload, Command::Save, Command::SaveAs, Command::Export, Command::Quit];
const EDIT: [Command; 2] = [Command::Undo, Command::Redo];

impl Command {
    fn words(self) -> (&'static str, KeyboardShortcut) {
        let (command, shifted) = (Modifiers::COMMAND, Modifiers::COMMAND | Modifiers::SHIFT);
        let (title, modifiers, key) = match self {
            Self::Open => ("Open…", command, Key::O),
            Self::Reload => ("Reload", command, Key::R),
            Self::Save => ("Save scene", command, Key::S),
            Self::SaveAs => ("Save scene as…", shifted, Key::S),
            Self::Export => ("Export result…", command, Key::E),
            Self::Quit => ("Quit", command, Key::Q),
            Self::Undo => ("Undo", command, Key::Z),
            Self::Redo => ("Redo", shifted, Key::Z),
        };
        (title, KeyboardShortcut::new(modifiers, key))
    }

    fn is_enabled(self, app: &App) -> bool {
        let open = app.open.as_ref().filter(|_| !app.files.is_opening());
        match self {
            Self::Open | Self::Reload | Self::Quit => true,
            Self::Save | Self::SaveAs => open.is_some(),
            Self::Export => open.is_some_and(|open| open.frame.is_some()),
            Self::Undo => open.is_some_and(|open| open.document.can_undo()),
            Self::Redo => open.is_some_and(|open| open.document.can_redo()),
        }
    }

    fn run(self, context: &egui::Context, app: &mut App) {
        match self {
            Self::Open => app.browse(Purpose::Open),
            Self::Reload => app.reload(context),
            Self::Save => app.save(context),
            Self::SaveAs => app.browse(Purpose::Save),
            Self::Export => app.browse(Purpose::Export),
            Self::Quit => app.leave(context, Leaving::Quit),
            Self::Undo => app.open.iter_mut().for_each(|open| open.document.undo()),
            Self::Redo => app.open.iter_mut().for_each(|open| open.document.redo()),
        }
    }
}

pub(in crate::viewer) fn menu(ui: &mut Ui, app: &mut App) {
    let context = ui.ctx().clone();
    let listens = !app.files.is_asking() && !context.egui_wants_keyboard_input();
    // A shortcut also matches with Shift added, so those that have it, which come later, go first.
    let pressed =
        |command: &Command| listens && context.input_mut(|input| input.consume_shortcut(&command.words().1));
    let mut chosen = FILE.into_iter().chain(EDIT).rev().find(pressed);
    ui.add_space(3.0);
    egui::MenuBar::new().ui(ui, |ui| {
        for (title, commands) in [("File", &FILE[..]), ("Edit", &EDIT[..])] {
            ui.menu_button(title, |ui| {
                for &command in commands {
                    let (title, shortcut) = command.words();
                    let button = Button::new(title).shortcut_text(context.format_shortcut(&shortcut));
                    if ui.add_enabled(command.is_enabled(app), button).clicked() {
                        chosen = Some(command);
                    }
                }
            });
        }
        ui.menu_button("Scenes", |ui| {
            for name in editor::builtin_scenes() {
                if ui.button(name).clicked() {
                    app.open_path(&context, name.into());
                }
            }
        });
        if let Some(open) = app.open.as_mut().filter(|_| !app.files.is_opening()) {
            ui.spacing_mut().button_padding.x = 7.0;
            ui.spacing_mut().item_spacing.x = 3.0;
            for group in [modes, views, tools] {
                ui.add(egui::Separator::default().spacing(18.0));
                group(ui, open);
            }
            if listens {
                keys(ui, open);
            }
        }
    });
    ui.add_space(1.0);
    if let Some(command) = chosen.filter(|command| command.is_enabled(app)) {
        command.run(&context, app);
    }
}

fn keys(ui: &Ui, open: &mut Open) {
    let pressed = |key| ui.input(|input| input.key_pressed(key));
    open.look.showing.paused ^= pressed(Key::Space);
    if pressed(Key::Delete) {
        open.remove_source(open.viewport.selected);
    }
    if pressed(Key::Escape) {
        open.viewport.tool = Tool::Move;
    }
}

fn modes(ui: &mut Ui, open: &mut Open) {
    let current = open.document.string(&["render", "mode"]).unwrap_or("wave").to_owned();
    let showing = &mut open.look.showing;
    for (title, mode, help) in
        [("Wave", "wave", "With diffraction and interference"), ("Ray", "ray", "Without diffraction")]
    {
        if ui.selectable_label(!showing.difference && current == mode, title).on_hover_text(help).clicked() {
            showing.difference = false;
            if current != mode {
                open.document.set(&["render", "mode"], mode);
            }
        }
    }
    let help = "Red where waves bring more than rays, blue where they bring less";
    if ui.selectable_label(showing.difference, "Difference").on_hover_text(help).clicked() {
        showing.difference = true;
        if !showing.selection.quantity.can_differ() {
            showing.selection.quantity = Default::default();
        }
    }
}

fn views(ui: &mut Ui, open: &mut Open) {
    let layout = &open.loaded.layout;
    let flat = match layout.camera {
        Some(_) => "Image",
        None if layout.is_level() => "From above",
        None => "Face on",
    };
    ui.selectable_value(&mut open.viewport.flat, false, "3D");
    ui.selectable_value(&mut open.viewport.flat, true, flat);
    if ui.button("Fit").on_hover_text("Brings the whole scene into view").clicked() {
        open.viewport.lenses[usize::from(open.viewport.flat)] = None;
    }
}

fn tools(ui: &mut Ui, open: &mut Open) {
    let (layout, image) = (&open.loaded.layout, open.shows_image());
    let tools = [
        (Tool::Camera, "Move camera", image),
        (Tool::Move, if image { "Magnify" } else { "Move" }, true),
        (Tool::Add, "Add transmitter", layout.is_radio()),
        (Tool::Profile, "Profile", image || (layout.camera.is_none() && layout.receivers().is_none())),
        (Tool::Link, "Paths", layout.is_radio()),
        (Tool::Beam, "Beam", !image),
    ];
    for (tool, title, offered) in tools {
        if offered {
            ui.selectable_value(&mut open.viewport.tool, tool, title);
        } else if open.viewport.tool == tool {
            open.viewport.tool = Tool::Move;
        }
    }
    if open.viewport.tool != Tool::Beam {
        open.viewport.beam = None;
    }
}
