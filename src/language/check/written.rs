//! Every line of a script as a value of the right type, in the variables that its place allows.

use std::collections::HashMap;

use crate::expr::{Derivative, Expr, Field, Var};
use crate::geometry::{Selector, Shape};
use crate::language::evaluate::{Evaluator, Extent, Selection, WrittenTerm, var_name};
use crate::language::fault::{Fault, Outcome, Span};
use crate::language::parse::{Node, Relation};
use crate::language::resolve::{Dependencies, Role};
use crate::settings::Setting;
use crate::settings::keys::Key;

#[derive(Clone, Debug)]
pub struct Formula {
    pub expr: Expr,
    pub span: Span,
}

pub struct Written {
    pub shape: Shape,
    pub shape_span: Span,
    pub f: Option<Formula>,
    pub g: Option<Formula>,
    /// Whether a line names `g`.
    pub g_is_named: bool,
    pub exact: Option<Formula>,
    pub reference: Option<f64>,
    /// Left side minus right side.
    pub equation: Option<Formula>,
    /// The same for each `on` line, whose selection has the same position.
    pub conditions: Vec<Formula>,
    /// Those of the `on` lines, then those of the goals.
    pub selections: Vec<Selection>,
    pub goals: Vec<WrittenGoal>,
    pub keys: HashMap<&'static str, Setting>,
}

pub struct WrittenGoal {
    pub name: String,
    /// In `Var::Term`, which counts this goal's terms.
    pub outer: Formula,
    pub terms: Vec<WrittenTerm>,
}

/// Where an expression stands.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    Data,
    BoundaryData,
    Equation,
    Boundary,
    Integrand,
    Goal,
}

impl Place {
    /// Why `var` cannot stand here.
    fn objection(self, var: Var) -> Option<(&'static str, &'static str)> {
        use Place::*;
        let second = matches!(var, Var::Field(_, Derivative::DD(..) | Derivative::Higher));
        let named = var_name(var);
        match (self, var) {
            (Goal, Var::Term(_)) => None,
            (Goal, _) => {
                Some((named, "a goal is one number: use `integral(…)`, `average(…)` or a point value `u(…)`"))
            }
            (_, Var::Term(_)) => Some((named, "they belong in `goal` lines, and not inside each other")),
            (Data | BoundaryData, Var::Field(..)) => {
                Some((named, "`u` belongs in `equation`, `on` and `goal` lines"))
            }
            (Boundary | Integrand, _) if second => {
                Some(("second derivatives of `u`", "only the equation holds them"))
            }
            (Data | Equation | Integrand, Var::Normal(_) | Var::Field(_, Derivative::Dn)) => Some((
                named,
                "it exists on the boundary alone: in `g`, in `on` lines, and in integrals with `on = …`",
            )),
            _ => None,
        }
    }
}

impl Written {
    pub fn evaluate(evaluator: &mut Evaluator, dependencies: &Dependencies) -> Option<Self> {
        let program = evaluator.program;
        let Some(domain) = program.position("domain") else {
            evaluator.faults.push(
                Fault::new(None, "the script has no domain")
                    .help("add a line such as `domain = box(0..1, 0..1)`"),
            );
            return None;
        };
        evaluator.define(&dependencies.needed_by([domain]));
        let domain = evaluator.value_of(domain).ok()?;
        let shape = domain.shape().ok()?;
        evaluator.dim = Some(shape.dim());
        evaluator.define(&dependencies.needed_by(0..program.definitions.len()));

        let mut written = Self {
            shape,
            shape_span: domain.span,
            f: evaluator.data("f", Place::Data),
            g: evaluator.data("g", Place::BoundaryData),
            g_is_named: false,
            exact: evaluator.data("exact", Place::Data),
            reference: None,
            equation: None,
            conditions: Vec::new(),
            selections: Vec::new(),
            goals: Vec::new(),
            keys: HashMap::new(),
        };
        written.read_lines(evaluator);
        written.read_goals(evaluator);
        written.find_unused(evaluator, dependencies);
        for (&name, entry) in &program.keys {
            let setting = evaluator.setting(Key::named(name)?, &entry.value);
            written.keys.extend(evaluator.faults.keep(setting).map(|setting| (name, setting)));
        }
        (evaluator.faults.errors() == 0).then_some(written)
    }

    fn read_lines(&mut self, evaluator: &mut Evaluator) {
        let program = evaluator.program;
        if let Some(equation) = &program.equation {
            let residual = evaluator.residual(equation, "the equation", Place::Equation);
            self.equation = evaluator.faults.keep(residual);
        }
        for line in &program.conditions {
            let selection = evaluator.part(&line.0);
            self.selections.extend(evaluator.faults.keep(selection));
            let residual = evaluator.residual(&line.1, "a boundary condition", Place::Boundary);
            self.conditions.extend(evaluator.faults.keep(residual));
        }
    }

