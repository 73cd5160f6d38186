//! Puts a scene together from its file, the overrides and its models.

mod cache;
mod doubts;
mod land;
pub(crate) mod light;
mod masts;
mod radio;
pub(super) mod site;
mod survey;
#[cfg(test)]
mod tests;

use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};

use crate::Error;
use crate::io::models::{EXTENSIONS, Format};
use crate::io::scene_file::{Geometry, SceneFile, place};
use crate::io::{Source, builtin, geo};
use crate::scene::materials::Choice;
use crate::scene::{FIRST_MAP_TIME, Mode, Overrides, Scene, limits, units};
pub(crate) use cache::Cache;

/// The middle of 5G's n78 band, and Sionna's default.
pub(crate) const BARE_MODEL_FREQUENCY: f64 = 3.5e9;

impl Scene {
    /// Loads a scene file, a bare model or a built-in scene, and applies `overrides`.
    pub fn load(source: impl AsRef<Path>, overrides: &Overrides) -> crate::Result<Self> {
        announce(load(source.as_ref(), overrides))
    }

    /// Like [`Scene::load`], but a radio scene may lack transmitters, for you to add.
    pub fn load_incomplete(source: impl AsRef<Path>, overrides: &Overrides) -> crate::Result<Self> {
        announce(assemble(source.as_ref(), None, overrides, &mut Cache::default(), false))
    }

    /// Loads `text` as if it were the scene file at `path`, which need not exist. Messages name that
    /// path, and the files that the text names are found from its folder.
    pub fn from_text(text: &str, path: impl AsRef<Path>, overrides: &Overrides) -> crate::Result<Self> {
        announce(load_with(path.as_ref(), Some(text), overrides, &mut Cache::default()))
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
    load_with(path, None, overrides, &mut Cache::default())
}

/// For a scene that is being edited: `text` stands in for the file, and `cache` may remember models.
pub(crate) fn load_with(
    path: &Path,
    text: Option<&str>,
    overrides: &Overrides,
    cache: &mut Cache,
) -> Result<(Scene, Vec<String>)> {
    assemble(path, text, overrides, cache, true)
}

fn assemble(
    path: &Path,
    text: Option<&str>,
    overrides: &Overrides,
    cache: &mut Cache,
    needs_transmitter: bool,
) -> Result<(Scene, Vec<String>)> {
    let name = path.display().to_string();
    if let Some(light) = light::load(path, text, overrides)? {
        return Ok(light);
    }
    let (source, mut file) = open(path, text)?;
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
    if needs_transmitter && file.masts.is_empty() {
        match source {
            None if geo::Format::of(path).is_some() => bail!(
                "{name}: a map has no transmitter; place one by `Overrides::locations`, as in 36.003071N,78.937061W,24, \
                 or list them with `Overrides::sites`"
            ),
            None => bail!("{name}: a model has no transmitter; place one with `Overrides::transmitters`"),
            Some(_) => bail!(
                "{name}: the scene needs a [[transmitter]], or one placed with `Overrides::transmitters`"
            ),
        }
    }
    ensure!(
        file.sensor.is_some() || survey::is_list(&file.request) || !file.geometry.is_empty(),
        "{name}: a scene with no geometry needs a [sensor]"
    );
    radio::Order { path, source, file, frequency, material, resolution: overrides.resolution }.assemble(cache)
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

fn open(path: &Path, text: Option<&str>) -> Result<(Option<Source>, SceneFile)> {
    let given = text.map(|text| Source { path: path.to_owned(), text: text.to_owned() });
    if let Some(source) = if given.is_some() { given } else { source(path)? } {
        let file = SceneFile::parse(&source)?;
        return Ok((Some(source), file));
    }
    let name = path.display();
    ensure!(
        Format::of(path).is_some() || geo::Format::of(path).is_some(),
        "{name}: not a scene file (.toml), a model ({EXTENSIONS}), a map ({}) or a built-in scene ({})",
        geo::EXTENSIONS,
        builtin::scene_names()
    );
    // A mistyped name matters more than a missing transmitter.
    ensure!(path.try_exists().unwrap_or(true), "{name}: no such file");
    let file = SceneFile {
        frequency: Some(BARE_MODEL_FREQUENCY),
        geometry: vec![Geometry { path: path.to_owned(), ..Geometry::default() }],
        ..SceneFile::default()
    };
    Ok((None, file))
}

/// Checks the overrides and writes them into `file`. Returns the material of all geometry.
pub(super) fn apply(overrides: &Overrides, file: &mut SceneFile) -> Result<Option<Choice>> {
    fn checked<T, U>(name: &str, value: Option<T>, check: impl Fn(T) -> Result<U>) -> Result<Option<U>> {
        value.map(check).transpose().map_err(|fault| anyhow!("{name} {fault}"))
    }

    file.frequency = checked("the frequency", overrides.frequency, limits::frequency)?.or(file.frequency);
    masts::apply(overrides, file)?;
    if let Some(power) = checked("the power", overrides.power, limits::power)? {
        file.masts.iter_mut().for_each(|mast| mast.transmitter.power = power);
    }
    checked("the resolution", overrides.resolution, |cells| limits::resolution(cells.map(u64::from)))?;
    survey::apply(overrides, file)?;
    for path in &overrides.terrain {
        let is_tile = geo::Format::of(path).is_some_and(geo::Format::is_terrain);
        ensure!(is_tile, "{}: a tile of terrain must be a .tif or .hgt file", path.display());
        file.geometry.push(Geometry { path: path.clone(), ..Geometry::default() });
    }
    let datum = &mut file.datum;
    datum.system =
        overrides.crs.as_deref().map(place::system).transpose().context("`Overrides::crs`")?.or(datum.system);
    datum.origin = overrides
        .origin
        .as_deref()
        .map(place::origin)
        .transpose()
        .context("`Overrides::origin`")?
        .or(datum.origin);
    file.foliage = overrides.foliage.or(file.foliage);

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
    settings.depth_is_fixed |= max_depth.is_some();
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
