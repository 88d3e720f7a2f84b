//! Everything that a template can name. docs/reports.md lists the part of it that is promised to users.

use serde::Serialize;

use super::Request;
use super::assigned::{FromToday, RunTimes};
use super::chart::{self, Screen};
use super::detail::Detail;
use super::embed::{Charted, Figure, Gallery};
use super::figures::metric_name;
use super::view::{self, Changes, Heat, Mix, Opening, Overview, Pair, Provenance, Section, Tradeoff};
use super::wording::Wording;
use crate::fault::Result;
use crate::model::Outcome;

#[derive(Serialize)]
pub struct Context<'a> {
    title: &'a str,
    /// The answer, in sentences.
    summary: Vec<String>,
    note: Option<&'a str>,
    currency: Option<String>,
    reading: Option<view::Reading>,
    /// What `value` found, summed over days.
    value_sums: Vec<view::Value>,
    slots: Option<view::Slots>,
    widths: Option<view::Widths>,
    widths_chart: Option<Figure>,
    /// What `uncertainty` set or fitted.
    variations: Vec<Variation<'a>>,
    tradeoff: Option<Tradeoff>,
    tradeoff_chart: Option<Figure>,
    phone_tradeoff: Option<String>,
    comparisons: Vec<Section<'a>>,
    /// For each of the comparisons, a chart of ours against published values.
    agreements: Vec<Option<Figure>>,
    mix: Option<Charted>,
    heat: Option<HeatMap>,
    /// A chart for each varied setting.
    effects: Vec<Effect>,
    /// Every case, in a row each.
    overview: Overview<'a>,
    changes: Option<Changes>,
    /// A map of each side of `changes`.
    side_maps: Vec<Figure>,
    assignments: Option<view::Assignments>,
    renegotiation: Option<FromToday>,
    run_times: Option<RunTimes<'a>>,
    /// The cases that are shown in full.
    details: Vec<Detail<'a>>,
    provenance: Provenance<'a>,
    pipeline: Option<Figure>,
}

impl<'a> Context<'a> {
    pub fn new(request: &Request<'a>) -> Result<Self> {
        let &Request { outcomes, file, control, .. } = request;
        let wording = &Wording::new(request.currency, outcomes)?;
        let gallery = &Gallery::new(file);
        let overview = Overview::new(outcomes, view::recommended(request.comparisons, wording), wording);
        let pair = Pair::new(request, &overview.cases)?;
        let detailed = overview.cases.iter().zip(outcomes).filter(|(row, _)| row.detailed);
        let is_alone = outcomes.len() == 1;
        let detail = |(row, outcome): (&view::CaseRow, &&'a Outcome)| {
            let case = if is_alone { "" } else { &row.short };
            Detail::new(row, outcome, wording, &|words, chart| gallery.figure(&format!("{words} {case}"), chart))
        };
        let details: Vec<Detail> = detailed.map(detail).collect();
        control.proceed()?;
        let comparisons = view::sections(request.comparisons, wording);
        control.proceed()?;
        let renegotiation = FromToday::new(outcomes, gallery, wording);
        let widths = view::Widths::new(outcomes, wording);
        // Where the widths are the answer, they have shown all that each setting does.
        let effects = match &widths {
            Some(widths) if !widths.sentences.is_empty() => Vec::new(),
            // It has a chart and a table of its own for the one setting that varies, and judges it on fresh days.
            _ if renegotiation.is_some() => Vec::new(),
            _ => view::effects(outcomes, request.comparisons, overview.priced, wording),
        };
        control.proceed()?;
        // Every width reaches its chance by waiting, so the narrowest that is punctual enough would be no answer.
        let mut tradeoff = if widths.is_some() { None } else { Tradeoff::new(outcomes, overview.priced, wording) };
        // A study has one answer to what is punctual enough.
        if let Some(tradeoff) = &mut tradeoff
            && comparisons.iter().any(|section| section.has_target)
        {
            tradeoff.sentences.clear();
        }
        control.proceed()?;
        let mix = Mix::new(outcomes, &overview.cases, wording);
        let assignments = match renegotiation {
            Some(_) => None,
            None => view::Assignments::new(outcomes, &overview.cases, wording),
        };
        let value_sums = view::Value::over_days(outcomes, wording);
        let opening = Opening {
            overview: &overview,
            comparisons: request.comparisons,
            sections: &comparisons,
            effects: &effects,
            widths: widths.as_ref(),
            service_levels: view::service_levels(outcomes, wording),
            tradeoff: tradeoff.as_ref(),
            assignments: assignments.as_ref(),
            renegotiation: renegotiation.as_ref().map(|it| &it.view),
            mix: mix.as_ref(),
            wording,
        };
        let mut summary = value_sums.first().map(|sum| sum.headline.clone()).unwrap_or_default();
        let only_case = if is_alone { details.first() } else { None };
        summary.extend(opening.sentences(only_case.map(|case| &case.summary.sentences[..])));
        let slots = view::Slots::new(outcomes, wording);
        summary.extend(slots.iter().flat_map(|slots| slots.caveats.clone()));
        let variations = view::Variation::all(outcomes, &overview.cases, wording);
        if let Some(doubtful) = variations.iter().find(|variation| variation.is_doubtful) {
            summary.splice(..0, doubtful.headline.clone());
        } else if let [only] = &variations[..] {
            summary.extend(only.headline.clone());
        }
        let agreements = comparisons.iter().map(|section| {
            let strips = section.published.as_ref().map(|it| &it.strips).filter(|strips| !strips.is_empty())?;
            Some(gallery.figure(&format!("against published {}", section.title), chart::agreement(strips)))
        });
        control.proceed()?;
        let changes = pair.and_then(|pair| Changes::new(outcomes, &overview, pair, wording));
        let mut side_maps = Vec::new();
        if let Some(pair) = pair
            && let Some(changes) = &changes
            && changes.is_worth_mapping()
        {
            for (at, side) in pair.cases.into_iter().zip(&changes.sides) {
                if let Some(chart) = chart::side_map(&outcomes[at].case, side) {
                    side_maps.push(gallery.figure(&format!("changed routes {}", side.name), chart));
                }
            }
        }
        let tradeoff_for = |screen| tradeoff.as_ref().map(|it| chart::tradeoff(it, screen, wording));
        Ok(Self {
            title: request.title.unwrap_or(&request.provenance.name),
            note: request.note,
            reading: view::Reading::new(request),
            currency: wording.currency().map(str::to_owned),
            tradeoff_chart: tradeoff_for(Screen::Wide).map(|chart| gallery.figure(&chart.description.clone(), chart)),
            phone_tradeoff: tradeoff_for(Screen::Phone).map(|chart| chart.inline()),
            widths_chart: widths
                .as_ref()
                .filter(|widths| widths.is_worth_drawing())
                .map(|widths| gallery.figure("cost by width", chart::widths(widths, wording))),
            widths,
            slots,
            variations: variations.into_iter().map(|view| Variation::new(view, gallery)).collect(),
            agreements: agreements.collect(),
            mix: mix.map(|mix| Charted {
                chart: gallery.figure("vehicles by type", chart::mix(&mix)),
                finding: mix.finding,
            }),
            heat: Heat::new(outcomes, &effects, wording).map(|heat| HeatMap::new(heat, gallery, wording)),
            effects: effects.into_iter().map(|effect| Effect::new(effect, gallery, wording)).collect(),
            side_maps,
            run_times: RunTimes::new(request, &overview.cases, gallery),
            provenance: Provenance::new(request),
            pipeline: chart::pipeline(&request.provenance.stages).map(|chart| gallery.figure("pipeline", chart)),
            summary,
            value_sums,
            tradeoff,
            comparisons,
            overview,
            changes,
            assignments,
            renegotiation,
            details,
        })
    }

