//! `[materials]`, and the built-in materials of light.

use std::collections::HashMap;

use anyhow::Result;
use glam::{DVec3, Vec2, Vec4};

use super::colour::{colour, spectrum, texture};
use super::within;
use crate::io::scene_file::value::{Table, Value};
use crate::model::optics::{Colour, Material, Spectrum};
use crate::physics::bsdf::{
    CIRCULAR, FINISH_CONDUCTOR, FINISH_DIELECTRIC, FINISH_DIFFUSE, FINISH_GRATING, FINISH_HARVEY_SHACK,
    FINISH_PLASTIC, FINISH_POLARISER, FINISH_RETARDER, THIN,
};
use crate::physics::spectrum::METALS;
use crate::scene::units::Dimension;
use crate::scene::{closest, limits};

pub(super) type Materials = HashMap<String, Material>;

/// Each type, its finish, and its keys beyond `color` and `texture`.
const TYPES: [(&str, u32, &[&str]); 8] = [
    ("diffuse", FINISH_DIFFUSE, &["normal_texture"]),
    ("plastic", FINISH_PLASTIC, &["index", "roughness", "film", "normal_texture"]),
    ("conductor", FINISH_CONDUCTOR, &["metal", "index", "extinction", "roughness", "film", "normal_texture"]),
    ("dielectric", FINISH_DIELECTRIC, &["index", "abbe", "roughness", "film", "thin", "normal_texture"]),
    ("harvey-shack", FINISH_HARVEY_SHACK, &["metal", "index", "extinction", "film", "height", "correlation"]),
    (
        "grating",
        FINISH_GRATING,
        &["metal", "index", "extinction", "period", "depth", "duty", "axis", "center", "transmits"],
    ),
    ("polarizer", FINISH_POLARISER, &["axis"]),
    ("retarder", FINISH_RETARDER, &["axis", "retardance"]),
];

fn builtin(name: &str) -> Option<Material> {
    let metal = |[eta, kappa]: [Spectrum; 2]| Material {
        eta: Some(eta),
        kappa: Some(kappa),
        ..Material::new(FINISH_CONDUCTOR, Colour::grey(1.0))
    };
    match name {
        "black" => Some(Material::diffuse(0.0)),
        "white" => Some(Material::diffuse(0.8)),
        "pec" | "mirror" => Some(Material::new(FINISH_CONDUCTOR, Colour::grey(1.0))),
        _ => Spectrum::metal(name).map(metal).or_else(|| Spectrum::glass(name).map(Material::dielectric)),
    }
}

pub(super) fn named(value: Value) -> Result<Materials> {
    let values = value.table()?.values();
    values.map(|value| Ok((value.key.to_owned(), material(value, &Materials::new())?))).collect()
}

/// A table, or the name of a built-in material or one of `known`.
pub(super) fn material(value: Value, known: &Materials) -> Result<Material> {
    if let Ok(table) = value.table() {
        return described(table);
    }
    let name = value.string()?;
    known.get(name).cloned().or_else(|| builtin(name)).ok_or_else(|| {
        let mut names = [&["black", "white", "mirror"][..], &METALS, &Spectrum::glass_names()].concat();
        names.extend(known.keys().map(String::as_str));
        match closest(name, &names) {
            Some(guess) => {
                value.error(format!("names no material of light: `{name}`; did you mean `{guess}`?"))
            }
            None => {
                value.error(format!("names no material of light: `{name}`; there are {}", names.join(", ")))
            }
        }
    })
}

/// A length on the scale of light, in nm.
fn nanometres(value: Value) -> Result<f32> {
    let metres = value.length(limits::size)?;
    if metres > 0.01 {
        return Err(value.error(format!(
            "must be at most 10mm, but it is {metres:?} m; write the unit, as in \"300nm\""
        )));
    }
    Ok((1e9 * metres) as f32)
}

