// The profile, the plan, the speeds and the margins on one chainage, and the mouse on them.
import { Cars } from "./cars.js";
import { Axis, Band, Cursor, Margins, Plan, Runs, chooseTrack, nearestTrack } from "./layers.js";
import { Positions } from "./positions.js";
import { between, columns, extent, path, scale, stretch, ticks } from "./scales.js";
import { ask, fill, fixed, store } from "./store.js";
import { showMiss } from "./verdict.js";

const [LEFT, RIGHT, TITLE, BAND, FOOT] = [54, 16, 24, 20, 24];
const SHARES = { level: 0.46, plan: 0.23, speed: 0.18, margin: 0.13 };
// A hand that drags up or down wavers sideways, and should not change the lengths.
const DEAD_PX = 8;
const PIN_LIFTS_PX = [28, 48, -28, 68, -48, 88, -68];
const KEYS = { ArrowUp: [0, 0.01], ArrowDown: [0, -0.01], ArrowLeft: [-1, 0], ArrowRight: [1, 0] };

const padded = ([low, high], share, least) => {
  const pad = Math.max(share * (high - low), least);
  return [low - pad, high + pad];
};

export const Sheet = {
  components: { Axis, Band, Cars, Cursor, Margins, Plan, Positions, Runs },
  data: () => ({ width: 0, height: 0, zoom: null, frozen: null, pan: null, overTrack: null }),
  mounted() {
    const measure = () => this.$el.clientWidth && ([this.width, this.height] = [this.$el.clientWidth, this.$el.clientHeight]);
    new ResizeObserver(measure).observe(this.$el);
  },
  computed: {
    store: () => store,
    w: () => store.words,
    view: () => store.view,
    end: () => Math.round(store.view.breaks.at(-1)[0] * 1000) / 1000,
    whole() {
      return [-0.035 * this.end, 1.015 * this.end];
    },
    x() {
      return scale(...(this.zoom ?? this.whole), LEFT, this.width - RIGHT);
    },
    rows() {
      const room = this.height - 4 * TITLE - BAND - FOOT;
      let bottom = 0;
      return Object.fromEntries(Object.entries(SHARES).map(([name, share]) => {
        const top = bottom + TITLE + (name === "plan" ? BAND : 0);
        bottom = top + share * room;
        return [name, { top, bottom }];
      }));
    },
    // The scales stand still under the mouse, or the break would run away from it.
    ranges() {
      if (this.frozen) return this.frozen;
      const { view, x } = this;
      const lines = [view.breaks, ...view.others.map((other) => other[1])].map(columns);
      const margins = view.margins.map((dot) => dot.margin);
      return {
        level: padded(extent([...lines, ...view.runs.map((run) => [run.at, run.energy])], x), 0.09, 0.05),
        speed: [0, 1.1 * Math.max(...view.runs.flatMap((run) => run.speed), ...view.limits.map((limit) => limit[1]))],
        margin: padded([Math.min(0, ...margins), Math.max(1, ...margins)], 0.12, 0),
      };
    },
    level() {
      return this.vertical("level", this.ranges.level);
    },
    speed() {
      return this.vertical("speed", this.ranges.speed);
    },
    margin() {
      return this.vertical("margin", this.ranges.margin);
    },
    plan() {
      return this.vertical("plan", padded(extent(store.plan.map((track) => [track.at, track.left]), this.x), 0.08, 2));
    },
    breaks() {
      const held = store.isLate && store.held;
      return this.view.breaks.map((point, k) => (held && k === held.index + 1 ? [held.at, held.level] : point));
    },
    line() {
      return path(...columns([this.view.approach, ...this.breaks]), this.x, this.level);
    },
    pins() {
      const ground = columns(this.breaks);
      const taken = [];
      return this.view.misses.slice(0, 9).map((miss) => {
        const [x, foot] = [this.x(miss.at), this.level(between(...ground, miss.at))];
        const { top, bottom } = this.rows.level;
        const isFree = (y) => top < y && y < bottom && taken.every((pin) => Math.hypot(pin.x - x, pin.y - y) > 19);
        const y = PIN_LIFTS_PX.map((lift) => foot - lift).find(isFree) ?? foot - PIN_LIFTS_PX[0];
        taken.push({ x, y });
        return { ...miss, x, foot, y };
      });
    },
    // A falling profile leaves the upper right corner free for words.
    callout() {
      const moment = store.film?.moment;
      const pin = moment ? { ...moment, x: this.x(moment.at) } : this.pins[store.chosenMiss] ?? this.pins[0];
      if (!pin || pin.x < LEFT || pin.x > this.width - RIGHT) return null;
      const width = Math.min(330, this.width / 2);
      const left = this.width - RIGHT - width;
      const style = { left: `${left}px`, top: `${this.rows.level.top + 4}px`, width: `${width}px` };
      return { ...pin, style, left, isMoment: !!moment, anchor: Math.min(Math.max(pin.x, left), left + width) };
    },
    times() {
      return fill(this.w.stretch, { times: fixed(-this.level.per / this.x.per, 0) });
    },
  },
  methods: {
    columns, fill, fixed, path, showMiss, stretch, ticks, chooseTrack,
    vertical(name, range) {
      return scale(...range, this.rows[name].bottom, this.rows[name].top);
    },
    point(event) {
      const frame = this.$el.getBoundingClientRect();
      return [event.clientX - frame.left, event.clientY - frame.top];
    },
    isIn(name, y) {
      return this.rows[name].top <= y && y <= this.rows[name].bottom;
    },
    grab(event, index) {
      if (event.button) return;
      event.currentTarget.focus();
      event.currentTarget.setPointerCapture(event.pointerId);
      this.frozen = Vue.markRaw(this.ranges);
      const [start, next] = this.view.breaks.slice(index + 1);
      this.grip = { index, from: this.point(event), start, route: this.view.route, nextLevel: next?.[1], isAlong: false, place: null };
      store.cursorAt = null;
    },
    move(event) {
      const [x, y] = this.point(event);
      if (this.grip) return this.drag(x, y, event.shiftKey);
      if (this.pan && event.buttons) return this.look(this.x.from + (this.pan.at - this.x.invert(x)), this.x.to - this.x.from);
      const at = this.x.invert(x);
      store.cursorAt = at >= Math.max(0, this.x.from) && at <= Math.min(this.end, this.x.to) ? at : null;
      this.overTrack = this.isIn("plan", y) && store.plan.length > 1 ? nearestTrack(at, this.plan.invert(y)) : null;
    },
    drag(x, y, carry) {
      const { grip, view } = this;
      const [along, down] = [x - grip.from[0], y - grip.from[1]];
      grip.isAlong ||= Math.abs(along) > DEAD_PX && grip.index + 2 < view.breaks.length;
      if (!grip.place && !grip.isAlong && Math.abs(down) < 2) return;
      let at = grip.start[0];
      if (grip.isAlong) {
        const [before, after] = [view.breaks[grip.index][0], view.breaks[grip.index + 2][0]];
        at = Math.min(Math.max(Math.round(10 * (at + along / this.x.per)) / 10, before), after);
      }
      let level = Math.round(1000 * (grip.start[1] + down / this.level.per)) / 1000;
      // The break stops where an element would rise, as it does on the server.
      const falls = (k) => view.elements[k]?.low >= 0;
      if (!carry && falls(grip.index + 1)) level = Math.max(level, grip.nextLevel);
      if (falls(grip.index)) level = Math.min(level, view.breaks[grip.index][1]);
      store.held = grip.place = { index: grip.index, at, level, carry, shown: grip.route };
      ask("drag", grip.place);
    },
    release(isKept) {
      const place = this.grip?.place;
      this.grip = this.frozen = this.pan = null;
      if (!place) return;
      store.held = { ...place, isReleased: true };
      ask(isKept ? "move" : "drop", place);
    },
    press(event, index) {
      const step = KEYS[event.key];
      const share = event.ctrlKey ? 0.1 : 1;
      if (event.key === "Escape") this.release(false);
      else if (this.grip) return;
      else if (step) ask("nudge", { index, along: share * step[0], up: share * step[1], carry: event.shiftKey });
      else if (event.key === "Delete") ask("join", { index });
      else return;
      event.preventDefault();
    },
    startPan(event) {
      this.pressed = this.point(event);
      if (this.zoom) this.pan = { at: this.x.invert(this.pressed[0]) };
    },
    click(event) {
      const [x, y] = this.point(event);
      if (this.isIn("plan", y) && Math.abs(x - this.pressed?.[0]) < 4) {
        chooseTrack(nearestTrack(this.x.invert(x), this.plan.invert(y)));
      }
    },
    split(event) {
      if (!this.view.isProposal) ask("split", { at: Math.round(10 * this.x.invert(this.point(event)[0])) / 10 });
    },
    wheel(event) {
      if (this.grip) return;
      const at = this.x.invert(this.point(event)[0]);
      const span = this.x.to - this.x.from;
      const wanted = Math.max(20, span * (event.deltaY > 0 ? 1.25 : 0.8));
      this.look(at - ((at - this.x.from) * wanted) / span, wanted);
    },
    look(from, span) {
      const [least, most] = this.whole;
      const start = Math.min(Math.max(from, least), most - span);
      this.zoom = span < most - least - 1e-6 ? [start, start + span] : null;
    },
  },
  template: `
    <div class="sheet" :class="{ 'over-track': overTrack !== null }">
      <template v-if="view && width">
        <!-- What a drag leaves alone is a layer of its own, which is then not painted again. -->
        <svg class="backdrop" :width="width" :height="height">
          <clipPath v-for="(row, name) in { ...rows, all: { top: 0, bottom: height } }" :id="'clip-' + name">
            <rect :x="x(x.from)" :width="x(x.to) - x(x.from)" :y="row.top - 3" :height="row.bottom - row.top + 6" />
          </clipPath>
          <g clip-path="url(#clip-all)">
            <template v-for="name in ['level', 'speed', 'margin']">
              <rect v-for="[from, to] in view.retarders" class="brake" :x="x(from)" :width="x(to) - x(from) - 1"
                :y="rows[name].top" :height="rows[name].bottom - rows[name].top" />
            </template>
          </g>
          <Axis :x="x" :y="level" /><Axis :x="x" :y="speed" /><Axis :x="x" :y="margin" />
          <g class="axis">
            <text v-for="tick in ticks(x, 70)" :x="x(tick)" :y="rows.margin.bottom + 15" text-anchor="middle">{{ fixed(tick, 1, true) }}</text>
            <text :x="x(x.from) - 6" :y="rows.margin.bottom + 15" text-anchor="end">{{ w.m }}</text>
          </g>
          <g clip-path="url(#clip-plan)"><Plan :x="x" :y="plan" :route="view.route" :failing="JSON.stringify(view.failing)" /></g>
        </svg>
        <svg :width="width" :height="height" @pointermove="move" @pointerleave="store.cursorAt = overTrack = null"
          @pointerdown="startPan" @pointerup="release(true)" @pointercancel="release(false)" @click="click" @wheel.prevent="wheel">
          <g clip-path="url(#clip-level)">
            <path class="earth" :d="line + 'V' + rows.level.bottom + 'H' + x(view.approach[0]) + 'z'" />
            <path v-for="([name, points], k) in view.others" class="other" :class="'other-' + (view.before ? k : k + 1) % 4" :d="path(...columns(points), x, level)" />
            <Runs :x="x" :y="level" quantity="energy" />
            <path class="ground" :d="line" />
            <path class="ground-grip" :d="line" @dblclick="split" />
          </g>
          <Band :x="x" :top="rows.level.bottom" :bottom="rows.level.bottom + ${BAND}" />
          <g v-if="!view.isProposal" clip-path="url(#clip-plan)"><Positions :x="x" :y="plan" /></g>
          <g clip-path="url(#clip-speed)">
            <Runs :x="x" :y="speed" quantity="speed" />
            <path v-for="[at, limit] in view.limits" class="limit" d="M0 0l-4-7h8z" :transform="'translate(' + x(at) + ' ' + speed(limit) + ')'" />
          </g>
          <g clip-path="url(#clip-margin)"><Margins :x="x" :y="margin" /></g>
          <g clip-path="url(#clip-all)">
            <g v-if="callout" class="leader" :class="{ moment: callout.isMoment }">
              <path :d="'M' + callout.anchor + ' ' + (rows.level.top + 16) + 'H' + callout.x + 'V' + rows.margin.bottom" />
            </g>
            <line v-for="pin in pins" class="stem" :x1="pin.x" :x2="pin.x" :y1="pin.foot" :y2="pin.y" />
            <g v-for="(pin, k) in pins" class="pin" @click.stop="showMiss(k)">
              <circle :cx="pin.x" :cy="pin.y" r="9" />
              <text :x="pin.x" :y="pin.y + 4" text-anchor="middle">{{ k + 1 }}</text>
              <title>{{ pin.text }}</title>
            </g>
            <Cars :x="x" :level="level" :plan="plan" :speed="speed" />
          </g>
          <Cursor :x="x" :level="level" :speed="speed" :top="rows.level.top" :bottom="rows.margin.bottom" />
          <g v-if="!view.isProposal" clip-path="url(#clip-all)">
            <g v-for="([at, height], k) in breaks.slice(1)" :key="k" class="handle" tabindex="0" role="button"
              :class="{ chosen: k === store.chosenBreak, locked: view.lockedLevels.includes(k) }"
              :aria-label="fill(w.breakName, { number: k + 1 })" :transform="'translate(' + x(at) + ' ' + level(height) + ')'"
              @pointerdown.stop="grab($event, k)" @focus="store.chosenBreak = k" @keydown="press($event, k)">
              <circle class="reach" r="13" /><circle r="5.5" />
            </g>
          </g>
        </svg>
        <div class="panel-title" :style="{ top: rows.level.top + 'px' }">
          <b>{{ w.level }}</b><span class="note">{{ times }}</span>
          <span class="gap" />
          <span v-for="([name], k) in view.others" class="key"><i class="other" :class="'other-' + (view.before ? k : k + 1) % 4" />{{ name }}</span>
          <span class="note">{{ w.energyLines }}</span>
          <span class="key"><i class="good" />{{ w.good }}</span><span class="key"><i class="bad" />{{ w.bad }}</span>
          <q-btn v-if="zoom" flat round dense size="sm" icon="zoom_out_map" :title="w.wholeProfile" @click="zoom = null" />
        </div>
        <div class="panel-title" :style="{ top: rows.plan.top + 'px' }">
          <b>{{ w.plan }}</b>
          <label><span class="route-word">{{ w.route }}&nbsp;</span>
            <select name="route" :aria-label="w.route" :title="view.routeTitle" :value="view.isRouteChosen ? view.route : ''" @change="chooseTrack($event.target.value || null)">
              <option value="">{{ view.isRouteChosen ? w.deciding : view.routeTitle + " – " + w.deciding }}</option>
              <option v-for="track in store.plan" :value="track.name">{{ track.title }}</option>
            </select>
          </label>
          <span v-if="overTrack !== null && overTrack !== view.route" class="note">→ {{ store.plan.find((track) => track.name === overTrack)?.title }}</span>
          <span class="gap" />
          <span class="key"><i class="retarder" />{{ w.retarder }}</span><span class="key"><i class="switch" />{{ w.switch }}</span>
          <span class="key">○ {{ w.foulingPoint }}</span><span class="key">▽ {{ w.designPoint }}</span>
        </div>
        <div class="panel-title" :style="{ top: rows.speed.top + 'px' }">
          <b>{{ w.speed }}</b><span class="gap" />
          <span v-for="(name, k) in view.conditions" class="key"><i :class="'condition-' + k" />{{ name }}</span>
          <span class="key">▼ {{ w.entryLimit }}</span>
        </div>
        <div class="panel-title" :style="{ top: rows.margin.top + 'px' }">
          <b>{{ w.margin }}</b><span class="gap" />
          <span class="key"><em class="good">●</em> {{ w.goodLeads }}</span><span class="key"><em class="bad">▲</em> {{ w.badLeads }}</span>
          <span v-if="store.plan.length > 1" class="key"><em>•</em> {{ w.otherRoutes }}</span>
        </div>
        <div v-if="callout" class="callout" :class="{ moment: callout.isMoment }" :style="callout.style">{{ callout.text }}</div>
      </template>
    </div>`,
};
