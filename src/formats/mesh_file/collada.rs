//! COLLADA files. As in ROS, the unit and the nodes' transforms apply, and the up axis does not.

use std::collections::HashMap;
use std::path::Path;

use nalgebra::{Matrix4, Unit};

use super::{EXPORT_AGAIN, MOST_BYTES, MOST_TRIANGLES, faces};
use crate::error::Error;
use crate::formats::xml::{Element, XmlFile};
use crate::geometry::Vec3;
use crate::geometry::mesh::Triangle;

/// Nodes may instance each other, in a ring or doubling at each level.
const DEEPEST_NODE: usize = 128;
const MOST_VISITS: usize = 100_000;

struct Reader<'a> {
    /// By tag and id; exporters give things of different kinds the same id.
    named: HashMap<(&'a str, &'a str), Element<'a>>,
    triangles: Vec<Triangle>,
    visits: usize,
}

fn failure(element: Element, cause: impl Into<String>) -> Error {
    element.error(cause).with_help(EXPORT_AGAIN)
}

pub fn load(path: &Path) -> Result<Vec<Triangle>, Error> {
    XmlFile::open(path, MOST_BYTES)?.read("COLLADA", |root| {
        let named = root.descendants().filter_map(|it| Some(((it.name(), it.attribute("id")?), it))).collect();
        let mut reader = Reader { named, triangles: Vec::new(), visits: 0 };
        let unit = root.children("asset").flat_map(|asset| asset.children("unit")).next();
        let metres = unit.map(|unit| unit.number("meter")).transpose()?.flatten().unwrap_or(1.0);
        if metres <= 0.0 {
            return Err(failure(unit.unwrap_or(root), "the unit is not positive"));
        }
        let all = |name| root.descendants().filter(move |it| it.name() == name);
        let shown =
            all("instance_visual_scene").next().map(|it| reader.target(it, "url", "visual_scene")).transpose()?;
        let scaling = Matrix4::new_scaling(metres);
        match shown.or_else(|| all("visual_scene").next()) {
            Some(scene) => reader.add_node(scene, scaling, 0)?,
            None => all("geometry").try_for_each(|geometry| reader.add_geometry(geometry, &scaling))?,
        }
        Ok(reader.triangles)
    })
}

