//! A tree of joints in natural coordinates, in which its kinetic energy is a constant quadratic form.
//!
//! The matrix `Y` has three rows. Its columns are two unit vectors across the axis of each revolute joint, the travel of
//! each slide, and last the world's axes. Every point and direction of the tree is `Y c` for constant coefficients `c`.

use nalgebra::{DMatrix, DVector, Matrix3};

use crate::bounds::formulation::without_rounding;
use crate::geometry::{Pose, Vec3};
use crate::interval::Interval;
use crate::robot::{Joint, Link, Movement};
use crate::space::planning_scene::PlanningScene;

/// With more in one tree, a single iteration of the solver would overrun a deadline by too much.
const MAX_JOINTS: usize = 40;

/// The `c` of a point or a direction `Y c`.
pub type Coefficients = DVector<f64>;

pub struct Linkage {
    /// Parents come first.
    pub axes: Vec<Axis>,
    /// The columns that move. The world's three follow them.
    pub moving: usize,
    /// Twice the kinetic energy is at least `tr(Y' M Y'ᵀ)`.
    pub mass: DMatrix<f64>,
    /// For each link of the robot that is in this tree, its axes and then its origin.
    frames: Vec<Option<DMatrix<f64>>>,
}

/// A joint that moves.
pub struct Axis {
    pub link: usize,
    pub dof: usize,
    pub is_revolute: bool,
    /// Its first column.
    pub column: usize,
    /// Fixed in the parent: two directions across the axis, as they are at the start, and the axis.
    pub basis: [Coefficients; 3],
    /// A revolute joint's two columns, in its link's frame.
    pub across: [Vec3; 2],
    /// Radians, or lengths of its column, for each unit of the coordinate.
    gear: f64,
    start: f64,
    pub limits: Interval,
}

impl Axis {
    /// How far the joint is from its start, for these values of its coordinate.
    pub fn travel(&self, values: Interval) -> Interval {
        let [first, second] = [values.low, values.high].map(|value| self.gear * (value - self.start));
        Interval::new(first.min(second), first.max(second))
    }

    pub fn value_at(&self, travel: f64) -> f64 {
        self.start + travel / self.gear
    }

    pub fn gear(&self) -> f64 {
        self.gear
    }

    /// The joint's columns at this travel.
    pub fn columns_at(&self, travel: f64) -> Vec<Coefficients> {
        let ([first, second, axis], (sin, cos)) = (&self.basis, travel.sin_cos());
        if self.is_revolute {
            vec![first * cos + second * sin, second * cos - first * sin]
        } else {
            vec![axis * travel]
        }
    }

    /// No column of the joint is ever longer.
    pub fn radius(&self) -> f64 {
        if self.is_revolute { 1.0 } else { self.travel(self.limits).magnitude() }
    }
}

impl Linkage {
    /// The trees that hang from the world. They move independently, so their energies add up.
    ///
    /// It leaves out objects, moving obstacles, robots with a free start, what an endless slide carries, and huge trees.
    pub fn all(scene: &PlanningScene) -> Vec<Self> {
        let robot = &scene.robot;
        let is_modelled = |joint: &Joint| {
            let is_bounded = joint.movement == Movement::Revolute || robot.dofs[joint.dof].limits.width().is_finite();
            joint.dof < scene.joint_count() && !scene.is_free_at_start(joint.dof) && is_bounded
        };
        let root_of = |link: usize| {
            let root = robot.joints_above(link).filter(|(_, joint)| moves(scene, joint)).last()?.0;
            robot.joints_above(link).all(|(_, joint)| is_modelled(joint)).then_some(root)
        };
        let roots: Vec<Option<usize>> = (0..robot.links.len()).map(root_of).collect();
        let links_of = |root: usize| (0..roots.len()).filter(|&link| roots[link] == Some(root)).collect::<Vec<_>>();
        let joints =
            |links: &[usize]| links.iter().flat_map(|&it| &robot.links[it].joint).filter(|it| moves(scene, it)).count();
        let trees = (0..roots.len()).filter(|&link| roots[link] == Some(link)).map(links_of);
        trees.filter(|links| joints(links) <= MAX_JOINTS).map(|links| Self::new(scene, &links)).collect()
    }

    fn new(scene: &PlanningScene, links: &[usize]) -> Self {
        let (robot, poses) = (&scene.robot, scene.robot.poses(&scene.start));
        let joint_of = |link: usize| robot.links[link].joint.as_ref().filter(|joint| moves(scene, joint));
        let width_of = |joint: &Joint| if joint.movement == Movement::Revolute { 2 } else { 1 };
        let moving: usize = links.iter().filter_map(|&link| joint_of(link)).map(width_of).sum();
        let mass = DMatrix::zeros(moving + 3, moving + 3);
        let mut linkage = Self { axes: Vec::new(), moving, mass, frames: vec![None; robot.links.len()] };
        let mut column = 0;
        for &link in links {
            let parent = robot.links[link].parent.and_then(|it| linkage.frames[it].as_ref());
            let mut frame = DMatrix::zeros(moving + 3, 4);
            match parent {
                Some(above) => {
                    frame.gemm(1.0, above, &in_parent(&robot.links[link], &scene.start).to_homogeneous(), 0.0)
                }
                None => frame.rows_mut(moving, 3).copy_from(&poses[link].to_homogeneous().rows(0, 3)),
            }
            frame.columns_mut(0, 3).apply(|entry| *entry = without_rounding(*entry));
            if let Some(joint) = joint_of(link) {
                linkage.add_axis(scene, link, joint, column, &mut frame);
                column += width_of(joint);
            }
            linkage.frames[link] = Some(frame);
        }
        for carrier in robot.carriers().filter(|carrier| links.contains(&carrier.link)) {
            let vector = linkage.vector(carrier.link, &carrier.local, carrier.is_point);
            vector.into_iter().for_each(|vector| linkage.add_mass(vector * carrier.weight));
        }
        linkage
    }

