//! What a scene's XML files declare. No mesh is opened yet.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, ensure};
use glam::DAffine3;
use roxmltree::{Document, Node};

use super::bsdf::{self, Bsdf};
use super::element::{Element, Place};
use super::light::Plugin;
use super::transform::to_world;
use crate::io::models::Format;
use crate::io::text::MAX_SOURCE_BYTES;
use crate::io::{Source, files};

/// How deep includes may nest, and shapes within shapes.
const MAX_NESTING: usize = 32;

/// Files that include each other twice over multiply without any cycle.
const MAX_FILES: usize = 10_000;

/// Elements that hold no geometry.
const IGNORED: [&str; 15] = [
    "emitter",
    "sensor",
    "integrator",
    "texture",
    "medium",
    "phase",
    "volume",
    "film",
    "sampler",
    "spectrum",
    "rgb",
    "string",
    "float",
    "integer",
    "boolean",
];

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Geometry {
    File(Format, PathBuf),
    Rectangle,
    Cube,
}

pub(super) struct Shape {
    pub geometry: Geometry,
    pub bsdf: Option<Bsdf>,
    pub to_world: DAffine3,
    pub place: Place,
}

pub(super) struct Instance {
    pub group: String,
    pub to_world: DAffine3,
    pub place: Place,
}

#[derive(Default)]
pub(super) struct Description {
    pub shapes: Vec<Shape>,
    pub instances: Vec<Instance>,
    pub groups: HashMap<String, Vec<Shape>>,
    pub bsdfs: HashMap<String, Bsdf>,
    pub warnings: Vec<String>,
}

impl Description {
    pub fn read(path: &Path) -> Result<Self> {
        let mut reader = Reader::default();
        reader.folders.push(files::folder(path).to_owned());
        reader.file(path, &mut HashMap::new())?;
        Ok(reader.description)
    }
}

/// The top-level elements of a scene of light, with its includes and defaults resolved.
pub(super) fn plugins(path: &Path) -> Result<Vec<Plugin>> {
    let folders = vec![files::folder(path).to_owned()];
    let mut reader = Reader { plugins: Some(Vec::new()), folders, ..Reader::default() };
    reader.file(path, &mut HashMap::new())?;
    Ok(reader.plugins.unwrap_or_default())
}

/// XML allows no `--` within a comment, but Mitsuba does. All else keeps its place.
fn with_plain_comments(mut text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    while let Some((before, rest)) = text.split_once("<!--")
        && let Some((comment, after)) = rest.split_once("-->")
    {
        plain.extend([before, "<!--", &comment.replace('-', " "), "-->"]);
        text = after;
    }
    plain + text
}

#[derive(Default)]
struct Reader {
    /// If present, it takes the elements in place of `description`.
    plugins: Option<Vec<Plugin>>,
    description: Description,
    /// Where files are sought: beside the main file, then in each `<path>`.
    folders: Vec<PathBuf>,
    open_files: Vec<PathBuf>,
    files_read: usize,
    bytes_read: u64,
}

impl Reader {
    fn file(&mut self, path: &Path, defaults: &mut HashMap<String, String>) -> Result<()> {
        let name = path.display();
        let mut source = Source::read(path)?;
        source.text = with_plain_comments(&source.text);
        let source = &Arc::new(source);
        let identity = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        ensure!(!self.open_files.contains(&identity), "{name} includes itself");
        ensure!(self.open_files.len() < MAX_NESTING, "includes nest more than {MAX_NESTING} deep");
        self.files_read += 1;
        self.bytes_read += source.text.len() as u64;
        ensure!(
            self.files_read <= MAX_FILES && self.bytes_read <= MAX_SOURCE_BYTES,
            "the includes exceed the limit of {MAX_FILES} files or {} MiB",
            MAX_SOURCE_BYTES >> 20
        );
        let document = Document::parse(&source.text).map_err(|error| match error {
            roxmltree::Error::DtdDetected => {
                anyhow!("{name}: remove the <!DOCTYPE>: entities are not expanded")
            }
            error => anyhow!("{name}: not valid XML: {error}"),
        })?;

        let root = document.root_element();
        let nodes = if root.has_tag_name("scene") {
            root.children().filter(Node::is_element).collect()
        } else {
            vec![root]
        };
        self.open_files.push(identity);
        for node in nodes {
            let element = Element { node, source, defaults };
            match element.tag() {
                "default" => {
                    let (name, value) = (element.required("name")?, element.required("value")?);
                    defaults.entry(name).or_insert(value);
                }
                "include" => {
                    let (path, place) = (self.find(element, &element.required("filename")?), element.place());
                    self.file(&path, defaults).with_context(|| place.to_string())?;
                }
                tag if tag != "path" && self.plugins.is_some() => {
                    let plugin = Plugin::new(element, 0, &|element, name| self.find(element, name))?;
                    self.plugins.get_or_insert_default().push(plugin);
                }
                _ => self.declaration(element)?,
            }
        }
        self.open_files.pop();
        Ok(())
    }

