//! Works out a beam's field where it is wanted, by Collins's integral from each station to the next.
//!
//! With M = B⁻¹A and ν = B⁻¹X, the integral over a station's envelope U is
//!
//! j / (λ √det B) exp(−jk X·DB⁻¹X / 2) ∫ U(x) exp(−jk (x·Mx / 2 − x·ν)) dx,
//!
//! which is one integral along each of M's two axes.

use std::f64::consts::TAU;

use glam::{BVec2, DMat2, DVec2, DVec3};
use num_complex::{Complex32, Complex64};

use super::beam::{Beam, Cut, STEEPEST, TAIL};
use super::doubt::Doubt;
use super::grid::{Grid, Kernel, Scale, propagate};
use super::paraxial::{Front, Window, determinant, lagging_angle, symmetric};
use super::routes::covered;
use super::screen::Band;
use super::source::Source;

/// Cycles in a cell: those of the steepest wave if cells are to spare, the most that pass unharmed, and
/// those of which nothing passes.
const CYCLES: [f64; 3] = [0.1, 0.25, 0.65];

/// A station has at least so many cells across.
const FEWEST: f64 = 192.0;

/// Samples of a result in a cycle: as many as are wanted, as many as are worth its tails, and as many as are needed.
const SAMPLES: [f64; 3] = [8.0, 5.0, 3.0];

/// The steps in which aberrations are traced across a station.
const RAYS: usize = 64;

/// The field is the envelope times the front's wave, the beam's `fields` and its delay.
pub(super) struct Field {
    pub front: Front,
    /// From a place in the front's plane to one in the grid.
    pub to_grid: DMat2,
    pub grid: Grid,
    /// Along each of the grid's axes, 1 where the pattern grows with the wavelength, and 0 where it does not.
    pub far: DVec2,
    /// Whether a part of what was wanted lies beyond the angles that were followed.
    pub is_clipped: bool,
    /// Whether a ring of its screen's edges does.
    pub lacks_a_ring: bool,
    /// Its irradiance near the widest of those angles, over its peak. 0 if nothing is wanted beyond them.
    pub rim: f32,
}

/// Where a field is wanted, and the most cells along each axis that it may take.
#[derive(Clone, Copy)]
pub(super) struct Request {
    pub corners: [DVec3; 4],
    pub margin: DVec2,
    pub cells: f64,
    /// The least spot of Arago's that is worth many more, in metres.
    pub finest: f64,
}

/// A beam's aberration in radians, over its station.
struct Aberration(Grid<f32>);

impl Aberration {
    /// The columns of `turn` are the axes of `window`.
    fn new(beam: &Beam, front: &Front, turn: DMat2, window: &Window, wavelength: f64) -> Self {
        let phase = |place| (TAU / wavelength * beam.aberration(turn * place, front).unwrap_or(0.0)) as f32;
        Self(Grid::sampled(window, RAYS, phase))
    }

    /// The steepest angles that it gives the light within a window and within an ellipse.
    fn slopes(&self, window: &Window, core: DVec2, wavelength: f64) -> DVec2 {
        let step = 1e-2 * window.size();
        let places = (0..17 * 17).map(|index| {
            window.low + window.size() * DVec2::new(f64::from(index % 17), f64::from(index / 17)) / 16.0
        });
        let slopes = |place: DVec2| {
            DVec2::from(
                DVec2::AXES
                    .map(|axis| f64::from(self.0.at(place + step * axis) - self.0.at(place - step * axis))),
            )
            .abs()
        };
        let inside = places.filter(|&place| (place / core).length_squared() <= 1.0);
        inside.map(slopes).fold(DVec2::ZERO, DVec2::max) * wavelength / (2.0 * TAU * step)
    }
}

/// None if no light arrives there.
pub(super) fn field(
    source: &Source,
    beam: &Beam,
    by_rays: bool,
    request: &Request,
) -> Result<Option<Field>, Doubt> {
    if by_rays { Ok(along_rays(source, beam, request)) } else { diffracted(source, beam, request) }
}

