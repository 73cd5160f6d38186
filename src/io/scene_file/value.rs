//! Typed reads from TOML that remember where each value is, so that every fault has a place.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::path::PathBuf;

use anyhow::{Error, Result, anyhow};
use glam::DVec3;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::io::{self, Source};
use crate::scene::units::Dimension;
use crate::scene::{closest, limits};

#[derive(Clone, Copy)]
pub(super) struct Table<'a> {
    pub source: &'a Source,
    pub entries: &'a DeTable<'a>,
    pub name: &'a str,
    pub offset: usize,
}

impl<'a> Table<'a> {
    pub fn values(self) -> impl Iterator<Item = Value<'a>> {
        self.entries.iter().map(move |(key, value)| Value { source: self.source, key: key.get_ref(), value })
    }

    /// Refuses any key but these.
    pub fn only(self, keys: &[&str]) -> Result<Self> {
        let unknown = self.entries.keys().filter(|key| !keys.contains(&key.get_ref().as_ref()));
        let Some(key) = unknown.min_by_key(|key| key.span().start) else {
            return Ok(self);
        };
        let hint = match closest(key.get_ref(), keys) {
            Some(guess) => format!("did you mean `{guess}`?"),
            None => format!("the keys of {} are {}", self.name, keys.join(", ")),
        };
        let place = self.source.place(key.span().start);
        Err(anyhow!("{place}: unknown key `{}`; {hint}", key.get_ref()))
    }

    pub fn get(self, key: &str) -> Option<Value<'a>> {
        self.values().find(|value| value.key == key)
    }

    pub fn required(self, key: &str) -> Result<Value<'a>> {
        self.get(key)
            .ok_or_else(|| anyhow!("{}: {} needs `{key}`", self.source.place(self.offset), self.name))
    }

    pub fn optional<T>(self, key: &str, read: impl FnOnce(Value<'a>) -> Result<T>) -> Result<Option<T>> {
        self.get(key).map(read).transpose()
    }

    /// Reads each table of `[[key]]`.
    pub fn each<T>(self, key: &str, read: impl FnMut(Value<'a>) -> Result<T>) -> Result<Vec<T>> {
        let Some(value) = self.get(key) else {
            return Ok(Vec::new());
        };
        let items = value.items().ok_or_else(|| value.error(format!("must be written [[{key}]]")))?;
        items.into_iter().map(read).collect()
    }
}

#[derive(Clone, Copy)]
pub(super) struct Value<'a> {
    source: &'a Source,
    pub key: &'a str,
    value: &'a Spanned<DeValue<'a>>,
}

impl<'a> Value<'a> {
    pub fn offset(self) -> usize {
        self.value.span().start
    }

    /// `fault` continues a sentence that starts with the key.
    pub fn error(self, fault: impl Display) -> Error {
        anyhow!("{}: `{}` {fault}", self.source.place(self.offset()), self.key)
    }

    /// Gives a failed range check this value's place.
    pub fn check<T>(self, result: Result<T, impl Display>) -> Result<T> {
        result.map_err(|fault| self.error(fault))
    }

    pub fn mismatch(self, expected: &str) -> Error {
        let text = self.source.text.get(self.value.span()).unwrap_or_default();
        self.error(format!("must be {expected}, but it is {:.60}", text.lines().next().unwrap_or_default()))
    }

