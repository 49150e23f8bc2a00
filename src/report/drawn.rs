/// Further goals are in the tables, but get no figures.
pub const MOST_GOALS_DRAWN: usize = 8;

/// A goal that has figures.
#[derive(Clone, Copy)]
pub struct Drawn<'a> {
    pub index: usize,
    pub name: &'a str,
    alone: bool,
}

impl<'a> Drawn<'a> {
    pub fn among(names: &'a [String]) -> impl Iterator<Item = Self> {
        let drawn = names.iter().take(MOST_GOALS_DRAWN).enumerate();
        drawn.map(|(index, name)| Self { index, name, alone: names.len() == 1 })
    }

    /// A figure's name. The number tells apart goals whose names differ only in what a file name drops.
    pub fn file(self, stem: &str) -> String {
        if self.alone { stem.into() } else { format!("{stem}-{}-{}", self.index + 1, self.name) }
    }

    pub fn title(self, title: &str) -> String {
        if self.alone { title.into() } else { format!("{title} for {}", self.name) }
    }
}
