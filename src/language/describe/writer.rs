use crate::expr::{Expr, Field, Var};
use crate::language::fault::exact_text;
use crate::problem::{Balance, Goal, Problem, Term};

pub fn row(label: &str, text: String) -> String {
    format!("{label:<10}{text}")
}

/// Writes expressions with the names of a problem's unknowns.
pub struct Writer<'a> {
    problem: &'a Problem,
    /// What each `Var::Term` stands for.
    pub terms: Vec<String>,
    /// Whether the adjoint is sought, and the solution is data.
    pub is_adjoint: bool,
}

impl<'a> Writer<'a> {
    pub fn of(problem: &'a Problem) -> Self {
        Self { problem, terms: Vec::new(), is_adjoint: false }
    }

    pub fn text(&self, expr: &Expr) -> String {
        expr.collected().text_with(&|var| match var {
            Var::Term(k) if k < self.terms.len() => self.terms[k].clone(),
            _ => self.problem.system.name(var, self.problem.dim()),
        })
    }

    /// `a*WORDS`
    pub fn times(&self, a: &Expr, words: String) -> String {
        let product = a.collected() * Var::Term(self.terms.len());
        let terms = self.terms.iter().cloned().chain([words]).collect();
        Self { terms, ..*self }.text(&product)
    }

    /// `sources` join the right side.
    pub fn balance(&self, balance: &Balance, field: Field, sources: Vec<String>) -> String {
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
        let poles = balance.poles.iter().map(|(at, weight)| self.delta(weight, at));
        self.relation(left, &balance.source, poles.chain(sources).collect())
    }

    pub fn delta(&self, weight: &Expr, at: &[f64]) -> String {
        let here = |var| if let Var::X(i) = var { at.get(i).map(|&x| x.into()) } else { None };
        self.times(&weight.substitute(here), format!("delta([{}])", coordinates(at)))
    }

    pub fn conditions(&self, part: usize, conditions: &[Expr]) -> String {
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
    pub fn relation(&self, mut left: Vec<String>, rest: &Expr, mut right: Vec<String>) -> String {
        let is_sought = |var: Var| if self.is_adjoint { var.is_adjoint() } else { var.is_unknown() };
        let (sought, data): (Vec<Expr>, Vec<Expr>) =
            rest.collected().summands().into_iter().partition(|term| term.depends_on(is_sought));
        left.push(self.text(&sought.into_iter().sum()));
        right.insert(0, self.text(&data.into_iter().map(|term| -term).sum()));
        format!("{} = {}", sum_text(left), sum_text(right))
    }

    /// A function of a goal's terms.
    pub fn of_terms(&self, expr: &Expr, goal: &Goal) -> String {
        Self { terms: self.terms_of(goal), ..*self }.text(expr)
    }

    pub fn terms_of(&self, goal: &Goal) -> Vec<String> {
        let timed = |(k, term): (usize, &Term)| {
            let text = self.term(term);
            match goal.times.get(k).map(|times| times.map(exact_text)) {
                Some([from, to]) if from == to => format!("{}, t = {from})", &text[..text.len() - 1]),
                Some([from, to]) => format!("{}, t = {from}..{to})", &text[..text.len() - 1]),
                None => text,
            }
        };
        goal.terms.iter().enumerate().map(timed).collect()
    }

    pub fn term(&self, term: &Term) -> String {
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

pub fn sum_text(mut terms: Vec<String>) -> String {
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
