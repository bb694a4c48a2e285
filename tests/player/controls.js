// The page: its buttons, keys and figures.

import { Camera } from "camera";
import { Inspector } from "cellpanel";
import { element, enable } from "dom";
import { Loader } from "loader";
import { DROP, Replay, WASTED } from "replay";
import { summarise } from "summary";
import { View } from "view";

const SPEEDS = [2, 8, 30, 120, 500, 2000, 10000, 50000]; // commands a second
const TAPE = 14; // commands shown on each side of the current one
const PAN = 60; // pixels
const ZOOM = 1.5; // times, for each press

const camera = new Camera(element("yard"), redraw);
const loader = new Loader(hold, open);
let replay; // These four belong to the run on show.
let view;
let inspector;
let carries;
let clock = null; // while playing: the time of the last frame, and the part of a step left over
let pointer = null; // where the pointer is on the canvas, if it is there
let frameWanted = false;

function redraw() {
  if (!frameWanted) requestAnimationFrame(frame);
  frameWanted = true;
}

function frame(now) {
  if (clock) {
    const seconds = Math.min(0.25, (now - (clock.time ?? now)) / 1000);
    const steps = clock.rest + seconds * SPEEDS[element("speed").selectedIndex];
    clock = { time: now, rest: steps % 1 };
    show(replay.step + Math.floor(steps));
    if (replay.step === replay.length) pause();
  }
  inspector.point(pointer && camera.cellAt(...pointer)); // The view may have moved under it.
  const chain = element("show-chain").checked ? replay.chain : [];
  view.draw(element("show-carries").checked ? carries : [], chain, inspector.cell);
  frameWanted = false;
  if (clock) redraw();
}

function showTape() {
  const letters = [];
  for (let at = replay.step - TAPE; at <= replay.step + TAPE; at++) {
    const letter = document.createElement("span");
    letter.textContent = replay.commands[at - 1] ?? "";
    letter.classList.toggle("wasted", replay.effects[at] === WASTED);
    letter.classList.toggle("current", at === replay.step);
    letters.push(letter);
  }
  element("tape").replaceChildren(...letters);
}

/** Wind to a step, and bring everything on the page up to it. */
function show(step) {
  const before = replay.step;
  replay.seek(step);
  if (replay.step !== before && element("follow").checked)
    camera.follow(replay.places[replay.step]);
  element("slider").value = replay.step;
  element("operations").textContent = replay.step;
  element("piles").textContent = replay.piles;
  element("score").textContent = replay.score();
  element("paws").textContent = replay.holding[replay.step] ? "acorn" : "empty";
  element("halved").hidden = !replay.holding[replay.step];
  enable("waste-back", replay.wasted[0] < replay.step);
  enable("waste", replay.wasted.at(-1) > replay.step);
  showTape();
  inspector.update();
  redraw();
}

function pause() {
  clock = null;
  element("play").textContent = "Play";
}

/** Pause, and return the run on show. */
function hold() {
  pause();
  return replay;
}

function play() {
  clock = { rest: 0 };
  element("play").textContent = "Pause";
  show(replay.step === replay.length ? 0 : replay.step);
}

function jump(step) {
  pause();
  show(step);
}

/** Go to the start of a carry or a walk, with both its ends in view. */
function visit({ from, to }) {
  jump(from);
  camera.include(replay.places[from], replay.places[to]);
  element("yard").scrollIntoView({ block: "nearest" }); // On a phone, the lists are far below it.
}

function startFollowing() {
  if (element("follow").checked) camera.centre(replay.places[replay.step]);
}

function changeSpeed(by) {
  const menu = element("speed");
  menu.selectedIndex = Math.max(0, Math.min(SPEEDS.length - 1, menu.selectedIndex + by));
}

function choose(cell) {
  inspector.choose(cell);
  redraw();
}

function moveChoice(east, south) {
  inspector.move(east, south);
  camera.follow(inspector.cell);
  redraw();
}

const BUTTONS = {
  play: () => (clock ? pause() : play()),
  step: () => jump(replay.step + 1),
  "step-back": () => jump(replay.step - 1),
  trip: () => jump(replay.nearest(DROP, 1) ?? replay.length),
  "trip-back": () => jump(replay.nearest(DROP, -1) ?? 0),
  waste: () => jump(replay.nearest(WASTED, 1) ?? replay.step),
  "waste-back": () => jump(replay.nearest(WASTED, -1) ?? replay.step),
  touch: () => jump(inspector.nearest(1) ?? replay.step),
  "touch-back": () => jump(inspector.nearest(-1) ?? replay.step),
  "zoom-in": () => camera.closeIn(inspector.chosen ?? replay.places[replay.step], ZOOM),
  "zoom-out": () => camera.magnify(1 / ZOOM),
  fit: () => camera.magnify(0),
};

