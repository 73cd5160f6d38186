//! Puts a radio scene together: its site, its geometry, and then all that stands on the ground.

use std::cell::LazyCell;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Error, Result, anyhow, ensure};
use glam::{DAffine3, DMat3, DVec2, DVec3};

use super::land::Land;
use super::site::{self, Pin, Site};
use super::survey::Points;
use super::{Cache, doubts, masts};
use crate::io::models::Format;
use crate::io::scene_file::{Geometry, Request, SceneFile, Up};
use crate::io::spot::{Level, Plot};
use crate::io::{Source, builtin, geo};
use crate::model::land::Area;
use crate::model::{MAX_TRIANGLES, Mesh, Triangle};
use crate::scene::foliage::Foliage;
use crate::scene::geography::Geography;
use crate::scene::materials::{Choice, DEFAULT_THICKNESS};
use crate::scene::radio::{DEFAULT_NOISE_POWER, Makeup, Object};
use crate::scene::survey::{self, HANDSET_HEIGHT, Plan};
use crate::scene::{Air, Kind, Radio, Scene, Sensor, automatic_map, limits};

/// In metres: 4/3 of the Earth's, which stands for the standard atmosphere's refraction.
const EFFECTIVE_RADIUS: f64 = 8.5e6;

/// A scene file with the overrides written in, and what they say beyond it.
pub(super) struct Order<'a> {
    pub path: &'a Path,
    /// A bare model has none.
    pub source: Option<Source>,
    pub file: SceneFile,
    pub frequency: f64,
    /// Of all geometry.
    pub material: Option<Choice>,
    pub resolution: Option<[u32; 2]>,
}

/// The mesh of each of the file's models, in their order. Tiles share one.
type Meshes = Vec<Option<Mesh>>;

