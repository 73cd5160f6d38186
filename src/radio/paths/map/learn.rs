//! Learns one transmitter's lists: by walks from it, rounds of one probe in each tile, and sprays.

use glam::{DVec2, UVec4};
use rayon::prelude::*;

use super::grid::{Grid, STEPS, Site};
use super::list::{Entry, Growing, Lists, News, slot};
use super::probe::{Finding, Probe};
use super::source::{Listener, Source};
use super::spray::Spray;
use super::ways::{Outlines, Ways, way};
use crate::Result;
use crate::math::random::{hash, unit};
use crate::physics::antenna::Antenna;
use crate::radio::paths::kernels::Cpu;
use crate::radio::paths::link::WEAKEST_PATH;
use crate::radio::paths::plan::launch;
use crate::radio::paths::records::{Launch, TRANSMITTING};
use crate::radio::paths::sequence::key;
use crate::radio::paths::sightings::{Illumination, Walker, harvest};
use crate::radio::paths::world::World;

/// The probes that run between two updates of the lists.
const BATCH: usize = 256;
/// The shares of the work that are done when the transmitter's walks set out.
const LAUNCHES: [f64; 4] = [0.0, 0.0, 0.25, 0.5];
/// Each time there are so many for each sample of the budget, up to so many for each facet and edge.
const WALKS_PER_SAMPLE: f64 = 0.04;
const WALKS_PER_ITEM: u64 = 256;
/// The ways that are kept to each edge.
const MOST_WAYS: usize = 32;
/// Sprays take this share of the work. Each has so many rays for each sample of the budget, up to the most, so that
/// it ends soon, and up to so many for each tile.
const SPRAYS_SHARE: f64 = 0.3;
const RAYS_PER_SAMPLE: f64 = 0.2;
const MOST_RAYS: f64 = 524_288.0;
const RAYS_PER_TILE: f64 = 256.0;
/// What a sequence must promise is set so that a probe solves about so many, but is no more than this share of its power.
const SOLVED_PER_PROBE: f32 = 200.0;
const MOST_PROMISING: f32 = 1e-2;
/// One of a neighbour's list must promise this much more, and one of its own tile's this share.
const NEIGHBOURS_DOUBT: f32 = 3.0;
const OWN_SHARE: f32 = 0.03;
/// In samples: a walk, a sequence that is solved, its field, a ray of a probe with its joints, and a leg of a spray.
const WALK_COST: f64 = 0.4;
const SOLVING_COST: f64 = 0.12;
const FIELD_COST: f64 = 0.3;
const LOOKING_COST: f64 = 0.15;
const LEG_COST: f64 = 0.08;
/// Learning ends early after this many probes in a row, and a round, that have found nothing of note.
const IDLE_PROBES: usize = 2048;
const NOTABLE: f32 = 1e-4;
/// So many must have been reached, for lists to count as complete.
const COMPLETE_PROBES: f32 = 64.0;
/// Deeper paths probably matter to a probe that has this share of its power on paths of the greatest depth.
const DEEP_SHARE: f32 = 0.25;
/// Paths of this share credit the ways that they take.
const MERITED: f32 = 0.02;

/// Means over the latest probes that any path reached.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Census {
    /// The share of all probes that they are.
    pub reached: f32,
    /// The mean square of the share of the power that was on no list nearby.
    pub missing: f32,
    /// The listed sequences that were worth solving, and those of them that had paths.
    pub listed: f32,
    pub paths: f32,
    /// The share that had much of their power on paths of the greatest depth.
    pub deep: f32,
}

/// All that a transmitter's points need.
pub(crate) struct Learned {
    pub(super) element: Antenna,
    pub(super) ways: Ways,
    pub(super) lists: Lists,
    /// The share of a point's power that a sequence must promise.
    pub(super) promising: f32,
    /// Whether its probes had long stopped finding anything.
    pub(super) is_complete: bool,
    pub census: Census,
}

pub(crate) struct Learner {
    index: usize,
    /// Tells its random numbers from those of another learner of the same transmitter.
    epoch: u32,
    element: Antenna,
    ways: Ways,
    lists: Growing,
    promising: f32,
    /// In samples: what it may spend, what it has, and how much of that on sprays.
    budget: f64,
    work: f64,
    sprayed: f64,
    launches: usize,
    sprays: u32,
    probes: usize,
    last_news: usize,
    /// With the older probes fading: their number, and the sums for a census.
    sums: [f32; 6],
    pub legs: u64,
}

