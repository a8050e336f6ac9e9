// The cuts of a film at the present moment, on the profile and on the plan.
import { between, columns, path, stretch } from "./scales.js";
import { fixed, store } from "./store.js";

const CAR_PX = 5;
const STANDS_S = 10;

export const Cars = {
  props: ["x", "level", "plan", "speed"],
  computed: {
    film: () => store.film,
    tracks: () => new Map(store.plan.map((track) => [track.name, track])),
    ground: () => columns([store.view.approach, ...store.view.breaks]),
    cuts() {
      const { x, film } = this;
      const above = (level) => this.level(level) - CAR_PX - 1;
      return film.cuts.flatMap((cut) => {
        const early = cut.time[0] - store.time;
        const at = early > 0 ? cut.at[0] - early * film.pushing : between(cut.time, cut.at, store.time);
        const [from, to] = [at - cut.length / 2, at + cut.length / 2];
        // A cut that has stopped is shown for a while, since the next one for its track knows nothing of it.
        const late = store.time - cut.time.at(-1);
        const isGone = cut.runner ? late > 0 && cut.speed.at(-1) > 0 : late > STANDS_S;
        if (to < x.from || isGone) return [];
        const track = this.tracks.get(cut.route);
        const isRolling = store.time < cut.time.at(-1);
        const speed = early > 0 ? film.pushing : between(cut.time, cut.speed, store.time);
        const acting = cut.braked.filter(([start, end]) => isRolling && at + cut.base / 2 > start && at - cut.base / 2 < end);
        const onPlan = (start, end) => stretch(track.at, track.left, start, end, x, this.plan);
        const each = cut.length / cut.cars;
        const cars = Array.from({ length: cut.cars }, (_, k) => [from + k * each + 0.4, from + (k + 1) * each - 0.4]);
        const onProfile = (ends) => path(ends, ends.map((end) => between(...this.ground, end)), x, above);
        return {
          kind: cut.runner ?? `cut-${cut.number % 4}`,
          at,
          speed,
          isShown: isRolling || cut.runner,
          label: at < 0 ? "" : cut.runner ? `${fixed(speed, 1)} ${store.words.mps}` : cut.number,
          labelY: above(between(...this.ground, Math.max(from, at - 8))) - 9,
          profile: cars.map(onProfile).join(""),
          plan: cars.map((ends) => onPlan(...ends)).join(""),
          braking: acting.map((span) => onPlan(...span) + stretch(...this.ground, ...span, x, this.level)).join(""),
        };
      });
    },
  },
  template: `
    <g v-if="film" class="cars">
      <g v-for="cut in cuts" :class="cut.kind" :data-at="cut.at">
        <path v-if="cut.braking" class="braking" :d="cut.braking" />
        <path class="car in-plan" :d="cut.plan" />
        <template v-if="cut.isShown">
          <path class="car" :d="cut.profile" />
          <circle r="3.5" :cx="x(cut.at)" :cy="speed(cut.speed)" />
          <text :x="x(cut.at)" :y="cut.labelY" text-anchor="middle">{{ cut.label }}</text>
        </template>
      </g>
    </g>`,
};
