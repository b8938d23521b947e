//! A request's path constraints, as a scene file's `constraints` and `position_limits`.
//!
//! A scene's constraint may be missed by its tolerance, so its bounds are drawn in by that much.

use std::f64::consts::{FRAC_PI_4, TAU};

use nalgebra::Rotation3;
use serde_json::{Value as Json, json};

use super::constraints::{Orientation, Parameterization, Position, Reader, Region};
use super::euler_bounds::{EulerBounds, MAX_PITCH};
use super::joint_ranges::JointRange;
use super::layout::{coordinates, quaternion};
use crate::error::Error;
use crate::geometry::Vec3;
use crate::readers::message::Field;
use crate::wording::figure;

/// In metres.
const TOLERANCE: f64 = 1e-3;
/// In metres or radians. With less room, no motion could be proved to keep a constraint.
const MIN_ROOM: f64 = 1e-9;

pub struct PathConstraints {
    pub joints: Vec<JointRange>,
    pub entries: Vec<Json>,
}

pub fn read<'a>(request: &Field<'a>, reader: &mut Reader<'a, '_>) -> Result<PathConstraints, Error> {
    let (along, speed) = (request.get("trajectory_constraints"), request.get("max_cartesian_speed"));
    along.expect_keys("constraints")?;
    along.get("constraints").refuse("trajectory constraints", "remove them, or make one the `path_constraints`")?;
    if speed.amount()? > 0.0 {
        let help = "remove it, and set `max_speed` in the scene, which binds every joint and the tip";
        return Err(speed.error("a speed limit on one link is not supported", help));
    }
    let (constraints, state) = (reader.read(&request.get("path_constraints"))?, reader.start);
    let mut entries = Vec::new();
    for (index, position) in constraints.positions.iter().enumerate() {
        entries.extend(position_entries(&format!("path position {}", index + 1), position, reader.notes)?);
    }
    for (index, orientation) in constraints.orientations.iter().enumerate() {
        entries.push(orientation_entry(&format!("path orientation {}", index + 1), orientation, reader.notes)?);
    }
    let binds = |own: &JointRange| {
        if state.is_continuous(own.joint) {
            own.range.width() < TAU
        } else {
            !own.range.encloses(state.limits(own.joint))
        }
    };
    let joints = constraints.joints.into_iter().filter(binds).map(|it| it.turned_to(state.value(it.joint), state));
    Ok(PathConstraints { joints: joints.collect(), entries })
}

fn position_entries(name: &str, position: &Position, notes: &mut Vec<String>) -> Result<Vec<Json>, Error> {
    let volume = position.field.get("constraint_region");
    let [(region, pose)] = position.regions[..] else {
        return Err(volume.error("a path through several regions is not supported", "keep one sphere or box"));
    };
    let mut turns = vec![Rotation3::identity()];
    let half_sides = match region {
        Region::Box(half_sides) => half_sides,
        // Planners steer for a constraint's box, so a ball is what four turned cubes have in common. Its farthest
        // corners are at (1, 1, 1) / √2 times the half-side.
        Region::Ball(radius) => {
            turns.extend((0..3).map(|axis| Rotation3::new(Vec3::ith(axis, FRAC_PI_4))));
            let half_side = radius / 1.5f64.sqrt();
            notes.push(format!(
                "the path's sphere of radius {radius} is narrowed to a polyhedron whose faces are {} from its centre",
                figure(half_side)
            ));
            Vec3::repeat(half_side)
        }
    };
    let tolerance = TOLERANCE.min(half_sides.min() / 2.0);
    if tolerance < MIN_ROOM {
        return Err(volume.error("the region leaves a path no room", "give each of its sizes some, such as 0.001"));
    }
    let [x, y, z] = [0, 1, 2].map(|axis| [tolerance - half_sides[axis], half_sides[axis] - tolerance]);
    let entry = |turn: &Rotation3<f64>| {
        let orientation = quaternion(&(pose.rotation * turn));
        json!({
            "name": name,
            "link": position.link,
            "offset": { "position": coordinates(&position.offset) },
            "frame": { "position": coordinates(&pose.translation.vector), "orientation": orientation },
            "x": x,
            "y": y,
            "z": z,
            "tolerance": tolerance,
        })
    };
    Ok(turns.iter().map(entry).collect())
}

fn orientation_entry(name: &str, orientation: &Orientation, notes: &mut Vec<String>) -> Result<Json, Error> {
    let Orientation { link, target, tolerances, parameterization, field } = orientation;
    if tolerances.iter().any(|&tolerance| tolerance < MIN_ROOM) {
        return Err(field.error("the constraint leaves a path no room", "give each axis a tolerance, such as 0.01"));
    }
    let bounds = match parameterization {
        Parameterization::EulerAngles => EulerBounds::within_euler_angles(*tolerances),
        Parameterization::RotationVector => EulerBounds::within_rotation_vector(*tolerances),
    };
    if *parameterization == Parameterization::RotationVector {
        let [x, y, z] =
            bounds.about_link_axes().map(|it| it.map_or("any angle".into(), |it| figure(it + bounds.tolerance)));
        notes.push(format!(
            "the path's bounds on the rotation vector of {link} are narrowed to Euler angles inside them: {x} about x, \
             {y} about y and {z} about z"
        ));
    } else if bounds.is_kept_from_lock {
        notes.push(format!(
            "the path's tolerance about y of {link} is narrowed to {MAX_PITCH}, short of where Euler angles jump; \
             for more, set `parameterization` to 1"
        ));
    }
    let mut entry = json!({
        "name": name,
        "link": link,
        "offset": { "orientation": quaternion(&bounds.axes()) },
        "frame": { "orientation": quaternion(&(target * bounds.axes())) },
    });
    for (key, angle) in ["roll", "pitch", "yaw"].into_iter().zip(bounds.angles) {
        if let Some(angle) = angle {
            entry[key] = json!([-angle, angle]);
        }
    }
    entry["angle_tolerance"] = bounds.tolerance.into();
    Ok(entry)
}
