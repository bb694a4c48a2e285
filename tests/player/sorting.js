// Sorts a pasted text, line by line, into a yard, an answer, and what is neither.
//
// A line is part of an answer if it holds commands and nothing else, apart from spaces, commas and
// a label that ends in a colon. A yard runs from the top of the text to the last row of its grid.

import { divide, HEADER, isPlainlyRow, linesOf } from "paste";

const ANSWER_LINE = /^(?<label>.*:)?[\s,;]*(?<commands>[NESWPD][NESWPD\s,;]*)$/;

/** Return the characters that count; the judge skips the rest. */
export function readAnswer(text) {
  return text.replace(/[^NESWPD]+/g, "");
}

/** Return how many of some lines are a yard's: 0 if they hold no grid, however faulty. */
function yardLength(lines) {
  const { header, rows } = divide(lines);
  const plain = rows.filter(isPlainlyRow);
  const hasSquirrel = rows.some(({ cells }) => /^[.0-9]*@[.@0-9]*$/.test(cells));
  if (!hasSquirrel && plain.length <= 1) return 0; // One line of dots may be a program's chatter.
  const size = header.length === HEADER ? header[0] : 0;
  const end = rows.findIndex(({ cells }, y) => y >= size && !/^[.@0-9]+$/.test(cells));
  return end < 0 ? lines.length : lines.length - rows.length + end;
}

/** Return a text's `yard` and `answer`, each "" if it has none, and the `rest` of its lines. */
export function sort(text) {
  const answer = [];
  const labels = [];
  const others = [];
  for (const line of linesOf(text)) {
    const { label = "", commands } = ANSWER_LINE.exec(line.line)?.groups ?? {};
    if (commands) answer.push({ ...line, commands });
    else others.push(line);
    if (readAnswer(label)) labels.push(label); // A judge would take it for commands.
  }
  const yard = others.slice(0, yardLength(others));
  const rest = others.slice(yard.length).map(({ line }) => line.trim());
  return {
    yard: yard.map(({ line }) => line).join("\n"),
    hasHeader: divide(yard).header.length === HEADER,
    answer: answer.map(({ commands }) => commands).join("\n"),
    mayBeTitle: answer[0]?.number < yard.at(-1)?.number, // such as NEWS, above the yard
    rest: [...labels, ...rest],
  };
}
