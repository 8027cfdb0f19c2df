// A lesson's card: takes the student's prediction, and then asks the engine whether the goal is reached.
import { assign, make } from "./dom.js";
import { narrow } from "./narrow.js";
import { ask, sleep, tabId } from "./server.js";
import { state } from "./state.js";
import { remembered } from "./storage.js";

export function bindLesson() {
  const card = document.getElementById("lesson");
  if (!card) return;
  const step = JSON.parse(card.dataset.step ?? "null");
  const here = Boolean(step && state.config && !state.config.detached);
  const key = `lesson ${state.view.lesson} ${step?.name}`;
  /** `guess` is an option's place, or -1 for none; `reached` stays once it is true. */
  let progress = JSON.parse(remembered(key) ?? "{}");
  const update = (next) => {
    progress = next;
    remembered(key, JSON.stringify(progress));
    if (step) show(card, progress);
  };
  const advance = (changes) => {
    update({ guess: -1, ...progress, ...changes });
    const steps = card.querySelector(".steps");
    const goal = card.querySelector(".goal");
    const told = card.querySelector(".why:not([hidden])");
    steps.scrollTop = told && goal ? told.offsetTop - goal.offsetHeight - 8 : steps.scrollHeight;
  };

  card.addEventListener("click", (event) => {
    const { tool } = event.target.closest("[data-tool]")?.dataset ?? {};
    const option = options(card).indexOf(event.target.closest(".options button"));
    if (option >= 0 && !(progress.guess >= 0) && !progress.reached) advance({ guess: option });
    if (tool === "skip") advance({});
    if (tool === "everything") widen(card);
    if (tool === "leave") leave(card);
    if (tool === "again") {
      remembered(key, "{}");
      location.assign(step.link);
    }
    const link = event.target.closest("a[href]");
    if (link && here && applyInPlace(new URL(link.href))) event.preventDefault();
  });
  update(progress);
  if (!here) return;
  if (step.only.controls.length + step.only.panels.length) narrow(step.only);
  else showControl(step);
  state.subscribe((names) => progress.guess === undefined && names.some((name) => name[0] !== "_" && state.config.parameters[name]?.track) && advance({}));
  if (card.querySelector(".goal")) watch(card, step, () => progress.reached || advance({ reached: true }), () => progress.guess !== undefined || !options(card).length);
}

const options = (card) => [...card.querySelectorAll(".options button")];

function show(card, { guess, reached = false }) {
  const [all, goal, why] = [options(card), card.querySelector(".goal"), card.querySelector(".why")];
  const predicting = all.length > 0 && guess === undefined && !card.hidden;
  const told = goal ? reached : !predicting;
  const judged = told && all[guess] && all.some((each) => each.dataset.right === "true");
  const wrong = Boolean(judged) && all[guess].dataset.right !== "true";
  for (const each of [card, document.getElementById("live")]) each?.classList.toggle("predicting", predicting);
  for (const [name, on] of Object.entries({ reached, explained: told, wrong })) card.classList.toggle(name, on);
  all.forEach((each, place) => Object.assign(each, { ariaPressed: String(place === guess), ariaDisabled: String(guess >= 0 || reached) }));
  for (const each of card.querySelectorAll(".task, .goal")) each.hidden = predicting;
  for (const each of card.querySelectorAll("[data-tool=skip]")) each.hidden = !predicting;
  card.querySelector("[data-tool=again]").hidden = guess === undefined;
  card.querySelector(".next").classList.toggle("primary", told);
  why.hidden = !told;
  why.querySelector(".reasoned")?.remove();
  if (wrong) why.prepend(make("p", { className: "reasoned" }, `You said “${all[guess].textContent}”. ${all[guess].dataset.reason || "That is a fair guess, but it is not what happens."}`));
  if (goal && reached) goal.querySelector(".outcome").textContent = wrong ? "You are there. Not as you predicted." : `✓ You are there.${judged ? " Just as you predicted." : ""}`;
}

function widen(card) {
  card.querySelector("[data-tool=everything]")?.remove();
  if (state.config && !state.config.detached) narrow();
}

function leave(card) {
  card.hidden = true;
  document.getElementById("live")?.classList.remove("predicting");
  widen(card);
  state.setView("lesson", "");
  state.setView("step", "");
}

/** For a step that names no controls: scroll to the one that its solution moves. */
function showControl({ moves }) {
  const control = Object.keys(moves).map((name) => document.querySelector(`[data-control="${CSS.escape(name)}"]`)).find(Boolean);
  control?.closest("details")?.setAttribute("open", "");
  control?.scrollIntoView({ block: "nearest" });
}

/** A link to this very step only moves the controls. */
function applyInPlace({ pathname, searchParams }) {
  if (pathname !== location.pathname || searchParams.get("step") !== (state.view.step ?? "1")) return false;
  const parameters = Object.entries(state.config.parameters);
  state.leap(Object.fromEntries(parameters.map(([name, each]) => [name, searchParams.get(name) ?? each.default])));
  return true;
}

/** Where a slider stands against its `[start, solution]`, when the goal is not met. */
function hint({ moves }) {
  for (const [name, texts] of Object.entries(moves)) {
    const { track, label, default: usual } = state.config.parameters[name] ?? {};
    const [from, to, now] = [texts[0] ?? usual, texts[1], state.values[name]].map((text) => Number(text || NaN));
    const [onwards, back] = to > from ? ["right", "left"] : ["left", "right"];
    if (track && (now - to) * (to - from) > 0) return `Too far: bring ${label} back to the ${back}.`;
    if (track && (now - from) * (to - from) < 0) return `Try the other way: drag ${label} to the ${onwards}.`;
  }
  return "";
}

async function watch(card, step, reach, begun) {
  const [outcome, nudge] = [card.querySelector(".outcome"), card.querySelector(".nudge")];
  const which = new URLSearchParams({ lesson: state.view.lesson, step: state.view.step ?? "1" });
  const headers = { "X-Lane": `${tabId}/goal` };
  for (let [judged, first] = [null, state.query()]; !card.hidden; await sleep(120)) {
    const query = state.query();
    if (query === judged || (query === first && card.dataset.met === "true" && !begun())) continue;
    const { status, reached, error } = await ask(`_goal/${state.config.page}?${query}&${which}`, { headers });
    // A goal that is met from the start waits for the prediction.
    if (reached && (begun() || query !== first)) reach();
    if (!card.matches(".reached")) outcome.textContent = status === 202 ? "Checking…" : status === 200 ? "Not there yet." : error;
    if (status !== 200 && status !== 400) await sleep(300);
    else if (query === state.query()) {
      if (!reached || card.matches(".reached")) judged = query;
      assign(nudge, "textContent", reached ? "" : hint(step) || (card.matches(".reached") && query !== first ? "You have left the goal again." : ""));
      Object.assign(card.dataset, { judged: query, met: String(Boolean(reached)) });
    }
  }
}
