//! Warns where a profile could stop emergency calls, or would take ordinary calls for them.

use super::digits::PrefixValue;
use crate::config::profile::PeerProfile;
use crate::config::read::{Checker, List};
use crate::config::source::TextSpan;
use crate::numbering::{Digits, Emergency, EmergencyWatch, Nature, Phase, Selection};
use crate::st763::{Mode, Rule};

/// `prefixes` is the key `emergency_prefixes`. `limits` are the rules that the profile sets to bar
/// or limit calls, each with the place where it does.
pub fn check(
    prefixes: Option<&List<PrefixValue>>,
    limits: impl IntoIterator<Item = (Rule, Option<TextSpan>)>,
    profile: &PeerProfile,
    checker: &mut Checker<'_>,
) {
    let mut limits = limits.into_iter().filter(|&(rule, _)| profile.mode_of(rule) == Mode::Enforce);
    if prefixes.is_none_or(List::is_absent)
        && let Some((rule, span)) = limits.find_map(|(rule, span)| Some((rule, span?)))
    {
        let message = format!(
            "`{rule}` could release an emergency call that comes as a routing number, \
             because `emergency_prefixes` is not set"
        );
        checker.warn(span, message).help(
            "under `[numbering]`, list the beginnings of the emergency routing numbers agreed with \
             this peer, or write `emergency_prefixes = []` if none crosses",
        );
    }
    for item in prefixes.into_iter().flat_map(List::items) {
        let prefix = &item.get_ref().0;
        if covers_ordinary_numbers(prefix, &profile.numbering.routing_prefixes) {
            let message = format!(
                "ordinary numbers can begin with {prefix}, and no rule or limit would stop their calls"
            );
            checker.warn(item.span(), message).help(
                "write enough of the routing number, with its C, to tell it from any other number",
            );
        }
    }
}

/// Whether a prefix can begin a number that is dialled, one that selects a carrier, or one with
/// another routing prefix.
fn covers_ordinary_numbers(prefix: &Digits, routing_prefixes: &[Digits]) -> bool {
    if prefix.bytes().all(|signal| signal.is_ascii_digit()) {
        let dialled = EmergencyWatch::new(Nature::Subscriber, prefix.signals());
        return dialled.read(Phase::CURRENT, [].into_iter(), true) != Emergency::Yes;
    }
    let selects_carrier = Selection::ALL
        .map(Selection::header)
        .iter()
        .any(|header| header.starts_with(&**prefix) || prefix.starts_with(header));
    selects_carrier || routing_prefixes.iter().any(|other| other.starts_with(&**prefix))
}
