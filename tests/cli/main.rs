//! Tests that write files, run the binary, edit the files and run it again.

mod assignment;
mod cache;
#[cfg(unix)]
mod cluster;
mod commands;
mod construction;
mod exports;
mod findings;
mod first_study;
mod fleet_limit;
mod fleets;
mod format_1;
mod inputs;
mod limits;
mod manual;
mod messages;
mod optimize;
mod output_folder;
mod patterns;
mod promises;
#[cfg(unix)]
mod real_slurm;
mod report;
mod report_formats;
mod report_studies;
mod roads;
mod rules;
mod rules_files;
mod rules_reports;
mod slots;
mod solvers;
mod studies;
mod study;
mod today;
mod traffic;
mod value;
mod watch;
mod windows;
