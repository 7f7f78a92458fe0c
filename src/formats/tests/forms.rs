//! The less common forms of XCSP3, each against a direct definition on every assignment.

use itertools::Itertools;

use super::*;

/// `m` is a 2 by 2 matrix and `y` a variable, all in 0..2. `meaning` gets the cells by rows, and then `y`.
#[track_caller]
fn assert_means(constraints: &str, meaning: impl Fn([i64; 4], i64) -> bool) {
    let variables = "<var id='y'> 0..2 </var><array id='m' size='[2][2]'><domain for='m[0][]'> 0..2 </domain>\
        <domain for='others' as='y'/></array>";
    let model = parse(&instance(variables, constraints));
    let mut verdicts = Vec::new();
    for values in std::iter::repeat_n(0..=2, 5).multi_cartesian_product() {
        verdicts.push(meaning(values[1..].try_into().unwrap(), values[0]));
        assert_eq!(Some(&satisfies(&model, &values)), verdicts.last(), "{constraints} on {values:?}");
    }
    assert!(!verdicts.iter().all_equal(), "{constraints} is trivial");
}

#[test]
fn ranges_and_sets_are_arguments() {
    let sum = "<group><sum><list>%0 %1</list><condition>(in,%2)</condition></sum>";
    assert_means(&format!("{sum}<args>m[0][] 1..2</args><args>m[1][] {{0,3}}</args></group>"), |m, _| {
        (1..=2).contains(&(m[0] + m[1])) && [0, 3].contains(&(m[2] + m[3]))
    });
    let test = "<group><intension>or(in(%0,%1),notin(y,%1))</intension><args>m[0][0] set(0,2)</args></group>";
    assert_means(test, |m, y| m[0] != 1 || y == 1);
    let count = "<group><count><list>m[][]</list><values>%0</values><condition>(eq,y)</condition></count>";
    assert_means(&format!("{count}<args>1..2</args></group>"), |m, y| m.iter().filter(|&&v| v > 0).count() as i64 == y);
    let cardinality = "<group><cardinality><list>m[][]</list><values>0 1</values><occurs>%...</occurs></cardinality>";
    assert_means(&format!("{cardinality}<args>1..2 y</args></group>"), |m, y| {
        let count = |value| m.iter().filter(|&&v| v == value).count() as i64;
        (1..=2).contains(&count(0)) && count(1) == y
    });
}

#[test]
fn all_equal_passes_over_its_exceptions() {
    assert_means("<allEqual><list>m[][]</list><except>0</except></allEqual>", |m, _| {
        m.iter().filter(|&&v| v != 0).all_equal()
    });
}

#[test]
fn one_row_or_column_is_a_matrix() {
    let element =
        |matrix, index| format!("<element><matrix>{matrix}</matrix><index>{index}</index><value>1</value></element>");
    assert_means(&element("m[][0]", "y 0"), |m, y| y < 2 && m[2 * y as usize] == 1);
    assert_means(&element("m[1][]", "0 y"), |m, y| y < 2 && m[2 + y as usize] == 1);
}

#[test]
fn a_short_last_window_makes_no_constraint() {
    let slide = "<slide><list>m[][]</list><list>y y</list><intension>lt(%0,%1)</intension></slide>";
    assert_means(slide, |m, y| m[0] < y && m[1] < y);
    assert_means("<slide><list offset='3'>m[][]</list><intension>lt(%0,%1)</intension></slide>", |m, _| m[0] < m[1]);
}

#[test]
fn a_solution_is_an_instantiation() {
    let solution =
        "<instantiation type='solution' cost='3'><list>m[][] y</list><values>1 *x2 0 2</values></instantiation>";
    assert_means(solution, |m, y| (m[0], m[3], y) == (1, 0, 2));
}

#[test]
fn the_place_of_an_extremum_goes_by_its_rank() {
    let place = |name, rank| format!("<{name} rank='{rank}'><list>m[][]</list><condition>(eq,y)</condition></{name}>");
    assert_means(&place("maximumArg", "any"), |m, y| Some(&m[y as usize]) == m.iter().max());
    assert_means(&place("maximumArg", "last"), |m, y| m.iter().position_max() == Some(y as usize));
    assert_means(&place("minimumArg", "first"), |m, y| m.iter().position_min() == Some(y as usize));
}

#[test]
fn a_constraint_may_be_reified() {
    let element =
        |kind| format!("<element {kind}='eq(y,1)'><list>m[0][]</list><index>m[1][0]</index><value>2</value></element>");
    let holds = |m: [i64; 4]| m[2] < 2 && m[m[2] as usize] == 2;
    assert_means(&element("reifiedBy"), |m, y| holds(m) == (y == 1));
    assert_means(&element("hreifiedFrom"), |m, y| holds(m) || y != 1);
    assert_means(&element("hreifiedTo"), |m, y| !holds(m) || y == 1);
}

#[test]
fn every_load_of_a_cumulative_meets_any_condition() {
    type Test = fn(i64, i64) -> bool;
    let conditions: [(&str, Test); 4] = [
        ("(ne,y)", |load, y| load != y),
        ("(ge,y)", |load, y| load >= y),
        ("(in,{0,1,3})", |load, _| [0, 1, 3].contains(&load)),
        ("(in,0..2)", |load, _| load <= 2),
    ];
    for (condition, meets) in conditions {
        let tasks = "<origins>m[0][]</origins><lengths>m[1][]</lengths><heights>1 2</heights>";
        assert_means(&format!("<cumulative>{tasks}<condition>{condition}</condition></cumulative>"), |m, y| {
            let load = |time: i64| {
                (0..2)
                    .filter(|&task| (m[task]..m[task] + m[2 + task]).contains(&time))
                    .map(|task| task as i64 + 1)
                    .sum()
            };
            (0..6).all(|time| meets(load(time), y))
        });
    }
}
