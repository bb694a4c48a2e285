// Reads a yard in the plain contest format, and an answer, as someone pastes or drops them.

const MAX_SIZE = 1000;
const HEADER = ["the size", "the number of acorns", "the number of piles"];

/** The text is not a yard. The message names the line and the cause. */
export class YardError extends Error {
  constructor(index, cause) {
    super(`Line ${index + 1}: ${cause}`);
  }
}

function checkHeader(lines) {
  HEADER.forEach((meaning, index) => {
    if (!/^\d+$/.test(lines[index] ?? "")) {
      throw new YardError(index, `expected ${meaning}, as digits alone`);
    }
  });
  const size = Number(lines[0]);
  if (size < 1 || size > MAX_SIZE) throw new YardError(0, `the size must be from 1 to ${MAX_SIZE}`);
  return size;
}

function checkRow(row, index, size) {
  const name = `row ${index - HEADER.length + 1} of ${size}`;
  if (!row) throw new YardError(index, `${name} is missing`);
  const unknown = /[^.@0-9]/u.exec(row);
  if (unknown) {
    throw new YardError(index, `unknown character "${unknown[0]}" in cell ${unknown.index + 1}`);
  }
  if (row.length !== size) throw new YardError(index, `${name} has ${row.length} cells`);
}

/** Return a yard's size, its cells as digits, and the squirrel's start. */
export function readYard(text) {
  const lines = text.split(/\r\n?|\n/).map((line) => line.trim());
  const size = checkHeader(lines);
  const end = HEADER.length + size;
  let start = null;
  for (let index = HEADER.length; index < end; index++) {
    checkRow(lines[index], index, size);
    for (const squirrel of lines[index].matchAll(/@/g)) {
      if (start) throw new YardError(index, "a second squirrel (@); a yard has exactly one");
      start = [squirrel.index, index - HEADER.length];
    }
  }
  if (!start) throw new YardError(end - 1, "no squirrel (@); a yard has exactly one");
  const extra = lines.findIndex((line, index) => index >= end && line);
  if (extra >= 0) throw new YardError(extra, `more than the ${size} rows that line 1 promises`);
  const cells = lines.slice(HEADER.length, end).join("").replace(/[.@]/g, "0");
  return { size, cells, start };
}

/** Return the characters that count; the judge skips the rest. */
export function readAnswer(text) {
  return text.replace(/[^NESWPD]+/g, "");
}

/** Tell a yard from an answer, when nothing else does: a yard has a number alone on line 1. */
export function looksLikeYard(text) {
  return /^\s*\d+\s*[\r\n]/.test(text) && !/[NESWPD]{2}/.test(text);
}
