//! A URDF link's collision shapes and inertia.

use nalgebra::Matrix3;

use super::joint::origin;
use super::{Joint, Link};
use crate::error::Error;
use crate::formats::xml::{Element, Spot};
use crate::geometry::{Convex, Pose, Vec3};
use crate::robot::Inertia;
use crate::wording::suggestion;

/// In its link's frame.
pub enum Geometry {
    Convex(Convex),
    Mesh { address: String, scale: Vec3, pose: Pose, spot: Spot },
}

/// A link that is not yet joined to others.
pub fn link(element: Element) -> Result<Link, Error> {
    element.refuse_misspelt_children(&["collision", "inertial"])?;
    Ok(Link {
        name: element.required("name")?.into(),
        parent: None,
        joint: Joint::default(),
        collisions: element.children("collision").map(geometry).collect::<Result<_, _>>()?,
        inertia: element.child("inertial")?.map(inertia).transpose()?,
    })
}

fn sizes<const N: usize>(element: Element, attribute: &str) -> Result<[f64; N], Error> {
    let sizes = element.numbers(attribute)?.ok_or_else(|| element.lacks(attribute))?;
    if sizes.iter().any(|&size| size < 0.0) {
        let error = element.error(format!("`{attribute}` of <{}> is negative", element.name()));
        return Err(error.with_help("write zero or more"));
    }
    Ok(sizes)
}

fn geometry(collision: Element) -> Result<Geometry, Error> {
    collision.refuse_misspelt_children(&["origin", "geometry"])?;
    let (pose, holder) = (origin(collision)?, collision.required_child("geometry")?);
    let [shape] = holder.all_children().collect::<Vec<_>>()[..] else {
        let error = holder.error("<geometry> needs exactly one shape, and nothing else");
        return Err(error.with_help("give each shape its own <collision>, with the <origin> beside <geometry>"));
    };
    let size = |attribute| sizes(shape, attribute).map(|[size]| size);
    Ok(Geometry::Convex(match shape.name().trim_start_matches("drake.") {
        "sphere" => Convex::hull([pose.translation.vector], size("radius")?),
        "box" => Convex::cuboid(pose, sizes(shape, "size")?.into()),
        "cylinder" => Convex::cylinder(pose, size("radius")?, size("length")?),
        "capsule" => Convex::capsule(pose, size("radius")?, size("length")?),
        "mesh" => {
            shape.refuse_other_attributes(&["filename", "scale"])?;
            let scale = Vec3::from(shape.numbers("scale")?.unwrap_or([1.0; 3]));
            if scale.abs().min() == 0.0 {
                return Err(shape.error("a `scale` of zero flattens the mesh").with_help("for none, write \"1 1 1\""));
            }
            return Ok(Geometry::Mesh { address: shape.required("filename")?.into(), scale, pose, spot: shape.spot() });
        }
        other => {
            let help = suggestion(other, ["sphere", "box", "cylinder", "capsule", "mesh"]);
            return Err(shape.error(format!("unknown shape <{other:.60}>")).with_help(help));
        }
    }))
}

fn inertia(inertial: Element) -> Result<Inertia, Error> {
    inertial.refuse_misspelt_children(&["origin", "mass", "inertia"])?;
    let (pose, [mass]) = (origin(inertial)?, sizes(inertial.required_child("mass")?, "value")?);
    let Some(moments) = inertial.child("inertia")? else { return Ok(Inertia::point(mass, pose.translation.vector)) };
    let names = ["ixx", "ixy", "ixz", "iyy", "iyz", "izz"];
    moments.refuse_other_attributes(&[&names[..], &["iyx", "izx", "izy"]].concat())?;
    let [xx, xy, xz, yy, yz, zz] = names.map(|name| moments.number(name).map(Option::unwrap_or_default));
    let (xy, xz, yz, turn) = (xy?, xz?, yz?, pose.rotation.matrix());
    let tensor = Matrix3::new(xx?, xy, xz, xy, yy?, yz, xz, yz, zz?);
    Ok(Inertia::new(mass, pose.translation.vector, turn * tensor * turn.transpose()))
}
