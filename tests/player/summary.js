// The panel about the whole run: where its operations go, and how deep its pile ends.

import { buttonItem, element } from "dom";
import { DEEPEST_FLOOD } from "flood";

const LISTED = 5; // carries, and empty walks

function longest(legs) {
  return [...legs].sort((a, b) => b.steps - a.steps).slice(0, LISTED);
}

function list(id, legs, visit) {
  const items = legs.map((leg) => {
    const { from, steps } = leg;
    const label = `${steps} step${steps === 1 ? "" : "s"}, from operation ${from}`;
    return buttonItem(label, () => visit(leg));
  });
  element(id).replaceChildren(...items);
}

/** Fill the panel, and return the carries that it lists. `visit` shows a leg. */
export function summarise(replay, visit) {
  const { loaded, empty, handling } = replay.spent;
  const depth = replay.chain.length;
  const wasted = replay.wasted.length;
  const figures = { trips: replay.carries.length, handling, loaded, empty, wasted, depth };
  for (const [id, figure] of Object.entries(figures)) element(id).textContent = figure;
  element("too-deep").hidden = depth <= DEEPEST_FLOOD;
  const carries = longest(replay.carries);
  list("carries", carries, visit);
  list("walks", longest(replay.walks), visit);
  return carries;
}
