# Every developer task. `scripts/just RECIPE` first installs what is missing, just included.
#
# All recipes use the release profile, because HiGHS compiles for minutes once for each profile.

set positional-arguments
export PATH := justfile_directory() / ".venv/bin:" + env("PATH")
slotwise := env("CARGO_TARGET_DIR", "target") / "release/slotwise"
# Tests run with our own assertions and overflow checks. No dependency is built again for that. They leave a slower
# program in target/release, so each such recipe ends with `build`.
checked := "--config profile.release.package.slotwise.debug-assertions=true --config profile.release.package.slotwise.overflow-checks=true"

# List the recipes
default:
    @just --list --unsorted

# Build target/release/slotwise
build:
    cargo build --release --locked

# Build, and run the first study
demo: build
    {{ slotwise }} run pipelines/first-study.yaml

# Run the unit, property and whole-program tests
test *args: && build
    cargo test --release --locked {{ checked }} "$@"
    python3 -m unittest discover --start-directory tests/scripts

# Run the tests that need a browser, in headless Chromium
test-browser *args: build
    scripts/setup python browser
    pytest tests/browser "$@"

# Fuzz each reader for SECONDS: all of them, or those named
fuzz seconds="180" *targets:
    #!/usr/bin/env bash
    set -euo pipefail
    command -v cargo-fuzz >/dev/null || cargo install --locked --root .venv cargo-fuzz
    targets=("${@:2}")
    for target in ${targets[@]:-$(cargo fuzz list --fuzz-dir .fuzz)}; do
        mkdir -p ".fuzz/corpus/$target"
        cargo fuzz run --fuzz-dir .fuzz --sanitizer none --codegen-units 16 "$target" ".fuzz/corpus/$target" ".fuzz/seeds/$target" -- -max_total_time="$1" -timeout=10
    done

# Run the tests that need Slurm, on a cluster of this one machine. It needs root
test-slurm *args: && build
    scripts/setup slurm
    cargo test --release --locked {{ checked }} --test cli --no-run
    scripts/with-slurm cargo test --release --locked --offline {{ checked }} --test cli -- --ignored --test-threads 1 real_slurm "$@"

# Build the release archive in dist/, and try it in an empty folder
dist:
    scripts/setup emulator
    scripts/dist/check "$(scripts/dist/pack "$(scripts/dist/build)")"

# Check formatting, lints and types
lint:
    scripts/setup python
    cargo fmt --check
    cargo clippy --release --locked --all-targets --all-features -- --deny warnings
    ruff format --check
    ruff check
    mypy

# Write the JSON Schemas and the stage reference from the settings types
generate: build
    {{ slotwise }} schema > schemas/pipeline.schema.json
    {{ slotwise }} schema --results > schemas/results.schema.json
    {{ slotwise }} stages --markdown > docs/stages.md

# Put the public instances and two map extracts in data/public, from their repositories or from SOURCE, a folder or a URL
[no-cd]
data *source:
    python3 {{ quote(justfile_directory() / "scripts/fetch_data.py") }} "$@"

# Measure speed: all benchmarks, or those named. Run it on an idle machine
bench *names: build
    scripts/setup python
    PYTHONPATH=scripts python -m bench {{ slotwise }} "$@"
