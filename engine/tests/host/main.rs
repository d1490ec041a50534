//! What a host program may do to the library, and what it may expect of it. `tests/install/host.cpp` has the cases
//! that need a process of their own.

#![cfg(not(loom))]

#[cfg(target_arch = "x86_64")]
mod floats;
mod inputs;
mod wide;
