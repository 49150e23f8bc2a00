//! Reading and writing whole files.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use super::Error;

/// Ends the name of a file that is still being written.
pub const PARTIAL: &str = ".partial";

pub fn read(path: &Path) -> Result<Vec<u8>, Error> {
    fs::read(path).map_err(|cause| Error::Read(path.into(), cause))
}

pub fn read_text(path: &Path) -> Result<String, Error> {
    crate::language::decode(&read(path)?).map_err(|cause| Error::damaged(path, cause))
}

/// Leaves either the old file or the whole new one, whenever the process or the machine stops.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let partial = path.with_file_name(format!(".{name}.{}{PARTIAL}", std::process::id()));
    let write = || -> io::Result<()> {
        let mut file = File::create(&partial)?;
        file.write_all(bytes)?;
        file.sync_data()?;
        fs::rename(&partial, path)
    };
    write().map_err(|cause| {
        let _ = fs::remove_file(&partial);
        Error::Write(path.into(), cause)
    })
}

pub fn create_dir(path: &Path) -> Result<(), Error> {
    fs::create_dir_all(path).map_err(|cause| Error::Write(path.into(), cause))
}

/// A number for a CSV cell, in the fewest digits that read back exactly. No bound is `inf`.
pub fn cell(number: impl Into<Option<f64>>) -> String {
    match number.into() {
        Some(f64::MAX) => "inf".into(),
        Some(number) if !number.is_nan() => format!("{number:?}"),
        _ => String::new(),
    }
}

/// Rows as the bytes of a CSV file.
pub fn csv_bytes(rows: impl IntoIterator<Item = Vec<String>>) -> Vec<u8> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    for row in rows {
        writer.write_record(row).expect("rows have one length");
    }
    writer.into_inner().expect("memory takes every byte")
}
