//! The `fit` command, which is `sirfit fit`.

fn main() -> std::process::ExitCode {
    sirfit::cli::run(Some("fit"))
}
