use crate::geometry::Points;

/// What a step did.
#[derive(Clone, Debug)]
pub enum Event {
    /// An epoch of the primal network, or of a goal's adjoint.
    Trained { adjoint: Option<usize>, epoch: usize, of: Option<usize>, loss: f64 },
    /// A logged epoch: a row for each goal.
    Logged(Vec<Row>),
    /// The primal's collocation points from this epoch on. Epoch 0 has the first ones.
    Sampled { epoch: usize, interior: Points, boundary: Points },
    /// A choice of the controller, in words.
    Decided(String),
}

/// One goal at one logged epoch of the primal. A number that is not known is `None`.
#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    pub goal: String,
    pub epoch: usize,
    pub seconds: f64,
    pub loss: f64,
    pub points: usize,
    pub network_value: f64,
    pub eta: f64,
    pub eta_simple: Option<f64>,
    pub eta_localized: Option<f64>,
    pub error_bar: f64,
    /// The reference less `network_value + eta`.
    pub error: Option<f64>,
}
