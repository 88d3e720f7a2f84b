//! `slotwise init`: a commented study to start from.

use std::io::Write;
use std::path::{Path, PathBuf};

use super::console::say;
use crate::engine::{shell_word, write_atomically};
use crate::fault::{Error, Fault, Place, Result};
use crate::pipeline::schema;

const STARTER: &str = include_str!("../../templates/starter.yaml");
const SCHEMA_FILE: &str = "pipeline.schema.json";

/// `target` is the pipeline to write, or a folder to write `study.yaml` in.
pub fn init(target: &Path) -> Result<()> {
    let is_file =
        !target.is_dir() && target.extension().is_some_and(|extension| extension == "yaml" || extension == "yml");
    let file: PathBuf = if is_file { target.to_owned() } else { target.join("study.yaml") };
    let fault = |message: String| Fault::new(message).at(Place::file(&file.display().to_string()));
    if file.symlink_metadata().is_ok() {
        return Err(fault("the file is already there, and is left as it is".into())
            .help("name another: `slotwise init other.yaml`")
            .into());
    }
    let schema_file = file.with_file_name(SCHEMA_FILE);
    let write = || {
        if !schema_file.exists() {
            write_atomically(&schema_file, &[format!("{:#}\n", schema::pipeline()).as_bytes()])?;
        }
        std::fs::File::create_new(&file)?.write_all(STARTER.as_bytes())
    };
    write().map_err(|cause| Error::Failed(fault(format!("cannot write the file: {cause}"))))?;
    say(format_args!("wrote {}, and {SCHEMA_FILE} beside it for your editor", file.display()));
    say(format_args!("next: slotwise run {}", shell_word(&file.to_string_lossy())));
    Ok(())
}
