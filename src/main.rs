//! The `wayproof` command.

fn main() -> std::process::ExitCode {
    wayproof::run_command_line()
}
