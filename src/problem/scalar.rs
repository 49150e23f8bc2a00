use super::{Adjoint, Condition, Equation, Goal};
use crate::expr::{Expr, Field, Var};
use crate::geometry::{Domain, Region};

/// −∇·(a∇u) + N(x, u, ∇u) = f, with a condition on each part of the boundary.
#[derive(Clone, Debug)]
pub struct ScalarProblem {
    pub domain: Domain,
    pub equation: Equation,
    pub goals: Vec<Goal>,
}

impl ScalarProblem {
    pub fn dim(&self) -> usize {
        self.domain.dim()
    }

    /// Whether the equation is that of an energy, which Deep Ritz and the paper's estimators need.
    pub fn has_energy(&self) -> bool {
        self.equation.convection(Field::U, self.dim()).iter().all(Expr::is_zero)
    }

    /// The residual on a region, and then each goal's integrands there.
    pub fn integrands(&self, region: Region) -> Vec<Expr> {
        let terms = self.goals.iter().flat_map(|goal| &goal.terms);
        let residual = self.equation.residual(region, Field::U, self.dim());
        std::iter::once(residual).chain(terms.map(|term| term.integrand(region))).collect()
    }

    /// The functions of x in [`Self::integrands`], which a quadrature must resolve.
    pub fn data(&self, region: Region) -> Vec<Expr> {
        Expr::hoist(&self.integrands(region), |v| Field::U.owns(v)).1
    }

    /// The adjoint problem of a goal as text: the equation, then the condition on each part.
    pub fn describe_adjoint(&self, goal: usize) -> (String, Vec<String>) {
        let (goal, dim) = (&self.goals[goal], self.dim());
        let weights: Vec<Expr> = (0..goal.terms.len()).map(|k| goal.outer.partial(Var::Term(k))).collect();
        let adjoint = Adjoint::new(self, goal, &weights);
        let sources = adjoint.poles.iter().map(|(at, weight)| {
            let at: Vec<String> = at.iter().map(|&x| Expr::from(x).text(dim)).collect();
            let factor = if weight.as_constant() == Some(1.0) {
                String::new()
            } else {
                format!("({})*", weight.text(dim))
            };
            format!("{factor}delta({})", at.join(", "))
        });
        let operator = adjoint.equation.residual(Region::Interior, Field::Z, dim);
        let source = -operator.substitute(|v| Field::Z.owns(v).then(|| 0.0.into()));
        let homogeneous = Adjoint::new(self, goal, &vec![0.0.into(); weights.len()]).equation;
        let mut right: Vec<String> = sources.collect();
        if right.is_empty() || !source.is_zero() {
            right.insert(0, source.text(dim));
        }
        let left = homogeneous.residual(Region::Interior, Field::Z, dim).text(dim);
        let mut equation = format!("{left} = {}", right.join(" + "));
        for (k, term) in goal.terms.iter().enumerate() {
            if weights
                .iter()
                .zip(&goal.terms)
                .any(|(w, t)| t.depends_on_u() && w.depends_on(|v| v == Var::Term(k)))
            {
                equation += &format!(", with term{} = {}", k + 1, term.text(dim));
            }
        }
        let conditions =
            adjoint.equation.conditions.iter().enumerate().map(|(part, condition)| match condition {
                Condition::Dirichlet(g) => {
                    format!("{} = {}", Expr::from(Field::Z.value()).text(dim), g.text(dim))
                }
                Condition::Flux(_) => {
                    format!("{} = 0", adjoint.equation.residual(Region::Part(part), Field::Z, dim).text(dim))
                }
            });
        (equation, conditions.collect())
    }
}
