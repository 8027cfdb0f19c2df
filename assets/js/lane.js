// A stream of drawings. One request is in flight, and the latest values win: Dash's own callbacks
// drop superseded answers, so their plots freeze until a drag ends.
import { Ahead } from "./ahead.js";
import { demo } from "./demo.js";
import { frames, unpack } from "./frames.js";
import { notify } from "./notice.js";
import { ask, root, sleep, tabId } from "./server.js";
import { slot } from "./slots.js";
import { state } from "./state.js";

const PAUSE = 250; // milliseconds of stillness in a drag after which drafts are sharpened
const BEHIND = 450; // without a new picture, after which the old one is marked as out of date
const PATIENCE = 1500; // that a drag waits for a job before it moves on to newer values
const BREATH = 30; // between two drafts of a panel that is not live
/** A browser opens six connections to a server, and three are kept for the live lanes. */
const turns = { free: 3, waiting: [] };

export class Lane {
  constructor(spec, changed) {
    Object.assign(this, spec, { changed, id: `${tabId}/${spec.name}${spec.fixed?._of ?? ""}`, ahead: spec.live && !demo ? new Ahead(this) : null });
    this.headers = { "X-Lane": this.id };
    this.wanted = null;
    /** The settings passed since the one on screen, as { query, whole }. */
    this.passed = [];
    /** The query on screen; and the same if it will get no better, or has failed. */
    this.shown = this.settled = null;
    this.ending = null; // its status, if it failed or was cancelled
    this.asked = null;
    this.cacheable = true;
    this.hasJob = this.running = false;
    this.movedAt = 0;
  }

  queryAt(changes = {}) {
    const { parameters } = state.config;
    const along = this.but.map((name) => (parameters[name].kind === "number" ? name : state.fieldOf(state.values[name])));
    const names = state.expand(this.reads).map((name) => (along.includes(name) ? `${name}_range` : name));
    return state.query(names, { ...this.fixed, ...changes });
  }

  get active() {
    return state.matches(this.when) && this.slots.some((id) => slot(id).visible);
  }

  get busy() {
    return this.wanted !== null && this.settled !== this.wanted;
  }

  get moving() {
    return state.dragging && performance.now() - this.movedAt < PAUSE;
  }

  /** For good. */
  close() {
    this.wanted = null;
    this.release();
  }

  update() {
    const query = this.active ? this.queryAt() : null;
    if (query === this.wanted) return;
    [this.wanted, this.movedAt] = [query, performance.now()];
    if (query === null) return this.retire();
    this.passed = [...this.passed.slice(-60), { query, whole: state.query() }];
    if (query === this.settled) {
      this.passed = [];
      return this.tell(this.ending);
    }
    this.lag ??= setTimeout(() => this.wanted !== this.shown && this.tell({ stale: true }), BEHIND);
    this.catchUp();
  }

  /** Show the best frame at hand, and ask for what is still missing. */
  catchUp() {
    if (!this.busy) return;
    const found = [this.passed.at(-1), ...this.skipped(), ...this.passed.slice(0, -1).reverse()].find((each) => each && frames.get(this.name, each.query));
    if (found) this.present(frames.get(this.name, found.query), found);
    this.run();
  }

  /** The notches between the hand and the frame on screen, nearest to the hand first. */
  *skipped() {
    const { name, scale, step } = (this.live && state.dragging && state.hand) || {};
    const behind = new URLSearchParams(this.shown ?? "").get(name);
    if (behind === null || this.queryAt({ [name]: behind }) !== this.shown) return;
    const [from, to] = [state.values[name], behind].map((text) => Math.round(scale.position(text) / step));
    for (let k = 1; k < Math.min(Math.abs(to - from), 24); k++) {
      const changes = { [name]: scale.text((from + k * Math.sign(to - from)) * step, step) };
      const query = this.queryAt(changes);
      if (frames.get(this.name, query)) yield { query, whole: state.query(null, changes), skipped: true };
    }
  }

  async run() {
    if (this.running) return;
    this.running = true;
    while (this.busy) {
      const drafted = this.shown === this.wanted || this.declined === this.wanted;
      const typing = !this.live && performance.now() < state.typingUntil;
      if (typing || (drafted && this.moving) || this.ahead?.pending.has(this.wanted)) await sleep(this.live ? 8 : 30);
      else await this.request(!drafted && (this.moving || (this.sketch && !this.live)));
    }
    this.running = false;
    if (this.wanted === null) this.release();
    this.changed();
  }

