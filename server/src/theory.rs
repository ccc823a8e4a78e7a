//! The calls about the rules themselves: CheckGame, GetAxioms, ExportGame and ImportGame.

use ken_proto::export_game_request::Translation;
use ken_proto::{self as api, Failure};
use ken_prover::{
    Budget, Game, GameFormat, Syntax, TheoryFormat, Unrolled, import_efg, import_scene, is_scene,
};

use crate::calls::{Call, Stop, check_depth};
use crate::service::{DEFAULT_TIME, invalid, sendable};
use crate::{Config, Service, convert};

impl Call for api::CheckGameRequest {
    type Response = api::CheckGameResponse;

    fn answer(self, game: &Game, _: &Budget) -> Result<Self::Response, Stop> {
        Ok(Self::Response {
            valid: true,
            diagnostics: convert::diagnostics(game.warnings()),
            ..Default::default()
        })
    }

    fn refused(faults: &[ken_prover::Diagnostic]) -> Result<Self::Response, Failure> {
        Ok(Self::Response {
            diagnostics: convert::diagnostics(faults),
            ..Default::default()
        })
    }
}

impl Call for api::GetAxiomsRequest {
    type Response = api::GetAxiomsResponse;

    fn check(&self, config: &Config) -> Result<(), Failure> {
        check_depth(self.depth.unwrap_or(0), config)
    }

    fn answer(self, game: &Game, budget: &Budget) -> Result<Self::Response, Stop> {
        let extent = self.depth.map(|depth| Unrolled {
            depth: depth as usize,
            conjecture: self.conjecture.as_deref(),
        });
        let format = match (
            api::TheoryFormat::try_from(self.format),
            extent,
            &self.conjecture,
        ) {
            (Err(_), ..) => Err(invalid(format!(
                "this server has no format {}",
                self.format
            ))),
            (Ok(api::TheoryFormat::Unspecified), None, None) => Ok(TheoryFormat::Text),
            (Ok(api::TheoryFormat::Latex), None, None) => Ok(TheoryFormat::Latex),
            (Ok(api::TheoryFormat::Tptp), Some(extent), _) => Ok(TheoryFormat::Tptp(extent)),
            (Ok(api::TheoryFormat::Smt2), Some(extent), _) => Ok(TheoryFormat::Smt2(extent)),
            (Ok(api::TheoryFormat::Tptp | api::TheoryFormat::Smt2), ..) => {
                Err(invalid("the formats tptp and smt2 need a depth"))
            }
            _ => Err(invalid(
                "only the formats tptp and smt2 take a depth or a conjecture",
            )),
        }?;
        let export = game.export_theory(format, budget)?;
        Ok(Self::Response {
            axioms: export.axioms.into_iter().map(convert::axiom).collect(),
            document: export.text,
            diagnostics: convert::diagnostics(&export.warnings),
            ..Default::default()
        })
    }
}

impl Call for api::ExportGameRequest {
    type Response = api::ExportGameResponse;

    fn check(&self, config: &Config) -> Result<(), Failure> {
        check_depth(self.depth.unwrap_or(0), config)
    }

    fn answer(self, game: &Game, budget: &Budget) -> Result<Self::Response, Stop> {
        let mut depth = self.depth.map(|depth| depth as usize);
        let mut formula = self.formula.as_deref();
        let needs = |what: &str| invalid(format!("this format needs a {what}"));
        let mut translation = self.translation.as_ref();
        let mut rules = |syntax| match translation.take() {
            None => Ok(GameFormat::Rules(syntax)),
            Some(Translation::After(after)) => Ok(GameFormat::Play(syntax, after)),
            Some(&Translation::Bounds(api::Bounds { low, high })) if low <= high => {
                Ok(GameFormat::Bounded(syntax, [low, high]))
            }
            Some(_) => Err(invalid("the lower bound is above the upper")),
        };
        let mut steps = || depth.take().ok_or_else(|| needs("depth"));
        let format = match self.format() {
            api::GameFormat::Kif => rules(Syntax::Kif)?,
            api::GameFormat::Prolog => rules(Syntax::Prolog)?,
            api::GameFormat::Asp => GameFormat::Asp(steps()?),
            api::GameFormat::Efg => GameFormat::Efg,
            api::GameFormat::Dot => GameFormat::Tree(steps()?),
            api::GameFormat::DotLookAlike => GameFormat::LookAlikes(steps()?),
            api::GameFormat::Ispl => GameFormat::Ispl,
            api::GameFormat::Atl => GameFormat::Atl,
            api::GameFormat::Aiger => {
                GameFormat::Aiger(formula.take().ok_or_else(|| needs("formula"))?)
            }
            api::GameFormat::AtlStar => {
                GameFormat::AtlStar(formula.take().ok_or_else(|| needs("formula"))?)
            }
            api::GameFormat::Unspecified => Err(invalid(
                "`format` is missing, or is one that this server does not have",
            ))?,
        };
        if let Some(unused) = depth
            .map(|_| "depth")
            .or(formula.map(|_| "formula"))
            .or(translation.map(|_| "bounds or play"))
        {
            return Err(invalid(format!("this format takes no {unused}")).into());
        }
        let export = game.export(format, budget)?;
        let size = |(rules, bytes)| api::RulesSize {
            rules: rules as u64,
            bytes: bytes as u64,
        };
        Ok(Self::Response {
            original_size: export.sizes.map(|[before, _]| size(before)),
            translated_size: export.sizes.map(|[_, after]| size(after)),
            document: export.text,
            binary: export.binary,
            diagnostics: convert::diagnostics(&export.warnings),
            ..Default::default()
        })
    }
}

impl Service {
    pub(crate) async fn import(
        &self,
        request: api::ImportGameRequest,
    ) -> Result<api::ImportGameResponse, Failure> {
        let allowance = self.allowance(request.limits, DEFAULT_TIME)?;
        let import = if is_scene(&request.efg) {
            import_scene
        } else {
            import_efg
        };
        Ok(
            match allowance
                .run(move |budget| sendable(import(&request.efg, budget)?, budget))
                .await
            {
                Ok(rules) => api::ImportGameResponse {
                    rules,
                    unknown: None,
                },
                Err(stop) => api::ImportGameResponse {
                    rules: String::new(),
                    unknown: Some(convert::unknown(stop.into_limit()?)),
                },
            },
        )
    }
}
