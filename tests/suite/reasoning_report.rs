//! Reasonings as text and as graphs.

use itertools::Itertools;
use serde_json::{Value, json};
use wipeout::{Answer, Format, Style};

use crate::support::reasonings::{self, Author, linear, lost, row, suppose};
use crate::support::samples::AWKWARD_SHOWN;
use crate::support::{has_tool, transcript};
use crate::text::{drawn, written};

fn text(answer: &Answer) -> String {
    written(|out| answer.write(Format::Text, out))
}

fn styled(answer: &Answer, style: impl FnOnce(Style) -> Style) -> String {
    written(|out| answer.write(style(Format::Text.into()), out))
}

fn snapshot(name: &str, reports: &[String]) {
    transcript::assert_current(&format!("tests/snapshots/{name}.txt"), |_| reports.join("\n----\n\n"));
}

fn within(name: &str, low: i64, high: i64) -> Value {
    json!({"term": name, "in": [[low, high]]})
}

/// Both values of `x` give `y = 1`, and that cannot be.
fn cases_that_agree() -> Answer {
    let author = Author::xcsp(
        "<var id='x'>1 2</var><var id='y'>0 1</var>",
        "\n<intension>ge(add(x,y),add(x,1))</intension>\n<intension>eq(y,0)</intension>",
    );
    let y = [author.is("y", 1)];
    let case = |value: i64| (author.is("x", value), vec![author.step(&[1], &[author.is("x", value)], &y)]);
    author.refutation(vec![author.cases(vec![case(1), case(2)], &y), author.step(&[2], &y, &[])])
}

/// One of some options is needed, and each needs a helper that is both on and off. A unit clause comes between them.
fn alternatives(options: i64) -> Answer {
    let mut clauses = Vec::new();
    for option in 1..=options {
        let (helper, switch) = (options + option, 2 * options + option);
        clauses.extend([vec![switch], vec![-option, helper], vec![-option, -helper, -switch]]);
    }
    clauses.push((1..=options).collect());
    let author = Author::cnf(3 * options as usize, &clauses);
    let facts = |literals: &[i64]| literals.iter().map(|&literal| author.literal(literal)).collect_vec();
    let mut steps = Vec::new();
    for option in 1..=options {
        let (helper, switch, first) = (options + option, 2 * options + option, 3 * option as usize - 2);
        steps.push(author.step(&[first], &[], &facts(&[switch])));
        let inner = vec![
            author.step(&[first + 1], &facts(&[option]), &facts(&[helper])),
            author.step(&[first + 2], &facts(&[option, helper, switch]), &[]),
        ];
        steps.push(suppose(author.literal(option), inner, author.literal(-option)));
    }
    steps.push(author.step(&[clauses.len()], &facts(&(1..=options).map(|option| -option).collect_vec()), &[]));
    author.refutation(steps)
}

fn hall() -> Answer {
    let author = Author::xcsp("<array id='p' size='[30]'>1..29</array>", "\n<allDifferent>p[]</allDifferent>");
    let terms = (0..30).map(|at| (1, within(&format!("p[{at}]"), 1, 29)));
    author.refutation(vec![author.count(1, vec![row(json!({"kind": "distinct"}), &[0], terms, "<=", 29)], &[], &[])])
}

fn pigeon_clauses() -> Answer {
    let sits = |pigeon: i64, hole: i64| 3 * pigeon + hole + 1;
    let term = |pigeon: i64, hole: i64| (1, json!(sits(pigeon, hole).to_string()));
    let (mut clauses, mut rows) = (Vec::new(), Vec::new());
    for pigeon in 0..4 {
        rows.push(row(json!({"kind": "implied"}), &[clauses.len()], (0..3).map(|hole| term(pigeon, hole)), ">=", 1));
        clauses.push((0..3).map(|hole| sits(pigeon, hole)).collect());
    }
    for hole in 0..3 {
        let first = clauses.len();
        clauses.extend((0..4).tuple_combinations().map(|(a, b)| vec![-sits(a, hole), -sits(b, hole)]));
        let from = (first..clauses.len()).collect_vec();
        rows.push(row(json!({"kind": "exclusive"}), &from, (0..4).map(|pigeon| term(pigeon, hole)), "<=", 1));
    }
    let author = Author::cnf(12, &clauses);
    author.refutation(vec![author.count(clauses.len(), rows, &[], &[])])
}

