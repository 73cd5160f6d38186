//! Mitsuba's emitters.

use std::f64::consts::PI;

use anyhow::Result;
use glam::{Affine2, DVec3, Vec2};

use super::colours::STRENGTH;
use super::library::Library;
use super::plugin::Plugin;
use crate::model::optics::{Colour, Emitter, Light, LightKind, Model, Texture};
use crate::model::texels::{WRAP_CLAMP, WRAP_REPEAT};

fn named(plugin: &Plugin, colour: Colour) -> Emitter {
    plugin.ignore(&["sampling_weight"]);
    Emitter { name: format!("the {} emitter at {}", plugin.kind, plugin.place), colour, line: None }
}

pub(super) fn on_shape<'a>(plugin: &'a Plugin, library: &Library<'a>) -> Result<Emitter> {
    if plugin.kind != "area" {
        return Err(plugin.unknown("on a shape, area"));
    }
    Ok(named(plugin, library.radiance(plugin, "radiance")?))
}

pub(super) fn read<'a>(plugin: &'a Plugin, library: &Library<'a>) -> Result<Model> {
    let light = |strength, kind, direction| {
        anyhow::Ok(Light::new(
            named(plugin, library.radiance(plugin, strength)?),
            kind,
            DVec3::ZERO,
            direction,
        ))
    };
    let light = match plugin.kind.as_str() {
        "point" => {
            let position = plugin.vector("position", DVec3::ZERO)?;
            Light { position, ..light("intensity", LightKind::Spot { inner: PI, outer: PI }, DVec3::Z)? }
        }
        "spot" => {
            let outer = plugin.number("cutoff_angle", 20.0, [1e-3, 180.0])?;
            let inner = plugin.number("beam_width", 0.75 * outer, [0.0, outer])?;
            light(
                "intensity",
                LightKind::Spot { inner: inner.to_radians(), outer: outer.to_radians() },
                DVec3::Z,
            )?
        }
        "directional" => {
            let direction = plugin.vector("direction", DVec3::Z)?;
            if direction == DVec3::ZERO {
                return Err(plugin.error("`direction` cannot be zero"));
            }
            light("irradiance", LightKind::Sun { spread: 0.0 }, direction)?
        }
        "constant" => light("radiance", LightKind::Environment, DVec3::Y)?,
        "envmap" => sky(plugin, library)?,
        _ => return Err(plugin.unknown("point, spot, directional, constant, envmap, and on a shape, area")),
    };
    if matches!(plugin.kind.as_str(), "spot" | "envmap") && plugin.is_stretched() {
        plugin.warn(format!("an uneven scale of `{}` is not supported, and is left out", plugin.kind));
    }
    Model { lights: vec![light], ..Model::default() }.transformed(&plugin.to_world())
}

fn sky(plugin: &Plugin, library: &Library) -> Result<Light> {
    plugin.ignore(&["mis_compensation"]);
    let mut picture = library.picture(plugin, true)?;
    if plugin.to_world().matrix3.determinant() < 0.0 {
        picture = picture.mirrored();
    }
    // The middles of the first and the last row lie at the poles.
    let row = (picture.size[1] as f32).recip();
    let transform = Affine2::from_cols(Vec2::X, (1.0 - row) * Vec2::Y, 0.5 * row * Vec2::Y);
    let texture = Some(Texture { wrap: [WRAP_REPEAT, WRAP_CLAMP], transform, ..picture });
    let colour = Colour { texture, ..Colour::grey(plugin.number("scale", 1.0, STRENGTH)? as f32).glowing() };
    let light = Light::new(named(plugin, colour), LightKind::Environment, DVec3::ZERO, DVec3::Y);
    Ok(Light { axis: Some(DVec3::NEG_Z), ..light })
}
