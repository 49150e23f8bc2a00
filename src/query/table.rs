//! The solution as CSV, written as it is computed.

use std::io::{self, Write};

use super::field::Field;
use super::names::{adjoint_name, axis_name, field_names};
use super::sites::Sites;
use crate::problem::Problem;

/// Returns the number of points outside the domain.
pub fn write(field: &Field, sites: &Sites, out: &mut impl Write) -> io::Result<usize> {
    let dim = field.dim();
    writeln!(out, "{},inside", header(field.problem).join(","))?;
    let mut outside = 0;
    for x in sites.blocks(dim) {
        let samples = field.sample(&x);
        let values = &samples.values;
        for (row, (point, &inside)) in x.chunks(dim).zip(&samples.inside).enumerate() {
            let columns =
                values.fields.iter().chain(values.gradients.iter().chain(&values.adjoints).flatten());
            for number in point.iter().chain(columns.map(|column| &column[row])) {
                if number.is_nan() { out.write_all(b",") } else { write!(out, "{number:?},") }?;
            }
            writeln!(out, "{}", u8::from(inside))?;
            outside += usize::from(!inside);
        }
    }
    Ok(outside)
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
    axes.iter().chain(&fields).cloned().chain(derivatives).chain(adjoints).collect()
}
