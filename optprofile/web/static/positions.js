// The brake positions of the plan under the mouse: a click opens one, and a drag moves it.
import { between, stretch } from "./scales.js";
import { fixed, store, workbench } from "./store.js";

const REACH_PX = 7;
const DEAD_PX = 4;
const state = Vue.shallowReactive({ over: null, grip: null });
workbench.positionMoved = () => (state.grip = null);

export const Positions = {
  props: ["x", "y"],
  computed: {
    w: () => store.words,
    // One path for the mouse, since a throat has hundreds of positions.
    reach() {
      return [...new Set(store.plan.flatMap((track) => track.positions.map((each) => this.line(track, each, 0))))].join("");
    },
    shown() {
      const { track, index, along = 0 } = state.grip ?? state.over ?? {};
      if (!track) return null;
      const position = track.positions[index];
      const text = along ? `${fixed(position.from + along, 1)} ${this.w.m}` : `${track.title}: ${position.title}`;
      const top = this.y(between(track.at, track.left, position.from + along));
      return { d: this.line(track, position, along), text, x: this.x(position.from + along), y: Math.max(top - 9, this.y(this.y.to) + 8) };
    },
  },
  methods: {
    line(track, { from, to }, along) {
      return stretch(track.at, track.left, from + along, to + along, this.x, this.y);
    },
    nearest(event) {
      const frame = event.currentTarget.ownerSVGElement.getBoundingClientRect();
      const [x, y] = [event.clientX - frame.left, event.clientY - frame.top];
      const all = store.plan.flatMap((track) => track.positions.map(({ from, to }, index) => {
        const at = Math.min(Math.max(this.x.invert(x), from), to);
        // Where routes share a position, it is taken as that of the route in view.
        const off = Math.hypot(this.x(at) - x, this.y(between(track.at, track.left, at)) - y) - (track.name === store.view.route ? 0.5 : 0);
        return { track, index, off };
      }));
      return all.reduce((best, each) => (each.off < best.off ? each : best));
    },
    press(event) {
      if (event.button) return;
      event.currentTarget.setPointerCapture(event.pointerId);
      state.grip = { ...this.nearest(event), fromX: event.clientX, along: 0, isHeld: true };
    },
    move(event) {
      const { grip } = state;
      if (!grip?.isHeld) return (state.over = this.nearest(event));
      const moved = event.clientX - grip.fromX;
      const isDrag = grip.isDrag || Math.abs(moved) > DEAD_PX;
      state.grip = { ...grip, isDrag, along: isDrag ? Math.round((10 * moved) / this.x.per) / 10 : 0 };
    },
    release(event) {
      const { grip } = state;
      if (!grip?.isHeld) return;
      const place = { route: grip.track.name, index: grip.index };
      Object.assign(state, { over: null, grip: grip.along ? { ...grip, isHeld: false } : null });
      if (grip.along) emitEvent("positionDrag", { ...place, along: grip.along, all: event.shiftKey });
      else if (!grip.isDrag) emitEvent("position", place);
    },
    leave: () => (state.over = null),
    cancel: () => (state.grip = null),
  },
  template: `
    <g class="positions">
      <template v-if="shown"><path class="held" :d="shown.d" /><text :x="shown.x" :y="shown.y">{{ shown.text }}</text></template>
      <path class="reach" :d="reach" :stroke-width="${2 * REACH_PX}" @pointerdown.stop="press" @pointermove="move" @pointerup="release"
        @pointerleave="leave" @pointercancel="cancel" @click.stop />
    </g>`,
};
