// The table of elements. A cell is sent when it is left, and keeps what is being typed until then.
import { ask, fixed, store } from "./store.js";

const Cell = {
  props: ["index", "column", "shown", "label", "isReadOnly"],
  data: () => ({ typed: null }),
  computed: {
    name() {
      return `${this.column}-${this.index + 1}`;
    },
    refusal() {
      return store.pending?.cells[this.name];
    },
    resting() {
      return this.refusal?.typed ?? this.shown;
    },
  },
  watch: {
    // A new value would put the caret at its end, and the next keys would be added to it.
    resting: {
      flush: "post",
      handler() {
        if (this.typed === null && document.activeElement === this.$el) this.$el.select();
      },
    },
  },
  methods: {
    fill(text, what = "fill") {
      this.typed = null;
      ask(what, { index: this.index, column: this.column, text });
    },
    send() {
      if (this.typed !== null) this.fill(this.typed);
    },
    paste(event) {
      const text = event.clipboardData.getData("text/plain");
      if (this.isReadOnly || !/[\t\n]/.test(text)) return;
      event.preventDefault();
      this.fill(text, "paste");
    },
    go(rows) {
      this.send();
      const next = this.$el.closest("table").querySelector(`[name="${this.column}-${this.index + rows + 1}"]`);
      next ? next.focus() : this.$nextTick(() => this.$el.select());
    },
    enter() {
      this.typed ??= this.refusal?.typed ?? null;
      this.go(1);
    },
    escape() {
      if (this.refusal) this.fill("");
      this.typed = null;
      this.$nextTick(() => this.$el.select());
    },
  },
  template: `
    <input :name="name" :value="typed ?? resting" :data-shown="resting" :aria-label="label" :aria-invalid="!!refusal"
      :readonly="isReadOnly" inputmode="decimal" autocomplete="off"
      @input="typed = $event.target.value" @focus="$event.target.select()" @blur="send" @paste="paste"
      @keydown.enter="enter" @keydown.down.prevent="go(1)" @keydown.up.prevent="go(-1)" @keydown.esc="escape">`,
};

const Lock = {
  props: ["index", "column", "isOn", "label"],
  methods: { ask },
  template: `
    <button class="lock material-icons" :class="{ on: isOn }" :name="'lock-' + column + '-' + (index + 1)" tabindex="0"
      :title="label" :aria-label="label" :aria-pressed="isOn" @click="ask('lock', { index, column })"
      >{{ isOn ? "lock" : "lock_open" }}</button>`,
};

export const Grades = {
  components: { Cell, Lock },
  computed: { store: () => store, w: () => store.words, view: () => store.view },
  methods: {
    ask,
    fixed,
    refusals: (k) => ["length", "grade", "level"].map((column) => store.pending?.cells[`${column}-${k + 1}`]).filter(Boolean),
    range: (e) => [...new Set([e.low, e.high])].map((grade) => fixed(grade, 2, true)).join(" … "),
  },
  template: `
    <div class="grades">
      <select v-if="view?.bundles.length" name="bundle" :value="view.route" :aria-label="w.bundle"
        @change="ask('route', { route: $event.target.value })">
        <option v-for="bundle in view.bundles" :value="bundle.route">{{ bundle.name }}</option>
      </select>
      <table v-if="view">
        <thead><tr>
          <th colspan="2">{{ w.element }}</th><th>{{ w.length }}</th><th>{{ w.grade }}</th>
          <th>{{ view.before ? w.before : w.allowed }}</th><th>{{ w.level }}</th>
        </tr></thead>
        <tbody v-for="(e, k) in view.elements">
          <tr :class="{ chosen: k === store.chosenBreak }" @focusin="store.chosenBreak = k">
            <td class="note">{{ k + 1 }}</td>
            <td class="name" :title="e.name">{{ e.name }}</td>
            <td><Cell :index="k" column="length" :shown="fixed(e.length, 2, true)" :label="w.length" :isReadOnly="view.isProposal" /></td>
            <td :class="{ bad: e.missed }"><div>
              <Cell :index="k" column="grade" :shown="fixed(e.grade, 2)" :label="w.grade" :isReadOnly="view.isProposal" />
              <Lock :index="k" column="grade" :isOn="view.lockedGrades.includes(k)" :label="w.lockGrade" />
            </div></td>
            <td class="range">{{ view.before ? fixed(view.before[k], 2) : range(e) }}</td>
            <td><div>
              <Cell :index="k" column="level" :shown="fixed(view.breaks[k + 1][1], 3)" :label="w.level" :isReadOnly="view.isProposal" />
              <Lock :index="k" column="level" :isOn="view.lockedLevels.includes(k)" :label="w.lockLevel" />
            </div></td>
          </tr>
          <tr v-for="refusal in refusals(k)"><td colspan="6" class="fault" role="alert">{{ refusal.why }}</td></tr>
        </tbody>
      </table>
      <details v-if="view && !view.isProposal" class="note">
        <summary>{{ w.hint }}</summary>
        <ul class="bullets"><li v-for="line in w.hints.split('\\n')">{{ line }}</li></ul>
      </details>
    </div>`,
};
