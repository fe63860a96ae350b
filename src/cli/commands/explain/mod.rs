//! `varco explain`: what a profile would do to one message, and why.

mod call;
mod explanation;

use std::error::Error;
use std::io::Write;
use std::process::ExitCode;

use clap::error::ErrorKind;

use crate::capture::paste::{self, PastedMessage};
use crate::cli::dry_run::{self, DryRunArgs};
use crate::cli::input::{self, PasteArgs, ToolInput};
use crate::cli::outcome::Outcome;
use crate::cli::terminal;
use crate::config::profile::PeerProfile;
use crate::st763::Direction;
use call::CallArgs;
use explanation::Explanation;

/// Show what a profile would do to a call or a message, with the rule and its clause
#[derive(clap::Args)]
#[command(after_help = "\
Exit status: 0 whatever the verdict; 1 if the profile or the hexadecimal cannot be read.

Examples:
  varco explain --profile profiles/acme.toml --called 0655512345 --calling 3351234567
  varco explain --profile profiles/acme.toml --direction in 07 00 09 01 f3 01 aa 00")]
pub struct ExplainArgs {
    /// Explain this message in hexadecimal, or each message in this file
    /// [default: standard input]
    #[arg(value_name = "HEX", conflicts_with = "called")]
    input: Vec<String>,
    #[command(flatten)]
    options: DryRunArgs,
    #[command(flatten)]
    call: CallArgs,
    /// Screen the message as going in this direction [default with --called: in]
    #[arg(long, value_enum, ignore_case = true, required_unless_present_any = ["CallArgs", "input"])]
    direction: Option<DirectionArg>,
    #[command(flatten)]
    paste: PasteArgs,
    /// Print one JSON object a message
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum DirectionArg {
    /// The message comes from the peer
    In,
    /// The message goes to the peer
    Out,
}

pub fn run(args: ExplainArgs) -> Outcome {
    let direction = args.direction().unwrap_or_else(|usage| usage.exit());
    let profile = input::profile(&args.options.profile)?;
    let messages = args.messages(&profile)?;
    let (mut out, palette) = terminal::stdout();
    let strict = dry_run::enforced(&profile);
    for (place, pasted) in messages.iter().enumerate() {
        let explain = |profile| Explanation::new(&args.options, profile, direction, pasted);
        let explanation = explain(&profile);
        let if_enforced = explanation.is_monitored().then(|| explain(&strict));
        if args.json {
            terminal::json_line(&mut out, &explanation.record(if_enforced.as_ref()))?;
        } else {
            write!(out, "{}", if place > 0 { "\n" } else { "" })?;
            explanation.write(&mut out, palette)?;
            if let Some(explanation) = if_enforced {
                write!(out, "\nIf enforced: ")?;
                explanation.write_verdict(&mut out, palette)?;
                explanation.write_result(&mut out)?;
            }
        }
    }
    out.flush()?;
    Ok(ExitCode::SUCCESS)
}

impl ExplainArgs {
    /// Whoever gives a telephone number in place of a message needs `--called`, not a direction.
    fn direction(&self) -> Result<Direction, clap::Error> {
        match self.direction {
            Some(DirectionArg::Out) => Ok(Direction::Out),
            None if !self.input.is_empty() => {
                let mut text = "a message needs `--direction in` or `--direction out`".to_owned();
                if let Some(number) = paste::telephone_number(&self.input.join(" ")) {
                    text += &format!("; for a telephone number, use `--called {number}`");
                }
                Err(clap::Error::raw(ErrorKind::MissingRequiredArgument, text + "\n"))
            }
            Some(DirectionArg::In) | None => Ok(Direction::In),
        }
    }

    fn messages(&self, profile: &PeerProfile) -> Result<Vec<PastedMessage>, Box<dyn Error>> {
        if let Some(iam) = self.call.iam(profile)? {
            return Ok(vec![iam]);
        }
        let mut messages = Vec::new();
        for input in ToolInput::from_arguments(&self.input)? {
            let ToolInput::Hex(text) = input else {
                return Err("`explain` takes hexadecimal; for a capture, use `varco audit`".into());
            };
            let user_part = profile.interface.user_part();
            for pasted in text.messages(&self.paste, user_part, &profile.dialect)? {
                messages.push(pasted?);
            }
        }
        Ok(messages)
    }
}