fn window() -> Answer {
    let author = Author::xcsp(
        "<var id='a'>4..17</var><var id='b'>4..17</var><var id='c'>4..18</var>",
        "\n<noOverlap note='The lathe'><origins>a b c</origins><lengths>8 8 7</lengths></noOverlap>",
    );
    let basis = json!({"kind": "window", "start": 4, "end": 25, "capacity": 1, "tasks": [[8, 1], [8, 1], [7, 1]]});
    let terms = [(8, within("a", 4, 17)), (8, within("b", 4, 17)), (7, within("c", 4, 18))];
    author.refutation(vec![author.count(1, vec![row(basis, &[0], terms, "<=", 21)], &[], &[])])
}

/// The first count derives a bound from a chain, and the second closes the cycle.
fn differences() -> Answer {
    let author = Author::xcsp(
        "<var id='a'>0..99</var><var id='b'>0..99</var><var id='c'>0..99</var>",
        "\n<intension>le(add(a,3),b)</intension>\n<intension>le(add(b,4),c)</intension>\
         \n<intension note='Done within 5'>le(c,add(a,5))</intension>",
    );
    let links = [("a", "b", -3), ("b", "c", -4), ("c", "a", 5)];
    let link =
        |at: usize| row(linear(1), &[at], [(1, json!(links[at].0)), (-1, json!(links[at].1))], "<=", links[at].2);
    let chain = author.count(2, (0..2).map(link).collect(), &[], &[lost("c", 0, 6)]);
    author.refutation(vec![chain, author.count(3, (0..3).map(link).collect(), &[], &[])])
}

fn knapsack() -> Answer {
    let author = Author::xcsp(
        "<array id='take' size='[3]'>0 1</array>",
        "\n<sum note='Worth enough'><list>take[]</list><coeffs>4 6 9</coeffs><condition>(ge,14)</condition></sum>\
         \n<sum note='Light enough'><list>take[]</list><coeffs>2 3 4</coeffs><condition>(le,6)</condition></sum>",
    );
    let terms = |coefficients: [i64; 3]| (0..3).map(move |at| (coefficients[at], json!(format!("take[{at}]"))));
    let mut weight = row(linear(1), &[1], terms([2, 3, 4]), "<=", 6);
    weight["weight"] = 2.into();
    author.refutation(vec![author.count(2, vec![row(linear(1), &[0], terms([4, 6, 9]), ">=", 14), weight], &[], &[])])
}

/// Two are needed, and one of the two is away.
fn leave() -> Answer {
    let author = Author::xcsp(
        "<var id='ann'>0 1</var><var id='bob'>0 1</var>",
        "\n<intension note='Monday needs two'>ge(add(ann,bob),2)</intension>\
         \n<intension note='Bob is on leave'>eq(bob,0)</intension>",
    );
    let need = row(linear(1), &[0], [(1, json!("ann")), (1, json!("bob"))], ">=", 2);
    let away = row(json!({"kind": "implied"}), &[1], [(1, within("bob", 0, 0))], ">=", 1);
    author.refutation(vec![author.count(2, vec![need, away], &[], &[])])
}

#[test]
fn suppositions_and_cases() {
    let answers = [reasonings::triangle(), cases_that_agree(), reasonings::like_cases(), alternatives(20)];
    snapshot("suppositions", &answers.each_ref().map(text));
}

#[test]
fn counts() {
    let answers = [reasonings::roster(), leave(), knapsack(), hall(), pigeon_clauses(), window(), differences()];
    let mut reports = answers.iter().map(text).collect_vec();
    reports.push(styled(&knapsack(), |style| style.all(true)));
    snapshot("counts", &reports);
}

#[test]
fn unfolding_shows_every_entry_and_all_abridges_nothing() {
    let answer = alternatives(20);
    let unfolded = styled(&answer, |style| style.unfold(true));
    let numbers = unfolded.lines().filter_map(|line| line.trim().split_once(". ")?.0.parse::<usize>().ok());
    assert_eq!(numbers.collect_vec(), (1..=101).collect_vec());
    assert!(unfolded.contains('…') && !unfolded.contains("Likewise"));
    let whole = styled(&answer, |style| style.all(true).unfold(true));
    assert!(!whole.contains('…') && whole.contains("variable 20 is false [100]."), "{whole}");
}

