//! The stored record of a run.

use std::ops::Range;

use super::Fingerprint;
use super::frozen::{Stores, record};
use crate::film::checkpoint as live;

record!(Record = live::Record {
    writer: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    physics: Option<u32>,
    fingerprint: Fingerprint,
    parts: Vec<Part>,
    work: Work,
    words: usize,
});
record!(Part = live::Part { shard: Shard, samples: Range<u64>, finished: bool });
record!(Shard = live::Shard { number: u32, count: u32 });
record!(Work = live::Work { backend: String, device: String, seconds: f64, segments: u64, edges: usize });
