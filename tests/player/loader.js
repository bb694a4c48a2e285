// The form that takes another yard and answer. Each box is read whole, as the judge would read it.

import { element } from "dom";
import { Replay } from "replay";
import { readYard, YardError } from "yardfile";

const BOXES = ["yard", "answer"];

const textIn = (box) => element(`${box}-text`).value;
const commandsIn = (text) => text.replace(/[^NESWPD]+/g, "");
const counted = (number, noun) => `${number} ${noun}${number === 1 ? "" : "s"}`;

/** Say what a yard holds, with a warning for each thing in its text that is not used. */
function describeYard(yard) {
  const { total, piles } = new Replay({ ...yard, commands: "" });
  const [size, claimedAcorns, claimedPiles] = yard.header;
  const sentences = [`Size ${size}, ${counted(total, "acorn")}, ${counted(piles, "pile")}.`];
  if (claimedAcorns !== total || claimedPiles !== piles) {
    const claims = `${counted(claimedAcorns, "acorn")} and ${counted(claimedPiles, "pile")}`;
    sentences.push(`Warning: the header says ${claims}; using the grid.`);
  }
  if (yard.below) sentences.push(`Not read: ${counted(yard.below, "line")} below the grid.`);
  return sentences.join(" ");
}

function describeAnswer(text) {
  const { length } = commandsIn(text);
  return `${counted(length, "command")}; ${counted(text.length - length, "character")} skipped.`;
}

/** Return a list with a box's text and the name of its file, or an empty one if it has no text. */
function contentsOf(box) {
  const text = textIn(box);
  return text ? [{ text, fileName: element(`${box}-name`).textContent }] : [];
}

function complain(text) {
  element("complaint").textContent = text;
}

export class Loader {
  /** `hold` pauses the replay on show and gives it, and `open` shows another run. */
  constructor(hold, open) {
    this.hold = hold;
    this.open = open;
    this.dialog = element("loader");
    this.earlier = { yard: [], answer: [] }; // what files have replaced, the latest last
    for (const box of BOXES) {
      element(`${box}-earlier`).addEventListener("click", () => this.bringBack(box));
      element(`${box}-text`).addEventListener("input", () => this.update(box, ""));
      element(`${box}-choose`).addEventListener("click", () => element(`${box}-file`).click());
      element(`${box}-file`).addEventListener("change", ({ target }) => {
        this.takeFile(box, [...target.files]);
        target.value = ""; // Otherwise the same file could not be chosen again.
      });
    }
    element("load").addEventListener("click", () => this.show());
    element("cancel").addEventListener("click", () => this.dialog.close());
    element("replay").addEventListener("click", () => this.submit());
    document.addEventListener("paste", (event) => this.receive(event, []));
    document.addEventListener("drop", (event) => this.receive(event, event.dataTransfer.files));
    document.addEventListener("dragover", (event) => {
      // Cancelling this lets the page take the drop, but stops the browser inserting any text.
      if (!this.boxAt(event) || event.dataTransfer.types.includes("Files")) event.preventDefault();
    });
  }

  /** Open the form, with whatever its boxes held before. */
  show() {
    this.shownYard = this.hold().run;
    for (const box of BOXES) this.tell(box);
    if (!this.dialog.open) this.dialog.showModal();
  }

  /** Note that a box has a new text, from a named file or from the keyboard. */
  update(box, fileName) {
    element(`${box}-name`).textContent = fileName;
    this.tell(box);
  }

  /** Say under a box what was read there. The other is left alone: a large yard is slow to read. */
  tell(box) {
    if (box === "yard") this.yard = this.readYardBox();
    else element("answer-read").textContent = describeAnswer(textIn("answer"));
    complain("");
  }

  /** Describe the yard to replay, and return it, or null if it has a fault. */
  readYardBox() {
    const line = element("yard-read");
    const isEmpty = !textIn("yard").trim();
    let yard = null;
    try {
      yard = isEmpty ? this.shownYard : readYard(textIn("yard"));
      line.textContent = isEmpty
        ? `Empty: the yard on show, size ${yard.size}.`
        : describeYard(yard);
    } catch (error) {
      if (!(error instanceof YardError)) throw error;
      line.textContent = error.message;
    }
    line.classList.toggle("fault", !yard);
    return yard;
  }

  takeFile(box, files) {
    if (files.length !== 1) return complain("A box takes one file at a time, so none was taken.");
    const reader = new FileReader();
    reader.onerror = () => complain(`Cannot read ${files[0].name}.`);
    reader.onload = () => {
      this.earlier[box].push(...contentsOf(box));
      this.fill(box, { text: reader.result, fileName: files[0].name });
    };
    reader.readAsText(files[0]);
  }

  /** Put a text into a box. The browser cannot undo that, so a button offers what was there. */
  fill(box, { text, fileName }) {
    element(`${box}-text`).value = text;
    element(`${box}-earlier`).hidden = !this.earlier[box].length;
    this.update(box, fileName);
  }

  /** Go back to a box's earlier text. The present one joins the others, so none is ever lost. */
  bringBack(box) {
    this.earlier[box].unshift(...contentsOf(box));
    this.fill(box, this.earlier[box].pop());
    element(`${box}-text`).focus();
  }

  /** The box that an event is aimed at, if any. */
  boxAt({ target }) {
    return BOXES.find((box) => this.dialog.open && target.id === `${box}-text`);
  }

  /** Handle a paste or a drop. Only the boxes take one, and their text is left to the browser. */
  receive(event, files) {
    const box = this.boxAt(event);
    if (box && !files.length) return;
    event.preventDefault();
    if (box) return this.takeFile(box, files);
    this.show();
    complain("Nothing was taken. Paste or drop it into one of the two boxes.");
  }

  submit() {
    if (!this.yard) return element("yard-text").focus();
    if (!BOXES.some((box) => textIn(box).trim())) return complain("Both boxes are empty.");
    const { size, cells, start } = this.yard;
    const title = textIn("yard").trim() ? "Your yard and answer" : "Your answer";
    this.dialog.close();
    this.open({ title, size, cells, start, commands: commandsIn(textIn("answer")) });
    element("play").focus(); // The browser goes back to "Open…", which Space would press again.
  }
}
