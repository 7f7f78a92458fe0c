//! Steps from a solver's proof. `steps` has the checker replay each answer, so what is left to test is the verdict.

use std::time::Duration;

use clap::ValueEnum;
use itertools::Itertools;
use wipeout::ProofVariant::{Global, GlobalLocal, Local, LocalLocal, Trim, TrimGlobal, TrimLocal};
use wipeout::{Constraint, Goal, Model, Op, Options, ProofVariant, StepMethod, StepStatus, ValueSet, VarId, steps};

use crate::globals::KINDS;
use crate::support::command::Folder;
use crate::support::random::{comparison, describe, expression, goals, network, pick, subset, variables};
use crate::support::{Rng, Tally, for_all};

fn has_solution(model: &Model, goal: Goal) -> bool {
    let mut assignments = model.variables().map(|x| model[x].domain().iter()).multi_cartesian_product();
    assignments.any(|values| {
        !matches!(goal, Goal::WhyNot(x, value) if values[x.index()] != value)
            && model.constraints().all(|id| model[id].is_satisfied(|x: VarId| values[x.index()]) == Some(true))
    })
}

/// Asks for both goals, and counts the explanations.
fn verify(rng: &mut Rng, model: &Model, variants: &[ProofVariant], explained: &Tally) {
    for (goal, options) in goals(rng, model) {
        let expected = if has_solution(model, goal) { StepStatus::Satisfiable } else { StepStatus::Explained };
        explained.count_if(expected == StepStatus::Explained);
        for &variant in variants {
            let found = steps(model, &options.clone().step_method(StepMethod::Proof).proof_variant(variant));
            let status = found.map(|found| found.status).map_err(|error| error.to_string());
            assert_eq!(status, Ok(expected), "{variant:?} for {goal:?} in {model:?}");
        }
    }
}

fn trim_and_another(rng: &mut Rng) -> [ProofVariant; 2] {
    [Trim, pick(rng, &ProofVariant::value_variants()[1..])]
}

#[test]
fn every_variant_agrees_with_brute_force() {
    let explained = Tally::default();
    for_all(150, |rng| {
        let model = network(rng);
        verify(rng, &model, ProofVariant::value_variants(), &explained);
    });
    explained.assert_at_least(80);
}

#[test]
fn every_operator_is_translated() {
    let explained = Tally::default();
    for_all(1000, |rng| {
        let mut model = Model::new();
        let all = variables(&mut model, (0..4).map(|_| subset(rng, &[-3, -2, -1, 0, 1, 2, 3]).into_iter().collect()));
        for _ in 0..rng.usize(1..=3) {
            let [left, right] = [2, 1].map(|depth| expression(rng, depth, &mut |rng| pick(rng, &all).into()));
            model.post(if rng.bool() { Constraint::holds(left) } else { comparison(rng, left, right) }).unwrap();
        }
        let variants = trim_and_another(rng);
        verify(rng, &model, &variants, &explained);
    });
    explained.assert_at_least(500);
}

#[test]
fn every_global_constraint_is_translated() {
    const MORE: [&str; 4] = [
        "<cumulative><origins>? ? ?</origins><lengths>2 # 3</lengths><heights>1 2 #</heights><condition>(le,2)</condition></cumulative>",
        "<extension><list>? ? ?</list><supports>(#,*,#)(#,#,#)(*,#,1)(3,#,#)</supports></extension>",
        "<extension><list>? ? ?</list><conflicts>(#,*,#)(#,#,#)(*,#,*)</conflicts></extension>",
        "<allDifferent>? ? ? ?</allDifferent>",
    ];
    let (kinds, explained) = (KINDS.iter().map(|kind| kind.0).chain(MORE).collect_vec(), Tally::default());
    for_all(600, |rng| {
        let mut text = String::from("<instance format='XCSP3' type='CSP'><variables>");
        for name in 0..6 {
            let values = if rng.bool() { vec![0, 1, 2, 3] } else { subset(rng, &[0, 1, 2, 3]) };
            text += &format!("<var id='x{name}'>{}</var>", values.iter().join(" "));
        }
        text += "</variables><constraints>";
        for _ in 0..rng.usize(1..=3) {
            let (repeats, mut next) = (rng.u8(..4) == 0, (0..6).cycle().skip(rng.usize(..6)));
            text.extend(pick(rng, &kinds).chars().map(|symbol| match symbol {
                '?' if repeats => format!("x{}", rng.usize(..6)),
                '?' => format!("x{}", next.next().unwrap()),
                '#' => rng.u8(..3).to_string(),
                other => other.to_string(),
            }));
        }
        let model = Model::parse("kinds.xml", &(text + "</constraints></instance>")).unwrap();
        let variants = trim_and_another(rng);
        verify(rng, &model, &variants, &explained);
    });
    explained.assert_at_least(300);
}

