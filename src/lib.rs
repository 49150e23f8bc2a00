//! goalpost solves a PDE with neural networks for one number, and gives that number an error bar.
#![allow(dead_code, unused)]

mod archive;

mod expr;

mod geometry;

mod language;

mod problem;

mod report;

mod settings;

mod solve;
