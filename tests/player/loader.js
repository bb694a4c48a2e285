// The form that takes another yard and answer. Each box is read whole, as the judge would read it.

import { element } from "dom";
import { readYard, YardError } from "yardfile";

const BOXES = ["yard", "answer"];
const QUOTED = 60; // characters of the text around a grid
const UNDECODED = /[\ufffd\0]/; // what the browser makes of a file in another encoding

const textIn = (box) => element(`${box}-text`).value;
const commandsIn = (text) => text.replace(/[^NESWPD]+/g, "");
const boxFor = (text) => (text.includes("@") ? "yard" : "answer");
const counted = (number, noun) => `${number} ${noun}${number === 1 ? "" : "s"}`;

function quoted(lines) {
  const text = lines.join(" / ");
  const shown = text.length > QUOTED ? `${text.slice(0, QUOTED)}…` : text;
  return `${counted(lines.length, "line")}, “${shown}”`;
}

function describeYard({ size, cells, above, below }) {
  const acorns = [...cells].reduce((sum, digit) => sum + Number(digit), 0);
  const header = `Above the grid, where only the last three numbers count: ${quoted(above)}.`;
  const rest = below.length ? ` Below the grid, and not read: ${quoted(below)}.` : "";
  return `Size ${size}, ${counted(acorns, "acorn")}. ${header}${rest}`;
}

function describeAnswer(text) {
  const { length } = commandsIn(text);
  return `${counted(length, "command")}; ${counted(text.length - length, "character")} skipped.`;
}

/** Return a file's text, or null if the browser cannot read it. */
function readFile(file) {
  const reader = new FileReader();
  reader.readAsText(file);
  return new Promise((done) => {
    reader.onloadend = () => done(UNDECODED.test(reader.result) ? null : reader.result);
  });
}

export class Loader {
  /** `current` pauses the replay on show and gives it, and `open` shows another run. */
  constructor(current, open) {
    this.current = current;
    this.open = open;
    this.dialog = element("loader");
    for (const box of BOXES) {
      element(`${box}-text`).addEventListener("input", () => this.tell(box));
      element(`${box}-file`).addEventListener("change", ({ target }) => {
        this.takeFiles([...target.files], box);
        target.value = ""; // Or the same file could not be chosen again.
      });
    }
    element("load").addEventListener("click", () => this.show());
    element("cancel").addEventListener("click", () => this.dialog.close());
    element("replay").addEventListener("click", () => this.submit());
    document.addEventListener("paste", (event) => this.receive(event, event.clipboardData));
    document.addEventListener("drop", (event) => this.receive(event, event.dataTransfer));
    document.addEventListener("dragover", (event) => event.preventDefault());
  }

  /** Open the form, with empty boxes. */
  show() {
    if (this.dialog.open) return;
    element("remarks").replaceChildren();
    for (const box of BOXES) {
      element(`${box}-text`).value = "";
      this.tell(box);
    }
    this.dialog.showModal();
  }

  /** Say under a box what was read there. */
  tell(box) {
    if (box === "yard") this.checkYard();
    else element("answer-read").textContent = describeAnswer(textIn(box));
  }

  /** Return the yard to replay, or null if its box has a fault. The line under it says which. */
  checkYard() {
    const line = element("yard-read");
    let yard = null;
    try {
      const isEmpty = !textIn("yard").trim();
      yard = isEmpty ? this.current().run : readYard(textIn("yard"));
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

  remark(text) {
    element("remarks").appendChild(document.createElement("p")).textContent = text;
  }

  /** Put a whole text into a box, and say so if another has to go. */
  fill(box, text, name) {
    if (textIn(box).trim()) this.remark(`${name} has replaced what was in the ${box}'s box.`);
    element(`${box}-text`).value = text;
    this.tell(box);
  }

  async takeFiles(files, box) {
    for (const file of files) {
      const text = await readFile(file);
      if (text === null)
        this.remark(`Cannot read ${file.name}: save it as UTF-8, or paste its text.`);
      else this.fill(box ?? boxFor(text), text, file.name);
    }
  }

  /** Take a paste or a drop. Text that the user puts into a box is left to the browser. */
  receive(event, transfer) {
    const box = BOXES.find((name) => this.dialog.open && event.target.id === `${name}-text`);
    const text = transfer.getData("text");
    if (!transfer.files.length && (box || !text)) return;
    event.preventDefault();
    this.show();
    element("loader-title").focus(); // In a box, the next paste would go to that box.
    if (transfer.files.length) this.takeFiles([...transfer.files], box);
    else this.fill(boxFor(text), text, "The new text");
  }

  submit() {
    const yard = this.checkYard();
    if (!yard) {
      element("yard-text").focus();
      return;
    }
    const { size, cells, start } = yard;
    const title = textIn("yard").trim() ? "Your yard and answer" : "Your answer";
    this.dialog.close();
    this.open({ title, size, cells, start, commands: commandsIn(textIn("answer")) });
    element("play").focus(); // The browser goes back to "Open…", which Space would press again.
  }
}
