//! An element as the readers see it, with the checks that they share.

use super::{Node, Sources, Spot};
use crate::error::Error;

/// Below it, no product of a file's numbers can overflow.
const LARGEST: f64 = 1e12;

#[derive(Clone, Copy)]
pub struct Element<'a> {
    node: &'a Node,
    sources: &'a Sources,
}

impl<'a> Element<'a> {
    pub(super) fn new(node: &'a Node, sources: &'a Sources) -> Self {
        Self { node, sources }
    }

    /// Without its namespace.
    pub fn name(self) -> &'a str {
        self.node.name.split_once(':').map_or(&self.node.name, |(_, name)| name)
    }

    /// The prefix of its name.
    pub fn namespace(self) -> Option<&'a str> {
        self.node.name.split_once(':').map(|(prefix, _)| prefix)
    }

    pub fn spot(self) -> Spot {
        self.node.spot
    }

    pub fn error(self, message: impl Into<String>) -> Error {
        self.sources.error(self.spot(), message)
    }

    /// Itself first, in the order of the file.
    pub fn descendants(self) -> impl Iterator<Item = Self> {
        let mut waiting = vec![self.node];
        std::iter::from_fn(move || {
            let node = waiting.pop()?;
            waiting.extend(node.children().rev().map(|child| &**child));
            Some(Self { node, ..self })
        })
    }

    /// Those of vendors too.
    pub fn all_children(self) -> impl Iterator<Item = Self> {
        self.node.children().map(move |node| Self { node, ..self })
    }

    pub fn children(self, name: &'a str) -> impl Iterator<Item = Self> {
        self.all_children().filter(move |child| child.name() == name && child.namespace() == self.namespace())
    }

    /// The one child of this name, if there is one.
    pub fn child(self, name: &'a str) -> Result<Option<Self>, Error> {
        match self.children(name).nth(1) {
            Some(second) => Err(second.error(format!("<{}> has a second <{name}>", self.name())).with_help("keep one")),
            None => Ok(self.children(name).next()),
        }
    }

    pub fn required_child(self, name: &'a str) -> Result<Self, Error> {
        self.child(name)?.ok_or_else(|| self.error(format!("<{}> has no <{name}>", self.name())).with_help("add one"))
    }

    /// Without their namespaces, and without those that declare one.
    pub fn attribute_names(self) -> impl Iterator<Item = &'a str> {
        let names = self.node.attributes.iter().map(|(name, _)| name.as_str());
        names.filter(|name| !name.starts_with("xmlns")).filter_map(|name| name.rsplit(':').next())
    }

    pub fn attribute_values(self) -> impl Iterator<Item = &'a str> {
        self.node.attributes.iter().map(|(_, value)| value.as_str())
    }

    /// The values of the attributes of this name, in whatever namespace.
    pub fn attributes_called(self, name: &str) -> impl Iterator<Item = &'a str> {
        let is_wanted = move |own: &str| !own.starts_with("xmlns") && own.rsplit(':').next() == Some(name);
        self.node.attributes.iter().filter(move |(own, _)| is_wanted(own)).map(|(_, value)| value.trim())
    }

    pub fn attribute(self, name: &str) -> Option<&'a str> {
        self.node.attribute(name).map(str::trim)
    }

    pub fn required(self, name: &str) -> Result<&'a str, Error> {
        self.attribute(name).filter(|value| !value.is_empty()).ok_or_else(|| self.lacks(name))
    }

    pub fn lacks(self, attribute: &str) -> Error {
        self.error(format!("<{}> has no `{attribute}`", self.name())).with_help(format!("add {attribute}=\"...\""))
    }

    pub fn numbers<const N: usize>(self, attribute: &str) -> Result<Option<[f64; N]>, Error> {
        let Some(text) = self.attribute(attribute) else { return Ok(None) };
        let numbers = text.split_whitespace().map(|word| self.parsed(word)).collect::<Result<Vec<_>, _>>()?;
        numbers.try_into().map(Some).map_err(|_| {
            let wanted = crate::wording::counted(N, "number");
            self.error(format!("`{attribute}` needs {wanted}, but is \"{text:.60}\""))
                .with_help(format!("write {wanted}"))
        })
    }

    pub fn number(self, attribute: &str) -> Result<Option<f64>, Error> {
        Ok(self.numbers(attribute)?.map(|[number]| number))
    }

    /// The words between its tags, across comments.
    pub fn words(self) -> impl Iterator<Item = &'a str> {
        self.node.texts().flat_map(str::split_whitespace)
    }

    pub fn parsed(self, word: &str) -> Result<f64, Error> {
        word.parse().ok().filter(|number: &f64| number.abs() <= LARGEST).ok_or_else(|| {
            self.error(format!("\"{word:.60}\" in <{}> is not a finite number within {LARGEST:e}", self.name()))
                .with_help("write plain numbers with a decimal point, and spaces between them")
        })
    }
}
