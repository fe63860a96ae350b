//! A profile's `[agreed]` table, held against what its interface lets two operators agree.

use std::fmt::Display;

use jiff::civil::Date;

use super::codes::{Categories, Code, Messages, Names, Parameters};
use crate::config::profile::Agreed;
use crate::config::reader::{At, Field, List, Reader, table};
use crate::config::source::Place;
use crate::config::values::{Scalar, choice, integer};
use crate::st763::isup::{Q767_CATEGORIES, Service, Terms, Variant};
use crate::st763::{CodeSet, Interface, Rule, UserPart};
use crate::wire::isup::{MessageType, ParameterCode};

const TEST_CALL: u8 = 13;

table! {
    pub struct AgreedTable {
        /// ISUP messages that may cross besides the interface's own, by name or code.
        messages: List<Code<Messages>>,
        /// ISUP parameters that may cross in any message, by name or code.
        parameters: List<Code<Parameters>>,
        /// Services and procedures, each with the messages and parameters that it needs.
        services: List<Service>,
        /// Calling party's categories besides the interface's own, by name or code.
        categories: List<Code<Categories>>,
        /// Which of the address signals 10 to 14 a number may hold.
        address_signals: List<Signal>,
        /// Closed user groups: the network identity, then the group's code in decimal ("0039-7").
        cug_interlock_codes: List<InterlockCode>,
        /// The last day, in UTC, on which test calls are admitted.
        test_calls_until: Date,
    }
}

choice!(Service, "a service", Service::ALL.iter().map(|&service| (service.name(), service)));

pub struct Signal(u8);

impl Scalar for Signal {
    const WHAT: &str = "an address signal that can be agreed";

    fn parse(text: &str) -> Result<Self, String> {
        let signal = integer(text).or_else(|| u8::from_str_radix(text, 16).ok());
        signal.filter(|signal| (10..=14).contains(signal)).map(Self).ok_or_else(|| {
            "write 10 to 14 (ST 763 Part 1A §3.1.3.1.2); digits and ST need no agreement".into()
        })
    }

    fn schema() -> serde_json::Value {
        serde_json::json!({ "enum": [10, 11, 12, 13, 14, "A", "B", "C", "D", "E"] })
    }
}

pub struct InterlockCode([u8; 4]);

impl Scalar for InterlockCode {
    const WHAT: &str = "an interlock code";

    fn parse(text: &str) -> Result<Self, String> {
        let code = || {
            let (network, group) = text.split_once('-')?;
            let network = network.trim();
            if network.len() != 4 || !network.bytes().all(|c| c.is_ascii_digit()) {
                return None;
            }
            // Decimal digits read as hexadecimal are their own BCD coding.
            let network = u32::from_str_radix(network, 16).ok()?;
            Some(Self((network << 16 | u32::from(integer::<u16>(group.trim())?)).to_be_bytes()))
        };
        code().ok_or_else(|| {
            r#"write the four digits of the network identity, then 0 to 65535, as in "0039-7""#
                .into()
        })
    }
}

fn code_set<N>(codes: &Field<List<Code<N>>>) -> CodeSet {
    codes.values().map(|code| code.0).collect()
}

impl AgreedTable {
    pub fn check(&self, interface: Interface, centre: bool, reader: &mut Reader<'_>) -> Agreed {
        let mut judge = Judge { interface, centre, reader };
        match interface.user_part() {
            UserPart::Isup => judge.isup(self),
            UserPart::Tup => judge.tup(self),
        }
        if let (Some(until), Some(today)) = (self.test_calls_until.at(), reader.today)
            && until.value < today
        {
            reader
                .warn(&until.place, "this date has passed, so it admits no test call")
                .help("remove it, or agree a new date");
        }
        Agreed {
            messages: code_set(&self.messages),
            parameters: code_set(&self.parameters),
            services: self.services.values().copied().collect(),
            categories: code_set(&self.categories),
            address_signals: self.address_signals.values().map(|signal| signal.0).collect(),
            cug_interlock_codes: self.cug_interlock_codes.values().map(|code| code.0).collect(),
            test_calls_until: self.test_calls_until.cloned(),
        }
    }
}

/// Reports the agreements that one interface forbids.
struct Judge<'r, 'a> {
    interface: Interface,
    /// The peer is an international switching centre.
    centre: bool,
    reader: &'r mut Reader<'a>,
}

impl Judge<'_, '_> {
    fn isup(&mut self, agreed: &AgreedTable) {
        let variant = Variant::of(self.interface, self.centre);
        for service in agreed.services.items() {
            if service.value.terms(variant) == Terms::Never {
                let what = format!("`{}`", service.value.name());
                match service.value {
                    Service::NoCharge => self.forbid(&service.place, what, Rule::ChargeIndicator),
                    Service::CongestionControl => {
                        self.forbid(&service.place, what, Rule::CongestionLevel);
                    }
                    _ => self.forbid_abroad(&service.place, what),
                }
            }
        }
        for message in agreed.messages.items() {
            match MessageType(message.value.0) {
                MessageType::COM => self.forbid_abroad(&message.place, "COM"),
                kind if !kind.is_national() => self.require_standard(message),
                _ => {}
            }
        }
        for parameter in agreed.parameters.items() {
            self.parameter(parameter, code_set(&agreed.parameters), variant);
        }
        for category in agreed.categories.items() {
            self.category(&category.place, category.value.0, variant);
        }
        for At { value: Signal(signal), place } in agreed.address_signals.items() {
            if !variant.called_signals.contains(*signal) {
                self.forbid_abroad(place, format!("signal {signal}"));
            }
        }
    }

