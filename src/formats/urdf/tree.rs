//! Joins a URDF's links into one tree.

use super::{Joint, JointKind, Link, Mimic, body};
use crate::error::Error;
use crate::formats::xml::Element;
use crate::wording::suggestion;

const MOST_LINKS: usize = 512;

/// A link in the file's order, with the elements that it came from.
struct Written<'a> {
    link: Link,
    element: Element<'a>,
    joint: Option<Element<'a>>,
    children: Vec<usize>,
}

pub fn links(robot: Element) -> Result<Vec<Link>, Error> {
    robot.refuse_misspelt_children(&["link", "joint"])?;
    if let Some(extra) = robot.children("link").nth(MOST_LINKS) {
        return Err(extra.error(format!("there are more than {MOST_LINKS} links")).with_help("simplify the robot"));
    }
    let mut written: Vec<Written> = Vec::new();
    for element in robot.children("link") {
        let link = body::link(element)?;
        if written.iter().any(|it| it.link.name == link.name) {
            return Err(element.error(format!("two links are called \"{:.60}\"", link.name)).with_help("rename one"));
        }
        written.push(Written { link, element, joint: None, children: Vec::new() });
    }
    if written.is_empty() {
        return Err(robot.error("the robot has no <link>").with_help("check that this is the URDF, not the SRDF"));
    }
    robot.children("joint").try_for_each(|joint| join(&mut written, joint))?;
    let ranks = depth_first_ranks(&written)?;
    let mut ranked: Vec<_> = ranks.iter().zip(written).collect();
    ranked.sort_by_key(|it| it.0);
    let (mut links, joints): (Vec<Link>, Vec<_>) = ranked.into_iter().map(|(_, it)| (it.link, it.joint)).unzip();
    for index in 0..links.len() {
        links[index].parent = links[index].parent.map(|parent| ranks[parent]);
        links[index].joint.mimic = mimic(&links, &joints, index)?;
    }
    Ok(links)
}

fn join<'a>(written: &mut [Written<'a>], element: Element<'a>) -> Result<(), Error> {
    let joint = Joint::read(element)?;
    let end = |tag| {
        let (end, names) = (element.required_child(tag)?, written.iter().map(|it| &it.link.name[..]));
        let name = end.required("link")?;
        let unknown =
            || end.error(format!("there is no link \"{name:.60}\"")).with_help(suggestion(name, names.clone()));
        names.clone().position(|it| it == name).ok_or_else(unknown)
    };
    let (parent, child) = (end("parent")?, end("child")?);
    if written.iter().any(|it| it.link.joint.name == joint.name) {
        return Err(element.error(format!("two joints are called \"{:.60}\"", joint.name)).with_help("rename one"));
    }
    let Link { name, joint: earlier, parent: earlier_parent, .. } = &written[child].link;
    if earlier_parent.is_some() {
        let joints = format!("{} and {}", earlier.name, joint.name);
        return Err(kinematic_loop(element, &format!("link {name} is the child of both {joints}")));
    }
    written[parent].children.push(child);
    let child = &mut written[child];
    (child.link.parent, child.link.joint, child.joint) = (Some(parent), joint, Some(element));
    Ok(())
}

fn kinematic_loop(element: Element, cause: &str) -> Error {
    element.error(format!("kinematic loop: {cause}")).with_help("open the loop, and couple its joints with <mimic>")
}

fn depth_first_ranks(written: &[Written]) -> Result<Vec<usize>, Error> {
    let mut open: Vec<usize> = (0..written.len()).filter(|&it| written[it].link.parent.is_none()).collect();
    if let [first, second, ..] = open[..] {
        let names = format!("{} and {}", written[first].link.name, written[second].link.name);
        let error = written[second].element.error(format!("the robot has several roots: no joint carries {names}"));
        return Err(error.with_help("join them with a fixed joint"));
    }
    let (mut ranks, mut count) = (vec![None; written.len()], 0);
    while let Some(index) = open.pop() {
        (ranks[index], count) = (Some(count), count + 1);
        open.extend(written[index].children.iter().rev());
    }
    let unreached = |index: usize| {
        // So many steps towards the root end on the loop itself.
        let on_loop = &written[written.iter().fold(index, |it, _| written[it].link.parent.unwrap_or(it))];
        kinematic_loop(on_loop.joint.unwrap_or(on_loop.element), &format!("link {} carries itself", on_loop.link.name))
    };
    ranks.iter().enumerate().map(|(index, rank)| rank.ok_or_else(|| unreached(index))).collect()
}

/// Follows a chain of mimics to its end.
fn mimic(links: &[Link], joints: &[Option<Element>], index: usize) -> Result<Option<Mimic>, Error> {
    let (mut whole, mut steps) = (Mimic { driver: index, gear: 1.0, offset: 0.0 }, 0);
    while let (JointKind::Moving(_), Some(joint)) = (links[whole.driver].joint.kind, joints[whole.driver])
        && let Some(step) = joint.child("mimic")?
    {
        step.refuse_other_attributes(&["joint", "multiplier", "offset"])?;
        let (name, names) = (step.required("joint")?, links.iter().map(|link| &link.joint.name[..]));
        whole.driver = names.clone().position(|it| it == name).ok_or_else(|| {
            step.error(format!("there is no joint \"{name:.60}\" to mimic")).with_help(suggestion(name, names.skip(1)))
        })?;
        whole.offset += whole.gear * step.number("offset")?.unwrap_or(0.0);
        whole.gear *= step.number("multiplier")?.unwrap_or(1.0);
        steps += 1;
        if steps > links.len() {
            return Err(step.error(format!("joint {name} mimics itself")).with_help("let one joint of the ring drive"));
        }
        if whole.gear.abs().max(whole.offset.abs()) > 1e6 {
            return Err(step.error("the multiplier or offset is beyond 1e6").with_help("write a smaller one"));
        }
    }
    Ok((steps > 0).then_some(whole))
}
