//! A file that is read before its kind is known.

use std::path::{Path, PathBuf};

use super::read_model;
use crate::base::input::read_text;
use crate::{Error, Model};

/// The text of a file. A pipe can be read only once, so this lets a program see what it holds before parsing it.
#[derive(Clone, Debug)]
pub struct Document {
    name: String,
    text: String,
    /// Where the files that it names are looked for.
    pub(crate) folder: PathBuf,
}

impl Document {
    /// Reads a file. `-` and compression are as for [`Model::read`].
    ///
    /// # Errors
    /// If the file cannot be read, decompressed or decoded.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let (name, text) = read_text(path)?;
        // A pipe has no folder of its own, and takes the current one.
        let folder = path.parent().filter(|_| path.is_file()).unwrap_or(Path::new(""));
        Ok(Self { name, text, folder: folder.to_owned() })
    }

    /// The name by which messages cite it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its content, with `\n` at the end of each line.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The model in it.
    ///
    /// # Errors
    /// As [`Model::read_with_data`].
    pub fn into_model(self, data: &[PathBuf]) -> Result<Model, Error> {
        read_model(&self.name, self.text, &self.folder, data)
    }
}