#[test]
fn many_unlike_splits_of_plain_propagation_fold_into_their_results() {
    // In split `k`, either value of variable `k` starts a chain of `k` clauses that ends at variable `8 + k`.
    let mut clauses = Vec::new();
    let mut unused = 17..;
    for k in 1..=8 {
        for start in [k, -k] {
            let chain = [start].into_iter().chain(unused.by_ref().take(k as usize - 1)).chain([8 + k]);
            clauses.extend(chain.tuple_windows().map(|(from, to): (i64, i64)| vec![-from, to]));
        }
    }
    clauses.push((9..=16).map(|result| -result).collect());
    let author = Author::cnf(unused.start as usize - 1, &clauses);
    let fact = |literal: i64| [author.literal(literal)];
    let mut links = (1..).zip(&clauses).map(|(id, clause)| author.step(&[id], &fact(-clause[0]), &fact(clause[1])));
    let mut steps = Vec::new();
    for k in 1..=8 {
        let cases = [k, -k].map(|start| (author.literal(start), links.by_ref().take(k as usize).collect()));
        steps.push(author.cases(cases.into(), &fact(8 + k)));
    }
    steps.push(author.step(&[clauses.len()], &(9..=16).flat_map(fact).collect_vec(), &[]));
    let report = text(&author.refutation(steps));
    assert!(report.contains("1–104. Taking cases gives 9 [6], 10 [14], 11 [24] and 5 more."), "{report}");
}

#[test]
fn cases_with_unlike_notes_are_each_told() {
    let report = |notes: [&str; 4]| {
        let rule = |(value, note)| format!("<intension note='{note}'>ne(x,{value})</intension>");
        let author = Author::xcsp("<var id='x'>0..3</var>", &notes.into_iter().enumerate().map(rule).join(""));
        let case = |value: i64| {
            (author.is("x", value), vec![author.step(&[value as usize + 1], &[author.is("x", value)], &[])])
        };
        text(&author.refutation(vec![author.cases((0..4).map(case).collect(), &[])]))
    };
    assert!(report(["Ann is away", "Bob is away", "Eve is away", "Joe is away"]).contains("Likewise"));
    assert!(!report(["Ann is away", "Bob is ill", "Eve is busy", "Joe is new"]).contains("Likewise"));
}

#[test]
fn a_graph_has_a_cluster_for_each_branch() {
    let graph = written(|out| reasonings::like_cases().write(Format::Dot, out));
    assert_eq!(graph.matches("subgraph cluster_").count(), 7);
    assert!(graph.contains("  21 -> 22;"));
    if has_tool("dot") {
        assert!(drawn(&graph).contains(&"20. Case x = 7".into()));
        let awkward = written(|out| reasonings::awkward().write(Style::from(Format::Dot).all(true), out));
        assert!(drawn(&awkward).contains(&format!("1. Suppose x{AWKWARD_SHOWN} = 1")));
    }
}

#[test]
fn awkward_words_stay_text() {
    let report = styled(&reasonings::awkward(), |style| style.all(true));
    assert!(report.contains(AWKWARD_SHOWN) && !report.contains('\x1b'), "{report}");
}

#[test]
fn unlike_steps_are_folded_as_propagation_only_between_branches() {
    // Each clause is longer than the last, so that no two steps are alike.
    let mut clauses: Vec<Vec<i64>> =
        (2..=50).map(|next| (1..next).map(|before| -before).chain([next]).collect()).collect();
    clauses.extend([vec![-50], vec![1]]);
    let author = Author::cnf(50, &clauses);
    let link = |next: i64| {
        let because = (1..next).map(|before| author.literal(before)).collect_vec();
        author.step(&[next as usize - 1], &because, &[author.literal(next)])
    };
    let chain = (2..=50).map(link).chain([author.step(&[50], &[author.literal(50)], &[])]).collect_vec();

    let flat = text(&author.refutation([vec![author.step(&[51], &[], &[author.literal(1)])], chain.clone()].concat()));
    assert!(flat.contains("25. variable 25 is true") && !flat.contains("--unfold"), "{flat}");
    let supposition = suppose(author.literal(1), chain, author.literal(-1));
    let nested = text(&author.refutation(vec![supposition, author.step(&[51], &[author.literal(-1)], &[])]));
    assert!(nested.contains("2–50. Propagation gives 2 [2], 3 [3], 50 [50] and 46 more."), "{nested}");
}
