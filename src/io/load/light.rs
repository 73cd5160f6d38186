//! Puts a scene of light together from its file or model, and the overrides.

use std::f64::consts::PI;
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use glam::{DVec3, Vec3};

use crate::io::models::Format;
use crate::io::scene_file::light::LightFile;
use crate::io::scene_file::{SceneFile, light};
use crate::io::{Source, models};
use crate::model::optics::{Camera, Colour, Emitter, Light, LightKind, Material, Model, Spectrum, Texture};
use crate::model::texels::WRAP_CLAMP;
use crate::physics::bsdf::{ALPHA, FINISH_DIELECTRIC, FINISH_PLASTIC, MASKED, THIN};
use crate::scene::light::{ON_A_PLANE, ONLY_FOR_LIGHT};
use crate::scene::{Diffraction, Integrator, Kind, Optics, Overrides, Scene, Sensor, limits};

/// The wavelength that sizes windows and tolerances, unless all light has one other: green, in nm.
const TYPICAL_NM: f64 = 550.0;

/// The name of the light that a bare model gets if it has none.
pub(crate) const DEFAULT_SKY: &str = "the default sky";

const RESOLUTION: [u32; 2] = [640, 480];
const SAMPLES_PER_PIXEL: u64 = 64;

/// Where the three CIE functions sum to less than this, the eye has under 0.01% of its peak response.
const INVISIBLE: f64 = 2e-4;

/// Glass casts caustics below this α, from lamps whose area is under this share of the square of the scene's diagonal.
const CLEAR: f32 = 0.01;
const SMALL_LAMPS: f64 = 0.05;

/// The scene and what to warn about, or None if `path` holds no scene of light.
pub(in crate::io) fn load(
    path: &Path,
    text: Option<&str>,
    overrides: &Overrides,
) -> Result<Option<(Scene, Vec<String>)>> {
    let name = path.display().to_string();
    let radio = overrides.radio_flag();
    let Some(file) = open(path, text, radio.is_some())? else {
        let of_light = overrides.samples_per_pixel.is_some() || overrides.integrator.is_some();
        ensure!(
            !of_light,
            "{name}: `Overrides::samples_per_pixel` and `Overrides::integrator` are for scenes of light, \
             and this is one of radio"
        );
        ensure!(
            overrides.diffraction != Some(Diffraction::Fraunhofer),
            "{name}: `Overrides::diffraction` {ONLY_FOR_LIGHT}"
        );
        return Ok(None);
    };
    if let Some(field) = radio {
        bail!("{name}: {field} is for radio, and this is a scene of light");
    }
    let title = path.file_name().map_or(name.clone(), |name| name.display().to_string());
    assemble(title, file, overrides).with_context(|| name).map(Some)
}

impl Overrides {
    /// The first of them that only radio has.
    pub(crate) fn radio_flag(&self) -> Option<&'static str> {
        let radio = [
            ("`Overrides::transmitters`", !self.transmitters.is_empty()),
            ("`Overrides::locations`", !self.locations.is_empty()),
            ("`Overrides::sites`", self.sites.is_some()),
            ("`Overrides::terrain`", !self.terrain.is_empty()),
            ("`Overrides::drive_test`", self.drive_test.is_some()),
            ("`Overrides::crs`", self.crs.is_some()),
            ("`Overrides::origin`", self.origin.is_some()),
            ("`Overrides::foliage`", self.foliage.is_some()),
            ("`Overrides::frequency`", self.frequency.is_some()),
            ("`Overrides::power`", self.power.is_some()),
            ("`Overrides::receivers`", self.receivers.is_some()),
            ("`Overrides::above_ground`", self.above_ground.is_some()),
            ("`Overrides::material`", self.material.is_some()),
            ("`Overrides::transmission`", self.transmission.is_some()),
            ("`Overrides::estimator`", self.estimator.is_some()),
            ("`Overrides::max_paths`", self.max_paths.is_some()),
        ];
        radio.iter().find(|field| field.1).map(|field| field.0)
    }
}

fn open(path: &Path, text: Option<&str>, for_radio: bool) -> Result<Option<LightFile>> {
    if let Some(text) = text {
        return light::parse(&Source { path: path.to_owned(), text: text.to_owned() });
    }
    if let Some(source) = crate::io::load::source(path)? {
        return light::parse(&source);
    }
    if for_radio || !models::light::is_for_light(path) {
        return Ok(None);
    }
    let mut model = models::light::read(path)?;
    if Format::of(path) == Some(Format::Gltf) {
        model = model.transformed(&light::Y_UP)?;
    }
    // An unlit model, or one that only glows in places, would show nothing of itself.
    let glows = Format::of(path) != Some(Format::Gltf)
        && model.materials.iter().any(|material| material.emitter.is_some());
    if model.lights.is_empty() && !glows {
        model.lights.push(studio());
    }
    Ok(Some(LightFile::bare(model)))
}

