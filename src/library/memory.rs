//! Native memory whose size a script decides. When the system refuses it, that is an error and not an abort.

use super::Fault;

/// What small allocations, which abort if they fail, may need between two looks at what the system has left.
pub const HEADROOM: usize = 1 << 20;

/// Fails unless the allocator could give `bytes` more just now. It touches none of them.
pub fn probe(bytes: usize) -> Result<(), Fault> {
    with_capacity::<u8>(bytes).map(|room| drop(std::hint::black_box(room)))
}

/// An empty vector with room for `count` items.
pub fn with_capacity<T>(count: usize) -> Result<Vec<T>, Fault> {
    let mut items = Vec::new();
    items.try_reserve_exact(count).map_err(|_| Fault::out_of_memory())?;
    Ok(items)
}

/// Makes room in a vector for `more` items.
#[inline]
pub fn reserve<T>(items: &mut Vec<T>, more: usize) -> Result<(), Fault> {
    items.try_reserve(more).map_err(|_| Fault::out_of_memory())
}

/// The items as a vector.
pub fn collect<T>(items: impl Iterator<Item = T>) -> Result<Vec<T>, Fault> {
    let (least, most) = items.size_hint();
    let mut all = with_capacity(most.unwrap_or(least))?;
    for item in items {
        reserve(&mut all, 1)?;
        all.push(item);
    }
    Ok(all)
}

/// The characters as a text.
pub fn text(characters: impl Iterator<Item = char>) -> Result<String, Fault> {
    let mut text = String::new();
    for character in characters {
        text.try_reserve(character.len_utf8()).map_err(|_| Fault::out_of_memory())?;
        text.push(character);
    }
    Ok(text)
}

/// Adds to a text, and fails if the system has no memory for that.
pub struct Writer<'a>(pub &'a mut String);

impl std::fmt::Write for Writer<'_> {
    #[inline]
    fn write_str(&mut self, text: &str) -> std::fmt::Result {
        self.0.try_reserve(text.len()).map(|()| self.0.push_str(text)).map_err(|_| std::fmt::Error)
    }
}
