//! The page, in a real browser: `cargo test --test browser -- --ignored`, with `chromium` on the path.

use std::process::Command;

use crdtcheck::network::{Network, Peer};
use crdtcheck::{Checker, Choices, Law, Model, OpId, Refused, ReplicaId, StepKind};
use crdtcheck_models::paper::or_set::OrSet;

/// Opens `page` with `script` added, and returns each line that the script gives to `note`.
fn drive(page: &str, script: &str) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    let driver = format!(
        "<script>const notes = [], note = (line) => notes.push(line), all = (query) => [...document.querySelectorAll(query)];
         const press = (key) => document.body.dispatchEvent(new KeyboardEvent('keydown', {{ key, bubbles: true }}));
         const click = (element) => element.dispatchEvent(new MouseEvent('click', {{ bubbles: true }}));
         {script}
         document.documentElement.textContent = notes.join('@@');</script></body>"
    );
    let file = folder.path().join("page.html");
    std::fs::write(&file, page.replace("</body>", &driver)).unwrap();
    // Chromium's sandbox cannot start as root, as in a container.
    let is_root = Command::new("id").arg("-u").output().is_ok_and(|output| output.stdout == b"0\n");
    let output = Command::new("chromium")
        .args(is_root.then_some("--no-sandbox"))
        .args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"])
        .args(["--disable-background-networking", "--disable-component-update", "--dump-dom"])
        .arg(format!("--user-data-dir={}", folder.path().join("profile").display()))
        .arg(&file)
        .output()
        .expect("chromium should be installed");
    let dom = String::from_utf8(output.stdout).unwrap();
    let notes = dom.split_once("<html lang=\"en\">").and_then(|(_, rest)| rest.split_once("</html>"));
    let (notes, _) = notes.unwrap_or_else(|| panic!("{dom}{}", String::from_utf8_lossy(&output.stderr)));
    notes.replace("&lt;", "<").replace("&gt;", ">").replace('\n', ", ").split("@@").map(str::to_owned).collect()
}

#[test]
#[ignore = "needs chromium"]
fn keys_and_clicks_step_through_figure_1() {
    let page = Checker::new(OrSet).laws([Law::UndoNeutrality]).run().to_html();
    let script = "const look = () => note([...all('output'), ...all('figcaption')].map((part) => part.textContent).join(' | '));
        look(); press('Home'); look(); press('ArrowRight'); look();
        click(all('figure .step')[3]); look(); click(all('button')[2]); look(); press('ArrowLeft'); look(); press('End'); look();
        note(all('.marked .value').map((value) => value.textContent).join(' against '));
        note(performance.getEntriesByType('resource').length + ' loaded');";
    let end = "step 6 of 6 | r0 reads {}, r1 reads {A} | r0 reads {}, r1 reads {}";
    let removed = "step 4 of 6 | r0 reads {}, r1 reads {} | r0 reads {}, r1 reads {A}";
    let expected = [
        end,
        "step 0 of 6 | nothing has happened yet | nothing has happened yet",
        "step 1 of 6 | r0 reads {A} | r0 reads {A}",
        removed,
        "step 5 of 6 | r0 reads {}, r1 reads {A} | r0 reads {}, r1 reads {A}",
        removed,
        end,
        "{A} against {}",
        "0 loaded",
    ];
    assert_eq!(drive(&page, script), expected);
}

#[test]
#[ignore = "needs chromium"]
fn the_page_of_a_network_shows_what_is_in_flight_and_what_each_peer_reads() {
    let checker = crdtcheck_models::Bundled::named("sync-kept-state").unwrap().checker();
    // Its smallest failure has a crash, and no message in flight.
    let checker = checker.ignore(|found| found.steps().any(|step| step.kind() == StepKind::Crash));
    let page = checker.laws([Law::Convergence]).pinned_seed(0).run().to_html();
    let script =
        "press('Home'); all('.step').forEach(() => (press('ArrowRight'), note(all('figcaption')[0].textContent)));
        note(all('.fault').length);";
    let notes = drive(&page, script);
    let [.., end, faults] = &notes[..] else { panic!("{notes:?}") };
    assert!(notes.iter().any(|note| note.contains("in flight from r")) && !end.contains("in flight"), "{notes:?}");
    assert!(end.contains("r0 reads \"") && end.contains("r1 reads \""), "{notes:?}");
    assert_eq!(faults, "2", "a cross for the cut, and one for the message that it loses");
}

