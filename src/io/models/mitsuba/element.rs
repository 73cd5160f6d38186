//! An XML element as Mitsuba reads it: `$name` substituted, and properties as children.

use std::collections::HashMap;
use std::fmt;
use std::sync::Arc;

use anyhow::{Error, Result, anyhow};
use roxmltree::Node;

use crate::io::Source;

/// The longest path on Linux. Defaults that double each other would otherwise fill memory.
const MAX_VALUE_BYTES: usize = 4096;

/// Where an element is. Lines are counted only if a message needs them.
#[derive(Clone)]
pub(super) struct Place {
    source: Arc<Source>,
    offset: usize,
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.source.place(self.offset))
    }
}

#[derive(Clone, Copy)]
pub(super) struct Element<'a> {
    pub node: Node<'a, 'a>,
    pub source: &'a Arc<Source>,
    pub defaults: &'a HashMap<String, String>,
}

impl<'a> Element<'a> {
    pub fn tag(self) -> &'a str {
        self.node.tag_name().name()
    }

    pub fn place(self) -> Place {
        Place { source: self.source.clone(), offset: self.node.range().start }
    }

    pub fn error(self, message: impl fmt::Display) -> Error {
        anyhow!("{}: {message}", self.place())
    }

    pub fn children(self) -> impl Iterator<Item = Self> {
        let nodes = self.node.children().filter(Node::is_element);
        nodes.map(move |node| Self { node, ..self })
    }

    pub fn attribute(self, name: &str) -> Result<Option<String>> {
        self.node.attribute(name).map(|raw| self.substitute(raw)).transpose()
    }

    pub fn required(self, name: &str) -> Result<String> {
        self.attribute(name)?
            .ok_or_else(|| self.error(format!("<{}> needs the attribute `{name}`", self.tag())))
    }

    fn substitute(self, raw: &str) -> Result<String> {
        let mut parts = raw.split('$');
        let mut value = parts.next().unwrap_or_default().to_owned();
        for part in parts {
            // Nothing marks the end of a name, so the longest that is defined wins.
            let word = part.split(|c: char| !c.is_alphanumeric() && c != '_').next();
            let word = word.unwrap_or_default();
            let mut prefixes = (1..=word.len().min(256)).rev().filter_map(|end| word.get(..end));
            match prefixes.find_map(|name| self.defaults.get_key_value(name)) {
                Some((name, text)) => value.extend([text, &part[name.len()..]]),
                None if word.is_empty() => value.extend(["$", part]),
                None => return Err(self.error(format!("`${word}` has no <default> before it"))),
            }
            if value.len() > MAX_VALUE_BYTES {
                return Err(self.error(format!("a value expands past {MAX_VALUE_BYTES} bytes")));
            }
        }
        Ok(value)
    }

    /// The finite numbers of an attribute, separated by commas or spaces.
    pub fn numbers(self, name: &str) -> Result<Vec<f64>> {
        self.required(name)?
            .split(|c: char| c == ',' || c.is_whitespace())
            .filter(|word| !word.is_empty())
            .map(|word| {
                let number = word.parse().ok().filter(|number: &f64| number.is_finite());
                number.ok_or_else(|| self.error(format!("`{word}` is not a finite number")))
            })
            .collect()
    }

    pub fn number(self, name: &str) -> Result<f64> {
        match self.numbers(name)?[..] {
            [number] => Ok(number),
            _ => Err(self.error(format!("`{name}` must be one number, with a point for decimals"))),
        }
    }

    pub fn property(self, name: &str) -> Option<Self> {
        self.children().find(|child| child.node.attribute("name") == Some(name))
    }

    pub fn string_property(self, name: &str) -> Result<Option<String>> {
        self.property(name).map(|property| property.required("value")).transpose()
    }

    pub fn number_property(self, name: &str) -> Result<Option<f64>> {
        self.property(name).map(|property| property.number("value")).transpose()
    }
}
