//! What the calls have in common. The build script implements these traits from the .proto files.

use crate::{Diagnostic, Game, GameInfo, Limits, Unknown};

/// The request of a call with one response.
pub trait Unary: prost::Message + Default + Clone + 'static {
    /// What the call returns.
    type Response: prost::Message + Default + 'static;
    /// The call's name, such as `GetState`.
    const NAME: &'static str;
    /// Its path in gRPC.
    const PATH: &'static str;
}

/// A request about a game.
pub trait GameRequest {
    /// The game, by its rules, its id or its name.
    fn game_mut(&mut self) -> &mut Option<Game>;
    /// What the request may spend.
    fn limits_mut(&mut self) -> &mut Option<Limits>;
}

/// A response about a game.
pub trait GameResponse {
    /// The game, if its rules were accepted.
    fn game_info(&self) -> Option<&GameInfo>;
    /// The warnings.
    fn warnings(&self) -> &[Diagnostic];
    /// The limit that was hit, if any.
    fn limit(&self) -> Option<&Unknown>;
    /// The same three, to fill in.
    fn header_mut(&mut self) -> Header<'_>;
}

/// The fields that all responses about a game share.
pub struct Header<'a> {
    /// The game, if its rules were accepted.
    pub game: &'a mut Option<GameInfo>,
    /// The warnings.
    pub diagnostics: &'a mut Vec<Diagnostic>,
    /// The limit that was hit, if any.
    pub unknown: &'a mut Option<Unknown>,
}

macro_rules! unary {
    ($name:literal, $request:ident, $response:ident) => {
        impl Unary for crate::$request {
            type Response = crate::$response;
            const NAME: &'static str = $name;
            const PATH: &'static str = concat!("/ken.v1.KenService/", $name);
        }
    };
}

macro_rules! game_request {
    ($request:ident) => {
        impl GameRequest for crate::$request {
            fn game_mut(&mut self) -> &mut Option<Game> {
                &mut self.game
            }

            fn limits_mut(&mut self) -> &mut Option<Limits> {
                &mut self.limits
            }
        }
    };
}

macro_rules! game_response {
    ($response:ident) => {
        impl GameResponse for crate::$response {
            fn game_info(&self) -> Option<&GameInfo> {
                self.game.as_ref()
            }

            fn warnings(&self) -> &[Diagnostic] {
                &self.diagnostics
            }

            fn limit(&self) -> Option<&Unknown> {
                self.unknown.as_ref()
            }

            fn header_mut(&mut self) -> Header<'_> {
                Header {
                    game: &mut self.game,
                    diagnostics: &mut self.diagnostics,
                    unknown: &mut self.unknown,
                }
            }
        }
    };
}

include!(concat!(env!("OUT_DIR"), "/calls.rs"));
