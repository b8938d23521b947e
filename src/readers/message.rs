//! A ROS message in YAML, as `ros2 topic echo`, `rostopic echo` or Robowflex write it.

use std::path::Path;

use nalgebra::{Quaternion, Rotation3, UnitQuaternion};

use super::document::{Document, Place, Syntax, Value};
use crate::error::Error;
use crate::geometry::{Pose, Vec3};
use crate::wording::{counted, suggestion};

pub const LARGEST: f64 = 1e12;

/// A value with its place. One that is left out is null, and reads as its type's default where ROS has a sound one.
#[derive(Clone)]
pub struct Field<'a> {
    value: &'a Value,
    place: Place,
    document: &'a Document<'a>,
    path: &'a Path,
}

impl<'a> Field<'a> {
    pub fn root(document: &'a Document<'a>, path: &'a Path) -> Self {
        Self { value: &document.root, place: Place::default(), document, path }
    }

    pub fn path(&self) -> &'a Path {
        self.path
    }

    pub fn error(&self, cause: impl Into<String>, help: impl Into<String>) -> Error {
        self.document.error(self.place.fault(cause).with_help(help)).in_file(self.path)
    }

    fn mismatch(&self, expected: &str) -> Error {
        self.error(
            format!("expected {expected}, but found {}", self.value.describe()),
            format!("write {expected} here"),
        )
    }

    pub fn get(&self, key: &str) -> Self {
        Self { value: self.value.get(key).unwrap_or(&Value::Null), place: self.place.key(key), ..*self }
    }

    /// A key that is not among `known`, which spaces separate, might change the problem.
    pub fn expect_keys(&self, known: &str) -> Result<(), Error> {
        if !matches!(self.value, Value::Table(_) | Value::Null) {
            return Err(self.mismatch("a table of keys"));
        }
        let unknown = self.value.keys().find(|key| known.split(' ').all(|it| it != *key));
        unknown.map_or(Ok(()), |key| Err(self.get(key).error("unknown key", suggestion(key, known.split(' ')))))
    }

    pub fn is_absent(&self) -> bool {
        *self.value == Value::Null
    }

    pub fn is_empty(&self) -> bool {
        match self.value {
            Value::Null => true,
            Value::Text(text) => text.is_empty(),
            Value::List(items) => items.is_empty(),
            Value::Table(entries) => entries.is_empty(),
            _ => false,
        }
    }

    pub fn is_list(&self) -> bool {
        matches!(self.value, Value::List(_))
    }

    pub fn is_table(&self) -> bool {
        matches!(self.value, Value::Table(_))
    }

    pub fn entries(&self) -> Result<Vec<(&'a str, Self)>, Error> {
        let entry = |(key, value): &'a (String, Value)| (&key[..], Self { value, place: self.place.key(key), ..*self });
        match self.value {
            Value::Null => Ok(Vec::new()),
            Value::Table(entries) => Ok(entries.iter().map(entry).collect()),
            _ => Err(self.mismatch("a table of keys")),
        }
    }

    /// Fails if there is anything here. `what` is plural.
    pub fn refuse(&self, what: &str, help: &str) -> Result<(), Error> {
        if self.is_empty() { Ok(()) } else { Err(self.error(format!("{what} are not supported"), help)) }
    }

    pub fn items(&self) -> Result<Vec<Self>, Error> {
        let item = |(index, value)| Self { value, place: self.place.index(index), ..*self };
        match self.value {
            Value::Null => Ok(Vec::new()),
            Value::List(items) if matches!(items.last(), Some(Value::Text(text)) if text == "...") => {
                let cause = format!("the list was cut after {}", counted(items.len() - 1, "value"));
                Err(self.error(cause, "save the message again with `ros2 topic echo --full-length`"))
            }
            Value::Text(text) if text.starts_with("<sequence type") || text.starts_with("<array type") => {
                Err(self.error("the list was left out", "save the message again with --full-length, not --no-arr"))
            }
            Value::List(items) => Ok(items.iter().enumerate().map(item).collect()),
            _ => Err(self.mismatch("a list")),
        }
    }

    /// The items of two lists that run in parallel.
    pub fn pairs(&self, first: &str, second: &str) -> Result<Vec<(Self, Self)>, Error> {
        let (firsts, seconds) = (self.get(first).items()?, self.get(second).items()?);
        if firsts.len() != seconds.len() {
            let cause = format!("has {}, but `{first}` has {}", counted(seconds.len(), "value"), firsts.len());
            return Err(self.get(second).error(cause, "give one for each"));
        }
        Ok(firsts.into_iter().zip(seconds).collect())
    }

    pub fn text(&self) -> Result<String, Error> {
        match self.value {
            Value::Null => Ok(String::new()),
            Value::Text(text) => Ok(text.clone()),
            Value::Number(number) => Ok(number.to_string()),
            Value::Large(number) => Ok(number.to_string()),
            _ => Err(self.mismatch("a name")),
        }
    }

    pub fn name(&self) -> Result<String, Error> {
        Some(self.text()?).filter(|name| !name.is_empty()).ok_or_else(|| self.mismatch("a name"))
    }

    pub fn flag(&self) -> Result<bool, Error> {
        match self.value {
            Value::Null => Ok(false),
            Value::Bool(flag) => Ok(*flag),
            Value::Number(number) if [0.0, 1.0].contains(number) => Ok(*number == 1.0),
            Value::Text(text) => text.to_lowercase().parse().map_err(|_| self.mismatch("true or false")),
            _ => Err(self.mismatch("true or false")),
        }
    }

    pub fn number_or(&self, default: f64) -> Result<f64, Error> {
        if self.is_absent() { Ok(default) } else { self.number() }
    }

    pub fn number(&self) -> Result<f64, Error> {
        let number = match self.value {
            Value::Number(number) => Some(*number),
            Value::Text(text) => text.trim().parse().ok(),
            _ => None,
        };
        number.filter(|it| it.abs() <= LARGEST).ok_or_else(|| self.mismatch("a finite number within 1e12"))
    }

    /// Zero if it is left out.
    pub fn amount(&self) -> Result<f64, Error> {
        Some(self.number_or(0.0)?).filter(|&it| it >= 0.0).ok_or_else(|| self.mismatch("zero or more"))
    }

    /// As in MoveIt, any further values mean nothing.
    pub fn sizes<const N: usize>(&self) -> Result<[f64; N], Error> {
        let size = |item: &Self| item.number().and(item.amount());
        let sizes = self.items()?.iter().take(N).map(size).collect::<Result<Vec<_>, _>>()?;
        sizes.try_into().map_err(|_| self.mismatch(&format!("a list of {}", counted(N, "size"))))
    }

    /// From a list, or from a table by the components' names.
    pub fn components<const N: usize>(&self, names: &str) -> Result<[f64; N], Error> {
        let expected = || self.mismatch(&format!("[{}]", names.replace(' ', ", ")));
        let fields = match self.value {
            Value::List(_) => self.items()?,
            Value::Table(_) => self.expect_keys(names).map(|()| names.split(' ').map(|it| self.get(it)).collect())?,
            _ => return Err(expected()),
        };
        fields.iter().map(|it| it.number_or(0.0)).collect::<Result<Vec<_>, _>>()?.try_into().map_err(|_| expected())
    }

    pub fn vector(&self) -> Result<Vec3, Error> {
        if self.is_absent() { Ok(Vec3::zeros()) } else { self.components("x y z").map(Vec3::from) }
    }

    pub fn quaternion(&self) -> Result<Quaternion<f64>, Error> {
        let [x, y, z, w] = if self.is_absent() { [0.0, 0.0, 0.0, 1.0] } else { self.components("x y z w")? };
        Ok(Quaternion::new(w, x, y, z))
    }

    /// A zero quaternion is the default of ROS 1, and turns nothing.
    pub fn pose(&self) -> Result<Pose, Error> {
        self.expect_keys("position orientation")?;
        let rotation = rotation_of(self.get("orientation").quaternion()?).unwrap_or_default();
        Ok(Pose::from_parts(self.get("position").vector()?.into(), rotation))
    }

    pub fn transform(&self) -> Result<Pose, Error> {
        self.expect_keys("translation rotation")?;
        let field = self.get("rotation");
        let rotation = rotation_of(field.quaternion()?).ok_or_else(|| {
            field.error("the quaternion is zero, so it is no rotation", "for no rotation, set w to 1")
        })?;
        Ok(Pose::from_parts(self.get("translation").vector()?.into(), rotation))
    }

    /// The `frame_id` of its header.
    pub fn frame(&self) -> Result<Self, Error> {
        self.get("header").expect_keys("frame_id stamp seq").map(|()| self.get("header").get("frame_id"))
    }
}

/// `None` if the quaternion is zero.
pub fn rotation_of(quaternion: Quaternion<f64>) -> Option<Rotation3<f64>> {
    UnitQuaternion::try_new(quaternion, 1e-6).map(Rotation3::from)
}

/// The `echo` commands end each message with a line of dashes.
pub fn first_message<'a>(text: &'a str, path: &Path) -> Result<Document<'a>, Error> {
    let has_content =
        |text: &str| text.lines().any(|line| !line.trim().is_empty() && !line.trim().starts_with(['#', '%']));
    let end = text.match_indices("\n---").find(|&(at, _)| has_content(&text[..at])).map_or(text.len(), |it| it.0);
    let (first, rest) = text.split_at(end);
    let document = Document::parse(first, Syntax::Yaml).map_err(|error| error.in_file(path))?;
    if has_content(&rest.replace("\n---", "\n").replace("\n...", "\n")) {
        let error = Error::new("the file holds more than one message").at_line(first.matches('\n').count() + 2, text);
        return Err(error.with_help("keep one; `ros2 topic echo --once` stops after the first").in_file(path));
    }
    Ok(document)
}
