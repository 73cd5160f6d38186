//! Measures a region's outline, and decides whether and how it diffracts.

use std::f32::consts::PI;

use glam::{Vec2, Vec4, Vec4Swizzles};

use super::fraunhofer::measure;
use crate::light::Context;
use crate::light::lamp::INFINITE;
use crate::light::records::*;
use crate::math::NONE;
use crate::physics::bsdf::FINISH_PLASTIC;
use crate::physics::bsdf::FROM_CAMERA;

constants! {
    /// Edge terms that the rejection sampler may evaluate for one direction.
    TRIAL_BUDGET = 1024;

    /// A point outside every window.
    OUTSIDE: Vec2 = Vec2::new(1.7, 0.9137);

    /// Round a ray that passes between edges they span more than this. One straight edge spans π at most.
    ENCLOSED: f32 = 1.3 * PI;

    /// Light from a wide source diffracts where less than this share goes straight: in a gap of four Fresnel radii.
    MOSTLY_STRAIGHT: f32 = 0.85;

    /// An opening diffracts the camera's own ray if it leaves less than this area of the pupil open.
    STOPPED_DOWN: f32 = 0.4 * PI;

    /// σ times the extent of closed openings. Below the first, Fraunhofer's field leaves out a phase of
    /// 0.04 rad at most. Below the second, the waves from the corners matter, and UTD has none.
    FRAUNHOFER_EXTENT: f32 = 0.4;
    UTD_EXTENT: f32 = 6.0;
}

impl Region {
    pub fn is_narrow(&self) -> bool {
        self.enclosure > ENCLOSED
    }

    /// Whether a narrow opening is wider than a pixel, for a camera `distance` away.
    pub fn is_resolved(&self, setup: &Setup, distance: f32) -> bool {
        self.is_narrow() && 2.0 * self.area * self.radius > self.perimeter * setup.footprint * distance
    }

    /// Twice the area that the outline encloses: negative for an obstacle.
    pub fn shoelace(&self, edges: &[Vec4]) -> f32 {
        self.outline(edges)
            .iter()
            .map(|edge| (edge.xy() - self.passage).perp_dot(edge.zw() - edge.xy()))
            .sum()
    }

    /// Finds the open area, its power and its far lobe. Returns false if the outline is unsound.
    fn survey(&mut self, edges: &[Vec4], size: f32) -> bool {
        let (mut net, mut low, mut high) = (Vec2::ZERO, Vec2::ONE, Vec2::NEG_ONE);
        // Sums over the triangles between the window's centre and each edge.
        let (mut area, mut power) = (0.0, 0.0);
        for &edge in self.outline(edges) {
            let (start, end) = (edge.xy(), edge.zw());
            self.perimeter += measure(edge).1;
            net += end - start;
            (low, high) = (low.min(start).min(end), high.max(start).max(end));
            let twice = start.perp_dot(end - start);
            area += 0.5 * twice;
            // The mean of w² out to r, which three Gauss points integrate exactly along the edge.
            let within = |share: f32| {
                let r2 = start.lerp(end, share).length_squared();
                3.0 - 3.0 * r2 + r2 * r2
            };
            power += twice * (5.0 * (within(0.112_701_67) + within(0.887_298_35)) + 8.0 * within(0.5)) / 36.0;
        }
        let closed = self.clipped == 0 && net.length() < 1e-3 * self.perimeter;
        // What the open parts of the window's rim add to both sums.
        let rim = if closed {
            area = 0.5 * self.shoelace(edges);
            (self.anchor, self.anchor_open) = (OUTSIDE, f32::from(area < 0.0));
            PI * self.anchor_open
        } else {
            (self.anchor, self.anchor_open) = (self.passage, 1.0);
            let angle =
                |edge: &Vec4| edge.xy().perp_dot(edge.zw() - edge.xy()).atan2(edge.xy().dot(edge.zw()));
            PI * self.openness(edges, Vec2::ZERO) - 0.5 * self.outline(edges).iter().map(angle).sum::<f32>()
        };
        let hole = closed && rim == 0.0;
        self.extent = if hole { high.distance(low) } else { 1e9 };
        self.area = area + rim;
        self.power = if self.tapered == 0 || self.extent < 0.05 {
            self.area * self.taper(0.5 * (low + high)).powi(2)
        } else {
            power + rim
        };
        // Edges that face each other across a gap or an obstacle spread light by its width.
        let narrowest = if hole { self.area } else { self.area.min(PI - self.area).max(1e-9) };
        self.far_lobe = ((self.perimeter - net.length()) / (2.0 * narrowest)).min(0.25 * size);
        let sound = if self.tapered == 0 { hole } else { (-0.01..PI + 0.01).contains(&rim) };
        sound && self.area.min(self.power) > 0.0 && self.openness(edges, self.passage) == 1.0
    }

