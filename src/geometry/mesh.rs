//! Triangle meshes: whether they are convex, what they enclose, and the boxes that bound their triangles.

use std::collections::HashMap;

use nalgebra::{Matrix3, Rotation3};

use super::{Convex, Pose, Vec3};

pub type Triangle = [Vec3; 3];

/// Telling convexity takes the product of the counts of corners and faces.
const MOST_CONVEX_FACES: usize = 4000;
/// Mesh files hold single precision.
const FLATNESS: f64 = 1e-6;

fn bits(point: &Vec3) -> [u64; 3] {
    [0, 1, 2].map(|axis| (point[axis] + 0.0).to_bits())
}

pub fn distinct_corners(triangles: &[Triangle]) -> Vec<Vec3> {
    let mut corners = triangles.as_flattened().to_vec();
    corners.sort_unstable_by_key(bits);
    corners.dedup();
    corners
}

/// Whether the surface has an inside: each edge is shared by an even number of triangles.
pub fn is_closed(triangles: &[Triangle]) -> bool {
    let mut counts: HashMap<[[u64; 3]; 2], usize> = HashMap::new();
    for [a, b, c] in triangles.iter().map(|triangle| triangle.each_ref().map(bits)) {
        [[a, b], [b, c], [c, a]]
            .into_iter()
            .filter(|[from, to]| from != to)
            .for_each(|[from, to]| *counts.entry([from.min(to), from.max(to)]).or_default() += 1);
    }
    counts.values().all(|count| count % 2 == 0)
}

/// The same solid as one convex shape, if it is that.
pub fn as_convex(triangles: &[Triangle]) -> Option<Convex> {
    if triangles.len() > MOST_CONVEX_FACES || !is_closed(triangles) {
        return None;
    }
    let corners = distinct_corners(triangles);
    let size = corners.iter().map(|corner| (corner - corners[0]).norm()).fold(0.0, f64::max);
    let mut has_volume = false;
    let is_outer_face = |[a, b, c]: &Triangle| {
        let (normal, longest) = ((b - a).cross(&(c - a)), (b - a).norm().max((c - a).norm()));
        let heights = corners.iter().map(|corner| normal.dot(&(corner - a)));
        let (below, above) = heights.fold((0.0_f64, 0.0_f64), |(below, above), it| (below.max(-it), above.max(it)));
        // A thin triangle's plane tilts with the rounding of its corners.
        let allowed = FLATNESS * size * (normal.norm() + 0.1 * longest * size);
        has_volume |= below.max(above) > allowed;
        below.min(above) <= allowed
    };
    (triangles.iter().all(is_outer_face) && has_volume).then(|| Convex::hull(corners, 0.0))
}

/// Whether a closed surface has the point inside. A ray may graze an edge, so three vote.
pub fn encloses(triangles: impl Iterator<Item = Triangle> + Clone, point: &Vec3) -> bool {
    let is_hit = |ray: &Vec3, triangle: Triangle| {
        let [a, b, c] = triangle.map(|corner| corner - point);
        let volume = a.cross(&b).dot(&c);
        [(a, b), (b, c), (c, a)].iter().all(|(from, to)| from.cross(to).dot(ray) * volume > 0.0)
    };
    let rays =
        [Vec3::new(0.5377, 0.3188, 0.7806), Vec3::new(-0.7254, 0.6715, 0.1513), Vec3::new(0.2939, -0.8884, -0.3526)];
    rays.iter().filter(|ray| triangles.clone().filter(|&triangle| is_hit(ray, triangle)).count() % 2 == 1).count() >= 2
}

/// A box along the principal axes that holds the triangles, and the axis along which it is longest.
pub fn bounding_box(triangles: &[Triangle]) -> (Convex, Vec3) {
    let corners = triangles.as_flattened();
    let mean = corners.iter().sum::<Vec3>() / corners.len() as f64;
    let spread: Matrix3<f64> = corners.iter().map(|corner| (corner - mean) * (corner - mean).transpose()).sum();
    let principal = spread.symmetric_eigen().eigenvectors;
    // The box must hold whatever the eigenvectors' accuracy, so the axes are squared up first.
    let first = principal.column(0).try_normalize(0.1).filter(|it| it.iter().all(|part| part.is_finite()));
    let third = first.and_then(|first| first.cross(&principal.column(1)).try_normalize(0.1));
    let axes = first
        .zip(third)
        .map_or(Matrix3::identity(), |(first, third)| Matrix3::from_columns(&[first, third.cross(&first), third]));
    let locals = corners.iter().map(|corner| axes.tr_mul(&(corner - mean)));
    let (low, high) = locals.fold((Vec3::zeros(), Vec3::zeros()), |(low, high), it| (it.inf(&low), it.sup(&high)));
    let pose = Pose::from_parts((mean + axes * (low + high) / 2.0).into(), Rotation3::from_matrix_unchecked(axes));
    let size = (high - low).add_scalar(1e-13 * ((high - low).max() + mean.amax()));
    (Convex::cuboid(pose, size), axes.column(size.imax()).into())
}
