//! Wavefronts: spherical from an antenna, astigmatic after an edge.

use glam::{Vec2, Vec3};

use crate::math::vector::{reflect, sideways};

records! {
    /// A wavefront's principal axes, and its radii of curvature along them.
    ///
    /// After an edge, `u` lies along the edge. `radius_v` is always the length of the leg so far.
    struct Front {
        u: Vec3,
        radius_u: f32,
        v: Vec3,
        radius_v: f32,
    }
}

impl Front {
    #[inline(always)]
    pub fn emitted(direction: Vec3) -> Self {
        let u = sideways(direction);
        Self { u, radius_u: 0.0, v: direction.cross(u), radius_v: 0.0 }
    }

    #[inline(always)]
    pub fn advanced(&self, distance: f32) -> Self {
        Self { radius_u: self.radius_u + distance, radius_v: self.radius_v + distance, ..*self }
    }

    #[inline(always)]
    pub fn reflected(&self, normal: Vec3) -> Self {
        Self { u: reflect(self.u, normal), v: reflect(self.v, normal), ..*self }
    }

    /// The squared components of an edge's direction across the beam. They sum to 1.
    #[inline(always)]
    fn edge_shares(&self, edge: Vec3) -> Vec2 {
        let across = Vec2::new(edge.dot(self.u), edge.dot(self.v));
        let squares = across * across + 1e-12;
        squares / squares.element_sum()
    }

    /// The front that leaves an edge: one caustic is the edge, the other lies ρ_e behind it,
    /// and farther by the length that the wave has run over a body.
    #[inline(always)]
    pub fn diffracted(&self, edge: Vec3, leaving: Vec3, run_length: f32) -> Self {
        let shares = self.edge_shares(edge);
        let radius_u = run_length + 1.0 / (shares.x / self.radius_u + shares.y / self.radius_v);
        let u = edge.reject_from_normalized(leaving).normalize();
        Self { u, radius_u, v: leaving.cross(u), radius_v: 0.0 }
    }

    /// How far back a point source gives this edge the same distance parameter L as this front
    /// does, for a target `onward` beyond it.
    #[inline(always)]
    pub fn source_distance(&self, edge: Vec3, onward: f32) -> f32 {
        let shares = self.edge_shares(edge);
        let (along_u, along_v) = (shares.y / (self.radius_u + onward), shares.x / (self.radius_v + onward));
        (along_u * self.radius_u + along_v * self.radius_v) / (along_u + along_v)
    }

    /// The direction of the ray that runs `offset` beside the central one.
    #[inline(always)]
    pub fn ray_at(&self, central: Vec3, offset: Vec3) -> Vec3 {
        (central + offset.dot(self.u) / self.radius_u * self.u + offset.dot(self.v) / self.radius_v * self.v)
            .normalize()
    }

    /// The direction at the antenna of a ray that, after only mirrors, runs along `ray`.
    pub fn unfolded(&self, central: Vec3, launch: Vec3, ray: Vec3) -> Vec3 {
        let first = Self::emitted(launch);
        ray.dot(self.u) * first.u + ray.dot(self.v) * first.v + ray.dot(central) * launch
    }
}
