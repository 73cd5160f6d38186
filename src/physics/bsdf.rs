//! How surfaces scatter. `from` points back along the path, and `to` onwards.

use std::f32::consts::{FRAC_1_PI, PI};

use glam::{Mat3, Vec2, Vec3, Vec4, Vec4Swizzles};

use super::coat;
use super::interface::{interface, reflectance, reflectances};
use super::microfacet::{distribution, draw_normal, normal_density, unshadowed};
use super::stationary::{draw_halo, draw_order, halo, halo_density, halo_share};
use super::stokes::{Mueller, Wave, across};
use crate::math::sampling::cosine;
use crate::math::vector::{frame, mean};

constants! {
    FINISH_DIFFUSE = 0;
    FINISH_PLASTIC = 1;
    FINISH_CONDUCTOR = 2;
    FINISH_DIELECTRIC = 3;
    FINISH_HARVEY_SHACK = 4;
    FINISH_GRATING = 5;
    FINISH_POLARISER = 6;
    FINISH_RETARDER = 7;

    // Which end a subpath starts from.
    FROM_CAMERA = 0;
    FROM_LAMP = 1;

    // Bits of a finish's flags.
    /// Black from behind, unless it is glass there.
    ONE_SIDED = 1;
    /// A sheet that light passes through with no change of medium.
    THIN = 2;
    DISPERSIVE = 4;
    BECKMANN = 8;
    /// A grating's grooves are circles round the point `axis`.
    CIRCULAR = 16;
    /// The alpha of the colour's texture scales the opacity.
    ALPHA = 32;
    /// Red in the roughness texture scales the opacity.
    MASKED = 64;
    /// After Burley's "Physically Based Shading at Disney" (2012) and its sequel (2015): plastic has his
    /// diffuse term, metal follows Schlick's curve, and glass takes the root of its colour at each face.
    PRINCIPLED = 128;
    /// A normal texture is read as Mitsuba does: green is the normal × the tangent whichever way v runs,
    /// a normal that faces away from the viewer is mirrored, and bumps shade each other.
    BUMPY = 256;
    /// An emitter shines from both sides.
    GLOWS_BEHIND = 512;
    /// The camera's own rays pass through its front, and through its back.
    FRONT_UNSEEN = 1024;
    BACK_UNSEEN = 2048;
    /// Light that plastic's coat sends back to the base takes on its colour again.
    SATURATES = 4096;
    /// The roughness of plastic's coat also counts for the light that crosses it.
    ROUGH_COAT = 8192;
}

records! {
    /// A finish at one point, for the sample's wavelengths.
    struct Bsdf {
        colour: Vec4,
        eta: Vec4,
        kappa: Vec4,
        /// Plastic: the coat's mean reflectance, then the weights of `coat::terms`.
        /// Harvey-Shack: the RMS height and correlation length.
        /// Grating: the period, depth and duty cycle. Retarder: the phase. Lengths are in nm.
        shape: Vec4,
        /// The shading normal, on the outer side.
        normal: Vec3,
        kind: u32,
        /// Across a grating's grooves, or a filter's axis.
        tangent: Vec3,
        flags: u32,
        /// The triangle's own normal, on the same side.
        plane: Vec3,
        roughness: f32,
        film: Vec2,
        /// The α² of the bumps that a normal texture stands for, or 0.
        bumps: f32,
        _pad: u32,
    }
}

/// What leaves in one direction.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Response {
    /// The BSDF times the cosine of `to`, or for a specular direction its share of the power.
    pub matrix: Mueller,
    pub axis: Vec3,
    pub to: Vec3,
    /// Of drawing `to`: per steradian, or for a specular direction its chance. 0 if nothing leaves.
    pub density: f32,
    /// Of drawing `from`, given `to`.
    pub reverse: f32,
    pub specular: bool,
    /// Whether the direction is right for the first wavelength alone.
    pub dispersed: bool,
    /// Q over I of what plastic's coat passes, on the way in and on the way out.
    pub coat: Vec2,
    /// The shading normal, or zero if the surface only depolarises.
    pub normal: Vec3,
}

/// Shading normals are not reciprocal (Veach's thesis, 5.3). Each pair has the cosines of `from` and `to`.
fn adjoint(shaded: Vec2, actual: Vec2) -> f32 {
    shaded.x * actual.y / (actual.x * shaded.y)
}

impl Bsdf {
    /// Whether it scatters beyond specular directions, so that a path can be connected here.
    pub fn connects(&self) -> bool {
        match self.kind {
            FINISH_DIFFUSE | FINISH_PLASTIC | FINISH_HARVEY_SHACK => true,
            FINISH_CONDUCTOR | FINISH_DIELECTRIC => self.roughness > 0.0,
            _ => false,
        }
    }

