//! The torsion of rectangular bars: one script, solved in memory for several widths.
//!
//! Run it with `cargo run --release --example torsion`.

use goalpost::{Error, Options, Script};

const SCRIPT: &str = "
    param width = 1
    domain = box(0..width, 0..1)
    f = 1
    tolerance = 1e-4
";

fn main() -> Result<(), Error> {
    let mut script = Script::parse("torsion", SCRIPT)?;
    for width in [1.0, 2.0] {
        script.set("width", &width.to_string())?;
        let solution = script.solve(&Options::default())?;
        let outcome = solution.outcome();
        println!("width {width}: {:?} after {} epochs", outcome.status, outcome.epochs);
        for goal in &outcome.goals {
            println!("  {goal}");
        }
        println!("  u at the centre is about {:.4}", solution.values(&[[width / 2.0, 0.5]])?[0]);
    }
    Ok(())
}
