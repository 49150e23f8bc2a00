use crate::expr::{Expr, Field, Tape, Var};
use crate::geometry::Region;

/// A function of integrals and point values of u.
#[derive(Clone, Debug)]
pub struct Goal {
    pub name: String,
    /// In `Var::Term`. An average is a quotient of two terms.
    pub outer: Expr,
    pub terms: Vec<Term>,
    /// With time, for each term: the span that it is integrated over, or twice its instant.
    pub times: Vec<[f64; 2]>,
}

#[derive(Clone, Debug)]
pub enum Term {
    /// Over the domain, of an expression in x, u and ∇u. A region is a factor of it.
    Interior(Expr),
    /// Over these parts of the boundary, of an expression in x, the normal, the fields and their first
    /// derivatives. They are written ∂ₙu where none is tangential.
    Boundary(Vec<usize>, Expr),
    /// An expression in x, the fields and their gradients, at a point of the domain or its boundary.
    Point(Vec<f64>, Expr),
}

impl Term {
    pub fn integrand(&self, region: Region) -> Expr {
        match (self, region) {
            (Self::Interior(q), Region::Interior) => q.clone(),
            (Self::Boundary(parts, q), Region::Part(part)) if parts.contains(&part) => q.clone(),
            _ => 0.0.into(),
        }
    }

    pub fn expr(&self) -> &Expr {
        let (Self::Interior(expr) | Self::Boundary(_, expr) | Self::Point(_, expr)) = self;
        expr
    }

    pub fn map(&self, f: impl Fn(&Expr) -> Expr) -> Self {
        match self {
            Self::Interior(q) => Self::Interior(f(q)),
            Self::Boundary(parts, q) => Self::Boundary(parts.clone(), f(q)),
            Self::Point(at, q) => Self::Point(at.clone(), f(q)),
        }
    }

    /// Whether it holds any unknown.
    pub fn depends_on_u(&self) -> bool {
        self.expr().depends_on(Var::is_unknown)
    }
}

impl Goal {
    /// Adds a term, and gives its variable.
    pub fn add(&mut self, term: Term) -> Expr {
        self.terms.push(term);
        Var::Term(self.terms.len() - 1).into()
    }

    /// `f` of each expression, without the terms that nothing uses then.
    pub fn map(&self, f: impl Fn(&Expr) -> Expr) -> Self {
        let terms: Vec<Term> = self.terms.iter().map(|term| term.map(&f)).collect();
        let vanishing = |var| matches!(var, Var::Term(k) if terms[k].expr().is_zero()).then(|| 0.0.into());
        let outer = f(&self.outer).substitute(vanishing);
        let used: Vec<usize> =
            (0..terms.len()).filter(|&k| outer.depends_on(|var| var == Var::Term(k))).collect();
        let own = |var| Some(Var::Term(used.iter().position(|&k| var == Var::Term(k))?).into());
        Self {
            name: self.name.clone(),
            outer: outer.substitute(own),
            terms: used.iter().map(|&k| terms[k].clone()).collect(),
            times: used.iter().filter_map(|&k| self.times.get(k).copied()).collect(),
        }
    }

    /// The value of `expr`, a function of the terms.
    pub fn evaluate(expr: &Expr, terms: &[f64]) -> f64 {
        Tape::new([expr]).run(|v| if let Var::Term(k) = v { terms[k] } else { f64::NAN })[0]
    }

    pub fn has_flux(&self) -> bool {
        self.terms
            .iter()
            .any(|term| matches!(term, Term::Boundary(_, q) if q.depends_on(|v| v == Field::U.dn())))
    }

    /// Whether J′(u) is the same for every u.
    pub fn is_linear(&self) -> bool {
        let owns = |v| match v {
            Var::Term(k) => self.terms[k].depends_on_u(),
            _ => v.is_unknown(),
        };
        self.outer.is_affine(owns) && self.terms.iter().all(|term| term.expr().is_affine(owns))
    }
}
