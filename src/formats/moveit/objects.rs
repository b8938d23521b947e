//! Reads collision objects into a state, and writes them as a scene's entries.

use serde_json::{Value as Json, json};

use super::collision_object::{Attached, Object};
use super::layout::Paths;
use super::octomap;
use super::shapes::{CONE_SIDES, Primitive, Shape, Workspace};
use super::state::State;
use crate::error::Error;
use crate::geometry::Pose;
use crate::readers::message::Field;
use crate::wording::{figure, listed};

/// Metres. It is taken that no shape stands out farther from the frame of its link.
const MAX_OVERHANG: f64 = 10.0;

#[derive(PartialEq)]
enum Operation {
    Add,
    Remove,
    Other,
}

impl Operation {
    fn of(object: &Field) -> Result<Self, Error> {
        // ROS 2 writes the byte as a character, or in base 64.
        Ok(match object.get("operation").text()?.to_lowercase().trim() {
            "" | "0" | "\0" | "aa==" | "add" => Self::Add,
            "1" | "\u{1}" | "aq==" | "remove" => Self::Remove,
            _ => Self::Other,
        })
    }
}

impl Object {
    /// It is placed in the world.
    fn read(message: &Field, state: &State, default_frame: Pose, paths: &Paths) -> Result<Self, Error> {
        message.expect_keys(
            "header pose id type primitives primitive_poses meshes mesh_poses planes plane_poses subframe_names \
             subframe_poses operation",
        )?;
        if Operation::of(message)? != Operation::Add {
            return Err(message.get("operation").error("only ADD is supported", "save the whole scene, not a change"));
        }
        let frame = if message.frame()?.is_empty() { default_frame } else { state.frame(&message.frame()?)?.0 };
        let mut shapes = placed(message, "primitives", "primitive_poses", Shape::read_primitive)?;
        shapes.extend(placed(message, "meshes", "mesh_poses", |mesh| Shape::read_mesh(mesh, paths))?);
        shapes.extend(placed(message, "planes", "plane_poses", Shape::read_plane)?);
        let subframes = message.pairs("subframe_names", "subframe_poses")?;
        let subframes = subframes.iter().map(|(name, pose)| Ok((name.name()?, pose.pose()?)));
        let (id, pose) = (message.get("id").name()?, message.get("pose").pose()?);
        let object = Self::new(id, pose, shapes, subframes.collect::<Result<_, Error>>()?);
        Ok(Self { pose: frame * object.pose, ..object })
    }

    fn entries(&self, workspace: &Workspace) -> impl Iterator<Item = (&'static str, Json)> {
        self.shapes.iter().map(|(shape, pose)| shape.entry(&(self.pose * pose), workspace))
    }

    fn has(&self, is_wanted: fn(&Shape) -> bool) -> bool {
        self.shapes.iter().any(|(shape, _)| is_wanted(shape))
    }
}

/// Shapes may leave their poses to the object's.
fn placed(
    object: &Field,
    shapes: &str,
    poses: &str,
    read: impl Fn(&Field) -> Result<Shape, Error>,
) -> Result<Vec<(Shape, Pose)>, Error> {
    if object.get(poses).is_empty() && !object.get("pose").is_absent() {
        return object.get(shapes).items()?.iter().map(|shape| Ok((read(shape)?, Pose::identity()))).collect();
    }
    object.pairs(shapes, poses)?.iter().map(|(shape, pose)| Ok((read(shape)?, pose.pose()?))).collect()
}

fn refuse_taken_id(id: &Field, state: &State, is_taken: bool) -> Result<(), Error> {
    if is_taken || state.urdf.link_named(&id.name()?).is_some() {
        return Err(id.error("a link or another object has this name", "give each object its own id"));
    }
    Ok(())
}

/// Each object may be given in the frame of an earlier one.
pub fn add_world(world: &Field, state: &mut State, paths: &Paths) -> Result<(), Error> {
    world.expect_keys("collision_objects octomap")?;

    for message in world.get("collision_objects").items()? {
        let object = Object::read(&message, state, Pose::identity(), paths)?;
        refuse_taken_id(&message.get("id"), state, state.world.iter().any(|it| it.id == object.id))?;
        if object.shapes.is_empty() {
            return Err(message.error("the object has no shape", "give it `primitives` or `meshes`, or remove it"));
        }
        state.world.push(object);
    }
    if let Some((shape, pose)) = octomap::read(&world.get("octomap"), state)? {
        let shapes = vec![(shape, Pose::identity())];
        state.world.push(Object::new(octomap::NAME.into(), pose, shapes, Vec::new()));
    }
    Ok(())
}

/// Attaches and detaches the objects of a `RobotState` message.
pub fn attach(message: &Field, state: &mut State, paths: &Paths, notes: &mut Vec<String>) -> Result<(), Error> {
    let mut added = Vec::new();
    for message in message.get("attached_collision_objects").items()? {
        message.expect_keys("link_name object touch_links detach_posture weight")?;
        let id = message.get("object").get("id");
        let name = id.name()?;
        if Operation::of(&message.get("object"))? == Operation::Remove {
            let index = state.attached.iter().position(|it| it.object.id == name);
            match index.map(|index| state.attached.remove(index)) {
                Some(_) => notes.push(format!("object {name} is removed from the robot, and is not put in the world")),
                None => notes.push(format!("object {name} is not attached, so it cannot be removed")),
            }
            continue;
        }
        refuse_taken_id(&id, state, added.contains(&name))?;
        let attached = read_attached(&message, state, paths, notes)?;
        state.attached.retain(|it| it.object.id != name);
        state.attached.push(attached);
        added.push(name);
    }
    Ok(())
}

