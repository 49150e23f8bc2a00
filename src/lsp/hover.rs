//! The meaning of the word under the cursor.

use serde_json::{Value, json};

use super::document::Document;
use super::glossary::{self, KINDS, STATEMENTS, TERMS};
use super::outline::{Outline, Statement};

/// Null where there is nothing to say.
pub fn at(document: &Document, offset: usize) -> Value {
    let bytes = document.word(offset);
    let word = &document.text[bytes.clone()];
    let before = Outline::before(&document.text, &bytes);
    match before.and_then(|before| meaning(word, &before, &Outline::of(&document.text))) {
        Some(text) => {
            json!({ "contents": { "kind": "markdown", "value": text }, "range": document.range(bytes) })
        }
        None => Value::Null,
    }
}

fn meaning(word: &str, before: &Statement, outline: &Outline) -> Option<String> {
    let key = || before.key(word).map(glossary::of_key);
    let own = || outline.names().find(|own| own.0 == word).map(|own| glossary::code(&own.1.text));
    let from = |table| glossary::find(table, word).map(glossary::of_entry);
    match (before.is_empty(), before.block.as_str()) {
        (true, "") => key().or_else(|| from(STATEMENTS)),
        (true, _) => key().or_else(own),
        (false, "unknowns") => from(KINDS).or_else(own),
        (false, _) => own().or_else(|| from(TERMS)),
    }
}
