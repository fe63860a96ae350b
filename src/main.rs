//! The `varco` command.

fn main() -> std::process::ExitCode {
    varco::internal::main()
}
