//! What can be known of a stage before anything runs.

use std::ops::RangeInclusive;

use super::values::Share;
use crate::fault::Fault;
use crate::model::variation::{LEAST_ON_TIME, MOST_ON_TIME};
use crate::model::{DERIVED_LABELS, Metric, short};

/// What the cases at one point of a pipeline are sure to have.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Flow {
    pub routes: bool,
    pub disruptions: bool,
    /// Whether they have everyday variation, and promised windows.
    pub varied: bool,
    pub promised: bool,
    /// Whether they have a menu of slots, and whether the customers have chosen among them.
    pub slotted: bool,
    pub booked: bool,
    /// Whether they may have scenarios. Some files come with theirs.
    pub scenarios: bool,
    /// Whether `assign` gave them windows and routes for each day, and whether it gave a bound.
    pub assigned: bool,
    pub bounded: bool,
    /// Whether the last stage that made the case was `simulate`.
    pub simulated: bool,
    /// Whether a stage above is at fault, so that the rest is only assumed.
    pub assumed: bool,
}

impl Flow {
    /// What to assume below a stage that is at fault, so that it causes no further messages.
    pub fn after_a_fault(self, may_solve: bool) -> Self {
        Self {
            routes: self.routes || may_solve,
            disruptions: true,
            varied: true,
            promised: true,
            slotted: true,
            booked: true,
            simulated: true,
            assumed: true,
            scenarios: true,
            assigned: self.assigned || may_solve,
            bounded: true,
        }
    }
}

/// The names of the labels that cases have.
#[derive(Clone, Copy)]
pub struct LabelNames<'a> {
    /// Those known beforehand.
    pub settled: &'a [String],
    /// Those that a `best` above will choose.
    pub chosen: &'a [String],
}

