//! From the sensor that a scene file and the overrides ask for to the scene's request.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use glam::{DVec2, DVec3};

use super::land::Land;
use super::site::{Pin, Site, stand};
use crate::io::Source;
use crate::io::lists::{drive_test, receivers};
use crate::io::scene_file::{DriveTest, Request, SceneFile};
use crate::io::spot::{Level, Plot};
use crate::scene::drive_test::{Reading, median};
use crate::scene::survey::{self, DEFAULT_RADIUS};
use crate::scene::{Overrides, Receiver, limits};

/// Writes the overrides that concern the sensor into `file`.
pub(super) fn apply(overrides: &Overrides, file: &mut SceneFile) -> Result<()> {
    if let Some(path) = &overrides.receivers {
        ensure!(
            overrides.above_ground.is_none(),
            "receivers have heights of their own; use a `height` column"
        );
        let radius =
            if let Some(Request::Points { radius, .. }) = file.request { radius } else { DEFAULT_RADIUS };
        file.request = Some(Request::Points { file: path.clone(), radius });
    }
    if let Some(path) = &overrides.drive_test {
        ensure!(
            overrides.receivers.is_none() && overrides.above_ground.is_none(),
            "`Overrides::drive_test` places the receivers, so it cannot go with `Overrides::receivers` or `Overrides::above_ground`"
        );
        file.request = Some(Request::DriveTest(match file.request.take() {
            Some(Request::DriveTest(own)) => DriveTest { file: path.clone(), ..own },
            _ => DriveTest::new(path.clone()),
        }));
    }
    if let Some(height) = overrides.above_ground {
        let height = limits::above_ground(height)
            .map_err(|fault| anyhow::anyhow!("the height above the ground {fault}"))?;
        survey::check_level(file.sensor)?;
        file.request = Some(Request::Terrain { height });
    }
    ensure!(
        !is_list(&file.request) || overrides.resolution.is_none(),
        "a list of receivers has no resolution"
    );
    Ok(())
}

pub(super) fn is_list(request: &Option<Request>) -> bool {
    matches!(request, Some(Request::Points { .. } | Request::DriveTest(_)))
}

/// Receivers that are still to be stood on the ground.
#[derive(Default)]
pub(super) struct Points {
    file: PathBuf,
    radius: f64,
    receivers: Vec<Receiver>,
    pub pins: Vec<Pin>,
    lines: Vec<usize>,
    /// Each with the index of its receiver.
    readings: Vec<(usize, Reading)>,
    /// Whether a z that comes with degrees may be a height above the ground.
    has_doubtful_z: bool,
}

impl Points {
    pub fn listed(file: &Path, radius: f64, site: &Site, warnings: &mut Vec<String>) -> Result<Self> {
        let mut list = receivers::parse(&Source::read(file)?)?;
        warnings.extend(list.warnings.into_iter().chain(site.read_degrees(&mut list.spots, file)));
        let pin = |(&spot, line)| {
            site.pin(spot).map_err(|fault| anyhow!("{}:{line}: the receiver {fault}", file.display()))
        };
        let pins = list.spots.iter().zip(&list.lines).map(pin).collect::<Result<Vec<_>>>()?;
        let mut outside = pins.iter().zip(&list.lines).filter(|(pin, _)| !site.is_mapped(pin.point));
        if let Some((_, line)) = outside.next() {
            warnings.push(format!(
                "{}: {} of the receivers, first line {line}, lie outside the bounds of {}, where no buildings are known",
                file.display(),
                1 + outside.count(),
                site.maps[0].name
            ));
        }
        let has_doubtful_z =
            matches!((list.spots[0].plot, list.spots[0].level), (Plot::Earth(_), Level::Z(_)));
        let (receivers, lines) = (list.receivers, list.lines);
        Ok(Self {
            file: file.to_owned(),
            radius,
            receivers,
            pins,
            lines,
            readings: Vec::new(),
            has_doubtful_z,
        })
    }

