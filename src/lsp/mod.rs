//! `goalpost lsp`: diagnostics, hover and completion by the Language Server Protocol.

mod completion;
mod diagnostics;
mod document;
mod glossary;
mod hover;
mod outline;
mod server;
#[cfg(test)]
mod tests;

pub use server::serve;
