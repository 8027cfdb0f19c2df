// Asking the server for drawings. Each lane has one request in flight, and the latest values win:
// Dash's own callbacks drop superseded answers, so their plots freeze until a drag ends.
import { notify } from "./notice.js";
import { ask, root, sleep } from "./server.js";
import { slot } from "./slots.js";
import { state } from "./state.js";

const PAUSE = 120; // of stillness, in milliseconds, before a lane that is not live asks
const PATIENCE = 2500; // after which it asks anyway, so that it keeps up with a sweep
const tabId = Math.random().toString(36).slice(2);
let lanes = [];
let page = null;

class Lane {
  constructor(spec) {
    Object.assign(this, spec);
    this.headers = { "X-Lane": `${tabId}/${spec.name}` };
    this.settled = null; // the query whose final answer is on screen
    this.ending = null; // its status, if it failed or was cancelled
    this.wanted = null;
    this.asking = false;
    this.hasJob = false;
    this.timer = null;
    this.waitingSince = null;
  }

  get query() {
    const spared = this.but.map((name) => state.values[name]);
    return state.query(this.reads.filter((name) => !spared.includes(name)));
  }

  get active() {
    return state.matches(this.when) && this.slots.some((id) => slot(id).visible);
  }

  get busy() {
    return this.active && this.settled !== this.query;
  }

  update() {
    const query = this.active ? this.query : null;
    if (query === this.wanted) return;
    this.wanted = query;
    clearTimeout(this.timer);
    this.timer = null;
    if (query === null) return this.retire();
    if (query === this.settled) return this.tell(this.ending);
    if (!this.live) this.tell({ stale: true });
    this.waitingSince ??= performance.now();
    const overdue = performance.now() - this.waitingSince > PATIENCE;
    if (this.live || !state.dragging || overdue) return void this.run();
    this.timer = setTimeout(() => ((this.timer = null), this.run()), PAUSE);
  }

  async run() {
    if (this.asking) return;
    this.asking = true;
    this.waitingSince = null;
    for (let round = 0; this.busy && this.timer === null; round++) {
      const [query, whole] = [this.query, state.query()];
      const path = `_lane/${state.config.page}/${this.name}?${query}`;
      const answer = await ask(path, { headers: this.headers });
      const final = this.receive(answer, query, whole);
      if (final) round = -1;
      else await this.rest(query, answer.status === 202 ? Math.min(40 + 40 * round, 500) : 1000);
      if (this.live && final) await painted();
    }
    this.asking = false;
    if (!this.active) this.retire();
    report();
  }

  /** Show an answer, and say whether it is the last for its query. */
  receive({ status, slots, progress, message, error }, query, whole) {
    notify("connection", status === 0 ? "The server does not answer. Trying again…" : "");
    const current = query === this.query;
    this.hasJob = status === 202;
    if (!state.matches(this.when) || (this.settled === this.query)) return true;
    if (slots) {
      for (const id of this.slots) slot(id).show(this, slots[id] ?? null);
      this.settled = null;
    }
    if (status === 200) {
      [this.settled, this.ending] = [query, null];
      this.tell(current || this.live ? null : { stale: true });
      if (this === lanes.find((lane) => lane.active)) page.dataset.shown = current ? state.query() : whole;
      return true;
    }
    if (status === 202) {
      const cancel = this.live ? null : () => this.cancel();
      this.tell({ stale: !(slots && current), progress, message, cancel });
      return false;
    }
    if ([0, 429, 502, 503, 504].includes(status)) {
      this.tell({ stale: true, message: `${error} Trying again…` });
      return false;
    }
    if (!current) return true;
    for (const id of this.slots) slot(id).show(this, null);
    this.end({ error, retry: status >= 500 || /download/i.test(error) ? () => this.retry() : null });
    return true;
  }

  end(status) {
    [this.settled, this.ending] = [this.query, status];
    this.tell(status);
  }

  /** Wait between polls, but no longer than the query stays the same. */
  async rest(query, milliseconds) {
    const until = performance.now() + milliseconds;
    while (performance.now() < until && query === this.query) await sleep(20);
  }

  cancel() {
    this.hasJob = true;
    this.end({ message: "Cancelled.", retry: () => this.retry() });
    setTimeout(() => !this.busy && this.release(), 500); // after any poll still on its way
  }

  retry() {
    this.settled = this.wanted = null;
    this.update();
    report();
  }

  retire() {
    this.release();
    this.tell(null);
    if (state.matches(this.when)) return;
    this.settled = null;
    for (const id of this.slots) slot(id).show(this, null);
  }

  release() {
    if (this.hasJob) fetch(`${root}_cancel`, { method: "POST", headers: this.headers, keepalive: true }).catch(() => {});
    this.hasJob = false;
  }

  tell(status) {
    for (const id of this.slots) slot(id).setStatus(this, status);
  }
}

/** Resolves with the next animation frame; a hidden tab has none, so a timer stands in. */
function painted() {
  return Promise.race([new Promise(requestAnimationFrame), sleep(50)]);
}

function report() {
  page.dataset.busy = lanes.some((lane) => lane.busy);
}

export function startLanes(main) {
  page = main;
  lanes = state.config.lanes.map((spec) => new Lane(spec));
  const update = () => {
    for (const lane of lanes) lane.update();
    const first = lanes.find((lane) => lane.active);
    if (first && !first.busy && "shown" in page.dataset) page.dataset.shown = state.query();
    report();
  };
  state.subscribe(update);
  addEventListener("pagehide", () => lanes.forEach((lane) => lane.release()));
  update();
}
