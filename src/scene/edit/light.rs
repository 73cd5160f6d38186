//! What only a scene of light can be given.

use crate::model::optics::Camera;
use crate::scene::light::ON_A_PLANE;
use crate::scene::limits::{self, argument};
use crate::scene::{Diffraction, Integrator, Kind, Optics, Scene};
use crate::{Error, Result};

impl Scene {
    /// Moves the camera of a scene of light. `field_of_view` is across the width, in radians.
    pub fn set_camera(
        &mut self,
        position: [f64; 3],
        look_at: [f64; 3],
        up: [f64; 3],
        field_of_view: f64,
    ) -> Result<()> {
        let optics = self.light("a camera")?;
        if optics.camera.is_none() {
            return Err(Error::input("the scene has a plane, which a camera cannot replace"));
        }
        let position = argument("position", limits::point(position))?;
        let forward =
            argument("look_at", limits::point(look_at).and_then(|target| limits::aim(position, target)))?;
        let up = argument("up", limits::direction(up).and_then(|up| limits::across(forward, up)))?;
        let field_of_view = argument("field_of_view", limits::field_of_view(field_of_view))?;
        let moved = Camera::new(position, forward, up, field_of_view);
        optics.camera = optics.camera.zip(moved).map(|(old, new)| old.moved_to(new)).or(optics.camera);
        Ok(())
    }

    /// How paths of light are built.
    pub fn set_integrator(&mut self, integrator: Integrator) -> Result<()> {
        let optics = self.light("`integrator`")?;
        if optics.camera.is_none() && integrator != Integrator::Light {
            return Err(Error::input(ON_A_PLANE));
        }
        optics.integrator = integrator;
        Ok(())
    }

    /// The theory by which edges diffract light.
    pub fn set_diffraction(&mut self, diffraction: Diffraction) -> Result<()> {
        self.light("a choice of `diffraction`")?.diffraction =
            (diffraction != Diffraction::Fraunhofer).then_some(diffraction);
        Ok(())
    }

    fn light(&mut self, what: &str) -> Result<&mut Optics> {
        match &mut self.kind {
            Kind::Light(optics) => Ok(optics),
            Kind::Radio(_) => {
                Err(Error::input(format!("{what} is for scenes of light, and this is one of radio")))
            }
        }
    }
}
