//! A page that works offline, with the robot moving in three dimensions.

mod data;
mod hull;
mod rates;
mod surface;

pub use data::Shown;

use crate::motion::Motion;
use crate::scene::Scene;
use crate::wording::escaped;

const ROBOT_COLOUR: &str = "#f08a24";
const STYLE: &str = include_str!("viewer/style.css");
/// The files share one scope.
const SCRIPT: &str = concat!(
    include_str!("viewer/data.js"),
    include_str!("viewer/pose.js"),
    include_str!("viewer/mesh.js"),
    include_str!("viewer/camera.js"),
    include_str!("viewer/stage.js"),
    include_str!("viewer/webgl.js"),
    include_str!("viewer/painter.js"),
    include_str!("viewer/marks.js"),
    include_str!("viewer/gestures.js"),
    include_str!("viewer/panel.js"),
    include_str!("viewer/events.js"),
    include_str!("viewer/plots.js"),
    include_str!("viewer/mount.js"),
);

pub fn draw(scene: &Scene, motion: Option<&Motion>, caption: &str) -> String {
    let shown = motion.map(|motion| Shown { label: "the plan", colour: ROBOT_COLOUR, motion });
    page(&scene.name, &viewer(scene, shown.as_slice(), caption))
}

/// An element for the body of a `page`, which may hold many. The motions are overlaid.
pub fn viewer(scene: &Scene, motions: &[Shown], caption: &str) -> String {
    // Without `<`, no name can close the element or open a comment.
    let json = data::of(scene, motions, caption).to_string().replace('<', "\\u003c");
    format!(r#"<div class="wayproof"><script type="application/json">{json}</script></div>"#)
}

/// `body` is HTML.
pub fn page(title: &str, body: &str) -> String {
    let title = escaped(title);
    format!(
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'">
<title>{title}</title>
<style>
{STYLE}</style>
</head>
<body>
{body}
<script>
"use strict";
{{
{SCRIPT}}}
</script>
<noscript>The viewer needs JavaScript. A picture named .svg does not.</noscript>
</body>
</html>
"#
    )
}
