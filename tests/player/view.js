// Draws the yard at the replay's current step.

const TRAIL = 60; // steps
const DETAIL = 5; // pixels to a cell from which piles get outlines
const LEGIBLE = 9; // and from which cells show their counts
const ASIDE = 18; // pixels from an arrow's shaft to the middle of its rank

/** A "#rrggbb" colour as one opaque pixel of an ImageData. */
function pixel(colour) {
  const bytes = [1, 3, 5].map((at) => Number.parseInt(colour.slice(at, at + 2), 16));
  return new Uint32Array(Uint8Array.from([...bytes, 255]).buffer)[0];
}

export class View {
  constructor(canvas, replay, camera) {
    this.canvas = canvas;
    this.replay = replay;
    this.camera = camera;
    this.pen = canvas.getContext("2d");
    this.ground = document.createElement("canvas"); // one pixel to a cell
    this.ground.width = this.ground.height = replay.size;
    this.image = new ImageData(replay.size, replay.size);
  }

  colour(name) {
    return getComputedStyle(this.canvas).getPropertyValue(`--${name}`).trim();
  }

  middle(cell) {
    const x = cell % this.replay.size;
    const y = Math.floor(cell / this.replay.size);
    return [this.left + (x + 0.5) * this.scale, this.top + (y + 0.5) * this.scale];
  }

  /** Stroke what `trace` draws, on a halo if asked, so that it shows on any ground. */
  stroke(colour, width, trace, halo = 0) {
    const { pen } = this;
    pen.beginPath();
    trace(pen);
    pen.strokeStyle = this.colour("paper");
    pen.lineWidth = width + halo;
    if (halo) pen.stroke();
    pen.strokeStyle = this.colour(colour);
    pen.lineWidth = width;
    pen.stroke();
  }

  /** Stroke some lines, each given as the points that it passes through. */
  lines(colour, width, lines, halo = 0) {
    const trace = (pen) => {
      for (const line of lines) {
        pen.moveTo(...line[0]);
        for (const point of line) pen.lineTo(...point);
      }
    };
    this.stroke(colour, width, trace, halo);
  }

  draw(carries, chain, inspected) {
    const { canvas, pen, camera } = this;
    canvas.width = canvas.clientWidth * devicePixelRatio;
    canvas.height = canvas.clientHeight * devicePixelRatio;
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.lineJoin = "round";
    pen.textAlign = "center";
    pen.textBaseline = "middle";
    this.scale = camera.scale;
    [this.left, this.top] = camera.project(0, 0);
    this.drawGround();
    const cells = this.scale >= DETAIL ? this.visibleCells() : [];
    this.drawOutlines(cells);
    this.drawChain(chain);
    this.drawTrail();
    carries.forEach((carry, index) => {
      this.drawCarry(carry, index + 1);
    });
    if (this.scale >= LEGIBLE) this.drawCounts(cells);
    this.drawSquirrel();
    this.drawWaste();
    if (inspected !== null) this.drawFrame(inspected);
  }

  /** A square around the cell that the inspector shows. */
  drawFrame(cell) {
    const [x, y] = this.middle(cell);
    const half = Math.max(5, this.scale / 2);
    this.stroke("ink", 2, (pen) => pen.rect(x - half, y - half, 2 * half, 2 * half), 3);
  }

  drawGround() {
    const { size, labels, first, widest, version } = this.replay;
    const names = [
      this.colour("ground"),
      this.colour("cleared"),
      ...this.colour("piles").split(/\s+/),
    ];
    const state = `${version} ${names} ${this.scale < DETAIL}`;
    if (state !== this.painted) {
      const [bare, cleared, main, ...others] = names.map(pixel);
      const emptied = this.scale < DETAIL ? cleared : bare; // Closer up, it gets a ring.
      const pixels = new Uint32Array(this.image.data.buffer);
      for (let cell = 0; cell < pixels.length; cell++) {
        const label = labels[cell];
        if (!label) pixels[cell] = first[cell] ? emptied : bare;
        else if (label === widest) pixels[cell] = main;
        else pixels[cell] = others[((label % size) + 2 * Math.floor(label / size)) % others.length];
      }
      this.ground.getContext("2d").putImageData(this.image, 0, 0);
      this.painted = state;
    }
    const box = [this.left, this.top, size * this.scale, size * this.scale];
    this.pen.imageSmoothingEnabled = this.scale * devicePixelRatio < 1;
    this.pen.drawImage(this.ground, ...box);
    this.stroke("faint", 1, (pen) => pen.rect(...box));
  }

  visibleCells() {
    const { size } = this.replay;
    const span = (start, room) => [
      Math.max(0, Math.floor(-start / this.scale)),
      Math.min(size, (room - start) / this.scale),
    ];
    const [west, east] = span(this.left, this.canvas.clientWidth);
    const [north, south] = span(this.top, this.canvas.clientHeight);
    const cells = [];
    for (let y = north; y < south; y++) {
      for (let x = west; x < east; x++) cells.push(y * size + x);
    }
    return cells;
  }

