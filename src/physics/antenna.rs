//! An antenna's gain and polarisation.

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use glam::{Vec2, Vec3, Vec4};

use super::field::Field;
use crate::math::complex::Complex;
use crate::math::vector::sideways;

constants! {
    PATTERN_UNIFORM = 0;
    PATTERN_SHORT_DIPOLE = 1;
    PATTERN_HALF_WAVE_DIPOLE = 2;
    PATTERN_TR38901 = 3;
    PATTERN_MEASURED = 4;
    // An antenna's tables are in the uniform `Params`, which these keep under 16 KiB.
    /// Losses round each of a measured pattern's two circles.
    CUT_SAMPLES = 720;
    /// The most elements in an array.
    ELEMENT_LIMIT = 1024;

    /// The greatest angle between a central ray and an edge that it lights. See `sample_edge`.
    CORE_ANGLE: f32 = 0.2;

    /// A pattern's nulls stop here, so that a path's gain can be divided by.
    LEAST_GAIN: f32 = 1e-12;

    /// From 3GPP TR 38.901, Table 7.3-1: the half-power width of 65°, and the greatest loss in dB.
    TR38901_WIDTH: f32 = 1.134_464;
    TR38901_FLOOR: f32 = 30.0;
}

records! {
    struct Antenna {
        position: Vec3,
        /// Of one element, at its peak.
        gain: f32,
        forward: Vec3,
        /// Half the sector's width in azimuth.
        half_azimuth: f32,
        left: Vec3,
        /// Half its width in elevation.
        half_elevation: f32,
        up: Vec3,
        pattern: u32,
        /// The unit field's complex components along θ̂ and φ̂.
        jones: Vec4,
        /// Wavenumber times the spacing of the array's columns, and of its rows.
        phase_steps: Vec2,
        rows: u32,
        columns: u32,
        /// Where a measured pattern's vertical cut lies, in turns clockwise from the boresight.
        cut_bearing: f32,
        _pad: [u32; 3],
        /// Losses in dB: what is added clockwise from the vertical cut, and then that cut, down from the horizon.
        cuts: [Vec4; CUT_SAMPLES as usize / 2],
        /// Complex, down each of the array's columns.
        weights: [Vec4; ELEMENT_LIMIT as usize / 2],
    }
}

fn from_loss(decibels: f32) -> f32 {
    (-0.1 * std::f32::consts::LOG2_10 * decibels).exp2()
}

impl Antenna {
    #[inline(always)]
    fn local(&self, direction: Vec3) -> Vec3 {
        Vec3::new(direction.dot(self.forward), direction.dot(self.left), direction.dot(self.up))
    }

    #[inline(always)]
    pub fn in_world(&self, local: Vec3) -> Vec3 {
        local.x * self.forward + local.y * self.left + local.z * self.up
    }

    /// Whether it is one element with an even pattern.
    pub fn is_even(&self) -> bool {
        self.pattern == PATTERN_UNIFORM && self.rows * self.columns == 1
    }

    #[inline(always)]
    pub fn gain_towards(&self, direction: Vec3) -> f32 {
        let isotropic = self.is_even() && self.half_azimuth >= PI && self.half_elevation >= FRAC_PI_2;
        if isotropic { self.gain.max(LEAST_GAIN) } else { self.shaped_gain(direction) }
    }

    fn shaped_gain(&self, direction: Vec3) -> f32 {
        let local = self.local(direction);
        let lit = (self.half_azimuth >= PI || local.y.atan2(local.x).abs() <= self.half_azimuth)
            && (self.half_elevation >= FRAC_PI_2 || local.z.abs() <= self.half_elevation.sin());
        if lit { self.launch_gain(direction) } else { 0.0 }
    }

    /// The gain along a direction in the launch range, which rounding must not put outside a sector.
    #[inline]
    pub fn launch_gain(&self, direction: Vec3) -> f32 {
        if self.is_even() {
            return self.gain.max(LEAST_GAIN);
        }
        let local = self.local(direction);
        (self.gain * self.element_pattern(local) * self.array_factor(local)).max(LEAST_GAIN)
    }

