// A dropped drawing or map. It tells the server what lies near a click.
import { store, workbench } from "./store.js";

const shown = Vue.shallowReactive({ layers: {}, scene: null });
workbench.backdrop = (layers) => {
  Object.assign(shown, { layers, scene: null });
  // What was said of the last file would hide this one.
  store.messages = [];
};
workbench.drawing = (scene) => (shown.scene = scene);

const [REACH_PX, LEGEND_PX] = [10, 26];
const outline = (lines) => lines.map((line) => `M${line.join("L")}${line.length > 1 ? "" : "h0"}`).join("");

function distance([x, y], line) {
  return line.reduce((least, [x1, y1], k) => {
    const [x0, y0] = line[Math.max(k - 1, 0)];
    const [dx, dy] = [x1 - x0, y1 - y0];
    const share = Math.min(Math.max(((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy || 1), 0), 1);
    return Math.min(least, Math.hypot(x0 + share * dx - x, y0 + share * dy - y));
  }, Infinity);
}

export const Drawing = {
  data: () => ({ width: 0, height: 0, look: null, overTrack: null }),
  mounted() {
    new ResizeObserver(() => ([this.width, this.height] = [this.$el.clientWidth, this.$el.clientHeight - LEGEND_PX])).observe(this.$el);
  },
  computed: {
    w: () => store.words,
    scene: () => shown.scene,
    layers: () => Object.entries(shown.layers).map(([name, lines]) => ({ name, d: outline(lines) })),
    everything: () => Object.values(shown.layers).flat(2),
    // Until the user moves it, the view holds the hump, or else all that is drawn.
    view() {
      if (this.look) return this.look;
      const { tracks, crests, faults } = this.scene;
      return this.around(tracks.length ? [...tracks.flatMap((track) => track.line), ...crests, ...faults.map((fault) => fault[1])] : this.everything);
    },
    // Where the tracks' ends crowd, only the names that have room are written.
    labels() {
      const taken = [];
      for (const track of this.scene.tracks) {
        const [x, y] = this.onScreen(track.line.at(-1));
        if (taken.every((other) => Math.abs(other.x - x) > 16 || Math.abs(other.y - y) > 11)) taken.push({ ...track, x, y });
      }
      return taken;
    },
  },
  methods: {
    outline,
    around(points) {
      const span = (k) => points.reduce(([low, high], at) => [Math.min(low, at[k]), Math.max(high, at[k])], [Infinity, -Infinity]);
      const [[left, right], [top, bottom]] = points.length ? [span(0), span(1)] : [[0, 1], [0, 1]];
      const per = 0.9 * Math.min(this.width / (right - left || 1), this.height / (bottom - top || 1));
      return { per, x: this.width / 2 - (per * (left + right)) / 2, y: this.height / 2 - (per * (top + bottom)) / 2 };
    },
    onScreen([x, y]) {
      return [this.view.x + this.view.per * x, this.view.y + this.view.per * y];
    },
    at(point) {
      return `translate(${this.onScreen(point)})`;
    },
    pixel(event) {
      const frame = this.$el.getBoundingClientRect();
      return [event.clientX - frame.left, event.clientY - frame.top];
    },
    point(event) {
      const [x, y] = this.pixel(event);
      return [(x - this.view.x) / this.view.per, (y - this.view.y) / this.view.per];
    },
    // Of pairs of a key and its lines: the keys within reach, the nearest first.
    near(point, pairs) {
      return pairs
        .map(([key, lines]) => [key, lines.reduce((least, line) => Math.min(least, distance(point, line)), Infinity)])
        .filter(([, off]) => off * this.view.per < REACH_PX).sort((a, b) => a[1] - b[1]).map(([key]) => key);
    },
    trackAt(point) {
      return this.near(point, this.scene.tracks.map((track) => [track.name, [track.line]]))[0] ?? null;
    },
    press(event) {
      event.currentTarget.setPointerCapture(event.pointerId);
      this.grip = { from: this.pixel(event), view: this.view, hasMoved: false };
    },
    move(event) {
      const { grip } = this;
      if (!grip) return (this.overTrack = this.trackAt(this.point(event)));
      const [dx, dy] = this.pixel(event).map((value, k) => value - grip.from[k]);
      if ((grip.hasMoved ||= Math.hypot(dx, dy) > 4)) this.look = { per: grip.view.per, x: grip.view.x + dx, y: grip.view.y + dy };
    },
    release(event) {
      const isClick = this.grip && !this.grip.hasMoved;
      this.grip = null;
      if (!isClick) return;
      const point = this.point(event);
      const among = (points) => this.near(point, points.map((each, k) => [k, [[each]]]))[0] ?? null;
      const layers = this.near(point, Object.entries(shown.layers));
      emitEvent("pick", { x: point[0], y: point[1], track: this.trackAt(point), layers, crest: among(this.scene.crests), mark: among(this.scene.marks) });
    },
    wheel(event) {
      const [[x, y], by, { view }] = [this.pixel(event), event.deltaY > 0 ? 0.8 : 1.25, this];
      this.look = { per: view.per * by, x: x + (view.x - x) * by, y: y + (view.y - y) * by };
    },
  },
  template: `
    <div class="drawing">
      <template v-if="scene && width">
        <svg :width="width" :height="height" @pointerdown="press" @pointermove="move" @pointerup="release" @wheel.prevent="wheel">
          <g :transform="'translate(' + view.x + ' ' + view.y + ') scale(' + view.per + ')'">
            <path v-for="layer in layers" class="layer" :class="scene.roles[layer.name]" :data-layer="layer.name" :d="layer.d" />
            <path v-for="track in scene.tracks" class="sorting" :class="{ out: track.isOut, over: track.name === overTrack }"
              :data-track="track.name" :d="outline([track.line])" />
            <path class="layer retarders" :d="outline(scene.retarders)" />
          </g>
          <text v-for="label in labels" :class="{ out: label.isOut }" :x="label.x" :y="label.y + 4" text-anchor="middle">{{ label.name }}</text>
          <rect v-for="mark in scene.marks" class="mark" x="-5" y="-5" width="10" height="10" :transform="at(mark)" />
          <path v-for="crest in scene.crests" class="top" d="M0-8l7 12h-14z" :transform="at(crest)" />
          <g v-for="[number, point] in scene.faults" class="pin" :transform="at(point)">
            <circle r="2.5" /><circle r="9" cy="-14" /><text y="-10" text-anchor="middle">{{ number }}</text>
          </g>
        </svg>
        <div class="line legend">
          <span class="note">{{ overTrack === null ? w.drawingHint : w.track + " " + overTrack }}</span>
          <q-btn flat round dense size="sm" icon="zoom_out_map" :title="w.wholeDrawing" @click="look = around(everything)" />
        </div>
      </template>
    </div>`,
};
