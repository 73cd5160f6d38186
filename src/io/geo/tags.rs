//! What OpenStreetMap's tags, and the properties of other maps, say of a building or a wood.

use std::collections::BTreeMap;

use super::Ring;
use crate::model::land::{Building, Height, Plants, Roof, RoofShape};

/// In metres.
const STOREY: f64 = 3.0;
const TALLEST: f64 = 1000.0;
const WOOD_HEIGHT: f64 = 15.0;
const TREE_HEIGHT: f64 = 10.0;
const CROWN: f64 = 7.0;

/// Each tag that is read, and then what other maps call it.
const KEYS: &[&[&str]] = &[
    &["building"],
    &["building:part", "building_part"],
    &["height", "building:height", "building_height", "render_height", "measuredheight", "height_m"],
    &["est_height"],
    &["min_height", "building:min_height", "render_min_height", "minheight"],
    &["building:levels", "building_levels", "levels", "num_floors", "floors", "storeys"],
    &["building:min_level", "min_floor"],
    &["building:material", "building:facade:material", "facade_material", "material"],
    &["roof:shape", "roof_shape", "building:roof:shape"],
    &["roof:height", "roof_height"],
    &["roof:levels", "roof_levels"],
    &["roof:direction", "roof_direction"],
    &["roof:orientation", "roof_orientation"],
    &["roof:material", "roof_material"],
    &["diameter_crown"],
    &["natural"],
    &["landuse"],
    &["landcover"],
    &["leisure"],
    &["location"],
    &["is_underground"],
    &["layer"],
    &["type"],
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Building,
    Wood,
    /// One, or a row.
    Trees,
}

