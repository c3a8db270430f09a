//! The `sirfit` command.

fn main() -> std::process::ExitCode {
    sirfit::cli::run(None)
}
