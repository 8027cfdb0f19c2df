// Where a worm goes, given the speed of its body wave. Lengths are in steps along its track.
//
// A worm slides along its own groove. So the track is a tree: crawling forward grows a branch,
// reversing climbs back towards the root, and the next branch sets off in a new direction.

export const WAVE = 24; // steps a cycle
export const BODY = 38; // steps from head to tail
const SWING = 0.85; // of the heading within a cycle, in radians
const SHARPEST = 0.075; // turn, in radians a step

export class Crawl {
  constructor(duration, speed) {
    this.interval = duration / (speed.length - 1);
    /** How far along the track the head is, at each sample. */
    this.depths = new Float64Array(speed.length);
    for (let k = 1; k < speed.length; k++) {
      this.depths[k] = this.depths[k - 1] + (WAVE * this.interval * (speed[k - 1] + speed[k])) / 2;
    }
    /** The node just ahead of the head, at each sample. */
    this.tips = [];
    /** Each step that the middle of the body took: its node, and the sample that it led up to. */
    this.steps = [];

    const first = Math.floor(this.depths.reduce((a, b) => Math.min(a, b))) - BODY - 2;
    let tip = { x: 0, y: 0, depth: first, bearing: 0, parent: null };
    while (tip.depth < 0) tip = grow(tip, 0);
    let [turn, backed, reversals] = [0, 0, 0];
    this.depths.forEach((depth, sample) => {
      for (; tip.depth > Math.ceil(depth); backed++) {
        this.steps.push({ node: ancestor(tip, BODY / 2), sample });
        tip = tip.parent;
      }
      while (tip.depth < Math.ceil(depth)) {
        // Longer reversals end in sharper turns, to a side that only looks random.
        if (backed > 2) turn = Math.min(0.5 + backed / WAVE, 2.4) * Math.sign(Math.sin(++reversals ** 2));
        backed = 0;
        const bend = Math.max(-SHARPEST, Math.min(SHARPEST, turn));
        turn -= bend;
        tip = grow(tip, bend);
        this.steps.push({ node: ancestor(tip, BODY / 2), sample });
      }
      this.tips.push(tip);
    });

    const [across, down] = ["x", "y"].map((axis) =>
      [Math.min, Math.max].map((pick) => this.steps.reduce((end, { node }) => pick(end, node[axis]), tip[axis])),
    );
    const span = Math.max(across[1] - across[0], down[1] - down[0]);
    /** The centre and the side of a square that holds the whole track. */
    this.bounds = { x: (across[0] + across[1]) / 2, y: (down[0] + down[1]) / 2, span };
  }

  /** The sample at or before `time`, and the body then as [x, y] from head to tail. */
  at(time) {
    const exact = Math.min(time / this.interval, this.depths.length - 1);
    const sample = Math.min(Math.floor(exact), this.depths.length - 2);
    const [before, after] = [this.depths[sample], this.depths[sample + 1]];
    const depth = before + (after - before) * (exact - sample);
    const tip = this.tips[after > before ? sample + 1 : sample];
    let node = ancestor(tip, tip.depth - Math.ceil(depth));
    const behind = node.depth - depth;
    const body = [];
    for (; body.length <= BODY; node = node.parent) {
      body.push([node.x + (node.parent.x - node.x) * behind, node.y + (node.parent.y - node.y) * behind]);
    }
    return { sample: Math.floor(exact), body };
  }
}

function grow(parent, bend) {
  const depth = parent.depth + 1;
  const bearing = parent.bearing + bend + 0.004 * Math.sin(depth / 67);
  const heading = bearing + SWING * Math.sin((2 * Math.PI * depth) / WAVE);
  return { x: parent.x + Math.cos(heading), y: parent.y + Math.sin(heading), depth, bearing, parent };
}

function ancestor(node, generations) {
  for (let i = 0; i < generations; i++) node = node.parent;
  return node;
}
