//! Expressions mean what they mean elsewhere.

use proptest::prelude::*;
use proptest::test_runner::{Config, TestRng, TestRunner};

use super::SQUARE;
use crate::language::Script;
use crate::language::evaluate::Evaluator;

/// At (0.3, 0.7), without the checks that a problem's data must pass.
fn value(expression: &str) -> f64 {
    let script = Script::parse("test.goal", &format!("{SQUARE}f = {expression}")).unwrap();
    let mut evaluator = Evaluator::new(&script.program, &script.sources);
    evaluator.dim = Some(2);
    let operand = evaluator.evaluate(&script.program.definition("f").unwrap().body).unwrap();
    operand.scalar().unwrap().at(&[0.3, 0.7])
}

fn expressions() -> impl Strategy<Value = String> {
    use proptest::sample::select;
    let names = select(&["x", "y", "pi", "e", "2", "3", "1.5e-1"][..]).prop_map(String::from);
    let leaves = prop_oneof![names, (0.1..4.0).prop_map(|c: f64| format!("{c:.3}"))];
    leaves.prop_recursive(5, 40, 2, |inner| {
        let unary = ["-", "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "exp", "ln", "sqrt", "abs", "floor", ""];
        let pair = || (inner.clone(), inner.clone());
        prop_oneof![
            4 => (pair(), select(&[" + ", " - ", "*", "/", "^", "*-", "^-"][..])).prop_map(|((a, b), sign)| format!("{a}{sign}{b}")),
            2 => (select(unary.to_vec()), inner.clone()).prop_map(|(f, a)| format!("{f}({a})")),
            1 => (select(&["min", "max", "atan2"][..]), pair()).prop_map(|(f, (a, b))| format!("{f}({a}, {b})")),
        ]
    })
}

#[test]
fn random_expressions_evaluate_as_in_meval() {
    let config = Config { cases: 2000, failure_persistence: None, ..Config::default() };
    let mut runner =
        TestRunner::new_with_rng(config.clone(), TestRng::deterministic_rng(config.rng_algorithm));
    let compared = std::cell::Cell::new(0);
    let agrees = |text: String| {
        // meval's `min` and `max` drop an undefined operand, and its zero has a sign.
        let strict = |f: fn(f64, f64) -> f64| {
            move |a: f64, b: f64| if a.is_nan() || b.is_nan() { f64::NAN } else { f(a, b) }
        };
        let mut context = meval::Context::new();
        context.var("x", 0.3).var("y", 0.7).func2("min", strict(f64::min)).func2("max", strict(f64::max));
        context.func2("atan2", |a, b| if a == 0.0 { f64::NAN } else { a.atan2(b) });
        let expected = meval::eval_str_with_context(&text, &context).unwrap();
        if expected.is_finite() {
            compared.set(compared.get() + 1);
            let found = value(&text);
            prop_assert!(
                (found - expected).abs() <= 1e-9 * expected.abs().max(1.0),
                "{found} is not {expected}"
            );
        }
        Ok(())
    };
    runner.run(&expressions(), agrees).unwrap();
    assert!(compared.get() > 1000);
}

#[test]
fn operators_and_functions_have_their_documented_values() {
    let cases = [
        ("-2^2", -4.0),
        ("2^3^2", 512.0),
        ("2**-1", 0.5),
        ("1/2/4", 0.125),
        ("--3 - -1", 4.0),
        ("-2²", -4.0),
        ("10⁻² * 2¹⁰", 10.24),
        ("log(e) + ln(e) + log10(1000) + log10(100*x/0.3)", 7.0),
        ("sech(0) + sign(-x) + erf(0)", 0.0),
        ("sum([1, 2]*[3, 4] + 1) + prod([2, 3]) + norm([3, 4]) + dot([1, 0], pos)", 24.3),
        ("max(pos) + min(3, 1, 2) + sum(max(pos, 0.5))", 2.9),
        ("dim + x1 + x2", 3.0),
        ("0 < x < y < 1", 1.0),
        ("0 < y < x", 0.0),
        ("not x > y and x != y or x == y", 1.0),
        ("not not x >= y", 0.0),
        ("if x > 1 then 1 else if y > 0.5 then 2 else 3", 2.0),
        ("1 + if x > 1 then 1 else 2 + 3", 6.0),
        ("if dim > 2 then z else 5", 5.0),
        ("if inside(disc(radius = 1)) then 2*inside(box(0..0.2, 0..1)) + 1 else 7", 1.0),
        ("det([[2, 1, 0], [1, 3, 4], [5, 0, 1]]) + outer([1, 2], [3, 4])[2, 1]", 31.0),
        ("norm(dot(inverse([[2, 1, 0], [1, 3, 4], [5, 0, 1]]), [4, 19, 8]) - [1, 2, 3])", 0.0),
        ("curl([-y, 2*x]) + dot(curl(x + 10*y), [10, 1])", 102.0),
        ("laplace(x^2*y) + div(pos) + sum(grad(x*y))", 4.4),
    ];
    for (text, expected) in cases {
        assert!((value(text) - expected).abs() < 1e-12, "{text} is {}", value(text));
    }
}
