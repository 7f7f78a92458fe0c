//! The commands that find, check and show answers.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use wipeout::{
    Answer, BestStep, Costs, Error, Fault, Format, Grow, Method, Options, ProofVariant, Status, StepMethod, StepStatus,
    Style,
};

use crate::output::{self, Output};
use crate::run::{Counting, Limits, ModelFiles, Question};
use crate::{Exit, Failure, tell};

#[derive(clap::Args)]
struct Rendering {
    /// How to write the answer
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Show all that each step removes and leaves, not only what matters later
    #[arg(long)]
    all: bool,
    /// Show every step of a long repetitive run
    #[arg(long)]
    unfold: bool,
    #[command(flatten)]
    output: Output,
}

impl Rendering {
    fn style(&self) -> Style {
        Style::from(self.format).all(self.all).unfold(self.unfold).colour(self.output.wants_colour())
    }
}

#[derive(clap::Args)]
pub struct Explain {
    #[command(flatten)]
    files: ModelFiles,
    #[command(flatten)]
    question: Question,
    /// The algorithm
    #[arg(long, value_enum, default_value_t)]
    method: Method,
    #[command(flatten)]
    counting: Counting,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    rendering: Rendering,
}

impl Explain {
    pub fn run(&self, start: Instant) -> Result<Exit, Failure> {
        let model = self.files.read()?;
        let explanation = self.limits.watch(start, |options| {
            let options = self.question.add_to(self.counting.add_to(options).method(self.method), &model)?;
            Ok::<_, Failure>(wipeout::explain(&model, &options)?)
        })?;
        self.rendering.output.write(|out| explanation.write(self.rendering.style(), out))?;
        let status = explanation.status;
        if status == Status::Consistent {
            tell("note", &format!("to go beyond propagation, run: {}", self.steps_command()));
        }
        // The process is about to end, and freeing a large model piece by piece takes a while.
        std::mem::forget((model, explanation));
        Ok(status.into())
    }

    /// The same question for `steps`, quoted for a shell.
    fn steps_command(&self) -> String {
        let words = ["wipeout".to_owned(), "steps".to_owned()]
            .into_iter()
            .chain(self.files.words())
            .chain(self.question.words());
        itertools::join(words.map(|word| shell_words::quote(&word).into_owned()), " ")
    }
}

#[derive(clap::Args)]
pub struct Steps {
    #[command(flatten)]
    files: ModelFiles,
    #[command(flatten)]
    question: Question,
    /// How to find the steps
    #[arg(long, value_enum, default_value_t)]
    method: StepMethod,
    /// Count each XCSP3 block as one constraint
    #[arg(long)]
    blocks: bool,
    /// On a satisfiable model, explain all that every solution shares
    #[arg(long)]
    solution: bool,
    /// What to explain in a CNF, and what each literal costs
    #[arg(long, value_name = "FILE.json", requires = "solution")]
    costs: Option<PathBuf>,
    /// How OCUS looks for the cheapest step
    #[arg(long, value_enum, default_value_t)]
    best_step: BestStep,
    /// How OCUS enlarges a satisfiable subset
    #[arg(long, value_enum, default_value_t)]
    grow: Grow,
    /// How a solver's proof is simplified
    #[arg(long, value_enum, default_value_t)]
    variant: ProofVariant,
    /// Take the steps from this proof of a FlatZinc model; implies --method proof
    #[arg(long, value_name = "FILE.drcp", conflicts_with_all = ["blocks", "solution"])]
    proof: Option<PathBuf>,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    rendering: Rendering,
}

