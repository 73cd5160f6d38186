//! What the three kinds of connection share.

use glam::{Vec2, Vec3, Vec4};

use super::lamp::Emission;
use super::records::*;
use super::surface::leave;
use crate::math::NONE;
use crate::physics::bsdf::FROM_CAMERA;
use crate::physics::stokes::Wave;

/// One end of a connection.
pub(crate) struct End {
    /// The light that leaves it, or the importance.
    pub wave: Wave,
    /// Where the shadow ray starts or ends.
    pub position: Vec3,
    /// Per steradian, of drawing the connection's direction from this end. 0 if no light passes.
    pub density: f32,
    /// The strategies that take more vertices from the other end, for each unit of their density per steradian.
    pub others: f32,
}

impl Vertex {
    #[inline]
    pub fn end(&self, setup: &Setup, towards: Vec3, wavelengths: Vec4, side: u32) -> End {
        let response = self.bsdf.evaluate(-self.wave.direction, towards, wavelengths, side);
        End {
            wave: if response.density > 0.0 { self.wave.scattered(&response) } else { Wave::default() },
            position: leave(setup, self.position, self.bsdf.plane, towards),
            density: response.density,
            others: self.bsdf.plane.dot(towards).abs() * (self.mis.x + self.mis.y * response.reverse),
        }
    }
}

impl Lamp {
    /// Per steradian at the lit point, of drawing `ray` by `illuminate`.
    pub fn density_of(&self, ray: &Emission) -> f32 {
        ray.densities.x * if self.is_parallel() { 1.0 } else { ray.length * ray.length / ray.cosine }
    }
}

impl Path {
    /// The next that the lamp's subpath can connect to, which is the camera and then each of its vertices.
    pub fn next_partner<'a>(&mut self, setup: &Setup, vertices: &'a [Vertex]) -> Option<Option<&'a Vertex>> {
        if self.partner > self.kept {
            return None;
        }
        let partner = self.partner.checked_sub(1).map(|index| &vertices[index as usize]);
        self.partner += 1;
        partner.is_none_or(|vertex| self.depth + vertex.depth + 2 <= setup.max_depth).then_some(partner)
    }

    /// What a vertex, or else the camera itself, makes of light from `origin`, and in which pixel.
    #[inline]
    pub fn receiver(&self, setup: &Setup, partner: Option<&Vertex>, origin: Vec3) -> Option<(End, u32)> {
        let Some(vertex) = partner else {
            // Measured from the front, a point keeps its precision however far the camera is.
            let (towards, offset) = ((origin - setup.position).normalize_or_zero(), origin - setup.front);
            let (depth, density) = (offset.dot(setup.forward()), setup.camera_density(towards));
            let aside = (offset - depth * setup.forward()) / (setup.near + depth);
            if depth <= 0.0 || setup.pixel_at(aside) == NONE {
                return None;
            }
            let place = setup.blurred(self, Vec2::new(aside.dot(setup.right), aside.dot(setup.up)));
            let pixel = setup.pixel_at(place.x * setup.right + place.y * setup.up);
            let position = setup.front + setup.near * aside;
            let wave = setup.importance(towards).scaled(Vec4::splat(density));
            return (pixel != NONE).then_some((End { wave, position, density, others: 0.0 }, pixel));
        };
        let towards = (origin - vertex.position).normalize_or_zero();
        let end = vertex.end(setup, towards, self.wavelengths, FROM_CAMERA);
        (end.density > 0.0).then_some((end, self.pixel))
    }

    /// Aims the link's track, which has no open region yet, along the link.
    #[inline]
    pub fn lay(&mut self, leg: Leg) {
        let (link, track) = (&self.link, &mut self.tracks[1]);
        track.leg = Leg { direction: link.direction, end: link.length, ..leg };
        track.region.open = 0;
    }
}

impl Link {
    /// Sets all but `pixel` and `resume`, and tells whether the link carries any light.
    #[inline]
    pub fn join(&mut self, setup: &Setup, light: &Wave, origin: Vec3, receiver: &End, share: f32) -> bool {
        self.measure(setup, light, &receiver.wave, share);
        (self.end, self.length) = (receiver.position, origin.distance(receiver.position));
        self.direction = (self.end - origin) / self.length;
        self.length > 0.0 && self.value.max_element() > 0.0
    }

    #[inline]
    pub fn measure(&mut self, setup: &Setup, light: &Wave, importance: &Wave, share: f32) {
        (self.value, self.single) = (share * light.measured(importance), light.single | importance.single);
        if setup.utd == 1 {
            (self.state, self.response) = (light.state(), share * light.response(importance));
        }
    }
}
