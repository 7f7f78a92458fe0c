//! The commands `conflicts` and `repair`.

use std::num::NonZeroUsize;
use std::time::Instant;

use wipeout::{Bulletin, Diagnosis, Family, Format, Options, Satisfiability, Session, Style};

use crate::output::{self, Output};
use crate::run::{Limits, ModelFiles, Question, Softness};
use crate::{Exit, Failure};

#[derive(clap::Args)]
pub struct Conflicts {
    #[command(flatten)]
    shared: Diagnose,
    /// Find one of least weight; with -n or --all, list them from the lightest up
    #[arg(long)]
    smallest: bool,
    /// Explain each, as `why` does
    #[arg(long)]
    why: bool,
}

impl Conflicts {
    pub fn run(&self, start: Instant) -> Result<Exit, Failure> {
        self.shared.run(Family::Conflicts, start, |options| options.smallest(self.smallest).with_why(self.why))
    }
}

#[derive(clap::Args)]
pub struct Diagnose {
    #[command(flatten)]
    files: ModelFiles,
    #[command(flatten)]
    question: Question,
    #[command(flatten)]
    softness: Softness,
    /// How many to list
    #[arg(short, value_name = "N", default_value = "1")]
    n: NonZeroUsize,
    /// List all of them
    #[arg(long, conflicts_with = "n")]
    all: bool,
    /// Count each XCSP3 block as one constraint
    #[arg(long)]
    blocks: bool,
    #[command(flatten)]
    limits: Limits,
    /// How to write the answer
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Show every member, long expressions whole, and every value of a solution
    #[arg(long)]
    full: bool,
    /// Show every one of the conflicts that differ only by a renaming
    #[arg(long)]
    unfold: bool,
    #[command(flatten)]
    output: Output,
}

impl Diagnose {
    pub fn run(&self, family: Family, start: Instant, own: impl FnOnce(Options) -> Options) -> Result<Exit, Failure> {
        let model = self.limits.read(&self.files, start)?;
        let style = Style::from(self.format).all(self.full).unfold(self.unfold).colour(self.output.wants_colour());
        // A file is replaced only once it is whole, so only text on the screen is written as it is found.
        let mut bulletin = (self.format == Format::Text && self.output.is_standard()).then(|| Bulletin::new(style));
        let diagnosis = self.limits.watch_costs(start, |options, line| {
            let options = own(self.softness.add_to(options))
                .blocks(self.blocks)
                .at_most(if self.all { usize::MAX } else { self.n.get() })
                .both_families(self.format == Format::Html);
            let tell = |so_far: &Diagnosis| {
                if let Some(bulletin) = &mut bulletin {
                    // If the output fails, it does so again at the end.
                    _ = line.suspend(|| output::print(|out| bulletin.update(so_far, out)));
                }
            };
            Ok::<_, Failure>(Session::new(&model).diagnose(family, &self.question.add_to(options, &model)?, tell)?)
        })?;
        self.output.write(|out| match bulletin {
            Some(bulletin) => bulletin.finish(&diagnosis, out),
            None => diagnosis.write(style, out),
        })?;
        Ok(match diagnosis.status {
            Satisfiability::Satisfiable => Exit::Nothing,
            _ if diagnosis.subsets().is_empty() && !diagnosis.is_beyond_repair() => Exit::Limit,
            _ => Exit::Done,
        })
    }
}
