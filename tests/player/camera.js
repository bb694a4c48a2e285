// Which part of the yard the canvas shows: zoom and pan, by mouse and by touch.

const CLOSEST = 90; // pixels to a cell
const BORDER = 30; // pixels around cells that are brought into view
const CLICK = 5; // pixels that the pointer may slip in a click; more is a drag

export class Camera {
  constructor(canvas, changed) {
    this.canvas = canvas;
    this.changed = changed;
    this.listen();
  }

  /** Show the whole of a yard. */
  frame(size) {
    this.size = size;
    this.zoom = 1; // 1 fits the whole yard
    this.x = size / 2; // the point in the middle of the canvas, in cells
    this.y = size / 2;
    this.isAimed = false; // Has the user chosen where to look?
  }

  /** Pixels to a cell. */
  get scale() {
    const room = Math.min(this.canvas.clientWidth, this.canvas.clientHeight) - 6;
    return (this.zoom * Math.max(room, 1)) / this.size;
  }

  /** Where a point of the yard is on the canvas. */
  project(x, y) {
    const { scale, canvas } = this;
    return [
      canvas.clientWidth / 2 + (x - this.x) * scale,
      canvas.clientHeight / 2 + (y - this.y) * scale,
    ];
  }

  /** The cell under a point of the canvas, or null beyond the fence. */
  cellAt(left, top) {
    const [west, north] = this.project(0, 0);
    const x = Math.floor((left - west) / this.scale);
    const y = Math.floor((top - north) / this.scale);
    return Math.min(x, y) >= 0 && Math.max(x, y) < this.size ? y * this.size + x : null;
  }

  lookAt(x, y) {
    const margin = this.size / 2 / this.zoom;
    this.x = Math.max(margin, Math.min(this.size - margin, x));
    this.y = Math.max(margin, Math.min(this.size - margin, y));
    this.changed();
  }

  middle(cell) {
    return [(cell % this.size) + 0.5, Math.floor(cell / this.size) + 0.5];
  }

  /** Zoom, and look straight at a cell, unless the user has chosen where to look. */
  closeIn(cell, factor) {
    this.magnify(factor);
    if (!this.isAimed) this.centre(cell);
  }

  centre(cell) {
    this.isAimed = false;
    this.lookAt(...this.middle(cell));
  }

  /** Look between two cells, from far enough to see both. */
  include(first, second) {
    const [x, y] = this.middle(first);
    const [toX, toY] = this.middle(second);
    const across = (this.canvas.clientWidth - 2 * BORDER) / (Math.abs(toX - x) + 1);
    const down = (this.canvas.clientHeight - 2 * BORDER) / (Math.abs(toY - y) + 1);
    this.magnify(Math.min(1, across / this.scale, down / this.scale));
    this.aim((x + toX) / 2, (y + toY) / 2);
  }

  aim(x, y) {
    this.isAimed = this.zoom > 1; // With the whole yard in view, there is nothing to choose.
    this.lookAt(x, y);
  }

  /** Move so that a cell is in sight, if it is not. */
  follow(cell) {
    const [left, top] = this.project(...this.middle(cell));
    const { clientWidth, clientHeight } = this.canvas;
    if (left < 0 || top < 0 || left > clientWidth || top > clientHeight) this.centre(cell);
  }

  pan(right, down) {
    this.aim(this.x + right / this.scale, this.y + down / this.scale);
  }

  /** Zoom about a point, given in pixels from the middle of the canvas. */
  magnify(factor, right = 0, down = 0) {
    const before = this.scale;
    this.zoom = Math.max(1, this.zoom * Math.min(factor, CLOSEST / before));
    if (right || down) this.isAimed = true;
    if (this.zoom === 1) this.isAimed = false;
    const shift = 1 / before - 1 / this.scale;
    this.lookAt(this.x + right * shift, this.y + down * shift);
  }

  listen() {
    const { canvas } = this;
    const fingers = new Map();
    const place = (event) => [
      event.offsetX - canvas.clientWidth / 2,
      event.offsetY - canvas.clientHeight / 2,
    ];
    const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]) || 1;
    canvas.addEventListener("pointerdown", (event) => {
      canvas.setPointerCapture(event.pointerId);
      fingers.set(event.pointerId, place(event));
      this.isDragged = false;
    });
    canvas.addEventListener("lostpointercapture", (event) => fingers.delete(event.pointerId));
    canvas.addEventListener("pointermove", (event) => {
      const [from, to] = [fingers.get(event.pointerId), place(event)];
      if (!from) return;
      this.isDragged ||= apart(from, to) > CLICK;
      if (!this.isDragged) return;
      const other = [...fingers.values()].find((finger) => finger !== from);
      if (other) this.magnify(apart(to, other) / apart(from, other), ...other);
      else this.pan(from[0] - to[0], from[1] - to[1]);
      fingers.set(event.pointerId, to);
    });
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.magnify(Math.exp(-event.deltaY / 400), ...place(event));
    });
  }
}
