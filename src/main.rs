/// It serves Z3 as well. Its huge pages halve the time that starting the solver takes.
#[cfg(target_os = "linux")]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    jdpi::run(std::env::args_os())
}
