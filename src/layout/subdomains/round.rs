//! One round: divide, solve, weigh, assess.

use std::collections::BTreeSet;
use std::sync::atomic::AtomicBool;

use super::assess::Assessor;
use super::discrete::Discrete;
use super::first::MOST_SUBDOMAINS;
use super::form::Form;
use super::functional::Quantity;
use super::mark::mark;
use super::materials::Materials;
use super::modes::solve_and_weigh_mode;
use super::nested::Weighing;
use super::newton::Failure;
use super::passes::{Setback, solve_and_weigh};
use super::pieces::Pieces;
use super::space::Space;
use super::sparse::Breakdown;
use super::start;
use super::stop::Stop;
use crate::partition::Partition;
use crate::problem::Problem;

/// Equations that have no solution get finer subdomains, up to about this many unknowns.
const MOST_RETRIED: usize = 3_000;

/// What all rounds share.
pub struct Task {
    pub problem: Problem,
    pub form: Form,
    pub tolerance: f64,
    /// Set once nobody waits for the round any more.
    pub is_abandoned: AtomicBool,
}

/// What a round leaves.
pub struct Round {
    pub partition: Partition,
    /// The next round takes over its elements. A restored round has none.
    pub space: Option<Space>,
    pub pieces: Pieces,
}

impl Task {
    /// Those of all goals, ascending.
    pub fn quantities(&self) -> Vec<Quantity> {
        let all: BTreeSet<Quantity> =
            self.form.goals.iter().flat_map(|goal| goal.quantities.iter().copied()).collect();
        all.into_iter().collect()
    }
}

impl Round {
    pub fn next(&self, task: &Task) -> Result<Self, Stop> {
        let mut partition = self.divided(task.tolerance)?;
        let (most, basis) = (MOST_SUBDOMAINS[partition.axes - 1], &self.pieces.basis);
        while partition.cells().len() <= most {
            let space =
                Space::new(&task.form, &task.problem.domain, &partition, basis.clone(), self.space.as_ref());
            let space = space.map_err(Stop::Unplaced)?;
            let (failure, instant) = match self.solve_on(task, &partition, &space) {
                Ok(pieces) => return Ok(Self { partition, space: Some(space), pieces }),
                Err(setback) => setback,
            };
            if failure == Failure::Linear(Breakdown::TooLarge) || space.unknowns() >= MOST_RETRIED {
                return Err(Stop::Unsolved(failure, instant));
            }
            for axis in 0..partition.axes {
                partition.nodes().into_iter().for_each(|node| drop(partition.halve(node, axis)));
            }
        }
        Err(Stop::TooMany(most))
    }

    fn divided(&self, tolerance: f64) -> Result<Partition, Stop> {
        let mut partition = self.partition.clone();
        let marked = if self.pieces.rounds > 0 { mark(&self.pieces, tolerance) } else { Vec::new() };
        for (rank, &(node, wish)) in marked.iter().enumerate() {
            if !partition.refine(node, wish) && rank == 0 {
                return Err(Stop::TooFine(partition.cells()[&node].witness));
            }
        }
        partition.complete_slabs();
        Ok(partition)
    }

    fn solve_on(&self, task: &Task, partition: &Partition, space: &Space) -> Result<Pieces, Setback> {
        let t0 = std::time::Instant::now();
        let (Task { problem, form, is_abandoned, .. }, earlier) = (task, &self.pieces);
        let (discrete, last) =
            (Discrete { form, space, is_abandoned }, Some(earlier).filter(|last| last.rounds > 0));
        let Weighing { state, quantities } = match form.eigenvalue {
            Some(wanted) => solve_and_weigh_mode(discrete, wanted, &task.quantities())?,
            None => solve_and_weigh(
                discrete,
                &|slab, known| start::solve(slab, problem, last, known),
                &task.quantities(),
            )?,
        };
        let materials = Materials::new(problem, form, partition, space);
        let pieces =
            Assessor { discrete, partition, state: &state, weighted: &quantities, materials, earlier }
                .assess();
        if std::env::var("TRACE").is_ok() {
            eprint!(
                "{:2} {:5} cells {:3} slabs {:.2?}",
                pieces.rounds,
                space.elements.len(),
                space.stages.len(),
                t0.elapsed()
            );
            for g in &pieces.goals {
                eprint!(
                    " | {:.11e} bar {:.1e} tent {:.1e} eta {:.1e} ro {:.0e}",
                    g.estimate.value(),
                    g.estimate.relative(),
                    g.tentative_bar / g.estimate.scale,
                    g.estimate.eta / g.estimate.scale,
                    g.round_off / g.estimate.scale
                );
            }
            eprintln!(
                " quad {:.0e} unrest {}",
                quantities[0].quadrature.iter().sum::<f64>() / quantities[0].value,
                !quantities[0].unrest.is_empty()
            );
            if let Ok(g) = std::env::var("TOP") {
                let (g, k): (usize, usize) = (g[..1].parse().unwrap(), g[1..].parse().unwrap_or(0));
                let mut all: Vec<_> = pieces.pieces.values().collect();
                all.sort_by(|a, b| b.shares[g].total_cmp(&a.shares[g]));
                for p in all.iter().take(4) {
                    eprintln!(
                        "     at {:.4?} w {:.1e} {:.1e} {:.1e} share {:.1e} ind {:.1e} rate {:.2} f {:.2} lean {:.0e} {:.0e} {:.0e}",
                        &p.frame.centre[..3],
                        p.widths[0],
                        p.widths[1],
                        p.widths[2],
                        p.shares[g] / pieces.goals[g].estimate.scale,
                        p.decays[k].indicator / pieces.goals[g].estimate.scale,
                        p.decays[k].rate,
                        p.decays[k].factor,
                        p.leaning[0],
                        p.leaning[1],
                        p.leaning[2]
                    );
                }
            }
        }
        let is_finite =
            pieces.goals.iter().all(|goal| (goal.estimate.value() + goal.estimate.scale).is_finite());
        if is_finite { Ok(pieces) } else { Err((Failure::NotFinite, None)) }
    }
}
