//! GeoJSON, by RFC 7946, and with the `crs` member that came before it.

use anyhow::{Context, Result, bail, ensure};
use glam::DVec2;
use serde::Deserialize;
use serde_json::{Map, Value};

use super::tags::{Kind, Tags};
use super::{Gatherer, Ring, Shape};
use crate::model::earth::{Crs, LatLon, System};

/// A collection, a feature or a geometry.
#[derive(Deserialize)]
struct Object {
    #[serde(rename = "type")]
    kind: String,
    id: Option<Value>,
    crs: Option<Value>,
    features: Option<Vec<Object>>,
    geometry: Option<Box<Object>>,
    geometries: Option<Vec<Object>>,
    properties: Option<Properties>,
    coordinates: Option<Value>,
}

/// Only what is read is kept of them.
#[derive(Default, Deserialize)]
#[serde(from = "Value")]
struct Properties(Tags);

impl From<Value> for Properties {
    fn from(value: Value) -> Self {
        let mut tags = Tags::default();
        value.as_object().into_iter().for_each(|properties| insert(&mut tags, properties));
        Self(tags)
    }
}

fn insert(tags: &mut Tags, properties: &Map<String, Value>) {
    for (key, value) in properties {
        match value {
            // GDAL packs the tags that have no column into `"key"=>"value","key"=>"value"`.
            Value::String(packed) if key == "other_tags" => {
                let pairs =
                    packed.trim_matches('"').split("\",\"").filter_map(|pair| pair.split_once("\"=>\""));
                pairs.for_each(|(key, value)| tags.insert(key, value));
            }
            Value::String(text) => tags.insert(key, text),
            Value::Number(_) | Value::Bool(_) => tags.insert(key, &value.to_string()),
            Value::Object(inner) if key == "tags" => insert(tags, inner),
            _ => {}
        }
    }
}

pub(super) fn read(text: &str, gatherer: &mut Gatherer) -> Result<()> {
    // A file may also have a feature on each line, perhaps after a record separator.
    let text = text.replace('\u{1e}', " ");
    let objects = serde_json::Deserializer::from_str(&text).into_iter::<Object>();
    let objects = objects.collect::<Result<Vec<_>, _>>().context("not valid GeoJSON")?;
    let crs = objects.first().and_then(|first| first.crs.as_ref()).map(|crs| {
        let name = crs["properties"]["name"].as_str().map(str::to_owned);
        let name = name.or_else(|| Some(format!("EPSG:{}", crs["properties"]["code"].as_u64()?)));
        Crs::new(System::parse(&name.unwrap_or_else(|| crs.to_string()))?)
    });
    let crs = crs.transpose().context("`crs`")?.filter(|crs| crs.system != System::DEGREES);
    gatherer.datum = crs.as_ref().and_then(Crs::doubt);
    let features = Vec::from_iter(
        objects.iter().flat_map(|object| object.features.as_deref().unwrap_or(std::slice::from_ref(object))),
    );

    let none = Tags::default();
    let tags =
        |feature: &'_ Object| feature.properties.as_ref().map_or(&none, |properties| &properties.0).clone();
    // In a file of footprints alone, nothing says that they are buildings.
    let marks_buildings = features.iter().any(|feature| tags(feature).get("building").is_some());
    for (number, feature) in (1..).zip(features) {
        let place = || {
            feature.id.as_ref().map_or(format!("feature {number}"), |id| {
                format!("feature {number} (id {:.40})", id.to_string())
            })
        };
        let tags = tags(feature);
        let is_measured = tags.get("height").or(tags.get("building:levels")).is_some();
        let is_footprint = tags.is_unclassed() && (is_measured || !marks_buildings);
        let Some(kind) = tags.kind().or(is_footprint.then_some(Kind::Building)) else { continue };
        let geometry = if feature.kind == "Feature" { feature.geometry.as_deref() } else { Some(feature) };
        let mut found = Vec::new();
        geometry
            .into_iter()
            .try_for_each(|geometry| shapes(geometry, crs.as_ref(), &mut found))
            .with_context(place)?;
        found.into_iter().for_each(|shape| gatherer.add(kind, &tags, Ok(shape), &place));
    }
    Ok(())
}

fn list<T>(value: &Value, read: impl Fn(&Value) -> Result<T>) -> Result<Vec<T>> {
    value.as_array().context("its coordinates are not nested as its type needs")?.iter().map(read).collect()
}

fn shapes(geometry: &Object, crs: Option<&Crs>, found: &mut Vec<Shape>) -> Result<()> {
    let point = |value: &Value| {
        let (x, y) =
            value[0].as_f64().zip(value[1].as_f64()).context("a position is not a pair of numbers")?;
        if let Some(crs) = crs {
            return crs
                .unproject(DVec2::new(x, y))
                .with_context(|| format!("[{x}, {y}] lies outside {}", crs.system));
        }
        ensure!(
            x.abs().max(y.abs()) <= 180.0,
            "[{x}, {y}] is not a longitude and a latitude, and the file names no other coordinate system in `crs`"
        );
        LatLon::new(y, x)
    };
    let ring = |value: &Value| -> Result<Ring> { list(value, point) };
    let coordinates = geometry.coordinates.as_ref().unwrap_or(&Value::Null);
    match geometry.kind.as_str() {
        "Point" => found.push(Shape::Trunks(vec![point(coordinates)?])),
        "MultiPoint" => found.extend(ring(coordinates)?.into_iter().map(|trunk| Shape::Trunks(vec![trunk]))),
        "LineString" => found.push(Shape::Trunks(ring(coordinates)?)),
        "MultiLineString" => found.extend(list(coordinates, ring)?.into_iter().map(Shape::Trunks)),
        "Polygon" => found.push(Shape::Polygons(vec![list(coordinates, ring)?])),
        "MultiPolygon" => found.push(Shape::Polygons(list(coordinates, |polygon| list(polygon, ring))?)),
        "GeometryCollection" => {
            geometry.geometries.iter().flatten().try_for_each(|part| shapes(part, crs, found))?
        }
        other => bail!("`{other:.40}` is not a type of GeoJSON geometry"),
    }
    Ok(())
}
