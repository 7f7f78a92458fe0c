//! The FlatZinc reader: each builtin against its definition, names, refusals and damaged files.

use itertools::Itertools;
use wipeout::{Assumption, Error, Model, ValueSet};

use crate::support::for_all;

const SAMPLE: &str = include_str!("../models/sample.fzn");
const DECLARATIONS: &str =
    "var -3..3: x; var -3..3: y; var -3..3: z; var bool: p; var bool: q; var bool: r; var bool: c;";

#[derive(Clone, Copy, Debug)]
struct Values {
    x: i64,
    y: i64,
    z: i64,
    p: bool,
    q: bool,
    r: bool,
}

fn power(base: i64, exponent: i64) -> Option<i64> {
    let magnitude = base.pow(exponent.unsigned_abs() as u32);
    if exponent < 0 { 1i64.checked_div(magnitude) } else { Some(magnitude) }
}

type Definition = fn(Values) -> bool;

const BUILTINS: &[(&str, Definition)] = &[
    ("int_eq(x, y)", |v| v.x == v.y),
    ("int_ne(x, y)", |v| v.x != v.y),
    ("int_ne(x, x)", |_| false),
    ("int_le(x, y)", |v| v.x <= v.y),
    ("int_lt(1, y)", |v| 1 < v.y),
    ("int_abs(x, y)", |v| v.x.abs() == v.y),
    ("int_plus(x, y, z)", |v| v.x + v.y == v.z),
    ("int_times(x, y, z)", |v| v.x * v.y == v.z),
    ("int_times(x, x, x)", |v| v.x * v.x == v.x),
    ("int_div(x, y, z)", |v| v.x.checked_div(v.y) == Some(v.z)),
    ("int_mod(x, y, z)", |v| v.x.checked_rem(v.y) == Some(v.z)),
    ("int_div(x, 0, z)", |_| false),
    ("int_pow(x, y, z)", |v| power(v.x, v.y) == Some(v.z)),
    ("int_pow_fixed(x, 2, z)", |v| v.x * v.x == v.z),
    ("int_min(x, y, z)", |v| v.x.min(v.y) == v.z),
    ("int_max(x, y, z)", |v| v.x.max(v.y) == v.z),
    ("int_lin_eq([2, -1, 0], [x, y, z], -1)", |v| 2 * v.x - v.y == -1),
    ("int_lin_le([-2, -1], [x, y], 2)", |v| -2 * v.x - v.y <= 2),
    ("int_lin_le([1, -3, 1], [x, x, 2], 1)", |v| -2 * v.x + 2 <= 1),
    ("int_lin_ne([3], [x], -3)", |v| v.x != -1),
    ("int_lin_le([], [], -1)", |_| false),
    ("int_lin_eq([], [], 0)", |_| true),
    ("array_int_maximum(z, [x, y, 1])", |v| v.z == v.x.max(v.y).max(1)),
    ("array_int_minimum(z, [x])", |v| v.z == v.x),
    ("array_int_minimum(z, [])", |_| false),
    ("array_int_element(x, [3, -2], y)", |v| [(1, 3), (2, -2)].contains(&(v.x, v.y))),
    ("array_int_element(x, [], y)", |_| false),
    ("array_var_int_element(x, [y, x], z)", |v| [(1, v.y), (2, v.x)].contains(&(v.x, v.z))),
    ("array_bool_element(x, [true], p)", |v| v.x == 1 && v.p),
    ("array_var_bool_element(x, [p, q], r)", |v| [(1, v.p), (2, v.q)].contains(&(v.x, v.r))),
    ("set_in(x, {-3, 0, 1})", |v| [-3, 0, 1].contains(&v.x)),
    ("set_in(x, 2..1)", |_| false),
    ("bool2int(p, x)", |v| i64::from(v.p) == v.x),
    ("bool_eq(p, q)", |v| v.p == v.q),
    ("bool_not(p, q)", |v| v.p != v.q),
    ("bool_le(p, q)", |v| v.p <= v.q),
    ("bool_lt(p, q)", |v| !v.p && v.q),
    ("bool_and(p, q)", |v| v.p && v.q),
    ("bool_and(p, q, r)", |v| (v.p && v.q) == v.r),
    ("bool_or(p, q, false)", |v| !v.p && !v.q),
    ("bool_xor(p, q)", |v| v.p ^ v.q),
    ("bool_xor(p, q, r)", |v| (v.p ^ v.q) == v.r),
    ("bool_clause([p, false], [q, r])", |v| v.p || !v.q || !v.r),
    ("bool_clause([p], [p])", |_| true),
    ("bool_clause([], [])", |_| false),
    ("bool_lin_eq([2, -1], [p, q], x)", |v| 2 * i64::from(v.p) - i64::from(v.q) == v.x),
    ("bool_lin_le([2, 1], [p, q], 2)", |v| !(v.p && v.q)),
    ("array_bool_and([p, q], r)", |v| (v.p && v.q) == v.r),
    ("array_bool_and([], r)", |v| v.r),
    ("array_bool_or([p, q])", |v| v.p || v.q),
    ("array_bool_or([p], r)", |v| v.p == v.r),
    ("array_bool_or([], r)", |v| !v.r),
    ("array_bool_xor([p, q, r])", |v| v.p ^ v.q ^ v.r),
    ("array_bool_xor([p, p])", |_| false),
    ("array_bool_xor([])", |_| false),
    ("fzn_all_different_int([x, y, 1])", |v| [v.x, v.y, 1].iter().all_unique()),
    ("all_different_int([])", |_| true),
    ("table_int([x, y], [1, 2, -3, 0])", |v| [(1, 2), (-3, 0)].contains(&(v.x, v.y))),
    ("fzn_count_lt([x, y], 1, z)", |v| v.z < i64::from(v.x == 1) + i64::from(v.y == 1)),
    ("fzn_at_most_int(1, [x, y], 2)", |v| (v.x, v.y) != (2, 2)),
    ("fzn_lex_less_int([x], [y, z])", |v| v.x <= v.y),
    ("fzn_lex_lesseq_int([x, z], [y])", |v| v.x < v.y),
];

