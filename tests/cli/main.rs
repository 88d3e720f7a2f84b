//! Tests that write files, run the binary, edit the files and run it again.

mod assignment;
mod cache;
mod commands;
mod construction;
mod exports;
mod first_study;
mod fleets;
mod inputs;
mod manual;
mod messages;
mod optimize;
mod report;
mod studies;
mod study;
mod value;
mod watch;
mod windows;
