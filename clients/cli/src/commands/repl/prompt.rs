//! The prompt: line editing, history and completion.

use std::collections::BTreeSet;
use std::path::PathBuf;

use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Context, Editor};

use crate::report::Problem;

const WORDS: &str = "step undo state play ask as odds prove help quit knows knows_whether possible everyone common \
    distributed forall exists exactly not and or next always eventually until can does sees legal goal wins terminal true";

struct Names(BTreeSet<String>);

impl Completer for Names {
    type Candidate = String;

    /// A name may go on into its arguments, so the longest start that fits something counts.
    fn complete(
        &self,
        line: &str,
        at: usize,
        _: &Context,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        let typed = line.get(..at).unwrap_or_default();
        let starts = typed
            .match_indices([' ', '(', ',', '[', ':'])
            .map(|(place, _)| place + 1);
        let fitting = |start: usize| {
            (
                start,
                self.0
                    .iter()
                    .filter(|name| name.starts_with(&typed[start..]))
                    .cloned()
                    .collect::<Vec<_>>(),
            )
        };
        Ok(std::iter::once(0)
            .chain(starts)
            .map(fitting)
            .find(|found| !found.1.is_empty())
            .unwrap_or_default())
    }
}

impl rustyline::hint::Hinter for Names {
    type Hint = String;
}
impl rustyline::highlight::Highlighter for Names {}
impl rustyline::validate::Validator for Names {}
impl rustyline::Helper for Names {}

pub struct Prompt {
    editor: Editor<Names, FileHistory>,
    history: Option<PathBuf>,
}

fn history_file() -> Option<PathBuf> {
    let folder = |name| {
        std::env::var_os(name)
            .filter(|path| !path.is_empty())
            .map(PathBuf::from)
    };
    let state = folder("XDG_STATE_HOME")
        .or_else(|| folder("LOCALAPPDATA"))
        .or_else(|| Some(folder("HOME")?.join(".local/state")))?;
    std::fs::create_dir_all(state.join("ken"))
        .ok()
        .map(|()| state.join("ken/history"))
}

fn failed(error: ReadlineError) -> Problem {
    Problem::BadInput(format!("cannot read a line: {error}"))
}

impl Prompt {
    pub fn new(has_history: bool) -> Result<Self, Problem> {
        let mut editor = Editor::with_config(
            Config::builder()
                .completion_type(CompletionType::List)
                .build(),
        )
        .map_err(failed)?;
        editor.set_helper(Some(Names(WORDS.split(' ').map(Into::into).collect())));
        let history = has_history.then(history_file).flatten();
        // There is none the first time, and the prompt works without one.
        history
            .iter()
            .for_each(|path| _ = editor.load_history(path));
        Ok(Self { editor, history })
    }

    pub fn learn(&mut self, names: impl IntoIterator<Item = String>) {
        if let Some(known) = self.editor.helper_mut() {
            known.0.extend(names);
        }
    }

    /// `None` at the end of the input.
    pub fn read(&mut self, prompt: &str) -> Result<Option<String>, Problem> {
        match self.editor.readline(prompt) {
            Err(ReadlineError::Eof) => Ok(None),
            Err(ReadlineError::Interrupted) => Ok(Some(String::new())),
            line => {
                let line = line.map_err(failed)?;
                self.editor.add_history_entry(&line).map_err(failed)?;
                self.history
                    .iter()
                    .for_each(|path| _ = self.editor.append_history(path));
                Ok(Some(line))
            }
        }
    }
}
