//! A report as JSON.

use crdtcheck::{Counterexample, Law, Report};
use serde_json::{Value, json};

fn counterexample(found: &Counterexample) -> Value {
    json!({
        "law": found.law().to_string(),
        "ops": found.op_count(),
        "replicas": found.replica_count(),
        "proven_smallest": found.is_proven_smallest(),
        "deterministic": found.is_deterministic(),
        "text": found.to_string(),
    })
}

/// `further`: the failures that `--all` has found beyond the report's.
pub fn report(model: &str, report: &Report, further: Option<&[Counterexample]>) -> String {
    let law = |law: Law| {
        json!({
            "law": law.to_string(),
            "verdict": report.verdict(law).to_string(),
            "evidence": report.evidence(law),
            "cases": report.cases(law),
            "histories": report.histories(law),
            "complete_up_to": report.complete_up_to(law),
            "counterexample": report.counterexample(law).map(counterexample),
        })
    };
    let mut whole = json!({
        "model": model,
        "delivery": report.delivery().to_string(),
        "seed": report.seed(),
        "problems": report.problems(),
        "laws": report.laws().map(law).collect::<Value>(),
    });
    if let Some(further) = further {
        whole["further"] = further.iter().map(counterexample).collect();
    }
    format!("{whole:#}")
}