/// A grey sky, brighter above, with one soft lamp high on the automatic camera's left.
fn studio() -> Light {
    const ROWS: u32 = 64;
    let lamp = DVec3::new(-0.35, -0.6, 0.72).normalize();
    let texel = |index: u32| {
        let [round, down] = [index % (2 * ROWS), index / (2 * ROWS)]
            .map(|step| PI * (f64::from(step) + 0.5) / f64::from(ROWS));
        let towards = DVec3::new(down.sin() * round.cos(), -down.sin() * round.sin(), down.cos());
        [(0.45 + 0.25 * towards.z + 14.0 * (30.0 * (towards.dot(lamp) - 1.0)).exp()) as f32; 3]
    };
    let sky = Texture::from_floats([2 * ROWS, ROWS], (0..2 * ROWS * ROWS).flat_map(texel).collect());
    let texture = sky.ok().map(|sky| Texture { wrap: [sky.wrap[0], WRAP_CLAMP], ..sky });
    let colour = Colour { texture, ..Colour::from(Vec3::ONE).glowing() };
    Light::new(
        Emitter { name: DEFAULT_SKY.into(), colour, line: None },
        LightKind::Environment,
        DVec3::ZERO,
        DVec3::Z,
    )
}

/// Looks down on all the geometry from the front right.
fn overview(model: &Model, [columns, rows]: [u32; 2]) -> Option<Camera> {
    let ([low, high], field_of_view) = (model.bounds(), 40_f64.to_radians());
    let half = (0.5 * field_of_view).tan() * (f64::from(rows) / f64::from(columns)).min(1.0);
    let away = DVec3::new(0.5, -0.8, 0.4).normalize() * 0.5 * low.distance(high) / half.atan().sin();
    Camera::new(low.midpoint(high) + away, -away, DVec3::Z, field_of_view)
        .filter(|_| !model.triangles.is_empty())
}

fn assemble(name: String, file: LightFile, overrides: &Overrides) -> Result<(Scene, Vec<String>)> {
    let LightFile { mut model, plane, exposure, integrator, diffraction, settings, samples_given } = file;
    let mut common = SceneFile { settings, ..SceneFile::default() };
    crate::io::load::apply(overrides, &mut common)?;
    let mut settings = common.settings;

    let resolution = overrides
        .resolution
        .or(plane.map(|plane| plane.resolution))
        .or(model.resolution)
        .unwrap_or(RESOLUTION);
    let camera = match plane {
        Some(_) => None,
        None => Some(
            model
                .camera
                .or_else(|| overview(&model, resolution))
                .context("a scene with no geometry needs a [sensor]")?,
        ),
    };
    let sensor = Sensor { resolution, ..plane.unwrap_or(Sensor::of_camera(resolution)) };
    ensure!(
        overrides.samples.is_none() || overrides.samples_per_pixel.is_none(),
        "give `Overrides::samples` or `Overrides::samples_per_pixel`, not both"
    );
    let settled = samples_given || overrides.samples.is_some() || overrides.time_limit.is_some();
    let usual = model.samples_per_pixel.or(camera.map(|_| SAMPLES_PER_PIXEL)).filter(|_| !settled);
    if let Some(each) = overrides.samples_per_pixel.or(usual) {
        let each = limits::samples(each).map_err(|fault| anyhow!("the samples per pixel {fault}"))?;
        let pixels = u64::from(resolution[0]) * u64::from(resolution[1]);
        settings.samples = each.checked_mul(pixels).context("there are too many samples per pixel")?;
    }

    // A model's nodes can put a light where tracing would never end.
    for light in &model.lights {
        for coordinate in light.position.to_array() {
            limits::coordinate(coordinate)
                .map_err(|fault| anyhow!("the position of {} {fault}", light.emitter.name))?;
        }
    }
    let wavelength = check_lights(&mut model, camera.is_some())?;
    extend_indices(&mut model, wavelength);
    let integrator = match (overrides.integrator.or(integrator), camera) {
        (None | Some(Integrator::Light), None) => Integrator::Light,
        (Some(_), None) => bail!(ON_A_PLANE),
        (Some(chosen), _) => chosen,
        (None, _) => suited(&model),
    };
    let optics = Optics {
        camera,
        stokes: model.stokes,
        monochrome: wavelength.is_some(),
        wavelength: 1e-9 * wavelength.unwrap_or(TYPICAL_NM),
        exposure,
        integrator,
        diffraction: overrides
            .diffraction
            .or(diffraction)
            .filter(|&method| method != Diffraction::Fraunhofer),
        shading: model.shading,
        materials: model.materials,
        lights: model.lights,
    };
    limits::layers(optics.layers(), 1, resolution)?;
    let scene = Scene { name, triangles: model.triangles, sensor, settings, kind: Kind::Light(optics) };
    Ok((scene, model.warnings))
}

