//! `varco schema`: a JSON Schema for editors.

use std::io::{self, Write};
use std::process::ExitCode;

use clap::ValueEnum;
use clap::builder::PossibleValue;

use crate::cli::Outcome;
use crate::config::FileKind;

/// Print the JSON Schema of a kind of file, for an editor
///
/// An editor that reads `#:schema PATH` on a TOML file's first line then completes and explains
/// its keys. Only `varco check` knows what each interface forbids.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  varco schema profile > schema/profile.json")]
pub struct SchemaArgs {
    /// The kind of file
    #[arg(ignore_case = true)]
    kind: FileKind,
}

impl ValueEnum for FileKind {
    fn value_variants<'a>() -> &'a [Self] {
        &Self::ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(self.name()).help(match self {
            Self::Gateway => "The file that `varco run` takes",
            Self::Profile => "What has been agreed with one peer",
            Self::Dialect => "The codes of a TUP",
        }))
    }
}

pub fn run(args: SchemaArgs) -> Outcome {
    io::stdout().write_all(args.kind.schema().as_bytes())?;
    Ok(ExitCode::SUCCESS)
}
