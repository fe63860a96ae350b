//! The arguments that several commands share.

use std::path::PathBuf;

use crate::daemon::control::ControlTarget;
use crate::numbering::Phase;
use crate::st763::Rule;

/// The running gateway that a command is for.
#[derive(clap::Args)]
#[command(next_help_heading = "Which gateway (not needed when only one is running)")]
pub struct GatewayArgs {
    /// Use the gateway that was started with this file
    #[arg(short, long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Use the gateway that listens on this control socket
    #[arg(short, long, value_name = "PATH", conflicts_with = "config")]
    socket: Option<PathBuf>,
}

impl GatewayArgs {
    pub fn target(self) -> ControlTarget {
        ControlTarget::new(self.config, self.socket)
    }
}

/// Reads an option that names a numbering phase.
pub fn phase(text: &str) -> Result<Phase, &'static str> {
    text.parse().ok().and_then(Phase::new).ok_or("a numbering phase is 0 to 6")
}

/// Reads a rule's name, and suggests the nearest if there is no such rule.
pub fn rule(text: &str) -> Result<Rule, String> {
    let text = text.to_lowercase().replace('_', "-");
    let likeness = |rule: &&Rule| strsim::jaro_winkler(&text, rule.id());
    match Rule::ALL.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
        Some(&rule) if rule.id() == text => Ok(rule),
        Some(near) if likeness(&near) > 0.8 => Err(format!("no such rule; did you mean `{near}`?")),
        _ => Err("no such rule; `varco rules` lists them".to_owned()),
    }
}

/// A telephone number without what people group it with, the apostrophe that it has in
/// `calls --csv`, and the last F that `decode` shows for end of pulsing. A `+` becomes `00`.
pub fn dialled_number(text: &str) -> String {
    let is_mark = |c: char| c.is_whitespace() || "-./()'".contains(c);
    let bare = text.replace(is_mark, "").to_uppercase();
    let bare = bare.trim_end_matches('F');
    bare.strip_prefix('+').map_or_else(|| bare.to_owned(), |abroad| format!("00{abroad}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_is_the_same_however_it_is_written() {
        for written in ["(06) 1234-5678", "06/12.34.56.78", "06\u{a0}12345678f", "'0612345678"] {
            assert_eq!(dialled_number(written), "0612345678", "{written}");
        }
        assert_eq!(dialled_number(" +44 20"), "004420");
    }
}
