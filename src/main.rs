use std::process::ExitCode;

fn main() -> ExitCode {
    keep_freed_memory();
    goalpost::cli::main()
}

/// By default glibc hands each large tensor back to the kernel, and faults its pages in again an epoch later.
fn keep_freed_memory() {
    #[cfg(target_env = "gnu")]
    // SAFETY: these calls only set parameters of the allocator.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 32 << 20);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 256 << 20);
    }
}
