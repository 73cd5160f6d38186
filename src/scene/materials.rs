//! From the names in a model to the scene's table of materials.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result, bail, ensure};
use glam::DVec3;

use super::limits::{self, argument, within};
use super::radio::{Build, Layer, Object};
use super::{Material, closest};
use crate::model::{Scattering, Substance, Surface};
use crate::physics::itu;
use crate::physics::slab::LAYER_LIMIT;

/// In metres. Sionna's scenes assume it.
pub(crate) const DEFAULT_THICKNESS: f64 = 0.1;

const MAX_MATERIALS: usize = 1024;

/// The name of a built-in material.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Builtin(&'static str);

impl Builtin {
    const DEFAULT: Self = Self("concrete");

    pub fn name(self) -> &'static str {
        self.0
    }

    /// Whether it is a real material, with a thickness and a roughness.
    pub fn is_slab(self) -> bool {
        itu::names().contains(&self.0)
    }

    pub fn names() -> Vec<&'static str> {
        [vec!["pec", "black"], itu::names()].concat()
    }

    /// Undoes what exporters add: Mitsuba's `mat-`, Sionna's `itu_` and Blender's `.001`.
    fn plain(name: &str) -> String {
        let name = name.trim().to_lowercase().replace(['-', ' '], "_");
        let mut name = name.as_str();
        for prefix in ["mat_", "itu_"] {
            name = name.strip_prefix(prefix).unwrap_or(name);
        }
        while let Some((stem, number)) = name.rsplit_once('.')
            && number.parse::<u32>().is_ok()
        {
            name = stem;
        }
        name.to_owned()
    }

    fn find(name: &str) -> Option<Self> {
        let plain = Self::plain(name);
        Self::names().into_iter().find(|&known| known == plain).map(Self)
    }

    /// What an unknown name such as `concret` or `Red Brick` may stand for.
    fn guess(name: &str) -> Option<&'static str> {
        let (plain, names) = (Self::plain(name), Self::names());
        let within = names.iter().copied().filter(|&known| known != "black" && plain.contains(known));
        closest(&plain, &names).or(within.max_by_key(|known| known.len()))
    }

    /// The error follows the name of the setting.
    pub fn parse(name: &str) -> Result<Self> {
        if let Some(builtin) = Self::find(name) {
            return Ok(builtin);
        }
        match Self::guess(name) {
            Some(guess) => bail!("names the unknown material `{name}`; did you mean `{guess}`?"),
            None => bail!("names the unknown material `{name}`; use one of {}", Self::names().join(", ")),
        }
    }
}

/// What a surface is made of, for radio. What it leaves open comes from the model. Failing that it is
/// smooth, and as thick as a solid wall is drawn, or 10 cm as a sheet; but ground has no far side.
#[derive(Clone, Debug, PartialEq)]
pub struct RadioMaterial {
    pub(crate) base: Base,
    pub(crate) thickness: Option<f64>,
    pub(crate) scattering: Option<Scattering>,
    /// If it has several, each with its thickness. `base` is then that of the first.
    pub(crate) layers: Vec<(Base, f64)>,
}

impl RadioMaterial {
    /// `pec`, `black`, or one of ITU-R P.2040 such as `concrete`, which follows the frequency.
    pub fn builtin(name: &str) -> crate::Result<Self> {
        Ok(Self::of(Base::Builtin(argument("name", Builtin::parse(name))?)))
    }

    /// With this relative permittivity and conductivity in S/m at all frequencies.
    pub fn new(permittivity: f64, conductivity: f64) -> crate::Result<Self> {
        Ok(Self::of(Base::Measured {
            permittivity: argument("permittivity", within(permittivity, Substance::PERMITTIVITIES, ""))?,
            conductivity: argument("conductivity", within(conductivity, Substance::CONDUCTIVITIES, " S/m"))?,
        }))
    }

    /// A wall of these layers, from the side on which a triangle's corners run anticlockwise.
    ///
    /// Each needs a thickness. There may be 4, or 8 if they are the same from both sides.
    pub fn layered(layers: &[Self]) -> crate::Result<Self> {
        argument("layers", Self::stack(layers))
    }

