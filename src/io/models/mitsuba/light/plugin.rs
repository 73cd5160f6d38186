//! An element and all that it holds, kept after its file is closed. It knows which parts were read.

use std::cell::{Cell, RefCell};
use std::path::PathBuf;

use anyhow::{Error, Result, anyhow};
use glam::{DAffine3, DMat3, DVec3};

use crate::io::models::mitsuba::element::{Element, Place};
use crate::io::models::mitsuba::transform::{has_unit_axis, step};

const MAX_NESTING: usize = 32;

pub(in crate::io::models::mitsuba) struct Plugin {
    pub tag: String,
    /// Its `type`, or empty.
    pub kind: String,
    pub id: Option<String>,
    /// Its `name`, in snake case even if the file is older than that. For an alias, the new id.
    pub name: String,
    pub value: String,
    /// The file that it names, if it does.
    pub file: Option<PathBuf>,
    pub transform: DAffine3,
    pub children: Vec<Plugin>,
    pub place: Place,
    read: Cell<bool>,
    warnings: RefCell<Vec<String>>,
}

fn snake_case(name: &str) -> String {
    let mut snake = String::new();
    let mut after_lower = false;
    for letter in name.chars() {
        if after_lower && letter.is_ascii_uppercase() {
            snake.push('_');
        }
        after_lower = letter.is_ascii_lowercase();
        snake.push(letter.to_ascii_lowercase());
    }
    snake
}

impl Plugin {
    pub fn new(element: Element, depth: usize, find: &dyn Fn(Element, &str) -> PathBuf) -> Result<Self> {
        if depth > MAX_NESTING {
            return Err(element.error(format!("elements nest more than {MAX_NESTING} deep")));
        }
        let text = |name| Ok::<_, Error>(element.attribute(name)?.unwrap_or_default());
        let name =
            if element.tag() == "alias" { element.required("as")? } else { snake_case(&text("name")?) };
        let mut value = text("value")?;
        if value.is_empty() && matches!(element.tag(), "point" | "vector") {
            let part = |axis| Ok::<_, Error>(element.attribute(axis)?.unwrap_or("0".into()));
            value = [part("x")?, part("y")?, part("z")?].join(" ");
        }
        let file = if name == "filename" { Some(value.clone()) } else { element.attribute("filename")? };
        let (mut transform, mut children) = (DAffine3::IDENTITY, Vec::new());
        for child in element.children() {
            match element.tag() {
                "transform" => transform = step(child)? * transform,
                _ => children.push(Self::new(child, depth + 1, find)?),
            }
        }
        let mut warnings = Vec::new();
        if !element.children().all(has_unit_axis) {
            warnings.push(
                "the axis of a <rotate> is scaled to a length of 1; Mitsuba would distort by it".into(),
            );
        }
        Ok(Self {
            tag: element.tag().to_owned(),
            kind: text("type")?,
            id: element.attribute("id")?,
            name,
            value,
            file: file.map(|name| find(element, &name)),
            transform,
            children,
            place: element.place(),
            read: Cell::new(false),
            warnings: RefCell::new(warnings),
        })
    }

    pub fn error(&self, message: impl std::fmt::Display) -> Error {
        anyhow!("{}: {message}", self.place)
    }

    pub fn warn(&self, warning: impl Into<String>) {
        self.warnings.borrow_mut().push(warning.into());
    }

    pub fn unknown(&self, supported: &str) -> Error {
        self.error(format!(
            "the {} plugin `{}` is not supported; those that are: {supported}",
            self.tag, self.kind
        ))
    }

    pub fn mark(&self) -> &Self {
        self.read.set(true);
        self
    }

