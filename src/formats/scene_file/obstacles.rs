//! The scene file's obstacles.

use super::numbers::{at_most, each, planar_point, positive};
use super::schema::ObstacleEntry;
use crate::formats::document::{Fault, Place};
use crate::geometry::Vec2;
use crate::geometry::polygon::{Polygon, rectangle};
use crate::scene::{Obstacle, Shape};

const MOST_OBSTACLES: usize = 10_000;
const MOST_CORNERS_EACH: usize = 2_000;
const MOST_CORNERS: usize = 100_000;

pub fn read(entries: Vec<ObstacleEntry>, place: &Place) -> Result<Vec<Obstacle>, Fault> {
    at_most(entries.len(), MOST_OBSTACLES, "obstacle", place)?;
    at_most(
        entries.iter().filter_map(|entry| entry.polygon.as_ref()).map(Vec::len).sum(),
        MOST_CORNERS,
        "corner",
        place,
    )?;
    let obstacle = |(index, entry): (usize, ObstacleEntry)| {
        Ok(Obstacle {
            shape: shape(&entry, &place.index(index))?,
            name: entry.name.unwrap_or_else(|| (index + 1).to_string()),
        })
    };
    entries.into_iter().enumerate().map(obstacle).collect()
}

fn shape(entry: &ObstacleEntry, place: &Place) -> Result<Shape, Fault> {
    match (&entry.polygon, &entry.cuboid, &entry.circle) {
        (Some(corners), None, None) => polygon_at(corners, &place.key("polygon")).map(Shape::Polygon),
        (None, Some(cuboid), None) => {
            let place = place.key("box");
            let center = planar_point(&cuboid.center, &place.key("center"))?;
            let half = planar_point(&each(&cuboid.size, &place.key("size"), positive)?, &place.key("size"))? / 2.0;
            polygon(&rectangle(center - half, center + half), &place).map(Shape::Polygon)
        }
        (None, None, Some(circle)) => {
            let place = place.key("circle");
            Ok(Shape::Circle {
                center: planar_point(&circle.center, &place.key("center"))?,
                radius: positive(circle.radius, &place.key("radius"))?,
            })
        }
        _ => Err(place
            .fault("an obstacle needs exactly one shape")
            .with_help("give one of `polygon`, `box` and `circle`")),
    }
}

fn polygon_at(corners: &[[f64; 2]], place: &Place) -> Result<Polygon, Fault> {
    at_most(corners.len(), MOST_CORNERS_EACH, "corner", place)?;
    let corners = corners.iter().enumerate().map(|(index, corner)| planar_point(corner, &place.index(index)));
    polygon(&corners.collect::<Result<Vec<_>, _>>()?, place)
}

fn polygon(corners: &[Vec2], place: &Place) -> Result<Polygon, Fault> {
    Polygon::new(corners).map_err(|fault| {
        place
            .fault(fault.to_string())
            .with_help("list the corners in order round the outline of a shape with some area")
    })
}
