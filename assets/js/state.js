// The page's parameters, each as the text that spells it, kept in step with the URL.

const VIEW_FIELDS = ["theme", "present", "embed", "focus", "lesson", "step"];
const listeners = new Set();
const watchers = new Set();
/** A demo carries its own query, and its address can only change how it is shown. */
const baked = document.documentElement.dataset.query;
const given = [...new URLSearchParams(location.search)].filter(([name]) => baked === undefined || ["theme", "present", "embed"].includes(name));
const address = [...new URLSearchParams(baked), ...given];

export const state = {
  config: null,
  values: {},
  /** The fields that the page was opened with. */
  address: Object.fromEntries(address),
  /** How the page is shown. In the URL too, but no business of the server's. */
  view: Object.fromEntries(address.filter(([name]) => VIEW_FIELDS.includes(name))),
  /** The panels to show in place of the tab's, if any. */
  panels: [],
  /** True while a pointer or a sweep is moving a parameter. */
  dragging: false,
  /** The slider under the pointer: its name, scale and step, and the thumb's position and velocity. */
  hand: null,
  /** On a page with an editor: whether a draft is being read, until when keys are being pressed,
   * and who takes the changes that bring another text. */
  reading: false,
  typingUntil: 0,
  onText: null,
  /** The slider that was last dragged. */
  lastMoved: null,
  /** Hooks: which changes can be made, and how the browser's address and history learn of them. */
  allowed: (changes) => changes,
  onChange() {},
  beforeLeap() {},

  point(hand) {
    this.hand = hand;
    if (hand && this.dragging) this.lastMoved = hand.name;
    for (const listener of watchers) listener();
  },

  onPoint(listener) {
    watchers.add(listener);
  },

  release() {
    this.dragging = false;
  },

  load(config) {
    this.config = { prefix: "p_", ...config };
    this.values = { ...config.values };
  },

  /** A change of many things at once, which Back undoes. */
  leap(changes) {
    if (Object.entries(changes).some(([name, text]) => name in this.values && this.values[name] !== String(text))) this.beforeLeap();
    this.set(changes);
  },

  set(wanted) {
    const changes = this.allowed(wanted);
    if (this.onText && (changes.text ?? this.values.text) !== this.values.text) return this.onText(changes);
    const changed = Object.keys(changes).filter(
      (name) => name in this.values && this.values[name] !== String(changes[name]),
    );
    for (const name of changed) this.values[name] = String(changes[name]);
    if (changed.length) announce(changed);
  },

  /** With another set of parameters. Those in `touched` count as changed in any case. */
  replace(values, touched) {
    const changed = Object.keys(values).filter((name) => values[name] !== this.values[name]);
    this.values = values;
    announce([...changed, ...touched]);
  },

  /** Has the lanes look again at what is on screen. */
  refresh() {
    for (const listener of listeners) listener([]);
  },

  setView(name, text) {
    if (text) this.view[name] = text;
    else delete this.view[name];
    announce([]);
  },

  /** `listener(names)` hears which parameters changed; none, if only the view did. */
  subscribe(listener) {
    listeners.add(listener);
    return () => listeners.delete(listener);
  },

  matches(when) {
    return Object.entries(when).every(([name, texts]) => texts.includes(this.values[name]) || (texts[0] === "*" && this.values[name]));
  },

  /** The field of a parameter that a menu names. */
  fieldOf(name) {
    return this.config.prefix + name in this.values ? this.config.prefix + name : name;
  },

  /** `names`, in which one that ends in * stands for all that begin so. */
  expand(names) {
    const all = Object.keys(this.values);
    return names.flatMap((name) => (name.endsWith("*") ? all.filter((each) => each.startsWith(name.slice(0, -1)) && !each.endsWith("_range")) : name));
  },

  /** The query of the given parameters. By default: every slider, and whatever else was changed,
   * but for the browser's own fields, which begin with _. */
  query(names = null, changes = {}) {
    const values = { ...this.values, ...changes };
    const { parameters, prefix } = this.config;
    const changed = (name) => values[name] !== parameters[name]?.default;
    const worthNaming = ([name, { track, soft, default: usual }]) => name[0] !== "_" && (changed(name) || (track && !soft && usual !== ""));
    names ??= Object.entries(parameters).filter(worthNaming).map(([name]) => name);
    // A text has its own defaults, and may have hundreds.
    return spell(names.filter((name) => !name.startsWith(prefix) || changed(name)).map((name) => [name, values[name] ?? ""]));
  },

  url() {
    const own = this.config && !this.config.detached ? this.query() : "";
    const query = [own, spell(Object.entries(this.view))].filter(Boolean).join("&");
    return location.origin + location.pathname + (query && `?${query}`);
  },
};

function spell(pairs) {
  return new URLSearchParams(pairs).toString().replaceAll("%2C", ",");
}

function announce(names) {
  for (const listener of listeners) listener(names);
  state.onChange();
}
