//! Ctrl-C, and the SIGTERM that schedulers send before they kill a job.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::thread;
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

/// `timeout` and some schedulers send one signal twice, which must not count as asking twice.
const ECHO_TIME: Duration = Duration::from_millis(500);

/// The first signal asks the run to stop. A later one ends the process at once.
pub struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    pub fn watch() -> Self {
        let [asked, armed] = [(); 2].map(|()| Arc::new(AtomicBool::new(false)));
        for signal in [SIGINT, SIGTERM] {
            let registered = flag::register_conditional_default(signal, armed.clone())
                .and_then(|_| flag::register(signal, asked.clone()));
            if let Err(error) = registered {
                log::warn!("an interrupted run will not be written: {error}");
            }
        }
        let seen = asked.clone();
        thread::spawn(move || {
            while !seen.load(SeqCst) {
                thread::sleep(ECHO_TIME / 5);
            }
            thread::sleep(ECHO_TIME);
            armed.store(true, SeqCst);
        });
        Self(asked)
    }

    pub fn flag(&self) -> &AtomicBool {
        &self.0
    }

    pub fn is_asked(&self) -> bool {
        self.0.load(SeqCst)
    }
}
