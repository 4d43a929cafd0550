// Draws the inside of a step as a sequence diagram, when it is first opened. All text goes in as text nodes.
const LINES_AT_ONCE = 300;

function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

function whenOpened(details, draw) {
  let isDrawn = false;
  const look = () => details.open && !isDrawn && ((isDrawn = true), draw());
  details.addEventListener("toggle", look);
  look();
}

function lanesOf(peers, kind, replica, other) {
  const lanes = element("div", "lanes", element("i", `dot r${replica % COLOURS}`));
  lanes.style.setProperty("--peers", peers);
  lanes.style.setProperty("--at", replica);
  if (other === null) return lanes;
  const isRightwards = kind === "sends" ? replica < other : other < replica;
  lanes.append(element("i", isRightwards ? "arrow rightwards" : "arrow leftwards"));
  lanes.style.setProperty("--left", Math.min(replica, other));
  lanes.style.setProperty("--span", Math.abs(replica - other));
  return lanes;
}

function lineOf(peers, [kind, replica, other, time, heading, contents, before, isPointed]) {
  const words = element("div", "words", element("span", "heading", heading));
  if (contents !== null) words.append(kind === "reads" ? " " : ": ", element("span", "contents", contents));
  if (before !== null) words.append(element("span", "hint", " in place of "), element("span", "before", before));
  return element("div", `line ${kind}${isPointed ? " pointed" : ""}`, element("div", "time", time ?? ""), lanesOf(peers, kind, replica, other), words);
}

function repeatsOf(peers, { repeats, lines }, tokens) {
  const details = element("details", "repeats", element("summary", "", repeats));
  whenOpened(details, () => drawLines(details, peers, lines, tokens));
  return details;
}

/** Draws some of the lines, at least up to the pointed one, and a button for the next. */
function drawLines(parent, peers, lines, tokens) {
  const end = Math.max(0, lines.findIndex((line) => line.at?.(-1))) + LINES_AT_ONCE;
  const part = element("div", "", ...lines.slice(0, end).map((line) => (line.repeats ? repeatsOf(peers, line, tokens) : lineOf(peers, line))));
  drawTokens(part, tokens);
  parent.append(part);
  if (lines.length <= end) return;
  const more = element("button", "more", `Show more (${lines.length - end} lines are left)`);
  more.addEventListener("click", () => (more.remove(), drawLines(parent, peers, lines.slice(end), tokens)));
  parent.append(more);
}

for (const details of document.querySelectorAll(".stretch")) {
  whenOpened(details, () => {
    const [{ before, after, lines }, tokens] = [JSON.parse(details.dataset.stretch), tokensOf.get(details.closest("section"))];
    const row = (tag, ...cells) => element("tr", "", ...cells.map((cell) => element(tag, "", cell)));
    const values = element("table", "values", row("th", "", "reads before", "reads after"), ...after.map((value, peer) => row("td", `r${peer}`, before[peer], value)));
    const names = element("div", "names", ...after.map((_, peer) => element("b", `r${peer % COLOURS}`, `r${peer}`)));
    drawTokens(values, tokens);
    details.append(values, element("div", "line", element("div", "time"), names));
    drawLines(details, after.length, lines, tokens);
  });
}
