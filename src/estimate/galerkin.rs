//! The linearised weak form on the functions that a network's output layer combines.

use tch::{Kind, Tensor};

use crate::expr::{Expr, Field, Var};
use crate::geometry::{Points, Region};
use crate::network::{Fields, Inputs, Network, Order, Weights};
use crate::problem::expand_dn;
use crate::train::Context;

pub struct Galerkin {
    /// a(φⱼ, φᵢ)
    pub form: Tensor,
    /// ∫ φᵢ φⱼ
    pub mass: Tensor,
    /// The derivative of the integrals of `functional`, along φᵢ.
    pub load: Tensor,
}

/// The basis at some points, as [channel, point, function].
pub fn basis(context: &Context, network: &Network, x: &[f64]) -> Tensor {
    let inputs = Inputs::new(network, x, Order::Gradient, Kind::Double, &context.engine);
    Weights::new(network, &network.parameters, Kind::Double, &context.engine).forward(&inputs).basis()
}

impl Galerkin {
    /// For the equation linearised at `u`, with Dirichlet data imposed by `penalty`.
    pub fn new(
        context: &Context,
        network: &Network,
        u: &Network,
        penalty: f64,
        functional: &dyn Fn(Region) -> Expr,
    ) -> Self {
        let (engine, dim, size) = (&context.engine, context.dim(), network.head_len() as i64);
        let zeros = |shape: &[i64]| Tensor::zeros(shape, (Kind::Double, engine.device));
        let empty = || Self { form: zeros(&[size, size]), mass: zeros(&[size, size]), load: zeros(&[size]) };
        let mut sum = empty();
        for (&region, points) in context.regions.iter().zip(context.rules()) {
            // Rows are the test channels and then the functional; columns are the trial channels.
            let mut rows = context.problem.equation.weak(region, Field::U, dim, penalty);
            let tests = rows.len();
            rows.push(expand_dn(&functional(region), dim));
            let trials = || Order::Gradient.derivatives(dim).map(|d| Var::Field(Field::U, d)).enumerate();
            let entries = rows
                .iter()
                .enumerate()
                .flat_map(|(t, row)| trials().map(move |(c, var)| ((t, c), row.partial(var))));
            let (places, exprs): (Vec<_>, Vec<_>) = entries.filter(|(_, expr)| !expr.is_zero()).unzip();
            let columns = Fields::primal(engine, u).columns(&exprs, points);
            let blocks = engine.blocks(points.len(), 2 * size as usize * (dim + 1));
            let lanes = engine.lanes(blocks.len(), |lane| {
                let mut part = empty();
                for range in lane.map(|k| blocks[k].clone()) {
                    let block: Points = points.select(range.clone());
                    let (phi, weight) =
                        (basis(context, network, &block.x), engine.tensor(&block.weight, Kind::Double));
                    for (&(t, c), column) in places.iter().zip(&columns) {
                        let (factor, trial) = (
                            engine.tensor(&column[range.clone()], Kind::Double) * &weight,
                            phi.get(c as i64),
                        );
                        let _ = match t < tests {
                            true => part.form.addmm_(&phi.get(t as i64).tr(), &(trial * factor.unsqueeze(1))),
                            false => part.load.addmv_(&trial.tr(), &factor),
                        };
                    }
                    if region == Region::Interior {
                        let _ = part.mass.addmm_(&phi.get(0).tr(), &(phi.get(0) * weight.unsqueeze(1)));
                    }
                }
                part
            });
            for part in lanes {
                sum = Self {
                    form: sum.form + part.form,
                    mass: sum.mass + part.mass,
                    load: sum.load + part.load,
                };
            }
        }
        sum
    }
}

/// Columns W and signs s with Wᵀ A W = diag(s), for a symmetric A, without the directions that round-off
/// has swamped. Hidden units are nearly dependent, so there are always some.
pub fn whiten(matrix: &Tensor, cutoff: f64) -> Option<(Tensor, Tensor)> {
    let scale = matrix.diagonal(0, 0, 1).abs().clamp_min(1e-300).rsqrt().unsqueeze(1);
    let (values, vectors) = (matrix * &scale * scale.tr()).f_linalg_eigh("L").ok()?;
    let kept = values.abs().gt(values.abs().max().double_value(&[]) * cutoff).nonzero().squeeze_dim(1);
    let values = values.index_select(0, &kept);
    (kept.numel() > 0).then(|| (vectors.index_select(1, &kept) * values.abs().rsqrt() * scale, values.sign()))
}
