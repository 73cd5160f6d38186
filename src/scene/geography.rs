//! What a radio scene knows of the real place that it stands for.

use std::sync::Arc;

use glam::DVec2;

use super::Scene;
use super::drive_test::Reading;
use super::foliage::Foliage;
use crate::model::earth::{LatLon, Place};

#[derive(Clone, Debug, Default)]
pub(crate) struct Geography {
    pub place: Option<Place>,
    pub foliage: Option<Arc<Foliage>>,
    /// What a drive test measured at the scene's receivers.
    pub readings: Vec<Reading>,
}

impl Scene {
    pub(crate) fn place(&self) -> Option<&Place> {
        self.as_radio()?.geography.place.as_ref()
    }

    pub(crate) fn foliage(&self) -> Option<&Foliage> {
        self.as_radio()?.geography.foliage.as_deref()
    }

    /// The degrees north and east, on WGS 84, of the scene's `x` and `y`.
    ///
    /// None if the scene has no coordinate system, or that does not reach the point.
    pub fn degrees_at(&self, x: f64, y: f64) -> Option<[f64; 2]> {
        let point = self.place()?.unproject(DVec2::new(x, y))?;
        Some([point.latitude, point.longitude])
    }

    /// The scene's x and y at these degrees north and east: the inverse of [`Scene::degrees_at`].
    pub fn point_at(&self, latitude: f64, longitude: f64) -> Option<[f64; 2]> {
        Some(self.place()?.project(LatLon::new(latitude, longitude).ok()?)?.to_array())
    }
}
