//! Opens the window, on a device that the kernels share.

use std::cell::OnceCell;
use std::sync::Arc;

use eframe::egui_wgpu::{WgpuConfiguration, WgpuSetup, WgpuSetupCreateNew};
use eframe::{EframeWinitApplication, UserEvent, egui};
use winit::application::ApplicationHandler;
use winit::event::{StartCause, WindowEvent};
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::window::WindowId;

use super::Launch;
use super::app::App;
use super::gpu::Gpu;
use crate::{Error, Result, wgpu30};

const SIZE: [f32; 2] = [1360.0, 860.0];
const LEAST_SIZE: [f32; 2] = [760.0, 480.0];

impl eframe::App for App {
    fn ui(&mut self, ui: &mut egui::Ui, _: &mut eframe::Frame) {
        self.show(ui);
    }

    // A hidden window is not drawn, but may still be asked to close.
    fn logic(&mut self, context: &egui::Context, _: &mut eframe::Frame) {
        self.guard_closing(context);
    }
}

pub(super) fn configuration() -> WgpuConfiguration {
    let setup = WgpuSetupCreateNew {
        instance_descriptor: wgpu30::Gpu::instance_descriptor(),
        device_descriptor: Arc::new(Gpu::descriptor),
        ..WgpuSetupCreateNew::without_display_handle()
    };
    WgpuConfiguration { wgpu_setup: WgpuSetup::CreateNew(setup), ..Default::default() }
}

pub(super) fn run(launch: Launch) -> Result<()> {
    let no_window = |cause: &str| {
        Error::failure(format!("cannot open a window: {cause}; to render without one, use `Simulation::run`"))
    };
    let events = EventLoop::<UserEvent>::with_user_event().build().map_err(|error| {
        let unset = |name| std::env::var_os(name).is_none_or(|value| value.is_empty());
        if cfg!(target_os = "linux") && unset("DISPLAY") && unset("WAYLAND_DISPLAY") {
            return no_window("there is no display (neither DISPLAY nor WAYLAND_DISPLAY is set)");
        }
        // What comes before is the place in winit's source.
        let text = error.to_string();
        no_window(&format!(
            "the display cannot be used ({})",
            text.split_once(": ").map_or(&*text, |parts| parts.1)
        ))
    })?;
    let options = eframe::NativeOptions {
        viewport: egui::ViewportBuilder::default().with_inner_size(SIZE).with_min_inner_size(LEAST_SIZE),
        wgpu_options: configuration(),
        dithering: false,
        ..Default::default()
    };
    let gpu = OnceCell::new();
    let create: eframe::AppCreator = Box::new(|creation| {
        let state = creation.wgpu_render_state.clone().ok_or("the window has no GPU device")?;
        let shared = gpu.get_or_init(|| Gpu::of(&state));
        Ok(Box::new(App::new(&creation.egui_ctx, state, shared.clone(), launch)))
    });
    let mut window = Window { inner: eframe::create_native("wavecone", options, create, &events), gpu: &gpu };
    crate::wgpu30::Gpu::guard(move || events.run_app(&mut window))?
        .map_err(|error| no_window(&error.to_string()))?;
    match gpu.get() {
        Some(_) => Ok(()),
        None => Err(no_window(
            "no GPU adapter can draw to it (the Vulkan driver in mesa-vulkan-drivers needs no GPU)",
        )),
    }
}

/// eframe's handler, made safe beside a thread that submits work to the same device.
struct Window<'a> {
    inner: EframeWinitApplication<'a>,
    gpu: &'a OnceCell<Gpu>,
}

impl ApplicationHandler<UserEvent> for Window<'_> {
    fn window_event(&mut self, events: &ActiveEventLoop, window: WindowId, event: WindowEvent) {
        let Some(gpu) = self.gpu.get() else { return self.inner.window_event(events, window, event) };
        // A frame that fails is no reason to stop tracing.
        let scope = gpu.device.push_error_scope(wgpu::ErrorFilter::Validation);
        let resizes = matches!(event, WindowEvent::Resized(_));
        let handle = || self.inner.window_event(events, window, event);
        // wgpu refuses to resize a surface while work keeps arriving.
        if resizes {
            gpu.shared.hold(handle)
        } else {
            handle()
        }
        if let Some(error) = pollster::block_on(scope.pop()) {
            log::warn!("a frame was not drawn: {error}");
        }
    }

    fn resumed(&mut self, events: &ActiveEventLoop) {
        self.inner.resumed(events);
    }

    fn new_events(&mut self, events: &ActiveEventLoop, cause: StartCause) {
        self.inner.new_events(events, cause);
    }

    fn user_event(&mut self, events: &ActiveEventLoop, event: UserEvent) {
        self.inner.user_event(events, event);
    }

    fn about_to_wait(&mut self, events: &ActiveEventLoop) {
        self.inner.about_to_wait(events);
    }

    fn suspended(&mut self, events: &ActiveEventLoop) {
        self.inner.suspended(events);
    }

    fn exiting(&mut self, events: &ActiveEventLoop) {
        self.inner.exiting(events);
    }
}
