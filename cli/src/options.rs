//! The options that several subcommands share.

use std::time::Duration;

use clap::{Args, value_parser};
use spinney::{MAX_PRECISION, MAX_THREADS, Magnitude, Resources};

use crate::{diagnostics, watch};

/// A bound above this earns a warning.
pub const LARGE_BOUND: f64 = 1e-6;

#[derive(Args)]
#[command(next_help_heading = "Accuracy")]
pub struct Accuracy {
    /// Mantissa bits: 24 is f32, 53 is f64, and any other number uses MPFR [default: 53, raised if the error asks for it]
    #[arg(long, value_name = "BITS", value_parser = value_parser!(u32).range(2..=MAX_PRECISION.into()))]
    pub precision: Option<u32>,

    /// Merge values that lie within D of each other; 0 turns merging off [default: chosen to suit the values]
    #[arg(long, value_name = "D", allow_hyphen_values = true)]
    pub delta: Option<Magnitude>,

    /// The largest error bound to accept [default: 1e-9, unless --precision or --delta is given]
    #[arg(long, value_name = "E", allow_hyphen_values = true)]
    pub max_error: Option<Magnitude>,
}

impl Accuracy {
    /// Warns if a result's bound is too large to be of much use, and the user did not say that it will do.
    pub fn warn_if_large(&self, bound: Magnitude) {
        if self.max_error.is_none() && bound > Magnitude::new(LARGE_BOUND) {
            diagnostics::warn(&format!(
                "the error bound is {bound}, above {LARGE_BOUND:e}: try a smaller --delta or a higher --precision"
            ));
        }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Limits")]
pub struct Limits {
    /// Worker threads [default: all cores]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=MAX_THREADS as i64))]
    threads: Option<u32>,

    /// Memory cap, such as 200M or 4G [default: most of what the machine or its cgroup has]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    memory: Option<usize>,

    /// Give up after this long
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    timeout: Option<Duration>,
}

impl Limits {
    /// Starts the clock and the watch for Ctrl-C. Call it once, before reading any input.
    pub fn start(&self) -> Resources {
        let mut resources = Resources::new();
        if let Some(threads) = self.threads {
            resources = resources.with_threads(threads as usize);
        }
        if let Some(bytes) = self.memory {
            resources = resources.with_memory(bytes);
        }
        if let Some(timeout) = self.timeout {
            resources = resources.with_timeout(timeout);
            watch::deadline(timeout);
        }
        watch::interrupt(resources.cancel().clone());
        resources
    }
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct Format {
    /// Print one JSON object in place of the report
    #[arg(long)]
    pub json: bool,
}

/// Units are powers of 1,024 however they are spelt, as in `ulimit`, Docker and Slurm.
pub fn parse_size(text: &str) -> Result<usize, &'static str> {
    let text = text.trim().to_ascii_uppercase();
    let number = text.trim_end_matches(char::is_alphabetic);
    let unit = &text[number.len()..];
    let prefix = unit.strip_suffix("IB").or(unit.strip_suffix('B')).unwrap_or(unit);
    let power = ["", "K", "M", "G", "T"].iter().position(|&known| known == prefix);
    let bytes = power.zip(number.trim().parse::<f64>().ok()).map(|(power, n)| n * 1024f64.powi(power as i32));
    bytes.filter(|&bytes| bytes >= 1.0).map(|bytes| bytes as usize).ok_or("give a size such as 200M or 4G")
}

pub fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|&seconds: &f64| seconds > 0.0);
    let timeout = seconds.map(|seconds| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX));
    timeout.ok_or("give a positive number of seconds, such as 60 or 0.5")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_any_usual_spelling() {
        let sizes = ["4096", "4k", "200M", "200 MB", "1.5GiB", "1e3B"].map(|text| parse_size(text).unwrap());
        assert_eq!(sizes, [4096, 4096, 200 << 20, 200 << 20, 3 << 29, 1000]);
        for text in ["", "G", "0", "-1M", "4X", "4é", "nan", "inf", "1,5G"] {
            assert!(parse_size(text).is_err(), "{text}");
        }
    }

    #[test]
    fn timeouts_are_positive() {
        assert_eq!(parse_seconds("0.25"), Ok(Duration::from_millis(250)));
        assert_eq!(parse_seconds("1e99"), Ok(Duration::MAX));
        assert!(["0", "-1", "nan", "1m"].map(parse_seconds).iter().all(Result::is_err));
    }
}
