//! A classification in words.

use std::collections::BTreeMap;
use std::io::{self, Write};

use itertools::Itertools;

use super::phrase::{counted, listed, printable};
use crate::answer::Classification;
use crate::question::Method;

pub fn write(shape: &Classification, out: &mut impl Write) -> io::Result<()> {
    let sizes = [
        (shape.variables, "variable"),
        (shape.constraints, "constraint"),
        (shape.givens, "given"),
        (shape.components, "component"),
    ];
    writeln!(out, "{}.", listed(sizes.map(|(count, noun)| counted(count, noun))))?;
    writeln!(out, "  largest domain  {}", shape.largest_domain.map_or("unbounded".into(), |size| size.to_string()))?;
    writeln!(out, "  arities         {}", spread(&shape.arities))?;
    writeln!(out, "  degrees         {}", spread(&shape.degrees))?;
    if shape.filtered > 0 {
        writeln!(out, "  weaker filters  {}", shape.filtered)?;
    }
    writeln!(out, "\nPolynomial classes:")?;
    for member in &shape.classes {
        let verdict = member.witness.as_ref().map_or("yes".into(), |witness| format!("no: {}", printable(witness)));
        writeln!(out, "  {:<10}  {verdict}", member.class.to_string())?;
    }
    let share = |(method, &count): (&Method, &usize)| format!("{method} for {}", counted(count, "component"));
    if !shape.methods.is_empty() {
        writeln!(out, "\n--method auto uses {}.", listed(shape.methods.iter().map(share)))?;
    }
    Ok(())
}

/// `2 (×40), 9 (×27)`, or only the range if there are many.
fn spread(histogram: &BTreeMap<usize, usize>) -> String {
    match histogram.keys().minmax().into_option() {
        None => "none".into(),
        Some((least, most)) if histogram.len() > 8 => format!("{least} to {most}"),
        _ => histogram.iter().map(|(size, count)| format!("{size} (×{count})")).join(", "),
    }
}
