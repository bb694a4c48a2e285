// The contest's rules: what a run's commands do, and the yard after any number of them.

import { deepestChain } from "flood";

export const MOVE = 0;
export const PICK = 1;
export const DROP = 2;
export const WASTED = 3;
const STEPS = { N: [0, -1], E: [1, 0], S: [0, 1], W: [-1, 0] };

/** A run that can be wound to any step. Step k is the moment after k commands. */
export class Replay {
  constructor(run) {
    const { size, cells, start, commands } = run;
    this.run = run;
    this.size = size;
    this.commands = commands;
    this.length = commands.length;
    this.first = new Int32Array(size * size).map((_, cell) => cells.charCodeAt(cell) - 48);
    this.total = this.first.reduce((sum, count) => sum + count, 0);
    this.places = new Int32Array(this.length + 1); // the squirrel's cell at each step
    this.effects = new Uint8Array(this.length + 1); // of the command that led to each step
    this.holding = new Uint8Array(this.length + 1);
    this.wasted = []; // the steps whose commands had no effect
    this.carries = []; // each `from` a pick `to` its drop, with the `steps` between
    this.walks = []; // the same with empty paws
    this.spent = { handling: 0, loaded: 0, empty: 0 }; // operations
    this.record(start);
    this.account();
    this.chain = deepestChain(this.last, size); // of the final pile, which the judge meets
    this.step = 0;
    this.heights = this.first.slice();
    this.labels = new Int32Array(size * size); // 1 + the first cell of each cell's pile, or 0
    this.findPiles();
    this.firstPiles = this.piles;
  }

  /** Run all the commands once, and note what each did. */
  record([x, y]) {
    const { size, places, effects, holding } = this;
    const heights = this.first.slice();
    let picked = 0;
    places[0] = y * size + x;
    for (let step = 1; step <= this.length; step++) {
      const command = this.commands[step - 1];
      const cell = places[step - 1];
      effects[step] = WASTED;
      if (command === "P" && !picked && heights[cell]) {
        effects[step] = PICK;
        heights[cell]--;
        picked = step;
      } else if (command === "D" && picked) {
        effects[step] = DROP;
        heights[cell]++;
        picked = 0;
      } else if (STEPS[command]) {
        const [east, south] = STEPS[command];
        if (Math.min(x + east, y + south) >= 0 && Math.max(x + east, y + south) < size) {
          effects[step] = MOVE;
          x += east;
          y += south;
        }
      }
      if (effects[step] === WASTED) this.wasted.push(step);
      places[step] = y * size + x;
      holding[step] = picked ? 1 : 0;
    }
    this.last = heights;
  }

  /** Divide the run at its picks and drops, and count where its operations go. */
  account() {
    let leg = { from: 0, steps: 0 };
    for (let step = 1; step <= this.length; step++) {
      const effect = this.effects[step];
      if (effect === MOVE) {
        leg.steps++;
        this.spent[this.holding[step] ? "loaded" : "empty"]++;
      } else if (effect !== WASTED) {
        this.spent.handling++;
        if (effect === DROP) this.carries.push({ ...leg, to: step });
        else if (leg.steps) this.walks.push({ ...leg, to: step });
        leg = { from: step, steps: 0 };
      }
    }
    if (leg.steps && !this.holding[this.length]) this.walks.push({ ...leg, to: this.length });
  }

  /** Wind to a step, doing or undoing the picks and drops on the way. */
  seek(wanted) {
    const step = Math.max(0, Math.min(this.length, wanted));
    const sign = Math.sign(step - this.step);
    let changed = false;
    for (let at = Math.min(step, this.step) + 1; at <= Math.max(step, this.step); at++) {
      const effect = this.effects[at];
      if (effect === PICK || effect === DROP) {
        this.heights[this.places[at]] += effect === DROP ? sign : -sign;
        changed = true;
      }
    }
    this.step = step;
    if (changed) this.findPiles();
  }

  /** Label the piles, count them, and note the one with the most cells. */
  findPiles() {
    const { size, heights, labels } = this;
    const queue = new Int32Array(labels.length);
    let end = 0;
    let most = 0;
    const reach = (cell, label) => {
      if (heights[cell] && !labels[cell]) {
        labels[cell] = label;
        queue[end++] = cell;
      }
    };
    labels.fill(0);
    this.piles = 0;
    this.version = (this.version ?? 0) + 1;
    for (let seed = 0; seed < labels.length; seed++) {
      if (!heights[seed] || labels[seed]) continue;
      end = 0;
      reach(seed, seed + 1);
      for (let next = 0; next < end; next++) {
        const cell = queue[next];
        if (cell % size) reach(cell - 1, seed + 1);
        if ((cell + 1) % size) reach(cell + 1, seed + 1);
        if (cell >= size) reach(cell - size, seed + 1);
        if (cell + size < labels.length) reach(cell + size, seed + 1);
      }
      this.piles++;
      if (end > most) [most, this.widest] = [end, seed + 1];
    }
  }

  /** The score as the judge prints it: two exact decimals, halves rounded to even. */
  score() {
    const share = 3n * BigInt(this.piles || 1);
    const tidiness = this.piles ? 2n * BigInt(this.total) * BigInt(this.size) ** 3n : 0n;
    const top = 100n * (tidiness - share * BigInt(this.step));
    const bottom = share * (this.holding[this.step] ? 2n : 1n);
    const amount = top < 0n ? -top : top;
    const twiceRest = 2n * (amount % bottom);
    let cents = amount / bottom;
    if (twiceRest > bottom || (twiceRest === bottom && cents % 2n)) cents++;
    return `${top < 0n ? "-" : ""}${cents / 100n}.${String(cents % 100n).padStart(2, "0")}`;
  }

  /** The nearest step with this effect, forwards (1) or back (-1); undefined if there is none. */
  nearest(effect, direction) {
    for (let at = this.step + direction; at > 0 && at <= this.length; at += direction) {
      if (this.effects[at] === effect) return at;
    }
    return undefined;
  }

  /** The steps after which the squirrel is on a cell. */
  stepsOn(cell) {
    const steps = [];
    for (let at = this.places.indexOf(cell); at >= 0; at = this.places.indexOf(cell, at + 1)) {
      steps.push(at);
    }
    return steps;
  }
}
