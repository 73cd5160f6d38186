//! The field of a region by the uniform theory of diffraction (Kouyoumjian and Pathak, 1974): the wave
//! that passes, plus a ray from each edge whose Keller cone meets the point.
//!
//! Vectors are in metres, in the axes of `frame(region.direction)`, from where the ray passes the window.

use std::f32::consts::{PI, TAU};

use glam::{Vec2, Vec3, Vec3Swizzles, Vec4, Vec4Swizzles};

use super::aperture::{NearField, straight_share};
use super::fraunhofer::measure;
use crate::light::Context;
use crate::light::records::*;
use crate::math::NONE;
use crate::math::complex::Complex;
use crate::math::sampling::{Reservoir, cauchy};
use crate::math::vector::frame;
use crate::physics::bsdf::{FINISH_DIFFUSE, FINISH_POLARISER};
use crate::physics::fresnel::reflections;
use crate::physics::stokes::Jones;
use crate::physics::utd::boundary_term;

constants! {
    /// The chances of drawing evenly round the cone, and about a metal's reflection boundary.
    EVEN: f32 = 0.25;
    MIRRORED: f32 = 0.2;
}

/// A piece of the outline, in space.
pub(crate) struct Blade {
    pub start: Vec3,
    /// With the open side on its left.
    pub direction: Vec3,
    pub length: f32,
    /// The chance of drawing each metre of it.
    pub chance: f32,
    /// From the edge into each of its faces.
    pub tangents: [Vec3; 2],
    pub finish: u32,
    /// The chance of drawing about the reflection boundary.
    pub mirrored: f32,
}

/// How the light meets a point of an edge. Angles about the edge start from the shadow boundary,
/// and grow towards the lit side.
struct Incidence {
    point: Vec3,
    arriving: Vec3,
    /// The angles 0 and π/2.
    forward: Vec3,
    aside: Vec3,
    /// Of β, the angle to the edge.
    cos: f32,
    sin: f32,
    /// Those of the rear face and of the lit one. The open space lies between them.
    open: Vec2,
}

/// A ray from an edge to a point.
pub(crate) struct Keller {
    incidence: Incidence,
    /// Of the way along the edge.
    share: f32,
    pub leaving: Vec3,
    distance: f32,
    angle: f32,
}

impl Region {
    /// A point of the window, at a depth behind it.
    fn lifted(&self, point: Vec2, lift: f32) -> Vec3 {
        (self.radius * (1.0 + lift / self.source) * (point - self.passage)).extend(lift)
    }

    pub fn exit_point(&self) -> Vec3 {
        self.lifted(self.exit, self.lift)
    }

    fn projected(&self, point: Vec3) -> Vec2 {
        self.passage + point.xy() / (self.radius * (1.0 + point.z / self.source))
    }

    /// From the source to a point, over `source`.
    fn reach(&self, point: Vec3) -> Vec3 {
        Vec3::Z + point / self.source
    }
}

impl Incidence {
    /// φ′, the source's elevation above the lit face.
    fn elevation(&self) -> f32 {
        self.open.y - PI
    }

    /// The same angle from the rear face on, or None if it lies within the wedge.
    fn opened(&self, angle: f32) -> Option<f32> {
        let angle = angle - TAU * ((angle - self.open.x) / TAU).floor();
        (angle <= self.open.y).then_some(angle)
    }
}

impl Blade {
    /// None for a piece of a beam's rim.
    pub fn new(context: &Context, region: &Region, edges: &[Vec4], index: usize) -> Option<Self> {
        let (edge, note) = (edges[index], edges[index + context.setup.room as usize]);
        if note.z < 0.0 {
            return None;
        }
        let (wedge, to_local) = (&context.world.wedges[note.z as usize], frame(region.direction).transpose());
        let start = region.lifted(edge.xy(), note.x - region.far);
        let (direction, length) =
            (region.lifted(edge.zw(), note.y - region.far) - start).normalize_and_length();
        let tangents = wedge.tangents.map(|tangent| to_local * tangent.truncate());
        let finish = if tangents[0].z <= tangents[1].z { wedge.materials.x } else { wedge.materials.y };
        let mirrored =
            if context.world.finishes[finish as usize].kind == FINISH_DIFFUSE { 0.0 } else { MIRRORED };
        let chance = measure(edge).1 / (region.perimeter * length);
        (length > 0.0).then_some(Self { start, direction, length, chance, tangents, finish, mirrored })
    }