/// Paths from the camera cannot find a beam's fringes well, nor a point's light through glass at all. They find
/// a small lamp's caustics so seldom that these make most of the noise.
fn suited(model: &Model) -> Integrator {
    let has = |test: fn(LightKind) -> bool| model.lights.iter().any(|light| test(light.kind));
    let is_specular = |material: &Material| {
        let is_clear =
            material.transmission > 0.0 || material.opacity < 1.0 || material.flags & (ALPHA | MASKED) != 0;
        is_clear || (material.kind > FINISH_PLASTIC && material.roughness == 0.0)
    };
    let is_sharp = |kind| matches!(kind, LightKind::Spot { .. } | LightKind::Sun { spread: ..0.1 });
    if has(|kind| matches!(kind, LightKind::Collimated { .. } | LightKind::Gaussian { .. }))
        || (has(is_sharp) && model.materials.iter().any(is_specular))
        || has_caustics(model)
    {
        Integrator::Bidirectional
    } else {
        Integrator::Camera
    }
}

/// Whether the scene has solid, clear glass, and is lit by small surfaces alone.
fn has_caustics(model: &Model) -> bool {
    let (mut glowing, mut has_glass) = (0.0, false);
    for triangle in &model.triangles {
        let (material, [a, b, c]) = (&model.materials[triangle.material as usize], triangle.corners);
        let refracts = material.kind == FINISH_DIELECTRIC || material.transmission > 0.0;
        has_glass |= refracts && material.flags & THIN == 0 && material.roughness < CLEAR;
        glowing += if material.emitter.is_some() { 0.5 * (b - a).cross(c - a).length() } else { 0.0 };
    }
    let [low, high] = model.bounds();
    has_glass && model.lights.is_empty() && glowing < SMALL_LAMPS * low.distance_squared(high)
}

/// Spectra stay constant beyond their ends. If the one `wavelength` lies there, named glasses take their index at it.
fn extend_indices(model: &mut Model, wavelength: Option<f64>) {
    let Some(nm) = wavelength.filter(|nm| !(360.0..=830.0).contains(nm)) else { return };
    let mut is_unknown = false;
    for material in &mut model.materials {
        if let Some(index) = material.eta.as_ref().and_then(|eta| eta.of_glass_at(nm)) {
            material.eta = Some(Spectrum::constant(index));
        }
        is_unknown |=
            [&material.eta, &material.kappa].into_iter().flatten().any(|index| !index.is_constant());
    }
    if is_unknown {
        model.warn(format!(
            "a material's index is known only from 360 to 830 nm, so at {nm:.0} nm it is taken as that at the nearer \
             end; give its `index` as a number"
        ));
    }
}

/// Names the lights that add nothing. Returns the one wavelength of a result that has no colour.
fn check_lights(model: &mut Model, has_camera: bool) -> Result<Option<f64>> {
    let mut used = vec![false; model.materials.len()];
    model.triangles.iter().for_each(|triangle| used[triangle.material as usize] = true);
    let surfaces = model
        .materials
        .iter()
        .zip(used)
        .filter_map(|(material, used)| material.emitter.as_ref().filter(|_| used));
    let emitters: Vec<_> = model.lights.iter().map(|light| &light.emitter).chain(surfaces).collect();
    let first = emitters.first().context("the scene has no light; add a [[light]]")?.line;
    let wavelength = first.filter(|_| !has_camera && emitters.iter().all(|emitter| emitter.line == first));

    let observer = Spectrum::observer();
    let eye = Spectrum::from_fn(|nm| observer.iter().map(|part| part.at(nm)).sum());
    let fault = |emitter: &&Emitter| {
        let (spectrum, name) = (emitter.colour.mean(), &emitter.name);
        match emitter.line {
            _ if emitter.colour.rgb == Vec3::ZERO => Some(format!("{name} has no strength")),
            Some(nm) if wavelength.is_none() && eye.at(nm.into()) < INVISIBLE => {
                Some(format!("{name} shines at {nm} nm, which a colour sensor cannot see"))
            }
            None if spectrum.times(&eye).total() <= INVISIBLE * spectrum.total() => {
                Some(format!("{name} has no power from 360 to 750 nm, so a colour sensor cannot see it"))
            }
            _ => None,
        }
    };
    let faults: Vec<_> = emitters.iter().filter_map(fault).collect();
    ensure!(faults.len() < emitters.len(), "{}", faults.join("; "));
    model.warnings.extend(faults);
    Ok(wavelength.map(f64::from))
}
