//! `[materials]`: the user's own materials, and what the names in models stand for.

use anyhow::Result;

use super::value::{Table, Value};
use crate::model::{Scattering, Substance};
use crate::scene::limits;
use crate::scene::materials::{Base, Builtin, Catalogue, Choice, RadioMaterial};
use crate::scene::units::Dimension;

const SLAB_KEYS: [&str; 4] = ["base", "permittivity", "conductivity", "thickness"];

pub(super) fn catalogue(value: Value) -> Result<Catalogue> {
    let (aliases, own): (Vec<_>, Vec<_>) = value.table()?.values().partition(|value| value.table().is_err());
    let mut defined = Catalogue::default();
    for value in own {
        defined.define(value.key, recipe(value)?);
    }
    let mut catalogue = defined.clone();
    for value in aliases {
        value.check(defined.choose(value.string()?))?;
        catalogue.alias(value.key, value.string()?);
    }
    Ok(catalogue)
}

/// A material's name, or a table that describes one.
pub(super) fn substitute(value: Value, catalogue: &Catalogue) -> Result<Choice> {
    if value.table().is_ok() {
        recipe(value).map(Choice::Own)
    } else {
        value.check(catalogue.choose(value.string()?))
    }
}

fn recipe(value: Value) -> Result<RadioMaterial> {
    let table = value.table()?.only(&[&SLAB_KEYS[..], &["layers", "scattering", "xpd"]].concat())?;
    let smooth = match table.get("layers") {
        Some(layers) => {
            if let Some(value) = SLAB_KEYS.into_iter().find_map(|key| table.get(key)) {
                return Err(value.error("cannot be set beside `layers`; give it for each of them"));
            }
            layers
                .check(RadioMaterial::stack(&layers.list(|layer| slab(layer.table()?.only(&SLAB_KEYS)?))?))?
        }
        None => slab(table)?,
    };
    let xpd = table.optional("xpd", |value| {
        table.required("scattering")?;
        value.within(0.0..=1.0, "")
    })?;
    let scattering = table.optional("scattering", |value| {
        Ok(Scattering {
            coefficient: value.check(smooth.base.scattering(value.number()?))?,
            xpd: xpd.unwrap_or(0.0),
        })
    })?;
    Ok(RadioMaterial { scattering, ..smooth })
}

fn slab(table: Table) -> Result<RadioMaterial> {
    let base = match table.get("base") {
        Some(base) => {
            if let Some(value) = table.get("permittivity").or(table.get("conductivity")) {
                return Err(value.error("cannot be set beside `base`, which gives it"));
            }
            Base::Builtin(base.check(Builtin::parse(base.string()?))?)
        }
        None => {
            let conductivity = table.optional("conductivity", |value| {
                value.quantity_within(Dimension::Conductivity, Substance::CONDUCTIVITIES, " S/m")
            })?;
            Base::Measured {
                permittivity: table.required("permittivity")?.within(Substance::PERMITTIVITIES, "")?,
                conductivity: conductivity.unwrap_or(0.0),
            }
        }
    };
    let thickness = table.optional("thickness", |value| value.length(limits::thickness))?;
    Ok(RadioMaterial { thickness, ..RadioMaterial::of(base) })
}
