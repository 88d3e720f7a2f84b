//! A stage's settings, typed and resolved once for each combination of its matrix and each file of its pattern.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::{Map, Value};

use super::limits::{MOST_TASKS, too_many_tasks};
use super::outline::{COMMON_KEYS, Outline};
use super::paths::named_by;
use super::schema::{describe, required};
use super::typed::{PathUse, Typer};
use super::yaml::{Content, Entry, Mark, Source};
use crate::control::Control;
use crate::engine::{Files, Memo};
use crate::fault::{Fault, listed};
use crate::model::{Labels, shown};
use crate::stages::{Context, KINDS, Kind, Role, Stage};

/// A setting as it was given.
pub struct Given {
    pub key: String,
    pub key_mark: Mark,
    pub mark: Mark,
    pub value: Value,
    paths: Vec<PathUse>,
}

pub struct Variant {
    pub stage: Arc<dyn Stage>,
    /// Every setting, defaults included.
    pub settings: Arc<Value>,
    /// `instance` for a source, and the settings that the matrix varies.
    pub labels: Labels,
    pub given: Vec<Arc<Given>>,
    /// The settings that name a file.
    pub files: Vec<(String, PathUse)>,
    /// Which of the cases in its file it makes, if that has several.
    pub part: Option<String>,
}

/// A stage, and the name of the part that it makes.
type NamedStage = (Option<String>, Arc<dyn Stage>);

/// Each axis of one grid, with its alternatives.
type Grid = Vec<Vec<Arc<Given>>>;

pub struct Resolver<'a> {
    pub source: &'a mut Source,
    pub files: &'a Files,
    pub folder: &'a Path,
    /// How many variants all stages so far have.
    pub count: usize,
    /// Those that are not in the pipeline itself.
    pub faults: &'a mut Vec<Fault>,
}

