//! Several unknowns, eigenvalues and sensitivities.

use super::{SQUARE, Script, assert_reads, checked, fingerprint};

const STOKES: &str = "unknowns { p = scalar, w = vector }\nequation: -laplace(w) + grad(p) = 0\nequation: div(w) = 0\n\
                      on y == 1: w = [1, 0]\non y < 1: w = 0\ngoal drop = p(0.2, 0.5) - p(0.8, 0.5)\n";

#[test]
fn equations_find_their_fields_and_a_free_pressure_its_level() {
    let system = checked(&format!("{SQUARE}{STOKES}")).unwrap().problem.system;
    let diffuses: Vec<bool> =
        system.fields().zip(&system.balances).map(|(u, b)| !b.diffusion(u).is_empty()).collect();
    assert_eq!(diffuses, [false, true, true]);
    assert_eq!((system.numbers.len(), system.requirements.len()), (1, 1));
}

#[test]
fn only_u_has_a_default_condition() {
    let script = "unknowns { v = scalar, u = scalar }\nequation: -laplace(u) = v\nequation: laplace(v) = v\n\
                  on boundary: dn(v) = u\ng = 2";
    assert_reads(
        &format!("{SQUARE}{script}"),
        &["part 1 the whole boundary (measure 4): dn(v) - u = 0; u = 2"],
    );
}

#[test]
fn a_beam_may_have_both_conditions_on_one_field() {
    let beam = "domain = box(0..1)\nunknowns { w = scalar, m = scalar }\nequation: -laplace(w) = m\nequation: -laplace(m) = 1\n\
                on x == 0: [w, dn(w)] = 0\non x == 1: [m, dn(m)] = 0\ngoal tip = w(1)";
    assert_reads(
        beam,
        &["part 1 x == 0 (measure 1): w = 0; dn(w) = 0", "part 2 x == 1 (measure 1): m = 0; dn(m) = 0"],
    );
}

#[test]
fn an_eigenproblem_is_made_symmetric_and_scaled() {
    let script = "param c = 2\nunknowns { u = scalar, E = eigenvalue(2) }\nequation: (1 + x)*laplace(u) + c*E*u = 0\n\
                  goal slope = diff(E, c)";
    assert_reads(
        &format!("{SQUARE}{script}"),
        &[
            "equation -laplace(u) - 2*E*u/(1 + x) = 0",
            "require integral(u^2) - 1 = 0",
            "goal slope = -integral(-E*u^2/(1 + x))/integral(-2*u^2/(1 + x))",
        ],
    );
}

#[test]
fn a_sensitivity_follows_its_param_through_every_line() {
    let script = "domain = box(0..1)\ntime = 0..1\nparam c = 3\nparam a = c^2\nequation: dt(u) = laplace(u) - c*u^2\n\
                  on x == 1: dn(u) = c*u\ninitially: u = a*x\ngoal J = integral(c*u)\ngoal slope = diff(J, c)\ntolerance = c/1e6";
    assert_reads(
        script,
        &[
            "equation -laplace(du_dc) + dt(du_dc) + u^2 + 6*u*du_dc = 0",
            "part 1 the rest (measure 1): u = 0; du_dc = 0",
            "part 2 x == 1 (measure 1): dn(u) - 3*u = 0; dn(du_dc) - u - 3*du_dc = 0",
            "initially du_dc = 6*x",
            "goal slope = integral(u + 3*du_dc, t = 1)",
        ],
    );
}

#[test]
fn a_resolved_system_is_the_same_problem() {
    let text = format!("{SQUARE}{STOKES}goal flow = integral(w[1]^2)\nreference {{ flow = 1/3 }}");
    let script = Script::parse("test.goal", &text).unwrap();
    let case = checked(&script.resolved().unwrap()).unwrap();
    assert_eq!(fingerprint(&case), fingerprint(&script.check().unwrap()));
    assert_eq!(case.truth.references, [None, Some(1.0 / 3.0)]);
}