    fn read_goals(&mut self, evaluator: &mut Evaluator) {
        let program = evaluator.program;
        let j = evaluator.data("j", Place::Data);
        for position in program.all(Role::Goal) {
            let goal = evaluator.goal(position);
            self.goals.extend(evaluator.faults.keep(goal));
        }
        let count = program.all(Role::Goal).count();
        if count == 0 {
            let Formula { expr: j, span } = j.unwrap_or(Formula { expr: 1.0.into(), span: self.shape_span });
            let term = WrittenTerm { integrand: j * Field::U.value(), extent: Extent::Domain, span };
            let outer = Formula { expr: Var::Term(0).into(), span };
            self.goals.push(WrittenGoal { name: "J".into(), outer, terms: vec![term] });
        }
        for term in self.goals.iter().flat_map(|goal| &goal.terms) {
            if let Extent::Boundary(selection) = &term.extent
                && !self.selections.iter().any(|known| known.is(selection))
            {
                self.selections.push(selection.clone());
            }
        }
        if let Some(position) = program.position("reference") {
            let reference = evaluator.value_of(position).and_then(|operand| match count {
                0 | 1 => operand.constant(),
                _ => Err(Fault::new(
                    operand.span,
                    format!("`reference` is the value of the only goal, but there are {count}"),
                )
                .help("keep one goal, or give `exact`, from which each goal's value follows")),
            });
            self.reference = evaluator.faults.keep(reference);
        }
    }

    /// `f` and `j` act through the default equation and goal, unless other lines name them.
    fn find_unused(&mut self, evaluator: &mut Evaluator, dependencies: &Dependencies) {
        let program = evaluator.program;
        let has_goals = program.all(Role::Goal).next().is_some();
        let implied = [("f", program.equation.is_none()), ("j", !has_goals)];
        let implied =
            implied.into_iter().filter(|entry| entry.1).filter_map(|entry| program.position(entry.0));
        let roots = implied.chain(dependencies.of_lines.iter().copied()).chain(program.all(Role::Goal));
        let used = dependencies.needed_by(roots);
        self.g_is_named = program.position("g").is_some_and(|g| used.contains(&g));
        for (name, user, example) in [
            ("f", "the equation", "equation: -laplace(u) + u = f"),
            ("j", "the goals", "goal J = integral(j*u)"),
        ] {
            if let Some(unused) = program.position(name).filter(|position| !used.contains(position)) {
                let fault = Fault::new(
                    program.definitions[unused].name.span,
                    format!("`{name}` is given, but is no part of {user}"),
                );
                evaluator.faults.push(fault.help(format!("use it, as in `{example}`, or remove it")));
            }
        }
    }
}

impl Evaluator<'_> {
    fn placed(&mut self, expr: Expr, span: Span, what: &str, place: Place) -> Outcome<Formula> {
        self.budget.admit(&expr, span)?;
        match expr.vars().into_iter().rev().find_map(|var| place.objection(var)) {
            Some((var, help)) => Err(Fault::new(span, format!("{what} cannot depend on {var}")).help(help)),
            None => Ok(Formula { expr, span }),
        }
    }

    fn data(&mut self, name: &str, place: Place) -> Option<Formula> {
        let operand = self.value_of(self.program.position(name)?).ok()?;
        let formula =
            operand.scalar().and_then(|expr| self.placed(expr, operand.span, &format!("`{name}`"), place));
        self.faults.keep(formula)
    }

    fn residual(&mut self, relation: &Relation, what: &str, place: Place) -> Outcome<Formula> {
        let residual = self.evaluate(&relation.left)?.scalar()? - self.evaluate(&relation.right)?.scalar()?;
        self.placed(residual, relation.span(), what, place)
    }

    fn part(&mut self, node: &Node) -> Outcome<Selection> {
        let operand = self.evaluate(node)?;
        let selection = self.selection(&operand)?;
        self.check_selection(&selection).map(|()| selection)
    }

    fn check_selection(&mut self, selection: &Selection) -> Outcome<()> {
        if let Selector::Condition(condition) = &selection.selector {
            self.placed(condition.clone(), selection.span, "the choice of a part", Place::BoundaryData)?;
        }
        Ok(())
    }

    fn goal(&mut self, position: usize) -> Outcome<WrittenGoal> {
        let operand = self.value_of(position)?;
        let Formula { expr, span } = self.placed(operand.scalar()?, operand.span, "a goal", Place::Goal)?;
        let used: Vec<Var> = expr.vars().into_iter().collect();
        let own = |var| used.binary_search(&var).ok().map(|k| Var::Term(k).into());
        let term = |var: &Var| if let Var::Term(k) = var { Some(self.terms[*k].clone()) } else { None };
        let terms: Vec<WrittenTerm> = used.iter().filter_map(term).collect();
        for term in &terms {
            let place =
                if matches!(term.extent, Extent::Boundary(_)) { Place::Boundary } else { Place::Integrand };
            self.placed(term.integrand.clone(), term.span, "this integrand", place)?;
            match &term.extent {
                Extent::Region(region, span) => {
                    drop(self.placed(region.clone(), *span, "a region", Place::Data)?)
                }
                Extent::Boundary(selection) => self.check_selection(selection)?,
                Extent::Domain | Extent::Point(_) => {}
            }
        }
        let name = self.program.definitions[position].name.text.clone();
        Ok(WrittenGoal { name, outer: Formula { expr: expr.substitute(own), span }, terms })
    }
}
