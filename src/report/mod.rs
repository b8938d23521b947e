//! Pictures and summaries.

pub mod summary;
mod svg;

use std::path::Path;

use crate::error::Error;
use crate::motion::Motion;
use crate::scene::Scene;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Picture {
    Svg,
}

impl Picture {
    pub fn for_file(path: &Path) -> Result<Self, Error> {
        match crate::formats::extension(path).as_str() {
            "svg" => Ok(Self::Svg),
            _ => Err(Error::new("the extension does not tell the picture's format")
                .with_help("name it .svg")
                .in_file(path)),
        }
    }

    /// `motion` must be arranged for the scene.
    pub fn draw(self, scene: &Scene, motion: Option<&Motion>, caption: &str) -> String {
        match self {
            Self::Svg => svg::draw(scene, motion, caption),
        }
    }
}

/// Text that stays text in XML and HTML.
fn escaped(text: &str) -> String {
    let escape = |character: char| match character {
        '<' | '>' | '&' | '"' | '\'' => format!("&#{};", u32::from(character)),
        '\u{fffe}' | '\u{ffff}' => "\u{fffd}".into(),
        _ if character.is_control() => "\u{fffd}".into(),
        _ => character.into(),
    };
    text.chars().map(escape).collect()
}
