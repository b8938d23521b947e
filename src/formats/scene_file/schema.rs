//! The scene file's keys. The comments here become the descriptions in `wayproof schema`.

use std::borrow::Cow;
use std::fmt;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::{Error, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

use crate::scene::Objective;

/// A motion planning problem. Angles are in radians, and lengths in any one unit.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(title = "Wayproof scene")]
pub struct SceneFile {
    /// The version of the file format.
    #[serde(rename = "format")]
    #[schemars(extend("const" = 1))]
    _format: u64,
    /// Where an editor finds this schema.
    #[serde(rename = "$schema")]
    _schema: Option<String>,
    /// Default: the file's stem.
    pub name: Option<String>,
    /// They move at once, and keep away from each other.
    #[schemars(length(min = 1))]
    pub robots: Vec<RobotEntry>,
    pub obstacles: Option<Vec<ObstacleEntry>>,
    pub motion: Option<MotionEntry>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    /// A serial arm of revolute joints in the plane.
    PlanarArm,
    /// A disc that translates. Its joints are its coordinates.
    Point,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Robot", extend("allOf" = [
    { "if": { "properties": { "kind": { "const": "planar-arm" } } }, "then": { "required": ["lengths"] } },
    { "if": { "properties": { "kind": { "const": "point" } } }, "then": { "required": ["limits"] } },
]))]
pub struct RobotEntry {
    /// Default: "robot", numbered if there are several.
    pub name: Option<String>,
    pub kind: Kind,
    /// planar-arm: the length of each link.
    pub lengths: Option<Vec<f64>>,
    /// planar-arm: a point mass at the middle of each link. Default: 1 each.
    pub masses: Option<Vec<f64>>,
    /// point: its mass. Default: 1.
    pub mass: Option<f64>,
    /// Links are capsules of this radius, and a point is a disc. Default: 0.
    pub radius: Option<f64>,
    /// planar-arm: where its first joint is. Default: the origin.
    pub base: Option<Vec<f64>>,
    /// One entry for each joint. If omitted, an arm's joints turn freely.
    pub limits: Option<Vec<Limits>>,
    /// The greatest speed of each joint. It binds the `time` objective and trajectories.
    pub velocity_limits: Option<Vec<f64>>,
    /// Whether links that share no joint must keep apart. Default: true.
    pub self_collision: Option<bool>,
    /// One value for each joint. An arm's first angle is from +x, and each other from the link before.
    pub start: Vec<f64>,
    pub goal: GoalEntry,
}

/// Either `joints` or `tip`.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Goal", extend("oneOf" = [{ "required": ["joints"] }, { "required": ["tip"] }]))]
pub struct GoalEntry {
    /// One value for each joint.
    pub joints: Option<Vec<f64>>,
    /// Where the tip must end.
    pub tip: Option<Vec<f64>>,
    /// How far from `tip` it may end. Default: 0.
    pub tolerance: Option<f64>,
}

/// Exactly one shape.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Obstacle", extend("oneOf" = [{ "required": ["polygon"] }, { "required": ["box"] }, { "required": ["circle"] }]))]
pub struct ObstacleEntry {
    /// Default: its number, from 1.
    pub name: Option<String>,
    /// The corners of any simple polygon, in either winding.
    pub polygon: Option<Vec<[f64; 2]>>,
    #[serde(rename = "box")]
    pub cuboid: Option<BoxEntry>,
    pub circle: Option<RoundEntry>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Box")]
pub struct BoxEntry {
    pub center: Vec<f64>,
    /// The whole length of each side.
    pub size: Vec<f64>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Round")]
pub struct RoundEntry {
    pub center: Vec<f64>,
    pub radius: f64,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Motion")]
pub struct MotionEntry {
    /// Default: energy.
    pub objective: Option<Objective>,
    /// In seconds. Default: 1.
    pub duration: Option<f64>,
    /// Of every joint and tip, in the workspace. Default: none.
    pub max_speed: Option<f64>,
    /// The least distance from obstacles, other robots and the robot itself. Default: 0.
    pub clearance: Option<f64>,
}

#[derive(Clone, Copy)]
pub enum Limits {
    Free,
    Between(f64, f64),
}

impl JsonSchema for Limits {
    fn schema_name() -> Cow<'static, str> {
        "Limits".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({
            "description": "[low, high], with inf or null for an open end; or \"free\" for a joint that turns freely, whose goal counts modulo a turn.",
            "oneOf": [{ "const": "free" }, { "type": "array", "items": { "type": ["number", "null"] }, "minItems": 2, "maxItems": 2 }],
        })
    }
}

impl<'de> Deserialize<'de> for Limits {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(LimitsVisitor)
    }
}

/// Being untagged, it is read without the check that numbers are finite.
#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a number, inf or null")]
enum LimitEnd {
    Number(f64),
    Open,
}

struct LimitsVisitor;

impl<'de> Visitor<'de> for LimitsVisitor {
    type Value = Limits;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a pair [low, high] or \"free\" for each joint")
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Limits, E> {
        if text == "free" { Ok(Limits::Free) } else { Err(E::unknown_variant(text, &["free", "[low, high]"])) }
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Limits, A::Error> {
        let ends = std::iter::from_fn(|| list.next_element().transpose()).collect::<Result<Vec<LimitEnd>, _>>()?;
        let value = |end: &LimitEnd, open: f64| if let LimitEnd::Number(value) = end { *value } else { open };
        match &ends[..] {
            [low, high] => Ok(Limits::Between(value(low, f64::NEG_INFINITY), value(high, f64::INFINITY))),
            _ => Err(A::Error::invalid_length(ends.len(), &self)),
        }
    }
}
