//! Mitsuba's `<bsdf>` as a radio material, by Sionna's conventions.

use anyhow::Result;

use super::element::Element;
use crate::model::{Scattering, Substance, Surface};

/// A material, or the id of one that may be declared later.
#[derive(Clone)]
pub(super) enum Bsdf {
    Surface(Surface),
    Reference(String),
}

/// A slab of no thickness does nothing, and nor does one of vacuum.
const NOTHING: Substance = Substance::Measured { permittivity: 1.0, conductivity: 0.0 };

/// A file's further doubts get no warning: finding each one's line takes a pass over the text.
const MAX_WARNINGS: usize = 20;

/// Whether Sionna takes a material with this id for one of ITU-R P.2040, whatever its type.
fn is_itu(id: &str) -> bool {
    ["itu_", "itu-"].iter().any(|prefix| id.trim_start_matches("mat-").starts_with(prefix))
}

pub(super) fn parse(outer: Element, warnings: &mut Vec<String>) -> Result<Bsdf> {
    let mut warn = |doubt: &str| match warnings.len() {
        ..MAX_WARNINGS => warnings.push(outer.error(doubt).to_string()),
        MAX_WARNINGS => warnings.push(outer.error("more materials are doubtful from here on").to_string()),
        _ => {}
    };
    let mut bsdf = read(outer, &mut warn)?;
    if let Bsdf::Surface(surface) = &mut bsdf
        && surface.thickness == Some(0.0)
    {
        warn("`thickness` is 0, so waves pass through this material as if it were not there");
        *surface = Surface { substance: NOTHING, ..Surface::default() };
    }
    Ok(bsdf)
}

fn read(outer: Element, warn: &mut dyn FnMut(&str)) -> Result<Bsdf> {
    // Wrappers such as `twosided` change nothing here, so look through them.
    let nested = |layer: &_| Element::children(*layer).find(|child| child.tag() == "bsdf");
    let mut name = None;
    let mut thickness = None;
    for layer in std::iter::successors(Some(outer), nested) {
        let id = layer.attribute("id")?;
        name = name.or(id);
        thickness = thickness.or(layer.number_property("thickness")?);
        let (plugin, itu_id) = (layer.required("type")?, name.clone().filter(|id| is_itu(id)));
        if let ("radio-material" | "absorber-radio-material", Some(id)) = (plugin.as_str(), &itu_id) {
            warn(&format!(
                "`{id}` is read as the {plugin} that it says it is, but Sionna RT takes it for the ITU material in its id"
            ));
        }
        let substance = match plugin.as_str() {
            "absorber-radio-material" => Substance::Named("black".into()),
            "itu-radio-material" => {
                let kind = layer.string_property("type")?.or(itu_id);
                Substance::Named(
                    kind.ok_or_else(|| layer.error("an itu-radio-material needs a `type` string"))?,
                )
            }
            // The defaults are Sionna's.
            "radio-material" => Substance::Measured {
                permittivity: layer.number_property("relative_permittivity")?.unwrap_or(1.0),
                conductivity: layer.number_property("conductivity")?.unwrap_or(0.0),
            },
            _ => continue,
        };
        let share = |name| match layer.number_property(name)?.unwrap_or(0.0) {
            share @ 0.0..=1.0 => Ok(share),
            other => Err(layer.error(format!("`{name}` must be from 0 to 1, but it is {other:?}"))),
        };
        let scattering =
            Scattering { coefficient: share("scattering_coefficient")?, xpd: share("xpd_coefficient")? };
        return checked(layer, Surface { substance, thickness, scattering });
    }
    let wraps_reference =
        outer.required("type")? == "twosided" && !name.as_deref().is_some_and(|name| name.contains("itu"));
    match outer.children().find(|child| child.tag() == "ref") {
        Some(reference) if wraps_reference => Ok(Bsdf::Reference(reference.required("id")?)),
        // A material for light says what it is made of only by its name.
        _ => {
            let substance = name.map_or(Substance::Unspecified, Substance::Named);
            checked(outer, Surface { substance, thickness, ..Surface::default() })
        }
    }
}

fn checked(element: Element, surface: Surface) -> Result<Bsdf> {
    if let Some(thickness) = surface.thickness.filter(|t| !(0.0..=Surface::MAX_THICKNESS).contains(t)) {
        return Err(element.error(format!(
            "`thickness` must be from 0 to {} m, but it is {thickness:?}",
            Surface::MAX_THICKNESS
        )));
    }
    if let Substance::Measured { permittivity, conductivity } = surface.substance {
        if !Substance::PERMITTIVITIES.contains(&permittivity) {
            return Err(element.error(format!(
                "`relative_permittivity` must be from 1 to 1e6, but it is {permittivity:?}"
            )));
        }
        if !Substance::CONDUCTIVITIES.contains(&conductivity) {
            return Err(element
                .error(format!("`conductivity` must be from 0 to 1e10 S/m, but it is {conductivity:?}")));
        }
    }
    Ok(Bsdf::Surface(surface))
}
