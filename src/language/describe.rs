//! A checked problem as text, in the forms that a script writes.

use super::Case;
use super::fault::{exact_text, short_text};
use crate::expr::{Expr, Field, Var};
use crate::geometry::Region;
use crate::problem::{Balance, Goal, Problem, Term};

impl Case {
    /// The problem as understood: domain and measures, equations, each part's conditions, the goals.
    pub fn describe(&self) -> String {
        let (system, writer) = (&self.problem.system, Writer::of(&self.problem));
        let mut lines = vec![row("domain", self.domain_text())];
        if system.is_axisymmetric {
            lines.push(row(
                "measure",
                "2*pi*x, which the equations and integrands below hold as a factor".into(),
            ));
        }
        lines.extend(
            system
                .fields()
                .zip(&system.balances)
                .map(|(field, balance)| row("equation", writer.balance(balance, field))),
        );
        lines.extend(system.conditions.iter().enumerate().map(|(part, conditions)| {
            let size = short_text(self.problem.domain.measure(Region::Part(part)));
            let conditions = writer.conditions(part, conditions);
            row(
                &format!("part {}", part + 1),
                format!("{} (measure {size}): {conditions}", self.part_names[part]),
            )
        }));
        let given = |(field, data): (Field, &Option<Expr>)| {
            Some(format!("{} = {}", system.field_name(field), writer.text(data.as_ref()?)))
        };
        lines.extend(system.fields().zip(&system.guess).filter_map(given).map(|text| row("guess", text)));
        lines.extend(
            system
                .requirements
                .iter()
                .map(|goal| row("require", writer.of_terms(&goal.outer, goal) + " = 0")),
        );
        let goal =
            |goal: &Goal| row("goal", format!("{} = {}", goal.name, writer.of_terms(&goal.outer, goal)));
        lines.extend(self.problem.goals.iter().map(goal));
        lines.extend(self.truth.exact.iter().map(|exact| row("exact", writer.text(exact))));
        lines.extend(self.truth.reference.map(|reference| row("reference", reference.to_string())));
        lines.join("\n")
    }

    /// The derived adjoint problems.
    pub fn describe_adjoints(&self) -> String {
        let mut lines = Vec::new();
        let Some(scalar) = self.problem.scalar() else { return String::new() };
        for (index, goal) in self.problem.goals.iter().enumerate() {
            let (equation, conditions) = scalar.describe_adjoint(index);
            lines.push(row("adjoint", format!("of {}: {equation}", goal.name)));
            let parts = conditions.iter().zip(&self.part_names).enumerate();
            lines.extend(parts.map(|(i, (condition, name))| {
                row(&format!("part {}", i + 1), format!("{name}: {condition}"))
            }));
        }
        lines.join("\n")
    }

    fn domain_text(&self) -> String {
        let domain = &self.problem.domain;
        let (dim, (low, high)) = (domain.dim(), domain.bounds());
        let measure = ["length", "area"].get(dim - 1).unwrap_or(&"volume");
        let ranges: Vec<String> =
            low.iter().zip(high).map(|(&a, &b)| format!("{}..{}", short_text(a), short_text(b))).collect();
        let bounds = match dim > 3 && ranges.iter().all(|range| *range == ranges[0]) {
            true => format!("{}, dim = {dim}", ranges[0]),
            false => ranges.join(", "),
        };
        let size = short_text(domain.measure(Region::Interior));
        format!("dimension {dim}, {measure} {size}, within box({bounds})")
    }
}

fn row(label: &str, text: String) -> String {
    format!("{label:<10}{text}")
}

/// Writes expressions with the names of a problem's unknowns.
struct Writer<'a> {
    problem: &'a Problem,
    /// What each `Var::Term` stands for.
    terms: Vec<String>,
}

impl<'a> Writer<'a> {
    fn of(problem: &'a Problem) -> Self {
        Self { problem, terms: Vec::new() }
    }

    fn text(&self, expr: &Expr) -> String {
        expr.collected().text_with(&|var| match var {
            Var::Term(k) if k < self.terms.len() => self.terms[k].clone(),
            _ => self.problem.system.name(var, self.problem.dim()),
        })
    }

