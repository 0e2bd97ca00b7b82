//! Runs one analysis, and turns what it finds into diagnostics.

use super::inputs::{Inputs, NotingHost};
use super::wording;
use crate::lsp::job::Job;
use crate::lsp::places::{Places, link_to};
use cool::Model;
use cool::internal::CommandModel;
use cool_lang::{Citation, Error, Machine, Span, Unsatisfiable};
use cool_stdlib::findings::{FeatureFinding, Findings, Reasons, RedundantFinding, Stage, Verdict};
use cool_stdlib::{Answer, assumptions};
use lsp_types::{
    Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity as Severity, DiagnosticTag,
    MessageType, NumberOrString, Range, ShowMessageParams,
};
use std::collections::{BTreeMap, HashSet};
use std::path::PathBuf;

/// The code of a model's failure to load.
pub(super) const LOAD_ERROR: &str = "error";
/// This many constraints of a conflict are marked.
const MOST_MARKED: usize = 1000;
/// Each of those refers to this many of the others.
const MOST_RELATED: usize = 32;

/// What an analysis has found.
pub(in crate::lsp) struct Report {
    /// By the file that they are in.
    pub(super) diagnostics: BTreeMap<PathBuf, Vec<Diagnostic>>,
    pub(super) summary: ShowMessageParams,
}

pub(super) fn analyse(job: &Job, inputs: Inputs, seed: u64, shows_links: bool) -> Report {
    let mut machine = match job.machine(Machine::new, &NotingHost { host: job.host(), inputs }) {
        Ok(machine) => machine,
        Err(error) => return Report::without_findings(&error),
    };
    machine.world.random.seed(seed);
    let (mut model, mut findings) = (Model::within_run(machine), Findings::default());
    let outcome = model.examine(&job.document.path, job.document.format, &mut findings);
    let failure = outcome.err().map(Error::from);
    if let Some(error) = failure.as_ref().filter(|_| job.cancellation.is_cancelled()) {
        return Report::without_findings(error);
    }
    // These are the bounds that may rule designs out. Listing them takes no search, so it cannot fail.
    let assumed =
        assumptions(&mut model.machine().world, Answer::Unsatisfiable).unwrap_or_default();
    let mut writer = Writer {
        places: Places::new(job, &model.world().sources),
        caveat: wording::caveat(&assumed),
        shows_links,
        diagnostics: BTreeMap::new(),
    };
    findings.features.iter().for_each(|finding| writer.feature(finding));
    findings.redundant.iter().for_each(|finding| writer.redundant(finding));
    let (typ, mut verdict) = match failure {
        None if model.is_empty() => (MessageType::INFO, wording::empty(model.world())),
        None => (MessageType::INFO, wording::summary(&findings)),
        Some(error) => writer.failure(&error, &findings),
    };
    verdict.extend(writer.caveat.as_ref().map(|caveat| format!(". {caveat}")));
    let message = format!("{}: {verdict}", writer.places.short_name(&job.document.path));
    Report { diagnostics: writer.diagnostics, summary: ShowMessageParams { typ, message } }
}

impl Report {
    fn without_findings(error: &Error) -> Self {
        let summary = ShowMessageParams { typ: MessageType::ERROR, message: error.message.clone() };
        Self { diagnostics: BTreeMap::new(), summary }
    }
}

/// Collects the diagnostics of one analysis.
struct Writer<'a> {
    places: Places<'a>,
    /// What the findings may depend on, though the model does not say it.
    caveat: Option<String>,
    /// Whether the editor shows related information.
    shows_links: bool,
    diagnostics: BTreeMap<PathBuf, Vec<Diagnostic>>,
}

