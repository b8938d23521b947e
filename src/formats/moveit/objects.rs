//! Collision objects, in the world and attached to the robot.

use std::path::Path;

use nalgebra::{Rotation3, UnitQuaternion};
use serde_json::{Value as Json, json};

use super::field::Field;
use super::layout::Paths;
use super::state::State;
use crate::error::Error;
use crate::formats::urdf::Packages;
use crate::geometry::{Pose, Vec3};

#[derive(Clone)]
pub struct Object {
    pub id: String,
    shapes: Vec<Shape>,
}

/// Its key in a scene file, its entry there without a pose, and its pose.
#[derive(Clone)]
struct Shape(&'static str, Json, Pose);

pub enum Primitive {
    Box([f64; 3]),
    Sphere(f64),
    Cylinder { length: f64, radius: f64 },
}

pub fn coordinates(point: &Vec3) -> Json {
    json!([point.x, point.y, point.z])
}

pub fn quaternion(rotation: &Rotation3<f64>) -> Json {
    let unit = UnitQuaternion::from_rotation_matrix(rotation);
    json!({ "x": unit.i, "y": unit.j, "z": unit.k, "w": unit.w })
}

impl Primitive {
    pub fn read(message: &Field) -> Result<Self, Error> {
        message.expect_keys("type dimensions polygon")?;
        let (kind, dimensions) = (message.get("type"), message.get("dimensions"));
        let help = "use a box, a sphere, a cylinder or a mesh";
        match kind.name()?.to_lowercase().as_str() {
            "1" | "box" => dimensions.sizes().map(Self::Box),
            "2" | "sphere" => dimensions.sizes().map(|[radius]| Self::Sphere(radius)),
            "3" | "cylinder" => dimensions.sizes().map(|[length, radius]| Self::Cylinder { length, radius }),
            "4" | "cone" => Err(kind.error("cones are not supported", help)),
            "5" | "prism" => Err(kind.error("prisms are not supported", help)),
            other => Err(kind.error(format!("unknown type of primitive \"{other:.60}\""), help)),
        }
    }
}

impl Object {
    /// Its shapes are placed in the world.
    fn read(message: &Field, state: &State, default_frame: Pose, paths: &Paths) -> Result<Self, Error> {
        message.expect_keys(
            "header pose id type primitives primitive_poses meshes mesh_poses planes plane_poses subframe_names \
             subframe_poses operation",
        )?;
        message.get("planes").refuse("planes", "use a large, thin box")?;
        // ROS 2 writes the byte as a character.
        if !["", "0", "\0", "add"].contains(&message.get("operation").text()?.to_lowercase().as_str()) {
            return Err(message.get("operation").error("only ADD is supported", "save the whole scene, not a change"));
        }
        let frame = if message.frame()?.is_empty() { default_frame } else { state.frame(&message.frame()?)?.0 };
        let (frame, mut shapes) = (frame * message.get("pose").pose()?, Vec::new());
        for (primitive, pose) in placed(message, "primitives", "primitive_poses")? {
            let (key, entry) = match Primitive::read(&primitive)? {
                Primitive::Box(size) => ("box", json!({ "size": size })),
                Primitive::Sphere(radius) => ("sphere", json!({ "radius": radius })),
                Primitive::Cylinder { length, radius } => ("cylinder", json!({ "radius": radius, "length": length })),
            };
            shapes.push(Shape(key, entry, frame * pose));
        }
        for (message, pose) in placed(message, "meshes", "mesh_poses")? {
            shapes.push(Shape("mesh", mesh(&message, paths)?, frame * pose));
        }
        Ok(Self { id: message.get("id").name()?, shapes })
    }

    /// Its shapes as a scene file writes them, in the frame at `frame`.
    fn entries(&self, frame: &Pose) -> impl Iterator<Item = (&'static str, Json)> {
        self.shapes.iter().map(move |Shape(key, entry, pose)| {
            let (pose, mut entry) = (frame.inv_mul(pose), entry.clone());
            entry[if *key == "mesh" { "position" } else { "center" }] = coordinates(&pose.translation.vector);
            if *key != "sphere" && pose.rotation != Rotation3::identity() {
                entry["orientation"] = quaternion(&pose.rotation);
            }
            (*key, entry)
        })
    }

    pub fn obstacles(&self) -> Vec<Json> {
        self.entries(&Pose::identity()).map(|(key, entry)| json!({ "name": self.id, key: entry })).collect()
    }
}

/// A lone shape may leave its pose to the object.
fn placed<'a>(object: &Field<'a>, shapes: &str, poses: &str) -> Result<Vec<(Field<'a>, Pose)>, Error> {
    if let [shape] = &object.get(shapes).items()?[..]
        && object.get(poses).is_empty()
        && !object.get("pose").is_absent()
    {
        return Ok(vec![(shape.clone(), Pose::identity())]);
    }
    object.pairs(shapes, poses)?.into_iter().map(|(shape, pose)| Ok((shape, pose.pose()?))).collect()
}

