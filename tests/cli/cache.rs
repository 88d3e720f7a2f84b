//! What is computed again, why, and what the cache survives.

use std::fs;
use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use crate::study::{STOPS, Study, total, wait_for};

const STAGES: [&str; 5] = ["load, path: stops.csv", "disruptions, tardiness: 5", "construct", "best", "export"];
/// A search that never ends by itself.
const ENDLESS: &str = "tabu, patience: 4000000000";

fn entries(study: &Study) -> Vec<PathBuf> {
    let found = fs::read_dir(study.path(".slotwise/tasks")).into_iter().flatten().map(|entry| entry.unwrap().path());
    found.filter(|path| path.file_name().unwrap().len() == 64).collect()
}

#[test]
fn a_dry_run_and_run_json_say_why() {
    let study = Study::new();
    study.stages(&STAGES).call(&["run", "study.yaml", "--dry-run"], 0);
    assert!(!study.path(".slotwise").exists() && !study.path("out").exists());
    study.run(&[]).write("study.yaml", study.read("study.yaml").replace("tardiness: 5", "tardiness: 10"));
    let planned = study.call(&["run", "study.yaml", "--dry-run"], 0).out;
    assert!(
        planned.starts_with(
            "would run disruptions (stops): tardiness 5 → 10\nwould run construct (stops): its input may change\n"
        ),
        "{planned}"
    );
    let reason = |task: usize| study.json("out/run.json")["tasks"][task]["reason"].clone();
    study.run(&[]);
    assert_eq!([reason(1), reason(2)], ["tardiness 5 → 10", "its input changed"]);
    study.write("stops.csv", STOPS.replace("C,30", "C,31")).run(&[]);
    assert_eq!(reason(0), "the file in `path` changed");
}

#[test]
fn comments_touches_ids_labels_defaults_and_folders_are_no_change() {
    let (study, moved) = (Study::new(), Study::new());
    study.stages(&STAGES).run(&[]);
    fs::rename(study.path(".slotwise"), moved.path(".slotwise")).unwrap();
    let same = [
        "load, path: data/renamed.csv",
        "disruptions, tardiness: 5.0, id: delays",
        "construct, mu: 1, labels: {a: b}",
        "best",
        "export",
    ];
    moved
        .write("data/renamed.csv", STOPS)
        .stages(&same)
        .write("study.yaml", format!("# a remark\n{}", moved.read("study.yaml")));
    assert_eq!(moved.run(&[]).ran(), [""; 0]);
    // Other bytes that mean the same are read again, and nothing below is computed.
    assert_eq!(moved.write("data/renamed.csv", STOPS.replace('\n', "\r\n")).run(&[]).ran(), ["load"]);
}

#[test]
fn damage_and_rivals_change_no_result() {
    let study = Study::new();
    let clean = study
        .stages(&["load, path: town.txt", "construct, matrix: {mu: [0, 1, 2]}", "best", "export"])
        .run(&[])
        .read("out/results.json");
    for (index, path) in entries(&study).iter().enumerate() {
        let mut bytes = fs::read(path).unwrap();
        let middle = bytes.len() / 2;
        if index % 2 == 0 {
            bytes.truncate(middle)
        } else {
            bytes[middle] ^= 1
        }
        fs::write(path, bytes).unwrap();
    }
    assert_eq!((study.run(&[]).ran().len(), study.read("out/results.json")), (5, clean.clone()));
    assert!(study.read("out/run.json").contains("missing or damaged"));
    let mut rivals = [(); 3].map(|()| study.spawn(&["run", "study.yaml", "--out", "out", "--force"]));
    assert!(rivals.iter_mut().all(|rival| rival.0.wait().unwrap().success()));
    assert_eq!(study.read("out/results.json"), clean);
}

#[test]
fn a_cache_that_cannot_be_written_costs_only_time() {
    let study = Study::new();
    let printed = study
        .write("blocked", "a file")
        .stages(&STAGES)
        .call(&["run", "study.yaml", "--out", "out", "--cache", "blocked"], 0);
    assert!(printed.err.contains("cannot write to the cache in blocked"), "{}", printed.err);
    assert_eq!(total(&study.cases()[0], "distance"), 60.0);
}

