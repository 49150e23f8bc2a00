//! One round: divide, solve, weigh, assess.

use std::collections::BTreeSet;
use std::sync::atomic::AtomicBool;

use super::assess::Assessor;
use super::discrete::Discrete;
use super::first::most_subdomains;
use super::form::Form;
use super::functional::Quantity;
use super::materials::Materials;
use super::modes::solve_and_weigh_mode;
use super::nested::Weighing;
use super::newton::Failure;
use super::passes::{Setback, solve_and_weigh};
use super::pieces::Pieces;
use super::refinement::Refinement;
use super::shock::first_shock;
use super::space::Space;
use super::sparse::Breakdown;
use super::start::Starts;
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
    pub field_tolerance: Option<f64>,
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
    /// The fields' tolerance, if it is missed. Its turn comes once the goals meet theirs.
    pub fn open_field_tolerance(&self, pieces: &Pieces) -> Option<f64> {
        let goals_are_met = pieces.goals.iter().all(|goal| goal.estimate.relative() <= self.tolerance);
        self.field_tolerance.filter(|&tolerance| goals_are_met && pieces.field.size > tolerance)
    }

    /// Those of all goals, ascending.
    pub fn quantities(&self) -> Vec<Quantity> {
        let all: BTreeSet<Quantity> =
            self.form.goals.iter().flat_map(|goal| goal.quantities.iter().copied()).collect();
        all.into_iter().collect()
    }
}

impl Round {
    pub fn next(&self, task: &Task) -> Result<Self, Stop> {
        let (aimed, tolerance) = match task.open_field_tolerance(&self.pieces) {
            Some(tolerance) => (&self.pieces.aimed_at_the_fields(), tolerance * tolerance),
            None => (&self.pieces, task.tolerance),
        };
        let (mut refinement, most) =
            (Refinement::new(&self.partition, aimed, tolerance)?, most_subdomains(&task.problem));
        while refinement.partition.cells().len() <= most {
            let (partition, basis_of) = (&refinement.partition, |node| refinement.basis(node));
            let space =
                Space::new(&task.form, &task.problem.domain, partition, basis_of, self.space.as_ref());
            let space = space.map_err(Stop::Unplaced)?;
            let (failure, instant) = match self.solve_on(task, partition, &space) {
                Ok(pieces) => {
                    return Ok(Self { partition: refinement.partition, space: Some(space), pieces });
                }
                Err(setback) => setback,
            };
            if matches!(failure, Failure::Linear(Breakdown::TooLarge) | Failure::Shock)
                || space.unknowns() >= MOST_RETRIED
            {
                return Err(Stop::Unsolved(failure, instant));
            }
            refinement.halve_all();
        }
        Err(Stop::TooMany(most))
    }

    fn solve_on(&self, task: &Task, partition: &Partition, space: &Space) -> Result<Pieces, Setback> {
        let t0 = std::time::Instant::now();
        let (Task { problem, form, is_abandoned, .. }, earlier) = (task, &self.pieces);
        let discrete = Discrete { form, space, is_abandoned };
        let Weighing { state, quantities, gap } = match form.eigenvalue {
            Some(wanted) => solve_and_weigh_mode(discrete, wanted, &task.quantities())?,
            None => solve_and_weigh(
                discrete,
                &|slab, known| Starts { problem, partition, earlier }.solve(slab, known),
                &task.quantities(),
            )?,
        };
        if let Some(instant) = first_shock(problem, discrete, &state) {
            return Err((Failure::Shock, Some(instant)));
        }
        let materials = Materials::new(problem, form, partition, space);
        let pieces = Assessor {
            discrete,
            partition,
            state: &state,
            weighted: &quantities,
            gap: &gap,
            materials,
            earlier,
        }
        .assess();
        if std::env::var("TRACE").is_ok() {
            eprint!(
                "{:2} {:5} cells {:6} dofs p{} {:3} slabs {:.2?}",
                pieces.rounds,
                space.elements.len(),
                space.unknowns(),
                pieces.basis.degree,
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
                        "     at {:.3?} p{} fall {:.0e} w {:.1e} {:.1e} {:.1e} share {:.1e} ind {:.1e} rate {:.2} f {:.2} lean {:.0e} {:.0e} {:.0e}",
                        &p.frame.centre[..3],
                        p.degree,
                        p.fall,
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
