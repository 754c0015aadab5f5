fn main() -> std::process::ExitCode {
    nullcline::run_command_line()
}
