//! Which samples of a run a machine traces.

use std::fmt;
use std::ops::Range;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::{Error, Result};

/// Above any cluster's job arrays.
const MAX_SHARDS: u32 = 1_000_000;

/// Part I of N of a run, parsed from `"I/N"` with I from 1. The default is the whole run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    pub(super) number: u32,
    pub(super) count: u32,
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

    /// Its share of the sample indices below `total`. The shares join up, so together they trace
    /// the very paths of one run.
    pub(crate) fn samples(self, total: u64) -> Range<u64> {
        let bound = |number: u32| (u128::from(total) * u128::from(number) / u128::from(self.count)) as u64;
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
                let samples = Shard { number, count: 7 }.samples(total);
                assert!(samples.start == start && (samples.end - start).abs_diff(total / 7) <= 1);
                samples.end
            });
            assert_eq!(end, total);
        }
    }

    #[test]
    fn parts_count_from_one() {
        assert_eq!("3/8".parse::<Shard>().unwrap().to_string(), "3/8");
        for bad in ["", "3", "0/8", "9/8", "1/0", "-1/2", "1/2/3", "1/2000000"] {
            assert!(bad.parse::<Shard>().is_err(), "{bad}");
        }
    }
}
