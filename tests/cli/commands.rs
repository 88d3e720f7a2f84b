//! The commands beside `run` and `watch`.

use crate::study::Study;

#[test]
fn init_writes_a_study_that_runs_and_replaces_nothing() {
    let study = Study::new();
    study.call(&["init", "new folder"], 0);
    assert!(study.call(&["run", "new folder/study.yaml"], 0).out.ends_with("report: out/study/report.html\n"));
    assert_eq!(study.read("new folder/pipeline.schema.json"), study.call(&["schema"], 0).out);
    study.write("study.yaml", "mine").call(&["init"], 2);
    assert_eq!(study.read("study.yaml"), "mine");
}

#[test]
fn the_graph_shows_branches_and_keeps_an_id_as_text() {
    let study = Study::new();
    study.stages(&[
        "load, path: stops.csv",
        "construct, id: 'a\"]', matrix: {mu: [1, 2]}",
        "report, from: [load, 'a\"]']",
    ]);
    let mermaid = study.call(&["graph", "study.yaml"], 0).out;
    assert!(
        mermaid.contains("s1[\"a#34;#93;<br>construct, 2 tasks\"]") && mermaid.ends_with("s0 --> s2\n  s1 --> s2\n"),
        "{mermaid}"
    );
    assert!(
        study
            .call(&["graph", "study.yaml", "--format", "dot"], 0)
            .out
            .contains(r#"s1 [label="a\"]\nconstruct, 2 tasks"];"#)
    );
}

#[test]
fn stages_explains_a_stage_and_completions_know_the_flags() {
    let study = Study::new();
    assert!(study.call(&["stages"], 0).out.contains("schedule"));
    assert!(study.call(&["stages", "tabu"], 0).out.contains("tenure: a whole number [20]"));
    assert!(study.call(&["stages", "taboo"], 2).err.contains("did you mean `tabu`?"));
    assert!(study.call(&["completions", "bash"], 0).out.contains("--dry-run"));
    study.call(&["manual", "."], 0);
    assert!(study.read("slotwise-run.1").contains(r"\-\-executor") && !study.read("slotwise.1").contains("worker"));
}
