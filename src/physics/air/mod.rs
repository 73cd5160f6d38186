//! What air and rain absorb along a straight line.

pub(crate) mod gases;
mod lines;
pub(crate) mod rain;

use glam::{Vec2, Vec3};

use crate::math::elementary::decay;

constants! {
    /// In nepers of power: 260 dB. The inverse of what a line keeps is then still far inside f32.
    MOST_ABSORBED: f32 = 60.0;
}

records! {
    /// Level layers. The gases thin out exponentially above a floor, and rain is even up to its top.
    /// All zeros is a vacuum.
    struct Atmosphere {
        /// In nepers of power per metre at the floor, for dry air and for water vapour.
        gases: Vec2,
        /// 1 over their equivalent heights.
        thinning: Vec2,
        /// In nepers of power per metre, for a level line and for an upright one.
        rain: Vec2,
        /// Two values of z.
        floor: f32,
        rain_top: f32,
    }
}

impl Atmosphere {
    /// In nepers of power.
    #[inline]
    pub fn absorbed(&self, origin: Vec3, direction: Vec3, length: f32) -> f32 {
        let end = origin.z + length * direction.z;
        let (low, high) = (origin.z.min(end), origin.z.max(end));
        let share_below = |z: f32| ((z - low) / (high - low).max(1e-6)).clamp(0.0, 1.0);
        let (bottom, sunk) = (low.max(self.floor), share_below(self.floor));
        let density = |thinning: f32| {
            let fall = thinning * (high - bottom).max(0.0);
            let mean = if fall < 0.01 { 1.0 - 0.5 * fall } else { (1.0 - decay(fall)) / fall };
            sunk + (1.0 - sunk) * mean * decay(thinning * (bottom - self.floor))
        };
        let rain = self.rain.x + (self.rain.y - self.rain.x) * direction.z * direction.z;
        length * (self.gases.dot(self.thinning.map(density)) + rain * share_below(self.rain_top))
    }

    /// The share of power that is left.
    #[inline]
    pub fn kept(&self, origin: Vec3, direction: Vec3, length: f32) -> f32 {
        if self.gases.x == 0.0 {
            return 1.0;
        }
        decay(self.absorbed(origin, direction, length).min(MOST_ABSORBED))
    }

    /// The share of amplitude that is left along a path through these points.
    pub fn amplitude_along(&self, start: Vec3, points: impl Iterator<Item = Vec3>) -> f32 {
        if self.gases.x == 0.0 {
            return 1.0;
        }
        let leg = |(from, nepers): (Vec3, f32), to: Vec3| {
            (to, nepers + self.absorbed(from, (to - from).normalize_or_zero(), from.distance(to)))
        };
        decay(0.5 * points.fold((start, 0.0), leg).1)
    }
}

#[test]
fn a_line_absorbs_what_its_pieces_do() {
    let air = Atmosphere {
        gases: Vec2::new(2e-4, 1e-4),
        thinning: Vec2::new(1.0 / 6000.0, 1.0 / 2000.0),
        rain: Vec2::new(1e-4, 3e-4),
        floor: -100.0,
        rain_top: 2900.0,
    };
    let (origin, direction, length) = (Vec3::new(0.0, 0.0, -700.0), Vec3::new(0.8, 0.0, 0.6), 60_000);
    let metre = |step: i32| {
        let height = (-600.0 + 0.6 * (f64::from(step) + 0.5)).max(0.0);
        2e-4 * (-height / 6000.0).exp()
            + 1e-4 * (-height / 2000.0).exp()
            + 1.72e-4 * f64::from(height < 3000.0)
    };
    let (expected, length) = ((0..length).map(metre).sum::<f64>() as f32, length as f32);
    for (origin, direction) in [(origin, direction), (origin + length * direction, -direction)] {
        assert!((air.absorbed(origin, direction, length) / expected - 1.0).abs() < 1e-3);
    }
    assert!((air.absorbed(-100.0 * Vec3::Z, Vec3::X, 1e4) - 4.0).abs() < 1e-4);
}
