// What the pointer is by, on a diagram: a special point to stop at, or a point of a branch.

const STOP = 9; // pixels
const BRANCH = 12;

/** The `[value, height, markup]` that is nearest, if any is within reach. Of equals, the last. */
export function stopAt({ figure, scene }, [across, down]) {
  const gap = ([x, y]) => Math.round(Math.hypot(scene.x.pixel(x) - across, scene.y.pixel(y) - down));
  return (figure.stops ?? []).reduce((best, each) => (gap(each) <= (best ? gap(best) : STOP) ? each : best), null);
}

/** The index of the nearer end of the nearest stretch of `targets`, as text; "" if none is near. */
export function targetAt({ figure: { targets }, scene }, [across, down]) {
  let [best, least] = ["", BRANCH];
  for (let i = 1; i < targets.x.length; i++) {
    const [x, y] = [scene.x.pixel(targets.x[i - 1]), scene.y.pixel(targets.y[i - 1])];
    const [dx, dy] = [scene.x.pixel(targets.x[i]) - x, scene.y.pixel(targets.y[i]) - y];
    const share = Math.min(Math.max(((across - x) * dx + (down - y) * dy) / (dx * dx + dy * dy || 1), 0), 1);
    const gap = Math.hypot(x + share * dx - across, y + share * dy - down);
    if (gap < least) [best, least] = [String(i - (share < 0.5)), gap];
  }
  return best;
}
