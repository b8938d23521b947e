//! The `.scene` text that RViz exports: a name, then objects that begin with `*`, then a full stop.
//!
//! In the newer format an object has a pose before its shapes, and subframes after them.

use std::collections::HashSet;
use std::path::Path;

use nalgebra::Quaternion;
use serde_json::json;

use super::collision_object::Object;
use super::shapes::{Primitive, Shape};
use crate::error::Error;
use crate::geometry::{Pose, Vec3};
use crate::readers::extension;
use crate::readers::message::{LARGEST, rotation_of};
use crate::wording::suggestion;

pub struct Exported {
    pub name: String,
    pub objects: Vec<Object>,
}

/// No message in YAML has a second line like these.
pub fn is_scene_text(path: &Path, text: &str) -> bool {
    let is_marker = |line: &str| line == "." || line.starts_with("* ");
    extension(path) == "scene" && !text.contains("collision_objects:") && !text.contains("robot_state:")
        || text.lines().map(str::trim).filter(|line| !line.is_empty()).take(2).any(is_marker)
}

pub fn read(text: &str) -> Result<Exported, Error> {
    let mut reader = Reader { text, rest: text.trim_start(), last: 0 };
    // The name may be empty.
    let name = if reader.rest.starts_with("* ") || reader.rest.trim() == "." { "" } else { reader.line() };
    let (mut objects, mut ids) = (Vec::new(), HashSet::new());
    loop {
        match reader.word("`*` or a full stop")? {
            "." => break,
            "*" => {}
            other => return Err(reader.mismatch("`*` or a full stop", other)),
        }
        let id = reader.line();
        if id.is_empty() || !ids.insert(id) {
            return Err(reader.error("the object needs a name of its own", "write one after the `*`"));
        }
        objects.push(reader.object(id)?);
    }
    if reader.word("the end").is_ok() {
        return Err(reader.error("there is text after the full stop that ends the scene", "remove one or the other"));
    }
    Ok(Exported { name: name.into(), objects })
}

struct Reader<'a> {
    text: &'a str,
    rest: &'a str,
    /// The offset of the last word.
    last: usize,
}

impl<'a> Reader<'a> {
    fn error(&self, cause: impl Into<String>, help: impl Into<String>) -> Error {
        Error::new(cause).with_help(help).at_line(1 + self.text[..self.last].matches('\n').count(), self.text)
    }

    fn mismatch(&self, expected: &str, found: &str) -> Error {
        let cause = format!("expected {expected} in this .scene text, but found \"{found:.60}\"");
        self.error(cause, "mend this line or a count before it, or export the scene again")
    }

    /// The rest of the present line.
    fn line(&mut self) -> &'a str {
        let (line, rest) = self.rest.split_once('\n').unwrap_or((self.rest, ""));
        self.rest = rest;
        line.trim()
    }

    fn word(&mut self, expected: &str) -> Result<&'a str, Error> {
        let rest = self.rest.trim_start();
        if rest.is_empty() {
            let cause = format!("the .scene text ends where {expected} should follow");
            return Err(self.error(cause, "check that it was saved whole; its last line is a full stop"));
        }
        let (word, after) = rest.split_at(rest.find(char::is_whitespace).unwrap_or(rest.len()));
        (self.last, self.rest) = (self.text.len() - rest.len(), after);
        Ok(word)
    }

    fn count(&mut self, expected: &str) -> Result<usize, Error> {
        let word = self.word(expected)?;
        word.parse().map_err(|_| self.mismatch(expected, word))
    }

    fn numbers<const N: usize>(&mut self, expected: &str) -> Result<[f64; N], Error> {
        let mut numbers = [0.0; N];
        for number in &mut numbers {
            let word = self.word(expected)?;
            let parsed = word.parse().ok().filter(|it: &f64| it.abs() <= LARGEST);
            *number = parsed.ok_or_else(|| self.mismatch(expected, word))?;
        }
        Ok(numbers)
    }

    fn sizes<const N: usize>(&mut self) -> Result<[f64; N], Error> {
        let sizes: [f64; N] = self.numbers("a size")?;
        if sizes.iter().any(|&size| size < 0.0) {
            return Err(self.error("a size is negative", "write a positive size"));
        }
        Ok(sizes)
    }

    fn pose(&mut self) -> Result<Pose, Error> {
        let position = Vec3::from(self.numbers("a position's x, y and z")?);
        let [x, y, z, w] = self.numbers("a quaternion's x, y, z and w")?;
        Ok(Pose::from_parts(position.into(), rotation_of(Quaternion::new(w, x, y, z)).unwrap_or_default()))
    }

    fn object(&mut self, id: &str) -> Result<Object, Error> {
        // The old format goes on with the number of shapes, alone on its line.
        let has_pose = self.rest.trim_start().lines().next().is_some_and(|line| line.split_whitespace().count() > 1);
        let pose = if has_pose { self.pose()? } else { Pose::identity() };
        let (mut shapes, mut subframes) = (Vec::new(), Vec::new());
        for _ in 0..self.count("the number of shapes")? {
            shapes.push((self.shape()?, self.pose()?));
            self.numbers::<4>("a colour's red, green, blue and alpha")?;
        }
        if has_pose {
            for _ in 0..self.count("the number of subframes")? {
                subframes.push((self.word("a subframe's name")?.into(), self.pose()?));
            }
        }
        Ok(Object::new(id.into(), pose, shapes, subframes))
    }

    /// Unlike in a message, a radius comes before a length.
    fn shape(&mut self) -> Result<Shape, Error> {
        let primitive = match self.word("a shape")? {
            "box" => Primitive::Box(self.sizes()?),
            "sphere" => self.sizes().map(|[radius]| Primitive::Sphere(radius))?,
            "cylinder" => self.sizes().map(|[radius, length]| Primitive::Cylinder { length, radius })?,
            "cone" => self.sizes().map(|[radius, length]| Primitive::Cone { length, radius })?,
            "plane" => {
                let plane = Shape::plane(self.numbers("a plane's a, b, c and d")?);
                return plane
                    .ok_or_else(|| self.error("the plane has no normal", "make one of a, b and c other than zero"));
            }
            "mesh" => return self.mesh(),
            other => {
                let help = suggestion(other, ["box", "sphere", "cylinder", "cone", "plane", "mesh"]);
                return Err(self.error(format!("unknown shape \"{other:.60}\""), help));
            }
        };
        if !primitive.has_area() {
            return Err(self.error("a size is zero", "write a positive size, or remove the shape"));
        }
        Ok(Shape::Primitive(primitive))
    }

    fn mesh(&mut self) -> Result<Shape, Error> {
        let (vertex_count, triangle_count) =
            (self.count("the number of vertices")?, self.count("the number of triangles")?);
        if triangle_count == 0 {
            return Err(self.error("the mesh has no triangles", "add some, or remove the mesh"));
        }
        let (mut vertices, mut triangles) = (Vec::new(), Vec::new());
        for _ in 0..vertex_count {
            vertices.push(self.numbers::<3>("a vertex's x, y and z")?);
        }
        for _ in 0..triangle_count {
            let mut corners = [0; 3];
            for corner in &mut corners {
                *corner = self.count("a vertex's index")?;
            }
            if corners.iter().any(|&corner| corner >= vertex_count) {
                let cause = format!("a triangle needs three of the {vertex_count} vertices");
                return Err(self.error(cause, "give their indices, counted from 0"));
            }
            triangles.push(corners);
        }
        Ok(Shape::Mesh(json!({ "vertices": vertices, "triangles": triangles })))
    }
}
