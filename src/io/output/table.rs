//! CSV: a row for each transmitter at each cell, with every quantity in decibels, and a link's figures.

use std::borrow::Cow;
use std::io::Write;

use anyhow::Result;
use glam::DVec3;

use crate::scene::Survey;
use crate::{Channel, Measurement, Scene};

const FIGURES: [&str; 9] =
    ["x", "y", "z", "transmitter", "path_gain_db", "rss_dbm", "sinr_db", "noise_db", "best_server"];

/// They follow the others, for a result that has paths.
const LINK_FIGURES: [&str; 5] = ["point_gain_db", "paths", "delay_spread_ns", "k_factor_db", "line_of_sight"];

/// They come last, for a scene that has a coordinate system.
const DEGREES: [&str; 2] = ["latitude", "longitude"];

pub(super) fn write(measurement: &Measurement, file: &mut impl Write) -> Result<()> {
    let scene = &*measurement.scene;
    let labels = scene.transmitters().iter().enumerate().map(|(index, transmitter)| transmitter.label(index));
    let labels: Vec<String> = labels.map(|label| as_text(&label).into_owned()).collect();
    let (keys, receivers): (&[&str], _) = match scene.survey() {
        Some(Survey::Points { receivers, .. }) => (&["receiver"], &receivers[..]),
        Some(Survey::Floors(_)) => (&["floor", "row", "column"], &[][..]),
        _ => (&["row", "column"], &[][..]),
    };
    // Without the mark, Excel reads the file in the system's code page.
    if !labels.iter().chain(receivers.iter().map(|receiver| &receiver.name)).all(|label| label.is_ascii()) {
        file.write_all("\u{feff}".as_bytes())?;
    }
    let mut table = csv::Writer::from_writer(file);
    let paths = measurement.paths();
    table.write_record(
        keys.iter()
            .chain(&FIGURES)
            .chain(paths.iter().flat_map(|_| &LINK_FIGURES))
            .chain(scene.place().iter().flat_map(|_| &DEGREES)),
    )?;
    let [_, rows, columns] = measurement.shape();
    for cell in 0..measurement.cells() {
        let indices = [cell / (rows * columns), cell / columns % rows, cell % columns];
        let place = match receivers.get(cell) {
            Some(receiver) => vec![as_text(&receiver.name).into_owned()],
            None => indices[3 - keys.len()..].iter().map(usize::to_string).collect(),
        };
        let position = scene.cell_center(cell).to_array().map(metres);
        let degrees = degrees(scene, scene.cell_center(cell));
        let reception = measurement.reception(cell);
        let best = reception.best.map_or("", |best| &labels[best]);
        for (transmitter, label) in labels.iter().enumerate() {
            let (index, strength) =
                (measurement.index(transmitter, cell), measurement.strength(transmitter, cell));
            let ratios = [
                measurement.values[index].into(),
                1e3 * strength,
                reception.sinr(transmitter, strength),
                1.0 + f64::from(measurement.noise[index]),
            ];
            // A blank, unlike −inf, leaves a spreadsheet's column numeric.
            let levels = ratios.map(|ratio| {
                if strength > 0.0 { format!("{:.2}", 10.0 * ratio.log10()) } else { String::new() }
            });
            let fields = place.iter().chain(&position).chain([label]).chain(&levels);
            let link = paths.map(|paths| paths.channel(transmitter, cell)).transpose()?.map(link_figures);
            table.write_record(
                fields
                    .map(String::as_str)
                    .chain([best])
                    .chain(link.iter().flatten().chain(&degrees).map(String::as_str)),
            )?;
        }
    }
    Ok(table.flush()?)
}

/// A row for each of a drive test's readings.
pub(super) fn write_errors(measurement: &Measurement, file: &mut impl Write) -> Result<()> {
    let (scene, names) = (&*measurement.scene, measurement.scene.transmitter_names());
    if !names.iter().all(|name| name.is_ascii()) {
        file.write_all("\u{feff}".as_bytes())?;
    }
    let mut table = csv::Writer::from_writer(file);
    let titles = [
        "receiver",
        "x",
        "y",
        "z",
        "transmitter",
        "measured_dbm",
        "predicted_dbm",
        "error_db",
        "residual_db",
    ];
    table.write_record(titles.iter().chain(scene.place().iter().flat_map(|_| &DEGREES)))?;
    for trial in measurement.trials() {
        let receiver = &scene.listed_receivers()[trial.receiver];
        let mut fields = vec![as_text(&receiver.name).into_owned()];
        fields.extend(receiver.position.to_array().map(metres));
        fields.push(trial.transmitter.map_or("".into(), |index| as_text(&names[index])).into_owned());
        fields.push(format!("{:.2}", trial.measured));
        let figures = trial.prediction.map(|own| [trial.measured + own.error, own.error, own.residual]);
        fields
            .extend(figures.map(|figures| figures.map(|figure| format!("{figure:.2}"))).unwrap_or_default());
        table.write_record(fields.into_iter().chain(degrees(scene, receiver.position)))?;
    }
    Ok(table.flush()?)
}

