// Reading what was typed into a field of the catalog, and writing numbers.

const DECIMAL = /^[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?$/i;
const INFINITE = /^[+-]?(inf|infinity|∞)$/i;
const GROUPED = /^[+-]?[1-9]\d{0,2}([.,])\d{3}$/; // the mark may set off thousands

/** Return the `value` of a field's text, with any `message`. Bad input has only the message. */
export function read(field, typed) {
  const text = typed.trim().replaceAll("−", "-");
  const must = `${field.name} must be ${field.domain}`;
  if (!text) return { message: `Enter ${field.domain}.` };
  let value = Number(text.replace(",", "."));
  if (INFINITE.test(text)) value = text.startsWith("-") ? -Infinity : Infinity;
  else if (!DECIMAL.test(text)) return { message: `“${text}” is not a number; ${must}.` };

  const mark = GROUPED.exec(text)?.[1];
  if (mark === "," || (mark && field.whole)) {
    const thousands = text.replace(mark, "");
    // A statistic is often given to three decimals, so that is how it is read.
    if (field.name === "x")
      return { value, message: `This is read as ${value}, not ${thousands}.` };
    return { message: `“${text}” could mean ${thousands} or ${value}. Write one of those.` };
  }
  if (value < field.least || value > field.most || (field.whole && value !== Math.floor(value))) {
    const isPercent = field.least > 0 && field.most < 1 && value > 1 && value < 100;
    return {
      message: `${must}.${isPercent ? ` For ${value}%, write ${round(value / 100)}.` : ""}`,
    };
  }
  if (value > field.limit) return { message: `${field.name} is limited to ${field.limit}.` };
  const isTabled = !field.spans.length || covers(field, value);
  return { value, message: isTabled ? "" : "This is outside the tables." };
}

export function covers(field, value) {
  return field.spans.some(([least, most]) => least <= value && value <= most);
}

/** Say what a field means, and which of its values the tables hold. */
export function hint(field) {
  const isSaid =
    /\d/.test(field.meaning) && covers(field, field.least) && covers(field, field.most);
  if (isSaid || !field.spans.length) return field.meaning;
  // A range that holds another applies only for some values of the other arguments.
  const holds = (one, other) => one !== other && one[0] <= other[0] && other[1] <= one[1];
  const narrowest = field.spans.filter((one) => !field.spans.some((other) => holds(one, other)));
  const spans = narrowest.map(([least, most]) => {
    if (most === Number.MAX_VALUE) return `any finite value from ${write(least)}`;
    return least === most ? write(least) : `${write(least)} to ${write(most)}`;
  });
  return `${field.meaning} The tables cover ${new Intl.ListFormat("en-GB").format(spans)}.`;
}

/** Return 1 - probability, reading a short decimal as written, as Python's functions do. */
export function complement(probability) {
  const decimal = Math.round((1 - probability) * 1e15) / 1e15;
  return 1 - decimal === probability ? decimal : 1 - probability;
}

export function round(number, digits = 10) {
  return Number(number.toPrecision(digits));
}

/** Write a number in full, as the command reads it. */
export function write(number) {
  return String(number).replace("Infinity", "inf");
}

/** Write a number to so many digits, with an exponent if it is very small or large. */
export function writeRounded(number, digits) {
  const size = Math.abs(number);
  const isPlain = size === 0 || (size >= 1e-4 && size < 10 ** Math.max(digits, 6));
  const rounded = round(number, digits);
  return write(isPlain ? rounded : rounded.toExponential());
}
