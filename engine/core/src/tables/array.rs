//! Zero-filled arrays in pages of their own.
//!
//! Mapping them directly means that untouched parts cost nothing, that growth does not hold two
//! copies at once, that freed memory goes back to the system, and that huge pages can back them.

use std::io;
use std::marker::PhantomData;
use std::ops::Deref;
use std::ptr::NonNull;

use memmap2::MmapMut;

use super::parallelism::Parallelism;

const HUGE_PAGE: usize = 2 << 20;

/// An element whose empty state is all zero bytes.
///
/// # Safety
///
/// Zero bytes must be a valid value, which needs no drop, and the alignment must be at most a page.
pub(crate) unsafe trait Zeroable {}

/// A resizable slice whose new elements are zeroed.
pub(crate) struct Array<T> {
    /// Holds at least `len` elements at `start`; `None` while the array is empty.
    pages: Option<MmapMut>,
    start: NonNull<T>,
    len: usize,
    elements: PhantomData<T>,
}

// SAFETY: the array owns its elements, as a `Vec` does.
unsafe impl<T: Send> Send for Array<T> {}
// SAFETY: shared access hands out only `&T`.
unsafe impl<T: Sync> Sync for Array<T> {}

impl<T: Zeroable> Array<T> {
    pub fn new() -> Self {
        Self { pages: None, start: NonNull::dangling(), len: 0, elements: PhantomData }
    }

    /// Keeps the first elements. On failure nothing changes.
    pub fn resize(&mut self, len: usize) -> io::Result<()> {
        let bytes = len.checked_mul(size_of::<T>()).filter(|&bytes| bytes <= isize::MAX as usize);
        let bytes = bytes.ok_or(io::ErrorKind::OutOfMemory)?;
        // The system aligns a mapping for huge pages only if it is a whole number of them.
        let mapped = if bytes >= HUGE_PAGE { bytes.next_multiple_of(HUGE_PAGE) } else { bytes };
        let old = self.len * size_of::<T>();
        let pages = match &mut self.pages {
            Some(pages) if (old >= HUGE_PAGE) == (bytes >= HUGE_PAGE) => {
                let dirty = pages.len().next_multiple_of(1 << 16);
                remap(pages, mapped)?;
                // An earlier, longer array may have left bytes in what was the last page.
                if let Some(added) = pages.get_mut(old..bytes.min(dirty)) {
                    added.fill(0);
                }
                pages
            }
            // Small pages stay small when they are remapped, so a copy is needed to change their size.
            pages => pages.insert(copied(pages.as_deref().map_or(&[], |pages| &pages[..old]), mapped)?),
        };
        self.start = NonNull::from(&mut pages[..]).cast();
        self.len = len;
        Ok(())
    }

    /// Sets every element to zero.
    pub fn clear(&mut self, parallelism: Parallelism) {
        if let Some(pages) = &mut self.pages {
            parallelism
                .for_each_chunk(&mut pages[..self.len * size_of::<T>()], 1 << 18, |chunk| chunk.fill(0));
        }
    }
}

/// A new mapping that starts with as much of `contents` as fits.
fn copied(contents: &[u8], bytes: usize) -> io::Result<MmapMut> {
    let mut pages = MmapMut::map_anon(bytes)?;
    #[cfg(target_os = "linux")]
    if bytes >= HUGE_PAGE {
        // Only a hint, which remapping keeps: the array works without it.
        let _ = pages.advise(memmap2::Advice::HugePage);
    }
    let kept = bytes.min(contents.len());
    pages[..kept].copy_from_slice(&contents[..kept]);
    Ok(pages)
}

#[cfg(target_os = "linux")]
fn remap(pages: &mut MmapMut, bytes: usize) -> io::Result<()> {
    // SAFETY: the mapping is anonymous, so it cannot reach past the end of a file, and `&mut` shows
    // that nothing points into it.
    unsafe { pages.remap(bytes, memmap2::RemapOptions::new().may_move(true)) }
}

#[cfg(not(target_os = "linux"))]
fn remap(pages: &mut MmapMut, bytes: usize) -> io::Result<()> {
    *pages = copied(pages, bytes)?;
    Ok(())
}

impl<T> Deref for Array<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        // SAFETY: `start` is page-aligned and holds `len` elements, each zeroed or written as a `T`.
        unsafe { std::slice::from_raw_parts(self.start.as_ptr(), self.len) }
    }
}
