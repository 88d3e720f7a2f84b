//! Tests that write files, run the binary, edit the files and run it again.

mod first_study;
mod report;
mod study;
