//! A robot's `joint_limits` file.

use std::path::{Path, PathBuf};

use super::rates::note_braking;
use super::schema::{Kind, RobotEntry};
use crate::readers::document::{Fault, Place};
use crate::readers::joint_limits::{self, JointLimits};
use crate::readers::notes::add_note;
use crate::readers::urdf::Packages;
use crate::robot::{Derivative, Dof};

/// `dofs` are the joints that the scene writes out, whose ranges the file can only narrow. `of_urdf` are the rest.
pub fn apply(
    entry: &RobotEntry,
    folder: &Path,
    dofs: &mut [Dof],
    of_urdf: &mut [JointLimits],
    notes: &mut Vec<String>,
    place: &Place,
) -> Result<(), Fault> {
    let Some(address) = &entry.joint_limits else { return Ok(()) };
    let place = place.key("joint_limits");
    let path = find(address, entry, folder, &place)?;
    let written = dofs.iter().map(|dof| JointLimits {
        name: dof.name.clone(),
        range: (!dof.wraps).then_some(dof.limits),
        moves: true,
        ..JointLimits::default()
    });
    let mut joints: Vec<JointLimits> = of_urdf.iter().cloned().chain(written).collect();
    joint_limits::apply(&path, &mut joints, notes).map_err(|error| place.nested(&error))?;
    if entry.torque_limits.is_none() && joints.iter().any(|joint| joint.moves && joint.has_effort) {
        let mend = if entry.kind == Kind::Urdf { "set `torque_limits = \"urdf\"`" } else { "give `torque_limits`" };
        notes.push(format!("the efforts in the joint limits file do not bind; for that, {mend}"));
    }
    let (from_urdf, written) = joints.split_at(of_urdf.len());
    of_urdf.clone_from_slice(from_urdf);
    for (dof, joint) in dofs.iter_mut().zip(written) {
        let limits = joint.range.map_or(dof.limits, |range| range.meet(dof.limits));
        if limits.is_empty() {
            let cause = format!("the file's range for joint {} lies outside the scene's `limits`", dof.name);
            return Err(place.fault(cause).with_help("give ranges that overlap"));
        }
        if joint.range.is_some_and(|range| range != limits) {
            add_note(notes, "the scene's own `limits` still bind these joints", &dof.name);
        }
        dof.wraps &= limits == dof.limits;
        dof.limits = limits;
        Derivative::ALL.into_iter().for_each(|rate| *dof.limit_mut(rate) = joint.ratings.limit_of(rate));
        note_braking(entry, &dof.name, &joint.ratings, notes);
    }
    Ok(())
}

/// A package is looked for round the scene, and then round the URDF.
fn find(address: &Path, entry: &RobotEntry, folder: &Path, place: &Place) -> Result<PathBuf, Fault> {
    let Some(address) = address.to_str().filter(|it| it.contains("://")) else { return Ok(folder.join(address)) };
    let given = || entry.packages.iter().flatten().map(|(name, path)| (name.clone(), folder.join(path))).collect();
    let search = |from: &Path| Packages::new(from, given()).resolve(address);
    let near_urdf = || search(folder.join(entry.urdf.as_ref()?).parent()?).ok();
    search(folder).or_else(|tried| near_urdf().ok_or(tried)).map_err(|tried| {
        let cause = format!("cannot find {address}; it was looked for {tried}");
        place.fault(cause).with_help("give the file's path, or the package's folder in `packages`")
    })
}
