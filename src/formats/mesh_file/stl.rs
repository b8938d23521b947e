//! STL files, binary and ASCII.

use std::path::Path;

use super::{MOST_BYTES, faces, failure, point};
use crate::error::Error;
use crate::formats::text;
use crate::geometry::Vec3;
use crate::geometry::mesh::Triangle;

const HEADER_BYTES: usize = 84;
const FACET_BYTES: usize = 50;

pub fn load(path: &Path) -> Result<Vec<Triangle>, Error> {
    let bytes = text::read_bytes(path, MOST_BYTES)?;
    let binary = bytes.split_first_chunk::<HEADER_BYTES>().map(|(&[.., a, b, c, d], facets)| {
        (u32::from_le_bytes([a, b, c, d]) as usize, facets.as_chunks::<FACET_BYTES>().0)
    });
    // Binary files may begin with "solid" too, so the length decides.
    if let Some((_, facets)) = binary.filter(|(count, facets)| *count == facets.len() && *count > 0) {
        return Ok(facets.iter().map(binary_facet).collect());
    }
    match (text::decode(&bytes), binary) {
        (Ok(text), _) => ascii(&text.content),
        (Err(_), Some((count, facets))) => {
            Err(failure(format!("the header promises {count} triangles, but the file holds {}", facets.len())))
        }
        (Err(_), None) => Err(failure("the file is too short for an STL")),
    }
}

fn binary_facet(facet: &[u8; FACET_BYTES]) -> Triangle {
    let numbers = facet.as_chunks::<4>().0;
    // The normal comes first.
    [3, 6, 9].map(|first| Vec3::from_fn(|axis, _| f32::from_le_bytes(numbers[first + axis]).into()))
}

fn ascii(text: &str) -> Result<Vec<Triangle>, Error> {
    let (mut triangles, mut corners, mut is_ended) = (Vec::new(), Vec::new(), false);
    for (line, number) in text.to_ascii_lowercase().lines().zip(1..) {
        let (mut words, at_line) = (line.split_whitespace(), |cause: String| failure(cause).at_line(number, text));
        while let Some(word) = words.next() {
            is_ended = word.starts_with("end") && word != "endloop" && word != "endfacet";
            match word {
                "vertex" => corners.push(point(&mut words).map_err(at_line)?),
                "endloop" => faces::add(&mut triangles, &std::mem::take(&mut corners)).map_err(at_line)?,
                "normal" => _ = words.nth(2),
                "facet" | "outer" | "loop" | "endfacet" if corners.is_empty() => {}
                // A name follows.
                "solid" | "endsolid" | "end" if corners.is_empty() && !line.contains(" vertex ") => break,
                _ => return Err(at_line(format!("\"{word:.60}\" does not belong here in an STL file"))),
            }
        }
    }
    if is_ended { Ok(triangles) } else { Err(failure("the file ends before `endsolid`, so it may be cut short")) }
}
