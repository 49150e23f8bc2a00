//! A line's cells, and the number in a cell.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Separator {
    Tab,
    Semicolon,
    Bar,
    Spaces,
    Comma,
}

impl Separator {
    /// In the order in which they are tried. The comma is last because it may be a decimal mark.
    pub const ALL: [Self; 5] = [Self::Tab, Self::Semicolon, Self::Bar, Self::Spaces, Self::Comma];

    fn is(self, c: char) -> bool {
        match self {
            Self::Tab => c == '\t',
            Self::Semicolon => c == ';',
            Self::Bar => c == '|',
            Self::Spaces => c.is_whitespace(),
            Self::Comma => c == ',',
        }
    }

    /// The cells, trimmed and unquoted, or `None` where a quote stays open.
    pub fn split(self, line: &str) -> Option<Vec<&str>> {
        let mut cells = Vec::new();
        let mut rest = line;
        loop {
            rest =
                rest.trim_start_matches(|c: char| c.is_whitespace() && (self == Self::Spaces || !self.is(c)));
            if self == Self::Spaces && (rest.is_empty() || rest.starts_with("# ") || rest.starts_with("% ")) {
                return Some(cells);
            }
            let quoted = if rest.starts_with('"') { quoted_length(rest)? } else { 0 };
            let end = rest[quoted..].find(|c| self.is(c)).map_or(rest.len(), |i| quoted + i);
            let cell = rest[..end].trim_end();
            cells.push(if quoted > 0 && quoted == cell.len() { cell[1..quoted - 1].trim() } else { cell });
            let mut after = rest[end..].chars();
            if after.next().is_none() {
                return Some(cells);
            }
            rest = after.as_str();
        }
    }
}

/// The length of the quoted text that `text` starts with, in which `""` stands for a quote.
fn quoted_length(text: &str) -> Option<usize> {
    let mut end = 1;
    loop {
        end += text[end..].find('"')? + 1;
        if !text[end..].starts_with('"') {
            return Some(end);
        }
        end += 1;
    }
}

/// The number of cells without the empty ones at the end, which spreadsheets add.
pub fn width(cells: &[&str]) -> usize {
    cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
}

/// The cell without a comment after it.
pub fn uncommented(cell: &str) -> &str {
    cell.split_once(" #").map_or(cell, |(before, _)| before.trim_end())
}

/// Reads a decimal point or comma, a typeset minus and Fortran's `1D-3`. It may be infinite or NaN.
pub fn number(cell: &str) -> Option<f64> {
    let cell = uncommented(cell);
    if let Ok(value) = cell.parse() {
        return Some(value);
    }
    let digit = |c: char| c.is_ascii_digit();
    if cell.split_once(',').is_some_and(|(whole, part)| !whole.ends_with(digit) || !part.starts_with(digit)) {
        return None;
    }
    let plain = cell.chars().map(|c| match c {
        ',' => '.',
        '−' | '–' => '-',
        'd' | 'D' => 'e',
        c => c,
    });
    plain.collect::<String>().parse().ok()
}

/// Whether the comma of a number such as `1,250` could mark thousands.
pub fn may_group_thousands(number: &str) -> bool {
    let unsigned = number.trim_start_matches(|c: char| !c.is_ascii_digit());
    unsigned.split_once(',').is_some_and(|(whole, part)| {
        whole.len() <= 3
            && !whole.starts_with('0')
            && part.len() == 3
            && part.bytes().all(|b| b.is_ascii_digit())
    })
}

pub fn is_blank(line: &str) -> bool {
    line.chars().all(|c| c.is_whitespace() || ",;|\"\u{1a}".contains(c))
}

/// Whether a cell is a unit of length, or any word in brackets.
pub fn is_unit(cell: &str) -> bool {
    const LENGTHS: [&str; 17] = [
        "-", "m", "km", "cm", "mm", "um", "µm", "μm", "nm", "in", "inch", "ft", "mil", "metre", "metres",
        "meter", "meters",
    ];
    let is_bracketed = cell.starts_with(['(', '[']) && cell.ends_with([')', ']']);
    LENGTHS.contains(&&*cell.to_lowercase()) || is_bracketed && !cell.contains(|c: char| c.is_ascii_digit())
}

/// Whether a row is labelled as a spreadsheet's last row of sums.
pub fn is_total(line: &str) -> bool {
    let label =
        line.trim_start_matches([' ', '"']).split(|c: char| !c.is_alphanumeric()).next().unwrap_or_default();
    ["total", "totals", "sum", "mean", "average"].iter().any(|word| label.eq_ignore_ascii_case(word))
}

/// The text of a comment line. A spreadsheet's `#N/A` or `#DIV/0!` is a bad cell, and starts no comment.
pub fn comment(line: &str) -> Option<&str> {
    let line = line.trim_start();
    let word = line.split(|c: char| c.is_whitespace() || ",;|".contains(c)).next().unwrap_or_default();
    let shouted = word.len() > 3 && word.ends_with(['!', '?']) && !word.contains(char::is_lowercase);
    if shouted || ["#N/A", "#N/B", "#N/D", "#NV"].contains(&word) {
        return None;
    }
    (line.starts_with(['#', '%']) || line.starts_with("//")).then(|| line.trim_start_matches(['#', '%', '/']))
}

/// Text from the file, short and harmless enough for a message.
pub fn quote(text: &str) -> String {
    let text = text.trim();
    let shown: String = text.chars().take(60).map(|c| if c.is_control() { ' ' } else { c }).collect();
    format!("`{shown}{}`", if text.chars().nth(60).is_some() { "…" } else { "" })
}
