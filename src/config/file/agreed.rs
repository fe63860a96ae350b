//! A profile's `[agreed]` table, held against what its interface lets two operators agree.

use std::fmt::Display;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Deserializer};
use toml::Spanned;

use super::codes::{CategoryNames, CodeNames, CodeValue, MessageNames, ParameterNames};
use crate::config::profile::Agreed;
use crate::config::read::{Checker, List, Setting, from_text, integer};
use crate::config::source::TextSpan;
use crate::config::value::{DateValue, Keyword, KeywordValue};
use crate::st763::isup::{AgreedService, IsupVariant, Q767_CATEGORIES, Terms};
use crate::st763::{CodeSet, Interface, Rule, UserPart};
use crate::wire::isup::{MessageType, ParameterCode};

const TEST_CALL: u8 = 13;

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
pub struct AgreedTable {
    /// ISUP messages that may cross besides the interface's own, by name or code.
    messages: List<CodeValue<MessageNames>>,
    /// ISUP parameters that may cross in any message, by name or code.
    parameters: List<CodeValue<ParameterNames>>,
    /// Services and procedures, each with the messages and parameters that it needs.
    services: List<KeywordValue<AgreedService>>,
    /// Calling party's categories besides the interface's own, by name or code.
    categories: List<CodeValue<CategoryNames>>,
    /// Which of the address signals 10 to 14 a number may hold.
    address_signals: List<SignalValue>,
    /// Closed user groups: the network identity, then the group's code in decimal ("0039-7").
    cug_interlock_codes: List<InterlockCodeValue>,
    /// The last day, in UTC, on which test calls are admitted.
    test_calls_until: Setting<DateValue>,
}

impl Keyword for AgreedService {
    const WHAT: &str = "a service";

    fn all() -> impl Iterator<Item = Self> + Clone {
        Self::ALL.iter().copied()
    }

    fn keyword(self) -> &'static str {
        self.name()
    }
}

#[derive(JsonSchema)]
struct SignalValue(#[schemars(schema_with = "signal_schema")] u8);

fn signal_schema(_: &mut SchemaGenerator) -> Schema {
    json_schema!({ "enum": [10, 11, 12, 13, 14, "A", "B", "C", "D", "E"] })
}

impl<'de> Deserialize<'de> for SignalValue {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        from_text(deserializer, "an address signal that can be agreed", |text| {
            let signal = integer(text).or_else(|| u8::from_str_radix(text, 16).ok());
            let signal = signal.filter(|signal| (10..=14).contains(signal)).map(Self);
            signal.ok_or(
                "write 10 to 14 (ST 763 Part 1A §3.1.3.1.2); digits and ST need no agreement",
            )
        })
    }
}

#[derive(JsonSchema)]
struct InterlockCodeValue(#[schemars(with = "String")] [u8; 4]);

impl InterlockCodeValue {
    fn parse(text: &str) -> Option<Self> {
        let (network, group) = text.split_once('-')?;
        let network = network.trim();
        if network.len() != 4 || !network.bytes().all(|c| c.is_ascii_digit()) {
            return None;
        }
        // Decimal digits read as hexadecimal are their own BCD coding.
        let network = u32::from_str_radix(network, 16).ok()?;
        Some(Self((network << 16 | u32::from(integer::<u16>(group.trim())?)).to_be_bytes()))
    }
}

impl<'de> Deserialize<'de> for InterlockCodeValue {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let fix =
            r#"write the four digits of the network identity, then 0 to 65535, as in "0039-7""#;
        from_text(deserializer, "an interlock code", |text| Self::parse(text).ok_or(fix))
    }
}

impl AgreedTable {
    pub fn warn_of_doubtful_codes(&self, checker: &mut Checker<'_>) {
        self.messages.warn_of_doubtful_base(checker);
        self.parameters.warn_of_doubtful_base(checker);
        self.categories.warn_of_doubtful_base(checker);
    }

    pub fn check(&self, interface: Interface, centre: bool, checker: &mut Checker<'_>) -> Agreed {
        let mut check = AgreementCheck { interface, centre, checker };
        match interface.user_part() {
            UserPart::Isup => check.isup(self),
            UserPart::Tup => check.tup(self),
        }
        if let (Some(until), Some(today)) = (self.test_calls_until.spanned(), checker.today())
            && until.get_ref().0 < today
        {
            checker
                .warn(until.span(), "this date has passed, so it admits no test call")
                .help("remove it, or agree a new date");
        }
        Agreed {
            messages: self.messages.code_set(),
            parameters: self.parameters.code_set(),
            services: self.services.values().map(|service| service.0).collect(),
            categories: self.categories.code_set(),
            address_signals: self.address_signals.values().map(|signal| signal.0).collect(),
            cug_interlock_codes: self.cug_interlock_codes.values().map(|code| code.0).collect(),
            test_calls_until: self.test_calls_until.get().map(|until| until.0),
        }
    }
}

/// Reports the agreements that one interface forbids.
struct AgreementCheck<'r, 'a> {
    interface: Interface,
    /// The peer is an international switching centre.
    centre: bool,
    checker: &'r mut Checker<'a>,
}

