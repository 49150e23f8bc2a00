use crate::expr::{Expr, Field, Var};
use crate::geometry::Shape;
use crate::language::fault::{Fault, Outcome, Span};

/// What a part of a script stands for.
#[derive(Clone, Debug)]
pub enum Value {
    Scalar(Expr),
    /// It serves as the number 1 or 0 too.
    Condition(Expr),
    Vector(Vec<Expr>),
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
    /// The work of copying it.
    pub fn size(&self) -> usize {
        match self {
            Self::Vector(items) => items.len(),
            Self::Shape(shape) => {
                let (shapes, vertices) = super::shapes::size(shape);
                shapes * shape.dim() + vertices
            }
            _ => 1,
        }
    }
}

impl Operand {
    pub fn is_not(&self, wanted: &str) -> Fault {
        let found = match &self.value {
            Value::Scalar(_) => "a number".into(),
            Value::Condition(_) => "a condition".into(),
            Value::Vector(items) => format!("a vector of {}", items.len()),
            Value::Range(..) => "a range".into(),
            Value::Shape(_) => "a shape".into(),
        };
        Fault::new(self.span, format!("expected {wanted}, and found {found}"))
    }

    /// A vector of one passes too, as the gradient does in one dimension.
    pub fn scalar(&self) -> Outcome<Expr> {
        match &self.value {
            Value::Scalar(expr) | Value::Condition(expr) => Ok(expr.clone()),
            Value::Vector(items) if items.len() == 1 => Ok(items[0].clone()),
            Value::Vector(_) => {
                Err(self.is_not("a number").help("`sum`, `prod`, `norm` and `dot` reduce a vector"))
            }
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
            _ => Ok(vec![self.scalar()?]),
        }
    }

    pub fn shape(&self) -> Outcome<Shape> {
        match &self.value {
            Value::Shape(shape) => Ok(shape.clone()),
            _ => Err(self.is_not("a shape").help("the shapes are `box`, `disc`, `annulus` and `polygon`")),
        }
    }

    pub fn constant(&self) -> Outcome<f64> {
        self.finite(&self.scalar()?)
    }

    pub fn constants(&self) -> Outcome<Vec<f64>> {
        self.vector()?.iter().map(|item| self.finite(item)).collect()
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
        _ if var == Field::U.dn() => "`dn(u)`",
        Var::Field(..) => "`u`",
        Var::Number(_) => "an unknown number",
        Var::Term(_) => "an integral or a point value",
    }
}
