// The layers of the sheet. Each redraws only when what it shows has changed.
import { between, columns, path, stretch, ticks } from "./scales.js";
import { ask, fixed, store } from "./store.js";

const shared = { store: () => store, w: () => store.words, view: () => store.view };

export const Axis = {
  props: ["x", "y", "label"],
  methods: { fixed, ticks },
  template: `
    <g class="axis">
      <g v-for="tick in ticks(y, 18)">
        <line :x1="x(x.from)" :x2="x(x.to)" :y1="y(tick)" :y2="y(tick)" />
        <text :x="x(x.from) - 6" :y="y(tick) + 4" text-anchor="end">{{ fixed(tick, 2, true) }}</text>
      </g>
      <line v-for="tick in ticks(x, 70)" :x1="x(tick)" :x2="x(tick)" :y1="y(y.from)" :y2="y(y.to)" />
    </g>`,
};

export const Runs = {
  props: ["x", "y", "quantity"],
  computed: shared,
  methods: { path },
  template: `
    <g>
      <g v-for="run in view.runs">
        <path class="run" :class="[run.runner, 'condition-' + run.condition]" :d="path(run.at, run[quantity], x, y)" />
        <path v-if="run.stops" class="stop" d="M-5-5L5 5M-5 5L5-5"
          :transform="'translate(' + x(run.at.at(-1)) + ' ' + y(run[quantity].at(-1)) + ')'" />
      </g>
    </g>`,
};

// The row of grades and lengths, as under a profile on paper.
export const Band = {
  props: ["x", "top", "bottom"],
  computed: {
    cells() {
      return store.view.elements.map((element, k) => {
        const [from, to] = [k, k + 1].map((end) => store.view.breaks[end][0]);
        const [left, right] = [Math.max(from, this.x.from), Math.min(to, this.x.to)].map(this.x);
        const [grade, length] = [fixed(element.grade, 1, true), fixed(element.length, 1, true)];
        const fitting = [`${grade}‰ / ${length} ${store.words.m}`, `${grade}‰`, grade].find((text) => 7.2 * text.length < right - left);
        return { left, right, text: fitting, missed: element.missed };
      }).filter((cell) => cell.right > cell.left);
    },
  },
  template: `
    <g class="band">
      <g v-for="cell in cells" :class="{ missed: cell.missed }">
        <rect :x="cell.left" :width="cell.right - cell.left" :y="top" :height="bottom - top" />
        <text :x="(cell.left + cell.right) / 2" :y="(top + bottom) / 2 + 4" text-anchor="middle">{{ cell.text }}</text>
      </g>
    </g>`,
};

export const Plan = {
  props: ["x", "y", "route", "failing"],
  computed: {
    tracks() {
      return store.plan.map((track) => ({ ...track, line: path(track.at, track.left, this.x, this.y) }));
    },
    own() {
      return this.tracks.find((track) => track.name === this.route);
    },
    retarders() {
      return [...new Set(store.plan.flatMap((track) => this.spans(track, track.retarders, 0.4)))].join("");
    },
    missing() {
      const names = new Set(JSON.parse(this.failing));
      return this.tracks.filter((track) => names.has(track.name));
    },
  },
  methods: {
    spans(track, spans, gap = 0) {
      return spans.map(([from, to]) => stretch(track.at, track.left, from + gap, to - gap, this.x, this.y));
    },
    place(at) {
      return `translate(${this.x(at)} ${this.y(between(this.own.at, this.own.left, at))})`;
    },
    end(track) {
      return stretch(track.at, track.left, track.fouling, track.at.at(-1), this.x, this.y);
    },
  },
  template: `
    <g class="plan" :class="{ dense: tracks.length > 16 }">
      <path class="track" :d="tracks.map((track) => track.line).join('')" />
      <path class="track failing" :d="missing.map(end).join('')" />
      <path class="retarder" :d="retarders" />
      <g v-if="own">
        <path class="track own" :d="own.line" />
        <path class="switch" :d="spans(own, own.switches).join('')" />
        <path class="retarder own" :d="spans(own, own.retarders, 0.4).join('')" />
        <circle class="post" r="3.5" :transform="place(own.fouling)" />
        <path class="post" d="M0 0l-4-8h8z" :transform="place(own.design)" />
      </g>
    </g>`,
};

export const Margins = {
  props: ["x", "y"],
  computed: {
    dots() {
      const dots = store.view.margins.map((dot) => ({ ...dot, x: this.x(dot.at), y: this.y(Math.min(dot.margin, this.y.to)) }));
      const others = dots.filter((dot) => !dot.leader);
      const marks = (list) => list.map((dot) => `M${dot.x.toFixed(1)} ${dot.y.toFixed(1)}h0`).join("");
      return {
        own: dots.filter((dot) => dot.leader),
        met: marks(others.filter((dot) => !dot.missed)),
        missed: marks(others.filter((dot) => dot.missed)),
      };
    },
  },
  template: `
    <g class="margins">
      <line class="zero" :x1="x(x.from)" :x2="x(x.to)" :y1="y(0)" :y2="y(0)" />
      <path class="others" :d="dots.met" /><path class="others missed" :d="dots.missed" />
      <path v-for="dot in dots.own" :class="[dot.leader, { missed: dot.missed }]" :transform="'translate(' + dot.x + ' ' + dot.y + ')'"
        :d="dot.leader === 'good' ? 'M-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0' : 'M0-4.5l4.2 7.5h-8.4z'" />
    </g>`,
};

// One line through every panel, with the values that it crosses.
export const Cursor = {
  props: ["x", "level", "speed", "top", "bottom"],
  computed: {
    ...shared,
    readings() {
      const at = store.cursorAt;
      const level = between(...columns(store.view.breaks), at);
      const rows = [{ y: this.level(level), kind: "ground", text: `${fixed(level, 3)} ${this.w.m}` }];
      for (const run of store.view.runs.filter((run) => run.condition < 2 && at <= run.at.at(-1))) {
        const speed = between(run.at, run.speed, at);
        rows.push({ y: this.speed(speed), kind: run.runner, text: `${fixed(speed, 2)} ${this.w.mps}` });
      }
      rows.sort((a, b) => a.y - b.y);
      rows.forEach((row, k) => (row.textY = Math.max(row.y - 5, (rows[k - 1]?.textY ?? 0) + 13)));
      return rows;
    },
    side() {
      return this.x(this.x.to) - this.x(store.cursorAt) < 80 ? -1 : 1;
    },
  },
  methods: { fixed },
  template: `
    <g v-if="store.cursorAt !== null" class="cursor" :transform="'translate(' + x(store.cursorAt) + ' 0)'">
      <line :y1="top" :y2="bottom" />
      <g v-for="row in readings" :class="row.kind">
        <circle r="3" :cy="row.y" />
        <text :x="8 * side" :y="row.textY" :text-anchor="side > 0 ? 'start' : 'end'">{{ row.text }}</text>
      </g>
      <rect x="-30" width="60" :y="bottom + 2" height="18" rx="3" />
      <text class="chainage" :y="bottom + 15" text-anchor="middle">{{ fixed(store.cursorAt, 1) }} {{ w.m }}</text>
    </g>`,
};

export function nearestTrack(at, left) {
  const distance = (track) => Math.abs(between(track.at, track.left, at) - left);
  const least = Math.min(...store.plan.map(distance));
  // Where routes share the track, a click goes on to the next of them.
  const near = store.plan.filter((track) => distance(track) < least + 0.05).map((track) => track.name);
  return near[(near.indexOf(store.view.route) + 1) % near.length];
}

export const chooseTrack = (route) => ask("route", { route });
