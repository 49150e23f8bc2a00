use super::{Binary, Expr, Op, Unary, arbitrary};

impl Expr {
    /// The data of an expression whose unknowns have no values yet. They become constants and every
    /// operation on them harmless, so that the result jumps or is undefined only where the data does.
    pub fn tamed(&self) -> Expr {
        let (tamed, _) = self.fold(|_, operands: Op<&(Expr, bool)>| {
            let varies = operands.operands().any(|operand| operand.1);
            let last_varies = operands.operands().last().is_some_and(|operand| operand.1);
            let tamed = match operands.map(|operand| operand.0.clone()) {
                Op::Var(var) if var.is_unknown() => return (arbitrary(var).into(), true),
                Op::Var(var) if var.is_shift() => 0.0.into(),
                op if !varies => Expr::new(op),
                Op::Unary(Unary::Neg, a) => -a,
                Op::Unary(f, a) if f != Unary::Not => a,
                Op::Binary(Binary::Pow, a, b) => a + b,
                Op::Binary(Binary::Div, a, b) if last_varies => a + b,
                op => Expr::new(op),
            };
            (tamed, varies)
        });
        tamed
    }
}
