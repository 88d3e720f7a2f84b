# Every developer task. `scripts/just RECIPE` first installs what is missing, just included.
#
# All recipes use the release profile, because HiGHS compiles for minutes once for each profile.

set positional-arguments
export PATH := justfile_directory() / ".venv/bin:" + env("PATH")
slotwise := env("CARGO_TARGET_DIR", "target") / "release/slotwise"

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
test *args:
    cargo test --release --locked "$@"
    python3 -m unittest discover --start-directory tests/scripts

# Run the tests that need a browser, in headless Chromium
test-browser *args: build
    scripts/setup python browser
    pytest tests/browser "$@"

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

# Put the public instances in data/public, from their repositories or from SOURCE, a folder or a URL
[no-cd]
data *source:
    python3 {{ quote(justfile_directory() / "scripts/fetch_data.py") }} "$@"

# Measure speed: all benchmarks, or those named. Run it on an idle machine
bench *names: build
    scripts/setup python
    PYTHONPATH=scripts python -m bench {{ slotwise }} "$@"