    pub fn get(&self, name: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.name == name).map(Self::mark)
    }

    /// Accepts properties that make no difference here.
    pub fn ignore(&self, names: &[&str]) {
        names.iter().for_each(|name| _ = self.get(name));
    }

    /// Accepts all of a part that has been warned of.
    pub fn ignore_all(&self) {
        self.family().iter().for_each(|part| _ = part.mark());
    }

    /// Accepts properties that are not supported, where they have the value that is assumed.
    pub fn assume(&self, values: &[(&str, &str)]) {
        for child in &self.children {
            let is_assumed = |&(name, value): &(&str, &str)| {
                let same = |numbers: Vec<f64>| {
                    !numbers.is_empty() && numbers.iter().all(|&own| value.parse() == Ok(own))
                };
                child.name == name
                    && (child.value.eq_ignore_ascii_case(value)
                        || child.numbers_in(&child.value).is_ok_and(same))
            };
            if values.iter().any(is_assumed) {
                child.mark();
            }
        }
    }

    pub fn required(&self, name: &str) -> Result<&Self> {
        self.get(name).ok_or_else(|| self.error(format!("`{}` needs the property `{name}`", self.kind)))
    }

    pub fn filename(&self) -> Result<PathBuf> {
        Ok(self.required("filename")?.file.clone().unwrap_or_default())
    }

    /// The finite numbers of `text`, between commas, colons or spaces.
    pub fn numbers_in(&self, text: &str) -> Result<Vec<f64>> {
        let words =
            text.split(|c: char| c == ',' || c == ':' || c.is_whitespace()).filter(|word| !word.is_empty());
        let number = |word: &str| word.parse().ok().filter(|number: &f64| number.is_finite());
        words
            .map(|word| {
                number(word).ok_or_else(|| self.error(format!("`{word:.40}` is not a finite number")))
            })
            .collect()
    }

    pub fn triple(&self) -> Result<DVec3> {
        match self.numbers_in(&self.value)?[..] {
            [all] => Ok(DVec3::splat(all)),
            [x, y, z] => Ok(DVec3::new(x, y, z)),
            _ => Err(self.error(format!("`{}` must be 1 or 3 numbers", self.name))),
        }
    }

    /// A property that must be one number within the bounds.
    pub fn number(&self, name: &str, usual: f64, [least, most]: [f64; 2]) -> Result<f64> {
        let Some(property) = self.get(name) else { return Ok(usual) };
        match property.numbers_in(&property.value)?[..] {
            [number] if (least..=most).contains(&number) => Ok(number),
            _ => Err(property.error(format!(
                "`{name}` must be one number from {least} to {most:e}; a texture is not supported here"
            ))),
        }
    }

    pub fn vector(&self, name: &str, usual: DVec3) -> Result<DVec3> {
        self.get(name).map_or(Ok(usual), Self::triple)
    }

    pub fn text(&self, name: &str) -> Option<&str> {
        self.get(name).map(|property| property.value.as_str())
    }

    /// What goes with the word that a property has. The first is the default.
    pub fn choice<T: Copy>(&self, name: &str, choices: &[(&str, T)]) -> Result<T> {
        let Some(property) = self.get(name) else { return Ok(choices[0].1) };
        let chosen = choices.iter().find(|choice| property.value.eq_ignore_ascii_case(choice.0));
        chosen.map(|choice| choice.1).ok_or_else(|| {
            let words = Vec::from_iter(choices.iter().map(|choice| choice.0)).join(", ");
            property.error(format!("`{name}` cannot be `{:.40}`; it is one of {words}", property.value))
        })
    }

    pub fn flag(&self, name: &str) -> Result<bool> {
        self.choice(name, &[("false", false), ("true", true)])
    }

    /// Whether `to_world` stretches some directions more than others.
    pub fn is_stretched(&self) -> bool {
        let axes = self.to_world().matrix3;
        let square = axes.transpose() * axes;
        !square.abs_diff_eq(square.x_axis.x * DMat3::IDENTITY, 1e-3 * square.x_axis.x)
    }

    pub fn to_world(&self) -> DAffine3 {
        self.get("to_world").map_or(DAffine3::IDENTITY, |child| child.transform)
    }

    /// Itself and all that it holds.
    pub fn family(&self) -> Vec<&Self> {
        std::iter::once(self).chain(self.children.iter().flat_map(Self::family)).collect()
    }

    /// Lists the warnings of a plugin in use, and names each of its parts that nothing has read. A fault is told once.
    pub fn list_warnings(&self, warnings: &mut Vec<String>) {
        let mut tell = |place: &Place, fault: &str| {
            if !warnings.iter().any(|known| known.ends_with(fault)) {
                warnings.push(format!("{place}: {fault}"));
            }
        };
        for plugin in self.family().into_iter().filter(|plugin| plugin.read.get()) {
            plugin.warnings.borrow().iter().for_each(|warning| tell(&plugin.place, warning));
            for child in plugin.children.iter().filter(|child| !child.read.get()) {
                let what = [&child.name, &child.kind].into_iter().find(|text| !text.is_empty());
                let what = what.unwrap_or(&child.tag);
                tell(
                    &child.place,
                    &format!("`{what}` in `{}` is not supported, and is left out", plugin.kind),
                );
            }
        }
    }
}
