//! Each kind of revise beside the obvious one, on the same 64 random states.

#[allow(dead_code, reason = "only the obvious revise is used here")]
#[path = "../tests/suite/support/obvious.rs"]
mod obvious;

use std::hint::black_box;
use std::time::{Duration, Instant};

use criterion::{Criterion, criterion_group, criterion_main};
use fastrand::Rng;
use itertools::Itertools;
use wipeout::{Constraint, Model, Network, Op, VarId};

/// Each state keeps `kept` of each variable's `values`.
fn measure(
    criterion: &mut Criterion,
    name: &str,
    [arity, values, kept]: [usize; 3],
    build: impl FnOnce(&[VarId], &mut Rng) -> Constraint,
) {
    let (mut model, mut rng) = (Model::new(), Rng::with_seed(1));
    let x = (0..arity)
        .map(|at| model.variable(&format!("x{at}"), 0..=values as i64 - 1).expect("a new name"))
        .collect_vec();
    let constraint = model.post(build(&x, &mut rng)).expect("a valid constraint");
    let states =
        (0..64).map(|_| x.iter().map(|_| rng.choose_multiple(0..values as i64, kept)).collect_vec()).collect_vec();
    let mut networks = vec![Network::new(&model); states.len()];
    let declared = networks[0].checkpoint();
    let mut group = criterion.benchmark_group(name);
    let mut turns = (0..states.len()).cycle();
    group.bench_function("tuned", |bencher| {
        bencher.iter_custom(|revises| {
            let (passes, mut elapsed) = (revises.div_ceil(states.len() as u64), Duration::ZERO);
            for shift in turns.by_ref().take(passes as usize) {
                // A network remembers its last result, so each gets another state for every pass.
                for (network, state) in networks.iter_mut().zip(states.iter().cycle().skip(shift)) {
                    network.undo(declared);
                    x.iter()
                        .zip(state)
                        .for_each(|(&id, values)| network.restrict(id, &values.iter().copied().collect()));
                }
                let start = Instant::now();
                networks.iter_mut().for_each(|network| _ = black_box(network.revise(x[0], constraint)));
                elapsed += start.elapsed();
            }
            elapsed.mul_f64(revises as f64 / (passes * states.len() as u64) as f64)
        });
    });
    group.bench_function("obvious", |bencher| {
        bencher.iter(|| obvious::revise(x[0], &model[constraint], &states[turns.next().unwrap_or(0)]))
    });
}

fn table(x: &[VarId], rng: &mut Rng, values: i64, rows: usize) -> Constraint {
    let rows = (0..rows).map(|_| x.iter().map(|_| rng.i64(0..values)).collect_vec());
    Constraint::supports(x.to_vec(), rows).expect("rows of one length")
}

fn revises(criterion: &mut Criterion) {
    measure(criterion, "binary table, 30 values", [2, 30, 12], |x, rng| table(x, rng, 30, 120));
    measure(criterion, "binary expression, 30 values", [2, 30, 12], |x, _| {
        Constraint::equal(Op::Dist.between(x[0], x[1]), 7)
    });
    measure(criterion, "binary expression, 200 values", [2, 200, 60], |x, _| {
        Constraint::equal(Op::Dist.between(x[0], x[1]), 7)
    });
    measure(criterion, "ternary table, 30 values", [3, 30, 8], |x, rng| table(x, rng, 30, 1000));
    measure(criterion, "clause, 8 literals", [8, 2, 1], |x, _| {
        Constraint::clause(x.iter().map(|&variable| (variable, true)))
    });
    measure(criterion, "allDifferent, 9 variables", [9, 9, 3], |x, _| Constraint::all_different(x.to_vec()));
    measure(criterion, "sum, 6 variables", [6, 30, 5], |x, _| Constraint::equal(Op::Add.of(x.to_vec()), 60));
    measure(criterion, "searched expression, 4 variables", [4, 30, 8], |x, _| {
        Constraint::equal(x[0] * x[1] + x[2], x[3] * x[1])
    });
}

criterion_group! {
    name = benches;
    config = Criterion::default().warm_up_time(Duration::from_millis(200)).measurement_time(Duration::from_secs(1)).sample_size(20);
    targets = revises
}
criterion_main!(benches);