impl Resolver<'_> {
    /// `None` once the faults that prevent it are reported.
    pub fn variants(&mut self, outline: &Outline, schema: &Value) -> Option<Vec<Variant>> {
        let kind = outline.kind?;
        let fixed: Vec<_> = outline.settings.iter().map(|entry| self.given(kind, schema, entry, false)).collect();
        let grids = self.grids(kind, schema, outline);
        // Both have reported their faults by now, so neither hides those of the other.
        let fixed: Vec<Arc<Given>> = fixed.into_iter().collect::<Option<Vec<_>>>()?.concat();
        let grids = grids?;
        let varies = |grid: &Grid, key: &str| grid.iter().any(|axis| axis[0].key == key);
        for given in fixed.iter().filter(|given| grids.iter().all(|grid| varies(grid, &given.key))) {
            self.source.report(
                &given.key_mark,
                Fault::new(format!("`{}` is set here and in the matrix", given.key)).help("keep one of the two"),
            );
        }
        let is_missing =
            |key: &&str| fixed.iter().all(|given| given.key != *key) && !grids.iter().all(|grid| varies(grid, key));
        if let Some(key) = required(schema).find(is_missing) {
            self.source.report(&outline.mark, Fault::new(format!("`{}` needs `{key}`", kind.name)));
            return None;
        }
        let size = |grid: &Grid| grid.iter().fold(1usize, |size, axis| size.saturating_mul(axis.len()));
        self.admit(outline, grids.iter().map(size).fold(0, usize::saturating_add))?;
        let mut variants = Vec::new();
        for grid in &grids {
            for mut number in 0..size(grid) {
                let mut varied: Vec<Arc<Given>> = Vec::new();
                for axis in grid.iter().rev() {
                    varied.insert(0, axis[number % axis.len()].clone());
                    number /= axis.len();
                }
                let labels = varied.iter().map(|given| (given.key.clone(), given.value.clone())).collect();
                varied.extend(fixed.iter().filter(|given| !varies(grid, &given.key)).cloned());
                self.build(outline, kind, varied, labels, &mut variants)?;
            }
        }
        name_instances(&mut variants);
        Some(variants)
    }

    fn admit(&mut self, outline: &Outline, more: usize) -> Option<()> {
        let count = self.count.saturating_add(more);
        if count > MOST_TASKS {
            self.source
                .report(outline.matrix.as_ref().map_or(&outline.mark, |matrix| &matrix.mark), too_many_tasks(count));
            return None;
        }
        self.count = count;
        Some(())
    }

    /// The value of a setting, or in a matrix its alternatives.
    fn given(&mut self, kind: &Kind, schema: &Value, entry: &Entry, in_matrix: bool) -> Option<Vec<Arc<Given>>> {
        let key = &entry.key;
        let Some(field) = schema["properties"].get(key) else {
            let own = schema["properties"].as_object().into_iter().flat_map(Map::keys).map(String::as_str);
            let common: &[&str] = if in_matrix { &[] } else { &COMMON_KEYS };
            let known = own.chain(common.iter().copied());
            let mut fault = Fault::new(format!("`{}` has no setting `{key}`", kind.name));
            let owners = KINDS.iter().filter(|other| (other.schema)()["properties"].get(key).is_some());
            fault = match listed(owners.map(|other| format!("`{}`", other.name)), 5) {
                owners if owners.is_empty() => fault.suggest(key, known),
                owners => {
                    fault.help(format!("it is a setting of {owners}; `slotwise stages {}` lists its own", kind.name))
                }
            };
            self.source.report(&entry.mark, fault);
            return None;
        };
        let nodes = match &entry.value.content {
            _ if !in_matrix => std::slice::from_ref(&entry.value),
            Content::List(items) if !items.is_empty() => items,
            Content::Broken => return None,
            _ => {
                self.source.report(
                    &entry.value.mark,
                    Fault::new(format!("in a matrix, `{key}` takes a list of one or more alternatives")),
                );
                return None;
            }
        };
        let mut alternatives = Vec::new();
        let mut seen = HashSet::new();
        let takes_lists = describe(field) == "a list";
        for node in nodes {
            if in_matrix && takes_lists && node.text().is_some() {
                let fault =
                    Fault::new(format!("in a matrix, `{key}` takes a list of alternatives, each of them a list"));
                self.source.report(
                    &entry.value.mark,
                    fault.help(format!("for one alternative write [{}]", super::typed::written(&entry.value))),
                );
                return None;
            }
            let mut typer = Typer::new(self.source);
            let Some(value) = typer.value(key, node, field) else { continue };
            let paths = typer.paths;
            if !seen.insert(value.to_string()) {
                self.source
                    .report(&node.mark, Fault::new(format!("the matrix has {} twice for `{key}`", shown(&value))));
            }
            alternatives.push(Arc::new(Given {
                key: key.clone(),
                key_mark: entry.mark.clone(),
                mark: node.mark.clone(),
                value,
                paths,
            }));
        }
        (alternatives.len() == nodes.len()).then_some(alternatives)
    }

    /// Without a matrix, one grid with no axes.
    fn grids(&mut self, kind: &Kind, schema: &Value, outline: &Outline) -> Option<Vec<Grid>> {
        let Some(matrix) = &outline.matrix else { return Some(vec![Grid::new()]) };
        let maps = match &matrix.content {
            Content::List(items) if !items.is_empty() => items,
            _ => std::slice::from_ref(matrix),
        };
        let mut grids: Vec<Option<Grid>> = Vec::new();
        for map in maps {
            grids.push(match &map.content {
                Content::Map(entries) => {
                    // Collected first, so that a fault in one axis does not hide those in the others.
                    let axes: Vec<_> = entries.iter().map(|entry| self.given(kind, schema, entry, true)).collect();
                    axes.into_iter().collect()
                }
                Content::Broken => None,
                _ => {
                    let fault = Fault::new("`matrix` takes a map from settings to lists, or a list of such maps");
                    self.source.report(&map.mark, fault.help("for example `matrix: {seed: [1, 2, 3]}`"));
                    None
                }
            });
        }
        grids.into_iter().collect()
    }

    /// Adds the variant with these settings, or one for each file if a setting has patterns.
    fn build(
        &mut self,
        outline: &Outline,
        kind: &Kind,
        given: Vec<Arc<Given>>,
        labels: Labels,
        variants: &mut Vec<Variant>,
    ) -> Option<()> {
        let settings: Map<String, Value> = given.iter().map(|given| (given.key.clone(), given.value.clone())).collect();
        let uses = given.iter().flat_map(|given| given.paths.iter().map(|path| (given.key.clone(), path.clone())));
        let (patterns, files): (Vec<_>, Vec<_>) = uses.partition(|(_, path)| path.is_pattern);
        let matches: Vec<Option<(String, PathUse)>> =
            if patterns.is_empty() { vec![None] } else { self.matches(patterns)?.into_iter().map(Some).collect() };
        self.admit(outline, matches.len() - 1)?;
        for matched in matches {
            let mut settings = settings.clone();
            settings.extend(matched.iter().map(|(key, file)| (key.clone(), file.path.as_str().into())));
            let (stage, settings) = match (kind.build)(Value::Object(settings)) {
                Ok(built) => built,
                Err(cause) => {
                    self.source.report(&outline.mark, Fault::new(cause.to_string()));
                    return None;
                }
            };
            let files: Vec<_> = matched.into_iter().chain(files.iter().cloned()).collect();
            let settings = Arc::new(settings);
            variants.extend(self.parts(outline, stage)?.into_iter().map(|(part, stage)| Variant {
                stage,
                settings: settings.clone(),
                labels: labels.clone(),
                given: given.clone(),
                files: files.clone(),
                part,
            }));
        }
        Some(())
    }

    /// The stage itself, or for a source with several cases in its file, one for each.
    fn parts(&mut self, outline: &Outline, stage: Arc<dyn Stage>) -> Option<Vec<NamedStage>> {
        let control = &Control::new(self.files.cancel().clone());
        let context = Context {
            control,
            files: self.files,
            memo: &Memo::default(),
            folder: self.folder,
            instance: "",
            threads: 1,
        };
        let parts = if let Role::Source(source) = stage.role() { source.parts(&context) } else { Ok(Vec::new()) };
        match parts {
            Ok(parts) if parts.is_empty() => Some(vec![(None, stage)]),
            Ok(parts) => {
                self.admit(outline, parts.len() - 1)?;
                Some(parts.into_iter().map(|part| (Some(part.name), part.stage)).collect())
            }
            Err(error) => {
                self.faults.extend_from_slice(error.or_at(&self.source.place(&outline.mark)).faults());
                None
            }
        }
    }

    /// The files that the patterns name, each once.
    fn matches(&mut self, patterns: Vec<(String, PathUse)>) -> Option<Vec<(String, PathUse)>> {
        let mut found = Vec::new();
        let mut seen = HashSet::new();
        let mut sound = true;
        for (key, pattern) in patterns {
            match named_by(self.files, self.folder, &pattern.path) {
                Ok(paths) => {
                    let paths = paths.into_iter().filter(|path| seen.insert(path.clone()));
                    found.extend(paths.map(|path| (key.clone(), PathUse { path, ..pattern.clone() })));
                }
                Err(fault) => {
                    self.source.report(&pattern.mark, fault);
                    sound = false;
                }
            }
        }
        sound.then_some(found)
    }
}

