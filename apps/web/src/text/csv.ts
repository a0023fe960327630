import type { Value } from '@tunefarm/plan';
import Papa from 'papaparse';

/** A spreadsheet would run text that starts like a formula, so such text gets a leading quote. */
export function toCsv(rows: (Value | null)[][]): string {
  return `${Papa.unparse(rows, { escapeFormulae: /^\s*[=+\-@]|^[\t\r]/ })}\r\n`;
}
