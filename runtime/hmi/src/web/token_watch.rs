//! The tokens as the web server knows them, and the journalling of their changes.
//!
//! While their file cannot be read, nobody can tell which have been revoked. Those that were last
//! known may then read and halt a machine, and nothing else.

use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

use serde_json::json;
use takt_journal::Reader;

use crate::audit::Audit;
use crate::tokens::{Holder, TokenFile, Tokens, Unreadable, changes};

const SUBJECT: &str = "tokens";

pub(super) struct TokenWatch {
    tokens: Tokens,
    known: Mutex<TokenCache>,
}

struct TokenCache {
    /// The file when it could last be read.
    sound: TokenFile,
    /// What the round before has read.
    last_round: Result<TokenFile, Unreadable>,
    /// For each machine, the file that its events have told of.
    journalled: Vec<Option<TokenFile>>,
    is_reported_broken: bool,
}

impl TokenCache {
    fn journal_changes(&mut self, audit: &Audit) {
        let (file, Some(notices)) = (&self.sound, &audit.notices) else { return };
        for (machine, journalled) in audit.machines.iter().zip(&mut self.journalled) {
            if journalled.as_ref() != Some(file) {
                let events = changes::events(journalled.as_ref(), file);
                if notices.post_changes(machine, &events, SUBJECT, file) {
                    *journalled = Some(file.clone());
                }
            }
        }
    }
}

impl TokenWatch {
    pub(super) fn new(state: &Path, audit: &Audit) -> Self {
        let reader = Reader::open(state).ok();
        let recall = |machine: &String| reader.as_ref()?.audited(machine, SUBJECT).ok()?;
        let journalled: Vec<Option<TokenFile>> = audit.machines.iter().map(recall).collect();
        let (tokens, sound) = (Tokens::of(state), journalled.iter().flatten().next().cloned());
        let known = TokenCache {
            sound: sound.unwrap_or_default(),
            last_round: tokens.read(),
            journalled,
            is_reported_broken: false,
        };
        Self { tokens, known: known.into() }
    }

    /// Why the file cannot be read, if that is so.
    pub(super) fn fault(&self) -> Option<Unreadable> {
        self.read().err()
    }

    /// Who has `token`, and the file's fault if they are only remembered.
    pub(super) fn holder_of(
        &self,
        token: &str,
        audit: &Audit,
    ) -> (Option<Holder>, Option<Unreadable>) {
        let (fault, mut known) = (self.fault(), self.known());
        let holder = known.sound.holder_of(token);
        if holder.is_some() {
            // So that a token's arrival stands in the journal before its first use.
            known.journal_changes(audit);
        }
        (holder, fault)
    }

    /// Journals what has changed. Two rounds must agree on it, since an editor that is saving
    /// leaves the file empty or absent for a moment.
    pub(super) fn tend(&self, audit: &Audit) {
        let (read, mut known) = (self.read(), self.known());
        if std::mem::replace(&mut known.last_round, read.clone()) != read {
            return;
        }
        match (&read, std::mem::replace(&mut known.is_reported_broken, read.is_err())) {
            (Err(cause), false) => {
                tracing::error!(
                    "{cause}. Until it is mended, tokens can only read, stop, hold and abort"
                );
                audit.post(None, "tokens-unreadable", &json!({ "cause": cause.to_string() }));
            }
            (Ok(_), true) => audit.post(None, "tokens-readable", &json!({})),
            _ => {}
        }
        if read.is_ok() {
            known.journal_changes(audit);
        }
    }

    pub(super) fn is_reported_broken(&self) -> bool {
        self.known().is_reported_broken
    }

    fn read(&self) -> Result<TokenFile, Unreadable> {
        let file = self.tokens.read()?;
        self.known().sound.clone_from(&file);
        Ok(file)
    }

    fn known(&self) -> MutexGuard<'_, TokenCache> {
        self.known.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
