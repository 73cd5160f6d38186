//! The stored parts of a scene that stands for a real place.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::frozen::{Stores, choice, record};
use crate::model::{earth, land};
use crate::scene::{self, foliage::Foliage, geography as live};

#[derive(Serialize, Deserialize)]
pub(super) struct Geography {
    system: Option<System>,
    origin: [f64; 2],
    foliage: Vec<Stand>,
    readings: Vec<Reading>,
}

/// A scene that has none of it stores nothing.
impl Stores<live::Geography> for Option<Geography> {
    fn freeze(live::Geography { place, foliage, readings }: &live::Geography) -> Self {
        (place.is_some() || foliage.is_some() || !readings.is_empty()).then(|| Geography {
            system: place.as_ref().map(|place| Stores::freeze(&place.crs.system)),
            origin: place.as_ref().map_or([0.0; 2], |place| place.origin.into()),
            foliage: foliage.as_ref().map(|foliage| Stores::freeze(&foliage.stands)).unwrap_or_default(),
            readings: Stores::freeze(readings),
        })
    }

    fn thaw(self) -> live::Geography {
        let Some(Geography { system, origin, foliage, readings }) = self else { return Default::default() };
        let place = system.and_then(|system| earth::Place::new(system.thaw()).ok());
        live::Geography {
            place: place.map(|place| earth::Place { origin: origin.into(), ..place }),
            foliage: Foliage::new(foliage.thaw()).map(Arc::new),
            readings: readings.thaw(),
        }
    }
}

choice!(System = earth::System { Epsg(code: u16), Local(origin: LatLon) });
record!(LatLon = earth::LatLon { latitude: f64, longitude: f64 });
record!(Stand = land::Stand { top: [[f64; 3]; 3], depth: f64 });
record!(Reading = scene::drive_test::Reading { transmitter: Option<String>, position: [f64; 3], level: f64 });
