// Reading lists and tables as people type them, or paste them from a spreadsheet.

import { parseJson } from "./service.js";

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

/** Where a formula could stand, 2k may be a slip for 2 * k, and is left for the service to refuse. */
export const amountOf = (text) => (/[kKMB]$/.test(text) ? text : magnitudeOf(text));

function numberOf(cell, pointIsDecimal) {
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
function cellsOf(text, separator) {
  const cell = new RegExp(
    ` *(?:"((?:[^"]|"")*)"|([^${separator}]*))${separator === " " ? "" : " *"}(${separator}|$)`,
    "y",
  );
  const lines = text
    .replace(/^\ufeff/, "")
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

const isWord = (cell) => typeof cell === "string" && !NUMBER.test(cell);

export function asJson(text, opening = "[") {
  try {
    return text.trim().startsWith(opening) ? parseJson(text) : undefined;
  } catch {
    return undefined;
  }
}

/** {rows, labels}: the numbers without their headers, and the names that those gave. */
export function readTable(text) {
  if (asJson(text)) return { rows: asJson(text) };
  const cells = cellsOf(text, separatorOf(text, false));
  let rows = numbersOf(cells);
  const names = (row) => row.map((cell) => cell.text);
  const cornered = rows.length > 1 && rows[0][0] === "";
  const headed = cornered || (rows.length > 1 && rows[0].length > 0 && rows[0].every(isWord));
  let across = headed ? names(cells[0]) : undefined;
  rows = rows.slice(+headed);
  if (!cornered && !(rows.length && rows.every((row) => isWord(row[0]))))
    return { rows, labels: across };
  const labels = names(cells.slice(+headed).map((row) => row[0]));
  rows = rows.map((row) => row.slice(1));
  across = across?.slice(-labels.length);
  const order = labels.map((label) => across?.indexOf(label) ?? -1);
  const matched = new Set(order).size === labels.length && !order.includes(-1);
  return {
    rows: matched ? rows.map((row) => order.map((column) => row[column] ?? "")) : rows,
    labels,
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
