// The box in which equations are typed, with its gallery and files. What is typed is a draft until
// the server has read it, so the last good model stays on screen.
import { make, morph } from "../dom.js";
import { unpack } from "../frames.js";
import { notify } from "../notice.js";
import { fetchFile } from "../panels.js";
import { ask, sleep } from "../server.js";
import { state } from "../state.js";
import { bindModel } from "./model.js";

const SETTLE = 350; // milliseconds after a keystroke before the slow panels follow

/** Resolves once the model of the address is in place, or has been refused. */
export async function bindEditor(host) {
  const gallery = JSON.parse(host.dataset.gallery);
  const box = make("textarea", { id: "field-text", ariaLabel: "Equations", spellcheck: false, wrap: "off", autocapitalize: "off" });
  const mirror = make("pre", { ariaHidden: "true" });
  const advice = make("p", { className: "advice" });
  const problem = make("p", { id: "text-problem", className: "problem", role: "status" });
  const told = make("div", { className: "told", role: "group", tabIndex: 0, ariaLabel: "The equations, typeset" });
  const menu = make("select", { ariaLabel: "Gallery" }, new Option("Gallery…", ""), ...Object.keys(gallery).map((title) => new Option(title)));
  const picker = make("input", { type: "file", hidden: true });
  const open = make("button", { className: "button", title: "Open an XPPAUT or text file", onclick: () => picker.click() }, "Open");
  const save = make("button", { className: "button", title: "Save as an XPPAUT file", onclick: () => fetchFile("model.ode") }, "Save");
  const sliders = make("div", { className: "sliders" });
  box.setAttribute("aria-describedby", problem.id);
  host.append(make("div", { className: "files" }, menu, open, save, picker), make("div", { className: "code" }, mirror, box), problem, advice, sliders, told);
  const define = bindModel(sliders);
  let [wanted, fault] = [null, null];

  const paint = () => {
    mirror.replaceChildren(...coloured(box.value, fault));
    box.rows = Math.min(Math.max(box.value.trimEnd().split("\n").length + 1, 3), 6);
    box.onscroll();
  };
  const show = (model) => {
    fault = model.error ? model : null;
    problem.textContent = fault ? `${model.line ? `Line ${model.line}, column ${model.column}: ` : ""}${model.error}` : "";
    box.ariaInvalid = String(Boolean(fault));
    save.disabled = Boolean(fault);
    paint();
  };
  const skipHeading = () => {
    paint();
    box.scrollTop = (box.value.match(/^(?:\s*[#%"].*\n|\s*\n)*/)[0].split("\n").length - 1) * parseFloat(getComputedStyle(box).lineHeight);
  };
  /** One request is in flight, and the latest draft wins. */
  const read = async (changes = null) => {
    wanted = { text: box.value, changes: changes ?? wanted?.changes };
    if (state.reading) return;
    state.reading = true;
    state.refresh();
    while (wanted) {
      const draft = wanted;
      const model = await described(draft.text, Number(host.dataset.longest), (text) => (problem.textContent = text));
      if (!model) continue;
      if (draft === wanted) wanted = null;
      if (!wanted) show(model);
      if (model.error) continue;
      if (wanted && wanted.changes === draft.changes) wanted.changes = null;
      morph(told, [model.markup]);
      menu.value = Object.keys(gallery).find((title) => gallery[title] === draft.text) ?? "";
      advice.textContent = model.advice;
      define(model, draft.text, draft.changes);
    }
    state.reading = false;
    state.refresh();
  };
  /** As if typed, so that Undo brings the earlier text back. */
  const replace = (text, changes = {}) => {
    const [focused, listener] = [document.activeElement, box.oninput];
    box.oninput = null;
    box.select();
    box.focus({ preventScroll: true });
    if (text.length > 5000 || !document.execCommand("insertText", false, text)) box.value = text;
    Object.assign(box, { oninput: listener, selectionEnd: 0, scrollTop: 0, scrollLeft: 0 });
    box.blur();
    skipHeading();
    focused?.focus({ preventScroll: true });
    read(changes);
  };
  const load = async (file) => {
    const text = file.size > 4 * Number(host.dataset.longest) ? null : decoded(new Uint8Array(await file.arrayBuffer()));
    const why = text === null ? "is too long for a model" : text.includes("\0") ? "is not a text file" : "";
    notify("file", why && `“${file.name}” ${why}.`);
    if (!why) replace(text.replaceAll(/\r\n?/g, "\n"));
  };

  box.onscroll = () => mirror.scrollTo(box.scrollLeft, box.scrollTop);
  box.oninput = () => {
    [state.typingUntil, fault] = [performance.now() + SETTLE, null];
    paint();
    read();
  };
  problem.onclick = () => {
    if (!fault?.line) return;
    box.setSelectionRange(offsetOf(box.value, fault), offsetOf(box.value, fault) + 1);
    box.focus();
  };
  menu.onchange = () => {
    if (!menu.value) return;
    state.beforeLeap();
    replace(gallery[menu.value]);
  };
  picker.onchange = () => picker.files[0] && load(picker.files[0]).then(() => (picker.value = ""));
  addEventListener("dragover", (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
  addEventListener("drop", (event) => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    load(event.dataTransfer.files[0]);
  });
  state.onText = (changes) => replace(changes.text, changes);

  const { address } = state;
  box.value = address.text?.trim() ? address.text : state.values.text;
  skipHeading();
  await read({ ...address, ...state.values });
}

/** The model or its error; null if the server must be asked again. */
async function described(text, longest, wait) {
  if (text.length > longest) return { error: `The text is over ${longest.toLocaleString("en")} characters long.` };
  const answer = await ask(`_lane/${state.config.page}/model?${new URLSearchParams({ _draft: text })}`);
  if (answer.slots) return unpack(answer).model;
  if (![0, 202, 429, 502, 503, 504].includes(answer.status)) return { error: answer.error };
  wait(answer.message ?? `${answer.error} Trying again…`);
  await sleep(500);
  return null;
}

function decoded(bytes) {
  const wide = { "255,254": "utf-16le", "254,255": "utf-16be" }[bytes.subarray(0, 2).join()];
  try {
    return new TextDecoder(wide ?? "utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

/** The server counts whole characters, and a string counts halves of some. */
function offsetOf(text, { line, column }) {
  const lines = text.split("\n");
  const before = lines.slice(0, line - 1).reduce((sum, each) => sum + each.length + 1, 0);
  return before + [...(lines[line - 1] ?? "")].slice(0, column - 1).join("").length;
}

/** The text with its comments faint, and the place of a fault marked. */
function coloured(text, fault) {
  const faint = (part) => part.split(/(#.*)/).map((piece, k) => (k % 2 ? make("i", {}, piece) : piece));
  if (!fault?.line) return [...faint(text), "\n "];
  const at = offsetOf(text, fault);
  const word = text.slice(at).match(/^\w+|^./u)?.[0] ?? "";
  return [...faint(text.slice(0, at)), make("mark", {}, word || " "), ...faint(text.slice(at + word.length)), "\n "];
}
