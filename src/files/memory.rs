//! Takes memory such that a lack of it is an error, not an abort.

use super::error::{FileError, Result, fault};
use celldevs_core::runtime::probe;

/// Lengthens `buffer` with zeros. Lack of memory is an error, where `Vec::resize` would abort.
pub(super) fn grow<T: Copy + Default>(buffer: &mut Vec<T>, len: usize) -> Result<()> {
    let more = len.saturating_sub(buffer.len());
    // Doubling may ask for too much where the exact size still fits.
    if buffer.try_reserve(more).is_err() && buffer.try_reserve_exact(more).is_err() {
        return Err(out_of_memory());
    }
    buffer.resize(buffer.len() + more, T::default());
    Ok(())
}

/// As `Vec::push`, but lack of memory is an error.
pub(super) fn push<T>(list: &mut Vec<T>, item: T) -> Result<()> {
    list.try_reserve(1).map_err(|_| out_of_memory())?;
    list.push(item);
    Ok(())
}

/// As `String::push_str`, likewise.
pub(super) fn push_str(text: &mut String, more: &str) -> Result<()> {
    text.try_reserve(more.len()).map_err(|_| out_of_memory())?;
    text.push_str(more);
    Ok(())
}

/// Checks that `count` things of about `bytes` each could be had, before code that cannot fail asks for them.
pub(crate) fn afford(count: usize, bytes: usize, things: &str) -> Result<()> {
    probe(count as u128 * bytes as u128)
        .map_err(|_| fault(format_args!("there is not enough memory for its {count} {things}")))
}

pub(super) fn out_of_memory() -> FileError {
    fault("there is not enough memory for the values")
}