  /** Ring the cleared cells, and outline each pile. */
  drawOutlines(cells) {
    const { size, heights, first } = this.replay;
    const half = this.scale / 2;
    this.stroke("cleared", Math.max(1, half / 6), (pen) => {
      for (const cell of cells.filter((at) => first[at] && !heights[at])) {
        const [x, y] = this.middle(cell);
        pen.moveTo(x + half / 2, y);
        pen.arc(x, y, half / 2, 0, 2 * Math.PI);
      }
    });
    const edges = (pen) => {
      for (const cell of cells.filter((at) => heights[at])) {
        const [x, y] = this.middle(cell);
        for (const side of [-1, 1]) {
          if (!heights[cell + side * size]) pen.rect(x - half, y + side * half, 2 * half, 0);
          const fenced = (cell + (side > 0)) % size === 0;
          if (fenced || !heights[cell + side]) pen.rect(x + side * half, y - half, 0, 2 * half);
        }
      }
    };
    this.stroke("faint", Math.min(1.5, half / 6), edges);
  }

  drawCounts(cells) {
    const { pen, scale } = this;
    pen.fillStyle = this.colour("ink");
    pen.font = `600 ${Math.min(scale * 0.9, 6 + scale * 0.4)}px system-ui, sans-serif`;
    pen.strokeStyle = this.colour("paper");
    pen.lineWidth = scale / 9;
    for (const cell of cells.filter((at) => this.replay.heights[at])) {
      const [x, y] = this.middle(cell);
      const label = [this.replay.heights[cell], x, y + scale / 20, scale];
      if (scale >= 2 * LEGIBLE) pen.strokeText(...label); // The trail may pass behind it.
      pen.fillText(...label);
    }
  }

  /** A line through the cells of the flood's deepest chain. */
  drawChain(chain) {
    const points = chain.map((cell) => this.middle(cell));
    if (points.length) this.lines("alarm", Math.max(1.5, this.scale / 5), [points], 1.5);
  }

  drawTrail() {
    const { step, places, holding } = this.replay;
    const width = Math.max(1.2, Math.min(3, this.scale / 10));
    for (let at = Math.max(1, step - TRAIL); at <= step; at++) {
      this.pen.globalAlpha = 0.7 * (1 - (step - at) / (TRAIL + 10));
      const line = [this.middle(places[at - 1]), this.middle(places[at])];
      this.lines("ink", holding[at] ? 2.5 * width : width, [line]);
    }
    this.pen.globalAlpha = 1;
  }

  /** An arrow from a carry's pick to its drop, with its rank beside the shaft. */
  drawCarry({ from, to }, rank) {
    const { pen } = this;
    const ends = [from, to].map((step) => this.middle(this.replay.places[step]));
    const [[x, y], [toX, toY]] = ends;
    const back = Math.atan2(y - toY, x - toX);
    const barb = (turn) => [toX + 10 * Math.cos(back + turn), toY + 10 * Math.sin(back + turn)];
    pen.setLineDash([6, 4]);
    this.lines("alarm", 2, [ends], 2);
    pen.setLineDash([]);
    this.lines("alarm", 2, [[barb(-0.45), [toX, toY], barb(0.45)]], 2);
    const label = [`#${rank}`, ...this.beside((x + toX) / 2, (y + toY) / 2, back)];
    pen.font = "700 12px system-ui, sans-serif";
    pen.strokeStyle = this.colour("paper");
    pen.fillStyle = this.colour("alarm");
    pen.lineWidth = 5;
    pen.strokeText(...label);
    pen.fillText(...label);
  }

  /** A point beside a line of some direction, on the side towards the middle of the canvas. */
  beside(x, y, direction) {
    const [right, down] = [-Math.sin(direction), Math.cos(direction)];
    const { clientWidth, clientHeight } = this.canvas;
    const inwards = right * (clientWidth / 2 - x) + down * (clientHeight / 2 - y);
    const aside = inwards < 0 ? -ASIDE : ASIDE;
    return [x + aside * right, y + aside * down];
  }

  /** A diamond, hollow so that it hides no count. */
  drawSquirrel() {
    const { pen, scale } = this;
    const { step, places, holding } = this.replay;
    const [x, y] = this.middle(places[step]);
    const radius = Math.max(9, scale * 0.55);
    const corner = (turn) => [x + radius * Math.cos(turn), y + radius * Math.sin(turn)];
    const diamond = [0, 1, 2, 3, 4, 5].map((quarter) => corner((quarter * Math.PI) / 2));
    this.lines("ink", Math.max(2.5, scale / 14), [diamond], 3);
    if (holding[step]) {
      const dot = [x + radius * 0.6, y - radius * 0.6, radius * 0.32 + 1];
      this.stroke("ink", 2, () => pen.arc(...dot, 0, 2 * Math.PI), 2);
      pen.fillStyle = this.colour("alarm");
      pen.fill();
    }
  }

  /** A cross on the cells of the latest commands that had no effect. */
  drawWaste() {
    const { step, places, wasted } = this.replay;
    const latest = wasted.filter((at) => at <= step).slice(-500);
    const arm = Math.max(3, this.scale / 9);
    const crosses = [...new Set(latest.map((at) => places[at]))].flatMap((cell) => {
      const [x, y] = this.middle(cell).map((place) => place - this.scale * 0.3);
      return [-arm, arm].map((tilt) => [-1, 1].map((end) => [x + end * arm, y + end * tilt]));
    });
    this.lines("alarm", 2, crosses, 2);
  }
}
