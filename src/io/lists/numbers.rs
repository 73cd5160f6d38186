//! Numbers whose decimal mark is a point or a comma, and whose thousands may be grouped.

/// Which mark a file's numbers use.
#[derive(Clone, Copy)]
pub(super) struct Notation {
    /// Shown by a number that can be read in only one way.
    proven: Option<char>,
    /// What the file's separator implies.
    usual: char,
}

fn other(mark: char) -> char {
    if mark == '.' { ',' } else { '.' }
}

/// The value of `text` if `mark` is the decimal one.
fn value(text: &str, mark: char) -> Option<f64> {
    let text = text.replace('−', "-");
    let (whole, fraction) =
        text.split_once(mark).map_or((&*text, None), |(whole, fraction)| (whole, Some(fraction)));
    let groups = Vec::from_iter(whole.split([other(mark), ' ', '\u{a0}', '\u{202f}', '\'', '’']));
    let lead = groups[0].trim_start_matches(['-', '+']);
    let is_grouped = (1..=3).contains(&lead.len())
        && !lead.starts_with('0')
        && groups[1..]
            .iter()
            .all(|group| group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit()));
    let digits = groups.concat() + &fraction.map_or(String::new(), |fraction| format!(".{fraction}"));
    digits.parse().ok().filter(|value: &f64| value.is_finite() && (groups.len() == 1 || is_grouped))
}

pub(super) fn is_number(text: &str) -> bool {
    value(text, '.').or(value(text, ',')).is_some()
}

/// Splits `43,5 dBm` after its number.
pub(super) fn and_unit(text: &str) -> (&str, &str) {
    let number =
        text.trim_end_matches(|c: char| c.is_alphabetic() || c == '°' || c == char::REPLACEMENT_CHARACTER);
    (number.trim_end(), &text[number.len()..])
}

impl Notation {
    pub fn new(separator: u8) -> Self {
        Self { proven: None, usual: if separator == b';' { ',' } else { '.' } }
    }

    pub fn learn(&mut self, text: &str) {
        let shown = || {
            ['.', ',']
                .into_iter()
                .find(|&mark| value(text, mark).is_some() && value(text, other(mark)).is_none())
        };
        self.proven = self.proven.or_else(shown);
    }

    /// The error follows the value in a sentence.
    pub fn read(self, text: &str) -> Result<f64, String> {
        let mark = self.proven.unwrap_or(self.usual);
        match (value(text, mark), value(text, other(mark))) {
            (None, None) => Err("which is not a number".into()),
            (None, Some(_)) => Err(format!("but the numbers before it have `{mark}` for decimals")),
            (Some(value), Some(second)) if self.proven.is_none() && text.contains(other(mark)) => {
                Err(format!(
                    "which could be {value} or {second}; write it with `{mark}` for decimals and no grouping"
                ))
            }
            (Some(value), _) => Ok(value),
        }
    }
}
