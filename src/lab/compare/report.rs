//! Comparisons as a table, CSV, JSON or a plot.

use std::io::{self, Write};

use itertools::Itertools;

use super::{Comparison, Row};
use crate::answer::{Status, json};
use crate::report::phrase::{counted, escape_markup, printable};

/// A way to write comparisons.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Layout {
    /// A table for each case, and the mean ratios.
    #[default]
    #[cfg_attr(feature = "cli", value(alias = "table"))]
    Text,
    /// A row for each sequence.
    Csv,
    /// Everything.
    Json,
    /// A plot of the ratios.
    Svg,
}

/// Writes comparisons.
///
/// # Errors
/// If `out` fails.
pub fn write(comparisons: &[Comparison], layout: Layout, mut out: impl Write) -> io::Result<()> {
    match layout {
        Layout::Text => tables(comparisons, &mut out),
        Layout::Csv => csv(comparisons, out),
        Layout::Json => json::write(&serde_json::json!({ "format": 1, "cases": comparisons }), out),
        Layout::Svg => plot(&series(comparisons), &mut out),
    }
}

fn label(row: &Row) -> String {
    if row.minimal && !matches!(&*row.strategy, "heuristic" | "search") {
        format!("{}, minimal", row.strategy)
    } else {
        row.strategy.clone()
    }
}

fn cell(figure: Option<impl ToString>, blank: &str) -> String {
    figure.map_or(blank.into(), |figure| figure.to_string())
}

/// The ratios of each kind of row, over all cases.
type Series = indexmap::IndexMap<String, Vec<f64>>;

fn series(comparisons: &[Comparison]) -> Series {
    let mut series = Series::new();
    for row in comparisons.iter().flat_map(|comparison| &comparison.rows) {
        series.entry(label(row)).or_default().extend(row.ratio);
    }
    series.retain(|_, ratios| !ratios.is_empty());
    series
}

fn geometric_mean(ratios: &[f64]) -> f64 {
    (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp()
}

fn tables(comparisons: &[Comparison], out: &mut impl Write) -> io::Result<()> {
    for (at, Comparison { case, status, lower_bound, optimal, rows }) in comparisons.iter().enumerate() {
        let verdict = match status {
            Status::Explained if *optimal => format!("the optimum is {lower_bound}"),
            Status::Explained => format!("the optimum is at least {lower_bound}, and ratios are to that bound"),
            Status::Consistent => "propagation finds no conflict".into(),
            Status::Unknown => "no answer within the limits".into(),
        };
        writeln!(out, "{}{}: {verdict}", if at > 0 { "\n" } else { "" }, printable(case))?;
        let header =
            (!rows.is_empty()).then(|| ["strategy", "tried", "pruned", "length", "ratio", "ms"].map(String::from));
        let body = rows.iter().map(|row| {
            let ratio = cell(row.ratio.map(|ratio| format!("{ratio:.2}")), "-");
            [
                label(row),
                cell(row.tried, "-"),
                cell(row.pruned, "-"),
                cell(row.length, "-"),
                ratio,
                format!("{:.2}", row.seconds * 1e3),
            ]
        });
        for [name, figures @ ..] in header.into_iter().chain(body) {
            writeln!(out, "  {:<26}{:>10}", printable(&name), figures.iter().format(""))?;
        }
    }
    if comparisons.len() > 1 {
        writeln!(out, "\nRatio in geometric mean:")?;
        for (name, ratios) in series(comparisons) {
            writeln!(
                out,
                "  {:<26}{:>10.2}  over {}",
                printable(&name),
                geometric_mean(&ratios),
                counted(ratios.len(), "case")
            )?;
        }
    }
    Ok(())
}

fn csv(comparisons: &[Comparison], out: impl Write) -> io::Result<()> {
    // A spreadsheet would run a cell that begins like a formula.
    let text =
        |text: &str| format!("{}{}", if text.starts_with(['=', '+', '-', '@']) { "'" } else { "" }, printable(text));
    let mut writer = csv::Writer::from_writer(out);
    writer.write_record([
        "case",
        "strategy",
        "minimal",
        "tried",
        "pruned",
        "length",
        "lower_bound",
        "optimal",
        "ratio",
        "seconds",
    ])?;
    for Comparison { case, lower_bound, optimal, rows, .. } in comparisons {
        for row in rows {
            writer.serialize((
                text(case),
                text(&row.strategy),
                row.minimal,
                row.tried,
                row.pruned,
                row.length,
                lower_bound,
                optimal,
                row.ratio,
                row.seconds,
            ))?;
        }
    }
    writer.flush()
}

/// A strip of dots for each kind of row, on a logarithmic axis.
fn plot(series: &Series, out: &mut impl Write) -> io::Result<()> {
    let doublings = series.values().flatten().fold(2.0_f64, |most, &ratio| most.max(ratio)).log2().ceil();
    let x = |ratio: f64| 200.0 + 520.0 * ratio.log2() / doublings;
    let bottom = 50 + 30 * series.len();
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 800 {}" font-family="sans-serif" font-size="13">"#,
        bottom + 30
    )?;
    writeln!(out, r#"<rect width="100%" height="100%" fill="white"/>"#)?;
    writeln!(
        out,
        r#"<text x="20" y="26" font-weight="bold">Length over the optimum or its bound: a dot for each case, and the geometric mean</text>"#
    )?;
    for ratio in (0..=doublings as i32).map(|power| 2_f64.powi(power)) {
        let x = x(ratio);
        writeln!(
            out,
            r##"<path d="M{x:.1} 45V{bottom}" stroke="#ddd"/><text x="{x:.1}" y="{}" text-anchor="middle">{ratio}</text>"##,
            bottom + 18
        )?;
    }
    for (y, (name, ratios)) in (65..).step_by(30).zip(series) {
        writeln!(out, r#"<text x="185" y="{}" text-anchor="end">{}</text>"#, y + 4, escape_markup(name))?;
        for (at, &ratio) in ratios.iter().enumerate() {
            writeln!(
                out,
                r##"<circle cx="{:.1}" cy="{}" r="3" fill="#0b62a4" opacity="0.45"/>"##,
                x(ratio),
                y - 6 + (at * 5 + 6) % 13
            )?;
        }
        let mean = geometric_mean(ratios);
        writeln!(
            out,
            r#"<path d="M{:.1} {}v24" stroke="black" stroke-width="2"/><text x="740" y="{}">{mean:.2}</text>"#,
            x(mean),
            y - 12,
            y + 4
        )?;
    }
    writeln!(out, "</svg>")
}
