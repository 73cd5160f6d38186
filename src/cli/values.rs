//! Parsers of flag values. clap names the flag and the value, so a message only says what is wanted.

#[derive(Clone, Copy, Debug)]
pub enum Position {
    Scene([f64; 3]),
    Earth(wavecone::Location),
}

pub fn transmitter(text: &str) -> Result<Position, String> {
    let has_letter = |part: &str| {
        let ends = [part.chars().next(), part.chars().next_back()];
        part.contains('°')
            || (part.contains(|c: char| c.is_ascii_digit())
                && ends.iter().flatten().any(|end| "NSEWnsew".contains(*end)))
    };
    match position(text) {
        Err(_) if text.split([',', ';']).map(str::trim).any(has_letter) => {
            text.parse().map(Position::Earth).map_err(|error: wavecone::Error| error.to_string())
        }
        plain => plain.map(Position::Scene),
    }
}

/// Three lengths with commas between.
fn position(text: &str) -> Result<[f64; 3], String> {
    let parts: Vec<_> = text.split(',').map(str::trim).collect();
    let [x, y, z] = parts[..] else {
        return Err("expected three coordinates with commas between, such as 8.5,21,27".to_owned());
    };
    let length = |part| wavecone::parse_length(part).map_err(|error| error.to_string());
    Ok([length(x)?, length(y)?, length(z)?])
}

#[derive(Clone, Copy, Debug)]
pub struct Power {
    pub watts: f64,
    /// Whether it has no unit, and would be as likely a number of dBm.
    pub is_doubtful: bool,
}

pub fn power(text: &str) -> wavecone::Result<Power> {
    let is_doubtful = text.trim().parse().is_ok_and(|number: f64| number > 1.0 && number <= 100.0);
    Ok(Power { watts: wavecone::parse_power(text)?, is_doubtful })
}

/// Columns and rows, or one number for both.
pub fn resolution(text: &str) -> Result<[u32; 2], &'static str> {
    let (columns, rows) = text.split_once(['x', 'X', ',']).unwrap_or((text, text));
    match [columns, rows].map(|part| part.trim().parse()) {
        [Ok(columns @ 1..), Ok(rows @ 1..)] => Ok([columns, rows]),
        _ => Err("expected columns and rows of at least 1, such as 800x600, or one number for both"),
    }
}

/// A whole number from 1, which may have underscores, and an exponent or an SI prefix.
pub fn count(text: &str) -> Result<u64, &'static str> {
    const PREFIXES: [(char, u32); 5] = [('k', 3), ('K', 3), ('M', 6), ('G', 9), ('T', 12)];
    let text = text.trim().replace('_', "");
    // Going through an f64 would round a count above 2^53.
    if let Ok(exact @ 1..) = text.parse() {
        return Ok(exact);
    }
    // As an exponent a prefix is exact, where a product is not: 1.1 * 1000 is no whole number.
    let with_exponent = PREFIXES
        .iter()
        .find_map(|&(prefix, power)| text.strip_suffix(prefix).map(|digits| format!("{digits}e{power}")));
    match with_exponent.unwrap_or(text).parse::<f64>() {
        Ok(value) if value >= u64::MAX as f64 => Err("the count does not fit in 64 bits"),
        Ok(value) if value >= 1.0 && value.fract() == 0.0 => Ok(value as u64),
        _ => Err("expected a whole number of at least 1, such as 30M, 1e8 or 20_000_000"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts() {
        assert_eq!(count("20_000_000"), Ok(20_000_000));
        assert_eq!(count("1e8"), Ok(100_000_000));
        assert_eq!(count("30M"), Ok(30_000_000));
        assert_eq!(count("1.1k"), Ok(1100));
        assert_eq!(count("18446744073709551615"), Ok(u64::MAX));
        for bad in ["", "0", "-5", "1.5", "30m", "M", "1e3k", "nan", "inf", "18446744073709551616"] {
            assert!(count(bad).is_err(), "{bad}");
        }
    }

    #[test]
    fn resolutions() {
        assert_eq!(resolution("800x600"), Ok([800, 600]));
        assert_eq!(resolution("800,600"), Ok([800, 600]));
        assert_eq!(resolution("500"), Ok([500, 500]));
        for bad in ["", "0", "5x0", "5x", "1x2x3", "-4", "2.5"] {
            assert!(resolution(bad).is_err(), "{bad}");
        }
    }

    #[test]
    fn positions() {
        assert_eq!(position("-33, 0, 1.5km"), Ok([-33.0, 0.0, 1500.0]));
        for bad in ["", "1,2", "1,2,3,4", "1,,3", "1,2,nan", "1,2,3GHz"] {
            assert!(position(bad).is_err(), "{bad}");
        }
    }
}
