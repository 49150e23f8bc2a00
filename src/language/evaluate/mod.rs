//! From syntax to values: expression graphs, vectors and shapes.

mod arguments;
mod budget;
mod calculus;
mod functions;
mod keys;
mod matrices;
mod operators;
mod sensitivity;
mod shapes;
mod slopes;
mod tables;
mod terms;
mod time;
mod unknowns;
mod value;

use std::f64::consts::{E, PI};
use std::sync::Arc;

use super::fault::{Fault, Faults, Outcome, Source, Span};
use super::parse::{Argument, Kind, Name, Node};
use super::resolve::{Constant, Definition, Function, Meaning, Program, Role, not_a_function};
use crate::expr::{Expr, Field, Unary, Var};
use crate::problem::{Number, Unknown};
use crate::settings::limits::CALL_DEPTH;
pub use budget::Budget;
pub use keys::word;
pub use matrices::{MOST_ROWS_INVERTED, determinant};
pub use slopes::{Slope, holds_gradient, is_step};
pub use tables::Reading;
pub use terms::{Extent, Selection, WrittenTerm};
pub use value::{Operand, SHAPE_DERIVATIVE, Value, var_name};

/// The arguments of the function whose body is being evaluated.
type Scope<'s> = &'s [(&'s str, Value)];

pub struct Evaluator<'a> {
    pub program: &'a Program,
    sources: &'a [Arc<Source>],
    /// For each definition; `None` for a function, and after a fault.
    values: Vec<Option<Value>>,
    /// Unknown until the domain is.
    pub dim: Option<usize>,
    pub is_axisymmetric: bool,
    /// The span, in a problem with time.
    pub time: Option<[f64; 2]>,
    pub unknowns: Vec<Unknown>,
    pub numbers: Vec<Number>,
    /// The params that something is differentiated by.
    varied: Vec<usize>,
    /// The name of each `Symbol::Shift`.
    pub shifts: Vec<String>,
    pub slopes: slopes::Slopes,
    /// The point of each `Symbol::Delta`.
    pub deltas: Vec<(Vec<f64>, Span)>,
    /// What each `Var::Term` stands for.
    pub terms: Vec<WrittenTerm>,
    /// Everything that was differentiated, and so must not jump.
    pub differentiated: Vec<(Expr, Span)>,
    /// The same in time.
    pub differentiated_in_time: Vec<(Expr, Span)>,
    /// Each use of a table.
    pub readings: Vec<Reading>,
    pub budget: Budget,
    pub faults: Faults,
    depth: usize,
}

impl<'a> Evaluator<'a> {
    pub fn new(program: &'a Program, sources: &'a [Arc<Source>]) -> Self {
        Self {
            program,
            sources,
            values: vec![None; program.definitions.len()],
            dim: None,
            is_axisymmetric: false,
            time: None,
            unknowns: if program.declares_unknowns() { Vec::new() } else { vec![Unknown::u()] },
            numbers: Vec::new(),
            varied: program.varied_params(),
            shifts: Vec::new(),
            readings: Vec::new(),
            differentiated_in_time: Vec::new(),
            slopes: slopes::Slopes::default(),
            deltas: Vec::new(),
            terms: Vec::new(),
            differentiated: Vec::new(),
            budget: Budget::default(),
            faults: Faults::default(),
            depth: 0,
        }
    }

    pub fn text(&self, span: Span) -> &'a str {
        &self.sources[span.source].text[span.start..span.end]
    }

    /// Evaluates the definitions at these positions, which follow those that they use.
    pub fn define(&mut self, order: &[usize]) {
        for &i in order {
            let definition = &self.program.definitions[i];
            if self.values[i].is_none() && definition.parameters.is_empty() && !self.faults.is_full() {
                let value = match self.program.table(i) {
                    Some(arguments) => self.table_rows(arguments, definition.body.span),
                    None => self.defined_value(definition),
                };
                let value = if self.varied.contains(&i) {
                    value.and_then(|value| self.shifted(value, definition))
                } else {
                    value
                };
                self.values[i] = self.faults.keep(value);
            }
        }
    }

    fn defined_value(&mut self, definition: &Definition) -> Outcome<Value> {
        if definition.role == Role::Unknown {
            return self.declare(definition);
        }
        let operand = self.evaluate(&definition.body)?;
        match (definition.role, definition.name.text.as_str()) {
            (Role::Param, _) if matches!(operand.value, Value::Shape(_) | Value::Range(..)) => Err(operand
                .is_not("a number or a vector")
                .help("name it with `let`, and make its numbers params")),
            (Role::Param, _) => operand.unshifted().constant_entries().map(|_| operand.value),
            (Role::Data, "domain") => operand.shape().map(Value::Shape),
            (Role::Data | Role::Goal, _) => operand.scalar().map(|_| operand.value),
            (Role::Let | Role::Unknown, _) => Ok(operand.value),
        }
    }

    /// The value of a definition that [`Self::define`] has passed.
    pub fn value_of(&self, position: usize) -> Outcome<Operand> {
        let value = self.values[position].clone().ok_or_else(Fault::already_reported)?;
        Ok(Operand { value, span: self.program.definitions[position].body.span })
    }

    pub fn evaluate(&mut self, node: &Node) -> Outcome<Operand> {
        self.operand(node, &[])
    }

    fn operand(&mut self, node: &Node, scope: Scope) -> Outcome<Operand> {
        if self.depth == CALL_DEPTH {
            let cause = format!("calls and operations are nested deeper than the limit of {CALL_DEPTH}");
            return Err(Fault::new(node.span, cause));
        }
        self.depth += 1;
        let value = self.value(node, scope);
        self.depth -= 1;
        let value = value?;
        self.budget.spend(value.size(), node.span)?;
        Ok(Operand { value, span: node.span })
    }

    fn value(&mut self, node: &Node, scope: Scope) -> Outcome<Value> {
        match &node.kind {
            Kind::Number(number) => Ok(Value::Scalar((*number).into())),
            Kind::Text(_) => {
                Err(Fault::new(node.span, "only `title` and `table` take text").help("leave out the quotes"))
            }
            Kind::Name(name) => self.named(name, node.span, scope),
            Kind::Call(name, arguments) => self.call(name, arguments, node.span, scope),
            Kind::List(items) if items.is_empty() => Err(Fault::new(node.span, "a vector cannot be empty")),
            Kind::List(items) => matrices::list(&self.operands(items, scope)?),
            Kind::Index(whole, indices) => self.component(whole, indices, scope),
            Kind::Range(ends) => Ok(Value::Range(
                self.operand(&ends[0], scope)?.constant()?,
                self.operand(&ends[1], scope)?.constant()?,
            )),
            Kind::Chain(first, links) => self.chain(first, links, scope),
            Kind::Power(links) => self.power(links, scope),
            Kind::Not(operand) => {
                Ok(Value::Condition(self.operand(operand, scope)?.condition()?.apply(Unary::Not)))
            }
            Kind::If(branches, otherwise) => self.conditional(branches, otherwise, scope),
        }
    }

    fn operands(&mut self, nodes: &[Node], scope: Scope) -> Outcome<Vec<Operand>> {
        nodes.iter().map(|node| self.operand(node, scope)).collect()
    }

    fn component(&mut self, whole: &Node, indices: &[Node], scope: Scope) -> Outcome<Value> {
        matrices::component(&self.operand(whole, scope)?, &self.operands(indices, scope)?)
    }

    fn named(&mut self, name: &str, span: Span, scope: Scope) -> Outcome<Value> {
        if let Some((_, value)) = scope.iter().find(|(parameter, _)| *parameter == name) {
            return Ok(value.clone());
        }
        let constant = match self.program.value_named(name, span)? {
            Meaning::Defined(i) => return Ok(self.value_of(i)?.value),
            Meaning::BuiltIn(constant) => constant,
        };
        let vector = |var: fn(usize) -> Var, dim| Value::Vector((0..dim).map(|i| var(i).into()).collect());
        Ok(match constant {
            Constant::Pi => Value::Scalar(PI.into()),
            Constant::E => Value::Scalar(E.into()),
            Constant::Default(number) => Value::Scalar(number.into()),
            Constant::Solution => Value::Scalar(Field::U.value().into()),
            Constant::Boundary => Value::Condition(1.0.into()),
            Constant::Identity => matrices::identity(self.matrix_size(span)?),
            Constant::Dimension => Value::Scalar((self.dimension(span)? as f64).into()),
            Constant::Time => Value::Scalar(Expr::x(self.dimension(span)?)),
            Constant::Position => vector(Var::X, self.dimension(span)?),
            Constant::Normal => vector(Var::Normal, self.dimension(span)?),
            Constant::Coordinate(axis) => match self.dimension(span)? {
                dim if axis < dim => Value::Scalar(Expr::x(axis)),
                dim => {
                    let cause =
                        format!("`{name}` is coordinate {}, but the domain has dimension {dim}", axis + 1);
                    return Err(Fault::new(span, cause));
                }
            },
        })
    }

    fn dimension(&self, span: Span) -> Outcome<usize> {
        self.dim.ok_or_else(|| {
            Fault::new(span, "the domain and a sweep's values cannot depend on the position or the dimension")
                .help(
                    "build shapes from constants; for a dimension to vary, write `param d = 3` and `dim = d`",
                )
        })
    }

    fn call(&mut self, name: &Name, written: &[Argument], span: Span, scope: Scope) -> Outcome<Value> {
        let meaning = self.program.function_named(name)?;
        if let Meaning::BuiltIn(Function::Table) = meaning {
            let fault = Fault::new(span, "a table needs a name of its own");
            return Err(fault.help("write `let k = table(\"file.csv\")`, and then `k(u)` or `k(x)`"));
        }
        let mut arguments = arguments::Arguments::new(self.text(name.span), span, self.text(span));
        for argument in written {
            arguments.add(argument.name.as_ref(), self.operand(&argument.value, scope)?);
        }
        match meaning {
            Meaning::BuiltIn(function) => self.built_in(function, arguments),
            Meaning::Defined(i) if self.program.definitions[i].role == Role::Unknown => {
                let unknown = self.value_of(i)?;
                if !unknown.entries()?[0].depends_on(Var::is_field) {
                    return Err(not_a_function(name));
                }
                self.point_value(unknown.value, arguments)
            }
            Meaning::Defined(i) if self.program.table(i).is_some() => self.look_up(i, arguments),
            Meaning::Defined(i) => {
                let definition = &self.program.definitions[i];
                let names: Vec<&str> = definition.parameters.iter().map(|name| name.text.as_str()).collect();
                let values = arguments.required(&names)?.into_iter().map(|operand| operand.value);
                let scope: Vec<(&str, Value)> = names.iter().copied().zip(values).collect();
                let called = |fault: Fault| {
                    if fault.labels.len() == 1 { fault.also(span, "in this call") } else { fault }
                };
                Ok(self.operand(&definition.body, &scope).map_err(called)?.value)
            }
        }
    }
}
