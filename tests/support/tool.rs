//! Runs the commands that end by themselves.

use std::io::Write;
use std::process::{Output, Stdio};

use serde_json::Value;

use super::varco;

#[derive(Debug)]
pub struct Ran {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

/// Runs `varco` with `input` on its standard input. A panic or a signal fails the test.
#[track_caller]
pub fn tool(arguments: &[&str], input: &[u8]) -> Ran {
    let mut command = varco();
    command.args(arguments).env_remove("NO_COLOR").env_remove("CLICOLOR_FORCE");
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        // A command that has no use for its input need not read it.
        scope.spawn(move || stdin.write_all(input));
        child.wait_with_output().unwrap()
    });
    output.into()
}

impl From<Output> for Ran {
    #[track_caller]
    fn from(Output { status, stdout, stderr }: Output) -> Self {
        let [stdout, stderr] = [stdout, stderr].map(|text| String::from_utf8(text).unwrap());
        let code = status.code().filter(|code| (0..=2).contains(code));
        Self { code: code.unwrap_or_else(|| panic!("it crashed: {stderr}")), stdout, stderr }
    }
}

impl Ran {
    /// Standard output, as one JSON object a line.
    #[track_caller]
    pub fn json(&self) -> Vec<Value> {
        self.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// Checks the exit status, and that each text is on its stream.
    #[track_caller]
    pub fn expect(&self, code: i32, stdout: &[&str], stderr: &[&str]) -> &Self {
        let Self { stdout: out, stderr: err, .. } = self;
        assert_eq!(self.code, code, "\n{out}{err}");
        for (stream, wanted) in [(out, stdout), (err, stderr)] {
            for text in wanted {
                assert!(stream.contains(text), "no `{text}` in\n{out}{err}");
            }
        }
        self
    }
}

/// A member of a JSON object as tshark prints a field: bare, and empty if it is absent.
pub fn field(object: &Value, name: &str) -> String {
    match &object[name] {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        other => other.to_string(),
    }
}
