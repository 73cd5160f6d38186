//! A radio scene's objects and materials.

use std::collections::BTreeSet;
use std::ops::Range;

use anyhow::anyhow;
use glam::DVec3;

use super::{find, unused};
use crate::model::{MAX_TRIANGLES, Substance, Surface, Triangle};
use crate::scene::limits::{self, argument};
use crate::scene::materials::{Choice, Replacement};
use crate::scene::radio::{Makeup, Object, Paint, Radio};
use crate::scene::{RadioMaterial, Scene};
use crate::{Error, Result};

impl Scene {
    /// In order. Each model that a scene file names is one, called by its file's name without the
    /// extension. Light has none.
    pub fn object_names(&self) -> Vec<String> {
        self.as_radio().into_iter().flat_map(|radio| radio.makeup.names()).map(String::from).collect()
    }

    /// Adds a mesh of two-sided triangles, each of three indices into `vertices`.
    ///
    /// `material` is built in, such as `"concrete"`, or one that was [defined](Self::define_material).
    pub fn add_object(
        &mut self,
        name: &str,
        vertices: &[[f64; 3]],
        faces: &[[u32; 3]],
        material: &str,
    ) -> Result<()> {
        let radio = self.kind.radio("an object")?;
        let name = unused(name, "an object", radio.makeup.names())?;
        let material = argument("material", radio.makeup.catalogue.choose(material))?;
        let triangles = triangles(vertices, faces, MAX_TRIANGLES - self.triangles.len())?;
        let mut makeup = radio.makeup.clone();
        makeup.objects.push(Object {
            name,
            surfaces: [Surface::default()].into(),
            faces: vec![0; faces.len()].into(),
            replacement: Replacement { material: Some(material), thickness: None },
            velocity: DVec3::ZERO,
        });
        let repainted = radio.repaint(radio.frequency, makeup)?;
        self.triangles.extend(triangles);
        repainted.finish(radio, &mut self.triangles);
        radio.plan.is_fitted = false;
        Ok(())
    }

    /// Moves an object by `offset` metres.
    pub fn move_object(&mut self, name: &str, offset: [f64; 3]) -> Result<()> {
        let radio = self.kind.radio("an object")?;
        let (_, span) = radio.makeup.find(name)?;
        let offset = argument("offset", limits::point(offset))?;
        let triangles = &mut self.triangles[span];
        for corner in triangles.iter().flat_map(|triangle| triangle.corners) {
            let moved = limits::point((corner + offset).to_array());
            argument("offset", moved.map_err(|fault| anyhow!("moves it too far: a coordinate {fault}")))?;
        }
        triangles.iter_mut().flat_map(|triangle| &mut triangle.corners).for_each(|corner| *corner += offset);
        radio.plan.is_fitted = false;
        Ok(())
    }

    /// Takes an object out of the scene.
    pub fn remove_object(&mut self, name: &str) -> Result<()> {
        let radio = self.kind.radio("an object")?;
        let (index, span) = radio.makeup.find(name)?;
        let mut makeup = radio.makeup.clone();
        makeup.objects.remove(index);
        let repainted = radio.repaint(radio.frequency, makeup)?;
        self.triangles.drain(span);
        repainted.finish(radio, &mut self.triangles);
        radio.plan.is_fitted = false;
        Ok(())
    }

    /// Makes all of an object of one material, named as for [`Scene::add_object`].
    pub fn set_object_material(&mut self, name: &str, material: &str) -> Result<()> {
        let radio = self.kind.radio("an object")?;
        let (index, _) = radio.makeup.find(name)?;
        let mut makeup = radio.makeup.clone();
        makeup.objects[index].replacement.material =
            Some(argument("material", makeup.catalogue.choose(material))?);
        radio.repaint(radio.frequency, makeup)?.finish(radio, &mut self.triangles);
        Ok(())
    }

