//! What lights emit, and how rays to and from them are drawn.

use std::f32::consts::{FRAC_1_PI, PI, TAU};

use glam::{Mat3, Vec2, Vec3, Vec4, Vec4Swizzles};

use super::Context;
use super::records::*;
use super::surface::{Point, leave};
use crate::math::NONE;
use crate::math::sampling::{cone, cosine, disc};
use crate::math::vector::frame;
use crate::physics::bsdf::FROM_CAMERA;
use crate::physics::stokes::Wave;

constants! {
    /// The distance that stands for infinity, in metres.
    INFINITE: f32 = 1e12;
}

/// A ray of light that leaves a lamp.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Emission {
    /// Power for `emit`, and for `illuminate` the irradiance across the ray. Either is over its density.
    pub wave: Wave,
    pub origin: Vec3,
    /// To the lit point, for `illuminate`.
    pub length: f32,
    /// The densities with which `illuminate` and `emit` draw the ray: the first by area for
    /// a lamp that is not at infinity, and the second by area and direction.
    pub densities: Vec2,
    /// With an area's normal, and else 1.
    pub cosine: f32,
}

impl Lamp {
    /// Draws the lamp that a subpath starts from, or that the camera's connects to.
    #[inline]
    pub fn choose<'a>(context: &Context<'a>, side: u32, random: f32) -> &'a Self {
        let setup = context.setup;
        let table = setup.lamp_table + if side == FROM_CAMERA { setup.lamps + 1 } else { 0 };
        &context.world.lamps[context.world.tables.pick(table, setup.lamps, random).index as usize]
    }

    fn chances(&self) -> Vec2 {
        Vec2::new(self.direct_chance, self.chance)
    }

    /// Whether a ray from the camera can strike it.
    pub fn is_visible(&self) -> bool {
        self.kind >= LAMP_AREA || (self.kind == LAMP_SUN && self.cap > 0.0)
    }

    /// Whether the bench has all of its specular light.
    pub fn is_benched(&self) -> bool {
        self.bench.w < 0.0
    }

    /// Its light where the bench gives this Stokes vector for unit strength, over the chance of choosing it.
    pub fn landed(&self, context: &Context, path: &Path, stokes: Vec4, patch: &Patch) -> Wave {
        Wave::new(
            self.strength(context, path, Vec2::ZERO) / self.chance,
            stokes,
            patch.direction,
            patch.right,
        )
    }

    /// Whether its rays start as parallel ones.
    pub fn is_parallel(&self) -> bool {
        self.kind != LAMP_POINT && self.kind != LAMP_AREA
    }

    #[inline]
    fn strength(&self, context: &Context, path: &Path, uv: Vec2) -> Vec4 {
        if self.line > 0.0 {
            let matches = path.wavelengths.cmpeq(Vec4::splat(self.line));
            return Vec4::select(matches, path.lines * self.emission.rgb.x, Vec4::ZERO);
        }
        let tables = &context.world.tables;
        (1.0 - path.lines)
            * tables.paint(&self.emission, tables.texture(self.emission.texture, uv).xyz(), path)
    }

    #[inline]
    fn wave(&self, power: Vec4, direction: Vec3) -> Wave {
        Wave::new(power, Vec4::new(1.0, self.polarised, 0.0, 0.0), direction, self.axis)
    }

    fn cone_density(&self) -> f32 {
        if self.cap > 0.0 { 1.0 / (TAU * self.cap) } else { 1.0 }
    }

    fn disc_density(&self) -> f32 {
        FRAC_1_PI / (self.radius * self.radius)
    }

    /// A spot's share of its full intensity.
    fn falloff(&self, direction: Vec3) -> f32 {
        if self.ease > 0.0 {
            return (self.ease * (self.cap - 0.5 * direction.distance_squared(self.direction)))
                .clamp(0.0, 1.0)
                .powi(2);
        }
        let angle = direction.cross(self.direction).length().atan2(direction.dot(self.direction));
        if angle <= self.inner {
            1.0
        } else {
            ((self.outer - angle) / (self.outer - self.inner).max(1e-9)).max(0.0)
        }
    }

    #[inline]
    fn draw_point(&self, context: &Context, random: Vec3) -> Point {
        let tables = &context.world.tables;
        let triangle =
            tables.word(self.table + self.count + 1 + tables.pick(self.table, self.count, random.z).index);
        Point::within(context, triangle, random.x.sqrt() * Vec2::new(random.y, 1.0 - random.y))
    }

    /// An environment's picture runs clockwise from `axis`, as seen from above.
    fn sky(&self) -> Mat3 {
        Mat3::from_cols(self.axis, self.axis.cross(self.direction), self.direction)
    }

    /// A point of the unit square, by row and column, drawn from the lamp's table; and its density.
    fn draw_cell(&self, context: &Context, random: Vec2) -> (Vec2, f32) {
        let (tables, rows) = (&context.world.tables, self.count);
        let row = tables.pick(self.table, rows, random.x);
        let column = tables.pick(self.table + rows + 1 + row.index * (2 * rows + 1), 2 * rows, random.y);
        let place = Vec2::new(row.index as f32 + row.rest, 0.5 * (column.index as f32 + column.rest));
        (place / rows as f32, row.chance * column.chance * (2 * rows * rows) as f32)
    }

    /// A direction towards the environment.
    fn draw_sky(&self, context: &Context, random: Vec2) -> Vec3 {
        if self.table == NONE {
            return cone(2.0, random);
        }
        let [down, round] =
            (Vec2::new(PI, TAU) * self.draw_cell(context, random).0).to_array().map(Vec2::from_angle);
        self.sky() * (down.y * round).extend(down.x)
    }

    /// The radiance from the sun or the environment in the direction `towards`, and the densities.
    pub fn beyond(&self, context: &Context, path: &Path, towards: Vec3) -> Emission {
        let (mut uv, mut share, mut density) = (Vec2::ZERO, 1.0, 0.25 * FRAC_1_PI);
        if self.kind == LAMP_SUN {
            density = self.cone_density();
            share = if (towards + self.direction).length_squared() < 2.0 * self.cap { density } else { 0.0 };
        } else if self.table != NONE {
            let (tables, rows, local) = (&context.world.tables, self.count, self.sky().transpose() * towards);
            let sine = local.truncate().length();
            uv = Vec2::new((local.y.atan2(local.x) / TAU).rem_euclid(1.0), sine.atan2(local.z) / PI);
            let row = ((uv.y * rows as f32) as u32).min(rows - 1);
            let column = ((uv.x * 2.0 * rows as f32) as u32).min(2 * rows - 1);
            let chance = tables.chance(self.table, row)
                * tables.chance(self.table + rows + 1 + row * (2 * rows + 1), column);
            density = chance * (rows as f32 / PI).powi(2) / sine.max(1e-6);
        }
        Emission {
            wave: self.wave(share * self.strength(context, path, uv), -towards),
            densities: self.chances() * density * Vec2::new(1.0, self.disc_density()),
            cosine: 1.0,
            ..Default::default()
        }
    }

    /// The radiance of an area at `point`, and the densities.
    #[inline]
    pub fn surface(&self, context: &Context, path: &Path, point: &Point, direction: Vec3) -> Emission {
        let cosine = point.plane.dot(direction);
        let (cosine, side) = if self.both_sides == 1 { (cosine.abs(), 0.5) } else { (cosine, 1.0) };
        let radiance = if cosine > 1e-6 { self.strength(context, path, point.uv) } else { Vec4::ZERO };
        let cosine = cosine.max(1e-6);
        Emission {
            wave: self.wave(radiance, direction),
            origin: leave(context.setup, point.position, point.plane, direction),
            length: 0.0,
            densities: self.chances() / self.area * Vec2::new(1.0, side * cosine * FRAC_1_PI),
            cosine,
        }
    }

    /// The intensity of a point, or the radiance of a beam or the sun, in a direction within its cone.
    fn aimed(&self, context: &Context, path: &Path, direction: Vec3) -> Emission {
        let density = self.cone_density();
        let (share, densities) = match self.kind {
            LAMP_POINT => (self.falloff(direction), Vec2::new(1.0, density)),
            _ => (density, density * Vec2::new(1.0, self.disc_density())),
        };
        Emission {
            wave: self.wave(share * self.strength(context, path, Vec2::ZERO), direction),
            origin: self.position,
            length: 0.0,
            densities: self.chances() * densities,
            cosine: 1.0,
        }
    }

    /// What a Gaussian beam's ray is weighted by, and 1 for any other.
    fn profile(&self, ray: &Emission) -> f32 {
        if self.kind != LAMP_BEAM || self.inner == 0.0 {
            return 1.0;
        }
        let aside = ray.origin.distance_squared(self.position) / (self.radius * self.radius);
        let (askew, peak) = if self.cap > 0.0 {
            (0.5 * ray.wave.direction.distance_squared(self.direction) / self.cap, self.inner)
        } else {
            (0.0, 1.0)
        };
        peak * (-self.inner * (aside + askew)).exp()
    }

    fn draw_direction(&self, random: Vec2) -> Vec3 {
        frame(self.direction) * cone(self.cap, random)
    }

    /// Draws a ray that starts a subpath.
    pub fn emit(&self, context: &Context, path: &Path, place: Vec3, aim: Vec2) -> Emission {
        let mut ray = match self.kind {
            LAMP_AREA => {
                let point = self.draw_point(context, place);
                let place = aim.x * (1 + self.both_sides) as f32;
                let direction = frame(point.plane) * cosine(Vec2::new(place.fract(), aim.y));
                self.surface(context, path, &point, if place < 1.0 { direction } else { -direction })
            }
            LAMP_ENVIRONMENT => self.beyond(context, path, self.draw_sky(context, aim)),
            _ => self.aimed(context, path, self.draw_direction(aim)),
        };
        // Multiple importance sampling may take a beam as even, aimed or not, so long as it always does.
        let (place, share) = if self.kind == LAMP_BEAM && self.table != NONE {
            let (point, density) = self.draw_cell(context, place.truncate());
            let point = 2.0 * point - 1.0;
            (point, f32::from(point.length_squared() < 1.0) * 4.0 / (PI * density))
        } else {
            (disc(place.truncate()), 1.0)
        };
        if self.is_parallel() {
            let behind = if self.kind == LAMP_BEAM { 0.0 } else { -1.0 };
            ray.origin = self.position + self.radius * (frame(ray.wave.direction) * place.extend(behind));
        }
        Emission {
            wave: ray
                .wave
                .scaled(Vec4::splat(share * self.profile(&ray) * ray.cosine / ray.densities.y.max(1e-30))),
            ..ray
        }
    }

    /// Draws a ray that ends at `target`.
    #[inline]
    pub fn illuminate(&self, context: &Context, path: &Path, target: Vec3, random: Vec3) -> Emission {
        let mut ray = match self.kind {
            LAMP_AREA => {
                let point = self.draw_point(context, random);
                self.surface(context, path, &point, (target - point.position).normalize_or_zero())
            }
            LAMP_POINT => self.aimed(context, path, (target - self.position).normalize_or_zero()),
            LAMP_ENVIRONMENT => self.beyond(context, path, self.draw_sky(context, random.truncate())),
            _ => self.aimed(context, path, self.draw_direction(random.truncate())),
        };
        let mut share = 1.0 / ray.densities.x.max(1e-30);
        if self.is_parallel() {
            ray.length = (target - self.position).dot(ray.wave.direction)
                + if self.kind == LAMP_BEAM { 0.0 } else { self.radius };
            ray.origin = target - ray.length * ray.wave.direction;
            if self.kind == LAMP_BEAM
                && (ray.length <= 0.0 || ray.origin.distance(self.position) > self.radius)
            {
                share = 0.0;
            }
        } else {
            ray.length = target.distance(ray.origin);
            share *= ray.cosine / (ray.length * ray.length).max(1e-30);
        }
        Emission { wave: ray.wave.scaled(Vec4::splat(share * self.profile(&ray))), ..ray }
    }

    /// The distance from which it spans under a tenth of a radian. Nearer, its light is coherent over
    /// ten wavelengths at most.
    pub fn coherent_from(&self) -> f32 {
        match self.kind {
            LAMP_POINT | LAMP_AREA => 20.0 * self.radius,
            LAMP_BEAM | LAMP_SUN if 8.0 * self.cap <= 0.01 => 0.0,
            _ => INFINITE,
        }
    }

    /// The leg that starts with a ray of this lamp.
    #[inline]
    pub fn leg(&self, setup: &Setup, ray: &Emission) -> Leg {
        let (source, size) = match self.kind {
            LAMP_POINT | LAMP_AREA => (0.0, 2.0 * self.radius),
            _ => (INFINITE, INFINITE * (8.0 * self.cap).sqrt()),
        };
        let coherence = if setup.small_lamps == 1 { self.coherent_from() } else { INFINITE };
        let narrow = self.kind == LAMP_BEAM && coherence == 0.0 && self.radius <= 2.0 * setup.widest_window();
        Leg {
            origin: ray.origin,
            kind: if coherence < INFINITE || setup.gap > 0.0 { LEG_WAVE } else { LEG_RAY },
            direction: ray.wave.direction,
            source,
            offset: if narrow { ray.origin - self.position } else { Vec3::ZERO },
            beam: if narrow { self.radius } else { 0.0 },
            end: ray.length,
            size,
            coherence,
            ..Default::default()
        }
    }
}
