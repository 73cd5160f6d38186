//! Keeps results of different physics, or of different estimators, from being added together.

use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use glam::Affine2;

use super::{Checkpoint, v1};
use crate::io::Destination;
use crate::model::optics::{Camera, Material, Texture};
use crate::model::texels::TEXELS_SRGB;
use crate::physics::bsdf::{FINISH_DIELECTRIC, MASKED, THIN};
use crate::scene::{Integrator, Mode, Optics};
use crate::{Estimator, Scene};

/// Raise it with any change that moves the mean of a radio result.
const RADIO_PHYSICS: u32 = 2;

/// What a record says of a run of this scene.
pub(super) fn of(scene: &Scene) -> Option<u32> {
    match scene.optics() {
        None => Some(RADIO_PHYSICS),
        Some(optics) => {
            let has_laser = optics.lights.iter().any(|own| own.kind.is_aimed() && own.emitter.is_narrow());
            let is_scalar = scene.settings.mode == Mode::Wave && optics.diffraction.is_none();
            (has_revised_looks(optics) || (has_laser && is_scalar)).then_some(2)
        }
    }
}

/// Whether a scene of light has a surface, a lamp or a camera that the first revision read or rendered otherwise.
fn has_revised_looks(optics: &Optics) -> bool {
    let is_revised =
        |own: &Texture| own.format == TEXELS_SRGB || own.nearest || own.transform != Affine2::IDENTITY;
    let of_material = |own: &Material| {
        let is_frosted = own.flags & THIN != 0
            && own.roughness > 0.0
            && (own.kind == FINISH_DIELECTRIC || own.transmission > 0.0);
        let is_lifted = own.colour.sigmoid || own.emitter.as_ref().is_some_and(|own| own.colour.sigmoid);
        is_frosted || is_lifted || own.flags >= MASKED || own.textures().any(is_revised)
    };
    let of_camera =
        |own: Camera| own.near.or(own.blur).is_some() || own.hides_lights || own.field_of_view < 1e-3;
    optics.materials.iter().any(of_material)
        || optics.lights.iter().any(|own| {
            own.eased || own.emitter.colour.sigmoid || own.emitter.colour.texture.iter().any(is_revised)
        })
        || optics.camera.is_some_and(of_camera)
}

/// The fields in which two scenes may differ and still have one mean. The integrators that start from the camera
/// agree if rays can strike every lamp.
pub(super) fn neutral(scenes: [&Scene; 2]) -> &'static [&'static str] {
    let agrees = |own: &Optics| own.lights.is_empty() && own.integrator != Integrator::Light;
    if scenes.iter().all(|scene| scene.optics().is_some_and(agrees)) { &["optics.integrator"] } else { &[] }
}

/// All besides its scene that the mean of a result depends on.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Method {
    physics: u32,
    from_paths: bool,
}

impl Method {
    fn new(physics: Option<u32>, scene: &Scene) -> Self {
        Self { physics: physics.unwrap_or(1), from_paths: scene.is_from_paths() }
    }

    /// What tells it from `other`, for a message.
    pub fn beside(self, other: Self) -> String {
        match (self.physics == other.physics, self.from_paths) {
            (false, _) => format!("revision {} of the physics", self.physics),
            (true, true) => "the estimator `paths`".to_owned(),
            (true, false) => "the estimator `sampling`".to_owned(),
        }
    }
}

impl Checkpoint {
    pub(super) fn method(&self) -> Method {
        Method::new(self.record.physics, &self.scene)
    }

    /// Its estimator, if that alone keeps a map of `scene` from going on with it.
    pub(crate) fn other_estimator(&self, scene: &Scene) -> Option<Estimator> {
        let (old, new) = (self.method(), Method::new(of(scene), scene));
        let estimator = if old.from_paths { Estimator::Paths } else { Estimator::Sampling };
        (old != new && old.physics == new.physics && scene.receivers().is_empty()).then_some(estimator)
    }

    /// Itself, if a run of `scene` gives what it holds more of. If it is of that scene by another method, its
    /// files are copied to where the run will not replace them, and that is logged.
    pub(crate) fn unless_outdated(self, scene: &Scene) -> Result<Option<Self>> {
        let (old, new) = (self.method(), Method::new(of(scene), scene));
        if old == new {
            return Ok(Some(self));
        }
        let mut ignored = vec!["from_paths"];
        if old.physics != new.physics {
            // The same files load differently in the two.
            ignored.extend(["builds", "settings.max_depth"]);
            ignored.extend([
                "optics.camera",
                "optics.integrator",
                "optics.lights",
                "optics.materials",
                "optics.shading",
            ]);
            let count = |scene: &Scene| scene.as_radio().map(|radio| radio.materials.len());
            if count(scene) != count(&self.scene) {
                ignored.extend(["materials", "triangles"]);
            }
        }
        if let Some(fields) = self.record.fingerprint.differences_but_for(&v1::fingerprint(scene)?, &ignored)
        {
            bail!("it is of another scene ({}): they differ in {fields}", self.scene.name);
        }
        let mut kept = String::new();
        for source in &self.sources {
            let copy = keep(source).with_context(|| format!("cannot keep a copy of {}", source.display()))?;
            kept.extend(copy.map(|copy| format!("; the old file is kept as {}", copy.display())));
        }
        log::warn!(
            "the checkpoint was traced with {}, and this run has {}. The two cannot be mixed, so the run \
             starts again{kept}",
            old.beside(new),
            new.beside(old)
        );
        Ok(None)
    }
}

/// Copies a file to `NAME.old`, or `NAME.old2` and so on, which `*.film` does not match. None if it is gone,
/// or lies where nothing can replace it.
fn keep(source: &Path) -> Result<Option<PathBuf>> {
    let bytes = match std::fs::read(source) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
        read => read?,
    };
    if let Err(error) = tempfile::tempfile_in(std::path::absolute(source)?.with_file_name(""))
        && matches!(error.kind(), ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem)
    {
        return Ok(None);
    }
    let mut number = 1;
    loop {
        let copy =
            source.with_added_extension(if number == 1 { "old".into() } else { format!("old{number}") });
        if copy.symlink_metadata().is_err() {
            Destination::check(&copy)?.replace(|file| Ok(file.write_all(&bytes)?))?;
            return Ok(Some(copy));
        }
        // An earlier run may have kept it, and then ended before its first checkpoint.
        if std::fs::read(&copy).is_ok_and(|known| known == bytes) {
            return Ok(Some(copy));
        }
        number += 1;
    }
}
