import { parts, store } from "workbench";

export default {
  props: { part: String },
  render() {
    return store.words && Vue.h(parts[this.part]);
  },
};
