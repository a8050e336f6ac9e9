// The verdict, which is always in view, and the list of what is missed or binding.
import { ask, fill, store } from "./store.js";

export function showMiss(index) {
  store.chosenMiss = index;
  const route = store.view.misses[index].route;
  if (route && route !== store.view.route) ask("route", { route });
}

const Tile = {
  props: ["name", "unit"],
  computed: { w: () => store.words, v: () => store.view.verdict },
  template: `
    <div class="tile" :class="{ void: name !== 'height' && !v.isSized }" :title="v.isSized ? null : w.notSized">
      <b>
        <small v-if="v.given && v.given[name] !== v[name]">{{ v.given[name] }} → </small>
        <span :class="name">{{ v[name] }}</span> <small>{{ unit }}</small>
      </b>{{ w[name] }}
    </div>`,
};

export const Verdict = {
  components: { Tile },
  methods: { ask, fill },
  computed: { store: () => store, w: () => store.words, v: () => store.view?.verdict },
  template: `
    <div v-if="store.pending" class="verdict warning" :class="{ waiting: store.isWaiting }" data-status="pending" role="status">
      <div class="word">{{ w.notApplied }}</div>
      <div class="sentence" :title="store.pending.why">{{ store.pending.why }}<div class="note">{{ w.drawnWithout }}</div></div>
      <div class="actions">
        <q-btn flat no-caps no-wrap color="primary" :label="w.mend" @click="ask('mend')" />
        <q-btn flat no-caps no-wrap color="primary" :label="w.discard" @click="ask('discard')" />
      </div>
    </div>
    <div v-else-if="store.error" class="verdict bad"><div class="sentence">{{ store.error }}</div></div>
    <div v-else-if="!v" class="verdict">
      <q-spinner size="24px" /><div class="sentence">{{ w.working }}<div class="late note">{{ w.compiling }}</div></div>
    </div>
    <div v-else class="verdict" :class="[v.tone, { waiting: store.isWaiting, stale: store.isLate }]" :data-status="v.status" role="status">
      <div class="word">{{ v.word }}</div>
      <div v-if="v.invented" class="invented" :title="v.invented.advice.join(' ')">{{ v.invented.tag }}</div>
      <Tile name="power" :unit="w.m" /><Tile name="retarders" :unit="v.allRetarders === null ? '' : fill(w.inAll, { count: v.allRetarders })" />
      <Tile name="height" :unit="w.m" />
      <div v-if="v.isPoint" class="tile real-cars" :class="{ missed: v.realCars?.passes === false }">
        <b><span>{{ v.realCars?.text ?? "…" }}</span> <small v-if="v.realCars?.passes">{{ w.m }}</small></b>{{ w.realCars }}
      </div>
      <div class="sentence" :title="v.text">{{ v.text }}</div>
    </div>`,
};

const shared = { store: () => store, w: () => store.words, view: () => store.view };
const remarks = (...tones) => store.view.verdict.remarks.filter(([, tone]) => tones.includes(tone));

export const Findings = {
  computed: shared,
  methods: { ask, remarks, showMiss },
  template: `
    <div v-if="view" :class="{ stale: store.isLate }">
      <div v-if="view.misses.length" class="caption bad">{{ w.missed }}</div>
      <button v-for="(miss, k) in view.misses" class="miss" :class="{ chosen: k === store.chosenMiss }" @click="showMiss(k)">
        <span class="pin">{{ k + 1 }}</span>
        <span>{{ miss.text }}. <span class="note">{{ miss.more }}</span></span>
      </button>
      <div v-if="view.verdict.invented" class="said warning">
        {{ view.verdict.invented.advice.join(" ") }}
        <button v-if="view.verdict.invented.isWeather && !view.isProposal" class="link" @click="ask('weather')">{{ w.ownWeather }}</button>
      </div>
      <div v-for="[text, tone] in remarks('bad', 'warning')" class="said" :class="tone">{{ text }}</div>
      <q-btn v-if="view.verdict.realCars?.passes === false" outline dense no-caps color="primary" class="said q-px-sm"
        :label="w.useAxles" @click="ask('axles')" />
    </div>`,
};

export const Binding = {
  computed: shared,
  methods: { remarks },
  template: `
    <div v-if="view" :class="{ stale: store.isLate }">
      <template v-if="!view.misses.length && view.binding.length">
        <div class="caption">{{ w.binding }}</div>
        <ul class="bullets"><li v-for="item in view.binding">{{ item }}</li></ul>
      </template>
      <div v-for="[text, tone] in remarks('good', 'plain', 'note')" class="said" :class="tone">{{ text }}</div>
    </div>`,
};
