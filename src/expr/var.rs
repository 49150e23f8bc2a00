use serde::{Deserialize, Serialize};

/// What an expression can depend on. Axes count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Var {
    X(usize),
    /// A component of the outward normal.
    Normal(usize),
    Field(Field, Derivative),
    /// One of a goal's integrals or point values.
    Term(usize),
}

/// The primal or the adjoint unknown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Field {
    U,
    Z,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Derivative {
    Value,
    D(usize),
    /// Along the outward normal.
    Dn,
    /// The smaller axis comes first.
    DD(usize, usize),
    Laplacian,
    /// Third order or more, which nothing can evaluate.
    Higher,
}

impl Derivative {
    pub fn along(self, axis: usize) -> Self {
        match self {
            Self::Value => Self::D(axis),
            Self::D(i) => Self::DD(i.min(axis), i.max(axis)),
            _ => Self::Higher,
        }
    }
}

impl Field {
    pub fn value(self) -> Var {
        Var::Field(self, Derivative::Value)
    }

    pub fn d(self, axis: usize) -> Var {
        Var::Field(self, Derivative::D(axis))
    }

    pub fn dn(self) -> Var {
        Var::Field(self, Derivative::Dn)
    }

    pub fn laplacian(self) -> Var {
        Var::Field(self, Derivative::Laplacian)
    }

    /// Whether `var` is this field or one of its derivatives.
    pub fn owns(self, var: Var) -> bool {
        matches!(var, Var::Field(field, _) if field == self)
    }
}
