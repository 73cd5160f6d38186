//! From a site's maps and tiles to its ground, its buildings and its foliage.

use anyhow::{Context, Result, ensure};
use glam::DVec2;
use rayon::prelude::*;

use super::Cache;
use super::site::{Map, Site};
use crate::io::geo::MAX_SPAN;
use crate::io::geo::tiles::Tile;
use crate::model::earth::{LatLon, Place};
use crate::model::land::{Area, Height, Lot, Stand, footings, outline};
use crate::model::mesh::{Face, Mesh, Surface, check_triangle_count};
use crate::scene::ground::Ground;

/// In metres: how far the map of bare terrain reaches round its transmitters.
const REACH: f64 = 15e3;

/// In metres: the least ground round all else, and the grid that its rim lies on.
const MARGIN: f64 = 100.0;

/// In metres: the least side of the pieces in which a wood follows the terrain. They grow to keep near `STANDS`.
const WOOD_STEP: f64 = 40.0;
const STANDS: f64 = 200_000.0;

/// In metres.
fn thickness(material: &str) -> f64 {
    match material {
        "glass" | "metal" => 0.02,
        "wood" => 0.1,
        _ => 0.3,
    }
}

fn project(place: &Place, rings: &[Vec<LatLon>]) -> Option<Vec<Vec<DVec2>>> {
    rings.iter().map(|ring| ring.iter().map(|&point| place.project(point)).collect()).collect()
}

/// A geographic site, with its buildings in the scene's coordinates.
pub(super) struct Land<'a> {
    site: &'a Site,
    place: &'a Place,
    /// For each map.
    lots: Vec<Vec<Lot<'a>>>,
}

