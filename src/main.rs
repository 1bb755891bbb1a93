fn main() -> std::process::ExitCode {
    jdpi::run(std::env::args_os())
}