    /// `a*WORDS`
    fn times(&self, a: &Expr, words: String) -> String {
        let product = a.collected() * Var::Term(self.terms.len());
        let terms = self.terms.iter().cloned().chain([words]).collect();
        Self { problem: self.problem, terms }.text(&product)
    }

    fn balance(&self, balance: &Balance, field: Field) -> String {
        let u = self.problem.system.field_name(field);
        let scalar = balance.scalar_diffusion(field).map(|a| a.collected());
        let (mut left, other) = match &scalar {
            Some(a) if a.as_constant().is_some() => {
                (vec![self.times(&-a, format!("laplace({u})"))], balance.lower_flux())
            }
            Some(a) => (vec![format!("-div({})", self.times(a, format!("grad({u})")))], balance.lower_flux()),
            None => (Vec::new(), balance.flux.clone()),
        };
        if !other.iter().all(Expr::vanishes) {
            left.push(format!(
                "-div([{}])",
                other.iter().map(|flux| self.text(flux)).collect::<Vec<_>>().join(", ")
            ));
        }
        let poles = balance
            .poles
            .iter()
            .map(|(at, weight)| self.times(weight, format!("delta([{}])", coordinates(at))));
        self.relation(left, &balance.source, poles.collect())
    }

    fn conditions(&self, part: usize, conditions: &[Expr]) -> String {
        match conditions {
            [] if self.problem.system.joined.contains(&part) => "joined to the other end".into(),
            [] => "no condition".into(),
            _ => conditions
                .iter()
                .map(|c| self.relation(Vec::new(), c, Vec::new()))
                .collect::<Vec<_>>()
                .join("; "),
        }
    }

    /// `left + rest = right`, with the terms of `rest` that are data moved to the right.
    fn relation(&self, mut left: Vec<String>, rest: &Expr, mut right: Vec<String>) -> String {
        let is_adjoint = rest.depends_on(|var| matches!(var.field(), Some(Field::Adjoint(_))));
        let is_sought = |var: Var| {
            if is_adjoint { matches!(var.field(), Some(Field::Adjoint(_))) } else { var.is_unknown() }
        };
        let (sought, data): (Vec<Expr>, Vec<Expr>) =
            rest.collected().summands().into_iter().partition(|term| term.depends_on(is_sought));
        left.push(self.text(&sought.into_iter().sum()));
        right.insert(0, self.text(&data.into_iter().map(|term| -term).sum()));
        format!("{} = {}", sum_text(left), sum_text(right))
    }

    /// A function of a goal's terms.
    fn of_terms(&self, expr: &Expr, goal: &Goal) -> String {
        Self { problem: self.problem, terms: goal.terms.iter().map(|term| self.term(term)).collect() }
            .text(expr)
    }

    fn term(&self, term: &Term) -> String {
        let text = self.text(term.expr());
        match term {
            Term::Interior(_) => format!("integral({text})"),
            Term::Boundary(parts, _) => {
                let parts: Vec<String> = parts.iter().map(|part| format!("part {}", part + 1)).collect();
                format!("integral({text}, on = {})", parts.join(" or "))
            }
            Term::Point(x, _) if self.problem.system.unknowns.iter().any(|u| u.name == text) => {
                format!("{text}({})", coordinates(x))
            }
            Term::Point(x, _) => format!("value({text}, at = [{}])", coordinates(x)),
        }
    }
}

fn coordinates(x: &[f64]) -> String {
    x.iter().map(|&c| exact_text(c)).collect::<Vec<_>>().join(", ")
}

fn sum_text(mut terms: Vec<String>) -> String {
    terms.retain(|term| term != "0");
    let is_alone = terms.len() == 1;
    // The last branch of an `if` would reach over what follows.
    let closed = terms
        .into_iter()
        .map(|term| if term.starts_with("if ") && !is_alone { format!("({term})") } else { term });
    let joined = closed.reduce(|sum, term| match term.strip_prefix('-') {
        Some(negated) => format!("{sum} - {negated}"),
        None => format!("{sum} + {term}"),
    });
    joined.unwrap_or("0".into())
}
