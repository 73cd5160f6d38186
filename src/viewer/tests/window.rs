//! The whole viewer in egui_kittest, on a real adapter, worked through its widgets.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use eframe::egui::{self, Event, Key, Modifiers, PointerButton, Pos2};
use eframe::egui_wgpu::RenderState;
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use glam::DVec3;

use crate::viewer::Launch;
use crate::viewer::app::{App, Open};
use crate::viewer::gpu::Gpu;
use crate::viewer::lens::Lens;
use crate::{Backend, Overrides};

/// Only a hang takes this long.
const PATIENCE: Duration = Duration::from_secs(180);

pub struct Window {
    pub harness: Harness<'static, Option<App>>,
    state: RenderState,
}

#[derive(Debug)]
struct Dropped(PathBuf);

impl egui::DroppedFile for Dropped {
    fn path(&self) -> &Path {
        &self.0
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        std::fs::read(&self.0).map_err(|error| error.to_string())
    }
}

impl Window {
    pub fn open(scene: impl AsRef<Path>, overrides: Overrides, backend: Backend) -> Self {
        let configuration = crate::viewer::window::configuration();
        let instance = pollster::block_on(configuration.wgpu_setup.new_instance());
        let state =
            pollster::block_on(RenderState::create(&configuration, &instance, None, Default::default()))
                .expect("no GPU adapter; install mesa-vulkan-drivers");
        let gpu = Gpu::of(&state);
        let mut parts =
            Some((state.clone(), gpu, Launch { scene: scene.as_ref().into(), overrides, backend }));
        let show = move |ui: &mut egui::Ui, app: &mut Option<App>| {
            if let Some((state, gpu, launch)) = parts.take() {
                *app = Some(App::new(ui.ctx(), state, gpu, launch));
            }
            if let Some(app) = app {
                app.guard_closing(ui.ctx());
                app.show(ui);
            }
        };
        let harness = Harness::builder().with_size([1000.0, 900.0]).build_ui_state(show, None);
        let mut window = Self { harness, state };
        window.wait_for("the first scene", |app| !app.files.is_opening());
        window
    }

    pub fn app(&self) -> &App {
        self.harness.state().as_ref().unwrap()
    }

    #[track_caller]
    pub fn scene(&self) -> &Open {
        self.app().open.as_ref().unwrap_or_else(|| panic!("no scene: {:?}", self.app().fault))
    }

    #[track_caller]
    pub fn wait_for(&mut self, what: &str, done: impl Fn(&App) -> bool) {
        let start = Instant::now();
        loop {
            self.harness.step();
            if done(self.app()) {
                return self.harness.run_steps(2);
            }
            let faults = (&self.app().fault, self.app().open.as_ref().map(|open| &open.fault));
            assert!(start.elapsed() < PATIENCE, "gave up waiting for {what}; faults: {faults:?}");
            std::thread::sleep(Duration::from_millis(15));
        }
    }

    /// Waits for the final picture of what the window now asks for, and returns its first channel.
    #[track_caller]
    pub fn finish(&mut self) -> Vec<f32> {
        self.wait_for("the run to finish", |app| {
            app.open.as_ref().is_some_and(|open| {
                assert_eq!(open.fault, None);
                let showing = open.look.showing;
                open.frame.as_ref().is_some_and(|frame| {
                    frame.fraction >= 1.0
                        && Arc::ptr_eq(&frame.layout, &open.loaded.layout)
                        && frame.layout.text == open.document.text()
                        && frame.selection == frame.layout.nearest(showing.selection)
                        && frame.reading.grading.compares == showing.difference
                })
            })
        });
        self.values(0)
    }

    pub fn values(&self, field: usize) -> Vec<f32> {
        let frame = self.scene().frame.as_ref().unwrap();
        frame.reading.fields[field].texels.iter().map(|texel| texel[0]).collect()
    }

    #[track_caller]
    pub fn click(&mut self, label: &str) {
        // Menus and dialogs come last, and lie on top.
        let exact = self.harness.query_all_by_label(label).last();
        exact.unwrap_or_else(|| self.harness.get_by_label_contains(label)).click();
        self.harness.run_steps(3);
    }

    pub fn shows(&self, words: &str) -> bool {
        self.harness.query_all_by_label_contains(words).next().is_some()
    }

    pub fn shortcut(&mut self, key: Key) {
        self.harness.key_press_modifiers(Modifiers::COMMAND, key);
        self.harness.run_steps(3);
    }