    /// A receiver at the middle of the readings in each square, and their median for each transmitter.
    pub fn measured(
        test: &DriveTest,
        names: &[String],
        (site, land): (&Site, Option<&Land>),
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let mut log = drive_test::parse(&Source::read(&test.file)?, names, test.height)?;
        warnings.extend(log.warnings.into_iter().chain(site.read_degrees(&mut log.spots, &test.file)));
        let mut squares: BTreeMap<_, Vec<(usize, Pin)>> = BTreeMap::new();
        let (mut first_fault, mut left_out) = (None, 0);
        for (index, &spot) in log.spots.iter().enumerate() {
            let pin = site.pin(spot).and_then(|pin| {
                ensure!(site.is_mapped(pin.point), "lies outside the bounds of {}", site.maps[0].name);
                Ok(pin)
            });
            match pin {
                Ok(pin) => {
                    let (Level::Z(z) | Level::AboveGround(z)) = pin.level;
                    // Floors are not one place.
                    let square = (pin.point / test.bin).round().extend((z / test.bin.min(3.0)).floor());
                    squares.entry(square.as_i64vec3().to_array()).or_default().push((index, pin));
                }
                Err(fault) => {
                    first_fault.get_or_insert_with(|| {
                        format!("{}:{}: the reading {fault}", test.file.display(), log.lines[index])
                    });
                    left_out += 1;
                }
            }
        }
        match first_fault {
            Some(fault) if squares.is_empty() => bail!(fault),
            Some(fault) => warnings.push(format!("{fault}; {left_out} such readings are left out")),
            None => {}
        }
        let has_doubtful_z = matches!((log.spots[0].plot, log.spots[0].level), (Plot::Earth(_), Level::Z(_)));
        let mut points =
            Self { file: test.file.clone(), radius: test.radius, has_doubtful_z, ..Self::default() };
        let middle = |members: &Vec<(usize, Pin)>| {
            let first = members[0].1.point;
            first + members.iter().map(|(_, own)| own.point - first).sum::<DVec2>() / members.len() as f64
        };
        let middles = Vec::from_iter(squares.values().map(middle));
        let indoors =
            land.filter(|_| !test.indoor).map_or(vec![false; middles.len()], |land| land.indoors(&middles));
        let (inside, outside): (Vec<_>, Vec<_>) =
            squares.into_values().zip(middles).zip(indoors).partition(|own| own.1);
        if let Some(((members, _), _)) = inside.first() {
            let fault = format!(
                "{}: {} squares, first that of line {}, lie within buildings and are left out, since a phone's \
                 position drifts; to keep them, set `indoor = true` in a scene file's [sensor]",
                test.file.display(),
                inside.len(),
                log.lines[members[0].0]
            );
            ensure!(!outside.is_empty(), fault);
            warnings.push(fault);
        }
        for (receiver, ((members, point), _)) in outside.into_iter().enumerate() {
            let (first, pin) = members[0];
            points.receivers.push(Receiver::new((receiver + 1).to_string(), DVec3::ZERO));
            points.pins.push(Pin { point, ..pin });
            points.lines.push(log.lines[first]);
            let mut levels: BTreeMap<_, Vec<_>> = BTreeMap::new();
            members
                .iter()
                .for_each(|&(index, _)| levels.entry(log.cells[index]).or_default().push(log.levels[index]));
            points.readings.extend(levels.into_iter().map(|(cell, levels)| {
                let transmitter = cell.map(|cell| names[cell].clone());
                (receiver, Reading { transmitter, position: DVec3::ZERO, level: median(levels) })
            }));
        }
        Ok(points)
    }

    pub fn raise(
        mut self,
        ground: impl Fn(&[DVec2]) -> Vec<Option<f64>>,
    ) -> Result<(survey::Request, Vec<Reading>)> {
        let file = self.file.display();
        for ((receiver, position), line) in
            self.receivers.iter_mut().zip(stand(&self.pins, &ground)).zip(&self.lines)
        {
            receiver.position = position.with_context(|| {
                format!("{file}:{line}: there is no ground here to measure a height from; give `z` instead")
            })?;
            let is_aimed =
                receiver.look_at.is_none_or(|target| limits::aim(receiver.position, target).is_ok());
            ensure!(is_aimed, "{file}:{line}: `look_at` must differ from the receiver's position");
        }
        if self.has_doubtful_z {
            let grounds = ground(&Vec::from_iter(self.pins.iter().map(|pin| pin.point)));
            for ((receiver, ground), line) in self.receivers.iter().zip(grounds).zip(&self.lines) {
                if let Some(ground) = ground.filter(|&z| z > receiver.position.z) {
                    bail!(
                        "{file}:{line}: `z` is under the ground, which is at {ground:.1} m; if it is measured from the ground, call it `height`"
                    );
                }
            }
        }
        let placed = |(index, reading): (usize, Reading)| Reading {
            position: self.receivers[index].position,
            ..reading
        };
        let readings = self.readings.into_iter().map(placed).collect();
        Ok((survey::Request::Points { receivers: self.receivers, radius: self.radius }, readings))
    }
}
