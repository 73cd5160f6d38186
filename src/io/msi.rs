//! Antenna patterns in the MSI Planet format: a peak gain, and losses round two circles.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};

use super::Source;
use crate::model::{Cut, MeasuredPattern};
use crate::scene::Antenna;

/// A half-wave dipole's gain in dBi, which is what dBd is relative to.
const DIPOLE_GAIN: f64 = 2.15;

/// In dB. Makers write 99.99 or 999 for a null, and no antenna has one this deep.
const DEEPEST_LOSS: f64 = 100.0;

/// In dB: how far a pattern that was normalised before rounding may rise above its peak.
const ROUNDING: f64 = 0.05;

/// A cut as the file lists it.
struct Section {
    name: &'static str,
    line: usize,
    promised: Option<usize>,
    /// Line, angle and value.
    rows: Vec<(usize, f64, f64)>,
}

impl Antenna {
    /// Reads a measured pattern from a file in the MSI Planet format.
    pub fn read(path: impl AsRef<Path>) -> crate::Result<Self> {
        MeasuredPattern::read(path.as_ref()).map(Self::Measured).map_err(crate::Error::input)
    }
}

/// A network's many sectors share a few pattern files, and each is read once.
#[derive(Default)]
pub(super) struct Patterns(HashMap<PathBuf, MeasuredPattern>);

impl Patterns {
    pub fn read(&mut self, path: &Path) -> Result<Antenna> {
        if !self.0.contains_key(path) {
            self.0.insert(path.to_owned(), MeasuredPattern::read(path)?);
        }
        Ok(Antenna::Measured(self.0[path].clone()))
    }
}

impl MeasuredPattern {
    pub(super) fn read(path: &Path) -> Result<Self> {
        Self::parse(&Source::read(path)?)
    }

    pub(super) fn parse(source: &Source) -> Result<Self> {
        let file = source.path.display();
        let mut draft = Draft::default();
        for (number, line) in (1..).zip(source.text.lines()) {
            draft.take(number, line).with_context(|| format!("{file}:{number}"))?;
        }
        let end = source.text.lines().count().max(1);
        let cut = |name: &str| match draft.sections.iter().find(|section| section.name == name) {
            Some(section) => section.finish().map_err(|(line, fault)| anyhow!("{file}:{line}: {fault}")),
            None => bail!("{file}:{end}: the file ends with no {name} section; is it an MSI Planet pattern?"),
        };
        let (horizontal, vertical) = (cut("HORIZONTAL")?, cut("VERTICAL")?);
        let gain = draft.gain.with_context(|| {
            format!(
                "{file}:{}: a line such as `GAIN 17 dBi` must come before this one",
                draft.sections[0].line
            )
        })?;
        Ok(Self {
            name: source.path.file_name().unwrap_or_default().display().to_string(),
            gain,
            frequency: draft.frequency,
            horizontal,
            vertical,
        })
    }
}

#[derive(Default)]
struct Draft {
    gain: Option<f64>,
    frequency: Option<f64>,
    sections: Vec<Section>,
}

impl Draft {
    fn take(&mut self, line_number: usize, line: &str) -> Result<()> {
        // Spreadsheets add the separators and quotes, and DOS the end-of-file mark.
        let apart = |c: char| c.is_whitespace() || matches!(c, ';' | '"' | '\u{1a}');
        let words = line.split(apart).map(|word| word.trim_matches(','));
        let mut words: Vec<_> = words.filter(|word| !word.is_empty()).collect();
        if let [only] = words[..] {
            words = only.split(',').collect();
        }
        let Some((first, rest)) = words.split_first().filter(|(first, _)| !first.starts_with('#')) else {
            return Ok(());
        };
        let keyword = first.trim_end_matches(':').to_uppercase();
        if let Some(name) = ["HORIZONTAL", "VERTICAL"].into_iter().find(|&name| name == keyword) {
            ensure!(
                self.sections.iter().all(|section| section.name != name),
                "there is a second {name} section"
            );
            let promised = rest.first().map(|count| count.parse()).transpose();
            let promised = promised.map_err(|_| anyhow!("{name} must be followed by its number of lines"))?;
            self.sections.push(Section { name, line: line_number, promised, rows: Vec::new() });
        } else if keyword == "GAIN" {
            ensure!(self.gain.is_none(), "there is a second GAIN");
            self.gain = Some(gain(&rest.concat())?);
        } else if keyword == "FREQUENCY" {
            self.frequency = frequency(&rest.concat());
        } else if let Some(section) = self.sections.last_mut().filter(|_| keyword != "COMMENT") {
            let [Some(angle), Some(loss)] = words.iter().map(|word| number(word)).collect::<Vec<_>>()[..]
            else {
                bail!("expected an angle and a loss in dB, but found `{:.60}`", line.trim());
            };
            ensure!(angle.abs() <= 360.0, "the angle {angle} is beyond 360 degrees");
            section.rows.push((line_number, angle, loss));
        }
        Ok(())
    }
}

