//! Variables, expressions, tables, and how constraints are unrolled and cited.

use std::sync::Arc;

use itertools::Itertools;

use super::*;
use crate::ConstraintId;
use crate::model::Relation;

const X: &str = "<array id='x' size='[4]'>-9..9</array>";

#[test]
fn constraints_print_as_written() {
    let model = parse(XCSP3_SAMPLE);
    let expected = [
        "c = red → a + 1 ∈ {1, 2}",
        "table(a, b) with 2 forbidden rows",
        "table(x[0], x[1]) with 2 forbidden rows",
        "x[0] ≠ x[1]",
        "x[1] ≠ x[2]",
        "x[2] ≠ x[0]",
        "regular(a, b)",
        "mdd(a, b)",
        "allDifferent(m[0][0], m[0][1]) except {0}",
        "allDifferent(m[1][0], m[1][1]) except {0}",
        "allDifferent(m[0][0], m[1][0]) except {0}",
        "allDifferent(m[0][1], m[1][1]) except {0}",
        "allDifferent([a, b], [m[0][0], m[0][1]])",
        "allEqual(a, b)",
        "strictlyIncreasing(x[0], x[1], x[2])",
        "lexLessEq([a, b], [m[1][0], m[1][1]])",
        "coveredPrecedence([x[0], x[1], x[2]], [0, 1])",
        "x[0] - 2 * x[1] - 2 * x[2] ∈ {0..3}",
        "count([x[0], x[1], x[2]], [1, 2]) ≥ a",
        "nValues([x[0], x[1], x[2]]) ∉ {1, 3}",
        "cardinality([x[0], x[1], x[2]], [0, 1], [a, [1, 2]])",
        "max(x[0], x[1], x[2]) = a",
        "[x[0], x[1], x[2]][a - 1] = b",
        "element([[1, 2], [3, 4]], a, b) = 2",
        "channel([x[0], x[1], x[2]])",
        "noOverlap([a, b], [1, 2])",
        "cumulative([a, b], [1, 2], [2, 1]) ≤ 2",
        "binLimits([a, b], [2, 3], [4, 4])",
        "2 * a + 3 * b ≤ 9 ∧ a + 4 * b ≥ 2",
        "circuit([x[0], x[1], x[2]], 3)",
        "m[0][0] ∨ ¬m[0][1]",
        "a = 7",
        "c = green",
    ];
    assert_eq!(texts(&model), expected);
    assert_eq!(model.warnings(), ["the objective on line 46 is ignored"]);
}

#[test]
fn members_keep_their_place_and_share_their_table() {
    let model = parse(XCSP3_SAMPLE);
    let ids = model.constraints().take(7).map(|id| model.constraint_id(id)).collect_vec();
    assert_eq!(ids, ["i", "k[0]", "k[1]", "k[2]", "k[3]", "k[4]", "c7"]);
    assert_eq!(lines(&model)[..7], [13, 17, 18, 20, 20, 20, 22]);
    assert_eq!(model[ConstraintId(0)].note(), Some("café & tea"));
    let rows = |at: u32| match &model[ConstraintId(at)].relation {
        Relation::Table { rows, .. } => Arc::as_ptr(rows),
        _ => panic!("not a table"),
    };
    assert_eq!(rows(1), rows(2));
}

#[test]
fn the_nearest_note_and_the_outermost_block_are_inherited() {
    let constraints = "<block note='outer'><clause/><block note='inner'><clause/>
        <group id='g' note='own'><clause>%...</clause><args/></group></block></block><block><clause/></block>";
    let model = parse(&instance(X, constraints));
    let notes = model.constraints().map(|id| model[id].note()).collect_vec();
    assert_eq!(notes, [Some("outer"), Some("inner"), Some("own"), None]);
    assert_eq!(model.constraint_id(ConstraintId(2)), "g[0]");
    assert_eq!(model.merge_blocks().unwrap().constraints().len(), 2);
}

