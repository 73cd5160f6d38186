//! Tests of the product as its users meet it. They share one binary, since linking is slow.

mod accuracy;
mod bodies;
mod city;
mod cli;
mod editing;
mod exports;
mod extruded;
mod light;
mod long_runs;
mod physics;
mod planning;
mod released_api;
mod released_films;
mod support;
