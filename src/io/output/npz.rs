//! Paths as NumPy's `.npz`: a zip archive of `.npy` arrays, with a row for each path.

use std::io::{self, BufWriter, Write};

use anyhow::Result;
use rawzip::ZipArchiveWriter;

use super::npy;
use crate::{Paths, RadioPath};

/// Up to this `max_depth`, the arrays of vertices are as deep as it. Beyond, as the deepest path.
const PADDED_DEPTH: u32 = 8;

struct Archive<'a, W> {
    zip: ZipArchiveWriter<W>,
    paths: &'a Paths,
}

pub(super) fn write(paths: &Paths, file: &mut impl Write) -> Result<()> {
    let [_, heard, _, sent] = paths.shape();
    let least = paths.scene.settings.max_depth.clamp(1, PADDED_DEPTH) as usize;
    let depth = paths.iter().map(|path| path.vertices().len()).fold(least, usize::max);
    let mut archive = Archive { zip: ZipArchiveWriter::new(file), paths };
    archive.column("transmitter", "<i4", |path| (path.transmitter() as i32).to_le_bytes())?;
    archive.column("receiver", "<i4", |path| (path.receiver() as i32).to_le_bytes())?;
    archive.array("a", "<c8", &[heard, sent], |path, file| {
        file.write_all(
            Vec::from_iter(path.a().as_flattened().iter().map(|part| part.to_le_bytes())).as_flattened(),
        )
    })?;
    archive.column("tau", "<f8", |path| path.tau().to_le_bytes())?;
    for (index, angle) in ["theta", "phi"].into_iter().enumerate() {
        archive
            .column(&format!("{angle}_t"), "<f4", |path| (path.departure()[index] as f32).to_le_bytes())?;
        archive.column(&format!("{angle}_r"), "<f4", |path| (path.arrival()[index] as f32).to_le_bytes())?;
    }
    archive.column("doppler", "<f4", |path| (path.doppler() as f32).to_le_bytes())?;
    archive.array("interactions", "<u4", &[depth], |path, file| {
        let codes = path.vertices().map(|(interaction, _)| interaction as u32).chain(std::iter::repeat(0));
        codes.take(depth).try_for_each(|code| file.write_all(&code.to_le_bytes()))
    })?;
    archive.array("vertices", "<f8", &[depth, 3], |path, file| {
        let coordinates = path.vertices().flat_map(|(_, point)| point).chain(std::iter::repeat(0.0));
        coordinates.take(3 * depth).try_for_each(|metres| file.write_all(&metres.to_le_bytes()))
    })?;
    archive.zip.finish()?;
    Ok(())
}

impl<W: Write> Archive<'_, W> {
    fn column<const N: usize>(
        &mut self,
        name: &str,
        kind: &str,
        value: impl Fn(RadioPath) -> [u8; N],
    ) -> Result<()> {
        self.array(name, kind, &[], |path, file| file.write_all(&value(path)))
    }

    /// `shape` is that of one path's values. They go straight to the file, so no array is ever in memory.
    fn array(
        &mut self,
        name: &str,
        kind: &str,
        shape: &[usize],
        values: impl Fn(RadioPath, &mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        let name = format!("{name}.npy");
        let (mut entry, checksum) = self.zip.new_file(name.as_str()).start()?;
        let mut data = checksum.wrap(&mut entry);
        let mut file = BufWriter::with_capacity(1 << 16, &mut data);
        npy::header(kind, &[&[self.paths.iter().len()], shape].concat(), &mut file)?;
        self.paths.iter().try_for_each(|path| values(path, &mut file))?;
        file.into_inner().map_err(io::IntoInnerError::into_error)?;
        let (_, descriptor) = data.finish()?;
        entry.finish(descriptor)?;
        Ok(())
    }
}
