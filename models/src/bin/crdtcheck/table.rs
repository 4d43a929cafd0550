//! Every model against every law, in 100 columns.

use crdtcheck::{Law, Verdict, classify};
use crdtcheck_models::{Bundled, catalog};

use crate::Misuse;

pub const NAME: usize = 23;

/// Two laws are only about networks, which have no row.
fn laws() -> Vec<Law> {
    Law::ALL.iter().copied().filter(|law| !matches!(law, Law::Quiescence | Law::Durability)).collect()
}

pub fn mark(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Holds => "\x1b[32m✓\x1b[0m",
        Verdict::Fails => "\x1b[31m✗\x1b[0m",
        Verdict::Undecided => "\x1b[33m?\x1b[0m",
        Verdict::NotApplicable => "\x1b[2m·\x1b[0m",
    }
}

fn group(model: &Bundled) -> String {
    match model.finite().map(classify) {
        None => mark(Verdict::NotApplicable).to_owned(),
        Some(Ok(group)) => group.name(),
        Some(Err(error)) if error.failed_axiom().is_some() => "none".to_owned(),
        Some(Err(_)) => mark(Verdict::Undecided).to_owned(),
    }
}

fn row(model: Bundled) -> Result<String, Misuse> {
    let (name, group, checker) = (model.name, group(&model), model.checker().progress(true));
    checker.validate()?;
    let report = checker.run();
    let marks: String = laws().into_iter().map(|law| format!(" {}", mark(report.verdict(law)))).collect();
    Ok(format!("{name:<NAME$}{marks} {group}\n"))
}

fn legend() -> String {
    let all = laws();
    let rows = all.len().div_ceil(3);
    let cell = |index: usize| all.get(index).map_or(String::new(), |law| format!("{:>4} {law:<26}", index + 1));
    let laws: String = (0..rows)
        .map(|row| (row..).step_by(rows).take(3).map(cell).collect::<String>().trim_end().to_owned() + "\n")
        .collect();
    let verdicts = [Verdict::Holds, Verdict::Fails, Verdict::Undecided, Verdict::NotApplicable];
    let verdicts: String = verdicts.iter().map(|&verdict| format!("   {} {verdict}", mark(verdict))).collect();
    format!("{laws}\n{verdicts}\n   A right CRDT may fail 5, and 9 to 18: only counters pass them all.\n")
}

/// Gives `print` each line as soon as it is known, and returns the legend.
pub fn table(print: &mut dyn FnMut(&str)) -> Result<String, Misuse> {
    // A law's number is written downwards, so that all fit.
    let digits = |digit: fn(usize) -> String| String::from_iter((1..=laws().len()).map(digit));
    let tens = digits(|number| if number < 10 { "  ".into() } else { format!(" {}", number / 10) });
    let units = digits(|number| format!(" {}", number % 10));
    for (heading, models) in catalog() {
        let mut pending = format!("\x1b[1m{:NAME$}{tens}\n{heading:<NAME$}{units} group\x1b[0m\n", "");
        for model in models {
            print(&(std::mem::take(&mut pending) + row(model)?.as_str()));
        }
        print("\n");
    }
    Ok(legend())
}