/// A dense graph to colour with four colours, on which a solver's proof wanders.
fn colouring(rng: &mut Rng) -> Model {
    let mut model = Model::new();
    let all = variables(&mut model, vec![ValueSet::range(0, 3); 7]);
    for (&a, &b) in all.iter().tuple_combinations() {
        if rng.chance(0.9) {
            model.post(Constraint::holds(Op::Ne.between(a, b))).unwrap();
        }
    }
    model
}

#[test]
fn a_last_pass_of_minimising_makes_steps_smaller_than_trimming_does() {
    let variants = [TrimLocal, TrimGlobal, LocalLocal, GlobalLocal];
    let mut smaller = [0; 4];
    for_all(40, |rng| {
        let model = colouring(rng);
        rng.show(|| describe(&model));
        let options = Options::new().step_method(StepMethod::Proof).time_limit(Duration::MAX);
        let largest = |variant| steps(&model, &options.clone().proof_variant(variant)).unwrap().max_step();
        let trimmed = largest(Trim);
        for (variant, smaller) in variants.into_iter().zip(&mut smaller) {
            let minimised = largest(variant);
            // Only these two start from the very steps that trimming gives.
            if matches!(variant, TrimLocal | TrimGlobal) {
                assert!(minimised <= trimmed, "{variant:?}: {minimised} constraints, from {trimmed}");
            }
            *smaller += usize::from(minimised < trimmed);
        }
    });
    assert!(smaller.iter().all(|&cases| cases >= 5), "{variants:?} shrink the largest step in {smaller:?} cases");
}

/// A proof for [`CHAIN`] whose last line also cites a fourth constraint, `z < w`, which it does not need.
const WASTEFUL_PROOF: &str = "\
a 1 [y >= 2]
a 2 [z >= 3]
a 3 [x >= 3]
a 4 [w >= 4]
i 11 0 1 c:1
i 12 1 0 2 c:2
i 13 2 0 3 c:3
i 14 2 0 4 c:4
i 15 3 0 c:1
n 16 0 11 12 13 14 15
c UNSAT
";

#[test]
fn every_pass_drops_an_idle_reason_and_a_global_last_pass_finds_a_better_one() {
    // The fifth constraint, which the proof does not cite, fails alone.
    let more = "constraint int_lt(z, w);\nconstraint int_lin_eq([1, 1], [x, w], 9);\nsolve";
    let model = Model::parse("chain.fzn", &format!("var 1..4: w;\n{}", CHAIN.replace("solve", more))).unwrap();
    let folder = Folder::new();
    let options = Options::new().proof_file(folder.write("wasteful.drcp", WASTEFUL_PROOF).path("wasteful.drcp"));
    let largest = |variant| steps(&model, &options.clone().proof_variant(variant)).unwrap().max_step();
    assert_eq!([Trim, TrimLocal, Local, LocalLocal, TrimGlobal].map(largest), [3, 2, 2, 2, 1]);
    assert!(largest(Global) <= 2 && largest(GlobalLocal) <= 2);
}

#[test]
fn a_shared_subexpression_blames_only_the_constraint_that_is_needed() {
    let mut model = Model::new();
    let all = variables(&mut model, [ValueSet::range(1, 3), ValueSet::range(1, 3)]);
    model.post(Constraint::holds(Op::Ge.between(all[0] * all[1], 1))).unwrap();
    let culprit = model.post(Constraint::holds(Op::Eq.between(all[0] * all[1], 7))).unwrap();
    let found = steps(&model, &Options::new().step_method(StepMethod::Proof).proof_variant(Trim)).unwrap();
    assert_eq!(found.steps.iter().flat_map(|step| &step.constraints).dedup().collect_vec(), [&culprit]);
}

