//! Values that a scene may write in more than one way.

use std::borrow::Cow;
use std::fmt;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::{Error, MapAccess, SeqAccess, Unexpected, Visitor};
use serde::{Deserialize, Deserializer};

/// A list with one value for each joint, or a table by the joints' names.
#[derive(Clone, JsonSchema)]
#[schemars(untagged)]
pub enum JointValues {
    Listed(Vec<f64>),
    Named(std::collections::BTreeMap<String, f64>),
}

impl Default for JointValues {
    fn default() -> Self {
        Self::Listed(Vec::new())
    }
}

impl<'de> Deserialize<'de> for JointValues {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(JointValuesVisitor)
    }
}

struct JointValuesVisitor;

impl<'de> Visitor<'de> for JointValuesVisitor {
    type Value = JointValues;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a list with one value for each joint, or a table by their names")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<JointValues, A::Error> {
        std::iter::from_fn(|| list.next_element().transpose()).collect::<Result<_, _>>().map(JointValues::Listed)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut table: A) -> Result<JointValues, A::Error> {
        std::iter::from_fn(|| table.next_entry().transpose()).collect::<Result<_, _>>().map(JointValues::Named)
    }
}

/// One number for every joint, a list with one for each, or a table by the joints' names.
#[derive(Clone, JsonSchema)]
#[schemars(untagged)]
pub enum RateLimits {
    Common(f64),
    ByJoint(JointValues),
}

impl<'de> Deserialize<'de> for RateLimits {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(RateLimitsVisitor)
    }
}

struct RateLimitsVisitor;

impl<'de> Visitor<'de> for RateLimitsVisitor {
    type Value = RateLimits;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a number, a list with one value for each joint, or a table by their names")
    }

    fn visit_f64<E: Error>(self, limit: f64) -> Result<RateLimits, E> {
        Ok(RateLimits::Common(limit))
    }

    fn visit_i64<E: Error>(self, limit: i64) -> Result<RateLimits, E> {
        self.visit_f64(limit as f64)
    }

    fn visit_u64<E: Error>(self, limit: u64) -> Result<RateLimits, E> {
        self.visit_f64(limit as f64)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<RateLimits, A::Error> {
        JointValuesVisitor.visit_seq(list).map(RateLimits::ByJoint)
    }

    fn visit_map<A: MapAccess<'de>>(self, table: A) -> Result<RateLimits, A::Error> {
        JointValuesVisitor.visit_map(table).map(RateLimits::ByJoint)
    }
}

#[derive(Clone)]
pub enum TorqueLimits {
    FromUrdf,
    Given(JointValues),
}

impl JsonSchema for TorqueLimits {
    fn schema_name() -> Cow<'static, str> {
        "TorqueLimits".into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        json_schema!({ "oneOf": [{ "const": "urdf" }, generator.subschema_for::<JointValues>()] })
    }
}

impl<'de> Deserialize<'de> for TorqueLimits {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(TorqueLimitsVisitor)
    }
}

struct TorqueLimitsVisitor;

impl<'de> Visitor<'de> for TorqueLimitsVisitor {
    type Value = TorqueLimits;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a list with one value for each joint, a table by their names, or \"urdf\"")
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<TorqueLimits, E> {
        if text == "urdf" { Ok(TorqueLimits::FromUrdf) } else { Err(E::invalid_value(Unexpected::Str(text), &self)) }
    }

    fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<TorqueLimits, A::Error> {
        JointValuesVisitor.visit_seq(list).map(TorqueLimits::Given)
    }

    fn visit_map<A: MapAccess<'de>>(self, table: A) -> Result<TorqueLimits, A::Error> {
        JointValuesVisitor.visit_map(table).map(TorqueLimits::Given)
    }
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

#[derive(Clone, Deserialize, JsonSchema)]
#[serde(untagged, expecting = "expected a string, a number, true or false")]
pub enum XacroValue {
    Text(String),
    Flag(bool),
    Number(serde_json::Number),
}

impl fmt::Display for XacroValue {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Text(text) => text.fmt(formatter),
            Self::Flag(flag) => flag.fmt(formatter),
            // A scene's numbers are all read as floats, but `dof = 7` must not make a name such as link7.0.
            Self::Number(number) => number.to_string().trim_end_matches(".0").fmt(formatter),
        }
    }
}

/// Either a quaternion with all of `x`, `y`, `z` and `w`, or angles about the fixed x, y and z axes, as in URDF.
#[derive(Clone, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Orientation")]
pub struct OrientationEntry {
    pub x: Option<f64>,
    pub y: Option<f64>,
    pub z: Option<f64>,
    pub w: Option<f64>,
    pub roll: Option<f64>,
    pub pitch: Option<f64>,
    pub yaw: Option<f64>,
}
