// The table of elements. A cell is sent when it is left, and keeps what is being typed until then.
import { ask, fixed, store } from "./store.js";

const Cell = {
  props: ["index", "column", "shown", "label", "isReadOnly"],
  data: () => ({ typed: null }),
  methods: {
    send() {
      if (this.typed !== null) ask("fill", { index: this.index, column: this.column, text: this.typed });
      this.typed = null;
    },
    paste(event) {
      const text = event.clipboardData.getData("text/plain");
      if (this.isReadOnly || !/[\t\n]/.test(text)) return;
      event.preventDefault();
      this.typed = null;
      ask("fill", { index: this.index, column: this.column, text });
    },
    go(rows) {
      this.send();
      this.$el.closest("table").querySelector(`[name="${this.column}-${this.index + rows + 1}"]`)?.focus();
    },
  },
  template: `
    <input :name="column + '-' + (index + 1)" :value="typed ?? shown" :data-shown="shown" :aria-label="label"
      :readonly="isReadOnly" inputmode="decimal" autocomplete="off"
      @input="typed = $event.target.value" @focus="$event.target.select()" @blur="send" @paste="paste"
      @keydown.enter="go(1)" @keydown.down.prevent="go(1)" @keydown.up.prevent="go(-1)" @keydown.esc="typed = null">`,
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
    fixed,
    range: (e) => [...new Set([e.low, e.high])].map((grade) => fixed(grade, 2, true)).join(" … "),
  },
  template: `
    <div class="grades">
      <table v-if="view">
        <thead><tr>
          <th colspan="2">{{ w.element }}</th><th>{{ w.length }}</th><th>{{ w.grade }}</th>
          <th>{{ view.before ? w.before : w.allowed }}</th><th>{{ w.level }}</th>
        </tr></thead>
        <tbody>
          <tr v-for="(e, k) in view.elements" :class="{ chosen: k === store.chosenBreak }" @focusin="store.chosenBreak = k">
            <td class="note">{{ k + 1 }}</td>
            <td class="name" :title="e.name">{{ e.name }}</td>
            <td><Cell :index="k" column="length" :shown="fixed(e.length, 2, true)" :label="w.length" :isReadOnly="!!view.before" /></td>
            <td :class="{ bad: e.missed }"><div>
              <Cell :index="k" column="grade" :shown="fixed(e.grade, 2)" :label="w.grade" :isReadOnly="!!view.before" />
              <Lock :index="k" column="grade" :isOn="view.lockedGrades.includes(k)" :label="w.lockGrade" />
            </div></td>
            <td class="range">{{ view.before ? fixed(view.before[k], 2) : range(e) }}</td>
            <td><div>
              <Cell :index="k" column="level" :shown="fixed(view.breaks[k + 1][1], 3)" :label="w.level" :isReadOnly="!!view.before" />
              <Lock :index="k" column="level" :isOn="view.lockedLevels.includes(k)" :label="w.lockLevel" />
            </div></td>
          </tr>
        </tbody>
      </table>
      <details v-if="view && !view.before" class="note">
        <summary>{{ w.hint }}</summary>
        <ul class="bullets"><li v-for="line in w.hints.split('\\n')">{{ line }}</li></ul>
      </details>
    </div>`,
};
