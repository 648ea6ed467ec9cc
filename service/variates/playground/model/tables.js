// Reading lists and tables as people type them, or paste them from a spreadsheet.

import { parseJson } from "./objects.js";
import { secondsOf } from "./typed.js";

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const DECIMAL_COMMA = /^[+-]?\d+,\d+(e[+-]?\d+)?%?$/i;

/** A number, or the text itself, for the service to read or to refuse. */
export function scalarOf(text) {
  const exact = NUMBER.test(text) && Number.isFinite(+text) && !/^[+-]?\d{16,}$/.test(text);
  return exact ? Number(text) : text;
}

const AMOUNT = /^([+-]?)[$€£]?([1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?|\d+\.?\d*|\.\d+) ?([%kKMB]?)$/;
const POWERS = { "": 0, "%": -2, k: 3, K: 3, M: 6, B: 9 };

/** As `scalarOf`, but also of one number as people write it: 5%, $1,200 or 2.5M. */
export function magnitudeOf(text) {
  const [, sign, digits, suffix] = (!NUMBER.test(text) && text.match(AMOUNT)) || [];
  const amount = Number(`${sign}${digits?.replaceAll(",", "")}e${POWERS[suffix]}`);
  return Number.isFinite(amount) ? amount : scalarOf(text);
}

export function numberOf(cell, pointIsDecimal) {
  let text = cell.replace(/\u2212/g, "-").replace(/(?<=\d)[\u00a0\u202f'](?=\d{3})/g, "");
  const percent = text.endsWith("%");
  text = text.replace(/\s*%$/, "");
  if (
    /^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(text) &&
    (pointIsDecimal || /,.*[,.]/.test(text))
  ) {
    text = text.replaceAll(",", "");
  } else if (
    /^[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?$/.test(text) &&
    (pointIsDecimal === false || /\..*[,.]/.test(text))
  ) {
    text = text.replaceAll(".", "");
  }
  text = text.replace(",", ".");
  if (!NUMBER.test(text)) return cell;
  return percent ? Number((text / 100).toPrecision(15)) : scalarOf(text);
}

function separatorOf(text, labels) {
  const bare = text.replace(/"[^"]*"/g, "0");
  const words = bare.trim().split(/\s+/);
  const spaced =
    /\S +\S/.test(bare) && !/,\s|\s,/.test(bare) && words.some((word) => DECIMAL_COMMA.test(word));
  return (
    ["\t", ";"].find((mark) => bare.includes(mark)) ??
    (labels || (bare.includes(",") && !spaced) ? "," : " ")
  );
}

/** Rows of {text, quoted}. */
export function cellsOf(text, separator) {
  const cell = new RegExp(
    ` *(?:"((?:[^"]|"")*)"|([^${separator}]*))${separator === " " ? "" : " *"}(${separator}|$)`,
    "y",
  );
  const lines = text
    .replace(/^\ufeff/, "")
    .replace(/(?<=:\d\d) (?=[ap]m\b)/gi, "")
    .split(/\r\n?|\n/)
    .filter((line) => /[^\s,;]/.test(line));
  return lines.map((line) => {
    const cells = [];
    cell.lastIndex = 0;
    for (let match; (match = cell.exec(line));) {
      cells.push({
        text: match[1]?.replaceAll('""', '"') ?? match[2].trim(),
        quoted: match[1] !== undefined,
      });
      if (!match[3]) break;
    }
    while (cells.length && !cells.at(-1).text && !cells.at(-1).quoted) cells.pop();
    return cells;
  });
}

function numbersOf(rows) {
  // A mark that is not followed by exactly three digits, or that follows a lone 0, is a decimal one.
  const shows = (mark) => new RegExp(`^[+-]?(0${mark}\\d+|\\d+${mark}(\\d{1,2}|\\d{4,}))%?$`);
  const [point, comma] = ["\\.", ","].map((mark) =>
    rows.flat().some(({ text }) => shows(mark).test(text)),
  );
  const pointIsDecimal = point || (comma ? false : undefined);
  return rows.map((row) => row.map(({ text }) => numberOf(text, pointIsDecimal)));
}

const isWord = (cell) =>
  typeof cell === "string" && !NUMBER.test(cell) && secondsOf(cell) === undefined;

export function asJson(text, opening = "[") {
  try {
    return text.trim().startsWith(opening) ? parseJson(text) : undefined;
  } catch {
    return undefined;
  }
}

/** Where a header stands among `names`. Case and spaces count only if they tell two apart. */
export function placeOf(label, names) {
  const loose = (text) => text.trim().toLowerCase().replace(/\s+/g, "_");
  if (names.includes(label)) return names.indexOf(label);
  const alike = names.filter((name) => loose(name) === loose(label));
  return alike.length === 1 ? names.indexOf(alike[0]) : -1;
}

/** {rows, down, across}: the numbers, and the headers of their rows and columns, if they have any. */
export function readGrid(text) {
  if (asJson(text)) return { rows: asJson(text) };
  const cells = cellsOf(text, separatorOf(text, false));
  let rows = numbersOf(cells);
  const names = (row) => row.map((cell) => cell?.text ?? "");
  const cornered = rows.length > 1 && rows[0][0] === "";
  const headed =
    cornered ||
    (rows.length > 1 && rows[0].length > 1 - +(rows[1].length < 2) && rows[0].every(isWord));
  const across = headed ? names(cells[0]) : undefined;
  rows = rows.slice(+headed);
  if (!cornered && !(rows.length && rows.every((row) => row[0] !== "" && isWord(row[0]))))
    return { rows, across };
  const down = names(cells.slice(+headed).map((row) => row[0]));
  rows = rows.map((row) => row.slice(1));
  const hasCorner =
    across && placeOf(across[0], down) < 0 && rows.every((row) => row.length < across.length);
  return { rows, down, across: across?.slice(+(cornered || hasCorner)) };
}

/** {rows, labels}: the numbers, with columns in the order of the rows if the headers tell it. */
export function readTable(text) {
  const { rows, down, across = [] } = readGrid(text);
  const order = down?.map((label) => placeOf(label, across)) ?? [-1];
  const matched = new Set(order).size === order.length && !order.includes(-1);
  return {
    rows: matched ? rows.map((row) => order.map((column) => row[column] ?? "")) : rows,
    labels: down ?? (across.length ? across : undefined),
  };
}

/** A label that spells a number in the usual way is that number. "007" stays text. */
export const labelOf = (text) =>
  NUMBER.test(text) && !/^[+-]?0\d/.test(text) ? scalarOf(text) : text;

export function readList(text, labels) {
  if (asJson(text)) return asJson(text);
  const lines = text.trim().split(/\s*[\r\n]\s*/);
  const column =
    lines.length > 1 &&
    lines.slice(1).every((line) => !line.includes(",") || DECIMAL_COMMA.test(line));
  const isFormula = lines.length === 1 && /[\p{L}_]{2}|[*/^(]| [-+] /u.test(text);
  const separator = separatorOf(text, labels || isFormula);
  const cells = cellsOf(text, column && separator !== ";" ? "\t" : separator);
  if (labels) return cells.flat().map(({ text, quoted }) => (quoted ? text : labelOf(text)));
  const rows = numbersOf(cells);
  return rows.slice(+(rows.length > 1 && rows[0].every(isWord))).flat();
}

export function writeList(list, labels) {
  if (!Array.isArray(list))
    return typeof list === "object" ? JSON.stringify(list) : String(list ?? "");
  if (
    list.some((entry) => typeof entry === "object" || (labels ? /[\r\n]/ : /[\r\n,]/).test(entry))
  )
    return JSON.stringify(list);
  const needsQuotes = (entry) =>
    typeof entry === "string" &&
    labels &&
    (/^$|^[\s[]|\s$|[,;"\t]/.test(entry) || labelOf(entry) !== entry);
  return list
    .map((entry) => (needsQuotes(entry) ? `"${entry.replaceAll('"', '""')}"` : entry))
    .join(", ");
}

export function writeTable(rows) {
  if (!Array.isArray(rows) || !rows.every(Array.isArray))
    return rows == null ? "" : JSON.stringify(rows);
  return rows.map((row) => row.join(", ")).join("\n");
}
