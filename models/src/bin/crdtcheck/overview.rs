//! What the command prints with no arguments: a line in words for each model, and then the paper's figure 1.

use crdtcheck::{Law, Report, Verdict};
use crdtcheck_models::{Bundled, catalog};

use crate::table::{NAME, mark};
use crate::{Misuse, names};

/// The width of the verdict.
const VERDICT: usize = 44;

/// By the laws that every right CRDT keeps.
fn verdict(report: &Report) -> (Verdict, String) {
    match Law::EXPECTED.iter().find_map(|&law| report.counterexample(law)) {
        Some(found) => {
            let unit = if found.op_count() == 1 { "op" } else { "ops" };
            (Verdict::Fails, format!("{} fails in {} {unit}", found.law(), found.op_count()))
        }
        None if report.verdict(Law::Convergence) == Verdict::Holds => (Verdict::Holds, "no bug found".to_owned()),
        None => (Verdict::Undecided, "undecided".to_owned()),
    }
}

fn row(model: Bundled) -> Result<String, Misuse> {
    let laws = Law::EXPECTED.iter().copied().chain([Law::UndoNeutrality]);
    let (name, checker) = (model.name, model.checker().laws(laws).progress(true));
    checker.validate()?;
    let report = checker.run();
    let (verdict, words) = verdict(&report);
    let undo = match report.verdict(Law::UndoNeutrality) {
        Verdict::Holds => "undo leaves no trace",
        Verdict::Fails => "undo leaves a trace",
        Verdict::Undecided | Verdict::NotApplicable => "",
    };
    Ok(format!("  {name:<NAME$}  {} {words:<VERDICT$}{undo}", mark(verdict)).trim_end().to_owned() + "\n")
}

/// Gives `print` each line as soon as it is known, and returns the figure.
pub fn overview(print: &mut dyn FnMut(&str)) -> Result<String, Misuse> {
    for (heading, models) in catalog() {
        let mut pending = format!("\x1b[1m{heading}\x1b[0m\n");
        for model in models {
            print(&(std::mem::take(&mut pending) + row(model)?.as_str()));
        }
        print("\n");
    }
    let report = names::model("or-set")?.checker().laws([Law::UndoNeutrality]).run();
    let figure =
        report.counterexample(Law::UndoNeutrality).map_or_else(|| format!("{report:#}"), |found| format!("{found:#}"));
    Ok(format!(
        "`crdtcheck check MODEL` explains a failure, and `crdtcheck table` shows every law.\n\
         An undo that leaves a trace is no bug: only counters can avoid it. The paper's figure 1 shows how.\n\n\
         \x1b[1mcrdtcheck check or-set --law undo-neutrality\x1b[0m\n\n{figure}"
    ))
}