    /// The error follows the name of the setting.
    pub(crate) fn stack(layers: &[Self]) -> Result<Self> {
        let layer = |own: &Self| {
            ensure!(own.base.is_real(), "must be real materials, such as `metal` or `vacuum`");
            ensure!(
                own.layers.is_empty() && own.scattering.is_none(),
                "cannot have layers or scattering of their own"
            );
            Ok((own.base, own.thickness.context("each need a thickness")?))
        };
        let layers = layers.iter().map(layer).collect::<Result<Vec<_>>>()?;
        ensure!(
            !layers.is_empty() && Layer::can_be_stacked(&layers),
            "must be from 1 to {LAYER_LIMIT}, or up to {} if they are the same from both sides, but there are {}",
            2 * LAYER_LIMIT,
            layers.len()
        );
        Ok(Self { base: layers[0].0, thickness: None, scattering: None, layers })
    }

    /// In metres.
    pub fn with_thickness(self, thickness: f64) -> crate::Result<Self> {
        if !self.layers.is_empty() {
            return Err(crate::Error::input("`thickness` cannot be set for a material whose layers give it"));
        }
        Ok(Self { thickness: Some(argument("thickness", limits::thickness(thickness))?), ..self })
    }

    /// Rough: the square of `scattering` is the share of reflected power that is diffuse, and `xpd`
    /// the share of that which changes polarisation.
    pub fn with_scattering(self, scattering: f64, xpd: f64) -> crate::Result<Self> {
        let coefficient = argument("scattering", self.base.scattering(scattering))?;
        let xpd = argument("xpd", within(xpd, 0.0..=1.0, ""))?;
        Ok(Self { scattering: Some(Scattering { coefficient, xpd }), ..self })
    }

