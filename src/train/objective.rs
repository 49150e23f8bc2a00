//! The loss on a fixed set of points, as a function of the parameters.

use tch::{Kind, Tensor};

use crate::expr::{Expr, Field, Tape, Var};
use crate::geometry::Points;
use crate::network::{Engine, Fields, Inputs, Network, Order, Pass, Shared, Weights, to_vec};
use crate::problem::expand_dn;

/// What one region adds to the loss: Σ weight · φ² for least squares, and Σ weight · φ for an energy.
pub struct Summand<'a> {
    pub phi: Expr,
    /// ∂φ by each channel, where these are not to be derived from φ.
    pub slopes: Option<Vec<Expr>>,
    pub points: &'a Points,
    /// Multiplies the points' weights.
    pub factor: f64,
}

/// φ and its slopes, in the field's channels and in data that is evaluated once.
struct Form {
    value: Tape,
    with_slopes: Tape,
}

struct Block {
    summand: usize,
    inputs: Inputs,
    data: Vec<Shared>,
    /// For least squares, the root of the weight.
    weight: Shared,
}

pub struct Objective {
    pub engine: Engine,
    network: Network,
    kind: Kind,
    squares: bool,
    forms: Vec<Form>,
    blocks: Vec<Block>,
}

impl Objective {
    /// `background` gives any field but the trained one.
    pub fn new(
        network: &Network,
        field: Field,
        summands: &[Summand],
        squares: bool,
        kind: Kind,
        background: Fields,
    ) -> Self {
        let (engine, dim) = (background.engine, network.dim);
        let (mut forms, mut blocks) = (Vec::new(), Vec::new());
        for (index, Summand { phi, slopes, points, factor }) in summands.iter().enumerate() {
            let phi = expand_dn(phi, dim);
            let order = Order::needed(field, phi.vars()).unwrap_or(Order::Value);
            let derived = || order.derivatives(dim).map(|d| phi.partial(Var::Field(field, d))).collect();
            let mut exprs = slopes.clone().unwrap_or_else(derived);
            exprs.insert(0, phi);
            let (exprs, data) = Expr::hoist(&exprs, |v| field.owns(v));
            forms.push(Form { value: Tape::new(&exprs[..1]), with_slopes: Tape::new(&exprs) });

            let data = background.columns(&data, points);
            let weights =
                points.weight.iter().map(|w| if squares { (w * factor).sqrt() } else { w * factor });
            let weights: Vec<f64> = weights.collect();
            let bytes = kind.elt_size_in_bytes() * network.architecture.width * order.channels(dim);
            blocks.extend(engine.map(&engine.blocks(points.len(), bytes), |range| Block {
                summand: index,
                inputs: Inputs::new(
                    network,
                    &points.x[range.start * dim..range.end * dim],
                    order,
                    kind,
                    engine,
                ),
                data: data.iter().map(|column| Shared(engine.tensor(&column[range.clone()], kind))).collect(),
                weight: Shared(engine.tensor(&weights[range.clone()], kind)),
            }));
        }
        Self { engine: engine.clone(), network: network.clone(), kind, squares, forms, blocks }
    }

    pub fn rows(&self) -> usize {
        self.blocks.iter().map(|block| block.weight.numel()).sum()
    }

    fn weights(&self, theta: &[f64]) -> Weights {
        Weights::new(&self.network, theta, self.kind, &self.engine)
    }

    fn run(&self, tape: &Tape, block: &Block, pass: &Pass) -> Vec<Tensor> {
        let dim = self.network.dim;
        tape.on_tensors(&block.weight, |var| match var {
            Var::Term(k) => block.data[k].shallow_clone(),
            Var::Field(_, derivative) => {
                let channel = Order::Laplacian.derivatives(dim).position(|d| d == derivative);
                pass.output.get(channel.expect("a loss reads only channels") as i64)
            }
            _ => unreachable!("all else was hoisted"),
        })
    }

    /// The weighted φ of a block, and its slopes as [channel, point].
    fn linearise(&self, block: &Block, pass: &Pass) -> (Tensor, Tensor) {
        let all =
            Tensor::stack(&self.run(&self.forms[block.summand].with_slopes, block, pass), 0) * &*block.weight;
        (all.get(0), all.narrow(0, 1, all.size()[0] - 1))
    }

    /// Each block's weighted φ.
    pub fn residuals(&self, theta: &[f64]) -> Vec<Shared> {
        let weights = self.weights(theta);
        self.engine.map(&self.blocks, |block| {
            let phi = self.run(&self.forms[block.summand].value, block, &weights.forward(&block.inputs));
            Shared(&phi[0] * &*block.weight)
        })
    }

    fn loss_of(&self, phi: &Tensor) -> f64 {
        if self.squares { phi.dot(phi) } else { phi.sum(Kind::Double) }.double_value(&[])
    }

    pub fn loss(&self, residuals: &[Shared]) -> f64 {
        residuals.iter().map(|phi| self.loss_of(phi)).sum()
    }

    /// Sums a number and a vector over the blocks.
    fn sum(&self, theta: &[f64], f: impl Fn(usize, &Pass) -> (f64, Tensor) + Sync) -> (f64, Tensor) {
        let weights = self.weights(theta);
        let zero = || (0.0, Tensor::zeros([theta.len() as i64], (Kind::Double, self.engine.device)));
        let add = |(a, mut u): (f64, Tensor), (b, v): (f64, Tensor)| (a + b, u.g_add_(&v));
        let lanes = self.engine.lanes(self.blocks.len(), |blocks| {
            blocks.map(|k| f(k, &weights.forward(&self.blocks[k].inputs))).fold(zero(), add)
        });
        lanes.into_iter().fold(zero(), add)
    }

    pub fn loss_and_gradient(&self, theta: &[f64]) -> (f64, Vec<f64>) {
        let (loss, gradient) = self.sum(theta, |k, pass| {
            let (phi, slopes) = self.linearise(&self.blocks[k], pass);
            let cotangent = if self.squares { slopes * (&phi * 2.0) } else { slopes };
            (self.loss_of(&phi), pass.gradient(&cotangent))
        });
        (loss, to_vec(&gradient))
    }

    /// Jᵀv, for the Jacobian J of the residuals at `theta`.
    pub fn pull_back(&self, theta: &[f64], v: &[Shared]) -> Tensor {
        self.sum(theta, |k, pass| (0.0, pass.gradient(&(self.linearise(&self.blocks[k], pass).1 * &*v[k])))).1
    }

    /// Gives each thread's `fold` the rows [J | r] of its blocks in f64, with their places.
    pub fn fold_jacobian<R: Send>(
        &self,
        theta: &[f64],
        fold: impl Fn(&mut dyn Iterator<Item = (usize, Tensor, Tensor)>) -> R + Sync + Send,
    ) -> Vec<R> {
        let weights = self.weights(theta);
        self.engine.lanes(self.blocks.len(), |blocks| {
            fold(&mut blocks.map(|k| {
                let pass = weights.forward(&self.blocks[k].inputs);
                let (phi, slopes) = self.linearise(&self.blocks[k], &pass);
                (k, pass.jacobian(&slopes).to_kind(Kind::Double), phi.to_kind(Kind::Double))
            }))
        })
    }
}
