//! Robot descriptions that are written with xacro's macros.

mod attributes;
mod environment;
mod expander;
mod files;
mod include;
mod literal;
mod macros;
mod properties;
mod python;
mod scope;
mod substitution;
mod tags;
mod yaml;

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

pub use environment::Environment;
use expander::Expander;
use files::MAX_BYTES;
use python::Budget;
use scope::Scope;

use super::document;
use super::packages::Packages;
use super::xml::{Element, XmlFile};
use crate::error::{Error, ErrorKind};

/// Enough for the deepest recursion that `Budget` allows.
const STACK_BYTES: usize = 128 << 20;

/// A URDF or an SRDF, expanded if it needs to be.
pub fn open(path: &Path, max_bytes: u64, environment: &Environment) -> Result<XmlFile, Error> {
    let file = XmlFile::open(path, max_bytes)?;
    if needs_expansion(file.root()) { expanded(file, environment) } else { Ok(file) }
}

fn needs_expansion(robot: Element) -> bool {
    let has_expression = |it: Element| it.attribute_values().any(|value| value.contains("${") || value.contains("$("));
    // Simulators' tags and visual meshes may keep substitutions in a file that is already expanded.
    let link_parts = robot.children("link").flat_map(Element::all_children).filter(|it| it.name() != "visual");
    let others = ["joint", "group", "disable_collisions"].into_iter().flat_map(|name| robot.children(name));
    let read = link_parts.chain(others).flat_map(Element::descendants);
    robot.descendants().any(|it| it.namespace() == Some("xacro"))
        || robot.children("link").chain(read).any(has_expression)
}

pub fn expand(path: &Path, environment: &Environment) -> Result<XmlFile, Error> {
    expanded(XmlFile::open(path, MAX_BYTES)?, environment)
}

fn expanded(file: XmlFile, environment: &Environment) -> Result<XmlFile, Error> {
    let XmlFile { path, notes, sources, root } = file;
    let run = move || {
        let mut expander = Expander {
            environment,
            packages: Packages::new(path.parent().unwrap_or(Path::new("")), environment.packages.clone()),
            defaults: BTreeMap::new(),
            scopes: vec![Scope::default()],
            file: path.clone(),
            included: HashMap::new(),
            spot: root.spot,
            budget: Budget::default(),
            sources,
            notes,
        };
        let root = expander.document(&root).map_err(|error| expander.located(error))?;
        Ok(XmlFile { path, notes: expander.notes, sources: expander.sources, root })
    };
    on_large_stack(run)
}

/// A YAML file by itself, read as xacro's `load_yaml` reads it.
pub fn yaml_with_units(text: &str) -> Result<document::Value, Error> {
    on_large_stack(|| yaml::parse_alone(text))
}

fn on_large_stack<T: Send>(run: impl FnOnce() -> Result<T, Error> + Send) -> Result<T, Error> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, run);
        let thread = thread.map_err(|cause| {
            Error::new(format!("cannot start a thread to expand xacro: {cause}")).with_kind(ErrorKind::Io)
        })?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
