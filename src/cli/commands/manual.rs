//! `varco manual`: man pages, from the same text as `--help`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::{fs, io};

use clap::{Arg, Command};
use clap_mangen::Man;

use crate::cli::outcome::Outcome;

/// Write a man page for each command
#[derive(clap::Args)]
#[command(after_help = "Example:\n  varco manual ~/.local/share/man/man1")]
pub struct ManualArgs {
    /// Write the pages to this folder, which is made if need be
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

pub fn run(ManualArgs { folder }: ManualArgs, varco: Command) -> Outcome {
    let mut varco = varco.disable_help_subcommand(true);
    varco.build();
    let mut commands = varco.get_subcommands().chain([&varco]);
    fs::create_dir_all(&folder)
        .and_then(|()| commands.try_for_each(|command| write_page(command, &folder)))
        .map_err(|error| format!("cannot write to {}: {error}", folder.display()))?;
    Ok(ExitCode::SUCCESS)
}

fn write_page(command: &Command, folder: &Path) -> io::Result<()> {
    let man = Man::new(command.clone().override_usage(synopsis(command)));
    let (man, mut page) = (man.source(concat!("varco ", env!("CARGO_PKG_VERSION"))), Vec::new());
    man.render(&mut page)?;
    // What follows the options in `--help` is notes and then examples, all under one heading.
    let page = String::from_utf8_lossy(&page)
        .replace("\nExamples:\n", "\n.SH EXAMPLES\n")
        .replace("\nExample:\n", "\n.SH EXAMPLES\n")
        .replace(".SH EXTRA\n.SH ", ".SH ")
        .replace(".SH EXTRA\n", ".SH NOTES\n");
    // A hyphen at the end of a line would look like a part of an option's name.
    let page = page.replace(".SH NAME\n", ".nh\n.ad l\n.SH NAME\n");
    fs::write(folder.join(man.get_filename()), page)
}

/// Every option with its value, and then the operands. `clap_mangen` would leave the values out.
fn synopsis(command: &Command) -> String {
    let shown = command.get_arguments().filter(|argument| !argument.is_hide_set());
    let (operands, options): (Vec<&Arg>, Vec<_>) = shown.partition(|it| it.is_positional());
    let mut words = vec![command.get_bin_name().unwrap_or(command.get_name()).to_owned()];
    words.extend(options.iter().map(|option| {
        if option.is_required_set() { option.to_string() } else { format!("[{option}]") }
    }));
    words.extend(operands.iter().map(ToString::to_string));
    words.extend(command.has_subcommands().then(|| "<COMMAND>".to_owned()));
    words.join(" ")
}
