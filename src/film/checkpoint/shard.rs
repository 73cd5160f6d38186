//! Which samples of a run a machine traces.

use std::fmt;
use std::ops::Range;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::{Error, Result, Scene};

/// Above any cluster's job arrays.
const MAX_SHARDS: u32 = 1_000_000;

/// Part I of N of a run, parsed from `"I/N"` with I from 1. The default is the whole run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    pub(in crate::film) number: u32,
    pub(in crate::film) count: u32,
}

impl Default for Shard {
    fn default() -> Self {
        Self { number: 1, count: 1 }
    }
}

impl Shard {
    pub(super) fn is_valid(self) -> bool {
        (1..=self.count).contains(&self.number) && self.count <= MAX_SHARDS
    }

    /// Its share of the scene's sample indices. The shares join up, so together they trace the very
    /// paths of one run.
    pub(crate) fn samples(self, scene: &Scene) -> Range<u64> {
        // Whole passes give each of a camera's pixels as many samples, even if a part is missing.
        let has_camera = scene.optics().is_some_and(|optics| optics.camera.is_some());
        let pixels = scene.sensor.resolution.map(u64::from).iter().product();
        self.share(scene.settings.samples, if has_camera { pixels } else { 1 })
    }

    fn share(self, total: u64, pass: u64) -> Range<u64> {
        let pass = if total / pass >= self.count.into() { pass } else { 1 };
        let passes = |number: u32| u128::from(total / pass) * u128::from(number) / u128::from(self.count);
        let bound = |number| if number == self.count { total } else { passes(number) as u64 * pass };
        bound(self.number - 1)..bound(self.number)
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let parse = || {
            let (number, count) = text.split_once('/')?;
            Some(Self { number: number.trim().parse().ok()?, count: count.trim().parse().ok()? })
        };
        parse().filter(|shard| shard.is_valid()).ok_or_else(|| {
            Error::input(format!("expected I/N such as 3/8, with I from 1 to N and N up to {MAX_SHARDS}"))
        })
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.number, self.count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shares_join_up() {
        for total in [7, 1000, u64::MAX] {
            let end = (1..=7).fold(0, |start, number| {
                let samples = Shard { number, count: 7 }.share(total, 1);
                assert!(samples.start == start && (samples.end - start).abs_diff(total / 7) <= 1);
                samples.end
            });
            assert_eq!(end, total);
        }
    }

    #[test]
    fn shares_are_whole_passes_if_there_are_enough() {
        let shares = |total| [1, 2, 3].map(|number| Shard { number, count: 3 }.share(total, 100));
        assert_eq!(shares(1005), [0..300, 300..600, 600..1005]);
        assert_eq!(shares(210), [0..70, 70..140, 140..210]);
    }

    #[test]
    fn parts_count_from_one() {
        assert_eq!("3/8".parse::<Shard>().unwrap().to_string(), "3/8");
        for bad in ["", "3", "0/8", "9/8", "1/0", "-1/2", "1/2/3", "1/2000000"] {
            assert!(bad.parse::<Shard>().is_err(), "{bad}");
        }
    }
}
