// What the host reads: an outcome for each sample, and a list of notes that all share.

import host::math::NONE;
import host::paths::{BATCH, Batch, NOTES, REPORT, Sighted, Wall};

struct Report {
    noted: atomic<u32>,
    is_full: atomic<u32>,
    outcomes: array<vec2u>,
}

@group(0) @binding(BATCH) var<uniform> job: Batch;
@group(0) @binding(REPORT) var<storage, read_write> report: Report;

// The notes of walks, and those of candidates.
@group(0) @binding(NOTES) var<storage, read_write> sighted: array<Sighted>;
@group(0) @binding(NOTES) var<storage, read_write> walls: array<Wall>;

// The place for one more note. If it is `NONE`, the host runs the batch again.
fn reserve() -> u32 {
    let place = atomicAdd(&report.noted, 1u);
    if place < job.room {
        return place;
    }
    atomicStore(&report.is_full, 1u);
    return NONE;
}
