//! Expressions in x and the two fields, evaluated at many points.

use std::collections::HashMap;

use tch::{Kind, Tensor};

use super::{Engine, Inputs, Network, Order, Weights, to_vec};
use crate::expr::{Derivative, Expr, Field, Tape, Var};
use crate::geometry::Points;
use crate::problem::expand_dn;

/// The networks that u and z stand for.
#[derive(Clone, Copy)]
pub struct Fields<'a> {
    pub engine: &'a Engine,
    pub u: Option<&'a Network>,
    pub z: Option<&'a Network>,
}

impl<'a> Fields<'a> {
    pub fn new(engine: &'a Engine, u: &'a Network, z: &'a Network) -> Self {
        Self { engine, u: Some(u), z: Some(z) }
    }

    pub fn primal(engine: &'a Engine, u: &'a Network) -> Self {
        Self { engine, u: Some(u), z: None }
    }

    pub fn none(engine: &'a Engine) -> Self {
        Self { engine, u: None, z: None }
    }

    /// These fields with `network` standing for `field`.
    pub fn with(self, field: Field, network: &'a Network) -> Self {
        match field {
            Field::Primal(_) => Self { u: Some(network), ..self },
            Field::Adjoint(_) => Self { z: Some(network), ..self },
        }
    }

    pub fn network(&self, field: Field) -> &'a Network {
        if field == Field::U { self.u } else { self.z }.expect("every field in an expression has a network")
    }

    pub fn column(&self, expr: &Expr, points: &Points) -> Vec<f64> {
        self.columns(std::slice::from_ref(expr), points).remove(0)
    }

    /// Each expression's values at the points, in f64.
    pub fn columns(&self, exprs: &[Expr], points: &Points) -> Vec<Vec<f64>> {
        let dim = points.dim;
        let tape = Tape::new(&exprs.iter().map(|expr| expand_dn(expr, dim)).collect::<Vec<_>>());
        let networks: Vec<(Field, &Network, Order, Weights)> = [Field::U, Field::Z]
            .into_iter()
            .filter_map(|field| {
                let (order, network) = (Order::needed(field, tape.vars())?, self.network(field));
                Some((
                    field,
                    network,
                    order,
                    Weights::new(network, &network.parameters, Kind::Double, self.engine),
                ))
            })
            .collect();
        let bytes =
            networks.iter().map(|(_, n, order, _)| 8 * n.architecture.width * order.channels(dim)).max();
        // Half the bytes: no backward pass follows, and longer columns spread the tape's overhead.
        let blocks = self.engine.map(&self.engine.blocks(points.len(), bytes.unwrap_or(64) / 2), |range| {
            let span = range.start * dim..range.end * dim;
            let x = &points.x[span.clone()];
            let by_axis =
                |v: &[f64]| self.engine.tensor(v, Kind::Double).view([-1, dim as i64]).tr().contiguous();
            let (axes, normal) = (by_axis(x), points.normal.get(span).map(by_axis));
            let mut known: HashMap<Var, Tensor> = HashMap::new();
            for (field, network, order, weights) in &networks {
                let output =
                    weights.forward(&Inputs::new(network, x, *order, Kind::Double, self.engine)).output;
                known.extend(order.derivatives(dim).map(|d| Var::Field(*field, d)).zip(output.unbind(0)));
            }
            let columns = tape.on_tensors(&axes.get(0), |var| match (var, &normal) {
                (Var::X(i), _) => axes.get(i as i64),
                (Var::Normal(i), Some(normal)) => normal.get(i as i64),
                (Var::Field(field, Derivative::DD(i, j)), _) => self.second_derivative(field, x, i, j),
                _ => known.get(&var).map_or_else(|| axes.get(0).full_like(f64::NAN), Tensor::shallow_clone),
            });
            columns.iter().map(to_vec).collect::<Vec<_>>()
        });
        (0..exprs.len()).map(|k| blocks.iter().flat_map(|block| &block[k]).copied().collect()).collect()
    }

    /// By a central difference of the gradient. Only the data of some nonlinear adjoints needs the Hessian,
    /// and an error there is multiplied by the primal's.
    fn second_derivative(&self, field: Field, x: &[f64], i: usize, j: usize) -> Tensor {
        let network = self.network(field);
        let step = 1e-6 / network.inputs[j].scale;
        let gradient = |shift: f64| {
            let mut moved = x.to_vec();
            moved.iter_mut().skip(j).step_by(network.dim).for_each(|x| *x += shift);
            network.channels(&moved, Order::Gradient, self.engine).get(1 + i as i64)
        };
        (gradient(step) - gradient(-step)) / (2.0 * step)
    }
}
