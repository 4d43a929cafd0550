//! A report as one page that loads nothing.

use super::difference::{split, window};
use super::explain::{Column, explain};
use super::html_stretches::{stretches, token_names};
use super::svg::{escape, panels};
use super::{Counterexample, Report};
use crate::laws::Law;

const CONTROLS: &str = "<nav><button data-key=\"Home\">First</button> <button data-key=\"ArrowLeft\">Back</button> \
     <button data-key=\"ArrowRight\">Next</button> <button data-key=\"End\">Last</button><output aria-live=\"polite\"></output>\
     <span class=\"hint\">Use ← and →, or click a step.</span></nav>";

pub(super) fn page(report: &Report) -> String {
    let (title, shown) = (escape(&report.title()), report.distinct_counterexamples());
    let row = |law: Law| {
        let has_section = shown.iter().any(|counterexample| counterexample.law() == law);
        let name = if has_section { format!("<a href=\"#{law}\">{law}</a>") } else { law.to_string() };
        let (verdict, evidence) = (report.verdict(law), escape(&report.evidence(law)));
        format!("<tr><th>{name}</th><td class=\"verdict {verdict}\">{verdict}</td><td>{evidence}</td></tr>\n")
    };
    format!(
        "<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'\">\n\
         <title>{title}</title>\n<style>{style}</style>\n</head>\n<body>\n<h1>{title}</h1>\n\
         <table>\n<thead><tr><th>Law</th><th>Verdict</th><th>Evidence</th></tr></thead>\n<tbody>\n{rows}</tbody>\n</table>\n\
         {remarks}{counts}{sections}<script>{script}</script>\n</body>\n</html>\n",
        style = include_str!("page.css"),
        script = concat!(include_str!("page_tokens.js"), include_str!("page_stretches.js"), include_str!("page.js")),
        rows = report.shown_laws().map(row).collect::<String>(),
        remarks = paragraphs(report.remarks().iter().chain(&report.rerun_hint())),
        counts = super::census::tables(report),
        sections = (0..shown.len()).map(|place| section(shown[place], &shown[..place])).collect::<String>(),
    )
}

fn paragraphs<'a>(texts: impl IntoIterator<Item = &'a String>) -> String {
    texts.into_iter().map(|text| format!("<p>{}</p>\n", escape(text))).collect()
}

fn section(counterexample: &Counterexample, earlier: &[&Counterexample]) -> String {
    let law = counterexample.law();
    let id =
        if earlier.iter().any(|one| one.law() == law) { format!("{law}-{}", earlier.len()) } else { law.to_string() };

    let explanation = explain(&counterexample.0);
    let figures = panels(&explanation).into_iter().zip(&explanation.stories);
    let sides = match &explanation.columns[..] {
        [left, right] => side(left, right) + &side(right, left),
        _ => String::new(),
    };
    format!(
        "<section id=\"{id}\" tabindex=\"-1\" data-tokens=\"{}\">\n<h2>{}</h2>\n{}{CONTROLS}\n<div class=\"row\">\n{}</div>\n{}<div class=\"row\">\n{sides}</div>\n{}{}</section>\n",
        token_names(&counterexample.0.story),
        escape(&explanation.headline),
        paragraphs(&explanation.preamble),
        figures
            .map(|(panel, (caption, _))| format!(
                "<figure>{}<figcaption></figcaption></figure>\n",
                panel.document(caption)
            ))
            .collect::<String>(),
        paragraphs(&explanation.given),
        paragraphs(&explanation.argument),
        stretches(&counterexample.0.story, explanation.pointed),
    )
}

fn side(column: &Column, other: &Column) -> String {
    let steps: String = column.steps.iter().map(|step| format!("<li>{}</li>", escape(step))).collect();
    let outcome = |(index, (verb, text)): (usize, &(&str, String))| {
        let rival = other.outcomes.get(index).map_or("", |(_, rival)| rival);
        let (text, rival) = (window(text, rival, 1200), window(rival, text, 1200));
        let [start, middle, end] = split(&text, &rival).map(escape);
        format!("<div>{verb} {start}<mark>{middle}</mark>{end}</div>")
    };
    let outcomes: String = column.outcomes.iter().enumerate().map(outcome).collect();
    format!("<div class=\"side\"><b>{}</b><ol>{steps}</ol>{outcomes}</div>\n", escape(&column.title))
}
