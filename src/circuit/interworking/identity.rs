//! Who is calling. ISUP says so in the IAM; TUP may, or may wait to be asked.

use std::time::Duration;

use super::setup::{isup_nature, isup_number, nature_codes};
use super::{Arrival, Interworking, Received, fields};
use crate::circuit::clearing::{Clearings, Way};
use crate::circuit::{Circuit, Context};
use crate::numbering::Nature;
use crate::rules::tup_nature;
use crate::wire::digits::{END_OF_PULSING, Signals};
use crate::wire::isup::field;
use crate::wire::isup::{self, Draft, EncodeError, MessageType as M, ParameterCode as P};
use crate::wire::mtp3::Payload;
use crate::wire::tup::{Body, Category, Details, Dialect, Field, Identity, Indicators};
use crate::wire::tup::{Kind as K, Packed, Word};

/// How long a request waits for its answer. An exchange that does not know the request sends none.
const PATIENCE: Duration = Duration::from_secs(2);

/// An IAM goes on without the calling number once it has this many messages waiting.
const MOST_WAITING: usize = 16;

const NETWORK_PROVIDED: u8 = 3;
const NOT_AVAILABLE: u8 = 2;

/// The redirecting indicators that restrict every redirection number (Q.763 §3.45).
const ALL_RESTRICTED: [u8; 2] = [2, 4];

/// A number that identifies a line.
#[derive(Clone, Copy, Debug)]
struct Line {
    nature: Nature,
    is_restricted: bool,
    is_incomplete: bool,
    signals: Packed,
}

impl Line {
    fn of_tup(Identity { indicators, signals }: Identity) -> Option<Self> {
        (!signals.is_empty()).then(|| Self {
            nature: tup_nature(indicators),
            is_restricted: indicators.is_set(Field::Restricted),
            is_incomplete: indicators.is_set(Field::Incomplete),
            signals: signals.iter().collect(),
        })
    }

    fn of_isup(message: &isup::Message, code: P) -> Option<Self> {
        let coded = message.number(code)?;
        let digits = coded.signals().iter().take_while(|&signal| signal != END_OF_PULSING);
        let fits = (1..Packed::CAPACITY).contains(&digits.clone().count());
        (fits && coded.field(field::PRESENTATION) != NOT_AVAILABLE).then(|| Self {
            nature: isup_nature(&coded),
            is_restricted: coded.field(field::PRESENTATION) != 0,
            is_incomplete: code == P::CALLING_NUMBER && coded.field(field::INCOMPLETE) == 1,
            signals: digits.collect(),
        })
    }

    /// `identity` with this line's indicators.
    fn mark<'a>(&self, mut identity: Identity<'a>) -> Identity<'a> {
        identity.indicators = identity
            .indicators
            .with(Field::Nature, nature_codes(self.nature).0)
            .with(Field::Restricted, self.is_restricted)
            .with(Field::Incomplete, self.is_incomplete);
        identity
    }

    fn add_to(&self, draft: &mut Draft, code: P) -> Result<(), EncodeError> {
        let mut number = isup_number(&[nature_codes(self.nature).1.0, 0], self.signals.signals());
        field::PLAN.write(&mut number, field::PLAN_E164);
        field::PRESENTATION.write(&mut number, self.is_restricted.into());
        if code == P::CALLING_NUMBER {
            field::INCOMPLETE.write(&mut number, self.is_incomplete.into());
            field::SCREENING.write(&mut number, NETWORK_PROVIDED);
        }
        draft.set(code, &number)
    }
}

/// What is known of the calling side.
#[derive(Clone, Copy, Debug, Default)]
pub struct Caller {
    category: Option<Category>,
    calling: Option<Line>,
    /// Never a restricted one, which TUP has no way to mark.
    original_called: Option<Line>,
}

