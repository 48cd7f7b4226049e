//! Vectors of many megabytes, in pages of 2 MiB where the system gives those on request.
//!
//! With ordinary pages, opening 50 MB takes 28,000 page faults, and they are a third of its time.

/// A smaller vector would leave too much of its last page unused.
const WORTH_IT: usize = 4 << 20;

/// Makes room for `count` more members, which need not all come: room that is never written takes
/// no memory. If the system refuses, the vector stays as it is, and grows as usual.
pub(crate) fn reserve<T>(vector: &mut Vec<T>, count: usize) {
    if vector.try_reserve_exact(count).is_ok() && vector.capacity() * size_of::<T>() >= WORTH_IT {
        advise(vector.as_ptr().addr(), vector.capacity() * size_of::<T>());
    }
}

/// `vec![value; count]` in such pages.
pub(crate) fn filled<T: Clone>(value: T, count: usize) -> Vec<T> {
    let mut vector = Vec::new();
    reserve(&mut vector, count);
    vector.resize(count, value);
    vector
}

#[cfg(all(target_os = "linux", target_arch = "x86_64", not(miri)))]
#[allow(unsafe_code, reason = "a measured gain, as the module's header says")]
fn advise(address: usize, length: usize) {
    use std::ffi::c_int;

    const PAGE: usize = 4096;
    const MADV_HUGEPAGE: c_int = 14;
    unsafe extern "C" {
        fn madvise(address: usize, length: usize, advice: c_int) -> c_int;
    }
    // Advice for only a part would split the allocator's mapping, which could then no longer grow.
    let start = address / PAGE * PAGE;
    // SAFETY: this advice changes neither the content of any memory nor who may use it. If it
    // fails, the pages are ordinary ones.
    unsafe { madvise(start, address + length - start, MADV_HUGEPAGE) };
}

#[cfg(not(all(target_os = "linux", target_arch = "x86_64", not(miri))))]
fn advise(_address: usize, _length: usize) {}
