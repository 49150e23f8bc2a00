//! `goalpost eval`, as a user calls it.

mod common;

use std::io::Read;

use base64::Engine;
use common::{Ended, Folder, TINY, WALL};

/// u = x² − y² + 2, around a hole.
const PLATE: &str = "\
domain = box(-1..1, -1..1) - disc(radius = 0.3)
g = x^2 - y^2 + 2
goal mean = average(u)
goal probe = u(0.6, 0.7)
network { width = 8, layers = 1 }
train   { epochs = 30, interior = 100, boundary = 100 }
adjoint { width = 4, layers = 1, epochs = 2, interior = 50, boundary = 50 }
";

fn solved(script: &str) -> Folder {
    let folder = Folder::with(script);
    folder.run("r", &[]).exits(0);
    folder
}

/// A VTU array as words of so many bytes, after a check of the length that leads it.
fn words<const BYTES: usize>(vtu: &str, name: &str) -> Vec<[u8; BYTES]> {
    let element = vtu.lines().find(|line| line.contains(&format!("Name=\"{name}\""))).unwrap();
    let bytes =
        base64::engine::general_purpose::STANDARD.decode(element.split(['>', '<']).nth(2).unwrap()).unwrap();
    let (length, words) = bytes.split_first_chunk().unwrap();
    assert_eq!(u64::from_le_bytes(*length) as usize, words.len());
    words.as_chunks().0.to_vec()
}

fn floats(vtu: &str, name: &str) -> Vec<f64> {
    words(vtu, name).into_iter().map(f64::from_le_bytes).collect()
}

#[test]
fn values_keep_their_order_and_outside_points_get_none() {
    let folder = solved(PLATE);
    let eval = |more: &[&str]| folder.goalpost(&[&["eval", "r"], more].concat()).exits(0);
    let at = eval(&["--at", "-0.5,0.8", "--at", "0,0", "--at", "1,-0.25"]).complains("1 of 3 points").stdout;
    let lines: Vec<&str> = at.lines().collect();
    assert_eq!(lines[0], "x,y,u,du_dx,du_dy,adjoint_mean,adjoint_probe,inside");
    assert_eq!(lines[2], "0.0,0.0,,,,,,0");
    for (line, [x, y]) in [(lines[1], [-0.5, 0.8]), (lines[3], [1.0, -0.25])] {
        let row: Vec<f64> = line.split(',').map(|cell| cell.parse().unwrap()).collect();
        assert_eq!([row[0], row[1], row[7]], [x, y, 1.0]);
        let exact = [x * x - y * y + 2.0, 2.0 * x, -2.0 * y];
        assert!(exact.iter().zip(&row[2..]).all(|(exact, found)| (exact - found).abs() < 0.1), "{line}");
    }

    let text = "\u{feff}Sonden\r\nName;Y;X\r\nä;0,8;-0,5\r\n;;\r\nb;0;0\r\nc;−0,25;1\r\n";
    folder.write("p.csv", text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>());
    assert_eq!(eval(&["--points", "p.csv"]).complains("p.csv: line 1: `Sonden` is skipped").stdout, at);

    // More points than one block holds.
    eval(&["--grid", "51", "--out", "g.csv"]);
    eval(&["--grid", "51", "--out", "g.vtu"]);
    assert_eq!(eval(&["--points", "g.csv"]).stdout, folder.read("g.csv"));
    let (table, vtu) = (folder.table("g.csv"), folder.read("g.vtu"));
    let (points, u, gradient) = (floats(&vtu, "Points"), floats(&vtu, "u"), floats(&vtu, "grad_u"));
    assert_eq!((table.len(), u.len()), (2601, 2601));
    for (i, row) in table.iter().enumerate() {
        let cell = |number: f64| if number.is_nan() { String::new() } else { format!("{number:?}") };
        let found = [points[3 * i], points[3 * i + 1], u[i], gradient[3 * i + 1]].map(cell);
        assert_eq!(found, ["x", "y", "u", "du_dy"].map(|name| row[name].clone()));
    }
    let corners: Vec<usize> = words(&vtu, "connectivity").into_iter().map(usize::from_le_bytes).collect();
    assert_eq!(corners[..4], [0, 1, 52, 51]);
    assert!(corners.iter().all(|&corner| u[corner].is_finite()));
    let area = corners.len() as f64 / 4.0 * 0.04 * 0.04;
    assert!((3.6..4.0 - std::f64::consts::PI * 0.09).contains(&area), "{area}");
}

#[test]
fn a_mistake_is_named_and_destroys_nothing() {
    let folder = solved(TINY);
    let eval = |more: &[&str]| folder.goalpost(&[&["eval", "r"], more].concat());
    folder.write("p.csv", "x\n0.5\nhalf\n");
    folder.write("old.csv", "kept");
    eval(&["--points", "p.csv", "--out", "old.csv"]).exits(2).complains("p.csv: line 3: x is `half`");
    eval(&["--points", "p.csv", "--out", "./p.csv"]).exits(2).complains("would write over");
    eval(&["--grid", "3", "--out", "r/history.csv"]).exits(2).complains("would write over");
    assert_eq!([folder.read("old.csv"), folder.read("p.csv")], ["kept", "x\n0.5\nhalf\n"]);
    eval(&["--points", "none.csv"]).exits(2).complains("cannot read none.csv");
    eval(&["--at", "0.5,0.5"]).exits(2).complains("dimension is 1, not 2");
    eval(&["--grid", "99999999999"]).exits(2).complains("past the limit");
    eval(&["--grid", "3", "--out", "u.txt"]).exits(2).complains(".csv or .vtu");
    eval(&["--grid", "3", "--out", "none/u.csv"]).exits(1).complains("cannot write none/u.csv");
    eval(&["--grid", "3", "--at", "0.5"]).exits(2);
    eval(&[]).exits(2);

    let mut child = folder.command(&["eval", "r", "--grid", "1000000"]).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    assert_eq!(Ended::from(child.wait_with_output().unwrap()).exits(0).stderr, "");

    folder.write("r/resolved.goal", "domain = box(0..1, 0..1)\nf = 1");
    eval(&["--at", "0.5,0.5"]).exits(2).complains("resolved.goal is damaged");
}

#[test]
fn a_solution_on_subdomains_has_its_kink_and_its_materials() {
    let folder = solved(WALL);
    folder.goalpost(&["eval", "r", "--grid", "6", "--out", "u.vtu"]).exits(0);
    let vtu = folder.read("u.vtu");
    let (points, u, gradient) = (floats(&vtu, "Points"), floats(&vtu, "u"), floats(&vtu, "grad_u"));
    let materials: Vec<i32> = words(&vtu, "material").into_iter().map(i32::from_le_bytes).collect();
    assert!(u.len() == 36 && materials[0] * materials[5] == 2, "{materials:?}");
    for (i, &x) in points.iter().step_by(3).enumerate() {
        let (value, slope, like) = if x < 1.0 { (0.75 * x, 0.75, 0) } else { (0.5 + 0.25 * x, 0.25, 5) };
        assert!((u[i] - value).abs() < 1e-9 && (gradient[3 * i] - slope).abs() < 1e-8, "at x = {x}");
        assert_eq!(materials[i], materials[like]);
    }
    folder.goalpost(&["eval", "r", "--grid", "2", "--time", "1"]).exits(2).complains("has no time");
    folder.goalpost(&["eval", "r", "--grid", "2", "--out", "u.pvd"]).exits(2).complains("has no time");
}
