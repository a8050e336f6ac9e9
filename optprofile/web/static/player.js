// The controls of a film: the design runners, or a simulated train.
import { askForFilm, fixed, stopFilm, store } from "./store.js";

export const Player = {
  data: () => ({ cast: "runners", conditions: null, pace: 5, seed: 0 }),
  computed: {
    store: () => store,
    w: () => store.words,
    choices: () => [...new Set([...store.view.conditions, store.film?.conditions ?? store.view.conditions[0]])],
  },
  watch: {
    "store.isPlaying"(isPlaying) {
      cancelAnimationFrame(this.frame);
      if (isPlaying) this.advance(performance.now());
    },
    "store.film"(film) {
      if (film) this.conditions = film.conditions;
    },
    "store.view.route"(route) {
      if (store.film?.route && store.film.route !== route) stopFilm();
    },
  },
  methods: {
    fixed,
    stopFilm,
    advance(since) {
      this.frame = requestAnimationFrame((now) => {
        if (!store.isPlaying) return;
        store.time = Math.min(store.time + (this.pace * Math.max(now - since, 0)) / 1000, store.film.end);
        if (store.time < store.film.end) this.advance(now);
        else store.isPlaying = false;
      });
    },
    load(tightest = false) {
      askForFilm({ cast: this.cast, conditions: this.conditions, seed: this.seed, tightest });
    },
    change(values) {
      Object.assign(this, values);
      if (store.film) this.load();
    },
    toggle() {
      if (!store.film) return this.load();
      if (store.time >= store.film.end) store.time = 0;
      store.isPlaying = !store.isPlaying;
    },
  },
  template: `
    <div class="player">
      <template v-if="store.view">
        <q-btn round unelevated dense color="primary" :loading="store.awaitsFilm" :icon="store.isPlaying ? 'pause' : 'play_arrow'"
          :aria-label="store.isPlaying ? w.pause : w.play" :title="store.isPlaying ? w.pause : w.play" @click="toggle" />
        <q-btn round flat dense icon="stop" :disable="!store.film && !store.awaitsFilm" :aria-label="w.stop" :title="w.stop" @click="stopFilm" />
        <select name="cast" :value="cast" @change="change({ cast: $event.target.value })">
          <option value="runners">{{ w.runners }}</option><option value="train">{{ w.train }}</option>
        </select>
        <q-btn v-if="cast === 'train'" round flat dense icon="casino" :aria-label="w.nextTrain" :title="w.nextTrain" @click="seed++; load()" />
        <select name="conditions" :aria-label="w.conditions" :value="choices.includes(conditions) ? conditions : choices[0]"
          @change="change({ conditions: $event.target.value })">
          <option v-for="name in choices">{{ name }}</option>
        </select>
        <input type="range" name="time" :aria-label="w.time" min="0" step="0.05" :max="store.film?.end ?? 1" :disabled="!store.film"
          :value="store.film ? store.time : 0" @input="store.time = +$event.target.value">
        <span class="clock">{{ fixed(store.film ? store.time : 0, 1) }} {{ w.s }}</span>
        <select v-model="pace" name="pace" :aria-label="w.pace" :title="w.pace">
          <option v-for="times in [0.5, 1, 2, 5, 10, 30]" :value="times">×{{ fixed(times, 1, true) }}</option>
        </select>
        <q-btn flat dense no-caps no-wrap color="primary" icon="compress" :label="w.tightest" :title="w.tightest" :aria-label="w.tightest" @click="load(true)" />
      </template>
    </div>`,
};