    fn incidence(&self, region: &Region, share: f32) -> Incidence {
        let point = self.start + share * self.length * self.direction;
        let arriving = region.reach(point).normalize();
        let (aside, sin) = arriving.cross(self.direction).normalize_and_length();
        let forward = self.direction.cross(aside);
        let [a, b] = self.tangents.map(|tangent| tangent.dot(aside).abs().atan2(tangent.dot(forward)));
        let open = Vec2::new(-a.min(b), TAU - a.max(b));
        Incidence {
            point,
            arriving,
            forward,
            aside,
            cos: arriving.dot(self.direction),
            sin: sin.max(1e-6),
            open,
        }
    }

    /// Puts the region's exit `share` of the way along, and returns where a ray can start beside it.
    pub fn leave(&self, region: &mut Region, share: f32, margin: f32) -> Vec3 {
        let point = self.start + share * self.length * self.direction;
        (region.exit, region.lift) = (region.projected(point), point.z);
        point - margin * region.radius * (self.tangents[0] + self.tangents[1]).normalize_or_zero()
    }

    /// Draws a direction on the Keller cone. The lobes, `lobe` radians wide, have the coefficient's own tails.
    pub fn draw(&self, region: &Region, share: f32, lobe: f32, random: Vec2) -> Option<Vec3> {
        let at = self.incidence(region, share);
        let boundary = if random.y < EVEN + self.mirrored { 2.0 * at.elevation() } else { 0.0 };
        let width = if random.y < EVEN { 1.0 } else { 0.5 * lobe / at.sin };
        let round = Vec2::from_angle(at.opened(boundary + 2.0 * (width * cauchy(random.x)).atan())?);
        Some(at.cos * self.direction + at.sin * (round.x * at.forward + round.y * at.aside))
    }

    /// The density of the angle that `draw` gives.
    fn angle_density(&self, at: &Incidence, lobe: f32, angle: f32) -> f32 {
        let width = 0.5 * lobe / at.sin;
        let about = |angle: f32| {
            let half = Vec2::from_angle(0.5 * angle);
            width / ((width * half.x).powi(2) + half.y * half.y)
        };
        let mirrored = self.mirrored * about(angle - 2.0 * at.elevation());
        (EVEN + mirrored + (1.0 - EVEN - self.mirrored) * about(angle)) / TAU
    }

    pub fn keller(&self, region: &Region, target: Vec3) -> Option<Keller> {
        let (offset, (from_source, reach)) =
            (target - self.start, region.reach(self.start).normalize_and_length());
        let (cos, sin) =
            (from_source.dot(self.direction), from_source.cross(self.direction).length().max(1e-6));
        let apart = offset.cross(self.direction).length() / sin;
        let share = (offset.dot(self.direction) - apart * cos)
            / (self.length * (1.0 + apart / (reach * region.source)));
        if !(0.0..1.0).contains(&share) {
            return None;
        }
        let incidence = self.incidence(region, share);
        let (leaving, distance) = (target - incidence.point).normalize_and_length();
        let angle = incidence.opened(leaving.dot(incidence.aside).atan2(leaving.dot(incidence.forward)))?;
        (distance > 0.0).then_some(Keller { incidence, share, leaving, distance, angle })
    }

    /// Of the rays that leave the region turned, the share that crosses each square metre there.
    pub fn landing(&self, region: &Region, ray: &Keller, lobe: f32) -> f32 {
        let from_source = region.source * region.reach(ray.incidence.point).length();
        let area = ray.distance * ray.incidence.sin.powi(2) * (1.0 + ray.distance / from_source);
        self.chance * self.angle_density(&ray.incidence, lobe, ray.angle) / area
    }

    /// The lit face's reflection of the soft and the hard wave, at the cosine of incidence `cosine`.
    fn reflection(&self, context: &Context, wavelength: f32, cosine: f32) -> [Complex; 2] {
        let finish = &context.world.finishes[self.finish as usize];
        if finish.kind == FINISH_DIFFUSE || finish.kind >= FINISH_POLARISER {
            return [Complex::ZERO; 2];
        }
        let table = |table| context.world.tables.spectrum(table, Vec4::splat(wavelength)).x;
        let index = if finish.eta == NONE || finish.metallic > 0.5 {
            // As `bsdf_at` has it, for the mean of the colour.
            let share = (finish.colour.rgb.element_sum() / 3.0).min(0.999_999);
            Complex::new(1.0, -2.0 * (share / (1.0 - share)).sqrt())
        } else {
            Complex::new(table(finish.eta), if finish.kappa == NONE { 0.0 } else { -table(finish.kappa) })
        };
        reflections(index, cosine)
    }

