//! `slotwise stages`.

use crate::fault::{Error, Fault, Result};
use crate::pipeline::reference::{self, description, settings};
use crate::stages::{KINDS, kind};

pub fn stages(name: Option<&str>, markdown: bool) -> Result<String> {
    if markdown {
        return reference::markdown().map_err(|cause| Error::failed(cause.to_string()));
    }
    let Some(name) = name else {
        let line = |kind: &crate::stages::Kind| {
            let about = description(&(kind.schema)());
            format!("{:<12} {}\n", kind.name, about.split([':', '.']).next().unwrap_or_default())
        };
        return Ok(KINDS.iter().map(line).collect::<String>() + "\n`slotwise stages NAME` explains one.");
    };
    let kind = kind(name).ok_or_else(|| {
        Fault::new(format!("there is no stage `{name}`")).suggest(name, KINDS.iter().map(|kind| kind.name))
    })?;
    let mut text = format!("{name}\n{}", wrapped(2, &description(&(kind.schema)())));
    for setting in settings(kind) {
        let default = if setting.default.is_empty() {
            String::new()
        } else {
            format!(" [{}]", setting.default.trim_matches('`'))
        };
        text += &format!(
            "\n{}{}",
            wrapped(0, &format!("{}: {}{default}", setting.name, setting.takes)),
            wrapped(4, &setting.help)
        );
        text.extend(setting.choices.iter().map(|(word, meaning)| wrapped(6, &format!("`{word}`: {meaning}"))));
    }
    Ok(text)
}

fn wrapped(indent: usize, text: &str) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match lines.last_mut().filter(|line| line.len() + word.len() < 100) {
            Some(line) => *line += &format!(" {word}"),
            None => lines.push(format!("{:indent$}{word}", "")),
        }
    }
    lines.join("\n") + "\n"
}
