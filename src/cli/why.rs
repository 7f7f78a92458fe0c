//! The command `why`.

use std::time::Instant;

use wipeout::Answer;

use crate::answers::Rendering;
use crate::run::{Limits, ModelFiles, Question};
use crate::{Exit, Failure};

#[derive(clap::Args)]
pub struct Why {
    #[command(flatten)]
    files: ModelFiles,
    #[command(flatten)]
    question: Question,
    /// Count each XCSP3 block as one constraint
    #[arg(long)]
    blocks: bool,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    rendering: Rendering,
}

impl Why {
    pub fn run(&self, start: Instant) -> Result<Exit, Failure> {
        let model = self.files.read()?;
        let reasoning = self.limits.watch(start, |options| {
            let options = self.question.add_to(options.blocks(self.blocks), &model)?;
            Ok::<_, Failure>(wipeout::why(&model, &options)?)
        })?;
        let status = reasoning.status;
        let answer = Answer::Reasoning(reasoning);
        self.rendering.output.write(|out| answer.write(self.rendering.style(), out))?;
        Ok(status.into())
    }
}
