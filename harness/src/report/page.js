// Each failure shows its history up to one step. Values go in by textContent, so they stay text.
let active = null;
for (const section of document.querySelectorAll("section")) {
  const numberOf = (step) => Number(step.dataset.step);
  const last = Math.max(0, ...[...section.querySelectorAll(".step")].map(numberOf));
  let now = last;
  const show = (wanted) => {
    now = Math.max(0, Math.min(last, wanted));
    section.querySelector("output").textContent = `step ${now} of ${last}`;
    for (const figure of section.querySelectorAll("figure")) {
      const reads = new Map();
      let inFlight = "";
      for (const step of figure.querySelectorAll(".step")) {
        step.classList.toggle("later", numberOf(step) > now);
        step.classList.toggle("current", numberOf(step) === now);
        if (numberOf(step) > now) continue;
        if (!("everyone" in step.dataset)) reads.set(Number(step.dataset.replica), step.dataset.value);
        for (const [key, value] of Object.entries(step.dataset)) {
          if (key.startsWith("reads-")) reads.set(Number(key.slice("reads-".length)), value);
        }
        inFlight = step.dataset.inFlight ?? inFlight;
      }
      const lines = [...reads].sort((a, b) => a[0] - b[0]).map(([replica, value]) => `r${replica} reads ${value}`);
      figure.querySelector("figcaption").textContent = [...lines, inFlight].join("\n").trim() || "nothing has happened yet";
      drawTokens(figure.querySelector("figcaption"));
    }
  };
  const moves = { Home: () => 0, ArrowLeft: () => now - 1, ArrowRight: () => now + 1, End: () => last };
  const press = (key) => key in moves && (show(moves[key]()), true);
  active ??= press;
  for (const type of ["focusin", "pointerover"]) section.addEventListener(type, () => (active = press));
  section.addEventListener("click", (event) => {
    const step = event.target.closest(".step");
    if (!step) return press(event.target.dataset.key);
    show(numberOf(step));
    const stretch = section.querySelector(`.stretch[data-row="${now}"]`);
    if (!stretch || !("everyone" in step.dataset)) return;
    stretch.open = true;
    stretch.scrollIntoView({ block: "nearest" });
  });
  drawTokens(section);
  show(last);
}
document.addEventListener("keydown", (event) => {
  if (!event.altKey && !event.ctrlKey && !event.metaKey && active?.(event.key)) event.preventDefault();
});
