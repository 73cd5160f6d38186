//! All that the wavefront loop knows of what it runs.

use std::ops::Range;

use super::{Bindings, Buffers, Device, Kernel};
use crate::Result;

/// The stage in which a path begins, and to which it returns when it ends.
pub(crate) const SOURCE: usize = 0;
/// The stage whose visits are counted as rays.
pub(crate) const TRACE: usize = 1;

/// A kind of work, such as a map of coverage or a picture.
///
/// Its samples come in layers, such as one for each transmitter. A batch is a range of one layer's.
pub(crate) trait Work {
    /// Declares all that its kernels bind: tables, the state of a path, and outputs.
    fn bind(&self, bindings: &mut Bindings) -> Result<()>;

    /// Its kernels, in the order of a round's dispatches.
    fn kernels(&self, device: &Device, buffers: &Buffers) -> Result<Vec<Kernel>>;

    /// The contents of the uniform that it gave to `Bindings::per_batch`.
    ///
    /// Two batches of a layer may differ only in what the source alone reads.
    fn batch(&self, layer: usize, samples: Range<u64>) -> Vec<u8>;
}