    /// In m/s. It gives the paths that meet the object their Doppler shifts, and moves nothing.
    pub fn set_object_velocity(&mut self, name: &str, velocity: [f64; 3]) -> Result<()> {
        let radio = self.kind.radio("an object")?;
        let (index, _) = radio.makeup.find(name)?;
        let mut makeup = radio.makeup.clone();
        makeup.objects[index].velocity = argument("velocity", limits::velocity(velocity))?;
        radio.repaint(radio.frequency, makeup)?.finish(radio, &mut self.triangles);
        Ok(())
    }

    /// The names that a radio scene's objects give their materials, sorted.
    pub fn material_names(&self) -> Vec<String> {
        let mut names = BTreeSet::new();
        for object in self.as_radio().into_iter().flat_map(|radio| &radio.makeup.objects) {
            match &object.replacement.material {
                Some(Choice::Named(name)) => names.extend([name]),
                Some(Choice::Own(_)) => {}
                None => names.extend(object.faces.chunk_by(u32::eq).filter_map(|run| {
                    match &object.surfaces[run[0] as usize].substance {
                        Substance::Named(name) => Some(name),
                        _ => None,
                    }
                })),
            }
        }
        names.into_iter().cloned().collect()
    }

    /// Says what `name` stands for, as a scene file's `[materials]` does. Every surface that has
    /// the name changes, even if it is that of a built-in material.
    pub fn define_material(&mut self, name: &str, material: RadioMaterial) -> Result<()> {
        let radio = self.kind.radio("a `RadioMaterial`")?;
        argument("name", limits::name(name))?;
        let mut makeup = radio.makeup.clone();
        makeup.catalogue.define(name, material);
        radio.repaint(radio.frequency, makeup)?.finish(radio, &mut self.triangles);
        Ok(())
    }
}

/// At most `room` of them.
fn triangles(vertices: &[[f64; 3]], faces: &[[u32; 3]], room: usize) -> Result<Vec<Triangle>> {
    if !(1..=room).contains(&faces.len()) {
        return Err(Error::input(format!(
            "`faces` must hold from 1 to {room} triangles, of a scene's {MAX_TRIANGLES}, but it holds {}",
            faces.len()
        )));
    }
    let check = |(row, &vertex)| {
        limits::point(vertex).map_err(|fault| Error::input(format!("`vertices[{row}]` {fault}")))
    };
    let vertices = vertices.iter().enumerate().map(check).collect::<Result<Vec<_>>>()?;
    let triangle = |(row, face): (usize, &[u32; 3])| match face
        .iter()
        .find(|&&index| index as usize >= vertices.len())
    {
        Some(index) => Err(Error::input(format!(
            "`faces[{row}]` has the index {index}, but there are {} vertices, counted from 0",
            vertices.len()
        ))),
        None => Ok(Triangle { corners: face.map(|index| vertices[index as usize]), material: 0 }),
    };
    faces.iter().enumerate().map(triangle).collect()
}

impl Makeup {
    fn names(&self) -> impl Iterator<Item = &str> + Clone {
        self.objects.iter().map(|object| object.name.as_str())
    }

    /// The object's place, and that of its triangles.
    fn find(&self, name: &str) -> Result<(usize, Range<usize>)> {
        let index = find(name, "object", self.names())?;
        let first: usize = self.objects[..index].iter().map(|object| object.faces.len()).sum();
        Ok((index, first..first + self.objects[index].faces.len()))
    }
}

/// A change of materials that can no longer fail.
pub(super) struct Repainted {
    frequency: f64,
    makeup: Makeup,
    paint: Paint,
}

impl Radio {
    pub(super) fn repaint(&self, frequency: f64, mut makeup: Makeup) -> Result<Repainted> {
        let paint = makeup.paint(frequency).map_err(Error::input)?;
        for warning in makeup.warnings.iter().filter(|warning| !self.makeup.warnings.contains(warning)) {
            log::warn!("{warning}");
        }
        Ok(Repainted { frequency, makeup, paint })
    }
}

impl Repainted {
    /// `triangles` are those of the new objects.
    pub(super) fn finish(self, radio: &mut Radio, triangles: &mut [Triangle]) {
        (radio.frequency, radio.makeup, (radio.materials, radio.velocities, radio.builds)) =
            (self.frequency, self.makeup, self.paint.apply(triangles));
    }
}
