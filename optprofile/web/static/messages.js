// What concerns the whole page: messages, a job's progress, dropped files and shortcuts.
import { ask, dismiss, store, workbench } from "./store.js";

// By place on the keyboard, so that they work in the Ukrainian layout too.
function shortcut(event) {
  if (!(event.ctrlKey || event.metaKey) || event.altKey || !store.view) return;
  const field = event.target.closest("input, textarea");
  const isTyping = field && field.value !== field.dataset.shown && field.type !== "range";
  if (event.code === "KeyS") {
    field?.blur();
    emitEvent("save");
  } else if (event.code === "KeyZ" && !isTyping) ask(event.shiftKey ? "redo" : "undo");
  else if (event.code === "KeyY" && !isTyping) ask("redo");
  else return;
  event.preventDefault();
}

export const Messages = {
  data: () => ({ isOver: false, isLost: false }),
  computed: { store: () => store },
  methods: { dismiss, cancel: () => emitEvent("cancel") },
  mounted() {
    const hasFiles = (event) => event.dataTransfer?.types.includes("Files");
    addEventListener("keydown", shortcut);
    addEventListener("dragover", (event) => {
      if (!hasFiles(event)) return;
      event.preventDefault();
      this.isOver = true;
    });
    addEventListener("dragleave", (event) => event.relatedTarget || (this.isOver = false));
    addEventListener("drop", (event) => {
      if (!hasFiles(event)) return;
      event.preventDefault();
      this.isOver = false;
      workbench.upload(event.dataTransfer.files);
    });
    const popup = document.getElementById("popup");
    new MutationObserver(() => (this.isLost = popup.ariaHidden === "false")).observe(popup, { attributes: true });
  },
  template: `
    <div class="overlays">
      <div v-if="isOver" class="curtain">{{ store.words.drop }}</div>
      <div v-if="isLost" class="curtain lost" role="alert">{{ store.words.lost }}</div>
      <div class="messages" aria-live="polite">
        <div v-for="message in store.messages" :key="message.text" class="message" :class="message.tone">
          <span>{{ message.text }}<img v-if="message.picture" class="figure" :src="message.picture" alt=""></span>
          <q-btn flat round dense size="sm" icon="close" :aria-label="store.words.close" @click="dismiss(message)" />
        </div>
        <div v-if="store.job" class="message job">
          <div>
            {{ store.job.title }}
            <q-linear-progress rounded :indeterminate="store.job.share === null" :value="store.job.share ?? 0" />
          </div>
          <q-btn flat dense no-caps :label="store.words.cancel" @click="cancel" />
        </div>
      </div>
    </div>`,
};
