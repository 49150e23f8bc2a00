//! The layout's rounds: divide, solve, weigh.

use std::sync::Arc;

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::assess::Round;
use super::basis::Basis;
use super::discrete::Discrete;
use super::first::{self, MOST_SUBDOMAINS};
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
use crate::layout::{Account, Answer, Ending, Event, Layout, Row, Status};
use crate::partition::{Partition, Tree, outline};
use crate::problem::Problem;
use crate::settings::Settings;

/// What a run without a tolerance aims at.
const FINEST_TOLERANCE: f64 = 1e-12;
/// A nonlinear equation that finds no solution gets finer subdomains, up to about this many unknowns.
const MOST_RETRIED: usize = 3_000;

pub struct Subdomains {
    problem: Problem,
    form: Form,
    tolerance: f64,
    threads: Arc<ThreadPool>,
    partition: Partition,
    /// Of the last round, whose elements the next one takes over.
    space: Option<Space>,
    pieces: Pieces,
    is_logged: bool,
    stop: Option<Stop>,
}

impl Subdomains {
    /// Fails, with the cause, where the domain is too intricate.
    pub fn new(problem: &Problem, settings: &Settings, threads: usize) -> Result<Self, String> {
        let (form, dim) = (Form::new(problem), problem.dim());
        let axes = dim + usize::from(problem.system.time.is_some());
        let partition = first::partition(problem, &form).ok_or_else(|| {
            format!(
                "the domain and its data are too intricate: they need more than the limit of {} subdomains",
                MOST_SUBDOMAINS[axes - 1]
            )
        })?;
        let pieces = Pieces {
            dim,
            basis: Basis::new(axes, first::degree(axes, settings.tolerance.unwrap_or(FINEST_TOLERANCE))),
            fields: form.fields,
            goal_count: form.goals.len(),
            end: problem.system.time.as_ref().map_or(0.0, |time| time.span[1]),
            slack: 16.0 * problem.domain.resolution(),
            tree: Tree::default(),
            pieces: Default::default(),
            numbers: Vec::new(),
            rounds: 0,
            goals: Vec::new(),
            is_due: true,
            edges: Vec::new(),
        };
        Self::with(problem, form, settings, threads, partition, pieces)
    }

    pub fn restore(
        problem: &Problem,
        settings: &Settings,
        threads: usize,
        pieces: Pieces,
    ) -> Result<Self, String> {
        if pieces.rounds == 0 {
            return Self::new(problem, settings, threads);
        }
        let form = Form::new(problem);
        let shape = (problem.dim(), form.fields, form.goals.len(), form.numbers);
        let fits = |partition: &Partition| {
            (pieces.dim, pieces.fields, pieces.goal_count, pieces.numbers.len()) == shape
                && partition.axes == pieces.basis.axes
                && partition.cells().keys().eq(pieces.pieces.keys())
                && pieces.pieces.values().all(|piece| piece.decays.len() == quantities(&form).len())
        };
        let partition = Partition::replay(&first::plan(problem, &form), &pieces.tree).filter(fits);
        Self::with(
            problem,
            form,
            settings,
            threads,
            partition.ok_or("the saved subdomains do not belong to the script's problem")?,
            pieces,
        )
    }

    fn with(
        problem: &Problem,
        form: Form,
        settings: &Settings,
        threads: usize,
        partition: Partition,
        pieces: Pieces,
    ) -> Result<Self, String> {
        let threads = Arc::new(
            ThreadPoolBuilder::new().num_threads(threads).build().map_err(|cause| cause.to_string())?,
        );
        let tolerance = settings.tolerance.unwrap_or(FINEST_TOLERANCE);
        Ok(Self {
            problem: problem.clone(),
            form,
            tolerance,
            threads,
            partition,
            space: None,
            pieces,
            is_logged: true,
            stop: None,
        })
    }

    /// Changes nothing unless it succeeds.
    fn round(&mut self) -> Result<(), Stop> {
        let mut partition = self.partition.clone();
        if self.pieces.rounds > 0 {
            let marked = mark(&self.pieces, self.tolerance);
            let divided: Vec<bool> =
                marked.iter().map(|&(node, wish)| partition.refine(node, wish)).collect();
            if !divided[0] {
                return Err(Stop::TooFine(partition.cells()[&marked[0].0].witness));
            }
            partition.complete_slabs();
        }
        loop {
            if partition.cells().len() > MOST_SUBDOMAINS[partition.axes - 1] {
                return Err(Stop::TooMany(MOST_SUBDOMAINS[partition.axes - 1]));
            }
            let space = Space::new(
                &self.form,
                &self.problem.domain,
                &partition,
                self.pieces.basis.degree,
                self.space.as_ref(),
            );
            let space = space.map_err(Stop::Unplaced)?;
            match self.solve_on(&partition, &space) {
                Ok(pieces) => {
                    (self.partition, self.space, self.pieces) = (partition, Some(space), pieces);
                    return Ok(());
                }
                Err((failure, _))
                    if failure != Failure::Linear(Breakdown::TooLarge) && space.unknowns() < MOST_RETRIED =>
                {
                    (0..partition.axes).for_each(|axis| {
                        partition.nodes().into_iter().for_each(|node| drop(partition.halve(node, axis)))
                    });
                }
                Err((failure, instant)) => return Err(Stop::Unsolved(failure, instant)),
            }
        }
    }

