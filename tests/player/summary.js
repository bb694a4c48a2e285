// The panel about the whole run: where its operations go, and how deep its pile ends.

import { buttonItem, element } from "dom";
import { DEEPEST_FLOOD, deepestChain } from "flood";

const LISTED = 5; // carries, and empty walks

function longest(legs) {
  return [...legs].sort((a, b) => b.steps - a.steps).slice(0, LISTED);
}

function list(id, legs, jump) {
  const items = legs.map(({ from, steps }) => {
    const label = `${steps} step${steps === 1 ? "" : "s"}, from operation ${from}`;
    return buttonItem(label, () => jump(from));
  });
  element(id).replaceChildren(...items);
}

/** Fill the panel, and return the carries that it lists. `jump` winds the page to a step. */
export function summarise(replay, jump) {
  const { loaded, empty, handling } = replay.spent;
  const depth = deepestChain(replay.last, replay.size).length;
  const wasted = replay.wasted.length;
  const figures = { trips: replay.carries.length, handling, loaded, empty, wasted, depth };
  for (const [id, figure] of Object.entries(figures)) element(id).textContent = figure;
  element("too-deep").hidden = depth <= DEEPEST_FLOOD;
  const carries = longest(replay.carries);
  list("carries", carries, jump);
  list("walks", longest(replay.walks), jump);
  return carries;
}
