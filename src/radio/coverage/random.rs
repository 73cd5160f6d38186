//! A path's random numbers.

use glam::{UVec4, Vec4};

use super::records::Path;
use crate::math::random::{hash, unit};

/// Bits for the path's current segment. Each use has its own `stream`.
#[inline(always)]
pub(crate) fn draw_bits(path: &Path, stream: u32) -> UVec4 {
    hash(UVec4::new(path.key.x, path.key.y, path.depth, stream))
}

#[inline(always)]
pub(crate) fn draw(path: &Path, stream: u32) -> Vec4 {
    unit(draw_bits(path, stream))
}
