//! Spectra, colour, and the optical constants of the built-in materials.

use std::collections::HashMap;
use std::sync::LazyLock;

use glam::{DMat3, DVec3, Vec3};

constants! {
    // Spectra are tables from 360 to 830 nm, in steps of 2 nm.
    SHORTEST_NM = 360;
    STEP_NM = 2;
    SPECTRUM_SIZE = 236;
}

/// Linear sRGB from CIE 1931 XYZ (IEC 61966-2-1).
pub(crate) const XYZ_TO_SRGB: DMat3 = DMat3::from_cols(
    DVec3::new(3.240_454_2, -0.969_266, 0.055_643_4),
    DVec3::new(-1.537_138_5, 1.876_010_8, -0.204_025_9),
    DVec3::new(-0.498_531_4, 0.041_556, 1.057_225_2),
);

pub(crate) const METALS: [&str; 8] =
    ["aluminium", "chromium", "copper", "gold", "iron", "nickel", "silver", "titanium"];

/// Sellmeier's B and C (in µm²): n² = 1 + Σ B λ² / (λ² − C). They are those of the refractiveindex.info database.
/// Last come the wavelengths in nm between which each is used beyond a spectrum's ends.
const GLASSES: [(&str, Sellmeier, [f64; 2]); 5] = [
    // Schott's N-BK7 and N-SF11.
    (
        "glass",
        [[1.039_612_12, 0.006_000_698_67], [0.231_792_344, 0.020_017_914_4], [1.010_469_45, 103.560_653]],
        [300.0, 2500.0],
    ),
    (
        "flint",
        [[1.737_596_95, 0.013_188_707], [0.313_747_346, 0.062_306_814_2], [1.898_781_01, 155.236_29]],
        [370.0, 2500.0],
    ),
    // Malitson (1965).
    (
        "silica",
        [[0.696_166_3, 0.004_679_148], [0.407_942_6, 0.013_512_063], [0.897_479_4, 97.934_003]],
        [210.0, 3710.0],
    ),
    // Peter (1923).
    ("diamond", [[0.3306, 0.030_625], [4.3356, 0.011_236], [0.0, 0.0]], [226.0, 760.0]),
    // Daimon and Masumura (2007) at 20 °C, with their two weak ultraviolet terms as one.
    (
        "water",
        [[0.568_402_76, 0.005_101_83], [0.193_479_63, 0.019_075], [0.113_074_87, 10.697_927]],
        [300.0, 1129.0],
    ),
];

type Sellmeier = [[f64; 2]; 3];

fn sellmeier(terms: &Sellmeier, nm: f64) -> f64 {
    let um2 = nm * nm * 1e-6;
    (1.0 + terms.iter().map(|[b, c]| b * um2 / (um2 - c)).sum::<f64>()).sqrt()
}

static MEASURED: LazyLock<HashMap<&str, Spectrum>> = LazyLock::new(|| {
    let lines = include_str!("../../assets/spectra.txt").lines().filter(|line| !line.starts_with('#'));
    let values = |text: &str| Spectrum(text.split(' ').filter_map(|word| word.parse().ok()).collect());
    lines.filter_map(|line| line.split_once(' ')).map(|(name, text)| (name, values(text))).collect()
});

/// Values from 360 to 830 nm, with straight lines between them.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Spectrum(pub Vec<f32>);

impl Spectrum {
    /// `value` takes a wavelength in nm.
    pub fn from_fn(value: impl Fn(f64) -> f64) -> Self {
        Self((0..SPECTRUM_SIZE).map(|index| value(f64::from(SHORTEST_NM + STEP_NM * index)) as f32).collect())
    }

    pub fn constant(value: f64) -> Self {
        Self::from_fn(|_| value)
    }

    /// Planck's spectral radiance, in W / (m² sr nm).
    pub fn blackbody(kelvin: f64) -> Self {
        // 2hc² and hc/k, for wavelengths in nm.
        Self::from_fn(|nm| 1.191_042_972e20 / nm.powi(5) / (1.438_776_877e7 / (nm * kelvin)).exp_m1())
    }

    /// From pairs of nm and value, in rising order. Beyond them it is 0, or with `extended` the nearest value.
    ///
    /// Each entry is a mean over its step, so that a narrow line keeps its power.
    pub fn tabulated(points: &[[f64; 2]], extended: bool) -> Self {
        let (first, last, half) = (points[0], points[points.len() - 1], 0.5 * f64::from(STEP_NM));
        let ends = [[[0.0, first[1]], first], [last, [f64::MAX, last[1]]]];
        let pieces = || points.array_windows().chain(ends.iter().filter(|_| extended));
        Self::from_fn(|nm| {
            let part = |[a, b]: &[[f64; 2]; 2]| {
                let (low, high) = (a[0].max(nm - half), b[0].min(nm + half));
                let value = a[1] + (b[1] - a[1]) * (low.midpoint(high) - a[0]) / (b[0] - a[0]);
                if low < high { value * (high - low) } else { 0.0 }
            };
            pieces().map(part).sum::<f64>() / (2.0 * half)
        })
    }

    pub fn observer() -> [Self; 3] {
        ["x", "y", "z"].map(|name| MEASURED[name].clone())
    }

    /// Reflectances that sum to 1, and are sRGB's red, green and blue under D65.
    pub fn primaries() -> [Self; 3] {
        ["red", "green", "blue"].map(|name| MEASURED[name].clone())
    }

    pub fn lift(rgb: Vec3) -> Self {
        let primaries = Self::primaries();
        Self::from_fn(|nm| (0..3).map(|colour| f64::from(rgb[colour]) * primaries[colour].at(nm)).sum())
    }

    /// D65, with a CIE Y of 1.
    pub fn white() -> Self {
        let daylight = &MEASURED["d65"];
        daylight.scaled(1.0 / daylight.luminance())
    }

