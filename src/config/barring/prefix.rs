//! One written prefix, and what a spreadsheet may have done to it.

use std::sync::LazyLock;

use crate::numbering::{Digits, NumberingPlan, PlanTables};

/// Profiles share their lists, so every entry is judged by the built-in plan.
static PLAN: LazyLock<PlanTables> = LazyLock::new(|| PlanTables::new(&NumberingPlan::default()));

/// The digits of a prefix as they are dialled in Italy today. `*` gives none, and so stands for
/// every number.
pub fn dialled_prefix(text: &str) -> Option<Digits> {
    let text = text.strip_suffix('*').unwrap_or(text).replacen('+', "00", 1);
    let all: Digits = text.parse().ok()?;
    let digits = Digits::join(&[all.strip_prefix("0039").unwrap_or(&all)])?;
    (!digits.is_empty() || text.is_empty()).then_some(digits)
}

/// Why an entry is probably not the prefix that its author had in mind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Damage {
    Exponent,
    Decimals,
    Range,
    /// Nothing follows the +, so the entry stands for every foreign number.
    LonePlus,
    /// No dialled number begins with the entry's first digit.
    LostZero,
    /// The entry begins no number that the plan knows, but would with a 0 before it.
    LikelyLostZero,
    /// The entry reads better as a number behind the country code than as a mobile in 39.
    LikelyLostPlus,
    /// The entry has a 0 that no district code follows, as mobile numbers once had.
    NoDistrict,
}

impl Damage {
    /// The damage that shows in how an entry is written.
    pub fn in_text(text: &str) -> Option<Self> {
        let (whole, rest) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
        let fraction = rest.strip_prefix(['.', ',']);
        let after = fraction.map_or(rest, |it| it.trim_start_matches(|c: char| c.is_ascii_digit()));
        // E is also the signal 14, so an exponent shows by its sign or by the fraction before it.
        let is_exponent = after.strip_prefix(['E', 'e']).is_some_and(|power| {
            power.strip_prefix('+').map_or(fraction.is_some() && is_decimal(power), is_decimal)
        });
        let is_zero = |digits: &str| is_decimal(digits) && digits.bytes().all(|c| c == b'0');
        match () {
            () if rest.is_empty() => None,
            () if text.trim() == "+" => Some(Self::LonePlus),
            () if is_exponent => Some(Self::Exponent),
            () if !whole.starts_with('0') && fraction.is_some_and(is_zero) => Some(Self::Decimals),
            () => is_range(text).then_some(Self::Range),
        }
    }

    /// The damage that shows in an entry's digits.
    pub fn in_digits(digits: &Digits) -> Option<Self> {
        let may_begin =
            |parts: &[&str]| Digits::join(parts).is_some_and(|it| PLAN.may_begin_number(&it));
        match digits.as_bytes() {
            [b'2' | b'6' | b'9', ..] => Some(Self::LostZero),
            [b'3', b'9', b'0' | b'3', rest @ ..] if matches!(rest.len(), 8 | 9) => {
                Some(Self::LikelyLostPlus)
            }
            [b'3', b'9', b'0', b'1'..=b'9', ..] | [b'3', b'9', b'8', _, _, ..]
                if may_begin(&[&digits[2..]]) =>
            {
                Some(Self::LikelyLostPlus)
            }
            _ if PLAN.may_begin_number(digits) => None,
            [b'0', b'1'..=b'9', ..] if !may_begin(&[digits.get(..4).unwrap_or(digits)]) => {
                Some(Self::NoDistrict)
            }
            [b'1'..=b'9', ..] if may_begin(&["0", digits]) => Some(Self::LikelyLostZero),
            _ => None,
        }
    }

    /// Whether the entry could be right after all, as the plan gains new ranges.
    pub fn is_doubtful(self) -> bool {
        matches!(self, Self::LikelyLostZero | Self::LikelyLostPlus | Self::NoDistrict)
    }

    pub fn message(self, text: &str) -> String {
        let cause = match self {
            Self::Exponent => "is a number that a spreadsheet has rounded, so digits are lost",
            Self::Decimals => "looks like a number to which a spreadsheet has added decimals",
            Self::Range => "looks like a range, which is not a prefix",
            Self::LonePlus => "has no country code, so it stands for every foreign number",
            Self::LostZero => "has lost its 0 or its +, as no dialled number begins so",
            Self::LikelyLostZero => "may have lost its 0 or its +, as no known number begins so",
            Self::LikelyLostPlus => "may have lost the + before its 39",
            Self::NoDistrict => "has no district code, so it matches no landline or mobile",
        };
        format!("`{text}` {cause}")
    }

    pub fn help(self) -> &'static str {
        match self {
            Self::Exponent | Self::Decimals => {
                "format the column as text, and enter the digits again"
            }
            Self::Range => {
                "list each prefix of the range; if this is one prefix, write it without the dash"
            }
            Self::LonePlus => r#"add the code, as in "+44", or write "00" if all are meant"#,
            Self::NoDistrict => r#"write a mobile without a 0, as in "335", and "+44" for abroad"#,
            Self::LostZero | Self::LikelyLostZero | Self::LikelyLostPlus => {
                r#"format the column as text, and write it as dialled: "06555", or "+44" for abroad"#
            }
        }
    }
}

pub fn is_decimal(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|c| c.is_ascii_digit())
}

/// Whether `text` reads as from one number to another. A dash also groups digits, as in `06-555`,
/// so there the second part must look like the first, or like a later ending of it.
fn is_range(text: &str) -> bool {
    let parts = |mark| {
        let (from, to) = text.split_once(mark)?;
        let parts = [from, to].map(|part| part.replace([' ', '*'], ""));
        parts.iter().all(|part| is_decimal(part.trim_start_matches('+'))).then_some(parts)
    };
    if ["..", "...", "…", "÷", " to ", " a "].into_iter().any(|mark| parts(mark).is_some()) {
        return true;
    }
    ["-", "–", "—", "/"].into_iter().filter_map(parts).any(|[from, to]| {
        dialled_prefix(&from).zip(dialled_prefix(&to)).is_some_and(|(from, to)| spans(&from, &to))
    })
}

/// Whether two runs of digits are the ends of a range, and not two groups of one prefix.
fn spans(dialled: &Digits, to: &Digits) -> bool {
    let abroad = dialled.strip_prefix("00").filter(|_| !to.starts_with("00"));
    let (from, last): (&str, &str) = (abroad.unwrap_or(dialled), to);
    let common = from.bytes().zip(last.bytes()).take_while(|(a, b)| a == b).count();
    let is_service = |it: &Digits| it.starts_with(['1', '8']) && PLAN.may_begin_number(it);
    if common >= 3 && from.len().min(last.len()) >= 4 {
        return true;
    }
    match from.len().checked_sub(last.len()) {
        None => false,
        Some(0) => from < last && (common > 0 || is_service(dialled) && is_service(to)),
        Some(shared) if from[shared..] >= *last => false,
        // A district or a country code is often set apart, and so is the first group of a mobile.
        Some(shared) if from.len() < 5 => shared >= 2 && !dialled.starts_with('0'),
        Some(_) => {
            let is_one = Digits::join(&[dialled, to]).is_some_and(|it| PLAN.may_begin_number(&it));
            let is_block = from.ends_with(&"0".repeat(last.len())) && last.ends_with('9');
            last.len() <= 3 || is_block || !is_one
        }
    }
}
