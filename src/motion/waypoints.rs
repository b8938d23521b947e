//! Waypoints in time.

use serde::{Deserialize, Serialize};

use super::path::between;
use super::piece::{Interpolation, Piece};
use crate::scene::Scene;

/// Waypoints in time. Between them the joints move linearly, or by Hermite polynomials if there are velocities.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Motion {
    /// The joint of each column of `positions`. Empty means the scene's order.
    pub joint_names: Vec<String>,
    /// Rising, one for each row of `positions`.
    pub times: Vec<f64>,
    /// Joint values. Angles are in radians and unwrapped.
    pub positions: Vec<Vec<f64>>,
    /// Rows like those of `positions`, or none.
    pub velocities: Vec<Vec<f64>>,
    /// Rows like those of `velocities`, or none.
    pub accelerations: Vec<Vec<f64>>,
    /// Where the scene's movable objects are at the same times.
    pub objects: Vec<ObjectPoses>,
}

/// Where one movable object is at each waypoint. Between waypoints it rests, or its holder carries it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ObjectPoses {
    /// As in the scene.
    pub name: String,
    /// Each is x, y, in space z, and the angle if the object turns.
    pub poses: Vec<Vec<f64>>,
}

impl ObjectPoses {
    /// One pose for each waypoint.
    pub fn new(name: impl Into<String>, poses: Vec<Vec<f64>>) -> Self {
        Self { name: name.into(), poses }
    }
}

/// Why a motion cannot be read as one for a scene, and the key of the plan file at fault.
#[derive(Debug)]
pub struct Misfit {
    pub key: &'static str,
    pub row: Option<usize>,
    pub cause: String,
}

impl Motion {
    /// A motion whose columns are in the scene's order.
    pub fn new(times: Vec<f64>, positions: Vec<Vec<f64>>) -> Self {
        Self { times, positions, ..Self::default() }
    }

    /// How it goes from one waypoint to the next, which follows from the rows that it has.
    pub fn interpolation(&self) -> Interpolation {
        match (self.velocities.is_empty(), self.accelerations.is_empty()) {
            (true, _) => Interpolation::Linear,
            (false, true) => Interpolation::Cubic,
            (false, false) => Interpolation::Quintic,
        }
    }

    pub(crate) fn is_smooth(&self) -> bool {
        self.interpolation() != Interpolation::Linear
    }

    /// The polynomial of the first `joints` coordinates from a waypoint to the next.
    pub(crate) fn piece(&self, waypoint: usize, joints: usize) -> Piece {
        let [from, to] = [waypoint, waypoint + 1].map(|row| {
            let tables = [&self.positions, &self.velocities, &self.accelerations].into_iter();
            tables.map_while(|rows| Some(&rows.get(row)?[..joints])).collect::<Vec<_>>()
        });
        Piece::hermite([self.times[waypoint], self.times[waypoint + 1]], &from, &to)
    }

    pub(crate) fn pieces(&self, scene: &Scene) -> impl Iterator<Item = Piece> {
        let joints = scene.joint_count();
        (1..self.times.len()).map(move |next| self.piece(next - 1, joints))
    }

    pub(crate) fn duration(&self) -> f64 {
        self.times.last().zip(self.times.first()).map_or(0.0, |(last, first)| last - first)
    }

    /// Each straight segment: its two times and its two configurations.
    pub(crate) fn segments(&self) -> impl Iterator<Item = ([f64; 2], &[f64], &[f64])> {
        let ends = self.times.windows(2).zip(self.positions.windows(2));
        ends.map(|(times, rows)| ([times[0], times[1]], &rows[0][..], &rows[1][..]))
    }

    pub(crate) fn at(&self, time: f64) -> Vec<f64> {
        let next = self.times.partition_point(|&t| t < time).clamp(1, self.times.len() - 1);
        let fraction = (time - self.times[next - 1]) / (self.times[next] - self.times[next - 1]);
        let mut values = between(&self.positions[next - 1], &self.positions[next], fraction.clamp(0.0, 1.0));
        if let Some(joints) = self.velocities.first().map(Vec::len) {
            values[..joints].copy_from_slice(&self.piece(next - 1, joints).positions.at(fraction.clamp(0.0, 1.0)));
        }
        values
    }

