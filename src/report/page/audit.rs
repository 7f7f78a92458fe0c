//! An audit as one page: its root causes, the feature tree with the findings marked, and the chosen one's explanation.

use std::io::{self, Write};

use itertools::Itertools;
use serde_json::{Value, json};

use super::{STYLE, write_filled};
use crate::model::Group;
use crate::report::audit::{KINDS, Review};
use crate::report::tree::Tree;
use crate::report::{Style, phrase, written};

const TEMPLATE: &str = include_str!("audit.html");
const OWN_STYLE: &str = include_str!("audit.css");
const SCRIPT: &str = concat!(include_str!("dom.js"), include_str!("audit.js"));

pub fn write(review: &Review<'_>, style: Style, out: &mut impl Write) -> io::Result<()> {
    let (audit, style) = (review.audit, style.colour(false));
    let findings = audit.findings.iter().enumerate().map(|(at, finding)| {
        let steps = finding.explanation.as_ref().map(|why| written(|out| Tree::new(why).write_steps(style, out)));
        json!({
            "kind": finding.kind.word(),
            "heading": review.heading(at),
            "reason": review.reason(at),
            "cause": finding.follows_from,
            "lines": steps.as_ref().map(|text| text.trim_start_matches('\n').lines().collect_vec()),
        })
    });
    let kinds = KINDS.into_iter().filter(|&kind| review.count(kind) > 0).map(|kind| {
        let causes = review.causes(kind).into_iter().map(|cause| (cause.head, cause.followers)).collect_vec();
        json!({"kind": kind.word(), "count": review.count(kind), "causes": causes})
    });
    let data = json!({
        "file": audit.model.file().map(phrase::file_name),
        "verdict": review.verdict(),
        "remarks": review.remarks(),
        "findings": findings.collect_vec(),
        "kinds": kinds.collect_vec(),
        "features": features(review),
    });
    write_filled(TEMPLATE, &[STYLE, OWN_STYLE].concat(), SCRIPT, data, out)
}

/// Each with the place of its parent, which comes before it.
fn features(review: &Review<'_>) -> Vec<Value> {
    let (model, features) = (&review.audit.model, review.audit.model.features());
    let findings = review.audit.findings.iter().enumerate().map(|(at, finding)| (finding.variable(), at));
    let findings = findings.into_group_map();
    let described = features.iter().map(|feature| {
        let group = match feature.group {
            _ if feature.parent.is_none() => "root".into(),
            Group::Mandatory => "mandatory".into(),
            Group::Optional => "optional".into(),
            Group::Or => "or".into(),
            Group::Alternative => "alternative".into(),
            Group::Cardinality(least, Some(most)) => format!("[{least}..{most}]"),
            Group::Cardinality(least, None) => format!("[{least}..*]"),
        };
        json!({
            "name": model[feature.variable].shown(),
            "group": group,
            "parent": feature.parent.map(|parent| features.partition_point(|other| other.variable < parent)),
            "findings": findings.get(&Some(feature.variable)).map_or(&[][..], Vec::as_slice),
        })
    });
    described.collect()
}