impl Order<'_> {
    pub fn assemble(mut self, cache: &mut Cache) -> Result<(Scene, Vec<String>)> {
        let name = self.path.display().to_string();
        let named = |error: Error| {
            if error.to_string().starts_with(&name) { error } else { error.context(name.clone()) }
        };
        let mut warnings = std::mem::take(&mut self.file.warnings);
        let names = masts::names(&self.file.masts)?;

        let mut meshes = self.meshes(cache)?;
        let site = self.site(&meshes, cache)?;
        warnings.extend(site.doubts());
        let masts = masts::pin(&self.file.masts, &site, &mut warnings)?;
        let land = Land::new(&site)?;
        let (request, points) = match self.file.request.take() {
            None => (None, Ok(None)),
            Some(Request::Floors(rises)) => (Some(survey::Request::Floors(rises)), Ok(None)),
            Some(Request::Terrain { height }) => (Some(survey::Request::Terrain { height }), Ok(None)),
            Some(Request::Points { file, radius }) => {
                (None, Points::listed(&file, radius, &site, &mut warnings).map(Some))
            }
            Some(Request::DriveTest(test)) => {
                (None, Points::measured(&test, &names, (&site, land.as_ref()), &mut warnings).map(Some))
            }
        };
        let points = points.map_err(named)?;
        let own_ground =
            self.file.ground.as_ref().map(|model| read_model(model, cache)).transpose().map_err(named)?;
        let mut plan = Plan {
            request,
            resolution: self.resolution,
            ground: own_ground.map(Arc::new),
            ..Plan::default()
        };
        let center = self.file.center.filter(|_| points.is_none()).map(|(plot, level)| {
            let point =
                site.locate(plot).map_err(|fault| anyhow!("{name}: the sensor's `center` {fault}"))?;
            anyhow::Ok(Pin { point, level: level.unwrap_or(Level::Z(0.0)) })
        });
        let center = center.transpose()?;
        plan.plane = center
            .zip(self.file.sensor)
            .map(|(pin, sensor)| Sensor { center: pin.point.extend(0.0), ..sensor });

        let mut geography = Geography { place: site.place.clone(), ..Geography::default() };
        if let Some(land) = land {
            let masts = Area::EMPTY.with(masts.as_flattened().iter().map(|pin| pin.point));
            let wanted = match (&points, plan.plane) {
                (Some(points), _) => masts.with(points.pins.iter().map(|pin| pin.point)),
                (None, given) => {
                    let plane =
                        given.unwrap_or_else(|| plan_usual_map(&mut plan, land.usual_area(masts), &site));
                    masts.with(plane.corners().map(DVec3::truncate))
                }
            };
            geography.foliage =
                self.build(land, &site, wanted, (&mut meshes, &mut plan), cache).map_err(named)?;
        }
        let (mut triangles, mut makeup) = self.objects(meshes, &mut warnings).map_err(named)?;
        let (materials, velocities, builds) =
            makeup.paint(self.frequency).map_err(named)?.apply(&mut triangles);
        warnings.extend(makeup.warnings.clone());

        let ground = LazyCell::new(|| {
            (plan.ground.is_some() || !triangles.is_empty()).then(|| plan.ground(&triangles))
        });
        let heights = |points: &[DVec2]| site::heights(ground.as_ref(), points);
        let transmitters = masts::raise(self.file.masts, &masts, &site, heights)?;
        let listed = points.map(|points| points.raise(heights)).transpose().map_err(named)?;
        let center = center.map(|pin| {
            site::stand(&[pin], heights)[0].context("there is no ground under the sensor's `center`")
        });
        if let Some((plane, center)) = plan.plane.as_mut().zip(center.transpose().map_err(named)?) {
            plane.center = center;
            warnings
                .extend(doubts::of(&self.file.geometry, &triangles, plane).filter(|_| !site.is_geographic()));
        }
        if let Some((request, readings)) = listed {
            (plan.request, geography.readings) = (Some(request), readings);
        }
        let (sensor, survey) = plan.fit(&triangles, &mut warnings).map_err(named)?;
        let scene = Scene {
            name: self.path.file_name().map_or(name.clone(), |name| name.display().to_string()),
            triangles,
            sensor,
            settings: self.file.settings,
            kind: Kind::Radio(Radio {
                frequency: self.frequency,
                materials,
                velocities,
                builds,
                transmitters,
                receiving: self.file.receiving,
                noise_power: self.file.noise_power.unwrap_or(DEFAULT_NOISE_POWER),
                air: self.file.air.or(site.is_geographic().then(Air::standard)),
                earth_radius: self
                    .file
                    .earth_radius
                    .unwrap_or(site.is_geographic().then_some(EFFECTIVE_RADIUS)),
                survey,
                geography,
                makeup,
                plan,
            }),
        };
        limits::layers(scene.transmitters().len(), scene.floors(), sensor.resolution).map_err(named)?;
        Ok((scene, warnings))
    }

    /// Gives a fault in a model the place where the scene file names it.
    fn explain(&self, error: Error, geometry: &Geometry) -> Error {
        match &self.source {
            Some(source) if geometry.offset > 0 => error.context(source.place(geometry.offset)),
            _ => error,
        }
    }

    /// A geographic file has none yet.
    fn meshes(&self, cache: &mut Cache) -> Result<Meshes> {
        let (mut meshes, mut count) = (Meshes::new(), 0);
        for geometry in &self.file.geometry {
            let mesh = geo::Format::of(&geometry.path).is_none().then(|| read_model(geometry, cache));
            let mesh = mesh.transpose().map_err(|error| self.explain(error, geometry))?;
            count += mesh.as_ref().map_or(0, |mesh| mesh.faces.len());
            check_size(count).with_context(|| self.path.display().to_string())?;
            meshes.push(mesh);
        }
        Ok(meshes)
    }

    fn site(&self, meshes: &Meshes, cache: &mut Cache) -> Result<Site> {
        let mut site = Site::open(&self.file, cache, |error, geometry| self.explain(error, geometry))?;
        let corners = meshes.iter().flatten().flat_map(|mesh| &mesh.faces).flat_map(|face| face.corners);
        let in_degrees = |plot| if let Plot::Earth(point) = plot { Some(point) } else { None };
        let mast = self.file.masts.iter().find_map(|mast| in_degrees(mast.spot.plot));
        let settled = site.settle(self.file.datum, Area::EMPTY.with(corners.map(DVec3::truncate)), mast);
        settled.with_context(|| self.path.display().to_string())?;
        Ok(site)
    }

    /// Adds the ground under all that is `wanted`, and the buildings. Returns the foliage.
    fn build(
        &mut self,
        mut land: Land,
        site: &Site,
        wanted: Area,
        (meshes, plan): (&mut Meshes, &mut Plan),
        cache: &mut Cache,
    ) -> Result<Option<Arc<Foliage>>> {
        let (sheet, area) = land.ground(wanted, cache)?;
        // With no tiles, a model that the scene calls its ground takes the place of a flat one.
        if !site.tiles.is_empty() || plan.ground.is_none() {
            plan.ground.get_or_insert_with(|| Arc::new(sheet.clone()));
            let is_tile =
                |geometry: &Geometry| geo::Format::of(&geometry.path).is_some_and(geo::Format::is_terrain);
            match self.file.geometry.iter().position(is_tile) {
                Some(index) => meshes[index] = Some(sheet),
                None => {
                    self.file.geometry.push(Geometry { path: "ground".into(), ..Geometry::default() });
                    meshes.push(Some(sheet));
                }
            }
        }
        let ground = plan.ground(&[]);
        for (map, mesh) in site.maps.iter().zip(land.buildings(&ground)?) {
            meshes[map.index] = Some(mesh);
        }
        let stands = if self.file.foliage == Some(false) { Vec::new() } else { land.stands(&ground, area) };
        Ok(Foliage::new(stands).map(Arc::new))
    }

    fn objects(&mut self, meshes: Meshes, warnings: &mut Vec<String>) -> Result<(Vec<Triangle>, Makeup)> {
        let mut makeup = Makeup { catalogue: std::mem::take(&mut self.file.catalogue), ..Makeup::default() };
        let mut triangles = Vec::new();
        for (geometry, mesh) in self.file.geometry.iter().zip(meshes) {
            let Some(mut mesh) = mesh else { continue };
            check_size(triangles.len() + mesh.faces.len())?;
            warnings.append(&mut mesh.warnings);
            let mut replacement = geometry.replacement.clone();
            replacement.material = self.material.clone().or(replacement.material);
            let object = Object::new(object_name(&geometry.path, &makeup.objects), &mesh, replacement);
            makeup.objects.push(Object { velocity: geometry.velocity, ..object });
            triangles.extend(mesh.faces.iter().map(|face| Triangle { corners: face.corners, material: 0 }));
        }
        Ok((triangles, makeup))
    }
}

