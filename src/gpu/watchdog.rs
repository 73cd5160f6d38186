//! Makes the calls into the driver that may panic or never return, on a thread of their own.
//!
//! wgpu panics when a wait finds the device lost, and a driver may block in spite of a timeout.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::sync::{Once, mpsc};
use std::time::Duration;

/// Time is counted in these, and not read from a clock, so a process that was suspended finds no stall.
const TICK: Duration = Duration::from_millis(100);

// How many ticks a call may take. Desktop drivers reset a GPU after two seconds. One that runs on the CPU
// has no such limit, and shares its cores.
const HARDWARE_PATIENCE: u32 = 200;
const SOFTWARE_PATIENCE: u32 = 600;
/// For a kernel's first dispatch, at which some drivers compile it.
const COMPILING_PATIENCE: u32 = 1800;
/// Once the run should have ended.
const LAST_PATIENCE: u32 = 50;
/// Each is longer by this many times the slowest of the recent calls.
const MARGIN: u32 = 4;

pub(super) struct Watchdog {
    calls: mpsc::Sender<Box<dyn FnOnce() + Send>>,
    patience: u32,
    /// In ticks. It fades with each call.
    slowest: AtomicU32,
    stalled: AtomicBool,
    pub compiling: AtomicBool,
}

impl Watchdog {
    pub fn start(hardware: bool) -> Self {
        let (calls, inbox) = mpsc::channel::<Box<dyn FnOnce() + Send>>();
        std::thread::spawn(move || inbox.into_iter().for_each(|call| call()));
        let patience = if hardware { HARDWARE_PATIENCE } else { SOFTWARE_PATIENCE };
        Self { calls, patience, slowest: AtomicU32::new(0), stalled: false.into(), compiling: false.into() }
    }

    /// The result of `call`, or why there is none. After a stall, nothing is waited for again.
    pub fn call<T: Send + 'static>(
        &self,
        is_late: &dyn Fn() -> bool,
        call: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, String> {
        let (sender, answer) = mpsc::channel();
        self.calls.send(Box::new(move || drop(sender.send(catch_panic(call))))).ok();
        let (slowest, mut ticks) = (self.slowest.load(Relaxed), 0);
        while !self.stalled.load(Relaxed) {
            if let Ok(result) = answer.recv_timeout(TICK) {
                let ticks = if self.compiling.load(Relaxed) { 0 } else { ticks };
                self.slowest.store(ticks.max(slowest - slowest.div_ceil(8)), Relaxed);
                return result;
            }
            ticks += 1;
            let patience = match (is_late(), self.compiling.load(Relaxed)) {
                (true, _) => LAST_PATIENCE,
                (_, true) => COMPILING_PATIENCE,
                _ => self.patience,
            };
            self.stalled.fetch_or(ticks >= patience + MARGIN * slowest, Relaxed);
        }
        Err(format!("the driver has not answered for {} s", (TICK * ticks).as_secs()))
    }
}

thread_local! {
    static CATCHING: Cell<bool> = const { Cell::new(false) };
}

/// Turns a panic into its message, and keeps it from being printed. Any other panic prints as before.
pub(crate) fn catch_panic<T>(call: impl FnOnce() -> T) -> Result<T, String> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let earlier = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !CATCHING.get() {
                earlier(panic);
            }
        }));
    });
    let outer = CATCHING.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(call));
    CATCHING.set(outer);
    result.map_err(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let text = text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("the driver failed");
        Vec::from_iter(text.split_whitespace()).join(" ")
    })
}
