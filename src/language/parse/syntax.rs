//! The syntax tree. Chains of operators are flat, so its depth follows the brackets alone.

use crate::language::fault::Span;

#[derive(Clone, Debug)]
pub struct Name {
    /// In Unicode's compatibility form, in which `x₁` is `x1`.
    pub text: String,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Statement {
    Param(Name, Node),
    Let(Name, Vec<Name>, Node),
    Goal(Name, Node),
    Line(Label, Relation),
    On(Node, Relation),
    Block(Name, Vec<(Name, Node)>),
    Entry(Name, Node),
}

/// The word before the colon of a line `WORD: left = right`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Label {
    Equation,
    Guess,
    Require,
    Initially,
}

impl Label {
    pub const ALL: [Self; 4] = [Self::Equation, Self::Guess, Self::Require, Self::Initially];

    pub fn word(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

/// `left = right`
#[derive(Clone, Debug)]
pub struct Relation {
    pub left: Node,
    pub right: Node,
}

impl Relation {
    pub fn span(&self) -> Span {
        self.left.span.to(self.right.span)
    }
}

#[derive(Clone, Debug)]
pub struct Node {
    pub kind: Kind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Kind {
    Number(f64),
    Text(String),
    Name(String),
    Call(Name, Vec<Argument>),
    List(Vec<Node>),
    /// A vector or matrix, and which component.
    Index(Box<Node>, Vec<Node>),
    Range(Box<[Node; 2]>),
    /// Operators of one precedence, applied from the left.
    Chain(Box<Node>, Vec<(Operator, Node)>),
    /// Each raised to the power of the rest, and then negated if marked.
    Power(Vec<(bool, Node)>),
    Not(Box<Node>),
    /// Conditions with their values, and the value where none holds.
    If(Vec<[Node; 2]>, Box<Node>),
}

#[derive(Clone, Debug)]
pub struct Argument {
    pub name: Option<Name>,
    pub value: Node,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operator {
    Or,
    And,
    Compare(Comparison),
    Union,
    Intersection,
    Add,
    Subtract,
    Multiply,
    /// `·` or `×`, which mean something else between vectors.
    VectorMultiply,
    Divide,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Comparison {
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    Equal,
    Unequal,
}

impl Node {
    pub fn children(&self) -> Vec<&Node> {
        match &self.kind {
            Kind::Number(_) | Kind::Text(_) | Kind::Name(_) => Vec::new(),
            Kind::Call(_, arguments) => arguments.iter().map(|argument| &argument.value).collect(),
            Kind::List(items) => items.iter().collect(),
            Kind::Index(whole, indices) => [&**whole].into_iter().chain(indices).collect(),
            Kind::Range(ends) => ends.iter().collect(),
            Kind::Chain(first, rest) => {
                [&**first].into_iter().chain(rest.iter().map(|link| &link.1)).collect()
            }
            Kind::Power(links) => links.iter().map(|link| &link.1).collect(),
            Kind::Not(operand) => vec![operand],
            Kind::If(branches, otherwise) => branches.iter().flatten().chain([&**otherwise]).collect(),
        }
    }
}
