//! Runs `explain` on the corpus's cases and on fresh ones, and prints the figures of docs/benchmarks.md.

mod fresh;
mod plot;
#[path = "../support/mod.rs"]
mod support;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::Parser;
use criterion::{Criterion, SamplingMode};
use itertools::Itertools;
use wipeout::{Assumption, Cancel, Model, Options, Status};

const FRESH_PER_NETWORK: usize = 4;

#[derive(Parser)]
struct Arguments {
    /// Seconds for each case
    #[arg(long, default_value = "10")]
    time_limit: String,
    #[arg(long, default_value = "2")]
    threads: String,
    /// Seeds the fresh assumptions
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Write the plot of cases proved against time to this SVG file
    #[arg(long)]
    plot: Option<PathBuf>,
}

struct Case {
    name: String,
    file: PathBuf,
    assumptions: String,
    /// The best length and bound that the corpus gives.
    reference: Option<(u64, u64)>,
}

struct Outcome {
    run: support::Run,
    /// The length and the lower bound.
    bounds: Option<(u64, u64)>,
    reference: Option<(u64, u64)>,
}

fn main() {
    let arguments = Arguments::parse_from(["conflicts".to_owned()].into_iter().chain(support::arguments()));
    let corpus = corpus_cases();
    let sets = [("fresh", fresh_cases(&corpus, arguments.seed)), ("corpus", corpus)];
    let mut curves = Vec::new();
    for (name, cases) in sets.iter().rev() {
        println!("case\tlength\tlower_bound\tseconds\tmegabytes\tassumptions");
        let outcomes = cases.iter().map(|case| run(case, &arguments)).collect_vec();
        println!("\n{name} cases:");
        summarise(&outcomes);
        time_the_longest_wait(name, cases);
        let proved = outcomes.iter().filter(|outcome| outcome.bounds.is_some_and(|(length, lower)| length == lower));
        curves.push((*name, proved.map(|outcome| outcome.run.seconds).sorted_by(f64::total_cmp).collect()));
    }
    certify(&sets[1].1, &arguments);
    if let Some(path) = &arguments.plot {
        let cases = sets.iter().map(|(_, cases)| cases.len()).max().unwrap_or(0);
        std::fs::write(path, plot::svg(&curves, cases)).expect("the plot can be written");
    }
}

fn corpus_cases() -> Vec<Case> {
    let folder = support::corpus().join("conflicts");
    let rows = support::table(&folder.join("cases.tsv")).into_iter();
    rows.map(|row| Case {
        name: row["case"].clone(),
        file: folder.join(&row["file"]),
        assumptions: row["assumptions"].clone(),
        reference: Some(["best", "bound"].map(|column| row[column].parse().expect("a number")).into()),
    })
    .collect()
}

fn fresh_cases(corpus: &[Case], seed: u64) -> Vec<Case> {
    let (mut rng, mut cases) = (fastrand::Rng::with_seed(seed), Vec::new());
    for file in corpus.iter().map(|case| &case.file).unique() {
        let (model, stem) = (read(file), file.file_stem().unwrap_or_default().display());
        let mut generator = fresh::Generator::new(&model);
        for number in 1..=FRESH_PER_NETWORK {
            let assumptions = generator.assumptions(&mut rng).unwrap_or_else(|| panic!("no conflict in {stem}"));
            cases.push(Case { name: format!("{stem}#f{number}"), file: file.clone(), assumptions, reference: None });
        }
    }
    cases
}

fn read(file: &Path) -> Model {
    Model::read(file).expect("the model can be read")
}

fn flags(case: &Case, Arguments { time_limit, threads, .. }: &Arguments) -> Vec<String> {
    let file = case.file.display().to_string();
    let flags = ["explain", &file, "--format", "json", "--time-limit", time_limit, "--threads", threads];
    let assumptions = case.assumptions.split_whitespace().flat_map(|assumption| ["--assume", assumption]);
    flags.into_iter().chain(assumptions).map(String::from).collect()
}

fn run(case: &Case, arguments: &Arguments) -> Outcome {
    let answer = tempfile::NamedTempFile::new().expect("a scratch file");
    let run = support::wipeout(&flags(case, arguments), answer.path());
    let [length, lower] = ["length", "lower_bound"].map(|name| support::field(answer.path(), name));
    println!("{}\t{length}\t{lower}\t{:.4}\t{:.0}\t{}", case.name, run.seconds, run.megabytes, case.assumptions);
    Outcome { run, bounds: length.as_u64().zip(lower.as_u64()), reference: case.reference }
}

