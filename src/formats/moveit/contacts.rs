//! What may touch, and how far the rest must keep apart.

use std::collections::HashMap;

use super::field::Field;
use super::state::State;
use crate::error::Error;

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
}

/// The padding that all links share.
pub fn padding(scene: &Field, state: &State) -> Result<f64, Error> {
    for entry in scene.get("link_scale").items()? {
        entry.expect_keys("link_name scale")?;
        if entry.get("scale").number()? != 1.0 {
            return Err(entry
                .get("scale")
                .error("scaled links are not supported", "write 1, or scale them in the URDF"));
        }
    }
    let mut paddings = vec![0.0; state.urdf.links.len()];
    for entry in scene.get("link_padding").items()? {
        entry.expect_keys("link_name padding")?;
        let padding = entry.get("padding").amount()?;
        if padding > 0.0 {
            paddings[state.link(&entry.get("link_name"))?] = padding;
        }
    }
    let mut solid = state.urdf.links.iter().zip(paddings).filter(|it| !it.0.collisions.is_empty());
    let Some((first, shared)) = solid.next() else { return Ok(0.0) };
    solid.find(|it| it.1 != shared).map_or(Ok(shared), |(other, padding)| {
        let cause =
            format!("unequal padding is not supported: {} has {shared}, {} has {padding}", first.name, other.name);
        Err(scene.get("link_padding").error(cause, "give every link the same"))
    })
}
