//! A report as JSON.

use crdtcheck::{Law, Report};
use serde_json::{Value, json};

pub fn report(model: &str, report: &Report) -> String {
    let law = |law: Law| {
        let counterexample = report.counterexample(law).map(|found| {
            json!({
                "ops": found.op_count(),
                "replicas": found.replica_count(),
                "proven_smallest": found.is_proven_smallest(),
                "deterministic": found.is_deterministic(),
                "text": found.to_string(),
            })
        });
        json!({
            "law": law.to_string(),
            "verdict": report.verdict(law).to_string(),
            "evidence": report.evidence(law),
            "cases": report.cases(law),
            "histories": report.histories(law),
            "complete_up_to": report.complete_up_to(law),
            "counterexample": counterexample,
        })
    };
    let laws: Vec<Value> = report.laws().map(law).collect();
    let delivery = report.delivery().to_string();
    format!(
        "{:#}",
        json!({ "model": model, "delivery": delivery, "seed": report.seed(), "problems": report.problems(), "laws": laws })
    )
}