impl Caller {
    /// What an IAM, IAI, GSM, INF or IRS says.
    pub(super) fn of(message: Received) -> Self {
        match message {
            Received::Tup(message) => {
                let details = message.details();
                let category = match message.body {
                    Body::Initial(initial) => Some(initial.category),
                    _ => details.and_then(|details| details.category),
                };
                Self {
                    category: category.and_then(|octet| message.dialect().category(octet)),
                    calling: message.calling().and_then(Line::of_tup),
                    original_called: details.and_then(|it| Line::of_tup(it.original_called?)),
                }
            }
            Received::Isup(message) => {
                let code = fields::read(message, field::CATEGORY);
                let redirecting = fields::read(message, field::REDIRECTING);
                let is_secret = redirecting.is_some_and(|it| ALL_RESTRICTED.contains(&it));
                Self {
                    category: Category::ALL.iter().copied().find(|it| Some(it.itu_code()) == code),
                    calling: Line::of_isup(message, P::CALLING_NUMBER),
                    original_called: Line::of_isup(message, P::ORIGINAL_CALLED_NUMBER)
                        .filter(|line| !line.is_restricted && !is_secret),
                }
            }
        }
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

    /// Puts the numbers in an ISUP IAM.
    pub fn add_to(&self, iam: &mut Draft) -> Result<(), EncodeError> {
        self.calling.iter().try_for_each(|line| line.add_to(iam, P::CALLING_NUMBER))?;
        self.original_called.iter().try_for_each(|line| line.add_to(iam, P::ORIGINAL_CALLED_NUMBER))
    }
}

/// Why the calling number is wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Purpose {
    /// For the ISUP IAM.
    Initial,
    /// To answer a GRQ with these indicator bits.
    General(u16),
    /// To answer an INR.
    Information,
    /// To answer an IDR.
    Identification,
}

/// A request that the gateway has sent to the calling side.
#[derive(Debug)]
pub struct Question {
    purpose: Purpose,
    /// To the called side.
    way: Way,
    /// What it is sent if no answer comes, and the messages that have waited behind that.
    messages: Vec<Payload>,
}

impl Question {
    pub fn conclude(self, clearings: &mut Clearings, cx: &mut Context) {
        for (place, payload) in self.messages.into_iter().enumerate() {
            clearings.send(self.way, payload, place == 0 && self.purpose == Purpose::Initial, cx);
        }
    }
}

impl Interworking {
    /// Keeps `iam` back and asks for the calling number, if the dialect says to.
    pub(super) fn asks_first(
        &mut self,
        of: &Arrival,
        caller: &Caller,
        iam: &Payload,
        cx: &mut Context,
    ) -> bool {
        let lacks_number = matches!(of.message, Received::Tup(_)) && caller.calling.is_none();
        let is_wanted = lacks_number && of.tup.dialect.asks_calling_number;
        is_wanted && self.ask(of, Purpose::Initial, iam.clone(), cx)
    }

    pub(super) fn holds_initial(&mut self, circuit: Circuit) -> bool {
        self.questions.get_mut(circuit).is_some_and(|question| question.purpose == Purpose::Initial)
    }

    /// Keeps a forward message behind an IAM that is kept back, or else returns it.
    pub(super) fn follow_initial(
        &mut self,
        circuit: Circuit,
        payload: Payload,
        cx: &mut Context,
    ) -> Option<Payload> {
        match self.questions.get_mut(circuit).filter(|it| it.purpose == Purpose::Initial) {
            Some(question) if question.messages.len() < MOST_WAITING => {
                question.messages.push(payload);
                return None;
            }
            Some(_) => self.questions.remove(circuit)?.conclude(&mut self.clearings, cx),
            None => {}
        }
        Some(payload)
    }

    /// Answers a GRQ, INR or IDR from what is known, or asks the calling side first.
    pub(super) fn request(&mut self, of: &Arrival, cx: &mut Context) -> Option<()> {
        let purpose = match of.message {
            Received::Tup(grq) => {
                let Body::Indicators(wanted) = grq.body else { return None };
                Purpose::General(wanted.bits())
            }
            Received::Isup(message) if message.kind() == M::IDR => Purpose::Identification,
            Received::Isup(_) => Purpose::Information,
        };
        let caller = self.calls.slot(of.sender.circuit).caller;
        let answer = answer(of, purpose, &caller)?;
        if !(caller.calling.is_none() && self.ask(of, purpose, answer.clone(), cx)) {
            of.way_to(of.sender).send(answer, cx);
        }
        Some(())
    }

