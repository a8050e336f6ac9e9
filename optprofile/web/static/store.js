// What all components share, and the talk with the server. Nothing here computes a result.

export const store = Vue.shallowReactive({
  lang: "en",
  words: null,
  view: null,
  plan: [],
  // The verdict on the screen is older than the last edit.
  isWaiting: true,
  // No answer has come for so long that the eye would notice.
  isLate: false,
  // The edits that are not applied: why, and the cells that hold them.
  pending: null,
  error: null,
  job: null,
  messages: [],
  cursorAt: null,
  chosenBreak: null,
  chosenMiss: 0,
  // The break under the mouse, which is drawn there while the server is late.
  held: null,
  film: null,
  awaitsFilm: false,
  time: 0,
  isPlaying: false,
});

let asked = 0;
let heard = 0;
let nextDrag = null;
let filmsAsked = 0;
let uploaderId = null;
let lateTimer = null;
const GOOD_NEWS_MS = 5000;
const LATE_MS = 150;

function wait() {
  store.isWaiting = true;
  lateTimer ??= setTimeout(() => (store.isLate = true), LATE_MS);
}

// While the server is busy, only the newest place of a dragged break is kept for it.
export function ask(what, details = {}) {
  if (what === "drag" && heard < asked) {
    nextDrag = details;
    return;
  }
  nextDrag = null;
  wait();
  if (store.messages.length) store.messages = store.messages.filter((message) => message.tone !== "bad");
  if (!["route", "lock", "mend"].includes(what)) stopFilm();
  emitEvent("ask", { what, number: ++asked, shown: store.view?.route, ...details });
}

export function askForFilm(details) {
  store.awaitsFilm = true;
  emitEvent("film", { route: store.view.route, number: ++filmsAsked, ...details });
}

export function stopFilm() {
  filmsAsked++;
  Object.assign(store, { film: null, isPlaying: false, awaitsFilm: false });
}

export function fixed(value, decimals, trim = false) {
  let text = value.toFixed(decimals);
  if (Number(text) === 0) text = text.replace("-", "");
  if (trim && decimals) text = text.replace(/\.?0+$/, "");
  return (store.lang === "en" ? text : text.replace(".", ",")).replace("-", "−");
}

export function fill(template, values) {
  return template.replace(/{(\w+)}/g, (_, key) => values[key]);
}

export function dismiss(message) {
  store.messages = store.messages.filter((other) => other !== message);
}

// The server calls these.
export const workbench = (globalThis.workbench = {
  store,
  ask,
  begin(lang, words) {
    Object.assign(store, { lang, words });
    document.documentElement.lang = lang;
  },
  remember: (query) => history.replaceState(null, "", query),
  title: (name) => (document.title = `${name} – optprofile`),
  wait,
  show(view) {
    if (view.heard < heard) return;
    heard = view.heard;
    store.error = view.error ?? null;
    if (!view.error) {
      if (view.plan) store.plan = view.plan;
      if (store.view && view.subject !== store.view.subject) stopFilm();
      if (store.chosenMiss >= view.misses.length) store.chosenMiss = 0;
      store.view = view;
    }
    if (heard < asked) return;
    if (store.held?.isReleased) store.held = null;
    if (view.isLast) {
      clearTimeout(lateTimer);
      lateTimer = null;
      store.isWaiting = store.isLate = false;
    }
    if (nextDrag) ask("drag", nextDrag);
  },
  pending: (pending) => (store.pending = pending),
  job: (job) => (store.job = job),
  film(film, number) {
    if (number !== filmsAsked) return;
    store.awaitsFilm = false;
    if (!film) return;
    film.end = Math.max(...film.cuts.map((cut) => cut.time.at(-1)));
    Object.assign(store, { film, time: film.moment?.time ?? 0, isPlaying: !film.moment });
  },
  say(text, tone, picture) {
    const message = { text, tone, picture };
    // Only a newer refusal takes the place of one.
    const kept = store.messages.filter((other) => other.text !== text && !(tone === "bad" && other.tone === "bad"));
    store.messages = [...kept, message];
    if (tone === "good") setTimeout(() => dismiss(message), GOOD_NEWS_MS);
  },
  uploadWith: (id) => (uploaderId = id),
  pick: () => getElement(uploaderId).$refs.qRef.pickFiles(),
  upload: (files) => getElement(uploaderId).$refs.qRef.addFiles(files),
});
