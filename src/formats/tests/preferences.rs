//! What a model keeps besides its constraints' meaning: objective, weights, classes and labels.

use std::sync::Arc;

use itertools::Itertools;

use super::*;
use crate::model::Block;
use crate::{Constraint, Direction, Op, Weight};

const VARIABLES: &str = "<array id='x' size='[3]'> 0..9 </array>";

fn with_objectives(objectives: &str) -> Model {
    let text = instance(VARIABLES, "<allDifferent> x[] </allDifferent>");
    parse(&text.replace("</instance>", &format!("\n<objectives>{objectives}</objectives></instance>")))
}

fn value(model: &Model, values: &[i64]) -> (Direction, i128) {
    let objective = model.objective().unwrap();
    (objective.direction, objective.expr.evaluate(&|variable| values[variable.index()]).unwrap().unwrap())
}

fn classes(model: &Model) -> Vec<String> {
    model.constraints().map(|id| model[id].classes().join(" ")).collect()
}

#[test]
fn each_kind_of_xcsp3_objective_has_its_value() {
    let kinds = [("sum", 9, 9), ("product", 20, -60), ("minimum", 2, -2), ("maximum", 5, 6), ("nValues", 2, 3)];
    for (kind, plain, weighted) in kinds {
        let model = with_objectives(&format!("<minimize type='{kind}'> x[] </minimize>"));
        assert_eq!(value(&model, &[2, 2, 5]), (Direction::Minimise, plain), "{kind}");
        let parts = "<list> x[0] x[1] sub(x[2],1) </list><coeffs> 3 -1 1 </coeffs>";
        let model = with_objectives(&format!("<maximize type='{kind}'>{parts}</maximize>"));
        assert_eq!(value(&model, &[2, 2, 6]), (Direction::Maximise, weighted), "{kind}");
    }
    let model = with_objectives("<maximize> sub(x[2],x[0]) </maximize>");
    for view in [model.split_all_different().unwrap(), model.merge_blocks().unwrap(), model] {
        assert_eq!(value(&view, &[2, 2, 5]), (Direction::Maximise, 3));
    }
}

#[test]
fn an_unsupported_objective_leaves_its_reason() {
    for (objectives, reason) in [
        ("<minimize type='lex'> x[] </minimize>", "line 4: an objective of type 'lex'"),
        ("<minimize> x[0] </minimize><maximize> x[1] </maximize>", "a single objective"),
        ("<minimize> y </minimize>", "'y' is not declared"),
        ("<minimize type='minimum'> </minimize>", "cannot take 0 operands"),
        ("<minimize type='sum'><list> x[] </list><coeffs> 1 </coeffs></minimize>", "has 1 terms"),
        ("<minimize type='sum'><list> x[] </list><offset> 1 </offset></minimize>", "<offset> is not supported"),
    ] {
        let model = with_objectives(objectives);
        assert!(model.objective().is_none() && model.unsupported_objective().unwrap().contains(reason), "{model:?}");
        assert_eq!(model.warnings(), ["the objective on line 4 is ignored"]);
    }
}

#[test]
fn a_flatzinc_objective_is_a_variable_or_a_number() {
    let solve = |goal: &str| parse(&format!("var 1..3: x; var 1..9: y; var 1..5: z = y; solve {goal};"));
    assert_eq!(value(&solve("maximize z"), &[1, 4]), (Direction::Maximise, 4));
    assert_eq!(value(&solve("minimize 7"), &[1, 4]), (Direction::Minimise, 7));
    assert_eq!(solve("minimize 1.5").unsupported_objective(), Some("only an integer objective is supported"));
    assert_eq!((solve("satisfy").objective(), solve("satisfy").unsupported_objective()), (None, None));
}

#[test]
fn an_objective_is_validated_and_replaces_the_last() {
    let mut model = with_objectives("<minimize type='lex'> x[] </minimize>");
    assert!(model.minimise(VarId(3)).is_err() && model.maximise(Op::Sub.of([1])).is_err());
    model.maximise(VarId(1) * 2).unwrap();
    assert_eq!((value(&model, &[0, 4, 0]), model.unsupported_objective()), ((Direction::Maximise, 8), None));
}

#[test]
fn classes_are_inherited_and_survive_regrouping() {
    let constraints = "<block class='a b'><allDifferent class='c a'> x[] </allDifferent>\
        <group class='d'><intension class='e'> lt(%0,5) </intension><args> x[0] </args></group></block>\
        <intension class='f'> lt(x[1],5) </intension><intension> lt(x[2],5) </intension>";
    let model = parse(&instance(VARIABLES, constraints));
    assert_eq!(classes(&model), ["a b c", "a b d e", "f", ""]);
    assert_eq!(classes(&model.split_all_different().unwrap()), ["a b c", "a b c", "a b c", "a b d e", "f", ""]);
    assert_eq!(classes(&model.merge_blocks().unwrap()), ["a b c d e", "f", ""]);
}

#[test]
fn weights_survive_regrouping() {
    use Weight::{Hard, Soft};
    let mut model = parse(&instance(VARIABLES, ""));
    for pair in [[Soft(2), Soft(3)], [Soft(2), Hard]] {
        let block = Arc::new(Block { id: None, note: None, line: None });
        for weight in pair {
            let mut member = Constraint::all_different([VarId(0), VarId(1)]).with_weight(weight).with_class("k");
            member.wording_mut().block = Some(block.clone());
            model.post(member).unwrap();
        }
    }
    model.post(Constraint::holds(1)).unwrap();
    let weights = |model: Model| model.constraints().map(|id| model[id].weight()).collect_vec();
    assert_eq!(weights(model.merge_blocks().unwrap()), [Some(Soft(5)), Some(Hard), None]);
    let split = model.split_all_different().unwrap();
    assert_eq!(classes(&split), ["k", "k", "k", "k", ""]);
    assert_eq!(weights(split), [Some(Soft(2)), Some(Soft(3)), Some(Soft(2)), Some(Hard), None]);
}

#[test]
fn comments_label_variables() {
    let model = parse("c 1 A\nc 1 B\nc 2 clauses follow\nc 0 C\nc 9 D\nc 3 \"E F\"\np cnf 4 1\n1 0\nc\t4  G ");
    let labels = model.variables().map(|variable| model[variable].label()).collect_vec();
    assert_eq!(labels, [Some("A"), None, Some("E F"), Some("G")]);
    assert_eq!(texts(&model), ["A is required"]);
    assert!(model.constraints().all(|id| model[id].wording.is_none()));
}
