//! Large buffers. Opening a file touches each of their pages for the first time, and with ordinary
//! pages the faults are a third of all its CPU time. Huge pages take most of that away.

/// Makes room for `additional` items if the system has it, and asks for huge pages under them.
pub(crate) fn reserve<T>(buffer: &mut Vec<T>, additional: usize) -> bool {
    let reserved = buffer.try_reserve_exact(additional).is_ok();
    #[cfg(all(target_os = "linux", not(miri)))]
    ask_for_huge_pages(buffer);
    reserved
}

/// As `vec![value; length]`, on huge pages.
pub(crate) fn filled<T: Clone>(value: T, length: usize) -> Vec<T> {
    let mut buffer = Vec::new();
    reserve(&mut buffer, length);
    buffer.resize(length, value);
    buffer
}

#[cfg(all(target_os = "linux", not(miri)))]
#[allow(
    unsafe_code,
    reason = "it takes a sixth off the CPU time of opening a large file"
)]
fn ask_for_huge_pages<T>(buffer: &mut Vec<T>) {
    use std::ffi::{c_int, c_void};

    const HUGE_PAGE: usize = 2 << 20;
    const MADV_HUGEPAGE: c_int = 14;
    unsafe extern "C" {
        fn madvise(address: *mut c_void, length: usize, advice: c_int) -> c_int;
    }

    let start = buffer.as_mut_ptr().cast::<u8>();
    let lead = start.align_offset(HUGE_PAGE);
    let length = (buffer.capacity() * size_of::<T>()).saturating_sub(lead) / HUGE_PAGE * HUGE_PAGE;
    if length > 0 {
        // SAFETY: the range lies inside the buffer's allocation, and this advice changes neither its
        // content nor its mapping. If the system declines, the pages are ordinary ones.
        unsafe { madvise(start.wrapping_add(lead).cast(), length, MADV_HUGEPAGE) };
    }
}
