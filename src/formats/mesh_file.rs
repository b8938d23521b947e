//! STL, OBJ and COLLADA files.

use std::path::Path;

use super::text::{MEBIBYTE, read_bytes};
use crate::error::Error;
use crate::geometry::Vec3;
use crate::geometry::mesh::Triangle;

/// Over a whole scene.
pub const MOST_TRIANGLES: usize = 1_000_000;
const MOST_BYTES: u64 = 128 * MEBIBYTE;

/// At least one triangle, all finite.
pub fn load(path: &Path) -> Result<Vec<Triangle>, Error> {
    let failure = |cause: String| Error::new(cause).with_help("export it again as STL, OBJ or DAE").in_file(path);
    let (bytes, loader) = (read_bytes(path, MOST_BYTES)?, mesh_loader::Loader::default());
    let scene =
        loader.load_from_slice(&bytes, path).map_err(|cause| failure(format!("cannot read the mesh: {cause}")))?;
    let mut triangles = Vec::new();
    for mesh in &scene.meshes {
        let corner = |index: u32| {
            mesh.vertices.get(index as usize).map(|it| Vec3::from(it.map(f64::from))).filter(|it| it.sum().is_finite())
        };
        for face in &mesh.faces {
            let [Some(a), Some(b), Some(c)] = face.map(corner) else {
                return Err(failure("a corner is missing or not finite".into()));
            };
            triangles.push([a, b, c]);
        }
    }
    if triangles.is_empty() { Err(failure("the mesh has no triangles".into())) } else { Ok(triangles) }
}