    /// Turns the frame that the link has at the start into the one that it has always.
    fn add_axis(&mut self, scene: &PlanningScene, link: usize, joint: &Joint, column: usize, frame: &mut DMatrix<f64>) {
        let across = joint.axis.cross(&Vec3::ith(joint.axis.iamin(), 1.0)).normalize();
        let local = Matrix3::from_columns(&[across, joint.axis.cross(&across), joint.axis]);
        let mut basis = (frame.columns(0, 3) * local).map(without_rounding);
        let (is_revolute, limits) = (joint.movement == Movement::Revolute, scene.robot.dofs[joint.dof].limits);
        let unit = if is_revolute { 1.0 } else { (joint.gear.abs() * limits.width()).min(scene.size) };
        self.axes.push(Axis {
            link,
            dof: joint.dof,
            across: [across, joint.axis.cross(&across)],
            is_revolute,
            column,
            basis: [0, 1, 2].map(|index| basis.column(index).into_owned()),
            gear: joint.gear / unit,
            start: scene.start[joint.dof],
            limits,
        });
        if is_revolute {
            (0..2).for_each(|index| basis.set_column(index, &self.unit(column + index)));
            frame.columns_mut(0, 3).copy_from(&(basis * local.transpose()));
        } else {
            frame[(column, 3)] = unit;
        }
    }

    /// A vector that turns in a fixed plane is as fast as its quarter turn. Sharing the mass between the two gives both
    /// columns of a joint some, which its winding needs.
    fn add_mass(&mut self, mut vector: Coefficients) {
        vector.rows_mut(self.moving, 3).fill(0.0);
        let shares: Vec<Coefficients> = self.quarter_turn(&vector).into_iter().chain([vector]).collect();
        for share in &shares {
            self.mass.ger((shares.len() as f64).recip(), share, share, 1.0);
        }
    }

    /// `None` unless all that moves the vector turns about one fixed direction.
    fn quarter_turn(&self, vector: &Coefficients) -> Option<Coefficients> {
        let (mut turned, mut normal) = (vector * 0.0, None);
        for Axis { is_revolute, column, basis: [.., axis], .. } in &self.axes {
            let [first, second] = [vector[*column], if *is_revolute { vector[column + 1] } else { 0.0 }];
            if first == 0.0 && second == 0.0 {
                continue;
            }
            let normal = *normal.get_or_insert(axis);
            let sign = normal.dot(axis).signum();
            let is_fixed = axis.rows(0, self.moving).amax() == 0.0;
            if !(*is_revolute && is_fixed && without_rounding((axis - normal * sign).amax()) == 0.0) {
                return None;
            }
            (turned[*column], turned[column + 1]) = (-sign * second, sign * first);
        }
        Some(turned)
    }

    /// One column of `Y`.
    pub fn unit(&self, column: usize) -> Coefficients {
        DVector::from_fn(self.moving + 3, |row, _| f64::from(row == column))
    }

    /// A vector that is fixed in the world.
    pub fn fixed(&self, vector: &Vec3) -> Coefficients {
        DVector::from_fn(self.moving + 3, |row, _| row.checked_sub(self.moving).map_or(0.0, |axis| vector[axis]))
    }

    /// A point or a direction that is fixed in a link, if the link is in this tree.
    pub fn vector(&self, link: usize, local: &Vec3, is_point: bool) -> Option<Coefficients> {
        Some(self.frames[link].as_ref()? * local.push(f64::from(is_point)))
    }

    /// The verifier forgives a small miss at each end. Making up for both adds at most this to the root of the energy
    /// in unit time, which is a path's length.
    pub fn forgiven_length(&self, scene: &PlanningScene) -> f64 {
        let travel: f64 = self.axes.iter().map(|axis| 2.0 * axis.gear.abs() * scene.end_tolerance(axis.dof)).sum();
        let of_axis = |axis: &Axis| {
            let columns = axis.column..=axis.column + usize::from(axis.is_revolute);
            columns.map(|it| (self.mass[(it, it)] / 2.0).sqrt() * axis.radius().max(1.0)).sum::<f64>()
        };
        travel * self.axes.iter().map(of_axis).sum::<f64>()
    }

    /// The skew `Ω` for which `tr(Y' Ω Yᵀ)` is a revolute joint's rate: the child's spin about the axis, less the parent's.
    pub fn rate_form(&self, axis: &Axis) -> DMatrix<f64> {
        let half = self.unit(axis.column) * self.unit(axis.column + 1).transpose()
            - &axis.basis[0] * axis.basis[1].transpose();
        (&half - half.transpose()) / 2.0
    }
}

fn in_parent(link: &Link, values: &[f64]) -> Pose {
    let Some(joint) = &link.joint else { return link.origin };
    let amount = joint.axis * (joint.gear * values[joint.dof]);
    match joint.movement {
        Movement::Revolute => link.origin * Pose::rotation(amount),
        Movement::Prismatic => link.origin * Pose::new(amount, Vec3::zeros()),
    }
}

fn moves(scene: &PlanningScene, joint: &Joint) -> bool {
    joint.gear != 0.0 && scene.robot.dofs[joint.dof].limits.width() > 0.0
}
