use super::stored::{Stored, load};
use crate::archive::schema;
use crate::solve::{Checkpoint, Solution, Spent, State};

const NO_LAYOUT: &str = "it holds no layout that this goalpost knows";

impl Stored for Solution {
    type As = schema::Solution;

    fn store(&self) -> schema::Solution {
        let Self::Single(networks) = self;
        schema::Solution { single: Some(networks.store()), subdomains: None }
    }

    fn load(stored: schema::Solution) -> Result<Self, String> {
        Ok(Self::Single(load(stored.single.ok_or(NO_LAYOUT)?)?))
    }
}

impl Stored for Checkpoint {
    type As = schema::Solver;

    fn store(&self) -> schema::Solver {
        let Self { spent: Spent { steps, seconds }, state: State::Single(ref single) } = *self;
        schema::Solver { steps, seconds, single: Some(single.store()), subdomains: None }
    }

    fn load(schema::Solver { steps, seconds, single, .. }: schema::Solver) -> Result<Self, String> {
        Ok(Self { spent: Spent { steps, seconds }, state: State::Single(load(single.ok_or(NO_LAYOUT)?)?) })
    }
}