    fn axes(&self) -> Mat3 {
        Mat3::from_cols(self.tangent, self.normal.cross(self.tangent), self.normal)
    }

    /// The index beyond the surface over that on the side of `from`.
    fn ratio(&self, from: Vec3) -> f32 {
        if from.z > 0.0 { self.eta.x } else { 1.0 / self.eta.x }
    }

    /// The chance of drawing from plastic's coat.
    fn coat_chance(&self, from: Vec3) -> f32 {
        let coat = reflectance(self.eta.x, from.z.abs());
        (coat / (coat + (1.0 - coat) * mean(self.colour)).max(1e-9)).clamp(0.2, 0.9)
    }

    /// The share of the light that bumps let by, after Estevez, Lecocq and Stein, "A Microfacet-Based
    /// Shadowing Function to Solve the Bump Terminator Problem" (2019).
    #[inline]
    fn unshaded(&self, actual: Vec2, side: u32) -> f32 {
        if self.bumps == 0.0 {
            return 1.0;
        }
        let cos2 = if side == FROM_LAMP { actual.x } else { actual.y }.powi(2).max(1e-12);
        2.0 / (1.0 + (1.0 + self.bumps * (1.0 - cos2) / cos2).sqrt())
    }

    /// The response towards `to`, without specular directions.
    #[inline]
    pub fn evaluate(&self, from: Vec3, to: Vec3, wavelengths: Vec4, side: u32) -> Response {
        if self.kind == FINISH_DIFFUSE {
            self.matte(from, to, side)
        } else {
            self.glossy(from, to, wavelengths, side)
        }
    }

    #[inline]
    fn matte(&self, from: Vec3, to: Vec3, side: u32) -> Response {
        let shaded = Vec2::new(self.normal.dot(from), self.normal.dot(to));
        let actual = Vec2::new(self.plane.dot(from), self.plane.dot(to));
        let reflects = shaded.x * shaded.y > 0.0 && shaded.abs().min_element() >= 1e-6;
        let valid = reflects && (shaded * actual).min_element() > 1e-12;
        let densities = if valid { shaded.abs() * FRAC_1_PI } else { Vec2::ZERO };
        let factor = if side == FROM_LAMP && valid { adjoint(shaded, actual) } else { 1.0 };
        let factor = factor * self.unshaded(actual, side);
        let matrix = Mueller { diffuse: self.colour * (densities.y * factor), ..Default::default() };
        Response { matrix, to, density: densities.y, reverse: densities.x, ..Default::default() }
    }

    fn glossy(&self, from: Vec3, to: Vec3, wavelengths: Vec4, side: u32) -> Response {
        let to_local = self.axes().transpose();
        self.in_world(self.lobes(to_local * from, to_local * to, wavelengths), from, side)
    }

    #[inline]
    pub fn draw(&self, from: Vec3, wavelengths: Vec4, side: u32, random: Vec3) -> Response {
        if self.kind == FINISH_DIFFUSE {
            let to = self.axes() * cosine(random.truncate()) * self.normal.dot(from).signum();
            return self.matte(from, to, side);
        }
        let local = self.axes().transpose() * from;
        let mut response = self.choose(local, wavelengths, random);
        if !response.specular {
            response = self.lobes(local, response.to, wavelengths);
        }
        self.in_world(response, from, side)
    }

    /// Turns a response in the shading frame, for power, into one for the subpath's own quantity.
    fn in_world(&self, local: Response, from: Vec3, side: u32) -> Response {
        let (to, axis) = (self.axes() * local.to, self.axes() * local.axis);
        let shaded = Vec2::new(self.normal.dot(from), local.to.z);
        let actual = Vec2::new(self.plane.dot(from), self.plane.dot(to));
        // Where the two normals disagree on a side, light would leak through the surface.
        if local.density <= 0.0 || (shaded * actual).min_element() <= 1e-12 {
            return Response::default();
        }
        let mut factor = 1.0;
        if side == FROM_LAMP {
            factor = adjoint(shaded, actual);
        } else if self.refracts() && shaded.x * shaded.y < 0.0 {
            factor = self.ratio(Vec3::Z * shaded.x).powi(-2);
        }
        Response {
            matrix: local.matrix.scaled(Vec4::splat(factor * self.unshaded(actual, side))),
            axis,
            to: to.normalize(),
            normal: self.normal,
            ..local
        }
    }

