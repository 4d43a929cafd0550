// The menu that the examples on yjs share.

/** Inserts a token or removes a letter, and says which. */
export function editText(text, choices) {
  if (choices.below(5) === 4) {
    const index = choices.below(text.length);
    text.delete(index, 1);
    return `remove at ${index}`;
  }
  const [index, letter] = [choices.below(text.length + 1), choices.token()];
  text.insert(index, letter);
  return `insert ${letter} at ${index}`;
}
