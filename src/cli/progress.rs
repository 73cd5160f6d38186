//! Shows how far tracing has come: a bar on a terminal, and a line now and then in a log.

use std::time::{Duration, Instant};

use indicatif::{HumanCount, ProgressBar, ProgressFinish, ProgressStyle};

use super::console::Console;

const BAR_STEPS: u64 = 1000;
const LINE_INTERVAL: Duration = Duration::from_secs(10);

/// Dropping it clears the bar.
pub struct Meter {
    console: Console,
    bar: ProgressBar,
    start: Instant,
    last_line: Instant,
    /// The share of the run that a checkpoint already held.
    resumed: f64,
}

impl Meter {
    pub fn start(console: Console, resumed: f64) -> Self {
        let bar = if console.quiet {
            ProgressBar::hidden()
        } else {
            let style = ProgressStyle::with_template("tracing {elapsed:>3} {wide_bar:.cyan/blue} {msg:48}")
                .expect("the template is valid");
            ProgressBar::new(BAR_STEPS).with_style(style).with_finish(ProgressFinish::AndClear)
        };
        // A first step may be most of a run.
        bar.enable_steady_tick(Duration::from_secs(1));
        bar.tick();
        let start = Instant::now();
        Self { console, bar, start, last_line: start, resumed }
    }

    /// Prints a line above the bar.
    pub fn note(&self, message: &str) {
        self.bar.suspend(|| self.console.note(message));
    }

    pub fn update(&mut self, fraction: f64, samples: u64) {
        let status = || status(self.resumed, fraction, samples, self.start.elapsed());
        // indicatif hides its bar when standard error is not a terminal.
        if !self.bar.is_hidden() {
            self.bar.set_position((fraction * BAR_STEPS as f64) as u64);
            self.bar.set_message(status());
        } else if self.last_line.elapsed() >= LINE_INTERVAL {
            self.console.note(&format!("tracing: {}", status()));
            self.last_line = Instant::now();
        }
    }
}

fn status(resumed: f64, fraction: f64, samples: u64, elapsed: Duration) -> String {
    let done = format!("{:.0}%, {} samples", (100.0 * fraction).floor(), HumanCount(samples));
    // A run with no end in sight has no time left to tell.
    if fraction <= resumed + 1e-9 {
        return done;
    }
    // Samples cost the same throughout a run, so the mean rate is the best guess.
    let left = elapsed.as_secs_f64() * (1.0 - fraction).max(0.0) / (fraction - resumed);
    format!("{done}, {} left", clock(left))
}

/// A time in the units, and to the precision, that suit its length.
pub fn clock(seconds: f64) -> String {
    match seconds.round() as u64 {
        0..10 => format!("{seconds:.1} s"),
        whole @ 10..60 => format!("{whole} s"),
        whole @ 60..3600 => format!("{} min {} s", whole / 60, whole % 60),
        whole => format!("{} h {} min", whole / 3600, whole / 60 % 60),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn time_left_follows_the_fraction_done() {
        let elapsed = Duration::from_secs(30);
        assert_eq!(status(0.0, 0.0, 0, elapsed), "0%, 0 samples");
        assert_eq!(status(0.0, 0.25, 5000, elapsed), "25%, 5,000 samples, 1 min 30 s left");
        assert_eq!(status(0.0, 0.004, 80, elapsed), "0%, 80 samples, 2 h 4 min left");
        assert_eq!(status(0.0, 1.0, 20, elapsed), "100%, 20 samples, 0.0 s left");
        assert_eq!(status(0.5, 0.75, 9, elapsed), "75%, 9 samples, 30 s left");
    }
}
