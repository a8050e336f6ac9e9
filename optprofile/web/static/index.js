import { Binding, Findings, Verdict } from "./verdict.js";
import { Drawing } from "./drawing.js";
import { Figures } from "./figures.js";
import { Grades } from "./grades.js";
import { Messages } from "./messages.js";
import { Player } from "./player.js";
import { Sheet } from "./sheet.js";

export { store } from "./store.js";
export const parts = {
  binding: Binding,
  drawing: Drawing,
  figures: Figures,
  findings: Findings,
  grades: Grades,
  messages: Messages,
  player: Player,
  sheet: Sheet,
  verdict: Verdict,
};
