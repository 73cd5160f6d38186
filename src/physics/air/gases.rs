//! Absorption by oxygen and water vapour, line by line: Recommendation ITU-R P.676-12.

use super::lines::{OXYGEN, WATER_VAPOUR};

/// The vapour's density in g/m³, times the temperature, over its pressure in hPa.
const VAPOUR_CONSTANT: f64 = 216.7;

const FREEZING: f64 = 273.15;

/// Annex 2, Table 3: cᵢ and fᵢ.
const OXYGEN_HEIGHTS: [[f64; 2]; 7] = [
    [0.1597, 118.750334],
    [0.1066, 368.498246],
    [0.1325, 424.763020],
    [0.1242, 487.249273],
    [0.0938, 715.392902],
    [0.1448, 773.839490],
    [0.1374, 834.145546],
];

/// Annex 2, Table 4: fᵢ, aᵢ and bᵢ.
const VAPOUR_HEIGHTS: [[f64; 3]; 14] = [
    [22.23508, 1.52, 2.56],
    [183.310087, 7.62, 10.2],
    [325.152888, 1.56, 2.7],
    [380.197353, 4.15, 5.7],
    [439.150807, 0.2, 0.91],
    [448.001085, 1.63, 2.46],
    [474.689092, 0.76, 2.22],
    [488.490108, 0.26, 2.49],
    [556.935985, 7.81, 10.0],
    [620.70087, 1.25, 2.35],
    [752.033113, 16.2, 20.0],
    [916.171582, 1.47, 2.58],
    [970.315022, 1.36, 2.44],
    [987.926764, 1.6, 1.86],
];

/// In the recommendation's units.
#[derive(Clone, Copy)]
pub(crate) struct Gases {
    pub kelvin: f64,
    /// The total, in hPa.
    pub pressure: f64,
    /// In g/m³.
    pub vapour: f64,
}

/// The most vapour that air over water holds, in g/m³, by Buck's formula as ITU-R P.453 has it.
pub(crate) fn saturation(kelvin: f64) -> f64 {
    let celsius = kelvin - FREEZING;
    let pressure = 6.1121 * ((18.678 - celsius / 234.5) * celsius / (celsius + 257.14)).exp();
    VAPOUR_CONSTANT * pressure / kelvin
}

impl Gases {
    /// In hPa.
    pub fn vapour_pressure(self) -> f64 {
        self.vapour * self.kelvin / VAPOUR_CONSTANT
    }

    /// γ in dB/km, of dry air and of water vapour (Annex 1).
    pub fn attenuation(self, gigahertz: f64) -> [f64; 2] {
        let (f, theta, e) = (gigahertz, 300.0 / self.kelvin, self.vapour_pressure());
        let p = self.pressure - e;
        let shape = |line: f64, width: f64, mixing: f64| {
            let wing = |offset: f64| (width - mixing * offset) / (offset * offset + width * width);
            f / line * (wing(line - f) + wing(line + f))
        };
        let oxygen = |[line, a1, a2, a3, a4, a5, a6]: [f64; 7]| {
            let strength = a1 * 1e-7 * p * theta.powi(3) * (a2 * (1.0 - theta)).exp();
            let width = a3 * 1e-4 * (p * theta.powf(0.8 - a4) + 1.1 * e * theta);
            let mixing = (a5 + a6 * theta) * 1e-4 * (p + e) * theta.powf(0.8);
            // Zeeman splitting widens it.
            strength * shape(line, width.hypot(1.5e-3), mixing)
        };
        let vapour = |[line, b1, b2, b3, b4, b5, b6]: [f64; 7]| {
            let strength = b1 * 0.1 * e * theta.powf(3.5) * (b2 * (1.0 - theta)).exp();
            let width = b3 * 1e-4 * (p * theta.powf(b4) + b5 * e * theta.powf(b6));
            // So does the Doppler effect.
            let width = 0.535 * width + (0.217 * width * width + 2.1316e-12 * line * line / theta).sqrt();
            strength * shape(line, width, 0.0)
        };
        // Oxygen's Debye spectrum, and what pressure induces in nitrogen.
        let d = 5.6e-4 * (p + e) * theta.powf(0.8);
        let debye = 6.14e-5 * d / (d * d + f * f);
        let nitrogen = 1.4e-12 * p * theta.powf(1.5) / (1.0 + 1.9e-5 * f.powf(1.5));
        let dry = OXYGEN.into_iter().map(oxygen).sum::<f64>() + f * p * theta * theta * (debye + nitrogen);
        [dry, WATER_VAPOUR.into_iter().map(vapour).sum()].map(|refractivity| 0.1820 * f * refractivity)
    }