    /// The real and imaginary parts of a metal's index.
    pub fn metal(name: &str) -> Option<[Self; 2]> {
        Some([MEASURED.get(&*format!("{name}.n"))?.clone(), MEASURED.get(&*format!("{name}.k"))?.clone()])
    }

    pub fn glass_names() -> [&'static str; 5] {
        GLASSES.map(|glass| glass.0)
    }

    pub fn glass(name: &str) -> Option<Self> {
        let (_, terms, _) = GLASSES.iter().find(|glass| glass.0 == name)?;
        Some(Self::from_fn(|nm| sellmeier(terms, nm)))
    }

    /// If this is the index of a named glass, its value at a wavelength within the range of that glass's formula.
    pub fn of_glass_at(&self, nm: f64) -> Option<f64> {
        let (_, terms, [first, last]) =
            GLASSES.iter().find(|glass| Self::glass(glass.0).as_ref() == Some(self))?;
        (*first..=*last).contains(&nm).then(|| sellmeier(terms, nm))
    }

    /// Cauchy's law, from the index at the helium d line and the Abbe number.
    pub fn dispersive(index: f64, abbe: f64) -> Self {
        let [d, f, c] = [587.56_f64, 486.13, 656.27].map(|nm| nm.powi(-2));
        Self::from_fn(|nm| index + (index - 1.0) / abbe * (nm.powi(-2) - d) / (f - c))
    }

    pub fn at(&self, nm: f64) -> f64 {
        let place =
            ((nm - f64::from(SHORTEST_NM)) / f64::from(STEP_NM)).clamp(0.0, f64::from(SPECTRUM_SIZE - 1));
        let [low, high] = [place.floor(), place.ceil()].map(|index| f64::from(self.0[index as usize]));
        low + (high - low) * place.fract()
    }

    pub fn times(&self, other: &Self) -> Self {
        Self::from_fn(|nm| self.at(nm) * other.at(nm))
    }

    pub fn scaled(&self, factor: f64) -> Self {
        Self::from_fn(|nm| factor * self.at(nm))
    }

    /// The integral over nanometres.
    pub fn total(&self) -> f64 {
        self.0.array_windows().map(|[a, b]| f64::from(a + b)).sum::<f64>() * 0.5 * f64::from(STEP_NM)
    }

    /// CIE Y.
    pub fn luminance(&self) -> f64 {
        self.times(&MEASURED["y"]).total()
    }

    pub fn is_constant(&self) -> bool {
        self.0.iter().all(|&value| value == self.0[0])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn srgb(light: &Spectrum) -> DVec3 {
        XYZ_TO_SRGB * DVec3::from(Spectrum::observer().map(|response| light.times(&response).total()))
    }

    #[test]
    fn a_lifted_colour_under_white_is_that_colour() {
        assert!(MEASURED.values().all(|spectrum| spectrum.0.len() == SPECTRUM_SIZE as usize));
        for rgb in [Vec3::ONE, Vec3::X, Vec3::Y, Vec3::Z, Vec3::new(0.7, 0.2, 0.4)] {
            let lifted = Spectrum::lift(rgb);
            assert!(lifted.0.iter().all(|value| (0.0..=1.0001).contains(value)));
            assert!(srgb(&lifted.times(&Spectrum::white())).abs_diff_eq(rgb.as_dvec3(), 0.004), "{rgb}");
        }
    }

    #[test]
    fn a_blackbody_at_2856_kelvin_is_illuminant_a() {
        let xyz =
            DVec3::from(Spectrum::observer().map(|part| Spectrum::blackbody(2856.0).times(&part).total()));
        assert!((xyz / xyz.element_sum()).truncate().abs_diff_eq([0.44757, 0.40745].into(), 2e-4));
    }

    #[test]
    fn glasses_have_their_catalogue_indices() {
        for (name, index) in [
            ("glass", 1.5168),
            ("flint", 1.78472),
            ("silica", 1.45846),
            ("diamond", 2.4175),
            ("water", 1.3334),
        ] {
            assert!((Spectrum::glass(name).unwrap().at(587.56) - index).abs() < 3e-4, "{name}");
        }
        // The four terms of Daimon and Masumura, and Schott's Abbe numbers.
        let terms = [
            [0.568_402_756_5, 0.005_101_829_712],
            [0.172_617_739_1, 0.018_211_539_36],
            [0.020_861_895_78, 0.026_207_222_93],
            [0.113_074_868_8, 10.697_927_21],
        ];
        for nm in [360.0, 500.0, 830.0] {
            let exact =
                (1.0 + terms.iter().map(|[b, c]| b / (1.0 - 1e6 * c / (nm * nm))).sum::<f64>()).sqrt();
            assert!((Spectrum::glass("water").unwrap().at(nm) - exact).abs() < 6e-5, "{nm}");
        }
        for (name, abbe) in [("glass", 64.17), ("flint", 25.68)] {
            let index = |nm| Spectrum::glass(name).unwrap().at(nm);
            assert!(((index(587.56) - 1.0) / (index(486.13) - index(656.27)) - abbe).abs() < 0.02, "{name}");
        }
        let made = Spectrum::dispersive(1.5, 40.0);
        assert!((0.5 / (made.at(486.13) - made.at(656.27)) - 40.0).abs() < 0.01);
    }

    #[test]
    fn a_line_between_the_steps_keeps_its_power() {
        let line = Spectrum::tabulated(&[[500.9, 0.0], [501.0, 30.0], [501.1, 0.0]], false);
        assert!((line.total() - 3.0).abs() < 1e-5);
        assert_eq!(Spectrum::tabulated(&[[500.0, 2.0], [600.0, 3.0]], true).at(700.0), 3.0);
    }
}
