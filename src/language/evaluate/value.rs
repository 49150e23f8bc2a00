use crate::expr::{Derivative, Expr, Symbol, Var};
use crate::geometry::Shape;
use crate::language::fault::{Fault, Outcome, Span};

pub const SHAPE_DERIVATIVE: &str = "`diff(GOAL, PARAM)` follows coefficients and data, and would miss what the motion \
adds; sweep the param instead, and take differences";

/// What a part of a script stands for.
#[derive(Clone, Debug)]
pub enum Value {
    Scalar(Expr),
    /// It serves as the number 1 or 0 too.
    Condition(Expr),
    Vector(Vec<Expr>),
    /// By rows.
    Matrix(Vec<Vec<Expr>>),
    Range(f64, f64),
    Shape(Shape),
}

/// A value and the place that gave it.
#[derive(Clone, Debug)]
pub struct Operand {
    pub value: Value,
    pub span: Span,
}

impl Value {
    /// One row of one entry is a number, as a gradient's gradient is in one dimension.
    pub fn of_rows(mut rows: Vec<Vec<Expr>>) -> Self {
        match (rows.len(), rows[0].len()) {
            (1, 1) => Self::Scalar(rows.remove(0).remove(0)),
            _ => Self::Matrix(rows),
        }
    }

    pub fn kind(&self) -> String {
        match self {
            Self::Scalar(_) => "a number".into(),
            Self::Condition(_) => "a condition".into(),
            Self::Vector(items) => format!("a vector of {}", items.len()),
            Self::Matrix(rows) => format!("a matrix of {} by {}", rows.len(), rows[0].len()),
            Self::Range(..) => "a range".into(),
            Self::Shape(_) => "a shape".into(),
        }
    }

    /// The work of copying it.
    pub fn size(&self) -> usize {
        match self {
            Self::Vector(items) => items.len(),
            Self::Matrix(rows) => rows.len() * rows[0].len(),
            Self::Shape(shape) => {
                let (shapes, vertices) = super::shapes::size(shape);
                shapes * shape.dim() + vertices
            }
            _ => 1,
        }
    }
}

impl Operand {
    pub fn number(expr: &Expr, span: Span) -> Self {
        Self { value: Value::Scalar(expr.clone()), span }
    }

    pub fn is_not(&self, wanted: &str) -> Fault {
        Fault::new(self.span, format!("expected {wanted}, and found {}", self.value.kind()))
    }

    /// A vector of one passes too, as the gradient does in one dimension.
    pub fn scalar(&self) -> Outcome<Expr> {
        match &self.value {
            Value::Scalar(expr) | Value::Condition(expr) => Ok(expr.clone()),
            Value::Vector(items) if items.len() == 1 => Ok(items[0].clone()),
            Value::Vector(_) => {
                Err(self.is_not("a number").help("`sum`, `prod`, `norm` and `dot` reduce a vector"))
            }
            Value::Matrix(_) => Err(self
                .is_not("a number")
                .help("`trace`, `inner` and `A[1, 2]` give a number from a matrix")),
            Value::Shape(_) => {
                Err(self.is_not("a number").help("`inside(SHAPE)` is 1 in a shape and 0 outside"))
            }
            Value::Range(..) => Err(self.is_not("a number")),
        }
    }

    pub fn condition(&self) -> Outcome<Expr> {
        match &self.value {
            Value::Condition(expr) => Ok(expr.clone()),
            Value::Shape(_) => {
                Err(self.is_not("a condition").help("write `inside(SHAPE)`; `|`, `&` and `-` combine shapes"))
            }
            _ => Err(self.is_not("a condition").help("compare, as in `x > 0`")),
        }
    }

    /// A number passes as a vector of one.
    pub fn vector(&self) -> Outcome<Vec<Expr>> {
        match &self.value {
            Value::Vector(items) => Ok(items.clone()),
            Value::Matrix(_) => Err(self.is_not("a vector")),
            _ => Ok(vec![self.scalar()?]),
        }
    }

