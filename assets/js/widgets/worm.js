// A worm that crawls, pauses and reverses on the shared clock. `components/plots/crawler.py` feeds it.
import { clock } from "../clock.js";
import { make } from "../dom.js";
import { color, fontFamily, onThemeChange, zoom } from "../theme.js";
import { BODY, Crawl, WAVE } from "./crawl.js";

const GIRTH = 1.25; // the body's greatest radius, in steps
const SPECKS = 12; // steps between the marks on the plate, which show that the view moves
const TRAIL = 1500; // steps of track that stay visible
const OVERVIEW = 250; // pieces, at most, in which the whole track is drawn

export default function worm(host) {
  const canvas = make("canvas", { role: "img", onclick: () => clock.toggle() });
  canvas.style.cssText = "position: absolute; cursor: pointer; width: 100%; height: 100%; border-radius: 0 0 0.5rem 0.5rem";
  host.append(canvas);
  let [run, crawl] = [null, null];

  const paint = () => {
    if (!host.isConnected) return stops.forEach((stop) => stop());
    if (!run || !host.clientWidth) return;
    crawl ??= new Crawl(run.duration, run.speed);
    draw(canvas, run, crawl, clock.seconds > 0 ? clock.timeIn(run.duration) : run.duration);
  };
  const observer = new ResizeObserver(paint);
  observer.observe(host);
  const stops = [clock.subscribe(paint), onThemeChange(paint), () => observer.disconnect()];

  return (data) => {
    [run, crawl] = [data, null];
    clock.longest = data.longest;
    paint();
  };
}

function draw(canvas, run, crawl, time) {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  const pixels = [width, height].map((length) => Math.round(length * devicePixelRatio));
  if (canvas.width !== pixels[0] || canvas.height !== pixels[1]) [canvas.width, canvas.height] = pixels;
  const pen = canvas.getContext("2d");
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  pen.clearRect(0, 0, width, height);
  pen.lineCap = pen.lineJoin = "round";

  const { sample, body } = crawl.at(time);
  const [name, shade] = run.legend[run.states[sample]] ?? ["", "muted"];
  // The mean over one wavelength does not sway with the wave.
  const middle = body.slice((BODY - WAVE) / 2, (BODY + WAVE) / 2);
  const [x, y] = [0, 1].map((axis) => middle.reduce((sum, point) => sum + point[axis], 0) / WAVE);
  const scale = Math.min(width / 3.2, height / 2.3) / BODY;

  pen.save();
  pen.translate(width / 2, height / 2);
  pen.scale(scale, scale);
  pen.translate(-x, -y);
  drawPlate(pen, x, y, width / scale / 2, height / scale / 2);
  drawTrack(pen, run, crawl.steps, sample);
  drawBody(pen, body, shade);
  pen.restore();
  drawOverview(pen, run, crawl, sample, Math.min(width, height) * 0.36, height);

  const pace = run.duration / clock.longest;
  const when = `${time.toFixed(1)} ${run.unit}`.trim() + (pace > 1.05 ? ` · ×${+pace.toPrecision(2)}` : "");
  write(pen, name, 11, 16, "left", 600, "ink");
  write(pen, clock.seconds > 0 ? when : "Press play to watch", width - 11, 16, "right", 400, "muted");
  const label = `A worm and its track. State: ${name}.`;
  if (canvas.ariaLabel !== label) canvas.ariaLabel = label;
}

function drawPlate(pen, x, y, across, down) {
  const from = (at) => Math.floor(at / SPECKS) * SPECKS;
  pen.fillStyle = color("line", 0.8);
  for (let i = from(x - across); i < x + across; i += SPECKS) {
    for (let j = from(y - down); j < y + down; j += SPECKS) pen.fillRect(i, j, 0.5, 0.5);
  }
}