    /// The same motion with well-formed rows whose columns are in the scene's order, the objects' or dynamic obstacles' last.
    pub(crate) fn arranged_for(&self, scene: &Scene) -> Result<Self, Misfit> {
        let misfit = |key, row, cause| Err(Misfit { key, row, cause });
        let (names, rows, count) = (scene.joint_names(), self.positions.len(), self.times.len());
        if rows < 2 {
            return misfit("positions", None, format!("a motion needs at least 2 waypoints, and this has {rows}"));
        }
        if count != rows {
            return misfit("times", None, format!("there are {count} times for {rows} rows of positions"));
        }
        let given = if self.joint_names.is_empty() { &names } else { &self.joint_names };
        let columns: Option<Vec<usize>> = names.iter().map(|name| given.iter().position(|it| it == name)).collect();
        let Some(columns) = columns.filter(|_| given.len() == names.len()) else {
            return misfit(
                "joint_names",
                None,
                format!("the plan's joints are {given:?}, but the scene's are {names:?}"),
            );
        };
        if self.velocities.is_empty() && !self.accelerations.is_empty() {
            return misfit("accelerations", None, "there are accelerations, but no velocities".into());
        }
        let arranged = |key: &'static str, table: &[Vec<f64>]| -> Result<Vec<Vec<f64>>, Misfit> {
            let misfit = |row, cause| Err(Misfit { key, row, cause });
            if !table.is_empty() && table.len() != rows {
                return misfit(None, format!("there are {} rows of {key} for {rows} rows of positions", table.len()));
            }
            let what = if key == "positions" { "values" } else { key };
            for (index, row) in table.iter().enumerate() {
                let (number, joints) = (index + 1, names.len());
                if row.len() != joints {
                    let cause =
                        format!("waypoint {number} has {} {what}, but the scene has {joints} joints", row.len());
                    return misfit(Some(index), cause);
                }
                if !row.iter().chain([&self.times[index]]).all(|value| value.abs() <= 1e100) {
                    let cause = format!("waypoint {number} holds a number that is not finite, or is above 1e100");
                    return misfit(Some(index), cause);
                }
            }
            Ok(table.iter().map(|row| columns.iter().map(|&column| row[column]).collect()).collect())
        };
        let mut positions = arranged("positions", &self.positions)?;
        let velocities = arranged("velocities", &self.velocities)?;
        let accelerations = arranged("accelerations", &self.accelerations)?;
        self.append_objects(scene, &mut positions).map_err(|cause| Misfit { key: "objects", row: None, cause })?;
        if scene.moves() {
            self.times.iter().zip(&mut positions).for_each(|(&time, row)| *row = scene.configuration_at(time, row));
        }
        Ok(Self {
            joint_names: scene.robot.joint_names(),
            velocities,
            accelerations,
            ..Self::new(self.times.clone(), positions)
        })
    }

    fn append_objects(&self, scene: &Scene, rows: &mut [Vec<f64>]) -> Result<(), String> {
        let given: Vec<&String> = self.objects.iter().map(|it| &it.name).collect();
        let names: Vec<&String> = scene.objects.iter().map(|it| &it.name).collect();
        let unlike = || format!("the plan's objects are {given:?}, but the scene's are {names:?}");
        for object in &scene.objects {
            let listed = self.objects.iter().find(|it| it.name == object.name).filter(|_| given.len() == names.len());
            let ObjectPoses { name, poses } = listed.ok_or_else(unlike)?;
            if poses.len() != rows.len() {
                return Err(format!("object \"{name}\" has {} poses for {} waypoints", poses.len(), rows.len()));
            }
            for ((row, pose), number) in rows.iter_mut().zip(poses).zip(1..) {
                if pose.len() != object.dofs.len() || !pose.iter().all(|value| value.abs() <= 1e100) {
                    return Err(format!(
                        "pose {number} of object \"{name}\" must be {} finite numbers",
                        object.dofs.len()
                    ));
                }
                row.extend(pose);
            }
        }
        Ok(())
    }

    /// An arranged motion as users see it, with the objects apart from the joints.
    pub(crate) fn parted(&self, scene: &Scene) -> Self {
        let columns =
            |dofs: std::ops::Range<usize>| self.positions.iter().map(|row| row[dofs.clone()].to_vec()).collect();
        Self {
            joint_names: scene.joint_names(),
            times: self.times.clone(),
            positions: columns(0..scene.joint_count()),
            velocities: self.velocities.clone(),
            accelerations: self.accelerations.clone(),
            objects: scene.objects.iter().map(|it| ObjectPoses::new(&it.name, columns(it.dofs.clone()))).collect(),
        }
    }
}
