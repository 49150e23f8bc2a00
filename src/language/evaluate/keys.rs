//! The value of a key, read by the key's type.

use super::{Evaluator, Value, var_name};
use crate::expr::Var;
use crate::language::fault::{Fault, Outcome, exact_text};
use crate::language::parse::{Kind, Node};
use crate::settings::Setting;
use crate::settings::keys::{Key, Type};
use crate::settings::limits::{EPOCHS, FEATURES};

/// The form in which words compare, so that `L-BFGS` is `lbfgs`.
pub fn word(text: &str) -> String {
    text.to_lowercase().replace(['_', '-', '–', '"', '\'', '“', '”'], "")
}

impl Evaluator<'_> {
    pub fn setting(&mut self, key: &Key, node: &Node) -> Outcome<Setting> {
        let text = self.text(node.span);
        let written = word(text);
        let wrong =
            || Fault::new(node.span, format!("`{}` takes {}", key.name, key.accepts())).help(about(key));
        match (key.kind, &node.kind) {
            (Type::Text, Kind::Text(text)) => Ok(Setting::Text(text.clone())),
            (Type::Text, _) => Err(wrong()),
            _ if key.unset == Some(&written) => Ok(Setting::Unset),
            (Type::Choice(words), _) => match words.iter().find(|known| word(known) == written) {
                Some(known) => Ok(Setting::Word(known)),
                None if key.name.ends_with("activation") && written.ends_with("relu") => {
                    let cause = format!(
                        "`{text}` is not smooth: its second derivative is zero, and the equation needs one"
                    );
                    Err(Fault::new(node.span, cause)
                        .help("`gelu` and `silu` are smooth, and of much the same shape"))
                }
                None => Err(wrong().suggest(text, words.iter().copied().chain(key.unset))),
            },
            (Type::Features, _) if written == "none" => Ok(Setting::Features(Vec::new())),
            (_, Kind::Name(name)) if self.program.value_named(name, node.span).is_err() => {
                let own = self.program.definitions.iter().map(|definition| definition.name.text.as_str());
                let mut fault = wrong().suggest(name, own.chain(key.unset));
                if key.kind == Type::Epochs && written == "none" {
                    fault = fault.help("`indicator = none` switches resampling off");
                }
                Err(fault)
            }
            (Type::Features, _) => self.features(node),
            (Type::Epochs, _) => {
                let mut epochs = Vec::new();
                for item in items(node) {
                    epochs.push(self.number(key, Type::Whole(1, EPOCHS), item)? as usize);
                }
                epochs.sort_unstable();
                epochs.dedup();
                Ok(Setting::Epochs(epochs))
            }
            _ => self.number(key, key.kind, node).map(Setting::Number),
        }
    }

    fn number(&mut self, key: &Key, kind: Type, node: &Node) -> Outcome<f64> {
        let operand = self.evaluate(node)?.unshifted();
        if matches!(&operand.value, Value::Vector(_) | Value::Matrix(_) | Value::Range(..)) {
            return Err(operand
                .is_not("one number")
                .help(format!("to try several, write `sweep {{ {} = … }}`", key.name)));
        }
        let number = operand.constant()?;
        let valid = match kind {
            Type::Whole(_, most) if number > most as f64 => {
                let cause = format!("`{}` is {}, over the limit of {most}", key.name, exact_text(number));
                return Err(Fault::new(node.span, cause));
            }
            Type::Whole(least, _) => operand.whole()?.filter(|&whole| whole >= least as f64),
            Type::Share => Some(number).filter(|number| (0.0..=1.0).contains(number)),
            Type::Factor => Some(number).filter(|&number| number > 0.0 && number <= 1.0),
            _ => Some(number).filter(|&number| number > 0.0),
        };
        let cause = || format!("`{}` takes {}, and is given {}", key.name, key.accepts(), exact_text(number));
        valid.map(|number| number + 0.0).ok_or_else(|| Fault::new(node.span, cause()).help(about(key)))
    }

    /// A vector among them gives each of its elements.
    fn features(&mut self, node: &Node) -> Outcome<Setting> {
        let mut features = Vec::new();
        for item in items(node) {
            for feature in self.evaluate(item)?.vector()? {
                let feature = self.expanded(&feature).unshifted();
                self.budget.admit(&feature, item.span)?;
                if let Some(&var) = feature.vars().iter().find(|var| !matches!(var, Var::X(_))) {
                    return Err(Fault::new(
                        item.span,
                        format!("a feature cannot depend on {}", var_name(var)),
                    ));
                }
                // The network's Laplacian holds those of its inputs.
                self.second_derivatives(&feature, item.span)?;
                features.push(feature);
            }
        }
        if features.len() > FEATURES {
            return Err(Fault::new(
                node.span,
                format!("there are more features than the limit of {FEATURES}"),
            ));
        }
        Ok(Setting::Features(features))
    }
}

fn about(key: &Key) -> String {
    format!("`{}`: {}", key.name, key.help)
}

/// The items of a list, or the one value that stands for a list of itself.
fn items(node: &Node) -> &[Node] {
    if let Kind::List(items) = &node.kind { items } else { std::slice::from_ref(node) }
}
