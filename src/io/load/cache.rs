//! Reads the files of a scene's geometry, and can keep them for a scene that is being edited.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::Result;
use glam::DVec2;

use crate::io::geo::tiles::{Tile, terrain};
use crate::io::{builtin, geo, models};
use crate::model::Mesh;
use crate::model::earth::{Place, System};
use crate::model::land::{Area, Features};

/// All that a terrain is made from.
type Recipe = (Vec<PathBuf>, System, DVec2, [Area; 2]);

#[derive(Default)]
pub(crate) struct Cache {
    /// Without it, meshes are handed over and not copied.
    keeps: bool,
    meshes: HashMap<PathBuf, Mesh>,
    maps: HashMap<PathBuf, Arc<Features>>,
    terrain: Option<(Recipe, Mesh)>,
}

impl Cache {
    pub fn keep(&mut self) -> &mut Self {
        self.keeps = true;
        self
    }

    /// A model, from a file or built in, in its own axes and units.
    pub(super) fn mesh(&mut self, path: &Path) -> Result<Mesh> {
        if let Some(mesh) = self.meshes.get(path) {
            return Ok(mesh.clone());
        }
        let mesh = builtin::model(path).unwrap_or_else(|| models::read(path))?;
        self.meshes.extend(self.keeps.then(|| (path.to_owned(), mesh.clone())));
        Ok(mesh)
    }

    pub(super) fn map(&mut self, path: &Path) -> Result<Arc<Features>> {
        if !self.maps.contains_key(path) {
            self.maps.insert(path.to_owned(), Arc::new(geo::read(path)?));
        }
        Ok(self.maps[path].clone())
    }

    pub(super) fn terrain(
        &mut self,
        tiles: &[Tile],
        place: &Place,
        [area, needed]: [Area; 2],
    ) -> Result<Mesh> {
        let recipe = (
            tiles.iter().map(|tile| tile.path.clone()).collect(),
            place.crs.system,
            place.origin,
            [area, needed],
        );
        if let Some((_, mesh)) = self.terrain.as_ref().filter(|(known, _)| *known == recipe) {
            return Ok(mesh.clone());
        }
        let mesh = terrain::build(tiles, place, area, needed)?;
        self.terrain = self.keeps.then(|| (recipe, mesh.clone()));
        Ok(mesh)
    }
}
