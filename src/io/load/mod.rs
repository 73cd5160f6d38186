//! Puts a scene together from its file, the overrides and its models.

mod doubts;
pub(crate) mod light;
mod survey;
#[cfg(test)]
mod tests;

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, bail, ensure};
use glam::{DAffine3, DMat3, DVec3};

use crate::Error;
use crate::io::models::{EXTENSIONS, Format};
use crate::io::scene_file::{Geometry, Request, SceneFile, Up};
use crate::io::{Source, builtin, models};
use crate::model::Triangle;
use crate::model::{MAX_TRIANGLES, Mesh};
use crate::scene::materials::Choice;
use crate::scene::radio::{DEFAULT_NOISE_POWER, Makeup, Object};
use crate::scene::survey::Plan;
use crate::scene::{FIRST_MAP_TIME, Kind, Mode, Overrides, Radio, Scene, Transmitter, limits, units};

/// The middle of 5G's n78 band, and Sionna's default.
pub(crate) const BARE_MODEL_FREQUENCY: f64 = 3.5e9;

/// Where a scene comes from.
enum Origin {
    File(Source),
    BareModel,
}

impl Scene {
    /// Loads a scene file, a bare model or a built-in scene, and applies `overrides`.
    pub fn load(source: impl AsRef<Path>, overrides: &Overrides) -> crate::Result<Self> {
        announce(load(source.as_ref(), overrides))
    }

    /// Loads `text` as if it were the scene file at `path`, which need not exist. Messages name that
    /// path, and the files that the text names are found from its folder.
    pub fn from_text(text: &str, path: impl AsRef<Path>, overrides: &Overrides) -> crate::Result<Self> {
        announce(load_with(path.as_ref(), Some(text), overrides, &mut read_mesh))
    }
}

fn announce(loaded: Result<(Scene, Vec<String>)>) -> crate::Result<Scene> {
    let (scene, warnings) = loaded.map_err(Error::input)?;
    for warning in warnings {
        log::warn!("{warning}");
    }
    Ok(scene)
}

/// The scene and what to warn about.
pub(super) fn load(path: &Path, overrides: &Overrides) -> Result<(Scene, Vec<String>)> {
    load_with(path, None, overrides, &mut read_mesh)
}

/// Reads a model, from a file or built in, in its own axes and units.
pub(crate) fn read_mesh(path: &Path) -> Result<Mesh> {
    builtin::model(path).unwrap_or_else(|| models::read(path))
}

