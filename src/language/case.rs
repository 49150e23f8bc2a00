use super::fault::{point_text, short_text};
use super::summands::summands;
use crate::expr::{Expr, Field, Var};
use crate::geometry::Region;
use crate::problem::{Condition, Goal, Problem, Term, Truth};
use crate::settings::Settings;

/// A checked script with no sweep: what one run solves.
#[derive(Clone, Debug)]
pub struct Case {
    pub title: String,
    pub problem: Problem,
    pub truth: Truth,
    pub settings: Settings,
    /// Rendered, without colour.
    pub warnings: Vec<String>,
    /// Each part of the boundary, in the script's words.
    pub part_names: Vec<String>,
}

impl Case {
    /// The problem as understood: domain and measures, equation, each part's condition, the goals.
    pub fn describe(&self) -> String {
        let (domain, equation) = (&self.problem.domain, self.problem.equation.as_ref().unwrap());
        let (dim, (low, high)) = (domain.dim(), domain.bounds());
        let measure = ["length", "area"].get(dim - 1).unwrap_or(&"volume");
        let ranges: Vec<String> =
            low.iter().zip(high).map(|(&a, &b)| format!("{}..{}", short_text(a), short_text(b))).collect();
        let bounds = match dim > 3 && ranges.iter().all(|range| *range == ranges[0]) {
            true => format!("{}, dim = {dim}", ranges[0]),
            false => ranges.join(", "),
        };
        let size = short_text(domain.measure(Region::Interior));
        let mut lines =
            vec![row("domain", format!("dimension {dim}, {measure} {size}, within box({bounds})"))];
        lines.push(row("equation", self.equation_text()));
        for (part, condition) in equation.conditions.iter().enumerate() {
            let condition = match condition {
                Condition::Dirichlet(g) => format!("u = {}", g.text(dim)),
                Condition::Flux(h) => balance((&equation.diffusion * Field::U.dn()).text(dim), h, dim),
            };
            let size = short_text(domain.measure(Region::Part(part)));
            lines.push(row(
                &format!("part {}", part + 1),
                format!("{} (measure {size}): {condition}", self.part_names[part]),
            ));
        }
        lines.extend(
            self.problem
                .goals
                .iter()
                .map(|goal| row("goal", format!("{} = {}", goal.name, goal_text(goal, dim)))),
        );
        lines.extend(self.truth.exact.iter().map(|exact| row("exact", exact.text(dim))));
        lines.extend(self.truth.reference.map(|reference| row("reference", reference.to_string())));
        lines.join("\n")
    }

    /// The derived adjoint problems.
    pub fn describe_adjoints(&self) -> String {
        let mut lines = Vec::new();
        for (index, goal) in self.problem.goals.iter().enumerate() {
            let (equation, conditions) = self.problem.scalar().unwrap().describe_adjoint(index);
            lines.push(row("adjoint", format!("of {}: {equation}", goal.name)));
            let parts = conditions.iter().zip(&self.part_names).enumerate();
            lines.extend(parts.map(|(i, (condition, name))| {
                row(&format!("part {}", i + 1), format!("{name}: {condition}"))
            }));
        }
        lines.join("\n")
    }

    fn equation_text(&self) -> String {
        let (equation, dim) = (self.problem.equation.as_ref().unwrap(), self.problem.domain.dim());
        let principal = match equation.diffusion.as_constant() {
            Some(_) => (-(&equation.diffusion * Field::U.laplacian())).text(dim),
            None => format!(
                "-div({})",
                (&equation.diffusion * Field::U.value()).text(dim).replace("*u", "*grad(u)")
            ),
        };
        balance(principal, &equation.lower_order, dim)
    }
}

fn row(label: &str, text: String) -> String {
    format!("{label:<10}{text}")
}

/// `principal + rest = 0`, with the terms that are free of u on the right.
fn balance(principal: String, rest: &Expr, dim: usize) -> String {
    let (left, right): (Vec<Expr>, Vec<Expr>) =
        summands(rest).into_iter().partition(|term| term.depends_on(|var| Field::U.owns(var)));
    let left = left.into_iter().sum::<Expr>().text(dim);
    let right = right.into_iter().map(|term| -term).sum::<Expr>().text(dim);
    match left.strip_prefix('-') {
        _ if left == "0" => format!("{principal} = {right}"),
        Some(negated) => format!("{principal} - {negated} = {right}"),
        None if left.starts_with("if ") => format!("{principal} + ({left}) = {right}"),
        None => format!("{principal} + {left} = {right}"),
    }
}

fn goal_text(goal: &Goal, dim: usize) -> String {
    let mut text = goal.outer.text(dim);
    // From the last, because `term1` begins `term10`.
    for (k, term) in goal.terms.iter().enumerate().rev() {
        let written = match term {
            Term::Interior(integrand) => format!("integral({})", integrand.text(dim)),
            Term::Boundary(parts, integrand) => {
                let parts: Vec<String> = parts.iter().map(|part| format!("part {}", part + 1)).collect();
                format!("integral({}, on = {})", integrand.text(dim), parts.join(" and "))
            }
            Term::Point(x, _) => format!("u{}", point_text(x)),
        };
        text = text.replace(&Expr::from(Var::Term(k)).text(dim), &written);
    }
    text
}
