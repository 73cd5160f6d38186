//! Tests of the product as its users meet it. They share one binary, since linking is slow.

mod cli;
mod exports;
mod light;
mod long_runs;
mod planning;
mod support;
