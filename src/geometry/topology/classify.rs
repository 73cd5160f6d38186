//! Decides which stretches of the mesh's edges diffract, from all the faces that touch them.

use std::f64::consts::SQRT_2;

use rayon::prelude::*;

use super::contact::{Contact, add_contacts};
use super::geometry::{Line, Span};
use super::piece::Piece;
use super::search::Index;
use super::tolerance::Tolerance;
use super::wedge::{HalfPlane, Star};
use super::weld::Mesh;

/// A vertex with more creases than this is a hub, where searching from each would take quadratic
/// time. Architecture stays well below it.
const HUB_CREASES: u32 = 64;

/// Edges per parallel job: enough to pay for the job's buffers.
const BATCH: usize = 256;

#[derive(Default)]
pub(super) struct Found {
    /// Mesh edges that lie on one line give overlapping pieces.
    pub pieces: Vec<Piece>,
    /// Pairs of adjoining faces that may be coplanar.
    pub joins: Vec<[u32; 2]>,
}

/// One side of one triangle.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct FaceSide {
    /// In ascending order.
    ends: [u32; 2],
    face: u32,
    apex: u32,
}

/// A welded edge, as the sides of the faces that share it.
#[derive(Clone, Copy)]
struct MeshEdge<'a> {
    mesh: &'a Mesh,
    sides: &'a [FaceSide],
}

impl MeshEdge<'_> {
    fn ends(self) -> [usize; 2] {
        self.sides[0].ends.map(|vertex| vertex as usize)
    }

    fn line(self) -> Line {
        let [start, end] = self.ends().map(|vertex| self.mesh.vertices[vertex]);
        Line::new(start, end)
    }

    /// Its own faces and their widths, without those too thin to have a direction.
    fn planes(self, line: Line, tolerance: Tolerance) -> impl Iterator<Item = (HalfPlane, f64)> {
        self.sides.iter().filter_map(move |side| {
            let apex = self.mesh.vertices[side.apex as usize];
            let (tangent, width) = line.offset(apex).normalize_and_length();
            let plane = HalfPlane {
                tangent,
                face: side.face,
                material: self.mesh.triangles[side.face as usize].material,
                slack: tolerance.slack(width),
            };
            (width > tolerance.weld).then_some((plane, width))
        })
    }
}

pub(super) fn classify(mesh: &Mesh, tolerance: Tolerance) -> Found {
    let (sides, index) = rayon::join(
        || face_sides(mesh),
        || Index::new(mesh.triangles.len(), |face| mesh.triangles[face].corners),
    );
    let edges: Vec<_> = sides.chunk_by(|a, b| a.ends == b.ends).collect();
    let mut found = Found::default();
    let mut creases = Vec::new();
    in_batches(&edges, &mut found, &mut creases, |worker, &sides| {
        worker.sort(MeshEdge { mesh, sides }, tolerance)
    });
    drop(edges);

    let mut creases_at = vec![0; mesh.vertices.len()];
    for vertex in creases.iter().flat_map(|sides| sides[0].ends) {
        creases_at[vertex as usize] += 1;
    }
    in_batches(&creases, &mut found, &mut Vec::new(), |worker, &sides| {
        let edge = MeshEdge { mesh, sides };
        worker.examine(edge, edge.ends().map(|vertex| creases_at[vertex] > HUB_CREASES), &index, tolerance);
    });
    found
}

/// Works on all cores, and gathers the results in order. Few are held twice at any time.
fn in_batches<'a, T: Sync>(
    items: &[T],
    found: &mut Found,
    creases: &mut Vec<&'a [FaceSide]>,
    work: impl Fn(&mut Worker<'a>, &T) + Sync,
) {
    for round in items.chunks(BATCH * BATCH) {
        let batch = |batch: &[T]| {
            let mut worker = Worker::default();
            batch.iter().for_each(|item| work(&mut worker, item));
            worker
        };
        for worker in round.par_chunks(BATCH).map(batch).collect::<Vec<_>>() {
            found.pieces.extend(worker.found.pieces);
            found.joins.extend(worker.found.joins);
            creases.extend(worker.creases);
        }
    }
}

