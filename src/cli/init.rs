//! `slotwise init`: a commented study to start from.

use std::io::Write;
use std::path::{Path, PathBuf};

use super::console::{note, say};
use crate::control::Control;
use crate::engine::{Files, shell_word, write_atomically};
use crate::fault::{Error, Fault, Place, Result};
use crate::formats::{Input, InstanceOptions, read_instance};
use crate::model::{Geometry, Load, Problem};
use crate::pipeline::schema;
use crate::stages::USUAL_SPEED;

const STARTER: &str = include_str!("../../templates/starter.yaml");
const SCHEMA_FILE: &str = "pipeline.schema.json";

/// `target` is the pipeline to write, or a folder to write `study.yaml` in.
pub fn init(target: &Path, from: Option<&Path>) -> Result<()> {
    let is_file =
        !target.is_dir() && target.extension().is_some_and(|extension| extension == "yaml" || extension == "yml");
    let file: PathBuf = if is_file { target.to_owned() } else { target.join("study.yaml") };
    let fault = |message: String| Fault::new(message).at(Place::file(&file.display().to_string()));
    if file.symlink_metadata().is_ok() {
        return Err(fault("the file is already there, and is left as it is".into())
            .help("name another: `slotwise init other.yaml`")
            .into());
    }
    let text = from.map_or(Ok(STARTER.to_owned()), |stops| study_for(stops, &file))?;
    let schema_file = file.with_file_name(SCHEMA_FILE);
    let write = || {
        if !schema_file.exists() {
            write_atomically(&schema_file, &[format!("{:#}\n", schema::pipeline()).as_bytes()])?;
        }
        std::fs::File::create_new(&file)?.write_all(text.as_bytes())
    };
    write().map_err(|cause| Error::Failed(fault(format!("cannot write the file: {cause}"))))?;
    say(format_args!("wrote {}, and {SCHEMA_FILE} beside it for your editor", file.display()));
    say(format_args!("next: slotwise run {}", shell_word(&file.to_string_lossy())));
    Ok(())
}

/// A pipeline, to be saved as `file`, for what is in `stops`.
fn study_for(stops: &Path, file: &Path) -> Result<String> {
    let (read, control) = (Files::default().read(stops)?, Control::default());
    let problem = read_instance(Input::new(&read.name, &read.bytes), &InstanceOptions::default(), &control)?;
    let path = path_from(file.parent().unwrap_or(Path::new("")), stops).to_string_lossy().replace("${", "$${");
    let path = serde_yaml::to_string(&path).map_err(|cause| Error::failed(cause.to_string()))?;
    let mut text = format!(
        "# yaml-language-server: $schema={SCHEMA_FILE}\nversion: 1\nstages:\n  - use: load\n    path: {}\n",
        path.trim_end().replace('\n', "\n      ")
    );
    if problem.network.geometry == Geometry::Sphere {
        text += &format!(
            "    speed: {USUAL_SPEED}               # km/h as the crow flies; `durations: FILE` takes a matrix from a map service\n"
        );
    }
    for warning in control.remarks().warnings {
        note(format_args!("warning: {warning}"));
        text += &format!("    # {}\n", warning.replace(char::is_control, " "));
    }
    text += "    # columns: {open: Title, close: Title}    # for columns with unusual names; `ignore` lists those to pass over\n";
    Ok(text + &fleet_for(&problem) + include_str!("../../templates/starter-ending.yaml"))
}

fn fleet_for(problem: &Problem) -> String {
    let mut lines = vec!["  - use: fleet".to_owned(), "    # vehicles: 5".into()];
    if problem.fleet[0].capacity == Load::UNLIMITED && problem.total_demand() != Load::default() {
        lines.push(format!(
            "    # capacity: 100         # no limit until you set it; the demands sum to {}",
            crate::model::short(problem.total_demand().main())
        ));
    }
    if problem.horizon().close.is_infinite() {
        lines.push("    # shift: [08:00, 18:00]".into());
    }
    lines.join("\n") + "\n"
}

/// `file` as seen from `folder`, which need not exist yet.
fn path_from(folder: &Path, file: &Path) -> PathBuf {
    let real = |path: &Path| {
        let path = Path::new(".").join(path);
        let found =
            path.ancestors().find_map(|above| Some(above.canonicalize().ok()?.join(path.strip_prefix(above).ok()?)));
        found.unwrap_or(path)
    };
    let (folder, file) =
        (real(folder), real(file.parent().unwrap_or(Path::new(""))).join(file.file_name().unwrap_or_default()));
    let shared = folder.iter().zip(&file).take_while(|(a, b)| a == b).count();
    folder.iter().skip(shared).map(|_| "..".as_ref()).chain(file.iter().skip(shared)).collect()
}