#[cfg(unix)]
#[test]
fn a_disk_that_fills_up_leaves_the_earlier_output_whole() {
    let study = Study::new();
    let before = study.stages(&STAGES).run(&[]).read("out/results.json") + &study.read("out/summary.csv");
    // A limit on file size makes each write fail part of the way, as a full disk does.
    let script = "trap '' XFSZ; ulimit -f 4; exec \"$0\" run study.yaml --out out";
    study.stages(&["load, path: town.txt", "construct", "export"]);
    let full = std::process::Command::new("sh")
        .args(["-c", script, env!("CARGO_BIN_EXE_slotwise")])
        .current_dir(study.path(""))
        .output()
        .unwrap();
    assert!(full.status.code() == Some(1) && String::from_utf8_lossy(&full.stderr).contains("cannot write the file"));
    assert_eq!(study.read("out/results.json") + &study.read("out/summary.csv"), before);
    assert_eq!(study.run(&[]).ran(), ["load", "construct"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_run_under_nohup_outlives_a_hang_up() {
    let study = Study::new();
    study.stages(&["load, path: town.txt", "construct", "optimize, seconds: 1"]);
    let script = r#"nohup "$0" run study.yaml >log 2>&1 &
        until grep -qs construct log || ! kill -0 $!; do sleep 0.01; done; kill -HUP $!; wait $!"#;
    let mut shell = std::process::Command::new("sh");
    let status =
        shell.args(["-c", script, env!("CARGO_BIN_EXE_slotwise")]).current_dir(study.path("")).status().unwrap();
    assert!(status.success(), "{}", study.read("log"));
}

#[cfg(unix)]
#[test]
fn an_interrupt_or_a_kill_keeps_the_finished_tasks() {
    for (signal, status) in [("-INT", Some(130)), ("-KILL", None)] {
        let study = Study::new();
        let mut running =
            study.stages(&["load, path: town.txt", "construct", ENDLESS]).spawn(&["run", "study.yaml", "--out", "out"]);
        wait_for(|| study.read("log").contains("construct").then_some(()));
        // The run has read this file already, so the result of the old content must not be filed under the new.
        let town = study.read("town.txt");
        study.write("town.txt", STOPS);
        std::process::Command::new("sh").args(["-c", &format!("kill {signal} {}", running.0.id())]).status().unwrap();
        assert_eq!(running.0.wait().unwrap().code(), status);
        assert_eq!(total(&study.solve(&["load, path: town.txt", "construct"]), "distance"), 60.0);
        assert_eq!(study.write("town.txt", town).run(&[]).ran(), [""; 0]);
    }
}

#[test]
fn pruning_goes_by_age_or_size_and_spares_what_is_not_ours() {
    let study = Study::new();
    study.stages(&STAGES).run(&[]);
    let foreign = [
        ".slotwise/notes.txt".to_owned(),
        ".slotwise/tasks/notes.txt".into(),
        format!(".slotwise/blobs/{}", "a".repeat(64)),
    ];
    foreign.iter().for_each(|name| _ = study.write(name, "mine"));
    let cache = |args: &[&str]| study.call(&[&["cache"], args].concat(), 0).out;
    assert!(cache(&[]).starts_with(".slotwise: 5 entries"));
    let age = |path: &PathBuf, days: u64| {
        fs::File::options()
            .append(true)
            .open(path)
            .unwrap()
            .set_modified(SystemTime::now() - Duration::from_secs(days * 86400))
            .unwrap()
    };
    entries(&study).iter().for_each(|path| age(path, 40));
    study.run(&[]);
    assert!(cache(&["prune", "--older-than", "30d"]).starts_with("removed 0 entries"), "using an entry makes it young");
    let all = entries(&study);
    age(&all[0], 40);
    age(&all[1], 20);
    assert!(cache(&["prune", "--older-than", "30d"]).starts_with("removed 1 entry") && !all[0].exists());
    let runs = fs::read_dir(study.path(".slotwise/runs")).unwrap().map(|entry| entry.unwrap().path());
    let bytes: u64 = runs.chain(entries(&study)).map(|path| path.metadata().unwrap().len()).sum();
    assert!(
        cache(&["prune", "--max-size", &format!("{}B", bytes - 1)]).starts_with("removed 1 entry") && !all[1].exists()
    );
    assert!(cache(&["clear"]).contains(".slotwise: 0 entries"));
    assert!(foreign.iter().all(|name| study.read(name) == "mine"));
}