    /// A number passes as a matrix of one entry.
    pub fn matrix(&self) -> Outcome<Vec<Vec<Expr>>> {
        match &self.value {
            Value::Matrix(rows) => Ok(rows.clone()),
            _ => Ok(vec![vec![self.scalar().map_err(|_| self.is_not("a matrix"))?]]),
        }
    }

    /// Those of a number, a vector or a matrix, row after row.
    pub fn entries(&self) -> Outcome<Vec<Expr>> {
        if let Value::Matrix(rows) = &self.value { Ok(rows.concat()) } else { self.vector() }
    }

    /// `f` of each entry.
    pub fn try_map(&self, mut f: impl FnMut(&Expr) -> Outcome<Expr>) -> Outcome<Value> {
        let mut row = |items: &Vec<Expr>| items.iter().map(&mut f).collect::<Outcome<Vec<Expr>>>();
        match &self.value {
            Value::Vector(items) => row(items).map(Value::Vector),
            Value::Matrix(rows) => rows.iter().map(row).collect::<Outcome<_>>().map(Value::Matrix),
            _ => f(&self.scalar()?).map(Value::Scalar),
        }
    }

    pub fn map(&self, f: impl Fn(&Expr) -> Expr) -> Outcome<Value> {
        self.try_map(|entry| Ok(f(entry)))
    }

    pub fn shape(&self) -> Outcome<Shape> {
        match &self.value {
            Value::Shape(shape) => Ok(shape.clone()),
            _ => Err(self.is_not("a shape").help("such as `box(0..1, 0..1)` or `disc(radius = 1)`")),
        }
    }

    /// With every param at its value, for a place that has no part in the problem.
    pub fn unshifted(&self) -> Self {
        match self.value {
            Value::Range(..) | Value::Shape(_) | Value::Condition(_) => self.clone(),
            _ => Self {
                value: self.map(Expr::unshifted).unwrap_or_else(|_| self.value.clone()),
                span: self.span,
            },
        }
    }

    pub fn constant(&self) -> Outcome<f64> {
        self.finite(&self.scalar()?)
    }

    pub fn constants(&self) -> Outcome<Vec<f64>> {
        self.vector()?.iter().map(|item| self.finite(item)).collect()
    }

    pub fn constant_entries(&self) -> Outcome<Vec<f64>> {
        self.entries()?.iter().map(|entry| self.finite(entry)).collect()
    }

    pub fn whole(&self) -> Outcome<Option<f64>> {
        let number = self.constant()?;
        // 0.1*30 is meant to be 3.
        Ok(Some(number.round()).filter(|whole| (number - whole).abs() <= 1e-9))
    }

    fn finite(&self, expr: &Expr) -> Outcome<f64> {
        match expr.as_constant() {
            Some(number) if number.is_finite() => Ok(number),
            Some(number) => Err(Fault::new(self.span, format!("this is not finite: it comes to {number}"))),
            None if expr.unshifted().as_constant().is_some() => {
                let cause =
                    "a goal is differentiated by a param that also moves a shape, a point or a time here";
                Err(Fault::new(self.span, cause).help(SHAPE_DERIVATIVE))
            }
            None => {
                let reason = expr.vars().first().map_or("the position", |&var| var_name(var));
                Err(Fault::new(self.span, format!("this must be a constant, but it depends on {reason}")))
            }
        }
    }
}

pub fn var_name(var: Var) -> &'static str {
    match var {
        Var::X(_) => "the position",
        Var::Normal(_) => "the normal",
        Var::Field(_, Derivative::Dn) => "a normal derivative",
        Var::Field(..) => "the solution",
        Var::Symbol(Symbol::Slope(_)) => "a derivative",
        Var::Symbol(Symbol::Delta(_)) => "`delta`",
        Var::Symbol(Symbol::Shift(_)) => "a param",
        Var::Symbol(Symbol::TermBy(..) | Symbol::NumberBy(..)) => "a derivative by a param",
        Var::Number(_) => "an unknown number",
        Var::Term(_) => "an integral or a point value",
    }
}
