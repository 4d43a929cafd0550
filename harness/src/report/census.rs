//! What the random search has tried, in a line for a pass and in tables for the page.

use super::Report;
use super::svg::escape;
use super::text::{clean, count, quote, series};
use crate::laws::Census;
use crate::subject::Alternative;

/// The most labels or alternatives that the line names.
const MOST_NAMED: usize = 4;

fn named(alternative: &Alternative) -> String {
    match alternative {
        Alternative::At(site, index) => format!("item {index} at {}:{}", site.file(), site.line()),
        Alternative::Named(name) => quote(name),
    }
}

/// The first few, and how many more there are.
fn few(mut names: Vec<String>) -> String {
    let more = names.len().saturating_sub(MOST_NAMED);
    names.truncate(MOST_NAMED);
    names.extend((more > 0).then(|| format!("{more} more")));
    series(&names, "and")
}

impl Report {
    pub(crate) fn census(&self) -> Census {
        let mut census = Census::default();
        self.entries.iter().for_each(|entry| census.add(&entry.evidence.census));
        census
    }

    /// The second line of a pass. It has the rarest of each count, since those tell what may have been missed.
    pub(crate) fn census_line(&self) -> Option<String> {
        let (census, mut parts) = (self.census(), Vec::new());
        let mut labels = Vec::from_iter(&census.labels);
        labels.sort_by_key(|(_, histories)| **histories);
        if !labels.is_empty() {
            let met = |(label, histories): (&String, &u64)| {
                format!("{} in {}", quote(label), count(*histories, "history", "histories"))
            };
            parts.push(format!("met {}", few(labels.into_iter().map(met).collect())));
        }
        let barren = Vec::from_iter(census.barren().into_iter().map(named));
        parts.extend((!barren.is_empty()).then(|| format!("no edit ever came of picking {}", few(barren))));
        let rarest = census.edits.iter().min_by_key(|(_, edits)| **edits).filter(|_| census.edits.len() > 1);
        parts.extend(rarest.map(|(kind, edits)| {
            let (kinds, all) = (census.edits.len(), count(census.edits.values().sum::<u64>(), "edit", "edits"));
            let times = count(*edits, "time", "times");
            format!("{kinds} kinds of edit, the rarest being {}, {times} in a sample of {all}", quote(kind))
        }));
        (!parts.is_empty()).then(|| clean(&parts.join("; ")))
    }
}

fn table(headings: [&str; 2], rows: impl Iterator<Item = (String, String)>) -> String {
    let rows =
        String::from_iter(rows.map(|(name, count)| format!("<tr><th>{}</th><td>{count}</td></tr>\n", escape(&name))));
    let [name, count] = headings;
    let head = format!("<thead><tr><th>{name}</th><th>{count}</th></tr></thead>");
    if rows.is_empty() { rows } else { format!("<table>\n{head}\n<tbody>\n{rows}</tbody>\n</table>\n") }
}

/// All counts. A search that has failed was cut short, so it has none.
pub(super) fn tables(report: &Report) -> String {
    let census = if report.counterexamples().next().is_none() { report.census() } else { Census::default() };
    let row = |(name, count): (&String, &u64)| (name.clone(), count.to_string());
    let mut picks = Vec::from_iter(&census.picks);
    picks.sort();
    let picks =
        picks.into_iter().map(|(alternative, (picked, led))| (named(alternative), format!("{led} of {picked}")));
    table(["Label", &format!("Histories in which it was true, of {}", census.histories)], census.labels.iter().map(row))
        + &table(
            ["Kind of edit", &format!("Edits in {} histories", census.sampled_histories)],
            census.edits.iter().map(row),
        )
        + &table(["Alternative", "Picks that led to an edit"], picks)
}