/// For a scene that is being edited: `text` stands in for the file, and `read` may remember models.
pub(crate) fn load_with(
    path: &Path,
    text: Option<&str>,
    overrides: &Overrides,
    read: &mut dyn FnMut(&Path) -> Result<Mesh>,
) -> Result<(Scene, Vec<String>)> {
    let name = path.display().to_string();
    if let Some(light) = light::load(path, text, overrides)? {
        return Ok(light);
    }
    let (origin, mut file) = open(path, text)?;
    if !file.settings.effort_given && overrides.samples.is_none() {
        file.settings.time_limit = Some(FIRST_MAP_TIME);
    }
    let material = apply(overrides, &mut file)?;

    // What is cheap to check comes before any model is read.
    let frequency = file.frequency.with_context(|| {
        format!(
            "{name}: the scene needs a frequency: add `frequency = \"3.5GHz\"` at the top, or use `Overrides::frequency`"
        )
    })?;
    if file.transmitters.is_empty() {
        match origin {
            Origin::BareModel => {
                bail!("{name}: a model has no transmitter; place one with `Overrides::transmitters`")
            }
            _ => bail!(
                "{name}: the scene needs a [[transmitter]], or one placed with `Overrides::transmitters`"
            ),
        }
    }
    ensure!(
        file.sensor.is_some()
            || matches!(file.request, Some(Request::Points { .. }))
            || !file.geometry.is_empty(),
        "{name}: a scene with no geometry needs a [sensor]"
    );

    let mut makeup = Makeup { catalogue: file.catalogue, ..Makeup::default() };
    let mut triangles = Vec::new();
    let mut warnings = file.warnings;
    for geometry in &file.geometry {
        let mut mesh = read_model(geometry, read).map_err(|error| match &origin {
            Origin::File(source) => error.context(source.place(geometry.offset)),
            _ => error,
        })?;
        ensure!(
            triangles.len() + mesh.faces.len() <= MAX_TRIANGLES,
            "{name}: the scene has more than the limit of {MAX_TRIANGLES} triangles"
        );
        warnings.append(&mut mesh.warnings);
        let mut replacement = geometry.replacement.clone();
        replacement.material = material.clone().or(replacement.material);
        let object = Object::new(object_name(&geometry.path, &makeup.objects), &mesh, replacement);
        makeup.objects.push(Object { velocity: geometry.velocity, ..object });
        triangles.extend(mesh.faces.iter().map(|face| Triangle { corners: face.corners, material: 0 }));
    }
    let (materials, velocities) =
        makeup.paint(frequency).with_context(|| name.clone())?.apply(&mut triangles);
    warnings.extend(makeup.warnings.clone());

    warnings.extend(file.sensor.as_ref().and_then(|sensor| doubts::of(&file.geometry, &triangles, sensor)));
    let ground =
        file.ground.map(|model| read_model(&model, read)).transpose().with_context(|| name.clone())?;
    let mut plan = Plan {
        plane: file.sensor,
        resolution: overrides.resolution,
        ground: ground.map(Arc::new),
        ..Plan::default()
    };
    plan.request = file
        .request
        .map(|request| survey::read(request, &plan, &triangles, &mut warnings))
        .transpose()
        .with_context(|| name.clone())?;
    let (sensor, survey) = plan.fit(&triangles, &mut warnings).with_context(|| name.clone())?;
    let scene = Scene {
        name: path.file_name().map_or(name.clone(), |name| name.display().to_string()),
        triangles,
        sensor,
        settings: file.settings,
        kind: Kind::Radio(Radio {
            frequency,
            materials,
            velocities,
            transmitters: file.transmitters,
            receiving: file.receiving,
            noise_power: file.noise_power.unwrap_or(DEFAULT_NOISE_POWER),
            air: file.air,
            earth_radius: file.earth_radius.flatten(),
            survey,
            makeup,
            plan,
        }),
    };
    limits::layers(scene.transmitters().len(), scene.floors(), sensor.resolution).context(name)?;
    Ok((scene, warnings))
}

/// The model's name without its extension, then `-2`, `-3` and so on if that is taken.
fn object_name(model: &Path, others: &[Object]) -> String {
    let stem = model.file_stem().unwrap_or_default().to_string_lossy();
    let stem = stem.trim_start_matches(builtin::MODEL_PREFIX);
    let (mut name, mut number) = (stem.to_owned(), 1);
    while others.iter().any(|other| other.name == name) {
        number += 1;
        name = format!("{stem}-{number}");
    }
    name
}

/// The text of a scene file or of a built-in scene. A bare model has none.
pub(crate) fn source(path: &Path) -> Result<Option<Source>> {
    let is_toml = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"));
    if is_toml { Source::read(path).map(Some) } else { Ok(builtin::scene(path)) }
}

/// Fails if `path` cannot be a bare model.
pub(crate) fn check_model(path: &Path) -> Result<()> {
    open(path, None).map(drop)
}

fn open(path: &Path, text: Option<&str>) -> Result<(Origin, SceneFile)> {
    let given = text.map(|text| Source { path: path.to_owned(), text: text.to_owned() });
    if let Some(source) = if given.is_some() { given } else { source(path)? } {
        let file = SceneFile::parse(&source)?;
        return Ok((Origin::File(source), file));
    }
    let name = path.display();
    ensure!(
        Format::of(path).is_some(),
        "{name}: not a scene file (.toml), a model ({EXTENSIONS}) or a built-in scene ({})",
        builtin::scene_names()
    );
    // A mistyped name matters more than a missing transmitter.
    ensure!(path.try_exists().unwrap_or(true), "{name}: no such file");
    let file = SceneFile {
        frequency: Some(BARE_MODEL_FREQUENCY),
        geometry: vec![Geometry { path: path.to_owned(), ..Geometry::default() }],
        ..SceneFile::default()
    };
    Ok((Origin::BareModel, file))
}

