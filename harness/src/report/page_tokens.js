// Few systems have a font with every token, so each is drawn as plain letters in the colour of its replica.
const COLOURS = 5;
const tokensOf = new Map([...document.querySelectorAll("section")].map((section) => [section, JSON.parse(section.dataset.tokens)]));

function drawTokens(root, tokens = tokensOf.get(root.closest("section"))) {
  const texts = [];
  const walker = document.createTreeWalker(root, NodeFilter.SHOW_TEXT);
  while (walker.nextNode()) texts.push(walker.currentNode);
  for (const text of texts.filter((text) => /[^\0-\x7f]/.test(text.data) && !text.parentElement.closest("title, style"))) {
    const { namespaceURI } = text.parentElement;
    const drawn = (part) => {
      if (!Object.hasOwn(tokens, part)) return part;
      const [name, replica] = tokens[part];
      const badge = document.createElementNS(namespaceURI, text.parentElement instanceof SVGElement ? "tspan" : "span");
      badge.setAttribute("class", `token r${replica % COLOURS}`);
      badge.textContent = name;
      return badge;
    };
    text.replaceWith(...text.data.split(/([^\0-\x7f])/u).filter((part) => part !== "").map(drawn));
  }
}
