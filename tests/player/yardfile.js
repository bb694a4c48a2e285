// Reads a yard, as someone pastes or drops it.
// The solver's reading of a yard is the rule, and a test holds this one to it.

const MAX_SIZE = 1000;
const MAX_PREAMBLE = 10000; // characters above the grid, plus lines in all; more is some other text
const HEADER = 3; // numbers: the size, the acorns and the piles
const FILLER = /[\s,;|"']/g; // what typists and spreadsheets put between cells
// biome-ignore lint/suspicious/noControlCharactersInRegex: no text file holds these
const CONTROL = /[\x00-\x08\x0e-\x19]/;
const AFTER_NUMBER = String.raw`(?:\.0+)?(?: ?[xX×] ?\d+)?(?: *(?:#|//|\().*)?`; // 5.0, 5x5, 5 # N
const GROUPED_NUMBER = new RegExp(String.raw`(\d{1,12}(?:,\d{3}\b){0,3})${AFTER_NUMBER}`, "g");
const PLAIN_NUMBER = new RegExp(String.raw`(\d{1,12})${AFTER_NUMBER}`, "g");

/** The text is not a yard. The message names the line and the cause. */
export class YardError extends Error {
  constructor(line, cause) {
    super(`Line ${line}: ${cause}`);
  }
}

/** The lines that are not blank, each with its number and its cells. */
function linesOf(text) {
  const lines = text.replaceAll("…", "...").split(/\r\n?|\n/);
  return lines
    .map((line, index) => ({ line, number: index + 1, cells: line.replace(FILLER, "") }))
    .filter(({ cells }) => cells);
}

/** The last three numbers above the grid. Commas mark thousands if that leaves three. */
function headerIn(preamble) {
  let found = [...preamble.matchAll(GROUPED_NUMBER)];
  if (found.length < HEADER) found = [...preamble.matchAll(PLAIN_NUMBER)];
  return found.slice(-HEADER).map((match) => Number(match[1].replaceAll(",", "")));
}

/** A row with a slip in it is still a row. A sentence is none, nor is the count of piles. */
function isFirstRow({ line, cells }, header) {
  if (header.length < HEADER) return /^[.@0-9]+$/.test(cells) && /\.\.|@/.test(cells);
  const [size, , last] = header;
  const marks = cells.replace(/[^.@]/g, "").length;
  const others = cells.replace(/[.@0-9]/g, "").length;
  if (marks) return marks > others || (line.trim() === cells && cells.length === size);
  const couldBePiles = /^(0|[1-9]\d{0,6})$/.test(cells) && Number(cells) <= last;
  return !others && size > 1 && cells.length === size && !couldBePiles;
}

/** Part a text into the numbers of its header, and the lines from its first row on. */
function divide(lines) {
  let preamble = "";
  let header = [];
  for (const [index, line] of lines.entries()) {
    if (isFirstRow(line, header)) return { header, rows: lines.slice(index) };
    preamble += `\n${line.line}`;
    if (preamble.length + line.number > MAX_PREAMBLE) break;
    header = headerIn(preamble);
  }
  return { header, rows: [] };
}

function checkRow({ number, cells }, name, size) {
  const unknown = /[^.@0-9]/u.exec(cells);
  if (unknown) {
    throw new YardError(number, `unknown character "${unknown[0]}" in cell ${unknown.index + 1}`);
  }
  if (cells.length !== size) throw new YardError(number, `${name} has ${cells.length} cells`);
}

/** Return a yard's size, its cells as digits, the squirrel's start, its header and the lines left. */
export function readYard(text) {
  const lines = linesOf(text);
  const { header, rows } = divide(lines);
  const end = lines.at(-1)?.number ?? 1;
  const top = rows[0]?.number ?? end;
  const binary = lines.find(({ line, number }) => number <= top && CONTROL.test(line));
  if (binary) throw new YardError(binary.number, "binary data, not a yard");
  if (header.length < HEADER) {
    throw new YardError(top, "expected the size, the acorns and the piles above the grid");
  }
  const [size] = header;
  if (size < 1 || size > MAX_SIZE) {
    throw new YardError(top, `the size must be from 1 to ${MAX_SIZE}, not ${size}`);
  }
  let start = null;
  for (let y = 0; y < size; y++) {
    const name = `row ${y + 1} of ${size}`;
    if (!rows[y]) throw new YardError(end, `the yard ends here, and ${name} is missing`);
    checkRow(rows[y], name, size);
    for (const squirrel of rows[y].cells.matchAll(/@/g)) {
      if (start)
        throw new YardError(rows[y].number, "a second squirrel (@); a yard has exactly one");
      start = [squirrel.index, y];
    }
  }
  if (!start) throw new YardError(rows[size - 1].number, "no squirrel (@); a yard has exactly one");
  const marks = rows.slice(0, size).map(({ cells }) => cells);
  const cells = marks.join("").replace(/[.@]/g, "0");
  return { size, cells, start, header, below: rows.length - size };
}
