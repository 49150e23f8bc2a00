//! What is wrong with a script, and where.

/// Bytes of one source: the script, or a value from the command line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Span {
    pub source: usize,
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn to(self, last: Span) -> Span {
        Span { end: last.end, ..self }
    }
}

#[derive(Clone, Debug)]
pub struct Source {
    pub name: String,
    pub text: String,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Fault {
    /// Empty where the fault only follows from one that is already reported.
    pub cause: String,
    /// The first is the place; each may carry a note.
    pub labels: Vec<(Span, &'static str)>,
    pub help: Option<String>,
    pub warning: bool,
}

pub type Outcome<T> = Result<T, Fault>;

impl Fault {
    pub fn new(place: impl Into<Option<Span>>, cause: impl Into<String>) -> Self {
        let labels = place.into().map(|span| (span, "")).into_iter().collect();
        Self { cause: cause.into(), labels, ..Self::default() }
    }

    pub fn already_reported() -> Self {
        Self::default()
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    pub fn also(mut self, span: Span, note: &'static str) -> Self {
        self.labels.push((span, note));
        self
    }

    pub fn into_warning(self) -> Self {
        Self { warning: true, ..self }
    }

    /// Offers the one of `known` that `word` most likely stands for, if any is close.
    pub fn suggest<'a>(self, word: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        match closest(word, known) {
            Some(meant) => self.help(format!("did you mean `{meant}`?")),
            None => self,
        }
    }
}

fn closest<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let (word, length) = (word.to_lowercase(), word.chars().count());
    // Any two single letters are one edit apart.
    let allowed = if length < 3 { 0 } else { (length + 2) / 4 };
    let distance = |other: &str| strsim::osa_distance(&word, &other.to_lowercase());
    let comparable = known.into_iter().filter(|other| length < 64 && other.len() < 64);
    comparable
        .map(|other| (distance(other), other))
        .filter(|(d, _)| *d <= allowed)
        .min()
        .map(|(_, other)| other)
}

/// Gathers faults, so that one reading of a script reports several.
#[derive(Debug, Default)]
pub struct Faults(pub Vec<Fault>);

impl Faults {
    /// More would bury the first, which is often the cause of the others.
    const MOST: usize = 10;

    pub fn push(&mut self, fault: Fault) {
        let room = if fault.warning { self.0.len() < Self::MOST } else { !self.is_full() };
        if room && !fault.cause.is_empty() && !self.0.contains(&fault) {
            self.0.push(fault);
        }
    }

    pub fn keep<T>(&mut self, outcome: Outcome<T>) -> Option<T> {
        outcome.map_err(|fault| self.push(fault)).ok()
    }

    pub fn is_full(&self) -> bool {
        self.errors() >= Self::MOST
    }

    pub fn errors(&self) -> usize {
        self.0.iter().filter(|fault| !fault.warning).count()
    }
}

/// A number as the shortest text that reads back exactly.
pub fn exact_text(number: f64) -> String {
    if number == 0.0 || (1e-4..1e16).contains(&number.abs()) {
        format!("{number}")
    } else {
        format!("{number:e}")
    }
}

/// A number to six digits, for messages.
pub fn short_text(number: f64) -> String {
    let rounded: f64 = format!("{number:.5e}").parse().unwrap_or(number);
    if number.abs() < 1e7 { exact_text(rounded + 0.0) } else { format!("{rounded:e}") }
}

pub fn point_text(x: &[f64]) -> String {
    format!("({})", x.iter().map(|&c| short_text(c)).collect::<Vec<_>>().join(", "))
}
