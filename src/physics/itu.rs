//! Building materials from Recommendation ITU-R P.2040, Table 3.

/// A name, a range in GHz, and the fit [a, b, c, d] in that range: εr = a·f^b and σ = c·f^d S/m,
/// with f in GHz. Where ranges overlap the first applies, as it does in Sionna RT 2.2.
const TABLE: &[(&str, [f64; 2], [f64; 4])] = &[
    ("vacuum", [0.001, 100.0], [1.0, 0.0, 0.0, 0.0]),
    ("concrete", [1.0, 100.0], [5.24, 0.0, 0.0462, 0.7822]),
    ("concrete", [110.0, 330.0], [5.17, 0.0, 0.0145, 1.09]),
    ("brick", [1.0, 40.0], [3.91, 0.0, 0.0238, 0.16]),
    ("brick", [110.0, 330.0], [4.15, 0.0, 0.0006, 1.5712]),
    ("plasterboard", [1.0, 100.0], [2.73, 0.0, 0.0085, 0.9395]),
    ("plasterboard", [110.0, 330.0], [2.56, 0.0, 0.0001, 1.7799]),
    ("plasterboard", [100.0, 400.0], [2.65, 0.0, 0.0002, 1.598]),
    ("wood", [0.001, 100.0], [1.99, 0.0, 0.0047, 1.0718]),
    ("wood", [110.0, 330.0], [1.82, 0.0, 0.004, 1.0761]),
    ("wood", [100.0, 400.0], [2.1183, 0.0, 0.0055, 1.1113]),
    ("glass", [0.1, 100.0], [6.31, 0.0, 0.0036, 1.3394]),
    ("glass", [220.0, 450.0], [5.79, 0.0, 0.0004, 1.658]),
    ("glass", [100.0, 400.0], [6.5767, 0.0, 0.0012, 1.4697]),
    ("clear_acrylic", [110.0, 330.0], [2.58, 0.0, 0.0001, 1.6524]),
    ("ceiling_board", [1.0, 100.0], [1.48, 0.0, 0.0011, 1.075]),
    ("ceiling_board", [220.0, 450.0], [1.52, 0.0, 0.0029, 1.029]),
    ("ceiling_board", [100.0, 400.0], [1.2567, 0.0, 0.00013, 1.454]),
    ("chipboard", [1.0, 100.0], [2.58, 0.0, 0.0217, 0.78]),
    ("chipboard", [100.0, 200.0], [2.16, 0.0, 0.0023, 1.359]),
    ("plywood", [1.0, 40.0], [2.71, 0.0, 0.33, 0.0]),
    ("plywood", [110.0, 330.0], [1.94, 0.0, 0.0067, 0.9982]),
    ("plywood", [100.0, 400.0], [2.17, 0.0, 0.0063, 1.045]),
    ("marble", [1.0, 60.0], [7.074, 0.0, 0.0055, 0.9262]),
    ("marble", [110.0, 330.0], [7.94, 0.0, 0.0001, 1.733]),
    ("marble", [100.0, 400.0], [8.62, 0.0, 0.0027, 1.15]),
    ("floorboard", [50.0, 100.0], [3.66, 0.0, 0.0044, 1.3515]),
    ("floorboard", [220.0, 300.0], [5.27, 0.0, 2.22e-17, 7.3413]),
    ("floorboard", [300.0, 400.0], [5.27, 0.0, 0.0003, 2.0298]),
    ("floorboard", [400.0, 450.0], [5.27, 0.0, 49.8726, 0.0]),
    ("floorboard", [100.0, 400.0], [3.1575, 0.0, 0.001675, 1.32775]),
    ("vinyl_tile", [1.0, 40.0], [3.62, 0.0, 0.0051, 0.8422]),
    ("carpet_tile", [1.0, 40.0], [2.08, 0.0, 0.0009, 0.82]),
    ("asphalt_concrete", [1.0, 40.0], [4.83, 0.0, 0.0108, 1.3969]),
    ("metal", [1.0, 100.0], [1.0, 0.0, 1e7, 0.0]),
    ("very_dry_ground", [1.0, 10.0], [3.0, 0.0, 0.00015, 2.52]),
    ("medium_dry_ground", [1.0, 10.0], [15.0, -0.1, 0.035, 1.63]),
    ("wet_ground", [1.0, 10.0], [30.0, -0.4, 0.15, 1.3]),
];

