//! Conflicts and repairs against brute force, and against the published answers for the corpus.

use std::collections::BTreeSet;
use std::time::Duration;

use itertools::Itertools;
use wipeout::{
    Answer, Assumption, Comparison, Constraint, Diagnosis, Model, Op, Options, Satisfiability, Session, Source,
    StepStatus, Subset, ValueSet, check,
};

use crate::corpus::corpus;
use crate::support::{Rng, Tally, for_all, obvious, random};

/// A question, and by brute force what each assignment that meets its hard part breaks, as bits.
struct Case {
    model: Model,
    options: Options,
    soft: Vec<(Source, u64)>,
    broken: BTreeSet<u32>,
}

fn holds(model: &Model, member: Source, tuple: &[i64]) -> bool {
    match member {
        Source::Constraint(id) => model[id].is_satisfied(|variable| tuple[variable.index()]).unwrap(),
        Source::Assumption(assumption) => assumption.allowed().contains(tuple[assumption.variable.index()]),
        _ => unreachable!(),
    }
}

impl Case {
    /// Sums, clauses, tables and assumptions on four variables, a few of them hard.
    fn new(rng: &mut Rng) -> Self {
        let mut model = Model::new();
        let all = random::variables(&mut model, [3, 3, 4, 2].map(|highest| ValueSet::range(0, highest)));
        let mut members = Vec::new();
        for _ in 0..rng.usize(1..=9) {
            let arity = rng.usize(1..=3);
            let scope = rng.choose_multiple(all.iter().copied(), arity);
            let constraint = match rng.u8(..7) {
                0 => Constraint::equal(scope[0], rng.i64(0..=3)),
                1 => Constraint::clause(scope.iter().map(|&variable| (variable, rng.bool())).collect_vec()),
                2 => random::table(rng, &model, &scope, 0.4),
                3 => Constraint::all_different(scope),
                _ => {
                    let sum = Op::Add.of(scope.iter().map(|&x| x * random::pick(rng, &[1, 1, 2, -1])).collect_vec());
                    let limit = rng.i64(0..=7).into();
                    random::comparison(rng, sum, limit)
                }
            };
            members.push(Source::Constraint(model.post(constraint).unwrap()));
        }
        let mut options = Options::new().time_limit(Duration::MAX).at_most(usize::MAX);
        for &variable in &all[..rng.usize(..=2)] {
            let comparison = random::pick(rng, &[Comparison::Eq, Comparison::Ne, Comparison::Le, Comparison::Gt]);
            let assumption = Assumption::new(variable, comparison, rng.i64(0..=3));
            options = options.assume(assumption);
            members.push(Source::Assumption(assumption));
        }
        let weights = random::pick(rng, &[&[1][..], &[0, 1, 2], &[1, 3, 10, 40]]);
        let (mut soft, mut hard) = (Vec::new(), Vec::new());
        for (at, member) in members.into_iter().enumerate() {
            let selector: wipeout::Selector = match member {
                Source::Constraint(id) => id.into(),
                Source::Assumption(assumption) => assumption.into(),
                _ => unreachable!(),
            };
            if at > 0 && rng.chance(0.15) {
                hard.push(member);
            } else {
                let weight = random::pick(rng, weights);
                options = options.soft(selector.clone()).weight(selector, weight);
                soft.push((member, weight));
            }
        }
        rng.show(|| format!("{}\n{options:?}", random::describe(&model)));
        let tuples = obvious::declared(&model).into_iter().multi_cartesian_product();
        let bits = |tuple: Vec<i64>| {
            soft.iter().positions(|&(member, _)| !holds(&model, member, &tuple)).map(|at| 1 << at).sum()
        };
        let broken = tuples.filter(|tuple| hard.iter().all(|&member| holds(&model, member, tuple))).map(bits).collect();
        Self { model, options, soft, broken }
    }

    fn minimal(&self, has_property: impl Fn(u32) -> bool) -> Vec<u32> {
        let needs_all = |set: u32| (0..self.soft.len()).all(|at| set >> at & 1 == 0 || !has_property(set ^ 1 << at));
        (0..1 << self.soft.len()).filter(|&set| has_property(set) && needs_all(set)).collect()
    }

    fn conflicts(&self) -> Vec<u32> {
        self.minimal(|set| self.broken.iter().all(|broken| broken & set != 0))
    }

    fn repairs(&self) -> Vec<u32> {
        self.minimal(|set| self.broken.iter().any(|broken| broken & !set == 0))
    }

    fn bits(&self, members: impl IntoIterator<Item = Source>) -> u32 {
        members.into_iter().map(|member| 1 << self.soft.iter().position(|soft| soft.0 == member).unwrap()).sum()
    }

    fn cost(&self, set: u32) -> u64 {
        self.soft.iter().enumerate().filter(|(at, _)| set >> at & 1 == 1).map(|(_, soft)| soft.1).sum()
    }

    /// The answer lists exactly these, and is still valid once saved and opened.
    fn assert_lists(&self, found: &Diagnosis, expected: &[u32], is_by_cost: bool) {
        let opened = Answer::from_json(&self.model, "saved", &found.to_json()).unwrap();
        check(&opened).unwrap();
        let Answer::Diagnosis(opened) = opened else { panic!() };
        assert_eq!((&opened.conflicts, &opened.repairs, &opened.soft), (&found.conflicts, &found.repairs, &found.soft));
        assert!(found.complete);
        assert_eq!(found.status == Satisfiability::Satisfiable, self.broken.contains(&0));
        assert_eq!(found.is_beyond_repair(), self.broken.is_empty());
        let subsets = found.subsets();
        assert_eq!(subsets.iter().map(|subset| self.bits(subset.members())).sorted().collect_vec(), expected);
        assert!(subsets.iter().all(|subset| subset.minimal));
        let least = expected.iter().map(|&set| self.cost(set)).min();
        assert_eq!(found.optimal, least.is_some() && subsets.first().map(|subset| subset.cost) == least);
        assert!(!is_by_cost || subsets.is_sorted_by_key(|subset| subset.cost));
    }
}

