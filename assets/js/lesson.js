// A lesson's card: takes the student's prediction, and asks the engine whether the goal is reached.
import { ask, sleep } from "./server.js";
import { state } from "./state.js";

export function bindLesson() {
  const card = document.getElementById("lesson");
  if (!card) return;
  card.addEventListener("click", (event) => {
    const option = event.target.closest(".options button");
    if (option && !card.classList.contains("reached")) choose(option);
    if (event.target.closest("[data-tool=leave]")) leave(card);
    const link = event.target.closest("a[href]");
    if (link && applyInPlace(new URL(link.href))) event.preventDefault();
  });
  if (card.querySelector(".goal") && state.config) watch(card);
  else card.classList.add("free");
}

function choose(option) {
  for (const each of option.parentElement.children) each.ariaPressed = String(each === option);
}

function leave(card) {
  card.hidden = true;
  state.setView("lesson", "");
  state.setView("step", "");
}

/** A link to this very step only moves the controls, which keeps the prediction. */
function applyInPlace({ pathname, searchParams }) {
  const here = pathname === location.pathname && searchParams.get("step") === (state.view.step ?? "1");
  if (!here || !state.config) return false;
  const parameters = Object.entries(state.config.parameters);
  state.set(Object.fromEntries(parameters.map(([name, each]) => [name, searchParams.get(name) ?? each.default])));
  return true;
}

async function watch(card) {
  const outcome = card.querySelector(".outcome");
  const step = new URLSearchParams({ lesson: state.view.lesson, step: state.view.step ?? "1" });
  const headers = { "X-Lane": `${Math.random().toString(36).slice(2)}/goal` };
  for (let judged = null; !card.hidden; await sleep(250)) {
    const query = state.query();
    if (query === judged) continue;
    const { status, reached, error } = await ask(`_goal/${state.config.page}?${query}&${step}`, { headers });
    if (reached) return celebrate(card);
    if (status === 200 || status === 400) judged = query;
    else await sleep(500);
    outcome.textContent = status === 202 ? "Checking…" : status === 200 ? "Not there yet." : error;
    if (judged === query) card.dataset.judged = judged;
  }
}

function celebrate(card) {
  const guess = card.querySelector(".options [aria-pressed=true]");
  const marked = guess && card.querySelector(".options [data-right=true]");
  const verdict = !marked ? "" : guess.dataset.right === "true" ? " Just as you predicted." : " Not as you predicted.";
  card.classList.add("reached");
  card.querySelector(".outcome").textContent = `✓ You are there.${verdict}`;
  card.querySelector(".next").classList.add("primary");
  card.querySelector(".why").hidden = false;
  if (!state.dragging) card.querySelector(".why").scrollIntoView({ block: "nearest" });
  else card.querySelector(".steps").scrollTop = card.querySelector(".steps").scrollHeight;
}