/** Each stretch in its state's colour. A reversal is wider, so that it shows around the way out. */
function drawTrack(pen, run, steps, now) {
  const end = steps.findLastIndex((step) => step.sample <= now) + 1;
  for (let i = Math.max(0, end - TRAIL); i < end; ) {
    const state = run.states[steps[i].sample];
    pen.strokeStyle = color(run.legend[state]?.[1] ?? "muted", 0.4);
    pen.lineWidth = run.speed[steps[i].sample] < 0 ? 1.7 : 0.7;
    pen.beginPath();
    for (; i < end && run.states[steps[i].sample] === state; i++) {
      const { node } = steps[i];
      pen.moveTo(node.parent.x, node.parent.y);
      pen.lineTo(node.x, node.y);
    }
    pen.stroke();
  }
}

/** The whole track in a corner, since the view follows the worm and soon leaves it behind. */
function drawOverview(pen, run, { steps, bounds }, now, size, height) {
  const [left, top] = [8, height - size - 8];
  pen.beginPath();
  pen.roundRect(left, top, size, size, 5);
  [pen.fillStyle, pen.strokeStyle, pen.lineWidth] = [color("paper", 0.9), color("line"), 1];
  pen.fill();
  pen.stroke();
  const scale = (size - 14) / Math.max(bounds.span, 2 * BODY);
  let from = null;
  const end = steps.findLastIndex((step) => step.sample <= now);
  const stride = Math.ceil(steps.length / OVERVIEW);
  for (let i = 0; i <= end; i += stride) {
    const { node, sample } = steps[i];
    const to = [left + size / 2 + scale * (node.x - bounds.x), top + size / 2 + scale * (node.y - bounds.y)];
    const shade = run.legend[run.states[sample]]?.[1] ?? "muted";
    [pen.strokeStyle, pen.lineWidth] = [color(shade), run.speed[sample] < 0 ? 3 : 1.2];
    pen.beginPath();
    pen.moveTo(...(from ?? to));
    pen.lineTo(...to);
    pen.stroke();
    from = to;
  }
  if (!from) return;
  pen.beginPath();
  pen.arc(...from, 2.8, 0, 2 * Math.PI);
  pen.fillStyle = color("ink");
  pen.fill();
}

function drawBody(pen, body, shade) {
  const sides = body.map(([x, y], i) => {
    const [ahead, behind] = [body[Math.max(i - 1, 0)], body[Math.min(i + 1, BODY)]];
    const angle = Math.atan2(ahead[1] - behind[1], ahead[0] - behind[0]);
    // A blunt head and a pointed tail.
    const radius = GIRTH * Math.min(1, 0.62 + (2.2 * i) / BODY) * Math.sin(Math.min(1.57, (4.2 * (BODY - i)) / BODY));
    return { x, y, angle, radius, dx: radius * Math.sin(angle), dy: -radius * Math.cos(angle) };
  });
  const [head, neck] = sides;
  pen.beginPath();
  pen.arc(head.x, head.y, head.radius, head.angle - Math.PI / 2, head.angle + Math.PI / 2);
  for (const { x, y, dx, dy } of sides) pen.lineTo(x - dx, y - dy);
  for (const { x, y, dx, dy } of sides.toReversed()) pen.lineTo(x + dx, y + dy);
  pen.fillStyle = color(shade);
  pen.fill();
  pen.strokeStyle = color("ink", 0.8);
  pen.lineWidth = 0.22;
  pen.stroke();
  pen.beginPath();
  pen.arc(neck.x, neck.y, 0.42, 0, 2 * Math.PI);
  pen.fillStyle = color("paper");
  pen.fill();
}

function write(pen, text, x, y, align, weight, shade) {
  pen.font = `${weight} ${13 * zoom()}px ${fontFamily()}`;
  pen.textAlign = align;
  pen.strokeStyle = color("paper");
  pen.lineWidth = 4;
  pen.strokeText(text, x, y * zoom());
  pen.fillStyle = color(shade);
  pen.fillText(text, x, y * zoom());
}
