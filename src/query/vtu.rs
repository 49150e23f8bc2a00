//! The solution as a VTK unstructured grid in XML, which ParaView reads.

use std::io::{self, Write};

use base64::engine::general_purpose::STANDARD;
use base64::write::EncoderWriter;

use super::{Field, Grid, Sites};

/// VTK's numbers for a vertex, a line, a quadrilateral and a hexahedron.
const CELL_TYPES: [u8; 4] = [1, 3, 9, 12];
/// A hexahedron's corners in VTK's order. The first two are a line's, and the first four a quadrilateral's.
const CORNERS: [[usize; 3]; 8] =
    [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]];
pub const MAX_DIM: usize = 3;

/// Returns the number of points outside the domain.
pub fn write(field: &Field, sites: &Sites, out: &mut impl Write) -> io::Result<usize> {
    let (dim, count) = (field.dim(), sites.count(field.dim()));
    let (mut inside, mut u, mut gradient) = (Vec::new(), Vec::new(), Vec::new());
    let mut z = vec![Vec::new(); field.problem.goals.len()];
    for x in sites.blocks(dim) {
        let samples = field.sample(&x);
        for (i, &inside) in samples.inside.iter().enumerate() {
            let beyond = if inside { 0.0 } else { f64::NAN };
            gradient.extend(
                (0..3).map(|axis| samples.values.gradients[0].get(axis).map_or(beyond, |column| column[i])),
            );
        }
        inside.extend(samples.inside);
        u.extend(&samples.values.fields[0]);
        z.iter_mut().zip(samples.values.adjoints).for_each(|(all, z)| all.extend(&z[0]));
    }
    let cells = Cells::new(sites, dim, &inside);
    let (cell_count, size) = (cells.first_corners.len(), cells.steps.len());

    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(
        out,
        r#"<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64">"#
    )?;
    writeln!(out, "<UnstructuredGrid>\n<Piece NumberOfPoints=\"{count}\" NumberOfCells=\"{cell_count}\">")?;
    writeln!(out, r#"<PointData Scalars="u" Vectors="grad_u">"#)?;
    floats(out, "u", 1, count, u)?;
    floats(out, "grad_u", 3, count, gradient)?;
    // A goal's name is an identifier, so it needs no escaping.
    field.adjoint_names().zip(z).try_for_each(|(name, z)| floats(out, &name, 1, count, z))?;
    array(out, r#"type="UInt8" Name="inside""#, count, inside.iter().map(|&inside| [u8::from(inside)]))?;
    writeln!(out, "</PointData>\n<Points>")?;
    let in_space = |x: Vec<f64>| -> Vec<f64> {
        x.chunks(dim).flat_map(|point| (0..3).map(|axis| point.get(axis).copied().unwrap_or(0.0))).collect()
    };
    floats(out, "Points", 3, count, sites.blocks(dim).flat_map(in_space))?;
    writeln!(out, "</Points>\n<Cells>")?;
    let index = |i: usize| (i as i64).to_le_bytes();
    let corners =
        cells.first_corners.iter().flat_map(|first| cells.steps.iter().map(move |step| first + step));
    array(out, r#"type="Int64" Name="connectivity""#, cell_count * size, corners.map(index))?;
    // An offset is where its cell ends.
    array(
        out,
        r#"type="Int64" Name="offsets""#,
        cell_count,
        (1..=cell_count).map(|cell| index(cell * size)),
    )?;
    let kind = [CELL_TYPES[size.ilog2() as usize]];
    array(out, r#"type="UInt8" Name="types""#, cell_count, std::iter::repeat_n(kind, cell_count))?;
    writeln!(out, "</Cells>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>")?;
    Ok(inside.iter().filter(|inside| !**inside).count())
}

/// Cells of one shape.
struct Cells {
    first_corners: Vec<usize>,
    /// From a cell's first corner to each of its corners.
    steps: Vec<usize>,
}

impl Cells {
    /// A grid's cells that have every corner inside. Without any, each point is a cell.
    fn new(sites: &Sites, dim: usize, inside: &[bool]) -> Self {
        let of_grid =
            if let Sites::Grid(grid) = sites { Some(Self::of_grid(grid, dim, inside)) } else { None };
        let vertices = || Self { first_corners: (0..inside.len()).collect(), steps: vec![0] };
        of_grid.filter(|cells| !cells.first_corners.is_empty()).unwrap_or_else(vertices)
    }

    fn of_grid(grid: &Grid, dim: usize, inside: &[bool]) -> Self {
        let step = |[i, j, k]: &[usize; 3]| i + grid.side * (j + grid.side * k);
        let steps: Vec<usize> = CORNERS[..1 << dim].iter().map(step).collect();
        let starts_cell = |&first: &usize| {
            (0..dim).all(|axis| grid.position(first, axis) + 1 < grid.side)
                && steps.iter().all(|step| inside[first + step])
        };
        Self { first_corners: (0..inside.len()).filter(starts_cell).collect(), steps }
    }
}

fn floats(
    out: &mut impl Write,
    name: &str,
    components: usize,
    tuples: usize,
    values: impl IntoIterator<Item = f64>,
) -> io::Result<()> {
    let shape = if components > 1 { format!(r#" NumberOfComponents="{components}""#) } else { String::new() };
    let attributes = format!(r#"type="Float64" Name="{name}"{shape}"#);
    array(out, &attributes, components * tuples, values.into_iter().map(f64::to_le_bytes))
}

/// The number of bytes and then the bytes, in one run of base64. Unlike text, this carries NaN everywhere.
fn array<const BYTES: usize>(
    out: &mut impl Write,
    attributes: &str,
    count: usize,
    mut items: impl Iterator<Item = [u8; BYTES]>,
) -> io::Result<()> {
    write!(out, r#"<DataArray {attributes} format="binary">"#)?;
    let mut encoder = io::BufWriter::new(EncoderWriter::new(&mut *out, &STANDARD));
    encoder.write_all(&((count * BYTES) as u64).to_le_bytes())?;
    items.try_for_each(|item| encoder.write_all(&item))?;
    encoder.into_inner()?.finish()?;
    writeln!(out, "</DataArray>")
}