const MARKUP: [&str; 2] = ["<script>window.ran=1</script>", "</svg><img src=x onerror='window.ran=1'>"];

/// The last write to arrive wins, and each write is markup.
struct Markup;

impl Model for Markup {
    type State = &'static str;
    type Op = &'static str;
    type Value = &'static str;

    fn initial(&self) -> &'static str {
        ""
    }
    fn prepare(&self, _: &&str, _: OpId, choices: &mut Choices) -> Option<&'static str> {
        choices.pick(&MARKUP).copied()
    }
    fn apply(&self, text: &mut &'static str, op: &&'static str) -> Result<(), Refused> {
        *text = op;
        Ok(())
    }
    fn value(&self, text: &&'static str) -> &'static str {
        text
    }
}

#[test]
#[ignore = "needs chromium"]
fn a_models_markup_is_shown_as_text() {
    let page = Checker::new(Markup).name(MARKUP[0]).run().to_html();
    let script = "note(`${window.ran} ${all('script').length} ${all('img').length}`);
        note(all('h1')[0].textContent); note(all('figcaption')[0].textContent); note(all('svg text.made')[0].textContent);";
    let notes = drive(&page, script);
    assert_eq!(notes[0], "undefined 2 0");
    assert!(notes[1..].iter().all(|note| note.contains(MARKUP[0])) && notes[2].contains(MARKUP[1]), "{notes:?}");
}

/// It sends 5,000 messages, each unlike the last, and then markup. It takes none of them.
struct Chatter(Vec<String>, Vec<char>);

impl Peer for Chatter {
    type Message = String;
    type Value = Vec<char>;

    fn edit(&mut self, choices: &mut Choices) -> Option<String> {
        let token = choices.token();
        self.1.push(token);
        self.0 = [format!("{token} {}'", MARKUP[1])]
            .into_iter()
            .chain((0..5_000).map(|number| format!("{number}")))
            .collect();
        Some(format!("say {token}"))
    }
    fn poll(&mut self, _: ReplicaId) -> Option<String> {
        self.0.pop()
    }
    fn receive(&mut self, _: ReplicaId, _: &String) {}
    fn value(&self) -> Vec<char> {
        self.1.clone()
    }
}

#[test]
#[ignore = "needs chromium"]
fn a_stretch_of_5000_messages_opens_on_the_pointed_one_and_the_rest_on_demand() {
    let network = Network::new(|_| Chatter(Vec::new(), Vec::new())).message_limit(6_000);
    let page = Checker::new(network).laws([Law::Convergence]).replicas(2).pinned_seed(0).histories(5).run().to_html();
    let script = "const look = () => note(all('.stretch .line').length);
        look(); note(all('.pointed .words')[0].textContent); note(all('.values td').map((cell) => cell.textContent).join(' '));
        const repeats = all('.repeats').at(-1); note(repeats.textContent);
        repeats.open = true; repeats.dispatchEvent(new Event('toggle')); look(); click(all('.more')[0]); look();
        note(`${window.ran} ${all('img').length} ${all('section').some((section) => /Ⓐ/.test(section.innerText))}`);";
    let notes = drive(&page, script);
    let lines = |place: usize| notes.get(place).and_then(|note| note.parse().ok()).unwrap_or(usize::MAX / 2);
    assert!(lines(0) < 20 && lines(4) == lines(0) + 300 && lines(5) == lines(0) + 600, "{notes:?}");
    assert_eq!(notes[1], format!("r1 gets m5001 from r0: \"A {}'\"", MARKUP[1]));
    assert_eq!(notes[2], "r0 ['A'] ['A'] r1 [] []");
    assert!(notes[3].starts_with("the last line comes 4,999 more times, with other contents"), "{notes:?}");
    assert_eq!(notes[6], "undefined 0 false");
}
