//! The revise of each global constraint, as read from XCSP3, against the obvious one.

use itertools::Itertools;
use wipeout::Model;

use crate::revise::verify;
use crate::support::random::{pick, subset};
use crate::support::{Tally, for_all};

/// `?` is a variable, and `#` a small number.
pub const KINDS: &[(&str, bool)] = &[
    (
        "<regular><list>? ? ? ?</list><transitions>(a,0,a)(a,1,b)(b,#,c)(b,2,a)(c,1,c)(a,2,c)</transitions><start>a</start><final>c</final></regular>",
        true,
    ),
    ("<mdd><list>? ? ?</list><transitions>(r,0,a)(r,1,b)(a,#,c)(b,1,c)(b,2,d)(c,0,t)(d,#,t)</transitions></mdd>", true),
    ("<allDifferent><list>? ? ? ?</list><except>0</except></allDifferent>", true),
    ("<allDifferent>? add(?,1) ?</allDifferent>", false),
    ("<allDifferent><list>? ?</list><list>? ?</list><list>? ?</list></allDifferent>", false),
    ("<allEqual>? ? ?</allEqual>", true),
    ("<ordered><list>? ? ? ?</list><operator>le</operator></ordered>", true),
    ("<lex><list>? ?</list><list>? ?</list><operator>lt</operator></lex>", true),
    ("<precedence><list>? ? ? ?</list><values>0 1 2</values></precedence>", true),
    ("<count><list>? ? ?</list><values># 1</values><condition>(eq,?)</condition></count>", false),
    ("<count><list>? ? ? ?</list><values>#</values><condition>(ge,2)</condition></count>", true),
    ("<nValues><list>? ? ?</list><condition>(eq,?)</condition></nValues>", false),
    ("<cardinality><list>? ? ?</list><values>0 1</values><occurs>? 1..2</occurs></cardinality>", false),
    ("<minimum><list>? ? ?</list><condition>(eq,?)</condition></minimum>", true),
    ("<maximum><list>? ? ?</list><condition>(gt,?)</condition></maximum>", true),
    ("<element><list>? ? #</list><index>?</index><value>?</value></element>", true),
    ("<channel><list>? ?</list><list>? ?</list></channel>", false),
    ("<noOverlap><origins>? ? ?</origins><lengths>1 2 ?</lengths></noOverlap>", false),
    (
        "<cumulative><origins>? ? ?</origins><lengths>2 ? 3</lengths><heights>1 2 1</heights><condition>(le,?)</condition></cumulative>",
        false,
    ),
    ("<binPacking><list>? ? ? ?</list><sizes>2 1 2 3</sizes><condition>(le,4)</condition></binPacking>", false),
    (
        "<knapsack><list>? ? ?</list><weights>2 3 1</weights><condition>(le,7)</condition><profits>3 1 2</profits><condition>(ge,?)</condition></knapsack>",
        false,
    ),
    ("<circuit>? ? ? ?</circuit>", false),
    ("<sum><list>? ?</list><coeffs>? ?</coeffs><condition>(le,?)</condition></sum>", false),
];

#[test]
fn every_kind_is_sound_and_monotone_and_exact_where_it_says_so() {
    for &(kind, always_exact) in KINDS {
        let telling = Tally::default();
        for_all(60, |rng| {
            let (repeats, top, mut next) = (rng.u8(..3) == 0, pick(rng, &[3, 3, 3, 12, 1_000_000]), 0..);
            // Each value is a bin, and a million of those are over the stated limit.
            let top = if kind.contains("binPacking") { top.min(100) } else { top };
            let fill = |symbol| match symbol {
                '?' if repeats => format!("x[{}]", rng.usize(..4)),
                '?' => format!("x[{}]", next.next().unwrap()),
                '#' => rng.u8(..3).to_string(),
                other => other.to_string(),
            };
            let constraint = kind.chars().map(fill).join("");
            let variables = format!("<variables><array id=\"x\" size=\"[6]\">0..{top}</array></variables>");
            let text = format!(
                "<instance format=\"XCSP3\" type=\"CSP\">{variables}<constraints>{constraint}</constraints></instance>"
            );
            let model = Model::parse("kind.xml", &text).unwrap();
            let id = model.constraints().next().unwrap();
            assert!(repeats || !always_exact || wipeout::Network::new(&model).is_exact(id), "{constraint} up to {top}");
            let values = (0..6).map(|_| subset(rng, &[0, 1, 2, 3])).collect();
            telling.count_if(verify(rng, &model, id, &values));
        });
        assert!(telling.get() >= 5, "{kind} pruned exactly in only {} cases", telling.get());
    }
}
