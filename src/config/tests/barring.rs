//! A profile's barring tables, and its warnings about emergency calls.

use super::*;

const TABLE: &str = "[[barring]]\ndirection = 'in'\nnumber = 'called'\n";

fn profile(keys: &str) -> Result<Loaded<PeerProfile>, Diagnostics> {
    parse_profile(&format!("interface = 'A'\n{keys}"))
}

fn barring(lists: &str) -> Result<Loaded<PeerProfile>, Diagnostics> {
    profile(&format!("numbering.emergency_prefixes = []\n{TABLE}{lists}"))
}

#[test]
fn a_mistake_in_a_table_is_shown_once_with_its_fix() {
    for (lists, text, words) in [
        ("deny = '+39'", "'+39'", "as dialled"),
        ("deny = '3,35123E+09'", "'3,35123E+09'", "format the column as text"),
        ("deny = 1\nallow = '1'", "'1'", "both"),
        ("allow = '1'", "[[barring]]", "`deny` is missing"),
        ("deny_file = 'gone.csv'", "'gone.csv'", "cannot read gone.csv"),
    ] {
        finds(barring(lists), Error, text, words);
    }
    let keys = "numbering.emergency_prefixes = []\n[[barring]]\ndirection = 'in'\ndeny = '1'";
    finds(profile(keys), Error, "[[barring]]", "`number` is missing");
}

#[test]
fn a_damaged_entry_in_a_profile_is_a_warning() {
    for (entry, words) in [
        ("''", "matches no number"),
        ("' '", "matches no number"),
        ("6555", "has lost its 0"),
        ("'81555'", "may have lost its 0"),
        ("3.35123E+09", "digits are lost"),
        ("'06555-06559'", "range"),
        ("'3351230000-9999'", "range"),
        ("'892-5'", "range"),
        ("'06555-065599'", "range"),
        ("'199-899'", "range"),
        ("'3906555'", "may have lost the +"),
        ("'+'", "every foreign number"),
    ] {
        finds(barring(&format!("deny = ['899', {entry}]")), Warning, entry, words);
        finds(barring(&format!("deny = '*'\nallow = [{entry}]")), Warning, entry, words);
    }
    clean(barring(
        "deny = ['*', '0', '00', '1', '3', '06-555', '335', '4', '1022', '178', 'C', '+1']",
    ));
}

#[test]
fn a_profile_that_bars_or_limits_calls_is_asked_for_its_emergency_prefixes() {
    for (keys, text) in [
        (&*format!("{TABLE}deny = '899'"), "[[barring]]"),
        ("limits.calls_per_second = 50", "50"),
        ("calling_number.required = true", "true"),
        ("rules.spoofed-caller = 'enforce'", "'enforce'"),
    ] {
        finds(profile(keys), Warning, text, "`emergency_prefixes` is not set");
        clean(profile(&format!("numbering.emergency_prefixes = ['C97']\n{keys}")));
        clean(profile(&format!("numbering.emergency_prefixes = []\n{keys}")));
    }
    clean(profile("calling_number.required = false\nrules.spoofed-caller = 'monitor'"));
    clean(profile(&format!("mode = 'monitor'\n{TABLE}deny = '899'")));
}

#[test]
fn an_emergency_prefix_that_begins_ordinary_numbers_is_a_warning() {
    let with = |prefix| {
        profile(&format!(
            "[numbering]\nrouting_prefixes = 'C60123'\nemergency_prefixes = '{prefix}'"
        ))
    };
    for prefix in ["0", "06", "335", "1", "11", "117", "C", "C1", "C1022", "C60"] {
        finds(with(prefix), Warning, &format!("'{prefix}'"), "ordinary numbers");
    }
    for prefix in ["C97", "C9", "C60123112", "112", "11806"] {
        clean(with(prefix));
    }
}

#[test]
fn a_table_on_the_calling_number_does_not_hide_what_kind_of_file_has_it() {
    use crate::config::dialect::tests::dialect;
    assert!(dialect("[calling_number]\nask_first = true").asks_calling_number);
    assert!(!dialect("[calling_number]").asks_calling_number);
    finds(parse_profile("[calling_number]\nrequired = true"), Error, "", "`interface` is missing");
}
