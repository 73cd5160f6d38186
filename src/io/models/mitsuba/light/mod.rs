//! Mitsuba's XML scenes, for light. Whatever is not read of a plugin is named in a warning.

mod colours;
mod emitters;
mod library;
mod plugin;
mod sensor;
mod serialized;
mod shapes;
mod surfaces;

use std::path::Path;

use anyhow::{Context, Result};

use super::description;
use crate::io::Source;
use crate::model::optics::{Material, Model};
use crate::physics::bsdf::{FINISH_PLASTIC, FINISH_POLARISER, MASKED, THIN};
use library::Library;
pub(super) use plugin::Plugin;

/// Stands in for Mitsuba's unlimited depth. Russian roulette ends nearly every path long before.
const UNLIMITED_DEPTH: u32 = 64;

/// Whether it or a file that it includes has a sensor or an emitter, and none has a material of Sionna's.
pub(in crate::io::models) fn is_for_light(path: &Path) -> bool {
    let Ok(source) = Source::read(path) else { return false };
    let has = |word| source.text.contains(word);
    if ["\"itu_", "mat-itu", "radio-material"].into_iter().any(has) {
        return false;
    }
    let Some(plugins) = has("<include").then(|| description::plugins(path).ok()).flatten() else {
        return has("<sensor") || has("<emitter");
    };
    let all = || plugins.iter().flat_map(Plugin::family);
    let is_radio = |plugin: &Plugin| {
        let id = plugin.id.as_deref().unwrap_or_default();
        id.starts_with("itu_") || id.starts_with("mat-itu") || plugin.kind.contains("radio-material")
    };
    all().any(|plugin| plugin.tag == "sensor" || plugin.tag == "emitter") && !all().any(is_radio)
}

pub(in crate::io::models) fn read(path: &Path) -> Result<Model> {
    let plugins = description::plugins(path)?;
    let library = Library::new(&plugins)?;
    let mut model = Model::default();
    for plugin in &plugins {
        let part = match (plugin.tag.as_str(), plugin.kind.as_str()) {
            ("shape", "shapegroup") | ("emitter", "area") => continue,
            ("shape", _) => shapes::read(plugin.mark(), &library, 0)?,
            ("emitter", _) => emitters::read(plugin.mark(), &library)?,
            ("sensor" | "integrator" | "alias", _) => continue,
            // These count only where something refers to them.
            ("bsdf" | "texture" | "spectrum" | "rgb" | "medium" | "phase" | "volume", _) => continue,
            ("film" | "sampler" | "rfilter", _) => continue,
            ("float" | "integer" | "boolean" | "string", _) => {
                plugin.mark().warn(format!("`{}` in `scene` is not supported, and is left out", plugin.name));
                continue;
            }
            (tag, _) => return Err(plugin.error(format!("<{tag}> is not supported in a scene of light"))),
        };
        model.append(part).with_context(|| plugin.place.to_string())?;
    }

    // Mitsuba too renders the first sensor.
    let first = |tag| plugins.iter().find(|plugin| plugin.tag == tag).map(Plugin::mark);
    if let Some(sensor) = first("sensor") {
        sensor::add(sensor, &library, &mut model)?;
        model.max_depth = Some(UNLIMITED_DEPTH);
    }
    if let Some(integrator) = first("integrator") {
        apply_integrator(integrator, &mut model)?;
    }
    let is_sharp = |plugin: &&Plugin| {
        plugin.tag == "emitter" && ["point", "spot", "directional"].contains(&plugin.kind.as_str())
    };
    let is_specular =
        |own: &Material| is_see_through(own) || (own.kind > FINISH_PLASTIC && own.roughness == 0.0);
    if let Some(emitter) = plugins.iter().find(is_sharp).filter(|_| model.materials.iter().any(is_specular)) {
        emitter.warn("its light goes on past glass, mirrors and masks, which Mitsuba's `path` does not show");
    }
    plugins.iter().for_each(|plugin| plugin.list_warnings(&mut model.warnings));
    Ok(model)
}

/// Only what changes the picture carries over, and not the way in which it is sampled.
fn apply_integrator(plugin: &Plugin, model: &mut Model) -> Result<()> {
    let kind = plugin.kind.as_str();
    if !["path", "direct", "ptracer", "stokes", "volpath", "volpathmis", "prb"].contains(&kind) {
        plugin.warn(format!("the integrator plugin `{kind}` is not supported, so radiance is rendered"));
    }
    plugin.ignore(&["rr_depth", "block_size", "samples_per_pass", "timeout"]);
    for name in ["shading_samples", "emitter_samples", "bsdf_samples"] {
        if plugin.number(name, 1.0, [0.0, 1e9])? == 0.0 {
            plugin.warn(format!("with no `{name}` Mitsuba misses some light, which is shown here"));
        }
    }
    model.stokes |= kind == "stokes";
    if let Some(inner) = plugin.children.iter().find(|child| child.tag == "integrator") {
        return apply_integrator(inner.mark(), model);
    }
    let depth = plugin.number("max_depth", if kind == "direct" { 2.0 } else { -1.0 }, [-1.0, 1000.0])?;
    if depth == 0.0 {
        plugin.warn("a `max_depth` of 0 would show nothing, so the emitters are shown");
    }
    // Mitsuba counts segments, where we count the interactions between them.
    model.max_depth = Some(if depth < 0.0 { UNLIMITED_DEPTH } else { (depth - 1.0) as u32 });
    let hides_lights = plugin.flag("hide_emitters")?;
    if hides_lights && model.materials.iter().any(is_see_through) {
        plugin.warn("`hide_emitters` does not hide those behind a mask, a pane or a filter");
    }
    model.camera.iter_mut().for_each(|camera| camera.hides_lights = hides_lights);
    Ok(())
}

/// Whether rays may go straight through it.
fn is_see_through(material: &Material) -> bool {
    material.opacity < 1.0 || material.flags & (MASKED | THIN) != 0 || material.kind >= FINISH_POLARISER
}