impl<'a> Reader<'a> {
    fn target(&self, from: Element<'a>, attribute: &str, tag: &'a str) -> Result<Element<'a>, Error> {
        let address = from.required(attribute)?;
        let found = self.named.get(&(tag, address.strip_prefix('#').unwrap_or(address))).copied();
        found.ok_or_else(|| failure(from, format!("this file has no <{tag}> \"{address:.60}\"")))
    }

    fn add_node(&mut self, node: Element<'a>, mut transform: Matrix4<f64>, depth: usize) -> Result<(), Error> {
        for child in node.all_children() {
            transform *= own_transform(child)?;
            self.visits += 1;
        }
        if depth > DEEPEST_NODE || self.visits > MOST_VISITS {
            return Err(failure(node, "the nodes hold themselves, or are too many"));
        }
        node.all_children().try_for_each(|child| match child.name() {
            "node" => self.add_node(child, transform, depth + 1),
            "instance_node" => self.add_node(self.target(child, "url", "node")?, transform, depth + 1),
            "instance_geometry" => self.add_geometry(self.target(child, "url", "geometry")?, &transform),
            "instance_controller" => Err(failure(child, "skinned and morphed meshes are not supported")),
            _ => Ok(()),
        })
    }

    fn add_geometry(&mut self, geometry: Element<'a>, transform: &Matrix4<f64>) -> Result<(), Error> {
        let mesh = geometry.child("mesh")?.ok_or_else(|| failure(geometry, "this geometry is not a <mesh>"))?;
        let kinds = ["triangles", "polylist", "polygons", "trifans", "tristrips"];
        let mut primitives = mesh.all_children().filter(|it| kinds.contains(&it.name())).peekable();
        if primitives.peek().is_none() {
            return Ok(());
        }
        let mut vertices = self.positions(mesh.required_child("vertices")?)?;
        vertices.iter_mut().for_each(|vertex| *vertex = (transform * vertex.push(1.0)).xyz());
        primitives.try_for_each(|primitive| self.add_primitive(primitive, &vertices))
    }

    fn positions(&self, vertices: Element<'a>) -> Result<Vec<Vec3>, Error> {
        let source = self.target(input(vertices, "POSITION")?, "source", "source")?;
        let accessor = source.required_child("technique_common")?.required_child("accessor")?;
        let array = source.child("float_array")?.map_or_else(|| self.target(accessor, "source", "float_array"), Ok)?;
        let (values, stride) = (numbers(array)?, whole(accessor, "stride")?.unwrap_or(3));
        let (count, values) = (whole(accessor, "count")?, values.get(whole(accessor, "offset")?.unwrap_or(0)..));
        // A parameter without a name is skipped.
        let mut columns: Vec<usize> = accessor
            .children("param")
            .zip(0..stride)
            .filter(|it| it.0.attribute("name").is_some())
            .map(|it| it.1)
            .collect();
        columns.extend((0..stride.min(3)).filter(|_| accessor.children("param").next().is_none()));
        let [x, y, z, ..] = columns[..] else { return Err(failure(accessor, "a position needs three coordinates")) };
        let rows = values.unwrap_or_default().chunks_exact(stride).take(count.unwrap_or(usize::MAX));
        Ok(rows.map(|row| Vec3::new(row[x], row[y], row[z])).collect())
    }

    fn add_primitive(&mut self, primitive: Element<'a>, vertices: &[Vec3]) -> Result<(), Error> {
        if let Some(holed) = primitive.children("ph").next() {
            return Err(failure(holed, "polygons with holes are not supported"));
        }
        let (offset_of, mut stride) = (|input| whole(input, "offset").map(Option::unwrap_or_default), 1);
        for input in primitive.children("input") {
            stride = stride.max(offset_of(input)?.saturating_add(1));
        }
        let (offset, mut runs) = (offset_of(input(primitive, "VERTEX")?)?, Vec::new());
        for list in primitive.children("p") {
            let words: Vec<&str> = list.words().collect();
            let corner = |row: &[&str]| {
                vertices.get(row.get(offset).filter(|_| row.len() == stride)?.parse::<usize>().ok()?).copied()
            };
            let run: Option<Vec<Vec3>> = words.chunks(stride).map(corner).collect();
            runs.push(
                run.ok_or_else(|| failure(list, format!("an index is none of the {} vertices", vertices.len())))?,
            );
        }
        let (all, misfit) = (runs.concat(), || failure(primitive, "the indices do not match the count of faces"));
        let polygons: Vec<&[Vec3]> = match primitive.name() {
            "triangles" => all.chunks(3).collect(),
            "polylist" => {
                let mut rest = &all[..];
                let sizes = primitive.children("vcount").flat_map(Element::words);
                let polygons: Option<Vec<_>> =
                    sizes.map(|size| rest.split_off(..size.parse::<usize>().ok()?)).collect();
                polygons.filter(|_| rest.is_empty()).ok_or_else(misfit)?
            }
            _ => runs.iter().map(Vec::as_slice).collect(),
        };
        if whole(primitive, "count")?.is_some_and(|count| count > polygons.len()) {
            return Err(misfit());
        }
        for corners in polygons {
            match primitive.name() {
                "tristrips" => self.triangles.extend(corners.windows(3).map(|it| [it[0], it[1], it[2]])),
                "trifans" => self.triangles.extend(corners.windows(3).map(|it| [corners[0], it[1], it[2]])),
                _ => faces::add(&mut self.triangles, corners).map_err(|cause| failure(primitive, cause))?,
            }
        }
        if self.triangles.len() > MOST_TRIANGLES {
            return Err(failure(primitive, format!("the mesh has more than {MOST_TRIANGLES} triangles")));
        }
        Ok(())
    }
}

fn input<'a>(owner: Element<'a>, semantic: &str) -> Result<Element<'a>, Error> {
    let found = owner.children("input").find(|input| input.attribute("semantic") == Some(semantic));
    found.ok_or_else(|| failure(owner, format!("<{}> has no {semantic} input", owner.name())))
}

fn numbers(element: Element) -> Result<Vec<f64>, Error> {
    element.words().map(|word| element.parsed(word)).collect()
}

fn whole(element: Element, attribute: &str) -> Result<Option<usize>, Error> {
    let number = element.attribute(attribute).map(str::parse).transpose();
    number.map_err(|_| failure(element, format!("`{attribute}` is not a whole number")))
}

/// What a child of a node adds to the node's transform.
fn own_transform(element: Element) -> Result<Matrix4<f64>, Error> {
    if !["matrix", "translate", "rotate", "scale", "lookat", "skew"].contains(&element.name()) {
        return Ok(Matrix4::identity());
    }
    let transform = match (element.name(), &numbers(element)?[..]) {
        ("matrix", values) if values.len() == 16 && values[12..] == [0.0, 0.0, 0.0, 1.0] => {
            Some(Matrix4::from_row_slice(values))
        }
        ("translate", &[x, y, z]) => Some(Matrix4::new_translation(&Vec3::new(x, y, z))),
        ("scale", &[x, y, z]) => Some(Matrix4::new_nonuniform_scaling(&Vec3::new(x, y, z))),
        ("rotate", &[_, _, _, 0.0]) => Some(Matrix4::identity()),
        ("rotate", &[x, y, z, degrees]) => {
            Unit::try_new(Vec3::new(x, y, z), 1e-12).map(|axis| Matrix4::from_axis_angle(&axis, degrees.to_radians()))
        }
        ("lookat", values) if values.len() == 9 => {
            let [eye, target, up] = [0, 3, 6].map(|first| Vec3::from_row_slice(&values[first..first + 3]));
            Some(nalgebra::Isometry3::look_at_rh(&eye.into(), &target.into(), &up).inverse().to_homogeneous())
        }
        _ => None,
    };
    transform.ok_or_else(|| failure(element, format!("this <{}> is not a supported transform", element.name())))
}
