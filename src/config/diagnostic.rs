//! What is wrong with a file: where, why, and how to put it right.

use std::fmt;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use serde::Serialize;

use super::source::{SourceSpan, TextSpan};

/// A file with more findings than this is most likely not the kind of file that it was taken for.
const MAX_SHOWN: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    Error,
    Warning,
}

/// One finding. It displays on one line, for a log.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    /// `None` where there is no text to show, as the file could not be read.
    pub place: Option<SourceSpan>,
    pub help: Option<String>,
    /// Another place in the same file that has a part in the finding, with its label.
    related: Option<(TextSpan, &'static str)>,
}

impl Diagnostic {
    /// Adds the fix.
    pub fn help(&mut self, help: impl Into<String>) -> &mut Self {
        self.help = Some(help.into());
        self
    }

    pub fn related(&mut self, span: TextSpan, label: &'static str) -> &mut Self {
        self.related = Some((span, label));
        self
    }

    fn group(&self) -> Group<'_> {
        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
        };
        let related = self.related.iter();
        let related =
            related.map(|(span, label)| AnnotationKind::Context.span(span.clone()).label(*label));
        let snippet = self.place.as_ref().map(|place| {
            Snippet::source(&place.source.text)
                .line_start(place.source.first_line)
                .path(place.source.path.to_string_lossy())
                .annotation(AnnotationKind::Primary.span(place.range.clone()))
                .annotations(related)
        });
        Group::with_title(level.primary_title(&self.message))
            .elements(snippet)
            .elements(self.help.iter().map(|help| Level::HELP.message(help)))
    }

    fn order(&self) -> impl Ord {
        let place = self
            .place
            .as_ref()
            .map(|place| (&place.source.path, place.source.first_line, place.range.start));
        (self.severity, place, &self.message)
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(place) = &self.place {
            write!(f, "{}:{}: ", place.source.path.display(), place.position().0)?;
        }
        f.write_str(&self.message)?;
        self.help.iter().try_for_each(|help| write!(f, "; {help}"))
    }
}

/// Everything found wrong with a file and the files that it names. It displays each finding with
/// its file, its line and the fix.
#[derive(Clone, Default)]
pub struct Diagnostics(Vec<Diagnostic>);

impl Diagnostics {
    pub(crate) fn push(
        &mut self,
        severity: Severity,
        place: Option<SourceSpan>,
        message: String,
    ) -> &mut Diagnostic {
        self.0.push_mut(Diagnostic { severity, message, place, help: None, related: None })
    }

    /// Puts errors first, and says once what is wrong with a file that several others name.
    pub(crate) fn tidy(&mut self) {
        self.0.sort_by(|a, b| a.order().cmp(&b.order()));
        self.0.dedup_by(|a, b| a.order() == b.order());
    }

    /// Whether nothing was found.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn count(&self, severity: Severity) -> usize {
        self.0.iter().filter(|diagnostic| diagnostic.severity == severity).count()
    }

    /// The findings that are worth showing.
    pub(crate) fn iter(&self) -> impl Iterator<Item = &Diagnostic> {
        self.0.iter().take(MAX_SHOWN)
    }

    /// The findings as they display, but in colour, for a stream of `anstream`.
    pub(crate) fn styled(&self) -> String {
        self.render(&Renderer::styled())
    }

    fn render(&self, renderer: &Renderer) -> String {
        let mut parts: Vec<_> =
            self.iter().map(|found| renderer.render(&[found.group()])).collect();
        if self.0.len() > MAX_SHOWN {
            parts.push(format!("and {} more", self.0.len() - MAX_SHOWN));
        }
        parts.join("\n\n")
    }
}

impl fmt::Display for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(&Renderer::plain()))
    }
}

impl fmt::Debug for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter().map(Diagnostic::to_string)).finish()
    }
}

impl std::error::Error for Diagnostics {}

/// A name without its letter case and its separators, so that `Hop_Counter` is `hop-counter`.
pub fn folded(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// "Did you mean" with the known name that `written` is most likely a slip for, if any is close.
pub fn did_you_mean<'a>(written: &str, known: impl Iterator<Item = &'a str>) -> Option<String> {
    let written = folded(written.get(..64).unwrap_or(written));
    let scored = known.map(|name| (strsim::jaro_winkler(&written, &folded(name)), name));
    let (_, name) = scored.filter(|(score, _)| *score > 0.8).max_by(|a, b| a.0.total_cmp(&b.0))?;
    Some(format!("did you mean `{name}`?"))
}

/// The fix for a name that is none of `known`: the nearest, or else all of them.
pub fn suggest<'a>(written: &str, known: impl Iterator<Item = &'a str> + Clone) -> String {
    did_you_mean(written, known.clone())
        .or_else(|| either(known).map(|names| format!("write {names}")))
        .unwrap_or_else(|| "remove it, as there is none".into())
}

/// "`a`, `b` or `c`"; `None` if there is no name.
pub fn either(names: impl IntoIterator<Item = impl fmt::Display>) -> Option<String> {
    let names: Vec<_> = names.into_iter().map(|name| format!("`{name}`")).collect();
    Some(match names.split_last()? {
        (only, []) => only.clone(),
        (last, others) => format!("{} or {last}", others.join(", ")),
    })
}
