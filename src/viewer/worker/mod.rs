//! The thread that loads, traces and exports, so that the window never waits for any of it.

mod frames;
pub(super) mod link;
mod run;
mod status;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, Sender, TryRecvError};
use std::thread::JoinHandle;
use std::time::Duration;

use eframe::egui;
use glam::DVec3;

use super::document::Document;
use super::gpu::Gpu;
use super::layout::Layout;
use super::opening;
use super::quantity::Selection;
use super::stage::Stage;
use crate::editor::Loader;
use crate::{Backend, Beam, Error, Mode, Overrides, Result, Solver};
pub(super) use frames::Frame;
use frames::Frames;
use link::{Ask, Found, Search};
use run::Run;

/// The longest that a request waits for tracing to stop.
const STEP: Duration = Duration::from_millis(100);

pub(super) enum Request {
    Open {
        path: PathBuf,
        overrides: Box<Overrides>,
    },
    Edit(Draft),
    /// The files that the scene names must be read again.
    Forget,
    Show(Showing),
    Export(PathBuf),
    Launch {
        source: usize,
        target: DVec3,
        attempt: u32,
    },
    /// It replaces any earlier one.
    Link(Option<Ask>),
}

/// A state of the document.
#[derive(Clone)]
pub(super) struct Draft {
    origin: PathBuf,
    text: String,
    essence: String,
    exposure: Option<f64>,
}

