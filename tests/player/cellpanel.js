// The panel about one cell: its place, its acorns, and the steps that touch it.

import { buttonItem, element, enable } from "dom";
import { DROP, MOVE, PICK, WASTED } from "replay";

const LISTED = 12; // steps, around the current one
const DEEDS = { [MOVE]: "arrives", [PICK]: "picks", [DROP]: "drops", [WASTED]: "no effect" };

export class Inspector {
  /** `jump` winds the page to a step. */
  constructor(replay, jump) {
    this.replay = replay;
    this.jump = jump;
    this.chosen = null; // by a click or a key: it stays, wherever the pointer goes
    this.cell = null; // on show
    this.steps = [];
    this.listed = null;
  }

  /** Show the cell under the pointer, unless one is chosen. */
  point(pointed) {
    const cell = this.chosen ?? pointed;
    if (cell !== this.cell) {
      this.cell = cell;
      this.steps = this.replay.stepsOn(cell);
    }
    this.update();
  }

  choose(cell) {
    this.chosen = cell;
    this.point(cell);
  }

  /** Choose the next cell in a direction, starting from the squirrel's. */
  move(east, south) {
    const { size, places, step } = this.replay;
    const from = this.cell ?? places[step];
    const inside = (place) => Math.max(0, Math.min(size - 1, place));
    this.choose(inside(Math.floor(from / size) + south) * size + inside((from % size) + east));
  }

  /** The nearest step on this cell, forwards (1) or back (-1); undefined if there is none. */
  nearest(direction) {
    const now = this.replay.step;
    return direction > 0
      ? this.steps.find((at) => at > now)
      : this.steps.findLast((at) => at < now);
  }

  update() {
    const { cell, steps, replay } = this;
    element("cell-hint").hidden = cell !== null;
    element("cell-facts").hidden = cell === null;
    if (cell === null) return;
    element("cell-place").textContent =
      `x ${cell % replay.size}, y ${Math.floor(cell / replay.size)}`;
    element("cell-first").textContent = replay.first[cell];
    element("cell-now").textContent = replay.heights[cell];
    element("cell-count").textContent = steps.length;
    enable("touch-back", this.nearest(-1) !== undefined);
    enable("touch", this.nearest(1) !== undefined);
    this.list();
  }

  /** List the steps around the current one. An unchanged list is kept, and so is its focus. */
  list() {
    const { steps, replay } = this;
    const done = steps.findLastIndex((at) => at <= replay.step);
    const first = Math.floor(Math.max(0, done) / LISTED) * LISTED;
    const key = `${this.cell} ${first}`;
    if (key === this.listed) return;
    this.listed = key;
    const items = steps.slice(first, first + LISTED).map((at) => {
      const deed = at ? DEEDS[replay.effects[at]] : "starts";
      return buttonItem(`${at} ${deed}`, () => this.jump(at));
    });
    element("cell-steps").replaceChildren(...items);
    element("cell-more").hidden = steps.length <= LISTED;
    element("cell-listed").textContent =
      `${first + 1} to ${first + items.length} of ${steps.length}`;
  }
}
