//! The diffusion must have one sign, and is made positive.

use super::Checker;

use super::poles::Zeros;
use crate::expr::{Expr, Field, Rounded, Tape, Var};
use crate::geometry::Region;
use crate::language::fault::{Fault, Outcome, Span, point_text, short_text};
use crate::problem::Balance;

/// How far from their levels the fields are tried, for a diffusion that depends on them.
pub const SPREADS: [f64; 2] = [1e-6, 1.0];
/// Of a diagonal entry, what elimination leaves of it in a singular matrix.
const SINGULAR: f64 = 1e-12;

type Entry = (usize, usize, Expr);

impl Checker<'_, '_> {
    /// The balance with the sign that makes the diffusion of `field` positive, and its inertia too.
    pub(super) fn oriented(&mut self, balance: Balance, field: Field, span: Span) -> Outcome<Balance> {
        let (entries, inertia) = (balance.diffusion(field), self.inertia(&balance, field));
        let diffusion = (!entries.is_empty())
            .then(|| self.sign_of_diffusion(&entries, inertia.is_some(), span))
            .transpose()?;
        let sign = match inertia {
            Some(inertia) => self.sign_of_inertia(&inertia, diffusion, span)?,
            None => diffusion.unwrap_or(1.0),
        };
        Ok(if sign < 0.0 { balance.map(|expr| -expr) } else { balance })
    }

    /// That of a field which `evolves` may vanish anywhere.
    fn sign_of_diffusion(&mut self, entries: &[Entry], evolves: bool, span: Span) -> Outcome<f64> {
        let mut distinct: Vec<&Expr> = entries.iter().map(|entry| &entry.2).collect();
        distinct.dedup();
        for entry in &distinct {
            self.check_finite(entry, Region::Interior, span, "the diffusion coefficient")?;
        }
        let mut sign = self.sign_of(entries, evolves, span);
        if sign.is_err() && distinct.iter().any(|entry| entry.depends_on(Var::is_field)) {
            self.state.spread = SPREADS[1];
            sign = self.sign_of(entries, evolves, span).or(sign);
        }
        let sign = sign?;
        let mut diagonal: Vec<&Expr> =
            entries.iter().filter(|(i, j, _)| i == j).map(|entry| &entry.2).collect();
        diagonal.dedup();
        let data = diagonal.into_iter().filter(|entry| !evolves && !entry.depends_on(Var::is_unknown));
        for entry in data.flat_map(|entry| self.samples.snapshots(entry)) {
            let zeros = Zeros::new(&entry, &self.domain, &self.samples);
            match zeros.and_then(|zeros| Some(zeros.tidied(&zeros.find()?.1))) {
                Some(x) if self.domain.on_boundary(&x).is_some() => self.is_degenerate = true,
                Some(x) => return Err(not_elliptic(span, &x, 0.0)),
                None => {}
            }
        }
        Ok(sign)
    }

    /// The diffusion may vanish on the boundary, and nowhere else.
    fn sign_of(&mut self, entries: &[Entry], evolves: bool, span: Span) -> Outcome<f64> {
        let (tape, dim) = (Tape::new(entries.iter().map(|entry| &entry.2)), self.domain.dim());
        let varies = tape.vars().any(|var| matches!(var, Var::X(_)));
        let mut sign = None;
        for region in self.domain.regions().take(if varies { usize::MAX } else { 1 }) {
            let points = self.samples.of(region);
            for i in 0..if varies { points.len() } else { 1 } {
                let values = self.samples.run(&tape, points, i, |var| self.state.of(var));
                let mut diagonal =
                    entries.iter().zip(&values).filter(|((i, j, _), a)| i == j && !a.is_negligible());
                sign = sign.or(diagonal.next().map(|(_, a)| a.value.signum()));
                match least_pivot(entries, &values, sign.unwrap_or(1.0), dim) {
                    0.0 if evolves || region != Region::Interior => self.is_degenerate = true,
                    least if least > 0.0 && least.is_finite() => {}
                    least => return Err(not_elliptic(span, points.at(i), least)),
                }
            }
        }
        Ok(sign.unwrap_or(1.0))
    }
}

fn not_elliptic(span: Span, x: &[f64], least: f64) -> Fault {
    let (x, least) = (point_text(x), short_text(least));
    let cause =
        format!("the equation is not elliptic at {x}: in one direction its diffusion comes to {least}");
    Fault::new(span, cause)
        .help("the diffusion must be finite and of one sign in every direction, and may vanish on the boundary alone")
}

/// Of the symmetric part, times `sign`. It has the sign of the least eigenvalue.
fn least_pivot(entries: &[Entry], values: &[Rounded], sign: f64, dim: usize) -> f64 {
    let plain = |a: &Rounded| if a.is_negligible() { 0.0 } else { sign * a.value };
    if let Some(wrong) = values.iter().find(|a| !a.value.is_finite()) {
        return wrong.value;
    }
    if entries.iter().all(|(i, j, _)| i == j) {
        return values
            .iter()
            .map(plain)
            .fold(if entries.len() < dim { 0.0 } else { f64::INFINITY }, f64::min);
    }
    let mut matrix = vec![vec![0.0; dim]; dim];
    for (&(i, j, _), a) in entries.iter().zip(values) {
        matrix[i][j] += plain(a) / 2.0;
        matrix[j][i] += plain(a) / 2.0;
    }
    let scales: Vec<f64> = (0..dim).map(|i| matrix[i][i].abs()).collect();
    let mut least = f64::INFINITY;
    for k in 0..dim {
        let row = matrix[k].clone();
        if row[k].abs() <= SINGULAR * scales[k] {
            // Beside a zero on the diagonal, any other entry makes the matrix indefinite.
            let coupled = (k + 1..dim).filter(|&j| row[j].powi(2) > SINGULAR * scales[k] * scales[j]);
            least = coupled.map(|j| -row[j].abs()).fold(least.min(0.0), f64::min);
            continue;
        }
        least = least.min(row[k]);
        for (i, below) in matrix.iter_mut().enumerate().skip(k + 1) {
            below.iter_mut().zip(&row).for_each(|(entry, above)| *entry -= row[i] * above / row[k]);
        }
    }
    least
}
