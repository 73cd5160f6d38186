//! Makes a document of a scene file, a bare model or a built-in scene, with the flags written in.

use std::path::Path;

use super::document::{Document, list};
use super::layout::Layout;
use super::lens;
use crate::editor::{self, Loader};
use crate::{Error, Mode, Overrides, Result};

/// A transmitter that nobody has placed stands this far above the roofs round it, in metres.
const CLEARANCE: f64 = 8.0;
/// Which roofs are round it, as a share of the map's width.
const SURROUNDINGS: f64 = 0.03;

pub(super) fn open(loader: &mut Loader, path: &Path, overrides: &Overrides) -> Result<Document> {
    let text = editor::read(path, overrides)?;
    let is_file = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"));
    // The scene's own parser explains a fault better than the editor's does.
    let mut document = Document::new(path, text.clone(), is_file)
        .map_err(|fault| Layout::load(loader, path, &text).err().unwrap_or(fault))?;
    let is_bare_radio =
        !is_file && document.get(&["frequency"]).is_some() && document.count("transmitter") == 0;
    let unplaced = is_bare_radio && !places_transmitters(overrides);
    if unplaced {
        // The model must be loaded to find a place, and loads only with a transmitter.
        let index = document.append("transmitter");
        document.set_point(&["transmitter", &index, "position"], glam::DVec3::ZERO);
    }
    write_flags(&mut document, overrides)?;
    if unplaced || overrides.resolution.is_some() {
        let layout = Layout::load(loader, path, document.text())?;
        if unplaced {
            document.set_point(&["transmitter", "0", "position"], vantage(&layout));
        }
        if let Some(cells) = overrides.resolution {
            if layout.camera.is_none() {
                spell_out_sensor(&mut document, &layout);
            }
            document.set(&["sensor", "resolution"], list(cells.map(f64::from)));
        }
    }
    document.start_here();
    Ok(document)
}

fn places_transmitters(overrides: &Overrides) -> bool {
    !overrides.transmitters.is_empty() || !overrides.locations.is_empty() || overrides.sites.is_some()
}

/// As the document names a file that a flag gave.
fn absolute(file: &Path) -> Result<String> {
    Ok(std::path::absolute(file).map_err(Error::input)?.to_string_lossy().into_owned())
}

/// Above the middle of the map.
fn vantage(layout: &Layout) -> glam::DVec3 {
    let (center, reach) = (layout.plane.center, SURROUNDINGS * layout.plane.size.max_element());
    let top = |corners: [glam::DVec3; 3]| {
        let [low, high] =
            corners.iter().fold([corners[0]; 2], |[low, high], &at| [low.min(at), high.max(at)]);
        ((center.clamp(low, high) - center).truncate().length() <= reach).then_some(high.z)
    };
    let roof = layout.triangles().filter_map(|(corners, _)| top(corners)).fold(center.z, f64::max);
    lens::round(center.with_z(roof + CLEARANCE.min(5.0 * reach)), 0.1 * reach)
}