    fn solve_on(&self, partition: &Partition, space: &Space) -> Result<Pieces, Setback> {
        let t0 = std::time::Instant::now();
        let (discrete, earlier) = (Discrete { form: &self.form, space }, &self.pieces);
        let (last, quantities) = (Some(earlier).filter(|earlier| earlier.rounds > 0), quantities(&self.form));
        let Weighing { state, quantities: weighted } = match self.form.eigenvalue {
            Some(wanted) => solve_and_weigh_mode(discrete, wanted, &quantities)?,
            None => solve_and_weigh(
                discrete,
                &|slab, known| start::solve(slab, &self.problem, last, known),
                &quantities,
            )?,
        };
        let t1 = t0.elapsed();
        let materials = Materials::new(&self.problem, &self.form, partition, space);
        let pieces =
            Round { discrete, partition, state: &state, weighted: &weighted, materials, earlier }.assess();
        if std::env::var("TRACE").is_ok() {
            eprint!(
                "{:2} {:5} cells {:3} slabs {:.2?} {:.2?}",
                pieces.rounds,
                space.elements.len(),
                space.stages.len(),
                t1,
                t0.elapsed() - t1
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
                " quad {:.0e} dis {:.0e}",
                weighted[0].quadrature.iter().sum::<f64>() / weighted[0].value,
                weighted[0].disagreement
            );
        }
        let is_finite =
            pieces.goals.iter().all(|goal| (goal.estimate.value() + goal.estimate.scale).is_finite());
        if is_finite { Ok(pieces) } else { Err((Failure::NotFinite, None)) }
    }

    fn end(&mut self, stop: Stop) -> Ending {
        self.stop = Some(stop);
        Ending::new(Status::NotConverged, stop.reason(self.pieces.basis.axes))
    }
}

/// Those of all goals, ascending.
fn quantities(form: &Form) -> Vec<Quantity> {
    let all: std::collections::BTreeSet<Quantity> =
        form.goals.iter().flat_map(|goal| goal.quantities.iter().copied()).collect();
    all.into_iter().collect()
}

impl Layout for Subdomains {
    type State = Pieces;
    type Solution = Pieces;

    fn is_solving(&self) -> bool {
        self.pieces.is_due
    }

    fn solve(&mut self, _: &mut Vec<Event>) -> Result<(), Ending> {
        self.threads.clone().install(|| self.round()).map_err(|stop| self.end(stop))?;
        self.is_logged = false;
        Ok(())
    }

    fn estimate(&mut self, events: &mut Vec<Event>) -> Result<(), Ending> {
        if !std::mem::replace(&mut self.is_logged, true) {
            let unknowns = self.space.as_ref().map_or(0, Space::unknowns);
            let goals = self.problem.goals.iter().zip(&self.pieces.goals);
            let rows = goals.map(|(goal, assessed)| {
                Row::new(&goal.name, self.pieces.rounds, unknowns, &assessed.estimate)
            });
            events.push(Event::Logged(rows.collect()));
        }
        Ok(())
    }

    fn improve(&mut self, _: &mut Vec<Event>) -> Result<(), Ending> {
        let mut open = self.pieces.goals.iter().filter(|goal| goal.estimate.relative() > self.tolerance);
        if open.all(|goal| goal.estimate.bar < 2.0 * goal.round_off) {
            return Err(self.end(Stop::RoundOff));
        }
        self.pieces.is_due = true;
        Ok(())
    }

    fn answer(&self) -> Answer {
        let mut goals: Vec<_> = self.pieces.goals.iter().map(|goal| goal.estimate).collect();
        if self.stop.is_some_and(|stop| stop.voids_the_bar(&self.pieces)) {
            goals.iter_mut().for_each(|goal| goal.bar = f64::MAX);
        }
        Answer { epochs: self.pieces.rounds, goals }
    }

    fn account(&self, status: Status) -> Account {
        let chosen = [("subdomains", self.pieces.count()), ("degree", self.pieces.basis.degree)];
        Account {
            advice: (status == Status::NotConverged).then(|| Stop::advice(self.stop, &self.answer())),
            kept_epoch: Some(self.pieces.rounds).filter(|&rounds| rounds > 0),
            chosen: chosen.map(|(name, value)| (name.into(), value.to_string())).into(),
            indicator_indices: Vec::new(),
        }
    }

    fn solution(&self) -> Pieces {
        let edges = if self.pieces.dim == 2 && self.pieces.rounds > 0 {
            outline(&self.partition)
        } else {
            Vec::new()
        };
        Pieces { edges, ..self.pieces.clone() }
    }

    fn state(&self) -> Pieces {
        self.pieces.clone()
    }
}
