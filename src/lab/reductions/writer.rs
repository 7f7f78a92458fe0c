//! Writing a network of tables as XCSP3.

use std::io::{self, Write};

use itertools::Itertools;

use crate::model::{INFINITY, Model, Relation, Rows};

/// Writes a model whose constraints are tables on variables, such as a reduction's network.
///
/// # Errors
/// If `out` fails, a name is not an XCSP3 identifier, or a constraint is of another kind.
pub fn write_xcsp3(model: &Model, mut out: impl Write) -> io::Result<()> {
    writeln!(out, "<instance format=\"XCSP3\" type=\"CSP\">\n  <variables>")?;
    for variable in model.variables().map(|variable| &model[variable]) {
        let ranges = variable
            .domain()
            .ranges()
            .iter()
            .map(|&(low, high)| if low == high { end(low) } else { format!("{}..{}", end(low), end(high)) });
        writeln!(out, "    <var id=\"{}\"> {} </var>", identifier(variable.name())?, ranges.format(" "))?;
    }
    writeln!(out, "  </variables>\n  <constraints>")?;
    for id in model.constraints() {
        let name = model.constraint_id(id);
        let Relation::Table { terms, rows, supports } = &model[id].relation else {
            return Err(unwritable(format!("{name} is not a table")));
        };
        let list: Vec<String> =
            terms.iter().map(|term| identifier(&model.expr_text(term)).map(str::to_owned)).try_collect()?;
        let cells = |row: &[i64]| {
            row.iter().map(|&cell| if cell == Rows::ANY { "*".into() } else { cell.to_string() }).join(",")
        };
        let tuples = rows
            .iter()
            .sorted_unstable()
            .dedup()
            .map(|row| if rows.arity == 1 { cells(row) + " " } else { format!("({})", cells(row)) });
        let tag = if *supports { "supports" } else { "conflicts" };
        writeln!(out, "    <extension id=\"{}\">\n      <list> {} </list>", identifier(&name)?, list.join(" "))?;
        writeln!(out, "      <{tag}> {} </{tag}>\n    </extension>", tuples.format(""))?;
    }
    writeln!(out, "  </constraints>\n</instance>")
}

fn end(value: i64) -> String {
    match value {
        INFINITY => "+infinity".into(),
        _ if value == -INFINITY => "-infinity".into(),
        _ => value.to_string(),
    }
}

fn identifier(name: &str) -> io::Result<&str> {
    let valid = name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    if valid { Ok(name) } else { Err(unwritable(format!("'{name}' is not an XCSP3 identifier"))) }
}

fn unwritable(cause: String) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidInput, cause)
}
