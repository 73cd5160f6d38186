//! What the plugins of a scene share.

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::PathBuf;

use anyhow::{Context, Result};

use super::plugin::Plugin;
use crate::model::optics::{Material, Texture};

/// All that has an id, and the pictures and the materials that have been read so far.
#[derive(Default)]
pub(super) struct Library<'a> {
    named: HashMap<&'a str, &'a Plugin>,
    pictures: RefCell<HashMap<(PathBuf, bool), Texture>>,
    pub materials: RefCell<HashMap<&'a str, Material>>,
}

impl<'a> Library<'a> {
    pub fn new(plugins: &'a [Plugin]) -> Result<Self> {
        let mut library = Self::default();
        let mut all = Vec::from_iter(plugins.iter().flat_map(Plugin::family).filter(|own| own.tag != "ref"));
        all.sort_by_key(|plugin| plugin.tag == "alias");
        for plugin in all {
            let Some(id) = plugin.id.as_deref() else { continue };
            let (id, target) = if plugin.tag == "alias" {
                (plugin.name.as_str(), library.target(plugin)?)
            } else {
                (id, plugin)
            };
            if library.named.insert(id, target).is_some() {
                return Err(plugin.error(format!("the id `{id}` is used twice")));
            }
        }
        Ok(library)
    }

    fn target(&self, reference: &Plugin) -> Result<&'a Plugin> {
        let id = reference.id.as_deref().unwrap_or_default();
        self.named.get(id).copied().ok_or_else(|| reference.error(format!("nothing has the id `{id}`")))
    }

    /// What a `<ref>` refers to, or else the plugin itself.
    pub fn follow(&self, plugin: &'a Plugin) -> Result<&'a Plugin> {
        if plugin.mark().tag == "ref" { self.target(plugin).map(Plugin::mark) } else { Ok(plugin) }
    }

    /// The children with this tag, and those that refer to one. Each counts as read once it is taken.
    pub fn parts(&self, parent: &'a Plugin, tag: &str) -> impl Iterator<Item = Result<&'a Plugin>> {
        let is_one = move |child: &&Plugin| match child.tag.as_str() {
            "ref" => self.target(child).ok().is_none_or(|target| target.tag == tag),
            own => own == tag,
        };
        parent.children.iter().filter(is_one).map(|child| self.follow(child))
    }

    /// The first of those.
    pub fn part(&self, parent: &'a Plugin, tag: &str) -> Result<Option<&'a Plugin>> {
        self.parts(parent, tag).next().transpose()
    }

    /// The picture in a plugin's file.
    pub fn picture(&self, plugin: &Plugin, is_colour: bool) -> Result<Texture> {
        let key = (plugin.filename()?, is_colour);
        let known = self.pictures.borrow().get(&key).cloned();
        let picture = known
            .map_or_else(|| Texture::read(&key.0, key.1), Ok)
            .with_context(|| plugin.place.to_string())?;
        self.pictures.borrow_mut().insert(key, picture.clone());
        Ok(picture)
    }
}
