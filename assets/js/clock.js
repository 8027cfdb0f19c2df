// One clock for everything that plays, so that dots and animations move together.

const BEAT = 28; // milliseconds at least between two steps, which leaves a drag its time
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
    last = performance.now() - BEAT;
    tick();
  },

  /** The time within a run of `duration` units. A run plays in real time if that takes up to
   * `longest` seconds, and faster otherwise; then it starts again. */
  timeIn(duration) {
    return (this.seconds * this.pace(duration)) % duration;
  },

  /** A run's units of time in a second. */
  pace(duration) {
    return Math.max(1, duration / this.longest);
  },

  /** Returns the function that unsubscribes. */
  subscribe(listener) {
    listeners.add(listener);
    return () => listeners.delete(listener);
  },
};

function tick() {
  const now = performance.now();
  if (clock.running) frame = requestAnimationFrame(tick);
  if (now - last < BEAT - 1) return;
  if (clock.running) clock.seconds += Math.min(now - last, 100) / 1000;
  last = now;
  for (const listener of listeners) listener();
}
