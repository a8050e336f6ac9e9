// From metres to pixels, and reading between the points of a curve.

export function scale(from, to, start, end) {
  const per = (end - start) / (to - from || 1);
  return Object.assign((value) => start + (value - from) * per, {
    from,
    to,
    per,
    invert: (pixel) => from + (pixel - start) / per,
  });
}

export function ticks({ from, to, per }, apartPx) {
  const least = apartPx / Math.abs(per);
  const power = 10 ** Math.floor(Math.log10(least));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= least);
  const found = [];
  for (let k = Math.ceil(from / step); k * step <= to; k++) found.push(k * step);
  return found;
}

// Beyond the ends, the end's value.
export function between(xs, ys, x) {
  let [low, high] = [0, xs.length - 1];
  if (x <= xs[low]) return ys[low];
  if (x >= xs[high]) return ys[high];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (xs[middle] <= x) low = middle;
    else high = middle;
  }
  return ys[low] + ((ys[high] - ys[low]) * (x - xs[low])) / (xs[high] - xs[low]);
}

export function path(xs, ys, x, y) {
  return xs.map((at, k) => `${k ? "L" : "M"}${x(at).toFixed(1)} ${y(ys[k]).toFixed(1)}`).join("");
}

// The part of a line between two chainages.
export function stretch(xs, ys, from, to, x, y) {
  const inside = [from, ...xs.filter((at) => from < at && at < to), to];
  return path(inside, inside.map((at) => between(xs, ys, at)), x, y);
}

export const columns = (points) => [points.map((point) => point[0]), points.map((point) => point[1])];

// The least and greatest value of some lines, as far as they are in sight.
export function extent(lines, x) {
  const seen = lines.flatMap(([xs, ys]) => [
    ...(xs.at(-1) >= x.from ? [between(xs, ys, x.from), between(xs, ys, x.to)] : []),
    ...ys.filter((_, k) => x.from <= xs[k] && xs[k] <= x.to),
  ]);
  return [Math.min(...seen), Math.max(...seen)];
}