    pub(crate) fn of(base: Base) -> Self {
        Self { base, thickness: None, scattering: None, layers: Vec::new() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Base {
    Builtin(Builtin),
    /// Relative permittivity and S/m, at all frequencies.
    Measured {
        permittivity: f64,
        conductivity: f64,
    },
}

impl Base {
    fn is_real(self) -> bool {
        !matches!(self, Self::Builtin(builtin) if !builtin.is_slab())
    }

    /// Checks a scattering coefficient. The error follows the name of the setting.
    pub fn scattering(self, coefficient: f64) -> Result<f64> {
        ensure!(self.is_real(), "needs a real material as its base, such as `metal`");
        within(coefficient, 0.0..=1.0, "")
    }
}

/// A material, or the name of one, which follows later changes to it.
#[derive(Clone, Debug)]
pub(crate) enum Choice {
    Own(RadioMaterial),
    Named(String),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Names {
    pub exact: BTreeMap<String, Choice>,
    /// The same, by their names without what exporters add.
    pub plain: BTreeMap<String, Choice>,
}

impl Names {
    fn insert(&mut self, name: &str, choice: Choice) {
        // `Wall` stands for `wall.001` too, but `Wall.001` is one of several and stands alone.
        if !name.contains('.') {
            self.plain.insert(Builtin::plain(name), choice.clone());
        }
        self.exact.insert(name.to_owned(), choice);
    }

    fn get(&self, name: &str) -> Option<&Choice> {
        self.exact.get(name).or_else(|| self.plain.get(&Builtin::plain(name)))
    }
}

/// The user's materials and aliases, and behind them the built-in ones.
#[derive(Clone, Debug, Default)]
pub(crate) struct Catalogue {
    pub all: Names,
    /// Without the aliases. One cannot name another, so there are no cycles, and two names can swap.
    pub defined: Names,
}

impl Catalogue {
    pub fn define(&mut self, name: &str, material: RadioMaterial) {
        self.all.insert(name, Choice::Own(material.clone()));
        self.defined.insert(name, Choice::Own(material));
    }

    /// `target` is a defined or a built-in material.
    pub fn alias(&mut self, name: &str, target: &str) {
        self.all.insert(name, Choice::Named(target.to_owned()));
    }

    fn find(&self, name: &str) -> Option<RadioMaterial> {
        self.find_in(&self.all, name)
    }

    fn find_in(&self, names: &Names, name: &str) -> Option<RadioMaterial> {
        match names.get(name) {
            Some(Choice::Own(material)) => Some(material.clone()),
            Some(Choice::Named(target)) => self.find_in(&self.defined, target),
            None => Some(RadioMaterial::of(Base::Builtin(Builtin::find(name)?))),
        }
    }

    /// The error follows the name of the setting.
    pub fn choose(&self, name: &str) -> Result<Choice> {
        if self.find(name).is_none() {
            if let Some(guess) = closest(name, &Vec::from_iter(self.all.exact.keys().map(String::as_str))) {
                bail!("names the unknown material `{name}`; did you mean `{guess}`?");
            }
            Builtin::parse(name)?;
        }
        Ok(Choice::Named(name.to_owned()))
    }
}

/// What the user puts in place of a model's own values.
#[derive(Clone, Debug, Default)]
pub(crate) struct Replacement {
    pub material: Option<Choice>,
    pub thickness: Option<f64>,
}

/// Gathers the distinct materials of all models, at one frequency.
#[derive(Default)]
pub(crate) struct Palette {
    frequency: f64,
    catalogue: Catalogue,
    /// Each with the velocity of its surfaces.
    materials: Vec<(Material, DVec3, Build)>,
    /// Sorted sets give each message once, in a fixed order.
    unknown: BTreeSet<String>,
    warnings: BTreeSet<String>,
}

impl Palette {
    pub fn new(frequency: f64, catalogue: Catalogue) -> Self {
        Self { frequency, catalogue, ..Self::default() }
    }

    /// Each face's material. They are valid only if `finish` succeeds.
    pub fn paint(&mut self, object: &Object) -> Result<Vec<u32>> {
        // Only surfaces in use are looked up: exporters leave many others behind.
        let mut indices = vec![None; object.surfaces.len()];
        let paint = |&surface: &u32| {
            let surface = surface as usize;
            Ok(match indices[surface] {
                Some(index) => index,
                None => *indices[surface].insert(self.index(&object.surfaces[surface], object)?),
            })
        };
        object.faces.iter().map(paint).collect()
    }

    /// None for a name that is unknown.
    fn material(&mut self, surface: &Surface, replacement: &Replacement) -> Option<RadioMaterial> {
        let name = match (&replacement.material, &surface.substance) {
            (Some(Choice::Own(material)), _) => return Some(material.clone()),
            (None, &Substance::Measured { permittivity, conductivity }) => {
                return Some(RadioMaterial::of(Base::Measured { permittivity, conductivity }));
            }
            (Some(Choice::Named(name)), _) | (None, Substance::Named(name)) => name.as_str(),
            (None, Substance::Unspecified) => {
                self.warnings.insert(
                    "surfaces with no material are taken to be concrete; choose another with \
                     `Overrides::material`, or `material` in a scene file"
                        .into(),
                );
                Builtin::DEFAULT.0
            }
        };
        let found = self.catalogue.find(name);
        if found.is_none() {
            self.unknown.insert(name.to_owned());
        }
        found
    }

    fn index(&mut self, surface: &Surface, object: &Object) -> Result<u32> {
        let replacement = &object.replacement;
        let Some(recipe) = self.material(surface, replacement) else { return Ok(0) };
        let first = recipe.layers.first().map(|layer| layer.1);
        let given = first.or(replacement.thickness).or(recipe.thickness).or(surface.thickness);
        let scattering = recipe.scattering.unwrap_or(surface.scattering);
        let layer = |&(base, thickness): &(Base, f64)| self.evaluate(base, thickness, scattering).layer();
        let layers = Vec::from_iter(recipe.layers.iter().filter_map(layer));
        let build = match recipe.base {
            _ if layers.len() > 1 => Build::Layers(layers),
            base if given.is_some() || !base.is_real() => Build::Sheet,
            Base::Builtin(Builtin(name)) if itu::is_ground(name) => Build::Ground,
            _ => Build::Implied,
        };
        let material = self.evaluate(recipe.base, given.unwrap_or(DEFAULT_THICKNESS), scattering);
        let material = (material, object.velocity, build);
        if let Some(index) = self.materials.iter().position(|known| *known == material) {
            return Ok(index as u32);
        }
        ensure!(
            self.materials.len() < MAX_MATERIALS,
            "there are more than {MAX_MATERIALS} distinct materials, counting each thickness and velocity as one"
        );
        self.materials.push(material);
        Ok(self.materials.len() as u32 - 1)
    }

    fn evaluate(&mut self, base: Base, thickness: f64, scattering: Scattering) -> Material {
        let name = match base {
            Base::Builtin(Builtin(name)) => name,
            Base::Measured { permittivity, conductivity } => {
                return Material::Slab { permittivity, conductivity, thickness, scattering };
            }
        };
        match itu::properties(name, self.frequency) {
            Some(itu::Properties { permittivity, conductivity, warning }) => {
                self.warnings.extend(warning);
                Material::Slab { permittivity, conductivity, thickness, scattering }
            }
            None if name == "black" => Material::Black,
            None => Material::Conductor,
        }
    }

    /// For each entry of the table, or none if nothing moves.
    pub fn velocities(&self) -> Vec<DVec3> {
        let velocities = self.materials.iter().map(|&(_, velocity, _)| velocity);
        if velocities.clone().all(|velocity| velocity == DVec3::ZERO) {
            Vec::new()
        } else {
            velocities.collect()
        }
    }

    /// For each entry of the table, or none if all are sheets.
    pub fn builds(&self) -> Vec<Build> {
        let builds = self.materials.iter().map(|(.., build)| build.clone());
        if builds.clone().all(|build| build == Build::Sheet) { Vec::new() } else { builds.collect() }
    }

    /// The table, or an error that lists every unknown name.
    pub fn finish(self, warnings: &mut Vec<String>) -> Result<Vec<Material>> {
        if self.unknown.is_empty() {
            warnings.extend(self.warnings);
            return Ok(self.materials.into_iter().map(|(material, ..)| material).collect());
        }
        let line = |name: &String| {
            let guess = Builtin::guess(name).unwrap_or(Builtin::DEFAULT.0);
            format!("{} = \"{guess}\"\n", serde_json::Value::from(name.as_str()))
        };
        bail!(
            "unknown materials. Give all geometry one with `Overrides::material`, rename them in the model, \
             or map them in a scene file, correcting these guesses:\n\n[materials]\n{}\n\
             The materials are {}.",
            self.unknown.iter().map(line).collect::<String>(),
            Builtin::names().join(", ")
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::io::testing::assert_fails;
    use crate::model::Mesh;

    fn paint(surfaces: impl IntoIterator<Item = Surface>) -> Result<(Vec<Material>, Vec<String>)> {
        let mut mesh = Mesh::default();
        mesh.add_surface(Surface::named("unused"));
        for surface in surfaces {
            let surface = mesh.add_surface(surface);
            mesh.add_polygon(&DVec3::AXES, surface)?;
        }
        let mut palette = Palette::new(60e9, Catalogue::default());
        palette.paint(&Object::new(String::new(), &mesh, Replacement::default()))?;
        let mut warnings = Vec::new();
        Ok((palette.finish(&mut warnings)?, warnings))
    }

    #[test]
    fn exported_spellings_are_one_material_with_one_warning() {
        let names = ["brick", "itu_brick", "mat-itu_brick", "ITU-Brick.001", "mat-brick.001.002"];
        let (materials, warnings) = paint(names.map(Surface::named)).unwrap();
        assert!(matches!(materials[..], [Material::Slab { permittivity: 3.91, thickness: 0.1, .. }]));
        assert_eq!(warnings.len(), 1);
        let (materials, _) = paint(["PEC", "black"].map(Surface::named)).unwrap();
        assert_eq!(materials, [Material::Conductor, Material::Black]);
    }

    #[test]
    fn unknown_names_come_all_at_once_with_lines_that_map_them() {
        assert_fails(
            paint(["Red Brick", "wood", "glas", "a \"b\"", "glas"].map(Surface::named)),
            "[materials]\n\"Red Brick\" = \"brick\"\n\"a \\\"b\\\"\" = \"concrete\"\n\"glas\" = \"glass\"\n\n",
        );
    }

    #[test]
    fn the_table_is_bounded() {
        let slabs = |count| {
            (1..=count)
                .map(|i: u32| Surface { thickness: Some(f64::from(i) / 1e3), ..Surface::named("wood") })
        };
        assert_eq!(paint(slabs(1024)).unwrap().0.len(), 1024);
        assert_fails(paint(slabs(1025)), "more than 1024 distinct materials");
    }
}
