//! MiniZinc: the installed compiler flattens the model, and its FlatZinc is traced back to the source.

mod compiler;
mod definitions;
mod messages;
mod names;
mod reach;
mod rebuild;
mod sources;
mod statements;
mod trail;

use std::path::{Path, PathBuf};

use itertools::Itertools;

use self::compiler::Compiled;
use self::messages::Message;
use self::names::Names;
use self::sources::{Source, Sources};
use super::flatzinc;
use super::limits::Budget;
use crate::{Constraint, Error, Model};

/// Reads a model that includes files from the folder `home`.
pub(super) fn read(name: &str, text: String, home: &Path, data: &[PathBuf]) -> Result<Model, Error> {
    let files = [Ok(Source::new(name, text))].into_iter().chain(data.iter().map(|path| Source::load(path)));
    let Compiled { flatzinc, types, warnings, mut sources } = compiler::compile(files.try_collect()?, home)?;
    let budget = Budget::default();
    let mut program = flatzinc::parse(&flatzinc, &budget).map_err(|fault| sources.blame(fault, None))?;
    let (mut model, mut notes) = (Model::new(), program.warnings());
    if let Some(message) = warnings.iter().find(|message| message.is_inconsistency()) {
        notes.push("the MiniZinc compiler found the model inconsistent, and kept none of its variables".to_owned());
        model.post(inconsistency(message, &mut sources))?;
        if program.objective.is_some() {
            model.keep_objective(Err("the MiniZinc compiler kept none of the objective's variables".to_owned()));
        }
    } else {
        let names = Names::take_from(&mut program, &types).map_err(|fault| sources.blame(fault, None))?;
        let pieces = rebuild::rebuild(&program, &names, &mut sources, &budget, &mut model)?;
        statements::post(pieces, &sources, &names, &mut model)?;
    }
    let others = warnings.iter().filter(|message| !message.is_inconsistency());
    let others = others.map(|message| message.to_error(&mut sources).to_string()).unique();
    model.origin_mut().warnings = others.chain(notes).collect();
    model.origin_mut().files = sources.into_files();
    Ok(model)
}

/// The compiler leaves nothing of a model that it finds inconsistent, so its message is the whole explanation.
fn inconsistency(message: &Message, sources: &mut Sources) -> Constraint {
    let span = message.span(sources);
    let source = span.map(|span| format!("{}: ", sources.quote(span))).unwrap_or_default();
    let text = format!("{source}the MiniZinc compiler itself found this false ({})", message.text());
    let mut constraint = Constraint::holds(0).with_text(text);
    sources.cite(&mut constraint, span);
    constraint
}
