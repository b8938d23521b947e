//! Robots from URDF files.

use super::numbers::required;
use super::schema::RobotEntry;
use super::shapes::Shapes;
use super::{limits_file, urdf_bodies, urdf_joints, urdf_limits};
use crate::geometry::Vec3;
use crate::problem::UnplannedJoint;
use crate::readers::document::{Fault, Place};
use crate::readers::urdf::{JointKind, Mimic, Srdf, Urdf};
use crate::readers::xacro::Environment;

use crate::robot::{Exemption, Joint, Link, Marker, Mount, Robot};

/// Its tip, and its joints that are not planned.
pub fn add(
    robot: &mut Robot,
    name: &str,
    entry: &RobotEntry,
    mount: Mount,
    shapes: &mut Shapes,
    notes: &mut Vec<String>,
    place: &Place,
) -> Result<(Marker, Vec<UnplannedJoint>), Fault> {
    let folder = shapes.folder;
    let environment = Environment::new(
        entry.packages.iter().flatten().map(|(name, path)| (name.clone(), folder.join(path))).collect(),
        entry.xacro_args.iter().flatten().map(|(name, value)| (name.clone(), value.to_string())).collect(),
    );
    let urdf = Urdf::load(&folder.join(required(&entry.urdf, "urdf", place)?), &environment);
    let mut urdf = urdf.map_err(|error| place.key("urdf").nested(&error))?;
    let srdf = entry
        .srdf
        .as_ref()
        .map_or_else(|| Ok(Srdf::default()), |file| Srdf::load(&folder.join(file), &urdf, &environment));
    let srdf = srdf.map_err(|error| place.key("srdf").nested(&error))?;
    notes.extend(urdf.notes.iter().chain(&srdf.notes).cloned().chain(environment.unused_arguments()));

    let choice = urdf_joints::choose(&urdf, &srdf, entry, place, notes)?;
    let mut limits = urdf.joint_limits(&srdf, &choice.planned);
    limits_file::apply(entry, folder, &mut robot.dofs, &mut limits, notes, place)?;
    urdf.set_joint_limits(&limits);
    let (first_link, first_dof) = (robot.links.len(), robot.dofs.len());
    robot.dofs.extend(urdf_limits::dofs(&urdf, &choice.planned, entry, place, notes)?);
    let joint_of = |index: usize| {
        let joint = &urdf.links[index].joint;
        let JointKind::Moving(movement) = joint.kind else { return None };
        let (driver, gear) = joint.mimic.map_or((index, 1.0), |Mimic { driver, gear, .. }| (driver, gear));
        let rank = choice.planned.iter().position(|&it| it == driver).filter(|_| gear != 0.0)?;
        Some(Joint { movement, axis: joint.axis, dof: first_dof + rank, gear })
    };
    let moves: Vec<bool> = (0..urdf.links.len()).map(|it| urdf.chain(it).any(|it| joint_of(it).is_some())).collect();

    let solids = urdf_bodies::solids(&urdf, entry, shapes, place)?;
    notes.extend(urdf_bodies::missing_shapes_note(&urdf, &moves));
    let inertias = urdf_bodies::inertias(&urdf, &solids, &moves, notes);
    for (index, (solid, inertia)) in solids.into_iter().zip(inertias).enumerate() {
        let (written, joint) = (&urdf.links[index], joint_of(index));

        let (parent, origin) = written.parent.map_or((mount.parent, mount.origin), |parent| {
            (Some(first_link + parent), written.joint.pose_at(urdf.joint_value(index, |it| choice.held[it])))
        });
        let mut link =
            Link::new(written.name.clone(), format!("link {} of {name}", written.name), parent, origin, joint);
        link.is_held = link.joint.is_none() && written.joint.kind != JointKind::Fixed;
        robot.add_link(link.with_body(solid, inertia, Vec3::zeros()));
    }
    for (first, second) in &srdf.disabled {
        robot.allow_contact(first_link + first, first_link + second, Exemption::Srdf);
    }
    srdf.enabled.iter().for_each(|(first, second)| robot.enable_collisions(first_link + first, first_link + second));

    let tip = match &entry.tip {
        Some(tip) => urdf.link_named(tip).ok_or_else(|| place.key("tip").mendable(urdf.unknown_link(tip)))?,
        None => choice.tip.or(moves.iter().rposition(|&moves| moves)).unwrap_or(0),
    };
    let is_unplanned = |index: &usize| {
        matches!(urdf.links[*index].joint.kind, JointKind::Moving(_)) && !choice.planned.contains(index)
    };
    let unplanned = (0..urdf.links.len()).filter(is_unplanned).map(|index| UnplannedJoint {
        name: urdf.links[index].joint.name.clone(),
        offset: urdf.joint_value(index, |it| choice.held[it]),
        driver: joint_of(index).map(|joint| (joint.dof, joint.gear)),
    });
    Ok((robot.tip_marker(name, first_link + tip), unplanned.collect()))
}
