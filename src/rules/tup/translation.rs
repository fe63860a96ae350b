//! What a TUP message becomes in another dialect, and what may not be lost on the way.

use crate::wire::digits::Signals;
use crate::wire::tup::{
    Body, Category, Details, Dialect, Field, Identity, Indicators, Initial, Kind,
};
use crate::wire::tup::{Message, Word, value};

impl<'a> Message<'a> {
    /// The same message in another dialect, less what that one cannot say. A restricted calling
    /// number is withheld unless the other dialect is known to obey the restriction.
    ///
    /// `None` if the message has no counterpart there, or would change its meaning: a closed user
    /// group call or a call that needs a digital path never becomes an ordinary one.
    pub fn translated(&self, to: &'a Dialect) -> Option<Self> {
        let reserved_failure = self.dialect().is_reserved_failure(self.heading);
        let (kind, body) = match self.kind() {
            Some(kind) => (kind, self.body),
            None => reserved_failure.then_some((Kind::CFL, Body::Empty))?,
        };
        let translator = Translator { from: self.dialect(), to };
        let body = match body {
            Body::Initial(initial) => Body::Initial(translator.initial(initial)),
            Body::Information(details) => Body::Information(translator.details(details, Word::Gsm)),
            Body::Indicators(indicators) => {
                let word = if kind == Kind::ACM { Word::Acm } else { Word::Grq };
                Body::Indicators(translator.indicators(indicators, word))
            }
            body => body,
        };
        Self::new(to, self.cic, kind, body).filter(|new| new.demands() == self.demands())
    }

    /// Whether it sets up a call that needs a digital path.
    pub(crate) fn needs_digital_path(&self) -> bool {
        matches!(self.body, Body::Initial(initial) if initial.indicators.is_set(Field::DigitalPath))
    }

    /// Whether it sets up a call that may not leave its closed user group.
    pub(crate) fn is_confined(&self) -> bool {
        let group = self.details().and_then(|details| details.closed_group);
        group.is_some_and(|group| group.call == value::NO_OUTGOING_ACCESS)
    }

    fn demands(&self) -> (bool, bool) {
        (self.needs_digital_path(), self.is_confined())
    }
}

impl Dialect {
    /// Whether a restricted number may be sent, marked as such.
    pub(crate) fn can_restrict(&self) -> bool {
        self.obeys_restriction && self.indicators(Word::CallingIdentity).has(Field::Restricted)
    }
}

struct Translator<'a> {
    from: &'a Dialect,
    to: &'a Dialect,
}

impl<'a> Translator<'a> {
    fn initial(&self, initial: Initial<'a>) -> Initial<'a> {
        Initial {
            category: self.category(initial.category),
            indicators: self.indicators(initial.indicators, Word::Iam),
            called: initial.called,
            details: initial.details.map(|details| self.details(details, Word::Iai)),
        }
    }

    fn details(&self, mut details: Details<'a>, word: Word) -> Details<'a> {
        details.drop_unread();
        let indicators = self.indicators(details.indicators, word);
        let has_groups =
            indicators.has(Field::ClosedGroup) || indicators.has(Field::ClosedGroupCall);
        let fits = |octets: &[u8], len: u8| octets.len() == usize::from(len);
        Details {
            indicators,
            category: details.category.map(|octet| self.category(octet)),
            closed_group: details.closed_group.filter(|group| {
                has_groups && fits(group.interlock_code, self.to.interlock_code_len)
            }),
            origin_zone: details.origin_zone.filter(|zone| fits(zone, self.to.origin_zone_len)),
            calling: details.calling.map(|number| self.identity(number, Word::CallingIdentity)),
            original_called: details
                .original_called
                .map(|n| self.identity(n, Word::OriginalCalled)),
            ..details
        }
    }

    fn identity(&self, identity: Identity<'a>, word: Word) -> Identity<'a> {
        let withheld = identity.indicators.is_set(Field::Restricted) && !self.to.can_restrict();
        Identity {
            indicators: self.indicators(identity.indicators, word),
            signals: if withheld { Signals::default() } else { identity.signals },
        }
    }

    fn category(&self, octet: u8) -> u8 {
        self.to.category_code(self.from.category(octet).unwrap_or(Category::Ordinary))
    }

    fn indicators(&self, indicators: Indicators, word: Word) -> Indicators<'a> {
        indicators
            .iter()
            .fold(self.to.indicators(word), |new, (field, value)| new.with(field, value))
    }
}