#[test]
fn numbers_beyond_32_bits_are_refused() {
    for (top, culprit) in [(1 << 40, "variable x0"), (1 << 20, "constraint c1")] {
        let mut model = Model::new();
        let all = variables(&mut model, [ValueSet::range(0, top), ValueSet::range(0, top)]);
        model.post(Constraint::holds(Op::Lt.between(all[0] * all[1], 0))).unwrap();
        let error = steps(&model, &Options::new().step_method(StepMethod::Proof)).unwrap_err().to_string();
        assert!(error.starts_with(culprit) && error.contains("32-bit"), "{error}");
    }
}

const CHAIN: &str = "\
var 1..3: x :: output_var;
var 1..3: y :: output_var;
var 1..3: z :: output_var;
constraint int_lt(x, y);
constraint int_lt(y, z);
constraint int_le(z, x);
solve satisfy;
";

const PROOF: &str = "\
a 1 [x >= 1]
a 2 [y >= 2]
a 3 [z >= 3]
a 4 [x >= 3]
i 4 0 1 l:initial_domain
i 5 1 0 2 c:1
n 6 -2 0 4 5
i 7 0 2 c:6
i 8 2 0 3 c:2
i 9 3 0 4 c:3
i 10 4 0 c:1
n 11 0 7 8 9 10
c UNSAT
";

#[test]
fn a_proof_of_the_users_is_converted() {
    let folder = Folder::new();
    folder.write("chain.fzn", CHAIN).write("chain.drcp", PROOF);
    for variant in ProofVariant::value_variants() {
        let options = Options::new().proof_file(folder.path("chain.drcp")).proof_variant(*variant);
        let found = steps(&Model::parse("chain.fzn", CHAIN).unwrap(), &options).unwrap();
        assert_eq!((found.status, found.method), (StepStatus::Explained, StepMethod::Proof));
    }
    let answer = folder.run(&["steps", "chain.fzn", "--proof", "chain.drcp", "--variant", "trim", "--format", "json"]);
    assert_eq!(answer.json(0)["steps"].as_array().unwrap().len(), 2);
}

#[test]
fn a_malformed_or_foreign_proof_is_refused_at_its_line() {
    let folder = Folder::new();
    folder.write("chain.fzn", CHAIN);
    for (old, new, complaint) in [
        ("i 8 2", "i eight 2", "bad.drcp:9: not a line of a DRCP proof"),
        ("i 8 2", "i 8 12", "bad.drcp:9: atom 12 is not defined"),
        ("[z >= 3]", "[w >= 3]", "bad.drcp:9: the model has no variable w"),
        ("[z >= 3]", "[z >= 99999999999999999999]", "bad.drcp:3: a number does not fit 32 bits"),
        ("c:3", "c:30", "bad.drcp:10: 30 is neither an earlier step nor one of 3 constraints"),
        ("9 10\n", "9 12\n", "bad.drcp:12: hint 12 is not an earlier step"),
        ("i 9 ", "i 8 ", "bad.drcp:10: there are two steps 8"),
        ("i 4 ", "i 3 ", "bad.drcp:5: step 3 has the number of one of the 3 constraints"),
        ("0 2 c:1", "0 2 c:3", "bad.drcp:6: this does not follow"),
        ("n 11 0 7 8 9 10\n", "", "bad.drcp:12: the proof ends without deriving a contradiction"),
    ] {
        folder.write("bad.drcp", &PROOF.replace(old, new));
        folder.run(&["steps", "chain.fzn", "--proof", "bad.drcp"]).complains(2, complaint);
    }
}

#[test]
fn no_damage_to_a_proof_causes_a_panic() {
    let (folder, model) = (Folder::new(), Model::parse("chain.fzn", CHAIN).unwrap());
    for_all(1000, |rng| {
        let mut bytes = PROOF.as_bytes().to_vec();
        let at = rng.usize(..bytes.len());
        bytes.splice(at..at + rng.usize(..2), rng.bool().then(|| pick(rng, b"0019 -\n[]:acinx")));
        folder.write("damaged.drcp", &String::from_utf8(bytes).unwrap());
        let outcome = steps(&model, &Options::new().proof_file(folder.path("damaged.drcp")));
        assert!(matches!(outcome, Ok(_) | Err(wipeout::Error::Input { .. })), "{outcome:?}");
    });
}