const KEYS = {
  " ": BUTTONS.play,
  arrowright: BUTTONS.step,
  arrowleft: BUTTONS["step-back"],
  "shift arrowright": BUTTONS.trip,
  "shift arrowleft": BUTTONS["trip-back"],
  home: () => jump(0),
  end: () => jump(replay.length),
  x: BUTTONS.waste,
  "shift x": BUTTONS["waste-back"],
  "[": () => changeSpeed(-1),
  "]": () => changeSpeed(1),
  "+": BUTTONS["zoom-in"],
  "=": BUTTONS["zoom-in"],
  "-": BUTTONS["zoom-out"],
  0: BUTTONS.fit,
  i: () => camera.pan(0, -PAN),
  j: () => camera.pan(-PAN, 0),
  k: () => camera.pan(0, PAN),
  l: () => camera.pan(PAN, 0),
  w: () => moveChoice(0, -1),
  a: () => moveChoice(-1, 0),
  s: () => moveChoice(0, 1),
  d: () => moveChoice(1, 0),
  t: BUTTONS.touch,
  "shift t": BUTTONS["touch-back"],
  escape: () => choose(null),
  f: () => element("follow").click(),
  c: () => element("show-chain").click(),
  o: () => loader.show(),
};

/** Is this key for the browser? Not if its modifiers only helped to type a symbol. */
function isShortcut(event) {
  if (event.metaKey) return true;
  if (event.getModifierState("AltGraph")) return false;
  const isSymbol = /^[^\p{L}\p{N} ]$/u.test(event.key);
  if (event.altKey && isSymbol) return false; // Windows' Ctrl+Alt, and the Mac's Option
  return event.ctrlKey || event.altKey;
}

function press(event) {
  if (element("loader").open) return;
  const key = event.key.toLowerCase();
  const action = (event.shiftKey && KEYS[`shift ${key}`]) || KEYS[key];
  const worksControl = key === " " && event.target.matches?.("button, select, [type=checkbox]");
  if (action && !worksControl && !isShortcut(event)) {
    event.preventDefault();
    action();
  }
}

/** Mark above the slider where commands had no effect. */
function markWaste() {
  const marks = element("marks");
  marks.width = marks.clientWidth;
  const pen = marks.getContext("2d");
  pen.fillStyle = view.colour("alarm");
  const places = replay.wasted.map((step) =>
    Math.floor((step / replay.length) * (marks.width - 3)),
  );
  for (const x of new Set(places)) pen.fillRect(x, 0, 3, 1);
}

function refresh() {
  markWaste();
  redraw();
}

/** Put a run on show, at its start. */
function open(run) {
  replay = new Replay(run);
  view = new View(element("yard"), replay, camera);
  inspector = new Inspector(replay, jump);
  carries = summarise(replay, visit);
  camera.frame(run.size);
  document.title = element("title").textContent = run.title;
  element("total").textContent = element("slider").max = replay.length;
  const tooSlow = SPEEDS.filter((speed) => 60 * speed < replay.length); // to end within a minute
  element("speed").selectedIndex = 0;
  changeSpeed(Math.max(1, tooSlow.length));
  markWaste();
  jump(0);
}

/** Pointing at a cell shows it, and a click or a tap chooses it, or lets it go again. */
function watchPointer(canvas) {
  const point = (place) => {
    const before = inspector.cell;
    pointer = place;
    inspector.point(pointer && camera.cellAt(...pointer));
    if (inspector.cell !== before) redraw();
  };
  canvas.addEventListener("pointermove", (event) => point([event.offsetX, event.offsetY]));
  canvas.addEventListener("pointerleave", () => point(null));
  canvas.addEventListener("click", (event) => {
    const cell = camera.cellAt(event.offsetX, event.offsetY);
    if (!camera.isDragged) choose(cell === inspector.chosen ? null : cell);
  });
}

element("speed").append(...SPEEDS.map((speed) => new Option(`${speed}/s`)));
open(JSON.parse(element("run").textContent));
for (const [id, action] of Object.entries(BUTTONS)) element(id).addEventListener("click", action);
element("slider").addEventListener("input", (event) => jump(Number(event.target.value)));
for (const id of ["show-carries", "show-chain"]) element(id).addEventListener("change", redraw);
element("follow").addEventListener("change", startFollowing);
document.addEventListener("keydown", press);
watchPointer(element("yard"));
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", refresh);
new ResizeObserver(refresh).observe(element("yard"));
