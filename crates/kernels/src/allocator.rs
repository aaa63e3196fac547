//! An allocator for programs that solve many tiny problems.

use std::alloc::{GlobalAlloc, Layout, System};

/// The bytes up to which glibc has a cache for each thread.
const SMALL: usize = 1024;

/// The system's allocator, but it clears small blocks itself. glibc's `calloc` passes over the thread's cache and takes a lock.
#[derive(Clone, Copy, Debug)]
pub struct Allocator;

// SAFETY: every block comes from `System` and goes back to it with the same layout, and only its own bytes are cleared.
#[allow(unsafe_code)]
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        unsafe { System.realloc(block, layout, size) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        if layout.size() > SMALL {
            return unsafe { System.alloc_zeroed(layout) };
        }
        // Without the black box the compiler would join the two calls into a `calloc` again.
        let block = std::hint::black_box(unsafe { System.alloc(layout) });
        if !block.is_null() {
            unsafe { block.write_bytes(0, layout.size()) };
        }
        block
    }
}
