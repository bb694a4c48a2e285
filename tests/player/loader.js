// The form that takes another yard and answer: typed, pasted, chosen or dropped.

import { element } from "dom";
import { decode, hasExtraRow, readYard, YardError } from "paste";
import { readAnswer, sort } from "sorting";

const NO_COMMAND = "The answer holds no command: only the capitals N, E, S, W, P and D count";
const QUOTED = 40; // characters of a text that was left out

/** A run's yard in the contest's format. */
function yardText({ size, cells, start }, acorns, piles) {
  const at = start[1] * size + start[0];
  const marks = `${cells.slice(0, at)}@${cells.slice(at + 1)}`.replaceAll("0", ".");
  const rows = Array.from({ length: size }, (_, y) => marks.slice(y * size, (y + 1) * size));
  return [`size ${size}`, `acorns ${acorns}`, `piles ${piles}`, ...rows].join("\n");
}

/** Is a paste into a box an edit of it? Not if it is a whole yard, or an answer with a trip. */
function isEdit(box, text) {
  const { yard, hasHeader, answer } = sort(text);
  if (yard) return box.id === "yard-text" && !hasHeader;
  const hasSelection = box.selectionStart < box.selectionEnd && box.id === "answer-text";
  return hasSelection || !/P.*D/s.test(answer);
}

function counted(number, noun) {
  return `${number} ${noun}${number === 1 ? "" : "s"}`;
}

function describeYard(text) {
  try {
    const { size, cells } = readYard(text);
    const acorns = [...cells].reduce((sum, digit) => sum + Number(digit), 0);
    return `size ${size}, ${counted(acorns, "acorn")}`;
  } catch (error) {
    if (!(error instanceof YardError)) throw error;
    return `faulty (${error.message})`;
  }
}

/** Return what the user must know about a sorted text before it is replayed, or "". */
function remarkOn({ yard, answer, mayBeTitle, rest }) {
  if (rest.length) {
    const first = rest[0].length > QUOTED ? `${rest[0].slice(0, QUOTED)}…` : rest[0];
    const more = rest.length > 1 ? ` and ${counted(rest.length - 1, "more line")}` : "";
    return `Left out, as neither a yard nor an answer: “${first}”${more}.`;
  }
  if (mayBeTitle) return "The answer stood above the yard. Check that it is no title.";
  return yard || answer ? "" : "That text is empty.";
}

export class Loader {
  /** `current` pauses the replay on show and gives it, and `open` shows another run. */
  constructor(current, open) {
    this.current = current;
    this.open = open;
    this.dialog = element("loader");
    this.given = new Set(); // the boxes that the user has filled since the form opened
    this.doubted = null; // the answer that we have asked about
    for (const id of ["yard-text", "answer-text"]) {
      element(id).addEventListener("input", () => this.edited(id));
    }
    element("load").addEventListener("click", () => this.show());
    element("cancel").addEventListener("click", () => this.dialog.close());
    element("replay").addEventListener("click", () => this.submit());
    element("files").addEventListener("change", (event) => this.takeFiles(event.target.files));
    document.addEventListener("paste", (event) => this.paste(event));
    document.addEventListener("dragover", (event) => event.preventDefault());
    document.addEventListener("drop", (event) => this.drop(event));
  }

  /** Open the form with the run on show. Nothing else outlasts it, so Cancel changes nothing. */
  show() {
    if (this.dialog.open) return;
    const { run, total, firstPiles } = this.current();
    element("yard-text").value = yardText(run, total, firstPiles);
    element("answer-text").value = run.commands;
    this.given.clear();
    this.tell("");
    this.dialog.showModal();
  }

  edited(id) {
    this.given.add(id);
    this.tell("");
  }

  /** Say what the boxes hold, and what is wrong, if anything. */
  tell(fault) {
    const origin = (id) => (this.given.has(id) ? "" : ", from the run on show");
    const yard = describeYard(element("yard-text").value) + origin("yard-text");
    const { length } = readAnswer(element("answer-text").value);
    const answer = length ? counted(length, "command") + origin("answer-text") : "none yet";
    element("understood").textContent = `Yard: ${yard}. Answer: ${answer}.`;
    element("fault").textContent = fault;
    element("replay").textContent = "Replay";
    this.doubted = null;
    if (fault) element("fault").focus(); // Enter must not accept what we have just questioned.
  }

  /** Refuse an answer with no command, and ask once about one with stray capitals. Did we? */
  objectTo(answer) {
    const { length } = readAnswer(answer);
    if (answer.trim() && !length) {
      this.tell(NO_COMMAND);
      return true;
    }
    if (readAnswer(sort(answer).answer).length === length || answer === this.doubted) return false;
    const all = answer.replace(/\s/g, "").length;
    this.tell(`Is this an answer? Commands are only ${length} of its ${all} characters`);
    this.doubted = answer;
    element("replay").textContent = "Replay anyway";
    return true;
  }

  fill(id, text) {
    element(id).value = text;
    this.given.add(id);
  }

  /** Put the parts of a text into their boxes, and return any remark on it. */
  take(text, name = "") {
    this.show();
    const parts = sort(text);
    if (!parts.yard && /\.dat$/i.test(name)) Object.assign(parts, { yard: text, rest: [] });
    if (parts.yard) {
      this.fill("yard-text", parts.yard);
      if (!this.given.has("answer-text")) element("answer-text").value = ""; // another yard's
    }
    if (parts.answer) this.fill("answer-text", parts.answer);
    return remarkOn(parts);
  }

  /** Replay once both a yard and an answer have come, unless there is something to remark on. */
  proceed(remarks) {
    const remark = remarks.join(" ").trim();
    element("replay").focus(); // In a box, the next paste would be taken for an edit.
    this.tell(remark);
    if (!remark && this.given.size > 1) this.submit();
  }

  takeText(text) {
    this.proceed([this.take(text)]);
  }

  async takeFiles(list) {
    const files = [...list];
    element("files").value = "";
    const remarks = [];
    for (const file of files) {
      try {
        remarks.push(this.take(decode(new Uint8Array(await file.arrayBuffer())), file.name));
      } catch {
        this.show();
        this.tell(`Cannot read ${file.name}`);
        return;
      }
    }
    this.proceed(remarks);
  }

  paste(event) {
    const text = event.clipboardData.getData("text");
    const focus = document.activeElement;
    if (!text || (focus.matches("dialog[open] textarea") && isEdit(focus, text))) return;
    event.preventDefault();
    this.takeText(text);
  }

  drop(event) {
    const { files } = event.dataTransfer;
    if (!files.length && event.target.matches?.("textarea")) return;
    event.preventDefault();
    if (files.length) this.takeFiles(files);
    else this.takeText(event.dataTransfer.getData("text"));
  }

  submit() {
    try {
      const text = element("yard-text").value;
      const yard = readYard(text);
      const answer = element("answer-text").value;
      if (this.objectTo(answer)) return;
      const commands = readAnswer(answer);
      this.dialog.close();
      const title = commands ? "Your yard and answer" : "Your yard: the answer holds no command";
      const warning = hasExtraRow(text) ? ` (only the first ${yard.size} rows count)` : "";
      this.open({ title: title + warning, ...yard, commands });
    } catch (error) {
      if (!(error instanceof YardError)) throw error;
      this.tell(error.message);
    }
  }
}