    /// Takes the GSM, INF or IRS that answers a question.
    pub(super) fn information(&mut self, of: &Arrival, cx: &mut Context) {
        let (known, news) =
            (&mut self.calls.slot(of.sender.circuit).caller, Caller::of(of.message));
        known.calling = news.calling.or(known.calling);
        known.category = known.category.or(news.category);
        let Some(mut question) = self.questions.remove(of.sender.circuit) else { return };
        let better = match question.purpose {
            Purpose::Initial => with_caller(&question.messages[0], known),
            purpose => answer(of, purpose, known),
        };
        if let Some(better) = better {
            question.messages[0] = better;
        }
        question.conclude(&mut self.clearings, cx);
    }

    /// `false` if the calling side cannot be asked, or need not be.
    fn ask(
        &mut self,
        of: &Arrival,
        purpose: Purpose,
        unanswered: Payload,
        cx: &mut Context,
    ) -> bool {
        let (asked, asker, request) = if let Purpose::General(wanted) = purpose {
            (of.isup, of.tup.way, isup_request(of, of.tup.dialect.word(Word::Grq, wanted)))
        } else {
            let wanted = of.tup.dialect.indicators(Word::Grq).with(Field::CallingIdentity, 1);
            let wanted = wanted.with(Field::MaliciousCall, purpose == Purpose::Identification);
            (of.tup.way, of.isup, of.tup.message(K::GRQ, Body::Indicators(wanted)))
        };
        let Some(request) = request else { return false };
        asked.send(request, cx);
        let question = Question { purpose, way: asker, messages: vec![unanswered] };
        self.questions.insert(of.sender.circuit, cx.now + PATIENCE, Box::new(question));
        true
    }
}

/// The IDR or INR that asks for the calling number, if a GRQ wants that.
fn isup_request(of: &Arrival, wanted: Indicators) -> Option<Payload> {
    if wanted.is_set(Field::MaliciousCall) {
        fields::isup(of.cic(), M::IDR, &[(P::MCID_REQUEST, &[1])])
    } else if wanted.is_set(Field::CallingIdentity) && of.speech.knows_inr {
        fields::isup(of.cic(), M::INR, &[(P::INFORMATION_REQUEST, &[1, 0])])
    } else {
        None
    }
}

fn with_caller(iam: &[u8], caller: &Caller) -> Option<Payload> {
    let mut draft = Draft::from_message(&isup::Message::parse(iam).ok()?).ok()?;
    caller.add_to(&mut draft).and_then(|()| draft.encode()).ok()
}

/// The GSM, INF or IRS that tells what is known.
fn answer(of: &Arrival, purpose: Purpose, caller: &Caller) -> Option<Payload> {
    let is_known = caller.calling.is_some();
    let mut draft = match purpose {
        Purpose::General(wanted) => {
            return general_answer(of, of.tup.dialect.word(Word::Grq, wanted), caller);
        }
        Purpose::Identification => {
            fields::draft(of.cic(), M::IRS, &[(P::MCID_RESPONSE, &[is_known.into()])])?
        }
        Purpose::Information | Purpose::Initial => {
            // The category is included, and the address is included or not available (Q.763 §3.28).
            let indicators = [0x20 | if is_known { 3 } else { 1 }, 0];
            let category = [caller.category().itu_code()];
            let parameters =
                [(P::INFORMATION_INDICATORS, &indicators[..]), (P::CALLING_CATEGORY, &category)];
            fields::draft(of.cic(), M::INF, &parameters)?
        }
    };
    caller.calling.iter().try_for_each(|line| line.add_to(&mut draft, P::CALLING_NUMBER)).ok()?;
    draft.encode().ok()
}

fn general_answer(of: &Arrival, wanted: Indicators, caller: &Caller) -> Option<Payload> {
    let dialect = of.tup.dialect;
    let (calling, is_malicious) = (caller.calling(dialect), wanted.is_set(Field::MaliciousCall));

    let mut details = Details::information(dialect);
    details.indicators =
        details.indicators.with(Field::MaliciousCall, is_malicious && calling.is_some());
    details.category =
        wanted.is_set(Field::Category).then(|| dialect.category_code(caller.category()));
    details.calling = (is_malicious || wanted.is_set(Field::CallingIdentity))
        .then(|| calling.unwrap_or(Identity::calling(dialect, Signals::default())));
    details.original_called = wanted.is_set(Field::OriginalCalled).then(|| {
        caller
            .original_called(dialect)
            .unwrap_or(Identity::original_called(dialect, Signals::default()))
    });
    of.tup.message(K::GSM, Body::Information(details))
}
