//! The solution as CSV, written as it is computed.

use std::io::{self, Write};

use super::axis_name;
use super::field::Field;
use super::names::{adjoint_name, field_names};
use super::sites::Sites;
use crate::problem::Problem;

/// The sites at one instant after another. Returns the number of them that are outside the domain.
pub fn write(
    field: &Field,
    sites: &Sites,
    instants: &[Option<f64>],
    out: &mut impl Write,
) -> io::Result<usize> {
    writeln!(out, "{},inside", header(field.problem).join(","))?;
    let mut outside = 0;
    for x in instants.iter().flat_map(|&instant| sites.blocks(instant)) {
        let samples = field.sample(&x);
        let values = &samples.values;
        for (row, (point, &inside)) in x.chunks(field.axes()).zip(&samples.inside).enumerate() {
            let columns =
                values.fields.iter().chain(values.gradients.iter().chain(&values.adjoints).flatten());
            for number in point.iter().chain(columns.map(|column| &column[row])) {
                if number.is_nan() { out.write_all(b",") } else { write!(out, "{number:?},") }?;
            }
            writeln!(out, "{}", u8::from(inside))?;
            outside += usize::from(!inside);
        }
    }
    Ok(outside / instants.len())
}

/// Every name is an identifier, so no cell needs quotes.
fn header(problem: &Problem) -> Vec<String> {
    let axes: Vec<String> = (0..problem.dim()).map(|axis| axis_name(axis, problem.dim())).collect();
    let fields = field_names(problem);
    let derivatives =
        fields.iter().flat_map(|field| axes.iter().map(move |axis| format!("d{field}_d{axis}")));
    let adjoints = problem
        .goals
        .iter()
        .flat_map(|goal| fields.iter().map(|field| adjoint_name(&goal.name, field, fields.len())));
    let time = problem.system.time.as_ref().map(|_| "t".to_string());
    axes.iter().chain(&time).chain(&fields).cloned().chain(derivatives).chain(adjoints).collect()
}
