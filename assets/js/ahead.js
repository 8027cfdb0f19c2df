// Fetching a live lane's frames ahead of the hand, so that a distant server costs no frames.
import { frames } from "./frames.js";
import { ask } from "./server.js";
import { state } from "./state.js";

const RATE = 50; // frames a second worth fetching; a faster drag skips notches
const AROUND = 10; // notches on each side of a thumb at rest
const REFUSED = 1000; // milliseconds to wait after a crowded server has sent nothing

export class Ahead {
  constructor(lane) {
    Object.assign(this, { lane, pending: new Set(), batches: 0, resume: 0 });
    /** Seconds that a request spends on the network, and that a batch takes in all. */
    this.delay = this.turnaround = 0;
  }

  plan() {
    const { lane } = this;
    const { hand } = state;
    if (!hand || !lane.active || !state.expand(lane.reads).includes(hand.name) || !lane.cacheable) return;
    const far = this.delay > 0.03;
    if (this.batches >= (far ? 3 : 2) || performance.now() < this.resume) return;
    const wanted = new Map(this.notches(hand).map((text) => [text, lane.queryAt({ [hand.name]: text })]));
    const missing = [...wanted].filter(([, query]) => !frames.get(lane.name, query) && !this.pending.has(query) && query !== lane.asked);
    const size = Math.min(Math.round(3 + 25 * this.delay), 16);
    if (missing.length >= (this.batches ? size / 2 : 1)) this.fetch(hand.name, missing.slice(0, size));
  }

  /** Where the hand is likely to be when an answer arrives, and for a while after. */
  notches({ scale, step, position, velocity }) {
    const [here, speed] = [Math.round(position / step), Math.abs(velocity / step)];
    const wait = Math.max(this.delay, this.turnaround);
    const stride = 2 ** Math.max(0, Math.floor(Math.log2((1.5 * speed) / RATE)));
    const first = Math.ceil(here / stride) * stride;
    const onwards = Array.from({ length: Math.ceil((speed * (2 * wait + 0.3)) / stride) }, (_, k) => first + Math.sign(velocity) * k * stride);
    const reach = Math.round(AROUND * (1 + 5 * this.delay));
    const around = Array.from({ length: 2 * reach }, (_, k) => here + (k % 2 ? -1 : 1) * ((k >> 1) + 1));
    const late = Math.floor((speed * wait) / stride);
    return (speed > 8 ? onwards.slice(late) : around).map((notch) => scale.text(notch * step, step));
  }

  async fetch(name, missing) {
    const { lane, pending } = this;
    const more = new URLSearchParams({ _along: name, _at: missing.map(([text]) => text) });
    const began = performance.now();
    this.batches++;
    for (const [, query] of missing) pending.add(query);
    const answer = await ask(`_ahead/${state.config.page}/${lane.name}?${missing[0][1]}&${more}`, { headers: { "X-Lane": `${lane.id}/ahead` } });
    this.batches--;
    this.turnaround += 0.5 * ((performance.now() - began) / 1000 - this.turnaround);
    missing.forEach(([, query], k) => {
      pending.delete(query);
      if (answer.frames?.[k]) frames.keep(lane.name, query, answer.frames[k]);
    });
    if (!answer.frames?.some(Boolean)) this.resume = performance.now() + REFUSED;
    this.learn(answer);
    lane.catchUp();
    this.plan();
  }

  /** The quickest answers tell the network's share best, so the estimate falls faster than it rises. */
  learn({ delay }) {
    if (delay !== undefined) this.delay += (delay < this.delay || !this.delay ? 1 : 0.5) * (delay - this.delay);
  }
}
