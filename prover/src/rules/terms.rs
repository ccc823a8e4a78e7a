//! Ground terms, interned: equal terms have one number, which makes unique names a comparison of numbers.

use std::fmt::{self, Display};

use super::Operation;
use crate::interner::Interner;
use crate::syntax::{Name, Span, Term, write_call};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Symbol(u32);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct TermId(u32);

impl TermId {
    /// Terms are numbered densely from 0.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A game's terms. Each request works on its own copy, so that what it adds is freed with it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Terms {
    names: Interner<u8>,
    /// Each term as its symbol's number, then its arguments.
    terms: Interner<TermId>,
    /// For each term, how deep it nests and how many symbols it has when written out.
    extents: Vec<(u32, u32)>,
    key: Vec<TermId>,
    /// Whether `add` and the like are arithmetic, and whether that has overflowed.
    pub has_integers: bool,
    pub has_overflowed: bool,
}

impl Terms {
    /// Terms share their parts, so one that is small here can be too long to print.
    const MAX_SYMBOLS: u32 = 1 << 20;

    pub fn symbol(&mut self, name: &str) -> Symbol {
        Symbol(self.names.intern(name.as_bytes()))
    }

    pub fn find_symbol(&self, name: &str) -> Option<Symbol> {
        self.names.find(name.as_bytes()).map(Symbol)
    }

    pub fn name(&self, symbol: Symbol) -> &str {
        str::from_utf8(self.names.get(symbol.0)).unwrap_or_default()
    }

    fn set_key(&mut self, symbol: Symbol, args: &[TermId]) {
        self.key.clear();
        self.key.push(TermId(symbol.0));
        self.key.extend_from_slice(args);
    }

    pub fn apply(&mut self, symbol: Symbol, args: &[TermId]) -> TermId {
        self.set_key(symbol, args);
        let number = self.terms.intern(&self.key);
        if number as usize == self.extents.len() {
            let parts = args.iter().map(|arg| self.extents[arg.0 as usize]);
            let extent = parts.fold((1, 1u32), |all, part| (all.0.max(part.0 + 1), all.1.saturating_add(part.1)));
            self.extents.push(extent);
        }
        TermId(number)
    }

    pub fn integer(&self, term: TermId) -> Option<i64> {
        let (symbol, args) = self.split(term);
        self.name(symbol).parse().ok().filter(|_| args.is_empty())
    }

    pub fn numeral(&mut self, number: i64) -> TermId {
        let symbol = self.symbol(&number.to_string());
        self.apply(symbol, &[])
    }

    pub fn operation(&self, symbol: Symbol, arity: usize) -> Option<Operation> {
        (self.has_integers && arity == 2).then(|| Operation::function(self.name(symbol))).flatten()
    }

    /// Like [`Self::apply`], but does the arithmetic of GDLZ.
    pub fn evaluate(&mut self, symbol: Symbol, args: &[TermId]) -> TermId {
        let Some(operation) = self.operation(symbol, args.len()) else { return self.apply(symbol, args) };
        let results = self.integer(args[0]).zip(self.integer(args[1])).map(|(a, b)| operation.results(a, b));
        self.has_overflowed |= results == Some(None);
        match results.flatten() {
            Some(result) => self.numeral(*result.start()),
            None => self.apply(symbol, args),
        }
    }

    /// The term, if it has been built before.
    pub fn find(&mut self, symbol: Symbol, args: &[TermId]) -> Option<TermId> {
        self.set_key(symbol, args);
        self.terms.find(&self.key).map(TermId)
    }

    #[inline]
    pub fn split(&self, term: TermId) -> (Symbol, &[TermId]) {
        let key = self.terms.get(term.0);
        (Symbol(key[0].0), &key[1..])
    }

    pub fn is_too_deep(&self, term: TermId) -> bool {
        let (depth, symbols) = self.extents[term.0 as usize];
        depth as usize > crate::syntax::MAX_DEPTH || symbols > Self::MAX_SYMBOLS
    }

    /// Interns a term in which nothing is a variable, as in a play, where `NOOP` is `noop`.
    pub fn ground(&mut self, term: &Term) -> TermId {
        let args: Vec<_> = term.args.iter().map(|arg| self.ground(arg)).collect();
        let symbol = self.symbol(&term.name.to_lowercase());
        self.apply(symbol, &args)
    }

    /// Interns a term of another copy.
    pub fn import(&mut self, other: &Terms, term: TermId) -> TermId {
        let (symbol, args) = other.split(term);
        let args: Vec<_> = args.iter().map(|&arg| self.import(other, arg)).collect();
        let symbol = self.symbol(other.name(symbol));
        self.apply(symbol, &args)
    }

    pub fn syntax(&self, term: TermId) -> Term {
        let (symbol, args) = self.split(term);
        Term::function(self.name(symbol), args.iter().map(|&arg| self.syntax(arg)).collect(), Span::default())
    }

    pub fn show(&self, term: TermId) -> String {
        Shown(self, term).to_string()
    }

    /// The terms as text, in the order that a person would list them: `p(2)` before `p(10)`.
    pub fn show_sorted(&self, terms: impl IntoIterator<Item = TermId>) -> Vec<String> {
        let mut terms: Vec<_> = terms.into_iter().collect();
        terms.sort_by(|&a, &b| self.compare(a, b));
        terms.into_iter().map(|term| self.show(term)).collect()
    }

    pub fn compare(&self, a: TermId, b: TermId) -> std::cmp::Ordering {
        let key = |symbol| {
            let name = self.name(symbol);
            (if name.bytes().all(|c| c.is_ascii_digit()) { name.len() } else { usize::MAX }, name)
        };
        let ((f, xs), (g, ys)) = (self.split(a), self.split(b));
        key(f).cmp(&key(g)).then_with(|| self.compare_all(xs, ys))
    }

    pub fn compare_all(&self, xs: &[TermId], ys: &[TermId]) -> std::cmp::Ordering {
        xs.iter().zip(ys).find(|(x, y)| x != y).map_or(xs.len().cmp(&ys.len()), |(&x, &y)| self.compare(x, y))
    }

    pub fn bytes(&self) -> usize {
        self.names.bytes() + self.terms.bytes() + crate::budget::bytes_of(&self.extents)
    }
}

struct Shown<'a>(&'a Terms, TermId);

impl Display for Shown<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (symbol, args) = self.0.split(self.1);
        write_call(f, Name(self.0.name(symbol)), args.iter().map(|&arg| Shown(self.0, arg)))
    }
}