fn write_flags(document: &mut Document, overrides: &Overrides) -> Result<()> {
    let Overrides {
        frequency,
        transmitters,
        power,
        material,
        resolution: _,
        mode,
        samples,
        time_limit,
        seed,
        max_depth,
        transmission,
        beam_size,
        receivers,
        above_ground,
        samples_per_pixel,
        integrator,
        diffraction,
        estimator,
        max_paths,
        locations,
        sites,
        terrain,
        drive_test,
        crs,
        origin,
        foliage,
        ..
    } = overrides.clone();
    if let Some(hertz) = frequency {
        let short = format!("{}GHz", hertz / 1e9);
        let exact = crate::parse_frequency(&short).is_ok_and(|read| read == hertz);
        document.set(&["frequency"], if exact { short.into() } else { toml_edit::Value::from(hertz) });
    }
    if places_transmitters(overrides) {
        document.remove(&["transmitter"]);
        document.remove(&["sites"]);
    }
    for position in transmitters {
        let index = document.append("transmitter");
        document.set_point(&["transmitter", &index, "position"], position.into());
    }
    for location in locations {
        let index = document.append("transmitter");
        document.set(&["transmitter", &index, "position"], location.to_string());
    }
    if let Some(file) = sites {
        document.set(&["sites", "file"], absolute(&file)?);
    }
    for file in terrain {
        let index = document.append("geometry");
        document.set(&["geometry", &index, "file"], absolute(&file)?);
    }
    crs.into_iter().for_each(|name| document.set(&["crs"], name));
    foliage.into_iter().for_each(|counts| document.set(&["foliage"], counts));
    if let Some(text) = origin {
        match Vec::from_iter(text.split(',').map(crate::parse_length))[..] {
            [Ok(x), Ok(y)] => document.set(&["origin"], list([x, y])),
            _ => document.set(&["origin"], text),
        }
    }
    if let Some(file) = drive_test {
        let is_one = document.string(&["sensor", "type"]) == Some("drive_test");
        become_sensor(
            document,
            "drive_test",
            if is_one { &["bin", "height", "radius", "indoor", "ground"] } else { &["ground"] },
        );
        document.set(&["sensor", "file"], absolute(&file)?);
    }
    if let Some(watts) = power.filter(|_| document.get(&["sites"]).is_some()) {
        document.set(&["sites", "power"], format!("{watts}W"));
    }
    if let Some(file) = receivers {
        become_sensor(document, "points", &["radius", "ground"]);
        document.set(&["sensor", "file"], absolute(&file)?);
    }
    if let Some(height) = above_ground {
        let axis = |key, axis| document.point(&["sensor", key]).is_none_or(|own| own.normalize() == axis);
        if !axis("right", glam::DVec3::X) || !axis("up", glam::DVec3::Y) {
            return Err(Error::input(
                "a map above the ground must lie along x and y, and the scene's sensor does not",
            ));
        }
        become_sensor(document, "terrain", &["center", "size", "resolution", "ground"]);
        document.remove(&["sensor", "center", "2"]);
        if let Some(center) = document.string(&["sensor", "center"]) {
            document.set(&["sensor", "center"], Vec::from_iter(center.split([',', ';']).take(2)).join(","));
        }
        document.set(&["sensor", "height"], height);
    }
    let mut set_all = |list: &str, key, value: Option<toml_edit::Value>| {
        let Some(value) = value else { return };
        (0..document.count(list)).for_each(|index| document.set(&[list, &index.to_string(), key], &value));
    };
    set_all("transmitter", "power", power.map(|watts| format!("{watts}W").into()));
    set_all("geometry", "material", material.map(Into::into));

    if time_limit.is_some() || samples.is_some() || samples_per_pixel.is_some() {
        document.remove(&["render", "samples"]);
        document.remove(&["render", "spp"]);
    }
    if let Some(limit) = time_limit {
        document.set(&["render", "time_limit"], limit.as_secs_f64());
    }
    let settings = [
        ("samples", samples.map(count).transpose()?),
        ("mode", mode.map(|mode| if mode == Mode::Ray { "ray" } else { "wave" }.into())),
        ("spp", samples_per_pixel.map(count).transpose()?),
        ("integrator", integrator.map(|kind| format!("{kind:?}").to_lowercase().into())),
        ("diffraction", diffraction.map(|method| format!("{method:?}").to_lowercase().into())),
        ("seed", seed.map(count).transpose()?),
        ("max_depth", max_depth.map(|depth| i64::from(depth).into())),
        ("transmission", transmission.map(Into::into)),
        ("estimator", estimator.map(|kind| format!("{kind:?}").to_lowercase().into())),
        ("max_paths", max_paths.map(|most| i64::from(most).into())),
        ("beam_size", beam_size.map(Into::into)),
    ];
    for (key, value) in settings {
        value.into_iter().for_each(|value| document.set(&["render", key], value));
    }
    Ok(())
}

/// Changes the sensor's type, and drops all keys but `kept`.
fn become_sensor(document: &mut Document, kind: &str, kept: &[&str]) {
    let table = document.get(&["sensor"]).and_then(|sensor| sensor.as_table_like());
    let keys = Vec::from_iter(table.iter().flat_map(|table| table.iter()).map(|(key, _)| key.to_owned()));
    keys.iter().filter(|key| !kept.contains(&key.as_str())).for_each(|key| document.remove(&["sensor", key]));
    document.set(&["sensor", "type"], kind);
}

fn count(number: u64) -> Result<toml_edit::Value> {
    let too_large =
        |_| Error::input(format!("{number} is too large for a scene file, whose limit is {}", i64::MAX));
    i64::try_from(number).map(Into::into).map_err(too_large)
}

/// Writes down a sensor that the scene has only by default, so that it can be changed.
pub(super) fn spell_out_sensor(document: &mut Document, layout: &Layout) {
    if document.get(&["sensor", if layout.camera.is_some() { "position" } else { "center" }]).is_some() {
        return;
    }
    let is_draped = layout.is_draped();
    let mut set = |key, value: toml_edit::Value| document.set(&["sensor", key], value);
    if let Some(pose) = layout.camera {
        set("type", "camera".into());
        for (key, vector) in [("position", pose.position), ("look_at", pose.target), ("up", pose.up)] {
            set(key, list(vector.to_array()).into());
        }
        return set("field_of_view", pose.field_of_view.into());
    }
    let plane = &layout.plane;
    if is_draped {
        set("type", "terrain".into());
        set("center", list(plane.center.truncate().to_array()).into());
    } else {
        set("type", "plane".into());
        for (key, vector) in [("center", plane.center), ("right", plane.right), ("up", plane.up)] {
            set(key, list(vector.to_array()).into());
        }
    }
    set("size", list(plane.size.to_array()).into());
    set("resolution", list(layout.resolution.map(f64::from)).into());
}

/// `Overrides` is open to new fields, so the compiler cannot tell that one is left out.
#[test]
fn every_override_is_written_into_the_document() {
    let (_, pattern) = include_str!("opening.rs").split_once("let Overrides {").unwrap();
    let taken = Vec::from_iter(pattern.split("..").next().unwrap().split([',', ':']).map(str::trim));
    let all = format!("{:#?}", Overrides::default());
    let fields = Vec::from_iter(all.lines().filter_map(|line| Some(line.split_once(':')?.0.trim())));
    assert!(fields.len() > 10 && fields.iter().all(|field| taken.contains(field)), "{fields:?}");
}
