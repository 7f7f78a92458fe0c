//! Cases proved against time, as SVG.

use itertools::Itertools;

const COLOURS: [&str; 2] = ["#0b5fa5", "#b3480c"];
const TICKS: [&str; 5] = ["1 ms", "10 ms", "100 ms", "1 s", "10 s"];

/// A name, and the seconds that each proof took, in increasing order.
pub type Curve<'a> = (&'a str, Vec<f64>);

pub fn svg(curves: &[Curve<'_>], cases: usize) -> String {
    let x = |seconds: f64| 60.0 + 135.0 * (seconds.log10() + 3.0).clamp(0.0, 4.0);
    let y = |proved: usize| 300.0 - 280.0 * proved as f64 / cases.max(1) as f64;
    let text = |x: f64, y: f64, anchor: &str, colour: &str, text: &str| {
        format!(r#"<text x="{x:.0}" y="{y:.0}" text-anchor="{anchor}" fill="{colour}">{text}</text>"#)
    };
    let mut parts = vec![
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 640 350" font-family="sans-serif" font-size="13">"#
            .into(),
        r#"<title>Cases proved shortest against time</title><rect width="640" height="350" fill="white"/>"#.into(),
        text(330.0, 341.0, "middle", "black", "time per case, whole process"),
        format!(r#"<g transform="rotate(-90)">{}</g>"#, text(-160.0, 18.0, "middle", "black", "cases proved shortest")),
    ];
    for (power, label) in (-3..).zip(TICKS) {
        let x = x(10_f64.powi(power));
        parts.extend([
            format!(r#"<path d="M{x:.0} 20V300" stroke="gainsboro"/>"#),
            text(x, 318.0, "middle", "black", label),
        ]);
    }
    for count in (0..=4).map(|quarter| quarter * cases / 4) {
        let line = format!(r#"<path d="M60 {:.0}H600" stroke="gainsboro"/>"#, y(count));
        parts.extend([line, text(53.0, y(count) + 4.0, "end", "black", &count.to_string())]);
    }
    for (at, ((name, seconds), colour)) in curves.iter().zip(COLOURS).enumerate() {
        let steps =
            (1..).zip(seconds).map(|(proved, &seconds)| format!("H{:.1}V{:.1}", x(seconds), y(proved))).join("");
        parts.push(format!(r#"<path d="M60 300{steps}H600" fill="none" stroke="{colour}" stroke-width="2"/>"#));
        parts.push(text(590.0, 260.0 + 20.0 * at as f64, "end", colour, &format!("{name}: {}", seconds.len())));
    }
    parts.join("\n") + "\n</svg>\n"
}