    pub fn figures(&self) -> impl Iterator<Item = &Figure> {
        let optional =
            self.agreements.iter().chain([&self.tradeoff_chart, &self.widths_chart, &self.pipeline]).flatten();
        optional
            .chain(self.effects.iter().map(|effect| &effect.chart))
            .chain(self.heat.iter().map(|heat| &heat.chart))
            .chain(self.mix.iter().map(|mix| &mix.chart))
            .chain(self.variations.iter().flat_map(|variation| &variation.chart))
            .chain(&self.side_maps)
            .chain(self.renegotiation.iter().flat_map(|it| &it.chart))
            .chain(self.run_times.iter().flat_map(|times| &times.charts))
            .chain(self.details.iter().flat_map(Detail::figures))
    }
}

#[derive(Serialize)]
struct Effect {
    setting: String,
    findings: Vec<String>,
    basis: String,
    /// Whether the chart has shading that shows blocks.
    spread: bool,
    chart: Figure,
}

impl Effect {
    fn new(effect: view::Effect, gallery: &Gallery, wording: &Wording) -> Self {
        let words = format!("{} by {}", metric_name(effect.metric), effect.setting);
        let chart = gallery.figure(&words, chart::effect(&effect, wording));
        let spread = effect.is_shifted && effect.levels.iter().any(|level| level.spread[0] < level.spread[1]);
        Self { setting: wording.title(&effect.setting), findings: effect.findings, basis: effect.basis, spread, chart }
    }
}

#[derive(Serialize)]
struct Variation<'a> {
    found: view::Variation<'a>,
    chart: Option<Figure>,
}

impl<'a> Variation<'a> {
    fn new(found: view::Variation<'a>, gallery: &Gallery) -> Self {
        Self { chart: chart::hours(found.hours).map(|chart| gallery.figure("history by hour", chart)), found }
    }
}

#[derive(Serialize)]
struct HeatMap {
    finding: String,
    basis: String,
    chart: Figure,
}

impl HeatMap {
    fn new(heat: Heat, gallery: &Gallery, wording: &Wording) -> Self {
        let chart = chart::heat(&heat, wording);
        Self { chart: gallery.figure(&chart.description.clone(), chart), finding: heat.finding, basis: heat.basis }
    }
}
