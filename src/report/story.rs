//! What stands under the picture of a scene with objects: their key, the events, and a small picture of each.

use super::canvas::{Canvas, WIDTH};
use super::escaped;
use super::objects::{DOCK_STYLE, END_STYLE, Objects, START_STYLE, SURFACE, badge, colour, index_of};
use crate::geometry::{Pose, Vec2};
use crate::motion::{Event, Motion, events};
use crate::scene::Scene;
use crate::wording::figure;

const MARGIN: f64 = 20.0;
const LINE: f64 = 22.0;
/// About the width of a letter, in pixels.
const LETTER: f64 = 7.5;
const COLUMNS: usize = 4;
const GAP: f64 = 8.0;
/// Each repeats the obstacles, which may be many.
const MOST_PANELS: usize = 24;

/// Elements that follow each other down the page.
#[derive(Default)]
pub struct Story {
    pub elements: String,
    pub height: f64,
}

impl Story {
    /// Adds the objects to `canvas`, and tells the rest. `trace` has the links' poses along the motion, and
    /// `still` draws the obstacles and the robots.
    pub fn tell(
        objects: &Objects,
        motion: Option<&Motion>,
        trace: &[Vec<Pose>],
        canvas: &mut Canvas,
        still: impl Fn(&mut Canvas, &[Pose]),
    ) -> Self {
        let (scene, mut story) = (objects.scene, Self::default());
        if scene.objects.is_empty() {
            return story;
        }
        objects.places(canvas);
        objects.journeys(canvas, trace);
        story.key(scene);
        if let Some(motion) = motion {
            let events = events(scene, motion);
            objects.marks(canvas, &events, &motion.positions);
            story.list(scene, &events);
            story.panels(scene, &events, canvas, |panel, event| {
                let poses = scene.robot.poses(&motion.positions[event.waypoint]);
                still(panel, &poses);
                objects.places(panel);
                objects.at(panel, &poses, END_STYLE);
            });
        }
        story.height += GAP;
        story
    }

    fn key(&mut self, scene: &Scene) {
        let disc =
            |colour: &str, style: &str| format!(r#"<circle cx="10" r="7" fill="{colour}" stroke="{colour}" {style}/>"#);
        let objects =
            scene.objects.iter().enumerate().map(|(index, it)| (disc(colour(index), END_STYLE), &it.name[..]));
        let states = [(START_STYLE, "at the start"), (END_STYLE, "at the end"), (DOCK_STYLE, "dock")];
        let surface = (format!(r#"<path d="M0 0h20" stroke="{SURFACE}" stroke-width="3"/>"#), "stable surface");
        let entries = objects.chain(states.map(|(style, name)| (disc("#555", style), name)));
        let mut x = MARGIN;
        for (sign, name) in entries.chain(scene.surfaces.first().map(|_| surface)) {
            let width = 40.0 + LETTER * name.chars().count() as f64;
            if x > MARGIN && x + width > WIDTH {
                (x, self.height) = (MARGIN, self.height + LINE);
            }
            let (y, name) = (self.height + LINE / 2.0 - 4.0, escaped(name));
            self.elements +=
                &format!(r#"<g transform="translate({x} {y})">{sign}<text x="26" dy="4">{name}</text></g>"#);
            x += width;
        }
        self.height += LINE + GAP;
    }

    fn list(&mut self, scene: &Scene, events: &[Event]) {
        for (event, number) in events.iter().zip(1..) {
            let y = self.height + LINE / 2.0;
            self.elements += &format!(
                "\n{}<text x=\"{}\" y=\"{y}\" dy=\"4\">{}</text>",
                stamp(scene, event, number, Vec2::new(MARGIN + 10.0, y)),
                MARGIN + 110.0,
                escaped(&event.describe())
            );
            self.height += LINE;
        }
        self.height += GAP;
    }

    fn panels(&mut self, scene: &Scene, events: &[Event], canvas: &Canvas, draw: impl Fn(&mut Canvas, &Event)) {
        let shown = &events[..events.len().min(MOST_PANELS)];
        let columns = shown.len().clamp(3, COLUMNS);
        let width = ((WIDTH - 2.0 * MARGIN + GAP) / columns as f64 - GAP).floor();
        let height = canvas.miniature(width).height;
        for (index, event) in shown.iter().enumerate() {
            let mut panel = canvas.miniature(width);
            draw(&mut panel, event);
            let x = MARGIN + (index % columns) as f64 * (width + GAP);
            let y = self.height + (index / columns) as f64 * (LINE + height + GAP);
            self.elements += &format!(
                r##"
<g class="panel" transform="translate({x} {y})"><rect width="{width}" height="{}" fill="none" stroke="#ccc"/>{}{}</g>"##,
                LINE + height,
                stamp(scene, event, index + 1, Vec2::repeat(14.0)),
                panel.nested(LINE)
            );
        }
        self.height += shown.len().div_ceil(columns) as f64 * (LINE + height + GAP);
    }
}

/// An event's number and time.
fn stamp(scene: &Scene, event: &Event, number: usize, at: Vec2) -> String {
    let (badge, time) = (badge(at, number, colour(index_of(scene, event))), figure(event.time));
    format!(r##"{badge}<text x="{}" y="{}" dy="4" fill="#444">{time} s</text>"##, at.x + 16.0, at.y)
}
