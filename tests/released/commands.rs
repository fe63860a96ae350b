//! Commands, flags and the values that they take.

use crate::facts::list;
use crate::run;

/// Arguments are read in order, so a `--help` at the end is reached only if all the others are
/// understood. The command itself does not run.
fn is_understood(command: &str) -> bool {
    run(&format!("{command} --help")).code == 0
}

#[test]
fn every_command_flag_and_value_is_understood() {
    let mut gone = list("commands");
    gone.retain(|command| !is_understood(command));
    assert!(gone.is_empty(), "0.1.0 understood these:\n{}", gone.join("\n"));
}

#[test]
fn a_command_flag_or_value_that_never_was_is_not_understood() {
    for command in ["nonsense", "run --nonsense", "run --log-format=nonsense", "schema nonsense"] {
        assert!(!is_understood(command), "{command}");
    }
}

#[test]
fn the_commands_that_print_or_write_files_need_no_more_arguments() {
    let printing = "--version, -V, --help, -h, help, help run, run -h, completions bash, \
                    schema gateway, schema profile, schema dialect";
    for command in printing.split(", ") {
        assert_ne!(run(command).expect(0, &[], &[]).stdout, "", "{command}");
    }
    let folder = tempfile::tempdir().unwrap();
    for (command, file) in [("init", "varco.toml"), ("manual", "varco.1")] {
        let target = folder.path().join(command);
        crate::support::succeed(crate::support::varco().arg(command).arg(&target));
        assert!(target.join(file).is_file(), "{command} wrote no {file}");
    }
}
