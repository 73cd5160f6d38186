//! `air` and `earth_radius`.

use anyhow::Result;

use super::value::Value;
use crate::scene::units::Dimension;
use crate::scene::{self, Air};

pub(super) fn air(value: Value) -> Result<Air> {
    let Ok(table) = value.table() else {
        let named = value.choice(&[("standard", Air::standard()), ("vacuum", Air::vacuum())]);
        return named.map_err(|_| value.mismatch("\"standard\", \"vacuum\" or a table"));
    };
    let table = table.only(&["temperature", "pressure", "humidity", "rain"])?;
    let read = |key, dimension, range, unit| {
        table.optional(key, |value| value.quantity_within(dimension, range, unit))
    };
    let usual = Air::standard();
    let mut air = Air {
        temperature: read("temperature", Dimension::Temperature, Air::TEMPERATURES, " K")?
            .unwrap_or(usual.temperature),
        pressure: read("pressure", Dimension::Pressure, Air::PRESSURES, " Pa")?.unwrap_or(usual.pressure),
        rain: read("rain", Dimension::Rainfall, Air::RAINS, " mm/h")?.unwrap_or(usual.rain),
        ..usual
    };
    // Cold air cannot hold the standard's vapour.
    let given = table.optional("humidity", |value| humidity(value, air))?;
    air.humidity = given.unwrap_or(usual.humidity.min(air.saturation()));
    table.get("humidity").unwrap_or(value).check(air.check_humidity())?;
    Ok(air)
}

/// In kg/m³. A bare number could mean any of four things, so it needs its unit.
fn humidity(value: Value, air: Air) -> Result<f64> {
    let text = value.string().unwrap_or_default().trim();
    let units = [("%", air.saturation() / 100.0), ("g/m3", 1e-3), ("g/m³", 1e-3)];
    let read = |(unit, size): (&str, f64)| Some(size * text.strip_suffix(unit)?.trim().parse::<f64>().ok()?);
    units.into_iter().find_map(read).ok_or_else(|| value.mismatch("written as \"60%\" or \"7.5g/m3\""))
}

/// None is flat.
pub(super) fn earth_radius(value: Value) -> Result<Option<f64>> {
    value.choice(&[("flat", None)]).or_else(|_| value.length(scene::air::earth_radius).map(Some))
}
