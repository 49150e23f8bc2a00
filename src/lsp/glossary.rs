//! What the language's words mean. The keys have their own table.

use crate::settings::keys::Key;

/// A word's form, which starts with the word, and its meaning.
pub type Entry = (&'static str, &'static str);

/// The words with which a statement outside blocks may start.
pub const STATEMENTS: &[Entry] = &[
    ("domain = SHAPE", "The domain."),
    ("f = EXPR", "The source. Without an `equation`, `-laplace(u) = f`."),
    ("g = EXPR", "The value of u on the boundary, where no `on` line applies."),
    ("j = EXPR", "The weight of the default goal, `J = integral(j*u)`."),
    ("equation: LEFT = RIGHT", "An equation that holds in the domain."),
    ("on PART: LEFT = RIGHT", "A condition on the boundary of a shape, or where a comparison holds."),
    ("goal NAME = EXPR", "A number to be found, with its error bar."),
    ("param NAME = CONSTANT", "A number or vector that `--set` and a sweep can change."),
    ("let NAME = EXPR", "A name for an expression, a condition or a shape. `let NAME(a, b)` is a function."),
    ("coordinates = axisymmetric", "A body of revolution: x is the radius, and y the axis."),
    ("periodic = [x]", "Joins the domain's two ends along these axes."),
    ("time = 0..1", "The span of the coordinate `t`."),
    ("initially: u = EXPR", "The start of a problem with time."),
    ("guess: u = EXPR", "Where a nonlinear solve starts, and so which solution it finds."),
    ("require: LEFT = RIGHT", "One more equation, which fixes a free level or a `number`."),
    ("exact = EXPR", "The true solution. Errors are reported against it, and the solver does not see it."),
    ("reference = NUMBER", "The true value of a goal. The solver does not see it."),
    ("unknowns { NAME = KIND }", "Replaces the default, `u = scalar`."),
    ("network { KEY = VALUE }", "The layout, and the network's shape."),
    ("train { KEY = VALUE }", "How one network is trained."),
    ("resample { KEY = VALUE }", "When and where its collocation points are drawn anew."),
    ("adjoint { KEY = VALUE }", "The keys of `network` and `train`, for the adjoint."),
    ("sweep { NAME = VALUES }", "A study, with a case for each combination of these params and keys."),
];

pub const KINDS: &[Entry] = &[
    ("scalar", "A field."),
    ("vector", "A field with a component for each dimension."),
    ("number", "One number, fixed by a `require` line."),
    ("eigenvalue(n)", "The n-th lowest, with multiple ones counted."),
];

/// The words of expressions, but for those that explain themselves, as `sin` does.
pub const TERMS: &[Entry] = &[
    ("box(0..1, -1..1)", "A box, with a range for each dimension, or one range and `dim`."),
    ("disc(center = [0, 0], radius = 1)", "A disc."),
    ("ball(radius = 1, dim = 3)", "A ball, with `center` or `dim`."),
    ("annulus(inner = 1, outer = 2)", "A ring or a shell, with `center` or `dim`."),
    ("polygon([0, 0], [1, 0], [0, 1])", "A polygon, either way round."),
    ("ellipse(center = [1, 2], radii = [3, 1])", "An ellipse along the axes."),
    ("ellipsoid(center = [0, 0, 0], radii = [3, 2, 1])", "An ellipsoid along the axes."),
    ("cylinder(from = [0, 0, 0], to = [0, 0, 2], radius = 1)", "A solid cylinder on any axis."),
    ("extrude(SHAPE, 0..2)", "A plane shape, drawn out along z."),
    ("inside(SHAPE)", "Whether the position is in the shape."),
    ("integral(EXPR)", "Over the domain, `over = REGION` or `on = PART`, at `t = INSTANT` or over a span."),
    ("average(EXPR)", "An `integral`, divided by the measure."),
    ("value(EXPR, at = [0.5, 0.5])", "In a goal, an expression at a point."),
    ("diff(EXPR, x, y)", "A partial derivative. `diff(GOAL, PARAM)` is a sensitivity."),
    ("grad(EXPR)", "The gradient. Row i of a vector's is that of its component i."),
    ("div(VECTOR)", "The divergence, of each row of a matrix."),
    ("laplace(EXPR)", "`div(grad(EXPR))`."),
    ("dn(EXPR)", "The derivative along the outward normal."),
    ("dt(EXPR)", "The derivative in time."),
    ("delta([0.3, 0.4])", "A unit point source, as a term of an equation."),
    ("dot(A, B)", "The product of vectors or matrices. `*` acts on each element."),
    ("inner(A, B)", "The sum of the products of the elements."),
    ("outer(a, b)", "The matrix of the products of two vectors' elements."),
    ("curl(EXPR)", "In the plane a number for a vector, and a vector for a number."),
    ("table(\"file.csv\")", "With `let`, a function that joins the file's two columns by straight lines."),
    ("linspace(0, 1, 5)", "Evenly spaced values, for a sweep."),
    ("logspace(1e-4, 1e-1, 4)", "Values with a constant ratio, for a sweep."),
    ("pos", "The position, as a vector."),
    ("dim", "The dimension of space."),
    ("normal", "The outward unit vector on the boundary."),
    ("boundary", "All of the boundary, as a part."),
    ("identity", "The unit matrix."),
    ("e", "Euler's number, unless the script defines it."),
];

pub fn word(entry: &Entry) -> &'static str {
    entry.0.split([' ', ':', '(']).next().unwrap_or(entry.0)
}

/// In any letter case.
pub fn find(table: &'static [Entry], name: &str) -> Option<&'static Entry> {
    table.iter().find(|entry| word(entry).eq_ignore_ascii_case(name))
}

/// Markdown, as are the others below.
pub fn code(text: &str) -> String {
    format!("```goal\n{}\n```", text.trim())
}

pub fn of_entry((form, meaning): &Entry) -> String {
    format!("{}\n{meaning}", code(form))
}

pub fn of_key(key: &Key) -> String {
    let default = match &key.unless {
        _ if key.default.is_empty() => "the file's name".into(),
        Some((other, default)) => format!("`{}`, or `{default}` with `{other}`", key.default),
        None => format!("`{}`", key.default),
    };
    format!("{}\n{}\n\nTakes {}. The default is {default}.", code(&key.name), key.help, key.accepts())
}