#[test]
fn builtins_mean_what_they_should_in_every_form() {
    for (call, definition) in BUILTINS {
        let (name, arguments) = call.strip_suffix(')').unwrap().split_once('(').unwrap();
        let text = format!(
            "{DECLARATIONS} constraint {call}; constraint {name}_reif({arguments}, c); \
             constraint {name}_imp({arguments}, c); constraint {name}_reif({arguments}, false); solve satisfy;"
        );
        let model = Model::parse("test.fzn", &text).unwrap();
        for row in model.variables().map(|id| model[id].domain().iter()).multi_cartesian_product() {
            let values = Values { x: row[0], y: row[1], z: row[2], p: row[3] == 1, q: row[4] == 1, r: row[5] == 1 };
            let (holds, c) = (definition(values), row[6] == 1);
            let found = model.constraints().map(|id| model[id].is_satisfied(|at| row[at.index()]).unwrap());
            assert_eq!(found.collect_vec(), [holds, c == holds, !c || holds, !holds], "{call} at {values:?}");
        }
    }
}

#[test]
fn shows_output_names_and_finds_identifiers() {
    let model = Model::parse("recognised by content", SAMPLE).unwrap();
    let names = model.variables().map(|id| model[id].name()).collect_vec();
    assert_eq!(names, ["q[1,0]", "q[2,0]", "far", "b"]);
    for name in ["a", "twin", "q[2,1]", "q[1][0]", "q[1, 0]"] {
        assert_eq!(Assumption::parse(&model, &format!("{name} = 2")).unwrap().variable.index(), 0);
    }
    let domain = |name| model[model.find_variable(name).unwrap()].domain().clone();
    assert_eq!([domain("a"), domain("far")], [ValueSet::range(2, 3), ValueSet::all()]);
    let texts = model.constraints().take(4).map(|id| model.constraint_text(id)).collect_vec();
    assert_eq!(texts, ["q[1,0] + 1 ≤ q[2,0]", "b ↔ far ∈ {1, 3}", "allDifferent(q[1,0], 7, q[2,0], q[1,0])", "¬b"]);
    let first = &model[model.find_constraint("c1").unwrap()];
    assert_eq!((first.line(), first.note()), (Some(13), Some("in \"order\"")));
    assert_eq!(model.warnings(), ["the objective is ignored"]);
}

