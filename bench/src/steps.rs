//! The work and the critical path of a workload, in steps.
//!
//! `multiplier`, `marginal` and `power` are those of `drivers/workloads.cpp`, and give the same check values.

use std::error::Error;

use spinney::quantum::{Circuit, Options, Representation, Strategy};
use spinney::{Diagram, Manager, Norm, Reduction, Resources, Result, Settings};

use crate::workload::Workload;

/// Runs the workload of this name. `input` is its size, or the path of its circuit.
pub fn count(name: &str, input: &str, resources: Resources) -> Result<(), Box<dyn Error>> {
    let options = Options::new().with_resources(resources.clone());
    let options = match name {
        "mtbdd" => options.with_representation(Representation::Mtbdd),
        "weighted" => options.with_representation(Representation::Weighted),
        "textbook" => options.with_strategy(Strategy::Textbook),
        _ => {
            return on_manager(
                name,
                input.parse()?,
                &Manager::new(Settings::new().with_resources(resources))?,
            );
        }
    };
    let done = Circuit::open(input)?.simulate(&options)?.statistics().ok_or("the state has no diagram")?;
    println!(r#"{{"steps": {}, "critical_path": {}}}"#, done.steps, done.critical_path);
    Ok(())
}

fn on_manager(name: &str, size: u32, manager: &Manager<f64>) -> Result<(), Box<dyn Error>> {
    let mut before = manager.statistics();
    let value = match name {
        "plus" => {
            let data =
                Workload { is_product: false, entries: size as usize, leaves: 0, threads: 0, capacity: 0 };
            let (a, b) = (manager.vector(&data.operand(1))?, manager.vector(&data.operand(2))?);
            before = manager.statistics();
            a.diagram.plus(&b.diagram)?.diagram.node_count()?.total() as f64
        }
        "multiplier" => multiplier(manager, size)?,
        "marginal" => marginal(manager, size)?,
        "power" => power(manager, size)?,
        _ => return Err(format!("there is no workload {name}").into()),
    };
    let after = manager.statistics();
    let (steps, path) = (after.steps - before.steps, after.critical_path - before.critical_path);
    println!(r#"{{"steps": {steps}, "critical_path": {path}, "value": {value}}}"#);
    Ok(())
}

/// `then` on the set, and `otherwise` outside it.
fn choose(set: &Diagram<f64>, then: f64, otherwise: f64) -> Result<Diagram<f64>> {
    set.if_then_else(&set.manager().constant(then)?.diagram, &set.manager().constant(otherwise)?.diagram)
}

fn multiplier(manager: &Manager<f64>, n: u32) -> Result<f64> {
    let mut sum = vec![manager.zero(); 2 * n as usize];
    for i in 0..n {
        let mut carry = manager.zero();
        for j in 0..n {
            let (bit, term) = (&mut sum[(i + j) as usize], manager.variable(2 * i)?);
            let term = term.and(&manager.variable(2 * j + 1)?)?;
            let half = bit.xor(&term)?;
            let next = bit.and(&term)?.or(&half.and(&carry)?)?;
            (*bit, carry) = (half.xor(&carry)?, next);
        }
        sum[(i + n) as usize] = carry;
    }
    Ok(sum[n as usize - 1].nonzero_count(2 * n)?.to_f64())
}

fn marginal(manager: &Manager<f64>, n: u32) -> Result<f64> {
    let mut sum = manager.zero();
    for i in (0..n).rev() {
        sum = sum.plus(&choose(&manager.variable(i)?, f64::from(1 + i * i).sin(), 0.0)?)?.diagram;
    }
    let greatest =
        |step| sum.reduce(Reduction::Sum, &Vec::from_iter((1..n).step_by(step)))?.diagram.greatest();
    (2..=5).map(greatest).sum()
}

fn power(manager: &Manager<f64>, n: u32) -> Result<f64> {
    let (mut matrix, mut vector) = (manager.one(), manager.one());
    for i in (0..n).rev() {
        let (own, next) = (manager.variable(2 * i)?, manager.variable(2 * i + 1)?);
        let token = own.xor(&manager.variable(2 * ((i + n - 1) % n))?)?.not()?;
        matrix = matrix.times(&token.if_then_else(&choose(&next, 0.3, 0.7)?, &next.xor(&own)?)?)?.diagram;
        vector = vector.times(&choose(&manager.variable(i)?, 1.0 + 0.01 * f64::from(i), 1.0)?)?.diagram;
    }
    for _ in 0..20 {
        vector = matrix.multiply(&vector, Norm::Max, n)?.diagram;
    }
    vector.greatest()
}
