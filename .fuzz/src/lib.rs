//! The readers are private to slotwise, so this compiles its own copy of them.

#![allow(dead_code, unused_imports)]

#[path = "../../src/formats/checks.rs"]
pub mod checks;
#[path = "../../src/control.rs"]
mod control;
#[path = "../../src/fault.rs"]
mod fault;
#[path = "../../src/formats/mod.rs"]
mod formats;
#[path = "../../src/model/mod.rs"]
mod model;
#[path = "../../src/pipeline/yaml.rs"]
mod yaml;

/// A pipeline gives a tree or a fault, and each fault can be shown.
pub fn pipeline(bytes: &[u8]) {
    let Ok(text) = formats::decode(formats::Input::new("file", bytes)) else { return };
    let mut source = yaml::Source::new("file", &text);
    let (tree, faults) = (source.parse(&text), source.take_faults());
    assert!(tree.is_some() || !faults.is_empty());
    assert!(faults.iter().all(|fault| fault.to_string().starts_with("error")));
}
