//! Tests of the product as its users meet it. They share one binary, since linking is slow.

mod cli;
mod planning;
mod long_runs;
mod support;