    /// One element's gain over its peak.
    fn element_pattern(&self, local: Vec3) -> f32 {
        let sine_squared = local.truncate().length_squared();
        // Azimuth to the left, and elevation.
        let angles = || Vec2::new(local.y.atan2(local.x), local.z.atan2(sine_squared.sqrt()));
        match self.pattern {
            PATTERN_SHORT_DIPOLE => sine_squared,
            PATTERN_HALF_WAVE_DIPOLE => {
                // cos(½π cos θ), in a form that does not cancel near the axis.
                let lobe = (FRAC_PI_2 * sine_squared / (1.0 + local.z.abs())).sin();
                lobe * lobe / sine_squared.max(1e-20)
            }
            PATTERN_TR38901 => {
                from_loss((12.0 * (angles() / TR38901_WIDTH).length_squared()).min(TR38901_FLOOR))
            }
            PATTERN_MEASURED => from_loss(self.measured_loss(-angles() / TAU)),
            _ => 1.0,
        }
    }

    /// The loss this many turns clockwise and down: a blend of the vertical cut's front and back, and
    /// what the horizontal cut adds to that, which fades towards the poles.
    fn measured_loss(&self, turns: Vec2) -> f32 {
        let bearing = turns.x - self.cut_bearing;
        let behind = 2.0 * (bearing - (bearing + 0.5).floor()).abs();
        let (front, back) = (self.cut_loss(1, turns.y), self.cut_loss(1, 0.5 - turns.y));
        let sideways = (std::f32::consts::TAU * turns.y).cos() * self.cut_loss(0, bearing);
        (front + behind * (back - front) + sideways).max(0.0)
    }

    fn cut_loss(&self, cut: u32, turns: f32) -> f32 {
        let place = (turns - turns.floor()) * CUT_SAMPLES as f32;
        let [before, after] = [0, 1].map(|step| {
            let index = (cut * CUT_SAMPLES + (place as u32 + step) % CUT_SAMPLES) as usize;
            self.cuts[index / 4][index % 4]
        });
        before + place.fract() * (after - before)
    }

    /// |Σ w exp(jk d·r̂)|² over the elements at d, by Horner's rule along both of the array's axes.
    fn array_factor(&self, local: Vec3) -> f32 {
        if self.rows * self.columns == 1 {
            return 1.0;
        }
        let (across, down) =
            (Complex::delay(-self.phase_steps.x * local.y), Complex::delay(self.phase_steps.y * local.z));
        let weights: &[Complex] = bytemuck::cast_slice(&self.weights);
        let columns = weights[..(self.rows * self.columns) as usize].chunks(self.rows as usize);
        let sums =
            columns.map(|column| column.iter().rfold(Complex::ZERO, |sum, weight| sum * down + *weight));
        sums.rfold(Complex::ZERO, |total, sum| total * across + sum).power()
    }

    /// θ̂ and φ̂ of its frame.
    #[inline(always)]
    pub fn axes(&self, direction: Vec3) -> [Vec3; 2] {
        let local = self.local(direction);
        let azimuthal = sideways(local);
        [self.in_world(azimuthal.cross(local)), self.in_world(azimuthal)]
    }

    /// What it takes of a field that comes from `direction`, without its gain. By reciprocity that is the
    /// plain product with the field that it would send there.
    pub fn response(&self, field: &Field, direction: Vec3) -> Complex {
        let own = self.field(direction);
        field.along(own.re) + Complex::new(0.0, 1.0) * field.along(own.im)
    }

    /// The unit field sent along `direction`.
    #[inline(always)]
    pub fn field(&self, direction: Vec3) -> Field {
        let [polar, azimuthal] = self.axes(direction);
        Field::compose(
            polar,
            Complex::new(self.jones.x, self.jones.y),
            azimuthal,
            Complex::new(self.jones.z, self.jones.w),
        )
    }

    /// Half the range of azimuth, and of the sine of elevation, that paths start in.
    ///
    /// Rays just outside a sector still light the edges just inside it.
    pub fn launch_range(&self, diffraction: u32) -> Vec2 {
        if self.half_azimuth >= PI && self.half_elevation >= FRAC_PI_2 {
            return Vec2::new(PI, 1.0);
        }
        let margin = if diffraction == 1 { CORE_ANGLE } else { 0.0 };
        let elevation = (self.half_elevation + margin).min(FRAC_PI_2);
        let azimuth = (self.half_azimuth + margin / elevation.cos().max(0.01)).min(PI);
        Vec2::new(azimuth, if elevation >= FRAC_PI_2 { 1.0 } else { elevation.sin() })
    }
}