    /// As many trials as the budget allows, or none if most draws would need more.
    fn trials_allowed(&self) -> u32 {
        let trials = TRIAL_BUDGET / (self.count - self.first) / 4 * 4;
        if 2.0 * trials as f32 >= self.envelope().element_sum() { trials } else { 0 }
    }
}

/// How far the light is likely to go beyond the end of its leg.
fn beyond(context: &Context, path: &Path) -> f32 {
    if path.linked == 1 || path.track().leg.sensed == 1 {
        return 0.0;
    }
    if path.hit == NONE {
        return if path.side == FROM_CAMERA { INFINITE } else { context.setup.radius };
    }
    let finish = &context.world.finishes[context.world.shading[path.hit as usize].finish as usize];
    // Past a mirror or glass, it may go on as far as the scene does.
    if finish.kind <= FINISH_PLASTIC || finish.roughness > 0.0 { 0.0 } else { context.setup.radius }
}

/// Returns false if the outline is unsound, or if no one could see what it does to the light.
pub(crate) fn plan(context: &Context, path: &mut Path, edges: &[Vec4]) -> bool {
    let (setup, wavelength, beyond) = (context.setup, path.wavelengths.x, beyond(context, path));
    let Track { leg, region } = path.track_mut();
    let size = region.size(wavelength);
    if !region.survey(edges, size) {
        return false;
    }
    if leg.kind == LEG_PUPIL {
        // A camera in focus shows the Fraunhofer pattern of its pupil, whatever the distances.
        (region.method, region.owner, region.lobe) = (METHOD_FRAUNHOFER, OWNER_CAMERA, region.far_lobe);
        region.trials = region.trials_allowed();
        return region.area < STOPPED_DOWN;
    }

    // To the leg's end, and to where the light is likely to land.
    let mut distances = leg.end - region.far + Vec2::new(0.0, beyond);
    let to_plane = setup.plane_depth(leg.origin, leg.direction) - region.far;
    if to_plane > 0.0 {
        distances = distances.min(Vec2::splat(to_plane));
    }
    let scales = distances.map(|distance| region.curvature(distance, wavelength).sqrt());
    (region.lobe, region.straight) = region.suited(scales.y).into();
    let spread = region.lobe / size;
    let pixel = setup.footprint * setup.position.distance(leg.origin + leg.end * leg.direction);
    // A wide source washes the pattern out, and a pixel cannot show one that is much finer than itself.
    let coherent = region.near >= leg.coherence;
    let visible =
        16.0 * spread * region.source >= leg.size && (beyond > 0.0 || 4.0 * spread * distances.y >= pixel);
    if !(coherent && visible || region.is_narrow() && region.straight < MOSTLY_STRAIGHT) {
        return false;
    }
    region.owner = if coherent { OWNER_LAMP } else { OWNER_BOTH };
    region.trials = if region.is_far(scales.y) { region.trials_allowed() } else { 0 };
    region.method = if scales.x * region.extent < FRAUNHOFER_EXTENT {
        METHOD_FRAUNHOFER
    } else if region.trials > 0 {
        METHOD_FAR
    } else if setup.utd == 1 && scales.y * region.extent > UTD_EXTENT {
        METHOD_UTD
    } else {
        METHOD_EDGES
    };
    region.straight = region.suited(scales.y).y;
    let wide = region.method == METHOD_FRAUNHOFER && spread * distances.x > 4.0 * pixel;
    region.aimed = u32::from(wide && coherent && setup.integrator == INTEGRATOR_BIDIRECTIONAL);
    true
}
