//! The short names of the enums' values, as the command line and its JSON have them.

/// An enum of the API.
pub trait Named: Copy + TryFrom<i32> {
    /// In lower case and without the enum's own name: `LIMIT_TERM_DEPTH` is `term_depth`. No engine
    /// is `auto`.
    fn name(self) -> String;

    /// All values, in the order of their numbers.
    fn all() -> impl Iterator<Item = Self> {
        (0..).map_while(|number| Self::try_from(number).ok())
    }
}

fn short(name: &str, prefix: &str) -> String {
    if name == "ENGINE_UNSPECIFIED" {
        "auto".into()
    } else {
        name.strip_prefix(prefix).unwrap_or(name).to_lowercase()
    }
}

macro_rules! named {
    ($kind:ident, $prefix:literal) => {
        impl Named for crate::$kind {
            fn name(self) -> String {
                short(self.as_str_name(), $prefix)
            }
        }
    };
}

include!(concat!(env!("OUT_DIR"), "/names.rs"));
