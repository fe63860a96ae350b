//! Keeps the manual's lists of what each interface admits true to the tables that screening uses.

use std::fmt::{Display, Write};

use super::isup::Admission;
use super::tup::DISCARDED;
use crate::config::profile::Agreed;
use crate::st763::isup::{AgreedService, IsupVariant, OWN_PARAMETERS};
use crate::st763::{CodeSet, Interface, UserPart};
use crate::testing::check_generated;
use crate::wire::isup::{MessageType, ParameterCode};
use crate::wire::tup::Kind;

/// Each message type, with its optional parameters.
type Admitted = Vec<(MessageType, CodeSet)>;

fn list(items: impl IntoIterator<Item = impl Display>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

fn interfaces(user_part: UserPart) -> impl Iterator<Item = Interface> {
    Interface::ALL.iter().copied().filter(move |interface| interface.user_part() == user_part)
}

fn admitted(variant: &IsupVariant, services: &[AgreedService]) -> Admitted {
    let admission =
        Admission::new(&Agreed { services: services.to_vec(), ..Agreed::default() }, variant);
    let with_parameters = |code| (MessageType(code), admission.parameters[usize::from(code)]);
    admission.messages.iter().map(with_parameters).collect()
}

/// One row for each set of parameters, with all the messages that have it.
fn table(admitted: Admitted) -> String {
    let mut rows: Vec<(Vec<MessageType>, CodeSet)> = Vec::new();
    for (message, parameters) in admitted {
        match rows.iter_mut().find(|row| row.1 == parameters) {
            Some((messages, _)) => messages.push(message),
            None => rows.push((vec![message], parameters)),
        }
    }
    rows.sort_by_key(|row| row.1 == CodeSet::EMPTY);
    let mut table = "| Messages | Optional parameters |\n|---|---|\n".to_owned();
    for (messages, parameters) in rows {
        let names = list(parameters.iter().map(|code| format!("`{}`", ParameterCode(code))));
        let names = if names.is_empty() { "none" } else { &names };
        writeln!(table, "| {} | {names} |", list(messages)).unwrap();
    }
    table
}

/// What a service adds to interface A, where each of them needs an agreement.
fn added_by(service: AgreedService) -> Admitted {
    let variant = IsupVariant::of(Interface::A, false);
    let unasked = admitted(variant, &[]);
    let added = admitted(variant, &[service]).into_iter().filter(|row| !unasked.contains(row));
    let less_unasked = |(message, parameters): (_, CodeSet)| {
        let is_new =
            |&code: &u8| !unasked.iter().any(|row| row.0 == message && row.1.contains(code));
        (message, parameters.iter().filter(is_new).collect())
    };
    added.map(less_unasked).collect()
}

fn own_parameters() -> Admitted {
    let own = |message| {
        let rows = OWN_PARAMETERS.iter().filter(move |row| row.0 == message);
        (message, rows.flat_map(|row| row.1).map(|parameter| parameter.0).collect())
    };
    (0..=u8::MAX).map(MessageType).map(own).filter(|row| row.1 != CodeSet::EMPTY).collect()
}

fn reference() -> String {
    let mut page = String::new();
    let unasked = |interface| admitted(IsupVariant::of(interface, false), &[]);
    let mut remaining: Vec<_> = interfaces(UserPart::Isup).collect();
    while let Some(admitted) = remaining.first().copied().map(unasked) {
        let alike = list(remaining.extract_if(.., |&mut it| unasked(it) == admitted));
        write!(page, "\n### ISUP on {alike}\n\n{}", table(admitted)).unwrap();
    }

    let is_discarded = |kind: &&Kind| DISCARDED.iter().any(|row| row.0 == **kind);
    let (discarded, passed): (Vec<&Kind>, Vec<_>) = Kind::ALL.iter().partition(is_discarded);
    let (tup, passed, discarded) = (list(interfaces(UserPart::Tup)), list(passed), list(discarded));
    write!(page, "\n### TUP on {tup}\n\n| Fate | Messages |\n|---|---|\n").unwrap();
    write!(page, "| Admitted | {passed} |\n| Discarded | {discarded} |\n").unwrap();

    for &service in AgreedService::ALL.iter().filter(|&&it| !added_by(it).is_empty()) {
        let (name, table) = (service.name(), table(added_by(service)));
        write!(page, "\n### What the service `{name}` adds\n\n{table}").unwrap();
    }
    page + "\n### What an agreed message brings\n\n" + &table(own_parameters())
}

#[test]
fn the_lists_of_what_each_interface_admits_are_those_of_the_tables() {
    check_generated("docs/interfaces.md", "rules::manual", &reference());
}
