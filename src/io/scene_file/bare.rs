//! Bare numbers that are valid in SI, and that people more often mean in dBm or degrees.

use super::value::{Table, Value};

const ANGLES: [&str; 5] = ["azimuth", "elevation", "polarization", "azimuth_width", "elevation_width"];

/// One warning for each key, at its first doubtful value.
pub(super) fn warnings(root: Table) -> Vec<String> {
    let mut found = Vec::new();
    ["transmitter", "sites", "receiver"]
        .into_iter()
        .filter_map(|key| root.get(key))
        .for_each(|value| visit(value, &mut found));
    found.into_iter().map(|(_, warning)| warning).collect()
}

fn visit<'a>(value: Value<'a>, found: &mut Vec<(&'a str, String)>) {
    value.children().into_iter().for_each(|value| visit(value, found));
    let Some(number) = value.bare().filter(|_| found.iter().all(|&(key, _)| key != value.key)) else {
        return;
    };
    let doubt = match value.key {
        "power" if number > 1.0 && number <= 100.0 => Some(format!(
            "has no unit, so it is {number} W, or {:.1} dBm; write \"{number}dBm\" or \"{number}W\"",
            10.0 * number.log10() + 30.0
        )),
        key if ANGLES.contains(&key) && number != 0.0 && number.fract() == 0.0 => Some(format!(
            "has no unit, so it is {number} rad, or {:.1}deg; write \"{number}deg\" or \"{number}rad\"",
            number.to_degrees()
        )),
        _ => None,
    };
    found.extend(doubt.map(|doubt| (value.key, value.error(doubt).to_string())));
}
