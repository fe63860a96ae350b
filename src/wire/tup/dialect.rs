//! The codes that differ from one country's TUP to another's.

use std::fmt;

use super::indicators::Layout;
use super::{Indicators, Kind, Word};

/// The six bits of its octet that a category takes.
const CATEGORY_BITS: u8 = 0x3F;

macro_rules! categories {
    ($($variant:ident $code:literal $name:literal $doc:literal,)*) => {
        /// What a calling party's category means, apart from the code that a dialect gives it.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Category {
            $(#[doc = $doc] $variant,)*
        }

        impl Category {
            pub(crate) const ALL: &[Self] = &[$(Self::$variant),*];

            /// The name in dialect files and reports, such as `ordinary`.
            pub const fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            pub(crate) const fn description(self) -> &'static str {
                match self { $(Self::$variant => $doc,)* }
            }

            /// Its code in Q.723, which is also its code in ISUP.
            pub const fn itu_code(self) -> u8 {
                match self { $(Self::$variant => $code,)* }
            }
        }
    };
}

categories! {
    Unknown 0 "unknown" "The source is unknown.",
    FrenchOperator 1 "french_operator" "An operator who speaks French.",
    EnglishOperator 2 "english_operator" "An operator who speaks English.",
    GermanOperator 3 "german_operator" "An operator who speaks German.",
    RussianOperator 4 "russian_operator" "An operator who speaks Russian.",
    SpanishOperator 5 "spanish_operator" "An operator who speaks Spanish.",
    AgreedLanguage1 6 "agreed_language_1" "An operator who speaks the first agreed language.",
    AgreedLanguage2 7 "agreed_language_2" "An operator who speaks the second agreed language.",
    AgreedLanguage3 8 "agreed_language_3" "An operator who speaks the third agreed language.",
    NationalOperator 9 "national_operator" "A national operator.",
    Ordinary 10 "ordinary" "An ordinary subscriber: ST 763's \"national subscriber\".",
    Priority 11 "priority" "A subscriber with priority.",
    Data 12 "data" "A data call.",
    Test 13 "test" "A test call.",
    Payphone 15 "payphone" "A payphone.",
}

/// One country's headings, category codes and indicator positions.
#[derive(Clone, PartialEq, Eq)]
pub struct Dialect {
    headings: [Option<u8>; Kind::COUNT],
    /// The inverse of `headings`.
    kinds: [Option<Kind>; 256],
    pub(crate) categories: [Option<u8>; Category::ALL.len()],
    pub(crate) layouts: [Layout; Word::ALL.len()],
    pub(crate) interlock_code_len: u8,
    pub(crate) origin_zone_len: u8,
    /// The exchange is known to obey the bit that restricts a calling number's presentation.
    pub(crate) obeys_restriction: bool,
    /// A call that comes without a calling number waits for a GRQ to fetch one before it goes on
    /// as ISUP.
    pub(crate) asks_calling_number: bool,
}

impl Dialect {
    /// Q.723 as it stands.
    pub fn q723() -> &'static Self {
        static Q723: Dialect = Dialect::itu();
        &Q723
    }

    /// Q.723's layouts with every code that ST 763 states. The rest are assumed to be Q.723's.
    pub fn st763() -> &'static Self {
        static ST763: Dialect = {
            let mut dialect = Dialect::itu();
            // Part 2A §3.1.1.1.1.
            dialect.categories[Category::Ordinary as usize] = Some(0b01_0001);
            // Part 2A §3.1.1.1.4 lists the fields of a calling line identity, and none restricts it.
            dialect.obeys_restriction = false;
            dialect
        };
        &ST763
    }

    const fn itu() -> Self {
        let mut dialect = Self {
            headings: [None; Kind::COUNT],
            kinds: [None; 256],
            categories: [None; Category::ALL.len()],
            layouts: [Layout::q723(Word::Iam); Word::ALL.len()],
            interlock_code_len: 4,
            origin_zone_len: 1,
            obeys_restriction: true,
            asks_calling_number: false,
        };
        let mut at = 0;
        while at < Kind::COUNT {
            dialect.set_heading(Kind::ALL[at], Kind::ALL[at].q723_heading());
            if at < Category::ALL.len() {
                dialect.categories[at] = Some(Category::ALL[at].itu_code());
            }
            if at < Word::ALL.len() {
                dialect.layouts[at] = Layout::q723(Word::ALL[at]);
            }
            at += 1;
        }
        dialect
    }

    /// What a heading octet stands for.
    pub const fn kind(&self, heading: u8) -> Option<Kind> {
        self.kinds[heading as usize]
    }

    /// What a payload's heading stands for, without parsing the rest.
    pub fn kind_of(&self, payload: &[u8]) -> Option<Kind> {
        self.kind(*payload.get(1)?)
    }

    /// The heading octet of a kind, H1 in its high half; `None` if the dialect lacks the kind.
    pub const fn heading(&self, kind: Kind) -> Option<u8> {
        self.headings[kind as usize]
    }

    /// Whether a heading is in the group (H0) of the failure signals, but is none of them.
    pub(crate) fn is_reserved_failure(&self, heading: u8) -> bool {
        let shares_group = |failure: u8| failure & 0xF == heading & 0xF;
        self.kind(heading).is_none() && self.heading(Kind::CFL).is_some_and(shares_group)
    }

    /// What the octet that holds a category stands for.
    pub fn category(&self, octet: u8) -> Option<Category> {
        let code = Some(octet & CATEGORY_BITS);
        Category::ALL.iter().copied().find(|&category| self.categories[category as usize] == code)
    }

    /// The code of a category, or the ordinary subscriber's if the dialect lacks it.
    pub fn category_code(&self, category: Category) -> u8 {
        let ordinary = self.categories[Category::Ordinary as usize];
        self.categories[category as usize].or(ordinary).unwrap_or_default()
    }

    /// A word with every field at 0.
    pub(crate) fn indicators(&self, word: Word) -> Indicators<'_> {
        self.word(word, 0)
    }

    pub(crate) fn word(&self, word: Word, bits: u16) -> Indicators<'_> {
        Indicators { bits, layout: &self.layouts[word as usize] }
    }

    /// Of two kinds with one heading, the later is the one that is read.
    pub(crate) const fn set_heading(&mut self, kind: Kind, heading: Option<u8>) {
        if let Some(old) = self.headings[kind as usize]
            && let Some(owner) = self.kinds[old as usize]
            && owner as usize == kind as usize
        {
            self.kinds[old as usize] = None;
        }
        self.headings[kind as usize] = heading;
        if let Some(heading) = heading {
            self.kinds[heading as usize] = Some(kind);
        }
    }
}

impl Default for Dialect {
    fn default() -> Self {
        Self::st763().clone()
    }
}

impl fmt::Debug for Dialect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            _ if self == Self::st763() => "Dialect(st763)",
            _ if self == Self::q723() => "Dialect(q723)",
            _ => "Dialect(..)",
        })
    }
}

/// A category's octet with its two reserved bits at 0.
pub(super) fn without_reserved(category: u8) -> u8 {
    category & CATEGORY_BITS
}
