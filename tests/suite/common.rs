//! Runs the built program.

use std::io::Write;
use std::process::{Command, Stdio};

pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

/// The program, started in the project's root so that `models/NAME.ode` is found. `NULLCLINE` may name another build.
pub fn command(arguments: &[&str]) -> Command {
    let program = std::env::var_os("NULLCLINE").unwrap_or_else(|| env!("CARGO_BIN_EXE_nullcline").into());
    let mut command = Command::new(program);
    command.args(arguments).current_dir(env!("CARGO_MANIFEST_DIR"));
    command.env_remove("CLICOLOR_FORCE").env_remove("NO_COLOR").env_remove("COLUMNS");
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

/// The seeds of a random test: `usual` of them, times `NULLCLINE_SCALE` for a longer run, which `NULLCLINE_SEED` resumes.
pub fn seeds(usual: u64) -> std::ops::Range<u64> {
    let setting = |name, unset| std::env::var(name).map_or(unset, |value| value.parse().expect("a whole number"));
    setting("NULLCLINE_SEED", 0)..usual * setting("NULLCLINE_SCALE", 1)
}

pub fn run(arguments: &[&str]) -> Run {
    run_with(arguments, "")
}

/// With this on standard input, for the model `-`.
pub fn run_with(arguments: &[&str], input: impl AsRef<[u8]>) -> Run {
    finish(&mut command(arguments), input.as_ref())
}

pub fn finish(command: &mut Command, input: &[u8]) -> Run {
    let mut child = command.spawn().unwrap();
    // The program may stop reading early, as it does on a usage error.
    _ = child.stdin.take().unwrap().write_all(input);
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run {
        status: output.status.code().expect("it was killed"),
        stdout: text(output.stdout),
        stderr: text(output.stderr),
    }
}

impl Run {
    /// Standard output, once it is seen to have exited with 0.
    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.status, 0, "{}{}", self.stdout, self.stderr);
        self.stdout
    }

    /// Standard output as JSON, whatever the exit status.
    #[track_caller]
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|_| panic!("not JSON: {}{}", self.stdout, self.stderr))
    }

    /// Asserts the exit status, and words on standard error.
    #[track_caller]
    pub fn fails(&self, status: i32, words: &str) {
        assert_eq!(self.status, status, "{}{}", self.stdout, self.stderr);
        assert!(self.stderr.contains(words), "`{words}` is not in:\n{}", self.stderr);
    }
}
