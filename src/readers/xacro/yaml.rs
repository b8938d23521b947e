//! `load_yaml`: YAML 1.1 as PyYAML reads it, with xacro's tags for units.

use std::collections::HashMap;

use serde_saphyr::granit_parser::{Event, Parser, ScalarStyle};

use super::python::{self, Arguments, Budget, Host, ScopeId, Table, Value};
use super::scope::GLOBAL;
use crate::error::Error;
use crate::readers::document;

/// In metres or radians.
const UNITS: [(&str, f64); 6] = [
    ("radians", 1.0),
    ("degrees", std::f64::consts::PI / 180.0),
    ("meters", 1.0),
    ("millimeters", 0.001),
    ("foot", 0.3048),
    ("inches", 0.0254),
];

/// A list or a mapping whose end has not come yet. A mapping's keys and values take turns.
struct Open {
    anchor: usize,
    items: Vec<Value>,
}

#[derive(Default)]
struct Reader {
    open: Vec<Open>,
    anchors: HashMap<usize, Value>,
    root: Option<Value>,
}

pub fn parse(text: &str, host: &mut dyn Host) -> Result<Value, Error> {
    let mut reader = Reader::default();
    for event in Parser::new_from_str(text) {
        let (event, span) = event.map_err(|cause| {
            let line = cause.marker().line();
            let back = |lines: usize| text.lines().nth(line.saturating_sub(lines)).unwrap_or_default();
            let error = Error::new(format!("this is not valid YAML: {}", cause.info()));
            error.at_line(line, text).with_help(document::mend(back(1), back(2)))
        })?;
        reader.take(event, host).map_err(|error| error.at_line(span.start.line(), text))?;
    }
    Ok(reader.root.unwrap_or(Value::None))
}

/// Outside an expansion there are no properties, and no functions of xacro.
struct NoExpansion(Budget);

impl Host for NoExpansion {
    fn budget(&mut self) -> &mut Budget {
        &mut self.0
    }

    fn variable(&mut self, _: &str, _: ScopeId) -> Result<Option<Value>, Error> {
        Ok(None)
    }

    fn variables(&self, _: ScopeId) -> Vec<&str> {
        Vec::new()
    }

    fn call(&mut self, function: &str, _: &Arguments) -> Result<Value, Error> {
        Err(Error::new(format!("`{function}` works only in a xacro file")).with_help("write a number"))
    }
}

pub fn parse_alone(text: &str) -> Result<document::Value, Error> {
    let root = parse(text, &mut NoExpansion(Budget::default()))?;
    root.size().map(|_| to_document(&root))
}

fn to_document(value: &Value) -> document::Value {
    match value {
        Value::None => document::Value::Null,
        Value::Bool(flag) => document::Value::Bool(*flag),
        Value::Int(number) => document::Value::Number(*number as f64),
        Value::Float(number) => document::Value::Number(*number),
        Value::List(items) => document::Value::List(items.borrow().iter().map(to_document).collect()),
        Value::Dict(table) => {
            let entry = |(key, value): &(Value, Value)| (key.to_string(), to_document(value));
            document::Value::Table(table.borrow().pairs().map(entry).collect())
        }
        other => document::Value::Text(other.to_string()),
    }
}

impl Reader {
    fn take(&mut self, event: Event, host: &mut dyn Host) -> Result<(), Error> {
        let (value, anchor) = match event {
            Event::Scalar { value, style, anchor_id, tag, .. } => match tag {
                Some(tag) => (tagged(&value, tag.suffix(), host)?, anchor_id),
                None if matches!(style, ScalarStyle::Plain { .. }) => (plain(&value)?, anchor_id),
                None => ((*value).into(), anchor_id),
            },
            Event::Alias { anchor_id, .. } => {
                let value = self.anchors.get(&anchor_id).ok_or_else(|| Error::new("an anchor holds its own alias"))?;
                host.budget().spend(value.size()?)?;
                (value.clone(), 0)
            }
            Event::SequenceStart { anchor_id, .. } | Event::MappingStart { anchor_id, .. } => {
                self.open.push(Open { anchor: anchor_id, items: Vec::new() });
                return host.budget().enter();
            }
            Event::SequenceEnd { .. } | Event::MappingEnd { .. } => {
                let Some(Open { anchor, items }) = self.open.pop() else { return Ok(()) };
                host.budget().leave();
                (if matches!(event, Event::SequenceEnd { .. }) { Value::list(items) } else { mapping(&items)? }, anchor)
            }
            _ => return Ok(()),
        };
        if anchor != 0 {
            self.anchors.insert(anchor, value.clone());
        }
        match self.open.last_mut() {
            Some(open) => open.items.push(value),
            None if matches!(value, Value::None) => {}
            None if self.root.is_none() => self.root = Some(value),
            None => return Err(Error::new("the file holds a second YAML document").with_help("keep one")),
        }
        Ok(())
    }
}

