//! The `satis` binary.

#[global_allocator]
static ALLOCATOR: satis::cli::Allocator = satis::cli::Allocator;

fn main() -> std::process::ExitCode {
    satis::cli::main()
}