/// Asks for a map of `area` at a handset's height, and returns its plane.
fn plan_usual_map(plan: &mut Plan, area: Area, site: &Site) -> Sensor {
    if !site.tiles.is_empty() || plan.ground.is_some() {
        plan.request.get_or_insert(survey::Request::Terrain { height: HANDSET_HEIGHT });
    }
    *plan
        .plane
        .insert(automatic_map::covering(area.at(DVec2::splat(0.5)).extend(HANDSET_HEIGHT), area.size()))
}

fn check_size(triangles: usize) -> Result<()> {
    ensure!(triangles <= MAX_TRIANGLES, "the scene has more than the limit of {MAX_TRIANGLES} triangles");
    Ok(())
}

/// The model's name without its extension, then `-2`, `-3` and so on if that is taken.
fn object_name(model: &Path, others: &[Object]) -> String {
    let stem = model.file_stem().unwrap_or_default().to_string_lossy();
    let stem = stem.trim_start_matches(builtin::MODEL_PREFIX);
    let (mut name, mut number) = (stem.to_owned(), 1);
    while others.iter().any(|other| other.name == name) {
        number += 1;
        name = format!("{stem}-{number}");
    }
    name
}

/// The model in metres, with z up.
fn read_model(geometry: &Geometry, cache: &mut Cache) -> Result<Mesh> {
    let mut mesh = cache.mesh(&geometry.path)?;
    if Format::of(&geometry.path) == Some(Format::Mitsuba) {
        // In Sionna RT every face is a slab, of this thickness if the file names none.
        mesh.surfaces.iter_mut().for_each(|surface| _ = surface.thickness.get_or_insert(DEFAULT_THICKNESS));
    }
    let usual = if Format::of(&geometry.path) == Some(Format::Gltf) { Up::Y } else { Up::Z };
    let axes = match geometry.up.unwrap_or(usual) {
        // The inverse of what Blender does on export.
        Up::Y => DMat3::from_cols(DVec3::X, DVec3::Z, DVec3::NEG_Y),
        Up::Z => DMat3::IDENTITY,
    };
    mesh.transform(&DAffine3::from_mat3(axes * geometry.scale.unwrap_or(1.0)))
        .with_context(|| format!("{}, once scaled", geometry.path.display()))?;
    Ok(mesh)
}
