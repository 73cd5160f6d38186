//! Model files to triangles.

mod gltf;
pub(crate) mod light;
mod mitsuba;
mod obj;
mod ply;
#[cfg(test)]
mod robustness;

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use super::files::{self, read_checked};
use crate::model::Mesh;
use light::Numbers;

/// The extensions of `Format`, for messages.
pub(crate) const EXTENSIONS: &str = ".xml, .gltf, .glb, .ply or .obj";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Format {
    Mitsuba,
    Gltf,
    Ply,
    Obj,
}

impl Format {
    pub fn of(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "xml" => Some(Self::Mitsuba),
            "gltf" | "glb" => Some(Self::Gltf),
            "ply" => Some(Self::Ply),
            "obj" => Some(Self::Obj),
            _ => None,
        }
    }

    fn check_head(self, head: &[u8], size: u64) -> Result<()> {
        ensure!(size > 0 || self == Self::Obj, "the file is empty");
        ensure!(
            !head.starts_with(b"version https://git-lfs"),
            "the file is only a Git LFS pointer; fetch the model with `git lfs pull`"
        );
        match self {
            // A small file is checked as it is parsed.
            _ if head.len() as u64 == size => Ok(()),
            Self::Ply => ply::check_head(head, size),
            Self::Gltf => gltf::check_head(head, size),
            Self::Mitsuba | Self::Obj => Ok(()),
        }
    }

    /// The file's triangles, of which there may be none. Errors and warnings name the file.
    fn read(self, path: &Path) -> Result<Mesh> {
        self.read_numbered(path, None)
    }

    /// PLY and OBJ also fill in `numbers`.
    fn read_numbered(self, path: &Path, numbers: Option<&mut Numbers>) -> Result<Mesh> {
        let bytes = || read_checked(path, files::MAX_MODEL_BYTES, |head, size| self.check_head(head, size));
        let mesh = match self {
            // A Mitsuba scene spans many files, so it names the one at fault itself.
            Self::Mitsuba => return mitsuba::read(path),
            Self::Gltf => gltf::parse(&bytes()?, files::folder(path)),
            Self::Ply => ply::parse_numbered(&bytes()?, numbers),
            Self::Obj => obj::parse_numbered(&bytes()?, numbers),
        };
        let mut mesh = mesh.with_context(|| path.display().to_string())?;
        for warning in &mut mesh.warnings {
            *warning = format!("{}: {warning}", path.display());
        }
        Ok(mesh)
    }
}

/// Reads a model in the file's own axes and units. Only a Mitsuba scene may have no triangles.
pub(crate) fn read(path: &Path) -> Result<Mesh> {
    let name = path.display();
    let Some(format) = Format::of(path) else {
        bail!(
            "{name}: unknown model format; the name must end in {EXTENSIONS}, or for a map {}",
            super::geo::EXTENSIONS
        );
    };
    let mut mesh = format.read(path)?;
    if mesh.faces.is_empty() {
        ensure!(format == Format::Mitsuba, "{name}: the model has no triangles");
        mesh.warn(&format!("{name}: the model has no triangles, so it is free space"));
    }
    Ok(mesh)
}
