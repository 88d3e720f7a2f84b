//! How the time between two services is spent, apart from driving.

use crate::model::{Call, Purpose, TOLERANCE};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Doing {
    Break,
    Reload,
    Setup,
    /// A buffer, or only waiting.
    Wait,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spell {
    pub doing: Doing,
    pub from: f64,
    pub to: f64,
}

/// In the order of time. Around its breaks, a vehicle drives first, then sets up, and waits for what is left.
pub fn spells(call: &Call) -> Vec<Spell> {
    let mut spells = Vec::new();
    let mut add = |doing, from: f64, to: f64| {
        if to - from > TOLERANCE {
            spells.push(Spell { doing, from, to });
        }
    };
    let mut free_from = call.departure;
    let mut drive_left = call.drive;
    let mut setup_left = call.setup;
    for pause in call.breaks.iter().map(Some).chain([None]) {
        let free_until = pause.map_or(call.start, |pause| pause.start);
        let driven = (free_from + drive_left).min(free_until);
        let set_up = (driven + setup_left).min(free_until);
        drive_left -= driven - free_from;
        setup_left -= set_up - driven;
        add(Doing::Setup, driven, set_up);
        add(Doing::Wait, set_up, free_until);
        if let Some(pause) = pause {
            add(Doing::Break, pause.start, pause.end);
            free_from = pause.end;
        }
    }
    // One that takes no time still ends a trip.
    if call.purpose == Purpose::Reload {
        spells.push(Spell { doing: Doing::Reload, from: call.start, to: call.end() });
    }
    spells
}

#[cfg(test)]
mod tests {
    use super::Doing::{Break as Rest, Reload, Setup, Wait};
    use super::*;
    use crate::model::Break;

    /// A drive of 10 and a setup of 4 from 0, with one break of 5, before a reload from 30 to 36.
    fn with_break_at(start: f64) -> Vec<(Doing, f64, f64)> {
        let call = Call {
            purpose: Purpose::Reload,
            from: 1,
            site: Some(0),
            departure: 0.0,
            drive: 10.0,
            breaks: &[Break { leg: 0, start, end: start + 5.0 }],
            setup: 4.0,
            start: 30.0,
            service: 6.0,
        };
        let spells = spells(&call);
        let waits = spells.iter().filter(|spell| spell.doing == Wait);
        assert_eq!(waits.map(|spell| spell.to - spell.from).sum::<f64>(), call.buffer());
        spells.iter().map(|spell| (spell.doing, spell.from, spell.to)).collect()
    }

    #[test]
    fn a_break_interrupts_a_drive_a_setup_or_a_wait_and_is_part_of_none() {
        let reload = (Reload, 30.0, 36.0);
        assert_eq!(with_break_at(3.0), [(Rest, 3.0, 8.0), (Setup, 15.0, 19.0), (Wait, 19.0, 30.0), reload]);
        assert_eq!(
            with_break_at(11.0),
            [(Setup, 10.0, 11.0), (Rest, 11.0, 16.0), (Setup, 16.0, 19.0), (Wait, 19.0, 30.0), reload]
        );
        assert_eq!(
            with_break_at(20.0),
            [(Setup, 10.0, 14.0), (Wait, 14.0, 20.0), (Rest, 20.0, 25.0), (Wait, 25.0, 30.0), reload]
        );
    }
}
