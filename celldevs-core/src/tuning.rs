//! Choices that change speed and never results. Tests vary them to reach every path on small spaces.

pub use crate::space::tune;

/// A set of vector instructions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub enum Vectors {
    /// What every processor of the architecture has.
    Portable,
    /// x86-64 with AVX2.
    Avx2,
    /// x86-64 with AVX-512.
    Avx512,
}

impl Vectors {
    /// The widest set that this processor has, this build can use, and `CELLDEVS_VECTORS` allows.
    #[inline]
    pub fn best() -> Self {
        static BEST: std::sync::OnceLock<Vectors> = std::sync::OnceLock::new();
        *BEST.get_or_init(|| Self::detect().min(Self::allowed()))
    }

    fn allowed() -> Self {
        let name = std::env::var("CELLDEVS_VECTORS").unwrap_or_default();
        [Self::Portable, Self::Avx2]
            .into_iter()
            .find(|set| set.name().eq_ignore_ascii_case(&name))
            .unwrap_or(Self::Avx512)
    }

    fn detect() -> Self {
        #[cfg(all(target_arch = "x86_64", not(debug_assertions)))]
        {
            use std::arch::is_x86_feature_detected as has;
            if has!("avx2") && has!("fma") && has!("bmi1") && has!("bmi2") && has!("popcnt") {
                let wide = has!("avx512f") && has!("avx512bw") && has!("avx512dq") && has!("avx512vl");
                return if wide { Self::Avx512 } else { Self::Avx2 };
            }
        }
        Self::Portable
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Portable => "portable",
            Self::Avx2 => "AVX2",
            Self::Avx512 => "AVX-512",
        }
    }
}

/// A number that the engines derive from the space and the machine.
#[derive(Clone, Copy, Debug)]
pub enum Size {
    /// Rows are run in multiples of so many cells.
    Grain,
    /// A tile's cells along the last axis.
    TileWidth,
    /// Those along each other axis.
    TileSide,
    /// The rows of a tile of bit planes.
    BitTileRows,
    /// The steps in a pass.
    PassSteps,
    /// The columns of a strip of timed cells.
    StripWidth,
    /// The windows or rounds between two readings of the clock.
    ClockPeriod,
    /// The readings between two regroupings of timed cells.
    RegroupPeriod,
    /// The most blocks that a rank starts with.
    BlocksPerRank,
    /// The fewest rows of such a block.
    BlockRows,
    /// The work between two attempts to balance the ranks.
    BalancePeriod,
}

const SIZES: usize = Size::BalancePeriod as usize + 1;

/// All that a test can set of the block engines. They ask it for each size, and whether each short cut pays.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub struct Tuning {
    /// The widest set to use, if the processor has it.
    pub vectors: Vectors,
    /// Whether to take threads and other short cuts even where they do not pay.
    pub ignores_cost: bool,
    /// By [`Size`].
    sizes: [Option<usize>; SIZES],
}

impl Default for Tuning {
    fn default() -> Self {
        Self::new(Vectors::Avx512)
    }
}

impl Tuning {
    /// Leaves all else to the engines.
    pub fn new(vectors: Vectors) -> Self {
        Self { vectors, ignores_cost: false, sizes: [None; SIZES] }
    }

    /// Replaces what the engines would derive.
    pub fn fix(&mut self, size: Size, value: usize) {
        self.sizes[size as usize] = Some(value);
    }

    #[inline]
    pub(crate) fn fixed(&self, size: Size) -> Option<usize> {
        self.sizes[size as usize]
    }

    #[inline]
    pub(crate) fn size(&self, size: Size, derived: usize) -> usize {
        self.fixed(size).unwrap_or(derived)
    }

    /// Whether to take a short cut that is or is not `expected` to pay.
    #[inline]
    pub(crate) fn pays(&self, expected: bool) -> bool {
        expected || self.ignores_cost
    }

    /// What to count a short cut as having cost.
    #[inline]
    pub(crate) fn cost<T: Default>(&self, measured: T) -> T {
        if self.ignores_cost { T::default() } else { measured }
    }
}