    /// D for the soft and the hard wave, times the ray's spreading.
    fn coefficients(
        &self,
        context: &Context,
        region: &Region,
        ray: &Keller,
        wavelength: f32,
    ) -> [Complex; 2] {
        let (at, angle) = (&ray.incidence, ray.angle);
        let (n, spreading) = ((at.open.y - at.open.x) / PI, 1.0 / (1.0 + ray.distance / region.source));
        let root = (2.0 * TAU * 1e9 * region.index / wavelength * ray.distance * spreading).sqrt() * at.sin;
        let term = |angle| boundary_term(angle, n, root);
        // A lit face within a Fresnel zone of edge-on casts no reflection of its own.
        let lit = (root * at.elevation().min(0.5 * PI)).powi(2);
        let mirror = angle - 2.0 * at.elevation();
        let (shadow, faces) =
            (term(angle) + term(TAU - angle), lit / (1.0 + lit) * term(mirror) + term(TAU - mirror));
        let factors = self.reflection(context, wavelength, at.sin * (0.5 * angle).sin().abs().max(1e-2));
        factors.map(|factor| -spreading / (2.0 * n * PI.sqrt()) * (shadow + factor * faces))
    }
}

/// Draws the edge that a turned ray to `target` has left. Also returns how far along it, and the sum of `landing`.
pub(crate) fn draw_keller_point(
    context: &Context,
    region: &Region,
    edges: &[Vec4],
    target: Vec3,
    lobe: f32,
    random: f32,
) -> Option<(Blade, f32, f32)> {
    let (mut choice, mut chosen) = (Reservoir::new(random), None);
    for index in region.first..region.count {
        if let Some(blade) = Blade::new(context, region, edges, index as usize)
            && let Some(ray) = blade.keller(region, target)
            && choice.offer(blade.landing(region, &ray, lobe))
        {
            chosen = Some((blade, ray.share));
        }
    }
    chosen.map(|(blade, share)| (blade, share, choice.total))
}

/// The field where the ray lands that left the region's exit along `way`.
pub(crate) fn wedge_field(context: &Context, region: &Region, edges: &[Vec4], wavelength: f32) -> NearField {
    let (exit, way, size) = (region.exit_point(), region.way, region.size(wavelength / region.index));
    let (distance, wavenumber) =
        (region.index * region.distance.max(1e-3 * region.radius), size / region.radius);
    let (target, reach) = (exit + distance * way, region.reach(exit));
    let axes = frame(region.direction);
    let onward = axes.transpose() * frame((axes * way).normalize());
    let seen = |vector: Vec3| Vec2::new(vector.dot(onward.x_axis), vector.dot(onward.y_axis));
    let ideal = region.suited(region.curvature(region.distance, wavelength).sqrt());

    let (mut jones, mut densities) = (Jones::default(), Vec2::ZERO);
    for index in region.first..region.count {
        let Some(blade) = Blade::new(context, region, edges, index as usize) else { continue };
        let Some(ray) = blade.keller(region, target) else { continue };
        // How much longer the way by this point is than that by the exit, in a form that does not cancel.
        let (at, step) = (&ray.incidence, ray.incidence.point - exit);
        let excess = step.dot(step - 2.0 * distance * way) / (ray.distance + distance)
            + step.dot(step / region.source + 2.0 * reach)
                / (region.reach(at.point).length() + reach.length());
        let phase = region.taper(region.projected(at.point)) * Complex::delay(wavenumber * excess);
        let [soft, hard] = blade.coefficients(context, region, &ray, wavelength);
        let aside = ray.leaving.cross(blade.direction) / at.sin;
        jones.add(soft * phase, at.arriving.cross(at.aside).xy(), seen(ray.leaving.cross(aside)));
        jones.add(hard * phase, at.aside.xy(), seen(aside));
        densities += Vec2::new(region.lobe, ideal.x).map(|lobe| blade.landing(region, &ray, lobe / size));
    }
    let mut passing = 0.0;
    if target.z > 0.0 && region.projected(target).length_squared() < 1.1 {
        let (point, from_source, ahead) =
            (region.projected(target), reach.normalize(), distance / region.source);
        let whole = (from_source + ahead * way).length();
        passing = region.taper(point) * region.openness(edges, point).clamp(0.0, 1.0) / whole;
        let phase = passing
            * Complex::delay(
                -wavenumber * distance * way.distance_squared(from_source) / (whole + ahead + 1.0),
            );
        jones.add(phase, Vec2::X, seen(Vec3::X));
        jones.add(phase, Vec2::Y, seen(Vec3::Y));
    }
    let stokes = jones.applied(region.state);
    densities *= region.power * region.radius * region.radius;
    NearField {
        intensity: stokes.x.max(0.0),
        straight: passing * passing,
        turned: densities.x,
        share: straight_share(ideal.y, passing * passing, densities.y),
        state: if stokes.x > 1e-30 { stokes / stokes.x } else { Vec4::X },
    }
}
