//! Attenuation by rain: Recommendation ITU-R P.838-3. The coefficients are the ITU's.

/// Σ a exp(−((x − b) / c)²) + slope x + offset, for x = log₁₀ of the frequency in GHz.
struct Fit {
    bells: &'static [[f64; 3]],
    slope: f64,
    offset: f64,
}

/// Tables 1 and 2: log₁₀ k, for horizontal and vertical polarisation.
const LOG_K: [Fit; 2] = [
    Fit {
        bells: &[
            [-5.33980, -0.10008, 1.13098],
            [-0.35351, 1.26970, 0.45400],
            [-0.23789, 0.86036, 0.15354],
            [-0.94158, 0.64552, 0.16817],
        ],
        slope: -0.18961,
        offset: 0.71147,
    },
    Fit {
        bells: &[
            [-3.80595, 0.56934, 0.81061],
            [-3.44965, -0.22911, 0.51059],
            [-0.39902, 0.73042, 0.11899],
            [0.50167, 1.07319, 0.27195],
        ],
        slope: -0.16398,
        offset: 0.63297,
    },
];

/// Tables 3 and 4: α, likewise.
const ALPHA: [Fit; 2] = [
    Fit {
        bells: &[
            [-0.14318, 1.82442, -0.55187],
            [0.29591, 0.77564, 0.19822],
            [0.32177, 0.63773, 0.13164],
            [-5.37610, -0.96230, 1.47828],
            [16.1721, -3.29980, 3.43990],
        ],
        slope: 0.67849,
        offset: -1.95537,
    },
    Fit {
        bells: &[
            [-0.07771, 2.33840, -0.76284],
            [0.56727, 0.95545, 0.54039],
            [-0.20238, 1.14520, 0.26809],
            [-48.2991, 0.791669, 0.116226],
            [48.5833, 0.791459, 0.116479],
        ],
        slope: -0.053739,
        offset: 0.83433,
    },
];

impl Fit {
    fn at(&self, x: f64) -> f64 {
        let bells = self.bells.iter().map(|[a, b, c]| a * (-((x - b) / c).powi(2)).exp());
        bells.sum::<f64>() + self.slope * x + self.offset
    }
}

/// γ = k R^α in dB/km, for a `rate` R in mm/h.
///
/// `levelness` is cos²θ cos 2τ, for a path's elevation θ and a tilt τ: 1 for a level path with horizontal
/// polarisation, −1 with vertical.
pub(crate) fn attenuation(gigahertz: f64, rate: f64, levelness: f64) -> f64 {
    let x = gigahertz.max(1.0).log10();
    let shares = [0.5 + 0.5 * levelness, 0.5 - 0.5 * levelness];
    let [horizontal, vertical] = [0, 1].map(|side| shares[side] * 10_f64.powf(LOG_K[side].at(x)));
    let k = horizontal + vertical;
    let alpha = (horizontal * ALPHA[0].at(x) + vertical * ALPHA[1].at(x)) / k;
    // The fits start at 1 GHz. Below, drops are small, and absorb as the square of the frequency.
    k * rate.powf(alpha) * gigahertz.min(1.0).powi(2)
}

/// In km over the ground: 0.36 above the freezing level (ITU-R P.839), in air that cools by 6.5 K/km.
pub(crate) fn height(kelvin: f64) -> f64 {
    (kelvin - 273.15).max(0.0) / 6.5 + 0.36
}

#[test]
fn it_agrees_with_the_itur_package() {
    // From version 0.4.0.
    for (gigahertz, rate, levelness, expected) in [
        (1.0, 50.0, 1.0, 0.0011471),
        (6.0, 100.0, -1.0, 0.68199),
        (12.0, 5.0, 0.0, 0.15446),
        (28.0, 25.0, 1.0, 4.6236),
        (28.0, 25.0, -1.0, 3.8911),
        (80.0, 50.0, -0.25, 18.464),
        (900.0, 2.0, 1.0, 2.1824),
    ] {
        let found = attenuation(gigahertz, rate, levelness);
        assert!((found / expected - 1.0).abs() < 1e-4, "{gigahertz} GHz: {found}, not {expected}");
    }
}
