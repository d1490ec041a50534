//! One measurement of the engine for `make bench`, printed as JSON.

mod steps;
mod workload;

use std::error::Error;
use std::time::Instant;
use std::{env, fs};

use spinney::{Diagram, Manager, Resources, Settings};
use workload::{Workload, noise};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const USAGE: &str = "usage: spinney-bench plus|times ENTRIES LEAVES THREADS CAPACITY
       spinney-bench memory NODES
       spinney-bench steps plus|multiplier|marginal|power SIZE THREADS
       spinney-bench steps mtbdd|weighted|textbook CIRCUIT THREADS";
const CACHE_ENTRY_BYTES: usize = 32;

fn main() -> Result<()> {
    match &env::args().skip(1).collect::<Vec<_>>()[..] {
        [command, nodes] if command == "memory" => memory(nodes.parse()?),
        [command, name, input, threads] if command == "steps" => {
            steps::count(name, input, Resources::new().with_threads(threads.parse()?))
        }
        arguments => pointwise(&Workload::parse(arguments).ok_or(USAGE)?),
    }
}

fn settings(threads: usize) -> Settings {
    Settings::new().with_resources(Resources::new().with_threads(threads))
}

fn pointwise(workload: &Workload) -> Result<()> {
    let manager = Manager::<f64>::new(match workload.capacity {
        0 => settings(workload.threads),
        slots => settings(workload.threads).with_capacity(slots),
    })?;
    let a = manager.vector(&workload.operand(1))?.diagram;
    let b = manager.vector(&workload.operand(2))?.diagram;

    let start = Instant::now();
    let result = if workload.is_product { a.times(&b) } else { a.plus(&b) }?.diagram;
    let seconds = start.elapsed().as_secs_f64();

    workload.report(seconds, result.node_count()?.total(), |bits| result.evaluate(bits).unwrap());
    Ok(())
}

/// Builds a random tree over few leaves, until the table holds `least` nodes and is about to grow.
fn memory(least: usize) -> Result<()> {
    const HEIGHT: u32 = 40;
    let manager = Manager::<f64>::new(settings(1))?;
    let constant = |value| manager.constant(value).map(|made| made.diagram);
    let leaves = (2..258).map(|value| constant(f64::from(value))).collect::<spinney::Result<Vec<_>>>()?;
    let negligible = constant(1e-300)?;
    let before = resident_bytes()?;

    // One finished subtree for each set bit of the count, so that few handles keep every node alive.
    let mut subtrees: Vec<Diagram<f64>> = Vec::new();
    for (count, bits) in noise(1).enumerate() {
        let mut tree = leaves[(bits >> 45) as usize].clone();
        for level in 0..count.trailing_ones() {
            tree = manager.node(HEIGHT - level, &subtrees.pop().unwrap(), &tree)?;
        }
        subtrees.push(tree);
        if count % 1024 == 0 {
            let now = manager.statistics();
            if now.nodes >= least && now.nodes >= now.node_capacity / 100 * 98 {
                break;
            }
        }
    }
    // This sum makes no node but writes all over the cache, whose size may only be deducted if it is resident.
    for tree in &subtrees {
        assert!(tree.plus(&negligible)?.diagram == *tree);
    }

    let (grown, now) = (resident_bytes()? - before, manager.statistics());
    let (nodes, capacity, cache) = (now.nodes, now.node_capacity, now.cache_capacity * CACHE_ENTRY_BYTES);
    println!(r#"{{"nodes": {nodes}, "capacity": {capacity}, "grown": {grown}, "cache": {cache}}}"#);
    Ok(())
}

fn resident_bytes() -> Result<usize> {
    let status = fs::read_to_string("/proc/self/status")?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:")).ok_or("no VmRSS in the status")?;
    Ok(line.trim_end_matches("kB").trim().parse::<usize>()? * 1024)
}
