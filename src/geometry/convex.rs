//! Convex shapes: a core swollen by a radius.

use smallvec::SmallVec;

use super::{Pose, Vec2, Vec3, lift, place, planar};

#[derive(Clone, Debug)]
pub enum Core {
    /// A point, a segment or an anticlockwise convex polygon in the plane z = 0.
    Flat(Vec<Vec2>),
}

#[derive(Clone, Debug)]
pub struct Convex {
    pub core: Core,
    pub radius: f64,
}

/// How two shapes lie to each other, in the frame of the second.
#[derive(Clone, Copy, Debug)]
pub struct Separation {
    /// Negative when the shapes overlap: the least shift that parts them.
    pub distance: f64,
    /// The unit direction in which moving the first shape raises the distance.
    pub normal: Vec3,
    /// A point on the line of nearest approach.
    pub point: Vec3,
}

impl Convex {
    pub fn flat(corners: Vec<Vec2>, radius: f64) -> Self {
        Self { core: Core::Flat(corners), radius }
    }

    /// The signed distance from a point.
    pub fn distance_to(&self, point: &Vec3) -> f64 {
        let Core::Flat(corners) = &self.core;
        planar::separation(&[point.xy()], corners).0 - self.radius
    }

    /// How far the shape extends along the unit vector `direction`.
    #[inline]
    pub fn support(&self, direction: &Vec3) -> f64 {
        let Core::Flat(corners) = &self.core;
        let along = direction.xy();
        corners.iter().map(|corner| corner.dot(&along)).fold(f64::NEG_INFINITY, f64::max) + self.radius
    }

    /// The distance from `point` to the farthest point of the shape.
    pub fn extent_from(&self, point: &Vec3) -> f64 {
        let Core::Flat(corners) = &self.core;
        corners.iter().map(|corner| (lift(corner) - point).norm()).fold(0.0, f64::max) + self.radius
    }

    /// The low and high corners of the bounding box.
    pub fn bounds(&self) -> (Vec3, Vec3) {
        let ends = |sign: f64| Vec3::from_fn(|axis, _| sign * self.support(&Vec3::ith(axis, sign)));
        (ends(-1.0), ends(1.0))
    }

    /// `pose` places this shape in the frame of `other`.
    pub fn separation(&self, pose: &Pose, other: &Self) -> Separation {
        let (Core::Flat(own), Core::Flat(others)) = (&self.core, &other.core);
        let placed: SmallVec<[Vec2; 8]> = own.iter().map(|corner| place(pose, &lift(corner)).xy()).collect();
        let (distance, normal, point) = planar::separation(&placed, others);
        Separation { distance: distance - self.radius - other.radius, normal: lift(&normal), point: lift(&point) }
    }

    /// The width of the empty slab across the unit vector `normal`, which points from `other` to
    /// this shape. Whatever the normal, this never exceeds the distance, so proofs rest on it alone.
    #[inline]
    pub fn slab(&self, pose: &Pose, other: &Self, normal: &Vec3) -> f64 {
        let backwards = -pose.rotation.inverse_transform_vector(normal);
        normal.dot(&pose.translation.vector) - self.support(&backwards) - other.support(normal)
    }
}
