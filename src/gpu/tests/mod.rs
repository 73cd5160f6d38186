//! The wavefront loop, on whole batches.

mod films;