/// Labels each source with its file's stem, or with as much of the path as tells it from another file. A day or a
/// sheet goes by its own name, unless another file has one of that name.
fn name_instances(variants: &mut [Variant]) {
    let file = |variant: &Variant| {
        variant.files.iter().find(|(_, file)| file.is_pattern).map(|(_, file)| PathBuf::from(&file.path))
    };
    let tail = |path: &Path, parts: usize| {
        let names: Vec<_> = path.iter().map(|name| name.to_string_lossy()).collect();
        names[names.len().saturating_sub(parts)..].join("/")
    };
    let namings: [&dyn Fn(&Path) -> String; 4] = [
        &|path| tail(&path.with_extension(""), 1),
        &|path| tail(&path.with_extension(""), 2),
        &|path| tail(path, 1),
        &|path| tail(path, usize::MAX),
    ];
    let paths: HashSet<PathBuf> = variants.iter().filter_map(file).collect();
    let is_clear = |naming: &&&dyn Fn(&Path) -> String| {
        paths.iter().map(|path| naming(path)).collect::<HashSet<_>>().len() == paths.len()
    };
    let naming = namings.iter().find(is_clear).unwrap_or(&namings[3]);
    let names: HashMap<&PathBuf, String> = paths.iter().map(|path| (path, naming(path))).collect();
    let parts: HashSet<_> = variants.iter().map(|variant| (variant.part.clone(), file(variant))).collect();
    let are_parts_apart = parts.iter().map(|(part, _)| part).collect::<HashSet<_>>().len() == parts.len();
    for variant in variants {
        if let Role::Source(source) = variant.stage.role() {
            let whole = source.instance().or_else(|| names.get(&file(variant)?).cloned());
            let name = match &variant.part {
                Some(part) if are_parts_apart => Some(part.clone()),
                Some(part) => whole.map(|whole| format!("{whole}/{part}")),
                None => whole,
            };
            variant.labels.shift_insert(0, "instance".into(), name.unwrap_or_default().into());
        }
    }
}
