//! Typed reads from buffers. Bounds are checked once, and values are decoded on demand, so a
//! false count allocates nothing.

use std::borrow::Cow;
use std::collections::HashMap;

use anyhow::{Context, Result, bail, ensure};

use super::schema::{Document, item};

#[derive(Clone, Copy)]
enum Component {
    I8,
    U8,
    I16,
    U16,
    U32,
    F32,
}

impl Component {
    /// The codes are OpenGL's.
    fn from_code(code: u32) -> Result<Self> {
        Ok(match code {
            5120 => Self::I8,
            5121 => Self::U8,
            5122 => Self::I16,
            5123 => Self::U16,
            5125 => Self::U32,
            5126 => Self::F32,
            _ => bail!("{code} is not a component type"),
        })
    }

    fn size(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::U32 | Self::F32 => 4,
        }
    }

    fn decode(self, b: &[u8], normalized: bool) -> f64 {
        let (value, full_scale): (f64, f64) = match self {
            Self::I8 => ((b[0] as i8).into(), i8::MAX.into()),
            Self::U8 => (b[0].into(), u8::MAX.into()),
            Self::I16 => (i16::from_le_bytes([b[0], b[1]]).into(), i16::MAX.into()),
            Self::U16 => (u16::from_le_bytes([b[0], b[1]]).into(), u16::MAX.into()),
            Self::U32 => (u32::from_le_bytes([b[0], b[1], b[2], b[3]]).into(), u32::MAX.into()),
            Self::F32 => return f32::from_le_bytes([b[0], b[1], b[2], b[3]]).into(),
        };
        if normalized { (value / full_scale).max(-1.0) } else { value }
    }
}

/// Rows of bytes that are known to lie within their buffer.
struct Rows<'a> {
    bytes: &'a [u8],
    stride: usize,
}

impl<'a> Rows<'a> {
    fn row(&self, index: usize) -> &'a [u8] {
        &self.bytes[index * self.stride..]
    }
}

/// `count` vectors of `N` components.
pub(super) struct Accessor<'a, const N: usize> {
    pub count: usize,
    component: Component,
    normalized: bool,
    /// Zeros where there are none.
    dense: Option<Rows<'a>>,
    sparse: HashMap<usize, &'a [u8]>,
}

impl<const N: usize> Accessor<'_, N> {
    /// `index` must be below `count`.
    pub fn get(&self, index: usize) -> [f64; N] {
        let dense = || self.dense.as_ref().map(|rows| rows.row(index));
        let Some(row) = self.sparse.get(&index).copied().or_else(dense) else {
            return [0.0; N];
        };
        let size = self.component.size();
        std::array::from_fn(|i| self.component.decode(&row[i * size..], self.normalized))
    }
}

/// A document with its buffers loaded.
pub(super) struct Data<'a> {
    pub document: &'a Document,
    pub buffers: Vec<Cow<'a, [u8]>>,
}

impl Data<'_> {
    pub fn accessor<const N: usize>(&self, index: usize) -> Result<Accessor<'_, N>> {
        let accessor = item(&self.document.accessors, index, "accessor")?;
        let open = || {
            let shape = if N == 1 { "SCALAR".into() } else { format!("VEC{N}") };
            ensure!(accessor.shape == shape, "it is {}, but {shape} is needed", accessor.shape);
            let component = Component::from_code(accessor.component_type)?;
            let (count, size) = (accessor.count, N * component.size());
            let dense = accessor.buffer_view.map(|view| self.rows(view, accessor.byte_offset, count, size));
            let mut sparse = HashMap::new();
            if let Some(patch) = &accessor.sparse {
                let (at, to) = (&patch.indices, &patch.values);
                let key = Component::from_code(at.component_type)?;
                let keys = self.rows(at.buffer_view, at.byte_offset, patch.count, key.size())?;
                let values = self.rows(to.buffer_view, to.byte_offset, patch.count, size)?;
                for entry in 0..patch.count {
                    let index = key.decode(keys.row(entry), false) as usize;
                    ensure!(index < count, "sparse index {index} is beyond its {count} values");
                    sparse.insert(index, values.row(entry));
                }
            }
            Ok(Accessor {
                count,
                component,
                normalized: accessor.normalized,
                dense: dense.transpose()?,
                sparse,
            })
        };
        open().with_context(|| format!("accessor {index}"))
    }

    fn rows(&self, index: usize, offset: usize, count: usize, size: usize) -> Result<Rows<'_>> {
        let view = item(&self.document.buffer_views, index, "buffer view")?;
        let bytes = item(&self.buffers, view.buffer, "buffer")?
            .get(view.byte_offset..view.byte_offset.saturating_add(view.byte_length))
            .with_context(|| format!("buffer view {index} runs past the end of its buffer"))?;
        let stride = view.byte_stride.filter(|&stride| stride != 0).unwrap_or(size);
        ensure!(stride >= size, "buffer view {index} has a stride below {size} bytes");
        let needed = count.checked_sub(1).map_or(0, |last| last.saturating_mul(stride).saturating_add(size));
        let bytes = bytes
            .get(offset..offset.saturating_add(needed))
            .with_context(|| format!("it claims {count} values, more than buffer view {index} holds"))?;
        Ok(Rows { bytes, stride })
    }
}
