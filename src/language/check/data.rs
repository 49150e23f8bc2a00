//! Data must be finite, but for singularities that can be integrated.

use super::Checker;
use super::poles::Pole;
use crate::expr::{Expr, Var};
use crate::geometry::Region;
use crate::language::fault::{Fault, Outcome, Span, point_text};
use crate::settings::Setting;

impl Checker<'_, '_> {
    /// `expr` may hold `u`, whose values are not known yet and never count against it.
    pub(super) fn check_finite(&self, expr: &Expr, region: Region, span: Span, what: &str) -> Outcome<()> {
        let data = expr.tamed();
        if let Some((x, number)) =
            self.samples.values(&data, region).find(|(_, number)| !number.value.is_finite())
        {
            let place = if region == Region::Interior { "" } else { "the boundary point " };
            let cause =
                format!("{what} is not finite at {place}{}: it comes to {}", point_text(x), number.value);
            let help = "look for a division by zero, an overflow, or a root, power or logarithm of a negative number";
            return Err(Fault::new(span, cause).help(help));
        }
        Ok(())
    }

    /// Finite in the interior, and with a finite integral.
    pub(super) fn check_integrable(&self, expr: &Expr, span: Span, what: &str) -> Outcome<()> {
        self.check_finite(expr, Region::Interior, span, what)?;
        // Where the diffusion vanishes, so does a field that is divided by the distance from there.
        let relieved = |term: Expr| if term.depends_on(Var::is_field) { term * &self.rim } else { term };
        let expr = if self.rim.as_constant().is_some() {
            expr.clone()
        } else {
            expr.summands().into_iter().map(relieved).sum()
        };
        let snapshots = self.samples.snapshots(&expr.tamed());
        match snapshots.iter().find_map(|data| Pole::find(data, &self.domain, &self.samples)) {
            Some(Pole(x)) => {
                let cause = format!(
                    "{what} is not finite at {}, and grows too fast there to have an integral",
                    point_text(&x)
                );
                Err(Fault::new(span, cause).help("smooth the singularity, or cut it out of the domain"))
            }
            None => Ok(()),
        }
    }

    pub(super) fn check_features(&mut self) -> Outcome<()> {
        for (name, entry) in &self.evaluator.program.keys {
            if let Some(Setting::Features(features)) = self.written.keys.get(name) {
                for (feature, region) in
                    features.iter().flat_map(|f| self.domain.regions().map(move |region| (f, region)))
                {
                    self.check_finite(feature, region, entry.value.span, "a feature")?;
                }
            }
        }
        Ok(())
    }
}
