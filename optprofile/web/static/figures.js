// The interval margins of the route in view, and each track's need, as numbers.
import { chooseTrack } from "./layers.js";
import { store } from "./store.js";

export const Figures = {
  data: () => ({ tables: [] }),
  computed: { store: () => store },
  // They are not sent while a break is dragged, so the last ones stay, faded.
  watch: { "store.view.figures": { immediate: true, handler(tables) { this.tables = tables ?? this.tables; } } },
  methods: { chooseTrack },
  template: `
    <div class="figures" :class="{ stale: store.isLate || !store.view?.figures }">
      <details v-for="table in tables" :key="table.key" :class="table.key">
        <summary class="caption">{{ table.title }}</summary>
        <table>
          <tr><th v-for="title in table.columns">{{ title }}</th></tr>
          <tr v-for="row in table.rows" :class="{ bad: row.missed, route: row.route, chosen: row.isShown }" @click="row.route && chooseTrack(row.route)">
            <td v-for="cell in row.cells">{{ cell }}</td>
          </tr>
        </table>
        <div class="said note">{{ table.note }}</div>
      </details>
    </div>`,
};
