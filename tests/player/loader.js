// The form that takes another yard and answer: typed, pasted, chosen or dropped.

import { element } from "dom";
import {
  decode,
  doubtAbout,
  hasExtraRow,
  hasHeaderAndRow,
  looksLikeAnswer,
  looksLikeYard,
  readAnswer,
  readYard,
  splitAnswer,
  YardError,
} from "paste";

const NO_COMMAND = "The answer holds no command: only the capitals N, E, S, W, P and D count";

/** A run's yard in the contest's format. */
function yardText({ size, cells, start }, acorns, piles) {
  const at = start[1] * size + start[0];
  const marks = `${cells.slice(0, at)}@${cells.slice(at + 1)}`.replaceAll("0", ".");
  const rows = Array.from({ length: size }, (_, y) => marks.slice(y * size, (y + 1) * size));
  return [`size ${size}`, `acorns ${acorns}`, `piles ${piles}`, ...rows].join("\n");
}

/** Is a paste into a box an edit of it? Not if it is a whole yard, or a whole answer. */
function isEdit(box, text) {
  if (looksLikeYard(text)) return box.id === "yard-text" && !hasHeaderAndRow(text);
  const hasSelection = box.selectionStart < box.selectionEnd && box.id === "answer-text";
  return hasSelection || !looksLikeAnswer(text);
}

export class Loader {
  /** `current` pauses the replay on show and gives it, and `open` shows another run. */
  constructor(current, open) {
    this.current = current;
    this.open = open;
    this.dialog = element("loader");
    this.filled = new Set(); // the boxes that were given a whole text since the form opened
    this.doubted = null; // the answer that we have asked about
    element("answer-text").addEventListener("input", () => this.tell(""));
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
    this.tell("");
    this.filled.clear();
    this.dialog.showModal();
  }

  tell(fault) {
    this.doubted = null;
    element("fault").textContent = fault;
    element("replay").textContent = "Replay";
  }

  /** Refuse an answer with no command, and ask once about one with few. Did we do either? */
  objectTo(answer) {
    if (answer.trim() && !readAnswer(answer)) {
      this.tell(NO_COMMAND);
      return true;
    }
    const doubt = doubtAbout(answer);
    if (!doubt || answer === this.doubted) return false;
    this.tell(doubt);
    this.doubted = answer;
    element("replay").textContent = "Replay anyway";
    return true;
  }

  fill(id, text) {
    element(id).value = text;
    this.filled.add(id);
  }

  /** Put a text into the box where it belongs, or its two parts into theirs. */
  take(text, name = "") {
    this.show();
    this.tell("");
    const isYard = /\.dat$/i.test(name) || (!/\.plan$/i.test(name) && looksLikeYard(text));
    const [yard, answer] = isYard ? splitAnswer(text) : ["", text];
    if (isYard) this.fill("yard-text", yard);
    if (answer || !isYard) this.fill("answer-text", answer);
    element("replay").focus(); // In a box, the next paste would be taken for an edit.
  }

  /** Replay once both a yard and an answer have come. */
  proceed() {
    if (this.filled.size > 1) this.submit();
    else if (this.filled.has("answer-text")) this.objectTo(element("answer-text").value);
  }

  takeText(text) {
    this.take(text);
    this.proceed();
  }

  async takeFiles(list) {
    const files = [...list];
    element("files").value = "";
    for (const file of files) {
      try {
        this.take(decode(new Uint8Array(await file.arrayBuffer())), file.name);
      } catch {
        this.show();
        this.tell(`Cannot read ${file.name}`);
        return;
      }
    }
    this.proceed();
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
