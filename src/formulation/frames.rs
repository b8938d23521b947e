//! Link frames as affine functions of the program's variables.

use nalgebra::{Matrix3, Matrix3x4};

use super::pivots::Pivot;
use crate::geometry::{Pose, Vec3};
use crate::program::Affine;
use crate::robot::Robot;

/// World coordinates.
pub type Vector = [Affine; 3];

#[derive(Clone, Debug)]
pub struct Frame {
    pub origin: Vector,
    pub axes: [Vector; 3],
}

pub fn fixed(vector: Vec3) -> Vector {
    [0, 1, 2].map(|axis| Affine::constant(vector[axis]))
}

pub fn dot(vector: &Vector, direction: &Vec3) -> Affine {
    Affine::combine(direction.iter().copied().zip(vector))
}

fn blend(vectors: &[Vector; 3], weights: &Vec3) -> Vector {
    [0, 1, 2].map(|axis| Affine::combine(weights.iter().copied().zip(vectors.iter().map(|vector| &vector[axis]))))
}

fn turned(axes: &[Vector; 3], rotation: &Matrix3<f64>) -> [Vector; 3] {
    [0, 1, 2].map(|column| blend(axes, &rotation.column(column).into()))
}

impl Frame {
    pub fn world() -> Self {
        Self { origin: fixed(Vec3::zeros()), axes: [Vec3::x(), Vec3::y(), Vec3::z()].map(fixed) }
    }

    /// The three axes, then the origin.
    pub fn at(&self, values: &[f64]) -> Matrix3x4<f64> {
        Matrix3x4::from_fn(|row, column| self.axes.get(column).unwrap_or(&self.origin)[row].at(values))
    }

    pub fn direction(&self, local: &Vec3) -> Vector {
        blend(&self.axes, local)
    }

    pub fn point(&self, local: &Vec3) -> Vector {
        let offset = self.direction(local);
        [0, 1, 2].map(|axis| &self.origin[axis] + &offset[axis])
    }

    pub fn then(&self, pose: &Pose) -> Self {
        Self { origin: self.point(&pose.translation.vector), axes: turned(&self.axes, pose.rotation.matrix()) }
    }

    /// Orients the frame as the pivot's link, at the angle with this cosine and sine.
    pub fn turn(&mut self, pivot: &Pivot, cos: &Affine, sin: &Affine) {
        let in_plane = |first: &Affine, second: &Affine| {
            [0, 1, 2].map(|axis| Affine::combine([(pivot.plane[(axis, 0)], first), (pivot.plane[(axis, 1)], second)]))
        };
        let turning = [in_plane(cos, sin), in_plane(&-sin, cos), fixed(pivot.plane.column(2).into())];
        self.axes = turned(&turning, &pivot.axes);
    }

    /// Moves the frame along an axis of its own, whose direction in the world must be constant.
    pub fn slide(&mut self, axis: &Vec3, amount: &Affine) {
        let direction = self.direction(axis);
        for (coordinate, direction) in self.origin.iter_mut().zip(direction) {
            *coordinate = Affine::combine([(1.0, &*coordinate), (direction.constant, amount)]);
        }
    }
}

/// Functions whose squared rates of change sum to twice the kinetic energy.
pub fn momenta(robot: &Robot, frames: &[Frame]) -> Vec<Affine> {
    let massive = robot.links.iter().zip(frames).filter(|(link, _)| link.inertia.mass > 0.0);
    massive
        .flat_map(|(link, frame)| frame.point(&link.inertia.center).map(|it| &it * link.inertia.mass.sqrt()))
        .collect()
}
