//! From the transmitters that a scene file and the overrides give to those of the scene.

use std::collections::HashMap;

use anyhow::{Context, Result, anyhow, bail};
use glam::{DVec2, DVec3};

use super::site::{Pin, Site, stand};
use crate::io::Source;
use crate::io::lists::sites;
use crate::io::scene_file::SceneFile;
use crate::io::spot::{Aim, Mast, Spot};
use crate::scene::transmitter::frame;
use crate::scene::{Overrides, Transmitter, limits};

/// Writes the overrides that give transmitters into `file`.
pub(super) fn apply(overrides: &Overrides, file: &mut SceneFile) -> Result<()> {
    let mut spots = Vec::new();
    for &position in &overrides.transmitters {
        spots.push(Spot::from(
            limits::point(position).map_err(|fault| anyhow!("a transmitter's coordinate {fault}"))?,
        ));
    }
    spots.extend(overrides.locations.iter().copied().map(Spot::from));
    let mast = |spot| Mast {
        transmitter: Transmitter::isotropic(DVec3::ZERO),
        spot,
        aim: None,
        place: "`Overrides::transmitters`".into(),
    };
    let mut masts = Vec::from_iter(spots.into_iter().map(mast));
    if let Some(path) = &overrides.sites {
        masts.extend(sites::parse(&Source::read(path)?, Default::default(), &mut file.warnings)?);
    }
    if !masts.is_empty() {
        file.masts = masts;
    }
    Ok(())
}

/// Fails if two are the same.
pub(super) fn names(masts: &[Mast]) -> Result<Vec<String>> {
    let (mut names, mut seen) = (Vec::new(), HashMap::new());
    for (index, mast) in masts.iter().enumerate() {
        let name = mast.transmitter.label(index);
        if let Some(other) = seen.insert(name.clone(), index) {
            bail!("{}: `transmitter` is named `{name}`, and so is number {}", mast.place, other + 1);
        }
        names.push(name);
    }
    Ok(names)
}

/// For each mast in turn, its own and that of its target, which is the same again if it has none.
pub(super) fn pin(masts: &[Mast], site: &Site, warnings: &mut Vec<String>) -> Result<Vec<[Pin; 2]>> {
    let mut pins = Vec::new();
    for (index, mast) in masts.iter().enumerate() {
        let name = || format!("{}: transmitter `{}`", mast.place, mast.transmitter.label(index));
        let own = site.pin(mast.spot).map_err(|fault| anyhow!("{} {fault}", name()))?;
        let target = if let Some(Aim::At(spot)) = mast.aim { site.pin(spot) } else { Ok(own) };
        pins.push([own, target.map_err(|fault| anyhow!("{}: `look_at` {fault}", name()))?]);
    }
    let mut outside = pins.iter().enumerate().filter(|(_, [own, _])| !site.is_mapped(own.point));
    if let Some((index, _)) = outside.next() {
        warnings.push(format!(
            "{}: {} of the transmitters, first `{}`, stand outside its bounds, where no buildings are known",
            site.maps[0].name,
            1 + outside.count(),
            masts[index].transmitter.label(index)
        ));
    }
    Ok(pins)
}

pub(super) fn raise(
    masts: Vec<Mast>,
    pins: &[[Pin; 2]],
    site: &Site,
    ground: impl FnOnce(&[DVec2]) -> Vec<Option<f64>>,
) -> Result<Vec<Transmitter>> {
    let points = stand(pins.as_flattened(), ground);
    let raised = |(mast, points): (Mast, &[Option<DVec3>])| {
        let (position, target) = points[0].zip(points[1]).with_context(|| {
            format!(
                "{}: there is no ground here to measure a height from; give x, y and z instead",
                mast.place
            )
        })?;
        let boresight = match mast.aim {
            None => return Ok(Transmitter { position, ..mast.transmitter }),
            Some(Aim::At(_)) => {
                limits::aim(position, target).map_err(|fault| anyhow!("{}: `look_at` {fault}", mast.place))?
            }
            Some(Aim::Along { azimuth, tilt }) => {
                let level = match (azimuth, &site.place) {
                    (None, _) => DVec2::X,
                    (Some(azimuth), None) => DVec2::new(azimuth.sin(), azimuth.cos()),
                    (Some(azimuth), Some(place)) => {
                        place.heading(position.truncate(), azimuth).with_context(|| {
                            format!(
                                "{}: the transmitter lies outside {}, so its azimuth has no north",
                                mast.place, place.crs.system
                            )
                        })?
                    }
                };
                (level * tilt.cos()).extend(-tilt.sin())
            }
        };
        Ok(Transmitter { position, frame: frame(boresight), ..mast.transmitter })
    };
    masts.into_iter().zip(points.chunks(2)).map(raised).collect()
}
