//! What a `.film` file leaves out of a radio scene: all that its edits start from.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::film::v1::frozen::{Stores, choice, record};
use crate::film::v1::light::Shading;
use crate::film::v1::radio::{Receiver, Scattering};
use crate::film::v1::scene::Sensor;
use crate::model;
use crate::scene::{Radio, materials, radio, survey};

#[derive(Serialize, Deserialize)]
pub(super) struct Rest {
    makeup: Makeup,
    plan: Plan,
}

impl Rest {
    pub fn of(radio: &Radio) -> Self {
        Self { makeup: Stores::freeze(&radio.makeup), plan: Stores::freeze(&radio.plan) }
    }

    pub fn restore(self, radio: &mut Radio) {
        (radio.makeup, radio.plan) = (self.makeup.thaw(), self.plan.thaw());
    }
}

record!(Makeup = radio::Makeup { objects: Vec<Object>, catalogue: Catalogue, warnings: Vec<String> });
record!(Object = radio::Object {
    name: String,
    surfaces: Vec<Surface>,
    faces: Vec<u32>,
    replacement: Replacement,
    velocity: [f64; 3],
});
record!(Surface = model::Surface { substance: Substance, thickness: Option<f64>, scattering: Scattering });
choice!(Substance = model::Substance {
    Unspecified,
    Named(name: String),
    Measured { permittivity: f64, conductivity: f64 },
});

record!(Replacement = materials::Replacement { material: Option<Choice>, thickness: Option<f64> });
record!(Catalogue = materials::Catalogue { all: Names, defined: Names });
record!(Names = materials::Names { exact: Vec<(String, Choice)>, plain: Vec<(String, Choice)> });
choice!(Choice = materials::Choice { Own(material: RadioMaterial), Named(name: String) });
record!(RadioMaterial = materials::RadioMaterial {
    base: Base,
    thickness: Option<f64>,
    scattering: Option<Scattering>,
    layers: Vec<(Base, f64)>,
});
choice!(Base = materials::Base { Builtin(name: String), Measured { permittivity: f64, conductivity: f64 } });

record!(Plan = survey::Plan {
    plane: Option<Sensor>,
    request: Option<Request>,
    displaced: Option<Request>,
    resolution: Option<[u32; 2]>,
    ground: Option<Mesh>,
    is_fitted: bool,
});
choice!(Request = survey::Request {
    Floors(rises: Vec<f64>),
    Terrain { height: f64 },
    Points { receivers: Vec<Receiver>, radius: f64 },
});
record!(Mesh = model::Mesh {
    faces: Vec<Face>,
    shading: Vec<Shading>,
    surfaces: Vec<Surface>,
    warnings: Vec<String>,
});
record!(Face = model::mesh::Face { corners: [[f64; 3]; 3], surface: u32 });

impl Stores<materials::Builtin> for String {
    fn freeze(live: &materials::Builtin) -> Self {
        live.name().to_owned()
    }

    fn thaw(self) -> materials::Builtin {
        materials::Builtin::parse(&self).expect("the same version has the same materials")
    }
}

impl Stores<(materials::Base, f64)> for (Base, f64) {
    fn freeze((base, thickness): &(materials::Base, f64)) -> Self {
        (Stores::freeze(base), *thickness)
    }

    fn thaw(self) -> (materials::Base, f64) {
        (self.0.thaw(), self.1)
    }
}

impl Stores<Arc<model::Mesh>> for Mesh {
    fn freeze(live: &Arc<model::Mesh>) -> Self {
        <Self as Stores<model::Mesh>>::freeze(live)
    }

    fn thaw(self) -> Arc<model::Mesh> {
        Arc::new(<Self as Stores<model::Mesh>>::thaw(self))
    }
}

impl<Live, Stored: Stores<Live>> Stores<Arc<[Live]>> for Vec<Stored> {
    fn freeze(live: &Arc<[Live]>) -> Self {
        live.iter().map(Stored::freeze).collect()
    }

    fn thaw(self) -> Arc<[Live]> {
        self.into_iter().map(Stored::thaw).collect()
    }
}

impl<Live, Stored: Stores<Live>> Stores<BTreeMap<String, Live>> for Vec<(String, Stored)> {
    fn freeze(live: &BTreeMap<String, Live>) -> Self {
        live.iter().map(|(name, value)| (name.clone(), Stored::freeze(value))).collect()
    }

    fn thaw(self) -> BTreeMap<String, Live> {
        self.into_iter().map(|(name, value)| (name, value.thaw())).collect()
    }
}
