import { Binding, Findings, Verdict } from "./verdict.js";
import { Grades } from "./grades.js";
import { Messages } from "./messages.js";
import { Player } from "./player.js";
import { Sheet } from "./sheet.js";

export { store } from "./store.js";
export const parts = {
  binding: Binding,
  findings: Findings,
  grades: Grades,
  messages: Messages,
  player: Player,
  sheet: Sheet,
  verdict: Verdict,
};
