// The page: its buttons, keys and figures.

import { Camera } from "camera";
import { DROP, Replay, WASTED } from "replay";
import { View } from "view";

const SPEEDS = [2, 8, 30, 120, 500, 2000, 10000, 50000]; // commands a second
const TAPE = 14; // commands shown on each side of the current one
const PAN = 60; // pixels

const element = (id) => document.getElementById(id);
const run = JSON.parse(element("run").textContent);
const replay = new Replay(run);
const camera = new Camera(element("yard"), run.size, redraw);
const view = new View(element("yard"), replay, camera);
const carries = replay.longestCarries(5);
let clock = null; // while playing: the time of the last frame, and the part of a step left over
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
  view.draw(element("show-carries").checked ? carries : []);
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
  if (replay.step !== before) camera.follow(replay.places[replay.step]);
  element("slider").value = replay.step;
  element("operations").textContent = replay.step;
  element("piles").textContent = replay.piles;
  element("score").textContent = replay.score();
  element("paws").textContent = replay.holding[replay.step] ? "acorn" : "empty";
  element("waste-back").disabled = !(replay.wasted[0] < replay.step);
  element("waste").disabled = !(replay.wasted.at(-1) > replay.step);
  showTape();
  redraw();
}

function pause() {
  clock = null;
  element("play").textContent = "Play";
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

function changeSpeed(by) {
  const menu = element("speed");
  menu.selectedIndex = Math.max(0, Math.min(SPEEDS.length - 1, menu.selectedIndex + by));
}

const BUTTONS = {
  play: () => (clock ? pause() : play()),
  step: () => jump(replay.step + 1),
  "step-back": () => jump(replay.step - 1),
  trip: () => jump(replay.nearest(DROP, 1) ?? replay.length),
  "trip-back": () => jump(replay.nearest(DROP, -1) ?? 0),
  waste: () => jump(replay.nearest(WASTED, 1) ?? replay.step),
  "waste-back": () => jump(replay.nearest(WASTED, -1) ?? replay.step),
  "zoom-in": () => camera.magnify(1.5),
  "zoom-out": () => camera.magnify(1 / 1.5),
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
};

function press(event) {
  const key = event.key.toLowerCase();
  const action = (event.shiftKey && KEYS[`shift ${key}`]) || KEYS[key];
  const ticksBox = key === " " && event.target.type === "checkbox";
  if (action && !ticksBox && !event.ctrlKey && !event.metaKey && !event.altKey) {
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

function listCarries() {
  for (const { pick, drop } of carries) {
    const button = document.createElement("button");
    const steps = drop - pick - 1;
    button.textContent = `${steps} step${steps === 1 ? "" : "s"}, from operation ${pick}`;
    button.addEventListener("click", () => jump(pick));
    element("carries").appendChild(document.createElement("li")).append(button);
  }
}

function refresh() {
  markWaste();
  redraw();
}

document.title = element("title").textContent = run.title;
element("total").textContent = element("slider").max = replay.length;
element("wasted").textContent = replay.wasted.length;
element("speed").append(...SPEEDS.map((speed) => new Option(`${speed}/s`)));
changeSpeed(Math.max(1, SPEEDS.filter((speed) => 60 * speed < replay.length).length));
listCarries();
for (const [id, action] of Object.entries(BUTTONS)) element(id).addEventListener("click", action);
element("slider").addEventListener("input", (event) => jump(Number(event.target.value)));
element("show-carries").addEventListener("change", redraw);
document.addEventListener("keydown", press);
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", refresh);
new ResizeObserver(refresh).observe(element("yard"));
show(0);
