//! The file that the user named: the only one that the server reads or writes.

use super::super::failure::{CommandError, CommandResult};
use super::super::input;
use super::super::output::{self, OutputFile};
use crate::{Model, SourceFormat};
use serde_json::{Value, json};
use std::hash::{DefaultHasher, Hasher};
use std::path::{Path, PathBuf};

pub struct ServedFile {
    path: PathBuf,
    /// A manuscript or SBML, which a model's text must never replace.
    is_source: bool,
}

impl ServedFile {
    pub fn open(path: PathBuf) -> CommandResult<ServedFile> {
        if path == Path::new("-") {
            return Err(CommandError::input("`serve` edits a file, so it cannot read standard input"));
        }
        let mut file = ServedFile { path, is_source: false };
        let Some(bytes) = file.contents()? else {
            if input::likely_meant(&file.path).is_some() {
                input::read(&file.path)?;
            }
            OutputFile::new(&file.path)?;
            output::note(format_args!("There is no {} yet; Save creates it.", file.path.display()));
            return Ok(file);
        };
        let (text, name) = (Model::decode(&bytes)?, file.path.to_string_lossy());
        // A stray backslash in a model looks like LaTeX too, so that goes by the name alone.
        file.is_source = SourceFormat::of(&text, None) == SourceFormat::Sbml
            || SourceFormat::of("", Some(&name)) == SourceFormat::Latex;
        Ok(file)
    }

    /// The same in each run, from whichever folder.
    pub fn identity(&self) -> u32 {
        let path = std::path::absolute(&self.path).unwrap_or_else(|_| self.path.clone());
        let folder = path.parent().and_then(|folder| folder.canonicalize().ok());
        let settled = folder.zip(path.file_name()).map(|(folder, name)| folder.join(name));
        crc32fast::hash(settled.unwrap_or(path).as_os_str().as_encoded_bytes())
    }

    /// `None` if there is no such file.
    fn contents(&self) -> CommandResult<Option<Vec<u8>>> {
        match self.path.metadata() {
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => Ok(None),
            Ok(found) if !found.is_file() && !found.is_dir() => {
                Err(CommandError::input(format!("cannot edit {}: it is not a plain file", self.path.display())))
            }
            _ => input::read(&self.path).map(Some),
        }
    }

    pub fn describe(&self, known: Option<&str>) -> CommandResult<Value> {
        let bytes = self.contents()?;
        let version = bytes.as_deref().map(version);
        let text = bytes.filter(|_| version.as_deref() != known).map(|bytes| Model::decode(&bytes)).transpose()?;
        Ok(json!({
            "name": self.path.to_string_lossy(),
            "identity": self.identity(),
            "isSource": self.is_source,
            "version": version,
            "text": text,
        }))
    }

    /// Writes only if the file is the version that the text is to replace. Gives the version that is then there.
    pub fn save(&self, text: &str, replaces: Option<&str>) -> CommandResult<Value> {
        let refusal = |why: &str| CommandError::input(format!("cannot write {}: {why}", self.path.display()));
        if self.is_source {
            return Err(refusal("it is not a model file"));
        }
        let old = self.contents()?;
        let found = old.as_deref().map(version);
        if found.as_deref() != replaces {
            return Ok(json!({ "saved": false, "version": found }));
        }
        // A browser's editor has only line feeds.
        let has_returns = old.and_then(|old| Model::decode(&old).ok()).is_some_and(|old| old.contains("\r\n"));
        let text = if has_returns { text.replace("\r\n", "\n").replace('\n', "\r\n") } else { text.into() };
        if text.len() > Model::MAX_BYTES {
            return Err(refusal(&format!("the text is past the limit of {} MB", Model::MAX_BYTES >> 20)));
        }
        OutputFile::new(&self.path)?.write(&text)?;
        Ok(json!({ "saved": true, "version": version(text.as_bytes()) }))
    }
}

/// By content, since a file's time may be too coarse to tell two changes apart.
fn version(bytes: &[u8]) -> String {
    let mut hasher = DefaultHasher::new();
    hasher.write(bytes);
    format!("{:016x}", hasher.finish())
}
