//! `[materials]`: the user's own materials, and what the names in models stand for.

use anyhow::Result;

use super::value::Value;
use crate::model::{Scattering, Substance};
use crate::scene::limits;
use crate::scene::materials::{Base, Builtin, Catalogue, Recipe};
use crate::scene::units::Dimension;

pub(super) fn catalogue(value: Value) -> Result<Catalogue> {
    let (aliases, own): (Vec<_>, Vec<_>) = value.table()?.values().partition(|value| value.table().is_err());
    let mut defined = Catalogue::default();
    for value in own {
        defined.insert(value.key, recipe(value)?);
    }
    // An alias cannot name another alias, so there are no cycles, and two names can swap.
    let mut catalogue = defined.clone();
    for value in aliases {
        catalogue.insert(value.key, material(value, &defined)?);
    }
    Ok(catalogue)
}

/// A material's name, or a table that describes one.
pub(super) fn material(value: Value, catalogue: &Catalogue) -> Result<Recipe> {
    if value.table().is_ok() { recipe(value) } else { value.check(catalogue.parse(value.string()?)) }
}

fn recipe(value: Value) -> Result<Recipe> {
    let table =
        value.table()?.only(&["base", "permittivity", "conductivity", "thickness", "scattering", "xpd"])?;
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
    let xpd = table.optional("xpd", |value| {
        table.required("scattering")?;
        value.within(0.0..=1.0, "")
    })?;
    let scattering = table.optional("scattering", |value| match base {
        Base::Builtin(builtin) if !builtin.is_slab() => {
            Err(value.error("needs a real material as its base, such as `metal`"))
        }
        _ => Ok(Scattering { coefficient: value.within(0.0..=1.0, "")?, xpd: xpd.unwrap_or(0.0) }),
    })?;
    Ok(Recipe {
        base,
        thickness: table.optional("thickness", |value| value.length(limits::thickness))?,
        scattering,
    })
}
