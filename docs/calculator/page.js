// The calculator: from the address to the form, and from the form to the answer and the address.
// Text reaches the page only as `textContent` or as a field's value, so it never becomes markup.

import { command, pythonCall } from "./calls.js";
import catalog from "./catalog.js";
import { complement, hint, read, write, writeRounded } from "./fields.js";
import { fillTable, tableText } from "./neighbours.js";
import { drawTail } from "./plot.js";

const element = (id) => document.getElementById(id);
const form = element("query");
const modules = new Map(); // by constant, once its tables have arrived

/** Return the chosen constant, what is given besides its arguments, and the fields for both. */
function choice() {
  const constant = catalog[element("constant").selectedIndex];
  const given = form.elements.given.value;
  const fields = [...constant.fields, constant.lastFields.find(({ name }) => name === given)];
  return { constant, given, fields };
}

function typedTexts() {
  const inputs = element("fields").querySelectorAll("input");
  return new Map(Array.from(inputs, (input) => [input.name, input.value]));
}

function listQuestions() {
  for (const label of new Set(catalog.map(({ topic }) => topic))) {
    const group = Object.assign(document.createElement("optgroup"), { label });
    for (const { topic, question, module } of catalog) {
      if (topic === label) group.append(new Option(question, module));
    }
    element("constant").append(group);
  }
}

/** Make the chosen fields, with these texts or else their examples. */
function showFields(texts) {
  const { constant, fields } = choice();
  element("summary").textContent = constant.summary;
  element("definition").href = `api/constants.html#constants.${constant.name}`;
  element("fields").replaceChildren();
  for (const field of fields) {
    const { name } = field;
    const row = element("field").content.cloneNode(true);
    const fill = (selector, properties) => Object.assign(row.querySelector(selector), properties);
    fill("label", { htmlFor: `field-${name}`, textContent: name });
    fill(".message", { id: `message-${name}` });
    fill(".hint", { id: `hint-${name}`, textContent: hint(field) });
    const value = (texts.get(name) ?? field.example).replace(/[\r\n]/g, " "); // a field drops them
    // A phone's keypad for decimals has no letters for inf, and may have no minus.
    const inputMode = field.most === Infinity || field.least < 0 ? "text" : "decimal";
    const input = fill("input", { id: `field-${name}`, name, value, inputMode });
    input.setAttribute("aria-describedby", `message-${name} hint-${name}`);
    element("fields").append(row);
  }
}

function openAddress() {
  const address = new URLSearchParams(location.search);
  const named = catalog.find(({ module }) => module === address.get("constant"));
  const constant = named ?? catalog[0];
  element("constant").value = constant.module;
  const last = constant.lastFields.find(({ name }) => address.has(name)) ?? constant.lastFields[0];
  form.elements.given.value = last.name;
  showFields(address);
  const unused = new Set([...typedTexts().keys(), ...(named ? ["constant"] : [])]);
  const ignored = [...address].filter(([name]) => !unused.delete(name));
  const parts = ignored.map((pair) => `“${pair.join("=")}”`).join(", ");
  element("notice").textContent = parts && `This page ignored ${parts} in its address.`;
}

/** Return the numbers in the fields, with undefined for bad input, and show each message. */
function readFields({ constant, given, fields }) {
  const texts = typedTexts();
  const readings = fields.map((field) => read(field, texts.get(field.name)));
  const [k, last] = [readings[0].value, readings.at(-1).value];
  const isFutile = given === "alpha" ? last >= (k - 1) / k : last <= 1 / k;
  const isTwoSided = readings[fields.findIndex(({ name }) => name === "sides")]?.value === 2;
  if (given !== "x" && constant.selects && isFutile) {
    const message = `The confidence must be above 1/${k}, since a guess is right that often.`;
    readings[fields.length - 1] = { message };
  } else if (given === "x" && last < 0 && (constant.isAbsolute || isTwoSided)) {
    readings.at(-1).message = "This statistic is never negative. Enter its absolute value.";
  }
  return readings.map(({ value, message }, n) => {
    element(`message-${fields[n].name}`).textContent = message;
    element(`field-${fields[n].name}`).setAttribute("aria-invalid", value === undefined);
    return value;
  });
}

function say(caption, answer = "") {
  element("caption").textContent = caption;
  element("answer").textContent = answer;
  element("details").hidden = !answer;
  element("copied").textContent = "";
}

function showAnswer({ constant, given, values, last }) {
  const [value, tail] = constant.functions.map((name) => modules.get(constant)[name]);
  const isTail = given === "x";
  const alpha = given === "confidence" ? complement(last) : last;
  const answerAt = (each) => (isTail ? tail(last, ...each) : value(...each, alpha));
  const answer = answerAt(values);
  if (Number.isNaN(answer)) {
    say("These arguments are outside the tables. Use the Python call below, which can solve.");
    return;
  }
  // Below 1 a constant's error is absolute, so digits past the tenth decimal would be noise.
  const known = isTail || Math.abs(answer) >= 1 ? answer : Number(answer.toFixed(10));
  say(isTail ? "The p-value is" : "The constant is", writeRounded(known, 10));
  const caption = `${isTail ? "P-values" : "Constants"} nearby, at ${given} = ${write(last)}`;
  fillTable(element("neighbours"), caption, constant.fields, values, answerAt);
  const [x, p] = isTail ? [last, answer] : [answer, alpha];
  const valueAt = (each) => value(...values, each);
  drawTail(element("plot"), x, p, valueAt, (each) => tail(each, ...values));
}

async function load(constant) {
  say("The tables are loading.");
  try {
    modules.set(constant, await import(`./package/${constant.module}.js`));
  } catch {
    if (choice().constant === constant) say("The tables did not load. Reload the page to retry.");
    return;
  }
  update(); // from the form as it is now, which may have changed
}

function update() {
  const chosen = choice();
  const numbers = readFields(chosen);
  const query = { ...chosen, values: numbers.slice(0, -1), last: numbers.at(-1) };
  element("calls").hidden = numbers.includes(undefined);
  if (element("calls").hidden) {
    say("Correct the marked fields to see the answer.");
    return;
  }
  element("python").textContent = pythonCall(query);
  element("command").textContent = command(query);
  if (modules.has(chosen.constant)) showAnswer(query);
  else load(chosen.constant);
}

async function copyTable() {
  try {
    await navigator.clipboard.writeText(tableText(element("neighbours")));
    element("copied").textContent = "The table is copied.";
  } catch {
    // A site that is served without HTTPS has no clipboard.
    getSelection().selectAllChildren(element("neighbours"));
    element("copied").textContent = "The table is selected, for you to copy.";
  }
}

form.addEventListener("input", ({ target }) => {
  if (target.id === "constant") showFields(new Map());
  if (target.name === "given") showFields(typedTexts());
  element("notice").textContent = "";
  update();
  const address = new URLSearchParams([["constant", choice().constant.module], ...typedTexts()]);
  history.replaceState(null, "", `?${address}`);
});
form.addEventListener("submit", (event) => event.preventDefault());
element("copy").addEventListener("click", copyTable);

listQuestions();
openAddress();
update();
document.querySelector(".calculator-absent").remove();
element("calculator-body").hidden = false;
