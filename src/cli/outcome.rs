//! How a command ends: exit 0 for success, 1 for a finding or a bad input.

use std::error::Error;
use std::io::{self, Write};
use std::process::ExitCode;

use crate::config::Diagnostics;

/// A command that has already said what it found returns `Ok(ExitCode::FAILURE)`.
pub type Outcome = Result<ExitCode, Box<dyn Error>>;

pub fn exit_code(outcome: Outcome) -> ExitCode {
    match outcome {
        Ok(code) => code,
        Err(error) if is_closed_pipe(&*error) => ExitCode::SUCCESS,
        Err(error) => {
            let text = match error.downcast_ref::<Diagnostics>() {
                Some(findings) => findings.styled(),
                None => format!("varco: {error}"),
            };
            // With standard error gone too, the exit status is all that is left to say it.
            let _ = writeln!(anstream::stderr(), "{text}");
            ExitCode::FAILURE
        }
    }
}

/// Whether the output failed only because its reader, such as `head`, has had enough.
fn is_closed_pipe(error: &(dyn Error + 'static)) -> bool {
    let kind = match error.downcast_ref::<serde_json::Error>() {
        Some(error) => error.io_error_kind(),
        None => error.downcast_ref::<io::Error>().map(io::Error::kind),
    };
    kind == Some(io::ErrorKind::BrokenPipe)
}
