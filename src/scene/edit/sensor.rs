//! Where a scene measures: a plane, floors, a map over the ground, or receivers.

use anyhow::anyhow;

use super::{find, unused};
use crate::scene::limits::{self, MAX_RECEIVERS, argument};
use crate::scene::survey::{self, DEFAULT_RADIUS, Plan, Request};
use crate::scene::{Kind, Receiver, Scene, Sensor};
use crate::{Error, Result};

impl Scene {
    /// Measures on a rectangle of `size` metres and `resolution` cells along `right` and `up`.
    ///
    /// For radio it replaces any floors, map over the ground or receivers. A scene of light must
    /// already have a plane.
    pub fn set_plane(
        &mut self,
        center: [f64; 3],
        right: [f64; 3],
        up: [f64; 3],
        size: [f64; 2],
        resolution: [u32; 2],
    ) -> Result<()> {
        let right = argument("right", limits::direction(right))?;
        let plane = Sensor {
            center: argument("center", limits::point(center))?,
            right,
            up: argument("up", limits::direction(up).and_then(|up| limits::square_to(right, up)))?,
            size: [argument("size", limits::size(size[0]))?, argument("size", limits::size(size[1]))?],
            resolution: self.checked_resolution(resolution)?,
        };
        match &mut self.kind {
            Kind::Radio(radio) => {
                radio.plan = Plan { plane: Some(plane), ground: radio.plan.ground.take(), ..Plan::default() }
            }
            Kind::Light(optics) if optics.camera.is_none() => self.sensor = plane,
            Kind::Light(_) => {
                return Err(Error::input("the scene has a camera, which a plane cannot replace"));
            }
        }
        Ok(())
    }

    /// The columns and rows of the map or picture. The number of samples stays as it is.
    pub fn set_resolution(&mut self, resolution: [u32; 2]) -> Result<()> {
        let resolution = self.checked_resolution(resolution)?;
        match &mut self.kind {
            Kind::Radio(radio) if !radio.plan.receivers().is_empty() => {
                return Err(Error::input("a list of receivers has no `resolution`"));
            }
            Kind::Radio(radio) => (radio.plan.resolution, radio.plan.is_fitted) = (Some(resolution), false),
            Kind::Light(optics) if optics.camera.is_some() => self.sensor = Sensor::of_camera(resolution),
            Kind::Light(_) => self.sensor.resolution = resolution,
        }
        Ok(())
    }

    fn checked_resolution(&self, resolution: [u32; 2]) -> Result<[u32; 2]> {
        argument("resolution", limits::resolution(resolution.map(u64::from)))?;
        if let Some(optics) = self.optics() {
            let checked = limits::layers(optics.layers(), 1, resolution);
            argument("resolution", checked.map_err(|fault| anyhow!("is too high: {fault}")))?;
        }
        Ok(resolution)
    }

    /// Repeats a radio map at each of these distances along its normal, in metres.
    pub fn set_floors(&mut self, distances: &[f64]) -> Result<()> {
        let plan = &mut self.kind.radio("a floor")?.plan;
        plan.ask(Request::Floors(argument("distances", limits::floors(distances.to_vec()))?));
        Ok(())
    }

    /// Makes a radio map follow the ground at this height, in metres.
    pub fn set_above_ground(&mut self, height: f64) -> Result<()> {
        let plan = &mut self.kind.radio("a map above the ground")?.plan;
        let height = argument("height", limits::above_ground(height))?;
        survey::check_level(plan.plane).map_err(Error::input)?;
        plan.ask(Request::Terrain { height });
        Ok(())
    }

    /// The receivers' names and positions, in the order of a result's columns.
    pub fn receivers(&self) -> Vec<(String, [f64; 3])> {
        let receivers = self.as_radio().into_iter().flat_map(|radio| radio.plan.receivers());
        receivers.map(|receiver| (receiver.name.clone(), receiver.position.to_array())).collect()
    }

    /// Measures at these points alone, which are named `1`, `2` and so on. Each takes the mean over
    /// a sphere of `radius` metres.
    pub fn set_receivers(&mut self, positions: &[[f64; 3]], radius: f64) -> Result<()> {
        let plan = &mut self.kind.radio("a receiver")?.plan;
        let radius = argument("radius", limits::size(radius))?;
        if !(1..=MAX_RECEIVERS).contains(&positions.len()) {
            let count = positions.len();
            return argument(
                "positions",
                Err(anyhow!("must hold from 1 to {MAX_RECEIVERS} points, but it holds {count}")),
            );
        }
        let receiver = |(row, &position): (usize, _)| {
            let position = argument(&format!("positions[{row}]"), limits::point(position))?;
            Ok(Receiver::new((row + 1).to_string(), position))
        };
        let receivers = positions.iter().enumerate().map(receiver).collect::<Result<_>>()?;
        plan.ask(Request::Points { receivers, radius });
        Ok(())
    }

    /// Adds a receiver after the others. The first replaces the map, and has a radius of 1 m.
    pub fn add_receiver(&mut self, name: &str, position: [f64; 3]) -> Result<()> {
        let plan = &mut self.kind.radio("a receiver")?.plan;
        let receiver = Receiver::new(
            unused(name, "a receiver", plan.names())?,
            argument("position", limits::point(position))?,
        );
        if plan.receivers().len() >= MAX_RECEIVERS {
            return Err(Error::input(format!(
                "the scene already has the limit of {MAX_RECEIVERS} receivers"
            )));
        }
        plan.change_receivers(|receivers| receivers.push(receiver));
        Ok(())
    }

    /// Moves a receiver to `position`.
    pub fn move_receiver(&mut self, name: &str, position: [f64; 3]) -> Result<()> {
        let plan = &mut self.kind.radio("a receiver")?.plan;
        let (index, position) =
            (find(name, "receiver", plan.names())?, argument("position", limits::point(position))?);
        plan.change_receivers(|receivers| receivers[index].position = position);
        Ok(())
    }

    /// With the last one gone, the scene measures on the map that they replaced.
    pub fn remove_receiver(&mut self, name: &str) -> Result<()> {
        let plan = &mut self.kind.radio("a receiver")?.plan;
        let index = find(name, "receiver", plan.names())?;
        plan.change_receivers(|receivers| drop(receivers.remove(index)));
        Ok(())
    }

    /// Removes all the receivers, if there are any, and so brings back the map that they replaced.
    pub fn clear_receivers(&mut self) {
        if let Kind::Radio(radio) = &mut self.kind
            && !radio.plan.receivers().is_empty()
        {
            radio.plan.change_receivers(Vec::clear);
        }
    }
}

impl Plan {
    fn ask(&mut self, request: Request) {
        if self.receivers().is_empty() {
            self.displaced = self.request.take();
        }
        (self.request, self.is_fitted) = (Some(request), false);
    }

    pub fn receivers(&self) -> &[Receiver] {
        if let Some(Request::Points { receivers, .. }) = &self.request { receivers } else { &[] }
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &str> + Clone {
        self.receivers().iter().map(|receiver| receiver.name.as_str())
    }

    pub(super) fn change_receivers(&mut self, change: impl FnOnce(&mut Vec<Receiver>)) {
        let (mut receivers, radius) = match self.request.take() {
            Some(Request::Points { receivers, radius }) => (receivers, radius),
            map => {
                self.displaced = map;
                (Vec::new(), DEFAULT_RADIUS)
            }
        };
        change(&mut receivers);
        self.request = if receivers.is_empty() {
            self.displaced.take()
        } else {
            Some(Request::Points { receivers, radius })
        };
        self.is_fitted = false;
    }
}
