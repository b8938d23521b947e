//! The faces of a convex hull, for pictures.
//!
//! Points snap to a grid, where every test is exact. parry's hull asserts its way through rounding, and so may panic.

use std::collections::BTreeSet;

use crate::geometry::Vec3;

/// Volumes on this grid fit in 63 bits.
const GRID: f64 = (1 << 18) as f64;

type Snapped = nalgebra::Vector3<i64>;

struct Face {
    corners: [usize; 3],
    normal: Snapped,
    level: i64,
}

impl Face {
    fn new(points: &[Snapped], corners: [usize; 3]) -> Self {
        let [a, b, c] = corners.map(|corner| points[corner]);
        let normal = (b - a).cross(&(c - a));
        Self { corners, normal, level: normal.dot(&a) }
    }

    fn height_of(&self, point: &Snapped) -> i64 {
        self.normal.dot(point) - self.level
    }
}

pub fn edges(&[a, b, c]: &[usize; 3]) -> [(usize, usize); 3] {
    [(a, b), (b, c), (c, a)]
}

/// Triangles of indices into `points`; none if they lie in a line.
pub fn faces(points: &[Vec3]) -> Vec<[usize; 3]> {
    let Some(first) = points.first() else { return Vec::new() };
    let extent = points.iter().fold(Vec3::zeros(), |extent, point| extent.sup(&(point - first).abs()));
    let snap = |point: &Vec3| (point - first).zip_map(&extent, |offset, most| (offset / most * GRID).round() as i64);
    let mut snapped: Vec<Snapped> = points.iter().map(snap).collect();
    let best = |score: &dyn Fn(usize) -> i64| (0..points.len()).max_by_key(|&it| score(it)).unwrap_or(0);
    let second = best(&|it| snapped[it].abs().sum());
    let third = best(&|it| Face::new(&snapped, [0, second, it]).normal.abs().sum());
    let base = Face::new(&snapped, [0, second, third]);
    if base.normal == Snapped::zeros() {
        return Vec::new();
    }
    let mut apex = best(&|it| base.height_of(&snapped[it]).abs());
    if base.height_of(&snapped[apex]) == 0 {
        // Flat points are the base of a pyramid, whose sides are dropped at the end.
        apex = snapped.len();
        snapped.push(base.normal.map(i64::signum));
    }
    let mut hull = vec![base, Face::new(&snapped, [0, third, second])];
    for point in [apex].into_iter().chain(0..points.len()) {
        let seen = hull.extract_if(.., |face| face.height_of(&snapped[point]) > 0);
        let seen: BTreeSet<_> = seen.flat_map(|face| edges(&face.corners)).collect();
        let horizon = seen.iter().filter(|&&(from, to)| !seen.contains(&(to, from)));
        hull.extend(horizon.map(|&(from, to)| Face::new(&snapped, [from, to, point])));
    }
    hull.iter().map(|face| face.corners).filter(|corners| !corners.contains(&points.len())).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn area(points: &[Vec3]) -> f64 {
        let of_face = |[a, b, c]: [Vec3; 3]| (b - a).cross(&(c - a)).norm() / 2.0;
        faces(points).iter().map(|face| of_face(face.map(|corner| points[corner]))).sum()
    }

    #[test]
    fn lattices_give_a_cube_a_square_and_nothing() {
        let lattice: Vec<Vec3> = (0..27).map(|it| Vec3::from([it % 3, it / 3 % 3, it / 9].map(f64::from))).collect();
        assert_eq!([27, 9, 3, 1, 0].map(|count| area(&lattice[..count])), [24.0, 4.0, 0.0, 0.0, 0.0]);
    }
}
