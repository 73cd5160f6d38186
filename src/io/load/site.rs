//! Where on the Earth a scene is, and whether a position belongs in it.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use glam::{DVec2, DVec3};

use super::Cache;
use crate::io::geo::tiles::{self, Tile};
use crate::io::geo::{Format, MAX_SPAN};
use crate::io::scene_file::place::Datum;
use crate::io::scene_file::{Geometry, SceneFile};
use crate::io::spot::{Level, Plot, Spot};
use crate::model::earth::{Crs, LatLon, Place, System};
use crate::model::land::outline::encloses;
use crate::model::land::{Area, Features};
use crate::scene::ground::Ground;

/// A spot in the scene's x and y.
#[derive(Clone, Copy)]
pub(super) struct Pin {
    pub point: DVec2,
    pub level: Level,
}

/// The z of each pin. None where there is no ground to measure its height from.
pub(super) fn stand(pins: &[Pin], ground: impl FnOnce(&[DVec2]) -> Vec<Option<f64>>) -> Vec<Option<DVec3>> {
    let needs_ground = pins.iter().any(|pin| matches!(pin.level, Level::AboveGround(_)));
    let grounds =
        if needs_ground { ground(&Vec::from_iter(pins.iter().map(|pin| pin.point))) } else { Vec::new() };
    let raised = |(index, pin): (usize, &Pin)| match pin.level {
        Level::Z(z) => Some(pin.point.extend(z)),
        Level::AboveGround(height) => Some(pin.point.extend(grounds[index]? + height)),
    };
    pins.iter().enumerate().map(raised).collect()
}

/// The ground of a scene, which is at z = 0 in free space.
pub(super) fn heights(ground: Option<&Ground>, points: &[DVec2]) -> Vec<Option<f64>> {
    ground.map_or_else(|| vec![Some(0.0); points.len()], |ground| ground.heights(points))
}

pub(super) struct Map {
    /// Its place in the scene's list of geometry.
    pub index: usize,
    pub name: String,
    pub features: Arc<Features>,
}

#[derive(Default)]
pub(super) struct Site {
    pub place: Option<Place>,
    pub maps: Vec<Map>,
    pub tiles: Vec<Tile>,
    /// What the scene is known to lie round: its name, and its middle.
    anchor: Option<(String, LatLon)>,
    /// The corners of each map, if all say what they cover.
    pub bounds: Option<Vec<[DVec2; 4]>>,
}

/// The middle of a geographic file.
pub(in crate::io) fn middle(path: &Path) -> Result<Option<LatLon>> {
    let file = SceneFile {
        geometry: vec![Geometry { path: path.to_owned(), ..Geometry::default() }],
        ..SceneFile::default()
    };
    let site = Site::open(&file, &mut Cache::default(), |error, _| error)?;
    Ok(site.anchor.map(|(_, point)| point).or(site.tiles.first().map(Tile::middle)))
}

impl Site {
    /// Reads the geographic files. `explain` gives a fault in one its place.
    pub fn open(
        file: &SceneFile,
        cache: &mut Cache,
        explain: impl Fn(anyhow::Error, &Geometry) -> anyhow::Error,
    ) -> Result<Self> {
        let mut site = Self::default();
        for (index, geometry) in file.geometry.iter().enumerate() {
            let (path, explain) = (&geometry.path, |error| explain(error, geometry));
            match Format::of(path) {
                Some(format) if format.is_terrain() => site.tiles.push(Tile::open(path).map_err(explain)?),
                Some(_) => site.maps.push(Map {
                    index,
                    name: path.display().to_string(),
                    features: cache.map(path).map_err(explain)?,
                }),
                None => {}
            }
        }
        if let Some(map) = site.maps.first() {
            let middle = match map.features.bounds {
                Some(corners) => LatLon::middle(corners.into_iter()),
                None => LatLon::middle(map.features.points()),
            };
            site.anchor = middle.map(|middle| (map.name.clone(), middle));
        }
        Ok(site)
    }

    pub fn is_geographic(&self) -> bool {
        !self.maps.is_empty() || !self.tiles.is_empty()
    }

