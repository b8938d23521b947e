//! Cuts a mesh's polygons into triangles.

use super::MOST_TRIANGLES;
use crate::geometry::Vec3;
use crate::geometry::mesh::Triangle;

const MOST_CORNERS: usize = 2_000;

/// Adds a polygon, which need not be convex. Every edge is kept, so a closed mesh stays closed.
pub fn add(triangles: &mut Vec<Triangle>, corners: &[Vec3]) -> Result<(), String> {
    if !(3..=MOST_CORNERS).contains(&corners.len()) {
        return Err(format!("a face needs from 3 to {MOST_CORNERS} corners, but has {}", corners.len()));
    }
    if triangles.len() >= MOST_TRIANGLES {
        return Err(format!("the mesh has more than {MOST_TRIANGLES} triangles"));
    }
    if let &[a, b, c] = corners {
        triangles.push([a, b, c]);
        return Ok(());
    }
    let normal: Vec3 = corners.windows(2).map(|edge| (edge[0] - corners[0]).cross(&(edge[1] - corners[0]))).sum();
    let turn = |a: Vec3, b: Vec3, c: Vec3| (b - a).cross(&(c - a)).dot(&normal);
    let (mut left, mut first) = (corners.to_vec(), 0);
    while left.len() > 2 {
        let at = |index: usize| [0, 1, 2].map(|step| left[(index + step) % left.len()]);
        let is_ear = |&index: &usize| {
            let [a, b, c] = at(index);
            let is_inside = |&it: &Vec3| {
                ![a, b, c].contains(&it) && [(a, b), (b, c), (c, a)].iter().all(|edge| turn(edge.0, edge.1, it) >= 0.0)
            };
            turn(a, b, c) > 0.0 && !left.iter().any(is_inside)
        };
        // Only a face without area, or one that crosses itself, has no ear; any cut covers it.
        first = (first..first + left.len()).find(is_ear).unwrap_or(first) % left.len();
        triangles.push(at(first));
        left.remove((first + 1) % left.len());
    }
    Ok(())
}