fn mesh(message: &Field, paths: &Paths) -> Result<Json, Error> {
    let resource = message.get("resource");
    if !resource.is_absent() {
        message.expect_keys("resource dimensions")?;
        let mut packages = Packages::new(message.path().parent().unwrap_or(Path::new("")), paths.packages.clone());
        let file = packages.resolve(&resource.name()?).map_err(|places| {
            resource
                .error(format!("the mesh is missing; looked {places}"), "put it there, or give --package NAME=FOLDER")
        })?;
        let scale = if message.get("dimensions").is_absent() { [1.0; 3] } else { message.get("dimensions").sizes()? };
        return Ok(json!({ "file": paths.relative(&file)?, "scale": scale }));
    }
    message.expect_keys("vertices triangles")?;
    let vertices = message.get("vertices").items()?.into_iter().map(|it| Ok(coordinates(&it.vector()?)));
    let vertices = vertices.collect::<Result<Vec<_>, Error>>()?;
    let triangle = |triangle: Field| {
        let corners = if triangle.is_list() { triangle } else { triangle.get("vertex_indices") };
        let indices = corners.items()?.iter().map(Field::number).collect::<Result<Vec<_>, _>>()?;
        if indices.len() != 3
            || indices.iter().any(|it| it.fract() != 0.0 || !(0.0..vertices.len() as f64).contains(it))
        {
            let cause = format!("a triangle needs three of the {} vertices", vertices.len());
            return Err(corners.error(cause, "give their indices, counted from 0"));
        }
        Ok(indices.into_iter().map(|index| index as u64).collect())
    };
    let triangles = message.get("triangles").items()?.into_iter().map(triangle).collect::<Result<Vec<Vec<_>>, _>>()?;
    if triangles.is_empty() {
        return Err(message.error("the mesh has no triangles", "add some, or remove the mesh"));
    }
    Ok(json!({ "vertices": vertices, "triangles": triangles }))
}

fn refuse_taken_id(id: &Field, state: &State, is_taken: bool) -> Result<(), Error> {
    if is_taken || state.urdf.link_named(&id.name()?).is_some() {
        return Err(id.error("a link or another object has this name", "give each object its own id"));
    }
    Ok(())
}

pub fn in_world(world: &Field, state: &State, paths: &Paths) -> Result<Vec<Object>, Error> {
    world.expect_keys("collision_objects octomap")?;
    let (octomap, help) = (world.get("octomap"), "remove it, or replace it with boxes or a mesh");
    octomap.expect_keys("header origin octomap")?;
    octomap.get("octomap").expect_keys("header binary id resolution data")?;
    octomap.get("octomap").get("data").refuse("octomaps", help)?;
    let mut objects: Vec<Object> = Vec::new();
    for message in world.get("collision_objects").items()? {
        let object = Object::read(&message, state, Pose::identity(), paths)?;
        refuse_taken_id(&message.get("id"), state, objects.iter().any(|it| it.id == object.id))?;
        if object.shapes.is_empty() {
            return Err(message.error("the object has no shape", "give it `primitives` or `meshes`, or remove it"));
        }
        objects.push(object);
    }
    Ok(objects)
}

/// The scene file's entries for the objects that a `RobotState` message attaches. They leave the `world`.
pub fn attached(message: &Field, state: &State, world: &mut Vec<Object>, paths: &Paths) -> Result<Vec<Json>, Error> {
    let mut entries: Vec<Json> = Vec::new();
    for message in message.get("attached_collision_objects").items()? {
        message.expect_keys("link_name object touch_links detach_posture weight")?;
        let link = state.link(&message.get("link_name"))?;
        let (frame, name_of) = (state.link_pose(link), |link: usize| &state.urdf.links[link].name);
        let mut object = Object::read(&message.get("object"), state, frame, paths)?;
        refuse_taken_id(&message.get("object").get("id"), state, entries.iter().any(|it| it["name"] == object.id))?;
        let taken = world.iter().position(|it| it.id == object.id).map(|index| world.remove(index));
        if object.shapes.is_empty() {
            let help = "give it `primitives` or `meshes`, or the id of an object in the world";
            object = taken.ok_or_else(|| message.get("object").error("the object has no shape", help))?;
        }
        let shapes: Vec<Json> = object.entries(&frame).map(|(key, entry)| json!({ key: entry })).collect();
        let touching = message.get("touch_links").items()?.into_iter().map(|it| state.link(&it).map(name_of));
        entries.push(json!({
            "name": object.id,
            "link": name_of(link),
            "touch_links": touching.collect::<Result<Vec<_>, _>>()?,
            "mass": message.get("weight").amount()?,
            "shapes": shapes,
        }));
    }
    Ok(entries)
}