    /// In km, of dry air and of water vapour: the loss to the zenith over γ at the ground (Annex 2).
    pub fn equivalent_heights(self, gigahertz: f64) -> [f64; 2] {
        /// The fits leave their range in very thin, or very hot and dry air.
        const LEAST: f64 = 0.5;
        // The fit starts at 1 GHz, and has a pole below that.
        let (f, r, celsius) = (gigahertz.max(1.0), self.pressure / 1013.25, self.kelvin - FREEZING);
        let band = 5.1040 / (1.0 + 0.066 * r.powf(-2.3))
            * (-((f - 59.7) / (2.87 + 12.4 * (-7.9 * r).exp())).powi(2)).exp();
        let line =
            |[c, line]: [f64; 2]| c * (2.12 * r).exp() / ((f - line).powi(2) + 0.025 * (2.2 * r).exp());
        let lines: f64 = OXYGEN_HEIGHTS.into_iter().map(line).sum();
        let rest = 0.0114 * f / (1.0 + 0.14 * r.powf(-2.6)) * (15.02 * f * f - 1353.0 * f + 5.333e4)
            / (f.powi(3) - 151.3 * f * f + 9629.0 * f - 6803.0);
        let dry =
            6.1 * (0.7832 + 0.00709 * celsius) / (1.0 + 0.17 * r.powf(-1.1)) * (1.0 + band + lines + rest);
        let dry = if f < 70.0 { dry.min(10.7 * r.powf(0.3)) } else { dry };

        let width = 1.013 / (1.0 + (-8.6 * (r - 0.57)).exp());
        let line = |[line, a, b]: [f64; 3]| a * width / ((f - line).powi(2) + b * width);
        let lines: f64 = VAPOUR_HEIGHTS.into_iter().map(line).sum();
        let wet = 1.9298 - 0.04166 * celsius
            + 0.0517 * self.vapour
            + (1.1674 - 0.00622 * celsius + 0.0063 * self.vapour) * lines;
        [dry.max(LEAST), wet.max(LEAST)]
    }
}

#[test]
fn they_agree_with_the_itur_package() {
    // GHz, kelvin, hPa and g/m³; then its γ and its heights, from version 0.4.0.
    for ([gigahertz, kelvin, pressure, vapour], expected) in [
        ([1.0, 288.15, 1013.25, 7.5], [0.0053103, 5.0486e-05, 5.5396, 1.6968]),
        ([22.2, 288.15, 1013.25, 7.5], [0.01301, 0.17972, 4.8591, 2.3586]),
        ([60.0, 288.15, 1013.25, 7.5], [14.502, 0.15359, 10.7, 1.6946]),
        ([118.8, 288.15, 1013.25, 7.5], [1.3321, 0.61065, 32.54, 1.6951]),
        ([183.3, 288.15, 1013.25, 7.5], [0.012497, 28.244, 5.5697, 2.5308]),
        ([560.0, 288.15, 1013.25, 7.5], [0.076153, 9469.7, 5.4185, 2.1433]),
        ([1000.0, 288.15, 1013.25, 7.5], [0.18534, 689.93, 5.3796, 1.707]),
        ([28.0, 308.0, 950.0, 30.0], [0.012836, 0.34058, 5.5542, 2.0766]),
        ([57.0, 250.0, 600.0, 0.5], [8.0365, 0.0073951, 8.3805, 2.9215]),
        ([300.0, 273.0, 800.0, 3.0], [0.019466, 1.8102, 4.5625, 2.0953]),
    ] {
        let gases = Gases { kelvin, pressure, vapour };
        let found = [gases.attenuation(gigahertz), gases.equivalent_heights(gigahertz)];
        for (found, expected) in found.as_flattened().iter().zip(expected) {
            assert!((found / expected - 1.0).abs() < 1e-4, "{gigahertz} GHz: {found}, not {expected}");
        }
    }
    // The density of saturated vapour at 20 °C is 17.3 g/m³.
    assert!((saturation(293.15) - 17.3).abs() < 0.05);
}
