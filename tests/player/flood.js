// The recursive flood by which the organisers' judge counts piles.

export const DEEPEST_FLOOD = 996; // that their judge survives

/** A cell's neighbours in the flood's order: north, west, east, south. */
function around(cell, size) {
  const x = cell % size;
  const cells = [cell - size, x ? cell - 1 : -1, x + 1 < size ? cell + 1 : -1, cell + size];
  return cells.filter((other) => other >= 0 && other < size * size);
}

/** The longest chain of cells that the flood is ever inside, in any pile. */
export function deepestChain(heights, size) {
  const parents = new Int32Array(heights.length).fill(-1);
  const seen = new Uint8Array(heights.length);
  let [depth, deepest] = [0, -1];
  const flood = (first) => {
    const chain = [first];
    while (chain.length) {
      const cell = chain.at(-1);
      seen[cell] = 1;
      if (chain.length > depth) [depth, deepest] = [chain.length, cell];
      const next = around(cell, size).find((other) => heights[other] && !seen[other]);
      if (next === undefined) chain.pop();
      else {
        parents[next] = cell;
        chain.push(next);
      }
    }
  };
  for (let x = 0; x < size; x++) {
    for (let cell = x; cell < heights.length; cell += size) {
      if (heights[cell] && !seen[cell]) flood(cell);
    }
  }
  const chain = [];
  for (let cell = deepest; cell >= 0; cell = parents[cell]) chain.push(cell);
  return chain.reverse();
}
