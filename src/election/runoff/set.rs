//! Sets of continuing candidates.

use crate::election::Choice;

/// One bit for each choice, of which a ranked contest has at most 64.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Set(u64);

impl Set {
    fn bit(choice: Choice) -> u64 {
        u32::try_from(choice.index()).ok().and_then(|at| 1_u64.checked_shl(at)).unwrap_or(0)
    }

    pub fn of(choice: Choice) -> Self {
        Self(Self::bit(choice))
    }

    pub fn with(self, choice: Choice) -> Self {
        Self(self.0 | Self::bit(choice))
    }

    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    pub fn iter(self) -> impl Iterator<Item = Choice> {
        let rests = std::iter::successors(Some(self.0), |rest| Some(rest & rest.wrapping_sub(1)));
        rests.take_while(|&rest| rest != 0).map(|rest| Choice::at(rest.trailing_zeros() as usize))
    }
}

impl FromIterator<Choice> for Set {
    fn from_iter<I: IntoIterator<Item = Choice>>(choices: I) -> Self {
        choices.into_iter().fold(Self::default(), Self::with)
    }
}