/// Of the source's own beam.
fn along_rays(source: &Source, beam: &Beam, request: &Request) -> Option<Field> {
    let (front, to_grid, steps) =
        (beam.front(true), beam.matrix.a.inverse(), (0.5 * request.cells).min(512.0));
    let window =
        covered(&front, &request.corners).grown(request.margin).mapped(to_grid).within(&beam.station.window);
    if window.is_empty() {
        return None;
    }
    let aberration = Aberration::new(beam, &front, DMat2::IDENTITY, &window, source.wavelength);
    let (step, gain) = (window.size().max_element() / steps, to_grid.determinant().abs().sqrt());
    let value =
        |place| Complex32::from_polar((gain * source.amplitude(place, step)) as f32, -aberration.0.at(place));
    Some(Field {
        front,
        to_grid,
        grid: Grid::sampled(&window, steps as usize, value),
        far: DVec2::ZERO,
        is_clipped: false,
        lacks_a_ring: false,
        rim: 0.0,
    })
}

/// The integral's terms, in the axes in which it parts.
struct Integral {
    /// Its columns are those axes.
    turn: DMat2,
    m: DVec2,
    /// Of ν² in the phase that `front` takes out of the result.
    g: DVec2,
    front: Front,
    to_grid: DMat2,
    /// 1 / √det B.
    factor: Complex64,
}

impl Integral {
    fn new(beam: &Beam, wavelength: f64) -> Self {
        // In an image of the station B has no inverse. A fraction of a wavelength away it has.
        let is_image =
            |b: DMat2| b.determinant().abs() <= 0.1 * wavelength * b.x_axis.length().max(b.y_axis.length());
        let moved = beam.advanced(if is_image(beam.matrix.b) { 0.5 * wavelength } else { 0.0 });
        let (matrix, station) = (moved.matrix, &beam.station);
        let full = symmetric(matrix.b.inverse() * matrix.a);
        let (along, mixed) = (DVec2::new(full.x_axis.x, full.y_axis.y), full.x_axis.y);
        let twist = mixed.abs() * station.window.size().element_product() / wavelength;
        let is_twisted = twist > 0.01 && mixed.abs() > 1e-4 * along.abs().min_element();
        let turn = DMat2::from_angle(if is_twisted {
            0.5 * (2.0 * mixed / (along.x - along.y)).atan()
        } else {
            0.0
        });
        let diagonal =
            |matrix: DMat2| DVec2::from([turn.x_axis, turn.y_axis].map(|axis| axis.dot(matrix * axis)));
        let (m, narrowness) = (diagonal(full), diagonal(station.narrowness()));
        let m = DVec2::select(m.cmpeq(DVec2::ZERO), 1e-9 * narrowness, m);
        let curvature = matrix.curvature(turn * DMat2::from_diagonal(narrowness) * turn.transpose());
        let angle = moved.gouy - lagging_angle(determinant([full, -station.narrowness()]));
        Self {
            turn,
            m,
            g: m / (m * m + narrowness * narrowness),
            front: Front { axis: beam.axis, curvature: curvature / beam.axis.index },
            to_grid: turn.transpose() * matrix.b.inverse(),
            factor: Complex64::from_polar(matrix.b.determinant().abs().sqrt().recip(), -0.5 * angle),
        }
    }

    /// The places from which light within these angles reaches `wanted`.
    fn origins(&self, wanted: &Window, angles: DVec2) -> Window {
        wanted.grown(angles).mapped(DMat2::from_diagonal(self.m.recip()))
    }

    /// Where the rays from a window go.
    fn image(&self, window: &Window) -> Window {
        window.mapped(DMat2::from_diagonal(self.m))
    }

    /// The steepest angles from one window to the other.
    fn angles(&self, window: &Window, wanted: &Window) -> DVec2 {
        let image = self.image(window);
        (wanted.high - image.low).abs().max((image.high - wanted.low).abs())
    }

    /// The most cycles of the result in a unit of ν, times λ, for light this far out and this steep.
    fn bandwidth(&self, reach: DVec2, angles: DVec2, wanted: &Window) -> DVec2 {
        let by_angle = reach * (1.0 - self.g * self.m) + self.g.abs() * angles;
        by_angle.min(reach + self.g.abs() * wanted.low.abs().max(wanted.high.abs()))
    }
}