#[derive(Default)]
pub struct Check<'a> {
    /// `None` if a fault above hides them.
    pub labels: Option<LabelNames<'a>>,
    /// Comes in as the stage finds it, and goes out as the stage leaves it.
    pub flow: Flow,
    /// Each with the setting to point at, or `use` for the stage as a whole.
    pub faults: Vec<(&'static str, Fault)>,
    /// Settings that play no part given the others, each with the reason.
    pub unused: Vec<(&'static str, String)>,
}

impl<'a> Check<'a> {
    pub fn set_labels(&mut self, settled: &'a [String], chosen: &'a [String]) {
        self.labels = Some(LabelNames { settled, chosen });
    }
    pub fn fault(&mut self, setting: &'static str, fault: Fault) {
        self.faults.push((setting, fault));
    }

    /// Marks `settings` as playing no part. It is a fault if they were given and no combination of a matrix uses them.
    pub fn unused(&mut self, settings: &[&'static str], reason: &str) {
        self.unused.extend(settings.iter().map(|&setting| (setting, reason.to_owned())));
    }

    pub fn sums_to_one(&mut self, setting: &'static str, probabilities: impl Iterator<Item = f64>) {
        let sum: f64 = probabilities.sum();
        if (sum - 1.0).abs() > 1e-6 {
            let sum = (sum * 1e9).round() / 1e9;
            self.fault(
                setting,
                Fault::new(format!("the probabilities of `{setting}` sum to {sum}, and must sum to 1")),
            );
        }
    }

    /// `flaw` is what is wrong with the name of a file or a folder, if anything.
    pub fn file_name(&mut self, setting: &'static str, flaw: Option<String>) {
        if let Some(flaw) = flaw {
            self.fault(setting, Fault::new(format!("`{setting}` {flaw}")));
        }
    }

    /// Checks that the cases have the labels that `setting` names.
    pub fn known_labels<'n>(&mut self, setting: &'static str, names: impl IntoIterator<Item = &'n String>) {
        let Some(LabelNames { settled, chosen }) = self.labels else { return };
        let known = || settled.iter().chain(chosen).map(String::as_str).chain(DERIVED_LABELS);
        for name in names.into_iter().filter(|name| known().all(|other| other != *name)) {
            self.fault(setting, Fault::new(format!("no case here has the label `{name}`")).suggest(name, known()));
        }
    }

    /// Checks that the cases will have the figures that `setting` names.
    pub fn needs_figures(&mut self, stage: &str, setting: &'static str, metrics: &[Metric]) {
        if metrics.is_empty() {
            self.fault(setting, Fault::new(format!("`{setting}` names no figure")));
        }
        if !self.flow.assigned && metrics.iter().any(|metric| !metric.is_from_assign() && !metric.is_run_time()) {
            self.needs_routes(stage);
        }
        for metric in metrics.iter().filter(|metric| metric.is_from_assign()) {
            if !self.flow.bounded {
                self.fault(
                    setting,
                    Fault::new(format!("`{}` needs `assign` as the last stage that changes the case", metric.name())),
                );
            }
        }
        for (metric, stage, has_it) in
            [(Metric::MeanFee, "slots", self.flow.slotted), (Metric::BookedPercent, "book", self.flow.booked)]
        {
            if metrics.contains(&metric) && !has_it {
                self.fault(setting, Fault::new(format!("`{}` needs a `{stage}` stage above", metric.name())));
            }
        }
        if metrics.contains(&Metric::PromisedWidth) && !self.flow.promised {
            self.fault(
                setting,
                Fault::new("`promised_width` needs a `promise` stage after the last change to the plan"),
            );
        }
        for metric in metrics.iter().filter(|metric| metric.is_simulated()) {
            if !self.flow.simulated {
                self.fault(
                    setting,
                    Fault::new(format!(
                        "`{}` needs a `simulate` stage after the last change to the plan",
                        metric.name()
                    )),
                );
            }
        }
    }

    /// Checks a share that may be at most 1, which is easily written as a percentage without its sign.
    pub fn share_within(&mut self, setting: &'static str, share: &Share, range: RangeInclusive<f64>) {
        let value = share.value();
        if (range.start() - 1e-9..=range.end() + 1e-9).contains(&value) {
            return;
        }
        let [given, least, most] = [value, *range.start(), *range.end()].map(|share| short(100.0 * share));
        let fault = Fault::new(format!("`{setting}` is {given}%, and must be from {least}% to {most}%"));
        let is_a_percentage = matches!(share, Share::Number(_)) && range.contains(&(value / 100.0));
        self.fault(setting, if is_a_percentage { fault.help(format!("write {}%", short(value))) } else { fault });
    }

    /// Checks the setting `on_time`.
    pub fn chance_on_time(&mut self, on_time: &Share) {
        self.share_within("on_time", on_time, LEAST_ON_TIME..=MOST_ON_TIME);
    }

    pub fn needs_variation(&mut self, setting: &'static str, what: &str) {
        if !self.flow.varied {
            let fault = Fault::new(format!("{what} needs to know how times vary, and no stage before this one says"));
            self.fault(setting, fault.help("put `uncertainty` before it"));
        }
    }

    /// Notes that `stage` makes one day's routes, which would take the place of assigned windows.
    pub fn makes_routes(&mut self, stage: &str) {
        if self.flow.assigned && !self.flow.routes {
            let fault = Fault::new(format!("`{stage}` plans one day, and would drop the windows that `assign` gave"));
            self.fault("use", fault.help("give it a `from` that names a stage before `assign`"));
        }
        self.flow.routes = true;
        self.flow.assigned = false;
        self.flow.promised = false;
    }

    pub fn needs_routes(&mut self, stage: &str) {
        if self.flow.assigned && !self.flow.routes {
            self.fault(
                "use",
                Fault::new(format!("`{stage}` needs one day's routes, and `assign` gives routes for each scenario")),
            );
        } else if !self.flow.routes {
            let fault = Fault::new(format!("`{stage}` needs routes, and no stage before it makes any"));
            self.fault("use", fault.help("put `optimize`, `construct` or `routes` before it"));
        }
        // One message is enough for all the stages that follow.
        self.flow.routes = true;
    }
}
