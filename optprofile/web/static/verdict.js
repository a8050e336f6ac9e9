// The verdict, which is always in view, and the list of what is missed or binding.
import { ask, store } from "./store.js";

export function showMiss(index) {
  store.chosenMiss = index;
  const route = store.view.misses[index].route;
  if (route && route !== store.view.route) ask("route", { route });
}

export const Verdict = {
  computed: { store: () => store, w: () => store.words, v: () => store.view?.verdict },
  template: `
    <div v-if="store.error" class="verdict bad"><div class="sentence">{{ store.error }}</div></div>
    <div v-else-if="!v" class="verdict">
      <q-spinner size="24px" /><div class="sentence">{{ w.working }}<div class="late note">{{ w.compiling }}</div></div>
    </div>
    <div v-else class="verdict" :class="[v.tone, { waiting: store.isWaiting }]" :data-status="v.status" role="status">
      <div class="word">{{ v.word }}</div>
      <div class="tile" :class="{ void: !v.isSized }" :title="v.isSized ? null : w.notSized">
        <b><small v-if="v.given">{{ v.given.power }} → </small><span class="power">{{ v.power }}</span></b>{{ w.power }}
      </div>
      <div class="tile" :class="{ void: !v.isSized }" :title="v.isSized ? null : w.notSized">
        <b><small v-if="v.given">{{ v.given.retarders }} → </small><span class="retarders">{{ v.retarders }}</span></b>{{ w.retarders }}
      </div>
      <div class="tile"><b><small v-if="v.given">{{ v.given.height }} → </small><span class="height">{{ v.height }}</span></b>{{ w.height }}</div>
      <div class="sentence" :title="v.text">
        <div>{{ v.text }}</div>
      </div>
    </div>`,
};

export const Findings = {
  computed: { store: () => store, w: () => store.words, view: () => store.view },
  methods: { showMiss },
  template: `
    <div class="findings" :class="{ waiting: store.isWaiting }">
      <template v-if="view">
        <template v-if="view.misses.length">
          <div class="caption bad">{{ w.missed }}</div>
          <button v-for="(miss, k) in view.misses" class="miss" :class="{ chosen: k === store.chosenMiss }" @click="showMiss(k)">
            <span class="pin">{{ k + 1 }}</span>
            <span>{{ miss.text }}. <span class="note">{{ miss.more }}</span></span>
          </button>
        </template>
        <template v-else-if="view.binding.length">
          <div class="caption">{{ w.binding }}</div>
          <ul class="bullets"><li v-for="item in view.binding">{{ item }}</li></ul>
        </template>
        <div v-for="[text, tone] in view.verdict.remarks" class="said" :class="tone">{{ text }}</div>
      </template>
    </div>`,
};
