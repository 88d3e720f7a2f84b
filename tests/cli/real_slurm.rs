//! `--executor slurm` on the cluster that `just test-slurm` starts.

use std::process::Command;

use crate::cluster::{SEARCHES, local_results};
use crate::study::{Study, wait_for};

const RUN: [&str; 5] = ["run", "study.yaml", "--out=out", "--executor=slurm", "--profile=profile.yaml"];
const ENDLESS: [&str; 2] = ["load, path: town.txt", "optimize, seconds: 600"];

fn study(stages: &[&str]) -> Study {
    assert!(std::env::var_os("SLOTWISE_TEST_CLUSTER").is_some(), "this is not the cluster of `just test-slurm`");
    let study = Study::new();
    study
        .stages(stages)
        .write("profile.yaml", "partition: test\ntime: 15\nmemory: 500M\npoll_seconds: 0.5\nretries: 1");
    study
}

#[track_caller]
fn call(command: &[&str]) -> String {
    let output = Command::new(command[0]).args(&command[1..]).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap().trim().to_owned()
}

fn jobs(states: &str) -> Vec<String> {
    call(&["squeue", "--noheader", "--format=%i", "--states", states]).lines().map(str::to_owned).collect()
}

/// Waits for a job that has started to write its log, other than `earlier`.
fn working_job(study: &Study, earlier: &str) -> String {
    wait_for(|| {
        let spool = std::fs::read_dir(study.path(".slotwise/slurm")).ok()?.next()?.ok()?.path();
        let has_begun = |job: &String| spool.join(format!("{job}.log")).metadata().is_ok_and(|log| log.len() > 0);
        jobs("RUNNING").into_iter().find(|job| job != earlier && has_begun(job))
    })
}

#[test]
#[ignore = "needs `just test-slurm`"]
fn split_arrays_give_the_local_bytes_in_a_folder_with_an_odd_name() {
    let study = study(&[&SEARCHES[..4], &["simulate, runs: 20, matrix: {seed: [1, 2, 3, 4, 5]}", "export"]].concat());
    let (local, cache) = (local_results(&study), "--cache=it's \"100%j\" $(of) a\\b");
    let messages = study.call(&[&RUN[..], &[cache]].concat(), 0).err;
    assert!(!messages.contains("trying again"), "{messages}");
    assert_eq!(study.read("out/results.json"), local);
    assert!(jobs("COMPLETED").len() > 3 && study.run(&[cache]).ran().is_empty());
}

#[test]
#[ignore = "needs `just test-slurm`"]
fn a_cancelled_job_is_tried_again_until_its_log_is_shown() {
    let study = study(&ENDLESS);
    let (mut driver, mut job) = (study.spawn(&RUN), String::new());
    for _ in 0..2 {
        job = working_job(&study, &job);
        call(&["scancel", &job]);
    }
    assert_eq!(wait_for(|| driver.0.try_wait().unwrap()).code(), Some(1));
    let log = study.read("log");
    assert!(log.contains("after 2 attempts") && log.contains("computing optimize (town)"), "{log}");
}

#[test]
#[ignore = "needs `just test-slurm`"]
fn an_interrupt_cancels_our_jobs_and_no_others() {
    let study = study(&ENDLESS);
    let other = call(&["sbatch", "--parsable", "--hold", "--job-name=slotwise", "--output=/dev/null", "--wrap=true"]);
    let mut driver = study.spawn(&RUN);
    let ours = working_job(&study, "");
    call(&["sh", "-c", &format!("kill -INT {}", driver.0.id())]);
    assert_eq!(wait_for(|| driver.0.try_wait().unwrap()).code(), Some(130));
    wait_for(|| jobs("CANCELLED").contains(&ours).then_some(()));
    assert_eq!(jobs("PENDING"), [other.as_str()]);
    call(&["scancel", &other]);
}

#[test]
#[ignore = "needs `just test-slurm`"]
fn a_partition_that_does_not_exist_is_named() {
    let messages = study(&SEARCHES).call(&[&RUN[..], &["--partition=lnog"]].concat(), 1).err;
    assert!(messages.contains("invalid partition specified: lnog"), "{messages}");
}