/// Those of `KEYS` that a feature has, with their values in lower case.
#[derive(Clone, Debug, Default)]
pub(super) struct Tags(Vec<(&'static str, String)>);

/// For each tag with values that could not be used: how many, and the first with its place.
#[derive(Default)]
pub(super) struct Doubts(BTreeMap<&'static str, (usize, String)>);

impl Doubts {
    pub fn into_warnings(self) -> impl Iterator<Item = String> {
        let warning = |(key, (count, first))| {
            format!("`{key}` is not understood and is ignored in {count} of the features, first {first}")
        };
        self.0.into_iter().map(warning)
    }
}

impl Tags {
    pub fn insert(&mut self, key: &str, value: &str) {
        let Some(names) = KEYS.iter().find(|names| names.iter().any(|name| name.eq_ignore_ascii_case(key)))
        else {
            return;
        };
        if !value.trim().is_empty() {
            // A tag's own name comes before any other.
            let place = if key.eq_ignore_ascii_case(names[0]) { 0 } else { self.0.len() };
            self.0.insert(place, (names[0], value.trim().to_lowercase()));
        }
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        self.0.iter().find(|tag| tag.0 == key).map(|tag| tag.1.as_str())
    }

    fn has(&self, key: &str) -> bool {
        self.get(key).is_some_and(|value| !["no", "false", "none"].contains(&value))
    }

    pub fn kind(&self) -> Option<Kind> {
        if self.has("building") || self.has("building:part") {
            let is_low = self.get("layer").is_some_and(|layer| layer.starts_with('-'))
                && !self.has("height")
                && !self.has("building:levels");
            let is_buried =
                is_low || self.get("location") == Some("underground") || self.has("is_underground");
            return (!is_buried).then_some(Kind::Building);
        }
        match [self.get("natural"), self.get("landuse"), self.get("landcover")] {
            [Some("wood"), ..] | [_, Some("forest"), _] | [.., Some("trees")] => Some(Kind::Wood),
            [Some("tree" | "tree_row"), ..] => Some(Kind::Trees),
            _ => None,
        }
    }

    /// Whether nothing says what the feature is.
    pub fn is_unclassed(&self) -> bool {
        ["building", "natural", "landuse", "landcover", "leisure"].iter().all(|key| self.get(key).is_none())
    }

    fn read<T>(
        &self,
        key: &'static str,
        parse: impl Fn(&str) -> Option<T>,
        doubts: &mut Doubts,
        place: &dyn Fn() -> String,
    ) -> Option<T> {
        let value = self.get(key)?;
        let parsed = parse(value);
        if parsed.is_none() {
            let first = || (0, format!("`{:.40}` of {}", value.escape_debug().to_string(), place()));
            doubts.0.entry(key).or_insert_with(first).0 += 1;
        }
        parsed
    }

    pub fn building(&self, rings: Vec<Ring>, doubts: &mut Doubts, place: &dyn Fn() -> String) -> Building {
        let mut metres = |key, parse: fn(&str) -> Option<f64>| {
            self.read(key, parse, doubts, place).filter(|&metres| metres > 0.0)
        };
        let given = metres("height", length).or_else(|| metres("est_height", length));
        let min_height =
            metres("min_height", length).or_else(|| metres("building:min_level", storeys)).unwrap_or(0.0);
        let eaves = metres("building:levels", storeys)
            .map(|eaves| if eaves > min_height { eaves } else { eaves + min_height });
        let rise = metres("roof:height", length).or_else(|| metres("roof:levels", storeys));
        let kind = self.get("building").or(self.get("building:part")).unwrap_or_default();
        let usual = match kind {
            "garage" | "garages" | "shed" | "hut" | "cabin" | "carport" | "kiosk" | "service"
            | "greenhouse" => 3.0,
            "roof" | "bungalow" => 4.0,
            "house" | "detached" | "semidetached_house" | "terrace" | "farm" | "barn" => 7.0,
            _ => 10.0,
        };
        let walls = self.read("building:material", material, doubts, place).unwrap_or("concrete");
        Building {
            rings,
            is_part: self.has("building:part") && !self.has("building"),
            height: given.map(Height::Given).or(eaves.map(Height::Storeys)).unwrap_or(Height::Assumed(usual)),
            min_height,
            is_open: ["roof", "carport"].contains(&kind) && min_height == 0.0,
            roof: Roof {
                shape: self.read("roof:shape", roof_shape, doubts, place).unwrap_or_default(),
                height: rise,
                direction: self.read("roof:direction", compass, doubts, place),
                is_across: self.get("roof:orientation") == Some("across"),
            },
            materials: [walls, self.read("roof:material", material, doubts, place).unwrap_or("concrete")],
        }
    }

    pub fn plants(
        &self,
        kind: Kind,
        rings: Vec<Ring>,
        doubts: &mut Doubts,
        place: &dyn Fn() -> String,
    ) -> Plants {
        let mut metres = |key| {
            self.read(key, |text| length(text).filter(|metres| (0.1..=150.0).contains(metres)), doubts, place)
        };
        let height = metres("height").unwrap_or(if kind == Kind::Wood { WOOD_HEIGHT } else { TREE_HEIGHT });
        Plants {
            rings,
            height,
            crown: (kind == Kind::Trees).then(|| metres("diameter_crown").unwrap_or(CROWN)),
        }
    }
}

/// The greatest, where there is a list.
fn greatest(text: &str, parse: impl Fn(&str) -> Option<f64>) -> Option<f64> {
    let values =
        text.split(';').map(|part| parse(&part.trim().replace(',', "."))).collect::<Option<Vec<_>>>()?;
    values.into_iter().reduce(f64::max).filter(|metres| metres.is_finite() && *metres <= TALLEST)
}

/// In metres. Maps that have no height for a building give zero or less.
fn length(text: &str) -> Option<f64> {
    greatest(text, |text| {
        if let Some((feet, inches)) = text.split_once('\'') {
            let inches = inches.trim().trim_end_matches('"');
            let inches: f64 = if inches.is_empty() { 0.0 } else { inches.parse().ok()? };
            return Some(0.3048 * feet.trim().parse::<f64>().ok()? + 0.0254 * inches);
        }
        let words = [("meters", "m"), ("metres", "m"), ("meter", "m"), ("feet", "ft")];
        crate::parse_length(
            &words.iter().fold(text.to_owned(), |text, (word, unit)| text.replace(word, unit)),
        )
        .ok()
    })
}

fn storeys(text: &str) -> Option<f64> {
    greatest(text, |text| Some(STOREY * text.parse::<f64>().ok()?))
}

fn compass(text: &str) -> Option<f64> {
    const POINTS: [&str; 16] =
        ["n", "nne", "ne", "ene", "e", "ese", "se", "sse", "s", "ssw", "sw", "wsw", "w", "wnw", "nw", "nnw"];
    let named = POINTS.iter().position(|&point| point == text).map(|index| 22.5 * index as f64);
    named.or(text.parse().ok()).filter(|degrees| degrees.is_finite()).map(f64::to_radians)
}

fn roof_shape(text: &str) -> Option<RoofShape> {
    Some(match text.replace('-', "_").as_str() {
        "flat" => RoofShape::Flat,
        "skillion" | "lean_to" | "shed" => RoofShape::Skillion,
        "gabled" | "gable" | "pitched" | "saltbox" => RoofShape::Gabled,
        "half_hipped" => RoofShape::HalfHipped,
        "hipped" | "hip" | "side_hipped" => RoofShape::Hipped,
        "gambrel" => RoofShape::Gambrel,
        "mansard" => RoofShape::Mansard,
        "round" => RoofShape::Round,
        "pyramidal" | "cone" => RoofShape::Pyramidal,
        "dome" | "onion" | "spherical" => RoofShape::Dome,
        _ => return None,
    })
}

/// The nearest of ITU-R P.2040's.
fn material(text: &str) -> Option<&'static str> {
    Some(match text.split(';').next()?.trim() {
        "concrete"
        | "reinforced_concrete"
        | "cement_block"
        | "plaster"
        | "eternit"
        | "tar_paper"
        | "asphalt"
        | "gravel"
        | "grass"
        | "plants" => "concrete",
        "brick" | "bricks" | "masonry" | "clay" | "adobe" | "roof_tiles" | "tiles" | "tile" => "brick",
        "stone" | "sandstone" | "limestone" | "granite" | "marble" | "slate" => "marble",
        "wood" | "timber_framing" | "timber" | "thatch" => "wood",
        "glass" | "mirror" | "acrylic_glass" => "glass",
        "metal" | "steel" | "metal_sheet" | "metal_plates" | "copper" | "zinc" | "tin" | "aluminium" => {
            "metal"
        }
        _ => return None,
    })
}
