//! Ground terms, interned: equal terms have one number, which makes unique names a comparison of
//! numbers.

use std::fmt::{self, Display, Write};

use super::integers::{Operation, is_numeral, overflows};
use crate::budget::admits;
use crate::interner::{Interner, Map, Set};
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
    /// By term.
    extents: Vec<Extent>,
    key: Vec<TermId>,
    /// Whether `add` and the like are arithmetic, and whether that has overflowed.
    pub has_integers: bool,
    pub has_overflowed: bool,
}

/// How large a term is when it is written out. The counts stop at the greatest `u32`.
#[derive(Clone, Copy, Debug)]
struct Extent {
    depth: u32,
    symbols: u32,
    /// Without quotes.
    bytes: u32,
}

/// What has been imported from one copy. Terms share their parts, so going through each anew can
/// take exponential time.
#[derive(Default)]
pub(crate) struct Imported {
    terms: Map<TermId, TermId>,
    symbols: Map<Symbol, Symbol>,
}

impl Terms {
    /// Terms share their parts, so one that is small here can be too long to print.
    const MAX_SYMBOLS: u32 = 1 << 20;
    /// No formula is long enough to add such numbers up to more than 128 bits.
    const MAX_MAGNITUDE: u128 = 1 << 100;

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
            let bytes = u32::try_from(
                self.names.get(symbol.0).len() + args.len() + usize::from(!args.is_empty()),
            );
            let own = Extent {
                depth: 1,
                symbols: 1,
                bytes: bytes.unwrap_or(u32::MAX),
            };
            let extent = args
                .iter()
                .map(|arg| self.extents[arg.index()])
                .fold(own, |all, part| Extent {
                    depth: all.depth.max(part.depth + 1),
                    symbols: all.symbols.saturating_add(part.symbols),
                    bytes: all.bytes.saturating_add(part.bytes),
                });
            self.extents.push(extent);
        }
        TermId(number)
    }

    /// The number that a term is. It may have more than 64 bits, so that a sum can be compared
    /// before it is known whether any play has that sum.
    pub fn integer(&self, term: TermId) -> Option<i128> {
        let (symbol, args) = self.split(term);
        let number = self.name(symbol).parse::<i128>().ok()?;
        (args.is_empty() && number.unsigned_abs() < Self::MAX_MAGNITUDE).then_some(number)
    }

    pub fn numeral(&mut self, number: i128) -> TermId {
        let symbol = self.symbol(&number.to_string());
        self.apply(symbol, &[])
    }

    pub fn operation(&self, symbol: Symbol, arity: usize) -> Option<Operation> {
        (self.has_integers && arity == 2)
            .then(|| Operation::function(self.name(symbol)))
            .flatten()
    }

    /// Like [`Self::apply`], but does the arithmetic of GDLZ.
    pub fn evaluate(&mut self, symbol: Symbol, args: &[TermId]) -> TermId {
        let Some(operation) = self.operation(symbol, args.len()) else {
            return self.apply(symbol, args);
        };
        let Some((a, b)) = self.integer(args[0]).zip(self.integer(args[1])) else {
            return self.apply(symbol, args);
        };
        let result = *operation.results(a, b).start();
        self.has_overflowed |= overflows(result);
        self.numeral(result)
    }

    /// Whether a term has a number of more than 64 bits in it.
    pub fn has_overflow(&self, term: TermId) -> bool {
        self.integers_in(term).any(overflows)
    }

    /// The numerals in a term. A part that occurs twice is visited once.
    pub fn integers_in(&self, term: TermId) -> impl Iterator<Item = i128> {
        let (mut pending, mut seen) = (vec![term], Set::default());
        let parts = std::iter::from_fn(move || {
            let part = pending.pop()?;
            pending.extend(self.split(part).1.iter().filter(|&&arg| seen.insert(arg)));
            Some(part)
        });
        parts.filter_map(|part| self.integer(part))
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
        let Extent { depth, symbols, .. } = self.extents[term.index()];
        depth as usize > crate::syntax::MAX_DEPTH || symbols > Self::MAX_SYMBOLS
    }

    /// About how many bytes it takes to write the term out.
    pub fn printed_length(&self, term: TermId) -> usize {
        self.extents[term.index()].bytes as usize
    }

    pub fn len(&self) -> usize {
        self.extents.len()
    }

    /// Interns a term in which nothing is a variable, as in a play, where `NOOP` is `noop`.
    pub fn ground(&mut self, term: &Term) -> TermId {
        let args: Vec<_> = term.args.iter().map(|arg| self.ground(arg)).collect();
        let symbol = self.symbol(&term.name.to_lowercase());
        self.apply(symbol, &args)
    }

    /// Interns a term of another copy.
    pub fn import(&mut self, other: &Terms, term: TermId, done: &mut Imported) -> TermId {
        if let Some(&own) = done.terms.get(&term) {
            return own;
        }
        let (symbol, args) = other.split(term);
        let args: Vec<_> = args
            .iter()
            .map(|&arg| self.import(other, arg, done))
            .collect();
        let symbol = *done
            .symbols
            .entry(symbol)
            .or_insert_with(|| self.symbol(other.name(symbol)));
        let own = self.apply(symbol, &args);
        done.terms.insert(term, own);
        own
    }

    pub fn syntax(&self, term: TermId) -> Term {
        // A tree is made to be printed, into a text that grows by doubling.
        let nodes =
            (self.extents[term.index()].symbols as usize).saturating_mul(size_of::<Term>() + 16);
        if admits(nodes.saturating_add(self.printed_length(term).saturating_mul(4))) {
            self.tree(term)
        } else {
            Term::function("", Vec::new(), Span::default())
        }
    }

    fn tree(&self, term: TermId) -> Term {
        let (symbol, args) = self.split(term);
        Term::function(
            self.name(symbol),
            args.iter().map(|&arg| self.tree(arg)).collect(),
            Span::default(),
        )
    }

    pub fn show(&self, term: TermId) -> String {
        // A term shares its parts, so its text can be a million times its size here.
        let length = self.printed_length(term);
        let mut text = String::new();
        if admits(size_of::<String>() + length) {
            text.reserve_exact(length);
            // Writing to a string cannot fail.
            let _ = write!(text, "{}", Shown(self, term));
        }
        text
    }

    /// The terms as text, in the order that a person would list them: `p(2)` before `p(10)`.
    pub fn show_sorted(&self, terms: impl IntoIterator<Item = TermId>) -> Vec<String> {
        let mut terms: Vec<_> = terms.into_iter().collect();
        terms.sort_by(|&a, &b| self.compare(a, b));
        // A list is mostly joined into one text, and that is put into another.
        let length = terms
            .iter()
            .map(|&term| self.printed_length(term))
            .fold(0, usize::saturating_add);
        if admits(length.saturating_mul(3)) {
            terms.into_iter().map(|term| self.show(term)).collect()
        } else {
            Vec::new()
        }
    }

    /// Numbers come first, by their value, and then names.
    pub fn compare(&self, a: TermId, b: TermId) -> std::cmp::Ordering {
        let ((f, xs), (g, ys)) = (self.split(a), self.split(b));
        compare_names(self.name(f), self.name(g)).then_with(|| self.compare_all(xs, ys))
    }

    pub fn compare_all(&self, xs: &[TermId], ys: &[TermId]) -> std::cmp::Ordering {
        xs.iter()
            .zip(ys)
            .find(|(x, y)| x != y)
            .map_or(xs.len().cmp(&ys.len()), |(&x, &y)| self.compare(x, y))
    }

    pub fn bytes(&self) -> usize {
        self.names.bytes() + self.terms.bytes() + crate::budget::bytes_of(&self.extents)
    }
}

/// Compares numerals of any length by their digits, without reading them as numbers.
fn compare_names(a: &str, b: &str) -> std::cmp::Ordering {
    fn magnitude(name: &str) -> (usize, &str) {
        let digits = name.trim_start_matches(['-', '0']);
        (digits.len(), digits)
    }
    let by_value = match [a, b].map(|name| is_numeral(name).then(|| name.starts_with('-'))) {
        [Some(true), Some(true)] => magnitude(b).cmp(&magnitude(a)),
        [Some(false), Some(false)] => magnitude(a).cmp(&magnitude(b)),
        [Some(a_is_negative), Some(b_is_negative)] => b_is_negative.cmp(&a_is_negative),
        [a, b] => a.is_none().cmp(&b.is_none()),
    };
    by_value.then_with(|| a.cmp(b))
}

struct Shown<'a>(&'a Terms, TermId);

impl Display for Shown<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (symbol, args) = self.0.split(self.1);
        write_call(
            f,
            Name(self.0.name(symbol)),
            args.iter().map(|&arg| Shown(self.0, arg)),
        )
    }
}
