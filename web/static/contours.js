// Lines of equal amount on a grid, by marching squares. Plotly's own take only evenly spaced levels, and bridge gaps.

const LADDERS = [[1], [1, 3], [1, 2, 5], [1, 2, 3, 5, 7], [1, 1.5, 2, 3, 4, 5, 7]];
const MOST_LEVELS = 8;

/** Round amounts between two ends: by ratios where they lie far apart, else by equal steps. */
export function roundLevels(low, high, byRatios = true) {
  if (!(high - low > 1e-9 * Math.max(Math.abs(low), Math.abs(high)))) return [];
  const inside = (levels) => levels.filter((level) => level > low && level < high);
  if (byRatios && low > 0 && high > 5 * low) {
    const first = Math.floor(Math.log10(low)), powers = Array.from({ length: Math.ceil(Math.log10(high)) - first + 1 }, (_, at) => first + at);
    const ladders = LADDERS.map((leads) => inside(powers.flatMap((power) => leads.map((lead) => Number(`${lead}e${power}`)))));
    return ladders.findLast(({ length }) => length <= MOST_LEVELS) ?? ladders[0].filter((_, at) => at % Math.ceil(ladders[0].length / MOST_LEVELS) === 0);
  }
  const least = (high - low) / MOST_LEVELS, step = [1, 2, 5, 10].map((lead) => lead * 10 ** Math.floor(Math.log10(least))).find((size) => size >= least);
  return inside(Array.from({ length: MOST_LEVELS + 2 }, (_, at) => Number(((Math.floor(low / step) + at) * step).toPrecision(12))));
}

/**
 * The pieces of one line, each a pair of [column, row] places. A square with an empty corner has none.
 * Nor has one whose corners lie in different `regions`: the amount jumps there, and takes no value between.
 */
export function contour(amounts, level, regions = null) {
  const pieces = [];
  for (let row = 0; row + 1 < amounts.length; row++) {
    for (let column = 0; column + 1 < amounts[row].length; column++) {
      // Nearly every square lies wholly on one side of the line.
      const [upper, lower] = [amounts[row], amounts[row + 1]], isBelow = upper[column] < level;
      if (upper[column + 1] < level === isBelow && lower[column] < level === isBelow && lower[column + 1] < level === isBelow) continue;
      const corners = [[column, row], [column + 1, row], [column + 1, row + 1], [column, row + 1]];
      const heights = corners.map(([x, y]) => amounts[y][x]);
      if (heights.some((height) => height == null) || (regions && corners.some(([x, y]) => regions[y][x] !== regions[row][column]))) continue;
      const crossings = corners.flatMap(([x, y], at) => {
        const next = (at + 1) % 4, share = (level - heights[at]) / (heights[next] - heights[at]);
        return heights[at] < level === heights[next] < level ? [] : [[x + share * (corners[next][0] - x), y + share * (corners[next][1] - y)]];
      });
      for (let at = 0; at < crossings.length; at += 2) pieces.push(crossings.slice(at, at + 2));
    }
  }
  return pieces;
}

/** For each line, a place for its label that is inside the plot and clear of the earlier labels; or none. */
export function labelPlaces(lines, pixelsOf, [width, height]) {
  const taken = [];
  return lines.map(({ pieces, words }) => {
    const half = 3.4 * words.length + 5, middle = pieces.length / 2;
    const fromMiddle = pieces.map(([place], at) => ({ place, away: Math.abs(at - middle) })).sort((a, b) => a.away - b.away);
    const free = fromMiddle.find(({ place }) => {
      const [x, y] = pixelsOf(place);
      const inside = x > half && x < width - half && y > 10 && y < height - 10;
      return inside && taken.every((other) => Math.abs(other.x - x) > other.half + half + 4 || Math.abs(other.y - y) > 22);
    });
    if (free) taken.push({ x: pixelsOf(free.place)[0], y: pixelsOf(free.place)[1], half });
    return free?.place;
  });
}