pub(crate) fn names() -> Vec<&'static str> {
    let mut names: Vec<_> = TABLE.iter().map(|row| row.0).collect();
    names.dedup();
    names
}

pub(crate) fn is_ground(name: &str) -> bool {
    name.ends_with("_ground")
}

#[derive(Debug)]
pub(crate) struct Properties {
    pub permittivity: f64,
    /// In S/m.
    pub conductivity: f64,
    /// Says what was assumed, if the frequency is not tabulated.
    pub warning: Option<String>,
}

pub(crate) fn properties(name: &str, hertz: f64) -> Option<Properties> {
    let gigahertz = hertz / 1e9;
    // The fits are power laws, so nearness is a ratio. It is 1 inside a range.
    let distance = |[low, high]: [f64; 2]| (low / gigahertz).max(gigahertz / high).max(1.0);
    let &(_, [low, high], [a, b, c, d]) =
        TABLE.iter().filter(|row| row.0 == name).min_by(|x, y| distance(x.1).total_cmp(&distance(y.1)))?;
    // The recommendation forbids extrapolating the fits for ground.
    let is_ground = is_ground(name);
    let f = if is_ground { gigahertz.clamp(low, high) } else { gigahertz };
    let warning = (!(low..=high).contains(&gigahertz)).then(|| {
        let remedy = if is_ground {
            format!("its values at {f} GHz")
        } else {
            format!("its formula for {low} to {high} GHz")
        };
        format!("ITU-R P.2040 does not give {name} at {gigahertz} GHz; using {remedy}")
    });
    Some(Properties { permittivity: a * f.powf(b), conductivity: c * f.powf(d), warning })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_follow_the_table() {
        for (name, hertz, permittivity, conductivity) in [
            ("concrete", 1e9, 5.24, 0.0462),
            ("concrete", 3.5e9, 5.24, 0.123087),
            ("glass", 10e9, 6.31, 0.078651),
            ("glass", 300e9, 5.79, 5.11832),
            ("metal", 28e9, 1.0, 1e7),
            ("wet_ground", 10e9, 11.9432, 2.99289),
        ] {
            let found = properties(name, hertz).unwrap();
            assert!((found.permittivity / permittivity - 1.0).abs() < 1e-4, "{name}: {found:?}");
            assert!((found.conductivity / conductivity - 1.0).abs() < 1e-4, "{name}: {found:?}");
            assert_eq!(found.warning, None);
        }
    }

    #[test]
    fn the_nearest_range_is_extended() {
        let brick = properties("brick", 60e9).unwrap();
        assert_eq!((brick.permittivity, brick.conductivity), (3.91, 0.0238 * 60f64.powf(0.16)));
        assert_eq!(
            brick.warning.unwrap(),
            "ITU-R P.2040 does not give brick at 60 GHz; using its formula for 1 to 40 GHz"
        );
        assert_eq!(properties("brick", 100e9).unwrap().permittivity, 4.15);
    }

    #[test]
    fn ground_is_held_at_the_end_of_its_range() {
        let [inside, outside] = [10e9, 30e9].map(|hertz| properties("wet_ground", hertz).unwrap());
        assert_eq!(outside.permittivity, inside.permittivity);
        assert_eq!(outside.conductivity, inside.conductivity);
        assert!(outside.warning.unwrap().ends_with("using its values at 10 GHz"));
    }
}
