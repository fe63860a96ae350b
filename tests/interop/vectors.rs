//! `decode` on ISUP messages from other implementations, beside tshark's reading of them.

use std::collections::HashMap;

use crate::captures::folder;
use crate::support::tool::{field, tool};

/// tshark's reading of these is incomplete.
const UNLISTED: [&str; 2] = ["sdn-01", "frj-01"];

#[test]
#[ignore = "needs the third-party vectors"]
fn every_well_formed_itu_vector_reads_as_listed_and_none_crashes() {
    let table = std::fs::read_to_string(folder().join("isup-vectors.tsv")).unwrap();
    let (header, rows) = table.split_once('\n').unwrap();
    let mut compared = 0;
    for row in rows.lines() {
        let vector: HashMap<&str, &str> = header.split('\t').zip(row.split('\t')).collect();
        let id = vector["id"];
        let ran = tool(&["decode", "--json", vector["hex"]], b"");
        assert_eq!(tool(&["decode", vector["hex"]], b"").code, ran.code, "{id}");
        if vector["flavour"] != "itu" || vector["malformed"] == "yes" || UNLISTED.contains(&id) {
            continue;
        }
        let [message] = &ran.expect(0, &[], &[]).json()[..] else { panic!("{id}: {ran:?}") };
        for (ours, theirs) in [
            ("type", "message_type"),
            ("called", "called"),
            ("calling", "calling"),
            ("cause", "cause"),
        ] {
            assert_eq!(field(message, ours), vector[theirs], "{id}: {ours}");
        }
        // tshark lists the octet that closes the optional part as a parameter.
        let codes: Vec<_> =
            vector["parameter_codes"].split(',').filter(|code| *code != "0").collect();
        assert_eq!(field(message, "parameters"), format!("[{}]", codes.join(",")), "{id}");
        compared += 1;
    }
    assert_eq!(compared, 110);
}
