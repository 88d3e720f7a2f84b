//! The members of a relation. osmpbf panics at one that is neither a node, a way nor a relation, and has no means to
//! ask first, so that panic is caught and kept off the screen.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use osmpbf::{RelMember, Relation};

use super::blocks::Damage;

thread_local! {
    static IS_READING_MEMBERS: Cell<bool> = const { Cell::new(false) };
}

pub fn members<'a>(relation: &Relation<'a>) -> Result<Vec<RelMember<'a>>, Damage> {
    static HOOK: Once = Once::new();
    HOOK.call_once(silence_panics_in_members);
    IS_READING_MEMBERS.set(true);
    let members = panic::catch_unwind(AssertUnwindSafe(|| relation.members().collect()));
    IS_READING_MEMBERS.set(false);
    members.map_err(|_| Damage(format!("relation {} has a member of no known type", relation.id())))
}

/// The hook is the whole process's, so every other panic goes on to the one before it.
fn silence_panics_in_members() {
    let previous = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        if !IS_READING_MEMBERS.get() {
            previous(info);
        }
    }));
}
