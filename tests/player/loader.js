// The form that takes another yard and answer: typed, pasted, chosen or dropped.

import { element } from "dom";
import {
  hasHeaderAndRow,
  looksLikeAnswer,
  looksLikeYard,
  readAnswer,
  readYard,
  YardError,
} from "paste";

const NO_COMMAND = "The answer holds no command: only the capitals N, E, S, W, P and D count";

/** A file's text. Windows shells save UTF-16, with a mark in front. */
async function textOf(file) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const isWide = bytes[0] === 0xff && bytes[1] === 0xfe;
  return new TextDecoder(isWide ? "utf-16le" : "utf-8").decode(bytes);
}

/** A run's yard in the contest's format. */
function yardText({ size, cells, start }, acorns, piles) {
  const at = start[1] * size + start[0];
  const marks = `${cells.slice(0, at)}@${cells.slice(at + 1)}`.replaceAll("0", ".");
  const rows = Array.from({ length: size }, (_, y) => marks.slice(y * size, (y + 1) * size));
  return [size, acorns, piles, ...rows].join("\n");
}

/** Is a paste into a box an edit of it? Not if it is a whole yard, or an answer in the yard's box. */
function isEdit(box, text) {
  if (looksLikeYard(text)) return box.id === "yard-text" && !hasHeaderAndRow(text);
  return box.id === "answer-text" || !looksLikeAnswer(text);
}

export class Loader {
  /** `current` gives the replay on show, and `open` shows another run. */
  constructor(current, open) {
    this.current = current;
    this.open = open;
    this.dialog = element("loader");
    this.filled = new Set(); // the boxes that were given a whole text since the form opened
    element("load").addEventListener("click", () => this.show());
    element("cancel").addEventListener("click", () => this.dialog.close());
    element("replay").addEventListener("click", () => this.submit());
    element("files").addEventListener("change", (event) => this.takeFiles(event.target.files));
    document.addEventListener("paste", (event) => this.paste(event));
    document.addEventListener("dragover", (event) => event.preventDefault());
    document.addEventListener("drop", (event) => this.drop(event));
  }

  /** Open the form. It starts with the page's own yard, so that an answer alone is enough. */
  show() {
    if (this.dialog.open) return;
    const { run, total, firstPiles } = this.current();
    element("yard-text").value ||= yardText(run, total, firstPiles);
    element("fault").textContent = "";
    this.filled.clear();
    this.dialog.showModal();
  }

  /** Put a text into the box where it belongs. */
  take(text, name = "") {
    this.show();
    const isYard = /\.dat$/i.test(name) || (!/\.plan$/i.test(name) && looksLikeYard(text));
    const box = element(isYard ? "yard-text" : "answer-text");
    box.value = text;
    this.filled.add(box);
    element("replay").focus(); // In a box, the next paste would be taken for an edit.
  }

  /** Take a text, and replay once both a yard and an answer have come. */
  takeText(text) {
    this.take(text);
    if (this.filled.size > 1) this.submit();
  }

  async takeFiles(list) {
    const files = [...list];
    element("files").value = "";
    for (const file of files) {
      try {
        this.take(await textOf(file), file.name);
      } catch {
        this.show();
        element("fault").textContent = `Cannot read ${file.name}`;
        return;
      }
    }
    if (this.filled.size > 1) this.submit();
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
      const yard = readYard(element("yard-text").value);
      const answer = element("answer-text").value;
      const commands = readAnswer(answer);
      if (answer.trim() && !commands) {
        element("fault").textContent = NO_COMMAND;
        return;
      }
      this.dialog.close();
      const title = commands ? "Your yard and answer" : "Your yard: the answer holds no command";
      this.open({ title, ...yard, commands });
    } catch (error) {
      if (!(error instanceof YardError)) throw error;
      element("fault").textContent = error.message;
    }
  }
}
