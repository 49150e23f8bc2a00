use super::stored::{Stored, choice, load, word};
use crate::archive::schema;
use crate::estimate::{Bar, Estimate, Residual};

impl Stored for Estimate {
    type As = schema::Estimate;

    fn store(&self) -> schema::Estimate {
        let Self {
            network_value,
            eta,
            correction,
            is_corrected,
            eta_modulus,
            scale,
            bar,
            weights,
            primal,
            adjoint,
        } = self.clone();
        let correction = is_corrected.then_some(correction);
        let (bar, primal, adjoint) = (bar.store(), primal.store(), adjoint.store());
        schema::Estimate { network_value, eta, correction, eta_modulus, scale, bar, weights, primal, adjoint }
    }

    fn load(stored: schema::Estimate) -> Result<Self, String> {
        let schema::Estimate {
            network_value,
            eta,
            correction,
            eta_modulus,
            scale,
            bar,
            weights,
            primal,
            adjoint,
        } = stored;
        let (is_corrected, correction) = (correction.is_some(), correction.unwrap_or(0.0));
        let (bar, primal, adjoint) = (load(bar)?, load(primal)?, load(adjoint)?);
        Ok(Self {
            network_value,
            eta,
            correction,
            is_corrected,
            eta_modulus,
            scale,
            bar,
            weights,
            primal,
            adjoint,
        })
    }
}

impl Stored for Bar {
    type As = schema::Bar;

    fn store(&self) -> schema::Bar {
        let Self { product, primal, quadrature, hidden, round_off, doubt } = *self;
        schema::Bar { product, primal, quadrature, hidden, round_off, doubt: doubt.map(word) }
    }

    fn load(stored: schema::Bar) -> Result<Self, String> {
        let schema::Bar { product, primal, quadrature, hidden, round_off, doubt } = stored;
        Ok(Self {
            product,
            primal,
            quadrature,
            hidden,
            round_off,
            doubt: doubt.as_deref().map(choice).transpose()?,
        })
    }
}

impl Stored for Residual {
    type As = schema::Residual;

    fn store(&self) -> schema::Residual {
        schema::Residual { squares: self.squares.clone(), energies: self.energies.clone() }
    }

    fn load(schema::Residual { squares, energies }: schema::Residual) -> Result<Self, String> {
        Ok(Self { squares, energies })
    }
}
