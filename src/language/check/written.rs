//! Every line of a script as a value of the right type, in the variables that its place allows.

use std::collections::HashMap;

use super::defaults::{check_declared, default_goal, poisson};
use super::formula::{Formula, Line, WrittenGoal};
use super::place::Place;
use super::scene::Scene;
use crate::expr::{Derivative, Var};
use crate::geometry::Shape;
use crate::language::evaluate::{Evaluator, Extent, Operand, Selection};
use crate::language::fault::{Fault, Outcome, Span};
use crate::language::parse::{Label, Relation};
use crate::language::resolve::{Dependencies, Role};
use crate::settings::Setting;
use crate::settings::keys::Key;

pub struct Written {
    pub shape: Shape,
    pub shape_span: Span,
    pub scene: Scene,
    pub g: Option<Formula>,
    /// Whether a line names `g`.
    pub g_is_named: bool,
    pub exact: Option<Formula>,
    /// For each goal.
    pub references: Vec<Option<f64>>,
    /// The script's own, or the default.
    pub equations: Vec<Line>,
    /// For each `on` line, whose selection has the same position.
    pub conditions: Vec<Line>,
    /// The value of a field or a number, and where a nonlinear solve starts it.
    pub guesses: Vec<(Var, Formula)>,
    /// The value of a field or of its rate, at the start.
    pub starts: Vec<(Var, Formula)>,
    pub requirements: Vec<WrittenGoal>,
    /// Those of the `on` lines, then those of the goals.
    pub selections: Vec<Selection>,
    pub goals: Vec<WrittenGoal>,
    pub keys: HashMap<&'static str, Setting>,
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
        evaluator.define(&dependencies.needed_by(program.all(Role::Unknown)));
        let scene = Scene::read(evaluator, dependencies)?;
        let declared = check_declared(evaluator);
        evaluator.faults.keep(declared)?;
        evaluator.define(&dependencies.needed_by(0..program.definitions.len()));

        let mut written = Self {
            shape,
            shape_span: domain.span,
            scene,
            g: evaluator.data("g", Place::BoundaryData),
            g_is_named: false,
            exact: evaluator.data("exact", Place::Data),
            references: Vec::new(),
            equations: Vec::new(),
            guesses: Vec::new(),
            starts: Vec::new(),
            requirements: Vec::new(),
            conditions: Vec::new(),
            selections: Vec::new(),
            goals: Vec::new(),
            keys: HashMap::new(),
        };
        written.read_lines(evaluator);
        written.read_goals(evaluator);
        written.read_references(evaluator);
        written.find_unused(evaluator, dependencies);
        for (&name, entry) in &program.keys {
            let setting = evaluator.setting(Key::named(name)?, &entry.value);
            written.keys.extend(evaluator.faults.keep(setting).map(|setting| (name, setting)));
        }
        (evaluator.faults.errors() == 0).then_some(written)
    }

    fn read_lines(&mut self, evaluator: &mut Evaluator) {
        let program = evaluator.program;
        let f = evaluator.data("f", Place::Source);
        for equation in program.labelled(Label::Equation) {
            let residual = evaluator.residual(equation, "the equation", Place::Equation);
            self.equations.extend(evaluator.faults.keep(residual));
        }
        if !program.has(Label::Equation) {
            let poisson =
                poisson(evaluator, f.unwrap_or(Formula { expr: 0.0.into(), span: self.shape_span }));
            self.equations.extend(evaluator.faults.keep(poisson));
        }
        for line in program.labelled(Label::Guess) {
            let is_given = |var| matches!(var, Var::Field(_, Derivative::Value) | Var::Number(_));
            let added = evaluator.assign(line, "a guess", is_given, &mut self.guesses);
            evaluator.faults.keep(added);
        }
        for line in program.labelled(Label::Initially) {
            self.read_start(evaluator, line);
        }
        for line in &program.conditions {
            let selection = evaluator.part(&line.0);
            match evaluator.faults.keep(selection) {
                Some(None) => self.read_start(evaluator, &line.1),
                selection => {
                    self.selections.extend(selection.flatten());
                    let residual = evaluator.residual(&line.1, "a boundary condition", Place::Boundary);
                    self.conditions.extend(evaluator.faults.keep(residual));
                }
            }
        }
    }

    fn read_start(&mut self, evaluator: &mut Evaluator, line: &Relation) {
        let time = self.shape.dim();
        let is_given =
            |var: Var| var.field().is_some_and(|field| var == field.value() || var == field.d(time));
        let added = (evaluator.span_for("`initially`", line.span()))
            .and_then(|_| evaluator.assign(line, "a start", is_given, &mut self.starts));
        evaluator.faults.keep(added);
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
            let goal =
                default_goal(evaluator, j.unwrap_or(Formula { expr: 1.0.into(), span: self.shape_span }));
            self.goals.extend(evaluator.faults.keep(goal));
        }
        for line in program.labelled(Label::Require) {
            let name = format!("requirement {}", self.requirements.len() + 1);
            let requirement = evaluator.requirement(name, line);
            self.requirements.extend(evaluator.faults.keep(requirement));
        }
        for term in self.goals.iter().chain(&self.requirements).flat_map(|goal| &goal.terms) {
            if let Extent::Boundary(selection) = &term.extent
                && !self.selections.iter().any(|known| known.is(selection))
            {
                self.selections.push(selection.clone());
            }
        }
    }

    fn read_references(&mut self, evaluator: &mut Evaluator) {
        let program = evaluator.program;
        // Where a goal has a fault, the others have moved.
        if self.goals.len() < program.all(Role::Goal).count().max(1) {
            return;
        }
        let names: Vec<&str> = self.goals.iter().map(|goal| goal.name.as_str()).collect();
        let only =
            program.position("reference").map(|position| match (evaluator.value_of(position)?, &names[..]) {
                (operand, [_]) => Ok((0, operand)),
                (operand, _) => {
                    let cause =
                        format!("`reference` is the value of the only goal, but there are {}", names.len());
                    Err(Fault::new(operand.span, cause)
                        .help(format!("name the goal: `reference.{} = …`", names[0])))
                }
            });
        let named = program.references.iter().map(|line| {
            let Some(goal) = names.iter().position(|name| *name == line.0.text) else {
                let fault = Fault::new(line.0.span, format!("there is no goal `{}`", line.0.text));
                return Err(fault.help(format!("the goals are `{}`", names.join("`, `"))));
            };
            Ok((goal, evaluator.evaluate(&line.1)?))
        });
        let given: Vec<Outcome<(usize, Operand)>> = only.into_iter().chain(named).collect();
        self.references = vec![None; names.len()];
        for entry in given {
            let stored = entry.and_then(|(goal, operand)| {
                match self.references[goal].replace(operand.unshifted().constant()?) {
                    Some(_) => Err(Fault::new(
                        operand.span,
                        format!("the reference of `{}` is given twice", names[goal]),
                    )),
                    None => Ok(()),
                }
            });
            evaluator.faults.keep(stored);
        }
    }

    /// `f` and `j` act through the default equation and goal, unless other lines name them.
    fn find_unused(&mut self, evaluator: &mut Evaluator, dependencies: &Dependencies) {
        let program = evaluator.program;
        let has_goals = program.all(Role::Goal).next().is_some();
        let implied = [("f", !program.has(Label::Equation)), ("j", !has_goals)];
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
