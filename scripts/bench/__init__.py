"""Benchmarks of a release build. docs/benchmarks.md gives the method and the current figures."""