#[test]
fn domains() {
    let variables = "<var id='e'/><var id='u'>-infinity..-1 +3..+infinity</var>
        <var id='s' type='symbolic'>b a</var><var id='t' type='symbolic'>c a</var><var id='v' as='t'/>
        <array id='h' size='[2][2]'><domain for='h[0][] h[1][1]'>1<!-- -->0 <![CDATA[2]]></domain></array>";
    let model = parse(&instance(variables, "<allDifferent>h[][]</allDifferent><intension>eq(s,t)</intension>"));
    let domains = model.variables().map(|id| model[id].set_text(model[id].domain())).collect_vec();
    assert_eq!(domains[..6], ["{}", "{-∞..-1, 3..∞}", "{b, a}", "{a, c}", "{a, c}", "{2, 10}"]);
    assert_eq!(model.variables().map(|id| model[id].line().unwrap()).collect_vec(), [2, 2, 3, 3, 3, 4, 4, 4]);
    assert_eq!(model.arrays()[0].cells.iter().map(Option::is_some).collect_vec(), [true, true, false, true]);
    assert_eq!(texts(&model)[0], "allDifferent(h[0][0], h[0][1], h[1][1])");
    assert_refused(&instance(variables, "<clause>h[1][0]</clause>"), 5, "'h[1][0]' has no domain");
}

#[test]
fn operators() {
    let value = |expr: &str| satisfies(&parse(&instance(X, &format!("<intension>{expr}</intension>"))), &[0, 1, 2, 3]);
    let truths = "eq(div(7,2),3) eq(div(-7,2),-3) eq(div(7,-2),-3) eq(div(-7,-2),3) eq(mod(7,2),1) eq(mod(-7,2),-1) \
        eq(mod(7,-2),1) eq(mod(-7,-2),-1) eq(sqr(-3),pow(3,2),9) eq(dist(1,4),abs(neg(3)),sub(5,2)) ne(x[]) \
        eq(add(x[]),mul(1,2,3)) eq(min(3,1,2),if(0,5,1)) eq(max(x[]),3) iff(0,0,0) xor(1,1,1) imp(0,0) or(0,0,1) \
        and(lt(1,2),le(2,2),ge(2,2),gt(2,1)) in(2,set(x[1],x[2])) notin(2,set()) notin(0,set(x[1],x[2])) not(0)";
    let falsehoods = "eq(div(1,x[0]),0) ne(div(1,x[0]),0) eq(mod(1,0),1) notin(div(1,0),set(x[1],x[2])) eq(1,1,2) \
        ne(1,2,1) iff(0,0,1) xor(1,1,0) in(1,set()) notin(1,set(1)) notin(1,set(1,2)) notin(2,set(x[1],x[2]))";
    for expr in truths.split(' ') {
        assert!(value(expr), "{expr}");
    }
    for expr in falsehoods.split(' ') {
        assert!(!value(expr), "{expr}");
    }
}

#[test]
fn unary_and_symbolic_tables() {
    let table = |list: &str, kind: &str, rows: &str| {
        let variables = format!("<var id='c' type='symbolic'>red blue green</var>{X}");
        parse(&instance(&variables, &format!("<extension><list>{list}</list><{kind}>{rows}</{kind}></extension>")))
    };
    assert_eq!(texts(&table("x[0]", "supports", "1 3..5")), ["x[0] ∈ {1, 3..5}"]);
    assert_eq!(texts(&table("x[0]", "conflicts", "(1)( -2 )")), ["x[0] ∉ {-2, 1}"]);
    assert_eq!(texts(&table("c", "supports", "green red")), ["c ∈ {red, green}"]);
    let mixed = table("c x[0]", "supports", "(blue, -4)");
    assert!(satisfies(&mixed, &[1, -4]) && !satisfies(&mixed, &[0, -4]));
}

#[test]
fn templates() {
    let unrolled = |constraints: &str| texts(&parse(&instance(X, constraints))).join("; ");
    let slide = |lists: &str| unrolled(&format!("<slide>{lists}<intension>lt(%0,%1)</intension></slide>"));
    assert_eq!(slide("<list>x[0..2]</list>"), "x[0] < x[1]; x[1] < x[2]");
    assert_eq!(slide("<list offset='2'>x[]</list>"), "x[0] < x[1]; x[2] < x[3]");
    assert_eq!(slide("<list>x[0..1]</list><list>x[2..3]</list>"), "x[0] < x[2]; x[1] < x[3]");
    assert_eq!(slide("<list>x[0]</list>"), "");
    let group = "<group><sum><list>%...</list><condition>(in,%0..%1)</condition></sum>
        <args>1 5 x[0] abs(x[1])</args></group>";
    assert_eq!(unrolled(group), "x[0] + |x[1]| ∈ {1..5}");
}