/// Checks the overrides and writes them into `file`. Returns the material of all geometry.
pub(super) fn apply(overrides: &Overrides, file: &mut SceneFile) -> Result<Option<Choice>> {
    fn checked<T, U>(name: &str, value: Option<T>, check: impl Fn(T) -> Result<U>) -> Result<Option<U>> {
        value.map(check).transpose().map_err(|fault| anyhow!("{name} {fault}"))
    }

    file.frequency = checked("the frequency", overrides.frequency, limits::frequency)?.or(file.frequency);
    for &coordinate in overrides.transmitters.as_flattened() {
        checked("a transmitter's coordinate", Some(coordinate), limits::coordinate)?;
    }
    if !overrides.transmitters.is_empty() {
        let positions = overrides.transmitters.iter().map(|&position| position.into());
        file.transmitters = positions.map(Transmitter::isotropic).collect();
    }
    if let Some(power) = checked("the power", overrides.power, limits::power)? {
        file.transmitters.iter_mut().for_each(|transmitter| transmitter.power = power);
    }
    checked("the resolution", overrides.resolution, |cells| limits::resolution(cells.map(u64::from)))?;
    survey::apply(overrides, file)?;

    let settings = &mut file.settings;
    if let Some(limit) = overrides.time_limit {
        units::duration(limit.as_secs_f64()).map_err(|fault| anyhow!("the time limit: {fault}"))?;
        settings.time_limit = Some(limit);
        settings.samples = u64::MAX;
    }
    let samples = checked("the number of samples", overrides.samples, limits::samples)?;
    let max_depth = checked("the maximum depth", overrides.max_depth.map(u64::from), limits::max_depth)?;
    let beam_size = checked("the beam size", overrides.beam_size, limits::beam_size)?;
    settings.samples = samples.unwrap_or(settings.samples);
    settings.max_depth = max_depth.unwrap_or(settings.max_depth);
    settings.beam_size = beam_size.unwrap_or(settings.beam_size);
    settings.mode = overrides.mode.unwrap_or(settings.mode);
    ensure!(
        overrides.diffraction.is_none() || settings.mode == Mode::Wave,
        "`Overrides::diffraction` has no effect in ray mode, where nothing diffracts; use `Mode::Wave`"
    );
    settings.effort_given |= samples.is_some() || overrides.time_limit.is_some();
    settings.estimator = overrides.estimator.unwrap_or(settings.estimator);
    let max_paths = checked("the most paths", overrides.max_paths.map(u64::from), limits::max_paths)?;
    settings.max_paths = max_paths.or(settings.max_paths);
    settings.seed = overrides.seed.unwrap_or(settings.seed);
    settings.transmission = overrides.transmission.unwrap_or(settings.transmission);

    checked("the material option", overrides.material.as_deref(), |name| file.catalogue.choose(name))
}

/// The model in metres, with z up.
fn read_model(geometry: &Geometry, read: &mut dyn FnMut(&Path) -> Result<Mesh>) -> Result<Mesh> {
    let mut mesh = read(&geometry.path)?;
    let usual = if Format::of(&geometry.path) == Some(Format::Gltf) { Up::Y } else { Up::Z };
    let axes = match geometry.up.unwrap_or(usual) {
        // The inverse of what Blender does on export.
        Up::Y => DMat3::from_cols(DVec3::X, DVec3::Z, DVec3::NEG_Y),
        Up::Z => DMat3::IDENTITY,
    };
    mesh.transform(&DAffine3::from_mat3(axes * geometry.scale.unwrap_or(1.0)))
        .with_context(|| format!("{}, once scaled", geometry.path.display()))?;
    Ok(mesh)
}