fn diffracted(source: &Source, beam: &Beam, request: &Request) -> Result<Option<Field>, Doubt> {
    let (station, wavelength) = (&*beam.station, source.wavelength);
    let integral = Integral::new(beam, wavelength);
    let Integral { turn, m, g, front, to_grid, factor } = integral;
    let (whole, [core, spread]) = (
        station.window.mapped(turn.transpose()),
        [station.core, station.spread].map(|half| turn.transpose().abs() * half),
    );
    let steepness = [station.front.curvature * station.core, front.curvature * beam.core(0.0), 2.0 * spread];
    if steepness.iter().any(|angles| angles.abs().max_element() > STEEPEST) {
        return Err(Doubt::Steep);
    }

    let aberration = Aberration::new(beam, &front, turn, &whole, wavelength);
    let band = if station.cut.is_some() { STEEPEST } else { source.angles()[1].min(STEEPEST) };
    let band = band + aberration.slopes(&whole, core, wavelength);
    let asked = covered(&front, &request.corners).grown(request.margin).mapped(to_grid);
    let wanted = asked.within(&integral.image(&whole).grown(band));
    if wanted.is_empty() {
        return Ok(None);
    }

    // Cells grow until those that can light what is wanted are few enough. A small result leaves time for more.
    let needed = integral.angles(&whole, &wanted).min(band);
    let is_small = wanted.size().cmplt(0.1 * integral.image(&whole).size()).all();
    let own = station.front.rotated(turn);
    let ring = station.cut.as_ref().map_or(0.0, |cut| cut.screen.ring(&own, m, &wanted));
    // The rings of its spot lie this far apart.
    let period = wavelength / (ring * (to_grid.abs() * DVec2::ONE * g).abs().max_element());
    let ring = if period > request.finest { ring } else { 0.0 };
    let most = |step: DVec2| {
        let blurs_ring = (ring * step / wavelength).cmpgt(DVec2::splat(0.7 * CYCLES[1]));
        let [usual, for_ring] = if is_small { [2.0, 8.0] } else { [1.0, 2.0] }.map(DVec2::splat);
        request.cells * DVec2::select(blurs_ring, for_ring, usual)
    };
    let mut step = (CYCLES[0] * wavelength / needed.max(2.0 * spread)).min(whole.size() / FEWEST);
    let window = loop {
        let window = whole.within(&integral.origins(&wanted, CYCLES[2] * wavelength / step));
        match (window.size() / step).cmpgt(most(step)) {
            BVec2::FALSE => break window,
            too_many => step = DVec2::select(too_many, 1.05 * step, step),
        }
    };
    if window.is_empty() {
        return Ok(None);
    }
    let (passed, slopes) = (CYCLES[1] * wavelength / step, aberration.slopes(&window, core, wavelength));
    if (1.5 * spread + slopes).cmpgt(passed).any() {
        return Err(Doubt::Fine);
    }

    // The tails are cut back until the result's grid can hold the rest.
    let (reach, rays) = (window.low.abs().max(window.high.abs()), integral.image(&window));
    let steps = |lit: &Window, samples: f64, reach, angles| {
        lit.size() * samples * integral.bandwidth(reach, angles, lit) / wavelength
    };
    let excess = |tails: DVec2, samples: f64| {
        let lit = wanted.within(&rays.grown(tails));
        steps(&lit, samples, core.min(reach), 2.0 * spread + slopes).cmpgt(DVec2::splat(request.cells))
    };
    let mut tails = 2.0 * passed;
    loop {
        match excess(tails, SAMPLES[1]) & tails.cmpgt(TAIL * spread + slopes) {
            BVec2::FALSE => break,
            too_wide => tails = DVec2::select(too_wide, 0.9 * tails, tails),
        }
    }
    let (lit, followed) = (wanted.within(&rays.grown(tails)), tails.min(passed).min(band));
    if lit.is_empty() {
        return Ok(None);
    }
    if excess(tails, SAMPLES[2]).any() {
        return Err(Doubt::Fine);
    }
    let steps = steps(&lit, SAMPLES[0], reach, needed.min(passed).max(2.0 * spread) + slopes)
        .clamp(DVec2::splat(16.0), DVec2::splat(request.cells));
    let cells = (window.size() / step).ceil().max(DVec2::splat(4.0));
    let from = [0, 1].map(|axis| Scale::cells(window.low[axis], window.high[axis], cells[axis] as usize));

    let Some(start) = Start::new(source, beam, &own, &window, from, request)? else { return Ok(None) };
    let kernels = [0, 1].map(|axis| {
        let to = Scale::covering(lit.low[axis], lit.high[axis], steps[axis] as usize);
        Kernel::new(from[axis], to, [m[axis], g[axis]], wavelength)
    });
    let factor = Complex32::new(factor.re as f32, factor.im as f32);
    let grid = propagate(&kernels, |row, cells| {
        start.fill(row, cells, |place| aberration.0.at(place));
        cells.iter_mut().for_each(|cell| *cell *= factor);
    });
    let is_dark = |point| !start.reaches(&integral.origins(&Window::holding([point]), followed));
    let (middle, image) = (asked.low.midpoint(asked.high), integral.image(&whole));
    let held = passed.min(wavelength * steps / (SAMPLES[2] * lit.size() * g.abs()));
    let lacks_a_ring = ring > held.min_element();
    let is_clipped = is_dark(middle) || asked.corners().into_iter().any(is_dark);
    let is_all = asked.within(&image.grown(followed)).size() == asked.size();
    let rim = if is_all { 0.0 } else { grid.peak_beyond(&image.grown(0.9 * followed)) };
    Ok(Some(Field { front, to_grid, grid, far: 1.0 - g * m, is_clipped, lacks_a_ring, rim }))
}

