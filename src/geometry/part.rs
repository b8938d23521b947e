//! The convex parts of a solid, and the hierarchy of parts below a mesh.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::cloud::Cloud;
use super::mesh::{self, Triangle};
use super::shells::Shells;
use super::{Convex, Core, Vec3};

/// A shape as a file gives it.
#[derive(Clone, Debug)]
pub enum Piece {
    Convex(Convex),
    /// A surface of at least one triangle; a solid if it is closed.
    Mesh(Vec<Triangle>),
    /// A surface that is never a solid.
    Hollow(Vec<Triangle>),
    /// For obstacles that stand still only.
    Cloud(Arc<Cloud>),
}

/// The parts of meshes have indices from here up, so that a selection of pieces can share them.
pub(super) const FIRST_FINER: usize = usize::MAX / 2;
/// And those of clouds from here.
pub(super) const FIRST_OF_CLOUDS: usize = usize::MAX / 4 * 3;
/// A mesh of fewer triangles gets its hierarchy on one thread.
const PARALLEL_TRIANGLES: usize = 20_000;

#[derive(Clone, Debug)]
pub struct Part {
    /// With `finer`, this only holds the real shape, so touching it proves nothing.
    pub shape: Convex,
    /// The index of the obstacle, in a solid that holds many.
    pub owner: usize,
    /// The two halves of a mesh or a cloud, down to single triangles or balls.
    pub finer: Option<[usize; 2]>,
    /// About its diameter.
    pub size: f64,
    /// Of a whole mesh.
    shells: Option<Arc<Shells>>,
    /// Of a whole cloud.
    cloud: Option<Arc<Cloud>>,
    /// It was a closed mesh, even if it now is that mesh's hull.
    pub is_closed_mesh: bool,
    /// Only copies of this part share it, and the parts below a cloud.
    pub(super) id: u64,
}

impl Part {
    pub fn new(shape: Convex, owner: usize) -> Self {
        Self {
            size: shape.extent_from(&shape.core.farthest(&Vec3::x())),
            shape,
            owner,
            finer: None,
            shells: None,
            cloud: None,
            is_closed_mesh: false,
            id: new_id(),
        }
    }

    pub(super) fn of_cloud(cloud: Arc<Cloud>, owner: usize) -> Self {
        Self { cloud: Some(cloud.clone()), ..Self::new(cloud.part(0).0, owner) }
    }

    /// A part of this whole cloud, whose parts have indices from `first` up in their solid.
    pub(super) fn below_cloud(&self, index: usize, first: usize) -> Self {
        let (shape, halves) = self.cloud.as_ref().expect("only a cloud has such parts").part(index);
        let size = if let Core::Cuboid { half, .. } = &shape.core { 2.0 * half.norm() } else { 0.0 } + shape.radius;
        let finer = halves.map(|halves| halves.map(|half| first + half));
        Self { shape, finer, size, shells: None, cloud: None, ..*self }
    }

    pub fn id(&self) -> u64 {
        self.id
    }

    pub fn cloud(&self) -> Option<&Arc<Cloud>> {
        self.cloud.as_ref()
    }

    pub(super) fn has_inside(&self) -> bool {
        self.shells.as_ref().is_some_and(|shells| shells.has_inside())
    }

    /// Whether this is a mesh whose inside is no ground for a proof of collision.
    pub fn has_doubtful_inside(&self) -> bool {
        self.shells.as_ref().is_some_and(|shells| shells.is_doubtful())
    }

    /// Whether this is a mesh that has the point inside it.
    pub(super) fn encloses(&self, point: &Vec3) -> bool {
        self.shells.as_ref().is_some_and(|shells| {
            shells.has_inside() && self.shape.point_distance_upper_bound(point, 0.0) <= 0.0 && shells.enclose(point)
        })
    }

    /// One point of each connected part, unless it is a cloud.
    pub(super) fn witnesses(&self) -> Vec<Vec3> {
        self.shells.as_ref().map_or_else(|| vec![self.shape.core.center()], |shells| shells.witnesses.clone())
    }
}

pub(super) fn new_id() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

impl From<Convex> for Piece {
    fn from(shape: Convex) -> Self {
        Self::Convex(shape)
    }
}

/// A closed convex mesh becomes its hull. Any other adds its hierarchy to `finer`.
pub(super) fn whole_mesh(mut triangles: Vec<Triangle>, hollow: bool, owner: usize, finer: &mut Vec<Part>) -> Part {
    let shells = Shells::new(&triangles, hollow);
    let is_closed_mesh = shells.has_inside();
    // A double-sided bin has no boundary either, and its faces lie on its hull, but it encloses nothing.
    if is_closed_mesh
        && shells.witnesses.len() == 1
        && let Some(hull) = mesh::as_convex(&triangles).filter(|hull| shells.enclose(&hull.core.center()))
    {
        return Part { is_closed_mesh, ..Part::new(hull, owner) };
    }
    let first = finer.len();
    finer.resize(first + 2 * (triangles.len() - 1), Part::new(Convex::hull([Vec3::zeros()], 0.0), owner));
    let whole = halved(&mut triangles, owner, FIRST_FINER + first, &mut finer[first..]);
    Part { shells: Some(Arc::new(shells)), is_closed_mesh, ..whole }
}

/// The part that holds the triangles. Those below it fill `below`, whose first has the index `first`.
fn halved(triangles: &mut [Triangle], owner: usize, first: usize, below: &mut [Part]) -> Part {
    if let [triangle] = triangles {
        return Part::new(Convex::hull(*triangle, 0.0), owner);
    }
    let (bound, axis) = if triangles.len() <= 3 {
        let axis = triangles[1].iter().sum::<Vec3>() - triangles[0].iter().sum::<Vec3>();
        (Convex::hull(mesh::distinct_corners(triangles), 0.0), axis)
    } else {
        mesh::bounding_box(triangles)
    };
    let (middle, position) = (triangles.len() / 2, |triangle: &Triangle| triangle.iter().sum::<Vec3>().dot(&axis));
    triangles.select_nth_unstable_by(middle, |a, b| position(a).total_cmp(&position(b)));
    let (left, right) = triangles.split_at_mut(middle);
    let (below_left, below_right) = below.split_at_mut(2 * middle - 1);
    let halves = [first, first + below_left.len()];
    let fill = |triangles: &mut [Triangle], index: usize, parts: &mut [Part]| {
        parts[0] = halved(triangles, owner, index + 1, &mut parts[1..]);
    };
    if middle > PARALLEL_TRIANGLES {
        rayon::join(|| fill(left, halves[0], below_left), || fill(right, halves[1], below_right));
    } else {
        fill(left, halves[0], below_left);
        fill(right, halves[1], below_right);
    }
    Part { finer: Some(halves), ..Part::new(bound, owner) }
}
