//! `goalpost eval`.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use clap::{ArgGroup, ValueHint};

use super::output;
use crate::archive::{self, Run};
use crate::failure::Failure;
use crate::geometry::Domain;
use crate::language::decode;
use crate::layout::Status;
use crate::query::{Field, Grid, Sites, points, table, vtu};

const MAX_FILE_BYTES: u64 = 1 << 30;

#[derive(Debug, clap::Args)]
#[command(group(ArgGroup::new("where").required(true).args(["at", "points", "grid"])))]
pub struct Args {
    /// The folder of a run
    #[arg(value_hint = ValueHint::DirPath)]
    dir: PathBuf,
    /// A point, such as 0.5,-0.25; repeat it for more points
    #[arg(long, value_name = "X,Y", allow_hyphen_values = true)]
    at: Vec<String>,
    /// A table with a point in each row; - is standard input
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    points: Option<PathBuf>,
    /// N points along each axis of the box around the domain
    #[arg(long, value_name = "N")]
    grid: Option<usize>,
    /// Write FILE.csv, or FILE.vtu for ParaView, in place of CSV on standard output
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    out: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Csv,
    Vtu,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let run = Run::open(&args.dir)?;
    let case = run.case()?;
    let field = Field::open(&run, &case.problem)?;
    let format = args.format(field.dim())?;
    let sites = args.sites(&case.problem.domain)?;
    if !matches!(run.result.status, Status::Converged | Status::Finished) {
        let status = archive::status_name(run.result.status);
        output::warn(&format!("this run's status is {status}: {}", output::plain(&run.result.reason)));
    }
    let write = |out: &mut dyn Write| {
        let mut out = BufWriter::with_capacity(1 << 16, out);
        let outside = match format {
            Format::Csv => table::write(&field, &sites, &mut out),
            Format::Vtu => vtu::write(&field, &sites, &mut out),
        }?;
        out.flush().map(|()| outside)
    };
    let outside = match &args.out {
        Some(path) => replace(path, write).map_err(|cause| archive::Error::Write(path.clone(), cause))?,
        None => match write(&mut io::stdout().lock()) {
            // A reader that has gone away, as `head` does, is no failure.
            Err(cause) if cause.kind() == ErrorKind::BrokenPipe => return Ok(()),
            done => {
                done.map_err(|cause| Failure::Machine(format!("cannot write to standard output: {cause}")))?
            }
        },
    };
    if outside > 0 && args.grid.is_none() {
        let count = sites.count(field.dim());
        output::note(&format!(
            "note: outside the domain, and so without a value: {outside} of {count} points"
        ));
    }
    Ok(())
}

impl Args {
    fn format(&self, dim: usize) -> Result<Format, String> {
        let Some(out) = &self.out else { return Ok(Format::Csv) };
        let is_out = |path: &Path| {
            out.canonicalize().is_ok_and(|out| path.canonicalize().is_ok_and(|path| path == out))
        };
        if self.points.as_deref().is_some_and(is_out) || is_out(&self.dir.join("history.csv")) {
            return Err(format!("--out would write over {}; choose another name", out.display()));
        }
        match out.extension().map(|ending| ending.to_ascii_lowercase()) {
            Some(ending) if ending == "csv" => Ok(Format::Csv),
            Some(ending) if ending == "vtu" && dim <= vtu::MAX_DIM => Ok(Format::Vtu),
            Some(ending) if ending == "vtu" => Err(format!(
                "a VTU file holds three dimensions, and this problem has {dim}; write a .csv file"
            )),
            _ => Err(format!("--out {} must end in .csv or .vtu", out.display())),
        }
    }

    fn sites(&self, domain: &Domain) -> Result<Sites, String> {
        if let Some(side) = self.grid {
            return Grid::new(side, domain.bounds()).map(Sites::Grid);
        }
        let Some(path) = &self.points else {
            let read = |text: &String| {
                points::read_one(text, domain.dim())
                    .map_err(|cause| format!("--at {}: {cause}", output::plain(text)))
            };
            return Ok(Sites::Listed(self.at.iter().map(read).collect::<Result<Vec<_>, _>>()?.concat()));
        };
        let name = if path == Path::new("-") { "standard input".into() } else { path.display().to_string() };
        let text = read_text(path).map_err(|cause| format!("cannot read {name}: {cause}"))?;
        let file = points::read(&text, domain.dim()).map_err(|cause| format!("{name}: {cause}"))?;
        file.notes.iter().for_each(|note| output::note(&format!("note: {name}: {note}")));
        Ok(Sites::Listed(file.x))
    }
}

fn read_text(path: &Path) -> io::Result<String> {
    let too_large = || io::Error::other("it is past the limit of 1 GiB; split it");
    let source: Box<dyn Read> = if path == Path::new("-") {
        Box::new(io::stdin())
    } else if fs::metadata(path)?.len() > MAX_FILE_BYTES {
        return Err(too_large());
    } else {
        Box::new(File::open(path)?)
    };
    let mut bytes = Vec::new();
    if source.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)? as u64 > MAX_FILE_BYTES {
        return Err(too_large());
    }
    decode(&bytes).map_err(io::Error::other)
}

/// An earlier file at `path` stays until the new one is whole.
fn replace<T>(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<T>) -> io::Result<T> {
    let partial = path.with_extension(format!("{}.partial", std::process::id()));
    let written = File::create(&partial).and_then(|mut file| write(&mut file));
    written.and_then(|result| fs::rename(&partial, path).map(|()| result)).inspect_err(|_| {
        let _ = fs::remove_file(&partial);
    })
}
