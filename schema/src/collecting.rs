//! Filling vectors with little code. For each type of iterator, `collect` and `extend` compile a
//! dozen functions that only an optimiser makes use of, which came to a fifth of the code in a
//! user's debug build. There these are plain loops; in a release build they are the standard ones.

/// `collect` into a vector.
pub trait CollectVec: Iterator + Sized {
    /// The items, in their order.
    #[inline]
    fn collect_vec(self) -> Vec<Self::Item> {
        if const { !cfg!(debug_assertions) } {
            return self.collect();
        }
        let (mut items, mut rest) = (Vec::new(), self);
        #[expect(clippy::while_let_on_iterator, reason = "`for` calls `into_iter`")]
        while let Some(item) = rest.next() {
            items.push(item);
        }
        items
    }
}

impl<I: Iterator> CollectVec for I {}

/// `extend` for a vector.
pub trait PushAll<T> {
    /// Appends the items.
    fn push_all(&mut self, items: impl IntoIterator<Item = T>);
}

impl<T> PushAll<T> for Vec<T> {
    #[inline]
    fn push_all(&mut self, items: impl IntoIterator<Item = T>) {
        if const { !cfg!(debug_assertions) } {
            return self.extend(items);
        }
        for item in items {
            self.push(item);
        }
    }
}
