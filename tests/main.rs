//! Whole-product tests. They are one program, so that there is one to link.

mod generate;
mod markov;
mod max_error;
mod qiskit;
mod questions;
mod reading;
mod readout;
mod reference;
mod representations;
mod saved_forms;
mod saving;
mod statuses;
mod study;
mod support;
mod theory;
mod tricky;