/// Certifies each case, and has `check` verify that in a process of its own.
fn certify(cases: &[Case], arguments: &Arguments) {
    println!("\ncase\tseconds\twith --certify\tcheck\tmegabytes of answer");
    let [answer, verdict] = [(); 2].map(|()| tempfile::NamedTempFile::new().expect("a scratch file"));
    let (mut quick, mut ratios) = (0, Vec::new());
    for case in cases {
        let certifying = support::wipeout(&[flags(case, arguments), vec!["--certify".into()]].concat(), answer.path());
        if support::field(answer.path(), "certified") != true {
            continue;
        }
        let [model, saved] = [&case.file, answer.path()].map(|path| path.display().to_string());
        let check = support::wipeout(&["check".into(), "--require-optimal".into(), model, saved], verdict.path());
        assert!(std::fs::read_to_string(&verdict).is_ok_and(|text| text.starts_with("Valid")), "{}", case.name);
        let size = answer.path().metadata().map_or(0.0, |file| file.len() as f64 / 1e6);
        let plain = support::wipeout(&flags(case, arguments), answer.path());
        println!("{}\t{:.4}\t{:.4}\t{:.4}\t{size:.2}", case.name, plain.seconds, certifying.seconds, check.seconds);
        quick += usize::from(check.seconds < 1.0);
        ratios.push(certifying.seconds / plain.seconds);
    }
    ratios.sort_by(f64::total_cmp);
    let doubled = ratios.iter().filter(|&&ratio| ratio > 2.0).count();
    println!("{} certified, of which {quick} are checked in under a second", ratios.len());
    println!(
        "with its check, certifying takes a median {:.2} times as long; over twice in {doubled}",
        ratios[ratios.len() / 2]
    );
}

/// One run of each case finds the longest wait for a first explanation, and criterion then samples that case.
fn time_the_longest_wait(set: &str, cases: &[Case]) {
    let waits = cases.iter().map(|case| {
        let start = Instant::now();
        first_explanation(case);
        (start.elapsed(), case)
    });
    let (wait, slowest) = waits.max_by_key(|&(wait, _)| wait).expect("a case");
    println!("first checked explanation after at most {} ms", wait.as_millis());
    let mut criterion = Criterion::default().sample_size(10).warm_up_time(Duration::from_millis(200));
    let mut group = criterion.benchmark_group(format!("first explanation, {set}"));
    group.sampling_mode(SamplingMode::Flat).measurement_time(Duration::from_secs(2));
    group.bench_function(&slowest.name, |bencher| bencher.iter(|| first_explanation(slowest)));
}

/// From opening the file to a checked answer, with the search cancelled as soon as it has one.
fn first_explanation(case: &Case) {
    let cancel = Cancel::new();
    let model = read(&case.file);
    let assumptions = case.assumptions.split_whitespace().map(|text| Assumption::parse(&model, text).expect("a fact"));
    let options = assumptions.fold(Options::new(), Options::assume).cancel_on(&cancel);
    let explanation = wipeout::explain(&model, &options.on_progress(move |_| cancel.cancel())).expect("an answer");
    assert_eq!(explanation.status, Status::Explained, "{}", case.name);
}

fn summarise(outcomes: &[Outcome]) {
    let explained = outcomes.iter().filter_map(|outcome| outcome.bounds).collect_vec();
    let open = explained.iter().filter(|(length, lower)| lower < length);
    let ratios = open.map(|&(length, lower)| (lower as f64 / length as f64).ln()).collect_vec();
    println!(
        "{} of {} explained and checked; {} proved",
        explained.len(),
        outcomes.len(),
        explained.len() - ratios.len()
    );
    let ratio = (ratios.iter().sum::<f64>() / ratios.len().max(1) as f64).exp();
    println!("bound over length where open, in geometric mean: {ratio:.3}");

    let compared = outcomes.iter().filter_map(|outcome| outcome.bounds.zip(outcome.reference)).collect_vec();
    if !compared.is_empty() {
        let longer = compared.iter().filter(|((length, _), (best, _))| length > best).count();
        let shorter = compared.iter().filter(|((length, _), (best, _))| length < best).count();
        let wrong = compared.iter().filter(|((length, lower), (best, bound))| length < bound || lower > best).count();
        println!("against the reference: {longer} longer, {shorter} shorter, {wrong} contradicting it");
    }
    let seconds = outcomes.iter().map(|outcome| outcome.run.seconds).sorted_by(f64::total_cmp).collect_vec();
    println!("median {:.1} ms; longest {:.2} s", seconds[seconds.len() / 2] * 1e3, seconds[seconds.len() - 1]);
    println!("most memory: {:.0} MB", outcomes.iter().map(|outcome| outcome.run.megabytes).fold(0.0, f64::max));
}