    pub fn refracts(&self) -> bool {
        self.kind == FINISH_DIELECTRIC && self.flags & THIN == 0
    }

    fn lobes(&self, from: Vec3, to: Vec3, wavelengths: Vec4) -> Response {
        let mut response = Response { to, axis: from.cross(to), ..Default::default() };
        let (cosines, reflects) = (Vec2::new(to.z, from.z).abs(), from.z * to.z > 0.0);
        if cosines.min_element() < 1e-6 || !(reflects || self.kind == FINISH_DIELECTRIC) {
            return response;
        }
        // Each holds the value for drawing `to`, then that for drawing `from`.
        let mut densities = Vec2::ZERO;
        let mut chances = Vec2::ONE;
        if self.kind == FINISH_PLASTIC {
            chances = Vec2::new(self.coat_chance(from), self.coat_chance(to));
            densities = (1.0 - chances) * cosines * FRAC_1_PI;
        }
        if self.kind == FINISH_HARVEY_SHACK || self.roughness > 0.0 {
            // A rough sheet passes light in the mirror image of the lobe that it reflects.
            let bends = !reflects && self.refracts();
            let to = if reflects || bends { to } else { to.with_z(-to.z) };
            let ratio = if bends { self.ratio(from) } else { 1.0 };
            let half = from + ratio * to;
            let normal = half.normalize_or(Vec3::Z) * half.z.signum();
            let (before, after) = (from.dot(normal), to.dot(normal));
            let split = interface(self, before, wavelengths);
            if self.kind == FINISH_HARVEY_SHACK {
                response.matrix =
                    split.reflected.scaled(self.colour * halo(self, from, to, wavelengths) * cosines.x);
                let density =
                    |a, b| mean(halo_share(self, a, wavelengths)) * halo_density(self, a, b, wavelengths);
                densities = Vec2::new(density(from, to), density(to, from));
            } else {
                // How solid angle of the normal changes with that of each direction.
                let jacobians =
                    Vec2::new(ratio * ratio * after, before).abs() / half.length_squared().max(1e-12);
                let seen = unshadowed(self, from, normal) * unshadowed(self, to, normal);
                let facets = distribution(self, normal) * seen * before.abs() * jacobians.x / cosines.y;
                let tinted = self.kind == FINISH_CONDUCTOR || !reflects;
                let matrix = if reflects { split.reflected } else { split.transmitted };
                response.matrix = matrix.scaled(facets * if tinted { self.colour } else { Vec4::ONE });
                response.dispersed = !reflects && self.flags & DISPERSIVE != 0;
                if self.kind == FINISH_DIELECTRIC {
                    chances = Vec2::splat(mean(matrix.a));
                }
                if seen > 0.0 {
                    let normals =
                        Vec2::new(normal_density(self, from, normal), normal_density(self, to, normal));
                    densities += chances * normals * jacobians;
                }
            }
        }
        if self.kind == FINISH_PLASTIC && self.flags & PRINCIPLED != 0 {
            let grazing = (1.0 - cosines).powf(5.0);
            let retro = self.roughness.sqrt() * (1.0 + from.dot(to));
            let gain = (1.0 - 0.5 * grazing).element_product()
                + retro * (grazing.element_sum() + grazing.element_product() * (retro - 1.0));
            response.matrix.diffuse = self.colour * (gain * cosines.x * FRAC_1_PI);
        } else if self.kind == FINISH_PLASTIC {
            let passed = [cosines.y, cosines.x].map(|cosine| 1.0 - reflectances(self.eta.x, cosine));
            let share = |passed: Vec2, cosine| {
                let smooth = 0.5 * passed.element_sum();
                (smooth + self.shape.yzw().dot(coat::terms(1.0 - smooth, cosine))).max(0.0)
            };
            let through = share(passed[0], cosines.y) * share(passed[1], cosines.x);
            response.coat =
                passed.map(|passed| (passed.x - passed.y) / passed.element_sum().max(1e-12)).into();
            response.matrix.diffuse = self.colour * (through * cosines.x / (PI * (1.0 - self.shape.x)));
        }
        Response { density: densities.x, reverse: densities.y, ..response }
    }

