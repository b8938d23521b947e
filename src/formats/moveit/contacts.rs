//! What may touch, and how far the rest must keep apart.

use std::collections::HashMap;

use serde_json::{Value as Json, json};

use super::state::State;
use crate::error::Error;
use crate::readers::message::Field;
use crate::readers::urdf::Srdf;
use crate::wording::listed;

/// An `AllowedCollisionMatrix`. It often has names that are gone, which allow nothing.
pub struct Matrix {
    ranks: HashMap<String, usize>,
    rows: Vec<Vec<bool>>,
    defaults: HashMap<String, bool>,
}

impl Matrix {
    pub fn read(message: &Field) -> Result<Self, Error> {
        message.expect_keys("entry_names entry_values default_entry_names default_entry_values")?;
        let entries = message.pairs("entry_names", "entry_values")?;
        let mut matrix = Self { ranks: HashMap::new(), rows: Vec::new(), defaults: HashMap::new() };
        for (rank, (name, row)) in entries.iter().enumerate() {
            let row = if row.is_list() { row.clone() } else { row.get("enabled") };
            let flags = row.items()?.iter().map(Field::flag).collect::<Result<Vec<_>, _>>()?;
            if flags.len() != entries.len()
                || matrix.rows.iter().zip(&flags).any(|(earlier, &flag)| earlier[rank] != flag)
            {
                let help = "give each name a row with one value for each name, the same for both orders of a pair";
                return Err(row.error("the matrix is not square and symmetric", help));
            }
            if matrix.ranks.insert(name.name()?, rank).is_some() {
                return Err(name.error("this name is listed twice", "remove one, with its row and column"));
            }
            matrix.rows.push(flags);
        }
        for (name, flag) in message.pairs("default_entry_names", "default_entry_values")? {
            matrix.defaults.insert(name.name()?, flag.flag()?);
        }
        Ok(matrix)
    }

    /// Whether the two may touch, if the matrix says. A pair's own entry comes before the defaults.
    pub fn allows(&self, first: &str, second: &str) -> Option<bool> {
        let entry = self.ranks.get(first).zip(self.ranks.get(second)).map(|(&row, &column)| self.rows[row][column]);
        entry.or_else(|| {
            [first, second].iter().filter_map(|&name| self.defaults.get(name).copied()).reduce(|a, b| a && b)
        })
    }

    /// The pairs of links that the SRDF disables and the matrix does not, if the plan can bring them together.
    pub fn restored_pairs(&self, srdf: &Srdf, state: &State, planned: &[usize]) -> Vec<String> {
        let links = &state.urdf.links;
        let is_restored = |&&(a, b): &&(usize, usize)| {
            [a, b].iter().all(|&link| !links[link].collisions.is_empty())
                && self.allows(&links[a].name, &links[b].name) == Some(false)
                && state.moving_joints(a, planned) != state.moving_joints(b, planned)
        };
        srdf.disabled
            .iter()
            .filter(is_restored)
            .map(|&(a, b)| format!("{} with {}", links[a].name, links[b].name))
            .collect()
    }

    /// The pairs that may touch, except those that an SRDF in the scene already disables.
    pub fn allowed_pairs(&self, srdf: &Srdf, keeps_srdf: bool, state: &State) -> Vec<Json> {
        let links = state.urdf.links.iter().enumerate().filter(|it| !it.1.collisions.is_empty());
        let held = state.attached.iter().map(|it| (None, &it.object.id[..]));
        let own: Vec<(Option<usize>, &str)> =
            links.map(|(index, link)| (Some(index), &link.name[..])).chain(held).collect();
        let obstacles = state.world.iter().filter(|it| !it.shapes.is_empty()).map(|it| (None, &it.id[..]));
        let mut pairs = Vec::new();
        for (rank, &(link, name)) in own.iter().enumerate() {
            for (other_link, other) in own[rank + 1..].iter().copied().chain(obstacles.clone()) {
                let is_disabled = link.zip(other_link).is_some_and(|pair| srdf.disabled.contains(&pair));
                if self.allows(name, other).unwrap_or(is_disabled) && !(is_disabled && keeps_srdf) {
                    pairs.push(json!([name, other]));
                }
            }
        }
        pairs
    }
}

/// The greatest padding of anything that moves. An attached object has its link's padding and scale.
pub fn padding(scene: &Field, state: &State, planned: &[usize], notes: &mut Vec<String>) -> Result<f64, Error> {
    let links = &state.urdf.links;
    let is_solid = |link: usize| !links[link].collisions.is_empty() || state.attached.iter().any(|it| it.link == link);
    for entry in scene.get("link_scale").items()? {
        entry.expect_keys("link_name scale")?;
        if entry.get("scale").number()? != 1.0 && is_solid(state.link(&entry.get("link_name"))?) {
            let help = "write 1, or scale them in the URDF";
            return Err(entry.get("scale").error("scaled links are not supported", help));
        }
    }
    let (mut paddings, mut unknown) = (vec![0.0; links.len()], Vec::new());
    for entry in scene.get("link_padding").items()? {
        entry.expect_keys("link_name padding")?;
        let (name, padding) = (entry.get("link_name").text()?, entry.get("padding").amount()?);
        match state.urdf.link_named(&name) {
            Some(link) => paddings[link] = padding,
            None if padding > 0.0 => unknown.push(name),
            None => {}
        }
    }
    if !unknown.is_empty() {
        notes.push(format!("the padding of links that the URDF lacks is skipped: {}", listed(unknown)));
    }
    let moving: Vec<usize> =
        (0..links.len()).filter(|&link| is_solid(link) && !state.moving_joints(link, planned).is_empty()).collect();
    let greatest = moving.iter().map(|&link| paddings[link]).fold(0.0, f64::max);
    let raised: Vec<_> = moving.iter().filter(|&&link| paddings[link] < greatest).map(|&it| &links[it].name).collect();
    if !raised.is_empty() {
        notes.push(format!(
            "a scene has one padding, so it is raised to {greatest} for these links and what they hold: {}",
            listed(raised)
        ));
    }
    if greatest > 0.0 {
        notes.push(format!(
            "the padding of {greatest} is a distance; MoveIt enlarges the shapes, whose corners then stand out farther"
        ));
    }
    Ok(greatest)
}
