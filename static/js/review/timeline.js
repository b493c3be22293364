// Between times and positions on the axis whose nights are folded away.

function interpolate(value, from, to) {
  const found = from.findIndex((knot) => knot > value);
  if (found === 0) return to[0];
  if (found < 0) return to.at(-1);
  return to[found - 1] + ((value - from[found - 1]) / (from[found] - from[found - 1])) * (to[found] - to[found - 1]);
}

export const timeAt = (scene, position) => interpolate(position, scene.knots, scene.knots_ms);
export const positionAt = (scene, timeMs) => interpolate(timeMs, scene.knots_ms, scene.knots);

// Whether a time lies in one of the rising stretches [first, last].
export function isWithin(stretches, timeMs) {
  let [low, high] = [0, stretches.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (stretches[middle][1] < timeMs) low = middle + 1;
    else high = middle;
  }
  return low < stretches.length && stretches[low][0] <= timeMs;
}