    /// A specular response in full, or else only its direction.
    fn choose(&self, from: Vec3, wavelengths: Vec4, random: Vec3) -> Response {
        let towards = |to| Response { to, ..Default::default() };
        let sharp = |to, matrix, axis, density| Response {
            matrix,
            axis,
            to,
            density,
            specular: true,
            ..Default::default()
        };
        let (pair, half) = (random.truncate(), 0.5 * self.colour);
        let mut chance = 1.0;
        match self.kind {
            FINISH_POLARISER => {
                return sharp(-from, Mueller { a: half, b: half, ..Default::default() }, Vec3::X, 1.0);
            }
            FINISH_RETARDER => {
                let turn = Vec2::from_angle(self.shape.x);
                let matrix = Mueller {
                    a: self.colour,
                    c: turn.x * self.colour,
                    s: -turn.y * self.colour,
                    ..Default::default()
                };
                return sharp(-from, matrix, Vec3::X, 1.0);
            }
            FINISH_GRATING => {
                let to = draw_order(self, from, wavelengths.x, random.z);
                let mut matrix = Mueller::neutral(Vec4::ONE);
                let mut axis = Vec3::Y;
                if self.flags & THIN == 0 {
                    matrix = interface(self, 0.5 * (from + to).length(), wavelengths).reflected;
                    axis = from.cross(to);
                }
                return Response { dispersed: true, ..sharp(to, matrix.scaled(self.colour), axis, 1.0) };
            }
            FINISH_PLASTIC => {
                chance = self.coat_chance(from);
                if random.z >= chance {
                    return towards(cosine(pair) * from.z.signum());
                }
            }
            FINISH_HARVEY_SHACK => {
                let diffuse = mean(halo_share(self, from, wavelengths));
                if random.z < diffuse {
                    return towards(draw_halo(self, from, wavelengths, pair.extend(random.z / diffuse)));
                }
                chance = 1.0 - diffuse;
            }
            _ => {}
        }

        let rough = self.roughness > 0.0;
        let normal = if rough { draw_normal(self, from, pair) } else { Vec3::Z };
        let before = from.dot(normal);
        let mut to = 2.0 * before * normal - from;
        if rough && self.kind != FINISH_DIELECTRIC {
            return towards(to);
        }
        let split = interface(self, before, wavelengths);
        let mut matrix = split.reflected;
        let mut passes = false;
        if self.kind == FINISH_DIELECTRIC {
            chance = mean(split.reflected.a);
            passes = random.z >= chance;
        } else if self.kind == FINISH_HARVEY_SHACK {
            matrix = matrix.scaled(self.colour * (1.0 - halo_share(self, from, wavelengths)));
        } else if self.kind == FINISH_CONDUCTOR {
            matrix = matrix.scaled(self.colour);
        }
        if passes && rough && !self.refracts() {
            to.z = -to.z;
        } else if passes {
            let ratio = if self.refracts() { self.ratio(from) } else { 1.0 };
            let cos2 = 1.0 - (1.0 - before * before) / (ratio * ratio);
            if cos2 <= 0.0 {
                return Response::default();
            }
            to = (before / ratio - before.signum() * cos2.sqrt()) * normal - from / ratio;
            (matrix, chance) = (split.transmitted.scaled(self.colour), 1.0 - chance);
        }
        if rough {
            // A facet can send light to the wrong side of the surface, where it is lost.
            let valid = before * from.z > 0.0 && passes == (from.z * to.z < 0.0);
            return if valid { towards(to) } else { Response::default() };
        }
        let dispersed = passes && self.flags & DISPERSIVE != 0;
        Response { dispersed, ..sharp(to, matrix, from.cross(Vec3::Z), chance) }
    }
}

impl Wave {
    /// The wave that a response sends on, not yet divided by the density.
    #[inline]
    pub fn scattered(&self, response: &Response) -> Self {
        if response.normal == Vec3::ZERO {
            let stokes = [response.matrix.diffuse * self.stokes[0], Vec4::ZERO, Vec4::ZERO, Vec4::ZERO];
            return Self { stokes, direction: response.to, axis: frame(response.to).x_axis, ..*self };
        }
        self.polarised(response)
    }

    fn polarised(&self, response: &Response) -> Self {
        let mut wave = self.through(&response.matrix, response.axis, response.to);
        if response.coat != Vec2::ZERO {
            // The base depolarises, but the coat passes more of p than of s, going in and coming out.
            let s_axis = |direction| across(response.normal.cross(direction), direction);
            let extra = response.matrix.diffuse * response.coat.x * self.turned(s_axis(self.direction))[1];
            let leaning = response.coat.y * (response.matrix.diffuse * self.stokes[0] + extra);
            let stokes = [extra, leaning, Vec4::ZERO, Vec4::ZERO];
            let added = Self { stokes, axis: s_axis(response.to), ..wave }.turned(wave.axis);
            wave.stokes = std::array::from_fn(|part| wave.stokes[part] + added[part]);
        }
        if response.dispersed { wave.collapsed() } else { wave }
    }
}