    pub fn table(self) -> Result<Table<'a>> {
        let entries = self.value.get_ref().as_table().ok_or_else(|| self.mismatch("a table"))?;
        Ok(Table { source: self.source, entries, name: self.key, offset: self.offset() })
    }

    pub fn items(self) -> Option<Vec<Self>> {
        let items = self.value.get_ref().as_array()?;
        Some(items.iter().map(|value| Self { value, ..self }).collect())
    }

    /// What a table or a list holds.
    pub fn children(self) -> Vec<Self> {
        let table = self.value.get_ref().is_table().then(|| self.table().ok()).flatten();
        table.map(|table| table.values().collect()).or(self.items()).unwrap_or_default()
    }

    pub fn text(self) -> Option<&'a str> {
        self.value.get_ref().as_str()
    }

    /// A number with no unit, in quotes or not.
    pub fn bare(self) -> Option<f64> {
        let value = self.value.get_ref();
        let text = value.as_str().map(str::trim).or(value.as_float().map(|float| float.as_str()));
        self.integer().map(|integer| integer as f64).or_else(|| text?.parse().ok())
    }

    pub fn array<T: Copy + Default, const N: usize>(
        self,
        read: impl Fn(Self) -> Result<T>,
    ) -> Result<[T; N]> {
        let items = self.items().filter(|items| items.len() == N);
        let items = items.ok_or_else(|| self.mismatch(&format!("a list of {N} values")))?;
        let mut array = [T::default(); N];
        for (slot, item) in array.iter_mut().zip(items) {
            *slot = read(item)?;
        }
        Ok(array)
    }

    pub fn list<T>(self, read: impl FnMut(Self) -> Result<T>) -> Result<Vec<T>> {
        self.items().ok_or_else(|| self.mismatch("a list"))?.into_iter().map(read).collect()
    }

    /// Relative to the scene file.
    pub fn path(self) -> Result<PathBuf> {
        let name = self.string()?;
        // `"meshes\tower.ply"` is valid TOML, with a tab in it.
        if name.contains(char::is_control) {
            return Err(self.error("holds an escape; write paths with / or in single quotes"));
        }
        Ok(io::resolve(self.source.folder(), name))
    }

    pub fn string(self) -> Result<&'a str> {
        let text = self.value.get_ref().as_str().ok_or_else(|| self.mismatch("a string"))?;
        if text.contains(char::REPLACEMENT_CHARACTER) {
            return Err(self.error("is in an unknown encoding; save the file as UTF-8"));
        }
        Ok(text)
    }

    pub fn choice<T: Copy>(self, choices: &[(&str, T)]) -> Result<T> {
        let text = self.value.get_ref().as_str().unwrap_or_default();
        let found = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(text));
        found.map(|&(_, value)| value).ok_or_else(|| {
            let names: Vec<_> = choices.iter().map(|(name, _)| format!("\"{name}\"")).collect();
            self.mismatch(&names.join(" or "))
        })
    }

    pub fn boolean(self) -> Result<bool> {
        self.value.get_ref().as_bool().ok_or_else(|| self.mismatch("true or false"))
    }

    fn integer(self) -> Option<i128> {
        let integer = self.value.get_ref().as_integer()?;
        i128::from_str_radix(integer.as_str(), integer.radix()).ok()
    }

    pub fn number(self) -> Result<f64> {
        let float = || self.value.get_ref().as_float()?.as_str().parse().ok();
        let number = self.integer().map(|integer| integer as f64).or_else(float);
        number.filter(|number| number.is_finite()).ok_or_else(|| self.mismatch("a finite number"))
    }

    /// Also takes a whole float, since `1e9` is how people write a count of samples.
    pub fn count(self) -> Result<u64> {
        let float = || self.number().ok().filter(|number| number.fract() == 0.0);
        let whole = self.integer().or_else(|| float().map(|number| number as i128));
        let count = whole.and_then(|whole| u64::try_from(whole).ok());
        count.ok_or_else(|| self.mismatch("a whole number, 0 or more"))
    }

    pub fn quantity(self, dimension: Dimension) -> Result<f64> {
        if self.value.get_ref().is_str() {
            let parsed = dimension.parse(self.string()?);
            self.check(parsed.map_err(|fault| format!("is not valid: {fault}")))
        } else {
            self.number()
        }
    }

    /// `unit` follows each number in a message.
    pub fn within(self, range: RangeInclusive<f64>, unit: &str) -> Result<f64> {
        self.check(limits::within(self.number()?, range, unit))
    }

    pub fn quantity_within(
        self,
        dimension: Dimension,
        range: RangeInclusive<f64>,
        unit: &str,
    ) -> Result<f64> {
        self.check(limits::within(self.quantity(dimension)?, range, unit))
    }

    pub fn length(self, limit: fn(f64) -> Result<f64>) -> Result<f64> {
        self.check(limit(self.quantity(Dimension::Length)?))
    }

    pub fn point(self) -> Result<DVec3> {
        self.array(|item| item.length(limits::coordinate)).map(DVec3::from_array)
    }

    pub fn velocity(self) -> Result<DVec3> {
        self.check(limits::velocity(self.array(Self::number)?))
    }

    pub fn direction(self) -> Result<DVec3> {
        self.check(limits::direction(self.array(Self::number)?))
    }
}
