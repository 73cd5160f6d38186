//! Fits a run's first pass into the time that is left. No result can be shown until that has come to every cell.

use super::passes::Effort;

/// A pace is known well enough after this share of the time that is left, or after so many seconds.
const TRIAL_SHARE: f64 = 0.03;
const TRIAL_SECONDS: f64 = 0.5;
/// The CPU is tried in place of a device that would leave under this share of the effort.
const SLOW_DEVICE: f64 = 0.7;
/// Rather than skip cells, a run is late by this share of its limit.
const GRACE: f64 = 0.08;

/// Blocks, counted by the share of the full effort that they had, and the seconds that they took.
#[derive(Clone, Copy, Default)]
struct Trial {
    work: f64,
    seconds: f64,
}

impl Trial {
    fn pace(self) -> f64 {
        self.work / self.seconds
    }
}

#[derive(Default)]
pub(super) struct Pace {
    trial: Trial,
    /// The device's, once the CPU has been tried.
    device: Option<Trial>,
    /// Whether the CPU solves in place of a device.
    pub is_on_host: bool,
}

impl Pace {
    pub fn note(&mut self, work: f64, seconds: f64) {
        // The latest count most, since other programs come and go.
        let kept = (-0.3 * seconds).exp();
        self.trial =
            Trial { work: kept * self.trial.work + work, seconds: kept * self.trial.seconds + seconds };
    }

    /// How much work these seconds hold, or 0 if that is not known.
    pub fn work_in(&self, seconds: f64) -> f64 {
        (self.trial.pace() * seconds).max(0.0)
    }

    /// What so many blocks can have of the `full` effort, in the seconds that are `left` of the `limit`.
    pub fn effort(
        &mut self,
        full: Effort,
        blocks: usize,
        [left, limit]: [f64; 2],
        has_device: bool,
    ) -> Option<Effort> {
        if self.trial.seconds < TRIAL_SECONDS.min(TRIAL_SHARE * left) || self.trial.work == 0.0 {
            return None;
        }
        match self.device {
            None if has_device && self.work_in(left) < SLOW_DEVICE * blocks as f64 => {
                (self.device, self.is_on_host) = (Some(std::mem::take(&mut self.trial)), true);
                return None;
            }
            Some(device) if self.is_on_host && device.pace() > self.trial.pace() => {
                (self.trial, self.is_on_host) = (device, false);
            }
            _ => {}
        }
        let cut = |seconds: f64| full.cut((self.work_in(seconds) / blocks as f64).clamp(1e-4, 1.0) as f32);
        Some(Effort { chance: cut(left + GRACE * limit).chance, ..cut(left) })
    }
}

#[test]
fn a_pass_gives_up_weak_paths_then_its_second_half_and_cells_last() {
    let full = Effort { sure: 0.04, is_halved: false, chance: 1.0 };
    let with = |left: f64, has_device: bool| {
        let mut pace = Pace::default();
        pace.note(100.0, 1.0);
        let effort = pace.effort(full, 1000, [left, 10.0], has_device);
        (effort.map(|own| (own.sure > full.sure, own.is_halved, own.chance < 1.0)), pace.is_on_host)
    };
    assert_eq!(with(12.0, true), (Some((false, false, false)), false));
    assert_eq!(with(8.0, true), (Some((true, false, false)), false));
    assert_eq!(with(5.0, false), (Some((false, true, false)), false));
    assert_eq!(with(1.0, false), (Some((true, true, true)), false));
    assert_eq!(with(5.0, true), (None, true));
}
