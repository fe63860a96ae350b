//! Who is calling. ISUP says so in the IAM; TUP may, or may wait to be asked.

use super::address::{NumberContent, isup_number, nature_codes};
use super::fields::read_strictest;
use crate::circuit::adapter::UserMessage;
use crate::circuit::adapter::isup::read;
use crate::numbering::Nature;
use crate::rules::{isup_nature, strictest_copy, tup_nature};
use crate::wire::digits::END_OF_PULSING;
use crate::wire::isup::{self, Draft, EncodeError, ParameterCode as P, field};
use crate::wire::tup::{self, Body, Category, Dialect, Field, Identity, Packed};

const NETWORK_PROVIDED: u8 = 3;
const NOT_AVAILABLE: u8 = 2;

/// The redirecting indicators that restrict every redirection number (Q.763 §3.45), and the spare
/// one, which counts as such (table A.1).
const ALL_RESTRICTED: [u8; 3] = [2, 4, 7];

/// A number that identifies a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct LineIdentity {
    nature: Nature,
    is_restricted: bool,
    is_incomplete: bool,
    signals: Packed,
}

impl LineIdentity {
    fn of_tup(Identity { indicators, signals }: Identity) -> Option<Self> {
        (!signals.is_empty()).then(|| Self {
            nature: tup_nature(indicators),
            is_restricted: indicators.is_set(Field::Restricted),
            is_incomplete: indicators.is_set(Field::Incomplete),
            signals: signals.iter().collect(),
        })
    }

    fn of_isup(message: &isup::Message, code: P) -> Option<Self> {
        let coded = isup::Number::parse(code, strictest_copy(message, code)?)?;
        let digits = coded.signals().iter().take_while(|&signal| signal != END_OF_PULSING);
        let fits = (1..Packed::CAPACITY).contains(&digits.clone().count());
        (fits && coded.field(field::PRESENTATION) != NOT_AVAILABLE).then(|| Self {
            nature: isup_nature(&coded),
            is_restricted: coded.field(field::PRESENTATION) != 0,
            is_incomplete: code == P::CALLING_NUMBER && coded.field(field::INCOMPLETE) == 1,
            signals: digits.collect(),
        })
    }

    /// Returns `identity` with this line's indicators.
    fn mark<'a>(&self, mut identity: Identity<'a>) -> Identity<'a> {
        identity.indicators = identity
            .indicators
            .with(Field::Nature, nature_codes(self.nature).0)
            .with(Field::Restricted, self.is_restricted)
            .with(Field::Incomplete, self.is_incomplete);
        identity
    }

    fn add_to(&self, draft: &mut Draft, code: P) -> Result<(), EncodeError> {
        draft.set(code, &self.in_isup(code))
    }

    fn in_isup(&self, code: P) -> NumberContent {
        let mut number = isup_number(&[nature_codes(self.nature).1.0, 0], self.signals.signals());
        field::PLAN.write(&mut number, field::PLAN_E164);
        field::PRESENTATION.write(&mut number, self.is_restricted.into());
        if code == P::CALLING_NUMBER {
            field::INCOMPLETE.write(&mut number, self.is_incomplete.into());
            field::SCREENING.write(&mut number, NETWORK_PROVIDED);
        }
        number
    }
}

/// The calling line identity of an IAI or GSM, as the content of an ISUP calling party number.
pub fn calling_number_in_isup(message: &tup::Message) -> Option<NumberContent> {
    Some(LineIdentity::of_tup(message.calling()?)?.in_isup(P::CALLING_NUMBER))
}

/// What is known of the calling side.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct CallerDetails {
    category: Option<Category>,
    calling: Option<LineIdentity>,
    /// This is never a restricted number, which TUP has no way to mark.
    original_called: Option<LineIdentity>,
}

impl CallerDetails {
    /// What an IAM, IAI, GSM, INF or IRS says.
    pub(super) fn of(message: &UserMessage) -> Self {
        match message {
            UserMessage::Tup(message) => {
                let details = message.details();
                let category = match message.body {
                    Body::Initial(initial) => Some(initial.category),
                    _ => details.and_then(|details| details.category),
                };
                Self {
                    category: category.and_then(|octet| message.dialect().category(octet)),
                    calling: message.calling().and_then(LineIdentity::of_tup),
                    original_called: details
                        .and_then(|it| LineIdentity::of_tup(it.original_called?)),
                }
            }
            UserMessage::Isup(message) => {
                let code = read(message, field::CATEGORY);
                let redirecting = read_strictest(message, field::REDIRECTING);
                let is_secret = redirecting.is_some_and(|it| ALL_RESTRICTED.contains(&it));
                Self {
                    category: Category::ALL.iter().copied().find(|it| Some(it.itu_code()) == code),
                    calling: LineIdentity::of_isup(message, P::CALLING_NUMBER),
                    original_called: LineIdentity::of_isup(message, P::ORIGINAL_CALLED_NUMBER)
                        .filter(|line| !line.is_restricted && !is_secret),
                }
            }
        }
    }

    /// These details, with the calling number of `news` and whatever else they lack. A number that
    /// has once been restricted is not replaced by one that may be shown.
    #[must_use]
    pub(super) fn with(self, news: Self) -> Self {
        Self {
            category: self.category.or(news.category),
            calling: self.calling.into_iter().chain(news.calling).max_by_key(|it| it.is_restricted),
            original_called: self.original_called.or(news.original_called),
        }
    }

    pub fn has_number(&self) -> bool {
        self.calling.is_some()
    }

    /// A category that one of the protocols has no code for is the ordinary subscriber's.
    pub fn category(&self) -> Category {
        self.category.unwrap_or(Category::Ordinary)
    }

    /// `None` too if the number is restricted and the dialect cannot say so.
    pub fn calling<'a>(&'a self, dialect: &'a Dialect) -> Option<Identity<'a>> {
        let line =
            self.calling.as_ref().filter(|line| !line.is_restricted || dialect.can_restrict());
        line.map(|line| line.mark(Identity::calling(dialect, line.signals.signals())))
    }

    pub fn original_called<'a>(&'a self, dialect: &'a Dialect) -> Option<Identity<'a>> {
        let line = self.original_called.as_ref()?;
        Some(line.mark(Identity::original_called(dialect, line.signals.signals())))
    }

    pub fn add_calling_number(&self, message: &mut Draft) -> Result<(), EncodeError> {
        self.calling.iter().try_for_each(|line| line.add_to(message, P::CALLING_NUMBER))
    }

    /// Puts the numbers in an ISUP IAM.
    pub fn add_to(&self, iam: &mut Draft) -> Result<(), EncodeError> {
        self.add_calling_number(iam)?;
        self.original_called.iter().try_for_each(|line| line.add_to(iam, P::ORIGINAL_CALLED_NUMBER))
    }
}
