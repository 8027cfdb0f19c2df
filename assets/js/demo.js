// In an exported demo, the recorded frames stand in for the server. See `service/demos`.
import { bytesOf } from "./frames.js";
import { state } from "./state.js";

const source = document.getElementById("demo");
/** `notches` are each slider's values, `lanes` each lane's `sliders` and `frames`, and `packed` the answers. */
export const demo = source && JSON.parse(source.textContent);

/** The place among a slider's notches of the one nearest to `text`. */
function notchOf(name, text) {
  const texts = demo.notches[name];
  if (text === "" && texts.includes("")) return texts.indexOf("");
  const gaps = texts.map((each) => (each === "" ? Infinity : Math.abs(each - text)));
  return Math.max(gaps.indexOf(Math.min(...gaps)), 0);
}

/** Of `changes`, those that were recorded, each at its nearest notch. */
export function recorded(changes) {
  return Object.fromEntries(Object.keys(demo.notches).filter((name) => name in changes).map((name) => [name, demo.notches[name][notchOf(name, changes[name])]]));
}

export async function replay(path) {
  const [route, search] = path.split("?");
  const [[kind, , name], query] = [route.split("/"), new URLSearchParams(search)];
  if (kind === "_check") {
    const typed = [...query].map(([field, text]) => [field, text.replace("−", "-")]);
    return typed.some(([, text]) => Number.isNaN(Number(text || NaN))) ? { status: 400, error: "That is not a number." } : { status: 200, set: Object.fromEntries(typed) };
  }
  if (kind !== "_lane") return { status: 400, error: "In a demo, only the sliders work." };
  const lane = demo.lanes[name + (query.has("_of") ? ` ${query.get("_of")}` : "")];
  if (!lane) return { status: 200, slots: {}, arrays: [] };
  const place = lane.sliders.reduce((sum, each) => sum * demo.notches[each].length + notchOf(each, query.get(each) ?? state.config.parameters[each].default), 0);
  const answer = await inflated(demo.packed[lane.frames[place]]).json();
  return { ...answer, status: answer.error ? 400 : 200 };
}

export function inflated(base64) {
  return new Response(new Response(bytesOf(base64)).body.pipeThrough(new DecompressionStream("deflate")));
}