impl Steps {
    pub fn run(&self, start: Instant) -> Result<Exit, Failure> {
        self.note_unused_flags();
        let model = self.files.read()?;
        let derivation = self.limits.watch(start, |options| {
            let mut options = options
                .step_method(self.method)
                .blocks(self.blocks)
                .solution(self.solution)
                .best_step(self.best_step)
                .grow(self.grow)
                .proof_variant(self.variant);
            if let Some(path) = &self.proof {
                options = options.proof_file(path);
            }
            if let Some(path) = &self.costs {
                options = options.costs(Costs::read(path)?);
            }
            Ok::<_, Failure>(wipeout::steps(&model, &self.question.add_to(options, &model)?)?)
        })?;
        self.rendering.output.write(|out| derivation.write(self.rendering.style(), out))?;
        Ok(match derivation.status {
            StepStatus::Explained => Exit::Done,
            StepStatus::Satisfiable => Exit::Nothing,
            _ => Exit::Limit,
        })
    }

    fn note_unused_flags(&self) {
        let by_proof = self.proof.is_some() || self.method == StepMethod::Proof;
        let by_ocus = !by_proof && (self.solution || self.method == StepMethod::Ocus);
        let unused = [
            (self.proof.is_some() && self.method == StepMethod::Ocus, "--method ocus has no effect with --proof"),
            (!by_proof && self.variant != ProofVariant::default(), "--variant has no effect without --method proof"),
            (!by_ocus && self.grow != Grow::default(), "--grow has no effect without --method ocus"),
            (!by_ocus && self.best_step != BestStep::default(), "--best-step has no effect without --method ocus"),
        ];
        unused.into_iter().filter(|&(is_unused, _)| is_unused).for_each(|(_, note)| tell("note", note));
    }
}

#[derive(clap::Args)]
#[command(override_usage = "wipeout check <MODEL> [DATA]... <ANSWER>")]
#[command(mut_arg("data", |data| data.required(true).help("Any data, then an answer saved with --format json")))]
pub struct Check {
    #[command(flatten)]
    files: ModelFiles,
    /// What is not decided by then is reported as undecided
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = crate::run::seconds)]
    time_limit: Duration,
}

impl Check {
    pub fn run(mut self) -> Result<Exit, Failure> {
        let path = self.files.data.pop().unwrap_or_default();
        let answer = Answer::read(&self.files.read()?, path)?;
        wipeout::check_for(&answer, self.time_limit).map_err(Error::from)?;
        let verdict = match &answer {
            Answer::Derivation(derivation) if derivation.solution.is_some() => {
                "the solution satisfies every constraint, and every step holds"
            }
            _ => "every step holds, and the goal is reached",
        };
        output::print(|out| writeln!(out, "Valid: {verdict}."))?;
        Ok(Exit::Done)
    }
}

#[derive(clap::Args)]
pub struct Show {
    /// An answer saved with --format json
    answer: PathBuf,
    #[command(flatten)]
    files: ModelFiles,
    #[command(flatten)]
    rendering: Rendering,
}

impl Show {
    pub fn run(&self) -> Result<Exit, Failure> {
        let answer = Answer::read(&self.files.read()?, &self.answer)?;
        // An answer that claims nothing can still be shown.
        wipeout::check(&answer)
            .or_else(|error| if error.fault == Fault::NothingToReplay { Ok(()) } else { Err(Error::from(error)) })?;
        self.rendering.output.write(|out| answer.write(self.rendering.style(), out))?;
        Ok(Exit::Done)
    }
}

#[derive(clap::Args)]
pub struct Classify {
    #[command(flatten)]
    files: ModelFiles,
    #[command(flatten)]
    question: Question,
    #[command(flatten)]
    counting: Counting,
    /// How to write the description; it has no HTML form
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    output: Output,
}

impl Classify {
    pub fn run(&self) -> Result<Exit, Failure> {
        if self.format == Format::Html {
            return Err(Failure::Usage("a classification has no HTML form; use text, json or dot".into()));
        }
        let model = self.files.read()?;
        let classification =
            wipeout::classify(&model, &self.question.add_to(self.counting.add_to(Options::new()), &model)?)?;
        self.output.write(|out| classification.write(self.format, out))?;
        Ok(Exit::Done)
    }
}
