//! The thresholds at which the heap and the built-in functions change their method.

/// Which value every such threshold has. It never changes what a program does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Scale {
    /// The one that is fastest.
    #[default]
    Usual,
    /// One so low that a small program takes the paths of a large one.
    Tiny,
}

impl Scale {
    /// The value of a threshold at this scale.
    #[inline(always)]
    pub fn pick<T>(self, usual: T, tiny: T) -> T {
        if self == Self::Usual { usual } else { tiny }
    }
}