#[test]
fn refusals_give_the_line_and_the_cause() {
    let nested = format!("constraint int_eq({}", "[".repeat(200_000));
    let cases = [
        ("var 0.0..1.0: f; constraint float_le(f, 0.5);", "f is a float variable"),
        ("var set of int: s;", "with the elements of the set s"),
        ("var bool: x;", "x is declared twice"),
        ("var 1..9223372036854775807: w;", "too large"),
        ("var 1..99999999999999999999: w;", "too large"),
        ("array [1..1000000000000000] of var int: a;", "needs a list of 1000000000000000"),
        ("array [1..1] of var int: a :: output_array([1..2]) = [x];", "do not fit"),
        ("constraint float_le(1.0, 2.0);", "floats"),
        ("constraint mystery(x);", "mystery with 1 argument(s) is not supported"),
        ("constraint int_eq(x, y, z);", "int_eq with 3 argument(s)"),
        ("constraint int_eq(x, w);", "'w' is not declared"),
        ("constraint int_eq_reif(x, y, z);", "argument 3 of int_eq_reif must be Boolean"),
        ("constraint int_lin_eq([1], [x, y], 0);", "differ in length"),
        ("constraint int_lin_eq([x], [y], 0);", "argument 1 of int_lin_eq must be an array of constants"),
        ("constraint fzn_table_int([x, y], [1, 2, 3]);", "row 2"),
        ("constraint fzn_circuit_reif([x, y], p);", "cannot be reified"),
        ("constraint int_eq(x, y)", "expected ';'"),
        ("solve satisfy; var int: w;", "follows the solve item"),
        ("/* open", "not closed"),
        (&nested, "expected a value"),
    ];
    for (item, expected) in cases {
        match Model::parse("test.fzn", &format!("{DECLARATIONS}\n{item}\nsolve satisfy;")) {
            Err(Error::Input { line: Some(2), cause, .. }) if cause.contains(expected) => {}
            other => panic!("expected '{expected}' on line 2, got {:?}", other.err()),
        }
    }
    assert!(Model::parse("test.fzn", DECLARATIONS).unwrap_err().to_string().contains("cut short"));
}

#[test]
fn mutants_are_read_or_refused() {
    const INSERTS: &str = "( ) [ ] [] { } .. , :: ; \" ' \\ % /* - 0 -1 0x 1e 1.5 é 9223372036854775806 \
        -9223372036854775806 1..9223372036854775806 true far q step odd fzn_circuit fzn_mdd fzn_inverse";
    let is_word = |character: char| character.is_alphanumeric() || character == '_';
    let mut pieces = Vec::new();
    for piece in SAMPLE.split_inclusive(|character| !is_word(character)) {
        let (word, mark) = piece.split_at(piece.trim_end_matches(|character| !is_word(character)).len());
        pieces.extend([word, mark].into_iter().filter(|piece| !piece.is_empty()));
    }
    let inserts = INSERTS.split(' ').collect_vec();
    let mut read = 0;
    let original = allocation_counter::measure(|| _ = Model::parse("test.fzn", SAMPLE).unwrap());
    for_all(20_000, |rng| {
        let mut mutant = pieces.clone();
        for _ in 0..rng.usize(1..=2) {
            let choices = ["", rng.choice(&pieces).unwrap(), rng.choice(&inserts).unwrap()];
            mutant[rng.usize(..pieces.len())] = choices[rng.usize(..3)];
        }
        let text = mutant.concat();
        rng.show(|| text.clone());
        let work = allocation_counter::measure(|| match Model::parse("test.fzn", &text) {
            Ok(model) => {
                read += 1;
                model.constraints().for_each(|id| _ = (model.constraint_text(id), model[id].is_satisfied(|_| 1)));
            }
            Err(error) => assert!(matches!(error, Error::Input { line: Some(_), .. }), "{error}"),
        });
        // A reader that believes a damaged size builds what the size asks for.
        assert!(work.bytes_total <= 20 * original.bytes_total, "{work:?}, where the sample takes {original:?}");
    });
    assert!((500..19_500).contains(&read), "{read} mutants were read");
}