impl Draft {
    pub fn of(document: &Document) -> Self {
        let (origin, text) = (document.origin().to_owned(), document.text().to_owned());
        Self {
            origin,
            text,
            essence: document.essence(),
            exposure: document.number(&["sensor", "exposure"], ""),
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Showing {
    pub selection: Selection,
    pub difference: bool,
    pub paused: bool,
}

/// A scene that has loaded.
#[derive(Clone)]
pub(super) struct Loaded {
    pub layout: Arc<Layout>,
    pub stage: Arc<Stage>,
}

pub(super) enum Report {
    Opened(Result<(Box<Document>, Loaded)>),
    Edited(Result<Loaded>),
    Frame(Frame),
    /// Tracing cannot go on until the scene changes.
    Stopped(Error),
    Exported(Result<PathBuf>),
    Beam(Result<Beam>),
    Link(Ask, Result<Found>),
}

pub(super) struct Worker {
    /// Taken on drop, which ends the thread.
    link: Option<(Sender<Request>, JoinHandle<()>)>,
    reports: Receiver<Report>,
    /// Raised with each request, to cut short what would keep it waiting.
    knock: Arc<AtomicBool>,
}

impl Worker {
    pub fn start(context: egui::Context, gpu: Gpu, backend: Backend) -> Self {
        let ((requests, inbox), (outbox, reports)) = (mpsc::channel(), mpsc::channel());
        let knock = Arc::new(AtomicBool::new(false));
        let knocked = knock.clone();
        let thread = std::thread::spawn(move || {
            let (solver, frames) = (gpu.shared.solver(backend), Frames::new(gpu.clone()));
            let (loader, showing) = (Loader::default(), Showing::default());
            if let Err(error) = crate::wgpu30::Gpu::guard(|| {
                Desk {
                    outbox,
                    context,
                    gpu,
                    loader,
                    solver,
                    frames,
                    showing,
                    knocked,
                    work: None,
                    search: None,
                }
                .serve(&inbox)
            }) {
                log::error!("{error}");
            }
        });
        Self { link: Some((requests, thread)), reports, knock }
    }

    pub fn send(&self, request: Request) {
        if let Some((requests, _)) = &self.link {
            requests.send(request).ok();
            self.knock.store(true, Relaxed);
        }
    }

    /// `Disconnected` means that the thread has panicked.
    pub fn report(&self) -> std::result::Result<Report, TryRecvError> {
        self.reports.try_recv()
    }
}

impl Drop for Worker {
    /// Waits, so that an export under way is finished and the device outlives its last use.
    fn drop(&mut self) {
        if let Some((requests, thread)) = self.link.take() {
            drop(requests);
            self.knock.store(true, Relaxed);
            thread.join().ok();
        }
    }
}

/// The thread's side.
struct Desk {
    outbox: Sender<Report>,
    context: egui::Context,
    gpu: Gpu,
    loader: Loader,
    solver: Solver,
    frames: Frames,
    showing: Showing,
    knocked: Arc<AtomicBool>,
    work: Option<Work>,
    search: Option<Search>,
}

/// The last scene that loaded, and what has been traced of it.
struct Work {
    draft: Draft,
    loaded: Loaded,
    /// At most one for each mode. The first is in the scene's own.
    runs: Vec<Run>,
    /// Whether the runs may be kept for another draft with the same text.
    current: bool,
    stopped: bool,
}

impl Work {
    /// Wave comes first.
    fn shown(&self, showing: Showing) -> Vec<&Run> {
        let mut runs: Vec<_> = self.runs.iter().take(1 + usize::from(showing.difference)).collect();
        runs.sort_by_key(|run| run.mode != Mode::Wave);
        runs
    }

    fn export(&mut self, path: &Path, showing: Showing) -> Result<()> {
        let layout = &self.loaded.layout;
        let is_picture = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png"));
        match &mut self.runs[..] {
            [own, other] if showing.difference && is_picture && layout.is_radio() => {
                let (wave, ray) = if own.mode == Mode::Wave { (own, other) } else { (other, own) };
                wave.export_difference(ray, path)
            }
            runs => runs[0].export(path, layout.nearest(showing.selection).subject(), self.draft.exposure),
        }
    }

    /// The run to advance, if any: the one that is farthest behind.
    fn behind(&mut self, showing: Showing) -> Option<&mut Run> {
        let shown = self.runs.iter_mut().take(1 + usize::from(showing.difference));
        // Even when paused, an edit shows its first samples.
        let wanted =
            |run: &&mut Run| !self.stopped && !run.is_done() && (!showing.paused || run.samples() == 0);
        shown.filter(wanted).min_by_key(|run| run.samples())
    }
}

fn start(solver: &mut Solver, layout: &Layout, mode: Mode) -> Result<Run> {
    Ok(Run::new(solver.start(layout.scene_in(mode)?)?, mode))
}

impl Drop for Desk {
    fn drop(&mut self) {
        self.context.request_repaint();
    }
}

impl Desk {
    fn serve(&mut self, inbox: &Receiver<Request>) {
        loop {
            self.knocked.store(false, Relaxed);
            let busy = self.search.is_some()
                || self.work.as_mut().is_some_and(|work| work.behind(self.showing).is_some());
            let first = if busy { inbox.try_recv() } else { inbox.recv().map_err(Into::into) };
            if matches!(first, Err(TryRecvError::Disconnected)) {
                return;
            }
            let mut requests =
                first.into_iter().chain(inbox.try_iter()).collect::<Vec<_>>().into_iter().peekable();
            while let Some(request) = requests.next() {
                // Of a drag's many edits, only the last matters.
                if !matches!((&request, requests.peek()), (Request::Edit(_), Some(Request::Edit(_)))) {
                    self.answer(request);
                }
            }
            self.search_on();
            if let Err(error) = self.advance() {
                self.work.iter_mut().for_each(|work| work.stopped = true);
                self.report(Report::Stopped(error));
            }
        }
    }

    fn report(&self, report: Report) {
        // A frame follows a good edit, and will show both. With no delay, egui would draw twice.
        let urgent = !matches!(report, Report::Edited(Ok(_)));
        self.outbox.send(report).ok();
        if urgent {
            self.context.request_repaint_after(Duration::from_millis(1));
        }
    }

    fn answer(&mut self, request: Request) {
        let report = match request {
            Request::Open { path, overrides } => {
                self.forget();
                let opened = opening::open(&mut self.loader, &path, &overrides);
                Report::Opened(opened.and_then(|document| {
                    let loaded = self.load(Draft::of(&document))?;
                    Ok((Box::new(document), loaded))
                }))
            }
            Request::Edit(draft) => Report::Edited(self.load(draft)),
            Request::Forget => return self.forget(),
            Request::Show(showing) => {
                let floor = std::mem::replace(&mut self.showing, showing).selection.floor;
                match self.work.as_ref().filter(|_| floor != showing.selection.floor) {
                    // The runs hold every floor, so only the stage is made anew.
                    Some(work) => Report::Edited(self.load(work.draft.clone())),
                    None => return self.frames.expire(),
                }
            }
            Request::Export(path) => {
                // The export may take the run further, and the picture should show that.
                self.frames.expire();
                let showing = self.showing;
                Report::Exported(self.work().and_then(|work| work.export(&path, showing)).map(|()| path))
            }
            Request::Launch { source, target, attempt } => Report::Beam(
                self.work().and_then(|work| work.runs[0].simulation.beam(source, target.into(), attempt)),
            ),
            Request::Link(ask) => {
                self.search = None;
                let Some((ask, work)) = ask.zip(self.work.as_ref()) else { return };
                match Search::start(&mut self.solver, &work.loaded.layout, ask) {
                    Ok(search) => return self.search = Some(search),
                    Err(error) => Report::Link(ask, Err(error)),
                }
            }
        };
        self.report(report);
    }

    fn search_on(&mut self) {
        let Some(mut search) = self.search.take() else { return };
        let found = search.step(STEP, &self.knocked);
        let goes_on = found.as_ref().is_ok_and(|found| !found.is_final);
        self.report(Report::Link(search.ask, found));
        self.search = goes_on.then_some(search);
    }

    fn work(&mut self) -> Result<&mut Work> {
        self.work.as_mut().ok_or_else(|| Error::input("no scene is open"))
    }

    fn forget(&mut self) {
        self.loader = Loader::default();
        self.work.iter_mut().for_each(|work| work.current = false);
    }

    /// Changes nothing unless it succeeds.
    fn load(&mut self, draft: Draft) -> Result<Loaded> {
        let mut layout = Layout::load(&mut self.loader, &draft.origin, &draft.text)?;
        layout.show_floor(self.showing.selection.floor);
        let mode = layout.mode();
        let alike = |work: &Work| work.current && !work.stopped && work.draft.essence == draft.essence;
        let keeps = self.work.as_ref().is_some_and(alike);
        let has_run = keeps && self.work.iter().flat_map(|work| &work.runs).any(|run| run.mode == mode);
        let fresh = if has_run { None } else { Some(start(&mut self.solver, &layout, mode)?) };
        let stage = match self.work.as_ref().filter(|old| old.loaded.layout.looks_like(&layout)) {
            Some(old) => old.loaded.stage.clone(),
            None => Arc::new(Stage::new(&self.gpu.device, &layout)?),
        };

        let mut runs = self.work.take().map_or(Vec::new(), |work| work.runs);
        runs.retain(|_| keeps);
        runs.extend(fresh);
        runs.sort_by_key(|run| run.mode != mode);
        layout.warnings.extend_from_slice(runs[0].simulation.warnings());
        let loaded = Loaded { layout: Arc::new(layout), stage };
        self.work = Some(Work { draft, loaded: loaded.clone(), runs, current: true, stopped: false });
        self.frames.expire();
        Ok(loaded)
    }

    fn advance(&mut self) -> Result<()> {
        let Some(work) = self.work.as_mut().filter(|work| !work.stopped) else { return Ok(()) };
        let layout = work.loaded.layout.clone();
        let selection = layout.nearest(self.showing.selection);
        let showing = Showing {
            difference: self.showing.difference && selection.quantity.can_differ(),
            ..self.showing
        };
        self.showing.difference = showing.difference;
        if showing.difference && work.runs.len() == 1 {
            let other = if layout.mode() == Mode::Wave { Mode::Ray } else { Mode::Wave };
            work.runs.push(start(&mut self.solver, &layout, other)?);
        }
        // What has been traced already is shown before any more is.
        if !self.frames.is_expired() || work.shown(showing).iter().any(|run| run.samples() == 0) {
            let Some(run) = work.behind(showing) else { return Ok(()) };
            run.step(STEP, &self.knocked)?;
            if let Some(other) = work.behind(showing).filter(|run| run.samples() == 0) {
                other.step(STEP, &self.knocked)?;
            }
        }
        let resting = work.behind(showing).is_none();
        if let Some(frame) = self.frames.next(&layout, &work.shown(showing), selection, resting)? {
            self.report(Report::Frame(frame));
        }
        Ok(())
    }
}
