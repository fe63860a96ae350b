//! A call drawn as a ladder: the switch on the left, the gateway, and the peer on the right.

use std::io::{self, Write};

use anstyle::Style;

use super::style::{DIM, RULE};
use crate::lab::demo::{DemoParty, DemoSide, SceneStep};
use crate::wire::isup::{Message, NatureOfAddress, ParameterCode as P, field};
use crate::wire::mtp3::{Payload, ServiceIndicator};
use crate::wire::tup::{self, Dialect, Kind};

/// The columns between two rails. The whole ladder fits in 80.
const SPAN: usize = 37;

pub struct DemoLadder(pub [DemoParty; 2]);

impl DemoLadder {
    pub fn heading(&self, out: &mut impl Write) -> io::Result<()> {
        let ([switch, peer], width) = (self.0.map(|party| party.name), SPAN - 1);
        writeln!(out, "  {DIM}{switch:width$}varco{peer:>width$}{DIM:#}")
    }

    /// The first row holds the message and what it became. Anything else has a row of its own.
    pub fn step(&self, out: &mut impl Write, step: &SceneStep) -> io::Result<()> {
        let (near, far) = (step.from, step.from.other());
        let changed = if step.rules.is_empty() { Style::new() } else { RULE };
        let mut arrivals =
            step.arrived.iter().map(|arrived| self.arrow(far, far, arrived, changed));
        let sent = self.arrow(near, far, &step.sent, Style::new());
        let gateway = if step.rules.is_empty() { rail() } else { format!("{RULE}●{RULE:#}") };
        row(out, near, Some(sent), &gateway, arrivals.next())?;
        arrivals.try_for_each(|arrow| row(out, near, None, &rail(), Some(arrow)))?;
        let mut answers = step.answers.iter().map(|answer| self.arrow(near, near, answer, changed));
        answers.try_for_each(|arrow| row(out, near, Some(arrow), &rail(), None))
    }

    pub fn ellipsis(&self, out: &mut impl Write, text: &str) -> io::Result<()> {
        writeln!(out, "  {DIM}┆{text:^width$}┆{DIM:#}", width = 2 * SPAN + 1)
    }

    /// A message on the link of one side, going towards one side.
    fn arrow(&self, link: DemoSide, towards: DemoSide, message: &Payload, style: Style) -> String {
        let label = describe(self.0[link as usize], message);
        let shaft = "─".repeat(SPAN.saturating_sub(label.chars().count() + 5));
        let (left, right) =
            if towards == DemoSide::Switch { ('◀', '─') } else { ('─', '▶') };
        format!("{DIM}{left}─{DIM:#} {style}{label}{style:#} {DIM}{shaft}{right}{DIM:#}")
    }
}

fn row(
    out: &mut impl Write,
    sender: DemoSide,
    near: Option<String>,
    gateway: &str,
    far: Option<String>,
) -> io::Result<()> {
    let [near, far] = [near, far].map(|arrow| arrow.unwrap_or_else(|| " ".repeat(SPAN)));
    let (left, right) = if sender == DemoSide::Switch { (near, far) } else { (far, near) };
    writeln!(out, "  {0}{left}{gateway}{right}{0}", rail())
}

fn rail() -> String {
    format!("{DIM}│{DIM:#}")
}

/// A message's type, and whatever the scenes are about.
fn describe(sender: DemoParty, payload: &[u8]) -> String {
    let described = if sender.service == ServiceIndicator::TUP {
        tup::Message::parse(Dialect::st763(), 0, payload).ok().and_then(|it| describe_tup(&it))
    } else {
        Message::parse(payload).ok().map(|message| describe_isup(&message))
    };
    described.unwrap_or_else(|| "malformed".into())
}

fn describe_tup(message: &tup::Message) -> Option<String> {
    let kind = message.kind()?;
    let needs_digital_path = matches!(
        message.body,
        tup::Body::Initial(initial) if initial.indicators.is_set(tup::Field::DigitalPath)
    );
    let demand = if needs_digital_path { " digital path" } else { "" };
    Some(match message.called() {
        Some(called) => format!("TUP {kind} {called}{demand}"),
        None if kind == Kind::DPN => format!("TUP {kind} no digital path"),
        None => format!("TUP {kind}"),
    })
}

fn describe_isup(message: &Message) -> String {
    let kind = message.kind();
    let mut words =
        vec![kind.name().map_or_else(|| format!("message {:#04X}", kind.0), Into::into)];
    if let Some(called) = message.number(P::CALLED_NUMBER) {
        words.push(called.signals().to_string());
        words.extend((called.nature() == NatureOfAddress::SUBSCRIBER).then(|| "subscriber".into()));
    }
    words.extend(message.cause().map(|cause| format!("cause {cause}")));
    words.extend(message.optional_parameters().filter_map(|parameter| match parameter.code {
        P::CUG_INTERLOCK_CODE => Some("CUG".into()),
        P::REDIRECTION_INFORMATION => {
            let reason = field::REDIRECTING_REASON.1.read(parameter.value)?;
            ["diverted", "CFB", "CFNR", "CFU"].get(usize::from(reason)).map(|&name| name.into())
        }
        code if code.name().is_none() => Some(format!("+ parameter {:#04X}", code.0)),
        _ => None,
    }));
    words.join(" ")
}
