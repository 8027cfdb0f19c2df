// The theme's colours and sizes, for whatever is painted rather than styled.

const SCALES = {
  heat: ["heat0", "heat1", "heat2", "heat3", "heat4"],
  diverging: ["cold1", "cold0", "neutral", "warm0", "warm1"],
};
const known = new Map();
const listeners = new Set();

function property(name) {
  if (!known.has(name)) {
    known.set(name, getComputedStyle(document.documentElement).getPropertyValue(name).trim());
  }
  return known.get(name);
}

/** [red, green, blue] of the theme's colour `name`. */
export function channels(name) {
  const hex = property(`--c-${name}`);
  if (!hex) throw new Error(`The theme has no colour “${name}”`);
  return [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
}

export const color = (name, opacity = 1) => `rgba(${channels(name)},${opacity})`;
export const stops = (scale) => SCALES[scale];
export const fontFamily = () => property("--font");
/** How much larger than usual type and lines are. */
export const zoom = () => Number(property("--zoom"));

/** The colour of each of a mark's points, if they are mixtures. */
export function mixtures(mark) {
  const parts = mark.color.map(channels);
  return Array.from(mark.x, (_, point) => {
    const sum = [0, 0, 0];
    parts.forEach((part, k) => {
      for (let c = 0; c < 3; c++) sum[c] += part[c] * mark.mix[point * parts.length + k];
    });
    return `rgb(${sum.map(Math.round)})`;
  });
}

export function onThemeChange(listener) {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

export function themeChanged() {
  known.clear();
  for (const listener of listeners) listener();
}