/// An object of the same name leaves the world.
fn read_attached(
    message: &Field,
    state: &mut State,
    paths: &Paths,
    notes: &mut Vec<String>,
) -> Result<Attached, Error> {
    let (link, written) = (state.link(&message.get("link_name"))?, message.get("object"));
    let mut object = Object::read(&written, state, state.link_pose(link), paths)?;
    let taken = state.world.iter().position(|it| it.id == object.id).map(|index| state.world.remove(index));
    if object.shapes.is_empty() {
        let help = "give it `primitives` or `meshes`, or the id of an object in the world";
        let taken = taken.filter(|it| !it.shapes.is_empty());
        object = taken.ok_or_else(|| written.error("the object has no shape", help))?;
    } else if taken.is_some() {
        notes.push(format!("object {} is attached, so the world's object of that name is left out", object.id));
    }
    if object.has(|shape| matches!(shape, Shape::Plane { .. })) {
        return Err(written.error("a plane cannot be attached", "use a thin box"));
    }
    object.pose = state.link_pose(link).inv_mul(&object.pose);
    let (mut touch_links, mut unknown) = (Vec::new(), Vec::new());
    for field in message.get("touch_links").items()? {
        let name = field.text()?;
        match state.urdf.link_named(&name) {
            Some(link) => touch_links.push(link),
            None => unknown.push(name),
        }
    }
    if !unknown.is_empty() {
        notes.push(format!("the touch links of {} that the URDF lacks are skipped: {}", object.id, listed(unknown)));
    }
    Ok(Attached { object, link, touch_links, mass: message.get("weight").amount()? })
}

/// In MoveIt, a start state that is whole replaces the scene's attached objects. One without joints is not whole.
pub fn attach_at_start(start: &Field, state: &mut State, paths: &Paths, notes: &mut Vec<String>) -> Result<(), Error> {
    let has_joints = !start.get("joint_state").get("name").is_empty()
        || !start.get("multi_dof_joint_state").get("joint_names").is_empty();
    let is_whole = !start.get("is_diff").flag()? && has_joints;
    let own = start.get("attached_collision_objects").items()?;
    let own = own.iter().map(|it| it.get("object").get("id").text()).collect::<Result<Vec<_>, _>>()?;
    attach(start, state, paths, notes)?;
    let others: Vec<_> = state.attached.iter().map(|it| &it.object.id).filter(|id| !own.contains(id)).collect();
    if !is_whole || others.is_empty() {
        return Ok(());
    }
    let others = listed(others);
    if start.get("is_diff").is_absent() {
        notes.push(format!(
            "`start_state` has no `is_diff`, so these objects stay attached; write false to drop them, as MoveIt \
             would: {others}"
        ));
    } else {
        notes.push(format!(
            "`start_state` has `is_diff: false`, so the scene's attached objects that it lacks are dropped, as in \
             MoveIt: {others}"
        ));
        state.attached.retain(|it| own.contains(&it.object.id));
    }
    Ok(())
}

/// The scene file's `obstacles`, and its robot's `attached`.
pub fn entries(state: &State, notes: &mut Vec<String>) -> (Vec<Json>, Vec<Json>) {
    let workspace = Workspace { center: state.base.translation.vector, radius: (state.reach() + MAX_OVERHANG).ceil() };
    note_approximations(state, &workspace, notes);
    let mut obstacles = Vec::new();
    for object in &state.world {
        obstacles.extend(object.entries(&workspace).map(|(key, entry)| json!({ "name": object.id, key: entry })));
    }
    let name_of = |&link: &usize| &state.urdf.links[link].name;
    let attached = state.attached.iter().map(|Attached { object, link, touch_links, mass }| {
        json!({
            "name": object.id,
            "link": name_of(link),
            "touch_links": touch_links.iter().map(name_of).collect::<Vec<_>>(),
            "mass": mass,
            "shapes": object.entries(&workspace).map(|(key, entry)| json!({ key: entry })).collect::<Vec<_>>(),
        })
    });
    (obstacles, attached.collect())
}

fn note_approximations(state: &State, workspace: &Workspace, notes: &mut Vec<String>) {
    let mut note = |what: &str, is_wanted: fn(&Shape) -> bool| {
        let objects = state.world.iter().chain(state.attached.iter().map(|it| &it.object));
        let ids: Vec<_> = objects.filter(|it| it.has(is_wanted)).map(|it| &it.id).collect();
        if !ids.is_empty() {
            notes.push(format!("{what}: {}", listed(ids)));
        }
    };
    note(&format!("cones grow to the pyramid of {CONE_SIDES} sides round them"), |shape| {
        matches!(shape, Shape::Primitive(Primitive::Cone { .. }))
    });
    note(&format!("planes become squares that reach {} m from the robot", figure(workspace.radius)), |shape| {
        matches!(shape, Shape::Plane { .. })
    });
    note(
        "planes are ax + by + cz + d = 0, as their message defines, though MoveIt's FCL checker negates d",
        |shape| matches!(shape, Shape::Plane { offset, .. } if *offset != 0.0),
    );
}
