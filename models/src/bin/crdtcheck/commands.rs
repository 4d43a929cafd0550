//! What each command does.

use std::io::Write;
use std::path::Path;

use crdtcheck::{Checker, Classifier, Counterexample, Delivery, Law, Report, Saved, Subject, Verdict};
use crdtcheck_models::{AnyFinite, Bundled, catalog, protocols};

use crate::arguments::{Check, Command, Reach, Search};
use crate::{Answer, Misuse, json, names, overview, table};

type AnyChecker = Checker<Box<dyn Subject>>;

/// One bug can look many ways, so `--all` stops after this many.
const MOST_FURTHER_FAILURES: usize = 20;

pub fn run(command: Option<Command>) -> Result<Answer, Misuse> {
    match command {
        None => Ok(Answer { text: overview::overview(&mut print)?, passed: true }),
        Some(Command::Table) => Ok(Answer { text: table::table(&mut print)?, passed: true }),
        Some(Command::List) => Ok(list()),
        Some(Command::Serve) => unreachable!("the engine writes its own lines"),
        Some(Command::Check(options)) => check(&options),
        Some(Command::Delivery { model, search }) => {
            let survey = checker(&model, &search)?.survey_delivery();
            Ok(Answer {
                text: format!("{survey:#}"),
                passed: Delivery::ALL.iter().any(|&mode| survey.verdict(mode) != Verdict::Fails),
            })
        }
        Some(Command::Undo { model, search }) => {
            Ok(Answer { text: format!("{:#}", checker(&model, &search)?.survey_undo()), passed: true })
        }
        Some(Command::Replay { file, model }) => replay(&file, model.as_deref()),
        Some(Command::Classify { model, reach }) => {
            Ok(either(classifier(&reach).classify(finite(&names::model(&model)?)?)))
        }
        Some(Command::Equivalent { first, second, reach }) => {
            let (first, second) = (names::model(&first)?, names::model(&second)?);
            Ok(either(classifier(&reach).equivalent(finite(&first)?, finite(&second)?)))
        }
    }
}

fn either(outcome: Result<impl ToString, impl ToString>) -> Answer {
    Answer { passed: outcome.is_ok(), text: outcome.map_or_else(|no| no.to_string(), |yes| yes.to_string()) }
}

/// A stream that cannot be written to is reported when the rest is printed.
fn print(text: &str) {
    let _ = anstream::stdout().write_all(text.as_bytes());
}

fn list() -> Answer {
    let mut text = String::new();
    for (heading, models) in catalog().into_iter().chain([("Sync protocols", protocols())]) {
        text += &format!("\x1b[1m{heading}\x1b[0m\n");
        text.extend(models.iter().map(|model| format!("  {:<26}{}\n", model.name, model.about)));
    }
    let missing = names::missing_features();
    if !missing.is_empty() {
        text += &format!("\nMore come with `--features {}`.", missing.join(","));
    }
    Answer { text, passed: true }
}

fn with<T>(checker: AnyChecker, value: Option<T>, set: fn(AnyChecker, T) -> AnyChecker) -> AnyChecker {
    value.into_iter().fold(checker, set)
}

fn checker(model: &str, search: &Search) -> Result<AnyChecker, Misuse> {
    let mut checker = with(names::model(model)?.checker().progress(true), search.seed, Checker::pinned_seed);
    checker = with(checker, search.histories, Checker::histories);
    checker = with(checker, search.time, Checker::time);
    checker = with(checker, search.max_ops, Checker::max_ops);
    checker = with(checker, search.exhaustive, Checker::exhaustive);
    checker = with(checker, search.replicas, Checker::replicas);
    checker = with(checker, search.threads, Checker::threads);
    checker.validate()?;
    Ok(checker)
}

fn checker_for(options: &Check) -> Result<AnyChecker, Misuse> {
    let laws = Some(options.laws.clone()).filter(|laws| !laws.is_empty());
    let checker = with(checker(&options.model, &options.search)?, laws, Checker::laws);
    Ok(with(checker, options.delivery, Checker::delivery))
}