/// A station's envelope, over the cells of a window.
struct Start<'a> {
    source: &'a Source,
    front: &'a Front,
    scales: [Scale; 2],
    /// The cut, the field that arrives at it, and its screen's bands. None at the source.
    cut: Option<(&'a Cut, Field, Vec<Band>)>,
    /// The optical path from that field's origin to the station's.
    lead: f64,
}

impl<'a> Start<'a> {
    fn new(
        source: &'a Source,
        beam: &'a Beam,
        front: &'a Front,
        window: &Window,
        scales: [Scale; 2],
        request: &Request,
    ) -> Result<Option<Self>, Doubt> {
        let mut start = Self { source, front, scales, cut: None, lead: 0.0 };
        if let Some(cut) = &beam.station.cut {
            let request = Request {
                corners: window.corners().map(|corner| front.ray(corner).0),
                margin: DVec2::ZERO,
                ..*request
            };
            let Some(field) = field(source, &cut.beam, cut.by_rays, &request)? else { return Ok(None) };
            start.lead = beam.station.length - cut.beam.length;
            start.cut = Some((cut, field, cut.screen.scan(front, window, scales[1].count)));
        }
        Ok(Some(start))
    }

    /// Whether the screen is open anywhere in a window.
    fn reaches(&self, window: &Window) -> bool {
        let Some((cut, _, bands)) = &self.cut else { return true };
        let bands = bands.iter().filter(|band| {
            band.middle + band.height >= window.low.y && band.middle - band.height <= window.high.y
        });
        let mut spans = bands.flat_map(|band| &band.spans);
        spans.any(|span| {
            span.surface() == cut.surface && span.from <= window.high.x && span.to >= window.low.x
        })
    }

    /// Writes one row, delayed by a further `phase`.
    fn fill(&self, row: usize, cells: &mut [Complex32], phase: impl Fn(DVec2) -> f32) {
        let ([columns, rows], axis) = (self.scales, &self.front.axis);
        let place = |column: usize| DVec2::new(columns.at(column), rows.at(row));
        let Some((cut, field, bands)) = &self.cut else {
            for (column, cell) in cells.iter_mut().enumerate() {
                let amplitude = self.source.amplitude(place(column), columns.step.max(rows.step));
                *cell = Complex32::from_polar(amplitude as f32, -phase(place(column)));
            }
            return;
        };
        let mut open = vec![0.0; cells.len()];
        for band in
            bands[bands.partition_point(|band| band.row < row)..].iter().take_while(|band| band.row == row)
        {
            for span in band.spans.iter().filter(|span| span.surface() == cut.surface) {
                let [from, to] = [span.from, span.to].map(|x| (x - columns.first) / columns.step + 0.5);
                for (column, share) in
                    open.iter_mut().enumerate().take(to.ceil() as usize).skip(from as usize)
                {
                    *share +=
                        (to.min(column as f64 + 1.0) - from.max(column as f64)) * band.height / rows.step;
                }
            }
        }
        for (column, (cell, share)) in
            cells.iter_mut().zip(open).enumerate().filter(|(_, (_, share))| *share > 0.0)
        {
            let Some(foot) = field.front.foot(axis.origin + axis.spanned(place(column))) else { continue };
            let turns = (foot.length - self.lead - self.front.sag(place(column))) / self.source.wavelength;
            let size = share * (foot.gain * foot.ray.dot(axis.direction).abs()).sqrt();
            let delay = (TAU * turns.fract()) as f32 + phase(place(column));
            let wave = crate::math::complex::Complex::delay(delay);
            *cell =
                field.grid.at(field.to_grid * foot.place) * Complex32::new(wave.re, wave.im) * size as f32;
        }
    }
}