    /// Chooses the coordinate system. `models` is what the meshes cover, and `mast` the first transmitter in degrees.
    pub fn settle(
        &mut self,
        Datum { system, origin }: Datum,
        models: Area,
        mast: Option<LatLon>,
    ) -> Result<()> {
        let has_models = models != Area::EMPTY;
        // A tile of a whole country says little of where the scene is.
        let of_tiles = self.tiles.first().map(|tile| {
            let is_wide = tile.rim().any(|point| point.distance(tile.middle()) > MAX_SPAN);
            mast.filter(|&mast| is_wide && tile.covers(mast)).unwrap_or(tile.middle())
        });
        let middle = self.anchor.as_ref().map(|anchor| anchor.1).or(of_tiles);
        let own = |point| {
            let systems = self.tiles.first().map(|tile| tile.crs.system);
            let is_fit =
                |&system: &System| Place::new(system).and_then(|place| place.check_scale(point)).is_ok();
            systems.filter(is_fit).unwrap_or(System::around(point))
        };
        let system = match (system, origin) {
            (Some(system), _) => system,
            (None, Some(Plot::Earth(point))) => System::Local(point),
            (None, Some(Plot::Scene(_))) => {
                bail!("an `origin` that is an easting and a northing needs a `crs`")
            }
            (None, None) => match middle.or(mast.filter(|_| !has_models)) {
                Some(point) => own(point),
                None => return Ok(()),
            },
        };
        let mut place = Place::new(system)?;
        place.origin = match origin {
            Some(Plot::Earth(_)) if matches!(system, System::Local(_)) => DVec2::ZERO,
            Some(Plot::Earth(point)) => place
                .project(point)
                .with_context(|| format!("{system} does not reach the origin, {point}"))?,
            Some(Plot::Scene(point)) => point * place.unit(),
            None => DVec2::ZERO,
        };
        if !self.is_geographic() {
            let (noun, point) = if has_models {
                ("the model", models.at(DVec2::splat(0.5)))
            } else {
                ("the origin", DVec2::ZERO)
            };
            let found =
                place.unproject(point).with_context(|| format!("{noun}, at {point}, lies outside {system}"));
            self.anchor = match mast {
                _ if has_models || origin.is_some() => Some((noun.into(), found?)),
                mast => mast.map(|mast| ("the first transmitter".into(), mast)),
            };
        }
        self.anchor
            .as_ref()
            .map(|anchor| anchor.1)
            .or(middle)
            .map(|point| place.check_scale(point))
            .transpose()?;
        let corners = |map: &Map| {
            let [a, b, c, d] = map.features.bounds?.map(|corner| place.project(corner));
            Some([a?, b?, c?, d?])
        };
        self.bounds = self.maps.iter().map(corners).collect::<Option<Vec<_>>>().filter(|all| !all.is_empty());
        self.place = Some(place);
        Ok(())
    }

    /// About its coordinate system, and those of its tiles.
    pub fn doubts(&self) -> BTreeSet<String> {
        let systems =
            self.place.iter().map(|place| &place.crs).chain(self.tiles.iter().map(|tile| &tile.crs));
        systems.filter_map(Crs::doubt).collect()
    }

    fn is_near(&self, point: LatLon) -> bool {
        self.anchor
            .as_ref()
            .is_none_or(|anchor| anchor.1.distance(point) <= MAX_SPAN / 2.0 * std::f64::consts::SQRT_2)
    }

    fn covers(&self, point: LatLon) -> bool {
        self.is_near(point) && (self.tiles.is_empty() || self.tiles.iter().any(|tile| tile.covers(point)))
    }

    /// False outside what the maps say that they cover.
    pub fn is_mapped(&self, point: DVec2) -> bool {
        self.bounds.as_ref().is_none_or(|all| all.iter().any(|corners| encloses(corners, point)))
    }