/// The failures that those in `report` hide: it searches again with all that it knows set aside, until none is new.
fn further_failures(options: &Check, report: &Report) -> Result<Vec<Counterexample>, Misuse> {
    let failures = |report: &Report| -> Vec<Counterexample> {
        report.laws().filter_map(|law| report.counterexample(law)).cloned().collect()
    };
    let (mut known, mut latest) = (Vec::new(), failures(report));
    let first_count = latest.len();
    while !latest.is_empty() && known.len() < first_count + MOST_FURTHER_FAILURES {
        let laws: Vec<Law> = latest.iter().map(Counterexample::law).collect();
        known.append(&mut latest);
        let so_far = known.clone();
        let is_known = move |found: &Counterexample| so_far.iter().any(|earlier| found.is_like(earlier));
        latest = failures(&checker_for(options)?.laws(laws).ignore(is_known).run());
    }
    known.append(&mut latest);
    Ok(known.split_off(first_count))
}

fn check(options: &Check) -> Result<Answer, Misuse> {
    let checker = checker_for(options)?;
    [&options.html, &options.svg].into_iter().flatten().try_for_each(|file| check_place(file))?;
    let report = checker.run();
    let further = if options.all { Some(further_failures(options, &report)?) } else { None };
    let counterexamples: Vec<_> =
        report.laws().filter_map(|law| report.counterexample(law)).chain(further.iter().flatten()).collect();
    let text = match &further {
        _ if options.json => json::report(&options.model, &report, further.as_deref()),
        Some(further) if !counterexamples.is_empty() => format!("{report:#}\n{}", further_text(further)),
        _ => format!("{report:#}"),
    };
    let write_files = || -> Result<(), Misuse> {
        options.html.iter().try_for_each(|file| write(file, &report.to_html()))?;
        match (&options.svg, counterexamples.first()) {
            (Some(file), Some(first)) => write(file, &first.to_svg())?,
            (Some(_), None) => anstream::eprintln!("No law fails, so there is nothing to draw."),
            (None, _) => {}
        }
        for (folder, found) in
            options.save.iter().flat_map(|folder| counterexamples.iter().map(move |found| (folder, found)))
        {
            anstream::eprintln!("Saved {}", checker.saved(found).write_into(folder)?.display());
        }
        Ok(())
    };
    // A file that cannot be written must not lose the report.
    write_files().inspect_err(|_| _ = writeln!(anstream::stdout(), "{text}"))?;
    Ok(Answer { text, passed: counterexamples.is_empty() && report.problems().is_empty() })
}

fn further_text(further: &[Counterexample]) -> String {
    let texts: String = further.iter().map(|found| format!("\n{}\n{found:#}\n", "─".repeat(100))).collect();
    format!("\nFurther failures, with those above set aside: {}.\n{texts}", further.len())
}

/// Before the search, which may be long.
fn check_place(file: &Path) -> Result<(), Misuse> {
    match file.parent().filter(|folder| !folder.as_os_str().is_empty()) {
        _ if file.is_dir() => Err(format!("{} is a folder; name a file in it", file.display()).into()),
        Some(folder) if !folder.is_dir() => {
            Err(format!("cannot write {}: there is no folder {}; make it first", file.display(), folder.display())
                .into())
        }
        _ => Ok(()),
    }
}

fn write(file: &Path, text: &str) -> Result<(), Misuse> {
    std::fs::write(file, text).map_err(|error| format!("cannot write {}: {error}", file.display()))?;
    anstream::eprintln!("Wrote {}", file.display());
    Ok(())
}

fn replay(file: &Path, model: Option<&str>) -> Result<Answer, Misuse> {
    let saved = Saved::read(file)?;
    let name = model
        .or(saved.subject())
        .ok_or_else(|| format!("{} has no `subject`; name one with --model", file.display()))?;
    let model = names::model(name).map_err(|error| format!("cannot replay {}: {error}", file.display()))?;
    let checker = with(model.checker().replicas(saved.replicas().max(3)), saved.delivery(), Checker::delivery);
    checker.validate()?;
    Ok(match checker.replay(&saved)? {
        Some(found) => Answer { text: format!("{found:#}"), passed: false },
        None => Answer { text: format!("This history does not break {} in {name}.", saved.law()), passed: true },
    })
}

fn classifier(reach: &Reach) -> Classifier {
    reach.steps.into_iter().fold(Classifier::new(), Classifier::steps)
}

fn finite(model: &Bundled) -> Result<&AnyFinite, Misuse> {
    model.finite().ok_or_else(|| {
        let all = catalog().into_iter().flat_map(|(_, models)| models);
        let others: Vec<&str> = all.filter(|model| model.finite().is_some()).map(|model| model.name).collect();
        format!("{} has no finite set of ops to classify; these do: {}", model.name, others.join(", ")).into()
    })
}
