//! Wavefront OBJ files.

use std::path::Path;

use super::{MOST_BYTES, faces, failure, point};
use crate::error::Error;
use crate::formats::text;
use crate::geometry::Vec3;
use crate::geometry::mesh::Triangle;

/// Statements that say nothing about the surface. Lines and points have none.
const SKIPPED: [&str; 18] = [
    "vt",
    "vn",
    "vp",
    "o",
    "g",
    "s",
    "mg",
    "l",
    "p",
    "mtllib",
    "usemtl",
    "maplib",
    "usemap",
    "lod",
    "bevel",
    "shadow_obj",
    "trace_obj",
    "",
];

pub fn load(path: &Path) -> Result<Vec<Triangle>, Error> {
    let text = text::read(path, MOST_BYTES)?.content;
    let (mut vertices, mut triangles, mut statement) = (Vec::new(), Vec::new(), String::new());
    for (line, number) in text.lines().chain([""]).zip(1..) {
        let line = line.split('#').next().unwrap_or_default().trim();
        statement.extend([line.trim_end_matches('\\'), " "]);
        if !line.ends_with('\\') {
            apply(&statement, &mut vertices, &mut triangles).map_err(|cause| failure(cause).at_line(number, &text))?;
            statement.clear();
        }
    }
    Ok(triangles)
}

fn apply(statement: &str, vertices: &mut Vec<Vec3>, triangles: &mut Vec<Triangle>) -> Result<(), String> {
    let mut words = statement.split_whitespace();
    match words.next().unwrap_or_default() {
        "v" => point(&mut words).map(|vertex| vertices.push(vertex)),
        "f" => faces::add(triangles, &words.map(|word| corner(word, vertices)).collect::<Result<Vec<_>, _>>()?),
        other if SKIPPED.contains(&other) => Ok(()),
        other => Err(format!("the statement \"{other:.60}\" is not supported")),
    }
}

/// Indices count from 1, or back from the latest vertex.
fn corner(word: &str, vertices: &[Vec3]) -> Result<Vec3, String> {
    let index = word.split('/').next().and_then(|index| index.parse::<isize>().ok());
    let index = index
        .and_then(|it| if it < 0 { vertices.len().checked_add_signed(it) } else { it.unsigned_abs().checked_sub(1) });
    let vertex = index.and_then(|index| vertices.get(index).copied());
    vertex.ok_or_else(|| format!("\"{word:.60}\" is none of the {} vertices so far", vertices.len()))
}
