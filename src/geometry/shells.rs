//! The connected parts of a mesh, and what they enclose.

use super::Vec3;
use super::mesh::{Triangle, indexed};

/// Mesh files hold single precision, so faces within this angle, or this fraction of their size, are one sheet.
const COINCIDENT: f64 = 1e-5;

/// The corners of a cavity that are tested for lying inside its shell.
const CAVITY_SAMPLES: usize = 256;

type Corners = [u32; 3];

#[derive(Debug, Default)]
pub struct Shells {
    /// One point of each connected part.
    pub witnesses: Vec<Vec3>,
    closed: Vec<Shell>,
}

/// A closed surface.
#[derive(Debug)]
struct Shell {
    triangles: Vec<Triangle>,
    sides: Sides,
    low: Vec3,
    high: Vec3,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Sides {
    /// Its triangles all face one way. If it faces the other way from a shell that holds it, it is a cavity.
    Oriented,
    Unoriented,
    /// Its front and back are both listed, perhaps cut into different triangles.
    Double,
}

/// One triangle's side of an edge.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Wing {
    /// The lower index first.
    edge: [u32; 2],
    is_forwards: bool,
    apex: u32,
    face: u32,
}

impl Shells {
    /// A `hollow` mesh encloses nothing, even if it is closed.
    pub fn new(triangles: &[Triangle], hollow: bool) -> Self {
        let (points, faces) = indexed(triangles);
        let mut shells = Self::default();
        for part in connected_parts(points.len(), faces) {
            shells.witnesses.push(points[part[0][0] as usize]);
            if !hollow {
                shells.add_if_closed(&points, part);
            }
        }
        shells
    }

    fn add_if_closed(&mut self, points: &[Vec3], mut part: Vec<Corners>) {
        let key = |corners: &Corners| {
            let mut key = *corners;
            key.sort_unstable();
            key
        };
        // A triangle is listed twice in a double-sided surface, and where two solids share a face.
        part.sort_by_cached_key(key);
        let copies = || part.chunk_by(|a, b| key(a) == key(b));
        let once: Vec<Corners> = copies().map(|copies| copies[0]).collect();
        let unshared: Vec<Corners> = copies().filter(|copies| copies.len() % 2 == 1).map(|copies| copies[0]).collect();
        let has_copies = unshared.len() < once.len();
        if self.add_if_even(points, &once) {
            return;
        }
        if has_copies {
            self.add_if_even(points, &unshared);
        }
        // What is left without fins and rims may be closed, however often each face is listed.
        let core = without_free_edges(points, &once);
        if !core.is_empty()
            && wings(&core).chunk_by(|a, b| a.edge == b.edge).all(|edge| sheets(edge, points).is_multiple_of(2))
        {
            self.closed.push(Shell::new(points, &core, Sides::Double));
        }
    }

    /// Adds a surface in which an even number of triangles meet at every edge.
    fn add_if_even(&mut self, points: &[Vec3], faces: &[Corners]) -> bool {
        let wings = wings(faces);
        let edges = || wings.chunk_by(|a, b| a.edge == b.edge);
        if wings.is_empty() || edges().any(|edge| edge.len() % 2 == 1) {
            return false;
        }
        let is_balanced = |edge: &[Wing]| 2 * edge.iter().filter(|wing| wing.is_forwards).count() == edge.len();
        let is_folded = edges().any(|edge| edge.len() > 2 && sheets(edge, points) < edge.len());
        let sides = if edges().all(is_balanced) { Sides::Oriented } else { Sides::Unoriented };
        self.closed.push(Shell::new(points, faces, sides));
        // Where a front lies on a back the two cancel, so the surface needs a second look.
        !is_folded
    }

    /// Whether some part is closed. It may still have no volume.
    pub fn has_inside(&self) -> bool {
        !self.closed.is_empty()
    }

    /// Whether [`Self::enclose`] may take a hollow behind a very thin wall for the inside. The verifier then only refuses
    /// too much, but no proof may rest on it.
    pub fn is_doubtful(&self) -> bool {
        self.closed.iter().any(|shell| shell.sides == Sides::Double)
    }

    /// Whether the point is inside some shell, and not in a cavity of it.
    pub fn enclose(&self, point: &Vec3) -> bool {
        let windings = self.closed.iter().map(|shell| (shell, shell.winding(point)));
        let mut around: Vec<(&Shell, i32)> = windings.filter(|&(_, winding)| winding != 0).collect();
        around.sort_by(|(a, _), (b, _)| (a.high - a.low).norm().total_cmp(&(b.high - b.low).norm()));
        let is_cavity = |pair: &[(&Shell, i32)]| match *pair {
            [(inner, turns), (outer, other_turns)] => {
                [inner.sides, outer.sides] == [Sides::Oriented; 2] && turns == -other_turns && outer.holds(inner)
            }
            _ => false,
        };
        !around.chunks(2).all(is_cavity)
    }
}

impl Shell {
    fn new(points: &[Vec3], faces: &[Corners], sides: Sides) -> Self {
        let triangles: Vec<Triangle> = faces.iter().map(|face| face.map(|corner| points[corner as usize])).collect();
        let first = triangles[0][0];
        let (low, high) =
            triangles.as_flattened().iter().fold((first, first), |(low, high), it| (low.inf(it), high.sup(it)));
        Self { triangles, sides, low, high }
    }

