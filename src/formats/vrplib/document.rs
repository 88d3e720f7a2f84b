//! Splits a VRPLIB file into its specifications and sections, by keyword.

use std::collections::HashMap;

use crate::control::Cancel;
use crate::fault::{Error, Fault, Result};
use crate::formats::text::{Input, Line, lines};

/// `KEY : value`.
#[derive(Clone, Copy)]
pub struct Specification<'a> {
    pub line: Line<'a>,
    pub key: &'a str,
    pub value: &'a str,
}

/// `NAME_SECTION` and the rows under it.
pub struct Section<'a> {
    pub line: Line<'a>,
    pub name: &'a str,
    pub rows: Vec<Line<'a>>,
}

/// Readers take what they honour out of it, and [`Self::finish`] refuses whatever is left.
pub struct Document<'a> {
    specifications: Vec<Specification<'a>>,
    sections: Vec<Section<'a>>,
    has_end: bool,
}

/// The keyword that starts a line, and what follows its colon, if it has one.
pub fn keyword<'a>(line: &Line<'a>) -> (&'a str, Option<&'a str>) {
    match line.text.split_once(':') {
        Some((key, value)) => (key.trim(), Some(value.trim())),
        None => (line.text.trim(), None),
    }
}

impl<'a> Document<'a> {
    pub fn parse(input: Input<'a>, text: &'a str) -> Result<Self> {
        let mut document = Self { specifications: Vec::new(), sections: Vec::new(), has_end: false };
        let mut faults = Vec::new();
        let mut first_lines = HashMap::new();
        let mut in_section = false;
        let mut lines = lines(input.name, text);
        for line in lines.by_ref() {
            input.proceed()?;
            let (key, value) = keyword(&line);
            let upper = if line.is_numeric() { String::new() } else { key.to_uppercase() };
            if upper == "EOF" {
                document.has_end = true;
                break;
            }
            if upper.ends_with("_SECTION") && value.is_none_or(str::is_empty) {
                document.sections.push(Section { line, name: key, rows: Vec::new() });
                in_section = true;
            } else if !line.is_numeric()
                && let Some(value) = value
            {
                document.specifications.push(Specification { line, key, value });
                in_section = false;
            } else if in_section && let Some(section) = document.sections.last_mut() {
                section.rows.push(line);
                continue;
            } else {
                faults.push(
                    line.fault("this is neither `KEY : value` nor a row of a section").help("is a colon missing?"),
                );
            }
            let may_recur = upper.is_empty() || upper == "COMMENT";
            let first = first_lines.insert(upper.clone(), line.number);
            if !may_recur && let Some(first) = first {
                faults.push(line.fault(format!("{upper} is also on line {first}")));
            }
            if faults.len() > 1000 {
                break;
            }
        }
        if faults.is_empty()
            && let Some(line) = lines.next()
        {
            faults.push(line.fault("there is more after EOF"));
        }
        Error::unless_none(faults).map(|()| document)
    }

    /// Whether it stops without `EOF` although it has a capacity, which calls for demands.
    pub fn is_cut_off(&self) -> bool {
        !self.has_end && self.specifications.iter().any(|found| found.key.eq_ignore_ascii_case("CAPACITY"))
    }

    /// Whether its nodes are numbered from 0, and not from 1.
    pub fn counts_from_zero(&self) -> bool {
        let by_node = |section: &&Section| {
            ["NODE_COORD_SECTION", "DEMAND_SECTION"].iter().any(|name| section.name.eq_ignore_ascii_case(name))
        };
        self.sections
            .iter()
            .filter(by_node)
            .flat_map(|section| &section.rows)
            .any(|line| line.fields().next() == Some("0"))
    }

    pub fn has_section(&self, name: &str) -> bool {
        self.sections.iter().any(|found| found.name.eq_ignore_ascii_case(name))
    }

    pub fn specification(&mut self, key: &str) -> Option<Specification<'a>> {
        self.specifications.extract_if(.., |found| found.key.eq_ignore_ascii_case(key)).last()
    }

    pub fn section(&mut self, name: &str) -> Option<Section<'a>> {
        self.sections.extract_if(.., |found| found.name.eq_ignore_ascii_case(name)).last()
    }

    /// A fault for each keyword that nothing took.
    pub fn finish(self) -> Vec<Fault> {
        let specifications = self.specifications.iter().map(|found| (found.line, found.key));
        let left = specifications.chain(self.sections.iter().map(|found| (found.line, found.name)));
        let refusal = |(line, name): (Line, &str)| {
            line.fault_at(name, format!("slotwise cannot honour {name}"))
                .help("remove it to solve the instance without it")
        };
        left.map(refusal).collect()
    }
}

impl Specification<'_> {
    pub fn amount(&self) -> Result<f64, Fault> {
        self.line.amount(self.value, self.key)
    }

    pub fn count(&self) -> Result<usize, Fault> {
        self.line.count(self.value, self.key)
    }
}

impl<'a> Section<'a> {
    /// Hands `read` the index and the values of each row: `width` of them, or any number. Each of `ids` must have exactly
    /// one row.
    pub fn each_row(
        &self,
        ids: &HashMap<&str, usize>,
        width: Option<usize>,
        faults: &mut Vec<Fault>,
        cancel: &Cancel,
        mut read: impl FnMut(usize, &Line<'a>, &[&'a str]) -> Result<(), Fault>,
    ) {
        if self.rows.len() != ids.len() {
            let fault = self.line.fault(format!("{} has {} rows, and needs {}", self.name, self.rows.len(), ids.len()));
            faults.push(if self.rows.len() < ids.len() { fault.help("is the file cut off?") } else { fault });
        }
        let mut seen = vec![false; ids.len()];
        for line in cancel.until_raised(&self.rows).take(ids.len() + 100) {
            let fields: Vec<&str> = line.fields().take(width.map_or(usize::MAX, |width| width + 2)).collect();
            let needed = width.map_or(fields.len(), |width| width + 1);
            let outcome = match ids.get(fields[0]) {
                _ if fields.len() != needed => Err(line.fault(format!("a row of {} has {needed} fields", self.name))),
                None => Err(line.fault_at(fields[0], format!("there is no number {}", fields[0]))),
                Some(&index) if seen[index] => {
                    Err(line.fault_at(fields[0], format!("{} is in {} twice", fields[0], self.name)))
                }
                Some(&index) => {
                    seen[index] = true;
                    read(index, line, &fields[1..])
                }
            };
            faults.extend(outcome.err());
        }
    }
}