/// What a probe has to report.
struct Report {
    slot: usize,
    news: News,
    /// By edge, the ways of its strong paths that the transmitter did not know.
    ways: Vec<(u32, Illumination)>,
    /// The sequences that it has solved: from lists, those of them that had paths, and all.
    solved: [u32; 3],
    rays: u32,
    is_deep: bool,
}

impl Learned {
    /// How many its lists have in all.
    pub fn sequences(&self) -> usize {
        self.lists.sequences.len()
    }
}

impl Learner {
    pub fn new(site: Site, grid: &Grid, (index, epoch): (usize, u32), budget: f64) -> Self {
        let (world, from) = (site.world, site.world.ends[0][index].position);
        Self {
            index,
            epoch,
            element: world.element(&site.scene.transmitters()[index]),
            ways: Ways::new(world, from, site.is_roofed(from)),
            lists: Growing::new(grid),
            promising: 1e-3,
            budget,
            work: 0.0,
            sprayed: 0.0,
            launches: 0,
            sprays: 0,
            probes: 0,
            last_news: 0,
            sums: [0.0; 6],
            legs: 0,
        }
    }

    /// Does a little more, and tells whether that was the last. `late` is the share of its time that has passed.
    pub fn advance(&mut self, site: Site, (grid, outlines): (&Grid, &Outlines), late: f64) -> Result<bool> {
        let is_idle = self.probes - self.last_news >= IDLE_PROBES.max(grid.tiles());
        let (done, has_round) =
            (if is_idle { 1.0 } else { late.max(self.work / self.budget) }, self.probes >= grid.tiles());
        if LAUNCHES.get(self.launches).is_some_and(|&due| done >= due) && (late < 1.0 || self.launches == 0) {
            self.walk(site.world)?;
            self.last_news = self.probes;
        } else if done >= 1.0 && has_round {
            return Ok(true);
        } else if has_round
            && self.sprayed < SPRAYS_SHARE * self.work
            && self.sprays as usize * BATCH < self.probes
        {
            self.spray(site, (grid, outlines));
        } else {
            self.probe(site, (grid, outlines));
        }
        Ok(false)
    }

    /// The share of its work that is done.
    pub fn fraction(&self) -> f64 {
        (self.work / self.budget).min(1.0)
    }