    /// The winding number of an oriented shell, or else the parity of crossings. A ray may graze an edge, so it is the median of three.
    fn winding(&self, point: &Vec3) -> i32 {
        if !(self.low <= *point && *point <= self.high) {
            return 0;
        }
        let rays = [
            Vec3::new(0.5377, 0.3188, 0.7806),
            Vec3::new(-0.7254, 0.6715, 0.1513),
            Vec3::new(0.2939, -0.8884, -0.3526),
        ];
        let mut windings = rays.map(|ray| {
            let crossings = crossings(&self.triangles, point, &ray);
            match self.sides {
                Sides::Oriented => crossings.map(|distance| distance.signum() as i32).sum(),
                Sides::Unoriented => crossings.count() as i32 % 2,
                Sides::Double => {
                    let mut distances: Vec<f64> = crossings.map(f64::abs).collect();
                    distances.sort_by(f64::total_cmp);
                    distances.dedup_by(|far, near| *far - *near <= COINCIDENT * (self.high - self.low).norm());
                    distances.len() as i32 % 2
                }
            }
        });
        windings.sort_unstable();
        windings[1]
    }

    /// By the other's bounding box and a sample of its corners.
    fn holds(&self, other: &Self) -> bool {
        let corners = other.triangles.as_flattened();
        self.low <= other.low
            && other.high <= self.high
            && corners.iter().step_by(corners.len().div_ceil(CAVITY_SAMPLES)).all(|corner| self.winding(corner) != 0)
    }
}

/// Peels off triangles, for as long as some edge has them on one side only.
fn without_free_edges(points: &[Vec3], faces: &[Corners]) -> Vec<Corners> {
    let wings = wings(faces);
    let (mut is_peeled, mut waiting) = (vec![false; faces.len()], Vec::from_iter(wings.iter().map(|wing| wing.edge)));
    waiting.dedup();
    let mut left: Vec<Wing> = Vec::new();
    while let Some(edge) = waiting.pop() {
        let at_edge =
            wings[wings.partition_point(|wing| wing.edge < edge)..].iter().take_while(|wing| wing.edge == edge);
        left.clear();
        left.extend(at_edge.filter(|wing| !is_peeled[wing.face as usize]));
        if left.len() == 1 || (left.len() > 1 && sheets(&left, points) == 1) {
            for wing in &left {
                is_peeled[wing.face as usize] = true;
                let [a, b, c] = faces[wing.face as usize];
                waiting.extend([[a, b], [b, c], [c, a]].map(|[from, to]| [from.min(to), from.max(to)]));
            }
        }
    }
    faces.iter().zip(is_peeled).filter(|(_, is_peeled)| !is_peeled).map(|(face, _)| *face).collect()
}

/// How far along the ray it crosses each triangle; negative where it meets the triangle's front.
fn crossings<'a>(triangles: &'a [Triangle], origin: &'a Vec3, ray: &'a Vec3) -> impl Iterator<Item = f64> + 'a {
    triangles.iter().filter_map(move |triangle| {
        let [a, b, c] = triangle.map(|corner| corner - origin);
        let volume = a.cross(&b).dot(&c);
        let sides = [a.cross(&b), b.cross(&c), c.cross(&a)].map(|side| side.dot(ray));
        sides.iter().all(|side| side * volume > 0.0).then(|| volume / sides.iter().sum::<f64>().abs())
    })
}

/// Sorted by their edges.
fn wings(faces: &[Corners]) -> Vec<Wing> {
    let mut wings = Vec::with_capacity(3 * faces.len());
    for (&[a, b, c], face) in faces.iter().zip(0..) {
        for [from, to, apex] in [[a, b, c], [b, c, a], [c, a, b]].into_iter().filter(|[from, to, _]| from != to) {
            wings.push(Wing { edge: [from.min(to), from.max(to)], is_forwards: from < to, apex, face });
        }
    }
    wings.sort_unstable();
    wings
}

/// In how many different directions triangles leave an edge.
fn sheets(edge: &[Wing], points: &[Vec3]) -> usize {
    let [from, to] = edge[0].edge.map(|corner| points[corner as usize]);
    let normal = |wing: &Wing| (to - from).cross(&(points[wing.apex as usize] - from)).try_normalize(0.0);
    let mut distinct: Vec<Vec3> = Vec::new();
    for normal in edge.iter().take(64).filter_map(normal) {
        if distinct.iter().all(|other| (other - normal).norm() > 100.0 * COINCIDENT) {
            distinct.push(normal);
        }
    }
    distinct.len()
}

/// Triangles that fraction corners, by union-find.
fn connected_parts(corners: usize, mut faces: Vec<Corners>) -> Vec<Vec<Corners>> {
    let mut parents: Vec<u32> = (0..corners as u32).collect();
    let root = |parents: &mut [u32], mut corner: u32| {
        while parents[corner as usize] != corner {
            parents[corner as usize] = parents[parents[corner as usize] as usize];
            corner = parents[corner as usize];
        }
        corner
    };
    for face in &faces {
        let roots = face.map(|corner| root(&mut parents, corner));
        roots.iter().for_each(|&it| parents[it as usize] = roots[0]);
    }
    let roots: Vec<u32> = (0..corners as u32).map(|corner| root(&mut parents, corner)).collect();
    faces.sort_by_key(|face| roots[face[0] as usize]);
    faces.chunk_by(|a, b| roots[a[0] as usize] == roots[b[0] as usize]).map(<[_]>::to_vec).collect()
}