    fn parameter(&mut self, parameter: &At<Code<Parameters>>, agreed: CodeSet, variant: &Variant) {
        use ParameterCode as P;
        let is_notified = variant.diversion_notification.admit(
            agreed.contains(P::CALL_DIVERSION_INFORMATION.0)
                && agreed.contains(P::REDIRECTION_NUMBER_RESTRICTION.0),
        );
        let place = &parameter.place;
        match P(parameter.value.0) {
            code @ P::AUTOMATIC_CONGESTION_LEVEL if variant.congestion_level == Terms::Never => {
                self.forbid(place, format!("`{code}`"), Rule::CongestionLevel);
            }
            code @ P::INCOMING_TRUNK_IDENTITY => self.forbid_abroad(place, format!("`{code}`")),
            P::REDIRECTION_NUMBER if !is_notified => {
                self.reader
                    .warn(place, "`redirection-number` stays stripped: it may be a restricted one")
                    .help(
                        "agree `call-diversion-information` and `redirection-number-restriction`",
                    );
            }
            code if !code.is_national() => self.require_standard(parameter),
            _ => {}
        }
    }

    fn category(&mut self, place: &Place, category: u8, variant: &Variant) {
        let what = format!("category {category}");
        if variant.categories.contains(category) {
            return;
        }
        if variant.other_categories == Terms::Never {
            let fix = if category == TEST_CALL { "set `test_calls_until`" } else { "remove it" };
            self.refuse(place, what, Rule::CallingCategory.clause(self.interface), fix);
        } else if Variant::of(self.interface, false).categories.contains(category) {
            self.forbid_abroad(place, what);
        } else if !Q767_CATEGORIES.contains(category) {
            let clause = Rule::CallingCategory.clause(self.interface);
            self.reader
                .warn(place, format!("{what} is not among those of Q.767 ({clause})"))
                .help("make sure that it means the same in both networks");
        }
    }

    fn require_standard<N: Names>(&mut self, code: &At<Code<N>>) {
        if !code.value.is_named() {
            let clause = Rule::UnknownMessage.clause(self.interface);
            let message = format!(
                "no international standard defines 0x{:02X} as {}, so it cannot be agreed ({clause})",
                code.value.0,
                N::WHAT,
            );
            self.reader
                .error(&code.place, message)
                .help("write a hexadecimal code with `0x`; national codes are 0xE0 to 0xFF");
        }
    }

    fn tup(&mut self, agreed: &AgreedTable) {
        fn first<T>(list: &Field<List<T>>) -> Option<&Place> {
            list.items().first().map(|item| &item.place)
        }
        let keys = [
            ("messages", first(&agreed.messages), Rule::TupReserved),
            ("parameters", first(&agreed.parameters), Rule::TupReserved),
            ("categories", first(&agreed.categories), Rule::TupCategory),
            ("cug_interlock_codes", first(&agreed.cug_interlock_codes), Rule::TupCug),
            ("test_calls_until", agreed.test_calls_until.place(), Rule::TupCategory),
        ];
        let services = agreed.services.items().iter().filter_map(|At { value, place }| {
            let rule =
                if *value == Service::NoCharge { Rule::TupCharge } else { Rule::TupReserved };
            (*value != Service::Sccp).then_some((value.name(), Some(place), rule))
        });
        for (name, place, rule) in keys.into_iter().chain(services) {
            if let Some(place) = place {
                let fix = "remove it: it belongs to ISUP, and this interface carries TUP";
                self.refuse(place, format!("`{name}`"), rule.clause(self.interface), fix);
            }
        }
    }

    fn forbid(&mut self, place: &Place, what: impl Display, rule: Rule) {
        self.refuse(place, what, rule.clause(self.interface), "remove it");
    }

    fn refuse(&mut self, place: &Place, what: impl Display, clause: impl Display, fix: &str) {
        let message = format!("{what} cannot be agreed on interface {} ({clause})", self.interface);
        self.reader.error(place, message).help(fix);
    }

    /// Refuses one of the Italian additions, if the peer is an international centre.
    fn forbid_abroad(&mut self, place: &Place, what: impl Display) {
        if let Some(clause) = self.interface.international_centre_clause().filter(|_| self.centre) {
            let message = format!(
                "{what} is an Italian addition, which an international centre does not take \
                 ({clause})"
            );
            self.reader.error(place, message).help("remove it, or `international_centre`");
        }
    }
}