impl Writer<'_> {
    fn feature(&mut self, finding: &FeatureFinding) {
        let is_every_instance = finding.affected == finding.instances;
        let (code, severity) = match finding.verdict {
            Verdict::Core => ("core", Severity::HINT),
            Verdict::Dead if is_every_instance => ("dead", Severity::WARNING),
            Verdict::Forced if is_every_instance => ("forced", Severity::WARNING),
            // It is normal for the users of a class or a catalogue to need different parts of it.
            Verdict::Dead => ("dead", Severity::INFORMATION),
            Verdict::Forced => ("forced", Severity::INFORMATION),
        };
        let reasons = finding.reasons.as_ref();
        let mut diagnostic = self.explained(code, severity, wording::feature(finding), reasons);
        let is_unused = finding.verdict == Verdict::Dead && is_every_instance;
        self.fade_if(is_unused && finding.is_own_token, &mut diagnostic);
        let first_reason = || reasons?.cited.iter().find_map(|reason| reason.span);
        self.add(finding.span.or_else(first_reason), diagnostic);
    }

    fn redundant(&mut self, finding: &RedundantFinding) {
        let (headline, reasons) = (wording::redundant(finding), finding.reasons.as_ref());
        let mut diagnostic = self.explained("redundant", Severity::INFORMATION, headline, reasons);
        self.fade_if(finding.can_go, &mut diagnostic);
        self.add(Some(finding.span), diagnostic);
    }

    /// Editors fade what has this tag, as a sign that it can be deleted.
    fn fade_if(&self, is_needless: bool, diagnostic: &mut Diagnostic) {
        if is_needless && self.caveat.is_none() {
            diagnostic.tags = Some(vec![DiagnosticTag::UNNECESSARY]);
        }
    }

    /// Shows why the analysis ended early, and gives the summary.
    fn failure(&mut self, error: &Error, findings: &Findings) -> (MessageType, String) {
        if let Some(conflict) = &error.unsatisfiable {
            self.conflict(conflict, error);
            return (MessageType::ERROR, wording::void(conflict));
        }
        let is_stop = error.kind.is_fatal() || findings.unfinished != Stage::Loading;
        if !is_stop {
            self.add_at_error(error, plain(LOAD_ERROR, Severity::ERROR, wording::error(error)));
            return (MessageType::ERROR, wording::unloadable(error));
        }
        let message = wording::stopped(error, findings.unfinished);
        self.add_at_error(error, plain("incomplete", Severity::WARNING, message.clone()));
        match findings.unfinished {
            Stage::Loading => (MessageType::WARNING, message),
            _ => (MessageType::WARNING, format!("{}; {message}", wording::summary(findings))),
        }
    }

    /// Marks each constraint of a conflict, with the others as its reasons.
    fn conflict(&mut self, conflict: &Unsatisfiable, error: &Error) {
        let (mut citations, mut seen) =
            (conflict.citations.iter().collect::<Vec<_>>(), HashSet::new());
        citations.retain(|&citation| seen.insert(citation));
        // The instances of one form are marked once.
        let mut marked = HashSet::new();
        let places = citations.iter().filter_map(|&own| Some((own, own.span?)));
        for (own, span) in places.filter(|&(_, span)| marked.insert(span)).take(MOST_MARKED) {
            let others = citations.iter().filter(|&&other| other != own).take(MOST_RELATED);
            let cited: Vec<Citation> = others.map(|&other| other.clone()).collect();
            let reasons = Reasons { more: citations.len() - 1 - cited.len(), cited };
            let headline = wording::conflicting(own, conflict);
            let diagnostic = self.explained("void", Severity::ERROR, headline, Some(&reasons));
            self.add(Some(span), diagnostic);
        }
        if !self.diagnostics.contains_key(&self.places.job.document.path) {
            let cited = citations.iter().take(MOST_RELATED).map(|&own| own.clone());
            let more = citations.len().saturating_sub(MOST_RELATED);
            let reasons = Reasons { cited: cited.collect(), more };
            let headline = wording::VOID.to_owned();
            let diagnostic = self.explained("void", Severity::ERROR, headline, Some(&reasons));
            self.add(self.places.in_document(error), diagnostic);
        }
    }

    /// A diagnostic with each of its reasons once: as a link if it can be, or else in the message.
    fn explained(
        &mut self,
        code: &str,
        severity: Severity,
        mut message: String,
        reasons: Option<&Reasons>,
    ) -> Diagnostic {
        let mut related = Vec::new();
        if reasons.is_none() {
            message += wording::REASON_UNKNOWN;
        }
        if let Some(Reasons { cited, more }) = reasons {
            let mut lines = Vec::new();
            for Citation { words, span } in cited {
                match span.and_then(|span| Some((span, self.places.location(span)?))) {
                    Some((_, location)) if self.shows_links => {
                        let message = format!("because of {words}");
                        related.push(DiagnosticRelatedInformation { location, message });
                    }
                    Some((span, location)) => {
                        let file = self.places.short_name(&self.places.path(span));
                        lines.push(format!("{words} at {file}:{}", location.range.start.line + 1));
                    }
                    None => lines.push(words.clone()),
                }
            }
            message += &wording::reasons(&lines, *more);
        }
        message.extend(self.caveat.as_ref().map(|caveat| format!("\n{caveat}")));
        let related_information = (!related.is_empty()).then_some(related);
        Diagnostic { related_information, ..plain(code, severity, message) }
    }

    /// An error in another file is also shown at the form of the document that led to it.
    fn add_at_error(&mut self, error: &Error, mut diagnostic: Diagnostic) {
        let span = error.span.filter(|&span| self.places.sources.is_users(span));
        if let Some(span) = span.filter(|&span| self.places.is_in_document(span)) {
            return self.add(Some(span), diagnostic);
        }
        if let Some((span, location)) =
            span.and_then(|span| Some((span, self.places.location(span)?)))
        {
            self.add(Some(span), diagnostic.clone());
            let (file, line) =
                (self.places.short_name(&self.places.path(span)), location.range.start.line + 1);
            diagnostic.message = format!("{file}:{line}: {}", diagnostic.message);
            diagnostic.related_information = Some(link_to(location));
        }
        self.add(self.places.in_document(error), diagnostic);
    }

    /// What has no place stands at the start of the document.
    fn add(&mut self, span: Option<Span>, diagnostic: Diagnostic) {
        let (path, range) = match span {
            Some(span) => (self.places.path(span), self.places.range(span)),
            None => (self.places.job.document.path.clone(), Range::default()),
        };
        self.diagnostics.entry(path).or_default().push(Diagnostic { range, ..diagnostic });
    }
}

fn plain(code: &str, severity: Severity, message: String) -> Diagnostic {
    Diagnostic {
        code: Some(NumberOrString::String(code.into())),
        severity: Some(severity),
        source: Some("cool analysis".into()),
        message,
        ..Diagnostic::default()
    }
}
