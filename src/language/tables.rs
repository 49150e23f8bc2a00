//! The files that `table` names. Their rows are written into the script, so that an archive needs no file.

use std::fs;
use std::path::Path;
use std::sync::Arc;

use super::fault::{Fault, Outcome, Source, Span, exact_text};
use super::parse::{Argument, Kind, Reader};
use super::resolved::quoted;
use super::{Script, decode};
use crate::settings::limits::{SCRIPT_BYTES, TABLE_ROWS};
use crate::sheet;

impl Script {
    /// Gives each `table("FILE")` its rows: those of the same name in `copy`, or else those of the file.
    pub(super) fn read_tables(&mut self, copy: Option<&Script>) -> Vec<Fault> {
        (0..self.program.definitions.len()).filter_map(|i| self.read_table(i, copy).err()).collect()
    }

    fn read_table(&mut self, position: usize, copy: Option<&Script>) -> Outcome<()> {
        let definition = self.program.definitions[position].clone();
        let Some([Argument { name: None, value }]) = self.program.table(position) else { return Ok(()) };
        let Kind::Text(file) = &value.kind else { return Ok(()) };
        let span = value.span;
        let text = match copy
            .and_then(|copy| Some(copy.text(copy.program.definition(&definition.name.text)?.body.span)))
        {
            Some(text) => text.to_string(),
            None => self.written_out(&file.clone(), span)?,
        };
        let body = Reader { source: self.sources.len(), text: &text, offset: 0 }.value();
        self.sources.push(Arc::new(Source { name: format!("the table {}", definition.name.text), text }));
        Arc::make_mut(&mut self.program.definitions[position]).body = body?;
        Ok(())
    }

    fn written_out(&mut self, file: &str, span: Span) -> Outcome<String> {
        let path = Path::new(&self.sources[0].name).with_file_name("").join(file);
        let unreadable =
            |cause: String| Fault::new(span, format!("cannot read the table {}: {cause}", path.display()));
        let text = read(&path)
            .map_err(|cause| unreadable(cause).help("the path is relative to the script's folder"))?;
        let sheet = sheet::read_pairs(&text).map_err(|cause| {
            unreadable(cause).help("each row has two numbers: the argument x, and the value y")
        })?;
        if sheet.x.len() > 2 * TABLE_ROWS {
            return Err(unreadable(format!(
                "it has {} rows, over the limit of {TABLE_ROWS}",
                sheet.x.len() / 2
            ))
            .help("keep fewer of them"));
        }
        self.notes.extend(
            sheet.notes.iter().map(|note| Fault::new(span, format!("{file}, {note}")).into_warning()),
        );
        let rows: String = sheet
            .x
            .chunks(2)
            .map(|row| format!("    [{}, {}],\n", exact_text(row[0]), exact_text(row[1])))
            .collect();
        Ok(format!("table({}, rows = [\n{rows}])", quoted(file)))
    }
}

fn read(path: &Path) -> Result<String, String> {
    let metadata = fs::metadata(path).map_err(|cause| cause.to_string())?;
    if !metadata.is_file() {
        return Err("it is no file".into());
    } else if metadata.len() > SCRIPT_BYTES as u64 {
        return Err(format!("it has {} bytes, over the limit of {SCRIPT_BYTES}", metadata.len()));
    }
    decode(&fs::read(path).map_err(|cause| cause.to_string())?)
}