fn face_sides(mesh: &Mesh) -> Vec<FaceSide> {
    let mut sides = Vec::with_capacity(3 * mesh.indices.len());
    for (face, &[a, b, c]) in (0..).zip(&mesh.indices) {
        sides.extend([[a, b, c], [b, c, a], [c, a, b]].map(|[p, q, apex]| FaceSide {
            ends: [p.min(q), p.max(q)],
            face,
            apex,
        }));
    }
    sides.par_sort_unstable();
    sides
}

#[derive(Default)]
struct Worker<'a> {
    found: Found,
    creases: Vec<&'a [FaceSide]>,
    contacts: Vec<Contact>,
    active: Vec<Contact>,
    cuts: Vec<f64>,
    star: Star,
}

impl<'a> Worker<'a> {
    /// Joins the edge's own faces, and keeps it as a crease if they leave a gap.
    fn sort(&mut self, edge: MeshEdge<'a>, tolerance: Tolerance) {
        let line = edge.line();
        self.star.fill(line.direction, edge.planes(line, tolerance).map(|own| own.0));
        match edge.sides {
            // Unconditionally, so that a sliver with no direction still finds a facet.
            [a, b] => self.found.joins.push([a.face, b.face]),
            _ => self.star.add_joins(&mut self.found.joins),
        }
        // Further faces can only narrow a gap, so an edge that has none needs no search.
        if self.star.wedge().is_some() {
            self.creases.push(edge.sides);
        }
    }

    fn examine(&mut self, edge: MeshEdge, crowded: [bool; 2], index: &Index, tolerance: Tolerance) {
        let line = edge.line();
        let mut narrowest = f64::INFINITY;
        self.contacts.clear();
        for (plane, width) in edge.planes(line, tolerance) {
            narrowest = narrowest.min(width);
            let span = Span::whole(&line);
            self.contacts.push(Contact { span, plane });
        }
        let touch = tolerance.touch(narrowest);
        // A contact may lie `touch` off the line both within its plane and at right angles to it.
        index.near(&line, crowded, SQRT_2 * touch, |face| {
            if edge.sides.binary_search_by_key(&face, |side| side.face).is_err() {
                let triangle = &edge.mesh.triangles[face as usize];
                add_contacts(&line, touch, (face, triangle), tolerance, &mut self.contacts);
            }
        });
        self.cut(line.length, touch);

        self.contacts.sort_by(|a, b| a.span.from.total_cmp(&b.span.from));
        let mut waiting = self.contacts.iter().peekable();
        self.active.clear();
        for pair in self.cuts.windows(2) {
            let (from, to) = (pair[0], pair[1]);
            let middle = from.midpoint(to);
            while let Some(contact) = waiting.next_if(|contact| contact.span.from <= middle) {
                self.active.push(*contact);
            }
            self.active.retain(|contact| contact.span.to >= middle);
            self.star.fill(line.direction, self.active.iter().map(|contact| contact.plane));
            self.star.add_joins(&mut self.found.joins);
            if let Some(wedge) = self.star.wedge() {
                let whole = Piece { line, wedge, touch, crowded };
                self.found.pieces.push(whole.part(Span { from, to }));
            }
        }
    }

    /// Cuts the line where the contacts change, but never into intervals as short as `touch`:
    /// those are cracks that cross the line, or ends that fail to meet by a hair.
    fn cut(&mut self, length: f64, touch: f64) {
        let changes = (self.contacts.iter()).flat_map(|contact| [contact.span.from, contact.span.to]);
        self.cuts.clear();
        self.cuts.push(0.0);
        self.cuts.extend(changes.filter(|&cut| cut > touch && cut < length - touch));
        self.cuts.sort_unstable_by(f64::total_cmp);
        self.cuts.dedup_by(|cut, kept| *cut - *kept <= touch);
        self.cuts.push(length);
    }
}