    /// Its x and y, if it belongs in the scene. The error follows what it is the position of.
    pub fn locate(&self, plot: Plot) -> Result<DVec2> {
        let (place, given) = match (plot, &self.place) {
            (Plot::Scene(point), _) if !self.is_geographic() => return Ok(point),
            (_, None) => bail!(
                "is given by latitude and longitude, so the scene needs a coordinate system; say where its \
                 model lies with `Overrides::origin` or `Overrides::crs`, or those keys in a scene file"
            ),
            (Plot::Earth(point), Some(place)) => (place, point),
            (Plot::Scene(point), Some(place)) => {
                ensure!(
                    place.unproject(point).is_some_and(|point| self.covers(point)),
                    "at x = {}, y = {} lies outside {}, whose x and y are {}; give a latitude and a longitude \
                     with their letters, as in 36.003071N,78.937061W,24",
                    point.x,
                    point.y,
                    self.maps
                        .first()
                        .filter(|_| self.tiles.is_empty())
                        .map_or_else(|| tiles::name(&self.tiles), |map| map.name.clone()),
                    place.crs.system
                );
                return Ok(point);
            }
        };
        ensure!(self.covers(given), "at {given} lies {}{}", self.whereabouts(given), self.slip(given));
        place.project(given).with_context(|| format!("at {given} lies outside {}", place.crs.system))
    }

    pub fn pin(&self, spot: Spot) -> Result<Pin> {
        Ok(Pin { point: self.locate(spot.plot)?, level: spot.level })
    }

    fn whereabouts(&self, point: LatLon) -> String {
        let nearest = self
            .tiles
            .iter()
            .min_by(|a, b| a.middle().distance(point).total_cmp(&b.middle().distance(point)));
        match (&self.anchor, nearest) {
            (Some((name, middle)), _) if !self.is_near(point) => {
                format!("{:.0} km from {name}, which is at {middle}", middle.distance(point) / 1e3)
            }
            (_, nearest) => {
                let rim = Vec::from_iter(nearest.into_iter().flat_map(Tile::rim));
                let name = nearest.map(|tile| tile.path.display().to_string()).unwrap_or_default();
                format!(
                    "outside the tiles of terrain: the nearest, {name}, reaches from {} to {}",
                    rim[0], rim[8]
                )
            }
        }
    }

    /// The mistake that would explain a point that is not covered.
    fn slip(&self, LatLon { latitude, longitude }: LatLon) -> &'static str {
        let signs = [[1.0, 1.0], [1.0, -1.0], [-1.0, 1.0], [-1.0, -1.0]];
        let explains = |north: f64, east: f64| {
            signs.iter().any(|[up, right]| {
                LatLon::new(up * north, right * east).is_ok_and(|point| self.covers(point))
            })
        };
        if explains(latitude, longitude) {
            "; is a sign wrong, or one of N, S, E and W?"
        } else if explains(longitude, latitude) {
            "; are latitude and longitude swapped?"
        } else {
            ""
        }
    }

    /// A GIS calls longitude and latitude X and Y. Reads a list's so if they can be nothing else, and says so.
    pub fn read_degrees(&self, spots: &mut [Spot], file: &Path) -> Option<String> {
        let plain = |spot: &Spot| if let Plot::Scene(point) = spot.plot { Some(point) } else { None };
        let points = spots.iter().map(plain).collect::<Option<Vec<_>>>()?;
        let degrees =
            points.iter().map(|point| LatLon::new(point.y, point.x).ok()).collect::<Option<Vec<_>>>()?;
        let (file, span) = (file.display(), Area::EMPTY.with(points.iter().copied()).size().max_element());
        // Metres are seldom given to a tenth of a millimetre, far from the origin and close together.
        let is_fine = |value: f64| (1e3 * value - (1e3 * value).round()).abs() > 1e-6;
        let looks_so = span < 2.0
            && points[0].length() > 3.0
            && points.iter().any(|point| is_fine(point.x) || is_fine(point.y));
        let is_anchored = self.anchor.is_some() || !self.tiles.is_empty();
        if is_anchored && self.covers(degrees[0]) && (looks_so || self.locate(spots[0].plot).is_err()) {
            spots.iter_mut().zip(degrees).for_each(|(spot, point)| spot.plot = Plot::Earth(point));
            return Some(format!("{file}: x and y are read as longitude and latitude"));
        }
        (looks_so && span > 0.0 && span < 0.5 && !self.is_geographic()).then(|| {
            format!(
                "{file}: x and y look like longitude and latitude, but are read as metres; for degrees the scene needs a \
                 coordinate system that puts it there, from `Overrides::origin` or `Overrides::crs`"
            )
        })
    }
}