impl AgreementCheck<'_, '_> {
    fn isup(&mut self, agreed: &AgreedTable) {
        let variant = IsupVariant::of(self.interface, self.centre);
        for item in agreed.services.items() {
            let (service, span) = (item.get_ref().0, item.span());
            if service.terms(variant) == Terms::Never {
                let what = format!("`{}`", service.name());
                match service {
                    AgreedService::NoCharge => self.forbid(span, what, Rule::ChargeIndicator),
                    AgreedService::CongestionControl => {
                        self.forbid(span, what, Rule::CongestionLevel);
                    }
                    _ => self.forbid_abroad(span, what),
                }
            }
        }
        for message in agreed.messages.items() {
            match MessageType(message.get_ref().0) {
                MessageType::COM => self.forbid_abroad(message.span(), "COM"),
                kind if !kind.is_national() => self.require_standard(message),
                _ => {}
            }
        }
        for parameter in agreed.parameters.items() {
            self.parameter(parameter, agreed.parameters.code_set(), variant);
        }
        for category in agreed.categories.items() {
            self.category(category.span(), category.get_ref().0, variant);
        }
        for item in agreed.address_signals.items() {
            let (signal, span) = (item.get_ref().0, item.span());
            if !variant.called_signals.contains(signal) {
                self.forbid_abroad(span, format!("signal {signal}"));
            }
        }
    }

    fn parameter(
        &mut self,
        parameter: &Spanned<CodeValue<ParameterNames>>,
        agreed: CodeSet,
        variant: &IsupVariant,
    ) {
        use ParameterCode as P;
        let is_notified = variant.diversion_notification.admit(
            agreed.contains(P::CALL_DIVERSION_INFORMATION.0)
                && agreed.contains(P::REDIRECTION_NUMBER_RESTRICTION.0),
        );
        let span = parameter.span();
        match P(parameter.get_ref().0) {
            code @ P::AUTOMATIC_CONGESTION_LEVEL if variant.congestion_level == Terms::Never => {
                self.forbid(span, format!("`{code}`"), Rule::CongestionLevel);
            }
            code @ P::INCOMING_TRUNK_IDENTITY => self.forbid_abroad(span, format!("`{code}`")),
            P::REDIRECTION_NUMBER if !is_notified => {
                self.checker
                    .warn(span, "`redirection-number` stays stripped: it may be a restricted one")
                    .help(
                        "agree `call-diversion-information` and `redirection-number-restriction`",
                    );
            }
            code if !code.is_national() => self.require_standard(parameter),
            _ => {}
        }
    }

    fn category(&mut self, span: TextSpan, category: u8, variant: &IsupVariant) {
        let what = format!("category {category}");
        if variant.categories.contains(category) {
            return;
        }
        if variant.other_categories == Terms::Never {
            let fix = if category == TEST_CALL { "set `test_calls_until`" } else { "remove it" };
            self.refuse(span, what, Rule::CallingCategory.clause(self.interface), fix);
        } else if IsupVariant::of(self.interface, false).categories.contains(category) {
            self.forbid_abroad(span, what);
        } else if !Q767_CATEGORIES.contains(category) {
            let clause = Rule::CallingCategory.clause(self.interface);
            self.checker
                .warn(span, format!("{what} is not among those of Q.767 ({clause})"))
                .help("make sure that it means the same in both networks");
        }
    }

    fn require_standard<N: CodeNames>(&mut self, code: &Spanned<CodeValue<N>>) {
        if !code.get_ref().is_named() {
            let clause = Rule::UnknownMessage.clause(self.interface);
            let message = format!(
                "no international standard defines 0x{:02X} as {}, so it cannot be agreed ({clause})",
                code.get_ref().0,
                N::WHAT,
            );
            self.checker
                .error(code.span(), message)
                .help("write a hexadecimal code with `0x`; national codes are 0xE0 to 0xFF");
        }
    }

    fn tup(&mut self, agreed: &AgreedTable) {
        fn first<T>(list: &List<T>) -> Option<TextSpan> {
            list.items().next().map(Spanned::span)
        }
        let keys = [
            ("messages", first(&agreed.messages), Rule::TupReserved),
            ("parameters", first(&agreed.parameters), Rule::TupReserved),
            ("categories", first(&agreed.categories), Rule::TupCategory),
            ("cug_interlock_codes", first(&agreed.cug_interlock_codes), Rule::TupCug),
            ("test_calls_until", agreed.test_calls_until.span(), Rule::TupCategory),
        ];
        let services = agreed.services.items().filter_map(|item| {
            let (service, span) = (item.get_ref().0, item.span());
            let rule = if service == AgreedService::NoCharge {
                Rule::TupCharge
            } else {
                Rule::TupReserved
            };
            (service != AgreedService::Sccp).then_some((service.name(), Some(span), rule))
        });
        for (name, span, rule) in keys.into_iter().chain(services) {
            if let Some(span) = span {
                let fix = "remove it: it belongs to ISUP, and this interface carries TUP";
                self.refuse(span, format!("`{name}`"), rule.clause(self.interface), fix);
            }
        }
    }

    fn forbid(&mut self, span: TextSpan, what: impl Display, rule: Rule) {
        self.refuse(span, what, rule.clause(self.interface), "remove it");
    }

    fn refuse(&mut self, span: TextSpan, what: impl Display, clause: impl Display, fix: &str) {
        let message = format!("{what} cannot be agreed on interface {} ({clause})", self.interface);
        self.checker.error(span, message).help(fix);
    }

    /// Refuses one of the Italian additions, if the peer is an international centre.
    fn forbid_abroad(&mut self, span: TextSpan, what: impl Display) {
        if let Some(clause) = self.interface.international_centre_clause().filter(|_| self.centre) {
            let message = format!(
                "{what} is an Italian addition, which an international centre does not take \
                 ({clause})"
            );
            self.checker.error(span, message).help("remove it, or `international_centre`");
        }
    }
}
