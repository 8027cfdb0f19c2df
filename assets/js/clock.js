// One clock for everything that plays, so that dots and animations move together.

const listeners = new Set();
let last = 0;
let frame = 0;

export const clock = {
  running: false,
  /** Seconds played so far. */
  seconds: 0,
  /** The most seconds that a run takes to play. */
  longest: 25,

  toggle() {
    this.running = !this.running;
    cancelAnimationFrame(frame);
    last = performance.now();
    tick();
  },

  /** The time within a run of `duration` units. A run plays in real time if that takes up to
   * `longest` seconds, and faster otherwise; then it starts again. */
  timeIn(duration) {
    return (this.seconds * Math.max(1, duration / this.longest)) % duration;
  },

  /** Returns the function that unsubscribes. */
  subscribe(listener) {
    listeners.add(listener);
    return () => listeners.delete(listener);
  },
};

function tick() {
  const now = performance.now();
  if (clock.running) clock.seconds += Math.min(now - last, 100) / 1000;
  last = now;
  for (const listener of listeners) listener();
  if (clock.running) frame = requestAnimationFrame(tick);
}
