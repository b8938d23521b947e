//! The connected parts of a mesh, and what they enclose.

use std::collections::BTreeMap;

use super::Vec3;
use super::mesh::{Triangle, bits};

type Key = [u64; 3];

#[derive(Debug, Default)]
pub struct Shells {
    /// One point of each connected part.
    pub witnesses: Vec<Vec3>,
    /// The closed parts whose triangles all face one way. One that faces inwards is a cavity in another.
    oriented: Vec<Triangle>,
    unoriented: Vec<Vec<Triangle>>,
}

impl Shells {
    pub fn new(triangles: &[Triangle]) -> Self {
        let mut shells = Self::default();
        for part in connected_parts(triangles) {
            shells.witnesses.push(part[0][0]);
            let mut copies: BTreeMap<[Key; 3], Vec<Triangle>> = BTreeMap::new();
            for triangle in part {
                let mut key = triangle.each_ref().map(bits);
                key.sort_unstable();
                copies.entry(key).or_default().push(triangle);
            }
            // A triangle is listed twice in a double-sided surface, and where two solids share a face.
            let once: Vec<Triangle> = copies.values().map(|it| it[0]).collect();
            let unshared: Vec<Triangle> = copies.values().filter(|it| it.len() % 2 == 1).map(|it| it[0]).collect();
            match [once, unshared]
                .into_iter()
                .find(|it| !it.is_empty() && edge_counts(it).all(|[a, b]| (a + b) % 2 == 0))
            {
                Some(closed) if edge_counts(&closed).all(|[a, b]| a == b) => shells.oriented.extend(closed),
                closed => shells.unoriented.extend(closed),
            }
        }
        shells
    }

    pub fn has_inside(&self) -> bool {
        !(self.oriented.is_empty() && self.unoriented.is_empty())
    }

    /// A ray may graze an edge, so three vote.
    pub fn enclose(&self, point: &Vec3) -> bool {
        let crossings = |triangles: &[Triangle], ray: &Vec3| -> i64 {
            let crossing = |triangle: &Triangle| {
                let [a, b, c] = triangle.map(|corner| corner - point);
                let volume = a.cross(&b).dot(&c);
                let is_hit = [(a, b), (b, c), (c, a)].iter().all(|(from, to)| from.cross(to).dot(ray) * volume > 0.0);
                if is_hit { volume.signum() as i64 } else { 0 }
            };
            triangles.iter().map(crossing).sum()
        };
        let rays = [
            Vec3::new(0.5377, 0.3188, 0.7806),
            Vec3::new(-0.7254, 0.6715, 0.1513),
            Vec3::new(0.2939, -0.8884, -0.3526),
        ];
        let is_inside = |ray: &&Vec3| {
            crossings(&self.oriented, ray) != 0 || self.unoriented.iter().any(|shell| crossings(shell, ray) % 2 != 0)
        };
        rays.iter().filter(is_inside).count() >= 2
    }
}

/// For each edge, how many triangles run along it one way and the other.
fn edge_counts(triangles: &[Triangle]) -> impl Iterator<Item = [usize; 2]> + use<> {
    let mut counts: BTreeMap<[Key; 2], [usize; 2]> = BTreeMap::new();
    for [a, b, c] in triangles.iter().map(|triangle| triangle.each_ref().map(bits)) {
        for [from, to] in [[a, b], [b, c], [c, a]].into_iter().filter(|[from, to]| from != to) {
            counts.entry([from.min(to), from.max(to)]).or_default()[usize::from(from < to)] += 1;
        }
    }
    counts.into_values()
}

/// Triangles that share corners, by a flood over them.
fn connected_parts(triangles: &[Triangle]) -> Vec<Vec<Triangle>> {
    let mut at_corner: BTreeMap<Key, Vec<usize>> = BTreeMap::new();
    for (index, triangle) in triangles.iter().enumerate() {
        triangle.iter().for_each(|corner| at_corner.entry(bits(corner)).or_default().push(index));
    }
    let (mut is_taken, mut parts) = (vec![false; triangles.len()], Vec::new());
    for first in 0..triangles.len() {
        let (mut open, mut part) = (vec![first], Vec::new());
        while let Some(index) = open.pop() {
            if !std::mem::replace(&mut is_taken[index], true) {
                part.push(triangles[index]);
                open.extend(triangles[index].iter().filter_map(|corner| at_corner.remove(&bits(corner))).flatten());
            }
        }
        parts.extend((!part.is_empty()).then_some(part));
    }
    parts
}