fn described(table: Table) -> Result<Material> {
    let (_, kind, keys) = table.required("type")?.choice(&TYPES.map(|entry| (entry.0, entry)))?;
    table.only(&[&["type", "color", "texture"], keys].concat())?;
    let picture = texture(table, "texture", true)?;
    let usual = if kind <= FINISH_PLASTIC && picture.is_none() { 0.5 } else { 1.0 };
    let tint = table.optional("color", |value| colour(value, false))?.unwrap_or(Colour::grey(usual));
    let mut material = Material::new(kind, Colour { texture: picture, ..tint });
    material.normal_texture = texture(table, "normal_texture", false)?;
    material.roughness = table.optional("roughness", |value| within(value, 0.0, 1.0))?.unwrap_or(0.0) as f32;
    if table.optional("thin", Value::boolean)?.or(table.optional("transmits", Value::boolean)?) == Some(true)
    {
        if let Some(roughness) = table.get("roughness") {
            return Err(roughness.error("cannot be given for a thin pane"));
        }
        material.flags |= THIN;
    }
    if let Some(value) = table.get("film") {
        let film = value.table()?.only(&["thickness", "index"])?;
        material.film = Vec2::new(
            within(film.required("index")?, 1.0, 10.0)? as f32,
            nanometres(film.required("thickness")?)?,
        );
    }
    index(table, &mut material)?;

    let length = |key| nanometres(table.required(key)?);
    match kind {
        FINISH_HARVEY_SHACK => {
            material.shape = Vec4::new(length("height")?, length("correlation")?, 0.0, 0.0)
        }
        FINISH_GRATING => {
            let duty = table.optional("duty", |value| within(value, 0.0, 1.0))?.unwrap_or(0.5);
            material.shape = Vec4::new(length("period")?, length("depth")?, duty as f32, 0.0);
        }
        FINISH_RETARDER => {
            let phase = table.required("retardance")?.quantity(Dimension::Angle)?;
            material.shape.x = phase.rem_euclid(std::f64::consts::TAU) as f32;
        }
        _ => {}
    }
    match (table.get("center"), table.get("axis")) {
        (Some(center), Some(_)) => return Err(center.error("cannot be given with `axis`")),
        (Some(center), None) => {
            (material.axis, material.flags) = (center.point()?, material.flags | CIRCULAR)
        }
        (None, axis) => material.axis = axis.map(Value::direction).transpose()?.unwrap_or(DVec3::X),
    }
    Ok(material)
}

/// Reads `metal`, `index`, `extinction` and `abbe`.
fn index(table: Table, material: &mut Material) -> Result<()> {
    let clear = matches!(material.kind, FINISH_PLASTIC | FINISH_DIELECTRIC) || material.flags & THIN != 0;
    if let Some(value) = table.get("metal") {
        if clear || table.get("index").or(table.get("extinction")).is_some() {
            return Err(value.error("cannot be given with `index`, `extinction` or `transmits`"));
        }
        let [eta, kappa] =
            Spectrum::metal(value.choice(&METALS.map(|name| (name, name)))?).expect("each metal has data");
        (material.eta, material.kappa) = (Some(eta), Some(kappa));
        return Ok(());
    }
    material.eta = table.optional("index", |value| match value.string() {
        Ok(_) => Ok(Spectrum::glass(value.choice(&Spectrum::glass_names().map(|name| (name, name)))?)
            .expect("each glass has data")),
        Err(_) => spectrum(value, if clear { 1.0 } else { 0.001 }, 100.0),
    })?;
    if let Some(value) = table.get("extinction") {
        table.required("index")?;
        material.kappa = Some(spectrum(value, 0.0, 1000.0)?);
    }
    if let Some(value) = table.get("abbe") {
        let index = within(table.required("index")?, 1.0, 100.0)?;
        material.eta = Some(Spectrum::dispersive(index, within(value, 5.0, 1e6)?));
    }
    if clear {
        material.eta.get_or_insert_with(|| Spectrum::constant(1.5));
    }
    Ok(())
}