    /// If there is no such file, the path beside the file that names it, for the message.
    fn find(&self, element: Element, name: &str) -> PathBuf {
        let mut paths = self.folders.iter().map(|folder| files::resolve(folder, name));
        let found = paths.find(|path| path.exists());
        found.unwrap_or_else(|| files::resolve(element.source.folder(), name))
    }

    fn declaration(&mut self, element: Element) -> Result<()> {
        match element.tag() {
            "bsdf" => _ = self.bsdf(element)?,
            "shape" => {
                let shapes = self.shapes(element, 0, false)?;
                self.description.shapes.extend(shapes);
            }
            "alias" => {
                let target = Bsdf::Reference(element.required("id")?);
                self.name_bsdf(element, element.required("as")?, target)?;
            }
            "path" => {
                let folder = files::resolve(element.source.folder(), &element.required("value")?);
                self.folders.push(folder);
            }
            tag if IGNORED.contains(&tag) => {}
            tag => return Err(element.error(format!("<{tag}> is not part of a Mitsuba scene"))),
        }
        Ok(())
    }

    fn bsdf(&mut self, element: Element) -> Result<Bsdf> {
        let bsdf = bsdf::parse(element, &mut self.description.warnings)?;
        if let Some(id) = element.attribute("id")? {
            self.name_bsdf(element, id, bsdf.clone())?;
        }
        Ok(bsdf)
    }

    fn name_bsdf(&mut self, element: Element, id: String, bsdf: Bsdf) -> Result<()> {
        match self.description.bsdfs.insert(id.clone(), bsdf) {
            Some(_) => Err(element.error(format!("the id `{id}` is used twice"))),
            None => Ok(()),
        }
    }

    /// The shapes that a `<shape>` puts in place. Groups and instances are recorded apart.
    fn shapes(&mut self, element: Element, depth: usize, in_group: bool) -> Result<Vec<Shape>> {
        let kind = element.required("type")?;
        let file = |format| {
            let name = element.string_property("filename")?;
            let name = name.ok_or_else(|| element.error("the shape needs a `filename` string"))?;
            anyhow::Ok(Geometry::File(format, self.find(element, &name)))
        };
        let geometry = match kind.as_str() {
            "ply" => file(Format::Ply)?,
            "obj" => file(Format::Obj)?,
            "rectangle" => Geometry::Rectangle,
            "cube" => Geometry::Cube,
            "merge" => return self.members(element, depth, in_group),
            "shapegroup" | "instance" if in_group => {
                return Err(element.error("a shapegroup cannot hold groups or instances"));
            }
            "shapegroup" => return self.group(element, depth).map(|_| Vec::new()),
            "instance" => return self.instance(element, depth).map(|()| Vec::new()),
            _ => {
                return Err(element.error(format!(
                    "shapes of type `{kind}` are not supported; export this one as PLY or OBJ"
                )));
            }
        };
        let mut bsdf = None;
        for child in element.children() {
            let role = child.node.attribute("name").unwrap_or_default();
            match child.tag() {
                "bsdf" => bsdf = Some(self.bsdf(child)?),
                "ref" if !["interior", "exterior", "emitter", "sensor"].contains(&role) => {
                    bsdf = Some(Bsdf::Reference(child.required("id")?));
                }
                "shape" | "include" => {
                    return Err(child.error(format!("a `{kind}` shape cannot hold <{}>", child.tag())));
                }
                _ => {}
            }
        }
        Ok(vec![Shape { geometry, bsdf, to_world: to_world(element)?, place: element.place() }])
    }

    fn members(&mut self, element: Element, depth: usize, in_group: bool) -> Result<Vec<Shape>> {
        if depth >= MAX_NESTING {
            return Err(element.error(format!("shapes nest more than {MAX_NESTING} deep")));
        }
        let mut shapes = Vec::new();
        for child in element.children() {
            match child.tag() {
                "shape" => shapes.extend(self.shapes(child, depth + 1, in_group)?),
                "bsdf" => _ = self.bsdf(child)?,
                tag if IGNORED.contains(&tag) => {}
                tag => {
                    return Err(child.error(format!("<{tag}> is not supported in a group of shapes")));
                }
            }
        }
        Ok(shapes)
    }

    /// Records a group, and returns its id.
    fn group(&mut self, element: Element, depth: usize) -> Result<String> {
        let groups = self.description.groups.len();
        // No id in XML can hold a null, so this cannot clash.
        let id = element.attribute("id")?.unwrap_or_else(|| format!("\0{groups}"));
        let members = self.members(element, depth, true)?;
        match self.description.groups.insert(id.clone(), members) {
            Some(_) => Err(element.error(format!("the id `{id}` is used twice"))),
            None => Ok(id),
        }
    }

    fn instance(&mut self, element: Element, depth: usize) -> Result<()> {
        let mut targets = element.children().filter(|child| ["ref", "shape"].contains(&child.tag()));
        let group = match (targets.next(), targets.next()) {
            (Some(child), None) if child.tag() == "ref" => child.required("id")?,
            (Some(child), None) if child.required("type")? == "shapegroup" => self.group(child, depth)?,
            _ => return Err(element.error("an instance needs exactly one shapegroup")),
        };
        let instance = Instance { group, to_world: to_world(element)?, place: element.place() };
        self.description.instances.push(instance);
        Ok(())
    }
}
