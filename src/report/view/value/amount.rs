//! An amount of money that may be off, written with no more digits than are known.

use crate::model::CustomerValue;
use crate::report::figures::fixed;
use crate::report::view::table::Cell;
use crate::report::wording::Wording;

/// Less than this would be shown as nothing.
pub const CENT: f64 = 0.005;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Amount {
    pub value: f64,
    /// How far it may be off, either way.
    pub uncertainty: f64,
}

impl Amount {
    pub fn exact(value: f64) -> Self {
        Self { value, uncertainty: 0.0 }
    }

    pub fn margin(customer: &CustomerValue) -> Option<Self> {
        Some(Self { value: customer.margin?, uncertainty: customer.uncertainty.marginal_cost? })
    }

    pub fn gains(customer: &CustomerValue) -> impl Iterator<Item = Self> {
        let gains = customer.gains.iter().zip(&customer.uncertainty.gains);
        gains.map(|(&value, &uncertainty)| Self { value, uncertainty })
    }

    pub fn share(customer: &CustomerValue) -> Self {
        Self { value: customer.cost_share, uncertainty: customer.uncertainty.cost_share }
    }

    /// The sum of two searched figures. Searches err mostly one way, so their errors add up.
    pub fn plus(self, other: Self) -> Self {
        Self { value: self.value + other.value, uncertainty: self.uncertainty + other.uncertainty }
    }

    /// The sum of two figures from independent draws.
    pub fn plus_independent(self, other: Self) -> Self {
        Self { value: self.value + other.value, uncertainty: libm::hypot(self.uncertainty, other.uncertainty) }
    }

    pub fn negated(self) -> Self {
        Self { value: -self.value, ..self }
    }

    /// What it leaves of an exact amount.
    pub fn taken_from(self, whole: f64) -> Self {
        Self { value: whole - self.value, ..self }
    }

    /// Whether it is above nothing, and by no less than it may be off.
    pub fn is_positive(self) -> bool {
        self.value >= CENT && self.value > self.uncertainty - CENT
    }

    /// Whether it may be off by half of itself.
    pub fn is_rough(self) -> bool {
        self.uncertainty >= CENT && 2.0 * self.uncertainty >= self.value.abs()
    }

    pub fn is_negative(self) -> bool {
        self.negated().is_positive()
    }

    /// The value and the uncertainty, both to the uncertainty's first digit, or its second after a 1, and at most to
    /// the cent.
    fn digits(self) -> (String, Option<String>) {
        let step = libm::pow(10.0, libm::log10((self.uncertainty / 2.0).max(0.01)).floor());
        let decimals = if step < 1.0 { 2 } else { 0 };
        let written = |figure: f64| fixed((figure / step).round() * step, decimals);
        (written(self.value), (self.uncertainty >= CENT).then(|| written(self.uncertainty)))
    }

    /// For a sentence: `£12.47`, or `about £12`.
    pub fn words(self, wording: &Wording) -> String {
        match self.digits() {
            (value, Some(_)) => format!("about {}", wording.in_currency(&value)),
            (_, None) => wording.money((100.0 * self.value).round() / 100.0),
        }
    }

    /// For a column whose heading has the currency: `12 ±2`.
    pub fn cell(self) -> Cell {
        let (value, uncertainty) = self.digits();
        Cell { note: uncertainty.map(|uncertainty| format!("±{uncertainty}")).unwrap_or_default(), ..value.into() }
    }

    /// The same, marked if it is a loss.
    pub fn profit_cell(self) -> Cell {
        Cell { mark: if self.is_negative() { "far" } else { "" }, ..self.cell() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_amount_has_no_more_digits_than_are_known() {
        let written = [0.0, 0.03, 0.26, 2.4, 19.0, 24.0].map(|uncertainty| {
            let amount = Amount { value: 41.276, uncertainty };
            format!("{} {} / {}", amount.cell().text, amount.cell().note, amount.words(&Wording::sample()))
        });
        assert_eq!(
            written,
            [
                "41.28  / £41.28",
                "41.28 ±0.03 / about £41.28",
                "41.30 ±0.30 / about £41.30",
                "41 ±2 / about £41",
                "41 ±19 / about £41",
                "40 ±20 / about £40"
            ]
        );
    }

    #[test]
    fn a_loss_within_the_uncertainty_is_not_called_one() {
        let marks = [-0.5, -2.0, 2.0].map(|value| Amount { value, uncertainty: 1.0 }.profit_cell().mark);
        assert_eq!(marks, ["", "far", ""]);
    }
}