impl<'a> Land<'a> {
    /// None if the site has no geographic files.
    pub fn new(site: &'a Site) -> Result<Option<Self>> {
        let Some(place) = site.place.as_ref().filter(|_| site.is_geographic()) else { return Ok(None) };
        let lots = |map: &'a Map| {
            let first = map.features.points().next();
            if let Some(far) = first.and_then(|first| {
                map.features
                    .buildings
                    .iter()
                    .map(|own| own.rings[0][0])
                    .find(|own| own.distance(first) > 1.5 * MAX_SPAN)
            }) {
                anyhow::bail!(
                    "{}: its building at {far} is beyond the limit of {} km from the first",
                    map.name,
                    MAX_SPAN / 1e3
                );
            }
            let lots = map.features.buildings.par_iter().map(|building| {
                let rings = project(place, &building.rings)?;
                let downhill =
                    building.roof.direction.and_then(|azimuth| place.heading(rings[0][0], azimuth));
                Some(Lot { building, rings, ground: [0.0; 2], downhill })
            });
            lots.collect::<Option<_>>()
                .with_context(|| format!("{}: it lies outside {}", map.name, place.crs.system))
        };
        Ok(Some(Self { site, place, lots: site.maps.iter().map(lots).collect::<Result<_>>()? }))
    }

    fn built_area(&self) -> Area {
        Area::EMPTY.with(self.lots.iter().flatten().flat_map(|lot| lot.rings[0].iter().copied()))
    }

    /// Whether each point lies within a building that has walls down to the ground.
    pub fn indoors(&self, points: &[DVec2]) -> Vec<bool> {
        let closed =
            self.lots.iter().flatten().filter(|lot| !lot.building.is_open && lot.building.min_height == 0.0);
        let floors = closed.filter_map(|lot| outline::triangles(&lot.rings)).flatten();
        let floors = Ground::of_terrain(floors.map(|corners| corners.map(|corner| corner.extend(0.0))));
        floors.heights(points).iter().map(Option::is_some).collect()
    }

    /// What a map covers if the scene does not say.
    pub fn usual_area(&self, masts: Area) -> Area {
        if let Some(bounds) = &self.site.bounds {
            return Area::EMPTY.with(bounds.concat());
        }
        let tiles = &self.site.tiles;
        if !self.site.maps.is_empty() {
            let plants = self
                .site
                .maps
                .iter()
                .flat_map(|map| &map.features.plants)
                .flat_map(|plants| &plants.rings[0]);
            let built = self.built_area();
            let features = if built == Area::EMPTY {
                built.with(plants.filter_map(|&point| self.place.project(point)))
            } else {
                built
            };
            return features.with(masts.corners()).grown(MARGIN / 2.0);
        }
        // A tile that is far larger than a scene has corners that its projection does not reach.
        let is_small = |tile: &Tile| tile.rim().all(|point| point.distance(tile.middle()) < 5.0 * MAX_SPAN);
        let rims = tiles.iter().flat_map(Tile::rim).filter_map(|point| self.place.project(point));
        let wanted = masts.grown(REACH).snapped(REACH / 15.0);
        let area = if tiles.iter().all(is_small) { wanted.within(Area::EMPTY.with(rims)) } else { wanted };
        // A tile's sides are a little askew in the scene.
        let is_covered = |point| {
            self.place.unproject(point).is_some_and(|point| tiles.iter().any(|tile| tile.covers(point)))
        };
        let mut shrunk = (0..20).map(|step| area.grown(-0.005 * f64::from(step) * area.size().min_element()));
        shrunk.find(|area| area.corners().into_iter().all(is_covered)).unwrap_or(area).with(masts.corners())
    }

    /// The sheet under the buildings and all that is `wanted`.
    pub fn ground(&self, wanted: Area, cache: &mut Cache) -> Result<(Mesh, Area)> {
        let needed = self.built_area().with(wanted.corners());
        let span = needed.size().max_element();
        ensure!(
            span <= MAX_SPAN,
            "the scene is {:.0} km across, and the limit is {} km",
            span / 1e3,
            MAX_SPAN / 1e3
        );
        let area = needed.grown(MARGIN).snapped(MARGIN);
        let mut mesh = match &self.site.tiles[..] {
            [] => {
                let faces = Vec::from_iter(
                    outline::fan(&area.corners().map(|corner| corner.extend(0.0)))
                        .map(|corners| Face { corners, surface: 0 }),
                );
                Mesh { faces, ..Mesh::default() }
            }
            // The last cells of a map overhang what it covers.
            tiles => cache.terrain(tiles, self.place, [area, needed.grown(-0.002 * span)])?,
        };
        mesh.add_surface(Surface::named("medium_dry_ground"));
        Ok((mesh, area))
    }

    /// The buildings of each map, with its warnings.
    pub fn buildings(&mut self, ground: &Ground) -> Result<Vec<Mesh>> {
        let mut meshes = Vec::new();
        for (map, lots) in self.site.maps.iter().zip(&mut self.lots) {
            let corners = Vec::from_iter(lots.iter().flat_map(|lot| lot.rings[0].iter().copied()));
            let mut heights = ground.heights(&corners).into_iter();
            for lot in lots.iter_mut() {
                let own = Vec::from_iter(heights.by_ref().take(lot.rings[0].len()).flatten());
                let ends = own.iter().map(|&z| [z, z]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]);
                lot.ground = ends.with_context(|| {
                    format!(
                        "{}: there is no ground under the building at {}",
                        map.name, lot.building.rings[0][0]
                    )
                })?;
            }
            let is_flat = lots.iter().all(|lot| lot.ground == [0.0; 2]);
            let mut mesh = Mesh { warnings: map.features.warnings.clone(), ..Mesh::default() };
            let (mut materials, mut built, mut counted, mut assumed) = (Vec::new(), 0, 0, 0);
            for (lot, footing) in lots.iter().zip(footings(lots, is_flat)) {
                let Some(footing) = footing else { continue };
                let surfaces = lot.building.materials.map(|name| {
                    let known = materials.iter().position(|&known| known == name).map(|index| index as u32);
                    known.unwrap_or_else(|| {
                        materials.push(name);
                        mesh.add_surface(Surface { thickness: Some(thickness(name)), ..Surface::named(name) })
                    })
                });
                lot.building.build(&footing, surfaces, &mut mesh);
                check_triangle_count(mesh.faces.len()).with_context(|| map.name.clone())?;
                built += 1;
                counted += usize::from(matches!(lot.building.height, Height::Storeys(_)));
                assumed += usize::from(matches!(lot.building.height, Height::Assumed(_)));
            }
            if assumed > 0 {
                mesh.warn(&format!(
                    "{}: {assumed} of {built} building heights are assumed, from 3 to 10 m by kind; {counted} more are counted from storeys",
                    map.name
                ));
            }
            meshes.push(mesh);
        }
        Ok(meshes)
    }

    /// The woods and trees within `area`.
    pub fn stands(&self, ground: &Ground, area: Area) -> Vec<Stand> {
        let plants = Vec::from_iter(self.site.maps.iter().flat_map(|map| &map.features.plants));
        let plants: Vec<_> =
            plants.into_par_iter().filter_map(|own| Some((own, project(self.place, &own.rings)?))).collect();
        let woods = plants.iter().filter(|(own, _)| own.crown.is_none());
        let wooded =
            woods.map(|(_, rings)| outline::area(rings).min(area.size().element_product())).sum::<f64>();
        let step = if self.site.tiles.is_empty() {
            2.0 * MAX_SPAN
        } else {
            WOOD_STEP.max((4.0 * wooded / STANDS).sqrt())
        };
        let mut stands: Vec<_> =
            plants.par_iter().flat_map_iter(|(own, rings)| own.stands(rings, area, step)).collect();
        let corners =
            Vec::from_iter(stands.iter().flat_map(|stand| stand.top.map(|corner| corner.truncate())));
        let mut heights = ground.heights(&corners).into_iter();
        stands.retain_mut(|stand| {
            let found = stand.top.each_mut().map(|corner| heights.next().flatten().map(|z| corner.z += z));
            found.iter().all(Option::is_some)
        });
        stands
    }
}