  /** Follow one query to its end, or for as long as it is worth waiting for. */
  async request(moving) {
    if (!this.live && turns.free-- <= 0) await new Promise((go) => turns.waiting.push(go));
    const [setting, began] = [{ query: this.wanted, whole: state.query() }, performance.now()];
    const path = `_lane/${state.config.page}/${this.name}?${setting.query}${moving ? "&_moving=1" : ""}`;
    const worthIt = () => this.busy && (setting.query === this.wanted || (moving && state.dragging && performance.now() - began < PATIENCE));
    this.asked = setting.query;
    let answer = this.busy ? await ask(path, { headers: this.headers }) : null;
    if (!this.live) {
      turns.free++;
      turns.waiting.shift()?.();
    }
    for (let round = 0; answer && !this.receive(answer, setting); round++) {
      const until = performance.now() + (answer.status === 202 ? Math.min(40 + 40 * round, 500) : 1000);
      while (performance.now() < until && worthIt()) await sleep(20);
      answer = worthIt() ? await ask(path, { headers: this.headers }) : null;
    }
    this.asked = null;
    if (this.moving) await (this.live ? painted() : sleep(answer?.dropped || (!demo && !this.slots.some((id) => slot(id).panel)) ? 350 : BREATH));
  }

  /** Take an answer in, and say whether it is the last for its request. */
  receive(answer, setting) {
    const { status, progress, message, error } = answer;
    notify("connection", status === 0 ? "The server does not answer. Trying again…" : "");
    this.hasJob = status === 202;
    if (status === 200 && answer.slots) {
      frames.keep(this.name, setting.query, answer);
      this.cacheable = !answer.fleeting;
      this.ahead?.learn(answer);
    }
    if (!this.busy) return true;
    const current = setting.query === this.wanted;
    if (answer.dropped) this.declined = setting.query;
    else if (status === 200 && (current || this.passed.some((each) => each.query === setting.query))) this.present(answer, setting);
    if (status === 200) return true;
    if (status === 202) {
      if (answer.slots && current) this.present({ ...answer, draft: true }, setting);
      const cancel = this.live ? null : () => this.cancel();
      const quiet = this.moving && this.shown !== null;
      if (!quiet) this.tell({ stale: this.shown !== this.wanted, progress, message, cancel });
      return false;
    }
    if ([0, 429, 502, 503, 504].includes(status)) {
      this.tell({ stale: true, message: `${error} Trying again…` });
      return false;
    }
    if (!current) return true;
    this.clear();
    this.end({ error, retry: status >= 500 || /download/i.test(error) ? () => this.retry() : null });
    return true;
  }

  present(answer, setting) {
    const { query, skipped } = setting;
    const slots = unpack(answer);
    clearTimeout(this.lag);
    this.lag = query === this.wanted ? null : setTimeout(() => this.wanted !== this.shown && this.tell({ stale: true }), 2 * BEHIND);
    this.passed = this.passed.slice(skipped ? -1 : this.passed.findLastIndex((each) => each.query === query) + 1);
    Object.assign(this, { shown: query, whole: setting.whole, settled: answer.draft ? null : query, ending: null });
    for (const id of this.slots) {
      const kept = answer.draft && !(id in slots);
      slot(id).setStatus(this, kept ? { stale: true } : null);
      if (!kept) slot(id).show(this, slots[id] ?? null, setting);
    }
    this.changed();
  }

  clear() {
    this.shown = null;
    for (const id of this.slots) slot(id).show(this, null, null);
  }

  end(status) {
    [this.settled, this.ending] = [this.wanted, status];
    this.tell(status);
    this.changed();
  }

  cancel() {
    this.hasJob = true;
    this.end({ message: "Cancelled.", stale: this.shown !== this.wanted, retry: () => this.retry() });
    setTimeout(() => !this.busy && this.release(), 500); // after any poll still on its way
  }

  retry() {
    this.settled = this.wanted = null;
    this.update();
    this.changed();
  }

  retire() {
    this.release();
    this.tell(null);
    if (state.matches(this.when)) return;
    this.settled = null;
    this.clear();
  }

  release() {
    if (this.hasJob) fetch(`${root}_cancel`, { method: "POST", headers: this.headers, keepalive: true }).catch(() => {});
    this.hasJob = false;
  }

  tell(status) {
    clearTimeout(this.lag);
    this.lag = null;
    for (const id of this.slots) slot(id).setStatus(this, status);
  }
}

/** Resolves with the next animation frame; a hidden tab has none, so a timer stands in. */
function painted() {
  return Promise.race([new Promise(requestAnimationFrame), sleep(50)]);
}
