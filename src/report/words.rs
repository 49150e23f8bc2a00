//! Numbers and facts as the pages word them.

use super::drawn::MOST_GOALS_DRAWN;
use super::page::Page;
use super::plot::power_of_ten;
use crate::archive::{GoalRecord, Provenance, format_value};

pub const BAR_IS_AN_ESTIMATE: &str = "The error bar is an estimate, not a proof.";

pub fn value(goal: &GoalRecord) -> String {
    format_value(goal.value, goal.error_bar)
}

/// With `2 × 10⁻⁸` for `2e-8`.
pub fn in_print(numbers: &str) -> String {
    let word = |word: &str| match word.split_once('e').map(|(digits, power)| (digits, power.parse())) {
        Some((digits, Ok(power))) => format!("{digits}\u{202f}×\u{202f}{}", power_of_ten(power)),
        _ => word.into(),
    };
    numbers.split(' ').map(word).collect::<Vec<_>>().join(" ").replace('-', "−")
}

/// Three digits, or nothing for a number that is not known.
pub fn brief(number: impl Into<Option<f64>>) -> String {
    match number.into() {
        None => String::new(),
        Some(0.0) => "0".into(),
        Some(number) if (0.1..1000.0).contains(&number.abs()) => {
            format!("{number:.*}", (2.0 - number.abs().log10().floor()) as usize)
        }
        Some(number) => format!("{number:.2e}"),
    }
}

/// As in `t = 0.25`, with four digits at most.
pub fn instant(instant: f64) -> String {
    let rounded: f64 = format!("{instant:.3e}").parse().unwrap_or(instant);
    format!("t = {}", format!("{rounded:?}").trim_end_matches(".0").replace('-', "−"))
}

pub fn seconds(seconds: f64) -> String {
    format!("{seconds:.*} s", usize::from(seconds < 100.0))
}

pub fn count(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub fn note_undrawn_goals(page: &mut Page, goals: usize) {
    if goals > MOST_GOALS_DRAWN {
        page.note(&format!("The figures show the first {MOST_GOALS_DRAWN} of the {goals} goals."));
    }
}

pub fn script(page: &mut Page, written: &str, resolved: &str) {
    page.heading("Script");
    page.code(written);
    page.folded_code("With every override and default written out", resolved);
}

pub fn provenance(page: &mut Page, made: &Provenance, mut facts: Vec<(&str, String)>) {
    let word = |word: &String| {
        let bare = !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "/._-+=,:".contains(c));
        if bare { word.clone() } else { format!("'{}'", word.replace('\'', r"'\''")) }
    };
    facts.extend([
        ("Started", made.date.clone()),
        ("Command", made.command.iter().map(word).collect::<Vec<_>>().join(" ")),
        (
            "Resumed with",
            made.extended
                .iter()
                .map(|(name, value)| format!("{name} = {value}"))
                .collect::<Vec<_>>()
                .join(", "),
        ),
        ("Device", format!("{}, {}", made.device, count(made.threads, "thread"))),
        ("Versions", format!("goalpost {}, libtorch {}", made.goalpost, made.libtorch)),
    ]);
    facts.retain(|(_, value)| !value.is_empty());
    page.heading("Provenance");
    page.facts(&facts);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_set_for_reading() {
        assert_eq!(in_print("-0.5 ± 2e-8").replace('\u{202f}', ""), "−0.5 ± 2×10⁻⁸");
        assert_eq!(in_print("0.12 (no error bound)"), "0.12 (no error bound)");
        assert_eq!([0.9996, -12.345, 2.251e-6, 0.0].map(brief), ["1.000", "-12.3", "2.25e-6", "0"]);
    }
}
