//! The shapes of `shape_msgs`, and how a scene file writes them.

use std::f64::consts::{PI, TAU};
use std::path::Path;

use nalgebra::Rotation3;
use serde_json::{Value as Json, json};

use super::layout::{Paths, coordinates, quaternion};
use crate::error::Error;
use crate::geometry::{Pose, Vec3, place, unplace};
use crate::readers::message::Field;
use crate::readers::urdf::Packages;

/// Of the pyramid round a cone. Its edges stand out by 0.03% of the radius.
pub const CONE_SIDES: usize = 128;

#[derive(Clone, Copy)]
pub enum Primitive {
    Box([f64; 3]),
    Sphere(f64),
    Cylinder {
        length: f64,
        radius: f64,
    },
    /// Its tip is towards +z, and its origin half way up.
    Cone {
        length: f64,
        radius: f64,
    },
}

pub enum Shape {
    Primitive(Primitive),
    /// The points p with `normal` . p + `offset` = 0. Both of its sides are free.
    Plane {
        normal: Vec3,
        offset: f64,
    },
    /// A scene file's entry, without a pose.
    Mesh(Json),
    /// Its file, in base 64.
    Octomap(String),
}

/// The ball that the robot stays within.
pub struct Workspace {
    pub center: Vec3,
    pub radius: f64,
}

impl Primitive {
    pub fn read(message: &Field) -> Result<Self, Error> {
        message.expect_keys("type dimensions polygon")?;
        let (kind, dimensions) = (message.get("type"), message.get("dimensions"));
        let help = "use a box, a sphere, a cylinder, a cone or a mesh";
        match kind.name()?.to_lowercase().as_str() {
            "1" | "box" => dimensions.sizes().map(Self::Box),
            "2" | "sphere" => dimensions.sizes().map(|[radius]| Self::Sphere(radius)),
            "3" | "cylinder" => dimensions.sizes().map(|[length, radius]| Self::Cylinder { length, radius }),
            "4" | "cone" => dimensions.sizes().map(|[length, radius]| Self::Cone { length, radius }),
            "5" | "prism" => Err(kind.error("prisms are not supported", help)),
            other => Err(kind.error(format!("unknown type of primitive \"{other:.60}\""), help)),
        }
    }

    /// Whether it can be an obstacle. A box may be flat.
    pub fn has_area(&self) -> bool {
        match *self {
            Self::Box(sides) => sides.iter().filter(|&&side| side > 0.0).count() >= 2,
            Self::Sphere(radius) => radius > 0.0,
            Self::Cylinder { length, radius } | Self::Cone { length, radius } => length > 0.0 && radius > 0.0,
        }
    }
}

impl Shape {
    pub fn read_primitive(message: &Field) -> Result<Self, Error> {
        let primitive = Primitive::read(message)?;
        if !primitive.has_area() {
            return Err(message
                .get("dimensions")
                .error("a size is zero", "write a positive size, or remove the shape"));
        }
        Ok(Self::Primitive(primitive))
    }

    /// From the a, b, c and d of ax + by + cz + d = 0. `None` if the first three are zero.
    pub fn plane([a, b, c, d]: [f64; 4]) -> Option<Self> {
        let normal = Vec3::new(a, b, c);
        Some(Self::Plane { normal: normal.try_normalize(1e-12)?, offset: d / normal.norm() })
    }

    pub fn read_plane(message: &Field) -> Result<Self, Error> {
        let coefficients = if message.is_list() {
            message.clone()
        } else {
            message.expect_keys("coef").map(|()| message.get("coef"))?
        };
        Self::plane(coefficients.components("a b c d")?)
            .ok_or_else(|| coefficients.error("the plane has no normal", "make one of a, b and c other than zero"))
    }

    pub fn read_mesh(message: &Field, paths: &Paths) -> Result<Self, Error> {
        mesh(message, paths).map(Self::Mesh)
    }

    /// Its key in a scene file, and its entry there.
    pub fn entry(&self, pose: &Pose, workspace: &Workspace) -> (&'static str, Json) {
        let hull = |corners: Vec<Vec3>| ("hull", corners.iter().map(|it| coordinates(&place(pose, it))).collect());
        let (key, mut entry) = match *self {
            Self::Primitive(Primitive::Box(size)) if size.contains(&0.0) => return hull(flat_box(size)),
            Self::Primitive(Primitive::Box(size)) => ("box", json!({ "size": size })),
            Self::Primitive(Primitive::Sphere(radius)) => ("sphere", json!({ "radius": radius })),
            Self::Primitive(Primitive::Cylinder { length, radius }) => {
                ("cylinder", json!({ "radius": radius, "length": length }))
            }
            Self::Primitive(Primitive::Cone { length, radius }) => return hull(pyramid(length, radius)),
            Self::Plane { normal, offset } => {
                let center = unplace(pose, &workspace.center);
                return hull(square(center - normal * (normal.dot(&center) + offset), normal, workspace.radius));
            }
            Self::Mesh(ref entry) => ("mesh", entry.clone()),
            Self::Octomap(ref data) => ("octomap", json!({ "data": data })),
        };
        if key == "mesh" {
            // MoveIt tests a mesh's triangles, not what they enclose.
            entry["hollow"] = true.into();
        }
        entry[if matches!(key, "mesh" | "octomap") { "position" } else { "center" }] =
            coordinates(&pose.translation.vector);
        if key != "sphere" && pose.rotation != Rotation3::identity() {
            entry["orientation"] = quaternion(&pose.rotation);
        }
        (key, entry)
    }
}

fn rectangle(center: Vec3, along: Vec3, across: Vec3) -> Vec<Vec3> {
    vec![center + along + across, center - along + across, center - along - across, center + along - across]
}

fn flat_box(size: [f64; 3]) -> Vec<Vec3> {
    let flat = Vec3::from(size).imin();
    let [along, across] = [(flat + 1) % 3, (flat + 2) % 3].map(|axis| Vec3::ith(axis, size[axis] / 2.0));
    rectangle(Vec3::zeros(), along, across)
}

fn square(center: Vec3, normal: Vec3, half_side: f64) -> Vec<Vec3> {
    let along = normal.cross(&Vec3::ith(normal.iamin(), 1.0)).normalize() * half_side;
    rectangle(center, along, normal.cross(&along))
}

/// Its faces touch the cone from outside.
fn pyramid(length: f64, radius: f64) -> Vec<Vec3> {
    let to_corner = radius / (PI / CONE_SIDES as f64).cos();
    let corner = |index: usize| {
        let (sin, cos) = (TAU * index as f64 / CONE_SIDES as f64).sin_cos();
        Vec3::new(to_corner * cos, to_corner * sin, -length / 2.0)
    };
    (0..CONE_SIDES).map(corner).chain([Vec3::new(0.0, 0.0, length / 2.0)]).collect()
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
