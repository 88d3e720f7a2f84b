//! `--executor slurm` against stand-ins for Slurm's commands, which can be made to misbehave.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::{Command, Stdio};
use std::time::{Duration, SystemTime};

use crate::study::{Running, Study, wait_for};

/// Runs each job of the array at once. `fake/job` is how, and may set the `state` that `squeue` will show.
const SBATCH: &str = r#"
echo "$@" >>"$FAKE/sbatch.calls"
[ ! -e "$FAKE/refusal" ] || { cat "$FAKE/refusal" >&2; exit 1; }
id=$(($(wc -l <"$FAKE/sbatch.calls")))
for flag; do
  case $flag in --array=0-*) last=${flag#*-*-*-} ;; --chdir=*) cd "${flag#*=}" ;; esac
done
[ "$last" -lt 3 ] || { echo 'Invalid job array specification' >&2; exit 1; }
cat >"$FAKE/script"
work() { SLURM_ARRAY_TASK_ID=$index sh "$FAKE/script" || state=FAILED; }
index=0
while [ $index -le "$last" ]; do
  state=COMPLETED
  . "$FAKE/job" >"${id}_$index.log" 2>&1
  [ -z "$state" ] || echo "${id}_$index|$state|None" >>"$FAKE/queue"
  index=$((index + 1))
done
echo "$id;cluster"
"#;

pub const SEARCHES: [&str; 5] = [
    "load, path: town.txt",
    "adjust, first: 12",
    "construct",
    "optimize, iterations: 50, matrix: {seed: [1, 2]}",
    "export",
];

/// A study whose jobs do `job`.
fn study_with(job: &str, stages: &[&str]) -> Study {
    let study = Study::new();
    for (name, script) in [
        ("sbatch", SBATCH),
        ("squeue", r#"! rm "$FAKE/outage" 2>/dev/null && cat "$FAKE/queue""#),
        ("scancel", r#"echo "$@" >>"$FAKE/scancel.calls""#),
        ("scontrol", "echo 'MaxArraySize = 3'"),
    ] {
        // Written by another process: a file that this one has open while a test forks cannot be run.
        let path = study.write("fake/draft", format!("#!/bin/sh\n{script}\n")).path(&format!("fake/{name}"));
        assert!(Command::new("cp").arg(study.path("fake/draft")).arg(&path).status().unwrap().success());
        fs::set_permissions(path, fs::Permissions::from_mode(0o755)).unwrap();
    }
    study.write("fake/job", job).write("fake/queue", "").write("fake/sbatch.calls", "").stages(stages);
    study.write("profile.yaml", "poll_seconds: 0\nfile_wait_seconds: 0\n");
    study
}

fn driver(study: &Study, flags: &[&str]) -> Command {
    let mut command = study.command(&["run", "study.yaml", "--out=out", "--executor=slurm", "--profile=profile.yaml"]);
    let path = format!("{}:{}", study.path("fake").display(), std::env::var("PATH").unwrap());
    command.args(flags).env("PATH", path).env("FAKE", study.path("fake"));
    command
}

/// Gives the messages.
#[track_caller]
fn drive(study: &Study, flags: &[&str], status: i32) -> String {
    let output = driver(study, flags).output().unwrap();
    let messages = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(status), "{messages}");
    messages
}

pub fn local_results(study: &Study) -> String {
    study.run(&["--cache=local"]).read("out/results.json")
}

fn jobs(study: &Study) -> usize {
    study.read("fake/queue").lines().count()
}

#[test]
fn every_long_stage_gives_the_local_bytes_and_fills_the_cache() {
    let study = study_with(
        "work",
        &[
            "load, path: stops.csv, distances: roads.csv, labels: {note: \"it's $(a) `b` c\"}",
            "disruptions",
            "construct",
            "tabu",
            "optimize, iterations: 50",
            "value, iterations: 20",
            "schedule",
            "simulate, runs: 50",
            "scenarios, count: 2, from: load",
            "assign, width: 10, method: bound",
            "export, from: [simulate, assign]",
        ],
    );
    study.write("roads.csv", "id,D,A,B,C\nD,0,11,21,31\nA,10,0,10,20\nB,20,12,0,10\nC,30,20,13,0\n");
    let (local, cache) = (local_results(&study), "--cache=a 'b' \"c\" $(d)");
    drive(&study, &[cache], 0);
    assert_eq!((study.read("out/results.json"), jobs(&study)), (local, 5));
    assert_eq!(fs::read_dir(study.path(&cache[8..]).join("slurm")).unwrap().count(), 0);
    drive(&study, &[cache, "--partition=other", "--cpus=2"], 0);
    assert_eq!((study.ran().len(), study.run(&[cache]).ran().len(), jobs(&study)), (0, 0, 5));
    drive(&study, &[cache, "--force"], 0);
    assert_eq!(jobs(&study), 10);
}

#[test]
fn short_tasks_share_jobs_and_flags_replace_the_profile() {
    let seeds = format!("simulate, runs: 2, matrix: {{seed: {:?}}}", Vec::from_iter(0..30));
    let study = study_with("work", &["load, path: stops.csv", "construct", &seeds]);
    study.write("profile.yaml", "partition: long\naccount: our lab\ntime: 30\npack_seconds: 86400\npoll_seconds: 0\n");
    drive(&study, &["--partition=short", "--memory=2G"], 0);
    assert!(study.ran().len() == 32 && jobs(&study) < 15, "{}", jobs(&study));
    assert!(study.read("fake/sbatch.calls").contains("--partition=short --account=our lab --time=30 --mem=2G\n"));
}

#[test]
fn a_job_that_vanishes_or_completes_without_a_result_is_tried_again() {
    for state in ["", "COMPLETED", "CANCELLED"] {
        let study = study_with(&format!("if [ $id = 1 ]; then state={state}; else work; fi"), &SEARCHES);
        let local = local_results(&study);
        assert!(drive(&study, &[], 0).contains("left no result; trying again"));
        assert_eq!(study.read("out/results.json"), local);
    }
}

#[test]
fn tries_are_bounded_and_the_failure_shows_the_log() {
    for (state, tries, words) in [("NODE_FAIL", 3, "after 3 attempts"), ("TIMEOUT", 1, "ask for more with --time")] {
        let study = study_with(&format!("echo last words; state={state}"), &SEARCHES);
        let messages = drive(&study, &[], 1);
        assert!([state, words, "last words"].iter().all(|word| messages.contains(word)), "{messages}");
        assert_eq!((jobs(&study), study.with_status("failed").len()), (2 * tries, 2));
        let log = messages.split("its log, ").nth(1).unwrap().split(", ends").next().unwrap();
        assert_eq!(fs::read_to_string(log).unwrap(), "last words\n");
    }
}

#[test]
fn late_files_and_a_failing_squeue_cost_no_second_job() {
    // The job is over at once, and its answer shows a second later. Its order shows later still than its start.
    let job = "mv orders/0 late; (sleep 1; mv late orders/0) & work &";
    let study = study_with(job, &["load, path: stops.csv", "construct", "tabu"]);
    study.write("profile.yaml", "poll_seconds: 0\n").write("fake/outage", "");
    assert!(drive(&study, &[], 0).contains("`squeue` failed"));
    assert_eq!((study.ran().len(), jobs(&study)), (3, 1));
}

#[test]
fn a_stage_that_fails_there_fails_as_it_does_here_and_once() {
    let study = study_with("work", &["load, path: stops.csv", "fleet, vehicles: 1, capacity: 5", "optimize"]);
    let error =
        |messages: String| messages[messages.find("error:").unwrap()..messages.find("= in").unwrap()].to_owned();
    assert_eq!(error(drive(&study, &[], 1)), error(study.fails(1, &["impossible"])));
    assert_eq!(jobs(&study), 1);
}

#[test]
fn a_worker_of_another_build_refuses() {
    let job = r#"sed 's/--build [0-9a-f]*/--build older/' "$FAKE/script" >other; mv other "$FAKE/script"; work"#;
    let study = study_with(job, &["load, path: stops.csv", "construct", "tabu"]);
    assert!(drive(&study, &[], 1).contains("the job is for build older"));
    assert_eq!(study.run(&[]).ran(), ["tabu"]);
}

#[test]
fn an_interrupt_cancels_our_jobs_and_the_next_run_goes_on() {
    let study = study_with("if [ $id = 2 ]; then state=PENDING; else work; fi", &SEARCHES);
    let mut running = Running(driver(&study, &["--max-jobs=1"]).stderr(Stdio::null()).spawn().unwrap());
    wait_for(|| (jobs(&study) == 2).then_some(()));
    Command::new("sh").args(["-c", &format!("kill -INT {}", running.0.id())]).status().unwrap();
    assert_eq!(running.0.wait().unwrap().code(), Some(130));
    let calls = study.read("fake/sbatch.calls");
    let name = calls.split(' ').find_map(|flag| flag.strip_prefix("--job-name=")).unwrap();
    assert_eq!(study.read("fake/scancel.calls"), format!("--name={name}\n"));
    drive(&study, &[], 0);
    assert_eq!(study.ran(), ["optimize"]);
    assert_eq!(study.read("fake/sbatch.calls").matches(name).count(), calls.matches(name).count());
}

#[test]
fn wrong_settings_and_a_missing_slurm_are_explained() {
    let study = study_with("work", &SEARCHES);
    study.write("fake/refusal", "invalid partition specified: lnog");
    assert!(drive(&study, &[], 1).contains("`sbatch` failed: invalid partition specified: lnog"));
    let without = driver(&study, &[]).env("PATH", study.path("nowhere")).output().unwrap();
    assert!(String::from_utf8(without.stderr).unwrap().contains("cannot run `scontrol`"));
    assert!(study.call(&["run", "study.yaml", "--memory=1G"], 2).err.contains("add `--executor slurm`"));
    for (profile, words) in [
        ("cpus: 1\npartiton: a", "profile.yaml:2"),
        ("max_jobs: 0", "max_jobs"),
        ("poll_seconds: -1", "from 0 to 86400"),
    ] {
        let messages = drive(study.write("profile.yaml", profile), &[], 2);
        assert!(messages.contains(words), "{messages}");
    }
}

#[test]
fn the_cache_command_clears_a_dead_drivers_folder_and_never_a_live_ones() {
    let study = study_with("if [ $id = 2 ]; then state=PENDING; else work; fi", &SEARCHES);
    let running = Running(driver(&study, &["--max-jobs=1"]).stderr(Stdio::null()).spawn().unwrap());
    wait_for(|| (jobs(&study) == 2).then_some(()));
    let spool = fs::read_dir(study.path(".slotwise/slurm")).unwrap().next().unwrap().unwrap().path();
    let age = |time: SystemTime| {
        let inside = glob::glob(&format!("{}/**/*", spool.display())).unwrap().flatten();
        inside.chain([spool.clone()]).for_each(|path| fs::File::open(path).unwrap().set_modified(time).unwrap());
    };
    let (cache, yesterday) = (
        |args: &[&str]| study.call(&[&["cache"], args].concat(), 0).out,
        SystemTime::now() - Duration::from_secs(86400),
    );
    study.write(".slotwise/slurm/slotwise-notes/mine.txt", "mine");

    // A suspended driver touches nothing, and only its lock speaks for it.
    age(yesterday);
    assert!(cache(&["clear"]).contains("includes 1 run on Slurm") && spool.join("orders/1").exists());
    // One on another machine may show no lock, and only its touch does.
    drop(running);
    age(SystemTime::now());
    assert!(cache(&["clear"]).contains("includes 1 run on Slurm") && spool.exists());
    age(yesterday);
    assert!(cache(&["prune", "--older-than=2d"]).contains(".slotwise: 1 entry"));
    assert!(cache(&["clear"]).starts_with("removed 1 entry") && !spool.exists());
    assert_eq!(study.read(".slotwise/slurm/slotwise-notes/mine.txt"), "mine");
}