/// A mapping's own keys come before those that `<<` merges in, and earlier merges before later ones.
fn mapping(items: &[Value]) -> Result<Value, Error> {
    let (mut merged, mut own) = (Vec::new(), Vec::new());
    for [key, value] in items.as_chunks().0 {
        key.size()?;
        if key.as_str() != Some("<<") {
            own.push((key.clone(), value.clone()));
            continue;
        }
        let sources = if let Value::List(sources) = value { sources.borrow().clone() } else { vec![value.clone()] };
        for source in sources.iter().rev() {
            let Value::Dict(table) = source else { return Err(Error::new("`<<` can only merge mappings")) };
            merged.extend(table.borrow().pairs().cloned());
        }
    }
    Ok(Value::dict(merged.into_iter().chain(own).collect::<Table>()))
}

fn tagged(text: &str, tag: &str, host: &mut dyn Host) -> Result<Value, Error> {
    if let Some((_, factor)) = UNITS.iter().find(|(unit, _)| *unit == tag) {
        return Ok(Value::Float(python::evaluate(text, GLOBAL, host)?.to_float()? * factor));
    }
    match tag {
        "str" => Ok(text.into()),
        "float" => Ok(Value::Float(plain(text)?.to_float()?)),
        "int" | "bool" | "null" => plain(text),
        _ => Err(Error::new(format!("unknown tag !{tag:.60}"))
            .with_help(crate::wording::suggestion(tag, UNITS.map(|(unit, _)| unit)))),
    }
}

fn plain(text: &str) -> Result<Value, Error> {
    Ok(match text {
        "" | "~" | "null" | "Null" | "NULL" => Value::None,
        "true" | "True" | "TRUE" | "yes" | "Yes" | "YES" | "on" | "On" | "ON" => Value::Bool(true),
        "false" | "False" | "FALSE" | "no" | "No" | "NO" | "off" | "Off" | "OFF" => Value::Bool(false),
        ".nan" | ".NaN" | ".NAN" => Value::Float(f64::NAN),
        _ if text.contains(":\u{a0}") => {
            return Err(Error::new("a no-break space follows the colon").with_help("type a plain space"));
        }
        _ => number(text).unwrap_or_else(|| text.into()),
    })
}

/// A leading zero means octal, and an exponent needs both a point and a sign: `1e3` is text.
fn number(text: &str) -> Option<Value> {
    let sign = if text.starts_with('-') { -1 } else { 1 };
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    if matches!(unsigned, ".inf" | ".Inf" | ".INF") {
        return Some(Value::Float(f64::from(sign) * f64::INFINITY));
    }
    if !unsigned.starts_with(|it: char| it.is_ascii_digit() || it == '.') {
        return None;
    }
    let digits = unsigned.replace('_', "");
    if digits.contains('.') {
        let is_signed = digits.split_once(['e', 'E']).is_none_or(|(_, exponent)| exponent.starts_with(['-', '+']));
        return digits.parse().ok().filter(|_| is_signed).map(|number: f64| Value::Float(f64::from(sign) * number));
    }
    let (digits, radix) = match digits.as_bytes() {
        [b'0', b'x', ..] => (&digits[2..], 16),
        [b'0', b'b', ..] => (&digits[2..], 2),
        [b'0', ..] => (&digits[..], 8),
        _ => (&digits[..], 10),
    };
    Some(Value::Int(i128::from_str_radix(digits, radix).ok()?.checked_mul(sign.into())?))
}
