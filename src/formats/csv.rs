//! Text in CSV files.

/// In a trajectory, what follows a joint's name in the columns of its position and each derivative.
pub const COLUMN_SUFFIXES: [&str; 3] = ["", "_velocity", "_acceleration"];

const FORMULA_MARKS: [char; 4] = ['=', '+', '-', '@'];

/// An apostrophe keeps a spreadsheet from running the name as a formula.
pub fn csv_text(text: &str) -> String {
    let is_formula = text.starts_with(['\t', '\r']) || text.trim_start().starts_with(FORMULA_MARKS);
    format!("\"{}{}\"", if is_formula { "'" } else { "" }, text.replace('"', "\"\""))
}

/// A cell without the apostrophe of [`csv_text`].
pub fn plain_text(cell: &str) -> String {
    cell.strip_prefix('\'').filter(|rest| rest.trim_start().starts_with(FORMULA_MARKS)).unwrap_or(cell).into()
}

/// A line's cells, without their quotes and the space round them. Several spaces are one separator.
pub fn cells(line: &str, separator: char) -> Vec<String> {
    let mut is_quoted = false;
    let ends_cell = |letter: char| {
        is_quoted ^= letter == '"';
        letter == separator && !is_quoted
    };
    let unquoted = |cell: &str| match cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(inner) => inner.trim().replace("\"\"", "\""),
        None => cell.into(),
    };
    line.split(ends_cell).map(str::trim).filter(|cell| separator != ' ' || !cell.is_empty()).map(unquoted).collect()
}
