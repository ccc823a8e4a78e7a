//! The Game Master's messages, in KIF. Their terms are kept as ken prints them.

use ken_prover::{Term, parse_term};

/// What a player is told about the step before.
#[derive(Debug, PartialEq, Eq)]
pub enum News {
    /// In GDL-II. There is no move before the first turn.
    Percepts {
        turn: usize,
        last_move: Option<String>,
        percepts: Vec<String>,
    },
    /// In the original protocol. It is empty before the first turn.
    JointMove(Vec<String>),
}

#[derive(Debug, PartialEq, Eq)]
pub enum Message {
    Start {
        id: String,
        role: String,
        rules: String,
        start_clock: u32,
        play_clock: u32,
    },
    Play {
        id: String,
        news: News,
    },
    Stop {
        id: String,
        news: News,
    },
    Abort {
        id: String,
    },
    Info,
}

/// The parts of one list in parentheses, as they are written.
fn items(list: &str) -> Option<Vec<&str>> {
    let mut items = Vec::new();
    let mut depth = 0usize;
    let mut start = None;
    let mut in_comment = false;
    let mut is_closed = false;
    for (at, c) in list.char_indices() {
        in_comment = c == ';' || in_comment && !['\n', '\r'].contains(&c);
        let is_gap = in_comment || c.is_whitespace() || c == '\u{feff}';
        if depth == 1 && (is_gap || "()".contains(c)) {
            items.extend(start.take().map(|start| &list[start..at]));
        }
        match c {
            _ if is_gap => {}
            _ if is_closed || depth == 0 && c != '(' => return None,
            ')' => {
                depth -= 1;
                is_closed = depth == 0;
                items.extend(start.take_if(|_| depth == 1).map(|start| &list[start..=at]));
            }
            _ => {
                start = start.or((depth == 1).then_some(at));
                depth += usize::from(c == '(');
            }
        }
    }
    is_closed.then_some(items)
}

/// A ground term in KIF, in any letter case.
pub fn from_kif(text: &str) -> Option<String> {
    fn is_ground(term: &Term) -> bool {
        !term.is_variable && term.args.iter().all(is_ground)
    }
    let text = text.trim();
    // In parentheses, a word is read as KIF has it.
    let term = if text.starts_with('(') {
        parse_term(text)
    } else {
        parse_term(&format!("({text})")).filter(|term| term.args.is_empty())
    };
    term.filter(is_ground).map(|term| term.to_string())
}

pub fn to_kif(term: &str) -> String {
    parse_term(term).map_or_else(|| term.into(), |term| term.to_kif())
}

fn is_nil(text: &str) -> bool {
    text.eq_ignore_ascii_case("nil") || items(text).is_some_and(|items| items.is_empty())
}

fn terms(list: &str) -> Option<Vec<String>> {
    if is_nil(list) {
        Some(Vec::new())
    } else {
        items(list)?.into_iter().map(from_kif).collect()
    }
}

impl News {
    fn read(parts: &[&str]) -> Option<Self> {
        Some(match parts {
            [moves] => Self::JointMove(terms(moves)?),
            [turn, last_move, percepts] => {
                let turn = turn.parse().ok()?;
                // Later on, `nil` is a move like any other.
                let last_move = if turn == 0 {
                    None
                } else {
                    Some(from_kif(last_move)?)
                };
                Self::Percepts {
                    turn,
                    last_move,
                    percepts: terms(percepts)?,
                }
            }
            _ => return None,
        })
    }

    fn write(&self) -> String {
        let list = |terms: &[String]| match terms {
            [] => "NIL".into(),
            _ => format!(
                "({})",
                terms
                    .iter()
                    .map(|term| to_kif(term))
                    .collect::<Vec<_>>()
                    .join(" ")
            ),
        };
        match self {
            Self::JointMove(moves) => list(moves),
            Self::Percepts {
                turn,
                last_move,
                percepts,
            } => {
                format!(
                    "{turn} {} {}",
                    last_move.as_deref().map_or("NIL".into(), to_kif),
                    list(percepts)
                )
            }
        }
    }
}

impl Message {
    pub fn read(text: &str) -> Option<Self> {
        let parts = items(text)?;
        let id = parts.get(1).map(|id| id.to_lowercase());
        Some(
            match (
                &*parts.first()?.to_lowercase(),
                parts.get(2..).unwrap_or_default(),
            ) {
                ("start", [role, rules, start_clock, play_clock]) => Self::Start {
                    id: id?,
                    role: from_kif(role)?,
                    rules: items(rules)?.join("\n"),
                    start_clock: start_clock.parse().ok()?,
                    play_clock: play_clock.parse().ok()?,
                },
                ("play", news) => Self::Play {
                    id: id?,
                    news: News::read(news)?,
                },
                ("stop", news) => Self::Stop {
                    id: id?,
                    news: News::read(news)?,
                },
                ("abort", []) => Self::Abort { id: id? },
                ("info" | "ping", []) => Self::Info,
                _ => return None,
            },
        )
    }

    pub fn write(&self) -> String {
        match self {
            Self::Start {
                id,
                role,
                rules,
                start_clock,
                play_clock,
            } => {
                format!(
                    "(START {id} {} ({rules}) {start_clock} {play_clock})",
                    to_kif(role)
                )
            }
            Self::Play { id, news } => format!("(PLAY {id} {})", news.write()),
            Self::Stop { id, news } => format!("(STOP {id} {})", news.write()),
            Self::Abort { id } => format!("(ABORT {id})"),
            Self::Info => "(INFO)".into(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_letter_case_and_both_empty_lists_read_alike() {
        let news = News::Percepts {
            turn: 2,
            last_move: Some("mark(1,'a-b')".into()),
            percepts: Vec::new(),
        };
        let message = Message::Play {
            id: "m.1".into(),
            news,
        };
        for text in [
            "(PLAY M.1 2 (MARK 1 A-B) NIL)",
            "(play m.1 2(mark 1 a-b)( ))\r\n",
            "( Play m.1 ; )\n 2 (mark 1 a-b) nil )",
        ] {
            assert_eq!(Message::read(text).as_ref(), Some(&message), "{text}");
        }
        assert_eq!(message.write(), "(PLAY m.1 2 (mark 1 a-b) NIL)");
    }

    #[test]
    fn what_is_no_message_is_refused() {
        let deep = format!(
            "(PLAY m ({}a{}))",
            "(f ".repeat(100_000),
            ")".repeat(100_000)
        );
        for text in [
            "",
            ")",
            "(",
            "()",
            "play",
            "(play)",
            "(play m nil) x",
            "(play m ((f ?x)))",
            "(play m -1 a nil)",
            &deep,
        ] {
            assert_eq!(Message::read(text), None);
        }
    }
}
