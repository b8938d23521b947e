//! The planning scene's `OctomapWithPose`.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use miniz_oxide::inflate::decompress_to_vec_zlib_with_limit;

use super::shapes::Shape;
use super::state::State;
use crate::error::Error;
use crate::geometry::Pose;
use crate::readers::message::Field;
use crate::readers::octomap_file;

/// Its name in MoveIt's world, and so in the allowed collision matrix.
pub const NAME: &str = "<octomap>";

/// The shape, and its pose in the world. `None` if the message has no data.
pub fn read(message: &Field, state: &State) -> Result<Option<(Shape, Pose)>, Error> {
    message.expect_keys("header origin octomap")?;
    let tree = message.get("octomap");
    tree.expect_keys("header binary id resolution data")?;
    if tree.get("data").is_empty() {
        return Ok(None);
    }
    let resolution = tree.get("resolution").number()?;
    if resolution <= 0.0 {
        return Err(tree.get("resolution").error("the cells have no size", "write the length of their side"));
    }
    let (id, is_binary, data) = (tree.get("id").name()?, tree.get("binary").flag()?, bytes(&tree.get("data"))?);
    let file = octomap_file::of_message(&id, is_binary, resolution, &data).map_err(|error| {
        tree.get("data").error(error.cause_and_help().0, "check `id` and `binary`, or save the message again")
    })?;
    // As in MoveIt, the inner header's frame means nothing.
    let pose = state.frame(&message.frame()?)?.0 * message.get("origin").pose()?;
    Ok(Some((Shape::Octomap(BASE64_STANDARD.encode(file)), pose)))
}

/// ROS lists the bytes with their signs, and Robowflex writes their zlib stream in hexadecimal.
fn bytes(data: &Field) -> Result<Vec<u8>, Error> {
    if let Some(bytes) = data.text().ok().as_deref().and_then(inflated) {
        return Ok(bytes);
    }
    let byte = |item: &Field| match item.number()? {
        value if value.fract() == 0.0 && (-128.0..=255.0).contains(&value) => Ok(value as i16 as u8),
        _ => Err(item.error("this is not a byte", "write a whole number from -128 to 127")),
    };
    data.items()?.iter().map(byte).collect()
}

fn inflated(hexadecimal: &str) -> Option<Vec<u8>> {
    let byte = |digits: &[u8]| u8::from_str_radix(str::from_utf8(digits).ok()?, 16).ok();
    let stream: Vec<u8> = hexadecimal.trim().as_bytes().chunks(2).map(byte).collect::<Option<_>>()?;
    decompress_to_vec_zlib_with_limit(&stream, octomap_file::MAX_BYTES as usize).ok()
}