#[test]
fn both_families_and_their_least_weights_equal_brute_force() {
    let [beyond_repair, satisfiable, many_conflicts, many_repairs] = [(); 4].map(|()| Tally::default());
    for_all(600, |rng| {
        let case = Case::new(rng);
        let (conflicts, mut repairs) = (case.conflicts(), case.repairs());
        repairs.retain(|&set| set != 0);
        // One session, so that what a question leaves behind would show in the next.
        let mut session = Session::new(&case.model);
        case.assert_lists(&session.repair(&case.options).unwrap(), &repairs, true);
        case.assert_lists(&session.conflicts(&case.options).unwrap(), &conflicts, false);
        case.assert_lists(&session.conflicts(&case.options.clone().smallest(true)).unwrap(), &conflicts, true);
        case.assert_lists(&session.repair(&case.options).unwrap(), &repairs, true);
        beyond_repair.count_if(case.broken.is_empty());
        satisfiable.count_if(conflicts.is_empty());
        many_conflicts.count_if(conflicts.len() >= 5);
        many_repairs.count_if(repairs.len() >= 5);
    });
    for tally in [beyond_repair, satisfiable, many_conflicts, many_repairs] {
        tally.assert_at_least(20);
    }
}

#[test]
fn why_blames_a_minimal_conflict_and_closes_with_a_cheapest_repair() {
    let blamed_several = Tally::default();
    for_all(300, |rng| {
        let case = Case::new(rng);
        let mut session = Session::new(&case.model);
        let reasoning = session.why(&case.options).unwrap();
        check(&Answer::from_json(&case.model, "saved", &reasoning.to_json()).unwrap()).unwrap();
        assert_eq!(reasoning.status == StepStatus::Satisfiable, case.broken.contains(&0));
        let Some(blamed) = &reasoning.blamed else { return assert!(case.broken.contains(&0)) };
        assert!(case.conflicts().contains(&case.bits(blamed.iter().copied())), "{reasoning}");
        let least = case.broken.iter().map(|&set| case.cost(set)).min();
        assert_eq!(reasoning.repair.as_ref().map(|found| found.repairs[0].subset.cost), least);
        blamed_several.count_if(blamed.len() > 1);

        let explained = session.conflicts(&case.options.clone().at_most(1).with_why(true)).unwrap();
        assert!(explained.conflicts[0].is_explained && explained.to_string().contains("Why:"));
    });
    blamed_several.assert_at_least(30);
}

#[test]
fn a_limit_moves_no_further_than_it_must() {
    let far = Tally::default();
    for_all(200, |rng| {
        let mut model = Model::new();
        let all = random::variables(&mut model, vec![ValueSet::range(0, 5); 3]);
        for _ in 0..2 {
            let scope = rng.choose_multiple(all.iter().copied(), 2);
            let table = random::table(rng, &model, &scope, 0.15);
            model.post(table).unwrap();
        }
        let factors = all.iter().map(|_| rng.i64(1..=4)).collect_vec();
        let total = |tuple: &Vec<i64>| tuple.iter().zip(&factors).map(|(value, factor)| value * factor).sum::<i64>();
        let tuples = obvious::declared(&model).into_iter().multi_cartesian_product();
        let is_solution = |tuple: &Vec<i64>| model.constraints().all(|id| holds(&model, Source::Constraint(id), tuple));
        let (limit, highest) = (rng.i64(0..=8), total(&vec![5; 3]));
        let least = tuples.filter(is_solution).map(|tuple| total(&tuple)).min();
        let Some(least) = least.filter(|&least| limit < least && least < highest) else { return };
        let sum = Op::Add.of(all.iter().zip(&factors).map(|(&variable, &factor)| variable * factor));
        let budget = model.post(Constraint::holds(Op::Le.between(sum, limit))).unwrap();
        let found = wipeout::repair(&model, &Options::new().soft(budget).time_limit(Duration::MAX)).unwrap();
        let change = found.repairs[0].relaxations[0].changes[0];
        assert_eq!((change.from, change.to), (limit, least));
        far.count_if(least > limit + 2);
    });
    far.assert_at_least(30);
}

#[test]
#[ignore = "needs the corpus, in WIPEOUT_CORPUS"]
fn all_conflicts_and_repairs_are_the_published_ones() {
    let folder = corpus().join("subsets");
    let table = std::fs::read_to_string(folder.join("expected.tsv")).unwrap();
    let rows = table.lines().skip(1).map(|line| line.split('\t').collect_tuple().unwrap());
    let expected = rows.map(|(file, kind, members)| ((file, kind), members.to_owned())).into_group_map();
    assert!(expected.len() >= 38);
    for ((file, kind), members) in expected {
        let model = Model::read(folder.join(file)).unwrap();
        let options = Options::new().at_most(usize::MAX).time_limit(Duration::MAX);
        let found =
            if kind == "conflict" { wipeout::conflicts(&model, &options) } else { wipeout::repair(&model, &options) };
        let found = found.unwrap();
        let numbers =
            |subset: &Subset| subset.constraints.iter().map(|&id| model.constraint_id(id)[1..].to_owned()).join(" ");
        let listed = found.subsets().into_iter().map(numbers).sorted().collect_vec();
        assert_eq!((listed, found.complete), (members.into_iter().sorted().collect(), true), "{file} {kind}");
    }
}
