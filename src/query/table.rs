//! The solution as CSV, written as it is computed.

use std::io::{self, Write};

use super::{Field, Sites, axis_name};

/// Returns the number of points outside the domain.
pub fn write(field: &Field, sites: &Sites, out: &mut impl Write) -> io::Result<usize> {
    let dim = field.dim();
    let axes = || (0..dim).map(|axis| axis_name(axis, dim));
    let derivatives = axes().map(|axis| format!("du_d{axis}"));
    // A goal's name is an identifier, so no cell needs quotes.
    let header: Vec<String> =
        axes().chain(["u".into()]).chain(derivatives).chain(field.adjoint_names()).collect();
    writeln!(out, "{},inside", header.join(","))?;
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
