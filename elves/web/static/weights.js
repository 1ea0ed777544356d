// The sliders for the weights of Friday's model.

import { field, h } from "./dom.js";

export const WEIGHTS = new Map([
  ["wait_cost", ["Cost of others’ waiting", 0.1, 10]],
  ["repair_cost", ["Cost of a delay", 0.2, 20]],
  ["ask_cost", ["Cost of asking", 0.1, 10]],
  ["success_value", ["Worth of the meeting", 0.1, 10]],
  ["desk_answer_minutes", ["Minutes to answer at the desk", 0.5, 50]],
  ["phone_answer_minutes", ["Minutes to answer the phone", 2, 600]],
]);
const NOTCHES = 40;

/** `changed` has the weights that differ from the `usual` ones, and `change` is given them anew. Each usual one gets a slider. */
export function sliders(usual, changed, change) {
  return h("div.weights", [...WEIGHTS].filter(([name]) => name in usual).map(([name, about]) =>
    slider(about, changed[name] ?? usual[name], (value) => change({ ...changed, [name]: value }))));
}

/** Each notch multiplies the weight by the same factor. */
function slider([text, least, most], value, change) {
  const factor = (most / least) ** (1 / NOTCHES);
  const oninput = (event) => change(Number((least * factor ** event.target.value).toPrecision(2)));
  const notch = Math.round(Math.log(Math.min(Math.max(value, least), most) / least) / Math.log(factor));
  return field([text, " ", h("b", value)],
    h("input", { type: "range", min: 0, max: NOTCHES, value: String(notch), "aria-label": text, "aria-valuetext": value, oninput }));
}