    fn source<'a>(&'a self, Site { scene, world }: Site<'a>, outlines: &'a Outlines) -> Source<'a> {
        let radio = scene.as_radio().expect("only a radio scene has paths");
        Source { world, radio, outlines, index: self.index, element: &self.element, ways: &self.ways }
    }

    fn launch(&self, world: &World, round: u32, count: u64) -> Launch {
        let launch = launch(world, TRANSMITTING, &world.ends[0][self.index], round, count);
        Launch { scramble: hash(launch.scramble ^ UVec4::new(self.epoch, round >> 12, 0, 0)), ..launch }
    }

    fn walk(&mut self, world: &World) -> Result<()> {
        let items = (world.facets + world.geometry.wedges.len()) as u64;
        let count = ((WALKS_PER_SAMPLE * self.budget) as u64).min(WALKS_PER_ITEM * items).max(64);
        // Its cones look for edges alone.
        let launch =
            Launch { spread: 0.0, edge_spread: 0.0, ..self.launch(world, self.launches as u32, count) };
        let walker = Walker { launch, known: &self.ways.walked, least: vec![f32::MAX; world.ends[1].len()] };
        let (harvests, legs) = harvest((world, &Cpu), &[walker], MOST_WAYS)?;
        harvests.into_iter().for_each(|harvest| self.ways.walked.merge(harvest.illuminations, MOST_WAYS));
        (self.launches, self.work, self.legs) =
            (self.launches + 1, self.work + WALK_COST * f64::from(launch.count), self.legs + legs);
        Ok(())
    }

    fn spray(&mut self, site: Site, (grid, outlines): (&Grid, &Outlines)) {
        let count =
            (RAYS_PER_SAMPLE * self.budget).min(MOST_RAYS).min(RAYS_PER_TILE * grid.tiles() as f64) as u64;
        let launch = self.launch(site.world, LAUNCHES.len() as u32 + self.sprays, count.max(1));
        let catches =
            Spray { source: self.source(site, outlines), site, grid, lists: &self.lists }.run(launch);
        let (legs, solved) =
            catches.iter().fold((0, 0), |sums, catch| (sums.0 + catch.legs, sums.1 + catch.solved));
        let mut entries = Vec::from_iter(catches.into_iter().flat_map(|catch| catch.entries));
        entries.sort_by_key(|&(slot, _)| slot);
        let news = |own: &[(usize, Entry)]| {
            (
                own[0].0,
                News { entries: own.iter().map(|(_, entry)| entry.clone()).collect(), ..News::default() },
            )
        };
        self.lists.learn(entries.chunk_by(|a, b| a.0 == b.0).map(news).collect());
        let work = LEG_COST * (count + legs) as f64 + (SOLVING_COST + FIELD_COST) * solved as f64;
        (self.work, self.sprayed) = (self.work + work, self.sprayed + work);
        (self.sprays, self.legs) = (self.sprays + 1, self.legs + legs);
    }

    fn probe(&mut self, site: Site, (grid, outlines): (&Grid, &Outlines)) {
        let (source, tiles, seed) = (self.source(site, outlines), grid.tiles(), site.scene.settings.seed);
        let run = |listener: &mut Listener, number: usize| {
            let tile = scattered(number % tiles, tiles);
            let draws = unit(hash(UVec4::new(
                tile as u32,
                self.index as u32 ^ self.epoch << 24,
                seed as u32,
                (seed >> 32) as u32,
            )));
            let within =
                (DVec2::new(draws.x.into(), draws.y.into()) + (number / tiles) as f64 * STEPS).fract();
            let end = site.world.end_at(grid.in_tile(site, tile, within));
            listener.move_to(&source, &end);
            self.report(
                site.world,
                Probe::new(source, listener, end, self.promising),
                grid,
                (tile, site.is_roofed(end.position)),
            )
        };
        let numbers = self.probes..self.probes + BATCH.min(tiles);
        let reports = numbers
            .clone()
            .into_par_iter()
            .with_max_len(4)
            .map_init(|| Listener::new(&source), run)
            .collect();
        self.probes = numbers.end;
        self.take(reports, tiles);
    }

    fn report(
        &self,
        world: &World,
        mut probe: Probe,
        grid: &Grid,
        (tile, is_roofed): (usize, bool),
    ) -> Report {
        let lists = &self.lists.lists;
        probe.try_plainest();
        // Its own tile's weak ones are known already, and it needs its power only roughly.
        for entry in &lists[slot(tile, is_roofed)].entries {
            if probe.tried.insert(entry.key) && entry.power >= OWN_SHARE * probe.power {
                probe.solve(&entry.steps, entry.key, false);
            }
        }
        let is_dark = |probe: &Probe| is_roofed && probe.power == 0.0 && world.setup.transmission == 0;
        for other in grid.neighbours(tile).map(|other| slot(other, is_roofed)).chain([slot(tile, !is_roofed)])
        {
            for entry in lists[other].entries.iter().take(if is_dark(&probe) { 8 } else { usize::MAX }) {
                if probe.tried.insert(entry.key) && entry.power >= NEIGHBOURS_DOUBT * probe.least() {
                    probe.solve(&entry.steps, entry.key, false);
                }
            }
        }
        let (listed, paths) = (probe.solved, probe.found.len() as u32);
        let is_open = !is_dark(&probe) || !probe.is_shut_in();
        if is_open {
            probe.search();
        }
        let (power, domes) = (probe.power, if is_open { probe.domes_in_sight() } else { Vec::new() });
        probe.found.retain(|finding| finding.entry.power >= WEAKEST_PATH * power);
        let missing = probe
            .found
            .iter()
            .filter(|finding| finding.is_new)
            .map(|finding| finding.entry.power / power)
            .sum();
        let deepest = probe
            .found
            .iter()
            .filter(|finding| finding.vertices.len() > world.setup.max_depth.max(1) as usize);
        let is_deep = deepest.map(|finding| finding.entry.power).sum::<f32>() > DEEP_SHARE * power;
        let strong = probe.found.iter().filter(|finding| finding.entry.power >= MERITED * power);
        let ways = strong.flat_map(|finding| self.new_ways(world, finding)).collect();
        let entries = probe
            .found
            .into_iter()
            .map(|Finding { entry, .. }| Entry { share: entry.power / power, ..entry });
        let news = News { entries: entries.collect(), domes, probe: Some((power, missing)) };
        Report {
            slot: slot(tile, is_roofed),
            news,
            ways,
            solved: [listed, paths, probe.solved],
            rays: probe.rays,
            is_deep,
        }
    }

    fn new_ways<'a>(
        &'a self,
        world: &'a World,
        finding: &'a Finding,
    ) -> impl Iterator<Item = (u32, Illumination)> {
        let (steps, from) = (&finding.entry.steps, world.ends[0][self.index].position);
        let edges = steps.iter().enumerate().filter(|(_, step)| !step.is_mirror());
        edges.zip(finding.vertices.iter().filter(|vertex| vertex.is_edge())).filter_map(
            move |((place, step), vertex)| {
                let (known, key) = (self.ways.walked.edges.get(&step.first), key(&steps[..place]));
                known.is_none_or(|ways| ways.iter().all(|way| way.key != key)).then_some(())?;
                Some((step.first, way(world, from, steps[..place].into(), (step.first, vertex.point))?))
            },
        )
    }

    fn take(&mut self, reports: Vec<Report>, tiles: usize) {
        let (mut reached, mut all_solved, mut all_news) = (0.0, 0.0, Vec::new());
        self.sums =
            self.sums.map(|sum| sum * (1.0 - reports.len() as f32 / tiles.clamp(BATCH, 8 * BATCH) as f32));
        for Report { slot, news, ways, solved: [listed, paths, solved], rays, is_deep } in reports {
            self.work += SOLVING_COST * f64::from(solved + 2)
                + FIELD_COST * news.entries.len() as f64
                + LOOKING_COST * f64::from(rays);
            self.legs += u64::from(rays);
            self.sums[0] += 1.0;
            if let Some((_, missing)) = news.probe.filter(|&(power, _)| power > 0.0) {
                (reached, all_solved) = (reached + 1.0, all_solved + solved as f32);
                let own = [1.0, missing * missing, listed as f32, paths as f32, is_deep.into()];
                self.sums[1..].iter_mut().zip(own).for_each(|(sum, own)| *sum += own);
                if missing > NOTABLE {
                    self.last_news = self.probes;
                }
            }
            ways.into_iter().for_each(|(edge, way)| self.ways.walked.add(edge, way, MOST_WAYS));
            for entry in news.entries.iter().filter(|entry| entry.share >= MERITED) {
                self.ways.walked.credit(&entry.steps, entry.share);
            }
            all_news.push((slot, news));
        }
        if reached > 0.0 {
            let factor = (all_solved / (reached * SOLVED_PER_PROBE)).clamp(0.1, 2.0);
            self.promising = (self.promising * factor).clamp(WEAKEST_PATH, MOST_PROMISING);
        }
        self.lists.learn(all_news);
    }

    /// A map of many transmitters has no room for all their ways.
    pub fn finish(self, world: &World, grid: &Grid, keeps_ways: bool) -> Learned {
        let [_, _, missing, listed, paths, deep] =
            self.sums.map(|sum| sum / self.sums[1].max(f32::MIN_POSITIVE));
        Learned {
            element: self.element,
            ways: if keeps_ways { self.ways } else { self.ways.forget() },
            lists: Lists::new(world, grid, self.lists, missing),
            promising: self.promising,
            is_complete: self.sums[1] >= COMPLETE_PROBES && missing.sqrt() < 10.0 * NOTABLE,
            census: Census { reached: self.sums[1] / self.sums[0], missing, listed, paths, deep },
        }
    }
}

/// An order of `count` things in which any stretch is spread evenly over them.
pub(crate) fn scattered(place: usize, count: usize) -> usize {
    let coprime = |&step: &usize| {
        let (mut a, mut b) = (step, count);
        while b != 0 {
            (a, b) = (b, a % b);
        }
        a == 1
    };
    let step = ((0.618_034 * count as f64) as usize..).find(coprime).unwrap_or(1);
    (place as u128 * step as u128 % count as u128) as usize
}
