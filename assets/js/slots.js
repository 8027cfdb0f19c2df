// A slot is where lanes put content: a panel's body, the sentence, or a part of the sidebar.
import { showValues } from "./controls.js";
import { assign, make, morph } from "./dom.js";
import { Plot } from "./plot/plot.js";

export const BROWSERS = "Chrome or Edge 125, Firefox 121, Safari 16.2, or later";
const slots = new Map();

export function slot(id) {
  if (!slots.has(id)) slots.set(id, new Slot(id));
  return slots.get(id);
}

/** A slot that other code draws. Without an `element` on screen, it keeps no lane asking. */
export function provide(id, { element, show, tell = () => {} }) {
  slots.set(id, {
    get visible() {
      return Boolean(element?.isConnected && !element.closest("[hidden]"));
    },
    show: (_, content) => show(content),
    setStatus: (_, status) => tell(status),
  });
}

export const plots = () => [...slots.values()].map((each) => each.plot).filter(Boolean);
export const panelSlots = () => [...slots.values()].filter((each) => each.panel);

class Slot {
  constructor(id) {
    this.element = document.querySelector(`[data-slot="${id}"]`);
    this.panel = this.element.closest(".panel");
    this.body = make("div", { className: "content" });
    this.words = make("span");
    this.bar = make("progress", { max: 1, ariaLabel: "Progress" });
    this.button = make("button", { className: "link" });
    this.status = make("div", { className: "status", hidden: true }, this.words, this.bar, this.button);
    this.element.append(this.body, this.status);
    this.title = this.panel?.getAttribute("aria-label");
    this.contents = new Map();
    this.settings = new Map();
    this.statuses = new Map();
    this.kind = this.plot = this.widget = null;
    this.showStatus();
  }

  get visible() {
    return !this.element.closest("[hidden]");
  }

  /** The query of what is on show: `whole`, unless some lane's content is for an earlier one. */
  shown(whole) {
    const behind = [...this.settings].find(([lane, { query }]) => query !== lane.wanted);
    return behind ? behind[1].whole : this.settings.size ? whole : null;
  }

  show(lane, content, setting) {
    if (content) this.settings.set(lane, setting);
    else this.settings.delete(lane);
    if (content) this.contents.set(lane, content);
    else if (!this.contents.delete(lane)) return;
    try {
      this.statuses.delete(this);
      this.draw();
    } catch (error) {
      this.fail(error);
    }
    this.showStatus();
  }

  fail(error) {
    const why = `This could not be drawn: ${error.message}. Metascope needs ${BROWSERS}.`;
    this.setStatus(this, { error: why });
    console.error(error);
  }

  draw() {
    const all = [...this.contents.values()];
    const last = all.find((each) => each.kind === "figure") ?? all.at(-1);
    const kind = last ? last.kind + (last.name ?? "") : null;
    if (kind !== this.kind) this.become(kind, last);
    if (last?.kind === "figure") this.plot.show(all.filter((each) => each.kind === "figure"));
    if (last?.kind === "widget") this.widget.then((update) => update(last.data)).catch((error) => this.fail(error));
    if (last?.kind === "markup") {
      morph(this.body, [last]);
      showValues(this.body);
      if (this.panel) this.body.tabIndex = 0; // it may scroll
    }
    const [heading, title] = [this.panel?.querySelector("h2"), all.find((each) => each.title)?.title ?? this.title];
    if (heading && heading.textContent !== title) heading.textContent = title;
  }

  become(kind, content) {
    this.plot?.dispose();
    const body = make("div", { className: `content ${content?.kind ?? ""}` });
    this.body.replaceWith(body);
    Object.assign(this, { body, kind, plot: null, widget: null });
    if (this.panel) this.panel.dataset.kind = content?.kind ?? "";
    if (kind === "figure") this.plot = new Plot(body, this.title ?? "", (error) => this.fail(error));
    if (content?.kind === "widget") {
      this.widget = import(`./widgets/${content.name}.js`).then((module) => module.default(body));
    }
  }

  setStatus(lane, status) {
    if (status) this.statuses.set(lane, status);
    else if (!this.statuses.delete(lane)) return;
    this.showStatus();
  }

  showStatus() {
    const all = [...this.statuses.values()];
    const empty = this.contents.size === 0;
    const stale = [...this.statuses].some(([lane, each]) => each.stale && this.contents.has(lane));
    const told = all.find((each) => each.error) ?? all.find((each) => each.message) ?? (stale ? { message: "For an earlier setting" } : null);
    const { error, message, progress, cancel, retry } = told ?? {};
    this.element.classList.toggle("stale", stale);
    this.element.classList.toggle("empty", empty);
    this.status.classList.toggle("error", Boolean(error));
    assign(this.status, "hidden", this.panel ? !told && !empty : !(told && empty && this.element.id === "sentence"));
    if (this.status.hidden) return;
    this.words.textContent = error ?? (stale && progress !== undefined ? `For an earlier setting. ${message}` : message ?? "Computing…");
    this.bar.hidden = progress === undefined;
    this.bar.value = progress ?? 0;
    this.button.hidden = !cancel && !retry;
    assign(this.button, "textContent", cancel ? "Cancel" : "Try again");
    this.button.onclick = cancel ?? retry;
  }
}
