//! What a `.film` file leaves out of a scene of light.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::model::optics::{Emitter, Texture};
use crate::scene::Optics;

#[derive(Serialize, Deserialize)]
pub(super) struct Rest {
    /// The file holds a frequency, which would round it.
    wavelength: f64,
    emitter_names: Vec<String>,
    /// By digest, so that a texture which many materials share stays shared.
    texels: BTreeMap<u64, Vec<u32>>,
}

impl Rest {
    pub fn of(optics: &Optics) -> Self {
        let (mut optics, mut texels) = (optics.clone(), BTreeMap::new());
        each_texture(&mut optics, |texture| {
            texels.entry(texture.digest).or_insert_with(|| texture.words.to_vec());
        });
        let emitter_names = emitters(&mut optics).map(|emitter| emitter.name.clone()).collect();
        Self { wavelength: optics.wavelength, emitter_names, texels }
    }

    pub fn restore(self, optics: &mut Optics) {
        optics.wavelength = self.wavelength;
        emitters(optics).zip(self.emitter_names).for_each(|(emitter, name)| emitter.name = name);
        let texels = self.texels.into_iter().map(|(digest, words)| (digest, Arc::<[u32]>::from(words)));
        let texels = BTreeMap::from_iter(texels);
        each_texture(optics, |texture| texture.words = texels[&texture.digest].clone());
    }
}

fn emitters(optics: &mut Optics) -> impl Iterator<Item = &mut Emitter> {
    let surfaces = optics.materials.iter_mut().filter_map(|material| material.emitter.as_mut());
    surfaces.chain(optics.lights.iter_mut().map(|light| &mut light.emitter))
}

fn each_texture(optics: &mut Optics, mut visit: impl FnMut(&mut Texture)) {
    for own in &mut optics.materials {
        let textures = [&mut own.colour.texture, &mut own.roughness_texture, &mut own.normal_texture];
        textures.into_iter().flatten().for_each(&mut visit);
    }
    emitters(optics).filter_map(|emitter| emitter.colour.texture.as_mut()).for_each(visit);
}