    /// Types over what a field holds.
    #[track_caller]
    pub fn fill(&mut self, label: &str, text: &str) {
        self.harness.get_all_by_label(label).last().unwrap().focus();
        self.harness.run_steps(2);
        self.shortcut(Key::A);
        self.harness.event(Event::Text(text.into()));
        self.harness.key_press(Key::Enter);
        self.harness.run_steps(3);
    }

    /// Opens a list and picks from it.
    #[track_caller]
    pub fn choose(&mut self, list: &str, choice: &str) {
        self.harness.get_by_role_and_label(egui::accesskit::Role::ComboBox, list).click();
        self.harness.run_steps(3);
        self.click(choice);
    }

    /// Gives a path to the dialog that an item of the File menu opens.
    #[track_caller]
    pub fn file(&mut self, item: &str, path: &Path) {
        self.click("File");
        self.click(item);
        self.fill("Name or path", path.to_str().unwrap());
    }

    #[track_caller]
    pub fn export(&mut self, path: &Path) {
        self.file("Export result", path);
        self.wait_for("the export", |app| app.note.ends_with(path.to_str().unwrap()));
    }

    pub fn drop_file(&mut self, path: &Path) {
        self.harness.input_mut().dropped_files.push(Arc::new(Dropped(path.into())));
        self.harness.run_steps(3);
    }

    /// Presses the window's close button, and tells whether the window would close.
    pub fn closes(&mut self) -> bool {
        let id = egui::ViewportId::ROOT;
        self.harness.input_mut().viewports.entry(id).or_default().events.push(egui::ViewportEvent::Close);
        self.harness.step();
        let cancelled =
            self.harness.output().viewport_output[&id].commands.contains(&egui::ViewportCommand::CancelClose);
        self.harness.run_steps(2);
        !cancelled
    }

    pub fn lens(&self) -> Lens {
        self.scene().lens(self.harness.get_by_label("Scene view").rect())
    }

    pub fn pixel_of(&self, point: [f64; 3]) -> Pos2 {
        self.lens().project(DVec3::from(point)).unwrap()
    }

    pub fn hover(&mut self, pixel: Pos2) {
        self.harness.hover_at(pixel);
        self.harness.run_steps(3);
    }

    /// A click, if the two are the same.
    pub fn drag(&mut self, button: PointerButton, from: Pos2, to: Pos2) {
        let press = |pos, pressed| Event::PointerButton { pos, button, pressed, modifiers: Modifiers::NONE };
        let moves = [0.3, 0.6, 1.0].map(|share| Event::PointerMoved(from.lerp(to, share)));
        self.hover(from);
        for event in [press(from, true)].into_iter().chain(moves.into_iter().filter(|_| from != to)) {
            self.harness.event(event);
        }
        self.harness.event(press(to, false));
        self.harness.run_steps(3);
    }

    /// The colour that the GPU has drawn at a pixel of the view.
    pub fn colour_at(&self, pixel: Pos2) -> [u8; 3] {
        let offset = pixel - self.lens().rect.min;
        let target = &self.app().renderer.targets[0];
        let bytes = self.download(target);
        let start = 4 * (offset.y as usize * target.width() as usize + offset.x as usize);
        bytes[start..start + 3].try_into().unwrap()
    }

    /// A texture's texels, row after row.
    pub fn download(&self, texture: &wgpu::Texture) -> Vec<u8> {
        let row = texture.width() * texture.format().block_copy_size(None).unwrap();
        let padded = row.next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
        let buffer = self.state.device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: (padded * texture.height()).into(),
            usage: wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::MAP_READ,
            mapped_at_creation: false,
        });
        let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(padded), ..Default::default() };
        let mut encoder = self.state.device.create_command_encoder(&Default::default());
        encoder.copy_texture_to_buffer(
            texture.as_image_copy(),
            wgpu::TexelCopyBufferInfo { buffer: &buffer, layout },
            texture.size(),
        );
        self.state.queue.submit([encoder.finish()]);
        let (done, mapped) = std::sync::mpsc::channel();
        buffer.map_async(wgpu::MapMode::Read, .., move |result| done.send(result).unwrap());
        self.state.device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
        mapped.recv().unwrap().unwrap();
        let bytes = buffer.get_mapped_range(..).unwrap();
        bytes.chunks(padded as usize).flat_map(|padded| &padded[..row as usize]).copied().collect()
    }
}
