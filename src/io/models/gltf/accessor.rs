//! Typed reads from buffers. The crate's iterators trust a file's counts and offsets, so these are
//! checked first, and dense values are decoded on demand, so a false count allocates nothing.

use std::borrow::Cow;

use anyhow::{Context, Result, ensure};
use gltf::accessor::sparse::{IndexType, Sparse};
use gltf::accessor::{DataType, Dimensions, Item, Iter};
use gltf::buffer::View;
use gltf::{Buffer, Document};

use super::document::item;

/// A sparse accessor is expanded in memory. One with no view may be this long, whatever the file's size.
const MAX_IMPLIED_VALUES: usize = 1 << 20;

/// `count` vectors of `N` components.
pub(super) struct Accessor<'a, const N: usize> {
    pub count: usize,
    lookup: Lookup<'a, N>,
}

type Lookup<'a, const N: usize> = Box<dyn Fn(usize) -> Option<[f64; N]> + 'a>;

impl<const N: usize> Accessor<'_, N> {
    /// `index` must be below `count`. An accessor with no data holds zeros.
    pub fn get(&self, index: usize) -> [f64; N] {
        (self.lookup)(index).unwrap_or([0.0; N])
    }
}

/// The crate reads arrays of only some lengths.
#[derive(Clone, Copy)]
struct Vector<T, const N: usize>([T; N]);

impl<T: Item + Copy, const N: usize> Item for Vector<T, N> {
    fn from_slice(bytes: &[u8]) -> Self {
        Self(std::array::from_fn(|i| T::from_slice(&bytes[i * size_of::<T>()..])))
    }

    fn zero() -> Self {
        Self([T::zero(); N])
    }
}

/// A document with its buffers loaded.
pub(super) struct Data<'a> {
    pub document: &'a Document,
    pub buffers: Vec<Cow<'a, [u8]>>,
}

impl Data<'_> {
    pub fn accessor<const N: usize>(&self, index: usize) -> Result<Accessor<'_, N>> {
        item(&self.document.as_json().accessors, index, "accessor")?;
        let open = || {
            let accessor = self.document.accessors().nth(index).context("it does not exist")?;
            let shape = accessor.dimensions();
            ensure!(
                shape.multiplicity() == N && shape != Dimensions::Mat2,
                "it is {shape:?}, but {N} components are needed"
            );
            self.check(&accessor)?;
            let lookup = match accessor.data_type() {
                DataType::I8 => self.lookup::<i8, N>(&accessor, Some(i8::MAX)),
                DataType::U8 => self.lookup::<u8, N>(&accessor, Some(u8::MAX)),
                DataType::I16 => self.lookup::<i16, N>(&accessor, Some(i16::MAX)),
                DataType::U16 => self.lookup::<u16, N>(&accessor, Some(u16::MAX)),
                DataType::U32 => self.lookup::<u32, N>(&accessor, Some(u32::MAX)),
                DataType::F32 => self.lookup::<f32, N>(&accessor, None),
            };
            Ok(Accessor { count: accessor.count(), lookup })
        };
        open().with_context(|| format!("accessor {index}"))
    }

    /// The bytes of a buffer view.
    pub fn view(&self, view: &View) -> Result<&[u8]> {
        self.buffers[view.buffer().index()]
            .get(view.offset()..view.offset().saturating_add(view.length()))
            .with_context(|| format!("buffer view {} runs past the end of its buffer", view.index()))
    }

    fn lookup<'s, T, const N: usize>(&'s self, accessor: &gltf::Accessor, full: Option<T>) -> Lookup<'s, N>
    where
        T: Item + Copy + Into<f64> + 's,
    {
        let full = full.filter(|_| accessor.normalized()).map(Into::<f64>::into);
        let decode = move |Vector(components): Vector<T, N>| {
            components.map(|c| full.map_or(c.into(), |full| (c.into() / full).max(-1.0)))
        };
        let bytes = |buffer: Buffer| self.buffers.get(buffer.index()).map(AsRef::as_ref);
        let values = (accessor.count() > 0).then(|| Iter::<Vector<T, N>>::new(accessor.clone(), bytes));
        match values.flatten() {
            None => Box::new(|_| None),
            Some(Iter::Standard(values)) => Box::new(move |index| { values }.nth(index).map(decode)),
            Some(sparse) => {
                let values: Vec<_> = sparse.collect();
                Box::new(move |index| values.get(index).copied().map(decode))
            }
        }
    }

    fn check(&self, accessor: &gltf::Accessor) -> Result<()> {
        let (count, size) = (accessor.count(), accessor.size());
        if let Some(view) = accessor.view() {
            self.rows(&view, accessor.offset(), count, size)?;
        }
        let Some(sparse) = accessor.sparse() else { return Ok(()) };
        ensure!(sparse.count() > 0, "its sparse part is empty");
        ensure!(
            accessor.view().is_some() || count <= MAX_IMPLIED_VALUES.max(sparse.count()),
            "it claims {count} values, but has no buffer view"
        );
        let _values = self.rows(&sparse.values().view(), sparse.values().offset(), sparse.count(), size)?;
        self.check_sparse_indices(&sparse, count)
    }

    /// The crate would pass over an index that is out of order or out of range.
    fn check_sparse_indices(&self, sparse: &Sparse, count: usize) -> Result<()> {
        let indices = sparse.indices();
        let kind = indices.index_type();
        let (bytes, stride) = self.rows(&indices.view(), indices.offset(), sparse.count(), kind.size())?;
        let mut least = 0;
        for row in bytes.chunks(stride) {
            let index = match kind {
                IndexType::U8 => usize::from(u8::from_slice(row)),
                IndexType::U16 => usize::from(u16::from_slice(row)),
                IndexType::U32 => u32::from_slice(row) as usize,
            };
            ensure!(index < count, "sparse index {index} is beyond its {count} values");
            ensure!(index >= least, "sparse index {index} is out of order");
            least = index + 1;
        }
        Ok(())
    }

    /// The bytes that `count` rows of `size` bytes span, and their stride.
    fn rows(&self, view: &View, offset: usize, count: usize, size: usize) -> Result<(&[u8], usize)> {
        let (index, stride) = (view.index(), view.stride().unwrap_or(size));
        ensure!(stride >= size, "buffer view {index} has a stride below {size} bytes");
        ensure!(stride <= u32::MAX as usize, "buffer view {index} has a stride of {stride} bytes");
        let needed = count.checked_sub(1).map_or(0, |last| last.saturating_mul(stride).saturating_add(size));
        let bytes = self
            .view(view)?
            .get(offset..offset.saturating_add(needed))
            .with_context(|| format!("it claims {count} values, more than buffer view {index} holds"))?;
        Ok((bytes, stride))
    }
}
