//! One pass over a state: a gate, or several that were fused.

use spinney_core::{LocalMatrix, Magnitude, Result, Value};

use crate::numbers::{Leaf, Wide, narrow_block};

/// A table of 2×2 blocks on the variable `target`, as [`LocalMatrix`] has it.
pub(super) struct Operation<W> {
    pub target: u32,
    pub controls: Vec<(u32, bool)>,
    pub selectors: Vec<u32>,
    pub blocks: Vec<[W; 4]>,
}

impl<W: Value> Operation<W> {
    /// One block that acts everywhere.
    pub fn plain(target: u32, block: [W; 4]) -> Self {
        Self { target, controls: Vec::new(), selectors: Vec::new(), blocks: vec![block] }
    }

    /// Makes the blocks do to a target of 0 what they did to one of 1.
    pub fn swap_columns(&mut self) {
        self.blocks.as_flattened_mut().chunks_mut(2).for_each(<[W]>::reverse);
    }

    /// Rounds the blocks to the precision of a state, and bounds the spectral norm of the change.
    pub fn narrow<V: Leaf<Wide = W>>(self, precision: u32) -> (Operation<V>, Magnitude) {
        let Self { target, controls, selectors, blocks } = self;
        let mut moved = Magnitude::ZERO;
        let narrow = |block| {
            let (block, distance) = narrow_block::<V>(block, precision);
            moved = moved.max(distance);
            block
        };
        (Operation { target, controls, selectors, blocks: blocks.into_iter().map(narrow).collect() }, moved)
    }

    pub fn into_local_matrix(self) -> Result<LocalMatrix<W>> {
        let matrix = LocalMatrix::selected(self.target, &self.selectors, self.blocks)?;
        Ok(self
            .controls
            .iter()
            .fold(matrix, |matrix, &(variable, value)| matrix.with_control(variable, value)))
    }
}

impl<W: Wide> Operation<W> {
    /// Whether it can make superpositions.
    pub fn is_mixing(&self) -> bool {
        self.blocks.iter().any(|[a, b, ..]| !a.is(0) && !b.is(0))
    }
}