/// To a millimetre. There are none if the scene has no coordinate system.
fn degrees(scene: &Scene, point: DVec3) -> Vec<String> {
    let known =
        |_| scene.degrees_at(point.x, point.y).map(|angles| angles.map(|angle| format!("{angle:.8}")));
    scene.place().map(known).into_iter().flat_map(Option::unwrap_or_default).collect()
}

fn link_figures(channel: Channel) -> [String; 5] {
    let decibels = |ratio: Option<f64>| {
        ratio
            .filter(|&ratio| ratio > 0.0)
            .map_or(String::new(), |ratio| format!("{:.2}", 10.0 * ratio.log10()))
    };
    [
        decibels(Some(channel.point_gain())),
        channel.paths().len().to_string(),
        channel.delay_spread().map_or(String::new(), |seconds| format!("{:.3}", 1e9 * seconds)),
        decibels(channel.k_factor()),
        u8::from(channel.line_of_sight()).to_string(),
    ]
}

/// To the nanometre, which drops the digits that rounding leaves.
fn metres(value: f64) -> String {
    (if value.abs() < 1e6 { (value * 1e9).round() / 1e9 + 0.0 } else { value }).to_string()
}

/// Puts an apostrophe before a name that a spreadsheet would run as a formula, or would change
/// into a date or a number that reads otherwise, such as `3-4` or `007`.
fn as_text(name: &str) -> Cow<'_, str> {
    const MONTHS: [&str; 12] = [
        "january",
        "february",
        "march",
        "april",
        "may",
        "june",
        "july",
        "august",
        "september",
        "october",
        "november",
        "december",
    ];
    let formula = name.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    let letters: String = name.to_lowercase().chars().filter(|c| c.is_alphabetic()).collect();
    let month = letters.len() >= 3 && MONTHS.iter().any(|month| month.starts_with(&letters));
    let exponent = letters == "e" && name.parse::<f64>().is_ok();
    let numeric = name.contains(|c: char| c.is_ascii_digit()) && (letters.is_empty() || month || exponent);
    // A plain whole number shows as it is written, up to where the general format turns to powers.
    let whole = name.len() <= 11 && name.parse::<u64>().is_ok_and(|number| number.to_string() == name);
    if formula || (numeric && !whole) { format!("'{name}").into() } else { name.into() }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::io::output::fixtures;

    #[test]
    fn rows_hold_decibels_and_blanks_where_nothing_arrived() {
        let mut scene = fixtures::scene([2, 1], 2);
        scene.radio_mut().transmitters[0].power = 1.0;
        scene.radio_mut().transmitters[1].power = 100.0;
        scene.radio_mut().transmitters[1].name = Some("Süd, \"A\"".into());
        let gains = [[1e-9, 0.0], [1e-10, 0.0]];
        let mut bytes = Vec::new();
        write(&fixtures::measurement(&scene, |layer, _, column| gains[layer][column]), &mut bytes).unwrap();
        let expected = "\u{feff}row,column,x,y,z,transmitter,path_gain_db,rss_dbm,sinr_db,noise_db,best_server\n\
            0,0,-0.5,0,0,tx1,-90.00,-60.00,-10.00,0.00,B\n0,0,-0.5,0,0,B,-100.00,-50.00,10.00,0.00,B\n\
            0,1,0.5,0,0,tx1,,,,,\n0,1,0.5,0,0,B,,,,,\n";
        assert_eq!(String::from_utf8(bytes).unwrap(), expected.replace('B', "\"Süd, \"\"A\"\"\""));
    }

    #[test]
    fn names_stay_text() {
        for name in
            ["=1+1", "+49", "-a", "@SUM(A1)", " =A1", "007", "3-4", "1e5", "1.10", "MAR1", "123456789012"]
        {
            assert_eq!(as_text(name), format!("'{name}"));
        }
        for name in ["a=b", "12", "1st floor", "Room 3-4", "E5", "March", "東京 2"] {
            assert_eq!(as_text(name), name);
        }
    }
}