/// No value here reaches a thousand, so a comma can only be a decimal one.
fn number(word: &str) -> Option<f64> {
    word.replace(',', ".").replace('−', "-").parse().ok().filter(|value: &f64| value.is_finite())
}

/// In dBi. With no unit, the format means dBd.
fn gain(text: &str) -> Result<f64> {
    let lower = text.to_lowercase().replace(['(', ')'], "");
    let digits = lower.replace("dbi", "").replace("dbd", "");
    let value = number(&digits).filter(|value| value.abs() <= 100.0);
    let value = value.with_context(|| {
        format!("GAIN must be a number within 100, then dBi or dBd, but it is `{text:.60}`")
    })?;
    Ok(if lower.contains("dbi") { value } else { value + DIPOLE_GAIN })
}

/// In hertz. It serves only a warning, so a band or a remark is passed over.
fn frequency(text: &str) -> Option<f64> {
    let lower = text.to_lowercase();
    match lower.strip_suffix("ghz") {
        Some(digits) => Some(1e9 * number(digits)?),
        None => Some(1e6 * number(lower.trim_end_matches("mhz"))?),
    }
}

impl Section {
    fn finish(&self) -> Result<Cut, (usize, String)> {
        let (name, found) = (self.name, self.rows.len());
        if let Some(promised) = self.promised.filter(|&promised| promised != found) {
            // Some makers close the circle with a line for 360° that they do not count.
            let closes =
                found.checked_sub(1) == Some(promised) && self.rows[promised].1 - self.rows[0].1 == 360.0;
            if !closes {
                return Err((self.line, format!("{name} promises {promised} lines, but {found} follow")));
            }
        }
        // Some write gains relative to the peak, which are the losses with a minus sign.
        let sign = if self.rows.iter().all(|row| row.2 <= ROUNDING) { -1.0 } else { 1.0 };
        if let Some(&(line, _, loss)) = self.rows.iter().find(|row| sign * row.2 < -ROUNDING) {
            return Err((
                line,
                format!("{loss} is negative where others are positive; each is a loss from the peak"),
            ));
        }
        let mut rows = self.rows.clone();
        rows.sort_by(|a, b| a.1.rem_euclid(360.0).total_cmp(&b.1.rem_euclid(360.0)));
        let mut points: Vec<(f64, f64)> = Vec::new();
        for (index, &(line, angle, loss)) in rows.iter().enumerate() {
            if index > 0 && rows[index - 1].1 == angle {
                return Err((line, format!("the angle {angle} is listed twice")));
            }
            let turned = angle.rem_euclid(360.0);
            if turned < 360.0 && points.last().is_none_or(|last| last.0 < turned) {
                points.push((turned, (sign * loss).clamp(0.0, DEEPEST_LOSS)));
            }
        }
        let gaps = points.iter().zip(points.iter().cycle().skip(1));
        if points.len() < 4 || gaps.into_iter().any(|(a, b)| (b.0 - a.0).rem_euclid(360.0) > 90.0) {
            return Err((
                self.line,
                format!("{name} must go round the whole circle, in steps of at most 90 degrees"),
            ));
        }
        Ok(Cut(points))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::io::testing::{Folder, assert_fails, seeded, text_variants};

    const PANEL: &str = "NAME Panel 65°\nFREQUENCY 3500\nGAIN 15.5 dBi\nTILT ELECTRICAL\n\
        HORIZONTAL 4\n0 0.0\n90 10.5\n180 30.0\n270 20.0\n\
        VERTICAL 4\n0 0.0\n90 25.0\n180 30.0\n270 35.0\n";

    fn parse(text: &str) -> Result<MeasuredPattern> {
        MeasuredPattern::parse(&Source { path: "a.msi".into(), text: text.into() })
    }

    #[test]
    fn losses_are_interpolated_round_the_circle() {
        let pattern = parse(PANEL).unwrap();
        assert_eq!((pattern.gain, pattern.frequency), (15.5, Some(3.5e9)));
        assert_eq!(
            [45.0, 315.0, -45.0, 180.0].map(|angle| pattern.horizontal.loss(angle)),
            [5.25, 10.0, 10.0, 30.0]
        );
        for gain in ["13.35", "13.35dBd", "(dBi) 15,5"] {
            assert!((parse(&PANEL.replace("15.5 dBi", gain)).unwrap().gain - 15.5).abs() < 1e-9, "{gain}");
        }
    }

    #[test]
    fn makers_and_spreadsheets_spellings_give_the_same_pattern() {
        let clean = parse(PANEL).unwrap();
        for text in [
            PANEL.replace(' ', "\t").to_lowercase(),
            PANEL.replace(' ', ";").replace('.', ",").replace('\n', ";;\n;;\n"),
            PANEL.replace(' ', ","),
            PANEL.replace("0 ", "0 -"),
            PANEL.replace("270 ", "-90 "),
            PANEL.replace("270 20.0\n", "270 20.0\n360 0.0\n"),
            format!("A title\n\n{PANEL}\u{1a}"),
        ] {
            assert_eq!(parse(&text).unwrap(), clean, "{text}");
        }
        let legacy = PANEL.chars().map(|c| c as u8).collect();
        for bytes in text_variants(PANEL).into_iter().chain([legacy]) {
            let read = MeasuredPattern::read(&Folder::new().write("a.msi", bytes)).unwrap();
            assert_eq!((read.gain, &read.vertical), (clean.gain, &clean.vertical));
        }
    }

    #[test]
    fn faults_name_their_line() {
        for (from, to, message) in [
            ("90 10.5", "90 1O.5", "a.msi:7: expected an angle and a loss in dB, but found `90 1O.5`"),
            ("90 10.5", "90 nan", "a.msi:7: expected an angle"),
            ("90 10.5", "90 -10.5", "a.msi:7: -10.5 is negative"),
            ("90 10.5", "180 10.5", "a.msi:8: the angle 180 is listed twice"),
            ("90 10.5", "900 10.5", "a.msi:7: the angle 900 is beyond"),
            ("90 10.5", "9 10.5", "a.msi:5: HORIZONTAL must go round the whole circle"),
            ("270 35.0\n", "", "a.msi:10: VERTICAL promises 4 lines, but 3 follow"),
            ("VERTICAL 4", "VERTICAL 99999999999", "promises 99999999999 lines"),
            ("VERTICAL 4", "HORIZONTAL 4", "a.msi:10: there is a second HORIZONTAL"),
            ("15.5 dBi", "15.5 dB", "a.msi:3: GAIN must be a number"),
            ("GAIN", "GIAN", "a.msi:5: a line such as `GAIN 17 dBi`"),
            (PANEL, "", "a.msi:1: the file ends with no HORIZONTAL section"),
        ] {
            assert_fails(parse(&PANEL.replace(from, to)), message);
        }
    }

    proptest! {
        #![proptest_config(seeded())]
        #[test]
        fn damage_gives_an_error_or_a_finite_pattern(at in 0..PANEL.len(), cut in 0..9_usize, new in "[-0-9.,e \n]{0,6}") {
            let mut text: Vec<char> = PANEL.chars().collect();
            text.splice(at.min(text.len())..(at + cut).min(text.len()), new.chars());
            if let Ok(pattern) = parse(&String::from_iter(text)) {
                for angle in (0..360).map(f64::from) {
                    prop_assert!((pattern.horizontal.loss(angle) + pattern.vertical.loss(angle)).is_finite());
                }
            }
        }
    }
}
