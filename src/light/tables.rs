//! Spectra, textures and distributions, which all lie in one array of words.

use std::sync::LazyLock;

use glam::{IVec2, UVec4, Vec2, Vec3, Vec4};

use super::records::{Paint, Path};
use crate::math::NONE;
use crate::model::texels::decode_srgb;
use crate::model::texels::{TEXELS_FLOAT, TEXELS_SRGB, TEXTURE_HEADER, WRAP_CLAMP, WRAP_REPEAT};
use crate::physics::spectrum::{SHORTEST_NM, SPECTRUM_SIZE, STEP_NM};

/// The linear value of each byte of sRGB.
static LINEAR: LazyLock<[f32; 256]> =
    LazyLock::new(|| std::array::from_fn(|byte| decode_srgb(byte as f32 / 255.0)));

#[derive(Clone, Debug, Default)]
pub(crate) struct Tables {
    pub words: Vec<u32>,
}

/// An entry drawn from a distribution.
pub(crate) struct Pick {
    pub index: u32,
    pub chance: f32,
    /// What is left of the random number: again uniform in [0, 1).
    pub rest: f32,
}

impl Tables {
    pub fn word(&self, index: u32) -> u32 {
        self.words[index as usize]
    }

    pub fn number(&self, index: u32) -> f32 {
        f32::from_bits(self.word(index))
    }

    /// Beyond its ends a spectrum stays constant.
    #[inline]
    pub fn spectrum(&self, table: u32, wavelengths: Vec4) -> Vec4 {
        let place = ((wavelengths - SHORTEST_NM as f32) / STEP_NM as f32)
            .clamp(Vec4::ZERO, Vec4::splat(SPECTRUM_SIZE as f32 - 1.001));
        // Adding 1.5 · 2²³ rounds to a whole number, which the low bits then hold.
        let whole = (place - 0.499_99) + 8_388_608.0_f32 * 1.5;
        let values = &self.words[table as usize..][..SPECTRUM_SIZE as usize];
        let index = whole.to_array().map(|whole| whole.to_bits() as u8 as usize);
        let at = |step: usize| Vec4::from_array(index.map(|index| f32::from_bits(values[index + step])));
        at(0) + (at(1) - at(0)) * (place - (whole - 8_388_608.0 * 1.5))
    }

    /// Adds a distribution in proportion to `weights`, and tells where it lies.
    pub fn distribution(&mut self, weights: &[f64]) -> u32 {
        let (table, total, mut sum) = (self.words.len() as u32, weights.iter().sum::<f64>(), 0.0);
        let sums = weights.iter().map(|weight| {
            sum += if total > 0.0 { weight / total } else { 1.0 / weights.len() as f64 };
            sum as f32
        });
        self.words.extend(std::iter::once(0.0).chain(sums).map(f32::to_bits));
        table
    }

    /// A distribution over `count` entries is `count + 1` cumulative chances, from 0 to 1.
    #[inline]
    pub fn pick(&self, table: u32, count: u32, random: f32) -> Pick {
        let starts = &self.words[table as usize + 1..][..count as usize - 1];
        let low = starts.partition_point(|&start| f32::from_bits(start) <= random) as u32;
        let chance = self.chance(table, low);
        Pick { index: low, chance, rest: ((random - self.number(table + low)) / chance).min(0.999_999) }
    }

    pub fn chance(&self, table: u32, index: u32) -> f32 {
        self.number(table + index + 1) - self.number(table + index)
    }

    /// A texture is its header, then its rows from v = 0.
    fn texel(&self, texture: u32, place: IVec2) -> Vec4 {
        let wrap = |axis: u32, place: i32| {
            let size = self.word(texture + axis) as i32;
            let twice = place.rem_euclid(2 * size);
            (match self.word(texture + 3 + axis) {
                WRAP_REPEAT => twice % size,
                WRAP_CLAMP => place.clamp(0, size - 1),
                _ => twice.min(2 * size - 1 - twice),
            }) as u32
        };
        let index = wrap(1, place.y) * self.word(texture) + wrap(0, place.x);
        let format = self.word(texture + 2);
        if format == TEXELS_FLOAT {
            let first = texture + TEXTURE_HEADER + 3 * index;
            return Vec4::new(self.number(first), self.number(first + 1), self.number(first + 2), 1.0);
        }
        let bytes = self.word(texture + TEXTURE_HEADER + index).to_le_bytes();
        let value = UVec4::from_array(bytes.map(u32::from)).as_vec4() / 255.0;
        if format == TEXELS_SRGB {
            Vec3::from([0, 1, 2].map(|part| LINEAR[usize::from(bytes[part])])).extend(value.w)
        } else {
            value
        }
    }

    /// Linear red, green, blue and alpha. No texture is white.
    #[inline]
    pub fn texture(&self, texture: u32, uv: Vec2) -> Vec4 {
        if texture == NONE { Vec4::ONE } else { self.filtered(texture, uv) }
    }

    fn filtered(&self, texture: u32, uv: Vec2) -> Vec4 {
        let size = Vec2::new(self.word(texture) as f32, self.word(texture + 1) as f32);
        let column = |index| Vec2::new(self.number(texture + index), self.number(texture + index + 1));
        let uv = uv.x * column(6) + uv.y * column(8) + column(10);
        let place = (uv * size - 0.5).clamp(Vec2::splat(-1e9), Vec2::splat(1e9));
        if self.word(texture + 5) == 1 {
            return self.texel(texture, (place + 0.5).floor().as_ivec2());
        }
        let (corner, share) = (place.floor().as_ivec2(), place - place.floor());
        let row = |y| {
            self.texel(texture, corner + IVec2::new(0, y))
                .lerp(self.texel(texture, corner + IVec2::new(1, y)), share.x)
        };
        row(0).lerp(row(1), share.y)
    }

    /// The paint's spectrum where its texture has the value `texel`.
    #[inline]
    pub fn paint(&self, paint: &Paint, texel: Vec3, path: &Path) -> Vec4 {
        let (rgb, [red, green, blue]) = (paint.rgb * texel, path.primaries);
        let lifted = rgb.x * red + rgb.y * green + rgb.z * blue;
        if paint.spectrum == NONE { lifted } else { lifted * self.spectrum(paint.spectrum, path.wavelengths) }
    }
}
