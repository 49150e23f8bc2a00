//! Enclosures over a patch of the data and of the arguments of its features.

use std::collections::{HashMap, HashSet};

use crate::expr::{Arithmetic, Binary, Expr, Interval, Op, Tape, Unary, Var};
use crate::geometry::features::{Feature, Kind, Quadric};
use crate::geometry::patches::{Map, Patch, Site};
use crate::geometry::space::{Frame, Real, distance, evaluate, lookup};

#[derive(Clone, Debug)]
pub struct Probe {
    pub kinds: Vec<Kind>,
    /// For each feature, which of the data it may belong to.
    pub owners: Vec<Vec<bool>>,
    pub columns: usize,
    /// The arguments as written.
    plain: Tape,
    /// These two read `Var::Term(i)` as the squared distance from centre i.
    arguments: Tape,
    data: Tape,
    centers: Vec<Vec<f64>>,
    pub tol: f64,
}

impl Probe {
    pub fn new(data: &[Expr], features: &[Feature], frame: &Frame) -> Self {
        let arguments: Vec<Expr> = features.iter().map(|feature| feature.argument.clone()).collect();
        let watched = if features.is_empty() { &[] } else { data };
        let mut centers = Vec::new();
        let tight = tighten(&[&arguments, watched].concat(), frame.dim(), &mut centers);
        let nodes: Vec<HashSet<&Expr>> =
            watched.iter().map(|datum| Expr::nodes([datum]).into_iter().collect()).collect();
        let owners = |argument: &Expr| {
            // An argument is a node of the data, or is put together from such nodes.
            let varying = |a: &&Expr| a.as_constant().is_none();
            let has = |nodes: &HashSet<&Expr>| {
                nodes.contains(argument)
                    || argument.op().operands().filter(varying).all(|a| nodes.contains(a))
            };
            let owners: Vec<bool> = nodes.iter().map(has).collect();
            if owners.contains(&true) { owners } else { vec![true; data.len()] }
        };
        Self {
            kinds: features.iter().map(|feature| feature.kind).collect(),
            owners: arguments.iter().map(owners).collect(),
            columns: data.len(),
            plain: Tape::new(&arguments),
            arguments: Tape::new(&tight[..arguments.len()]),
            data: Tape::new(&tight[arguments.len()..]),
            centers,
            tol: frame.tol,
        }
    }

    pub fn at(&self, site: &Site) -> Vec<f64> {
        evaluate(&self.plain, &site.x, &site.normal)
    }

    /// Over the patch, grown by `margin` or shrunk by a negative one.
    pub fn arguments(&self, patch: &Patch, margin: f64) -> Vec<Interval> {
        self.arguments.run(self.variables(patch, margin))
    }

    pub fn data(&self, patch: &Patch) -> Vec<Interval> {
        self.data.run(self.variables(patch, -self.tol))
    }

    /// Enclosures of the data that leave out the immediate surroundings of its singularities.
    pub fn regular_data(&self, patch: &Patch) -> Vec<Interval> {
        let variables = self.variables(patch, 0.0);
        self.data.run(|var| Regular(variables(var))).into_iter().map(|value| value.0).collect()
    }

    pub fn may_jump(&self, patch: &Patch) -> bool {
        let jumps = |(kind, a): (&Kind, Interval)| match kind {
            Kind::Jump => a.low < 0.0 && a.high > 0.0,
            Kind::Stairs => a.low.floor() < a.high.floor(),
            _ => false,
        };
        self.kinds.iter().any(|kind| matches!(kind, Kind::Jump | Kind::Stairs))
            && self.kinds.iter().zip(self.arguments(patch, -self.tol)).any(jumps)
    }

    fn variables(&self, patch: &Patch, margin: f64) -> impl Fn(Var) -> Interval {
        let grow = move |a: Interval| {
            let margin = margin.max(-a.width() / 4.0);
            Interval::new(a.low - margin, a.high + margin)
        };
        let (x, normal) = patch.enclosure();
        let x: Vec<Interval> = x.into_iter().map(grow).collect();
        move |var| match (var, &*patch.map) {
            (Var::Term(i), Map::Shell { center, .. }) if distance(center, &self.centers[i]) <= self.tol => {
                grow(patch.range(0)).squared()
            }
            (Var::Term(i), _) => x
                .iter()
                .zip(&self.centers[i])
                .fold(0.0.into(), |sum: Interval, (&x, &c)| sum + (x - c.into()).squared()),
            _ => lookup(var, &x, &normal),
        }
    }
}

/// Rewrites quadrics and squares so that their enclosures are tight, on shells too.
fn tighten(roots: &[Expr], dim: usize, centers: &mut Vec<Vec<f64>>) -> Vec<Expr> {
    let quadrics = Quadric::find(roots);
    let mut rebuilt: HashMap<&Expr, Expr> = HashMap::new();
    let mut tight = |node: &Expr, rebuilt: &HashMap<&Expr, Expr>| {
        let Some(quadric) = quadrics.get(node).map(Quadric::completed) else { return rebuilt[node].clone() };
        let Some((center, factor)) = quadric.radial(dim) else { return quadric.expr() };
        let index = centers.iter().position(|known| *known == center).unwrap_or_else(|| {
            centers.push(center);
            centers.len() - 1
        });
        Expr::from(Var::Term(index)) * factor + quadric.constant
    };
    for node in Expr::nodes(roots).into_iter().filter(|node| !quadrics.contains_key(node)) {
        let expr = match node.op().map(|a| tight(a, &rebuilt)) {
            Op::Binary(Binary::Mul, a, b) if a == b => a.pow(2.0),
            Op::Var(Var::Term(_)) => f64::NAN.into(),
            op => Expr::new(op),
        };
        rebuilt.insert(node, expr);
    }
    roots.iter().map(|root| tight(root, &rebuilt)).collect()
}

/// Intervals that keep away from zero wherever zero is singular.
#[derive(Clone, Copy)]
struct Regular(Interval);

impl Regular {
    /// The result of `f` on both sides of zero.
    fn avoiding_zero(self, f: impl Fn(Interval) -> Interval) -> Self {
        let Interval { low, high } = self.0;
        if !self.0.contains(0.0) || low == high {
            return Self(f(self.0));
        }
        let side = |end: f64| f(Interval::new(1e-3 * end.clamp(-1e300, 1e300), end));
        let [a, b] = [if low < 0.0 { low } else { high }, if high > 0.0 { high } else { low }].map(side);
        Self(Interval::new(a.low.min(b.low), a.high.max(b.high)))
    }
}

impl Arithmetic for Regular {
    fn constant(c: f64) -> Self {
        Self(c.into())
    }

    fn unary(f: Unary, a: &Self) -> Self {
        match f {
            Unary::Log => Self(a.0.with(Binary::Max, 0.0)).avoiding_zero(|a| a.apply(f)),
            _ => Self(a.0.apply(f)),
        }
    }

    fn binary(f: Binary, a: &Self, b: &Self) -> Self {
        match f {
            Binary::Div => b.avoiding_zero(|b| a.0 / b),
            Binary::Pow if b.0.high < 0.0 => a.avoiding_zero(|a| Interval::binary(f, &a, &b.0)),
            _ => Self(Interval::binary(f, &a.0, &b.0)),
        }
    }

    fn select(condition: &Self, a: &Self, b: &Self) -> Self {
        Self(Interval::select(&condition.0, &a.0, &b.0))
    }

    fn duplicate(&self) -> Self {
        *self
    }
}
