//! Weighted points, and Gauss's rule on a line.

use std::num::NonZeroUsize;
use std::sync::OnceLock;

use gauss_quad::GaussLegendre;

use super::site::{Bounds, Site};

const MOST_NODES: usize = 64;

#[derive(Clone, Debug, Default)]
pub struct Rule {
    pub x: Vec<Site>,
    pub weight: Vec<f64>,
}

impl Rule {
    /// The product of Gauss rules along the axes on which the box is not flat.
    pub fn on_box(bounds: &Bounds, nodes: usize) -> Self {
        let mut rule = Self::at(bounds.low);
        for axis in bounds.axes() {
            let (middle, half) = (bounds.centre()[axis], bounds.width(axis) / 2.0);
            let mut product = Self::default();
            for (mut x, weight) in rule.x.into_iter().zip(rule.weight) {
                for (node, factor) in gauss(nodes) {
                    x[axis] = middle + half * node;
                    product.push(x, weight * half * factor);
                }
            }
            rule = product;
        }
        rule
    }

    pub fn at(x: Site) -> Self {
        Self { x: vec![x], weight: vec![1.0] }
    }

    pub fn len(&self) -> usize {
        self.weight.len()
    }

    pub fn push(&mut self, x: Site, weight: f64) {
        self.x.push(x);
        self.weight.push(weight);
    }

    pub fn measure(&self) -> f64 {
        self.weight.iter().sum()
    }

    /// The point with the most weight, which is well inside.
    pub fn witness(&self) -> Option<Site> {
        self.weight.iter().zip(&self.x).max_by(|a, b| a.0.total_cmp(b.0)).map(|heaviest| *heaviest.1)
    }
}

/// Nodes in (−1, 1) with their weights.
pub fn gauss(nodes: usize) -> &'static [(f64, f64)] {
    static RULES: [OnceLock<Vec<(f64, f64)>>; MOST_NODES] = [const { OnceLock::new() }; MOST_NODES];
    let nodes = NonZeroUsize::new(nodes.min(MOST_NODES)).unwrap_or(NonZeroUsize::MIN);
    RULES[nodes.get() - 1].get_or_init(|| GaussLegendre::new(nodes).as_node_weight_pairs().to_vec())
}
